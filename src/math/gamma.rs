//! The gamma distribution of unit scale: the regularized incomplete gamma function and its inverse.

use super::normal::LOG_SQRT_TAU;
use super::probability::{Probability, TINY};
use super::quadrature::decaying_integral;
use super::root::{self, Local};
use super::special::{
    continued_fraction, exp_surplus, log_deficit, log_gamma_ratio, stirling_remainder,
};

/// Above this shape, series and continued fractions are slower than a Gauss rule on the density.
pub(super) const LARGE_SHAPE: f64 = 100.0;

#[cfg(test)]
pub(crate) fn cdf(shape: f64, x: f64) -> f64 {
    Gamma::new(shape).probability(x).below()
}

pub(crate) fn sf(shape: f64, x: f64) -> f64 {
    Gamma::new(shape).probability(x).above()
}

#[cfg(test)]
pub(crate) fn ppf(shape: f64, p: f64) -> f64 {
    Gamma::new(shape).quantile(Probability::from_below(p))
}

pub(crate) fn isf(shape: f64, p: f64) -> f64 {
    Gamma::new(shape).quantile(Probability::from_above(p))
}

/// A shape with the constants that follow from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gamma {
    pub(crate) shape: f64,
    /// [`Self::log_kernel`] at x = shape.
    log_peak: f64,
    /// ln Γ(1 + shape).
    log_factorial: f64,
}

impl Gamma {
    pub(crate) fn new(shape: f64) -> Self {
        Self {
            shape,
            log_peak: 0.5 * shape.ln() - LOG_SQRT_TAU - stirling_remainder(shape),
            log_factorial: log_gamma_ratio(1.0, shape),
        }
    }

    /// ln(xᵃe⁻ˣ/Γ(a)), the log-density of ln x, in Loader's (2000) form that suits large shapes.
    pub(crate) fn log_kernel(&self, x: f64) -> f64 {
        let a = self.shape;
        let log_ratio = || {
            if x / a < TINY {
                x.ln() - a.ln()
            } else {
                (x / a).ln()
            }
        };
        self.log_peak - a * log_deficit((x - a) / a, log_ratio)
    }

    pub(crate) fn probability(&self, x: f64) -> Probability {
        let a = self.shape;
        if x <= 0.0 {
            return Probability::ZERO;
        }
        if x == f64::INFINITY {
            return Probability::ONE;
        }
        if a < 1.0 && x < 1.0 + a {
            // Every term is in proportion to a, so the complement stays accurate for tiny shapes.
            let (mut power, mut sum) = (1.0, 0.0);
            for n in (1..26).map(f64::from) {
                power *= -x / n;
                sum += power / (a + n);
            }
            return Probability::from_log_below(
                a * x.ln() - self.log_factorial + (a * sum).ln_1p(),
            );
        }
        let upper = x > a;
        let tail_over_kernel = if a > LARGE_SHAPE {
            let sign = if upper { 1.0 } else { -1.0 };
            decaying_integral((x - a).abs(), x, |t| x * exp_surplus(sign * t))
        } else if upper {
            continued_fraction(x - a + 1.0, |m| (m * (a - m), x - a + 1.0 + 2.0 * m)).recip()
        } else {
            let (mut term, mut sum, mut divisor) = (1.0, 1.0, a);
            while term > 1e-17 * sum {
                divisor += 1.0;
                term *= x / divisor;
                sum += term;
            }
            sum / a
        };
        Probability::from_log_below(self.log_kernel(x) + tail_over_kernel.ln()).mirrored_if(upper)
    }

    pub(crate) fn quantile(&self, p: Probability) -> f64 {
        let a = self.shape;
        if p.is_end() {
            return if p.is_upper() { f64::INFINITY } else { 0.0 };
        }
        // The CDF is below xᵃ/Γ(1 + a), and equals it to rounding for small x.
        let log_least = (p.log_below() + self.log_factorial) / a;
        if log_least < -40.0 || log_least.is_nan() {
            return log_least.exp();
        }
        // Chernoff's bound on the upper tail.
        let depth = -p.log_above();
        let greatest = a + depth + (2.0 * a).sqrt() * depth.sqrt();
        let range = [log_least - a.ln() - 1e-9, greatest.ln() - a.ln() + 1e-9];
        let log_ratio = root::quantile(p, rough_log_ratio(a, p.to_standard()), range, |t| {
            let x = a * t.exp();
            Local {
                probability: self.probability(x),
                log_density: self.log_kernel(x),
                score: a - x,
            }
        });
        a * log_ratio.exp()
    }
}

/// Wilson and Hilferty's (1931) estimate of ln(x/shape) at the standard normal value `u`.
pub(super) fn rough_log_ratio(shape: f64, u: f64) -> f64 {
    3.0 * (u / (3.0 * shape.sqrt()) - 1.0 / (9.0 * shape))
        .max(-1.0)
        .ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shape_two_has_a_closed_form() {
        for x in [0.5, 2.0, 30.0, 600.0_f64] {
            let tail = (1.0 + x) * (-x).exp();
            assert!((sf(2.0, x) / tail - 1.0).abs() < 1e-12);
            assert!((cdf(2.0, x) - (1.0 - tail)).abs() < 1e-14);
            assert!((isf(2.0, tail) / x - 1.0).abs() < 1e-13);
        }
    }

    #[test]
    fn the_median_of_a_large_shape_is_a_third_below_it() {
        assert!((ppf(1e9, 0.5) - (1e9 - 1.0 / 3.0)).abs() < 1e-5);
    }
}
