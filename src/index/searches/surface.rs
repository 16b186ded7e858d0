//! The limit-state surface as the local searches see it.
//!
//! The margin is turned so that it is positive at the origin. Every search then looks for the
//! nearest point with `h <= 0`, whatever the sign of the index.

use crate::error::Result;
use crate::index::tuning::ATTRACTION_RADIUS;
use crate::math::linear::{add_scaled, distance, dot, norm, normalize, scale, step};
use crate::model::{Evaluator, Policy, is_undefined};

/// How a local search ended.
pub(crate) enum Outcome {
    /// At a point of the surface whose normal passes through the origin.
    Stationary(Tangent),
    /// On its way to a design point that is already known.
    Known,
    Failed(Failure),
}

/// Why a local search gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    NoGradient,
    Stalled,
    TooManySteps,
    NoCrossing,
    Saddle,
    Invalid,
}

impl Failure {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::NoGradient => "met a point where the margin is flat or has no gradient",
            Self::Stalled => "could make no further progress",
            Self::TooManySteps => "ran out of iterations",
            Self::NoCrossing => "ended where the margin does not change sign away from the origin",
            Self::Saddle => "ended at a saddle",
            Self::Invalid => "ended outside the valid domain",
        }
    }
}

/// The margin linearised at `u`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tangent {
    pub(crate) u: Vec<f64>,
    /// The gradient's direction.
    pub(crate) normal: Vec<f64>,
    /// The gradient's length.
    pub(crate) slope: f64,
    /// The signed distance to the linearised surface.
    pub(crate) gap: f64,
}

impl Tangent {
    pub(crate) fn at(u: &[f64]) -> Self {
        Self {
            u: u.to_vec(),
            normal: vec![0.0; u.len()],
            slope: 0.0,
            gap: 0.0,
        }
    }

    /// The plane's signed distance from the origin.
    pub(crate) fn offset(&self) -> f64 {
        self.gap - dot(&self.u, &self.normal)
    }

    /// Whether `u` is on the surface and parallel to the normal.
    pub(crate) fn is_stationary(&self, tolerance: f64) -> bool {
        let along = dot(&self.u, &self.normal);
        let limit = tolerance * (1.0 + along.abs());
        let across = self
            .u
            .iter()
            .zip(&self.normal)
            .map(|(u, n)| (u - along * n).powi(2));
        self.gap.abs() <= limit && across.sum::<f64>() <= limit * limit
    }

    /// Closes the last gap to the surface, which squares the error of the distance.
    pub(crate) fn finish(mut self) -> Outcome {
        add_scaled(&mut self.u, -self.gap, &self.normal);
        self.gap = 0.0;
        Outcome::Stationary(self)
    }
}

/// The nearest point of some kind that was seen.
#[derive(Default)]
pub(crate) struct Nearest(Option<(f64, Vec<f64>)>);

impl Nearest {
    /// The point, if it is nearer than `radius`.
    pub(crate) fn within(&self, radius: f64) -> Option<&[f64]> {
        self.0
            .as_ref()
            .filter(|(own, _)| *own < radius)
            .map(|(_, u)| u.as_slice())
    }

    fn is_beaten_by(&self, radius: f64) -> bool {
        self.0.as_ref().is_none_or(|(own, _)| radius < *own)
    }

    fn set(&mut self, radius: f64, u: &[f64]) {
        let (own, point) = self.0.get_or_insert_default();
        *own = radius;
        u.clone_into(point);
    }
}

/// An evaluator that also keeps the evidence against which the answer is checked.
pub(crate) struct Surface<'a> {
    pub(crate) evaluator: Evaluator<'a>,
    /// Whether the origin fails, so that the index is negative.
    pub(crate) origin_fails: bool,
    /// The factor that makes the selected margin positive at the origin.
    pub(crate) sign: f64,
    /// Whether a point beyond the selected margin is beyond the whole limit state.
    pub(crate) is_sufficient: bool,
    /// Whether only the distance is wanted. Its error is the square of the point's.
    pub(crate) is_rough: bool,
    pub(crate) iterations: u64,
    /// The design points at which a search may stop early.
    pub(crate) attractors: Vec<Vec<f64>>,
    /// No design point can be the nearest if it is farther than this.
    pub(crate) beyond: Nearest,
    pub(crate) undefined: Nearest,
}

impl<'a> Surface<'a> {
    pub(crate) fn new(evaluator: Evaluator<'a>, origin_fails: bool) -> Self {
        Self {
            evaluator,
            origin_fails,
            sign: if origin_fails { -1.0 } else { 1.0 },
            is_sufficient: true,
            is_rough: false,
            iterations: 0,
            attractors: Vec::new(),
            beyond: Nearest::default(),
            undefined: Nearest::default(),
        }
    }

    /// The distance in standard space to which searches converge.
    pub(crate) fn tolerance(&self) -> f64 {
        match self.evaluator.has_exact_derivatives() {
            true if self.is_rough => 1e-5,
            true => 1e-8,
            false => (self.policy().search_tolerance).max(self.evaluator.noise.tolerance()),
        }
    }

    /// A distance over which the margin's change is well above its noise.
    pub(crate) fn resolution(&self) -> f64 {
        self.evaluator.noise.resolution()
    }

    pub(crate) fn policy(&self) -> &'static Policy {
        self.evaluator.problem.policy()
    }

    /// Where the margin is nearly flat, a full step would leap to absurd values of the variables.
    pub(crate) fn longest_step(&self, u: &[f64]) -> f64 {
        norm(u).max(self.policy().longest_step)
    }

    /// Whether `h` lies on the other side than the origin. A margin of zero is a failure.
    pub(crate) fn is_beyond(&self, h: f64) -> bool {
        h < 0.0 || (h == 0.0 && !self.origin_fails)
    }

    pub(crate) fn is_attracted(&self, u: &[f64]) -> bool {
        self.attractors
            .iter()
            .any(|known| distance(u, known) < ATTRACTION_RADIUS * norm(known).min(1.0))
    }

    pub(crate) fn value(&mut self, u: &[f64]) -> Result<f64> {
        let g = self.evaluator.value(u)?;
        self.record(u, g)
    }

    /// Keeps `u` as evidence if it is the nearest of its kind, and returns its `h`.
    pub(crate) fn record(&mut self, u: &[f64], g: f64) -> Result<f64> {
        let h = self.sign * g;
        let nearest = if self.is_sufficient && self.is_beyond(h) {
            &mut self.beyond
        } else if is_undefined(g) {
            &mut self.undefined
        } else {
            return Ok(h);
        };
        let radius = norm(u);
        if nearest.is_beaten_by(radius) && self.evaluator.is_valid(u)? {
            nearest.set(radius, u);
        }
        Ok(h)
    }

    /// Brings `tangent` up to date with its point. Returns false where there is no gradient.
    pub(crate) fn linearize(&mut self, tangent: &mut Tangent) -> Result<bool> {
        let g = self.evaluator.gradient(&tangent.u, &mut tangent.normal)?;
        let h = self.record(&tangent.u, g)?;
        scale(&mut tangent.normal, self.sign);
        tangent.slope = normalize(&mut tangent.normal).unwrap_or(f64::NAN);
        tangent.gap = h / tangent.slope;
        Ok(tangent.gap.is_finite())
    }

    /// Begins an iteration at the tangent's point, and says if the search ends there.
    pub(crate) fn arrive(&mut self, tangent: &mut Tangent) -> Result<Option<Outcome>> {
        if self.is_attracted(&tangent.u) {
            return Ok(Some(Outcome::Known));
        }
        self.iterations += 1;
        Ok(if !self.linearize(tangent)? {
            Some(Outcome::Failed(Failure::NoGradient))
        } else if tangent.is_stationary(self.tolerance()) {
            Some(std::mem::take(tangent).finish())
        } else {
            None
        })
    }

    /// Moves from `u` down the gradient onto the surface, by damped Newton steps.
    pub(crate) fn settle(&mut self, u: &[f64]) -> Result<Option<Vec<f64>>> {
        let (mut here, mut trial) = (Tangent::at(u), u.to_vec());
        'steps: for _ in 0..30 {
            if !self.linearize(&mut here)? {
                break;
            }
            if here.gap.abs() <= self.tolerance() * (1.0 + norm(&here.u)) {
                add_scaled(&mut here.u, -here.gap, &here.normal);
                return Ok(Some(here.u));
            }
            let mut length = here
                .gap
                .abs()
                .min(self.longest_step(&here.u))
                .copysign(-here.gap);
            for _ in 0..12 {
                step(&mut trial, &here.u, length, &here.normal);
                if self.value(&trial)?.abs() < here.gap.abs() * here.slope {
                    std::mem::swap(&mut here.u, &mut trial);
                    continue 'steps;
                }
                length *= 0.5;
            }
            break;
        }
        Ok(None)
    }
}

/// The secant (Barzilai-Borwein) step factor, from the last move's squared length and its product
/// with the change it made in the residual. Where that is negative, the last factor is doubled.
pub(crate) fn secant_factor(moved: f64, curvature: f64, last: f64) -> f64 {
    let factor = if curvature > 0.0 {
        moved / curvature
    } else {
        2.0 * last
    };
    factor.clamp(1e-6, 1e3)
}
