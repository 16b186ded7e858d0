//! The ways of choosing runs, and making them.

use super::assessment::Assessment;
use super::correction::{Correction, Plan};
use super::doubt::Doubt;
use super::learner::Learner;
use super::learner::Subject;
use super::population::{by_variable, judged, valid_points};
use super::screening::Screening;
use super::space_filling::latin_hypercube;
use super::tuning::*;
use crate::error::{Error, Result, refuse};
use crate::math::normal;
use crate::model::Undefined;
use crate::sampling::Z_95;

impl Learner<'_> {
    /// Runs a first design, and narrower ones for as long as too few runs give a value.
    pub(super) fn start(&mut self) -> Result<()> {
        const FEWEST_FINITE: usize = 4;
        let inputs = self.inputs();
        if inputs > MOST_VARIABLES {
            refuse!(
                "active learning takes models of up to {MOST_VARIABLES} inputs, and this one has \
                 {inputs}; use form, or make constants of the variables that matter least"
            );
        }
        let spread = |subject: &Subject| {
            subject
                .runs
                .spread(self.problem, &self.problem.callbacks()[subject.callback])
        };
        let wanted = initial_runs(inputs)
            .saturating_sub(self.subjects.iter().map(spread).min().unwrap_or(0));
        let count = wanted
            .next_multiple_of(self.request.batch)
            .min(self.request.budget * 2 / 3);
        let mut widening = 1.0;
        let mut points = self.design(count, widening)?;
        loop {
            self.run(&points)?;
            if self
                .subjects
                .iter()
                .all(|subject| subject.runs.finite().len() >= FEWEST_FINITE)
            {
                return Ok(());
            }
            widening /= 2.0;
            if self.left() == 0 || widening < 0.2 {
                return Err(Error::Convergence(format!(
                    "fewer than {FEWEST_FINITE} of {} runs gave finite outputs, so there is nothing to learn \
                     from; check the model at the variables' means",
                    self.runs
                )));
            }
            points = self.design(count.max(2 * FEWEST_FINITE).min(self.left()), widening)?;
        }
    }

    /// Valid points that fill standard space.
    fn design(&mut self, count: usize, widening: f64) -> Result<Vec<Vec<f64>>> {
        const MOST_TRIES: usize = 2000;
        let (dimension, mut points) = (self.problem.own_count(), Vec::new());
        for _ in (0..MOST_TRIES).take_while(|_| count > 0) {
            let u = latin_hypercube(&mut self.stream(), dimension, count, widening);
            points.extend(
                valid_points(self.problem, self.monitor, &u)?
                    .into_iter()
                    .map(|(_, x)| x),
            );
            if points.len() >= count {
                break;
            }
        }
        if points.is_empty() && count > 0 {
            return Err(Error::Convergence(
                "no point was found that is valid; check the valid condition".into(),
            ));
        }
        points.truncate(count);
        Ok(points)
    }

    /// Runs where the doubt is, and holds the predictions against the outcome. Returns whether
    /// there was any such place.
    pub(super) fn exploit(&mut self, doubt: &Doubt, size: usize) -> Result<bool> {
        let chosen = doubt.best_runs(size);
        if chosen.is_empty() {
            return Ok(false);
        }
        let mut points: Vec<Vec<f64>> =
            chosen.iter().map(|&i| doubt.members[i].x.clone()).collect();
        // A nearly exact surrogate leaves few points in doubt, and the workers would be idle.
        points.extend(self.design(size - chosen.len(), 1.0)?);
        let outputs = self.run(&points)?;
        for (run, &member) in chosen.iter().enumerate() {
            let value = |row: usize| outputs[row * points.len() + run];
            self.validation
                .push(doubt.error(&self.surrogate, member, value));
        }
        Ok(true)
    }

    /// Runs where a hidden mode would show. Returns whether any failed against expectation.
    pub(super) fn screen(&mut self, pf: f64) -> Result<bool> {
        let models = || {
            self.subjects
                .iter()
                .map(|subject| &self.problem.callbacks()[subject.callback])
        };
        let is_input = |variable: usize| models().any(|model| model.takes.contains(&variable));
        let is_input: Vec<bool> = (0..self.problem.own_count()).map(is_input).collect();
        let screening = Screening::new(&mut self.stream(), &is_input, normal::isf(pf));
        let valid = valid_points(
            self.problem,
            self.monitor,
            &by_variable(screening.candidates.iter()),
        )?;
        let members = judged(
            &self.surrogate,
            valid.iter().map(|(_, x)| (0.0, x.clone())).collect(),
        );
        let safe = members
            .iter()
            .zip(&valid)
            .filter(|(member, _)| !member.verdict.fails && member.verdict.certainty > 1.0);
        let (numbers, points): (Vec<usize>, Vec<&Vec<f64>>) =
            safe.map(|(_, (number, x))| (*number, x)).unzip();
        let most =
            screening_runs(self.inputs(), self.request.budget).next_multiple_of(self.request.batch);
        let chosen = screening.choose(&numbers, most.min(self.left()));
        let points: Vec<Vec<f64>> = chosen.into_iter().map(|k| points[k].clone()).collect();
        let (outputs, failed) = self.evaluate(&points)?;
        // So far out a model may well be undefined, and unless that means failure it says nothing.
        let means_failure = self.problem.undefined() == Undefined::Fail;
        let counts = |i: usize| {
            means_failure
                || !outputs
                    .iter()
                    .skip(i)
                    .step_by(points.len())
                    .any(|y| y.is_nan())
        };
        let is_surprised = (0..points.len()).any(|i| failed[i] && counts(i));
        self.keep(&points, &outputs, counts);
        Ok(is_surprised)
    }

    /// With nothing in doubt, runs far out where the margin may be least.
    pub(super) fn explore(&mut self, size: usize) -> Result<()> {
        const CANDIDATES: usize = 16;
        let widening = 1.0 + (self.history.len() as f64 / 8.0).min(1.0);
        let candidates = self.design(CANDIDATES * size, widening)?;
        let bounds = self
            .surrogate
            .lower_bounds(self.problem.points(&by_variable(candidates.iter())));
        let least = (0..candidates.len()).collect::<Vec<_>>();
        let least = least.chunks(CANDIDATES).filter_map(|group| {
            group
                .iter()
                .min_by(|&&a, &&b| bounds[a].total_cmp(&bounds[b]))
        });
        self.run(&least.map(|&i| candidates[i].clone()).collect::<Vec<_>>())
            .map(drop)
    }

    fn plan(&mut self, assessment: &Assessment) -> Plan {
        let mut uniforms = vec![0.0; self.left().min(FINAL_POPULATION) + 1];
        self.stream().uniforms(&mut uniforms);
        Plan::new(&assessment.population, &uniforms)
    }

    /// Whether sampling the true model promises an interval near the surrogate's, which for a poor
    /// surrogate is the one to trust less.
    pub(super) fn sampling_pays(&mut self, assessment: &Assessment) -> bool {
        let (lower, upper) = assessment.interval();
        let likely = assessment
            .spread
            .map_or(0.0, |spread| spread.median)
            .max(assessment.pf);
        let enough = ((upper / lower).ln() / (2.0 * Z_95)).clamp(SAMPLED_COVS.0, SAMPLED_COVS.1);
        self.left() >= FEWEST_SAMPLED && self.plan(assessment).expected_error() < enough * likely
    }

    /// Spends what is left on the true model, unless the surrogate's answer is good enough.
    pub(super) fn correct(&mut self, assessment: &Assessment) -> Result<Option<Correction>> {
        let tolerance = self.request.tolerance;
        if self.left() < FEWEST_SAMPLED
            || assessment.doubt.is_none()
            || assessment.is_within(tolerance)
        {
            return Ok(None);
        }
        let (plan, mut failed) = (self.plan(assessment), Vec::new());
        loop {
            let size = (failed.len() / 8)
                .max(FEWEST_SAMPLED)
                .next_multiple_of(self.request.batch);
            let picks = plan.picks.iter().skip(failed.len()).take(size);
            failed.extend(
                self.evaluate(&picks.map(|member| member.x.clone()).collect::<Vec<_>>())?
                    .1,
            );
            let correction = plan.estimate(&failed);
            let is_narrow = correction.interval.1 <= correction.pf * (1.0 + tolerance);
            if failed.len() == plan.picks.len() || (is_narrow && failed.len() >= 5 * FEWEST_SAMPLED)
            {
                return Ok(Some(correction));
            }
            self.record(correction.pf, correction.interval);
        }
    }
}
