//! The tuning values of importance sampling. Those that depend on cost are in the cost policy.

/// The target when neither a count nor a cov is given.
pub(super) const DEFAULT_COV: f64 = 0.01;

/// Beyond this no probability can be represented.
pub(super) const FARTHEST: f64 = 38.0;
/// The share of `pf` that may lie out of reach: far below any error that sampling attains.
pub(super) const OUT_OF_REACH: f64 = 1e-6;

/// The deviations of the widened samples, taken until a good part of one fails.
pub(super) const WIDENINGS: [f64; 6] = [1.4, 2.0, 2.8, 4.0, 5.6, 8.0];
/// The share of those samples that smooth, monotone formulas get. Their regions widen outwards, and
/// one that holds 1% of `pf` still gets dozens of hits.
pub(super) const IN_VIEW: f64 = 0.25;
/// Taken as well where the failures may lie nearer to the origin than a typical point does.
pub(super) const NARROWINGS: [f64; 2] = [0.7, 0.35];
/// The probability assumed, for the reach, while nothing is known: below any design target.
pub(super) const UNKNOWN_PF: f64 = 1e-13;
/// Ends of the search on a margin with countless regions. The result then warns.
pub(super) const MOST_GENERATIONS: usize = 24;
pub(super) const MOST_REGIONS: usize = 1000;
/// Regions started at a time without a gradient. Once fitted they cover many other failures.
pub(super) const MOST_BLIND_STARTS: usize = 4;
/// Failures that the gradient traces to known regions before the rest are taken to lead there too.
/// One costs a hundredth of a fit, so there are twice as many as the fruitless blind starts.
pub(super) const MOST_TRACED: usize = 16;
/// Such a failure still gets a density of its own if a plane through it would hold this share of
/// `pf`: the surface then wraps so closely around the origin that one density can't cover it.
pub(super) const FLANK: f64 = 0.05;
/// Beyond this many design points, the others' densities are not fitted: each fit takes samples.
pub(super) const MOST_FITTED_POINTS: usize = 12;

/// The failing points kept from one sample hold at most this many coordinates, or 4 MB.
pub(super) const MOST_KEPT: usize = 1 << 19;

/// A failure is covered if a known density would give it at most this weight, in units of `pf`.
pub(super) const COVERED: f64 = 30.0;
/// Up to this many variables, the samples are dense enough to hit any region near its front.
pub(super) const DENSE: usize = 3;

/// Each level is fitted to the lowest one in so many of its points: enough to fit, yet a long step.
pub(super) const ELITE: usize = 6;
/// So many such levels reach a probability of 1e-46.
pub(super) const MOST_LEVELS: usize = 60;
/// So many levels in a row that are no lower show a plateau, not chance.
pub(super) const PATIENCE: usize = 4;

/// Up to this many variables the whole covariance is fitted. Beyond, that would mostly fit noise.
pub(super) const FEW_VARIABLES: usize = 10;
/// Eigenvectors take n³ time, so above this only the direction of the mean gets its own deviation.
pub(super) const MOST_FOR_EIGENVECTORS: usize = 160;
/// Keeps a density finite where its points coincide.
pub(super) const SMALLEST_DEVIATION: f64 = 1e-6;

/// The share of a region's draws that come from its loose companion, in case the fit is too tight.
pub(super) const LOOSE: f64 = 0.25;
/// The shares of the final draws that ignore the regions: standard ones, and widened ones.
pub(super) const STANDARD: f64 = 0.03;
pub(super) const WIDENED: f64 = 0.04;
/// A settled region with less of the probability than this is no longer sampled.
pub(super) const NEGLIGIBLE: f64 = 1e-5;
/// Ends for densities that never settle: the rounds in all, and those of one region.
pub(super) const MOST_ROUNDS: usize = 400;
pub(super) const MOST_FITS: usize = 80;
/// The regions fitted at a time, which bounds the memory of a round.
pub(super) const MOST_AT_ONCE: usize = 12;

/// The share of the variance saved by strata that the interval takes credit for. What is left is
/// mostly rare, heavy weights, of which a sample tends to show too few.
pub(super) const TRUSTED_GAIN: f64 = 0.92;

/// How often a point of outlandish weight may have the mixture mended. Each discards a sample.
pub(super) const MOST_REPAIRS: u64 = 3;

/// After a search that was cut short, part of the failure region is drawn rarely and weighs much.
/// A small sample mostly misses it, and then both its mean and its variance are too low. The
/// interval's upper end allows for this many points of typical weight: up to three missed points,
/// by the rule of three, of three times that weight.
pub(super) const UNSEEN_POINTS: f64 = 9.0;
