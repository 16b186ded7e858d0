//! The runs of one model.

use super::features::{Feature, reduced};
use super::matrix::Matrix;
use crate::model::{Callback, Problem};

/// No more earlier runs are used than this, since a fit's time grows with the cube of their number.
const MOST_EARLIER: usize = 300;

/// Finished runs of a model, which [`active_learning`](crate::active_learning) learns from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Runs {
    pub(super) inputs: Vec<Vec<f64>>,
    pub(super) outputs: Vec<Vec<f64>>,
}

impl Runs {
    /// Adds a run: the inputs in the order that the model takes them, and all its outputs.
    pub fn push(&mut self, inputs: &[f64], outputs: &[f64]) {
        self.inputs.push(inputs.to_vec());
        self.outputs.push(outputs.to_vec());
    }

    pub(crate) fn len(&self) -> usize {
        self.inputs.len()
    }

    pub(super) fn fits(&self, callback: &Callback) -> bool {
        self.inputs
            .iter()
            .all(|run| run.len() == callback.takes.len())
            && self
                .outputs
                .iter()
                .all(|run| run.len() == callback.outputs.len())
    }

    /// The numbers of those whose outputs are all finite.
    pub(super) fn finite(&self) -> Vec<usize> {
        (0..self.len())
            .filter(|&run| self.outputs[run].iter().all(|y| y.is_finite()))
            .collect()
    }

    /// The variables that the model takes, and the parameters that differ among the runs.
    pub(super) fn features(&self, problem: &Problem, callback: &Callback) -> Vec<Feature> {
        let (space, variables) = (problem.space(), problem.variable_names().len());
        let feature = |(row, &input): (usize, &usize)| match input.checked_sub(variables) {
            None if problem.parents(input).is_empty() => {
                Some(Feature::of_variable(row, space.distribution(input)))
            }
            None => Some(Feature::of_conditional(row, space, input)),
            Some(parameter) => {
                let values: Vec<f64> = self.inputs.iter().map(|run| run[row]).collect();
                Feature::of_parameter(row, space.parameters()[parameter], &values)
            }
        };
        callback
            .takes
            .iter()
            .enumerate()
            .filter_map(feature)
            .collect()
    }

    pub(super) fn reduced(&self, features: &[Feature], chosen: &[usize]) -> Matrix {
        let width = self.inputs.first().map_or(0, Vec::len);
        let rows = (0..width).flat_map(|row| chosen.iter().map(move |&run| self.inputs[run][row]));
        reduced(features, &rows.collect::<Vec<_>>(), chosen.len())
    }

    /// Whether any run had the parameters' present values.
    pub(super) fn has_parameters(&self, problem: &Problem, callback: &Callback) -> bool {
        let (variables, parameters) =
            (problem.variable_names().len(), problem.space().parameters());
        let is_present = |(input, value): (&usize, &f64)| {
            input
                .checked_sub(variables)
                .is_none_or(|number| parameters[number] == *value)
        };
        self.inputs
            .iter()
            .any(|run| callback.takes.iter().zip(run).all(is_present))
    }

    /// How many lie a deviation or more apart. The many runs of a gradient search count as few.
    pub(super) fn spread(&self, problem: &Problem, callback: &Callback) -> usize {
        let points = self
            .reduced(&self.features(problem, callback), &self.finite())
            .transpose();
        let mut apart = Vec::new();
        for point in points.column_iter() {
            if apart
                .iter()
                .all(|other| point.metric_distance(other) >= 1.0)
            {
                apart.push(point);
            }
        }
        apart.len()
    }

    /// Those that say something about this problem. Of too many, the newest, which are likeliest to
    /// lie at its limit state, and then each time the one farthest from all chosen so far.
    pub(super) fn useful(&self, problem: &Problem, callback: &Callback) -> Self {
        let features = self.features(problem, callback);
        let mut kept = self.finite();
        kept.retain(|&run| {
            features
                .iter()
                .all(|feature| feature.holds(self.inputs[run][feature.row]))
        });
        if kept.len() > MOST_EARLIER {
            let points = self.reduced(&features, &kept).transpose();
            let mut gaps = vec![f64::INFINITY; kept.len()];
            let mut chosen = Vec::new();
            for step in 0..MOST_EARLIER {
                let farthest = || (0..gaps.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
                let next = if 2 * step < MOST_EARLIER {
                    kept.len() - 1 - step
                } else {
                    farthest().unwrap_or(0)
                };
                for (gap, point) in gaps.iter_mut().zip(points.column_iter()) {
                    *gap = gap.min(point.metric_distance(&points.column(next)));
                }
                chosen.push(kept[next]);
            }
            chosen.sort_unstable();
            chosen.dedup();
            kept = chosen;
        }
        let mut useful = Self::default();
        kept.iter()
            .for_each(|&run| useful.push(&self.inputs[run], &self.outputs[run]));
        useful
    }
}
