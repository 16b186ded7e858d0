//! Failure probabilities from random samples, and the table of the samplers.

mod conclusion;
pub(crate) mod driver;
mod estimate;
mod failures;
mod importance;
mod lines;
mod margin;
mod monte_carlo;
mod rarer;
mod replicates;
mod stratified;
mod subset;

use crate::error::{Error, Result, choose};
use crate::model::Problem;
pub(crate) use conclusion::{Z_95, conclude};
pub(crate) use estimate::Settings;
pub use estimate::{Estimate, SamplingOptions};
pub(crate) use failures::Failures;
pub use importance::Proposal;
pub(crate) use importance::{FailureDensity, RegionSearch};
pub use margin::{Histogram, MarginSample};
pub(crate) use monte_carlo::PlainSample;
#[cfg(feature = "python")]
pub(crate) use monte_carlo::distributed;
pub(crate) use rarer::{mirror_if_likely, mirror_words};
#[cfg(feature = "python")]
pub(crate) use {
    conclusion::{missed_target, undefined_warning},
    importance::{Gaussian, Mixture, Tilted},
};
#[cfg(feature = "python")]
pub(crate) use {replicates::student_quantile, stratified::sobol::fill as sobol_axis};

/// A row exports a function, and gives it a variant of [`Sampler`] that goes by its name.
macro_rules! samplers {
    ($($variant:ident $(($option:ident: $kind:ty))? = $function:ident in $($module:ident)::+;)*) => {
        $(pub use $($module)::+::$function;)*

        /// One of the sampling methods, for choosing at run time.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Sampler {
            $(#[doc = concat!("[`", stringify!($function), "()`]")] $variant $(($kind))?,)*
        }

        impl Sampler {
            pub(crate) fn run(self, problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
                match self {
                    $(Self::$variant $(($option))? => $function(problem, $($option,)? options),)*
                }
            }
        }

        impl std::str::FromStr for Sampler {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                let names = [$((stringify!($function), Self::$variant $((<$kind>::default()))?)),*];
                choose("method", name, &names)
            }
        }
    };
}

samplers! {
    MonteCarlo = monte_carlo in monte_carlo;
    LatinHypercube = latin_hypercube in stratified::latin_hypercube;
    Sobol = sobol in stratified::sobol;
    Importance(proposal: Proposal) = importance_sampling in importance;
    Subset = subset_simulation in subset;
    Line = line_sampling in lines::parallel;
    Directional = directional_sampling in lines::directional;
}
