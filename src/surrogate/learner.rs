//! What is known of the models, and the surrogate that is fitted to it.

use std::sync::Arc;

use super::assessment::Assessment;
use super::doubt::Doubt;
use super::emulator::{Emulator, MOST_OWN_PROCESSES};
use super::margin::Surrogate;
use super::population::{by_variable, judged};
use super::rounds::{Request, Round};
use super::runs::Runs;
use super::selection::Effort;
use super::tuning::*;
use super::validation::Validation;
use crate::error::{Result, refuse};
use crate::formula::BlockScratch;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream};
use crate::sampling::FailureDensity;

/// One model, and what is known of it.
pub(super) struct Subject {
    pub(super) callback: usize,
    pub(super) runs: Runs,
    /// The outputs that have earned a process of their own.
    pub(super) relevant: Vec<usize>,
    /// All variables at each run that gave no finite value, and what it gave.
    pub(super) voids: Vec<(Vec<f64>, f64)>,
}

pub(super) struct Learner<'a> {
    pub(super) problem: &'a Problem,
    pub(super) request: &'a Request<'a>,
    pub(super) monitor: &'a Monitor,
    pub(super) subjects: Vec<Subject>,
    pub(super) surrogate: Surrogate,
    pub(super) density: Option<FailureDensity>,
    pub(super) validation: Validation,
    pub(super) runs: usize,
    pub(super) failures: usize,
    pub(super) streams: u64,
    pub(super) history: Vec<Round>,
}

impl<'a> Learner<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        request: &'a Request,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let mut subjects = Vec::new();
        for callback in problem.callbacks_of(problem.margin()) {
            let (model, mut runs) = (&problem.callbacks()[callback], Runs::default());
            if let Some(earlier) = request.earlier.get(callback) {
                if !earlier.fits(model) {
                    refuse!(
                        "each earlier run must have a number for each input and output of its model"
                    );
                }
                runs = earlier.useful(problem, model);
            }
            subjects.push(Subject {
                callback,
                runs,
                relevant: Vec::new(),
                voids: Vec::new(),
            });
        }
        Ok(Self {
            surrogate: Surrogate {
                problem: problem.clone(),
                emulators: Vec::new(),
                inflation: 1.0,
            },
            density: None,
            validation: Validation::default(),
            runs: 0,
            failures: 0,
            streams: 0,
            history: Vec::new(),
            problem,
            request,
            monitor,
            subjects,
        })
    }

    pub(super) fn stream(&mut self) -> Stream {
        self.streams += 1;
        Stream::new(
            self.request.seed,
            Purpose::ActiveLearning.path(self.streams, 0),
        )
    }

    pub(super) fn left(&self) -> usize {
        self.request.budget - self.runs
    }

    /// The runs of the model that has fewest.
    pub(super) fn known(&self) -> usize {
        self.subjects
            .iter()
            .map(|subject| subject.runs.len())
            .min()
            .unwrap_or(0)
    }

    /// The inputs of the model that has most.
    pub(super) fn inputs(&self) -> usize {
        let problem = self.problem;
        let count = |subject: &Subject| {
            subject
                .runs
                .features(problem, &problem.callbacks()[subject.callback])
                .len()
        };
        self.subjects.iter().map(count).max().unwrap_or(0)
    }

    /// In whole batches, so that no worker is idle.
    pub(super) fn round_size(&self) -> usize {
        let least = (LEAST_GROWTH * self.known() as f64) as usize;
        least
            .max(1)
            .next_multiple_of(self.request.batch)
            .min(self.left())
    }

    /// Goes on with the mirror image of the present problem. The runs serve both.
    pub(super) fn turn_to(&mut self, mirrored: &'a Problem) {
        (self.problem, self.surrogate.problem) = (mirrored, mirrored.clone());
        (self.failures, self.density) = (self.runs - self.failures, None);
    }

    pub(super) fn record(&mut self, pf: f64, interval: (f64, f64)) {
        let (pf, interval) = match self.problem.is_mirrored() {
            true => (1.0 - pf, (1.0 - interval.1, 1.0 - interval.0)),
            false => (pf, interval),
        };
        let round = Round {
            runs: self.runs as u64,
            pf,
            interval,
        };
        (self.request.observer)(&round);
        self.history.push(round);
    }

    /// Runs every model at the points. Returns all outputs, and whether each point fails.
    pub(super) fn evaluate(&mut self, points: &[Vec<f64>]) -> Result<(Vec<f64>, Vec<bool>)> {
        let (problem, x) = (self.problem, by_variable(points.iter()));
        let (mut outputs, mut margins) = (Vec::new(), vec![0.0; points.len()]);
        if !points.is_empty() {
            outputs = problem.call(problem.margin(), problem.points(&x))?;
            problem.combine(
                problem.margin(),
                problem.points(&x),
                &outputs,
                &mut BlockScratch::default(),
                &mut margins,
            );
        }
        let failed: Vec<bool> = margins
            .iter()
            .map(|&g| problem.undefined().fails(g))
            .collect();
        self.runs += points.len();
        self.failures += failed.iter().filter(|&&failed| failed).count();
        self.monitor
            .count_runs(self.runs as u64, self.request.budget as u64);
        self.monitor.check()?;
        Ok((outputs, failed))
    }

    /// Evaluates the points and keeps the runs. Returns all outputs.
    pub(super) fn run(&mut self, points: &[Vec<f64>]) -> Result<Vec<f64>> {
        let (outputs, _) = self.evaluate(points)?;
        self.keep(points, &outputs, |_| true);
        Ok(outputs)
    }

    pub(super) fn keep(
        &mut self,
        points: &[Vec<f64>],
        outputs: &[f64],
        is_wanted: impl Fn(usize) -> bool,
    ) {
        for subject in &mut self.subjects {
            let model = &self.problem.callbacks()[subject.callback];
            for (i, x) in points.iter().enumerate().filter(|&(i, _)| is_wanted(i)) {
                let values: Vec<f64> = model
                    .outputs
                    .clone()
                    .map(|row| outputs[row * points.len() + i])
                    .collect();
                subject
                    .runs
                    .push(&self.problem.points(x).taken(&model.takes), &values);
                subject.voids.extend(
                    values
                        .iter()
                        .find(|y| !y.is_finite())
                        .map(|&y| (x.clone(), y)),
                );
            }
        }
    }

    pub(super) fn fit(&mut self, effort: Effort) -> Result<()> {
        let last = std::mem::take(&mut self.surrogate.emulators);
        let last = |k: usize| last.get(k).map(|(_, emulator)| &**emulator);
        for (k, subject) in self.subjects.iter().enumerate() {
            let model = &self.problem.callbacks()[subject.callback];
            let emulator = Emulator::fit(
                self.problem,
                model,
                &subject.runs,
                &subject.relevant,
                last(k),
                effort,
            )?;
            self.surrogate
                .emulators
                .push((subject.callback, Arc::new(emulator)));
            self.monitor.check()?;
        }
        self.surrogate.inflation = self.validation.inflation();
        for (k, subject) in self.subjects.iter().enumerate() {
            let members = judged(
                &self.surrogate,
                subject
                    .voids
                    .iter()
                    .map(|(x, _)| (0.0, x.clone()))
                    .collect(),
            );
            let surprise = members
                .iter()
                .zip(&subject.voids)
                .find(|(member, (_, void))| {
                    let is_near_failure = member.verdict.fails != self.problem.is_mirrored()
                        || member.verdict.certainty < EXPLAINED;
                    !(*void == f64::NEG_INFINITY && is_near_failure)
                });
            if let Some((_, &(_, void))) = surprise {
                Arc::make_mut(&mut self.surrogate.emulators[k].1).classify(
                    &subject.runs,
                    void,
                    last(k),
                    effort,
                )?;
            }
        }
        Ok(())
    }

    pub(super) fn find_regions(&mut self) -> Result<()> {
        let problems = [self.surrogate.mean(), self.surrogate.pessimistic()];
        self.streams += 1;
        let seed = self.request.seed.wrapping_add(self.streams);
        self.density = FailureDensity::find(&problems, self.monitor, seed, SEARCH_BUDGET)?;
        Ok(())
    }

    /// Gives the outputs that cast much of the doubt processes of their own. Returns whether any is new.
    pub(super) fn promote(&mut self, assessment: &Assessment) -> bool {
        let Some(relevance) = assessment.doubt.as_ref().map(Doubt::relevance) else {
            return false;
        };
        let (mut first, mut is_new) = (0, false);
        for (subject, (_, emulator)) in self.subjects.iter_mut().zip(&self.surrogate.emulators) {
            let shared = emulator.parts.iter().filter(|part| part.outputs.len() > 1);
            let mut outputs: Vec<usize> = shared.flat_map(|part| part.outputs.clone()).collect();
            outputs.retain(|output| relevance[first + output] > RELEVANT_SHARE);
            outputs.sort_by(|a, b| relevance[first + b].total_cmp(&relevance[first + a]));
            // The first rounds doubt everything, and must leave room for what matters later.
            outputs.truncate(2.min(MOST_OWN_PROCESSES - subject.relevant.len()));
            is_new |= !outputs.is_empty();
            subject.relevant.extend(outputs);
            first += emulator.rows();
        }
        is_new
    }

    /// Whether every model has been run with the parameters as they are now.
    pub(super) fn has_seen_parameters(&self) -> bool {
        let has_seen = |subject: &Subject| {
            subject
                .runs
                .has_parameters(self.problem, &self.problem.callbacks()[subject.callback])
        };
        self.subjects.iter().all(has_seen)
    }
}
