//! Evidence about a structure: its likelihood, and the variables given it.
//!
//! Points are [`Sample`](crate::random::Sample)s of the complete standard space, which has an axis
//! for every variable but the points of fields, in the problem's order.
//! [`Problem::with_all_axes`](crate::Problem::with_all_axes) puts a problem in that space.
//!
//! - [`Evidence`] gives each [`Item`]'s log-likelihood at such points, its time and the variables
//!   that it reads. [`Evidence::subset`] keeps some of the items.
//! - [`Posterior::fit`] finds where the variables lie given the evidence. Its `density` covers the
//!   posterior, and [`Posterior::failures`] covers a problem's failure regions under it.
//! - A [`Density`] draws points and weighs any points; [`Density::join`] mixes several. The weight
//!   of a point under the posterior is that weight times the likelihood, up to a common factor.
//!
//! Measurements confine the posterior to thin, perhaps curved sheets. A chart maps a standard
//! normal space onto each sheet. In it, the region search of importance sampling finds where the
//! conditions hold and the structure fails, and fits its densities under the remaining likelihood.

mod chart;
mod density;
mod doubts;
mod event;
mod items;
mod least_squares;
mod posterior;
mod tally;
mod update;

pub(crate) use density::Density;
pub(crate) use items::{Evidence, Item, Outcome};
pub(crate) use posterior::Posterior;
pub(crate) use update::update;
