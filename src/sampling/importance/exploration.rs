//! Exploratory sampling: failures by the margin's sign alone, since its values can mislead.

use super::budgeted::BudgetedEvaluator;
use super::pool;
use super::tuning::MOST_KEPT;
use crate::error::Result;
use crate::math::linear::scaled;
use crate::model::{Margin, Problem};
use crate::random::sample::{RAY_SCATTER, stretch};
use crate::random::{Sample, Stream};

/// The failing points among `count` normal ones with this deviation, and how many failed in all.
pub(super) fn sample(
    budgeted: &mut BudgetedEvaluator,
    deviation: f64,
    count: usize,
) -> Result<(Sample, usize)> {
    let (problem, dimension) = (budgeted.evaluator.problem, budgeted.evaluator.dimension());
    // A thin band is hit only by many different values, unless the gradient shows it.
    let is_pooled = count.is_multiple_of(pool::POINTS) && pool::suits(problem) && is_plain(problem);
    let (size, mut stream) = (batch(budgeted, is_pooled), budgeted.stream());
    let (mut kept, mut failed) = (Vec::new(), 0);
    for start in (0..count).step_by(size) {
        let size = size.min(count - start);
        let found = hits(budgeted, &mut stream, deviation, size, is_pooled)?;
        let has_room = failed * dimension < MOST_KEPT;
        failed += found.count;
        kept.extend(has_room.then_some(found));
    }
    let hits = match kept.len() {
        1 => kept.remove(0),
        _ => Sample::join(&kept, dimension),
    };
    Ok((hits, failed))
}

/// Whether the margin is made of smooth formulas, which seldom hide a region from their gradients.
pub(super) fn is_plain(problem: &Problem) -> bool {
    let is_smooth = |piece: &Margin| piece.is_formula() && !piece.has_kinks();
    match problem.pieces(false) {
        Some(parts) => parts.iter().flatten().all(is_smooth),
        None => is_smooth(problem.margin()),
    }
}

/// How many points to explore at once.
pub(super) fn batch(budgeted: &BudgetedEvaluator, is_pooled: bool) -> usize {
    if is_pooled {
        pool::POINTS
    } else {
        budgeted.block()
    }
}

/// The failing points of one batch.
pub(super) fn hits(
    budgeted: &mut BudgetedEvaluator,
    stream: &mut Stream,
    deviation: f64,
    count: usize,
    is_pooled: bool,
) -> Result<Sample> {
    if is_pooled {
        return pool::failures(budgeted, stream, deviation);
    }
    let mut sample = Sample::default();
    sample.draw(stream, budgeted.evaluator.dimension(), count);
    stretch(&mut sample.u, deviation, 0.0);
    Ok(sample.select(&budgeted.failures(&sample)?))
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
