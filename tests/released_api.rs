//! Names every public item of the first release with its type, so that losing one fails to compile.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::str::FromStr;

use fractile::{
    Analysis, AnalyzeOptions, Basis, Cost, CutSet, DesignPoint, Distribution, Error, Estimate,
    Histogram, Index, IndexOptions, LimitState, MarginSample, Mode, MomentMethod, Moments, Points,
    Problem, ProblemBuilder, Progress, Proposal, Result, Sampler, SamplingOptions, Search,
    SecondOrder, Sensitivities, SormFormula, SormOptions, Sweep, SweepMethod, SweepOptions, System,
    SystemIndex, Undefined,
};

type Failure = Box<dyn std::error::Error + Send + Sync>;
type Margin = fn(&[f64]) -> f64;
type Listener = fn(u64, u64) -> ControlFlow<()>;
type Named<'a, T> = &'a [(&'a str, T)];
type Analyzer<Options, Output> = fn(&Problem, &Options) -> Result<Output>;

macro_rules! fields {
    ($($owner:ty { $($field:ident: $kind:ty),* })*) => {
        $($(const _: fn($owner) -> $kind = |value| value.$field;)*)*
    };
}

macro_rules! items {
    ($($kind:ty: $($item:expr),+;)*) => {
        $($(const _: $kind = $item;)+)*
    };
}

macro_rules! implement {
    ($([$($bounds:tt)*] ($($kind:ty),*))*) => {
        $(const _: () = {
            const fn check<T: $($bounds)*>() {}
            $(check::<$kind>();)*
        };)*
    };
}

fields! {
    AnalyzeOptions {
        cov: f64, seed: Option<u64>, max_evaluations: Option<u64>, threads: Option<usize>,
        progress: Option<Progress>
    }
    IndexOptions { search: Search, start: Vec<(String, f64)>, progress: Option<Progress> }
    SamplingOptions {
        samples: Option<u64>, cov: Option<f64>, seed: Option<u64>, threads: Option<usize>,
        progress: Option<Progress>
    }
    SormOptions { index: IndexOptions, formula: Option<SormFormula> }
    SweepOptions {
        method: SweepMethod, search: Search, design_points: bool, sampling: SamplingOptions
    }
    Analysis { estimate: Estimate, form: Option<Index>, importance: Vec<f64>, steps: Vec<String> }
    CutSet { modes: Vec<usize>, pf: f64, beta: f64, design_point: Option<Vec<f64>>, share: f64 }
    DesignPoint { beta: f64, point: Vec<f64>, alpha: Vec<f64> }
    Estimate {
        pf: f64, beta: f64, interval: (f64, f64), cov: f64, converged: bool, seed: u64,
        samples: u64, failures: u64, dropped: f64, undefined: f64, margin: Option<MarginSample>,
        evaluations: u64, warnings: Vec<String>
    }
    Histogram { edges: Vec<f64>, counts: Vec<u64>, below: u64, above: u64 }
    Index {
        beta: f64, pf: f64, design_points: Vec<DesignPoint>, importance: Vec<f64>,
        searches: Vec<(Search, Option<f64>)>, skew: Option<f64>, pf_third_moment: Option<f64>,
        evaluations: u64, iterations: u64, warnings: Vec<String>
    }
    MarginSample {
        mean: f64, std: f64, skew: f64, minimum: f64, maximum: f64, histogram: Histogram
    }
    Mode { name: String, pf: f64, beta: f64, design_points: Vec<DesignPoint>, share: Option<f64> }
    Moments {
        mean: f64, std: f64, skew: f64, cornell: f64, pf: f64, beta: f64, seed: Option<u64>,
        samples: Option<u64>, evaluations: u64, warnings: Vec<String>
    }
    SecondOrder {
        pf: f64, beta: f64, formula: SormFormula, formulas: Vec<(SormFormula, Result<f64, String>)>,
        curvatures: Vec<f64>, first_order: Index
    }
    Sensitivities {
        mean: Vec<Option<f64>>, std: Vec<Option<f64>>, parameters: Vec<Option<f64>>, index: Index
    }
    Sweep {
        beta: Vec<f64>, pf: Vec<f64>, converged: Vec<bool>, extra: Vec<(&'static str, Vec<f64>)>,
        design_point: Vec<Vec<f64>>, alpha: Vec<Vec<f64>>, seed: Option<u64>, evaluations: u64
    }
    SystemIndex {
        pf: f64, beta: f64, integration_error: f64, simple_bounds: (f64, f64),
        ditlevsen_bounds: Option<(f64, f64)>, modes: Vec<Mode>, cut_sets: Vec<CutSet>,
        correlation: Vec<Vec<f64>>, evaluations: u64, warnings: Vec<String>
    }
}

// The variants of the enums.
items! {
    Basis: Basis::Form, Basis::HasoferLind;
    Cost: Cost::Cheap, Cost::Costly, Cost::Noisy;
    Error: Error::Interrupted;
    fn(String) -> Error: Error::Input, Error::Convergence;
    fn(Failure) -> Error: Error::Callback;
    MomentMethod: MomentMethod::Quasi, MomentMethod::Taylor;
    fn(SamplingOptions) -> MomentMethod: MomentMethod::Simulation;
    Proposal: Proposal::Adaptive, Proposal::DesignPoints;
    Sampler: Sampler::MonteCarlo, Sampler::LatinHypercube, Sampler::Sobol, Sampler::Subset,
        Sampler::Line, Sampler::Directional;
    fn(Proposal) -> Sampler: Sampler::Importance;
    Search: Search::All, Search::Hypersphere, Search::DirectionalCosines,
        Search::SuccessiveApproach;
    SormFormula: SormFormula::Breitung, SormFormula::Hohenbichler, SormFormula::Tvedt;
    SweepMethod: SweepMethod::Form, SweepMethod::HasoferLind, SweepMethod::Analyze;
    fn(Option<SormFormula>) -> SweepMethod: SweepMethod::Sorm;
    fn(Sampler) -> SweepMethod: SweepMethod::Sampling;
    System: System::Series, System::Parallel;
    fn(usize) -> System: System::AtLeast;
    fn(Vec<Vec<usize>>) -> System: System::CutSets;
    Undefined: Undefined::Check, Undefined::Fail, Undefined::Safe, Undefined::Discard;
}

// The functions and methods.
items! {
    Analyzer<AnalyzeOptions, Analysis>: fractile::analyze;
    Analyzer<IndexOptions, Index>: fractile::form, fractile::hasofer_lind;
    Analyzer<IndexOptions, SystemIndex>: fractile::system;
    Analyzer<MomentMethod, Moments>: fractile::moments;
    Analyzer<SormOptions, SecondOrder>: fractile::sorm;
    Analyzer<SamplingOptions, Estimate>: fractile::monte_carlo, fractile::latin_hypercube,
        fractile::sobol, fractile::subset_simulation, fractile::line_sampling,
        fractile::directional_sampling;
    fn(&Problem, Proposal, &SamplingOptions) -> Result<Estimate>: fractile::importance_sampling;
    fn(&Problem, Basis, &IndexOptions) -> Result<Sensitivities>: fractile::sensitivities;
    fn(&Problem, Named<&[f64]>, &SweepOptions) -> Result<Sweep>: fractile::sweep;
    fn(&Sweep, usize) -> &str: Sweep::message;

    fn(&str, Named<f64>) -> Result<Distribution>: Distribution::named;
    fn(&Distribution, &str, Named<f64>) -> Result<Distribution>: Distribution::wrapped;
    fn(f64) -> Result<Distribution>: Distribution::exponential;
    fn(f64, f64) -> Result<Distribution>: Distribution::normal, Distribution::lognormal,
        Distribution::gumbel, Distribution::uniform;
    fn(f64, f64, f64) -> Result<Distribution>: Distribution::lognormal3;
    fn(&Distribution) -> f64: Distribution::mean, Distribution::std, Distribution::skew;
    fn(&Distribution) -> (f64, f64): Distribution::support;
    fn(&Distribution, f64) -> f64: Distribution::pdf, Distribution::cdf, Distribution::sf,
        Distribution::logcdf, Distribution::logsf, Distribution::ppf, Distribution::isf,
        Distribution::hazard, Distribution::from_standard, Distribution::to_standard;

    fn() -> ProblemBuilder: Problem::builder;
    fn(&Problem, Named<f64>) -> Result<Problem>: Problem::with_parameters;
    fn(&Problem) -> &[String]: Problem::variable_names;
    fn(ProblemBuilder, &str, Distribution) -> ProblemBuilder: ProblemBuilder::variable;
    fn(ProblemBuilder, &str, &str, Named<&str>) -> ProblemBuilder:
        ProblemBuilder::parametric_variable;
    fn(ProblemBuilder, &str, f64) -> ProblemBuilder: ProblemBuilder::parameter;
    fn(ProblemBuilder, &str, &str, f64) -> ProblemBuilder: ProblemBuilder::correlation;
    fn(ProblemBuilder, &str) -> ProblemBuilder: ProblemBuilder::limit_state, ProblemBuilder::valid;
    fn(ProblemBuilder, &str, &str) -> ProblemBuilder: ProblemBuilder::mode;
    fn(ProblemBuilder, &str, Margin) -> ProblemBuilder: ProblemBuilder::function;
    fn(ProblemBuilder, System) -> ProblemBuilder: ProblemBuilder::system;
    fn(ProblemBuilder, Undefined) -> ProblemBuilder: ProblemBuilder::undefined;
    fn(ProblemBuilder) -> Result<Problem>: ProblemBuilder::build;
    fn(Listener) -> Progress: Progress::new;
}

implement! {
    [Clone + Send + Sync] (ProblemBuilder)
    [Clone + Debug + Send + Sync] (
        Problem, Progress, Points<'static>, AnalyzeOptions, IndexOptions, MomentMethod,
        SamplingOptions, SormOptions, Sweep, SweepOptions
    )
    [Clone + Debug + PartialEq + Send + Sync] (
        Analysis, CutSet, DesignPoint, Distribution, Estimate, Histogram, Index, MarginSample, Mode,
        Moments, SecondOrder, Sensitivities, System, SystemIndex
    )
    [Copy + Debug + Eq + Send + Sync] (
        Basis, Cost, Proposal, Sampler, Search, SormFormula, SweepMethod, Undefined
    )
    [Default] (
        AnalyzeOptions, Basis, IndexOptions, MomentMethod, ProblemBuilder, Proposal,
        SamplingOptions, Search, SormOptions, Sweep, SweepMethod, SweepOptions, System, Undefined
    )
    [Copy] (Points<'static>)
    [Eq] (System)
    [Ord] (Cost)
    [Display] (Search, SormFormula)
    [FromStr<Err = Error>] (Sampler, Search, SormFormula, Undefined)
    [std::error::Error + Send + Sync] (Error)
}

/// The first parameter less the first variable.
struct Difference;

impl LimitState for Difference {
    fn evaluate(&self, points: Points<'_>, margins: &mut [f64]) -> Result<(), Failure> {
        let loads = points.variables().next().ok_or("no variable")?;
        assert_eq!((points.variables().len(), points.count()), (1, loads.len()));
        for (margin, load) in margins.iter_mut().zip(loads) {
            *margin = points.parameters()[0] - load;
        }
        Ok(())
    }
}

#[test]
fn a_limit_state_needs_only_evaluate() -> Result<()> {
    assert!(Difference.cost() == Cost::Cheap && Difference.is_concurrent());
    let problem = Problem::builder()
        .parameter("r", 5.0)
        .variable("s", Distribution::normal(2.0, 1.0)?)
        .function("g", Difference)
        .build()?;
    // Closed form: (5 - 2) / 1.
    assert!((fractile::form(&problem, &IndexOptions::default())?.beta - 3.0).abs() < 1e-6);
    Ok(())
}
