//! Derivatives of callbacks by finite differences.
//!
//! Steps are taken in standard space, so the variables' units do not matter. Their lengths
//! follow from the margin's noise.

use super::Evaluator;
use crate::error::Result;
use crate::math::linear::{add_scaled, scale, step};

/// A move from a point along up to two axes.
type Offset = [(usize, f64); 2];

impl Evaluator<'_> {
    /// The margin at `u` moved by each offset.
    fn around(&mut self, u: &[f64], offsets: &[Offset]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; offsets.len()];
        let width = self.width();
        for (offsets, values) in offsets.chunks(width).zip(values.chunks_mut(width)) {
            let count = offsets.len();
            let mut points: Vec<f64> = u
                .iter()
                .flat_map(|&u| std::iter::repeat_n(u, count))
                .collect();
            for (i, offset) in offsets.iter().enumerate() {
                offset
                    .iter()
                    .for_each(|&(axis, length)| points[axis * count + i] += length);
            }
            self.values(&points, values)?;
        }
        Ok(values)
    }

    fn along_axes(&mut self, u: &[f64], lengths: &[f64]) -> Result<Vec<f64>> {
        let offsets: Vec<Offset> = (lengths.iter())
            .flat_map(|&length| (0..u.len()).map(move |axis| [(axis, length), (0, 0.0)]))
            .collect();
        self.around(u, &offsets)
    }

    pub(super) fn gradient_by_differences(
        &mut self,
        u: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        let value = self.value(u)?;
        if !value.is_finite() {
            gradient.fill(f64::NAN);
            return Ok(value);
        }
        let is_first = self.know_noise()?;
        self.slopes(u, value, gradient)?;
        if is_first && self.check_flat_axes(u, value, gradient)? {
            self.slopes(u, value, gradient)?;
        }
        Ok(value)
    }

    fn slopes(&mut self, u: &[f64], value: f64, gradient: &mut [f64]) -> Result<()> {
        if !(self.problem.policy().central_differences || self.noise.needs_central_differences()) {
            let h = self.noise.forward_step();
            for (slope, ahead) in gradient.iter_mut().zip(self.along_axes(u, &[h])?) {
                *slope = (ahead - value) / h;
            }
            if gradient.iter().all(|slope| slope.is_finite()) {
                return Ok(());
            }
        }
        let h = self.noise.central_step();
        let values = self.along_axes(u, &[h, -h])?;
        for (axis, slope) in gradient.iter_mut().enumerate() {
            // Next to where the margin is undefined, one side has to do.
            *slope = match (values[axis], values[u.len() + axis]) {
                (ahead, behind) if !behind.is_finite() => (ahead - value) / h,
                (ahead, behind) if !ahead.is_finite() => (value - behind) / h,
                (ahead, behind) => (ahead - behind) / (2.0 * h),
            };
        }
        Ok(())
    }

    pub(super) fn hessian_vector_by_differences(
        &mut self,
        u: &[f64],
        v: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        self.know_noise()?;
        let h = self.noise.second_step();
        let (mut point, mut behind) = (u.to_vec(), u.to_vec());
        step(&mut point, u, h, v);
        self.gradient(&point, out)?;
        step(&mut point, u, -h, v);
        self.gradient(&point, &mut behind)?;
        add_scaled(out, -1.0, &behind);
        scale(out, 0.5 / h);
        Ok(())
    }

    pub(super) fn hessian_by_differences(&mut self, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.know_noise()?;
        let (n, h) = (u.len(), self.noise.second_step());
        let value = self.value(u)?;
        let axial = self.along_axes(u, &[h, -h])?;
        out.fill(0.0);
        for i in 0..n {
            out[i * n + i] = (axial[i] - 2.0 * value + axial[n + i]) / (h * h);
        }
        // Averaging the two sides cancels the error of order h, at twice the cost.
        let sides: &[f64] = if self.problem.policy().central_differences {
            &[h, -h]
        } else {
            &[h]
        };
        for (&length, axial) in sides.iter().zip(axial.chunks_exact(n)) {
            let offsets: Vec<Offset> = (0..n)
                .flat_map(|i| (0..i).map(move |j| [(i, length), (j, length)]))
                .collect();
            for (&[(i, _), (j, _)], both) in offsets.iter().zip(self.around(u, &offsets)?) {
                out[i * n + j] +=
                    (both - axial[i] - axial[j] + value) / (h * h * sides.len() as f64);
                out[j * n + i] = out[i * n + j];
            }
        }
        Ok(())
    }
}
