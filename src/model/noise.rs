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
const NODES: [f64; 8] = [-3.5, -2.637, -1.459, -0.586, 0.618, 1.387, 2.743, 3.491];
/// Along each axis: long enough to pass several roundings of an input with four digits.
const SPACING: f64 = 0.015;
/// For a rounding that is wider than that whole line.
const WIDE_SPACING: f64 = 0.2;
/// Irrational numbers whose multiples spread evenly: the inverse golden and plastic ratios.
const GOLDEN: f64 = 0.618_033_989;
const PLASTIC: f64 = 0.754_877_666;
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
/// An outside program that prints seven digits stays below this level, which is no news.
const EXPECTED: f64 = 1e-4;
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
        // The rule takes the third derivative to be as large as the first. It is mostly far less.
        self.level().cbrt() * if self.measured > 0.0 { 2.0 } else { 1.0 }
    }

    pub(crate) fn second_step(&self) -> f64 {
        2.0 * self.level().powf(0.25)
    }

    /// For differences of second differences, each of fourth order.
    pub(crate) fn fourth_step(&self) -> f64 {
        (3.5 * self.level().powf(0.125)).clamp(0.2, 1.5)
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
        (0.7 * self.level().cbrt()).max(2e-4)
    }

    /// What the user should know of it.
    pub(crate) fn note(&self) -> Option<String> {
        let extent = match self.measured {
            level if level > HIGHEST => "Even so the result may be far off; check it by sampling",
            level if level > 1e-3 => "The result is good to about two digits",
            level if self.is_presumed && level < EXPECTED => return None,
            level if level > WORTH_A_NOTE => "The result is good to about three digits",
            _ => return None,
        };
        Some(format!(
            "The margin is noisy or rounded, so derivatives were taken over long steps. {extent}."
        ))
    }
}

impl Evaluator<'_> {
    /// Measures the selected margin's noise, unless that has been done. Returns whether it has not.
    pub(super) fn know_noise(&mut self) -> Result<bool> {
        let (address, known) = (std::ptr::from_ref(self.margin).addr(), &self.noise.margins);
        // The whole has no noise that its pieces lack.
        let is_whole = std::ptr::eq(self.margin, self.problem.margin());
        let is_new = !(known.contains(&address) || (is_whole && !known.is_empty()));
        if is_new {
            self.noise.margins.push(address);
            self.measure_noise(&vec![0.0; self.dimension()])?;
        }
        Ok(is_new)
    }

    /// A variable without a slope may be rounded more coarsely than the first line could show. Then
    /// the margin is flat to either side too, at other heights. Returns whether the steps have grown.
    pub(super) fn check_flat_axes(
        &mut self,
        u: &[f64],
        value: f64,
        gradient: &[f64],
    ) -> Result<bool> {
        if !gradient.contains(&0.0) || !self.can_spare_lines() {
            return Ok(false);
        }
        let mut moved = |length: f64| -> Result<f64> {
            let along = |(k, (u, slope)): (usize, (&f64, &f64))| {
                u + f64::from(*slope == 0.0) * length * uneven(k, GOLDEN)
            };
            let point: Vec<f64> = u.iter().zip(gradient).enumerate().map(along).collect();
            let mut g = [0.0];
            self.values(&point, &mut g).map(|()| g[0])
        };
        for length in [1.0, -1.0] {
            let height = moved(length)?;
            if height == value || height != moved(length + CLEAN.sqrt())? {
                return Ok(false);
            }
        }
        self.measure_on_lines(u, WIDE_SPACING)
    }

    /// Two lines must leave as much again for the derivatives.
    fn can_spare_lines(&self) -> bool {
        self.limit - self.evaluations >= 4 * NODES.len() as u64
    }

    /// Measures the noise near `u`, and returns whether the steps have grown.
    pub(crate) fn measure_noise(&mut self, u: &[f64]) -> Result<bool> {
        Ok(!self.has_exact_derivatives() && self.measure_on_lines(u, SPACING)?)
    }

    fn measure_on_lines(&mut self, u: &[f64], mut spacing: f64) -> Result<bool> {
        let before = self.noise.level();
        if !self.can_spare_lines() {
            self.noise.is_presumed = true;
            return Ok(self.noise.level() > before);
        }
        let mut level = self.level_on_line(u, 0, spacing)?;
        if level.is_none() && spacing < WIDE_SPACING {
            spacing = WIDE_SPACING;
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
        // Off the medians, where kinks gather and a value of zero has no rounding.
        let dimension = u.len();
        let offset = (2.0 / dimension as f64).sqrt().min(1.0);
        let point = |node: &f64| {
            let coordinate = |(k, u): (usize, &f64)| {
                let k = k + line * dimension;
                u + offset * uneven(k, PLASTIC) + node * spacing * uneven(k, GOLDEN)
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

/// A size from 0.5 to 1 with a sign, another for each `k`, so that no two axes cancel.
fn uneven(k: usize, ratio: f64) -> f64 {
    let share = ((k + 1) as f64 * ratio).fract() - 0.5;
    share + 0.5f64.copysign(share)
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
