//! The estimators, from two samples A and B, and A with one group taken from B.
//!
//! The first-order one is that of Saltelli et al. (2010), and the total one Jansen's (1999). Both are
//! ratios of sums over independently scrambled replicates, whose scatter gives the intervals.

use std::ops::ControlFlow;

use super::{Indices, Request, Share};
use crate::error::{Result, refuse};
use crate::model::Problem;
use crate::sampling::{driver, student_quantile};

/// The fewest replicates. Their sums are skewed, and with fewer the intervals cover too seldom.
pub(super) const REPLICATES: u64 = 32;
/// A replicate has at most this many points, and this many values in each sample (16 MB).
const MOST_POINTS: u64 = 1 << 16;
const MOST_VALUES: u64 = 1 << 21;
/// A variance whose relative standard error, at the size of a default sample, is above this hangs on
/// a few points. A light tail reaches it only below a hundred points.
const UNSETTLED: f64 = 0.1;

pub(super) struct Plan<'a> {
    request: &'a Request<'a>,
    /// Those that the quantity may depend on.
    groups: &'a [usize],
    points: usize,
    replicates: u64,
}

/// One replicate's means.
struct Means {
    mean: f64,
    /// About `mean`.
    variance: f64,
    /// For each group: of `(f(B) − mean) d`, of `d²/2`, and of `d`, where `d = f(AB) − f(A)`.
    changes: Vec<[f64; 3]>,
}

impl<'a> Plan<'a> {
    /// It takes no more than `samples` points, in replicates whose size is a power of two.
    pub(super) fn new(request: &'a Request, groups: &'a [usize], samples: u64) -> Self {
        let most = MOST_POINTS.min(MOST_VALUES / request.inside.variables() as u64);
        let points = 1 << (samples / REPLICATES).clamp(1, most).ilog2();
        Self {
            request,
            groups,
            points: points as usize,
            replicates: samples / points,
        }
    }

    fn replicate(&self, problem: &Problem, number: u64) -> Result<Means> {
        let (request, count) = (self.request, self.points);
        let at = |x: &[f64]| request.finite(problem, x, request.quantity.values(problem, x)?);
        let (a, b) = (
            request.points(number, 0, count)?,
            request.points(number, 1, count)?,
        );
        let (at_a, at_b, mut mixed) = (at(&a)?, at(&b)?, a.clone());
        let both = || at_a.iter().chain(&at_b);
        // Summed about one of the values, so that a constant has no variance at all.
        let mean = at_a[0] + both().map(|y| y - at_a[0]).sum::<f64>() / (2 * count) as f64;
        let mut changes = Vec::new();
        for &group in self.groups {
            let take = |mixed: &mut [f64], source: &[f64]| {
                for &variable in &request.groups[group] {
                    let row = variable * count..(variable + 1) * count;
                    mixed[row.clone()].copy_from_slice(&source[row]);
                }
            };
            take(&mut mixed, &b);
            let mut sums = [0.0; 3];
            for ((mixed, a), b) in at(&mixed)?.into_iter().zip(&at_a).zip(&at_b) {
                let d = mixed - a;
                sums = [sums[0] + (b - mean) * d, sums[1] + 0.5 * d * d, sums[2] + d];
            }
            changes.push(sums.map(|sum| sum / count as f64));
            take(&mut mixed, &a);
        }
        Ok(Means {
            variance: both().map(|y| (y - mean).powi(2)).sum::<f64>() / (2 * count) as f64,
            mean,
            changes,
        })
    }

    pub(super) fn estimate(&self, problem: &Problem) -> Result<Indices> {
        let Request {
            monitor, threads, ..
        } = *self.request;
        let each = (self.points * (self.groups.len() + 2)) as u64;
        let (mut all, evaluations) = (Vec::new(), each * self.replicates);
        let threads = if problem.is_concurrent() {
            driver::thread_count(threads)
        } else {
            1
        };
        let worker = || |number| self.replicate(problem, number);
        driver::run(
            0..self.replicates,
            threads,
            monitor,
            worker,
            |means: Means| {
                all.push(means);
                monitor.advance(each * all.len() as u64, evaluations);
                ControlFlow::Continue(())
            },
        )?;

        let count = all.len() as f64;
        let mean = all[0].mean + all.iter().map(|own| own.mean - all[0].mean).sum::<f64>() / count;
        let variances: Vec<f64> = (all.iter())
            .map(|own| own.variance + (own.mean - mean).powi(2))
            .collect();
        let variance = variances.iter().sum::<f64>() / count;
        if variance == 0.0 {
            refuse!(
                "the quantity is {mean} at every point that was drawn, so there is no variance to share out"
            );
        }
        if !variance.is_normal() {
            refuse!("the quantity's variance is beyond the range of numbers; change its unit");
        }
        let error = |residuals: &mut dyn Iterator<Item = f64>| {
            (residuals.map(|r| (r / variance).powi(2)).sum::<f64>() / (count * (count - 1.0)))
                .sqrt()
        };
        let quantile = student_quantile(self.replicates - 1);
        let share = |part: &dyn Fn(&Means) -> f64| {
            let ratio = all.iter().map(part).sum::<f64>() / (count * variance);
            let mut residuals = all
                .iter()
                .zip(&variances)
                .map(|(own, v)| part(own) - ratio * v);
            let (reach, value) = (quantile * error(&mut residuals), ratio.clamp(0.0, 1.0));
            Share {
                value,
                interval: ((value - reach).max(0.0), (value + reach).min(1.0)),
            }
        };
        let mut shares = vec![[Share::default(); 2]; self.request.groups.len()];
        for (k, &group) in self.groups.iter().enumerate() {
            shares[group] = [
                share(&|own| own.changes[k][0] + (own.mean - mean) * own.changes[k][2]),
                share(&|own| own.changes[k][1]),
            ];
        }
        let mut warnings = Vec::new();
        if error(&mut variances.iter().map(|v| v - variance)) > UNSETTLED {
            warnings.push(
                "A few points carry much of the variance, which may even be infinite, so the intervals \
                 may be too narrow. Raise samples, or study the logarithm of the quantity."
                    .into(),
            );
        }
        Ok(Indices {
            shares,
            mean,
            std: variance.sqrt(),
            samples: self.points as u64 * self.replicates,
            evaluations,
            surrogate_error: None,
            warnings,
        })
    }
}
