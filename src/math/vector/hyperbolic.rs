//! Hyperbolic functions, from `e^|x|` in forms that do not cancel.

use super::exponential::{Exp, Expm1};
use super::lanes::Lanes;
use super::map::Function;

#[derive(Clone, Copy)]
pub(super) struct Sinh;

impl Function<1> for Sinh {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (grown, holds) = Expm1.vector([x.abs()]);
        let twice = grown + grown / (grown + V::splat(1.0));
        ((twice * V::splat(0.5)) | x.sign_bit(), holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::sinh(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cosh;

impl Function<1> for Cosh {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (power, holds) = Exp.vector([x.abs()]);
        ((power + V::splat(1.0) / power) * V::splat(0.5), holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::cosh(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tanh;

impl Function<1> for Tanh {
    #[inline(always)]
    fn vector<V: Lanes>(self, [x]: [V; 1]) -> (V, V) {
        let (grown, holds) = Expm1.vector([(x + x).abs()]);
        ((grown / (grown + V::splat(2.0))) | x.sign_bit(), holds)
    }

    fn scalar(self, [x]: [f64; 1]) -> f64 {
        libm::tanh(x)
    }
}
