//! Sampling the rarer outcome. Where failure is the likelier one, a method runs on the mirrored
//! problem, and its estimate is turned back.

use super::monte_carlo::streams;
use super::{Estimate, SamplingOptions};
use crate::error::Result;
use crate::model::{Evaluator, Problem, Undefined, is_invalid};
use crate::monitor::Monitor;
use crate::random::Purpose;

/// A first look, which settles the matter if under a quarter fail, and a second that tells 40%
/// from 60%. Between those either outcome serves.
const LOOKS: [u64; 2] = [16, 240];

/// The mirrored problem if most of a small plain sample fails, and the evaluations, at most `most`.
pub(crate) fn mirror_if_likely(
    problem: &Problem,
    seed: u64,
    monitor: &Monitor,
    most: u64,
) -> Result<(Option<Problem>, u64)> {
    let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
    let mut streams = streams(problem, seed, Purpose::RarerOutcome, 0);
    let (policy, mut failed, mut counted) = (problem.undefined(), 0, 0);
    let has_meaning = matches!(policy, Undefined::Fail | Undefined::Safe);
    for size in LOOKS {
        let mut margins = vec![0.0; size.min(most - evaluator.evaluations) as usize];
        evaluator.draw(&mut streams, &mut margins)?;
        margins.retain(|&g| !g.is_nan() || (has_meaning && !is_invalid(g)));
        failed += margins.iter().filter(|&&g| policy.fails(g)).count();
        counted += margins.len();
        if 4 * failed < counted {
            break;
        }
    }
    let mirrored = (2 * failed > counted).then(|| problem.mirrored());
    Ok((mirrored, evaluator.evaluations))
}

/// Runs a method for rare events on the rarer outcome.
pub(super) fn on_rarer_outcome(
    problem: &Problem,
    options: &SamplingOptions,
    method: impl FnOnce(&Problem, &SamplingOptions) -> Result<Estimate>,
) -> Result<Estimate> {
    let seed = options.settings(problem)?.seed;
    let options = SamplingOptions {
        seed: Some(seed),
        ..options.clone()
    };
    let monitor = Monitor::new(options.progress.as_ref());
    let (mirrored, spent) = mirror_if_likely(problem, seed, &monitor, u64::MAX)?;
    let mut estimate = method(mirrored.as_ref().unwrap_or(problem), &options)?;
    if mirrored.is_some() {
        estimate.mirror();
    }
    estimate.evaluations += spent;
    Ok(estimate)
}

impl Estimate {
    /// Turns the estimate for a mirrored problem into that for the problem. The index comes from
    /// the safe probability itself, so it stays sharp where `pf` rounds to 1.
    pub(crate) fn mirror(&mut self) {
        let (safe, (lower, upper)) = (self.pf, self.interval);
        (self.pf, self.beta) = (1.0 - safe, -self.beta + 0.0);
        self.interval = (1.0 - upper, 1.0 - lower);
        // Both probabilities have the same standard error.
        self.cov = match safe {
            0.0 => 0.0,
            1.0 => f64::INFINITY,
            _ => self.cov * safe / self.pf,
        };
        let counted = match &mut self.margin {
            Some(margin) => {
                (margin.mean, margin.skew) = (-margin.mean, -margin.skew);
                (margin.minimum, margin.maximum) = (-margin.maximum, -margin.minimum);
                let bins = &mut margin.histogram;
                bins.edges = bins.edges.iter().rev().map(|edge| -edge).collect();
                bins.counts.reverse();
                (bins.below, bins.above) = (bins.above, bins.below);
                (self.samples as f64 * (1.0 - self.dropped)).round() as u64
            }
            None => self.samples,
        };
        self.failures = counted.saturating_sub(self.failures);
        self.warnings.iter_mut().for_each(mirror_words);
    }
}

/// Turns what was said of a mirrored problem into words about the problem.
pub(crate) fn mirror_words(text: &mut String) {
    const WORDS: [(&str, &str); 11] = [
        ("counted as failures", "counted as safe"),
        ("counted as safe", "counted as failures"),
        ("No failure was", "No safe point was"),
        ("failure region", "safe region"),
        ("failure domain", "safe domain"),
        ("failure probability", "safe probability"),
        (" failed", " were safe"),
        ("a cov of", "a cov, for 1 - pf, of"),
        ("1 - pf", "pf"),
        ("pf ", "1 - pf "),
        (" pf", " 1 - pf"),
    ];
    let (mut rest, mut turned) = (text.as_str(), String::new());
    while let Some(letter) = rest.chars().next() {
        let word = WORDS.iter().find(|(old, _)| rest.starts_with(old));
        let own = &rest[..letter.len_utf8()];
        let (old, new) = word.copied().unwrap_or((own, own));
        turned.push_str(new);
        rest = &rest[old.len()..];
    }
    *text = turned;
}
