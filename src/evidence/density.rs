//! A density to draw from: a mixture of normal densities in each of some charts.

use std::sync::Arc;

use super::Evidence;
use super::chart::Chart;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::{Sample, Stream};
use crate::sampling::Mixture;

#[derive(Clone)]
pub(super) struct Part {
    pub(super) share: f64,
    pub(super) chart: Arc<Chart>,
    pub(super) mixture: Mixture,
}

#[derive(Clone)]
pub(crate) struct Density {
    parts: Vec<Part>,
    dimension: usize,
    /// False if the search for its regions was cut short.
    pub(crate) is_complete: bool,
}

impl Density {
    /// The shares need not sum to 1.
    pub(super) fn new(mut parts: Vec<Part>, dimension: usize, is_complete: bool) -> Self {
        let total: f64 = parts.iter().map(|part| part.share).sum();
        parts.iter_mut().for_each(|part| part.share /= total);
        Self {
            parts,
            dimension,
            is_complete,
        }
    }

    /// Each of at least one density with a share. The shares need not sum to 1.
    pub(crate) fn join(densities: Vec<(f64, Self)>) -> Self {
        let is_complete = densities.iter().all(|(_, density)| density.is_complete);
        let (mut parts, dimension) = (Vec::<Part>::new(), densities[0].1.dimension);
        for (factor, density) in densities {
            for mut part in density.parts {
                part.share *= factor;
                match (parts.iter_mut()).find(|known| Arc::ptr_eq(&known.chart, &part.chart)) {
                    Some(known) => {
                        let own = (known.share, std::mem::take(&mut known.mixture));
                        known.mixture = Mixture::blend(vec![own, (part.share, part.mixture)]);
                        known.share += part.share;
                    }
                    None => parts.push(part),
                }
            }
        }
        Self::new(parts, dimension, is_complete)
    }

    /// In how many charts each point is weighed.
    pub(super) fn charts(&self) -> usize {
        self.parts.len()
    }

    /// Points of the complete standard space, in the order of the parts that drew them.
    pub(crate) fn draw(
        &self,
        stream: &mut Stream,
        count: usize,
        monitor: &Monitor,
    ) -> Result<Sample> {
        // Each part's share of the draws is rounded at random, without bias.
        let (mut reached, mut start) = ([0.0], 0);
        stream.uniforms(&mut reached);
        let (mut samples, mut v) = (Vec::new(), Sample::default());
        for (number, part) in self.parts.iter().enumerate() {
            reached[0] += part.share * count as f64;
            let is_last = number + 1 == self.parts.len();
            let end = if is_last {
                count
            } else {
                (reached[0] as usize).min(count)
            };
            if end > start {
                part.mixture.draw(stream, end - start, &mut v);
                samples.push(part.chart.forward(&v, monitor)?);
            }
            start = end;
        }
        Ok(Sample::join(&samples, self.dimension))
    }

    /// The logarithm of the standard density over this one, at any points.
    pub(crate) fn weigh(&self, u: &Sample, monitor: &Monitor) -> Result<Vec<f64>> {
        let mut totals = vec![f64::NEG_INFINITY; u.count];
        for part in &self.parts {
            let (v, share) = (part.chart.inverse(u, monitor)?, part.share.ln());
            let logs = (part.chart.log_ratio(u, &v).into_iter()).zip(part.mixture.weigh(&v).logs);
            for (total, (chart, mixture)) in totals.iter_mut().zip(logs) {
                *total = log_sum(*total, share + chart - mixture);
            }
        }
        totals.iter_mut().for_each(|total| *total = -*total);
        Ok(totals)
    }

    /// Likewise of the posterior density, up to a common factor.
    pub(crate) fn log_weights(
        &self,
        evidence: &Evidence,
        u: &Sample,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let logs = (self.weigh(u, monitor)?.into_iter()).zip(evidence.log_likelihood(u, monitor)?);
        Ok(logs
            .map(|(weight, likelihood)| weight + likelihood)
            .collect())
    }
}

/// `ln(exp(a) + exp(b))`
pub(super) fn log_sum(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low == f64::NEG_INFINITY {
        return high;
    }
    high + (low - high).exp().ln_1p()
}
