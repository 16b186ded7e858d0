//! One call that chooses the methods, checks them against each other, and says what it did.

mod account;

use crate::error::{Result, refuse};
use crate::index::Index;
use crate::model::Problem;
use crate::monitor::{Monitor, Progress};
use crate::random::Purpose;
use crate::sampling::{Estimate, PlainSample, RegionSearch, SamplingOptions, conclude};

/// Sampling goes on to this share of the target cov. An estimate stopped right at the target
/// would be outside 3.5 times the target too often, since skewed weights fatten its tails.
const MARGIN: f64 = 0.85;
/// A smaller budget leaves no sample once the search has had its share.
const FEWEST_EVALUATIONS: u64 = 10;

/// Settings of [`analyze`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnalyzeOptions {
    /// The largest coefficient of variation wanted for `pf`; by default 0.01.
    pub cov: f64,
    /// By default a fresh one, which the result records.
    pub seed: Option<u64>,
    /// A limit that is never exceeded. If it binds, the interval is wider and a warning says so.
    pub max_evaluations: Option<u64>,
    /// By default all cores. The result does not depend on it.
    pub threads: Option<usize>,
    /// Follows the run, and may stop it.
    pub progress: Option<Progress>,
}

impl Default for AnalyzeOptions {
    fn default() -> Self {
        Self {
            cov: 0.01,
            seed: None,
            max_evaluations: None,
            threads: None,
            progress: None,
        }
    }
}

impl AnalyzeOptions {
    /// A sampler's options, with `samples` as the budget.
    pub(crate) fn from_sampling(options: SamplingOptions) -> Self {
        Self {
            cov: options.cov.unwrap_or(Self::default().cov),
            seed: options.seed,
            max_evaluations: options.samples,
            threads: options.threads,
            progress: options.progress,
        }
    }
}

/// The result of [`analyze`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// The probability with its interval, and any doubts.
    pub estimate: Estimate,
    /// FORM's answer and design points, if it has an answer.
    pub form: Option<Index>,
    /// Each variable's share in driving failure. They sum to 1, or are all 0 if that is unknown.
    pub importance: Vec<f64>,
    /// What was done, in words.
    pub steps: Vec<String>,
}

/// Estimates the failure probability, however small, with no settings needed.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo).
pub fn analyze(problem: &Problem, options: &AnalyzeOptions) -> Result<Analysis> {
    let policy = problem.policy();
    let budget = options
        .max_evaluations
        .unwrap_or(policy.analysis_budget.of(problem));
    if budget < FEWEST_EVALUATIONS {
        refuse!(
            "max_evaluations must leave at least {FEWEST_EVALUATIONS} evaluations for the analysis"
        );
    }
    let sampling = SamplingOptions {
        cov: Some(options.cov),
        seed: options.seed,
        threads: options.threads,
        ..SamplingOptions::default()
    };
    let settings = sampling.settings(problem)?;
    let monitor = Monitor::new(options.progress.as_ref());
    let mut search = RegionSearch::new(problem, &monitor, settings.seed, budget);

    let (failed, drawn) = search.pilot()?;
    let mut steps = vec![format!(
        "In a plain pilot sample, {failed} of {drawn} points failed."
    )];
    search.search_by_gradient()?;
    let odds = (drawn - failed) as f64 / failed as f64;
    let is_likely = failed >= 3 && odds * 1e4 <= policy.plain_samples;
    if !is_likely {
        search.find_regions(settings.threads)?;
        steps.push(account::regions(&search));
    }
    let (spent, aim) = (search.evaluations(), MARGIN * options.cov);
    let left = budget - spent;
    let estimate = if is_likely {
        let aim = aim * odds.clamp(policy.tightest_cov_factor, 1.0);
        let aimed = settings.with(left, Some(aim));
        let sample = PlainSample::draw(problem, aimed, Purpose::MonteCarlo, &monitor)?;
        let mut estimate = sample.estimate(Some(options.cov))?;
        estimate.evaluations += spent;
        steps.push(format!(
            "That is frequent enough for plain sampling, of {} fresh points.",
            estimate.samples
        ));
        estimate
    } else {
        let finding = search.estimate(settings.with(left, Some(aim)))?;
        if finding.samples > 0 {
            steps.push(format!(
                "pf comes from {} fresh points of a defensive mixture over those regions, whose weights were checked.",
                finding.samples
            ));
        }
        let spare = budget - finding.evaluations;
        conclude(problem, settings, &monitor, finding, spare)?
    };
    let form = search.first_order()?;
    steps.push(account::comparison(&form, &estimate));
    let importance = account::importance(problem, &search, form.as_ref().ok());
    Ok(Analysis {
        estimate,
        form: form.ok(),
        importance,
        steps,
    })
}
