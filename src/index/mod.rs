//! Reliability indices: from the nearest point of the limit state, or from its moments.

mod corner;
mod curvature;
mod descent;
mod directional_cosines;
mod first_order;
mod hypersphere;
mod moments;
mod plan;
mod probe;
mod ridge;
mod search;
mod starts;
mod successive_approach;
mod surface;
mod taylor;
mod third_moment;
mod verdict;

pub use first_order::{DesignPoint, Index, IndexOptions, Search, form, hasofer_lind};
pub(crate) use first_order::{explore, summarize};
#[cfg(feature = "python")]
pub(crate) use moments::moments_with;
pub use moments::{MomentMethod, Moments, moments};
pub(crate) use plan::Plan;
pub(crate) use search::Explorer;
