//! Exploratory sampling: failures by the margin's sign alone, since its values can mislead.

use std::ops::ControlFlow;

use super::budgeted::BudgetedEvaluator;
use super::regions::Regions;
use super::tuning::MOST_KEPT;
use super::uncovered::UncoveredFailures;
use crate::error::Result;
use crate::math::linear::scaled;
use crate::math::normal;
use crate::model::Margin;
use crate::random::sample::{RAY_SCATTER, stretch};
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::driver;

/// The failing points among `count` normal ones with this deviation, and how many failed in all.
pub(super) fn sample(
    budgeted: &mut BudgetedEvaluator,
    deviation: f64,
    count: usize,
) -> Result<(Sample, usize)> {
    let (dimension, block) = (budgeted.evaluator.dimension(), budgeted.block());
    let (mut stream, mut sample) = (budgeted.stream(), Sample::default());
    let (mut kept, mut failed) = (Vec::new(), 0);
    for start in (0..count).step_by(block) {
        sample.draw(&mut stream, dimension, block.min(count - start));
        stretch(&mut sample.u, deviation, 0.0);
        let failures = budgeted.failures(&sample)?;
        if failed * dimension < MOST_KEPT {
            kept.push(sample.select(&failures));
        }
        failed += failures.len();
    }
    Ok((Sample::join(&kept, dimension), failed))
}

/// The uncovered failing points in a large sample at the distance where a small island would
/// matter. Islands can be hit by chance only among few variables.
pub(super) fn islands(
    budgeted: &mut BudgetedEvaluator,
    regions: &Regions,
    threads: usize,
) -> Result<Sample> {
    let (problem, dimension) = (budgeted.evaluator.problem, budgeted.evaluator.dimension());
    // A smooth formula seldom hides a region from its gradient.
    let pieces = problem
        .pieces(false)
        .map(|parts| parts.iter().flatten().collect());
    let pieces: Vec<&Margin> = pieces.unwrap_or_else(|| vec![problem.margin()]);
    let is_plain = pieces
        .iter()
        .all(|piece| piece.is_formula() && !piece.has_kinks());
    let wanted: usize = match dimension {
        2 if is_plain => 1 << 15,
        _ if is_plain => 1 << 16,
        2 => 1 << 17,
        3 => 1 << 18,
        _ => usize::MAX,
    };
    let wanted = wanted.min(problem.policy().most_island_samples);
    let block = budgeted.block();
    let batches = wanted.min(budgeted.left() / 4) / block;
    let radius = normal::isf(regions.probability().clamp(1e-300, 0.01)) + 0.3;
    let deviation = (radius / (dimension as f64).sqrt()).max(1.2);
    let mut found = Vec::new();
    let new_worker = || {
        let (mut own, mut sample) = (budgeted.twin(), Sample::default());
        move |batch| {
            let mut stream = Stream::new(own.seed, Purpose::Islands.path(batch, 0));
            sample.draw(&mut stream, dimension, block);
            stretch(&mut sample.u, deviation, 0.0);
            let hits = sample.select(&own.failures(&sample)?);
            let spent = std::mem::take(&mut own.evaluator.evaluations);
            Ok((UncoveredFailures::among(hits, dimension, regions), spent))
        }
    };
    let mut evaluations = 0;
    let merge = |(uncovered, spent)| {
        found.push(uncovered);
        evaluations += spent;
        ControlFlow::Continue(())
    };
    let monitor = budgeted.evaluator.monitor;
    driver::run(0..batches as u64, threads, monitor, new_worker, merge)?;
    budgeted.evaluator.evaluations += evaluations;
    Ok(Sample::join(&found, dimension))
}

/// The first failing point on each ray along the axes and the main diagonal, both ways, looking at
/// `steps` points out to the evaluator's reach.
pub(super) fn rays(budgeted: &mut BudgetedEvaluator, steps: usize) -> Result<Sample> {
    let dimension = budgeted.evaluator.dimension();
    let (block, count) = (budgeted.block(), 2 * (dimension + 1));
    let spacing = budgeted.reach / steps as f64;
    let (mut stream, mut sample, mut hits) = (budgeted.stream(), Sample::default(), Vec::new());
    let mut ended = vec![false; count];
    for start in (0..count * steps).step_by(block) {
        let ray = |i: usize| (start + i) % count;
        let place = |i| (ray(i), spacing * ((start + i) / count + 1) as f64);
        sample.draw(&mut stream, dimension, block.min(count * steps - start));
        sample.put_on_rays(sample.count, RAY_SCATTER, true, place);
        let mut first = budgeted.failures(&sample)?;
        first.retain(|&i| !std::mem::replace(&mut ended[ray(i)], true));
        hits.push(sample.select(&first));
    }
    Ok(Sample::join(&hits, dimension))
}

/// The failing point nearest the origin among some on the way to `hit`.
pub(super) fn draw_in(budgeted: &mut BudgetedEvaluator, hit: Vec<f64>) -> Result<Vec<f64>> {
    const STEPS: usize = 32;
    if budgeted.left() < 10 * STEPS {
        return Ok(hit);
    }
    let mut way: Vec<Vec<f64>> = (1..STEPS)
        .map(|step| scaled(&hit, step as f64 / STEPS as f64))
        .collect();
    let failures = budgeted.failures(&Sample::of_points(&way))?;
    // Stay in the region of `hit`: a nearer one has failing points of its own.
    let run = failures
        .iter()
        .rev()
        .zip((0..STEPS - 1).rev())
        .take_while(|&(&i, expected)| i == expected);
    Ok(run.last().map_or(hit, |(&i, _)| way.swap_remove(i)))
}
