//! Counts, moments and a histogram of sampled margins, in constant memory.

use crate::math::vector::{InstructionSet, Kernel, Lanes, Pair, vectorized};
use crate::model::is_invalid;

/// The bins, and one more at each end for all that lies outside them.
const SLOTS: usize = 128;
const BINS: usize = SLOTS - 2;
const LANES: usize = 8;
const CHUNK: usize = 1024;

/// The distribution of the margin's finite values in a sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MarginSample {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub std: f64,
    /// The skew; NaN for a constant margin.
    pub skew: f64,
    /// The least value.
    pub minimum: f64,
    /// The greatest value.
    pub maximum: f64,
    /// How the values are spread.
    pub histogram: Histogram,
}

/// Counts in equal bins, each of which includes its upper edge.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Histogram {
    /// The bins' edges, one more than the counts. Zero is one of them if it is in range.
    pub edges: Vec<f64>,
    /// How many values lie in each bin.
    pub counts: Vec<u64>,
    /// How many lie below the first bin.
    pub below: u64,
    /// How many lie above the last.
    pub above: u64,
}

/// The bins. Sums are taken about their middle and in their width, so they neither cancel nor
/// overflow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    /// The middle edge, in widths.
    pub(super) middle: f64,
    pub(super) width: f64,
}

impl Scale {
    /// Bins of a round width that reach well past the first values seen.
    pub(super) fn around(margins: &[f64]) -> Self {
        let mut finite: Vec<f64> = margins.iter().copied().filter(|g| g.is_finite()).collect();
        if finite.is_empty() {
            return Self {
                middle: 0.0,
                width: 1.0,
            };
        }
        let last = finite.len() - 1;
        let mut ranked = |rank: usize| *finite.select_nth_unstable_by(rank, f64::total_cmp).1;
        let (low, high) = (ranked(last / 100), ranked(last - last / 100));
        let centre = 0.5 * low + 0.5 * high;
        let span = if high > low { high - low } else { centre.abs() };
        let rough = (span / 50.0).max(centre.abs() * 1e-14);
        let rough = if rough > 1e-300 {
            rough.min(1e300)
        } else {
            1.0
        };
        let decade = 10f64.powf(rough.log10().floor());
        let round = [1.0, 2.0, 2.5, 5.0]
            .into_iter()
            .find(|step| step * decade >= rough);
        let width = round.unwrap_or(10.0) * decade;
        Self {
            middle: (centre / width).round(),
            width,
        }
    }
}

/// What is kept of a sample. Tallies of consecutive batches add up.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub(super) samples: u64,
    pub(super) failures: u64,
    pub(super) invalid: u64,
    pub(super) undefined: u64,
    pub(super) infinite: u64,
    sums: [f64; 3],
    extremes: (f64, f64),
    slots: [u64; SLOTS],
}

impl Tally {
    pub(super) fn new(margins: &[f64], scale: Scale) -> Self {
        let mut tally = Self::of_finite(margins, scale);
        if tally.sums[0].is_finite() {
            return tally;
        }
        let finite: Vec<f64> = margins.iter().copied().filter(|g| g.is_finite()).collect();
        tally = Self::of_finite(&finite, scale);
        for &g in margins.iter().filter(|g| !g.is_finite()) {
            tally.samples += 1;
            tally.failures += u64::from(g < 0.0);
            *match g.is_nan() {
                true if is_invalid(g) => &mut tally.invalid,
                true => &mut tally.undefined,
                false => &mut tally.infinite,
            } += 1;
        }
        tally
    }

    /// Right only if all the margins are finite; if not, the first sum is not finite either.
    fn of_finite(margins: &[f64], scale: Scale) -> Self {
        let (failures, sums, extremes) = summarize(margins, scale.middle, 1.0 / scale.width);
        // Separate tables let neighbours that share a bin be counted at the same time.
        let mut tables = [[0u32; 256]; 4];
        let mut slots = [0u8; CHUNK];
        for margins in margins.chunks(CHUNK) {
            let slots = &mut slots[..margins.len()];
            locate(margins, scale.middle, 1.0 / scale.width, slots);
            let (groups, rest) = slots.as_chunks::<4>();
            for group in groups {
                tables
                    .iter_mut()
                    .zip(group)
                    .for_each(|(table, &slot)| table[usize::from(slot)] += 1);
            }
            rest.iter()
                .for_each(|&slot| tables[0][usize::from(slot)] += 1);
        }
        let slots =
            std::array::from_fn(|slot| tables.iter().map(|table| u64::from(table[slot])).sum());
        Self {
            samples: margins.len() as u64,
            failures,
            invalid: 0,
            undefined: 0,
            infinite: 0,
            sums,
            extremes,
            slots,
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.samples += other.samples;
        self.failures += other.failures;
        self.invalid += other.invalid;
        self.undefined += other.undefined;
        self.infinite += other.infinite;
        self.sums
            .iter_mut()
            .zip(other.sums)
            .for_each(|(sum, other)| *sum += other);
        self.extremes = (
            self.extremes.0.min(other.extremes.0),
            self.extremes.1.max(other.extremes.1),
        );
        self.slots
            .iter_mut()
            .zip(other.slots)
            .for_each(|(count, other)| *count += other);
    }

    /// `None` with fewer than three finite values.
    pub(super) fn margin(&self, scale: Scale) -> Option<MarginSample> {
        let n = (self.samples - self.invalid - self.undefined - self.infinite) as f64;
        if n < 3.0 {
            return None;
        }
        let (minimum, maximum) = self.extremes;
        let [first, second, third] = self.sums.map(|sum| sum / n);
        let variance = if minimum < maximum {
            (second - first * first).max(0.0)
        } else {
            f64::NAN
        };
        let central = third - 3.0 * first * second + 2.0 * first.powi(3);

        let bins = &self.slots[1..=BINS];
        let start = bins.iter().position(|&count| count > 0).unwrap_or(0);
        let end = bins
            .iter()
            .rposition(|&count| count > 0)
            .map_or(1, |last| last + 1);
        let edge = |bin: usize| (scale.middle + bin as f64 - (BINS / 2) as f64) * scale.width;
        Some(MarginSample {
            mean: ((scale.middle + first) * scale.width).clamp(minimum, maximum),
            std: if minimum < maximum {
                (variance * n / (n - 1.0)).sqrt() * scale.width
            } else {
                0.0
            },
            skew: central / variance.powf(1.5) * (n * (n - 1.0)).sqrt() / (n - 2.0),
            minimum,
            maximum,
            histogram: Histogram {
                edges: (start..=end).map(edge).collect(),
                counts: bins[start..end].to_vec(),
                below: self.slots[0],
                above: self.slots[SLOTS - 1],
            },
        })
    }
}

/// A tally as whole numbers, to send it to another process without rounding.
#[cfg(feature = "python")]
impl Tally {
    pub(super) const WORDS: usize = 10 + SLOTS;

    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        let counts = [
            self.samples,
            self.failures,
            self.invalid,
            self.undefined,
            self.infinite,
        ];
        let reals = self
            .sums
            .into_iter()
            .chain([self.extremes.0, self.extremes.1]);
        counts
            .into_iter()
            .chain(reals.map(f64::to_bits))
            .chain(self.slots)
    }

    pub(super) fn from_words(words: [u64; Self::WORDS]) -> Self {
        let [samples, failures, invalid, undefined, infinite, rest @ ..] = words;
        let [first, second, third, least, most, slots @ ..] = rest;
        Self {
            samples,
            failures,
            invalid,
            undefined,
            infinite,
            sums: [first, second, third].map(f64::from_bits),
            extremes: (f64::from_bits(least), f64::from_bits(most)),
            slots,
        }
    }
}

/// The failures, the sums of the first three powers of the scaled margins, and the extremes.
fn summarize(margins: &[f64], middle: f64, per_width: f64) -> (u64, [f64; 3], (f64, f64)) {
    let (groups, rest) = margins.as_chunks::<LANES>();
    let mut totals = [[0.0; LANES]; 6];
    InstructionSet::active().run(Summarize {
        groups,
        middle,
        per_width,
        totals: &mut totals,
    });
    let [first, second, third, least, most, survivors] = totals;
    let mut sums = [first, second, third].map(|lanes| lanes.iter().sum::<f64>());
    for g in rest {
        let d = g * per_width - middle;
        sums = [sums[0] + d, sums[1] + d * d, sums[2] + d * d * d];
    }
    let least = least
        .iter()
        .chain(rest)
        .fold(f64::INFINITY, |a, &b| a.min(b));
    let most = most
        .iter()
        .chain(rest)
        .fold(f64::NEG_INFINITY, |a, &b| a.max(b));
    let survivors =
        survivors.iter().sum::<f64>() as usize + rest.iter().filter(|&&g| g > 0.0).count();
    ((margins.len() - survivors) as u64, sums, (least, most))
}

struct Summarize<'a> {
    groups: &'a [[f64; LANES]],
    middle: f64,
    per_width: f64,
    /// Lane by lane: the three sums, the least, the greatest, and how many are positive.
    totals: &'a mut [[f64; LANES]; 6],
}

impl Kernel for Summarize<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        if V::WIDTH == LANES {
            self.run_with::<V>();
        } else {
            self.run_with::<Pair<V>>();
        }
    }
}

impl Summarize<'_> {
    #[inline(always)]
    fn run_with<V: Lanes>(self) {
        let (middle, per_width) = (V::splat(self.middle), V::splat(self.per_width));
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        let (mut first, mut second, mut third) = (zero, zero, zero);
        let mut least = V::splat(f64::INFINITY);
        let (mut most, mut survivors) = (zero - least, zero);
        for group in self.groups {
            let d = V::load(group) * per_width - middle;
            (first, second, third) = (first + d, second + d * d, third + d * d * d);
            let g = V::load(group);
            least = g.less(least).select(g, least);
            most = most.less(g).select(g, most);
            survivors = survivors + (zero.less(g) & one);
        }
        for (total, out) in [first, second, third, least, most, survivors]
            .into_iter()
            .zip(self.totals)
        {
            total.store(out);
        }
    }
}

vectorized! {
    fn locate(margins: &[f64], middle: f64, per_width: f64, slots: &mut [u8]) {
        // Adding this leaves a small whole number in the low bits.
        const SHIFT: f64 = (1u64 << 52) as f64 + (BINS / 2) as f64;
        const REACH: f64 = (BINS / 2) as f64;
        for (slot, g) in slots.iter_mut().zip(margins) {
            let bin = (g * per_width).ceil() - middle;
            let bin = if bin > -REACH { bin } else { -REACH };
            let bin = if bin < REACH + 1.0 { bin } else { REACH + 1.0 };
            *slot = (bin + SHIFT).to_bits() as u8;
        }
    }
}
