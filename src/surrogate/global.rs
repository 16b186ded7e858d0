//! Emulators through runs that the caller chooses, for questions about the whole input range.

use std::sync::Arc;

use super::emulator::{Emulator, MOST_OWN_PROCESSES};
use super::runs::Runs;
use super::selection::Effort;
use super::space_filling::latin_hypercube;
use super::tuning::{MOST_RUNS, initial_runs};
use crate::error::{Result, refuse};
use crate::model::{Points, Problem};
use crate::random::Stream;

/// The runs of some of a problem's callbacks, and what was last fitted to them.
pub(crate) struct GlobalSurrogate<'a> {
    problem: &'a Problem,
    models: Vec<(usize, Runs, Option<Arc<Emulator>>)>,
}

impl<'a> GlobalSurrogate<'a> {
    /// The most runs that it is worth fitting to.
    pub(crate) const MOST_RUNS: usize = MOST_RUNS;

    pub(crate) fn new(problem: &'a Problem, callbacks: &[usize]) -> Self {
        let unknown = |&number: &usize| (number, Runs::default(), None);
        let models = callbacks.iter().map(unknown).collect();
        Self { problem, models }
    }

    /// At most `most` first points in standard space, axis by axis. They reach into the tails.
    pub(crate) fn design(stream: &mut Stream, axes: usize, inputs: usize, most: usize) -> Vec<f64> {
        latin_hypercube(stream, axes, initial_runs(inputs).min(most), 1.0)
    }

    /// Keeps runs, given a row for each of the problem's outputs.
    pub(crate) fn add(&mut self, points: Points, outputs: &[f64]) {
        let at = |rows: &[f64], i: usize| -> Vec<f64> {
            let column = rows.iter().skip(i).step_by(points.count());
            column.copied().collect()
        };
        for (number, runs, _) in &mut self.models {
            let model = &self.problem.callbacks()[*number];
            let inputs = points.taken(&model.takes);
            for i in 0..points.count() {
                runs.push(&at(&inputs, i), &at(outputs, i)[model.outputs.clone()]);
            }
        }
    }

    /// The problem with emulators for those callbacks. The outputs in `wanted` get most care.
    pub(crate) fn fit(&mut self, wanted: &[usize]) -> Result<Problem> {
        let mut functions = Vec::new();
        for (number, runs, last) in &mut self.models {
            let model = &self.problem.callbacks()[*number];
            if 2 * runs.finite().len() < runs.len() {
                refuse!("most runs of the model have an output that is not finite");
            }
            let rows = model.outputs.clone().enumerate();
            let mut own: Vec<usize> = rows
                .filter_map(|(output, row)| wanted.contains(&row).then_some(output))
                .collect();
            if own.len() > MOST_OWN_PROCESSES {
                own.clear();
            }
            let before = last.as_deref();
            let fitted = Emulator::fit(self.problem, model, runs, &own, before, Effort::Search)?;
            functions.push((*number, Arc::clone(last.insert(Arc::new(fitted))) as _));
        }
        Ok(self.problem.with_functions(functions.into_iter()))
    }
}
