//! The tuning values of line and directional sampling. See also the cost policy.

/// The scale of `pf` that lines are scanned for when nothing is known of it.
pub(super) const UNKNOWN_PF: f64 = 1e-30;
/// About the error of a costly pilot's `ln pf`.
pub(super) const PILOT_COV: f64 = 0.6;

/// For the design points, and as many again for other regions. Each line is compared with all.
pub(super) const MOST_DIRECTIONS: usize = 200;
/// Directions with a larger cosine are taken as one.
pub(super) const PARALLEL: f64 = 0.999;
/// A direction serves the failures that lie this share of the index along it.
pub(super) const SERVED: f64 = 0.7;
/// The share of the lines that is spread evenly, in case the pilot underrated a direction.
pub(super) const EVEN: f64 = 0.2;
