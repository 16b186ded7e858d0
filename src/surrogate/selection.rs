//! The choice among transforms of the output and numbers of ridges, by their likelihood.

use super::kernel::{Kernel, Scalar};
use super::likelihood::Training;
use super::warp::{Family, Warp};

/// The optimiser's steps from afar, and from the last fit, which is close.
const COLD_STEPS: usize = 60;
const WARM_STEPS: usize = 15;
/// Three failure modes, or a resonance and a crease, need two; more are seldom determined.
const MOST_RIDGES: usize = 3;
/// A ridge is tried if there are this many runs for each hyperparameter that goes with an input.
const RUNS_A_NUMBER: f64 = 1.3;

/// How hard to look for hyperparameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// Keep them.
    None,
    /// Follow the best ones so far.
    Follow,
    /// Try every family of transforms, from its last fit and from the prior, and one more ridge.
    Search,
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub(super) family: Family,
    pub(super) kernel: Kernel,
    pub(super) warp: Warp,
    cost: f64,
}

impl Candidate {
    fn fit(training: &mut Training, family: Family, start: &Kernel, steps: usize) -> Self {
        training.family = family;
        let (kernel, cost) = training.improve(start, steps);
        Self {
            family,
            warp: training.warp(&kernel),
            kernel,
            cost,
        }
    }

    /// Fits it again to other runs, from the same transform.
    fn refit(&self, training: &mut Training, steps: usize) -> Self {
        let (mut kernel, gap) = (self.kernel.clone(), self.kernel.place(Scalar::Gap));
        kernel.values[gap] = self
            .warp
            .gap(self.family, training.extent)
            .unwrap_or(kernel.values[gap]);
        Self::fit(training, self.family, &kernel, steps)
    }

    fn ridges(&self) -> usize {
        self.kernel.ridges().ncols()
    }
}

/// Returns the best first, and then the others that are worth following up next time.
pub(super) fn search(
    training: &mut Training,
    families: &[Family],
    earlier: &[Candidate],
    effort: Effort,
) -> Vec<Candidate> {
    if let (Effort::None | Effort::Follow, [best, others @ ..]) = (effort, earlier) {
        let best = best.refit(
            training,
            if effort == Effort::None {
                0
            } else {
                WARM_STEPS
            },
        );
        if best.cost.is_finite() {
            return [&[best], others].concat();
        }
    }
    let mut found: Vec<Candidate> = earlier
        .iter()
        .filter(|old| matches!(old.family, Family::Input { .. }) || families.contains(&old.family))
        .map(|old| old.refit(training, WARM_STEPS))
        .collect();
    let start = training.start();
    let input = families
        .contains(&Family::Zero)
        .then(|| likeliest_input(training, &start));
    let families: Vec<Family> = families.iter().copied().chain(input.flatten()).collect();
    found.extend(
        families
            .iter()
            .map(|&family| Candidate::fit(training, family, &start, COLD_STEPS)),
    );
    rank(&mut found);

    let (runs, inputs) = training.inputs.shape();
    let has_room = |ridges: usize| {
        inputs > 1
            && ridges < MOST_RIDGES
            && runs as f64 >= RUNS_A_NUMBER * (inputs * (ridges + 3)) as f64
    };
    // From the best, and afresh from the best without any, in case an early ridge was wrong.
    let plain = found.iter().position(|candidate| candidate.ridges() == 0);
    for mut place in [Some(0), plain.filter(|&place| place > 0)]
        .into_iter()
        .flatten()
    {
        while has_room(found[place].ridges()) {
            let Candidate {
                family,
                kernel,
                cost,
                ..
            } = found[place].clone();
            training.family = family;
            let Some(start) = training.with_ridge(&kernel) else {
                break;
            };
            place = found.len();
            found.push(Candidate::fit(training, family, &start, COLD_STEPS));
            if found[place].cost >= cost {
                break;
            }
        }
    }
    rank(&mut found);
    if let Some(best) = found.first().filter(|best| best.ridges() > 0).cloned() {
        // A transform that was chosen to make up for a missing ridge may no longer be the best.
        let mut start = best.kernel;
        let gap = start.place(Scalar::Gap);
        start.values[gap] = 1.0;
        let others = families.iter().filter(|&&family| family != best.family);
        found
            .extend(others.map(|&family| Candidate::fit(training, family, &start, 2 * WARM_STEPS)));
        rank(&mut found);
    }
    let plain = found.iter().position(|candidate| candidate.ridges() == 0);
    let kept = found
        .into_iter()
        .enumerate()
        .filter(|&(place, _)| place < 2 || Some(place) == plain);
    kept.map(|(_, candidate)| candidate).collect()
}

/// Of the inputs that may be the resistance or the load of a margin, the one that fits best. Such
/// an input is of the margin's size, and taking it away leaves one sign.
fn likeliest_input(training: &mut Training, start: &Kernel) -> Option<Family> {
    let range = training.outputs.max() - training.outputs.min();
    let rows: Vec<usize> = training
        .features
        .iter()
        .map(|feature| feature.row)
        .collect();
    let mut found = Vec::new();
    for (row, is_negated) in rows.into_iter().flat_map(|row| [(row, false), (row, true)]) {
        let family = Family::Input { row, is_negated };
        training.family = family;
        let rest = training.shifted();
        let has_one_sign = if is_negated {
            rest.min() >= 0.0
        } else {
            rest.max() <= 0.0
        };
        if has_one_sign && rest.max() - rest.min() < 2.0 * range {
            found.push(Candidate::fit(training, family, start, 2));
        }
    }
    rank(&mut found);
    found.first().map(|best| best.family)
}

/// Sorts by cost, and keeps the best of each kind.
fn rank(candidates: &mut Vec<Candidate>) {
    candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kinds = Vec::new();
    candidates.retain(|candidate| {
        let kind = (candidate.family, candidate.ridges());
        kinds.push(kind);
        !kinds[..kinds.len() - 1].contains(&kind)
    });
}
