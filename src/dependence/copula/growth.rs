//! The equation that gives a further member of Gumbel's or Frank's copula, for a block of points.

use super::BLOCK;
use crate::math::vector;

/// Enough of Halley's steps for nearly all points, without and with a polynomial.
const STEPS: [usize; 2] = [4, 5];
/// A last step below this share of `d` leaves an error of its cube.
const SETTLED: f64 = 1e-5;

/// `x (eᵈ − 1) + rate d − ln(W(s e⁻ᵈ) / W(s)) = −ln w`, where `x`, `s` and `w` vary by point.
pub(super) struct Growth<'a> {
    pub(super) x: &'a [f64],
    pub(super) rate: f64,
    /// The coefficients of `W`, which are positive, from the highest power down.
    pub(super) polynomial: &'a [f64],
    pub(super) s: &'a [f64],
}

impl Growth<'_> {
    /// Writes `d`, or NaN where it has not settled.
    pub(super) fn solve(&self, log_w: &[f64], d: &mut [f64]) {
        let n = d.len();
        let mut scratch = [[0.0; BLOCK]; 5];
        let [grown, steps, fall, mean, variance] = scratch.each_mut().map(|array| &mut array[..n]);
        let (x, log_w, is_curved) = (&self.x[..n], &log_w[..n], self.polynomial.len() > 1);
        if is_curved {
            self.decay(grown, [fall, mean, variance]);
        }
        // The start is where the first term alone, or else the tangent at 0, gets there.
        for i in 0..n {
            steps[i] = (-log_w[i] / x[i]).min(f64::MAX / 4.0);
        }
        vector::log1p(steps, d);
        for i in 0..n {
            d[i] = d[i].min(-log_w[i] / (x[i] + self.rate + mean[i]));
        }
        for _ in 0..STEPS[usize::from(is_curved)] {
            vector::expm1(d, grown);
            if is_curved {
                self.decay(grown, [fall, mean, variance]);
            }
            for i in 0..n {
                let miss = x[i] * grown[i] + self.rate * d[i] - fall[i] + log_w[i];
                let steep = x[i] * (grown[i] + 1.0);
                let slope = steep + self.rate + mean[i];
                let square = slope * slope;
                let divisor = square - 0.5 * miss * (steep - variance[i]);
                // Far from the root the curvature misleads, so it may at most double a step.
                let step = miss * slope / divisor.max(0.5 * square);
                // After an overflow a small step proves nothing.
                steps[i] = if divisor.is_finite() { step } else { f64::NAN };
                d[i] -= steps[i];
            }
        }
        for (d, step) in d.iter_mut().zip(steps) {
            let is_settled = step.abs() < SETTLED * d.min(1.0);
            *d = if is_settled { *d } else { f64::NAN };
        }
    }

    /// From `eᵈ − 1`, writes the logarithm of the ratio, and the mean and variance of the powers
    /// under the weights of their terms, which are its derivatives.
    fn decay(&self, grown: &[f64], [fall, mean, variance]: [&mut [f64]; 3]) {
        let n = grown.len();
        let mut scratch = [[0.0; BLOCK]; 4];
        let [t, before, after, chord] = scratch.each_mut().map(|array| &mut array[..n]);
        let (s, first, half_second) = (&self.s[..n], &mut mean[..n], &mut variance[..n]);
        first.fill(0.0);
        half_second.fill(0.0);
        for i in 0..n {
            t[i] = s[i] / (1.0 + grown[i]);
        }
        // Horner's rule, also for the slope of the chord, which gives the change without cancelling.
        for coefficient in self.polynomial {
            for i in 0..n {
                half_second[i] = half_second[i] * t[i] + first[i];
                first[i] = first[i] * t[i] + after[i];
                chord[i] = chord[i] * s[i] + after[i];
                after[i] = after[i] * t[i] + coefficient;
                before[i] = before[i] * s[i] + coefficient;
            }
        }
        for i in 0..n {
            let share = t[i] / after[i];
            first[i] *= share;
            half_second[i] = 2.0 * half_second[i] * t[i] * share + first[i] * (1.0 - first[i]);
            chord[i] *= -t[i] * grown[i] / before[i];
            after[i] /= before[i];
        }
        vector::log_ratio(after, chord, fall);
    }
}
