//! The joint error of a surrogate where its verdicts are in doubt: what that leaves open about
//! `pf`, and which runs would settle most.

use super::emulator::Prediction;
use super::margin::{Surrogate, Verdict, sign};
use super::matrix::{Matrix, cholesky, columns};
use super::population::{Member, by_variable, systematic};
use crate::math::normal;
use crate::random::Stream;
use crate::random::sample::{add_multiple, inner};

/// Draws of the joint error, each used with both signs. The 2.5% points of so many are good to a
/// tenth of the interval's half-width.
const PATHS: usize = 256;
/// Under a wrong kernel, errors don't cancel as it says. So each side of the interval takes in at
/// least this share of the probability that is expected to be misjudged,
const COMMON_ERROR: f64 = 0.7;
/// and in the logarithm is at least this share of the other side, of which a fall to zero counts
/// only so far.
const LEAST_BALANCE: f64 = 0.6;
const LARGEST_FALL: f64 = 3.0;

/// Points that stand for all the doubt in a population.
pub(super) struct Doubt {
    /// With weights for all that they stand for. Those at the end may have none.
    pub(super) members: Vec<Member>,
    pub(super) predictions: Vec<Prediction>,
    /// How each row of the predictions (a column here) adds to the error of each member's margin.
    /// A member's squares sum to 1.
    pub(super) shares: Matrix,
    /// The correlations of those errors. The diagonal lacks the part that is noise.
    correlation: Matrix,
}

/// What the surrogate's error leaves open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    /// With all outputs at their means.
    pub(super) central: f64,
    /// Far above that if the model is noisy, since noise alone fails some points.
    pub(super) median: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Spread {
    /// With both sides so many times as wide in the logarithm.
    pub(super) fn widened(self, factor: f64) -> Self {
        if self.central == 0.0 {
            return self;
        }
        let moved = |end: f64| (self.central * (end / self.central).powf(factor)).min(1.0);
        Self {
            lower: moved(self.lower),
            upper: moved(self.upper),
            ..self
        }
    }

    /// The ends of the interval, about a more exact figure for [`Self::central`].
    pub(crate) fn around(&self, pf: f64) -> (f64, f64) {
        let factor = if pf > 0.0 && self.central > 0.0 {
            pf / self.central
        } else {
            1.0
        };
        ((factor * self.lower).min(pf), (factor * self.upper).max(pf))
    }
}

impl Doubt {
    /// Takes about `count` of the population, and all of `known`: runs that taught the surrogate
    /// nothing, and must not be asked for again.
    pub(super) fn new(
        surrogate: &Surrogate,
        population: &[Member],
        count: usize,
        known: Vec<Member>,
    ) -> Option<Self> {
        let mut members = Vec::new();
        // Each side by itself, or the doubts about one could crowd out the other.
        for fails in [true, false] {
            let size = |member: &Member| {
                member.weight * member.doubt().sqrt() * f64::from(member.verdict.fails == fails)
            };
            let mut picks = systematic(
                &population.iter().map(size).collect::<Vec<_>>(),
                count / 2,
                0.5,
            );
            picks.dedup_by_key(|&mut (item, _)| item);
            members.extend(picks.into_iter().map(|(item, expected)| Member {
                weight: population[item].weight / expected.min(1.0),
                ..population[item].clone()
            }));
        }
        if members.is_empty() {
            return None;
        }
        members.extend(known);
        let x = by_variable(members.iter().map(|member| &member.x));
        let predictions = surrogate.predict(surrogate.points(&x));
        let shares = shares(surrogate, &members, &x, &predictions);
        Some(Self {
            correlation: correlation(surrogate, &x, &shares),
            members,
            predictions,
            shares,
        })
    }

    /// The quantiles of `pf` over draws of the joint error, given the population's own `pf`.
    pub(super) fn spread(&self, central: f64, stream: &mut Stream) -> Spread {
        let count = self.members.len();
        let mut factor = self.correlation.clone();
        factor.fill_diagonal(1.0 + 1e-6);
        cholesky(&mut factor, 1e-7);
        let mut draws = Matrix::zeros(count, PATHS);
        stream.normals(draws.as_mut_slice());
        let errors = factor.transpose() * draws;
        let total = |errors: &[f64], side: f64| {
            let change = |(member, error): (&Member, &f64)| match member.verdict {
                Verdict {
                    fails: true,
                    certainty,
                    ..
                } if side * error > certainty => -member.weight,
                Verdict {
                    fails: false,
                    certainty,
                    ..
                } if side * error < -certainty => member.weight,
                _ => 0.0,
            };
            (central + self.members.iter().zip(errors).map(change).sum::<f64>()).clamp(0.0, 1.0)
        };
        let mut totals: Vec<f64> = columns(&errors)
            .flat_map(|errors| [total(errors, 1.0), total(errors, -1.0)])
            .collect();
        totals.sort_by(f64::total_cmp);
        let tail = totals.len() / 40;
        let misjudged: f64 = self
            .members
            .iter()
            .map(|member| member.weight * member.doubt())
            .sum();
        let (lower, upper) = (totals[tail], totals[totals.len() - 1 - tail]);
        if central == 0.0 {
            return Spread {
                central,
                median: totals[PATHS],
                lower,
                upper,
            };
        }
        let least = (COMMON_ERROR * misjudged / central).ln_1p();
        let (down, up) = (
            (central / lower).ln().max(least),
            (upper / central).ln().max(least),
        );
        Spread {
            central,
            median: totals[PATHS],
            lower: central * (-down.max(LEAST_BALANCE * up)).exp(),
            upper: (central * up.max(LEAST_BALANCE * down.min(LARGEST_FALL)).exp()).min(1.0),
        }
    }

    /// The error of a member's prediction in the processes' own deviations, given the true outputs.
    pub(super) fn error(
        &self,
        surrogate: &Surrogate,
        member: usize,
        output: impl Fn(usize) -> f64,
    ) -> f64 {
        let (mut first, mut squares) = (0, 0.0);
        for ((callback, emulator), prediction) in surrogate.emulators.iter().zip(&self.predictions)
        {
            let start = surrogate.problem.callbacks()[*callback].outputs.start;
            for part in &emulator.parts {
                for &k in &part.outputs {
                    let (share, place) = (
                        self.shares[(member, first + k)],
                        k * prediction.count + member,
                    );
                    if share != 0.0 {
                        // A run without a value, and the process that foresees such runs, test nothing.
                        let value = Some(k)
                            .filter(|&k| k < emulator.count)
                            .map(|k| output(start + k));
                        let value = value.filter(|value| value.is_finite()).unwrap_or(f64::NAN);
                        let shifted = value - prediction.offset(&part.process, member);
                        let error = part.process.warp().apply(shifted) - prediction.means[place];
                        squares += (share * error / prediction.deviations[place]).powi(2);
                    }
                }
            }
            first += emulator.rows();
        }
        f64::sqrt(squares)
    }

    /// How much of the doubt each row of the predictions accounts for. They sum to 1.
    pub(super) fn relevance(&self) -> Vec<f64> {
        let masses: Vec<f64> = self
            .members
            .iter()
            .map(|member| member.weight * member.doubt())
            .collect();
        let total: f64 = masses.iter().sum();
        let of_row = |shares: &[f64]| {
            shares
                .iter()
                .zip(&masses)
                .map(|(share, mass)| share * share * mass / total)
                .sum()
        };
        columns(&self.shares).map(of_row).collect()
    }

    /// The members whose runs cut the variance most, each given that those before it are known.
    ///
    /// Half of the gain is that in the variance of `pf`, to first order. The other half is that in
    /// each member's own variance, which counts errors that cancel in `pf` only if the kernel is right.
    pub(super) fn best_runs(&self, count: usize) -> Vec<usize> {
        let density =
            |member: &Member| member.weight * normal::pdf(member.verdict.certainty.min(40.0));
        let mut masses: Vec<f64> = self.members.iter().map(density).collect();
        let total: f64 = masses.iter().sum();
        masses.iter_mut().for_each(|mass| *mass /= total);
        let mut left = self.correlation.clone();
        let noise: Vec<f64> = left
            .diagonal()
            .iter()
            .map(|signal| (1.0 - signal).max(1e-6))
            .collect();
        let learn = |left: &mut Matrix, run: usize| {
            let column: Vec<f64> = left.column(run).iter().copied().collect();
            let variance = column[run].max(0.0) + noise[run];
            for (target, factor) in left
                .as_mut_slice()
                .chunks_exact_mut(column.len())
                .zip(&column)
            {
                add_multiple(target, -factor / variance, &column);
            }
        };
        let (mut open, known): (Vec<usize>, Vec<usize>) =
            (0..masses.len()).partition(|&i| self.members[i].weight > 0.0);
        known.into_iter().for_each(|run| learn(&mut left, run));
        let (mut chosen, mut weighted) = (Vec::new(), masses.clone());
        while chosen.len() < count && !open.is_empty() {
            let mut gain = |&run: &usize| {
                let column = &left.as_slice()[run * masses.len()..][..masses.len()];
                weighted
                    .iter_mut()
                    .zip(column)
                    .zip(&masses)
                    .for_each(|((w, c), mass)| *w = c * mass);
                let whole: f64 = inner(column, &masses);
                (whole * whole + inner(&weighted, column)) / (column[run].max(0.0) + noise[run])
            };
            let gains: Vec<f64> = open.iter().map(&mut gain).collect();
            let best = (0..open.len())
                .max_by(|&a, &b| gains[a].total_cmp(&gains[b]))
                .unwrap_or(0);
            chosen.push(open.swap_remove(best));
            learn(&mut left, chosen[chosen.len() - 1]);
        }
        chosen
    }
}

/// The margin's gradient by the errors, taken where they are just large enough to turn the verdict:
/// the output that casts doubt need not be the one that governs at the means.
fn shares(
    surrogate: &Surrogate,
    members: &[Member],
    x: &[f64],
    predictions: &[Prediction],
) -> Matrix {
    let (problem, count) = (&surrogate.problem, members.len());
    let turning = |row: usize, i: usize| {
        let verdict = members[i].verdict;
        (verdict.certainty.min(4.0) + 0.01) * sign(verdict.pattern, row)
    };
    let turned = surrogate.outputs(predictions, turning);
    let beyond = surrogate.outputs(predictions, |row, i| turning(row, i) + 0.1);
    let rows = surrogate
        .emulators
        .iter()
        .map(|(_, emulator)| emulator.rows())
        .sum();
    let mut shares = Matrix::zeros(count, rows);
    let points = surrogate.points(x);
    for i in 0..count {
        let gradient = problem.output_gradient(points, &turned, i);
        let (mut first, mut voids) = (0, Vec::new());
        for ((callback, emulator), prediction) in surrogate.emulators.iter().zip(predictions) {
            for (output, row) in problem.callbacks()[*callback].outputs.clone().enumerate() {
                let share = gradient[row] * (beyond[row * count + i] - turned[row * count + i]);
                shares[(i, first + output)] = if share.is_finite() { share } else { 0.0 };
            }
            let void = emulator.count * count + i;
            if let (Some(mean), Some(deviation)) =
                (prediction.means.get(void), prediction.deviations.get(void))
                && mean.abs()
                    < (members[i].verdict.certainty + 0.6) * surrogate.inflation * deviation
            {
                voids.push(first + emulator.count);
            }
            first += emulator.rows();
        }
        let mut own = shares.row_mut(i);
        if !voids.is_empty() {
            own.fill(0.0);
            voids.into_iter().for_each(|row| own[row] = -1.0);
        } else if !own.norm().is_normal() {
            // A step has no gradient, so any output may be the cause.
            own.fill(1.0);
        }
        own.normalize_mut();
    }
    shares
}

/// Outputs err independently, each with the correlations of its process.
fn correlation(surrogate: &Surrogate, x: &[f64], shares: &Matrix) -> Matrix {
    let count = shares.nrows();
    let (mut sum, mut first) = (Matrix::zeros(count, count), 0);
    for (_, emulator) in &surrogate.emulators {
        let inputs = emulator.reduced(surrogate.points(x));
        for part in &emulator.parts {
            let rows: Vec<usize> = part.outputs.iter().map(|output| first + output).collect();
            let mut own = shares.select_columns(&rows);
            if own.amax() == 0.0 {
                continue;
            }
            let covariance = part.process.covariance(&inputs);
            for (i, mut row) in own.row_iter_mut().enumerate() {
                row /= (covariance[(i, i)].max(0.0) + part.process.noise()).sqrt();
            }
            sum += (&own * own.transpose()).component_mul(&covariance);
        }
        first += emulator.rows();
    }
    sum
}
