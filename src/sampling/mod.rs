//! Failure probabilities from random samples.

mod conclusion;
mod driver;
mod estimate;
mod margin;
mod monte_carlo;

pub use estimate::{Estimate, SamplingOptions};
pub use margin::{Histogram, MarginSample};
pub use monte_carlo::monte_carlo;
pub(crate) use monte_carlo::sample_margin;
