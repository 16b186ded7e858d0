//! What line and directional sampling share: replicates of scanned lines, and a second opinion.

pub(super) mod directional;
pub(super) mod parallel;
mod scan;
mod tuning;

use super::conclusion::conclude;
use super::estimate::Settings;
use super::replicates::{FEWEST, Replicates};
use super::subset::thresholds::Thresholds;
use super::{Estimate, subset};
use crate::error::Result;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream, scalar};
use crate::text::Short;
use scan::{Law, Line, Scanner};
use tuning::{PILOT_COV, UNKNOWN_PF};

/// A way to lay lines at random.
trait Layout: Sync {
    /// The fewest lines that make a replicate.
    fn fewest(&self) -> u64;
    /// Turns standard normal points into as many lines.
    fn lay(&self, points: Vec<Vec<f64>>) -> Vec<Line>;
}

/// A short subset simulation. It shows where failures lie, and checks what the lines give.
struct Pilot {
    /// A rough estimate; 0 if nothing failed.
    pf: f64,
    cov: f64,
    /// Failing points that follow the standard normal density.
    failures: Vec<Vec<f64>>,
    /// The evaluations spent before the first line.
    evaluations: u64,
}

impl Pilot {
    fn run(problem: &Problem, settings: Settings, monitor: &Monitor) -> Result<Self> {
        let thresholds = Thresholds::build(problem, settings.seed, monitor)?;
        let (mut pf, mut cov, mut evaluations) = (thresholds.pf, PILOT_COV, thresholds.evaluations);
        if problem.policy().refines_pilot {
            let brief = settings.with(FEWEST * 128 * thresholds.cost(), None);
            let runs = subset::descend(problem, &thresholds, brief, monitor)?;
            evaluations += runs.evaluations;
            if runs.pf > 0.0 {
                (pf, cov) = (runs.pf, runs.cov);
            }
        }
        Ok(Self {
            pf,
            cov,
            failures: thresholds.failures,
            evaluations,
        })
    }

    /// Lines err by missing a region, so only an estimate well below the pilot's is in doubt.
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

fn sample(
    problem: &Problem,
    settings: Settings,
    monitor: &Monitor,
    pilot: &Pilot,
    law: &impl Law,
    layout: &impl Layout,
) -> Result<Estimate> {
    let (dimension, policy) = (problem.active().len(), problem.policy());
    let scale = if pilot.pf > 0.0 { pilot.pf } else { UNKNOWN_PF };
    let scanner = &Scanner::new(law, scale, policy);
    let size = (settings.samples / FEWEST)
        .min(policy.replicate_lines)
        .max(layout.fewest());
    let total = settings.samples.max(2 * size);
    let count = total / size;
    let new_worker = || {
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        move |number| {
            let path = Purpose::Lines.path(number, 0);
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
    // Where the pilot met no failure either, a long search is in vain.
    let count = match settings.cov {
        Some(_) if pilot.pf == 0.0 => count.min((count / 50).max(FEWEST)),
        _ => count,
    };
    let mut finding = Replicates::gather(count, settings, monitor, new_worker, cov)?;
    finding.evaluations += pilot.evaluations;
    let mut estimate = conclude(problem, settings, monitor, finding, u64::MAX)?;
    // The pilot gives the probability of failing and being valid, which is at most pf.
    pilot.check(&mut estimate);
    Ok(estimate)
}

/// Lines that all agree say nothing of a kind of line too rare to have been drawn.
fn cov(sums: &Replicates) -> f64 {
    let unseen = (1.0 / sums.pf() - 1.0).clamp(0.0, 1.0) / sums.samples as f64;
    sums.cov().hypot(unseen)
}
