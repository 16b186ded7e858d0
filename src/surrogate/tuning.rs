//! The sizes of a round and the rules that end learning. `benches/slow_models.py` measures them.

/// Beyond this many inputs a few hundred runs don't fix even a linear trend with any margin.
pub(crate) const MOST_VARIABLES: usize = 100;
/// Small enough to lose little against one run at a time, and a common number of cores.
pub(crate) const DEFAULT_BATCH: usize = 4;
/// A round adds at least this share to the runs, since fewer change little and each round costs a fit.
pub(super) const LEAST_GROWTH: f64 = 0.04;
/// Hyperparameters and failure regions are sought anew when the runs have grown by this factor.
pub(super) const SEARCH_GROWTH: f64 = 1.25;
/// Up to this many runs the hyperparameters follow every round; after that they hardly move.
pub(super) const FOLLOWED_RUNS: usize = 160;
/// Learning ends here: a fit takes seconds, and what is still in doubt is better sampled.
pub(super) const MOST_RUNS: usize = 520;

/// The evaluations of the surrogate that one search for failure regions may take.
pub(super) const SEARCH_BUDGET: u64 = 30_000;
/// A round's population gives `pf` to about 4%, and a few hundred doubtful points.
pub(super) const POPULATION: usize = 4096;
/// The last one is larger, since the interval that is reported comes from it.
pub(super) const FINAL_POPULATION: usize = 24_576;
/// The doubtful points whose errors are drawn jointly, in a round and at the end.
pub(super) const DOUBTFUL: usize = 256;
pub(super) const FINAL_DOUBTFUL: usize = 600;
/// An output gets a process of its own once it accounts for this share of the doubt.
pub(super) const RELEVANT_SHARE: f64 = 0.04;

/// The tolerance must hold in this many rounds in a row, so that runs have tested it.
pub(super) const SETTLED_ROUNDS: usize = 2;
/// And so many runs must have tested the surrogate's predictions.
pub(super) const FEWEST_TESTS: usize = 8;
/// Below this the distributions' tails mean nothing, and no run is spent on more digits.
pub(super) const NEGLIGIBLE_PF: f64 = 1e-15;
/// With no failure in sight, this many runs look for one before the search is given up.
pub(super) const EXPLORING_RUNS: usize = 60;
/// A run without a finite value needs no explanation if the outputs are within this many
/// deviations of failing there: models often give out when the structure does.
pub(super) const EXPLAINED: f64 = 2.0;

/// A surrogate is poor if it is expected to misjudge this share of `pf`.
pub(super) const POOR_DOUBT: f64 = 0.3;
/// Learning is not given up before this many poor rounds in a row and this many runs: a surrogate
/// often improves tenfold at once, when it finds a ridge or a transform.
pub(super) const POOR_ROUNDS: usize = 6;
pub(super) const PATIENCE: usize = 120;
/// Sampling the true model says nothing with fewer runs than this.
pub(super) const FEWEST_SAMPLED: usize = 40;

/// Learning gives way to it if it promises the surrogate's cov, taken as within these limits: below
/// the first a poor surrogate is not to be believed, and beyond the second a sample is not.
pub(super) const SAMPLED_COVS: (f64, f64) = (0.12, 0.3);

/// Hidden modes are sought once the interval's ends are within this factor, or at half the budget,
/// which leaves runs to learn what is found. After a find they are sought again, so many times.
pub(super) const SCREENING_RATIO: f64 = 2.0;
pub(super) const MOST_SCREENINGS: usize = 2;
/// From this many inputs on, one search leaves so many directions open that a second one comes
/// before an early stop.
pub(super) const MANY_INPUTS: usize = 5;

/// The runs of one such search: enough to try each input far out on both sides, but a small part of
/// a small budget.
pub(super) fn screening_runs(inputs: usize, budget: usize) -> usize {
    (6 + inputs).min(budget / 9)
}

/// With only a few runs for each input, a mode or a bend may lie between them that no test has met.
/// The interval is widened by this factor in the logarithm: about 1.6 at seven runs an input, and
/// next to nothing at fourteen, by when the search for hidden modes has had its runs.
pub(super) fn sparse_widening(inputs: usize, runs: usize) -> f64 {
    1.0 + (4.9 * (inputs + 2) as f64 / runs as f64).powi(4).min(1.0)
}

/// Enough for a trend and a first idea of the curvature in so many inputs.
pub(super) fn initial_runs(inputs: usize) -> usize {
    inputs + inputs / 2 + 8
}

/// The runs that may be made if the caller sets no limit: more than most models need.
pub(crate) fn default_budget(variables: usize) -> u64 {
    200 + 10 * variables as u64
}
