//! Failure probabilities from random samples.

mod conclusion;
mod driver;
mod estimate;
mod importance;
mod margin;
mod monte_carlo;

pub(crate) use conclusion::conclude;
pub(crate) use estimate::Settings;
pub use estimate::{Estimate, SamplingOptions};
pub use importance::{Proposal, importance_sampling};
pub(crate) use importance::{Survey, default_budget};
pub use margin::{Histogram, MarginSample};
pub use monte_carlo::monte_carlo;
pub(crate) use monte_carlo::plain_estimate;
pub(crate) use monte_carlo::sample_margin;
