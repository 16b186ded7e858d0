//! What the extreme-value families share. Each is a function of the standard Gumbel variable W,
//! and all but Gumbel's own are linear in exp(ξW).

use std::f64::consts::PI;

use super::Moments;
use crate::error::{Result, refuse};
use crate::math::probability::Probability;
use crate::math::special::{log_gamma_ratio, standardized};
use crate::math::{normal, root};

/// The moments of W: Euler's constant, π/√6, 12√6 ζ(3)/π³ and 12/5.
pub(super) const GUMBEL: Moments = Moments {
    mean: 0.577_215_664_901_532_9,
    std: 1.282_549_830_161_864,
    skew: 1.139_547_099_404_648_6,
    excess: 2.4,
};

/// ζ(2), ζ(3), ...
const ZETA: [f64; 18] = [
    PI * PI / 6.0,
    1.2020569031595942,
    1.0823232337111381,
    1.03692775514337,
    1.0173430619844492,
    1.008349277381923,
    1.0040773561979444,
    1.0020083928260821,
    1.000994575127818,
    1.0004941886041194,
    1.000246086553308,
    1.0001227133475785,
    1.0000612481350588,
    1.000030588236307,
    1.0000152822594086,
    1.0000076371976379,
    1.000003817293265,
    1.0000019082127165,
];

/// The least shape ξ that is sought from moments. Its skew is about −1e10.
pub(super) const LEAST_SHAPE: f64 = -20.0;

/// W and its first two derivatives at the standard normal value `u`.
pub(super) fn gumbel_derivatives(u: f64) -> [f64; 3] {
    let p = Probability::from_standard(u);
    let w = -p.log_exponent();
    let reverse_hazard = normal::hazard(-u);
    // Far up, −ln Φ is the tail itself, and both underflow.
    let slope = if u > 30.0 {
        normal::hazard(u)
    } else {
        -reverse_hazard / p.log_below()
    };
    [w, slope, slope * (slope - u - reverse_hazard)]
}

/// The moments of expm1(ξW)/ξ, from E exp(kξW) = Γ(1 − kξ).
pub(super) fn moments(xi: f64) -> Moments {
    if xi.abs() < 1e-20 {
        return GUMBEL;
    }
    let log_moment = |k: f64| {
        if k * xi < 1.0 {
            libm::lgamma(1.0 - k * xi)
        } else {
            f64::INFINITY
        }
    };
    let small = xi.abs() < 0.03;
    let log_mean = if small {
        log_gamma_ratio(1.0, -xi)
    } else {
        log_moment(1.0)
    };
    // The central moments of exp(ξW) over its mean.
    let [second, third, fourth] = if small {
        central_moments_by_series(xi)
    } else {
        let [m2, m3, m4] = [2.0, 3.0, 4.0].map(|k| (log_moment(k) - k * log_mean).exp_m1());
        [m2, m3 - 3.0 * m2, m4 - 4.0 * m3 + 6.0 * m2]
    };
    Moments {
        mean: log_mean.exp_m1() / xi,
        std: log_mean.exp() * second.sqrt() / xi.abs(),
        skew: xi.signum() * third / second.powf(1.5),
        excess: fourth / (second * second) - 3.0,
    }
}

/// For small ξ the differences of Γ(1 − kξ) cancel. The second, third and fourth differences of
/// ln Γ(1 − kξ) = γkξ + Σ ζ(j)(kξ)ʲ/j can be taken term by term instead.
fn central_moments_by_series(xi: f64) -> [f64; 3] {
    let mut differences = [0.0; 3];
    for (zeta, j) in ZETA.iter().zip(2..) {
        let term = zeta * xi.powi(j) / f64::from(j);
        let [two, three, four] = [2.0, 3.0, 4.0].map(|k: f64| k.powi(j));
        differences[0] += term * (two - 2.0);
        differences[1] += term * (three - 3.0 * two + 3.0);
        differences[2] += term * (four - 4.0 * three + 6.0 * two - 4.0);
    }
    let [v, b, c] = differences.map(f64::exp_m1);
    let w = 1.0 + v;
    let cube = w.powi(3);
    let fourth = v * v * (w * w * (w * w + 2.0 * w + 3.0) - 3.0)
        + cube * cube * (b * b * (6.0 + b * (4.0 + b)) + (1.0 + b).powi(4) * c)
        + 4.0 * b * cube * v * (w * w + w + 1.0);
    [v, v * v * (w + 2.0) + cube * b, fourth]
}

/// The shape between `least` and 1/3 at which `moments` has the given skew.
pub(super) fn shape_for_skew(skew: f64, least: f64, moments: fn(f64) -> Moments) -> Result<f64> {
    match root::brent(
        |xi| moments(xi).skew.asinh() - skew.asinh(),
        least,
        1.0 / 3.0 - 1e-9,
        1e-16,
    ) {
        Some(shape) => Ok(shape),
        None => refuse!("the skew is too far from zero for this family"),
    }
}

/// x = loc + scale·expm1(shape·w)/shape, which turns a Gumbel variable w into a generalized
/// extreme value and an exponential one into a generalized Pareto value.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Stretch {
    pub(super) loc: f64,
    pub(super) scale: f64,
    pub(super) shape: f64,
}

impl Stretch {
    /// The values that x takes for all real w.
    pub(super) fn range(&self) -> (f64, f64) {
        if self.shape > 0.0 {
            (self.bound(), f64::INFINITY)
        } else if self.shape < 0.0 {
            (f64::NEG_INFINITY, self.bound())
        } else {
            (f64::NEG_INFINITY, f64::INFINITY)
        }
    }

    fn bound(&self) -> f64 {
        self.loc - self.scale / self.shape
    }

    pub(super) fn tail_indices(&self) -> [f64; 2] {
        [
            f64::INFINITY,
            if self.shape > 0.0 {
                self.shape.recip()
            } else {
                f64::INFINITY
            },
        ]
    }

    pub(super) fn value(&self, w: f64) -> f64 {
        let exponent = self.shape * w;
        if self.shape == 0.0 || exponent.abs() < 1e-17 {
            self.loc + self.scale * w
        } else if exponent > -0.7 {
            self.loc + self.scale * (exponent.exp_m1() / self.shape)
        } else {
            self.bound() + self.scale / self.shape * exponent.exp()
        }
    }

    /// x, dx/dw and d²x/dw².
    pub(super) fn derivatives(&self, w: f64) -> [f64; 3] {
        let slope = self.scale * (self.shape * w).exp();
        [self.value(w), slope, self.shape * slope]
    }

    /// The inverse of [`Self::value`], and the part of it that rounding would lose.
    pub(super) fn variate(&self, x: f64) -> (f64, f64) {
        let (z, error) = standardized(x, self.loc, self.scale);
        let product = self.shape * z;
        if self.shape == 0.0 || product.abs() < 1e-17 {
            return (z, error);
        }
        let base = self.shape.mul_add(z, 1.0) + self.shape * error;
        let (log, lost) = if product > -0.5 {
            (
                product.ln_1p(),
                (self.shape.mul_add(z, -product) + self.shape * error) / base,
            )
        } else {
            (base.max(0.0).ln(), 0.0)
        };
        let (w, error) = standardized(log, -lost, self.shape);
        if w.is_nan() { (z, 0.0) } else { (w, error) }
    }

    /// ln dw/dx at `w`, less w: the log-density if w is exponential.
    pub(super) fn log_decay(&self, w: f64) -> f64 {
        let power = 1.0 + self.shape;
        -self.scale.ln() - if power == 0.0 { 0.0 } else { power * w }
    }
}
