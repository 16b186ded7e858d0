//! Which searches and checks a problem gets.

use crate::index::Search;
use crate::index::tuning::{HYPERSPHERE_CALLBACK_LIMIT, HYPERSPHERE_LIMIT, MORE_STARTS};
use crate::model::Problem;

pub(crate) struct Plan {
    pub(super) searches: &'static [Search],
    /// How many starts follow the first; the searches take them in turn.
    pub(super) more_starts: usize,
    pub(super) checks_saddles: bool,
    pub(super) probes_axes: bool,
    pub(super) scattered_probes: usize,
    /// Whether a margin with kinks is taken apart into smooth pieces.
    pub(super) splits: bool,
    /// What was left out, in words.
    pub(super) skipped: Option<String>,
}

impl Plan {
    pub(crate) fn new(problem: &Problem, search: Search) -> Self {
        use Search::{All, DirectionalCosines, Hypersphere, SuccessiveApproach};
        let (n, policy, is_default) = (problem.active().len(), problem.policy(), search == All);
        let newton_limit = match problem.margin().is_formula() {
            true => HYPERSPHERE_LIMIT,
            false => HYPERSPHERE_CALLBACK_LIMIT,
        };
        let searches: &[Search] = match search {
            Hypersphere => &[Hypersphere],
            DirectionalCosines => &[DirectionalCosines],
            SuccessiveApproach => &[SuccessiveApproach],
            All if !policy.cross_checks => &[SuccessiveApproach],
            All if n > newton_limit => &[SuccessiveApproach, DirectionalCosines],
            All => &[SuccessiveApproach, DirectionalCosines, Hypersphere],
        };
        let (with_all, with_one) = policy.axis_probe_limits;
        let probes_axes = n <= if is_default { with_all } else { with_one };
        let checks_saddles = n <= policy.saddle_check_limit;
        let (more_starts, skipped) = if policy.cross_checks {
            let skipped = (is_default && n > newton_limit).then(|| {
                format!(
                    "Skipped the hypersphere search, which is slow above {newton_limit} variables."
                )
            });
            (MORE_STARTS * if is_default { 2 } else { 1 }, skipped)
        } else {
            let skipped = [
                is_default.then_some(
                    "the cross-check by the hypersphere and directional-cosines searches",
                ),
                Some("searches from other starts"),
                (!checks_saddles).then_some("the saddle check"),
                (!probes_axes).then_some("the probes along the axes"),
            ];
            let skipped = format!(
                "The limit state is evaluated point by point, so to save evaluations these checks \
                 were skipped: {}. A nearer design point may have been missed.",
                skipped.into_iter().flatten().collect::<Vec<_>>().join("; ")
            );
            (0, Some(skipped))
        };
        Self {
            searches,
            more_starts,
            checks_saddles,
            probes_axes,
            scattered_probes: policy.scattered_probes,
            splits: true,
            skipped,
        }
    }

    /// One search on the whole margin and no checks, for starts that sampling has vouched for.
    pub(crate) fn brief() -> Self {
        Self {
            searches: &[Search::SuccessiveApproach],
            more_starts: 0,
            checks_saddles: false,
            probes_axes: false,
            scattered_probes: 0,
            splits: false,
            skipped: None,
        }
    }
}
