//! The logarithm, from `x = 2^k (1 + f)` and `ln(1 + f) = 2 atanh(s)` with `s = f / (2 + f)`.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, LOG10_E};

use super::exponential::{LN_2_HIGH, LN_2_LOW};
use super::lanes::{Lanes, ROUNDER};
use super::map::Function;

/// Minimax fit of `(2 atanh(s) - 2s) / s^3` in `s^2`; the logarithm's relative error is below `2^-59`.
const SERIES: [f64; 7] = [
    0.6666666666666734,
    0.3999999999941655,
    0.2857142874206134,
    0.22222198600608453,
    0.18183563127457367,
    0.1531407677043477,
    0.14795723134373018,
];

/// `k` and `f`, with `1 + f` between `1 / sqrt 2` and `sqrt 2`, and a mask of the positive normal `x`.
#[inline(always)]
fn reduce<V: Lanes>(x: V) -> (V, V, V) {
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    // The sum carries into the exponent just when the significand reaches sqrt 2.
    let moved = x.add_bits(V::splat_bits(1f64.to_bits() - LOWEST));
    let k = (moved.shift_right::<52>() | V::splat(ROUNDER)) - V::splat(ROUNDER + 1023.0);
    let significand = (moved & V::splat_bits(u64::MAX >> 12)).add_bits(V::splat_bits(LOWEST));
    let holds = V::splat(f64::MIN_POSITIVE).less(x) & x.less(V::splat(f64::INFINITY));
    (k, significand - V::splat(1.0), holds)
}

#[derive(Clone, Copy)]
pub(super) struct Log;

impl Function<1> for Log {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (k, f, holds) = reduce(x);
        let s = f / (V::splat(2.0) + f);
        let square = s * s;
        // 2s = f - s f, which keeps the rounding of s out of the leading term.
        let factor = square.mul_add(square.polynomial(&SERIES), f ^ V::splat(-0.0));
        let small = s.mul_add(factor, k * V::splat(LN_2_LOW));
        (k.mul_add(V::splat(LN_2_HIGH), f) + small, holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        x.ln()
    }
}

/// The logarithm of a ratio, given also as its excess over 1, which has more digits near there.
/// NaN unless the ratio is a positive normal number.
#[derive(Clone, Copy)]
pub(super) struct LogRatio;

impl Function<2> for LogRatio {
    #[inline(always)]
    fn vector<V: Lanes>(self, [ratio, excess]: [V; 2]) -> (V, V) {
        let (log, holds) = Log.vector([ratio]);
        let is_near = V::splat(0.5).less(ratio) & ratio.less(V::splat(2.0));
        let lost = (excess - (ratio - V::splat(1.0))) / ratio;
        (log + (lost & is_near), holds)
    }

    fn scalar(self, _: [f64; 2]) -> f64 {
        f64::NAN
    }
}

/// A logarithm as the unevaluated sum `high + low`.
pub(super) struct ExtendedLog<V> {
    pub(super) high: V,
    pub(super) low: V,
    /// `2s`, nearly the logarithm of the significand. The sum's error is about `2^-58` of it.
    pub(super) error_scale: V,
    pub(super) holds: V,
}

impl<V: Lanes> ExtendedLog<V> {
    /// The product with `factor + error`, as such a sum again.
    #[inline(always)]
    pub(super) fn times(&self, factor: f64, error: f64) -> (V, V) {
        let product = self.high * V::splat(factor);
        let lost = self
            .high
            .mul_add(V::splat(factor), product ^ V::splat(-0.0));
        let small = self.high.mul_add(V::splat(error), lost);
        (product, self.low.mul_add(V::splat(factor), small))
    }
}

/// Needs a fused `mul_add`.
#[inline(always)]
pub(super) fn log_extended<V: Lanes>(x: V) -> ExtendedLog<V> {
    let (k, f, holds) = reduce(x);
    let two = V::splat(2.0);
    let reciprocal = V::splat(1.0) / (two + f);
    let s = f * reciprocal;
    let (twice, square) = (s + s, s * s);
    // f - s (2 + f), in which f - 2s is exact.
    let residual = s.mul_add(f ^ V::splat(-0.0), f - twice);
    let higher = s * square * square.polynomial(&SERIES);
    // The error of s enters through the derivative 2 / (1 - s^2).
    let small =
        (residual * reciprocal).mul_add(square.mul_add(two, two), k * V::splat(LN_2_LOW)) + higher;
    let whole = k * V::splat(LN_2_HIGH);
    let leading = whole + twice;
    let rest = ((whole - leading) + twice) + small;
    let high = leading + rest;
    ExtendedLog {
        high,
        low: (leading - high) + rest,
        error_scale: twice,
        holds,
    }
}

/// `ln(1 + x)`.
#[derive(Clone, Copy)]
pub(super) struct Log1p;

impl Function<1> for Log1p {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (log, holds) = LogRatio.vector([V::splat(1.0) + x, x]);
        // The sign is already that of x, except at -0.
        (log | x.sign_bit(), holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        x.ln_1p()
    }
}

/// The logarithm to another base. It is rounded once, so the powers of the base give whole numbers.
#[derive(Clone, Copy)]
pub(super) struct LogToBase {
    /// The logarithm of `e`, and what rounding took from it.
    factor: (f64, f64),
    scalar: fn(f64) -> f64,
}

impl LogToBase {
    pub(super) const TWO: Self = Self {
        factor: (LOG2_E, 2.035_527_374_093_103_3e-17),
        scalar: libm::log2,
    };
    pub(super) const TEN: Self = Self {
        factor: (LOG10_E, 1.098_319_650_216_765e-17),
        scalar: libm::log10,
    };
}

impl Function<1> for LogToBase {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        if !V::FUSED {
            return (x, V::splat_bits(0));
        }
        let log = log_extended(x);
        let (high, low) = log.times(self.factor.0, self.factor.1);
        (high + low, log.holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        (self.scalar)(x)
    }
}
