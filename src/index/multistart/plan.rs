//! Which searches and checks a problem gets.

use crate::index::Search;
use crate::model::Problem;

/// Newton's method needs the whole Hessian and n³ time.
const HYPERSPHERE_LIMIT: usize = 200;
const HYPERSPHERE_CALLBACK_LIMIT: usize = 30;
/// Probing every axis takes n² time.
const AXIAL_LIMIT: usize = 1000;
const AXIAL_SINGLE_SEARCH_LIMIT: usize = 32;
/// For a costly limit state: the saddle check takes n(n + 3)/2 evaluations, and the probes 2n.
const COSTLY_SADDLE_LIMIT: usize = 12;
const COSTLY_AXIAL_LIMIT: usize = 24;

pub(crate) struct Plan {
    pub(super) searches: &'static [Search],
    /// How many starts follow the first; the searches take them in turn.
    pub(super) more_starts: usize,
    pub(super) checks_saddles: bool,
    pub(super) probes_axes: bool,
    pub(super) scattered_probes: usize,
    /// What was left out, in words.
    pub(super) skipped: Option<String>,
}

impl Plan {
    pub(crate) fn new(problem: &Problem, search: Search) -> Self {
        use Search::{All, DirectionalCosines, Hypersphere, SuccessiveApproach};
        let n = problem.active().len();
        let newton_limit = match problem.margin().is_formula() {
            true => HYPERSPHERE_LIMIT,
            false => HYPERSPHERE_CALLBACK_LIMIT,
        };
        let searches: &[Search] = match search {
            Hypersphere => &[Hypersphere],
            DirectionalCosines => &[DirectionalCosines],
            SuccessiveApproach => &[SuccessiveApproach],
            All if problem.is_costly() => &[SuccessiveApproach],
            All if n > newton_limit => &[SuccessiveApproach, DirectionalCosines],
            All => &[SuccessiveApproach, DirectionalCosines, Hypersphere],
        };
        if problem.is_costly() {
            return Self::sparing(searches, n, search == All);
        }
        let skips_newton = search == All && n > newton_limit;
        Self {
            searches,
            more_starts: if search == All { 6 } else { 3 },
            checks_saddles: true,
            probes_axes: n
                <= if search == All {
                    AXIAL_LIMIT
                } else {
                    AXIAL_SINGLE_SEARCH_LIMIT
                },
            scattered_probes: 20,
            skipped: skips_newton.then(|| {
                format!(
                    "Skipped the hypersphere search, which is slow above {newton_limit} variables."
                )
            }),
        }
    }

    fn sparing(searches: &'static [Search], n: usize, is_default: bool) -> Self {
        let (checks_saddles, probes_axes) = (n <= COSTLY_SADDLE_LIMIT, n <= COSTLY_AXIAL_LIMIT);
        let skipped = [
            (
                is_default,
                "the cross-check by the hypersphere and directional-cosines searches",
            ),
            (true, "searches from other starts"),
            (!checks_saddles, "the saddle check"),
            (!probes_axes, "the probes along the axes"),
        ];
        let skipped: Vec<&str> = skipped
            .iter()
            .filter(|(is, _)| *is)
            .map(|&(_, what)| what)
            .collect();
        Self {
            searches,
            more_starts: 0,
            checks_saddles,
            probes_axes,
            scattered_probes: 0,
            skipped: Some(format!(
                "The limit state is evaluated point by point, so to save evaluations these checks \
                 were skipped: {}. A nearer design point may have been missed.",
                skipped.join("; ")
            )),
        }
    }
}
