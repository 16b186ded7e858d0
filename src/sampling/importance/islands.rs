//! A large sample at the distance where a small island would matter.
//!
//! Drawing and transforming the variables takes longer than most formulas do. But this sample only
//! has to hit things, so its points need not be independent. Where the variables are, each block
//! of points takes every variable from a random place in one pool of its values.

use std::ops::ControlFlow;

use super::budgeted::BudgetedEvaluator;
use super::regions::Regions;
use super::uncovered::UncoveredFailures;
use crate::error::Result;
use crate::formula::BLOCK;
use crate::math::normal;
use crate::model::{Margin, Problem};
use crate::random::sample::stretch;
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::driver;

/// The values of a variable in a pool. Ten such pools stay in the second-level cache.
const POOL: usize = 2048;
/// How often a value is used. This makes the drawing cheap beside any formula, and still gives a
/// small sample several pools. A band across one axis is left to the widened samples.
const REUSE: usize = 8;

/// The failing points that the regions do not cover. Islands can be hit by chance only among few
/// variables.
pub(super) fn search(
    budgeted: &mut BudgetedEvaluator,
    regions: &Regions,
    threads: usize,
) -> Result<Sample> {
    let (problem, dimension) = (budgeted.evaluator.problem, budgeted.evaluator.dimension());
    let count = wanted(problem).min(budgeted.left() / 4);
    let is_pooled =
        problem.margin().is_formula() && problem.space().is_independent() && count >= REUSE * POOL;
    let size = match is_pooled {
        true => REUSE * POOL,
        false => budgeted.block(),
    };
    let radius = normal::isf(regions.probability().clamp(1e-300, 0.01)) + 0.3;
    let deviation = (radius / (dimension as f64).sqrt()).max(1.2);
    let new_worker = || {
        let (mut own, mut sample, mut x) = (budgeted.twin(), Sample::default(), Vec::new());
        move |batch| {
            let mut stream = Stream::new(own.seed, Purpose::Islands.path(batch, 0));
            sample.draw(&mut stream, dimension, if is_pooled { POOL } else { size });
            stretch(&mut sample.u, deviation, 0.0);
            let hits = match is_pooled {
                true => recombined(&mut own, &sample, &mut x, &mut stream)?,
                false => sample.select(&own.failures(&sample)?),
            };
            let spent = std::mem::take(&mut own.evaluator.evaluations);
            Ok((UncoveredFailures::among(hits, dimension, regions), spent))
        }
    };
    let (mut found, mut evaluations) = (Vec::new(), 0);
    let merge = |(uncovered, spent)| {
        found.push(uncovered);
        evaluations += spent;
        ControlFlow::Continue(())
    };
    let (batches, monitor) = ((count / size) as u64, budgeted.evaluator.monitor);
    driver::run(0..batches, threads, monitor, new_worker, merge)?;
    budgeted.evaluator.evaluations += evaluations;
    Ok(Sample::join(&found, dimension))
}

/// The size of the sample. A smooth formula seldom hides a region from its gradient.
fn wanted(problem: &Problem) -> usize {
    let pieces = problem
        .pieces(false)
        .map(|parts| parts.iter().flatten().collect());
    let pieces: Vec<&Margin> = pieces.unwrap_or_else(|| vec![problem.margin()]);
    let is_plain = pieces
        .iter()
        .all(|piece| piece.is_formula() && !piece.has_kinks());
    let wanted: usize = match problem.active().len() {
        2 if is_plain => 1 << 15,
        _ if is_plain => 1 << 16,
        2 => 1 << 17,
        3 => 1 << 18,
        _ => usize::MAX,
    };
    wanted.min(problem.policy().most_island_samples)
}

/// The failing points among `REUSE` times as many as `pool` has. `x` is working memory.
fn recombined(
    budgeted: &mut BudgetedEvaluator,
    pool: &Sample,
    x: &mut Vec<f64>,
    stream: &mut Stream,
) -> Result<Sample> {
    // A block that starts near the end of a pool goes on at its beginning.
    const ROW: usize = POOL + BLOCK;
    let evaluator = &mut budgeted.evaluator;
    let (problem, space) = (evaluator.problem, evaluator.space);
    let (active, undefined) = (problem.active(), problem.undefined());
    x.resize(active.len() * ROW, 0.0);
    for ((&variable, u), x) in active.iter().zip(pool.axes()).zip(x.chunks_exact_mut(ROW)) {
        space.marginals[variable].apply(u, &mut x[..POOL], false);
        x.copy_within(..BLOCK, POOL);
    }
    let mut places = vec![0.0; active.len() * REUSE * POOL / BLOCK];
    stream.uniforms(&mut places);
    let (mut margins, mut hits) = ([0.0; BLOCK], vec![Vec::new(); active.len()]);
    for places in places.chunks_exact(active.len()) {
        let start = |axis: usize| (places[axis] * POOL as f64) as usize;
        evaluator.run(&mut margins, &mut |variable, row| {
            let axis = active.partition_point(|&other| other < variable);
            row.copy_from_slice(&x[axis * ROW + start(axis)..][..BLOCK]);
        })?;
        for i in (0..BLOCK).filter(|&i| undefined.fails(margins[i])) {
            for (axis, hits) in hits.iter_mut().enumerate() {
                hits.push(pool.u[axis * POOL + (start(axis) + i) % POOL]);
            }
        }
    }
    Ok(Sample {
        count: hits[0].len(),
        u: hits.concat(),
    })
}
