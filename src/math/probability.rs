//! A probability that keeps its precision next to 0 and next to 1.

use std::f64::consts::LN_2;

use super::normal;

/// Below this a tail is kept as its logarithm.
pub(crate) const TINY: f64 = 1e-300;
const LOG_TINY: f64 = -690.0;

/// How a point splits a distribution: the share below it and the share above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probability {
    /// Whether the smaller share is the one above.
    upper: bool,
    smaller: Share,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Share {
    Plain(f64),
    Log(f64),
}

impl Probability {
    /// Nothing lies below.
    pub(crate) const ZERO: Self = Self {
        upper: false,
        smaller: Share::Plain(0.0),
    };
    /// Everything lies below.
    pub(crate) const ONE: Self = Self::ZERO.mirrored();

    pub(crate) fn from_below(p: f64) -> Self {
        let upper = p > 0.5;
        let smaller = Share::Plain(if upper { (1.0 - p).max(0.0) } else { p });
        Self { upper, smaller }
    }

    pub(crate) fn from_above(p: f64) -> Self {
        Self::from_below(p).mirrored()
    }

    pub(crate) fn from_log_below(log: f64) -> Self {
        if log > -LN_2 {
            Self::from_above(0.0 - log.min(0.0).exp_m1())
        } else if log > LOG_TINY {
            Self::from_below(log.exp())
        } else {
            Self {
                upper: false,
                smaller: Share::Log(log),
            }
        }
    }

    pub(crate) fn from_log_above(log: f64) -> Self {
        Self::from_log_below(log).mirrored()
    }

    /// The share below is `p`, or the exponential of `log` where `p` underflows.
    pub(crate) fn from_below_or_log(p: f64, log: impl FnOnce() -> f64) -> Self {
        if p < TINY {
            Self::from_log_below(log())
        } else {
            Self::from_below(p)
        }
    }

    /// The share below is exp(−h). `log` gives ln h where h underflows.
    pub(crate) fn from_exponent(h: f64, log: impl FnOnce() -> f64) -> Self {
        if h < TINY {
            Self::from_log_above(log())
        } else {
            Self::from_log_below(-h)
        }
    }

    /// The share below is Φ(u).
    #[inline]
    pub(crate) fn from_standard(u: f64) -> Self {
        let lower = -u.abs();
        Self::from_below_or_log(normal::cdf(lower), || normal::log_cdf(lower)).mirrored_if(u > 0.0)
    }

    /// With the two shares exchanged.
    pub(crate) const fn mirrored(self) -> Self {
        self.mirrored_if(true)
    }

    pub(crate) const fn mirrored_if(self, condition: bool) -> Self {
        Self {
            upper: self.upper != condition,
            smaller: self.smaller,
        }
    }

    /// Whether the point lies above the median.
    pub(crate) fn is_upper(self) -> bool {
        self.upper
    }

    /// The smaller share.
    pub(crate) fn tail(self) -> f64 {
        match self.smaller {
            Share::Plain(p) => p,
            Share::Log(log) => log.exp(),
        }
    }

    pub(crate) fn log_tail(self) -> f64 {
        match self.smaller {
            Share::Plain(p) => p.ln(),
            Share::Log(log) => log,
        }
    }

    /// Whether one share is exactly zero.
    pub(crate) fn is_end(self) -> bool {
        matches!(
            self.smaller,
            Share::Plain(0.0) | Share::Log(f64::NEG_INFINITY)
        )
    }

    pub(crate) fn below(self) -> f64 {
        if self.upper {
            1.0 - self.tail()
        } else {
            self.tail()
        }
    }

    pub(crate) fn above(self) -> f64 {
        self.mirrored().below()
    }

    pub(crate) fn log_below(self) -> f64 {
        if self.upper {
            (0.0 - self.tail()).ln_1p()
        } else {
            self.log_tail()
        }
    }

    pub(crate) fn log_above(self) -> f64 {
        self.mirrored().log_below()
    }

    /// ln h, where the share below is exp(−h).
    pub(crate) fn log_exponent(self) -> f64 {
        match self.smaller {
            Share::Log(log) if self.upper => log,
            _ => (-self.log_below()).ln(),
        }
    }

    /// With the share below raised to the power `n`.
    pub(crate) fn powered(self, n: f64) -> Self {
        let h = -self.log_below();
        let log = || self.log_exponent() + n.ln();
        Self::from_exponent(if h < TINY { log().exp() } else { n * h }, log)
    }

    /// Φ⁻¹ of the share below.
    pub(crate) fn to_standard(self) -> f64 {
        let distance = match self.smaller {
            Share::Plain(p) => normal::isf(p),
            Share::Log(log) => normal::far_isf(log),
        };
        if self.upper { distance } else { 0.0 - distance }
    }
}
