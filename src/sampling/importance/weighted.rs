//! The estimate from a fresh sample of the mixture, and the check of its weights.
//!
//! The sample shares no point with those that shaped the mixture, so the estimate is unbiased
//! whatever the mixture is. A poor one shows in a few points that carry much of the sum.
//! A density may stratify its draws; it then gives them in the order of their strata.

use super::budgeted::BudgetedEvaluator;
use super::proposal::Density;
use super::region_search::RegionSearch;
use super::tuning::{MOST_REPAIRS, TRUSTED_GAIN, UNSEEN_POINTS};
use crate::error::Result;
use crate::math::vector;
use crate::monitor::stop_if;
use crate::random::sample::{Sample, inner};
use crate::random::{Purpose, Stream};
use crate::sampling::conclusion::{Finding, Z_95};
use crate::sampling::estimate::Settings;
use crate::sampling::{Failures, driver};
use crate::text::Short;

/// Sums over a sample, with the weights in some convenient unit.
#[derive(Clone, Debug, Default)]
struct Sums {
    samples: u64,
    failures: u64,
    evaluations: u64,
    sum: f64,
    squares: f64,
    /// The variance of `sum`, from the differences between neighbours in the sample.
    scatter: f64,
    heaviest: Option<(f64, Vec<f64>)>,
    /// The weight of the undefined points, and the first of them.
    undefined: Option<(f64, Vec<f64>)>,
    kept: Failures,
}

impl Sums {
    fn of_batch(
        budgeted: &mut BudgetedEvaluator,
        mixture: &dyn Density,
        sample: &Sample,
        unit: f64,
    ) -> Result<Self> {
        let failures = budgeted.failures(sample)?;
        let hits = sample.select(&failures);
        let mut logs = mixture.logs(&hits);
        let log_unit = unit.ln();
        logs.iter_mut()
            .for_each(|log| *log = (*log - log_unit).max(-300.0));
        let mut weights = vec![0.0; hits.count];
        vector::exp(&logs, &mut weights);
        let heaviest =
            (0..hits.count).reduce(|best, i| if weights[i] > weights[best] { i } else { best });
        let mut undefined = (0..hits.count)
            .filter(|&i| budgeted.margins[failures[i]].is_nan())
            .peekable();
        let example = undefined.peek().map(|&i| hits.point(i));
        // Half the squared differences, in which a safe point has no weight (von Neumann, 1941).
        let squares = inner(&weights, &weights);
        let neighbours = (failures.windows(2).zip(weights.windows(2)))
            .map(|(place, weight)| f64::from(place[1] == place[0] + 1) * weight[0] * weight[1]);
        Ok(Self {
            samples: sample.count as u64,
            failures: hits.count as u64,
            evaluations: std::mem::take(&mut budgeted.evaluator.evaluations),
            sum: weights.iter().sum(),
            squares,
            scatter: squares - neighbours.sum::<f64>(),
            heaviest: heaviest.map(|i| (weights[i], hits.point(i))),
            undefined: example.map(|u| (undefined.map(|i| weights[i]).sum(), u)),
            kept: Failures::new(hits, weights),
        })
    }

    fn add(&mut self, other: Self) {
        self.samples += other.samples;
        self.failures += other.failures;
        self.evaluations += other.evaluations;
        self.sum += other.sum;
        self.squares += other.squares;
        self.scatter += other.scatter;
        if other.largest() > self.largest() {
            self.heaviest = other.heaviest;
        }
        self.kept.add(other.kept);
        if let Some((weight, u)) = other.undefined {
            self.undefined.get_or_insert((0.0, u)).0 += weight;
        }
    }

    fn largest(&self) -> f64 {
        self.heaviest.as_ref().map_or(0.0, |(weight, _)| *weight)
    }

    fn cov(&self) -> f64 {
        if self.failures == 0 {
            return f64::INFINITY;
        }
        let independent = (self.squares - self.sum.powi(2) / self.samples as f64).max(0.0);
        let gain = (independent - self.scatter).max(0.0);
        (independent - TRUSTED_GAIN * gain).sqrt() / self.sum
    }

    /// The share of the variance that the heaviest point accounts for.
    fn dominance(&self) -> f64 {
        self.largest().powi(2) / self.squares
    }

    fn has_outlier(&self) -> bool {
        self.dominance() > 0.25 && self.largest() * self.samples as f64 > 100.0 * self.sum
    }
}

impl RegionSearch<'_> {
    /// Samples the regions, with at most `settings.samples` points in all.
    /// A point that reveals a gap in the mixture starts a new region, and a new sample.
    pub(crate) fn estimate(&mut self, settings: Settings) -> Result<(Finding, Failures)> {
        if !self.has_density() {
            let finding = Finding {
                evaluations: self.evaluations(),
                ..Finding::default()
            };
            return Ok((finding, Failures::default()));
        }
        let (mut left, mut spent, mut attempt) = (settings.samples, 0, 0);
        let (sums, unit) = loop {
            let unit = Some(self.probability())
                .filter(|pf| pf.is_normal())
                .unwrap_or(1e-100);
            let repairs =
                attempt < MOST_REPAIRS && settings.cov.is_some() && self.budgeted.left() > 20_000;
            let sums = self.sample(settings.with(left, settings.cov), attempt, unit, repairs)?;
            spent += sums.evaluations;
            left -= sums.samples;
            match &sums.heaviest {
                Some((_, u)) if repairs && sums.has_outlier() && left > 4 * sums.samples => {
                    // The repair comes out of the same allowance.
                    let before = self.evaluations();
                    let evaluator = &mut self.budgeted.evaluator;
                    evaluator.limit = evaluator.limit.min(evaluator.evaluations + left / 2);
                    self.mend(u.clone())?;
                    left -= self.evaluations() - before;
                    attempt += 1;
                }
                _ => break (sums, unit),
            }
        };
        let mean = |sum: f64| sum / sums.samples.max(1) as f64 * unit;
        let effective = sums.sum.powi(2) / sums.squares;
        let mut warnings = Vec::new();
        if sums.has_outlier() {
            warnings.push(format!(
                "One point carries {}% of the estimate, so the sample covers some failure region \
                 poorly. The true error may be larger than the interval shows.",
                Short(100.0 * sums.largest() / sums.sum, 2)
            ));
        }
        if !self.is_complete {
            warnings.push(
                "The search for failure regions was cut short by its budget. If one was missed, pf \
                 is too low."
                    .into(),
            );
        }
        let is_starved = !self.is_complete && settings.cov.is_some_and(|cov| sums.cov() > cov);
        let finding = Finding {
            pf: mean(sums.sum),
            cov: sums.cov(),
            // Like Student's quantile, for a variance known from so many effective points.
            quantile: Z_95 * (1.0 + 2.0 / effective.max(1.0)),
            unseen: if is_starved {
                UNSEEN_POINTS / effective.max(1.0)
            } else {
                0.0
            },
            undefined: sums.undefined.clone().map(|(weight, u)| (mean(weight), u)),
            samples: sums.samples,
            failures: sums.failures,
            evaluations: self.evaluations() + spent,
            warnings,
        };
        Ok((finding, sums.kept))
    }

    fn sample(&self, settings: Settings, attempt: u64, unit: f64, repairs: bool) -> Result<Sums> {
        let evaluator = &self.budgeted.evaluator;
        let (policy, monitor) = (evaluator.problem.policy(), evaluator.monitor);
        let size = self.batch_size();
        let density = self.density();
        let mixture = &*density;
        let new_worker = || {
            let mut budgeted = self.budgeted.twin();
            let mut sample = Sample::default();
            move |batch: u64| {
                let count = size.min(settings.samples - batch * size) as usize;
                let path = Purpose::WeightedSample.path(batch, attempt);
                mixture.fill(&mut Stream::new(settings.seed, path), count, &mut sample);
                Sums::of_batch(&mut budgeted, mixture, &sample, unit)
            }
        };
        let mut sums = Sums::default();
        let merge = |batch| {
            sums.add(batch);
            let excess = settings
                .cov
                .map_or(f64::INFINITY, |target| (sums.cov() / target).powi(2));
            let expected = (sums.samples as f64 * excess) as u64;
            monitor.advance(sums.samples, expected.clamp(sums.samples, settings.samples));
            let is_done = excess <= 1.0 && !sums.has_outlier();
            let is_broken = repairs && sums.has_outlier() && settings.samples > 5 * sums.samples;
            stop_if(sums.samples >= policy.fewest_weighted_samples && (is_done || is_broken))
        };
        let batches = 0..settings.samples.div_ceil(size);
        driver::run(batches, settings.threads, monitor, new_worker, merge)?;
        Ok(sums)
    }
}
