//! How failure modes combine into the failure of a system.

use crate::error::{Result, refuse};
use crate::formula::{Graph, Node};

/// The most cut sets that a k-out-of-n rule is spelled out into.
const MOST_CUT_SETS: usize = 500;

/// When a system of several modes fails.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// When any mode fails.
    #[default]
    Series,
    /// When all modes fail.
    Parallel,
    /// When at least this many modes fail.
    AtLeast(usize),
    /// When all modes of any one set fail. Modes are numbered from 0 as they were added.
    CutSets(Vec<Vec<usize>>),
}

impl System {
    pub(super) fn validate(&self, modes: usize) -> Result<()> {
        match self {
            Self::AtLeast(k) if !(1..=modes).contains(k) => {
                refuse!("system: the number of failing modes must be from 1 to {modes}, not {k}")
            }
            Self::CutSets(sets) if sets.is_empty() || sets.iter().any(Vec::is_empty) => {
                refuse!("system: give at least one cut set, and at least one mode in each")
            }
            Self::CutSets(sets) if sets.iter().flatten().any(|&mode| mode >= modes) => {
                refuse!("system: a cut set names a mode beyond the {modes} that exist")
            }
            _ => Ok(()),
        }
    }

    /// The rule as cut sets, or `None` for a k-out-of-n rule with too many of them.
    pub(crate) fn cut_sets(&self, modes: usize) -> Option<Vec<Vec<usize>>> {
        match *self {
            Self::Series | Self::AtLeast(1) => Some((0..modes).map(|mode| vec![mode]).collect()),
            Self::Parallel => Some(vec![(0..modes).collect()]),
            Self::AtLeast(k) => combinations(modes, k),
            Self::CutSets(ref sets) => Some(sets.clone()),
        }
    }

    /// The same value as [`Self::margin`] in fewer steps, if there is a way. Cut sets suit only searches.
    pub(super) fn sorted_margin(&self, graph: &mut Graph, modes: &[Node]) -> Option<Node> {
        match *self {
            Self::AtLeast(k) if 1 < k && k < modes.len() => Some(kth_smallest(graph, modes, k)),
            _ => None,
        }
    }

    /// The margin that is at most zero exactly when the system fails.
    pub(super) fn margin(&self, graph: &mut Graph, modes: &[Node]) -> Node {
        let Some(sets) = self.cut_sets(modes.len()) else {
            let Self::AtLeast(k) = *self else {
                unreachable!("only a k-out-of-n rule has too many cut sets")
            };
            return kth_smallest(graph, modes, k);
        };
        let cuts: Vec<Node> = sets
            .iter()
            .filter_map(|set| {
                set.iter()
                    .map(|&mode| modes[mode])
                    .reduce(|a, b| graph.max(a, b))
            })
            .collect();
        cuts[1..].iter().fold(cuts[0], |a, &b| graph.min(a, b))
    }
}

fn combinations(n: usize, k: usize) -> Option<Vec<Vec<usize>>> {
    let mut set: Vec<usize> = (0..k).collect();
    let mut sets = Vec::new();
    while sets.len() < MOST_CUT_SETS {
        sets.push(set.clone());
        let Some(moved) = (0..k).rfind(|&i| set[i] < n - k + i) else {
            return Some(sets);
        };
        set[moved] += 1;
        for i in moved + 1..k {
            set[i] = set[i - 1] + 1;
        }
    }
    None
}

/// Sorts in min and max, by the network with fewer steps. A tape keeps only those that it needs.
fn kth_smallest(graph: &mut Graph, modes: &[Node], k: usize) -> Node {
    let (n, depth) = (modes.len(), modes.len().ilog2() as usize + 1);
    if 4 * k.min(n + 1 - k) <= depth * depth {
        return by_insertion(graph, modes, k);
    }
    // Batcher's merge exchange, in about n log²n / 4 comparisons.
    let mut sorted = modes.to_vec();
    for run in (0..depth).map(|level| 1 << level) {
        for gap in (0..depth)
            .rev()
            .map(|level| 1 << level)
            .filter(|&gap| gap <= run)
        {
            for start in (gap % run..n).step_by(2 * gap) {
                for i in (start..start + gap).filter(|&i| i + gap < n) {
                    if i / (2 * run) == (i + gap) / (2 * run) {
                        let (a, b) = (sorted[i], sorted[i + gap]);
                        (sorted[i], sorted[i + gap]) = (graph.min(a, b), graph.max(a, b));
                    }
                }
            }
        }
    }
    sorted[k - 1]
}

/// An insertion sort that keeps only the `k` smallest, or the largest if those are fewer.
fn by_insertion(graph: &mut Graph, modes: &[Node], k: usize) -> Node {
    let from_top = modes.len() + 1 - k;
    let (is_reversed, k) = (from_top < k, k.min(from_top));
    let mut smallest: Vec<Node> = Vec::with_capacity(k);
    for &mode in modes {
        let mut carried = mode;
        for kept in &mut smallest {
            let (low, high) = (graph.min(*kept, carried), graph.max(*kept, carried));
            (*kept, carried) = if is_reversed {
                (high, low)
            } else {
                (low, high)
            };
        }
        if smallest.len() < k {
            smallest.push(carried);
        }
    }
    smallest[k - 1]
}
