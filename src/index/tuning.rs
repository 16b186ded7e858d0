//! The tuning values of the index methods. Those that depend on cost are in the cost policy.

/// The most variables for Newton's method, which takes n³ time, or n² evaluations of a callback.
pub(super) const HYPERSPHERE_LIMIT: usize = 200;
pub(super) const HYPERSPHERE_CALLBACK_LIMIT: usize = 30;
/// Starts after the first, twice as many if all searches take turns. Probes find most other points.
pub(super) const MORE_STARTS: usize = 3;

/// Further starts once a surface has shown several design points, since more are then likely.
pub(super) const RUGGED_STARTS: usize = 24;

/// A search that comes this near to a known design point would end there.
pub(super) const ATTRACTION_RADIUS: f64 = 0.2;

/// Points nearer to each other than this (times the index, if that is below 1) are one.
pub(super) const SAME_POINT: f64 = 0.1;
/// The saddles one descent may pass through. Each takes a search, and noise could give no end.
pub(super) const MOST_SADDLES: usize = 6;

/// Above this many variables the least eigenvalue comes from so many Lanczos steps, in O(n).
pub(super) const DENSE_LIMIT: usize = 40;

/// The cutting planes kept. Older ones lie farther from the point, and slow each step.
pub(super) const MOST_PLANES: usize = 24;
/// Normals with a larger cosine than this belong to one smooth side.
pub(super) const SAME_SIDE: f64 = 0.9995;

/// The least eigenvalue accepted for the Lagrangian's Hessian, to be clear of rounding.
pub(super) const CONVEX: f64 = 0.01;
/// Unguarded Newton steps converge in a few, or are better left to a guarded search.
pub(super) const SHORTCUT_STEPS: usize = 12;

/// Other design points are worth a warning if they add this share to the probability.
pub(super) const OTHER_POINTS_MATTER: f64 = 0.02;
/// Curvature is worth a warning if it changes the probability by this factor.
pub(super) const CURVATURE_MATTERS: f64 = 1.5;
/// Undefined points farther out than this have a probability below 1e-15.
pub(super) const NEGLIGIBLE_BEYOND: f64 = 8.0;

/// A design point with less than this share of the nearest one's first-order probability needs
/// no correction, and one with less than its square is left out.
pub(super) const MINOR: f64 = 1e-4;
/// SORM formulas whose ratio is larger than this disagree.
pub(super) const AGREEMENT: f64 = 1.1;

/// Each formula divides by the root of terms like `1 + βκ`. Below this it is far off.
pub(super) const NEARLY_ZERO: f64 = 0.05;

/// Relative steps of central differences: for smooth functions, and for noisy ones or searches.
pub(super) const FINE_STEP: f64 = 1e-4;
pub(super) const COARSE_STEP: f64 = 5e-3;

/// SORM and sensitivities need evaluations after the search, so its checks get only one of this
/// many shares of the budget that is left.
pub(super) const BUDGET_SHARES: u64 = 2;

/// The sample that checks an approximate pf. Where the search is right, it has a cov of about 8%.
pub(super) const CHECK_SAMPLES: usize = 1024;
/// The share of it that is drawn widely, for regions that the search has not found.
pub(super) const WIDE_SHARE: f64 = 0.3;
/// Its time grows as the square of the design points, so with more of them it is left out.
pub(super) const MOST_CENTRES: usize = 400;
/// How often a point that it finds outside all known regions may start a search.
pub(super) const MOST_STRAYS: usize = 2;

/// Searches for so many cases of discrete variables and mixtures take a second or so for a formula,
/// and sampling is quicker beyond that.
pub(super) const MOST_CASES: usize = 2000;
/// A case with a smaller share of pf adds neither design points nor warnings to the result.
pub(super) const MINOR_CASE: f64 = 0.01;
/// So many are listed and sorted in a tenth of a second.
pub(super) const MOST_LISTED_CASES: usize = 200_000;
/// Less likely cases are left out, which leaves indices up to 9.5 their digits.
pub(super) const LEAST_CASE: f64 = 1e-25;
/// Cases that together can add only this share to pf get no search: for a cheap margin, and for a
/// costly one. The second is also the share for which a search may fail.
pub(super) const UNSOLVED: (f64, f64) = (1e-7, 1e-3);
