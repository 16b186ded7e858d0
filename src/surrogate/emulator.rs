//! What stands in for one model: processes through its runs, over just the inputs it takes.

use std::error::Error;

use super::features::{Feature, reduced};
use super::matrix::{Matrix, columns};
use super::process::{Data, Process};
use super::runs::Runs;
use super::selection::Effort;
use super::warp::Family;
use crate::error::{self, Result};
use crate::formula::BLOCK;
use crate::model::{Callback, LimitState, Points, Problem};

/// Up to this many outputs have a process each. Of more, those that decide failure get theirs as
/// they are found, and the rest share one kernel, which costs little more than a single output.
const FEW_OUTPUTS: usize = 4;
pub(super) const MOST_OWN_PROCESSES: usize = 12;

/// A process, and the outputs that its columns stand for.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) outputs: Vec<usize>,
    pub(super) process: Process,
}

/// The outputs are the model's, and one more that is positive where the model has no finite value.
#[derive(Clone, Debug)]
pub(super) struct Emulator {
    takes: Vec<usize>,
    features: Vec<Feature>,
    pub(super) parts: Vec<Part>,
    /// How many outputs the model has.
    pub(super) count: usize,
    /// What it gives where it has no finite value, if such a region is modelled.
    void: Option<f64>,
}

/// Transformed outputs at some points, with a row for each output.
pub(super) struct Prediction {
    pub(super) count: usize,
    pub(super) means: Vec<f64>,
    pub(super) deviations: Vec<f64>,
    /// The model's inputs, a row each.
    inputs: Vec<f64>,
}

impl Prediction {
    /// What a process takes from its output at point `i` before transforming it.
    pub(super) fn offset(&self, process: &Process, i: usize) -> f64 {
        process
            .family()
            .offset(|row| self.inputs[row * self.count + i])
    }
}

impl Emulator {
    /// `own` lists the outputs that deserve a process to themselves.
    pub(super) fn fit(
        problem: &Problem,
        callback: &Callback,
        runs: &Runs,
        own: &[usize],
        last: Option<&Self>,
        effort: Effort,
    ) -> Result<Self> {
        let (features, finite) = (runs.features(problem, callback), runs.finite());
        let inputs = runs.reduced(&features, &finite);
        let raw: Vec<&[f64]> = finite.iter().map(|&run| &runs.inputs[run][..]).collect();
        let count = callback.outputs.len();
        let (alone, shared): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|output| count <= FEW_OUTPUTS || own.contains(output));
        let groups = alone
            .into_iter()
            .map(|output| (vec![output], true))
            .chain([(shared, false)]);
        let mut parts = Vec::new();
        for (outputs, is_alone) in groups.filter(|(outputs, _)| !outputs.is_empty()) {
            let values = Matrix::from_fn(finite.len(), outputs.len(), |run, k| {
                runs.outputs[finite[run]][outputs[k]]
            });
            let families = &match is_alone {
                true => Family::suited(values.as_slice(), callback.is_margin),
                false => vec![Family::Plain],
            };
            let data = Data {
                features: &features,
                inputs: &inputs,
                outputs: values,
                raw: &raw,
                families,
                is_margin: callback.is_margin,
            };
            let before = last.and_then(|last| {
                let same = last.parts.iter().find(|part| part.outputs == outputs);
                same.or(last
                    .parts
                    .iter()
                    .find(|part| !is_alone && part.outputs.len() > 1))
            });
            let process = fitted(data, before, effort)?;
            parts.push(Part { outputs, process });
        }
        Ok(Self {
            takes: callback.takes.clone(),
            features,
            parts,
            count,
            void: None,
        })
    }

    /// Adds a process that tells the runs without a finite value from the others. It learns the
    /// signed distance to the nearest run of the other kind, which unlike a label has no jump.
    pub(super) fn classify(
        &mut self,
        runs: &Runs,
        void: f64,
        last: Option<&Self>,
        effort: Effort,
    ) -> Result<()> {
        let (all, finite): (Vec<usize>, _) = ((0..runs.len()).collect(), runs.finite());
        let inputs = runs.reduced(&self.features, &all);
        let is_void: Vec<bool> = all.iter().map(|run| !finite.contains(run)).collect();
        let labels = Matrix::from_fn(all.len(), 1, |run, _| {
            let others = all.iter().filter(|&&other| is_void[other] != is_void[run]);
            let gaps = others.map(|&other| inputs.row(run).metric_distance(&inputs.row(other)));
            gaps.fold(f64::INFINITY, f64::min) * if is_void[run] { 1.0 } else { -1.0 }
        });
        let data = Data {
            features: &self.features,
            inputs: &inputs,
            outputs: labels,
            raw: &[],
            families: &[Family::Plain],
            is_margin: false,
        };
        let outputs = vec![self.count];
        let before = last.and_then(|last| last.parts.iter().find(|part| part.outputs == outputs));
        self.parts.push(Part {
            process: fitted(data, before, effort)?,
            outputs,
        });
        self.void = Some(void);
        Ok(())
    }

    /// The number of rows in a prediction.
    pub(super) fn rows(&self) -> usize {
        self.count + usize::from(self.void.is_some())
    }

    pub(super) fn reduced(&self, points: Points) -> Matrix {
        reduced(&self.features, &points.taken(&self.takes), points.count())
    }

    pub(super) fn predict(&self, points: Points, with_deviations: bool) -> Prediction {
        let (count, raw) = (points.count(), points.taken(&self.takes));
        let inputs = reduced(&self.features, &raw, count);
        let [mut means, mut deviations] = [(); 2].map(|()| vec![0.0; self.rows() * count]);
        for start in (0..count).step_by(BLOCK) {
            let block = inputs.rows(start, BLOCK.min(count - start)).into_owned();
            for Part { outputs, process } in &self.parts {
                let (own, spreads) = process.predict(&block, with_deviations);
                for ((&output, own), amplitude) in
                    outputs.iter().zip(columns(&own)).zip(&process.amplitudes)
                {
                    means[output * count + start..][..own.len()].copy_from_slice(own);
                    for (deviation, spread) in deviations[output * count + start..]
                        .iter_mut()
                        .zip(&spreads)
                    {
                        *deviation = amplitude * spread;
                    }
                }
            }
        }
        Prediction {
            count,
            means,
            deviations,
            inputs: raw,
        }
    }

    /// Writes the model's outputs, each moved by `shift(output, point)` deviations.
    pub(super) fn values(
        &self,
        prediction: &Prediction,
        shift: impl Fn(usize, usize) -> f64,
        out: &mut [f64],
    ) {
        let count = prediction.count;
        let moved = |output: usize, i: usize| {
            prediction.means[output * count + i]
                + shift(output, i) * prediction.deviations[output * count + i]
        };
        for Part { outputs, process } in &self.parts {
            for &output in outputs.iter().filter(|&&output| output < self.count) {
                let row = &mut out[output * count..][..count];
                row.iter_mut()
                    .enumerate()
                    .for_each(|(i, value)| *value = moved(output, i));
                process.warp().invert(row);
                if let Family::Input { .. } = process.family() {
                    row.iter_mut()
                        .enumerate()
                        .for_each(|(i, value)| *value += prediction.offset(process, i));
                }
            }
        }
        if let Some(void) = self.void {
            for i in (0..count).filter(|&i| moved(self.count, i) > 0.0) {
                (0..self.count).for_each(|output| out[output * count + i] = void);
            }
        }
    }
}

fn fitted(data: Data, before: Option<&Part>, effort: Effort) -> Result<Process> {
    Process::fit(data, before.map(|part| &part.process), effort).ok_or_else(|| {
        error::Error::Convergence("no surrogate fits the model's outputs, which are too large to compute with; change their unit".into())
    })
}

/// The outputs at their means.
impl LimitState for Emulator {
    fn evaluate(
        &self,
        points: Points<'_>,
        outputs: &mut [f64],
    ) -> Result<(), Box<dyn Error + Send + Sync>> {
        self.values(&self.predict(points, false), |_, _| 0.0, outputs);
        Ok(())
    }
}
