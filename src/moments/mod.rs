//! The margin's mean, deviation and skew, and the failure probability they imply.

mod taylor;

use crate::error::{Error, Result};
use crate::index::{IndexOptions, SampleCheck, third_moment};
use crate::math::linear::normalize;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::Purpose;
use crate::sampling::{PlainSample, SamplingOptions};

/// How the margin's moments are found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum MomentMethod {
    /// From the margin linearised at the means.
    #[default]
    Quasi,
    /// From its Taylor series there, up to fourth order in the deviations.
    Taylor,
    /// From a random sample.
    Simulation(SamplingOptions),
}

/// The result of [`moments`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The margin's mean.
    pub mean: f64,
    /// Its standard deviation.
    pub std: f64,
    /// Its skew.
    pub skew: f64,
    /// Cornell's index: the mean over the deviation.
    pub cornell: f64,
    /// The probability of failure of a three-parameter log-normal margin with these moments.
    pub pf: f64,
    /// `-Φ⁻¹(pf)`.
    pub beta: f64,
    /// The seed, if a sample was drawn.
    pub seed: Option<u64>,
    /// The sample's size, if one was drawn.
    pub samples: Option<u64>,
    /// How many points were evaluated.
    pub evaluations: u64,
    /// Doubts about the answer, in words.
    pub warnings: Vec<String>,
}

/// The margin's first three moments, and the failure probability from them.
///
/// # Errors
/// [`Error::Convergence`] if the method gives no finite moments with a positive deviation.
pub fn moments(problem: &Problem, method: &MomentMethod) -> Result<Moments> {
    moments_with(problem, method, &Monitor::new(None))
}

pub(crate) fn moments_with(
    problem: &Problem,
    method: &MomentMethod,
    monitor: &Monitor,
) -> Result<Moments> {
    let mut warnings = Vec::new();
    let (mut seed, mut samples) = (None, None);
    let ([mean, std, skew], mut evaluations) = if let MomentMethod::Simulation(options) = method {
        let settings = options.settings(problem)?;
        let monitor = Monitor::new(options.progress.as_ref());
        let sample = PlainSample::draw(problem, settings, Purpose::MonteCarlo, &monitor)?;
        (seed, samples) = (Some(settings.seed), Some(sample.samples()));
        (sample.moments(&mut warnings)?, sample.evaluations())
    } else {
        let space = problem.second_moment_space()?;
        let mut evaluator = Evaluator::new(problem, &space, monitor);
        let fourth_order = matches!(method, MomentMethod::Taylor);
        let found = expand(&mut evaluator, fourth_order, &mut warnings)?;
        (found, evaluator.evaluations)
    };
    if !(mean.is_finite() && std.is_normal() && skew.is_finite()) {
        let remedy = match method {
            MomentMethod::Simulation(_) => "the margin is constant or has no finite values",
            _ => {
                "the margin is flat or too curved at the means, or a variable lacks a moment; try 'simulation'"
            }
        };
        return Err(Error::Convergence(format!(
            "the margin's moments give no probability (mean {mean}, deviation {std}, skew {skew}): {remedy}"
        )));
    }
    let cornell = mean / std;
    let (pf, beta) = third_moment::probability(cornell, skew, &mut warnings)?;
    let options = IndexOptions::default();
    warnings.extend(SampleCheck::second_opinion(
        problem,
        beta,
        &options,
        monitor,
        &mut evaluations,
    )?);
    if !problem.policy().cross_checks {
        warnings.push("Three moments say little about a tail, and to save evaluations this pf was not checked against the distributions. Use form or analyze for it.".into());
    }
    Ok(Moments {
        mean,
        std,
        skew,
        cornell,
        pf,
        beta,
        seed,
        samples,
        evaluations,
        warnings,
    })
}

/// The mean, deviation and skew from derivatives at the means.
fn expand(
    evaluator: &mut Evaluator,
    fourth_order: bool,
    warnings: &mut Vec<String>,
) -> Result<[f64; 3]> {
    let problem = evaluator.problem;
    let origin = vec![0.0; evaluator.dimension()];
    let mut gradient = origin.clone();
    let value = evaluator.gradient(&origin, &mut gradient)?;
    if value.is_nan() {
        let means = problem.describe(&evaluator.space.point(&origin));
        return Err(Error::Convergence(format!(
            "the margin has no value at the means ({means}); try 'simulation'"
        )));
    }
    warnings.extend(evaluator.noise.note());
    if problem.has_valid() {
        warnings.push(
            "A series at the means ignores the valid domain; 'simulation' allows for it.".into(),
        );
    }
    if problem.margin().has_kinks() {
        warnings.push(
            "The margin has several modes, kinks or steps, and a series sees only the branch that \
             holds at the means."
                .into(),
        );
    }
    if fourth_order {
        let [mean, variance, third] = taylor::moments(evaluator, value, &gradient)?;
        return Ok([mean, variance.sqrt(), third / variance.powf(1.5)]);
    }
    let std = normalize(&mut gradient).unwrap_or(0.0);
    Ok([
        value,
        std,
        third_moment::linear_skew(problem, evaluator.space, &gradient, warnings),
    ])
}
