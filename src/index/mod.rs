//! Reliability indices from the nearest points of the limit state.

mod conditioning;
mod extrapolation;
mod first_order;
mod multistart;
mod sample_check;
mod searches;
mod sensitivity;
mod sorm;
pub(crate) mod third_moment;
mod tuning;

pub(crate) use conditioning::{Order, by_cases};
pub(crate) use extrapolation::beyond_data;
pub use first_order::{DesignPoint, Index, IndexOptions, form, hasofer_lind};
pub(crate) use first_order::{
    add_third_moment, find_points, find_points_within, summarize, summarize_checked,
};
pub(crate) use multistart::{MultiStart, plan::Plan};
pub(crate) use sample_check::SampleCheck;
pub use searches::Search;
pub use sensitivity::{Basis, Sensitivities, sensitivities};
pub(crate) use sorm::second_order;
pub use sorm::{SecondOrder, SormFormula, SormOptions, sorm};
