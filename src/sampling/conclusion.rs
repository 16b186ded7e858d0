//! From what a sampler found to an estimate: the valid domain, undefined points, the interval.

use super::Estimate;
use super::estimate::Settings;
use super::monte_carlo::{FEWEST_FAILURES, PlainSample, binomial_cov, binomial_interval, streams};
use crate::error::{Error, Result};
use crate::math::normal;
use crate::model::{Evaluator, Problem, Undefined, is_invalid};
use crate::monitor::Monitor;
use crate::random::Purpose;
use crate::text::Short;

/// The normal quantile of a 95% interval.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;
/// A larger share outside the valid domain gets a warning.
const MUCH_DROPPED: f64 = 0.2;

/// A sampler's estimate of the probability that a point is valid and fails, where
/// [`Undefined::fails`] says what a failure is.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) pf: f64,
    pub(crate) cov: f64,
    /// The half-width of the 95% interval of `ln pf`, in standard errors.
    pub(crate) quantile: f64,
    /// What the sample may have missed altogether, as a share of `pf`. It raises the upper end.
    pub(crate) unseen: f64,
    /// The part of `pf` that is undefined points, and one of them in standard space.
    pub(crate) undefined: Option<(f64, Vec<f64>)>,
    pub(crate) samples: u64,
    pub(crate) failures: u64,
    pub(crate) evaluations: u64,
    pub(crate) warnings: Vec<String>,
}

impl Default for Finding {
    fn default() -> Self {
        Self {
            pf: 0.0,
            cov: f64::INFINITY,
            quantile: Z_95,
            unseen: 0.0,
            undefined: None,
            samples: 0,
            failures: 0,
            evaluations: 0,
            warnings: Vec::new(),
        }
    }
}

/// Completes a finding, at the cost of at most `spare` more evaluations.
///
/// A sampler that heads for the failures sees little of the bulk, so a small plain sample looks
/// for undefined points there. It also bounds `pf` where nothing, or everything, failed.
pub(crate) fn conclude(
    problem: &Problem,
    settings: Settings,
    monitor: &Monitor,
    finding: Finding,
    spare: u64,
) -> Result<Estimate> {
    let Finding {
        pf: joint,
        quantile,
        mut warnings,
        ..
    } = finding;
    let (valid, valid_cov) = valid_share(problem, settings.seed, monitor)?;
    let is_degenerate = joint == 0.0 || (joint >= valid && finding.cov == 0.0);
    let discards = problem.undefined() == Undefined::Discard;
    let wanted = match is_degenerate || discards {
        true => problem.policy().decisive_side_samples,
        false => problem.policy().side_samples,
    };
    let side = settings.with(wanted.min(spare), None);
    let plain = (side.samples > 0)
        .then(|| PlainSample::draw(problem, side, Purpose::SideSample, monitor))
        .transpose()?;

    let (mut pf, mut cov) = (joint / valid, finding.cov.hypot(valid_cov));
    let mut undefined = finding.undefined.map(|(share, u)| (share / valid, u));
    if let Some((plain, u)) = plain
        .as_ref()
        .and_then(|plain| Some((plain, plain.undefined_point()?)))
    {
        let (share, seen) = (plain.undefined(), plain.undefined_count() as f64);
        // The sampler's own figure is the better one, unless it is plainly too low.
        let floor = share * (-3.0 / seen.sqrt()).exp();
        if undefined.as_ref().is_none_or(|(own, _)| *own < floor) {
            if matches!(problem.undefined(), Undefined::Check | Undefined::Fail) {
                pf += share - undefined.as_ref().map_or(0.0, |(own, _)| *own);
                cov = cov.min(1.0).hypot(share / pf / seen.sqrt());
            }
            undefined = Some((share, u));
        }
        if discards && share < 1.0 {
            pf /= 1.0 - share;
            cov = cov.hypot(share / seen.sqrt() / (1.0 - share).sqrt());
        }
    }
    let share = undefined.as_ref().map_or(0.0, |(share, _)| *share);
    if let Some((_, u)) = &undefined {
        let matters = share > pf * (0.25 * cov).clamp(0.01, 0.1);
        warnings.push(undefined_warning(problem, share, matters, u)?);
    }

    let spread = (quantile * cov).exp();
    let unsure = if problem.undefined() == Undefined::Check {
        share
    } else {
        0.0
    };
    let mut interval = (
        ((pf - unsure) / spread).clamp(0.0, 1.0),
        (pf * spread * (1.0 + finding.unseen)).min(1.0),
    );
    if is_degenerate {
        let (failures, count) = plain.as_ref().map_or((0, 0), PlainSample::counts);
        interval = binomial_interval(failures, count);
        if 0 < failures && failures < count {
            warnings.push(
                "The method saw one outcome only, and a plain sample both; pf is that sample's."
                    .into(),
            );
            (pf, cov) = (
                failures as f64 / count as f64,
                binomial_cov(failures, count),
            );
        }
    }
    let pf = pf.min(1.0);
    let missed = settings.cov.filter(|&target| cov > target || cov.is_nan());
    let converged = pf > 0.0 && missed.is_none();
    if pf == 0.0 {
        warnings.push(format!(
            "No failure was found. A plain sample shows only that pf is below about {}.",
            Short(interval.1, 2)
        ));
    } else if let Some(target) = missed {
        warnings.push(missed_target(cov, target));
    }
    warnings.extend(dropped_warning(1.0 - valid));
    Ok(Estimate {
        pf,
        beta: normal::isf(pf),
        interval,
        cov,
        converged,
        seed: settings.seed,
        samples: finding.samples,
        failures: finding.failures,
        dropped: 1.0 - valid,
        undefined: share,
        margin: None,
        evaluations: finding.evaluations + plain.map_or(0, |plain| plain.evaluations()),
        warnings,
    })
}

/// The probability of the valid domain and its cov, from the condition alone.
fn valid_share(problem: &Problem, seed: u64, monitor: &Monitor) -> Result<(f64, f64)> {
    const BATCH: usize = 16_384;
    let Some(condition) = problem.condition() else {
        return Ok((1.0, 0.0));
    };
    let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
    evaluator.select(condition);
    let (mut values, mut valid, mut drawn) = (vec![0.0; BATCH], 0, 0);
    for batch in 0..if condition.is_formula() { 1024 } else { 32 } {
        let mut streams = streams(problem, seed, Purpose::ValidShare, batch);
        evaluator.draw(&mut streams, &mut values)?;
        valid += values
            .iter()
            .filter(|&&value| value != 0.0 && !is_invalid(value))
            .count() as u64;
        drawn += BATCH as u64;
        if binomial_cov(valid, drawn) < 0.001 {
            break;
        }
    }
    if valid == 0 {
        return Err(nothing_valid(drawn));
    }
    Ok((valid as f64 / drawn as f64, binomial_cov(valid, drawn)))
}

pub(super) fn nothing_valid(drawn: u64) -> Error {
    Error::Convergence(format!(
        "none of the {drawn} points drawn is valid and has a margin; check the valid condition"
    ))
}

pub(super) fn few_failures_warning(failures: u64, count: u64) -> Option<String> {
    ((1..FEWEST_FAILURES).contains(&failures) && failures < count).then(|| {
        format!("Only {failures} of the points failed, so go by the interval rather than pf.")
    })
}

pub(crate) fn missed_target(cov: f64, target: f64) -> String {
    let shows_the_miss = |&digits: &usize| Short(cov, digits).rounded() > target;
    let digits = (2..17).find(shows_the_miss).unwrap_or(2);
    format!(
        "The budget ran out at a cov of {}, short of the target, so the interval is wider than was asked for.",
        Short(cov, digits)
    )
}

pub(super) fn dropped_warning(dropped: f64) -> Option<String> {
    (dropped > MUCH_DROPPED).then(|| {
        format!(
            "{}% of the points lie outside the valid domain and were dropped, so the variables no \
             longer have the distributions given for them.",
            Short(100.0 * dropped, 3)
        )
    })
}

/// Says what became of undefined points such as `u`, or fails if they matter and have no meaning.
pub(crate) fn undefined_warning(
    problem: &Problem,
    share: f64,
    matters: bool,
    u: &[f64],
) -> Result<String> {
    let x = problem.space().point(u);
    let extent = format!("at {} of the points", Short(share, 2));
    let fate = match problem.undefined() {
        Undefined::Check if matters => return Err(problem.undefined_error(&extent, &x)),
        Undefined::Check => "They are too few to change the answer, and were counted as failures",
        Undefined::Fail => "They were counted as failures",
        Undefined::Safe => "They were counted as safe",
        Undefined::Discard => "They were discarded",
    };
    Ok(format!(
        "The limit state is undefined (NaN) {extent}, for example at {}. {fate}.",
        problem.describe(&x)
    ))
}

#[cfg(test)]
mod tests {
    use super::missed_target;

    #[test]
    fn a_missed_target_has_the_digits_to_show_it() {
        assert!(missed_target(0.010_003_2, 0.01).contains("cov of 0.010003,"));
        assert!(missed_target(0.012_49, 0.0124).contains("cov of 0.0125,"));
        assert!(missed_target(0.2345, 0.01).contains("cov of 0.23,"));
    }
}
