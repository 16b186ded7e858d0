//! Where the variables lie given the evidence, and where the structure then fails.

use std::sync::Arc;

use super::chart::{Atlas, Chart};
use super::density::{Density, Part, log_sum};
use super::event::Event;
use super::{Evidence, Outcome};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::Tilted;

/// The points that set the scales of margins and weights.
const PROBES: usize = 128;
/// The share of the draws that is spread evenly over the charts, in case one was underrated.
const EVEN: f64 = 0.1;

pub(crate) struct Posterior {
    /// Covers the posterior.
    pub(crate) density: Density,
    /// The least sum of the squared distances from the prior's centre and from the measurements.
    pub(super) misfit: f64,
    search: Search,
}

struct Search {
    /// The measurements and inspections, and the items that hold or don't.
    smooth: Evidence,
    conditions: Evidence,
    charts: Vec<Arc<Chart>>,
    probes: Sample,
    /// The logarithm of a typical weight.
    unit: f64,
    seed: u64,
    budgets: (u64, u64),
}

impl Posterior {
    /// `budget` bounds the evaluations of each search for regions. With no items it is the prior.
    ///
    /// # Errors
    /// [`Error::Convergence`] if no point agrees with the evidence.
    pub(crate) fn fit(
        evidence: &Evidence,
        monitor: &Monitor,
        seed: u64,
        budget: u64,
    ) -> Result<Self> {
        let atlas = Atlas::find(
            &evidence.subset(|_, item| item.is_measurement()),
            monitor,
            seed,
        )?;
        let mut search = Search {
            smooth: evidence.subset(|_, item| !matches!(item.outcome, Outcome::Held)),
            conditions: evidence.subset(|_, item| matches!(item.outcome, Outcome::Held)),
            budgets: budgets(budget, &atlas.charts, evidence.dimension() as u64),
            charts: atlas.charts.into_iter().map(Arc::new).collect(),
            probes: Sample::default(),
            unit: 0.0,
            seed,
        };
        let stream = &mut Stream::new(seed, Purpose::Posterior.path(1, 0));
        search.probes.draw(stream, evidence.dimension(), PROBES);
        let mut largest = f64::NEG_INFINITY;
        for chart in &search.charts {
            let logs = search.tilt(chart, &search.probes, monitor)?;
            largest = logs.into_iter().fold(largest, f64::max);
        }
        search.unit = if largest.is_finite() { largest } else { 0.0 };
        let mut density = search.over(None, monitor)?.ok_or_else(ruled_out)?;
        density.is_complete &= atlas.is_complete;
        Ok(Self {
            density,
            misfit: atlas.misfit,
            search,
        })
    }

    /// A density over the failure regions of a problem with the same variables, under the posterior.
    /// `None` if it does not seem to fail there.
    pub(crate) fn failures(&self, problem: &Problem, monitor: &Monitor) -> Result<Option<Density>> {
        self.search.over(Some(&problem.with_all_axes()?), monitor)
    }
}

/// The points for each chart's search, and for its fit under the tilt. They are fewer where a point
/// is dear: a bent chart takes a search for it, and its tilt takes a visit to every chart.
fn budgets(budget: u64, charts: &[Chart], dimension: u64) -> (u64, u64) {
    // About what one fit of one region draws.
    let fit = 700 + 30 * dimension;
    let (is_bent, charts) = (charts.iter().any(Chart::is_bent), charts.len() as u64);
    match charts {
        1 if !is_bent => (budget, 400 * fit),
        _ => (
            (budget / charts).min(fit * (2000 / charts).max(300)),
            fit * (200 / (charts * charts)).max(12),
        ),
    }
}

pub(super) fn ruled_out() -> Error {
    Error::Convergence(
        "no point was found that agrees with the evidence, so the model all but rules it out; a \
         survived margin must have been above zero, such as 'R - proof_load', and a measured value \
         needs a Measurement"
            .into(),
    )
}

impl Search {
    /// The logarithm of the posterior density over the sum of all charts' densities. As a factor on
    /// one chart's density, it shares the posterior out among the charts where they overlap.
    fn tilt(&self, own: &Arc<Chart>, v: &Sample, monitor: &Monitor) -> Result<Vec<f64>> {
        let u = own.forward(v, monitor)?;
        let mut totals = own.log_ratio(&u, v);
        for chart in self.charts.iter().filter(|chart| !Arc::ptr_eq(chart, own)) {
            let logs = chart.log_ratio(&u, &chart.inverse(&u, monitor)?);
            (totals.iter_mut().zip(logs)).for_each(|(total, log)| *total = log_sum(*total, log));
        }
        let logs = self
            .smooth
            .log_likelihood(&u, monitor)?
            .into_iter()
            .zip(totals);
        Ok(logs.map(|(log, total)| log - total - self.unit).collect())
    }

    fn over(&self, failure: Option<&Problem>, monitor: &Monitor) -> Result<Option<Density>> {
        let (mut parts, mut is_complete) = (Vec::new(), true);
        for chart in &self.charts {
            let event = Event::problem(chart, &self.conditions, failure, &self.probes)?;
            let tilt = |v: &Sample| self.tilt(chart, v, monitor);
            if let Some(found) = Tilted::find(&event, &tilt, monitor, self.seed, self.budgets)? {
                is_complete &= found.is_complete;
                parts.push(Part {
                    share: found.mass.max(f64::MIN_POSITIVE),
                    chart: Arc::clone(chart),
                    mixture: found.mixture,
                });
            }
        }
        let (total, count) = (
            parts.iter().map(|part| part.share).sum::<f64>(),
            parts.len(),
        );
        (parts.iter_mut()).for_each(|part| part.share = part.share / total + EVEN / count as f64);
        Ok((count > 0).then(|| Density::new(parts, self.smooth.dimension(), is_complete)))
    }
}
