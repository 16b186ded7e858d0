//! The covariance function and its hyperparameters.
//!
//! Each input is raised to a power of its own (Box-Cox), giving `p`, and divided by a length of its
//! own. With `r` the distance between two points in those units,
//!
//! `k = exp(−r²/2) + rough · (1 + s) exp(−s) + trend · (p·p′ + LEVEL)`, where `s = fineness · r`.
//!
//! The Gaussian term suits an analytic model, and the Matérn 3/2 term takes up kinks.
//!
//! A resonance, or the crease between two modes, runs across the axes. Each such ridge adds its own
//! `(v·(p − p′))²` to `r²`, so that the process can be short that way and long in all others.

use super::features::Feature;
use super::matrix::{Matrix, columns};
use crate::math::vector::{self, vectorized};

/// The prior variance of the constant, in units of that of one slope.
const LEVEL: f64 = 25.0;
/// The least noise, as a share of the prior variance, at which a factorisation is still accurate.
const JITTER: f64 = 1e-11;
/// Keeps `exp(a t)` finite and the kernel's matrix well scaled.
const STEEPEST: f64 = 12.0;

/// The hyperparameters.
#[derive(Clone, Debug)]
pub(super) struct Kernel {
    pub(super) dimension: usize,
    /// One vector for the optimiser: for each input the logarithm of its length, for each its power,
    /// those named in [`Scalar`], and then each ridge's `v`.
    pub(super) values: Vec<f64>,
}

/// The hyperparameters that are single numbers, all as logarithms.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Trend,
    Rough,
    Fineness,
    Noise,
    /// That of the output's transform.
    Gap,
}

/// Points as the kernel takes them: a row each.
#[derive(Clone, Debug)]
pub(super) struct Embedded {
    pub(super) powered: Matrix,
    pub(super) scaled: Matrix,
    squares: Vec<f64>,
}

/// The stationary terms between two sets of points.
pub(super) struct Terms {
    pub(super) smooth: Matrix,
    /// `s`, and `exp(−s)`.
    pub(super) distance: Matrix,
    pub(super) decay: Matrix,
}

impl Kernel {
    pub(super) const SCALARS: usize = 5;

    /// Where the ridges begin.
    pub(super) fn first_ridge(&self) -> usize {
        2 * self.dimension + Self::SCALARS
    }

    /// A column a ridge.
    pub(super) fn ridges(&self) -> Matrix {
        let values = &self.values[self.first_ridge()..];
        Matrix::from_column_slice(self.dimension, values.len() / self.dimension.max(1), values)
    }

    pub(super) fn place(&self, scalar: Scalar) -> usize {
        2 * self.dimension + scalar as usize
    }

    pub(super) fn get(&self, scalar: Scalar) -> f64 {
        self.values[self.place(scalar)].exp()
    }

    pub(super) fn powers(&self) -> &[f64] {
        &self.values[self.dimension..2 * self.dimension]
    }

    /// The part of the diagonal that is there for rounding's sake.
    pub(super) fn jitter(&self) -> f64 {
        JITTER * (1.0 + self.get(Scalar::Trend) * (LEVEL + 4.0 * self.dimension as f64))
    }

    pub(super) fn noise(&self) -> f64 {
        self.get(Scalar::Noise) + self.jitter()
    }

    pub(super) fn embed(&self, features: &[Feature], reduced: &Matrix) -> Embedded {
        let (count, mut powered) = (reduced.nrows(), reduced.clone());
        let mut exponents = vec![0.0; count];
        let targets = powered.as_mut_slice().chunks_exact_mut(count.max(1));
        for ((p, feature), &power) in targets.zip(features).zip(self.powers()) {
            let rate = feature.rate(power).0;
            if rate.abs() > 1e-12 {
                for (exponent, t) in exponents.iter_mut().zip(&*p) {
                    *exponent = (rate * t).min(STEEPEST);
                }
                vector::expm1(&exponents, p);
                p.iter_mut().for_each(|p| *p /= rate);
            }
        }
        let (ridges, mut squares) = (self.ridges(), vec![0.0; count]);
        let mut scaled = powered
            .clone()
            .resize_horizontally(self.dimension + ridges.ncols(), 0.0);
        for (mut column, length) in scaled.column_iter_mut().zip(&self.values[..self.dimension]) {
            column *= (-length).exp();
        }
        scaled
            .columns_mut(self.dimension, ridges.ncols())
            .copy_from(&(&powered * ridges));
        for column in columns(&scaled) {
            squares
                .iter_mut()
                .zip(column)
                .for_each(|(sum, x)| *sum += x * x);
        }
        Embedded {
            powered,
            scaled,
            squares,
        }
    }

    /// With a row for each point of `a`, and a column for each of `b`.
    pub(super) fn terms(&self, a: &Embedded, b: &Embedded) -> Terms {
        let mut exponent = &a.scaled * b.scaled.transpose();
        let (rows, count) = exponent.shape();
        let [mut smooth, mut distance, mut decay] = [(); 3].map(|()| Matrix::zeros(rows, count));
        let exponents = exponent.as_mut_slice();
        to_exponents(
            exponents,
            &a.squares,
            &b.squares,
            self.get(Scalar::Fineness),
            distance.as_mut_slice(),
        );
        vector::exp(exponents, smooth.as_mut_slice());
        negate(distance.as_slice(), exponents);
        vector::exp(exponents, decay.as_mut_slice());
        Terms {
            smooth,
            distance,
            decay,
        }
    }

    /// The sum of the stationary terms.
    pub(super) fn stationary(&self, terms: &Terms) -> Matrix {
        let mut sum = terms.smooth.clone();
        add_rough(
            sum.as_mut_slice(),
            self.get(Scalar::Rough),
            terms.distance.as_slice(),
            terms.decay.as_slice(),
        );
        sum
    }

    /// Adds the trend's term.
    pub(super) fn add_trend(&self, matrix: &mut Matrix, a: &Embedded, b: &Embedded) {
        let trend = self.get(Scalar::Trend);
        matrix.gemm(trend, &a.powered, &b.powered.transpose(), 1.0);
        matrix.add_scalar_mut(self.level());
    }

    /// The prior variance of the constant.
    pub(super) fn level(&self) -> f64 {
        self.get(Scalar::Trend) * LEVEL
    }

    pub(super) fn between(&self, a: &Embedded, b: &Embedded) -> Matrix {
        let mut matrix = self.stationary(&self.terms(a, b));
        self.add_trend(&mut matrix, a, b);
        matrix
    }

    /// The prior variance at each point, without the noise.
    pub(super) fn variances(&self, points: &Embedded) -> Vec<f64> {
        let trend = self.get(Scalar::Trend);
        let mut sums = vec![1.0 + self.get(Scalar::Rough) + self.level(); points.squares.len()];
        for column in columns(&points.powered) {
            sums.iter_mut()
                .zip(column)
                .for_each(|(sum, p)| *sum += trend * p * p);
        }
        sums
    }
}

vectorized! {
    /// Turns the products of points into `−r²/2`, and writes `s`.
    fn to_exponents(products: &mut [f64], a: &[f64], b: &[f64], fineness: f64, s: &mut [f64]) {
        let columns = products.chunks_exact_mut(a.len()).zip(s.chunks_exact_mut(a.len()));
        for ((products, s), b) in columns.zip(b) {
            for ((product, s), a) in products.iter_mut().zip(s).zip(a) {
                let square = a + b - 2.0 * *product;
                let square = if square > 0.0 { square } else { 0.0 };
                // Exponentials that underflow are slow.
                *product = if square < 400.0 { -0.5 * square } else { -200.0 };
                let distance = fineness * square.sqrt();
                *s = if distance < 200.0 { distance } else { 200.0 };
            }
        }
    }
}

vectorized! {
    fn negate(values: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(values).for_each(|(out, value)| *out = -value);
    }
}

vectorized! {
    fn add_rough(sums: &mut [f64], rough: f64, s: &[f64], decay: &[f64]) {
        for ((sum, s), decay) in sums.iter_mut().zip(s).zip(decay) {
            *sum += rough * (1.0 + s) * decay;
        }
    }
}
