//! The rounds of active learning: fit, assess, and either stop or choose more runs.

use super::assessment::Assessment;
use super::correction::Correction;
use super::doubt::Spread;
use super::learner::Learner;
use super::runs::Runs;
use super::selection::Effort;
use super::shares::{ModeShare, mode_shares};
use super::tuning::*;
use crate::error::Result;
use crate::model::Problem;
use crate::monitor::Monitor;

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

/// Above this probability the other outcome is learned. It is over a half, so that learning does not
/// swing between the two.
const LIKELY: f64 = 0.55;

/// The outcome of learning. If its problem is mirrored, so is all but the history and the modes.
pub(crate) struct Learned {
    /// The problem with the surrogate's means in place of the models.
    pub(crate) problem: Problem,
    /// The last population's own `pf`, and its cov.
    pub(crate) sampled: (f64, f64),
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
    /// Whether they were modelled as a region of their own, or all lay where the structure fails anyway.
    pub(crate) has_void_region: bool,
    pub(crate) earlier: usize,
    pub(crate) history: Vec<Round>,
    pub(crate) modes: Vec<ModeShare>,
}

/// How the rounds have gone so far.
#[derive(Default)]
struct Course {
    /// The runs that were known at the last search for hyperparameters and regions.
    searched: usize,
    /// The rounds in a row that were within the tolerance, and that were poor.
    settled: usize,
    poor: usize,
    /// The runs made with no failure in sight.
    explored: usize,
    /// The searches for hidden modes that may still be made.
    screenings: usize,
    /// Whether another is due before stopping early: a margin hides more than its smooth parts.
    may_screen_again: bool,
}

/// Learns the callbacks of a problem's margin.
pub(crate) fn learn(problem: &Problem, request: &Request, monitor: &Monitor) -> Result<Learned> {
    monitor.count_runs(0, request.budget as u64);
    let mirrored = problem.mirrored();
    let mut learner = Learner::new(problem, request, monitor)?;
    let earlier = learner.known();
    learner.start()?;
    // Earlier runs that leave no room for a first design have been through that search. But those
    // without a value are not learned from, so where they lie must be found again.
    let had_voids = (request.earlier.iter()).any(|runs| runs.finite().len() < runs.len());
    let mut course = Course {
        screenings: if learner.runs > 0 || had_voids {
            MOST_SCREENINGS
        } else {
            0
        },
        may_screen_again: learner.runs > 0
            && learner.inputs() >= MANY_INPUTS
            && problem.callbacks().iter().any(|model| model.is_margin),
        ..Course::default()
    };
    let mut turned_at = None;
    let (assessment, correction) = loop {
        let assessment = course.look(&mut learner)?;
        if assessment.pf > LIKELY && turned_at != Some(learner.runs) {
            turned_at = Some(learner.runs);
            learner.turn_to(if learner.problem.is_mirrored() {
                problem
            } else {
                &mirrored
            });
            (course.settled, course.poor) = (0, 0);
            continue;
        }
        if course.screen(&mut learner, &assessment)? {
            continue;
        }
        if let Some(end) = course.end(&mut learner, &assessment)? {
            break end;
        }
        learner.record(assessment.pf, assessment.interval());
        let size = learner.round_size();
        match &assessment.doubt {
            Some(doubt) if learner.exploit(doubt, size)? => {}
            _ => {
                learner.explore(size)?;
                course.explored += size;
            }
        }
    };
    let voids = learner.subjects.iter().map(|subject| subject.voids.len());
    Ok(Learned {
        problem: learner.surrogate.mean(),
        sampled: (assessment.pf, assessment.cov),
        spread: assessment.spread,
        misjudged: assessment.misjudged,
        is_poor: assessment.is_poor(),
        validation: (learner.validation.len(), learner.surrogate.inflation),
        correction,
        runs: learner.runs,
        failures: learner.failures,
        voids: voids.max().unwrap_or(0),
        has_void_region: (learner.surrogate.emulators.iter())
            .any(|(_, emulator)| emulator.rows() > emulator.count),
        earlier,
        modes: mode_shares(&learner.surrogate, &assessment.population),
        history: learner.history,
    })
}

fn is_last(learner: &Learner) -> bool {
    learner.left() == 0 || learner.known() >= MOST_RUNS
}

impl Course {
    /// Fits the surrogate to all runs, and assesses it.
    fn look(&mut self, learner: &mut Learner) -> Result<Assessment> {
        let known = learner.known();
        // An answer should not rest on a search that many runs have outdated.
        let may_end = is_last(learner)
            || (self.settled + 1 == SETTLED_ROUNDS && self.searched + 2 * DEFAULT_BATCH < known);
        if may_end
            || learner.density.is_none()
            || known as f64 >= SEARCH_GROWTH * self.searched as f64
        {
            self.searched = known;
            learner.fit(Effort::Search)?;
            learner.find_regions()?;
        } else {
            learner.fit(if known <= FOLLOWED_RUNS {
                Effort::Follow
            } else {
                Effort::None
            })?;
        }
        let assessment = learner.assess(POPULATION, DOUBTFUL)?;
        if !learner.promote(&assessment) {
            return Ok(assessment);
        }
        learner.fit(Effort::None)?;
        learner.assess(POPULATION, DOUBTFUL)
    }

    /// Looks for hidden modes if it is time to. Returns whether that made any runs.
    fn screen(&mut self, learner: &mut Learner, assessment: &Assessment) -> Result<bool> {
        let ((lower, upper), before) = (assessment.interval(), learner.runs);
        let is_ripe = upper < SCREENING_RATIO * lower || 2 * before >= learner.request.budget;
        if self.screenings == 0 || !is_ripe || assessment.pf == 0.0 || is_last(learner) {
            return Ok(false);
        }
        learner.record(assessment.pf, (lower, upper));
        if learner.screen(assessment.pf)? {
            (self.screenings, self.searched) = (self.screenings - 1, 0);
        } else {
            self.screenings = 0;
        }
        Ok(learner.runs > before)
    }

    /// The last assessment, and an estimate from the true model if one was needed; or `None` to go on.
    fn end(
        &mut self,
        learner: &mut Learner,
        assessment: &Assessment,
    ) -> Result<Option<(Assessment, Option<Correction>)>> {
        let Request {
            tolerance, budget, ..
        } = *learner.request;
        self.settled = if assessment.is_within(tolerance) {
            self.settled + 1
        } else {
            0
        };
        self.poor = if assessment.is_poor() {
            self.poor + 1
        } else {
            0
        };
        // A model that is fitted exactly leaves no doubt to test, so runs of any kind must do.
        let is_tested = learner.validation.len() >= FEWEST_TESTS
            || self.settled > 2 * SETTLED_ROUNDS
            || self.explored >= FEWEST_TESTS;
        let was_known = learner.runs == 0
            && learner.has_seen_parameters()
            && assessment.is_within(tolerance / 2.0);
        let is_settled = was_known || (self.settled >= SETTLED_ROUNDS && is_tested);
        let is_blind = assessment.pf == 0.0 && assessment.doubt.is_none();
        let must_end = is_last(learner) || (is_blind && self.explored >= EXPLORING_RUNS);
        let is_stuck = self.poor >= POOR_ROUNDS
            && learner.known() >= PATIENCE
            && 2 * learner.runs >= budget.min(MOST_RUNS)
            && learner.sampling_pays(assessment);
        if !(must_end || is_settled || is_stuck) {
            return Ok(None);
        }
        if is_settled && !must_end && std::mem::take(&mut self.may_screen_again) {
            // Stopping early saves runs, and some of them are well spent on one more search.
            self.screenings = 1;
            return Ok(None);
        }
        let last = learner.assess(FINAL_POPULATION, FINAL_DOUBTFUL)?;
        let correction = if must_end || is_stuck {
            learner.correct(&last)?
        } else {
            None
        };
        Ok(
            (must_end || correction.is_some() || last.is_within(tolerance))
                .then_some((last, correction)),
        )
    }
}
