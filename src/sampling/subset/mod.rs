//! Subset simulation (Au and Beck, 2001), with its error from independent runs.

mod population;
pub(super) mod thresholds;
mod tuning;

use super::conclusion::{Finding, conclude};
use super::estimate::Settings;
use super::replicates::{FEWEST, Replicates, targeted};
use super::{Estimate, SamplingOptions};
use crate::error::Result;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::sampling::rarer::on_rarer_outcome;
use thresholds::{Thresholds, chain_count};
use tuning::{FEWEST_CHAINS, FEWEST_RUNS};

/// Estimates a small failure probability as a product of larger conditional ones.
///
/// A pilot run fixes the levels, and independent runs descend them, so the error includes the
/// correlation within chains and between levels. Half of each level follows the margin's values,
/// and half only its sign. `samples` counts the points of the runs. With neither `samples` nor
/// `cov` it aims at a cov of 2%, or 5% for a costly limit state.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo).
pub fn subset_simulation(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    on_rarer_outcome(problem, options, estimate)
}

fn estimate(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    let settings = targeted(problem, options, problem.policy().subset_samples)?;
    let monitor = Monitor::new(options.progress.as_ref());
    let thresholds = Thresholds::build(problem, settings.seed, &monitor)?;
    let mut finding = descend(problem, &thresholds, settings, &monitor)?;
    if finding.samples > settings.samples {
        finding.warnings.push(format!(
            "It took {} samples rather than {}, since fewer would not give an error estimate.",
            finding.samples, settings.samples
        ));
    }
    finding.evaluations += thresholds.evaluations;
    conclude(problem, settings, &monitor, finding, u64::MAX)
}

/// Descends the thresholds until the target or the budget is met.
pub(super) fn descend(
    problem: &Problem,
    thresholds: &Thresholds,
    settings: Settings,
    monitor: &Monitor,
) -> Result<Finding> {
    if thresholds.pf == 0.0 {
        return Ok(Finding::default());
    }
    let all_chains = settings.samples / thresholds.cost();
    let chains = (all_chains / FEWEST).clamp(FEWEST_CHAINS, chain_count(problem) as u64);
    let new_worker = || {
        |run| {
            let evaluator = Evaluator::new(problem, problem.space(), monitor);
            thresholds.descend(evaluator, chains as usize, settings.seed, run)
        }
    };
    let runs = (all_chains / chains).max(FEWEST_RUNS);
    Replicates::gather(runs, settings, monitor, new_worker, Replicates::cov)
}
