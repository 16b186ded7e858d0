//! An estimate and its error from independent replicates, each of them unbiased.

use std::ops::ControlFlow;

use super::conclusion::Finding;
use super::estimate::Settings;
use super::{SamplingOptions, driver};
use crate::error::Result;
use crate::math::beta;
use crate::model::{Budget, Problem};
use crate::monitor::{Monitor, stop_if};

/// The scatter of fewer replicates is no ground to stop on.
pub(super) const FEWEST: u64 = 16;

/// What one replicate found.
#[derive(Default)]
pub(super) struct Replicate {
    pub(super) pf: f64,
    /// The part of `pf` that is undefined points, and one of them in standard space.
    pub(super) undefined: Option<(f64, Vec<f64>)>,
    /// Its weight. This must not depend on the outcome.
    pub(super) samples: u64,
    pub(super) failures: u64,
    pub(super) evaluations: u64,
}

/// Running sums over replicates of `n` samples and estimate `p`.
#[derive(Default)]
pub(super) struct Replicates {
    count: u64,
    pub(super) samples: u64,
    pub(super) failures: u64,
    evaluations: u64,
    /// The largest `|p|`. It is the unit of `p` in the sums, so that squares don't underflow.
    unit: f64,
    /// `Σ n p`.
    sum: f64,
    /// `Σ n²`, `Σ n² p` and `Σ n² p²`.
    squares: [f64; 3],
    undefined: Option<(f64, Vec<f64>)>,
}

impl Replicates {
    pub(super) fn add(&mut self, replicate: Replicate) {
        if replicate.pf.abs() > self.unit {
            let shrink = self.unit / replicate.pf.abs();
            self.sum *= shrink;
            self.squares[1] *= shrink;
            self.squares[2] *= shrink * shrink;
            self.unit = replicate.pf.abs();
        }
        let n = replicate.samples as f64;
        let part = n * (replicate.pf / self.unit.max(f64::MIN_POSITIVE));
        self.sum += part;
        self.squares[0] += n * n;
        self.squares[1] += n * part;
        self.squares[2] += part * part;
        self.count += 1;
        self.samples += replicate.samples;
        self.failures += replicate.failures;
        self.evaluations += replicate.evaluations;
        if let Some((share, u)) = replicate.undefined {
            self.undefined.get_or_insert((0.0, u)).0 += n * share;
        }
    }

    pub(super) fn pf(&self) -> f64 {
        (self.sum / self.samples as f64 * self.unit).max(0.0)
    }

    /// The cov that the scatter of the replicates shows.
    pub(super) fn cov(&self) -> f64 {
        if self.count < 2 || self.sum <= 0.0 {
            return f64::INFINITY;
        }
        let (mean, count) = (self.sum / self.samples as f64, self.count as f64);
        let [weights, cross, own] = self.squares;
        let scatter = (own - 2.0 * mean * cross + mean * mean * weights).max(0.0);
        (scatter * count / (count - 1.0)).sqrt() / self.sum
    }

    /// Whether to go on, given the method's `cov`. Also tells the monitor how far the run is.
    pub(super) fn decide(
        &self,
        cov: f64,
        settings: Settings,
        monitor: &Monitor,
    ) -> ControlFlow<()> {
        let shortfall = settings.cov.map_or(f64::INFINITY, |target| cov / target);
        let factor = shortfall.powi(2).max(FEWEST as f64 / self.count as f64);
        let expected = ((self.samples as f64 * factor) as u64).min(settings.samples);
        monitor.advance(self.samples, expected.max(self.samples));
        stop_if(factor <= 1.0)
    }

    /// Runs up to `count` replicates, until `cov` of their sums meets the target.
    pub(super) fn gather<Worker: FnMut(u64) -> Result<Replicate>>(
        count: u64,
        settings: Settings,
        monitor: &Monitor,
        new_worker: impl Fn() -> Worker + Sync,
        cov: fn(&Self) -> f64,
    ) -> Result<Finding> {
        let mut sums = Self::default();
        driver::run(
            0..count,
            settings.threads,
            monitor,
            new_worker,
            |replicate| {
                sums.add(replicate);
                sums.decide(cov(&sums), settings, monitor)
            },
        )?;
        let cov = cov(&sums);
        // Skewed replicates mostly miss the rare large ones, in their mean and in their scatter.
        let is_skewed = cov > 0.1 || (cov > 0.04 && sums.unit > 3.0 * sums.pf());
        let mut finding = sums.finding(cov);
        if finding.pf > 0.0 && is_skewed {
            finding.warnings.push(
                "The estimate rests on a few samples, so even its interval is unsure, and more \
                 likely too low than too high."
                    .into(),
            );
        }
        Ok(finding)
    }

    pub(super) fn finding(self, cov: f64) -> Finding {
        let (pf, samples) = (self.pf(), self.samples as f64);
        Finding {
            pf,
            cov,
            quantile: student_quantile(self.count.saturating_sub(1)),
            unseen: 0.0,
            undefined: self.undefined.map(|(sum, u)| ((sum / samples).min(pf), u)),
            samples: self.samples,
            failures: self.failures,
            evaluations: self.evaluations,
            warnings: Vec::new(),
        }
    }
}

/// The 97.5% point of Student's distribution.
pub(crate) fn student_quantile(freedom: u64) -> f64 {
    let freedom = freedom.clamp(1, 10_000) as f64;
    (freedom * (1.0 / beta::ppf(0.5 * freedom, 0.5, 0.05) - 1.0)).sqrt()
}

/// The settings of a method for rare events, which by default runs to the policy's cov.
/// `most` then bounds its samples; a cov that was asked for gets ten times that.
pub(super) fn targeted(
    problem: &Problem,
    options: &SamplingOptions,
    most: Budget,
) -> Result<Settings> {
    let (settings, most) = (options.settings(problem)?, most.of(problem));
    Ok(match (options.samples, options.cov) {
        (Some(_), _) => settings,
        (None, Some(_)) => settings.with(10 * most, options.cov),
        (None, None) => settings.with(most, Some(problem.policy().rare_event_cov)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, expected) in [(1, 12.706_205), (15, 2.131_450), (1000, 1.962_339)] {
            assert!((student_quantile(freedom) - expected).abs() < 1e-6);
        }
    }

    #[test]
    fn the_error_is_that_of_a_mean_at_any_scale() {
        for scale in [0.1, 1e-250] {
            let mut sums = Replicates::default();
            for pf in [0.0, 1.0, 5.0, 2.0] {
                sums.add(Replicate {
                    pf: pf * scale,
                    samples: 7,
                    ..Replicate::default()
                });
            }
            assert!((sums.pf() / scale - 2.0).abs() < 1e-14);
            assert!((sums.cov() - (14.0f64 / 12.0).sqrt() / 2.0).abs() < 1e-14);
        }
    }
}
