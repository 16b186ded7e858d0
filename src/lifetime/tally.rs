//! From weighted histories to probabilities and their errors.

use super::Life;
use super::history::{Entry, History};
use crate::random::sample::inner;

/// A year's rate rests on fewer failures than the sum over the years does.
pub(super) const RATE_SLACK: f64 = 5.0;
/// Years this far below the worst one would use up the budget for nothing.
const FLOOR: f64 = 1e-4;
/// So would years that only this share of the structures reach.
const SCARCE: f64 = 1e-3;

pub(super) fn sum(entries: &[Entry], weights: &[f64]) -> f64 {
    let term = |&(i, times): &Entry| weights[i as usize] * f64::from(times);
    entries.iter().map(term).sum()
}

/// One batch's sums for one year. Each pair is a numerator and its denominator.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) cumulative: [f64; 2],
    pub(super) rate: [f64; 2],
    prior: [f64; 2],
    undefined: [f64; 2],
    /// Those that reach the year, of those that began.
    reached: [f64; 2],
}

/// The sums of the reported years. `weights` has a row for each stage of the evidence.
pub(super) fn sums(life: &Life, history: &History, weights: &[Vec<f64>]) -> Vec<Sums> {
    let alive: Vec<Vec<f64>> = (weights.iter())
        .map(|weights| {
            let mut alive: Vec<f64> = history.ends.iter().map(|ends| sum(ends, weights)).collect();
            (0..life.length)
                .rev()
                .for_each(|year| alive[year] += alive[year + 1]);
            alive
        })
        .collect();
    let mut counts = vec![0.0; weights[0].len()];
    let (mut rows, mut prior) = (Vec::new(), 0.0);
    let reported: Vec<usize> = (life.survived..life.length).collect();
    let mut prior_rest = 0.0;
    for span in
        reported.chunk_by(|&a, &b| life.knowledge.by_year[a].1 == life.knowledge.by_year[b].1)
    {
        let (stage, start) = (life.knowledge.by_year[span[0]].1, rows.len());
        let (mut failed, mut rest) = (inner(&counts, &weights[stage]), 0.0);
        for &year in span {
            let (firsts, before) = (&history.firsts[year], life.knowledge.by_year[year].0);
            let first = sum(firsts, &weights[stage]);
            let at = |other: usize| match other == stage {
                true => first,
                false => sum(firsts, &weights[other]),
            };
            let unaware = at(0);
            (failed, rest) = (failed + first, alive[stage][year] - first);
            (prior, prior_rest) = (prior + unaware, alive[0][year] - unaware);
            if weights.len() > 1 {
                (firsts.iter()).for_each(|&(i, times)| counts[i as usize] += f64::from(times));
            }
            let undefined = sum(&history.undefined[year], &weights[before]);
            rows.push(Sums {
                cumulative: [failed, 0.0],
                rate: [at(before), alive[before][year]],
                prior: [prior, 0.0],
                undefined: [undefined, alive[before][life.survived]],
                reached: [alive[before][year], alive[before][life.survived]],
            });
        }
        // Failures and survivors add up to those at the start, so pf stays within [0, 1].
        (rows[start..].iter_mut()).for_each(|row| row.cumulative[1] = failed + rest);
    }
    (rows.iter_mut()).for_each(|row| row.prior[1] = prior + prior_rest);
    rows
}

/// The ratio of two means over independent batches.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ratio {
    count: f64,
    means: [f64; 2],
    /// The centred sums of the first's squares, of the products, and of the second's squares.
    squares: [f64; 3],
}

impl Ratio {
    pub(super) fn add(&mut self, [above, below]: [f64; 2]) {
        self.count += 1.0;
        let (a, b) = (above - self.means[0], below - self.means[1]);
        self.means = [
            self.means[0] + a / self.count,
            self.means[1] + b / self.count,
        ];
        let share = 1.0 - 1.0 / self.count;
        for (sum, product) in self.squares.iter_mut().zip([a * a, a * b, b * b]) {
            *sum += share * product;
        }
    }

    /// NaN if no sample is left to divide by.
    pub(crate) fn value(&self) -> f64 {
        (self.means[0] / self.means[1]).clamp(0.0, 1.0)
    }

    pub(crate) fn error(&self) -> f64 {
        let (ratio, [above, both, below]) = (self.means[0] / self.means[1], self.squares);
        let scatter = (above - 2.0 * ratio * both + ratio * ratio * below).abs();
        (scatter / (self.count * (self.count - 1.0))).sqrt() / self.means[1].abs()
    }

    pub(super) fn denominator(&self) -> f64 {
        self.means[1]
    }
}

/// What is known of one year.
#[derive(Clone, Copy, Default)]
pub(crate) struct Year {
    pub(crate) cumulative: Ratio,
    pub(crate) rate: Ratio,
    pub(crate) prior: Ratio,
    pub(super) undefined: Ratio,
    pub(super) reached: Ratio,
}

impl Year {
    pub(super) fn add(&mut self, sums: &Sums) {
        self.cumulative.add(sums.cumulative);
        self.rate.add(sums.rate);
        self.prior.add(sums.prior);
        self.undefined.add(sums.undefined);
        self.reached.add(sums.reached);
    }

    pub(super) fn is_scarce(&self) -> bool {
        let reached = self.reached.value();
        reached < SCARCE || reached.is_nan()
    }
}

/// For each year, the sizes of which the errors of its `pf` and of its rate may be `cov`.
pub(super) fn scales(years: &[Year]) -> Vec<(f64, f64)> {
    // After evidence the curve may be far lower than it was, and is wanted all the same.
    let floor = FLOOR * years[years.len() - 1].cumulative.value();
    let scale = |year: &Year| {
        let rate = match year.is_scarce() {
            true => f64::INFINITY,
            false => RATE_SLACK * year.rate.value().max(10.0 * floor),
        };
        (year.cumulative.value().max(floor), rate)
    };
    years.iter().map(scale).collect()
}

/// The largest error, as a share of its scale.
pub(super) fn roughness(years: &[Year]) -> f64 {
    let shares = |(year, (pf, rate)): (&Year, (f64, f64))| {
        [year.cumulative.error() / pf, year.rate.error() / rate]
    };
    // A NaN, where nothing failed or nothing is left, is passed over.
    (years.iter().zip(scales(years)).flat_map(shares)).fold(0.0, f64::max)
}
