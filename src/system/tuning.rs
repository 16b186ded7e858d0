//! The tuning values of the analysis of systems.

/// The integration takes up to n⁴ time.
pub(super) const MOST_MODES: usize = 500;
/// A relative error of integration that is worth a warning.
pub(super) const ROUGH: f64 = 0.01;

/// No probability is left beyond this distance.
pub(super) const HORIZON: f64 = 38.0;
/// Planes with a larger correlation than this stand for one side of a region.
pub(super) const SAME_SIDE: f64 = 0.7;

/// Pairs of anything but single planes take milliseconds each, and this limits their number.
pub(super) const MOST_HARD_PAIRS: usize = 300;

/// The sample that checks pf is drawn around the cut sets with more than this share of it.
pub(super) const CHECKED_SHARE: f64 = 1e-4;
