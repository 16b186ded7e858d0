//! The standard normal distribution function and its inverse, and the error function.

use std::f64::consts::SQRT_2;

use super::exponential::{Exp, Expm1, exp_extended};
use super::lanes::Lanes;
use super::logarithm::{Log, LogRatio};
use super::map::Function;
use crate::math::normal::{self, CENTRE, Rational, SHOULDER};
use crate::math::probability::Probability;

/// `t = (u - PIVOT) / (u + PIVOT)` maps the half line to `[-1, 1)`, after Shepherd and Laframboise.
const PIVOT: f64 = 5.0;

/// Chebyshev fit of `(u + PIVOT) (1 - Φ(u)) exp(u² / 2)` in `t`, for `u` up to 38, good to `2^-54`.
const SCALED_TAIL: [f64; 22] = [
    0.769193049750063,
    -0.6653825028900568,
    0.4953056159699744,
    -0.313533156671295,
    0.1650203661704895,
    -0.06911863870654726,
    0.020795066797741506,
    -0.0029933767681178934,
    -0.0007978693760496965,
    0.0005448990551012208,
    -5.937586319369767e-05,
    -4.9762818944859676e-05,
    1.66817080194477e-05,
    3.9810916716527455e-06,
    -2.770367409722471e-06,
    -3.3735897515446004e-07,
    4.3455551452017027e-07,
    4.3658784470803284e-08,
    -6.68060839493076e-08,
    -1.0608696930107922e-08,
    7.687142926942085e-09,
    2.2432847650742764e-09,
];

/// Chebyshev fit of `erf(x) / x - 1` in `x²`, for `x` up to 1, good to `2^-56`.
const ERROR_FUNCTION: [f64; 12] = [
    0.12837916709551256,
    -0.37612638903183543,
    0.11283791670945006,
    -0.02686617064323777,
    0.0052239776071164225,
    -0.0008548325975389692,
    0.00012055294904839707,
    -1.492473690741966e-05,
    1.6447424703317362e-06,
    -1.6208483801871705e-07,
    1.3720064546777686e-08,
    -7.795898827002142e-10,
];

/// `1 - Φ(u)` for `u >= 0`, where `-u² / 2` is exactly `rate * x²` and `rate` is minus a power of 2.
#[inline(always)]
fn upper_tail<V: Lanes>(u: V, x: V, rate: f64) -> V {
    let reciprocal = V::splat(1.0) / (u + V::splat(PIVOT));
    let t = (u + u).mul_add(reciprocal, V::splat(-1.0));
    // The exponential magnifies the rounding of x², which is found from a head of 26 bits.
    let (square, head) = (x * x, x & V::splat_bits(u64::MAX << 27));
    let lost = (x - head).mul_add(x + head, head * head - square);
    let (bell, _) = exp_extended(square * V::splat(rate), lost * V::splat(rate));
    t.polynomial(&SCALED_TAIL) * reciprocal * bell
}

/// `Φ(sign * u)`.
#[derive(Clone, Copy)]
pub(super) struct NormalCdf {
    pub(super) sign: f64,
}

impl Function<1> for NormalCdf {
    #[inline(always)]
    fn vector<V: Lanes>(self, [u]: [V; 1]) -> (V, V) {
        let (size, one) = (u.abs(), V::splat(1.0));
        let tail = upper_tail(size, size, -0.5);
        let is_upper = V::splat(0.0).less(u * V::splat(self.sign));
        // The scalar function takes the very middle, so that Φ(0) is exactly a half.
        let holds = V::splat(1e-4).less(size) & size.less(V::splat(37.0));
        (is_upper.select(one - tail, tail), holds)
    }

    fn scalar(self, [u]: [f64; 1]) -> f64 {
        normal::cdf(self.sign * u)
    }
}

/// `Φ⁻¹(p)`: both inner branches of [`normal::ppf`], of which each lane keeps one.
#[derive(Clone, Copy)]
pub(super) struct NormalPpf;

#[inline(always)]
fn fraction<V: Lanes>([above, below]: &Rational, x: V) -> (V, V) {
    let (mut numerator, mut denominator) = (V::splat(above[0]), V::splat(below[0]));
    for i in 1..above.len() {
        numerator = numerator.mul_add(x, V::splat(above[i]));
        denominator = denominator.mul_add(x, V::splat(below[i]));
    }
    (numerator, denominator)
}

impl Function<1> for NormalPpf {
    #[inline(always)]
    fn vector<V: Lanes>(self, [p]: [V; 1]) -> (V, V) {
        let half = V::splat(0.5);
        let centred = p - half;
        let (log_tail, holds) = Log.vector([p.less(half).select(p, V::splat(1.0) - p)]);
        let root = log_tail.abs().sqrt();
        let shoulder = fraction(&SHOULDER, root - V::splat(1.6));
        let centre = fraction(&CENTRE, V::splat(0.180_625) - centred * centred);
        let is_central = centred.abs().less(V::splat(0.425));
        let numerator = is_central.select(centred * centre.0, shoulder.0 | centred.sign_bit());
        let denominator = is_central.select(centre.1, shoulder.1);
        (numerator / denominator, holds & root.less(V::splat(5.0)))
    }

    fn scalar(self, [p]: [f64; 1]) -> f64 {
        normal::ppf(p)
    }
}

/// `ln Φ(sign * u)`.
#[derive(Clone, Copy)]
pub(super) struct NormalLogCdf {
    pub(super) sign: f64,
}

impl Function<1> for NormalLogCdf {
    #[inline(always)]
    fn vector<V: Lanes>(self, [u]: [V; 1]) -> (V, V) {
        let (tail, holds) = NormalCdf { sign: -1.0 }.vector([u.abs()]);
        let (is_upper, one) = (V::splat(0.0).less(u * V::splat(self.sign)), V::splat(1.0));
        let p = is_upper.select(one - tail, tail);
        let excess = is_upper.select(tail ^ V::splat(-0.0), tail - one);
        (LogRatio.vector([p, excess]).0, holds)
    }

    fn scalar(self, [u]: [f64; 1]) -> f64 {
        normal::log_cdf(self.sign * u)
    }
}

/// `Φ⁻¹(exp(x))`.
#[derive(Clone, Copy)]
pub(super) struct NormalPpfOfLog;

impl Function<1> for NormalPpfOfLog {
    #[inline(always)]
    fn vector<V: Lanes>(self, [log]: [V; 1]) -> (V, V) {
        let (below, in_range) = Exp.vector([log]);
        let above = Expm1.vector([log]).0 ^ V::splat(-0.0);
        let is_upper = above.less(below);
        let (z, holds) = NormalPpf.vector([is_upper.select(above, below)]);
        (z ^ (is_upper & V::splat(-0.0)), holds & in_range)
    }

    fn scalar(self, [log]: [f64; 1]) -> f64 {
        if log > 0.0 {
            return f64::NAN;
        }
        Probability::from_log_below(log).to_standard()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Erfc;

impl Function<1> for Erfc {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let size = x.abs();
        let tail = upper_tail(size * V::splat(SQRT_2), size, -1.0) * V::splat(2.0);
        let holds = V::splat(1e-4).less(size) & size.less(V::splat(26.0));
        (
            x.less(V::splat(0.0)).select(V::splat(2.0) - tail, tail),
            holds,
        )
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::erfc(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Erf;

impl Function<1> for Erf {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (size, one) = (x.abs(), V::splat(1.0));
        let inner = size.mul_add((x * x).polynomial(&ERROR_FUNCTION), size);
        let outer = one - Erfc.vector([size]).0;
        let value = size.less(one).select(inner, outer);
        (value | x.sign_bit(), size.less(V::splat(26.0)))
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::erf(x)
    }
}
