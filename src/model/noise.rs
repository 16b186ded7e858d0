//! A callback's noise, and the difference steps and search tolerance that suit it.
//!
//! After Moré and Wild (2011): along a short line, a smooth function's differences of high order
//! die away, and those of noise do not. Orthogonal polynomials stand in for the difference table,
//! so that the points can be uneven: even ones could keep in step with a rounding.

use super::Evaluator;
use crate::error::Result;
use crate::math::linear::{add_scaled, dot, norm, normalize, project_out};
use crate::random::Sample;

/// The points of a line, in spacings from its middle.
const NODES: [f64; 8] = [-3.5, -2.637, -1.459, -0.586, 0.618, 1.414, 2.718, 3.491];
/// Along each axis: long enough to pass several roundings of an input with four digits.
const SPACING: f64 = 0.015;
/// Over two orders, the coefficients of a smooth function fall below this share.
const SMOOTH_DECAY: f64 = 0.02;
/// A rounding to so many digits is ten times as coarse where a value has one more before the point.
const SAFETY: f64 = 10.0;
/// The level of a function that is good to about 12 digits, as most arithmetic is.
const CLEAN: f64 = 1e-12;
/// Up to this level, the steps for a clean function do.
const HARMLESS: f64 = 1e-10;
/// Seven digits give more than this level, and double precision seldom as much.
const WORTH_A_NOTE: f64 = 1e-8;
/// The level taken for an outside program at the least, and where no evaluations can be spared.
const PRESUMED: f64 = 2.5e-5;
/// Up to this level an outside program is spared central differences.
const MOST_FOR_FORWARD: f64 = 2.5e-4;
/// Beyond this level, steps would span more than any derivative can stand for.
const HIGHEST: f64 = 0.02;

/// What is known of a margin's noise. Levels are distances in standard space: noise over slope.
#[derive(Clone, Debug, Default)]
pub(crate) struct Noise {
    /// The highest level found; 0 if the margin is clean.
    measured: f64,
    is_presumed: bool,
    /// The addresses of the margins that have been measured.
    margins: Vec<usize>,
}

impl Noise {
    pub(super) fn new(is_presumed: bool) -> Self {
        Self {
            is_presumed,
            ..Self::default()
        }
    }

    fn level(&self) -> f64 {
        let least = if self.is_presumed { PRESUMED } else { CLEAN };
        self.measured.clamp(least, HIGHEST)
    }

    /// Whether steps are longer than for a clean function.
    pub(crate) fn matters(&self) -> bool {
        self.level() > CLEAN
    }

    pub(super) fn needs_central_differences(&self) -> bool {
        self.measured
            > if self.is_presumed {
                MOST_FOR_FORWARD
            } else {
                0.0
            }
    }

    /// Each step balances truncation against noise, so it goes with a root of the level.
    pub(super) fn forward_step(&self) -> f64 {
        2.0 * self.level().sqrt()
    }

    pub(super) fn central_step(&self) -> f64 {
        self.level().cbrt()
    }

    pub(crate) fn second_step(&self) -> f64 {
        2.0 * self.level().powf(0.25)
    }

    /// For differences of second differences, each of fourth order.
    pub(crate) fn fourth_step(&self) -> f64 {
        (2.5 * self.level().powf(0.125)).max(0.2)
    }

    /// The least tolerance of a search. Near its minimum a distance changes with the square of a move.
    pub(crate) fn tolerance(&self) -> f64 {
        if self.matters() {
            0.2 * self.level().sqrt()
        } else {
            0.0
        }
    }

    /// A distance over which the margin's change is well above its noise.
    pub(crate) fn resolution(&self) -> f64 {
        (0.7 * self.central_step()).max(2e-4)
    }

    /// What the user should know of it.
    pub(crate) fn note(&self) -> Option<String> {
        let extent = match self.measured {
            level if level > HIGHEST => "Even so the result may be far off; check it by sampling",
            level if level > 1e-3 => "The result is good to about two digits",
            level if level > WORTH_A_NOTE => "The result is good to about three digits",
            _ => return None,
        };
        Some(format!(
            "The margin is noisy or rounded, so derivatives were taken over long steps. {extent}."
        ))
    }
}

impl Evaluator<'_> {
    /// Measures the selected margin's noise, unless that has been done.
    pub(super) fn know_noise(&mut self) -> Result<()> {
        let (address, known) = (std::ptr::from_ref(self.margin).addr(), &self.noise.margins);
        // The whole has no noise that its pieces lack.
        let is_whole = std::ptr::eq(self.margin, self.problem.margin());
        if !(known.contains(&address) || (is_whole && !known.is_empty())) {
            self.noise.margins.push(address);
            self.measure_noise(&vec![0.0; self.dimension()])?;
        }
        Ok(())
    }

    /// Measures the noise near `u`, and returns whether the steps have grown.
    pub(crate) fn measure_noise(&mut self, u: &[f64]) -> Result<bool> {
        if self.has_exact_derivatives() {
            return Ok(false);
        }
        let before = self.noise.level();
        // Two lines must leave as much again for the derivatives.
        if self.limit - self.evaluations < 4 * NODES.len() as u64 {
            self.noise.is_presumed = true;
            return Ok(self.noise.level() > before);
        }
        let mut spacing = SPACING;
        let mut level = self.level_on_line(u, 0, spacing)?;
        if level.is_none() {
            // A rounding may be wider than the line.
            spacing *= 10.0;
            level = self.level_on_line(u, 0, spacing)?;
        }
        let mut level = level.unwrap_or(0.0);
        if level > before.max(HARMLESS) {
            // A kink or a step on the line looks like noise, but is not on another line too.
            let other = self.level_on_line(u, 1, spacing)?.unwrap_or(0.0);
            level = level.max(other).min(SAFETY * level.min(other));
        }
        if level > HARMLESS {
            self.noise.measured = self.noise.measured.max(level);
        }
        Ok(self.noise.level() > before)
    }

    /// The level on one of two lines near `u`, or `None` if the margin is constant there.
    fn level_on_line(&mut self, u: &[f64], line: usize, spacing: f64) -> Result<Option<f64>> {
        // Off the medians, where kinks gather and a value of zero has no rounding. Multiples of an
        // irrational number give each axis another rate, so that no two cancel.
        let uneven = |k: usize, ratio: f64| {
            let share = ((k + 1 + line * u.len()) as f64 * ratio).fract() - 0.5;
            share + 0.5f64.copysign(share)
        };
        let offset = (2.0 / u.len() as f64).sqrt().min(1.0);
        let point = |node: &f64| {
            let coordinate = |(k, u): (usize, &f64)| {
                u + offset * uneven(k, 0.754_877_666) + node * spacing * uneven(k, 0.618_033_989)
            };
            u.iter().enumerate().map(coordinate).collect()
        };
        let points: Vec<Vec<f64>> = NODES.iter().map(point).collect();
        let mut values = [0.0; NODES.len()];
        self.values(&Sample::of_points(&points).u, &mut values)?;
        if values.iter().any(|value| !value.is_finite()) {
            return Ok(Some(0.0));
        }
        let is_constant = values.iter().all(|&value| value == values[0]);
        Ok((!is_constant).then(|| level(&values, spacing)))
    }
}

/// The level of the noise in values at the nodes.
fn level(values: &[f64; NODES.len()], spacing: f64) -> f64 {
    let c = coefficients(values);
    if norm(&c[6..]) < SMOOTH_DECAY * norm(&c[4..6]) {
        return 0.0;
    }
    // The line may run along a contour. But a margin that matters falls to zero within about five
    // deviations, which gives a slope too.
    let slope = (c[1].abs() / (spacing * norm(&NODES))).max(values[0].abs() / 5.0);
    SAFETY * norm(&c[5..]) / 3f64.sqrt() / slope
}

/// The coefficients of the nodes' orthonormal polynomials. Noise gives each its own deviation.
fn coefficients(values: &[f64; NODES.len()]) -> Vec<f64> {
    let mut rest = values.map(|value| value - values[0]);
    let mut basis: Vec<[f64; NODES.len()]> = Vec::new();
    let coefficient = |_| {
        let mut next = (basis.last()).map_or([1.0; NODES.len()], |last| {
            std::array::from_fn(|i| last[i] * NODES[i])
        });
        for known in &basis {
            project_out(&mut next, known);
        }
        normalize(&mut next);
        basis.push(next);
        let coefficient = dot(&rest, &next);
        add_scaled(&mut rest, -coefficient, &next);
        coefficient
    };
    (0..NODES.len()).map(coefficient).collect()
}
