//! Plain Monte Carlo: draw points, and count the failures.

#[cfg(feature = "python")]
pub(crate) mod distributed;

use std::ops::{ControlFlow, Range};

use super::conclusion::{dropped_warning, missed_target, nothing_valid, undefined_warning};
use super::driver::{self, Schedule};
use super::estimate::Settings;
use super::margin::{Scale, Tally};
use super::{Estimate, SamplingOptions};
use crate::error::Result;
use crate::math::{beta, normal};
use crate::model::{Evaluator, Problem, Undefined, is_undefined};
use crate::monitor::Monitor;
use crate::random::Stream;
use crate::text::Short;

/// The first step of this method's stream paths.
pub(crate) const PURPOSE: u64 = 1;
/// A cov estimated from fewer failures is no ground to stop on.
const FEWEST_FAILURES: u64 = 10;

/// Estimates the failure probability by plain sampling, with an exact binomial interval.
///
/// With neither `samples` nor `cov` it draws a million points, or 100,000 of a costly limit state.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) if the margin is undefined at enough points to matter, unless the problem
/// says what they count as.
pub fn monte_carlo(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    let monitor = Monitor::new(options.progress.as_ref());
    PlainSample::draw(problem, options.settings(problem)?, PURPOSE, &monitor)?.estimate()
}

/// Samples as `settings` say, but counts as converged if it reaches `target`.
pub(crate) fn plain_estimate(
    problem: &Problem,
    settings: Settings,
    target: f64,
    monitor: &Monitor,
) -> Result<Estimate> {
    let mut sample = PlainSample::draw(problem, settings, PURPOSE, monitor)?;
    sample.settings.cov = Some(target);
    sample.estimate()
}

/// The moments of a sample of the margin.
pub(crate) struct SampledMoments {
    /// Mean, deviation and skew.
    pub(crate) moments: [f64; 3],
    pub(crate) seed: u64,
    pub(crate) samples: u64,
    pub(crate) evaluations: u64,
}

pub(crate) fn sample_margin(
    problem: &Problem,
    options: &SamplingOptions,
    warnings: &mut Vec<String>,
) -> Result<SampledMoments> {
    let monitor = Monitor::new(options.progress.as_ref());
    let sample = PlainSample::draw(problem, options.settings(problem)?, PURPOSE, &monitor)?;
    let Part {
        tally, evaluations, ..
    } = &sample.total;
    sample.check_undefined(warnings)?;
    warnings.extend(dropped_warning(sample.dropped()));
    if tally.undefined + tally.infinite > 0 {
        let count = tally.undefined + tally.infinite;
        warnings.push(format!(
            "The moments leave out {count} points where the margin is NaN or infinite."
        ));
    }
    Ok(SampledMoments {
        moments: tally
            .margin(sample.scale)
            .map_or([f64::NAN; 3], |m| [m.mean, m.std, m.skew]),
        seed: sample.settings.seed,
        samples: tally.samples,
        evaluations: *evaluations,
    })
}

/// What one or more consecutive batches gave.
struct Part {
    tally: Tally,
    evaluations: u64,
    /// The batch and place of the first undefined point.
    first_undefined: Option<(u64, usize)>,
}

impl Part {
    fn new(batch: u64, margins: &[f64], evaluations: u64, scale: Scale) -> Self {
        let tally = Tally::new(margins, scale);
        let place = (tally.undefined > 0).then(|| margins.iter().position(|&g| is_undefined(g)));
        Self {
            tally,
            evaluations,
            first_undefined: place.flatten().map(|place| (batch, place)),
        }
    }

    fn add(&mut self, other: &Self) {
        self.tally.add(&other.tally);
        self.evaluations += other.evaluations;
        self.first_undefined = self.first_undefined.or(other.first_undefined);
    }

    /// The failures, and the points that count.
    fn counts(&self, policy: Undefined) -> (u64, u64) {
        let Tally {
            samples,
            failures,
            invalid,
            undefined,
            ..
        } = self.tally;
        match policy {
            Undefined::Check | Undefined::Fail => (failures + undefined, samples - invalid),
            Undefined::Safe => (failures, samples - invalid),
            Undefined::Discard => (failures, samples - invalid - undefined),
        }
    }
}

/// One stream for each axis, so that a variable's draws do not depend on the others.
pub(super) fn streams(problem: &Problem, seed: u64, purpose: u64, batch: u64) -> Vec<Stream> {
    problem
        .active()
        .iter()
        .map(|&variable| Stream::new(seed, [purpose, batch, variable as u64]))
        .collect()
}

/// Evaluates a batch into `margins`, and returns the evaluations it took.
fn evaluate(
    evaluator: &mut Evaluator,
    settings: Settings,
    purpose: u64,
    batch: u64,
    margins: &mut Vec<f64>,
) -> Result<u64> {
    margins.resize(
        Schedule {
            samples: settings.samples,
        }
        .size(batch),
        0.0,
    );
    evaluator.draw(
        &mut streams(evaluator.problem, settings.seed, purpose, batch),
        margins,
    )?;
    Ok(std::mem::take(&mut evaluator.evaluations))
}

pub(super) fn binomial_cov(failures: u64, count: u64) -> f64 {
    if failures == 0 {
        f64::INFINITY
    } else {
        (1.0 / failures as f64 - 1.0 / count as f64).sqrt()
    }
}

/// The exact 95% interval of Clopper and Pearson.
pub(super) fn binomial_interval(failures: u64, count: u64) -> (f64, f64) {
    let (failed, survived) = (failures as f64, (count - failures) as f64);
    (
        if failures == 0 {
            0.0
        } else {
            beta::ppf(failed, survived + 1.0, 0.025)
        },
        if failures == count {
            1.0
        } else {
            beta::isf(failed + 1.0, survived, 0.025)
        },
    )
}

/// A plain sample's tallies.
pub(crate) struct PlainSample<'a> {
    problem: &'a Problem,
    purpose: u64,
    settings: Settings,
    scale: Scale,
    total: Part,
}

/// Tallies `batches`, and hands them to `merge` in order until it breaks.
fn tally_batches(
    problem: &Problem,
    settings: Settings,
    purpose: u64,
    scale: Scale,
    batches: Range<u64>,
    monitor: &Monitor,
    merge: impl FnMut(Part) -> ControlFlow<()> + Send,
) -> Result<()> {
    let new_worker = || {
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        let mut margins = Vec::new();
        move |batch| {
            let evaluations = evaluate(&mut evaluator, settings, purpose, batch, &mut margins)?;
            Ok(Part::new(batch, &margins, evaluations, scale))
        }
    };
    driver::run(batches, settings.threads, monitor, new_worker, merge)
}

impl<'a> PlainSample<'a> {
    pub(crate) fn draw(
        problem: &'a Problem,
        settings: Settings,
        purpose: u64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut sample = Self::begin(problem, settings, purpose, monitor)?;
        if !sample.meets_target() {
            let (samples, scale) = (settings.samples, sample.scale);
            let batches = 1..Schedule { samples }.batches();
            let merge = |part| sample.absorb(&part, monitor);
            tally_batches(problem, settings, purpose, scale, batches, monitor, merge)?;
        }
        Ok(sample)
    }

    /// Draws the first batch, which sets the histogram's bins for all the others.
    fn begin(
        problem: &'a Problem,
        settings: Settings,
        purpose: u64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        monitor.advance(0, settings.samples);
        let mut margins = Vec::new();
        let evaluations = evaluate(&mut evaluator, settings, purpose, 0, &mut margins)?;
        let scale = Scale::around(&margins);
        Ok(Self {
            problem,
            purpose,
            settings,
            scale,
            total: Part::new(0, &margins, evaluations, scale),
        })
    }

    /// Adds the next batch, and breaks if that meets the target.
    fn absorb(&mut self, part: &Part, monitor: &Monitor) -> ControlFlow<()> {
        self.total.add(part);
        monitor.advance(self.total.tally.samples, self.expected_samples());
        if self.meets_target() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    pub(super) fn counts(&self) -> (u64, u64) {
        self.total.counts(self.problem.undefined())
    }

    fn meets_target(&self) -> bool {
        let (failures, count) = self.counts();
        self.settings
            .cov
            .is_some_and(|cov| failures >= FEWEST_FAILURES && binomial_cov(failures, count) <= cov)
    }

    fn expected_samples(&self) -> u64 {
        let ((failures, count), drawn) = (self.counts(), self.total.tally.samples);
        let factor = self.settings.cov.map_or(f64::INFINITY, |cov| {
            (binomial_cov(failures, count) / cov).powi(2)
        });
        ((drawn as f64 * factor) as u64).clamp(drawn, self.settings.samples)
    }

    fn dropped(&self) -> f64 {
        self.total.tally.invalid as f64 / self.total.tally.samples as f64
    }

    pub(super) fn undefined(&self) -> f64 {
        let tally = &self.total.tally;
        tally.undefined as f64 / (tally.samples - tally.invalid) as f64
    }

    pub(super) fn undefined_count(&self) -> u64 {
        self.total.tally.undefined
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.total.evaluations
    }

    /// The first undefined point, drawn again.
    pub(super) fn undefined_point(&self) -> Option<Vec<f64>> {
        let (batch, place) = self.total.first_undefined?;
        let mut row = vec![0.0; place + 1];
        let redraw = |mut stream: Stream| {
            stream.normals(&mut row);
            row[place]
        };
        let streams = streams(self.problem, self.settings.seed, self.purpose, batch);
        Some(streams.into_iter().map(redraw).collect())
    }

    /// Undefined points do not matter if they are within 1% of the failures, or a quarter of
    /// their standard error.
    fn check_undefined(&self, warnings: &mut Vec<String>) -> Result<()> {
        if let Some(u) = self.undefined_point() {
            let failures = self.total.tally.failures as f64;
            let matters =
                self.undefined_count() as f64 > (0.01 * failures).max(0.25 * failures.sqrt());
            warnings.push(undefined_warning(
                self.problem,
                self.undefined(),
                matters,
                &u,
            )?);
        }
        Ok(())
    }

    pub(crate) fn estimate(&self) -> Result<Estimate> {
        let mut warnings = Vec::new();
        self.check_undefined(&mut warnings)?;
        let (tally, (failures, count)) = (&self.total.tally, self.counts());
        if count == 0 {
            return Err(nothing_valid(tally.samples));
        }
        let mut interval = binomial_interval(failures, count);
        if self.problem.undefined() == Undefined::Check && tally.undefined > 0 {
            interval.0 = binomial_interval(tally.failures, count).0;
        }
        let (pf, cov) = (
            failures as f64 / count as f64,
            binomial_cov(failures, count),
        );
        let converged = self.settings.cov.is_none() || self.meets_target();
        warnings.extend(dropped_warning(self.dropped()));
        if failures == 0 {
            warnings.push(format!(
                "None of the {count} points failed. That shows only that pf is below about {}.",
                Short(interval.1, 2)
            ));
        } else if !converged {
            warnings.push(missed_target(cov));
        } else if failures < FEWEST_FAILURES && failures < count {
            warnings.push(format!(
                "Only {failures} of the points failed, so go by the interval rather than pf."
            ));
        }
        Ok(Estimate {
            pf,
            beta: normal::isf(pf),
            interval,
            cov,
            converged,
            seed: self.settings.seed,
            samples: tally.samples,
            failures,
            dropped: self.dropped(),
            undefined: self.undefined(),
            margin: tally.margin(self.scale),
            evaluations: self.total.evaluations,
            warnings,
        })
    }
}
