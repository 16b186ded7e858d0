//! An unbiased estimate from runs of the true model, with the surrogate as guide and as control
//! variate: `pf = Σ w p + E[w (failed − p)/q]`, where `p` is the surrogate's probability of failure
//! at a point, and points are picked with probability `q`.

use super::population::{Member, systematic};
use crate::math::normal;
use crate::sampling::Z_95;

/// The shares of the runs that go where the surrogate is in doubt, by each of two measures; where it
/// is sure of failure; and anywhere in the population. The last two keep the estimate sound however
/// wrong the surrogate is.
const SHARES: [f64; 4] = [0.3, 0.45, 0.15, 0.1];
/// Those measures take its errors to be this many times as large as it says. The first alone would
/// send most runs for a noisy model to the safe bulk, and the second alone would trust it too far.
const DISTRUST: [f64; 2] = [1.5, 0.7];

/// The estimate so far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Correction {
    pub(crate) pf: f64,
    pub(crate) interval: (f64, f64),
    pub(crate) runs: usize,
}

pub(super) struct Plan {
    /// In the order of running, each with `w/q`.
    pub(super) picks: Vec<Member>,
    /// `Σ w p`, and the cov that it has from the population's finite size.
    control: (f64, f64),
    /// The variance of one pick's term, if the surrogate's doubts are right.
    expected_variance: f64,
}

impl Plan {
    /// `uniforms` has a number for each run, and one more.
    pub(super) fn new(population: &[Member], uniforms: &[f64]) -> Self {
        let parts = |member: &Member| {
            let doubt = |distrust: f64| normal::sf(member.verdict.certainty / distrust);
            [
                member.weight * doubt(DISTRUST[0]).sqrt(),
                member.weight * doubt(DISTRUST[1]).sqrt(),
                member.weight * f64::from(member.verdict.fails),
                1.0,
            ]
        };
        let totals = [0, 1, 2, 3].map(|k| {
            population
                .iter()
                .map(|member| parts(member)[k])
                .sum::<f64>()
        });
        let chance = |member: &Member| {
            let parts = parts(member);
            (0..SHARES.len())
                .filter(|&k| totals[k] > 0.0)
                .map(|k| SHARES[k] * parts[k] / totals[k])
                .sum()
        };
        let mut chances: Vec<f64> = population.iter().map(chance).collect();
        let total: f64 = chances.iter().sum();
        chances.iter_mut().for_each(|chance| *chance /= total);
        // Shuffled, so that any first few are a fair sample.
        let mut picks: Vec<_> = systematic(&chances, uniforms.len() - 1, uniforms[0])
            .into_iter()
            .zip(&uniforms[1..])
            .collect();
        picks.sort_by(|a, b| a.1.total_cmp(b.1));
        let pick = |&((i, _), _): &((usize, f64), _)| Member {
            weight: population[i].weight / chances[i],
            ..population[i].clone()
        };
        let terms = || {
            population
                .iter()
                .map(|member| member.weight * member.failure_probability())
        };
        let control: f64 = terms().sum();
        let variance = |(member, chance): (&Member, &f64)| {
            member.weight.powi(2) * member.doubt() * (1.0 - member.doubt()) / chance
        };
        Self {
            picks: picks.iter().map(pick).collect(),
            control: (
                control,
                terms().map(|term| term * term).sum::<f64>().sqrt()
                    / control.max(f64::MIN_POSITIVE),
            ),
            expected_variance: population.iter().zip(&chances).map(variance).sum(),
        }
    }

    /// The standard error that all the picks would give, if the surrogate's doubts are right.
    pub(super) fn expected_error(&self) -> f64 {
        (self.expected_variance / self.picks.len() as f64).sqrt()
    }

    /// From the outcomes of the first picks.
    pub(super) fn estimate(&self, failed: &[bool]) -> Correction {
        /// A few large terms may not have turned up yet, so the expected variance weighs as this many runs.
        const PRIOR_RUNS: f64 = 20.0;
        let runs = failed.len() as f64;
        let moments = |control: f64| {
            let term = |(member, &failed): (&Member, &bool)| {
                member.weight * (f64::from(failed) - control * member.failure_probability())
            };
            let terms = || self.picks.iter().zip(failed).map(term);
            let mean = terms().sum::<f64>() / runs;
            let squares: f64 = terms().map(|term| (term - mean).powi(2)).sum();
            (
                control * self.control.0 + mean,
                ((squares + PRIOR_RUNS * self.expected_variance) / (runs + PRIOR_RUNS) / runs)
                    .sqrt(),
            )
        };
        // A surrogate that is far too gloomy can turn the difference negative. The plain mean can't be.
        let (pf, error) = Some(moments(1.0))
            .filter(|(pf, error)| pf > error)
            .unwrap_or_else(|| moments(0.0));
        let cov = (error / pf).hypot(self.control.1);
        // Like Student's quantile, and skewed as a sum of few large terms is.
        let quantile = Z_95 * (1.0 + 8.0 / runs);
        let interval = match pf > 0.0 {
            true => (
                pf * (1.0 - quantile * cov).max((-1.5 * quantile * cov).exp()),
                (pf * (quantile * cov).exp()).min(1.0),
            ),
            false => (0.0, (self.control.0 + quantile * error).min(1.0)),
        };
        Correction {
            pf: pf.min(1.0),
            interval,
            runs: failed.len(),
        }
    }
}
