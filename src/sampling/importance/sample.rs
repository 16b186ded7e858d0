//! Many points in standard space, stored axis by axis.

use crate::math::vector::vectorized;

#[derive(Clone, Debug, Default)]
pub(super) struct Sample {
    /// Coordinate `k` of point `i` is `u[k * count + i]`.
    pub(super) u: Vec<f64>,
    pub(super) count: usize,
}

impl Sample {
    pub(super) fn resize(&mut self, dimension: usize, count: usize) {
        self.u.resize(dimension * count, 0.0);
        self.count = count;
    }

    pub(super) fn of_points(points: &[Vec<f64>]) -> Self {
        let dimension = points.first().map_or(0, Vec::len);
        let u = (0..dimension).flat_map(|axis| points.iter().map(move |point| point[axis]));
        Self {
            u: u.collect(),
            count: points.len(),
        }
    }

    /// The samples one after the other.
    pub(super) fn join(samples: &[Self], dimension: usize) -> Self {
        let count = samples.iter().map(|sample| sample.count).sum();
        let mut u = Vec::with_capacity(dimension * count);
        for axis in 0..dimension {
            samples.iter().for_each(|sample| {
                u.extend_from_slice(&sample.u[axis * sample.count..][..sample.count])
            });
        }
        Self { u, count }
    }

    pub(super) fn axes(&self) -> impl Iterator<Item = &[f64]> {
        self.u.chunks_exact(self.count.max(1))
    }

    pub(super) fn point(&self, i: usize) -> Vec<f64> {
        self.axes().map(|axis| axis[i]).collect()
    }

    pub(super) fn select(&self, chosen: &[usize]) -> Self {
        let mut u = Vec::with_capacity(self.u.len() / self.count.max(1) * chosen.len());
        self.axes()
            .for_each(|axis| u.extend(chosen.iter().map(|&i| axis[i])));
        Self {
            u,
            count: chosen.len(),
        }
    }

    /// Each point's squared distance from the origin.
    pub(super) fn squares(&self) -> Vec<f64> {
        let mut squares = vec![0.0; self.count];
        self.axes()
            .for_each(|axis| add_squares(&mut squares, 1.0, axis, 0.0));
        squares
    }
}

vectorized! {
    /// `out += factor * (values - centre)²`
    pub(super) fn add_squares(out: &mut [f64], factor: f64, values: &[f64], centre: f64) {
        for (out, value) in out.iter_mut().zip(values) {
            *out += factor * (value - centre) * (value - centre);
        }
    }
}

vectorized! {
    /// Adds to `out` the points' products with `direction`. Axis `k` starts at `u[k * stride]`.
    pub(super) fn add_projection(out: &mut [f64], direction: &[f64], u: &[f64], stride: usize) {
        for (axis, &weight) in direction.iter().enumerate().filter(|&(_, &weight)| weight != 0.0) {
            for (out, u) in out.iter_mut().zip(&u[axis * stride..]) {
                *out += weight * u;
            }
        }
    }
}

vectorized! {
    /// The dot product of long slices.
    pub(super) fn inner(a: &[f64], b: &[f64]) -> f64 {
        let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
        let mut sums = [0.0; 16];
        for (a, b) in a_groups.iter().zip(b_groups) {
            (0..16).for_each(|lane| sums[lane] += a[lane] * b[lane]);
        }
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    }
}
