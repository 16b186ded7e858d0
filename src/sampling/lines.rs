//! What line and directional sampling share: replicates of scanned lines, and a second opinion.

use super::conclusion::conclude;
use super::estimate::Settings;
use super::ladder::Ladder;
use super::replicates::{FEWEST, Replicates};
use super::scan::{Law, Line, Scanner};
use super::{Estimate, subset};
use crate::error::Result;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::{Stream, scalar};
use crate::text::Short;

const PURPOSE: u64 = 16;
/// The scale of `pf` that lines are scanned for when nothing is known of it.
const UNKNOWN_PF: f64 = 1e-30;
/// About the error of a costly pilot's `ln pf`.
const PILOT_COV: f64 = 0.6;

/// A way to lay lines at random.
pub(super) trait Layout: Sync {
    /// The fewest lines that make a replicate.
    fn fewest(&self) -> u64;
    /// Turns standard normal points into as many lines.
    fn lay(&self, points: Vec<Vec<f64>>) -> Vec<Line>;
}

/// A short subset simulation. It shows where failures lie, and checks what the lines give.
pub(super) struct Survey {
    /// A rough estimate; 0 if nothing failed.
    pub(super) pf: f64,
    cov: f64,
    /// Failing points that follow the standard normal density.
    pub(super) failures: Vec<Vec<f64>>,
    /// The evaluations spent before the first line.
    pub(super) evaluations: u64,
}

impl Survey {
    pub(super) fn take(problem: &Problem, settings: Settings, monitor: &Monitor) -> Result<Self> {
        let ladder = Ladder::build(problem, settings.seed, monitor)?;
        let (mut pf, mut cov, mut evaluations) = (ladder.pf, PILOT_COV, ladder.evaluations);
        if !problem.is_costly() {
            let brief = Settings {
                samples: FEWEST * 128 * ladder.cost(),
                cov: None,
                ..settings
            };
            let runs = subset::descend(problem, &ladder, brief, monitor)?;
            evaluations += runs.evaluations;
            if runs.pf > 0.0 {
                (pf, cov) = (runs.pf, runs.cov);
            }
        }
        Ok(Self {
            pf,
            cov,
            failures: ladder.failures,
            evaluations,
        })
    }

    /// Lines err by missing a region, so only an estimate well below the survey's is in doubt.
    fn check(&self, estimate: &mut Estimate) {
        let allowed = 4.0 * self.cov.hypot(estimate.cov.min(0.25)) + 0.01;
        if estimate.pf < self.pf * (-allowed).exp() {
            estimate.converged = false;
            let high = (self.pf * (2.0 * self.cov).exp()).min(1.0);
            estimate.interval.1 = estimate.interval.1.max(high);
            estimate.warnings.push(format!(
                "Don't rely on this pf: a short subset simulation gave about {}, so the lines miss \
                 part of the failure domain. The interval covers both. Use subset_simulation.",
                Short(self.pf, 2)
            ));
        }
    }
}

pub(super) fn sample(
    problem: &Problem,
    settings: Settings,
    monitor: &Monitor,
    survey: &Survey,
    law: &impl Law,
    layout: &impl Layout,
) -> Result<Estimate> {
    let (dimension, costly) = (problem.active().len(), problem.is_costly());
    let scale = if survey.pf > 0.0 {
        survey.pf
    } else {
        UNKNOWN_PF
    };
    let scanner = &Scanner::new(law, scale, costly);
    let largest = if costly { 8 } else { 256 };
    let size = (settings.samples / FEWEST)
        .min(largest)
        .max(layout.fewest());
    let total = settings.samples.max(2 * size);
    let count = total / size;
    let hire = || {
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        move |number| {
            let path = [PURPOSE, number, 0];
            let mut stream = Stream::new(settings.seed, path);
            let lines = total / count + u64::from(number < total % count);
            let mut points = vec![vec![0.0; dimension]; lines as usize];
            points.iter_mut().for_each(|point| stream.normals(point));
            let lines = layout.lay(points);
            let mut replicate =
                scanner.scan(&mut evaluator, &lines, &mut scalar(settings.seed, path))?;
            replicate.pf /= lines.len() as f64;
            if let Some((share, _)) = &mut replicate.undefined {
                *share /= lines.len() as f64;
            }
            Ok(replicate)
        }
    };
    // Where the survey met no failure either, a long search is in vain.
    let count = match settings.cov {
        Some(_) if survey.pf == 0.0 => count.min((count / 50).max(FEWEST)),
        _ => count,
    };
    let mut finding = Replicates::gather(count, settings, monitor, hire, cov)?;
    finding.evaluations += survey.evaluations;
    let mut estimate = conclude(problem, settings, monitor, finding, u64::MAX)?;
    // The survey gives the probability of failing and being valid, which is at most pf.
    survey.check(&mut estimate);
    Ok(estimate)
}

/// Lines that all agree say nothing of a kind of line too rare to have been drawn.
fn cov(sums: &Replicates) -> f64 {
    let unseen = (1.0 / sums.pf() - 1.0).clamp(0.0, 1.0) / sums.samples as f64;
    sums.cov().hypot(unseen)
}
