//! The tuning values of the search among many variables.

/// The states of a chain of the descent, and so one in how many points each level keeps.
pub(super) const CHAIN: usize = 8;
/// The share of accepted proposals at which chains mix best.
pub(super) const ACCEPTANCE: f64 = 0.4;
/// These reach a probability of 1e-40, near the least that the planes' densities can represent.
pub(super) const MOST_LEVELS: usize = 45;
/// A sample that is held whole has at most this many coordinates, or 32 MB.
pub(super) const MOST_VALUES: usize = 1 << 22;

/// Fewer variables of one name are no series of members or of steps.
pub(super) const FEWEST_IN_GROUP: usize = 8;

/// The share of a normal's squared length that is dropped to make it sparse. It blurs the plane by
/// 0.04, which is less than the sharpest profile does.
pub(super) const DROPPED: f64 = 0.002;
/// Of two planes whose normals have a larger cosine, the nearer serves for both.
pub(super) const SAME_PLANE: f64 = 0.96;
/// A plane with a smaller share of the nearest one's probability adds nothing, even by the thousand.
pub(super) const NEGLIGIBLE: f64 = 1e-6;
/// A failure counts as explained up to this far in front of a plane, in deviations of its sample.
pub(super) const IN_FRONT: f64 = 0.4;
/// So many starts in a row that bring no plane that matters end the search of a sample.
pub(super) const PATIENCE: usize = 4;
/// The coordinates that the search for planes may evaluate: some ten seconds of a NumPy function.
pub(super) const MOST_WORK: u64 = 600_000_000;
/// A history has a plane for each step and sign, and a nonlinear one about two.
pub(super) const MOST_PLANES_PER_AXIS: usize = 8;
/// The parts of all normals together, which take a tenth of a millisecond for each point.
pub(super) const MOST_PARTS: usize = 1_500_000;
/// The steps of all the pieces' tapes together, which take a tenth of a second to compile.
pub(super) const MOST_PIECE_STEPS: usize = 400_000;

/// The correlations tried for a plane's profile, from a nearly sharp edge to a shifted density.
pub(super) const SHARPNESSES: [f64; 5] = [0.995, 0.97, 0.9, 0.8, 0.6];
/// The edges tried, as distances in front of the median failure.
pub(super) const SETBACKS: [f64; 4] = [0.15, 0.3, 0.5, 0.8];

/// Costs are second moments of the weights in units of `pf`, and 14,000 times a cost is the size of
/// the final sample. Below this one, better densities would not repay their fitting.
pub(super) const LOW_COST: f64 = 12.0;
/// Above this cost the weights' tail is too heavy for their variance to be trusted.
pub(super) const HIGHEST_COST: f64 = 400.0;
/// Weights are cut off here for the cost, so that one stray failure doesn't decide it.
pub(super) const HEAVIEST: f64 = 3000.0;
/// The share of `pf` that may weigh too much for the final sample to meet: a third of its error.
pub(super) const MOST_MISSED: f64 = 0.003;
/// The rounds of cross-entropy for a product. Most settle in three or four.
pub(super) const MOST_ROUNDS: usize = 12;
/// Estimates that differ by this factor contradict each other. The descent's cov is about 25%.
pub(super) const CONTRADICTION: f64 = 4.0;

/// Up to this many variables a normal density can be fitted to each region within seconds.
pub(super) const MOST_FOR_FITS: usize = 160;
/// The same holds for up to this many regions, and for a full gradient search of so many pieces.
pub(super) const FEW_REGIONS: usize = 40;
/// Above this many variables, that search takes more differences than all the sampling.
pub(super) const MOST_FOR_DIFFERENCES: usize = 32;
