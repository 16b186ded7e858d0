//! Evaluating samples within a budget.

use super::tuning::{FARTHEST, OUT_OF_REACH};
use crate::error::Result;
use crate::math::normal;
use crate::math::vector::vectorized;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::{Purpose, Sample, Stream};

/// The logarithm of a factor on the standard density, at each of some points.
pub(super) type Tilt<'a> = &'a (dyn Fn(&Sample) -> Result<Vec<f64>> + Sync);

pub(super) struct BudgetedEvaluator<'a> {
    pub(super) evaluator: Evaluator<'a>,
    /// A caller's function sees each coordinate cut off at this size. Values that are too rare to
    /// matter could still make it raise an error.
    pub(super) reach: f64,
    pub(super) margins: Vec<f64>,
    /// If given, regions are fitted to the density under it.
    pub(super) tilt: Option<Tilt<'a>>,
    clamped: Vec<f64>,
    pub(super) seed: u64,
    streams: u64,
}

impl<'a> BudgetedEvaluator<'a> {
    pub(super) fn new(problem: &'a Problem, monitor: &'a Monitor, seed: u64, reach: f64) -> Self {
        Self {
            evaluator: Evaluator::new(problem, problem.space(), monitor),
            reach,
            margins: Vec::new(),
            tilt: None,
            clamped: Vec::new(),
            seed,
            streams: 0,
        }
    }

    /// Another like it, for a worker thread. It has no budget of its own.
    pub(super) fn twin(&self) -> Self {
        let evaluator = &self.evaluator;
        Self::new(evaluator.problem, evaluator.monitor, self.seed, self.reach)
    }

    /// A stream that has not been used yet.
    pub(super) fn stream(&mut self) -> Stream {
        self.streams += 1;
        Stream::new(self.seed, Purpose::RegionSearch.path(self.streams, 0))
    }

    /// The evaluations that the budget still allows.
    pub(super) fn left(&self) -> usize {
        let evaluator = &self.evaluator;
        usize::try_from(evaluator.limit.saturating_sub(evaluator.evaluations)).unwrap_or(usize::MAX)
    }

    /// Sets the reach for a probability of about `pf`.
    pub(super) fn expect(&mut self, pf: f64) {
        self.reach = normal::isf(OUT_OF_REACH * pf.min(1.0) / self.evaluator.dimension() as f64)
            .min(FARTHEST);
    }

    /// How many points to draw and evaluate at once.
    pub(super) fn block(&self) -> usize {
        let (values, most) = match self.evaluator.has_exact_derivatives() {
            true => (1 << 15, 1024),
            false => (1 << 18, 4096),
        };
        (values / self.evaluator.dimension()).clamp(256, most)
    }

    /// Evaluates the sample into `margins`, and returns the places of the points that fail.
    pub(super) fn failures(&mut self, sample: &Sample) -> Result<Vec<usize>> {
        self.margins.resize(sample.count, 0.0);
        if self.evaluator.has_exact_derivatives() {
            self.evaluator.values(&sample.u, &mut self.margins)?;
        } else {
            self.clamped.clear();
            self.clamped
                .extend(sample.u.iter().map(|u| u.clamp(-self.reach, self.reach)));
            self.evaluator.values(&self.clamped, &mut self.margins)?;
        }
        Ok(self.failing())
    }

    /// The places in `margins` of the points that fail.
    pub(super) fn failing(&self) -> Vec<usize> {
        let (policy, mut places) = (self.evaluator.problem.undefined(), Vec::new());
        for (word, mut bits) in not_positive(&self.margins).into_iter().enumerate() {
            while bits != 0 {
                let place = 64 * word + bits.trailing_zeros() as usize;
                places.extend(policy.fails(self.margins[place]).then_some(place));
                bits &= bits - 1;
            }
        }
        places
    }
}

vectorized! {
    /// A bit for each value that may be a failure. A branch for each would often be mispredicted.
    fn not_positive(values: &[f64]) -> Vec<u64> {
        #[inline(always)]
        fn bits(values: &[f64]) -> u64 {
            let bit = |(i, value): (usize, &f64)| u64::from(*value <= 0.0 || value.is_nan()) << i;
            values.iter().enumerate().map(bit).fold(0, |word, bit| word | bit)
        }
        let (groups, rest) = values.as_chunks::<64>();
        let mut words = vec![bits(rest); groups.len() + 1];
        for (word, group) in words.iter_mut().zip(groups) {
            *word = bits(group);
        }
        words
    }
}
