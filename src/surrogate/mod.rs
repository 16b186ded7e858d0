//! Active learning: Gaussian processes stand in for a slow model, and each run is made where it
//! settles most about `pf`.
//!
//! | file | job |
//! |---|---|
//! | `features`, `warp`, `kernel`, `likelihood`, `selection`, `process` | one Gaussian process |
//! | `runs`, `emulator` | all outputs of one model |
//! | `margin` | the problem's exact formulas over those outputs |
//! | `population`, `doubt` | `pf`, its interval, and the best next runs |
//! | `learner`, `validation`, `space_filling`, `screening` | the rounds |
//! | `correction` | an unbiased estimate where the surrogate stays poor |

mod correction;
mod doubt;
mod emulator;
mod features;
mod kernel;
mod learner;
mod likelihood;
mod margin;
mod matrix;
mod population;
mod process;
mod runs;
mod screening;
mod selection;
mod shares;
mod space_filling;
mod tuning;
mod validation;
mod warp;

pub use learner::Round;
pub(crate) use learner::{Learned, Request, learn};
pub use runs::Runs;
pub use shares::ModeShare;
pub(crate) use tuning::{DEFAULT_BATCH, MOST_VARIABLES, default_budget};
