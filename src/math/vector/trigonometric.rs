//! Sine, cosine and tangent, from `x = n pi / 2 + r` with `|r| <= pi / 4` (the reduction of Cody and
//! Waite), and the arc tangent.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_4, SQRT_2};

use super::lanes::{Lanes, ROUNDER};
use super::map::Function;
use crate::math::scalar;

/// `pi / 2` as three parts of 33 bits and the remainder.
const HALF_PI: [f64; 4] = [
    1.5707963267341256,
    6.077100506303966e-11,
    2.0222662487111665e-21,
    8.4784276603689e-32,
];

/// Within this bound `n < 2^20`, so its products with the three parts are exact.
const LIMIT: f64 = 1.6e6;

/// Minimax fit of `(sin r - r) / r^3` in `r^2`; the sine's relative error is below `2^-57`.
const SINE: [f64; 6] = [
    -0.16666666666666632,
    0.008333333333322486,
    -0.00019841269829853596,
    2.7557313705163024e-06,
    -2.505075990720024e-08,
    1.5896887637968523e-10,
];

/// Minimax fit of `(cos r - 1) / r^2` in `r^2`; the cosine's error is below `2^-63`.
const COSINE: [f64; 7] = [
    -0.5,
    0.0416666666666666,
    -0.001388888888887447,
    2.4801587289667722e-05,
    -2.755731439958387e-07,
    2.0875729046820037e-09,
    -1.13599204627477e-11,
];

/// Chebyshev fit of `(atan t - t) / t^3` in `t^2`, up to `t = tan(pi / 8)`, good to `2^-54`.
const ARC_TANGENT: [f64; 11] = [
    -0.3333333333333333,
    0.19999999999995505,
    -0.1428571428466294,
    0.1111111101496664,
    -0.09090904566354399,
    0.07692182917461161,
    -0.06664507597561675,
    0.05858115476299884,
    -0.050852748016420944,
    0.03922660551087136,
    -0.01917070039374299,
];

/// What rounding took from `FRAC_PI_4`.
const FRAC_PI_4_ERROR: f64 = 3.061_616_997_868_383e-17;

/// For `x >= 0`: `sin r`, `cos r`, a word that ends in `n + quarter_turns`, and a mask of where that is even.
#[inline(always)]
fn reduce<V: Lanes>(x: V, quarter_turns: f64) -> [V; 4] {
    let rounder = V::splat(ROUNDER + quarter_turns);
    let quadrant = x.mul_add(V::splat(FRAC_2_PI), rounder);
    let minus_n = rounder - quadrant;

    let first = minus_n.mul_add(V::splat(HALF_PI[0]), x);
    let second = minus_n * V::splat(HALF_PI[1]);
    let sum = first + second;
    let lost = (first - sum) + second;
    let r = sum + minus_n.mul_add(V::splat(HALF_PI[2]), lost);
    let r = minus_n.mul_add(V::splat(HALF_PI[3]), r);

    let square = r * r;
    let sine = (r * square).mul_add(square.polynomial(&SINE), r);
    let cosine = square.mul_add(square.polynomial(&COSINE), V::splat(1.0));

    // 0 - 1 is all ones: a mask of the even quadrants.
    let even = (quadrant & V::splat_bits(1)).add_bits(V::splat_bits(u64::MAX));
    [sine, cosine, quadrant, even]
}

/// `sin(x + quarter_turns * pi / 2)` for `x >= 0`, and the mask of where it holds.
#[inline(always)]
fn turned_sine<V: Lanes>(x: V, quarter_turns: f64) -> (V, V) {
    let [sine, cosine, quadrant, even] = reduce(x, quarter_turns);
    let value = even.select(sine, cosine);
    (
        value ^ quadrant.shift_left::<62>().sign_bit(),
        x.less(V::splat(LIMIT)),
    )
}

#[derive(Clone, Copy)]
pub(super) struct Sin;

impl Function<1> for Sin {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (value, holds) = turned_sine(x.abs(), 0.0);
        (value ^ x.sign_bit(), holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        scalar::sin(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cos;

impl Function<1> for Cos {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        turned_sine(x.abs(), 1.0)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        scalar::cos(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tan;

impl Function<1> for Tan {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let [sine, cosine, quadrant, even] = reduce(x.abs(), 0.0);
        let ratio = even.select(sine, cosine) / even.select(cosine, sine);
        let sign = quadrant.shift_left::<63>() ^ x.sign_bit();
        (ratio ^ sign, x.abs().less(V::splat(LIMIT)))
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::tan(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Atan;

impl Function<1> for Atan {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (size, one) = (x.abs(), V::splat(1.0));
        // `t` is the tangent of what is left after taking off 0, 1 or 2 times pi / 4.
        let is_steep = V::splat(SQRT_2 + 1.0).less(size);
        let first = V::splat(SQRT_2 - 1.0).less(size) & one;
        let eighths = first + (is_steep & one);
        let t = is_steep.select(V::splat(-1.0), size - first)
            / is_steep.select(size, size.mul_add(first, one));
        let square = t * t;
        let small = (t * square).mul_add(
            square.polynomial(&ARC_TANGENT),
            eighths * V::splat(FRAC_PI_4_ERROR),
        );
        let angle = eighths.mul_add(V::splat(FRAC_PI_4), t) + small;
        (angle | x.sign_bit(), size.less(V::splat(f64::INFINITY)))
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::atan(x)
    }
}
