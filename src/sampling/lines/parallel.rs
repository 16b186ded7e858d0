//! Line sampling (Koutsourelakis, Pradlwarter and Schuëller, 2004), in one or more directions.
//!
//! Each direction has a plane across it. A point belongs to the direction whose plane it is
//! furthest beyond, and lines count only their own direction's points, so none counts twice.

use super::scan::{Law, Line};
use super::tuning::{EVEN, MOST_DIRECTIONS, PARALLEL, SERVED};
use super::{Layout, Pilot};
use crate::error::{Error, Result};
use crate::index::{IndexOptions, find_points};
use crate::math::linear::{add_scaled, dot, norm, normalize, project_out, scaled};
use crate::math::normal;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::sampling::rarer::on_rarer_outcome;
use crate::sampling::replicates::targeted;
use crate::sampling::{Estimate, SamplingOptions};

/// Estimates the failure probability along parallel lines that head for the failure regions.
///
/// The directions are those of the design points, and of any failures that a short subset
/// simulation finds elsewhere. It is best where the limit state is nearly flat. `samples` counts
/// lines. With neither `samples` nor `cov` it aims at a cov of 2%, or 5% for a costly limit state.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo).
pub fn line_sampling(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    on_rarer_outcome(problem, options, estimate)
}

fn estimate(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    let settings = targeted(problem, options, problem.policy().most_lines)?;
    let monitor = Monitor::new(options.progress.as_ref());
    let mut pilot = Pilot::run(problem, settings, &monitor)?;
    let mut planes = Planes::default();
    pilot.evaluations += planes.add_design_points(problem, &monitor)?;
    // Where failure is common, more directions only add scatter.
    if pilot.pf < 0.3 || planes.all.is_empty() {
        planes.add_regions(&pilot);
    }
    if planes.all.is_empty() {
        planes.add(vec![1.0; problem.active().len()], 0.0);
    }
    planes.allot(&pilot.failures);
    super::sample(
        problem,
        settings,
        &monitor,
        &pilot,
        &StandardNormal,
        &planes,
    )
}

struct StandardNormal;

impl Law for StandardNormal {
    fn density(&self, t: f64) -> f64 {
        normal::pdf(t)
    }

    fn tail(&self, t: f64) -> f64 {
        normal::sf(t)
    }

    fn reach(&self, tail: f64) -> f64 {
        normal::isf(tail)
    }
}

struct Plane {
    /// The unit normal, towards failure.
    direction: Vec<f64>,
    offset: f64,
    /// Its share of the lines.
    share: f64,
}

impl Plane {
    fn excess(&self, u: &[f64]) -> f64 {
        dot(&self.direction, u) - self.offset
    }
}

#[derive(Default)]
struct Planes {
    all: Vec<Plane>,
}

impl Planes {
    fn add(&mut self, mut direction: Vec<f64>, offset: f64) {
        if normalize(&mut direction).is_some()
            && self
                .all
                .iter()
                .all(|plane| dot(&plane.direction, &direction) < PARALLEL)
        {
            self.all.push(Plane {
                direction,
                offset,
                share: 0.0,
            });
        }
    }

    /// Returns the evaluations it took.
    fn add_design_points(&mut self, problem: &Problem, monitor: &Monitor) -> Result<u64> {
        let multistart =
            match find_points(problem, problem.space(), &IndexOptions::default(), monitor) {
                Err(Error::Convergence(_)) => return Ok(0),
                multistart => multistart?,
            };
        // Around a failing origin, the design points mark safe regions. One will do.
        let (sign, most) = if multistart.surface.origin_fails {
            (-1.0, 1)
        } else {
            (1.0, MOST_DIRECTIONS)
        };
        for found in multistart.found.iter().take(most) {
            self.add(scaled(&found.tangent.normal, -sign), sign * found.radius);
        }
        Ok(multistart.surface.evaluator.evaluations)
    }

    /// Adds a direction for each cluster of failures that none serves yet.
    fn add_regions(&mut self, pilot: &Pilot) {
        let index = normal::isf(pilot.pf.min(0.5));
        let serves =
            |direction: &[f64], u: &[f64]| dot(direction, u) >= SERVED * index.min(norm(u));
        let mut left: Vec<&[f64]> = pilot.failures.iter().map(Vec::as_slice).collect();
        left.retain(|u| !self.all.iter().any(|plane| serves(&plane.direction, u)));
        for _ in 0..MOST_DIRECTIONS {
            let is_common = pilot.pf >= 0.3 && !self.all.is_empty();
            if left.len() * 100 <= pilot.failures.len() || is_common {
                break;
            }
            // One point's direction is mostly noise; its cluster's mean is not.
            let mut direction = left[left.len() / 2].to_vec();
            for _ in 0..5 {
                normalize(&mut direction);
                let mut sum = scaled(&direction, 1e-9);
                for u in left.iter().filter(|u| serves(&direction, u)) {
                    add_scaled(&mut sum, 1.0, u);
                }
                direction = sum;
            }
            normalize(&mut direction);
            let mut depths: Vec<f64> = (left.extract_if(.., |u| serves(&direction, u)))
                .map(|u| dot(&direction, u))
                .collect();
            depths.sort_unstable_by(f64::total_cmp);
            if let Some(&offset) = depths.get(depths.len() / 10) {
                self.add(direction, offset);
            }
        }
    }

    /// Shares the lines out, mostly in proportion to the failures that each direction owns.
    fn allot(&mut self, failures: &[Vec<f64>]) {
        let even = if failures.is_empty() { 1.0 } else { EVEN };
        let each = even / self.all.len() as f64;
        self.all.iter_mut().for_each(|plane| plane.share = each);
        for u in failures {
            let excesses = self.all.iter_mut().map(|plane| (plane.excess(u), plane));
            if let Some((_, owner)) = excesses.max_by(|a, b| a.0.total_cmp(&b.0)) {
                owner.share += (1.0 - even) / failures.len() as f64;
            }
        }
    }

    /// Where the line from `base` along a plane's direction starts to belong to that plane.
    fn start(&self, number: usize, base: &[f64]) -> f64 {
        let own = &self.all[number];
        (self.all.iter().enumerate())
            .filter(|&(other, _)| other != number)
            .map(|(_, other)| {
                (other.excess(base) + own.offset) / (1.0 - dot(&own.direction, &other.direction))
            })
            .fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Layout for Planes {
    fn fewest(&self) -> u64 {
        self.all.len() as u64
    }

    fn lay(&self, points: Vec<Vec<f64>>) -> Vec<Line> {
        let total = points.len();
        let free = (total - self.all.len()) as f64;
        let (mut points, mut lines, mut covered) = (points.into_iter(), Vec::new(), 0.0);
        for (number, plane) in self.all.iter().enumerate() {
            covered += plane.share;
            let count = ((covered * free).round() as usize + number + 1) - lines.len();
            for mut base in points.by_ref().take(count) {
                project_out(&mut base, &plane.direction);
                lines.push(Line {
                    start: self.start(number, &base),
                    base,
                    direction: plane.direction.clone(),
                    weight: total as f64 / count as f64,
                });
            }
        }
        lines
    }
}
