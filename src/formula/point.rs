//! Values and exact derivatives at one point.

use super::derivative::times;
use super::operator::Operator::*;
use super::tape::Tape;

/// Working memory for single points. It serves any tape, and remembers the last point evaluated.
#[derive(Clone, Debug, Default)]
pub(crate) struct PointScratch {
    values: Vec<f64>,
    /// The derivative of the first output by each slot.
    adjoints: Vec<f64>,
    /// One for each step that varies; empty until second derivatives are asked for at this point.
    expansions: Vec<Expansion>,
    /// The derivatives of `values` and `adjoints` along a direction.
    tangents: Vec<f64>,
    adjoint_tangents: Vec<f64>,
}

/// A step to second order.
#[derive(Clone, Debug)]
struct Expansion {
    operands: [usize; 3],
    slopes: [f64; 3],
    /// The second derivatives, times the step's adjoint.
    curvatures: [f64; 3],
}

fn zero(buffer: &mut Vec<f64>, length: usize) {
    buffer.clear();
    buffer.resize(length, 0.0);
}

/// Overwrites `out` with `values` at `indices` and zero elsewhere.
#[inline]
fn scatter(values: &[f64], indices: &[usize], out: &mut [f64]) {
    if out.len() > indices.len() {
        out.fill(0.0);
    }
    for (&value, &index) in values.iter().zip(indices) {
        out[index] = value;
    }
}

impl Tape {
    /// The first output at the point `x`.
    pub(crate) fn evaluate(
        &self,
        x: &[f64],
        parameters: &[f64],
        scratch: &mut PointScratch,
    ) -> f64 {
        scratch.expansions.clear();
        scratch.values.resize(self.slot_count(), 0.0);
        for (value, &index) in scratch.values.iter_mut().zip(self.inputs()) {
            *value = x[index];
        }
        self.run(parameters, &mut scratch.values);
        self.output(0, scratch)
    }

    /// An output at the point last evaluated.
    pub(crate) fn output(&self, index: usize, scratch: &PointScratch) -> f64 {
        scratch.values[self.outputs[index]]
    }

    /// The first output's derivatives by the inputs, at the point last evaluated.
    /// Where that output is NaN, so are its derivatives by everything the tape uses.
    pub(crate) fn gradient(&self, scratch: &mut PointScratch, gradient: &mut [f64]) {
        let is_defined = !self.output(0, scratch).is_nan();
        if is_defined && let Some(slopes) = self.constant_gradient.get() {
            return scatter(slopes, self.inputs(), gradient);
        }
        zero(&mut scratch.adjoints, self.slot_count());
        if is_defined {
            self.sweep_back(&scratch.values, &mut scratch.adjoints);
            if !self.is_curved && self.is_smooth() && self.parameters().is_empty() {
                self.constant_gradient
                    .get_or_init(|| scratch.adjoints[..self.inputs().len()].to_vec());
            }
        } else {
            scratch.adjoints.fill(f64::NAN);
        }
        scatter(&scratch.adjoints, self.inputs(), gradient);
    }

    /// The first output's derivatives by the parameters. Call [`Self::gradient`] first.
    pub(crate) fn parameter_gradient(&self, scratch: &PointScratch, out: &mut [f64]) {
        scatter(
            scratch
                .adjoints
                .get(self.inputs().len()..)
                .unwrap_or_default(),
            self.parameters(),
            out,
        );
    }

    /// The first output's Hessian times `direction`. Call [`Self::gradient`] first.
    pub(crate) fn hessian_vector(
        &self,
        scratch: &mut PointScratch,
        direction: &[f64],
        out: &mut [f64],
    ) {
        if let Some(entry) = self.uniform_hessian(scratch) {
            return out.fill(entry);
        }
        zero(&mut scratch.tangents, self.slot_count());
        for (tangent, &index) in scratch.tangents.iter_mut().zip(self.inputs()) {
            *tangent = direction[index];
        }
        self.sweep_tangents(scratch);
        scatter(&scratch.adjoint_tangents, self.inputs(), out);
    }

    /// The value of every second derivative, if that is known without any work.
    fn uniform_hessian(&self, scratch: &PointScratch) -> Option<f64> {
        if self.output(0, scratch).is_nan() {
            Some(f64::NAN)
        } else {
            (!self.is_curved).then_some(0.0)
        }
    }

    fn sweep_back(&self, values: &[f64], adjoints: &mut [f64]) {
        let adjoints = &mut adjoints[..values.len()];
        adjoints[self.outputs[0]] = 1.0;
        for (slot, step) in (self.first_step..values.len()).zip(&self.steps).rev() {
            let adjoint = adjoints[slot];
            let [a, b, c] = step.slots();
            match step.operator {
                Add => {
                    adjoints[a] += adjoint;
                    adjoints[b] += adjoint;
                }
                Subtract => {
                    adjoints[a] += adjoint;
                    adjoints[b] -= adjoint;
                }
                Multiply => {
                    adjoints[a] += times(adjoint, values[b]);
                    adjoints[b] += times(adjoint, values[a]);
                }
                _ if adjoint == 0.0 => {}
                operator => {
                    let slopes = self.slopes(operator, values[a], values[b], values[slot]);
                    for (operand, slope) in [a, b, c].into_iter().zip(slopes).take(operator.arity())
                    {
                        adjoints[operand] += times(adjoint, slope);
                    }
                }
            }
        }
    }

    fn expand(&self, scratch: &mut PointScratch) {
        let PointScratch {
            values,
            adjoints,
            expansions,
            ..
        } = scratch;
        expansions.extend((self.first_varying..values.len()).map(|slot| {
            let step = self.steps[slot - self.first_step];
            let operands = step.slots();
            let (a, b, value) = (values[operands[0]], values[operands[1]], values[slot]);
            let slopes = self.slopes(step.operator, a, b, value);
            let curvatures = step.operator.curvatures(a, b, value, slopes);
            let curvatures = curvatures.map(|curvature| times(adjoints[slot], curvature));
            Expansion {
                operands,
                slopes,
                curvatures,
            }
        }));
    }

    /// Forward over reverse: differentiates both sweeps along the tangents of the inputs.
    fn sweep_tangents(&self, scratch: &mut PointScratch) {
        if scratch.expansions.is_empty() {
            self.expand(scratch);
        }
        let PointScratch {
            expansions,
            tangents,
            adjoint_tangents,
            ..
        } = scratch;
        let steps = (self.first_varying..self.slot_count()).zip(expansions.iter());
        for (
            slot,
            &Expansion {
                operands: [a, b, c],
                slopes,
                ..
            },
        ) in steps.clone()
        {
            tangents[slot] = times(slopes[0], tangents[a])
                + times(slopes[1], tangents[b])
                + times(slopes[2], tangents[c]);
        }
        zero(adjoint_tangents, self.slot_count());
        for (
            slot,
            &Expansion {
                operands: [a, b, c],
                slopes,
                curvatures: [aa, ab, bb],
            },
        ) in steps.rev()
        {
            let (own, along_a, along_b) = (adjoint_tangents[slot], tangents[a], tangents[b]);
            adjoint_tangents[a] += times(own, slopes[0]) + times(aa, along_a) + times(ab, along_b);
            adjoint_tangents[b] += times(own, slopes[1]) + times(ab, along_a) + times(bb, along_b);
            adjoint_tangents[c] += times(own, slopes[2]);
        }
    }
}
