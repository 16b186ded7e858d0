//! The values inside a problem: its variables, named lines, outputs and margins.
//!
//! Points are stored variable by variable, and there is a row for every variable, used or not.
#![cfg(feature = "python")]

use super::{Evaluator, Margin, Points, Problem, Space};
use crate::error::{Result, refuse};
use crate::formula::{BLOCK, BlockScratch, Graph, Line, Node, Tape};
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream};

/// Drawing by rejection is given up after this many blocks in a row without a valid point.
const MOST_EMPTY_BLOCKS: usize = 4096;
/// Dependence is probed at points this much wider than usual, to meet what acts only in a tail.
const PROBE_WIDTH: f64 = 2.0;

/// A problem with an axis for every variable.
pub(crate) struct Inside {
    pub(crate) problem: Problem,
    space: Space,
    graph: Graph,
    /// The variables, and then the outputs of all callbacks.
    pub(crate) inputs: Vec<Node>,
}

/// Some of those values, compiled together so that each callback runs once a point.
pub(crate) struct Selection {
    tape: Tape,
    count: usize,
    /// Stands for all the values, to say what they need.
    pub(crate) needs: Margin,
    /// The rows that are margins, for which a crash is a failure.
    margins: Vec<(usize, Margin)>,
}

impl Inside {
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let mut graph = problem.definition.graph.clone();
        let inputs = 0..problem.variable_names().len() + problem.output_count();
        Ok(Self {
            inputs: inputs.map(|input| graph.input(input)).collect(),
            space: problem.complete_space()?,
            problem: problem.clone(),
            graph,
        })
    }

    pub(crate) fn variables(&self) -> usize {
        self.problem.variable_names().len()
    }

    /// Each mode's margin, and its formula's named lines.
    pub(crate) fn modes(&self) -> impl Iterator<Item = (Node, Vec<&Line>)> {
        let modes = self.problem.definition.modes.iter();
        modes.map(|&(_, node)| (node, self.graph.lines(node).collect()))
    }

    pub(crate) fn system(&self) -> Node {
        self.problem.definition.root
    }

    /// `nodes` is not empty.
    pub(crate) fn select(&self, nodes: &[Node]) -> Selection {
        let compile = |graph: &Graph, node| Margin::compile(graph, node, None, self.variables());
        let mut graph = self.graph.clone();
        let all = nodes[1..].iter().fold(nodes[0], |a, &b| graph.min(a, b));
        let modes = &self.problem.definition.modes;
        let is_margin = |node| node == self.system() || modes.iter().any(|mode| mode.1 == node);
        let margins = nodes.iter().enumerate().filter(|row| is_margin(*row.1));
        Selection {
            tape: Tape::compile(&graph, nodes),
            count: nodes.len(),
            needs: compile(&graph, all),
            margins: margins
                .map(|(row, &node)| (row, compile(&graph, node)))
                .collect(),
        }
    }

    /// The variables at points of standard space.
    pub(crate) fn transform(&self, u: &[f64], exact: bool) -> Vec<f64> {
        let (count, mut x) = (u.len() / self.variables(), vec![0.0; u.len()]);
        self.space.fill_all(u, count, &mut x, exact);
        x
    }

    /// The numbers of the points that `valid` admits.
    pub(crate) fn admitted(&self, x: &[f64], monitor: &Monitor) -> Result<Vec<usize>> {
        let mut holds = vec![1.0; x.len() / self.variables()];
        if let Some(condition) = self.problem.condition() {
            Evaluator::new(&self.problem, &self.space, monitor)
                .at_variables(condition, x, &mut holds)?;
        }
        Ok((0..holds.len()).filter(|&i| holds[i].abs() > 0.0).collect())
    }

    /// At least `count` valid random points, from whole blocks. `block` moves past those used, so
    /// the sequence of points does not depend on how many are asked for at a time.
    pub(crate) fn draw(
        &self,
        seed: u64,
        block: &mut u64,
        count: usize,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let mut rows = vec![Vec::with_capacity(count + BLOCK); self.variables()];
        let (mut u, mut empty) = (vec![0.0; rows.len() * BLOCK], 0);
        while rows[0].len() < count {
            for (u, axis) in u.chunks_exact_mut(BLOCK).zip(0..) {
                Stream::new(seed, Purpose::Inside.path(*block, axis)).normals(u);
            }
            *block += 1;
            let x = self.transform(&u, true);
            let kept = self.admitted(&x, monitor)?;
            for (row, x) in rows.iter_mut().zip(x.chunks_exact(BLOCK)) {
                row.extend(kept.iter().map(|&i| x[i]));
            }
            empty = if kept.is_empty() { empty + 1 } else { 0 };
            if empty == MOST_EMPTY_BLOCKS {
                refuse!(
                    "valid holds at none of {} points in a row; correct it, or truncate the distributions instead",
                    empty * BLOCK
                );
            }
            monitor.check()?;
        }
        Ok(rows.concat())
    }

    /// The variables on which a margin may depend.
    pub(crate) fn variables_of(&self, margin: &Margin) -> Vec<usize> {
        let callbacks = self.problem.callbacks_of(margin).into_iter();
        let taken = callbacks.flat_map(|number| &self.problem.callbacks()[number].takes);
        let mut used: Vec<usize> = taken.chain(margin.variables()).copied().collect();
        used.retain(|&input| input < self.variables());
        used.sort_unstable();
        used.dedup();
        used
    }

    /// For each variable, the first of those that it is not independent of. Variables are joined by
    /// an axis that moves both, and by a part of `valid` that reads both.
    pub(crate) fn dependent_groups(&self, monitor: &Monitor) -> Result<Vec<usize>> {
        let mut labels: Vec<usize> = (0..self.variables()).collect();
        if !self.space.is_independent() {
            self.join_by_axes(&mut labels, monitor)?;
        }
        let valid = self.problem.definition.valid.iter();
        for part in valid.flat_map(|(node, _)| self.graph.conjuncts(*node)) {
            let margin = Margin::compile(&self.graph, part, None, self.variables());
            for pair in self.variables_of(&margin).windows(2) {
                join(&mut labels, pair[0], pair[1]);
            }
        }
        Ok(labels)
    }

    fn join_by_axes(&self, labels: &mut [usize], monitor: &Monitor) -> Result<()> {
        // The points of a field have no axes, and the caller knows whose they are.
        let count = self.problem.own_count();
        let mut u = vec![0.0; labels.len() * BLOCK];
        Stream::new(0, Purpose::Fixed.path(0, 0)).normals(&mut u);
        u.iter_mut().for_each(|u| *u *= PROBE_WIDTH);
        let before = self.transform(&u, true);
        let has_moved = |variable: usize, u: &[f64]| {
            let mut x = [0.0; BLOCK];
            self.space.fill(variable, u, BLOCK, &mut x, true);
            let before = &before[variable * BLOCK..];
            x.iter()
                .zip(before)
                .any(|(a, b)| a.to_bits() != b.to_bits())
        };
        // Doing this twice restores the points.
        let stir = |u: &mut [f64], axis: usize| u[axis * BLOCK..][..BLOCK].reverse();
        // Any other axis differs from a variable's own in some bit, so a few passes clear all the
        // variables that stand alone.
        let mut is_joined = vec![false; count];
        for (bit, side) in (0..=count.ilog2()).flat_map(|bit| [(bit, 0), (bit, 1)]) {
            let (moved, held): (Vec<_>, Vec<_>) = (0..count).partition(|k| (k >> bit) & 1 == side);
            moved.iter().for_each(|&axis| stir(&mut u, axis));
            for variable in held {
                is_joined[variable] = is_joined[variable] || has_moved(variable, &u);
            }
            moved.iter().for_each(|&axis| stir(&mut u, axis));
            monitor.check()?;
        }
        for axis in 0..count {
            stir(&mut u, axis);
            for variable in (0..count).filter(|&variable| is_joined[variable]) {
                if labels[variable] != labels[axis] && has_moved(variable, &u) {
                    join(labels, variable, axis);
                }
            }
            stir(&mut u, axis);
            monitor.check()?;
        }
        Ok(())
    }
}

fn join(labels: &mut [usize], a: usize, b: usize) {
    let (kept, lost) = (labels[a].min(labels[b]), labels[a].max(labels[b]));
    for label in labels.iter_mut().filter(|label| **label == lost) {
        *label = kept;
    }
}

impl Selection {
    /// The rows of the outputs that it reads.
    pub(crate) fn outputs(&self, problem: &Problem) -> Vec<usize> {
        let variables = problem.variable_names().len();
        self.needs
            .outputs()
            .iter()
            .map(|input| input - variables)
            .collect()
    }

    /// A row for each value, at one point or more. `problem` may have stand-ins for callbacks.
    pub(crate) fn values(&self, problem: &Problem, x: &[f64]) -> Result<Vec<f64>> {
        let points = problem.points(x);
        Ok(self.combine(problem, points, &problem.call(&self.needs, points)?))
    }

    /// Likewise from outputs that are known. Those of a crashed run are NaN.
    pub(crate) fn combine(&self, problem: &Problem, points: Points, outputs: &[f64]) -> Vec<f64> {
        let (count, variables) = (points.count, problem.variable_names().len());
        let mut crashed = Vec::new();
        for model in problem.callbacks().iter().filter(|model| !model.is_margin) {
            for i in 0..count {
                let places = model.outputs.clone().map(|row| row * count + i);
                if places
                    .clone()
                    .all(|place| outputs[place] == f64::NEG_INFINITY)
                {
                    crashed.extend(places);
                }
            }
        }
        let mut known = std::borrow::Cow::Borrowed(outputs);
        crashed
            .iter()
            .for_each(|&place| known.to_mut()[place] = f64::NAN);
        let (mut values, mut scratch) = (vec![0.0; self.count * count], BlockScratch::default());
        for start in (0..count).step_by(BLOCK) {
            let length = BLOCK.min(count - start);
            let mut load = |input: usize, row: &mut [f64]| {
                let source = match input.checked_sub(variables) {
                    Some(output) => &known[output * count..],
                    None => &points.values[input * count..],
                };
                row.copy_from_slice(&source[start..][..length]);
            };
            let mut store = |value: usize, row: &[f64]| {
                values[value * count + start..][..length].copy_from_slice(row);
            };
            (self.tape).run_block(
                length,
                points.parameters,
                &mut scratch,
                &mut load,
                &mut store,
            );
        }
        for (row, margin) in self.margins.iter().filter(|_| !crashed.is_empty()) {
            let out = &mut values[row * count..][..count];
            problem.combine(margin, points, outputs, &mut scratch, out);
        }
        values
    }
}
