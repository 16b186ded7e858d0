//! The beta distribution on [0, 1]: the regularized incomplete beta function and its inverse.

use super::gamma::{LARGE_SHAPE, rough_log_ratio};
use super::normal::LOG_SQRT_TAU;
use super::probability::{Probability, TINY};
use super::quadrature::decaying_integral;
use super::root::{self, Local};
use super::special::{
    continued_fraction, exact_sum, exp_surplus, log_deficit, log_gamma_ratio, stirling_remainder,
};

/// Beyond these log-odds even the square root of the odds is out of range.
const LOGIT_LIMIT: f64 = 1500.0;

#[cfg(test)]
pub(crate) fn cdf(a: f64, b: f64, x: f64) -> f64 {
    Beta::new(a, b).probability(Split::new(x, 1.0 - x)).below()
}

#[cfg(test)]
pub(crate) fn sf(a: f64, b: f64, x: f64) -> f64 {
    Beta::new(a, b).probability(Split::new(x, 1.0 - x)).above()
}

pub(crate) fn ppf(a: f64, b: f64, p: f64) -> f64 {
    Split::from_logit(Beta::new(a, b).logit(Probability::from_below(p))).x
}

pub(crate) fn isf(a: f64, b: f64, p: f64) -> f64 {
    Split::from_logit(Beta::new(a, b).logit(Probability::from_above(p))).x
}

/// A point x with y = 1 − x, each to full precision, and their logarithms.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) log_x: f64,
    pub(crate) log_y: f64,
}

impl Split {
    /// A point outside [0, 1] becomes the nearer end.
    pub(crate) fn new(x: f64, y: f64) -> Self {
        if x > y {
            return Self::new(y, x).mirrored();
        }
        let (x, y) = if x < 0.0 { (0.0, 1.0) } else { (x, y) };
        Self {
            x,
            y,
            log_x: x.ln(),
            log_y: (-x).ln_1p(),
        }
    }

    /// The point with ln(x/y) = `logit`.
    pub(crate) fn from_logit(logit: f64) -> Self {
        if logit > 0.0 {
            return Self::from_logit(-logit).mirrored();
        }
        let odds = logit.exp();
        let log_y = -odds.ln_1p();
        Self {
            x: odds / (1.0 + odds),
            y: (1.0 + odds).recip(),
            log_x: logit + log_y,
            log_y,
        }
    }

    fn mirrored(self) -> Self {
        Self {
            x: self.y,
            y: self.x,
            log_x: self.log_y,
            log_y: self.log_x,
        }
    }
}

/// Two shapes with the constants that follow from them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Beta {
    pub(crate) a: f64,
    pub(crate) b: f64,
    /// [`Self::log_kernel`] at the mean.
    log_peak: f64,
    /// ln(a·B(a, b)) and ln(b·B(a, b)).
    log_divisors: [f64; 2],
}

impl Beta {
    pub(crate) fn new(a: f64, b: f64) -> Self {
        let remainders = stirling_remainder(a + b) - stirling_remainder(a) - stirling_remainder(b);
        let log_divisor = |own: f64, other: f64| {
            if own <= other.max(1.0) {
                log_gamma_ratio(1.0, own) - log_gamma_ratio(other, own)
            } else {
                own.ln() + libm::lgamma(other) - log_gamma_ratio(own, other)
            }
        };
        Self {
            a,
            b,
            log_peak: 0.5 * (a / (a + b) * b).ln() - LOG_SQRT_TAU + remainders,
            log_divisors: [log_divisor(a, b), log_divisor(b, a)],
        }
    }

    fn mirrored(&self) -> Self {
        let [first, second] = self.log_divisors;
        Self {
            a: self.b,
            b: self.a,
            log_peak: self.log_peak,
            log_divisors: [second, first],
        }
    }

    /// a·y − b·x, the derivative of [`Self::log_kernel`] by the log-odds.
    pub(crate) fn score(&self, at: Split) -> f64 {
        let (total, lost) = exact_sum(self.a, self.b);
        if at.x <= at.y {
            (-total).mul_add(at.x, self.a) - lost * at.x
        } else {
            total.mul_add(at.y, -self.b) + lost * at.y
        }
    }

    /// ln(xᵃyᵇ/B(a, b)), the log-density of the log-odds, in Loader's (2000) form.
    pub(crate) fn log_kernel(&self, at: Split) -> f64 {
        let score = self.score(at);
        let deviance = |shape: f64, shift: f64, part: f64, log_part: f64| {
            let factor = (self.a + self.b) / shape;
            let log_ratio = || {
                if part < TINY {
                    log_part + factor.ln()
                } else {
                    (part * factor).ln()
                }
            };
            shape * log_deficit(shift / shape, log_ratio)
        };
        self.log_peak
            - deviance(self.a, -score, at.x, at.log_x)
            - deviance(self.b, score, at.y, at.log_y)
    }

    pub(crate) fn probability(&self, at: Split) -> Probability {
        if self.score(at) >= at.x - at.y {
            Probability::from_log_below(self.log_lower_tail(at))
        } else {
            Probability::from_log_above(self.mirrored().log_lower_tail(at.mirrored()))
        }
    }

    /// ln CDF, for x up to (a + 1)/(a + b + 2).
    fn log_lower_tail(&self, at: Split) -> f64 {
        let (Self { a, b, .. }, Split { x, y, .. }) = (*self, at);
        if a < 1.0 {
            // Every term is in proportion to a, so the complement stays accurate for tiny shapes.
            let (mut power, mut sum) = (1.0, 0.0);
            for n in (1..200).map(f64::from) {
                power *= (n - b) * x / n;
                sum += power / (a + n);
                if power.abs() < 1e-17 {
                    break;
                }
            }
            return a * at.log_x - self.log_divisors[0] + (a * sum).ln_1p();
        }
        let score = self.score(at);
        let tail_over_kernel = if a.min(b) > LARGE_SHAPE {
            decaying_integral(score, (a + b) * x * y, |t| {
                (a + b) * (y * exp_surplus(x * t) + x * exp_surplus(-y * t)).ln_1p()
            })
        } else {
            // DiDonato and Morris (1992), equation 40: written in the score, it does not cancel.
            continued_fraction(a * (score + 1.0) / (a + 1.0), |m| {
                let middle = a + (2.0 * m - 1.0);
                let part = m * (b - m) * x / middle;
                (
                    part * (a + (m - 1.0)) * (a + b + (m - 1.0)) * x / middle,
                    m + part + (a + m) * (score + 1.0 + m * (1.0 + y)) / (middle + 2.0),
                )
            })
            .recip()
        };
        self.log_kernel(at) + tail_over_kernel.ln()
    }

    /// The log-odds of the quantile, which keep their precision at both ends.
    pub(crate) fn logit(&self, p: Probability) -> f64 {
        let Self { a, b, .. } = *self;
        let u = p.to_standard();
        if !u.is_finite() {
            return u;
        }
        // The density of the log-odds t is below both exp(a·t)/B and exp(−b·t)/B.
        let least = (p.log_below() + self.log_divisors[0]) / a;
        let greatest = -(p.log_above() + self.log_divisors[1]) / b;
        let range = [least - 1e-9, greatest + 1e-9].map(|t| t.clamp(-LOGIT_LIMIT, LOGIT_LIMIT));
        // The odds are a ratio of two gamma variables.
        let start = (a / b).ln() + rough_log_ratio(a, u * (b / (a + b)).sqrt())
            - rough_log_ratio(b, -u * (a / (a + b)).sqrt());
        root::quantile(p, start, range, |logit| {
            let at = Split::from_logit(logit);
            Local {
                probability: self.probability(at),
                log_density: self.log_kernel(at),
                score: self.score(at),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn no_failure_in_many_trials_has_a_closed_form() {
        for trials in [1.0, 10.0, 1e6, 1e13] {
            let bound = -(0.025_f64.ln() / trials).exp_m1();
            assert!((isf(1.0, trials, 0.025) / bound - 1.0).abs() < 1e-13);
            assert!((sf(1.0, trials, bound) / 0.025 - 1.0).abs() < 1e-13);
        }
    }

    #[test]
    fn huge_equal_shapes_are_normal() {
        let std = 0.5 / (2e13_f64 + 1.0).sqrt();
        assert!(((ppf(1e13, 1e13, 0.975) - 0.5) / std - 1.959_963_984_540_054).abs() < 1e-8);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_quantile_inverts_the_cdf(a in 0.0..13.0, ratio in 0.0..1.0, p in -30.0..-0.01) {
            let [a, b, p] = [a, a + ratio * (13.0 - a), p].map(|power| 10_f64.powf(power));
            prop_assert!((cdf(a, b, ppf(a, b, p)) / p - 1.0).abs() < 1e-12 * a.sqrt().max(10.0));
        }
    }
}
