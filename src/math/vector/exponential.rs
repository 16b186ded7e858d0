//! `exp` and `expm1`, from `e^x = 2^k e^r` with `x = k ln 2 + r` and `|r| <= ln 2 / 2`.

use std::f64::consts::LOG2_E;

use super::lanes::{Lanes, ROUNDER};
use super::map::Function;

/// The first 32 bits of `ln 2`, so that its product with an exponent is exact, and the remainder.
pub(super) const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
pub(super) const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// Within this bound both `2^k` and the result are normal numbers.
const LIMIT: f64 = 708.0;

/// Minimax fit of `(e^r - 1 - r) / r^2`; the error in `e^r` is below `2^-56`.
const SERIES: [f64; 10] = [
    0.5000000000000009,
    0.16666666666666693,
    0.041666666666540356,
    0.008333333333309757,
    0.0013888888941351112,
    0.00019841269912672577,
    2.480149516893593e-05,
    2.755721998693818e-06,
    2.7629587405369243e-07,
    2.511681834919431e-08,
];

/// An argument split as `k ln 2 + high + low`, with `high` exact.
struct Reduced<V> {
    two_to_k: V,
    high: V,
    k: V,
    holds: V,
}

impl<V: Lanes> Reduced<V> {
    #[inline(always)]
    fn new(x: V) -> Self {
        // With the exponent's bias added, the low bits need only a shift to become 2^k.
        let rounder = V::splat(ROUNDER + 1023.0);
        let biased = x.mul_add(V::splat(LOG2_E), rounder);
        let k = biased - rounder;
        Self {
            two_to_k: biased.shift_left::<52>(),
            high: k.mul_add(V::splat(-LN_2_HIGH), x),
            k,
            holds: x.abs().less(V::splat(LIMIT)),
        }
    }

    /// `high + low`.
    #[inline(always)]
    fn remainder(&self) -> V {
        self.k.mul_add(V::splat(-LN_2_LOW), self.high)
    }

    /// `e^(high + low) - 1 - high`.
    #[inline(always)]
    fn beyond_linear(&self) -> V {
        let r = self.remainder();
        (r * r).mul_add(r.polynomial(&SERIES), self.k * V::splat(-LN_2_LOW))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Exp;

impl Function<1> for Exp {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let reduced = Reduced::new(x);
        let (r, one) = (reduced.remainder(), V::splat(1.0));
        let exp_r = r.polynomial(&SERIES).mul_add(r, one).mul_add(r, one);
        (exp_r * reduced.two_to_k, reduced.holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        x.exp()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Expm1;

impl Function<1> for Expm1 {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let reduced = Reduced::new(x);
        let scale = reduced.two_to_k;
        // The terms that cancel are exact, and are added first.
        let linear = scale.mul_add(reduced.high, scale - V::splat(1.0));
        let result = scale.mul_add(reduced.beyond_linear(), linear);
        // The sign is already that of x, except at -0.
        (result | x.sign_bit(), reduced.holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        x.exp_m1()
    }
}

/// `e^(x + correction)` for a correction below `2^-40`, and the mask of where it holds. The error
/// before the last rounding is under half a unit, so a result that is a double comes out exactly.
#[inline(always)]
pub(super) fn exp_extended<V: Lanes>(x: V, correction: V) -> (V, V) {
    let reduced = Reduced::new(x);
    let (one, beyond) = (V::splat(1.0), reduced.beyond_linear());
    let linear = one + reduced.high;
    let lost = (one - linear) + reduced.high;
    let small = correction.mul_add(linear + beyond, lost) + beyond;
    ((linear + small) * reduced.two_to_k, reduced.holds)
}

/// `rate * x + shift`, to put before or after another function.
#[derive(Clone, Copy)]
pub(super) struct Affine {
    pub(super) rate: f64,
    pub(super) shift: f64,
}

impl Function<1> for Affine {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        (
            x.mul_add(V::splat(self.rate), V::splat(self.shift)),
            V::splat_bits(u64::MAX),
        )
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        self.rate * x + self.shift
    }
}
