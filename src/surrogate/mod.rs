//! Active learning: Gaussian processes stand in for a slow model, and each run is made where it
//! settles most about `pf`.
//!
//! | file | job |
//! |---|---|
//! | `features`, `warp`, `kernel`, `likelihood`, `selection`, `process` | one Gaussian process |
//! | `runs`, `emulator` | all outputs of one model |
//! | `margin` | the problem's exact formulas over those outputs |
//! | `population`, `doubt`, `assessment`, `shares` | `pf`, its interval, and the best next runs |
//! | `rounds`, `learner`, `validation` | when to go on and when to stop |
//! | `choice`, `space_filling`, `screening` | the runs of a round |
//! | `correction` | an unbiased estimate where the surrogate stays poor |
//! | `global` | the same emulators over the whole input range, for Sobol indices |

mod assessment;
mod choice;
mod correction;
mod doubt;
mod emulator;
mod features;
#[cfg(feature = "python")]
mod global;
mod kernel;
mod learner;
mod likelihood;
mod margin;
mod matrix;
mod population;
mod process;
mod rounds;
mod runs;
mod screening;
mod selection;
mod shares;
mod space_filling;
mod tuning;
mod validation;
mod warp;

#[cfg(feature = "python")]
pub(crate) use global::GlobalSurrogate;
pub use rounds::Round;
pub(crate) use rounds::{Learned, Request, learn};
pub use runs::Runs;
pub use shares::ModeShare;
pub(crate) use tuning::{DEFAULT_BATCH, MOST_VARIABLES, default_budget};
