//! Reliability indices: from the nearest point of the limit state, or from its moments.

mod corner;
mod curvature;
mod descent;
mod directional_cosines;
mod first_order;
mod hypersphere;
mod moments;
mod paraboloid;
mod plan;
mod probe;
mod proof;
mod ridge;
mod search;
mod sensitivity;
mod sides;
mod sorm;
mod starts;
mod successive_approach;
mod surface;
mod taylor;
mod third_moment;
mod verdict;

pub use first_order::{DesignPoint, Index, IndexOptions, Search, form, hasofer_lind};
pub(crate) use first_order::{add_third_moment, explore, summarize};
#[cfg(feature = "python")]
pub(crate) use moments::moments_with;
pub use moments::{MomentMethod, Moments, moments};
pub use paraboloid::SormFormula;
pub(crate) use plan::Plan;
pub(crate) use search::Explorer;
pub use sensitivity::{Basis, Sensitivities, sensitivities};
pub(crate) use sorm::second_order;
pub use sorm::{SecondOrder, SormOptions, sorm};
