//! What the final sample needs of the density that it draws from.

use super::mixture::Mixture;
use crate::random::{Sample, Stream};

pub(super) trait Density: Sync {
    /// Fills `sample` with `count` draws.
    fn fill(&self, stream: &mut Stream, count: usize, sample: &mut Sample);

    /// At each point, the logarithm of the standard density over this one.
    fn logs(&self, sample: &Sample) -> Vec<f64>;
}

impl Density for Mixture {
    fn fill(&self, stream: &mut Stream, count: usize, sample: &mut Sample) {
        self.draw_in_order(stream, count, sample, true);
    }

    fn logs(&self, sample: &Sample) -> Vec<f64> {
        self.weigh(sample).logs
    }
}
