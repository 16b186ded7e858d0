//! Plain Monte Carlo: draw points, and count the failures.

#[cfg(feature = "python")]
pub(crate) mod distributed;

use std::ops::{ControlFlow, Range};

use super::conclusion::{
    dropped_warning, few_failures_warning, missed_target, nothing_valid, undefined_warning,
};
use super::driver::{self, Schedule};
use super::estimate::Settings;
use super::margin::{Scale, Tally};
use super::{Estimate, Failures, SamplingOptions};
use crate::error::Result;
use crate::math::{beta, normal};
use crate::model::{Evaluator, Problem, Undefined, is_undefined};
use crate::monitor::{Monitor, stop_if};
use crate::random::{Purpose, Sample, Stream};
use crate::text::Short;

/// A cov estimated from fewer failures is no ground to stop on.
pub(super) const FEWEST_FAILURES: u64 = 10;

/// Estimates the failure probability by plain sampling, with an exact binomial interval.
///
/// With neither `samples` nor `cov` it draws a million points, or 100,000 of a costly limit state.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) if the margin is undefined at enough points to matter, unless the problem
/// says what they count as.
pub fn monte_carlo(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    let monitor = Monitor::new(options.progress.as_ref());
    let settings = options.settings(problem)?;
    PlainSample::draw(problem, settings, Purpose::MonteCarlo, &monitor)?.estimate(settings.cov)
}

/// What one or more consecutive batches gave.
struct Part {
    tally: Tally,
    evaluations: u64,
    /// The batch and place of the first undefined point.
    first_undefined: Option<(u64, usize)>,
    /// The batch and place of the first failures, if they are wanted.
    failed: Vec<(u64, usize)>,
}

impl Part {
    fn new(batch: u64, margins: &[f64], evaluations: u64, scale: Scale) -> Self {
        let tally = Tally::new(margins, scale);
        let place = (tally.undefined > 0).then(|| margins.iter().position(|&g| is_undefined(g)));
        Self {
            tally,
            evaluations,
            first_undefined: place.flatten().map(|place| (batch, place)),
            failed: Vec::new(),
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
pub(super) fn streams(problem: &Problem, seed: u64, purpose: Purpose, batch: u64) -> Vec<Stream> {
    problem
        .active()
        .iter()
        .map(|&variable| Stream::new(seed, purpose.path(batch, variable as u64)))
        .collect()
}

/// The numbered batches of one plain sample.
#[derive(Clone, Copy)]
struct Batches<'a> {
    problem: &'a Problem,
    settings: Settings,
    purpose: Purpose,
    monitor: &'a Monitor,
    /// How many failures to remember.
    room: usize,
}

impl<'a> Batches<'a> {
    fn evaluator(self) -> Evaluator<'a> {
        Evaluator::new(self.problem, self.problem.space(), self.monitor)
    }

    fn streams(self, batch: u64) -> Vec<Stream> {
        streams(self.problem, self.settings.seed, self.purpose, batch)
    }

    /// Evaluates a batch into `margins`, and returns the evaluations it took.
    fn fill(self, evaluator: &mut Evaluator, batch: u64, margins: &mut Vec<f64>) -> Result<u64> {
        margins.resize(Schedule(self.settings.samples).size(batch), 0.0);
        evaluator.draw(&mut self.streams(batch), margins)?;
        Ok(std::mem::take(&mut evaluator.evaluations))
    }

    fn part(self, batch: u64, margins: &[f64], evaluations: u64, scale: Scale) -> Part {
        let policy = self.problem.undefined();
        let places = (0..margins.len()).filter(|&place| policy.fails(margins[place]));
        Part {
            failed: places.take(self.room).map(|place| (batch, place)).collect(),
            ..Part::new(batch, margins, evaluations, scale)
        }
    }

    /// Draws the whole sample.
    fn draw(self) -> Result<PlainSample<'a>> {
        let mut sample = self.begin()?;
        if !sample.meets(self.settings.cov) {
            let others = 1..Schedule(self.settings.samples).batches();
            self.tally(sample.scale, others, |part| sample.absorb(&part))?;
        }
        Ok(sample)
    }

    /// Draws the first batch, which sets the histogram's bins for all the others.
    fn begin(self) -> Result<PlainSample<'a>> {
        self.monitor.advance(0, self.settings.samples);
        let mut margins = Vec::new();
        let evaluations = self.fill(&mut self.evaluator(), 0, &mut margins)?;
        let scale = Scale::around(&margins);
        Ok(PlainSample {
            batches: self,
            scale,
            total: self.part(0, &margins, evaluations, scale),
        })
    }

    /// Tallies these batches, and hands them to `merge` in order until it breaks.
    fn tally(
        self,
        scale: Scale,
        numbers: Range<u64>,
        merge: impl FnMut(Part) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let new_worker = || {
            let (mut evaluator, mut margins) = (self.evaluator(), Vec::new());
            move |batch| {
                let evaluations = self.fill(&mut evaluator, batch, &mut margins)?;
                Ok(self.part(batch, &margins, evaluations, scale))
            }
        };
        let threads = self.settings.threads;
        driver::run(numbers, threads, self.monitor, new_worker, merge)
    }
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
    batches: Batches<'a>,
    scale: Scale,
    total: Part,
}

impl<'a> PlainSample<'a> {
    pub(crate) fn draw(
        problem: &'a Problem,
        settings: Settings,
        purpose: Purpose,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let batches = Batches {
            problem,
            settings,
            purpose,
            monitor,
            room: 0,
        };
        batches.draw()
    }

    /// The sample of [`monte_carlo`], and its first failing points.
    pub(crate) fn with_failures(
        problem: &'a Problem,
        settings: Settings,
        monitor: &'a Monitor,
    ) -> Result<(Self, Failures)> {
        let dimension = problem.active().len();
        let batches = Batches {
            problem,
            settings,
            purpose: Purpose::MonteCarlo,
            monitor,
            room: Failures::room(dimension),
        };
        let (sample, mut failures) = (batches.draw()?, Failures::default());
        for failed in sample.total.failed.chunk_by(|a, b| a.0 == b.0) {
            let (batch, last) = failed[failed.len() - 1];
            let (mut row, mut u) = (vec![0.0; last + 1], Vec::new());
            for mut stream in batches.streams(batch) {
                stream.normals(&mut row);
                u.extend(failed.iter().map(|&(_, place)| row[place]));
            }
            let count = failed.len();
            failures.add(Failures::new(Sample { u, count }, vec![1.0; count]));
        }
        Ok((sample, failures))
    }

    /// Adds the next batch, and breaks if that meets the target.
    fn absorb(&mut self, part: &Part) -> ControlFlow<()> {
        self.total.add(part);
        let room = self.batches.room - self.total.failed.len();
        self.total.failed.extend(part.failed.iter().take(room));
        let (settings, (failures, count)) = (self.batches.settings, self.counts());
        let excess = |cov: f64| (binomial_cov(failures, count) / cov).powi(2);
        let drawn = self.samples();
        let expected = (drawn as f64 * settings.cov.map_or(f64::INFINITY, excess)) as u64;
        let expected = expected.clamp(drawn, settings.samples);
        self.batches.monitor.advance(drawn, expected);
        stop_if(self.meets(settings.cov))
    }

    pub(crate) fn samples(&self) -> u64 {
        self.total.tally.samples
    }

    pub(super) fn counts(&self) -> (u64, u64) {
        self.total.counts(self.batches.problem.undefined())
    }

    fn meets(&self, target: Option<f64>) -> bool {
        let (failures, count) = self.counts();
        target
            .is_some_and(|cov| failures >= FEWEST_FAILURES && binomial_cov(failures, count) <= cov)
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

    pub(crate) fn evaluations(&self) -> u64 {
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
        Some(
            self.batches
                .streams(batch)
                .into_iter()
                .map(redraw)
                .collect(),
        )
    }

    /// Undefined points do not matter if they are within 1% of the failures, or a quarter of
    /// their standard error.
    fn check_undefined(&self, warnings: &mut Vec<String>) -> Result<()> {
        if let Some(u) = self.undefined_point() {
            let failures = self.total.tally.failures as f64;
            let matters =
                self.undefined_count() as f64 > (0.01 * failures).max(0.25 * failures.sqrt());
            let (problem, share) = (self.batches.problem, self.undefined());
            warnings.push(undefined_warning(problem, share, matters, &u)?);
        }
        Ok(())
    }

    /// The margin's mean, deviation and skew.
    pub(crate) fn moments(&self, warnings: &mut Vec<String>) -> Result<[f64; 3]> {
        self.check_undefined(warnings)?;
        warnings.extend(dropped_warning(self.dropped()));
        let count = self.total.tally.undefined + self.total.tally.infinite;
        if count > 0 {
            warnings.push(format!(
                "The moments leave out {count} points where the margin is NaN or infinite."
            ));
        }
        let margin = self.total.tally.margin(self.scale);
        Ok(margin.map_or([f64::NAN; 3], |m| [m.mean, m.std, m.skew]))
    }

    /// It counts as converged if it reaches `target`, which may be looser than the run's aim.
    pub(crate) fn estimate(&self, target: Option<f64>) -> Result<Estimate> {
        let mut warnings = Vec::new();
        self.check_undefined(&mut warnings)?;
        let (tally, (failures, count)) = (&self.total.tally, self.counts());
        if count == 0 {
            return Err(nothing_valid(tally.samples));
        }
        let mut interval = binomial_interval(failures, count);
        if self.batches.problem.undefined() == Undefined::Check && tally.undefined > 0 {
            interval.0 = binomial_interval(tally.failures, count).0;
        }
        let (pf, cov) = (
            failures as f64 / count as f64,
            binomial_cov(failures, count),
        );
        let converged = target.is_none() || self.meets(target);
        warnings.extend(dropped_warning(self.dropped()));
        if failures == 0 {
            warnings.push(format!(
                "None of the {count} points failed. That shows only that pf is below about {}.",
                Short(interval.1, 2)
            ));
        } else if failures == count {
            warnings.push(format!(
                "All of the {count} points failed. That shows only that 1 - pf is below about {}.",
                Short(1.0 - interval.0, 2)
            ));
        } else if let Some(target) = target.filter(|_| !converged) {
            warnings.push(missed_target(cov, target));
        } else {
            warnings.extend(few_failures_warning(failures, count));
        }
        Ok(Estimate {
            pf,
            beta: normal::isf(pf),
            interval,
            cov,
            converged,
            seed: self.batches.settings.seed,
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
