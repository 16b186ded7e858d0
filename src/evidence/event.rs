//! The event that the conditions hold and the structure fails, as a problem in a chart's space.

use std::sync::Arc;

use super::Evidence;
use super::chart::Chart;
use crate::distribution::Distribution;
use crate::error::{Error, Result};
use crate::model::{Cost, LimitState, Points, Problem, Undefined, is_undefined};
use crate::monitor::Monitor;
use crate::random::Sample;

pub(super) struct Event {
    chart: Arc<Chart>,
    conditions: Evidence,
    failure: Option<Problem>,
    /// The spread of each margin, so that none hides the others by its units.
    scales: Vec<f64>,
}

impl Event {
    /// The problem that fails in the event. `probes` are standard normal points.
    pub(super) fn problem(
        chart: &Arc<Chart>,
        conditions: &Evidence,
        failure: Option<&Problem>,
        probes: &Sample,
    ) -> Result<Problem> {
        let mut event = Self {
            chart: Arc::clone(chart),
            conditions: conditions.clone(),
            failure: failure.cloned(),
            scales: Vec::new(),
        };
        event.scales = event.margins(probes)?.into_iter().map(spread).collect();
        let (mut builder, standard) = (Problem::builder(), Distribution::normal(0.0, 1.0)?);
        for axis in 0..conditions.dimension() {
            builder = builder.variable(&format!("v{axis}"), standard.clone());
        }
        (builder.function("g", event).undefined(Undefined::Safe)).build()
    }

    /// Rows that are all at most zero in the event.
    fn margins(&self, v: &Sample) -> Result<Vec<Vec<f64>>> {
        if self.failure.is_none() && self.conditions.items().is_empty() {
            return Ok(Vec::new());
        }
        let monitor = &Monitor::new(None);
        let u = self.chart.forward(v, monitor)?;
        let mut rows = self.conditions.values(&u, monitor)?;
        // A margin of exactly zero has not held.
        (rows.iter_mut().flatten()).for_each(|h| *h = if *h == 0.0 { 1e-100 } else { -*h });
        if let Some(problem) = &self.failure {
            let mut row = self.conditions.margins(problem, &u, monitor)?;
            for g in &mut row {
                if is_undefined(*g) && problem.undefined().fails(*g) {
                    *g = f64::NEG_INFINITY;
                }
            }
            rows.push(row);
        }
        Ok(rows)
    }
}

impl LimitState for Event {
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        let v = Sample {
            u: points.values.to_vec(),
            count: points.count,
        };
        // The caller's own error goes on as itself.
        let rows = self.margins(&v).map_err(|error| match error {
            Error::Callback(inner) => inner,
            other => other.into(),
        })?;
        margins.fill(if rows.is_empty() { -1.0 } else { f64::MIN });
        for (row, scale) in rows.iter().zip(&self.scales) {
            for (margin, g) in margins.iter_mut().zip(row) {
                if g.is_nan() || g / scale > *margin {
                    *margin = g / scale;
                }
            }
        }
        Ok(())
    }

    fn cost(&self) -> Cost {
        (self.failure.as_ref().map_or(Cost::Cheap, Problem::cost)).max(self.conditions.cost())
    }

    fn is_concurrent(&self) -> bool {
        false
    }
}

/// The range between the quartiles, or 1 if there is none.
fn spread(mut values: Vec<f64>) -> f64 {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    let quartile = |k: usize| values.get(k * values.len() / 4).copied().unwrap_or(0.0);
    Some(quartile(3) - quartile(1))
        .filter(|range| range.is_normal())
        .unwrap_or(1.0)
}
