//! The families. A new one is a file here, with its `mod` line and its row below.

mod beta;
mod counts;
#[cfg(feature = "python")]
pub(crate) mod custom;
mod discrete;
mod empirical;
mod extreme;
mod gamma;
mod gev;
pub(super) mod gumbel;
mod log_student;
pub(super) mod lognormal;
pub(super) mod lognormal3;
mod mixture;
pub(super) mod normal;
mod pareto;
mod student;
mod triangular;
mod uniform;
mod weibull;

use super::catalogue::{Entry, family, listed, of_components};
use super::{ClosedMap, Distribution, Kind, Law, Moments, arguments, arrays, law};

pub(super) const FAMILIES: &[Entry] = &[
    family("normal", normal::FORMS, normal::build),
    family("lognormal", lognormal::FORMS, lognormal::build).anchored(),
    family("lognormal3", lognormal3::FORMS, lognormal3::build),
    family("gumbel", gumbel::FORMS, gumbel::of_maxima),
    family("gumbelmin", gumbel::FORMS, gumbel::of_minima),
    family("frechet", weibull::FORMS, weibull::frechet).anchored(),
    family("weibull", weibull::FORMS, weibull::build).anchored(),
    family("gev", gev::FORMS, gev::build),
    family("gamma", gamma::FORMS, gamma::build).anchored(),
    family("beta", beta::FORMS, beta::build).anchored(),
    family("uniform", uniform::FORMS, uniform::build),
    family(
        "exponential",
        pareto::EXPONENTIAL_FORMS,
        pareto::exponential,
    ),
    family("rayleigh", weibull::RAYLEIGH_FORMS, weibull::rayleigh),
    family("studentt", student::FORMS, student::build),
    family("logstudentt", log_student::FORMS, log_student::build),
    family("triangular", triangular::FORMS, triangular::build),
    family("pareto", pareto::FORMS, pareto::build).anchored(),
    listed("discrete", discrete::FORMS, discrete::build).with_keys(discrete::KEYS),
    family("poisson", counts::POISSON_FORMS, counts::poisson),
    family("binomial", counts::BINOMIAL_FORMS, counts::binomial).with_keys(counts::BINOMIAL_KEYS),
    listed("empirical", empirical::FORMS, empirical::build).with_keys(empirical::KEYS),
    of_components("mixture", mixture::FORMS).with_keys(mixture::KEYS),
];
