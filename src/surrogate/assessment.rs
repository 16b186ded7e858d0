//! What a population says of the present surrogate.

use super::doubt::{Doubt, Spread};
use super::learner::Learner;
use super::population::{Member, judged, valid_points};
use super::tuning::{NEGLIGIBLE_PF, POOR_DOUBT, sparse_widening};
use crate::error::Result;
use crate::sampling::Z_95;

pub(super) struct Assessment {
    pub(super) population: Vec<Member>,
    pub(super) doubt: Option<Doubt>,
    pub(super) spread: Option<Spread>,
    /// The population's own estimate, and its cov.
    pub(super) pf: f64,
    pub(super) cov: f64,
    /// The share of `pf` that the surrogate is expected to misjudge.
    pub(super) misjudged: f64,
}

impl Assessment {
    /// The interval from the surrogate's error and the population's.
    pub(super) fn interval(&self) -> (f64, f64) {
        let sampling = (Z_95 * self.cov.min(1.0)).exp();
        let (lower, upper) = self
            .spread
            .map_or((self.pf, self.pf), |spread| spread.around(self.pf));
        (lower / sampling, (upper * sampling).min(1.0))
    }

    pub(super) fn is_within(&self, tolerance: f64) -> bool {
        let (lower, upper) = self
            .spread
            .map_or((self.pf, self.pf), |spread| spread.around(self.pf));
        // The final sample of the surrogate takes a little of the tolerance too.
        let allowed = 0.9 * tolerance * self.pf;
        let is_narrow = upper - self.pf <= allowed && self.pf - lower <= allowed && !self.is_poor();
        upper > 0.0 && (is_narrow || upper < NEGLIGIBLE_PF)
    }

    pub(super) fn is_poor(&self) -> bool {
        self.misjudged > POOR_DOUBT
    }
}

impl Learner<'_> {
    pub(super) fn assess(&mut self, size: usize, doubtful: usize) -> Result<Assessment> {
        let mut stream = self.stream();
        let (u, weights) = self
            .density
            .as_ref()
            .map(|density| density.draw(&mut stream, size))
            .unwrap_or_default();
        let points = valid_points(self.problem, self.monitor, &u)?;
        let population = judged(
            &self.surrogate,
            points.into_iter().map(|(i, x)| (weights[i], x)).collect(),
        );
        let voids = self.subjects.iter().flat_map(|subject| &subject.voids);
        let known = judged(
            &self.surrogate,
            voids.map(|(x, _)| (0.0, x.clone())).collect(),
        );
        let doubt = Doubt::new(&self.surrogate, &population, doubtful, known);
        let failing = || {
            population
                .iter()
                .filter(|member| member.verdict.fails)
                .map(|member| member.weight)
        };
        let pf: f64 = failing().sum::<f64>() + 0.0;
        let misjudged: f64 = population
            .iter()
            .map(|member| member.weight * member.doubt())
            .sum();
        self.monitor.check()?;
        Ok(Assessment {
            spread: doubt.as_ref().map(|doubt| {
                doubt
                    .spread(pf, &mut stream)
                    .widened(sparse_widening(self.inputs(), self.known()))
            }),
            cov: (failing().map(|weight| (weight / pf).powi(2)).sum::<f64>() - 1.0 / size as f64)
                .max(0.0)
                .sqrt(),
            misjudged: if misjudged > 0.0 { misjudged / pf } else { 0.0 },
            population,
            doubt,
            pf,
        })
    }
}
