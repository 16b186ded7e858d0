//! The samplers by name.

use std::str::FromStr;

use super::{Estimate, Proposal, SamplingOptions};
use crate::error::{Error, Result, choose};
use crate::model::Problem;

/// One of the sampling methods, for choosing at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// [`monte_carlo`](crate::monte_carlo)
    MonteCarlo,
    /// [`latin_hypercube`](crate::latin_hypercube)
    LatinHypercube,
    /// [`sobol`](crate::sobol)
    Sobol,
    /// [`importance_sampling`](crate::importance_sampling)
    Importance(Proposal),
    /// [`subset_simulation`](crate::subset_simulation)
    Subset,
    /// [`line_sampling`](crate::line_sampling)
    Line,
    /// [`directional_sampling`](crate::directional_sampling)
    Directional,
}

impl Sampler {
    pub(crate) fn run(self, problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
        match self {
            Self::MonteCarlo => super::monte_carlo(problem, options),
            Self::LatinHypercube => super::latin_hypercube(problem, options),
            Self::Sobol => super::sobol(problem, options),
            Self::Importance(proposal) => super::importance_sampling(problem, proposal, options),
            Self::Subset => super::subset_simulation(problem, options),
            Self::Line => super::line_sampling(problem, options),
            Self::Directional => super::directional_sampling(problem, options),
        }
    }
}

impl FromStr for Sampler {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = [
            ("monte_carlo", Self::MonteCarlo),
            ("latin_hypercube", Self::LatinHypercube),
            ("sobol", Self::Sobol),
            ("importance_sampling", Self::Importance(Proposal::Adaptive)),
            ("subset_simulation", Self::Subset),
            ("line_sampling", Self::Line),
            ("directional_sampling", Self::Directional),
        ];
        choose("method", name, &names)
    }
}
