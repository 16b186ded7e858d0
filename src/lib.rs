//! Structural reliability: how likely a margin `g(X)` is to reach zero, and why.

mod distribution;
mod error;
mod formula;
mod math;
#[cfg(feature = "python")]
mod python;
mod random;

pub use distribution::Distribution;
pub use error::{Error, Result};
