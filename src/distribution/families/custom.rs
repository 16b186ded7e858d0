//! Distributions that somebody else computes, such as SciPy.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use super::law::Law;
pub(crate) use crate::distribution::moments::Moments;
use crate::distribution::{Distribution, INTERRUPTIONS, cached};
use crate::math::{normal, probability::Probability};

/// A function of a distribution.
#[derive(Clone, Copy)]
pub(crate) enum Function {
    LogPdf,
    Cdf,
    Sf,
    LogCdf,
    LogSf,
    Ppf,
    Isf,
}

/// A continuous distribution from outside. It may be called from any thread.
pub(crate) trait Source: Send + Sync + 'static {
    /// Replaces each value by the function of it, or by NaN where that fails.
    fn apply(&self, function: Function, values: &mut [f64]);

    fn moments(&self) -> Moments;
}

/// For a [`Source`] to call when it was cut short, so that nothing keeps its answer.
pub(crate) fn note_interruption() {
    INTERRUPTIONS.fetch_add(1, Ordering::Relaxed);
}

struct Custom {
    source: Box<dyn Source>,
    support: (f64, f64),
    median: f64,
    tail_indices: OnceLock<[f64; 2]>,
}

impl Distribution {
    pub(crate) fn custom(source: impl Source, support: (f64, f64), median: f64) -> Self {
        Self::shared(Custom {
            source: Box::new(source),
            support,
            median,
            tail_indices: OnceLock::new(),
        })
    }
}

impl Custom {
    fn call(&self, function: Function, value: f64) -> f64 {
        let mut values = [value];
        self.source.apply(function, &mut values);
        values[0]
    }

    /// Pickands' (1975) estimate from quantiles, at two depths. It holds steady in a power tail
    /// and keeps rising in any lighter one.
    fn tail_index(&self, inverse: Function) -> f64 {
        let mut x = [1e-6, 1e-8, 1e-10, 1e-12];
        self.source.apply(inverse, &mut x);
        let index = |i: usize| 100_f64.ln() / ((x[i + 2] - x[i + 1]) / (x[i + 1] - x[i])).ln();
        let (near, far) = (index(0), index(1));
        if !(far > 0.0 && far < 1.03 * near) {
            f64::INFINITY
        } else if (far - far.round()).abs() < 1e-3 {
            far.round()
        } else {
            far
        }
    }
}

impl Law for Custom {
    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn log_pdf(&self, x: f64) -> f64 {
        self.call(Function::LogPdf, x)
    }

    fn probability(&self, x: f64) -> Probability {
        let upper = x > self.median;
        let (plain, log) = if upper {
            (Function::Sf, Function::LogSf)
        } else {
            (Function::Cdf, Function::LogCdf)
        };
        Probability::from_below_or_log(self.call(plain, x), || self.call(log, x)).mirrored_if(upper)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.call(
            if p.is_upper() {
                Function::Isf
            } else {
                Function::Ppf
            },
            p.tail(),
        )
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        for (upper, function) in [(false, Function::Ppf), (true, Function::Isf)] {
            let mut values: Vec<_> = p
                .iter()
                .filter(|p| p.is_upper() == upper)
                .map(|p| p.tail())
                .collect();
            if !values.is_empty() {
                self.source.apply(function, &mut values);
            }
            let places = x.iter_mut().zip(p).filter(|(_, p)| p.is_upper() == upper);
            for ((x, _), value) in places.zip(values) {
                *x = value;
            }
        }
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        const STEP: f64 = 1e-3;
        let mut x = [0.0; 3];
        self.quantiles(
            &[u - STEP, u, u + STEP].map(Probability::from_standard),
            &mut x,
        );
        let mut log_density = x;
        self.source.apply(Function::LogPdf, &mut log_density);
        // dx/du = φ(u)/f(x) exactly, so only the logarithm of f needs a difference.
        let slope = (normal::log_pdf(u) - log_density[1]).exp();
        let curvature = -slope * (u + (log_density[2] - log_density[0]) / (2.0 * STEP));
        if curvature.is_finite() {
            [x[1], slope, curvature]
        } else {
            [
                x[1],
                (x[2] - x[0]) / (2.0 * STEP),
                (x[2] - 2.0 * x[1] + x[0]) / (STEP * STEP),
            ]
        }
    }

    fn moments(&self) -> Moments {
        self.source.moments()
    }

    fn tail_indices(&self) -> [f64; 2] {
        cached(&self.tail_indices, || {
            [
                (self.support.0, Function::Ppf),
                (self.support.1, Function::Isf),
            ]
            .map(|(end, inverse)| {
                if end.is_finite() {
                    f64::INFINITY
                } else {
                    self.tail_index(inverse)
                }
            })
        })
    }

    fn prefers_batches(&self) -> bool {
        true
    }
}

impl PartialEq for Custom {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Custom")
            .field("support", &self.support)
            .finish_non_exhaustive()
    }
}
