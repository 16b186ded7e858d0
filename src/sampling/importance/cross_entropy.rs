//! Finding a failure region by following the margin's values down, level by level.
//!
//! This is the multilevel cross-entropy method. It needs no gradient, and reaches regions that are
//! too small to be hit by chance.

use super::budgeted::BudgetedEvaluator;
use super::fit::fit;
use super::gaussian::Gaussian;
use super::mixture::Mixture;
use super::tuning::{ELITE, MOST_LEVELS, PATIENCE};
use crate::error::Result;
use crate::random::sample::Sample;

/// A density that often fails, with a point that does. Spends at most `budget` evaluations.
pub(super) fn descend(
    budgeted: &mut BudgetedEvaluator,
    budget: usize,
) -> Result<Option<(Gaussian, Vec<f64>)>> {
    let dimension = budgeted.evaluator.dimension();
    let count = (500 + 30 * dimension).min((1 << 22) / dimension);
    let mut current = Gaussian::round(vec![0.0; dimension], 1.0);
    let (mut sample, mut lowest, mut idle, mut found) = (Sample::default(), f64::INFINITY, 0, None);
    for _ in 0..MOST_LEVELS.min(budget / count) {
        let mixture = Mixture::new(vec![(0.5, current.loose()), (0.5, current.clone())]);
        mixture.draw(&mut budgeted.stream(), count, &mut sample);
        let failures = budgeted.failures(&sample)?;
        if let Some(&i) = failures.last() {
            found = Some((current.clone(), sample.point(i)));
        }
        let mut values: Vec<f64> = budgeted
            .margins
            .iter()
            .copied()
            .filter(|g| !g.is_nan())
            .collect();
        if failures.len() >= count / ELITE || values.len() < ELITE {
            break;
        }
        let rank = values.len() / ELITE;
        let level = *values.select_nth_unstable_by(rank, f64::total_cmp).1;
        idle = if level < lowest { 0 } else { idle + 1 };
        lowest = lowest.min(level);
        if idle == PATIENCE {
            break;
        }
        // Strictly below, so that a plateau is left rather than fitted.
        let elite: Vec<usize> = (0..count)
            .filter(|&i| budgeted.margins[i] < level)
            .collect();
        let elite = sample.select(&elite);
        let logs = mixture.weigh(&elite).logs;
        match fit(&current, elite, &vec![1.0; logs.len()], &logs) {
            Some(fitted) => current = fitted.gaussian,
            None => current.scale(1.3),
        }
    }
    Ok(found)
}
