//! Failure probabilities from random samples.

mod conclusion;
pub(crate) mod driver;
mod estimate;
mod importance;
mod lines;
mod margin;
mod monte_carlo;
mod replicates;
mod sampler;
mod stratified;
mod subset;

pub(crate) use conclusion::conclude;
pub(crate) use estimate::Settings;
pub use estimate::{Estimate, SamplingOptions};
pub use importance::{Proposal, importance_sampling};
pub(crate) use importance::{RegionSearch, default_budget};
pub use lines::directional::directional_sampling;
pub use lines::parallel::line_sampling;
pub use margin::{Histogram, MarginSample};
#[cfg(feature = "python")]
pub(crate) use monte_carlo::distributed;
pub use monte_carlo::monte_carlo;
pub(crate) use monte_carlo::plain_estimate;
pub(crate) use monte_carlo::sample_margin;
pub use sampler::Sampler;
pub use stratified::latin_hypercube::latin_hypercube;
pub use stratified::sobol::sobol;
pub use subset::subset_simulation;
