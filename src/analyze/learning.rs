//! The analysis of a slow model: learn a surrogate, analyse that, and widen the interval by its error.

use std::fmt;
use std::sync::Arc;

use super::surrogate_error::{steps, widen};
use super::{Analysis, AnalyzeOptions, account, by_sampling};
use crate::error::{Result, refuse};
use crate::model::Problem;
use crate::monitor::{Monitor, Progress};
use crate::sampling::{SamplingOptions, Z_95};
use crate::surrogate::{DEFAULT_BATCH, Request, Round, Runs, default_budget, learn};

/// Fewer runs don't fix a trend in two variables and test it.
const FEWEST_RUNS: u64 = 10;
const LARGEST_BATCH: usize = 256;
/// The surrogate is sampled to this share of the tolerance, as a cov, which then adds a tenth to it.
const SAMPLING_SHARE: f64 = 0.1;
/// The range of that cov: no visible error of its own, and seconds at most.
const SAMPLING_COVS: (f64, f64) = (0.003, 0.02);
/// The most evaluations of the surrogate for that.
const SAMPLING_BUDGET: u64 = 1_500_000;

/// A function that is told the estimate after each round of runs.
#[derive(Clone)]
pub struct Observer(Arc<dyn Fn(&Round) + Send + Sync>);

impl Observer {
    /// `observe` is called on the thread that started the analysis.
    pub fn new(observe: impl Fn(&Round) + Send + Sync + 'static) -> Self {
        Self(Arc::new(observe))
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Observer")
    }
}

/// Settings of [`active_learning`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LearningOptions {
    /// It stops once the 95% interval lies within this share of the smaller of `pf` and `1 - pf`;
    /// by default 0.05.
    pub tolerance: f64,
    /// The most runs to make; by default 200, and 10 more for each variable.
    pub max_evaluations: Option<u64>,
    /// Runs are asked for in multiples of this; by default 4.
    pub batch: usize,
    /// By default a fresh one, which the result records.
    pub seed: Option<u64>,
    /// For the last sample of the surrogate; by default all cores. The result does not depend on it.
    pub threads: Option<usize>,
    /// Runs made before, under any distributions or parameters: a set for each model, in their order.
    pub earlier: Vec<Runs>,
    /// Follows the count of runs, and may stop the analysis.
    pub progress: Option<Progress>,
    /// Follows the estimate.
    pub observer: Option<Observer>,
}

impl Default for LearningOptions {
    fn default() -> Self {
        Self {
            tolerance: 0.05,
            max_evaluations: None,
            batch: DEFAULT_BATCH,
            seed: None,
            threads: None,
            earlier: Vec::new(),
            progress: None,
            observer: None,
        }
    }
}

impl From<&AnalyzeOptions> for LearningOptions {
    fn from(options: &AnalyzeOptions) -> Self {
        Self {
            tolerance: (Z_95 * options.cov).min(0.99),
            max_evaluations: options.max_evaluations,
            seed: options.seed,
            threads: options.threads,
            progress: options.progress.clone(),
            ..Self::default()
        }
    }
}

/// Estimates the failure probability of a slow model from as few runs as it can.
///
/// Each output of a [`Model`](crate::Model), and each mode that is a function, gets a Gaussian
/// process; the formulas over them stay exact. The interval includes the processes' error.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) for a wrong option or over 100 inputs, and
/// [`Error::Callback`](crate::Error::Callback) for an error of the model's.
pub fn active_learning(problem: &Problem, options: &LearningOptions) -> Result<Analysis> {
    analyze_by_learning(problem, options).map(|(analysis, _)| analysis)
}

/// Also returns the problem with the surrogate in place of the models.
pub(crate) fn analyze_by_learning(
    problem: &Problem,
    options: &LearningOptions,
) -> Result<(Analysis, Problem)> {
    let LearningOptions {
        tolerance, batch, ..
    } = *options;
    if !(tolerance > 0.0 && tolerance < 1.0) {
        refuse!("tolerance must lie between 0 and 1, such as 0.05 for 5%, not {tolerance}");
    }
    if !(1..=LARGEST_BATCH).contains(&batch) {
        refuse!("batch must be from 1 to {LARGEST_BATCH}, not {batch}");
    }
    let budget = (options.max_evaluations).unwrap_or(default_budget(problem.active().len()));
    let earlier = options.earlier.iter().map(Runs::len).min().unwrap_or(0);
    if budget.saturating_add(earlier as u64) < FEWEST_RUNS {
        refuse!("max_evaluations must allow at least {FEWEST_RUNS} runs");
    }
    let sampling = SamplingOptions {
        seed: options.seed,
        threads: options.threads,
        ..SamplingOptions::default()
    };
    let seed = sampling.settings(problem)?.seed;
    let monitor = Monitor::new(options.progress.as_ref());
    let observer = |round: &Round| {
        options
            .observer
            .iter()
            .for_each(|observer| observer.0(round))
    };
    let budget = budget.min(u32::MAX.into()) as usize;
    let request = Request {
        tolerance,
        budget,
        batch,
        seed,
        earlier: &options.earlier,
        observer: &observer,
    };
    let learned = match problem.callbacks_of(problem.margin()).is_empty() {
        true => learn(&problem.as_black_box()?, &request, &monitor)?,
        false => learn(problem, &request, &monitor)?,
    };

    let exact = AnalyzeOptions {
        cov: (SAMPLING_SHARE * tolerance).clamp(SAMPLING_COVS.0, SAMPLING_COVS.1),
        seed: Some(seed),
        max_evaluations: Some(SAMPLING_BUDGET),
        threads: options.threads,
        progress: None,
    };
    let mut analysis = by_sampling(&learned.problem, &exact, &monitor)?;
    let estimate = &mut analysis.estimate;
    widen(estimate, &learned, tolerance);
    analysis.steps = steps(&learned);
    analysis.steps.extend(
        analysis
            .form
            .clone()
            .map(|form| account::comparison(&Ok(form), estimate)),
    );
    if learned.problem.is_mirrored() {
        analysis.mirror();
    }
    let estimate = &analysis.estimate;
    analysis.history = learned.history;
    analysis.history.push(Round {
        runs: estimate.evaluations,
        pf: estimate.pf,
        interval: estimate.interval,
    });
    analysis.history.last().into_iter().for_each(observer);
    analysis.modes = learned.modes;
    Ok((analysis, learned.problem))
}
