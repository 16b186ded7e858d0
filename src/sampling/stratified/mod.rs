//! What Latin hypercube and Sobol sampling share: replicates of a design that fills space evenly.

pub(super) mod latin_hypercube;
pub(super) mod sobol;

use super::conclusion::{conclude, few_failures_warning};
use super::margin::{Scale, Tally};
use super::monte_carlo::{binomial_cov, binomial_interval};
use super::replicates::{FEWEST, Replicate, Replicates};
use super::{Estimate, SamplingOptions, driver};
use crate::error::Result;
use crate::formula::BLOCK;
use crate::math::vector;
use crate::model::{Evaluator, Problem, Undefined, is_undefined};
use crate::monitor::Monitor;

/// With fewer failures, or survivors, the replicates' scatter says little.
const FEWEST_OUTCOMES: u64 = 50;
/// The most coordinates in one replicate, unless that leaves it under 256 points.
const MOST_VALUES: u64 = 1 << 22;
const MOST_POINTS: u64 = 1 << 16;

/// Fills one axis of a replicate with standard normal values: `(seed, replicate, axis, values)`.
type Design = fn(u64, u64, usize, &mut [f64]);

/// Turns each of `values`, a fraction of the way through one of `strata` equally likely strata,
/// into the normal value there. The upper half mirrors the lower, so that both tails keep their
/// precision. `stratum_of` is called with each index in turn.
pub(super) fn place_in_strata(
    values: &mut [f64],
    strata: u64,
    mut stratum_of: impl FnMut(usize) -> u64,
) {
    let (mut tails, mut signs) = ([0.0; BLOCK], [0.0; BLOCK]);
    for (block, values) in values.chunks_mut(BLOCK).enumerate() {
        for (i, within) in values.iter().enumerate() {
            let stratum = stratum_of(block * BLOCK + i);
            let mirrored = strata - 1 - stratum;
            signs[i] = (mirrored as i64 - stratum as i64) as f64;
            tails[i] = (stratum.min(mirrored) as i64 as f64 + within) / strata as f64;
        }
        vector::normal_ppf(&tails[..values.len()], values);
        for (value, &sign) in values.iter_mut().zip(&signs) {
            *value *= 1f64.copysign(sign);
        }
    }
}

fn sample(problem: &Problem, options: &SamplingOptions, design: Design) -> Result<Estimate> {
    let settings = options.settings(problem)?;
    let monitor = &Monitor::new(options.progress.as_ref());
    let largest = settings
        .cov
        .map_or(MOST_POINTS, |_| problem.policy().replicate_points);
    let fitting = (MOST_VALUES / problem.active().len() as u64).max(256);
    let size = 1u64
        << (settings.samples / FEWEST)
            .clamp(1, largest.min(fitting))
            .ilog2();
    let drawer = || {
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        let mut u = Vec::new();
        move |number: u64| -> Result<(Replicate, Vec<f64>)> {
            let count = size.min(settings.samples - number * size) as usize;
            u.resize(count * evaluator.dimension(), 0.0);
            for (axis, values) in u.chunks_exact_mut(count).enumerate() {
                design(settings.seed, number, axis, values);
            }
            let mut margins = vec![0.0; count];
            evaluator.values(&u, &mut margins)?;
            let mut replicate = count_failures(problem.undefined(), &u, &margins);
            replicate.evaluations = std::mem::take(&mut evaluator.evaluations);
            Ok((replicate, margins))
        }
    };

    // The first replicate sets the histogram's bins for all the others.
    let (first, margins) = drawer()(0)?;
    let scale = Scale::around(&margins);
    let (mut sums, mut tally) = (Replicates::default(), Tally::new(&margins, scale));
    sums.add(first);
    let new_worker = || {
        let mut draw = drawer();
        move |number| {
            draw(number).map(|(replicate, margins)| (replicate, Tally::new(&margins, scale)))
        }
    };
    let others = 1..settings.samples.div_ceil(size);
    let merge = |(replicate, part)| {
        sums.add(replicate);
        tally.add(&part);
        sums.decide(cov(&sums), settings, monitor)
    };
    driver::run(others, settings.threads, monitor, new_worker, merge)?;

    let (outcomes, cov) = (rarer_outcomes(&sums), cov(&sums));
    let mut finding = sums.finding(cov);
    let (failures, count) = (finding.failures, finding.samples - tally.invalid);
    finding
        .warnings
        .extend(few_failures_warning(failures, count));
    let needs_plain =
        outcomes == 0 || (tally.undefined > 0 && !problem.undefined().fails(f64::NAN));
    let spare = if needs_plain { finding.samples } else { 0 };
    let mut estimate = conclude(problem, settings, monitor, finding, spare)?;
    if (1..FEWEST_OUTCOMES).contains(&outcomes) {
        let discarded = u64::from(problem.undefined() == Undefined::Discard) * tally.undefined;
        let (low, high) = binomial_interval(failures, count - discarded);
        estimate.interval = (low.min(estimate.pf), high.max(estimate.pf));
        if problem.undefined() == Undefined::Check {
            estimate.interval.0 = estimate
                .interval
                .0
                .min(binomial_interval(tally.failures, count).0);
        }
    }
    estimate.margin = tally.margin(scale);
    Ok(estimate)
}

fn count_failures(policy: Undefined, u: &[f64], margins: &[f64]) -> Replicate {
    let count = margins.len();
    let failures = margins.iter().filter(|&&g| policy.fails(g)).count();
    let mut undefined =
        (0..count).filter(|&i| is_undefined(margins[i]) && policy.fails(margins[i]));
    Replicate {
        pf: failures as f64 / count as f64,
        undefined: undefined.next().map(|first| {
            let point = u[first..].iter().step_by(count).copied().collect();
            ((1 + undefined.count()) as f64 / count as f64, point)
        }),
        samples: count as u64,
        failures: failures as u64,
        evaluations: 0,
    }
}

fn rarer_outcomes(sums: &Replicates) -> u64 {
    sums.failures.min(sums.samples - sums.failures)
}

fn cov(sums: &Replicates) -> f64 {
    if rarer_outcomes(sums) < FEWEST_OUTCOMES {
        binomial_cov(sums.failures, sums.samples)
    } else {
        // Counts are whole, so replicates may all agree and still be three failures off in sum.
        sums.cov().hypot(1.5 / sums.failures as f64)
    }
}
