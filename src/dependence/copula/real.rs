//! Numbers with or without derivatives, so that each map is written once.

use std::ops::{Add, Mul, Neg, Sub};

pub(super) trait Real:
    Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The highest derivative carried.
    const ORDER: usize;

    fn value(self) -> f64;

    /// A function of `self`, from its value and its first two derivatives.
    fn chain(self, value: f64, slopes: impl FnOnce() -> [f64; 2]) -> Self;

    fn exp(self) -> Self {
        let value = self.value().exp();
        self.chain(value, || [value; 2])
    }

    fn exp_m1(self) -> Self {
        self.chain(self.value().exp_m1(), || [self.value().exp(); 2])
    }

    fn ln_1p(self) -> Self {
        self.chain(self.value().ln_1p(), || {
            let slope = (1.0 + self.value()).recip();
            [slope, -slope * slope]
        })
    }

    /// The inverse of a function at `self`, which is `root`, where that function has these `slopes`.
    fn invert(self, root: f64, slopes: impl FnOnce() -> [f64; 2]) -> Self {
        self.chain(root, || {
            let [slope, curvature] = slopes();
            [slope.recip(), -curvature / slope.powi(3)]
        })
    }
}

impl Real for f64 {
    const ORDER: usize = 0;

    fn value(self) -> f64 {
        self
    }

    fn chain(self, value: f64, _: impl FnOnce() -> [f64; 2]) -> Self {
        value
    }
}

/// A hyper-dual number: a value, its derivatives along two directions, and the mixed derivative.
#[derive(Clone, Copy)]
pub(super) struct Jet {
    value: f64,
    pub(super) first: f64,
    second: f64,
    pub(super) mixed: f64,
}

impl Jet {
    pub(super) fn new(value: f64, first: f64, second: f64) -> Self {
        Self {
            value,
            first,
            second,
            mixed: 0.0,
        }
    }
}

impl Real for Jet {
    const ORDER: usize = 2;

    fn value(self) -> f64 {
        self.value
    }

    fn chain(self, value: f64, slopes: impl FnOnce() -> [f64; 2]) -> Self {
        let [slope, curvature] = slopes();
        Self {
            value,
            first: slope * self.first,
            second: slope * self.second,
            mixed: slope * self.mixed + curvature * self.first * self.second,
        }
    }
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self::new(value, 0.0, 0.0)
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            first: self.first + other.first,
            second: self.second + other.second,
            mixed: self.mixed + other.mixed,
        }
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let across = self.first * other.second + self.second * other.first;
        Self {
            value: self.value * other.value,
            first: self.first * other.value + self.value * other.first,
            second: self.second * other.value + self.value * other.second,
            mixed: self.mixed * other.value + self.value * other.mixed + across,
        }
    }
}

impl Neg for Jet {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sub for Jet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Add<f64> for Jet {
    type Output = Self;

    fn add(self, other: f64) -> Self {
        self + Self::from(other)
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, other: f64) -> Self {
        self.chain(self.value * other, || [other, 0.0])
    }
}
