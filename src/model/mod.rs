//! Variables and the limit state, seen from standard space.

#[cfg(feature = "python")]
mod axes;
mod builder;
mod callback;
mod compiler;
mod conditional;
mod copulas;
mod differences;
mod evaluator;
mod hessian_bounds;
pub(crate) mod inside;
mod margin;
mod mirror;
mod modes;
mod noise;
mod outputs;
mod policy;
mod problem;
mod recipe;
mod rule;
mod slow;
mod space;

pub use builder::ProblemBuilder;
pub use callback::{Cost, LimitState, Points};
pub(crate) use evaluator::{Evaluator, Scratch, is_invalid, is_undefined};
pub(crate) use margin::{Margin, Source};
pub(crate) use modes::Modes;
pub(crate) use outputs::Callback;
pub(crate) use policy::{Budget, Policy};
pub use problem::{Problem, Undefined};
#[cfg(feature = "python")]
pub(crate) use recipe::Argument;
pub(crate) use recipe::Recipe;
pub use rule::System;
pub use slow::Model;
pub(crate) use slow::Response;
pub(crate) use space::Space;
