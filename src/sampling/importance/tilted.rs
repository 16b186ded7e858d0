//! A density over the failure regions where a likelihood tilts the standard density.

use super::RegionSearch;
use super::budgeted::Tilt;
use super::gaussian::Gaussian;
use super::mixture::Mixture;
use crate::error::Result;
use crate::model::Problem;
use crate::monitor::Monitor;

/// An event that holds at one in so many plain points needs no search.
const LIKELY: usize = 10;
/// The share of the draws that ignore the tilt, in case the fit to it lost part of a region.
const UNTILTED: f64 = 0.15;

pub(crate) struct Tilted {
    pub(crate) mixture: Mixture,
    /// A rough integral of the tilted density over the regions.
    pub(crate) mass: f64,
    /// Whether the search ended because there was nothing more to find.
    pub(crate) is_complete: bool,
}

impl Tilted {
    /// Finds the regions, and then moves their densities under the tilt. `None` if nothing fails.
    /// The search has `budget`, and the tilt is asked at about `tilted_points` more.
    pub(crate) fn find(
        problem: &Problem,
        tilt: Tilt,
        monitor: &Monitor,
        seed: u64,
        (budget, tilted_points): (u64, u64),
    ) -> Result<Option<Self>> {
        let mut search = RegionSearch::new(problem, monitor, seed, budget);
        let (failed, count) = search.pilot()?;
        if LIKELY * failed > count {
            let origin = vec![0.0; problem.active().len()];
            let standard = Gaussian::round(origin.clone(), 1.0);
            search.regions.add(standard, origin, 0).probability = failed as f64 / count as f64;
        } else {
            search.search_by_gradient()?;
            search.find_regions(1)?;
        }
        if search.regions.live.is_empty() {
            return Ok(None);
        }
        let untilted = search.regions.defensive_mixture();
        search.budgeted.tilt = Some(tilt);
        let evaluator = &mut search.budgeted.evaluator;
        evaluator.limit = evaluator.evaluations + tilted_points.min(budget);
        search.regions.reopen();
        search.regions.settle(&mut search.budgeted)?;
        let tilted = search.regions.defensive_mixture();
        Ok(Some(Self {
            mixture: Mixture::blend(vec![(1.0 - UNTILTED, tilted), (UNTILTED, untilted)]),
            mass: search.regions.probability(),
            is_complete: search.is_complete,
        }))
    }
}
