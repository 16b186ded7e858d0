//! Runs that look for a failure mode of which the surrogate has seen nothing.
//!
//! A function that returns the least of several margins hides all but one, and where their units
//! differ, a mode shows only once it fails. Such a mode is taken as a half-space about as near as
//! the known failure; any safe run beyond its plane rules it out.

use crate::math::linear::{dot, normalize};
use crate::random::Stream;

/// The half-spaces that stand for all others, and the points to choose from.
const SUSPECTS: usize = 400;
const CANDIDATES: usize = 600;
/// A mode this much farther than the known index adds under a third to `pf`.
const FARTHER: f64 = 0.3;
/// A run has up to this many coordinates at that distance. With more, one run would rule out more
/// modes, but the model would be asked for absurd structures.
const MOST_COORDINATES: usize = 4;
/// A run must rule out at least this share of the suspects.
const LEAST_GAIN: f64 = 0.01;

pub(super) struct Screening {
    /// Unit normals.
    suspects: Vec<Vec<f64>>,
    distance: f64,
    pub(super) candidates: Vec<Vec<f64>>,
}

impl Screening {
    /// `is_input` tells for each axis whether a model takes its variable. No other can hide a mode.
    pub(super) fn new(stream: &mut Stream, is_input: &[bool], beta: f64) -> Self {
        let dimension = is_input.len();
        let distance = beta.max(1.0) + FARTHER;
        let mut draw = || {
            let mut direction = vec![0.0; dimension];
            stream.normals(&mut direction);
            direction
                .iter_mut()
                .zip(is_input)
                .for_each(|(part, &is_input)| *part *= f64::from(is_input));
            direction
        };
        let suspect = |mut direction: Vec<f64>| {
            // A real mode has a few leading variables.
            direction.iter_mut().for_each(|part| *part = part.powi(3));
            normalize(&mut direction);
            direction
        };
        let suspects = (0..SUSPECTS).map(|_| suspect(draw())).collect();
        let candidate = |number: usize| {
            let (signs, mut u) = (draw(), vec![0.0; dimension]);
            let mut axes: Vec<usize> = (0..dimension).filter(|&axis| is_input[axis]).collect();
            axes.sort_by(|&a, &b| signs[b].abs().total_cmp(&signs[a].abs()));
            for &axis in axes.iter().take(1 + number % MOST_COORDINATES) {
                u[axis] = (distance + FARTHER).copysign(signs[axis]);
            }
            u
        };
        Self {
            suspects,
            distance,
            candidates: (0..CANDIDATES).map(candidate).collect(),
        }
    }

    /// Up to `count` of the candidates that are expected to be safe, each ruling out the most of
    /// what is left.
    pub(super) fn choose(&self, safe: &[usize], count: usize) -> Vec<usize> {
        let beyond = |&candidate: &usize| -> Vec<bool> {
            let u = &self.candidates[candidate];
            self.suspects
                .iter()
                .map(|normal| dot(normal, u) > self.distance)
                .collect()
        };
        let rules_out: Vec<Vec<bool>> = safe.iter().map(beyond).collect();
        let (mut is_open, mut chosen) = (vec![true; SUSPECTS], Vec::new());
        while chosen.len() < count {
            let gain = |k: &usize| {
                (rules_out[*k].iter().zip(&is_open))
                    .filter(|&(&out, &open)| out && open)
                    .count()
            };
            let best = (0..safe.len()).max_by_key(gain);
            let Some(best) = best.filter(|best| gain(best) as f64 >= LEAST_GAIN * SUSPECTS as f64)
            else {
                break;
            };
            is_open
                .iter_mut()
                .zip(&rules_out[best])
                .for_each(|(open, out)| *open &= !out);
            chosen.push(best);
        }
        chosen
    }
}
