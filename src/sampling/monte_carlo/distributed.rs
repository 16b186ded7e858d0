//! Plain Monte Carlo whose batches other processes tally.
//!
//! Each batch travels by itself, since sums that were merged in another order would round
//! differently.

use std::ops::{ControlFlow, Range};

use super::{Batches, Part};
use crate::error::{Result, refuse};
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::random::Purpose;
use crate::sampling::driver::Schedule;
use crate::sampling::margin::{Scale, Tally};
use crate::sampling::{Estimate, SamplingOptions};

/// What all batches of a run share: its samples, its seed, and the middle and width of its bins.
pub(crate) type Run = (u64, u64, f64, f64);

const WORDS: usize = 3 + Tally::WORDS;
/// Stands for the batch of the first undefined point if there is none.
const NONE: u64 = u64::MAX;

impl Part {
    fn write(&self, bytes: &mut Vec<u8>) {
        let (batch, place) = self.first_undefined.unwrap_or((NONE, 0));
        let own = [self.evaluations, batch, place as u64];
        let words = own.into_iter().chain(self.tally.words());
        bytes.extend(words.flat_map(u64::to_le_bytes));
    }

    fn read(bytes: &[[u8; 8]; WORDS]) -> Self {
        let [evaluations, batch, place, tally @ ..] = bytes.map(u64::from_le_bytes);
        Self {
            tally: Tally::from_words(tally),
            evaluations,
            first_undefined: (batch != NONE).then_some((batch, place as usize)),
            failed: Vec::new(),
        }
    }
}

impl<'a> Batches<'a> {
    fn new(problem: &'a Problem, options: &SamplingOptions, monitor: &'a Monitor) -> Result<Self> {
        Ok(Self {
            problem,
            settings: options.settings(problem)?,
            purpose: Purpose::MonteCarlo,
            monitor,
            room: 0,
        })
    }
}

/// Appends the tallies of `batches` to `bytes`. Those before an error are kept, since the run may
/// reach its target among them.
pub(crate) fn write_tallies(
    problem: &Problem,
    (samples, seed, middle, width): Run,
    batches: Range<u64>,
    threads: usize,
    monitor: &Monitor,
    bytes: &mut Vec<u8>,
) -> Result<()> {
    let options = SamplingOptions {
        samples: Some(samples),
        seed: Some(seed),
        threads: Some(threads),
        ..SamplingOptions::default()
    };
    Batches::new(problem, &options, monitor)?.tally(Scale { middle, width }, batches, |part| {
        part.write(bytes);
        ControlFlow::Continue(())
    })
}

/// As [`monte_carlo`](super::monte_carlo), but all batches after the first come from `order`, in
/// sequence, as [`write_tallies`] wrote them.
pub(crate) fn merge_tallies<Tallies: FnMut() -> Result<Vec<u8>>>(
    problem: &Problem,
    options: &SamplingOptions,
    order: impl FnOnce(Run, Range<u64>) -> Result<Tallies>,
) -> Result<Estimate> {
    let monitor = Monitor::new(options.progress.as_ref());
    let mut sample = Batches::new(problem, options, &monitor)?.begin()?;
    let settings = sample.batches.settings;
    let (samples, Scale { middle, width }) = (settings.samples, sample.scale);
    let batches = 1..Schedule(samples).batches();
    let mut next = order((samples, settings.seed, middle, width), batches)?;
    while !sample.meets(settings.cov) && sample.samples() < samples {
        let bytes = next()?;
        let (parts, _) = bytes.as_chunks::<8>().0.as_chunks::<WORDS>();
        if parts.len() * WORDS * 8 != bytes.len() {
            refuse!("a worker sent damaged tallies; give all workers the same build of fractile");
        }
        for part in parts {
            if sample.absorb(&Part::read(part)).is_break() {
                break;
            }
        }
        monitor.check()?;
    }
    sample.estimate(settings.cov)
}
