//! The failing points of a final sample, which show where the probability lies.

use crate::random::Sample;

/// Enough points to give a variable's share to about 1%, within 16 MB.
const MOST_POINTS: usize = 8192;
const MOST_VALUES: usize = 1 << 21;

/// The first failing points of a sample, with weights in any unit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Failures {
    parts: Vec<Sample>,
    pub(crate) weights: Vec<f64>,
}

impl Failures {
    pub(super) fn new(points: Sample, weights: Vec<f64>) -> Self {
        Self {
            parts: vec![points],
            weights,
        }
    }

    /// How many points are worth keeping.
    pub(super) fn room(dimension: usize) -> usize {
        (MOST_VALUES / dimension.max(1)).min(MOST_POINTS)
    }

    /// Adds more points, if there is room.
    pub(super) fn add(&mut self, other: Self) {
        let dimension = other.parts.first().map_or(0, |part| part.axes().count());
        if dimension > 0 && self.weights.len() < Self::room(dimension) {
            self.parts.extend(other.parts);
            self.weights.extend(other.weights);
        }
    }

    pub(crate) fn points(&self, dimension: usize) -> Sample {
        Sample::join(&self.parts, dimension)
    }
}
