//! Failure probabilities from random samples.

mod conclusion;
mod directional;
pub(crate) mod driver;
mod estimate;
mod importance;
mod ladder;
mod latin_hypercube;
mod line;
mod lines;
mod margin;
mod monte_carlo;
mod population;
mod replicates;
mod sampler;
mod scan;
mod sobol;
mod stratified;
mod subset;

pub(crate) use conclusion::conclude;
pub use directional::directional_sampling;
pub(crate) use estimate::Settings;
pub use estimate::{Estimate, SamplingOptions};
pub use importance::{Proposal, importance_sampling};
pub(crate) use importance::{Survey, default_budget};
pub use latin_hypercube::latin_hypercube;
pub use line::line_sampling;
pub use margin::{Histogram, MarginSample};
#[cfg(feature = "python")]
pub(crate) use monte_carlo::elsewhere;
pub use monte_carlo::monte_carlo;
pub(crate) use monte_carlo::plain_estimate;
pub(crate) use monte_carlo::sample_margin;
pub use sampler::Sampler;
pub use sobol::sobol;
pub use subset::subset_simulation;
