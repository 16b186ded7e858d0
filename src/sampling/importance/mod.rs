//! Importance sampling: draw where the failures are, and weight each point back.

mod budgeted;
mod cross_entropy;
mod density;
mod exploration;
mod fit;
mod gaussian;
mod islands;
mod many;
mod mixture;
mod pool;
mod proposal;
mod region_search;
mod regions;
mod survey;
#[cfg(feature = "python")]
mod tilted;
mod tuning;
mod uncovered;
mod weighted;

use super::conclusion::conclude;
use super::rarer::on_rarer_outcome;
use super::{Estimate, SamplingOptions};
use crate::error::Result;
use crate::model::Problem;
use crate::monitor::Monitor;
pub(crate) use density::FailureDensity;
pub(crate) use region_search::RegionSearch;
use tuning::DEFAULT_COV;
#[cfg(feature = "python")]
pub(crate) use {gaussian::Gaussian, mixture::Mixture, tilted::Tilted};

/// Where [`importance_sampling`] draws its points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proposal {
    /// From densities fitted by cross-entropy to every failure region that can be found.
    #[default]
    Adaptive,
    /// From standard densities shifted to all the design points, with no fitting.
    DesignPoints,
}

/// Estimates the failure probability by importance sampling, by default to a cov of 1%.
///
/// `samples` limits the final sample; finding the regions takes evaluations of its own.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo).
pub fn importance_sampling(
    problem: &Problem,
    proposal: Proposal,
    options: &SamplingOptions,
) -> Result<Estimate> {
    on_rarer_outcome(problem, options, |problem, options| {
        estimate(problem, proposal, options)
    })
}

fn estimate(problem: &Problem, proposal: Proposal, options: &SamplingOptions) -> Result<Estimate> {
    let budget = problem.policy().analysis_budget.of(problem);
    let cov = options
        .cov
        .or(options.samples.is_none().then_some(DEFAULT_COV));
    let samples = options.samples.unwrap_or(budget / 2);
    let settings = options.settings(problem)?.with(samples, cov);
    let monitor = Monitor::new(options.progress.as_ref());
    let mut search = RegionSearch::new(problem, &monitor, settings.seed, budget);
    let wants_points = proposal == Proposal::DesignPoints;
    let is_covered = search.survey(!wants_points)?;
    let has_points =
        wants_points && search.first_order()?.is_ok() && search.adopt_design_points() > 0;
    if !has_points && !is_covered {
        search.pilot()?;
        search.find_regions(settings.threads)?;
    }
    search.end_progress();
    let (mut finding, _) = search.estimate(settings)?;
    finding.warnings.extend(search.doubt(finding.pf));
    if wants_points && !has_points {
        finding
            .warnings
            .push("No usable design point was found, so the adaptive method was used.".into());
    }
    conclude(problem, settings, &monitor, finding, u64::MAX)
}
