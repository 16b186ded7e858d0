//! A large sample at the distance where a small island would matter.

use std::ops::ControlFlow;

use super::budgeted::BudgetedEvaluator;
use super::regions::Regions;
use super::uncovered::UncoveredFailures;
use super::{exploration, pool};
use crate::error::Result;
use crate::math::normal;
use crate::model::Problem;
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::driver;

/// The failing points that the regions do not cover. Islands can be hit by chance only among few
/// variables.
pub(super) fn search(
    budgeted: &mut BudgetedEvaluator,
    regions: &Regions,
    threads: usize,
) -> Result<Sample> {
    let (problem, dimension) = (budgeted.evaluator.problem, budgeted.evaluator.dimension());
    let count = wanted(problem).min(budgeted.left() / 4);
    // Pools seldom hit a band across one axis, but the widened samples do that better anyway.
    let is_pooled = pool::suits(problem) && count >= pool::POINTS;
    let size = exploration::batch(budgeted, is_pooled);
    let radius = normal::isf(regions.probability().clamp(1e-300, 0.01)) + 0.3;
    let deviation = (radius / (dimension as f64).sqrt()).max(1.2);
    let new_worker = || {
        let mut own = budgeted.twin();
        move |batch| {
            let mut stream = Stream::new(own.seed, Purpose::Islands.path(batch, 0));
            let hits = exploration::hits(&mut own, &mut stream, deviation, size, is_pooled)?;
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

/// The size of the sample.
fn wanted(problem: &Problem) -> usize {
    let is_plain = exploration::is_plain(problem);
    let wanted: usize = match problem.active().len() {
        2 if is_plain => 1 << 15,
        _ if is_plain => 1 << 16,
        2 => 1 << 17,
        3 => 1 << 18,
        _ => usize::MAX,
    };
    wanted.min(problem.policy().most_island_samples)
}
