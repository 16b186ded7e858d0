//! A product of one density for each axis, fitted by cross-entropy.
//!
//! Where failure takes many weak members at once, as in a bundle or a k-out-of-n system, the ways
//! of failing are past counting, but each member's density is merely tilted. A tilt is constant on
//! narrow bins. It is fitted as a tree of halvings, in which a split departs from that of its group,
//! and the group's from the standard one, only as far as it stands out from the noise.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::LazyLock;

use super::groups::Groups;
use crate::math::{normal, vector};
use crate::random::{Sample, Stream};

/// Bins of 1/8 from -8 to 8, the outer ones without end. Wider ones would blur a member's threshold.
const BINS: usize = 128;
const PER_UNIT: f64 = 8.0;
/// A departure counts in part once its square exceeds so many variances.
const STANDS_OUT: f64 = 7.0;

type Bins = [f64; BINS];
/// Node `i` holds the sum of nodes `2i` and `2i + 1`, and the second half holds the bins.
type Tree = [f64; 2 * BINS];

static STANDARD: LazyLock<Bins> = LazyLock::new(|| shifted(0.0));
/// The standard probability beyond each bin, on its own side.
static BEYOND: LazyLock<Bins> =
    LazyLock::new(|| std::array::from_fn(|bin| normal::cdf(edge(bin.min(BINS - 1 - bin)))));

fn edge(bin: usize) -> f64 {
    match bin {
        0 => f64::NEG_INFINITY,
        BINS => f64::INFINITY,
        _ => (bin as f64 - (BINS / 2) as f64) / PER_UNIT,
    }
}

fn bin_of(u: f64) -> usize {
    (u * PER_UNIT + (BINS / 2) as f64).clamp(0.0, (BINS - 1) as f64) as i32 as usize % BINS
}

/// The bins' probabilities under a normal density of deviation 1.
fn shifted(mean: f64) -> Bins {
    std::array::from_fn(|bin| match (edge(bin) - mean, edge(bin + 1) - mean) {
        (lower, upper) if lower >= 0.0 => normal::sf(lower) - normal::sf(upper),
        (lower, upper) => normal::cdf(upper) - normal::cdf(lower),
    })
}

fn tree(bins: &Bins) -> Tree {
    let mut tree = [0.0; 2 * BINS];
    tree[BINS..].copy_from_slice(bins);
    for node in (1..BINS).rev() {
        tree[node] = tree[2 * node] + tree[2 * node + 1];
    }
    tree
}

/// For each axis, how many failures lie in each bin. They count as so many independent points.
pub(super) struct Histograms(Vec<Bins>);

impl Histograms {
    pub(super) fn new(dimension: usize) -> Self {
        Self(vec![[0.0; BINS]; dimension])
    }

    /// Adds points, and lets the earlier ones fade, since they came from a worse density.
    pub(super) fn add(&mut self, points: &Sample, counts: &[f64]) {
        for (bins, axis) in self.0.iter_mut().zip(points.axes()) {
            bins.iter_mut().for_each(|count| *count *= 0.8);
            (axis.iter().zip(counts)).for_each(|(&u, count)| bins[bin_of(u)] += count);
        }
    }

    /// The fitted product, and a loose one. Given the others, a common load has less room than it
    /// seems to have by itself, so in the second it is only shifted.
    pub(super) fn fit(&self, groups: &Groups) -> [Product; 2] {
        let counts: Vec<Tree> = self.0.iter().map(tree).collect();
        let means: Vec<f64> = (self.0.iter().zip(&counts))
            .map(|(bins, tree)| {
                let middle = |bin: usize| (bin as f64 + 0.5 - (BINS / 2) as f64) / PER_UNIT;
                (0..BINS).map(|bin| bins[bin] * middle(bin)).sum::<f64>() / tree[1]
            })
            .collect();
        let mut fitted = vec![*STANDARD; counts.len()];
        let singles: Vec<Vec<usize>> = (0..counts.len())
            .filter(|&axis| groups.places[axis].is_none())
            .map(|axis| vec![axis])
            .collect();
        for axes in groups.members.iter().chain(&singles) {
            let own: Vec<&Tree> = axes.iter().map(|&axis| &counts[axis]).collect();
            (axes.iter().zip(fit_group(&own))).for_each(|(&axis, bins)| fitted[axis] = bins);
        }
        let loose = (fitted.iter().zip(means).zip(&groups.places)).map(|((bins, mean), place)| {
            let leads = mean.abs() > if place.is_some() { 1.5 } else { 0.4 };
            if leads { shifted(mean) } else { *bins }
        });
        [Product::new(fitted.iter().copied()), Product::new(loose)]
    }
}

/// The bins' probabilities for each member of a group.
fn fit_group(counts: &[&Tree]) -> Vec<Bins> {
    let standard = tree(&STANDARD);
    let mut fitted = vec![[1.0; 2 * BINS]; counts.len()];
    for node in 1..BINS {
        // The lesser half's share keeps its digits far out in a tail.
        let half = 2 * node + usize::from(standard[2 * node + 1] < standard[2 * node]);
        let sum = |node: usize| counts.iter().map(|tree| tree[node]).sum::<f64>();
        let common = shrink(sum(half), sum(node), standard[half] / standard[node], 0.0);
        // The variance between the members, beyond that of chance (empirical Bayes).
        let (mut excess, mut seen) = (0.0, 0.0_f64);
        for tree in counts.iter().filter(|tree| tree[node] > 1.0) {
            excess += (tree[half] - common * tree[node]).powi(2)
                / (common * (1.0 - common) * tree[node])
                - 1.0;
            seen += 1.0;
        }
        let spread = (excess - 3.0 * (2.0 * seen).sqrt()).max(0.0) / sum(node).max(1.0);
        for (fitted, tree) in fitted.iter_mut().zip(counts) {
            let share = match counts.len() {
                1 => common,
                _ => shrink(
                    tree[half],
                    tree[node],
                    common,
                    1.0 - 1.0 / (1.0 + spread * tree[node]),
                ),
            };
            (fitted[half], fitted[half ^ 1]) = (fitted[node] * share, fitted[node] * (1.0 - share));
        }
    }
    let leaves = |tree: &Tree| std::array::from_fn(|bin| tree[BINS + bin]);
    fitted.iter().map(leaves).collect()
}

/// The share `part / whole`, drawn back towards `expected`. At least `trust` of the gap is kept.
fn shrink(part: f64, whole: f64, expected: f64, trust: f64) -> f64 {
    // Two more points, split as expected, keep every bin possible.
    let gap = (part + 2.0 * expected) / (whole + 2.0) - expected;
    let noise = expected * (1.0 - expected) / (whole + 2.0);
    expected + gap * (1.0 - STANDS_OUT * noise / (gap * gap)).max(trust)
}

/// Walker's table: a bin picked evenly is kept with this chance, and else gives way to the other.
type Aliases = [(f64, u8); BINS];

fn aliases(bins: &Bins) -> Aliases {
    let mut table: Aliases = std::array::from_fn(|bin| (bins[bin] * BINS as f64, bin as u8));
    let (mut short, mut full): (Vec<usize>, Vec<usize>) =
        (0..BINS).partition(|&bin| table[bin].0 < 1.0);
    while let (Some(bin), Some(&donor)) = (short.pop(), full.last()) {
        table[bin].1 = donor as u8;
        table[donor].0 -= 1.0 - table[bin].0;
        if table[donor].0 < 1.0 {
            short.extend(full.pop());
        }
    }
    table
}

#[derive(Clone)]
pub(super) struct Product {
    aliases: Vec<Aliases>,
    /// For each axis and bin, the logarithm of the density over the standard one.
    logs: Vec<Bins>,
}

impl Product {
    fn new(axes: impl Iterator<Item = Bins>) -> Self {
        let logs = |bins: &Bins| std::array::from_fn(|bin| (bins[bin] / STANDARD[bin]).ln());
        let (aliases, logs) = axes.map(|bins| (aliases(&bins), logs(&bins))).unzip();
        Self { aliases, logs }
    }

    /// Overwrites some points with draws.
    pub(super) fn draw(&self, stream: &mut Stream, sample: &mut Sample, points: Range<usize>) {
        let (standard, beyond) = (&*STANDARD, &*BEYOND);
        let mut uniforms = vec![0.0; 2 * points.len()];
        for (aliases, axis) in self
            .aliases
            .iter()
            .zip(sample.u.chunks_exact_mut(sample.count))
        {
            stream.uniforms(&mut uniforms);
            let (picks, tails) = uniforms.split_at_mut(points.len());
            for (pick, tail) in picks.iter_mut().zip(&mut *tails) {
                let place = *pick * BINS as f64;
                let even = place as i32;
                let (chance, other) = aliases[even as usize % BINS];
                let is_kept = place - f64::from(even) < chance;
                let bin = usize::from(select_unpredictable(is_kept, even as u8, other)) % BINS;
                *tail = beyond[bin] + tail.max(1e-17) * standard[bin];
                *pick = [1.0, -1.0][2 * bin / BINS];
            }
            let u = &mut axis[points.clone()];
            vector::normal_ppf(tails, u);
            u.iter_mut().zip(picks).for_each(|(u, sign)| *u *= *sign);
        }
    }

    /// Its density over the standard one at the points.
    pub(super) fn ratios(&self, sample: &Sample) -> Vec<f64> {
        let mut sums = vec![0.0; sample.count];
        for (logs, axis) in self.logs.iter().zip(sample.axes()) {
            (sums.iter_mut().zip(axis)).for_each(|(sum, &u)| *sum += logs[bin_of(u)]);
        }
        sums.into_iter().map(|sum| sum.min(600.0).exp()).collect()
    }
}
