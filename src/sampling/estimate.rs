//! What every sampler takes and gives.

use super::MarginSample;
use super::driver::thread_count;
use crate::error::{Result, refuse};
use crate::model::Problem;
use crate::monitor::Progress;
use crate::random::fresh_seed;

/// Counts stay exact in floating point, with room to spare.
const MOST_SAMPLES: u64 = 1_000_000_000_000_000;
const MOST_THREADS: usize = 1024;

/// Settings of a sampler. With both `samples` and `cov`, it stops at whichever comes first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SamplingOptions {
    /// How many points to draw.
    pub samples: Option<u64>,
    /// The coefficient of variation of `pf` at which to stop.
    pub cov: Option<f64>,
    /// By default a fresh one, which the result records.
    pub seed: Option<u64>,
    /// By default all cores. The result does not depend on it.
    pub threads: Option<usize>,
    /// Follows the run, and may stop it.
    pub progress: Option<Progress>,
}

/// Checked options, with the defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) samples: u64,
    pub(crate) cov: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
}

impl Settings {
    /// The same seed and threads, for a run of another length.
    pub(crate) fn with(self, samples: u64, cov: Option<f64>) -> Self {
        Self {
            samples,
            cov,
            ..self
        }
    }
}

impl SamplingOptions {
    pub(crate) fn settings(&self, problem: &Problem) -> Result<Settings> {
        if let Some(samples) = self
            .samples
            .filter(|samples| !(1..=MOST_SAMPLES).contains(samples))
        {
            refuse!("samples must be from 1 to 1e15, not {samples}");
        }
        if let Some(cov) = self.cov.filter(|&cov| !(cov > 0.0 && cov < 1.0)) {
            refuse!("cov must lie between 0 and 1, such as 0.01 for 1%, not {cov}");
        }
        if let Some(threads) = self
            .threads
            .filter(|threads| !(1..=MOST_THREADS).contains(threads))
        {
            refuse!("threads must be from 1 to {MOST_THREADS}, not {threads}");
        }
        let default = match self.cov {
            None => problem.policy().default_samples,
            Some(_) => problem.policy().most_samples.of(problem),
        };
        Ok(Settings {
            samples: self.samples.unwrap_or(default),
            cov: self.cov,
            seed: self.seed.unwrap_or_else(fresh_seed),
            threads: if problem.is_concurrent() {
                thread_count(self.threads)
            } else {
                1
            },
        })
    }
}

/// A failure probability estimated from a sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The probability of failure.
    pub pf: f64,
    /// `-Φ⁻¹(pf)`.
    pub beta: f64,
    /// The 95% confidence interval of `pf`.
    pub interval: (f64, f64),
    /// The standard error over `pf`; infinite if nothing failed.
    pub cov: f64,
    /// False if a target `cov` was missed.
    pub converged: bool,
    /// The seed that repeats this result.
    pub seed: u64,
    /// How many points were drawn.
    pub samples: u64,
    /// How many of them failed.
    pub failures: u64,
    /// The probability outside the valid domain.
    pub dropped: f64,
    /// The probability, within the valid domain, that the margin is NaN.
    pub undefined: f64,
    /// The margin's moments and histogram, if the sample follows its distribution.
    pub margin: Option<MarginSample>,
    /// How many points were evaluated.
    pub evaluations: u64,
    /// Doubts about the answer, in words.
    pub warnings: Vec<String>,
}
