//! Structural reliability: how likely a margin `g(X)` is to reach zero, and why.
//!
//! Describe the variables with [`Distribution`] and the margin with [`Problem`], then pass the
//! problem to an analysis such as [`form`] or [`monte_carlo`].

mod analyze;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "capi")]
mod capi;
mod dependence;
mod distribution;
mod error;
#[cfg(feature = "python")]
mod evidence;
mod formula;
mod index;
#[cfg(feature = "python")]
mod lifetime;
mod math;
mod model;
mod moments;
mod monitor;
mod multinormal;
#[cfg(any(test, feature = "python"))]
mod pivots;
#[cfg(feature = "python")]
mod python;
mod random;
mod sampling;
mod surrogate;
mod sweep;
mod system;
#[cfg(feature = "python")]
mod table;
mod text;
#[cfg(feature = "python")]
mod variance;
#[cfg(feature = "python")]
mod workbook;

pub use analyze::{Analysis, AnalyzeOptions, LearningOptions, Observer, active_learning, analyze};
pub use distribution::Distribution;
pub use error::{Error, Result};
pub use index::{Basis, SecondOrder, Sensitivities, SormFormula, SormOptions, sensitivities, sorm};
pub use index::{DesignPoint, Index, IndexOptions, Search, form, hasofer_lind};
pub use model::{Cost, LimitState, Model, Points, Problem, ProblemBuilder, System, Undefined};
pub use moments::{MomentMethod, Moments, moments};
pub use monitor::Progress;
pub use sampling::*;
pub use surrogate::{ModeShare, Round, Runs};
pub use sweep::{Sweep, SweepMethod, SweepOptions, sweep};
pub use system::{CutSet, Mode, SystemIndex, system};

// The manual's example is compiled and run with the documentation's.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
