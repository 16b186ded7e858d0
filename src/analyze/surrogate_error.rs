//! From the answer for a surrogate to that for its model, with the doubts in words.

use crate::math::normal;
use crate::sampling::{Estimate, Z_95};
use crate::surrogate::Learned;
use crate::text::Short;

/// Learning stops when the interval happens to be narrow, and a few runs can't vouch for a narrower
/// one than was asked for. So it keeps this share of the tolerance, up to this half-width.
const LEAST_SHARE: f64 = 0.98;
const LEAST_HALF_WIDTH: f64 = 0.03;

/// Turns the estimate for the surrogate into one for the model.
pub(super) fn widen(estimate: &mut Estimate, learned: &Learned, tolerance: f64) {
    let pf = estimate.pf;
    // What is said of the surrogate's own sample no longer holds.
    estimate
        .warnings
        .retain(|text| text.contains("undefined") || text.contains("valid domain"));
    let (lower, upper) = learned.spread.map_or((pf, pf), |spread| spread.around(pf));
    estimate.interval = if pf > 0.0 {
        // Two independent errors, each in the logarithm.
        let joined = |own: f64, sampled: f64| (own / pf).ln().hypot((sampled / pf).ln());
        (
            pf * (-joined(lower, estimate.interval.0)).exp(),
            (pf * joined(upper, estimate.interval.1).exp()).min(1.0),
        )
    } else {
        // The rule of three: all that so many runs without a failure prove.
        (
            0.0,
            upper
                .max(3.0 / (learned.runs + learned.earlier) as f64)
                .min(1.0),
        )
    };
    if pf > 0.0 {
        let least = (LEAST_SHARE * tolerance).min(LEAST_HALF_WIDTH);
        let (lower, upper) = estimate.interval;
        estimate.interval = (
            lower.min(pf * (1.0 - least)),
            upper.max(pf * (1.0 + least)).min(1.0),
        );
    }
    // Two searches of one surrogate that disagree have not seen the same regions, and then no run
    // has tested what only one of them saw.
    let (seen, cov) = (
        learned.sampled.0 / (1.0 - estimate.dropped),
        learned.sampled.1.hypot(estimate.cov),
    );
    let is_plain = estimate.undefined == 0.0 && pf < 0.5;
    if is_plain && seen + pf > 0.0 && ((seen / pf).ln().abs() > 5.0 * cov || seen * pf == 0.0) {
        let (lower, upper) = estimate.interval;
        estimate.interval = (
            lower.min(seen),
            upper.max(seen).max(2.0 * pf - seen).min(1.0),
        );
    }
    let width = |(lower, upper): (f64, f64)| (upper / lower).ln();
    if let Some(correction) = learned.correction {
        let agrees = correction.interval.0 <= pf && pf <= correction.interval.1;
        if learned.is_poor || !agrees || width(correction.interval) < width(estimate.interval) {
            (estimate.pf, estimate.interval) = (correction.pf, correction.interval);
            estimate.warnings.push(format!(
                "The surrogate stayed too rough, so pf comes from {} runs of the model itself, drawn \
                 where the surrogate fails or is in doubt. The design point and the importance are \
                 the surrogate's, and only a guide.",
                correction.runs
            ));
        }
    } else if learned.is_poor && pf > 0.0 {
        estimate.warnings.push(format!(
            "The surrogate is poor: it may misjudge {}% of the failure probability, and too few runs \
             were left to sample the model itself. Raise max_evaluations, or give each smooth \
             response as an output of a Model.",
            Short(100.0 * learned.misjudged.min(1.0), 2)
        ));
    }
    let (pf, (lower, upper)) = (estimate.pf, estimate.interval);
    estimate.beta = normal::isf(pf);
    estimate.cov = if pf > 0.0 {
        (upper - lower) / pf / (2.0 * Z_95)
    } else {
        f64::INFINITY
    };
    estimate.converged = pf > 0.0 && (upper - pf).max(pf - lower) <= tolerance * pf;
    (estimate.evaluations, estimate.samples) = (learned.runs as u64, learned.runs as u64);
    (estimate.failures, estimate.margin) = (learned.failures as u64, None);
    if pf == 0.0 {
        estimate.warnings.push(format!(
            "No failure region was found in {} runs, of which {} failed. That does not show that there is none.",
            learned.runs, learned.failures
        ));
    } else if !estimate.converged {
        estimate.warnings.push(format!(
            "After {} runs the interval is {}% below and {}% above pf, short of the tolerance of {}%. A larger max_evaluations narrows it.",
            learned.runs,
            Short(100.0 * (1.0 - lower / pf), 3),
            Short(100.0 * (upper / pf - 1.0), 3),
            Short(100.0 * tolerance, 3)
        ));
    }
    if learned.voids > 0 {
        let meaning = match learned.has_void_region {
            true => {
                "They were taken to lie in a region, whose edge is known less well than the outputs are. If they happen at random instead, and are no failures, have them discarded as undefined"
            }
            false => {
                "All lay where the structure fails or nearly does, so they add nothing to pf. If the model also gives out at random, and that means failure, pf is too low"
            }
        };
        let voids = learned.voids;
        estimate.warnings.push(format!(
            "{voids} of the runs gave no finite value. {meaning}."
        ));
    }
}

pub(super) fn steps(learned: &Learned) -> Vec<String> {
    let earlier = match learned.earlier {
        0 => String::new(),
        count => format!(" and {count} earlier ones"),
    };
    let sampled = learned.correction.map_or(0, |correction| correction.runs);
    let mut steps = vec![format!(
        "A fast stand-in for the model (a Gaussian-process surrogate) was fitted to {} runs{earlier}, chosen near the border between safe and failed.",
        learned.runs - sampled
    )];
    if let (tested @ 1.., inflation) = learned.validation {
        steps.push(format!(
            "It was tested by predicting {tested} of those runs beforehand. The interval includes \
             its error, which that test scaled by {}.",
            Short(inflation, 2)
        ));
    }
    if let Some(correction) = learned.correction {
        steps.push(format!(
            "{} more runs gave an estimate that does not rest on the surrogate: {} to {}.",
            correction.runs,
            Short(correction.interval.0, 3),
            Short(correction.interval.1, 3)
        ));
    }
    steps
}
