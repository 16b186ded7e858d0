//! How a surrogate's predictions have fared against runs that it had not seen.

/// Until there are such runs, errors are taken to be this many times the process's deviations,
/// which count no error in its hyperparameters. That belief weighs as much as a few runs.
const PRIOR_RATIO: f64 = 2.0;
const PRIOR_WEIGHT: f64 = 4.0;
/// Each run counts this much less than the next, since the surrogate has learned meanwhile.
const FADING: f64 = 0.95;
/// One surprise is capped here; the surrogate has since learned from it.
const LARGEST_RATIO: f64 = 8.0;
/// An allowance for errors away from the runs, which are made where the surrogate knows it is unsure.
const ALLOWANCE: f64 = 1.2;

/// The errors of predictions, in deviations and in the order of the runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Validation(Vec<f64>);

impl Validation {
    pub(super) fn push(&mut self, error: f64) {
        if !error.is_nan() {
            self.0.push(error.abs().min(LARGEST_RATIO));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The factor that brings the deviations into line with the errors.
    pub(super) fn inflation(&self) -> f64 {
        let start = (PRIOR_WEIGHT * PRIOR_RATIO * PRIOR_RATIO, PRIOR_WEIGHT);
        let add = |(squares, weight): (f64, f64), error: &f64| {
            (FADING * squares + error * error, FADING * weight + 1.0)
        };
        let (squares, weight) = self.0.iter().fold(start, add);
        (squares / weight).sqrt().max(1.0) * ALLOWANCE
    }
}
