//! A density over the failure regions of several cheap problems, for others to draw from.

use super::RegionSearch;
use super::mixture::Mixture;
use crate::error::Result;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::random::{Sample, Stream};

pub(crate) struct FailureDensity(Mixture);

impl FailureDensity {
    /// Each problem, all in one space, gets an equal share. `None` if none of them seems to fail.
    pub(crate) fn find(
        problems: &[Problem],
        monitor: &Monitor,
        seed: u64,
        budget: u64,
    ) -> Result<Option<Self>> {
        let mut mixtures = Vec::new();
        for problem in problems {
            let mut search = RegionSearch::new(problem, monitor, seed, budget);
            search.pilot()?;
            search.search_by_gradient()?;
            search.find_regions(1)?;
            if !search.regions.live.is_empty() {
                mixtures.push(search.regions.defensive_mixture());
            }
        }
        Ok((!mixtures.is_empty()).then(|| Self(Mixture::join(mixtures))))
    }

    /// Points of standard space, axis by axis, and the probability that each stands for.
    pub(crate) fn draw(&self, stream: &mut Stream, count: usize) -> (Vec<f64>, Vec<f64>) {
        let mut sample = Sample::default();
        self.0.draw(stream, count, &mut sample);
        let weights = self
            .0
            .weigh(&sample)
            .logs
            .into_iter()
            .map(|log| log.exp() / count as f64);
        (sample.u, weights.collect())
    }
}
