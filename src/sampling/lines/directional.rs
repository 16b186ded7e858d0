//! Directional sampling (Deák, 1980; Bjerager, 1988): lines through the origin.

use super::scan::{Law, Line};
use super::{Layout, Pilot};
use crate::error::Result;
use crate::math::gamma;
use crate::math::linear::normalize;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::sampling::rarer::on_rarer_outcome;
use crate::sampling::replicates::targeted;
use crate::sampling::{Estimate, SamplingOptions};

/// Estimates the failure probability along lines through the origin in random directions.
///
/// It needs no design point and reads only the margin's sign, but slows down quickly beyond ten
/// variables. `samples` counts lines. With neither `samples` nor `cov` it aims at a cov of 2%, or
/// 5% for a costly limit state.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo).
pub fn directional_sampling(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    on_rarer_outcome(problem, options, estimate)
}

fn estimate(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    let settings = targeted(problem, options, problem.policy().most_lines)?;
    let monitor = Monitor::new(options.progress.as_ref());
    let pilot = Pilot::run(problem, settings, &monitor)?;
    let shape = 0.5 * problem.active().len() as f64;
    let law = SignedRadius {
        shape,
        log_constant: shape * std::f64::consts::LN_2 + libm::lgamma(shape),
    };
    super::sample(problem, settings, &monitor, &pilot, &law, &ThroughOrigin)
}

/// The distance from the origin with a random sign. Half its square has a gamma distribution.
struct SignedRadius {
    shape: f64,
    log_constant: f64,
}

impl Law for SignedRadius {
    fn density(&self, t: f64) -> f64 {
        let log_radius = t.abs().max(f64::MIN_POSITIVE).ln();
        ((2.0 * self.shape - 1.0) * log_radius - 0.5 * t * t - self.log_constant).exp()
    }

    fn tail(&self, t: f64) -> f64 {
        0.5 * gamma::sf(self.shape, 0.5 * t * t)
    }

    fn reach(&self, tail: f64) -> f64 {
        (2.0 * gamma::isf(self.shape, 2.0 * tail)).sqrt()
    }
}

struct ThroughOrigin;

impl Layout for ThroughOrigin {
    fn fewest(&self) -> u64 {
        1
    }

    fn lay(&self, points: Vec<Vec<f64>>) -> Vec<Line> {
        let line = |mut direction: Vec<f64>| {
            normalize(&mut direction);
            Line {
                base: vec![0.0; direction.len()],
                direction,
                start: f64::NEG_INFINITY,
                weight: 1.0,
            }
        };
        points.into_iter().map(line).collect()
    }
}
