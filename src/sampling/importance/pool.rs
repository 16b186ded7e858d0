//! Exploratory points of a formula, recombined from a pool of values.
//!
//! Drawing and transforming the variables takes longer than most formulas do. But a sample that
//! only has to hit things need not have independent points. So each block of points takes every
//! variable from a random place in a pool of its values.

use super::budgeted::BudgetedEvaluator;
use crate::error::Result;
use crate::formula::BLOCK;
use crate::model::Problem;
use crate::random::sample::stretch;
use crate::random::{Sample, Stream};

/// The values of one variable. Ten such pools stay in the second-level cache.
const VALUES: usize = 1024;
/// The points from one pool. Using each value eight times makes its drawing cheap beside a formula.
pub(super) const POINTS: usize = 8 * VALUES;
/// A block that starts near the end of a pool goes on at its beginning.
const ROW: usize = VALUES + BLOCK;

/// Whether the values of the variables can be recombined, and that saves time.
pub(super) fn suits(problem: &Problem) -> bool {
    problem.margin().is_formula() && problem.space().is_independent()
}

/// The failing ones among [`POINTS`] normal points with this deviation.
pub(super) fn failures(
    budgeted: &mut BudgetedEvaluator,
    stream: &mut Stream,
    deviation: f64,
) -> Result<Sample> {
    let (active, space) = (
        budgeted.evaluator.problem.active(),
        budgeted.evaluator.space,
    );
    let (mut pool, mut x) = (Sample::default(), vec![0.0; active.len() * ROW]);
    pool.draw(stream, active.len(), VALUES);
    stretch(&mut pool.u, deviation, 0.0);
    for ((&variable, u), x) in active.iter().zip(pool.axes()).zip(x.chunks_exact_mut(ROW)) {
        space.marginals[variable].apply(u, &mut x[..VALUES], false);
        x.copy_within(..BLOCK, VALUES);
    }
    let mut places = vec![0.0; active.len() * POINTS / BLOCK];
    stream.uniforms(&mut places);
    let starts: Vec<usize> = (places.iter())
        .map(|place| (place * VALUES as f64) as usize)
        .collect();
    let start = |block: usize, axis: usize| starts[block * active.len() + axis];
    budgeted.margins.resize(POINTS, 0.0);
    for (block, margins) in budgeted.margins.chunks_exact_mut(BLOCK).enumerate() {
        budgeted.evaluator.run(margins, &mut |variable, row| {
            let axis = active.partition_point(|&other| other < variable);
            row.copy_from_slice(&x[axis * ROW + start(block, axis)..][..BLOCK]);
        })?;
    }
    let failing = budgeted.failing();
    let mut u = Vec::with_capacity(active.len() * failing.len());
    for (axis, values) in pool.axes().enumerate() {
        let value = |i: &usize| values[(start(i / BLOCK, axis) + i % BLOCK) % VALUES];
        u.extend(failing.iter().map(value));
    }
    Ok(Sample {
        u,
        count: failing.len(),
    })
}
