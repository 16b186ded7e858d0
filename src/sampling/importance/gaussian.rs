//! A normal density with its own deviation along a few axes, and a common one across them.

use std::ops::Range;

use crate::math::linear::{add_scaled, dot, normalize, scaled};
use crate::random::Stream;
use crate::random::sample::{Sample, Square, add_multiple, add_projection, add_quadratic, stretch};
use crate::sampling::stratified::place_in_strata;

#[derive(Clone, Debug)]
pub(crate) struct Gaussian {
    pub(crate) mean: Vec<f64>,
    /// Orthogonal unit vectors, each with the deviation along it.
    pub(super) axes: Vec<(Vec<f64>, f64)>,
    /// The deviation in all other directions.
    pub(super) spread: f64,
}

impl Gaussian {
    pub(crate) fn round(mean: Vec<f64>, spread: f64) -> Self {
        Self {
            mean,
            axes: Vec::new(),
            spread,
        }
    }

    fn rest(&self) -> usize {
        self.mean.len() - self.axes.len()
    }

    /// The logarithm of the product of the deviations.
    pub(crate) fn log_volume(&self) -> f64 {
        self.axes
            .iter()
            .map(|(_, deviation)| deviation.ln())
            .sum::<f64>()
            + self.rest() as f64 * self.spread.ln()
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.axes
            .iter_mut()
            .for_each(|(_, deviation)| *deviation *= factor);
        self.spread *= factor;
    }

    /// A wider companion. A fitted density is often narrower than the standard one, and alone it
    /// would give weights of infinite variance.
    pub(super) fn loose(&self) -> Self {
        let (own, rest) = (self.axes.len().max(1) as f64, self.rest().max(1) as f64);
        let widen = |(axis, deviation): &(Vec<f64>, f64)| {
            (
                axis.clone(),
                (deviation * (1.0 + 0.5 / own.sqrt())).max(1.0),
            )
        };
        // Among many directions, a small change of deviation already moves all the mass.
        let spread = self.spread * (1.0 + 0.5 / rest.sqrt());
        Self {
            mean: self.mean.clone(),
            axes: self.axes.iter().map(widen).collect(),
            spread: if rest > 10.0 { spread } else { spread.max(1.0) },
        }
    }

    /// The squared distance of `u` from the mean, in deviations.
    pub(crate) fn distance_squared(&self, u: &[f64]) -> f64 {
        let offset: Vec<f64> = u.iter().zip(&self.mean).map(|(u, mean)| u - mean).collect();
        let common = self.spread.powi(-2);
        let own = |(axis, deviation): &(Vec<f64>, f64)| {
            dot(axis, &offset).powi(2) * (deviation.powi(-2) - common)
        };
        dot(&offset, &offset) * common + self.axes.iter().map(own).sum::<f64>()
    }

    /// Moves standard normal points so that their draws lie in rising, equally likely strata along
    /// the mean. The weight and the outcome of a draw vary most in that direction.
    pub(super) fn stratify(&self, stream: &mut Stream, sample: &mut Sample, points: Range<usize>) {
        let mut direction = scaled(&self.mean, self.spread);
        for (axis, deviation) in &self.axes {
            let stretch = (deviation - self.spread) * dot(axis, &self.mean);
            add_scaled(&mut direction, stretch, axis);
        }
        if points.is_empty() || normalize(&mut direction).is_none() {
            return;
        }
        let (stride, count) = (sample.count, points.len());
        let (u, mut moves) = (&mut sample.u[points.start..], vec![0.0; count]);
        stream.uniforms(&mut moves);
        place_in_strata(&mut moves, count as u64, |index| index as u64);
        add_projection(&mut moves, &scaled(&direction, -1.0), u, stride);
        for (k, &part) in direction.iter().enumerate() {
            add_multiple(&mut u[k * stride..][..count], part, &moves);
        }
    }

    /// Turns standard normal points of a sample into draws from this density.
    pub(crate) fn shape(&self, sample: &mut Sample, points: Range<usize>) {
        let (stride, count) = (sample.count, points.len());
        if count == 0 {
            return;
        }
        let u = &mut sample.u[points.start..];
        let mut along = vec![0.0; self.axes.len() * count];
        for ((axis, deviation), along) in self.axes.iter().zip(along.chunks_exact_mut(count)) {
            add_projection(along, &scaled(axis, deviation - self.spread), u, stride);
        }
        let mut weights = vec![0.0; self.axes.len()];
        for (k, &mean) in self.mean.iter().enumerate() {
            let row = &mut u[k * stride..][..count];
            stretch(row, self.spread, mean);
            weights
                .iter_mut()
                .zip(&self.axes)
                .for_each(|(weight, (axis, _))| *weight = axis[k]);
            add_projection(row, &weights, &along, count);
        }
    }

    /// Writes `shift` plus the logarithm of this density over the standard one.
    /// `squares` holds the points' squared lengths.
    pub(super) fn log_ratio(&self, sample: &Sample, squares: &[f64], shift: f64, out: &mut [f64]) {
        let common = self.spread.powi(-2);
        out.copy_from_slice(squares);
        stretch(
            out,
            0.5 * (1.0 - common),
            shift - self.log_volume() - 0.5 * common * dot(&self.mean, &self.mean),
        );
        let bends: Vec<Square> = (self.axes.iter())
            .map(|(direction, deviation)| Square {
                factor: 0.5 * (common - deviation.powi(-2)),
                direction,
                centre: dot(direction, &self.mean),
            })
            .collect();
        add_quadratic(out, &scaled(&self.mean, common), &bends, sample);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Draws weighted by the standard density over this one must have its moments.
    #[test]
    fn draws_and_density_belong_together() {
        let gaussian = Gaussian {
            mean: vec![0.5, -0.3, 0.2],
            axes: vec![(vec![0.6, 0.8, 0.0], 0.9)],
            spread: 1.4,
        };
        let count = 400_000;
        let mut sample = Sample {
            u: vec![0.0; 3 * count],
            count,
        };
        let mut stream = Stream::new(1, [0; 3]);
        stream.normals(&mut sample.u);
        gaussian.stratify(&mut stream, &mut sample, count / 2..count);
        gaussian.shape(&mut sample, 0..count);
        let (squares, mut ratios) = (sample.squares(), vec![0.0; count]);
        gaussian.log_ratio(&sample, &squares, 0.0, &mut ratios);
        let mean = |values: &[f64]| {
            values
                .iter()
                .zip(&ratios)
                .map(|(v, r)| v * (-r).exp())
                .sum::<f64>()
                / count as f64
        };
        assert!((mean(&vec![1.0; count]) - 1.0).abs() < 0.01);
        assert!((mean(&squares) - 3.0).abs() < 0.03);
        assert!(sample.axes().all(|axis| mean(axis).abs() < 0.01));
    }
}
