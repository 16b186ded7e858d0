//! Distributions that somebody else computes, such as SciPy.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use super::law::Law;
pub(crate) use crate::distribution::moments::Moments;
use crate::distribution::quantile_tree::{Miss, QuantileTree};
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

    /// Likewise for values that nobody has asked for yet. Returns whether it succeeded, and does
    /// not report a failure.
    fn attempt(&self, function: Function, values: &mut [f64]) -> bool;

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
    tree: QuantileTree,
    tail_indices: OnceLock<[f64; 2]>,
}

impl Distribution {
    pub(crate) fn custom(source: impl Source, support: (f64, f64), median: f64) -> Self {
        Self::shared(Custom {
            source: Box::new(source),
            support,
            median,
            tree: QuantileTree::new(support, median),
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

    /// The exact values for the tree, as in [`Exact`](crate::distribution::quantile_tree::Exact).
    fn nodes(&self, u: &[f64], x: &mut [f64]) -> bool {
        let inverse = match u[u.len() - 1] > 0.0 {
            true => Function::Isf,
            false => Function::Ppf,
        };
        // A failure counts against these points only if it repeats, while a quartile succeeds.
        for _ in 0..2 {
            let before = INTERRUPTIONS.load(Ordering::Relaxed);
            (x.iter_mut().zip(u)).for_each(|(x, u)| *x = normal::sf(u.abs()));
            if self.source.attempt(inverse, x) {
                return true;
            }
            if !self.source.attempt(inverse, &mut [0.25])
                || INTERRUPTIONS.load(Ordering::Relaxed) != before
            {
                note_interruption();
                return false;
            }
        }
        true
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
        self.value_at(p.to_standard())
    }

    fn quantiles(&self, p: &[Probability], x: &mut [f64]) {
        self.values_at_once(&Vec::from_iter(p.iter().map(|p| p.to_standard())), x);
    }

    fn value_at(&self, u: f64) -> f64 {
        let mut x = [0.0];
        self.values_at_once(&[u], &mut x);
        x[0]
    }

    fn values_at_once(&self, u: &[f64], x: &mut [f64]) -> bool {
        let (mut missed, mut is_cut_short) = ([Vec::new(), Vec::new()], false);
        for (place, (x, &u)) in x.iter_mut().zip(u).enumerate() {
            if u.is_nan() {
                *x = u;
                continue;
            }
            match self.tree.at(u, &|u, x| !is_cut_short && self.nodes(u, x)) {
                Ok([value]) => *x = value,
                Err(miss) => {
                    is_cut_short |= miss == Miss::CutShort;
                    missed[usize::from(u > 0.0)].push(place);
                }
            }
        }
        for (places, inverse) in missed.iter().zip([Function::Ppf, Function::Isf]) {
            if !places.is_empty() {
                let mut values = Vec::from_iter(places.iter().map(|&i| normal::sf(u[i].abs())));
                self.source.apply(inverse, &mut values);
                places
                    .iter()
                    .zip(values)
                    .for_each(|(&i, value)| x[i] = value);
            }
        }
        true
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        const STEP: f64 = 1e-3;
        if let Ok(derivatives) = self.tree.at(u, &|u, x| self.nodes(u, x)) {
            return derivatives;
        }
        let mut x = [0.0; 3];
        self.values_at_once(&[u - STEP, u, u + STEP], &mut x);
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
