//! `x^y = exp(y ln x)`, with the logarithm and the product kept to more than double precision.

use super::exponential::exp_extended;
use super::lanes::Lanes;
use super::logarithm::log_extended;
use super::map::Function;
use crate::math::scalar;

/// The bound on `y` times the logarithm's error scale that keeps the result within one unit in
/// the last place. Every `|y| <= 18` meets it, and so do larger exponents of a base near 1.
const LIMIT: f64 = 6.25;

#[derive(Clone, Copy)]
pub(super) struct Power;

impl Function<2> for Power {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x, y]: [V; 2]) -> (V, V) {
        if !V::FUSED {
            // Exact products would cost more than the scalar function does.
            return (x, V::splat_bits(0));
        }
        let log = log_extended(x);
        let product = y * log.high;
        let lost = y.mul_add(log.high, product ^ V::splat(-0.0));
        let (result, in_range) = exp_extended(product, y.mul_add(log.low, lost));
        let accurate = (y * log.error_scale).abs().less(V::splat(LIMIT));
        (result, log.holds & in_range & accurate)
    }

    fn scalar(self, [x, y]: [f64; 2]) -> f64 {
        scalar::pow(x, y)
    }
}

/// A power whose exponent is known beforehand. A whole one keeps negative bases on the vector path.
#[derive(Clone, Copy)]
pub(super) struct FixedPower {
    exponent: f64,
    /// `-0.0` if the base's sign is taken off, otherwise `0.0`.
    removed_sign: f64,
    /// `-0.0` if the result takes the base's sign, otherwise `0.0`.
    restored_sign: f64,
}

impl FixedPower {
    pub(super) fn new(exponent: f64) -> Self {
        let sign_if = |condition| if condition { -0.0 } else { 0.0 };
        // The cast saturates, so a huge exponent counts as not whole and takes the scalar path.
        let whole = exponent as i32;
        let is_whole = f64::from(whole) == exponent;
        Self {
            exponent,
            removed_sign: sign_if(is_whole),
            restored_sign: sign_if(is_whole && whole % 2 != 0),
        }
    }
}

impl Function<1> for FixedPower {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let base = x ^ (x & V::splat(self.removed_sign));
        let (result, holds) = Power.vector([base, V::splat(self.exponent)]);
        (result | (x & V::splat(self.restored_sign)), holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        Power.scalar([x, self.exponent])
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cbrt;

impl Function<1> for Cbrt {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        if !V::FUSED {
            return (x, V::splat_bits(0));
        }
        let log = log_extended(x.abs());
        // A double's third falls short by 2^-54 of itself.
        let (high, low) = log.times(1.0 / 3.0, f64::EPSILON / 12.0);
        (exp_extended(high, low).0 | x.sign_bit(), log.holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::cbrt(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Hypot;

impl Function<2> for Hypot {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x, y]: [V; 2]) -> (V, V) {
        let sum = x.mul_add(x, y * y);
        // Above this, what a square loses by underflow is far below the sum's last digit.
        let holds = V::splat(1e-280).less(sum) & sum.less(V::splat(f64::INFINITY));
        (sum.sqrt(), holds)
    }

    /// Unlike C's, it gives NaN for NaN even beside an infinity.
    fn scalar(self, [x, y]: [f64; 2]) -> f64 {
        if x.is_nan() || y.is_nan() {
            f64::NAN
        } else {
            x.hypot(y)
        }
    }
}
