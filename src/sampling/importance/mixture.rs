//! A weighted sum of normal densities to draw from.

use std::ops::Range;

use super::gaussian::Gaussian;
use crate::math::vector::{self, vectorized};
use crate::random::Stream;
use crate::random::sample::Sample;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mixture {
    /// Each density with its probability.
    parts: Vec<(f64, Gaussian)>,
}

/// What a mixture makes of some points.
pub(crate) struct Weights {
    /// The logarithm of the standard density over the mixture's.
    pub(crate) logs: Vec<f64>,
    /// For each part and point, its term of the density, in proportion to the others at that point.
    terms: Vec<f64>,
    totals: Vec<f64>,
}

impl Weights {
    /// For each point, the probability that one of these parts drew it.
    pub(crate) fn responsibility(&self, parts: Range<usize>) -> Vec<f64> {
        let count = self.logs.len();
        let mut shares = vec![0.0; count];
        parts.for_each(|part| add(&mut shares, &self.terms[part * count..][..count]));
        shares
            .iter_mut()
            .zip(&self.totals)
            .for_each(|(share, total)| *share /= total);
        shares
    }
}

impl Mixture {
    /// The weights need not sum to 1.
    pub(crate) fn new(mut parts: Vec<(f64, Gaussian)>) -> Self {
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        parts.iter_mut().for_each(|(weight, _)| *weight /= total);
        Self { parts }
    }

    /// Each of the mixtures with an equal share.
    pub(super) fn join(mixtures: Vec<Self>) -> Self {
        Self::new(
            mixtures
                .into_iter()
                .flat_map(|mixture| mixture.parts)
                .collect(),
        )
    }

    /// Each of the mixtures with a share. The shares need not sum to 1.
    #[cfg(feature = "python")]
    pub(crate) fn blend(mixtures: Vec<(f64, Self)>) -> Self {
        let scaled = |(share, mixture): (f64, Self)| {
            (mixture.parts.into_iter()).map(move |(weight, part)| (share * weight, part))
        };
        Self::new(mixtures.into_iter().flat_map(scaled).collect())
    }

    /// Fills `sample` with `count` draws, and returns where each part's draws end.
    ///
    /// Each part gets its share of the draws, rounded at random without bias. That is never less
    /// precise than picking a part for each draw, which the error estimates assume.
    pub(crate) fn draw(
        &self,
        stream: &mut Stream,
        count: usize,
        sample: &mut Sample,
    ) -> Vec<usize> {
        self.draw_in_order(stream, count, sample, false)
    }

    /// As [`Self::draw`]; if `is_stratified`, each part's draws rise evenly along its mean.
    pub(super) fn draw_in_order(
        &self,
        stream: &mut Stream,
        count: usize,
        sample: &mut Sample,
        is_stratified: bool,
    ) -> Vec<usize> {
        sample.resize(self.parts[0].1.mean.len(), count);
        let mut reached = [0.0];
        stream.uniforms(&mut reached);
        stream.normals(&mut sample.u);
        let (mut ends, mut start) = (Vec::with_capacity(self.parts.len()), 0);
        for (number, (weight, gaussian)) in self.parts.iter().enumerate() {
            reached[0] += weight * count as f64;
            let end = if number + 1 == self.parts.len() {
                count
            } else {
                (reached[0] as usize).min(count)
            };
            if is_stratified {
                gaussian.stratify(stream, sample, start..end);
            }
            gaussian.shape(sample, start..end);
            ends.push(end);
            start = end;
        }
        ends
    }

    /// The `logs` of [`Self::weigh`] for a long sample, in pieces that stay in the cache.
    #[cfg(feature = "python")]
    pub(crate) fn log_weights(&self, sample: &Sample) -> Vec<f64> {
        let (mut piece, mut logs) = (Sample::default(), Vec::with_capacity(sample.count));
        for start in (0..sample.count).step_by(crate::formula::BLOCK) {
            piece.count = crate::formula::BLOCK.min(sample.count - start);
            piece.u.clear();
            (sample.axes()).for_each(|axis| piece.u.extend(&axis[start..start + piece.count]));
            logs.extend(self.weigh(&piece).logs);
        }
        logs
    }

    pub(crate) fn weigh(&self, sample: &Sample) -> Weights {
        let (count, squares) = (sample.count, sample.squares());
        let mut terms = vec![0.0; self.parts.len() * count];
        let mut largest = vec![f64::MIN; count];
        for ((weight, gaussian), terms) in
            self.parts.iter().zip(terms.chunks_exact_mut(count.max(1)))
        {
            gaussian.log_ratio(sample, &squares, weight.ln(), terms);
            raise(&mut largest, terms);
        }
        let (mut totals, mut logs) = (vec![0.0; count], squares);
        for terms in terms.chunks_exact_mut(count.max(1)) {
            relative(terms, &largest, &mut logs);
            vector::exp(&logs, terms);
            add(&mut totals, terms);
        }
        vector::log(&totals, &mut logs);
        logs.iter_mut()
            .zip(largest)
            .for_each(|(log, largest)| *log = -*log - largest);
        Weights {
            logs,
            terms,
            totals,
        }
    }
}

vectorized! {
    pub(super) fn raise(largest: &mut [f64], values: &[f64]) {
        for (largest, &value) in largest.iter_mut().zip(values) {
            *largest = if value > *largest { value } else { *largest };
        }
    }
}

vectorized! {
    /// `values - largest`, but not so low that the exponential underflows, which is slow.
    fn relative(values: &[f64], largest: &[f64], out: &mut [f64]) {
        for ((out, value), largest) in out.iter_mut().zip(values).zip(largest) {
            *out = if value - largest > -200.0 { value - largest } else { -200.0 };
        }
    }
}

vectorized! {
    fn add(sums: &mut [f64], values: &[f64]) {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
}
