//! A density for each failure region, improved together from weighted samples.
//!
//! A round draws from all the densities. Each failing point is shared among them by the
//! probability that they drew it, and those not yet settled are fitted to their share.

use super::budgeted::BudgetedEvaluator;
use super::fit::fit;
use super::gaussian::Gaussian;
use super::mixture::Mixture;
use super::tuning::{
    FEW_VARIABLES, LOOSE, MOST_AT_ONCE, MOST_FITS, MOST_ROUNDS, NEGLIGIBLE, STANDARD, WIDENED,
};
use crate::error::Result;
use crate::math::linear::{dot, step};
use crate::math::vector;
use crate::random::sample::{Sample, inner};

#[derive(Clone, Debug)]
pub(super) struct Region {
    pub(super) gaussian: Gaussian,
    /// Its part of the failure probability, as last estimated.
    pub(super) probability: f64,
    /// Which search brought it.
    pub(super) generation: usize,
    /// A point in it or on its edge, to retreat to.
    anchor: Vec<f64>,
    fits: usize,
    final_fits: usize,
    /// It is left as it is, unless it was never fitted and few of its draws fail.
    pub(super) is_settled: bool,
}

impl Region {
    /// Whether its density has been fitted all the way to its failures.
    pub(super) fn is_fitted(&self) -> bool {
        self.final_fits > 0
    }

    fn update(&mut self, assigned: Assigned, drawn: f64) {
        self.fits += 1;
        let points = Sample::join(&assigned.points, self.anchor.len());
        if let Some(best) =
            (0..points.count).max_by(|&i, &j| assigned.shares[i].total_cmp(&assigned.shares[j]))
        {
            self.anchor = points.point(best);
        }
        match fit(&self.gaussian, points, &assigned.shares, &assigned.logs) {
            Some(fitted) => {
                self.gaussian = fitted.gaussian;
                self.final_fits += usize::from(fitted.is_final);
                self.is_settled =
                    self.final_fits >= 3 || (fitted.is_final && fitted.effective > 0.3 * drawn);
            }
            // The region is narrower than the density, or beside it.
            None => {
                let factor = if self.anchor.len() > FEW_VARIABLES {
                    0.7
                } else {
                    0.4
                };
                let offset: Vec<f64> = self
                    .gaussian
                    .mean
                    .iter()
                    .zip(&self.anchor)
                    .map(|(m, a)| m - a)
                    .collect();
                step(&mut self.gaussian.mean, &self.anchor, factor, &offset);
                self.gaussian.scale(factor);
                self.is_settled = self.gaussian.spread < 1e-5;
            }
        }
        self.is_settled |= self.fits >= MOST_FITS;
    }

    fn overlaps(&self, other: &Self) -> bool {
        let (a, b) = (&self.gaussian, &other.gaussian);
        let dimension = a.mean.len();
        let limit = if dimension > FEW_VARIABLES { 2.0 } else { 1.0 };
        (a.log_volume() - b.log_volume()).abs() < 1.0 + 0.3 * (dimension as f64).sqrt()
            && a.distance_squared(&b.mean) < limit
            && b.distance_squared(&a.mean) < limit
    }
}

/// One region's share of a round's failing points.
#[derive(Clone, Default)]
struct Assigned {
    points: Vec<Sample>,
    shares: Vec<f64>,
    logs: Vec<f64>,
    weight: f64,
    drawn: usize,
    failed: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Regions {
    pub(super) live: Vec<Region>,
    /// Known, and too improbable to sample.
    pub(super) dismissed: Vec<Gaussian>,
}

impl Regions {
    pub(super) fn add(
        &mut self,
        gaussian: Gaussian,
        anchor: Vec<f64>,
        generation: usize,
    ) -> &mut Region {
        let place = self.live.len();
        self.live.push(Region {
            gaussian,
            probability: 0.0,
            generation,
            anchor,
            fits: 0,
            final_fits: 0,
            is_settled: false,
        });
        &mut self.live[place]
    }

    /// Has all regions fitted anew, the dismissed ones too, since their target has changed.
    #[cfg(feature = "python")]
    pub(super) fn reopen(&mut self) {
        for gaussian in std::mem::take(&mut self.dismissed) {
            let anchor = gaussian.mean.clone();
            self.add(gaussian, anchor, 0);
        }
        for region in &mut self.live {
            (region.fits, region.final_fits, region.is_settled) = (0, 0, false);
        }
    }

    pub(super) fn probability(&self) -> f64 {
        self.live.iter().map(|region| region.probability).sum()
    }

    /// The shares of the draws. Every region gets some, in case it was underrated.
    pub(super) fn allocation(&self) -> Vec<f64> {
        let total = self.probability();
        let share = |region: &Region| {
            if total > 0.0 {
                region.probability / total
            } else {
                1.0 / self.live.len() as f64
            }
        };
        let root = |region: &Region| (share(region) + 1e-4).sqrt();
        let roots: f64 = self.live.iter().map(root).sum();
        self.live
            .iter()
            .map(|region| 0.8 * share(region) + 0.2 * root(region) / roots)
            .collect()
    }

    pub(super) fn parts(&self, weights: &[f64]) -> Vec<(f64, Gaussian)> {
        let pair = |(region, weight): (&Region, &f64)| {
            [
                (weight * (1.0 - LOOSE), region.gaussian.clone()),
                (weight * LOOSE, region.gaussian.loose()),
            ]
        };
        self.live.iter().zip(weights).flat_map(pair).collect()
    }

    /// The mixture to estimate from. Its standard part bounds every weight, and its widened part
    /// gives regions that were missed a chance to show.
    pub(super) fn defensive_mixture(&self) -> Mixture {
        let allocation = self.allocation();
        let dimension = self.live[0].anchor.len();
        let square = |(region, weight): (&Region, &f64)| {
            weight * dot(&region.gaussian.mean, &region.gaussian.mean)
        };
        let square: f64 = self.live.iter().zip(&allocation).map(square).sum();
        let mut parts = self.parts(&allocation);
        let centred = |spread| Gaussian::round(vec![0.0; dimension], spread);
        parts.push((STANDARD, centred(1.0)));
        parts.push((WIDENED, centred((1.0 + square / dimension as f64).sqrt())));
        Mixture::new(parts)
    }

    /// Runs rounds until all regions have settled. Returns false if the budget ends first.
    pub(super) fn settle(&mut self, budgeted: &mut BudgetedEvaluator) -> Result<bool> {
        let dimension = budgeted.evaluator.dimension();
        let full = (700 + 30 * dimension).min((1 << 22) / dimension);
        let at_once = ((1 << 23) / (full * dimension)).clamp(1, MOST_AT_ONCE);
        for _ in 0..MOST_ROUNDS {
            if self.live.is_empty() {
                return Ok(true);
            }
            let fitted: Vec<usize> = (0..self.live.len())
                .filter(|&i| !self.live[i].is_settled)
                .take(at_once)
                .collect();
            // The last round only shares out the probability.
            let background = if fitted.is_empty() {
                2.0 * full as f64
            } else {
                0.5 * full as f64
            };
            let mut counts: Vec<f64> = self
                .allocation()
                .iter()
                .map(|share| 48.0 + background * share)
                .collect();
            fitted.iter().for_each(|&i| counts[i] = full as f64);
            let total: f64 = counts.iter().sum();
            let thinning = (0.3 * budgeted.left() as f64 / total).min(1.0);
            if thinning * (full as f64) < 60.0 + 6.0 * dimension as f64 {
                return Ok(false);
            }
            let count = (thinning * total) as usize;
            let assignments = self.round(budgeted, &counts, count, &fitted)?;
            for (i, (region, assigned)) in self.live.iter_mut().zip(assignments).enumerate() {
                region.probability = assigned.weight / count as f64;
                if fitted.contains(&i) {
                    region.update(assigned, thinning * full as f64);
                } else if region.fits == 0 && 8 * assigned.failed < assigned.drawn {
                    region.is_settled = false;
                }
            }
            self.prune(&fitted);
            let is_shared_out =
                fitted.is_empty() || matches!(&self.live[..], [only] if only.is_fitted());
            if is_shared_out && self.live.iter().all(|region| region.is_settled) {
                if self.probability() > 0.0 {
                    budgeted.expect(self.probability());
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn round(
        &self,
        budgeted: &mut BudgetedEvaluator,
        weights: &[f64],
        count: usize,
        fitted: &[usize],
    ) -> Result<Vec<Assigned>> {
        let mixture = Mixture::new(self.parts(weights));
        let mut assignments = vec![Assigned::default(); self.live.len()];
        let (mut stream, mut sample) = (budgeted.stream(), Sample::default());
        let blocks = count.div_ceil(budgeted.block());
        for block in 0..blocks {
            let ends = mixture.draw(
                &mut stream,
                count * (block + 1) / blocks - count * block / blocks,
                &mut sample,
            );
            let failures = budgeted.failures(&sample)?;
            let hits = sample.select(&failures);
            let mut weighed = mixture.weigh(&hits);
            if let Some(tilt) = budgeted.tilt {
                // A weight must stay finite, and so must its square.
                let logs = weighed.logs.iter_mut().zip(tilt(&hits)?);
                logs.for_each(|(log, tilt)| *log = (*log + tilt).clamp(-1e12, 300.0));
            }
            let mut weights = vec![0.0; hits.count];
            vector::exp(&weighed.logs, &mut weights);
            for (i, assigned) in assignments.iter_mut().enumerate() {
                let (start, end) = (if i == 0 { 0 } else { ends[2 * i - 1] }, ends[2 * i + 1]);
                assigned.drawn += end - start;
                assigned.failed += failures.partition_point(|&f| f < end)
                    - failures.partition_point(|&f| f < start);
                let shares = weighed.responsibility(2 * i..2 * i + 2);
                assigned.weight += inner(&shares, &weights);
                if fitted.contains(&i) {
                    let own: Vec<usize> =
                        (0..hits.count).filter(|&hit| shares[hit] > 0.01).collect();
                    assigned.points.push(hits.select(&own));
                    assigned.shares.extend(own.iter().map(|&hit| shares[hit]));
                    assigned
                        .logs
                        .extend(own.iter().map(|&hit| weighed.logs[hit]));
                }
            }
        }
        Ok(assignments)
    }

    /// Merges the regions just fitted into others that they have met, and dismisses the negligible.
    fn prune(&mut self, fitted: &[usize]) {
        for &i in fitted.iter().rev() {
            let is_twin = |&j: &usize| {
                j != i && self.live[j].fits > 0 && self.live[i].overlaps(&self.live[j])
            };
            if let Some(j) = (0..self.live.len()).find(is_twin) {
                self.live[j].probability += self.live[i].probability;
                self.live[j].generation = self.live[j].generation.min(self.live[i].generation);
                self.live.remove(i);
            }
        }
        // A region that is still moving may have had one lucky, huge weight.
        let settled = self.live.iter().filter(|region| region.is_settled);
        let floor = NEGLIGIBLE * settled.map(|region| region.probability).sum::<f64>();
        let negligible = self
            .live
            .extract_if(.., |region| region.is_settled && region.probability < floor);
        self.dismissed
            .extend(negligible.map(|region| region.gaussian));
    }

    /// Whether a region of this generation matters, and lies where the earlier ones rarely draw.
    pub(super) fn has_gained(&self, generation: usize, budgeted: &mut BudgetedEvaluator) -> bool {
        const DRAWS: usize = 32;
        let live = self
            .live
            .iter()
            .filter(|region| region.generation < generation);
        let earlier = Self {
            live: live.cloned().collect(),
            dismissed: Vec::new(),
        };
        if earlier.live.is_empty() {
            return !self.live.is_empty();
        }
        let (earlier, total) = (
            Mixture::new(earlier.parts(&earlier.allocation())),
            self.probability(),
        );
        let mut sample = Sample::default();
        let mut new = self
            .live
            .iter()
            .filter(|region| region.generation == generation);
        new.any(|region| {
            let share = region.probability / total;
            let own = Mixture::new(vec![(1.0, region.gaussian.clone())]);
            own.draw(&mut budgeted.stream(), DRAWS, &mut sample);
            let ratios = earlier
                .weigh(&sample)
                .logs
                .into_iter()
                .zip(own.weigh(&sample).logs);
            share > 2e-4
                && ratios
                    .filter(|(earlier, own)| earlier - own + share.ln() > 3.0)
                    .count()
                    > DRAWS / 4
        })
    }
}
