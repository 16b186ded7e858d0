//! One call that chooses the methods, checks them against each other, and says what it did.

mod account;
mod importance;
mod learning;
mod surrogate_error;

use crate::error::{Error, Result, refuse};
use crate::index::{Index, IndexOptions, Order, by_cases};
use crate::math::normal;
use crate::model::Problem;
use crate::monitor::{Monitor, Progress};
use crate::sampling::{
    Estimate, PlainSample, RegionSearch, SamplingOptions, Settings, conclude, mirror_if_likely,
    mirror_words,
};
use crate::surrogate::{MOST_VARIABLES, ModeShare, Round};
use importance::Evidence;
#[cfg(feature = "python")]
pub(crate) use learning::analyze_by_learning;
pub use learning::{LearningOptions, Observer, active_learning};

/// Sampling goes on to this share of the target cov. An estimate stopped right at the target
/// would be outside 3.5 times the target too often, since skewed weights fatten its tails.
const MARGIN: f64 = 0.85;
/// A smaller budget leaves no sample once the search has had its share.
const FEWEST_EVALUATIONS: u64 = 10;
/// With fewer evaluations of a function, a surrogate beats finding the regions and sampling them.
const FEWEST_FOR_SAMPLING: u64 = 3000;

/// FORM is only for comparison, so with discrete variables it may add no more than this many
/// evaluations, which serve a hundred cases or so.
const MOST_FOR_CASES: u64 = 300_000;

/// Settings of [`analyze`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnalyzeOptions {
    /// The largest coefficient of variation wanted for the smaller of `pf` and `1 - pf`; by default 0.01.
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
    /// After active learning, how the estimate settled.
    pub history: Vec<Round>,
    /// After active learning, each mode's part if there are several.
    pub modes: Vec<ModeShare>,
}

/// Estimates the failure probability, however small, with no settings needed.
///
/// A [`Model`](crate::Model), a noisy function, and any function with a budget under 3,000 go to
/// [`active_learning`], with 1.96 times `cov` as its tolerance.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo).
pub fn analyze(problem: &Problem, options: &AnalyzeOptions) -> Result<Analysis> {
    if suits_learning(problem, options.max_evaluations) {
        let cov = Some(options.cov);
        SamplingOptions {
            cov,
            ..SamplingOptions::default()
        }
        .settings(problem)?;
        return active_learning(problem, &options.into());
    }
    by_sampling(problem, options, &Monitor::new(options.progress.as_ref()))
}

/// Whether a surrogate is the way to analyse this problem on this budget.
pub(crate) fn suits_learning(problem: &Problem, budget: Option<u64>) -> bool {
    let variables = problem.variable_names().len();
    let inputs = |number: usize| {
        problem.callbacks()[number]
            .takes
            .iter()
            .filter(|&&input| input < variables)
            .count()
    };
    let most = problem
        .callbacks_of(problem.margin())
        .into_iter()
        .map(inputs)
        .max();
    most.is_some_and(|most| most <= MOST_VARIABLES)
        && (problem.is_noisy() || budget.is_some_and(|budget| budget < FEWEST_FOR_SAMPLING))
}

fn by_sampling(problem: &Problem, options: &AnalyzeOptions, monitor: &Monitor) -> Result<Analysis> {
    let budget = (options.max_evaluations).unwrap_or(problem.policy().analysis_budget.of(problem));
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
    // A small budget needs nearly all its points for the search, and under four would tell nothing.
    let spare = Some(budget / 50).filter(|&count| count >= 4).unwrap_or(0);
    let (mirrored, spent) = mirror_if_likely(problem, settings.seed, monitor, spare)?;
    let rarer = mirrored.as_ref().unwrap_or(problem);
    let mut analysis = sample(
        rarer,
        settings.with(budget - spent, None),
        options.cov,
        monitor,
    )?;
    if mirrored.is_some() {
        analysis.mirror();
    }
    analysis.estimate.evaluations += spent;
    Ok(analysis)
}

impl Analysis {
    /// Turns the analysis of a mirrored problem into that of the problem.
    fn mirror(&mut self) {
        self.estimate.mirror();
        let turn = |value: &mut f64| *value = -*value + 0.0;
        if let Some(form) = &mut self.form {
            turn(&mut form.beta);
            form.pf = normal::sf(form.beta);
            for point in &mut form.design_points {
                turn(&mut point.beta);
                point.alpha.iter_mut().for_each(turn);
            }
            (form
                .searches
                .iter_mut()
                .filter_map(|(_, beta)| beta.as_mut()))
            .for_each(turn);
            form.warnings.iter_mut().for_each(mirror_words);
        }
        self.steps.iter_mut().for_each(mirror_words);
        let reason =
            "Failure is the likelier outcome, so the probability of survival was estimated.";
        self.steps.insert(0, reason.into());
    }
}

/// FORM's answer or why it has none, if there are discrete variables or mixtures to condition on.
fn conditioned_form(
    problem: &Problem,
    budget: u64,
    spent: &mut u64,
    monitor: &Monitor,
) -> Result<Option<Result<Index, String>>> {
    // A costly margin gets no more than a quarter on top.
    let most = if problem.policy().cross_checks {
        MOST_FOR_CASES
    } else {
        *spent / 4
    };
    let options = IndexOptions {
        max_evaluations: Some(*spent + most.min(budget.saturating_sub(*spent))),
        ..IndexOptions::default()
    };
    match by_cases(problem, Order::First, &options, monitor, spent) {
        Ok(found) => Ok(found.map(|(index, _)| Ok(index))),
        Err(Error::Convergence(reason) | Error::Input(reason)) => Ok(Some(Err(reason))),
        Err(other) => Err(other),
    }
}

/// Finds and samples the failure regions, with `settings.samples` as the budget.
fn sample(problem: &Problem, settings: Settings, cov: f64, monitor: &Monitor) -> Result<Analysis> {
    let (policy, budget) = (problem.policy(), settings.samples);
    let mut search = RegionSearch::new(problem, monitor, settings.seed, budget);

    let (failed, drawn) = search.pilot()?;
    let mut steps = vec![format!(
        "In a first Monte Carlo sample, {failed} of {drawn} points failed."
    )];
    let odds = (drawn - failed) as f64 / failed as f64;
    let is_likely = failed >= 3 && odds * 1e4 <= policy.plain_samples;
    if is_likely {
        search.search_for_comparison()?;
    } else {
        if !search.survey(true)? {
            search.find_regions(settings.threads)?;
        }
        steps.push(account::regions(&search));
    }
    search.end_progress();
    let (spent, aim) = (search.evaluations(), MARGIN * cov);
    let left = budget - spent;
    let (mut estimate, failures) = if is_likely || search.is_unguided() {
        let reason = match is_likely {
            true => "Failure is frequent, so pf comes from",
            false => {
                "Too few evaluations were allowed to aim the samples at failure, so pf comes from"
            }
        };
        let (sample, failures) =
            PlainSample::with_failures(problem, settings.with(left, Some(aim)), monitor)?;
        let mut estimate = sample.estimate(Some(cov))?;
        estimate.evaluations += spent;
        steps.push(format!(
            "{reason} plain sampling (Monte Carlo), with {} points.",
            estimate.samples
        ));
        (estimate, failures)
    } else {
        let (mut finding, failures) = search.estimate(settings.with(left, Some(aim)))?;
        finding.warnings.extend(search.doubt(finding.pf));
        if finding.samples > 0 {
            steps.push(format!(
                "pf comes from importance sampling, with {} points drawn where failure is likely.",
                finding.samples
            ));
        }
        let spare = budget - finding.evaluations;
        let settings = settings.with(budget, Some(cov));
        (
            conclude(problem, settings, monitor, finding, spare)?,
            failures,
        )
    };
    let evidence = Evidence::new(problem, &failures);
    let form = match conditioned_form(problem, budget, &mut estimate.evaluations, monitor)? {
        Some(form) => form,
        None => (search.first_order()?).and_then(|form| match evidence.disproves(&form) {
            true => {
                Err("the sample shows that the design point it found is not the nearest".into())
            }
            false => Ok(form),
        }),
    };
    (estimate.warnings).extend(evidence.beyond_data(form.as_ref().ok()));
    steps.push(account::comparison(&form, &estimate));
    let (importance, remark) = evidence.importance(
        form.as_ref()
            .ok()
            .filter(|form| form.conditioned.is_empty()),
    );
    steps.extend(remark);
    Ok(Analysis {
        estimate,
        form: form.ok(),
        importance,
        steps,
        history: Vec::new(),
        modes: Vec::new(),
    })
}
