//! The probability of failure along straight lines in standard space.
//!
//! The sign is read on a randomly shifted grid, and each change is narrowed by bisection. That
//! misses what lies between two nodes, so one random point in each cell checks the result, and
//! corrects it without bias. All lines advance together, so that callbacks get blocks of points.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::Result;
use crate::model::{Evaluator, Policy, is_undefined};
use crate::sampling::replicates::Replicate;

/// The distribution of the position along a line, symmetric about 0.
pub(super) trait Law: Sync {
    fn density(&self, t: f64) -> f64;
    /// The probability beyond `t >= 0`.
    fn tail(&self, t: f64) -> f64;
    /// The inverse of `tail`.
    fn reach(&self, tail: f64) -> f64;

    fn between(&self, low: f64, high: f64) -> f64 {
        let tail = |t: f64| {
            if t.is_finite() {
                self.tail(t.abs())
            } else {
                0.0
            }
        };
        if low < 0.0 && high > 0.0 {
            1.0 - tail(low) - tail(high)
        } else {
            (tail(low) - tail(high)).abs()
        }
    }
}

/// The points `base + t * direction` with `t >= start`.
pub(super) struct Line {
    pub(super) base: Vec<f64>,
    pub(super) direction: Vec<f64>,
    pub(super) start: f64,
    /// The line's share in the estimate.
    pub(super) weight: f64,
}

/// A line's number, and a position on it.
type Place = (usize, f64);

pub(super) struct Scanner<'a, L> {
    law: &'a L,
    /// Beyond this position the sign is taken to stay as it is.
    reach: f64,
    spacing: f64,
    halvings: usize,
}

impl<'a, L: Law> Scanner<'a, L> {
    /// A scanner that leaves out only what is negligible beside the rough estimate `pf`.
    pub(super) fn new(law: &'a L, pf: f64, policy: &Policy) -> Self {
        let (negligible, spacing, halvings) = policy.line_scan;
        Self {
            law,
            reach: law.reach((negligible * pf).max(1e-300)),
            spacing,
            halvings,
        }
    }

    /// The weighted sum of the lines' failure probabilities.
    pub(super) fn scan(
        &self,
        evaluator: &mut Evaluator,
        lines: &[Line],
        picks: &mut Xoshiro256PlusPlus,
    ) -> Result<Replicate> {
        let policy = evaluator.problem.undefined();
        let nodes = self.grid(lines, picks);
        let margins = evaluate(evaluator, lines, &nodes)?;
        let fails: Vec<bool> = margins.into_iter().map(|g| policy.fails(g)).collect();
        let cells: Vec<usize> = (1..nodes.len())
            .filter(|&i| nodes[i - 1].0 == nodes[i].0)
            .collect();
        let changes = self.changes(evaluator, lines, &nodes, &fails, &cells)?;

        let mut replicate = Replicate::default();
        let (mut from, mut has_failed) = (0.0, vec![false; lines.len()]);
        for (i, &(line, _)) in nodes.iter().enumerate() {
            if i == 0 || nodes[i - 1].0 != line {
                from = lines[line].start;
            } else if fails[i - 1] != fails[i] {
                from = changes[i];
            }
            let to = match nodes.get(i + 1) {
                Some(next) if next.0 == line => (!fails[i + 1]).then(|| changes[i + 1]),
                _ => Some(f64::INFINITY),
            };
            if let Some(to) = to.filter(|_| fails[i]) {
                replicate.pf += lines[line].weight * self.law.between(from, to);
                has_failed[line] = true;
            }
        }

        let width = |cell: usize| nodes[cell].1 - nodes[cell - 1].1;
        let checks: Vec<Place> = (cells.iter())
            .map(|&i| (nodes[i].0, nodes[i].1 - width(i) * picks.random::<f64>()))
            .collect();
        let margins = evaluate(evaluator, lines, &checks)?;
        for ((&cell, &(line, t)), g) in cells.iter().zip(&checks).zip(margins) {
            let mass = || lines[line].weight * width(cell) * self.law.density(t);
            let expected = fails[cell - usize::from(t < changes[cell])];
            if policy.fails(g) != expected {
                replicate.pf += if expected { -mass() } else { mass() };
                has_failed[line] = true;
            }
            if is_undefined(g) && policy.fails(g) {
                let Line {
                    base, direction, ..
                } = &lines[line];
                let point = || base.iter().zip(direction).map(|(b, d)| b + t * d).collect();
                replicate.undefined.get_or_insert_with(|| (0.0, point())).0 += mass();
            }
        }
        replicate.samples = lines.len() as u64;
        replicate.failures = has_failed.iter().filter(|&&has| has).count() as u64;
        replicate.evaluations = std::mem::take(&mut evaluator.evaluations);
        Ok(replicate)
    }

    /// The nodes, line by line and in rising order.
    fn grid(&self, lines: &[Line], picks: &mut Xoshiro256PlusPlus) -> Vec<Place> {
        let mut nodes = Vec::new();
        for (number, line) in lines
            .iter()
            .enumerate()
            .filter(|(_, line)| line.start < self.reach)
        {
            let first = line.start.max(-self.reach);
            nodes.push((number, first));
            let mut t = first + self.spacing * picks.random::<f64>();
            while t < self.reach {
                nodes.push((number, t));
                t += self.spacing;
            }
            nodes.push((number, self.reach));
        }
        nodes
    }

    /// For each node, where the sign changes in the cell that ends there, if it does.
    fn changes(
        &self,
        evaluator: &mut Evaluator,
        lines: &[Line],
        nodes: &[Place],
        fails: &[bool],
        cells: &[usize],
    ) -> Result<Vec<f64>> {
        let policy = evaluator.problem.undefined();
        let crossed: Vec<usize> = cells
            .iter()
            .copied()
            .filter(|&i| fails[i - 1] != fails[i])
            .collect();
        let mut middles: Vec<Place> = (crossed.iter())
            .map(|&i| (nodes[i].0, 0.5 * (nodes[i - 1].1 + nodes[i].1)))
            .collect();
        let mut share = 0.25;
        for _ in 0..self.halvings {
            let margins = evaluate(evaluator, lines, &middles)?;
            for ((middle, &i), g) in middles.iter_mut().zip(&crossed).zip(margins) {
                let step = share * (nodes[i].1 - nodes[i - 1].1);
                middle.1 += if policy.fails(g) == fails[i] {
                    -step
                } else {
                    step
                };
            }
            share *= 0.5;
        }
        let mut changes = vec![f64::INFINITY; nodes.len()];
        for (&i, (_, t)) in crossed.iter().zip(middles) {
            changes[i] = t;
        }
        Ok(changes)
    }
}

fn evaluate(evaluator: &mut Evaluator, lines: &[Line], places: &[Place]) -> Result<Vec<f64>> {
    let (mut margins, mut u, width) = (vec![0.0; places.len()], Vec::new(), evaluator.width());
    for (places, margins) in places.chunks(width).zip(margins.chunks_mut(width)) {
        u.clear();
        for axis in 0..evaluator.dimension() {
            for run in places.chunk_by(|a, b| a.0 == b.0) {
                let line = &lines[run[0].0];
                let (base, slope) = (line.base[axis], line.direction[axis]);
                u.extend(run.iter().map(|&(_, t)| base + t * slope));
            }
        }
        evaluator.values(&u, margins)?;
    }
    Ok(margins)
}
