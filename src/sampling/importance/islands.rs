//! A large sample at the distance where a small island would matter.

use std::ops::ControlFlow;

use super::budgeted::BudgetedEvaluator;
use super::regions::Regions;
use super::uncovered::UncoveredFailures;
use super::{exploration, pool};
use crate::error::Result;
use crate::math::normal;
use crate::model::Problem;
use crate::random::sample::stretch;
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::driver;

/// Points at which the slopes of a formula's terms are compared. With a deviation of half the
/// islands' distance, six of them on average lie beyond any plane that is near enough to matter.
const TURN_PROBES: usize = 256;

/// The failing points that the regions do not cover. Islands can be hit by chance only among few
/// variables.
pub(super) fn search(
    budgeted: &mut BudgetedEvaluator,
    regions: &Regions,
    hiding: usize,
    threads: usize,
) -> Result<Sample> {
    let (problem, dimension) = (budgeted.evaluator.problem, budgeted.evaluator.dimension());
    let count = wanted(problem, hiding).min(budgeted.left() / 4);
    // Pools seldom hit a band across one axis, but the widened samples do that better anyway.
    let is_pooled = pool::suits(problem) && count >= pool::POINTS;
    let size = exploration::batch(budgeted, is_pooled);
    let deviation = (radius(regions) / (dimension as f64).sqrt()).max(1.2);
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

/// The distance at which an island would matter beside the known regions.
fn radius(regions: &Regions) -> f64 {
    normal::isf(regions.probability().clamp(1e-300, 0.01)) + 0.3
}

/// The size of the sample, for a [`hiding_dimension`].
fn wanted(problem: &Problem, hiding: usize) -> usize {
    let is_plain = exploration::is_plain(problem);
    let wanted: usize = match hiding {
        // Every region reaches outwards, where the widened samples meet it.
        1 => 0,
        2 if is_plain => 1 << 15,
        _ if is_plain => 1 << 16,
        2 => 1 << 17,
        3 => 1 << 18,
        _ => usize::MAX,
    };
    wanted.min(problem.policy().most_island_samples)
}

/// The directions in which a region can be confined: one for each variable in which a term of the
/// formula turns, and one for all the others together.
pub(super) fn hiding_dimension(budgeted: &mut BudgetedEvaluator, regions: &Regions) -> usize {
    let (problem, dimension) = (budgeted.evaluator.problem, budgeted.evaluator.dimension());
    let (margin, space) = (problem.margin(), problem.space());
    // What is monotone in the variables may not be so in a copula's or a condition's own values.
    let is_direct = space.dependence.linear().is_some() && margin.input_count() == dimension;
    let has_mixture = |&i: &usize| space.distribution(i).has_mixture();
    if !margin.is_formula()
        || !is_direct
        || problem.has_valid()
        || problem.active().iter().any(has_mixture)
    {
        return dimension;
    }
    let mut probes = Sample::default();
    probes.draw(&mut budgeted.stream(), dimension, TURN_PROBES);
    stretch(&mut probes.u, 0.5 * radius(regions), 0.0);
    (margin.turning_variables(space, &probes) + 1).min(dimension)
}
