//! The tuning values of subset simulation. Those that depend on cost are in the cost policy.

/// Runs with fewer chains die out too often.
pub(super) const FEWEST_CHAINS: u64 = 16;
/// The scatter of fewer runs gives no usable error.
pub(super) const FEWEST_RUNS: u64 = 8;

/// The states of one Markov chain, its seed included. Short chains leave more of them side by side.
pub(super) const CHAIN: usize = 8;
/// The share of accepted proposals that tuning aims at, in the range where chains mix best.
pub(super) const ACCEPTANCE: f64 = 0.4;

/// The share of a level's narrow part that the next threshold keeps; 0.1 to 0.3 is most efficient.
pub(super) const KEPT: f64 = 0.2;
/// The effective share of the wide part that the next spread keeps, so that weights stay even.
pub(super) const KEPT_WIDE: f64 = 0.8;
/// The first spread is the least of these at which `COMMON` of the points fail, to seed the chains.
pub(super) const SPREADS: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 4.5, 6.5];
pub(super) const COMMON: f64 = 0.06;
