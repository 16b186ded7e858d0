//! A conditional variable with no closed form: its distribution is made anew at each point, and its
//! derivatives by the parents are central differences.
//!
//! The variable's own entry of `x` holds its standard normal value.

use super::Conditional;
use crate::distribution::Distribution;
use crate::error::Result;
use crate::formula::PointScratch;

/// Steps, as shares of each input's spread at the point. The first leaves errors near 1e-9 of the
/// variable's own spread. The second is longer, since it divides that error again.
const FIRST_STEP: f64 = 1e-4;
const SECOND_STEP: f64 = 2e-3;

pub(super) struct Pointwise<'a> {
    pub(super) conditional: &'a Conditional,
    pub(super) parameters: &'a [f64],
    pub(super) scratch: &'a mut PointScratch,
}

impl Pointwise<'_> {
    pub(super) fn distribution(&mut self, x: &[f64]) -> Result<Distribution> {
        (self.conditional.recipe).make(x, self.parameters, self.scratch)
    }

    /// NaN where the arguments are impossible.
    pub(super) fn value(&mut self, x: &[f64]) -> f64 {
        let z = x[self.conditional.variable];
        (self.distribution(x)).map_or(f64::NAN, |given| given.from_standard(z))
    }

    /// Returns the value, and writes its derivatives by the parents and then by its own entry.
    pub(super) fn expand(&mut self, x: &mut [f64], spreads: &[f64], slopes: &mut Vec<f64>) -> f64 {
        let conditional = self.conditional;
        let [value, own, _] = (self.distribution(x)).map_or([f64::NAN; 3], |given| {
            given.standard_derivatives(x[conditional.variable])
        });
        slopes.clear();
        for &parent in &conditional.parents {
            let (centre, step) = (x[parent], FIRST_STEP * spreads[parent]);
            // Beside impossible arguments the difference is one-sided.
            let [ahead, behind] = [centre + step, centre - step].map(|moved| {
                x[parent] = moved;
                let there = self.value(x);
                if there.is_nan() {
                    (centre, value)
                } else {
                    (moved, there)
                }
            });
            x[parent] = centre;
            let (run, rise) = (ahead.0 - behind.0, ahead.1 - behind.1);
            slopes.push(if rise == 0.0 { 0.0 } else { rise / run });
        }
        slopes.push(own);
        value
    }

    /// Writes the derivatives of those `slopes` along `direction`.
    pub(super) fn bend(
        &mut self,
        x: &[f64],
        spreads: &[f64],
        direction: &[f64],
        slopes: &[f64],
        bends: &mut Vec<f64>,
    ) {
        let inputs = self.conditional.inputs();
        let speed = (inputs.clone())
            .filter(|&i| spreads[i] > 0.0)
            .fold(0.0, |most: f64, i| {
                most.max(direction[i].abs() / spreads[i])
            });
        bends.clear();
        if speed == 0.0 {
            return bends.resize(slopes.len(), 0.0);
        }
        let mut moved = x.to_vec();
        let [ahead, behind] = [SECOND_STEP / speed, -SECOND_STEP / speed].map(|step| {
            for i in inputs.clone() {
                moved[i] = x[i] + step * direction[i];
            }
            let mut there = Vec::new();
            if self.expand(&mut moved, spreads, &mut there).is_nan() {
                (0.0, slopes.to_vec())
            } else {
                (step, there)
            }
        });
        let pairs = ahead.1.iter().zip(&behind.1);
        bends.extend(pairs.map(|(a, b)| (a - b) / (ahead.0 - behind.0)));
    }
}

impl Conditional {
    /// The parents, and then the variable itself.
    pub(super) fn inputs(&self) -> impl Iterator<Item = usize> + Clone {
        self.parents.iter().copied().chain([self.variable])
    }
}
