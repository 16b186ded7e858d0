//! The rounds of active learning: fit, assess, choose, run.

use std::sync::Arc;

use super::correction::{Correction, Plan};
use super::doubt::{Doubt, Spread};
use super::emulator::{Emulator, MOST_OWN_PROCESSES};
use super::margin::Surrogate;
use super::population::{Member, by_variable, judged, valid_points};
use super::runs::Runs;
use super::screening::Screening;
use super::selection::Effort;
use super::shares::{ModeShare, mode_shares};
use super::space_filling::latin_hypercube;
use super::tuning::*;
use super::validation::Validation;
use crate::error::{Error, Result, refuse};
use crate::formula::BlockScratch;
use crate::math::normal;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream};
use crate::sampling::{FailureDensity, Z_95};

/// Checked options.
pub(crate) struct Request<'a> {
    pub(crate) tolerance: f64,
    pub(crate) budget: usize,
    pub(crate) batch: usize,
    pub(crate) seed: u64,
    /// By the number of the callback.
    pub(crate) earlier: &'a [Runs],
    pub(crate) observer: &'a dyn Fn(&Round),
}

/// The estimate after one round of runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// The runs made so far.
    pub runs: u64,
    /// The probability of failure.
    pub pf: f64,
    /// Its 95% interval.
    pub interval: (f64, f64),
}

/// The outcome of learning.
pub(crate) struct Learned {
    /// The problem with the surrogate's means in place of the models.
    pub(crate) problem: Problem,
    /// What the surrogate's error leaves open; `None` if it leaves nothing.
    pub(crate) spread: Option<Spread>,
    /// The share of `pf` that it is expected to misjudge.
    pub(crate) misjudged: f64,
    pub(crate) is_poor: bool,
    /// The runs that tested it, and how many times its own deviations its errors were.
    pub(crate) validation: (usize, f64),
    pub(crate) correction: Option<Correction>,
    pub(crate) runs: usize,
    pub(crate) failures: usize,
    /// Runs without a finite value.
    pub(crate) voids: usize,
    pub(crate) earlier: usize,
    pub(crate) history: Vec<Round>,
    pub(crate) modes: Vec<ModeShare>,
}

/// One model, and what is known of it.
struct Subject {
    callback: usize,
    runs: Runs,
    /// The outputs that have earned a process of their own.
    relevant: Vec<usize>,
    /// All variables at each run that gave no finite value, and what it gave.
    voids: Vec<(Vec<f64>, f64)>,
}

/// What a population says of the present surrogate.
struct Assessment {
    population: Vec<Member>,
    doubt: Option<Doubt>,
    spread: Option<Spread>,
    pf: f64,
    cov: f64,
    misjudged: f64,
}

struct Learner<'a> {
    problem: &'a Problem,
    request: &'a Request<'a>,
    monitor: &'a Monitor,
    subjects: Vec<Subject>,
    surrogate: Surrogate,
    density: Option<FailureDensity>,
    validation: Validation,
    runs: usize,
    failures: usize,
    streams: u64,
    history: Vec<Round>,
}

/// Learns the callbacks of a problem's margin.
pub(crate) fn learn(problem: &Problem, request: &Request, monitor: &Monitor) -> Result<Learned> {
    let mut learner = Learner::new(problem, request, monitor)?;
    let earlier = learner.known();
    learner.start()?;
    let (mut searched, mut settled, mut explored, mut poor) = (0, 0, 0, 0);
    let mut screenings = usize::from(learner.runs > 0) * MOST_SCREENINGS;
    let (assessment, correction) = loop {
        let known = learner.known();
        let is_last = learner.left() == 0 || known >= MOST_RUNS;
        let searches = known as f64 >= SEARCH_GROWTH * searched as f64
            || is_last
            || learner.density.is_none()
            || settled + 1 == SETTLED_ROUNDS && searched + 8 < known;
        let follows = if known <= FOLLOWED_RUNS {
            Effort::Follow
        } else {
            Effort::None
        };
        learner.fit(if searches { Effort::Search } else { follows })?;
        if searches {
            searched = known;
            learner.find_regions()?;
        }
        let mut assessment = learner.assess(POPULATION, DOUBTFUL)?;
        if learner.promote(&assessment) {
            learner.fit(Effort::None)?;
            assessment = learner.assess(POPULATION, DOUBTFUL)?;
        }
        let (lower, upper) = assessment.interval();
        let is_ripe = upper < SCREENING_RATIO * lower || 2 * learner.runs >= request.budget;
        if screenings > 0 && is_ripe && assessment.pf > 0.0 && !is_last {
            learner.record(assessment.pf, (lower, upper));
            let (before, is_surprised) = (learner.known(), learner.screen(assessment.pf)?);
            screenings = if is_surprised { screenings - 1 } else { 0 };
            if learner.known() > before || learner.left() == 0 {
                searched = if is_surprised { 0 } else { searched };
                continue;
            }
        }
        let is_tested = learner.validation.len() >= 2 * DEFAULT_BATCH
            || learner.runs >= known_enough(problem, &learner);
        let is_reused = learner.runs == 0 && assessment.is_within(request.tolerance / 2.0);
        settled = if assessment.is_within(request.tolerance) {
            settled + 1
        } else {
            0
        };
        poor = if assessment.is_poor() { poor + 1 } else { 0 };
        let is_blind = assessment.pf == 0.0 && assessment.doubt.is_none();
        let gives_up = is_blind && explored >= EXPLORING_RUNS;
        if is_last || gives_up || is_reused || (settled >= SETTLED_ROUNDS && is_tested) {
            assessment = learner.assess(FINAL_POPULATION, FINAL_DOUBTFUL)?;
            if is_last || gives_up || assessment.is_within(request.tolerance) {
                let correction = learner.correct(&assessment)?;
                break (assessment, correction);
            }
        } else if poor >= POOR_ROUNDS
            && known >= PATIENCE
            && 2 * learner.runs >= request.budget.min(MOST_RUNS)
            && learner.sampling_pays(&assessment)
        {
            assessment = learner.assess(FINAL_POPULATION, FINAL_DOUBTFUL)?;
            if let Some(correction) = learner.correct(&assessment)? {
                break (assessment, Some(correction));
            }
        }
        learner.record(assessment.pf, assessment.interval());
        let size = learner.round_size();
        match &assessment.doubt {
            Some(doubt) if learner.exploit(doubt, size)? => {}
            _ => {
                learner.explore(size)?;
                explored += size;
            }
        }
    };
    Ok(Learned {
        problem: learner.surrogate.mean(),
        spread: assessment.spread,
        misjudged: assessment.misjudged,
        is_poor: assessment.is_poor(),
        validation: (learner.validation.len(), learner.surrogate.inflation),
        correction,
        runs: learner.runs,
        failures: learner.failures,
        voids: learner
            .subjects
            .iter()
            .map(|subject| subject.voids.len())
            .max()
            .unwrap_or(0),
        earlier,
        modes: mode_shares(&learner.surrogate, &assessment.population),
        history: learner.history,
    })
}

/// A model that is fitted exactly leaves no doubt to test, so runs of any kind must do.
fn known_enough(problem: &Problem, learner: &Learner) -> usize {
    initial_runs(learner.inputs(problem)) + 3 * DEFAULT_BATCH
}

impl Assessment {
    /// The interval from the surrogate's error and the population's.
    fn interval(&self) -> (f64, f64) {
        let sampling = (Z_95 * self.cov.min(1.0)).exp();
        let (lower, upper) = self
            .spread
            .map_or((self.pf, self.pf), |spread| spread.around(self.pf));
        (lower / sampling, (upper * sampling).min(1.0))
    }

    fn is_within(&self, tolerance: f64) -> bool {
        let (lower, upper) = self
            .spread
            .map_or((self.pf, self.pf), |spread| spread.around(self.pf));
        // The final sample of the surrogate takes a little of the tolerance too.
        let allowed = 0.9 * tolerance * self.pf;
        let is_narrow = upper - self.pf <= allowed && self.pf - lower <= allowed && !self.is_poor();
        upper > 0.0 && (is_narrow || upper < NEGLIGIBLE_PF)
    }

    fn is_poor(&self) -> bool {
        self.misjudged > POOR_DOUBT
    }
}

impl<'a> Learner<'a> {
    fn new(problem: &'a Problem, request: &'a Request, monitor: &'a Monitor) -> Result<Self> {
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

    fn stream(&mut self) -> Stream {
        self.streams += 1;
        Stream::new(
            self.request.seed,
            Purpose::ActiveLearning.path(self.streams, 0),
        )
    }

    fn left(&self) -> usize {
        self.request.budget - self.runs
    }

    /// The runs of the model that has fewest.
    fn known(&self) -> usize {
        self.subjects
            .iter()
            .map(|subject| subject.runs.len())
            .min()
            .unwrap_or(0)
    }

    /// The inputs of the model that has most.
    fn inputs(&self, problem: &Problem) -> usize {
        let count = |subject: &Subject| {
            subject
                .runs
                .features(problem, &problem.callbacks()[subject.callback])
                .len()
        };
        self.subjects.iter().map(count).max().unwrap_or(0)
    }

    /// In whole batches, so that no worker is idle.
    fn round_size(&self) -> usize {
        let least = (LEAST_GROWTH * self.known() as f64) as usize;
        least
            .max(1)
            .next_multiple_of(self.request.batch)
            .min(self.left())
    }

    fn record(&mut self, pf: f64, interval: (f64, f64)) {
        let round = Round {
            runs: self.runs as u64,
            pf,
            interval,
        };
        (self.request.observer)(&round);
        self.history.push(round);
    }

    /// Runs a first design, and narrower ones for as long as too few runs give a value.
    fn start(&mut self) -> Result<()> {
        const FEWEST_FINITE: usize = 4;
        let inputs = self.inputs(self.problem);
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
        let (dimension, mut points) = (self.problem.variable_names().len(), Vec::new());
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

    /// Runs every model at the points. Returns all outputs, and whether each point fails.
    fn evaluate(&mut self, points: &[Vec<f64>]) -> Result<(Vec<f64>, Vec<bool>)> {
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
            .advance(self.runs as u64, self.request.budget as u64);
        self.monitor.check()?;
        Ok((outputs, failed))
    }

    /// Evaluates the points and keeps the runs. Returns all outputs.
    fn run(&mut self, points: &[Vec<f64>]) -> Result<Vec<f64>> {
        let (outputs, _) = self.evaluate(points)?;
        self.keep(points, &outputs, |_| true);
        Ok(outputs)
    }

    fn keep(&mut self, points: &[Vec<f64>], outputs: &[f64], is_wanted: impl Fn(usize) -> bool) {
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

    fn fit(&mut self, effort: Effort) -> Result<()> {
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
                    let is_near_failure =
                        member.verdict.fails || member.verdict.certainty < EXPLAINED;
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

    fn find_regions(&mut self) -> Result<()> {
        let problems = [self.surrogate.mean(), self.surrogate.pessimistic()];
        self.streams += 1;
        let seed = self.request.seed.wrapping_add(self.streams);
        self.density = FailureDensity::find(&problems, self.monitor, seed, SEARCH_BUDGET)?;
        Ok(())
    }

    fn assess(&mut self, size: usize, doubtful: usize) -> Result<Assessment> {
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
            spread: doubt.as_ref().map(|doubt| doubt.spread(pf, &mut stream)),
            cov: (failing().map(|weight| (weight / pf).powi(2)).sum::<f64>() - 1.0 / size as f64)
                .max(0.0)
                .sqrt(),
            misjudged: if misjudged > 0.0 { misjudged / pf } else { 0.0 },
            population,
            doubt,
            pf,
        })
    }

    /// Gives the outputs that cast much of the doubt processes of their own. Returns whether any is new.
    fn promote(&mut self, assessment: &Assessment) -> bool {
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

    /// Runs where the doubt is, and holds the predictions against the outcome. Returns whether
    /// there was any such place.
    fn exploit(&mut self, doubt: &Doubt, size: usize) -> Result<bool> {
        let chosen = doubt.best_runs(size);
        let points: Vec<Vec<f64>> = chosen.iter().map(|&i| doubt.members[i].x.clone()).collect();
        let outputs = self.run(&points)?;
        for (run, &member) in chosen.iter().enumerate() {
            let value = |row: usize| outputs[row * chosen.len() + run];
            self.validation
                .push(doubt.error(&self.surrogate, member, value));
        }
        Ok(!chosen.is_empty())
    }

    /// Runs where a hidden mode would show. Returns whether any failed against expectation.
    fn screen(&mut self, pf: f64) -> Result<bool> {
        let dimension = self.problem.variable_names().len();
        let screening = Screening::new(&mut self.stream(), dimension, normal::isf(pf));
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
        let most = screening_runs(self.inputs(self.problem), self.request.budget)
            .next_multiple_of(self.request.batch);
        let chosen = screening.choose(&numbers, most.min(self.left()));
        let points: Vec<Vec<f64>> = chosen.into_iter().map(|k| points[k].clone()).collect();
        let (outputs, failed) = self.evaluate(&points)?;
        // So far out, a model may well give no value, and that says nothing about what is likely.
        let is_finite = |i: usize| {
            outputs
                .iter()
                .skip(i)
                .step_by(points.len())
                .all(|y| y.is_finite())
        };
        let is_surprised = (0..points.len()).any(|i| failed[i] && is_finite(i));
        self.keep(&points, &outputs, is_finite);
        Ok(is_surprised)
    }

    /// With nothing in doubt, runs far out where the margin may be least.
    fn explore(&mut self, size: usize) -> Result<()> {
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
    fn sampling_pays(&mut self, assessment: &Assessment) -> bool {
        let (lower, upper) = assessment.interval();
        let enough = ((upper / lower).ln() / (2.0 * Z_95)).clamp(SAMPLED_COVS.0, SAMPLED_COVS.1);
        self.left() >= FEWEST_SAMPLED
            && self.plan(assessment).expected_error() < enough * assessment.pf
    }

    /// Spends what is left on the true model, unless the surrogate's answer is good enough.
    fn correct(&mut self, assessment: &Assessment) -> Result<Option<Correction>> {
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
