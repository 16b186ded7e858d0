//! Many points in standard space, stored axis by axis.

use super::Stream;
use crate::math::vector::vectorized;

/// How far points on a ray lie off it, to miss the poles and ties that lie exactly on an axis.
pub(crate) const RAY_SCATTER: f64 = 1e-3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    /// Coordinate `k` of point `i` is `u[k * count + i]`.
    pub(crate) u: Vec<f64>,
    pub(crate) count: usize,
}

impl Sample {
    pub(crate) fn resize(&mut self, dimension: usize, count: usize) {
        self.u.resize(dimension * count, 0.0);
        self.count = count;
    }

    /// Fills it with standard normal points.
    pub(crate) fn draw(&mut self, stream: &mut Stream, dimension: usize, count: usize) {
        self.resize(dimension, count);
        stream.normals(&mut self.u);
    }

    /// Moves the first `count` points of a fresh draw to the ray and radius that `place` gives,
    /// shrunk to a `scatter` across the ray, and along it too if `is_blurred`. Rays `2k` and
    /// `2k + 1` run both ways along axis `k`; the two after the last axis run along the diagonal.
    pub(crate) fn put_on_rays(
        &mut self,
        count: usize,
        scatter: f64,
        is_blurred: bool,
        place: impl Fn(usize) -> (usize, f64),
    ) {
        let stride = self.count.max(1);
        let dimension = self.u.len() / stride;
        for axis in self.u.chunks_exact_mut(stride) {
            stretch(&mut axis[..count], scatter, 0.0);
        }
        for i in 0..count {
            let (ray, radius) = place(i);
            let radius = if ray % 2 == 0 { radius } else { -radius };
            let (axes, each) = match ray / 2 {
                axis if axis < dimension => (axis..axis + 1, radius),
                _ => (0..dimension, radius / (dimension as f64).sqrt().min(2.0)),
            };
            for axis in axes {
                let u = &mut self.u[axis * stride + i];
                *u = if is_blurred { *u + each } else { each };
            }
        }
    }

    pub(crate) fn of_points(points: &[Vec<f64>]) -> Self {
        let dimension = points.first().map_or(0, Vec::len);
        let u = (0..dimension).flat_map(|axis| points.iter().map(move |point| point[axis]));
        Self {
            u: u.collect(),
            count: points.len(),
        }
    }

    /// The samples one after the other.
    pub(crate) fn join(samples: &[Self], dimension: usize) -> Self {
        let count = samples.iter().map(|sample| sample.count).sum();
        let mut u = Vec::with_capacity(dimension * count);
        for axis in 0..dimension {
            samples.iter().for_each(|sample| {
                u.extend_from_slice(&sample.u[axis * sample.count..][..sample.count])
            });
        }
        Self { u, count }
    }

    pub(crate) fn axes(&self) -> impl Iterator<Item = &[f64]> {
        self.u.chunks_exact(self.count.max(1))
    }

    pub(crate) fn point(&self, i: usize) -> Vec<f64> {
        self.axes().map(|axis| axis[i]).collect()
    }

    pub(crate) fn select(&self, chosen: &[usize]) -> Self {
        let mut u = Vec::with_capacity(self.u.len() / self.count.max(1) * chosen.len());
        self.axes()
            .for_each(|axis| u.extend(chosen.iter().map(|&i| axis[i])));
        Self {
            u,
            count: chosen.len(),
        }
    }

    /// Each point's squared distance from the origin.
    pub(crate) fn squares(&self) -> Vec<f64> {
        let mut squares = vec![0.0; self.count];
        self.axes()
            .for_each(|axis| add_squares(&mut squares, 1.0, axis, 0.0));
        squares
    }
}

vectorized! {
    /// `out += factor * (values - centre)²`
    pub(crate) fn add_squares(out: &mut [f64], factor: f64, values: &[f64], centre: f64) {
        for (out, value) in out.iter_mut().zip(values) {
            *out += factor * (value - centre) * (value - centre);
        }
    }
}

/// `a * b + c`, in one instruction where there is one.
#[inline(always)]
fn fused<const FMA: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FMA { a.mul_add(b, c) } else { a * b + c }
}

/// `sums` plus the products with `direction` of the first points of `u`.
#[inline(always)]
fn project<const FMA: bool, const WIDTH: usize>(
    mut sums: [f64; WIDTH],
    direction: &[f64],
    u: &[f64],
    stride: usize,
) -> [f64; WIDTH] {
    for (axis, &weight) in direction.iter().enumerate() {
        if weight != 0.0 {
            let row = &u[axis * stride..][..WIDTH];
            for i in 0..WIDTH {
                sums[i] = fused::<FMA>(weight, row[i], sums[i]);
            }
        }
    }
    sums
}

/// Runs `$body` for tiles of `$out`, whose sums stay in registers, with `$start` the first point.
macro_rules! for_tiles {
    ($out:ident, |$tile:ident, $start:ident| $body:block) => {
        let mut $start = 0;
        for_tiles!(@ 32, $out, $tile, $start, $body);
        for_tiles!(@ 4, $out, $tile, $start, $body);
        for_tiles!(@ 1, $out, $tile, $start, $body);
    };
    (@ $width:literal, $out:ident, $tile:ident, $start:ident, $body:block) => {
        while let Some($tile) = $out[$start..].first_chunk_mut::<$width>() {
            $body
            $start += $width;
        }
    };
}

vectorized! {
    /// Adds to `out` the points' products with `direction`. Axis `k` starts at `u[k * stride]`.
    pub(crate) fn add_projection(out: &mut [f64], direction: &[f64], u: &[f64], stride: usize) {
        for_tiles!(out, |tile, start| {
            *tile = project::<FMA, _>(*tile, direction, u.get(start..).unwrap_or(&[]), stride);
        });
    }
}

/// The term `factor * (direction · u - centre)²` of a quadratic form.
pub(crate) struct Square<'a> {
    pub(crate) factor: f64,
    pub(crate) direction: &'a [f64],
    pub(crate) centre: f64,
}

vectorized! {
    /// Adds to `out` the product with `linear`, and the `squares`, at each point of a sample.
    pub(crate) fn add_quadratic(out: &mut [f64], linear: &[f64], squares: &[Square], at: &Sample) {
        for_tiles!(out, |tile, start| {
            let u = &at.u[start..];
            let mut sums = project::<FMA, _>(*tile, linear, u, at.count);
            for square in squares {
                let mut along = sums;
                along.fill(-square.centre);
                along = project::<FMA, _>(along, square.direction, u, at.count);
                for i in 0..sums.len() {
                    sums[i] = fused::<FMA>(square.factor * along[i], along[i], sums[i]);
                }
            }
            *tile = sums;
        });
    }
}

vectorized! {
    /// The dot product of long slices.
    pub(crate) fn inner(a: &[f64], b: &[f64]) -> f64 {
        let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
        let mut sums = [0.0; 16];
        for (a, b) in a_groups.iter().zip(b_groups) {
            (0..16).for_each(|lane| sums[lane] += a[lane] * b[lane]);
        }
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    }
}

vectorized! {
    pub(crate) fn stretch(values: &mut [f64], factor: f64, shift: f64) {
        values.iter_mut().for_each(|value| *value = *value * factor + shift);
    }
}

vectorized! {
    /// `out += factor * values`, for long slices.
    pub(crate) fn add_multiple(out: &mut [f64], factor: f64, values: &[f64]) {
        out.iter_mut().zip(values).for_each(|(out, value)| *out += factor * value);
    }
}
