//! The intermediate thresholds: chosen by a pilot run, then descended by independent runs.

use super::population::{Level, Member, NARROW, Part, Population, WIDE};
use super::tuning::{CHAIN, COMMON, KEPT, KEPT_WIDE, SPREADS};
use crate::error::Result;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::Purpose;
use crate::sampling::replicates::Replicate;

/// The levels that lead from the whole space to the failure domain.
pub(crate) struct Thresholds {
    levels: Vec<Level>,
    /// The pilot's rough estimate; 0 if it met no failure.
    pub(crate) pf: f64,
    /// Failing points that follow the standard normal density.
    pub(crate) failures: Vec<Vec<f64>>,
    pub(crate) evaluations: u64,
}

/// How many chains to run side by side: enough for large blocks, but within 32 MB.
pub(crate) fn chain_count(problem: &Problem) -> usize {
    ((1 << 22) / CHAIN / problem.active().len()).clamp(64, problem.policy().most_chains)
}

impl Thresholds {
    pub(crate) fn build(problem: &Problem, seed: u64, monitor: &Monitor) -> Result<Self> {
        let most_levels = problem.policy().most_levels;
        let draw = |level, path| {
            let evaluator = Evaluator::new(problem, problem.space(), monitor);
            Population::draw(evaluator, level, chain_count(problem), seed, path)
        };
        let (mut evaluations, mut best) = (0, (0, 1.0));
        for (number, spread) in (0..).zip(SPREADS) {
            let path = Purpose::SubsetSpread.path(number, 0);
            let trial = draw(top_level(spread, 1.0), path)?;
            evaluations += trial.evaluator.evaluations;
            let failures = trial
                .members
                .iter()
                .filter(|member| member.score == 0.0)
                .count();
            if failures > best.0 {
                best = (failures, spread);
            }
            if failures as f64 >= COMMON * trial.members.len() as f64 {
                break;
            }
        }
        let spread = best.1;
        let mut level = top_level(spread, if spread > 1.0 { 0.5 } else { 0.0 });
        let mut pilot = draw(level, Purpose::SubsetPilot.path(0, 0))?;
        let (mut levels, mut pf, mut failures) = (vec![level], 0.0, Vec::new());
        // This pace brings the spread to 1 within the levels allowed.
        let least_shrink = spread.powf(2.0 / most_levels as f64);
        loop {
            lower_threshold(
                &mut level[NARROW],
                &pilot.members,
                levels.len() < most_levels,
            );
            shrink_spread(&mut level[WIDE], &pilot.members, least_shrink);
            balance(&mut level, &pilot);
            if !pilot.advance(&mut level, true)? {
                break;
            }
            levels.push(level);
            let is_done =
                |part: &Part| !part.is_used() || (part.threshold, part.spread) == (0.0, 1.0);
            if level.iter().all(is_done) {
                pf = unit_mass(&level, pilot.log_mass);
                let members = 0..pilot.members.len();
                failures = members
                    .step_by(3)
                    .map(|member| pilot.point(member))
                    .collect();
                break;
            }
        }
        Ok(Self {
            levels,
            pf,
            failures,
            evaluations: evaluations + pilot.evaluator.evaluations,
        })
    }

    /// The points that a run evaluates for each of its chains.
    pub(crate) fn cost(&self) -> u64 {
        (CHAIN + (CHAIN - 1) * self.levels.len().saturating_sub(2)) as u64
    }

    /// One independent and unbiased run. The pilot must have met a failure.
    pub(crate) fn descend(
        &self,
        evaluator: Evaluator,
        chains: usize,
        seed: u64,
        run: u64,
    ) -> Result<Replicate> {
        let (first, last) = (self.levels[0], self.levels.len() - 1);
        let path = Purpose::SubsetRun.path(run, 0);
        let mut population = Population::draw(evaluator, first, chains, seed, path)?;
        let mut replicate = Replicate {
            samples: self.cost() * chains as u64,
            ..Replicate::default()
        };
        for mut level in self.levels[1..last].iter().copied() {
            if !population.advance(&mut level, false)? {
                replicate.evaluations = population.evaluator.evaluations;
                return Ok(replicate);
            }
        }
        let weights = population.weights(&self.levels[last]);
        for (number, (member, [narrow, wide])) in
            population.members.iter().zip(&weights).enumerate()
        {
            if member.score == 0.0 {
                replicate.pf += narrow + wide;
                replicate.failures += 1;
                if member.is_undefined {
                    let first = || (0.0, population.point(number));
                    replicate.undefined.get_or_insert_with(first).0 += narrow + wide;
                }
            }
        }
        let unit = unit_mass(&self.levels[last], population.log_mass) / weights.len() as f64;
        replicate.pf *= unit;
        if let Some((share, _)) = &mut replicate.undefined {
            *share *= unit;
        }
        replicate.evaluations = population.evaluator.evaluations;
        Ok(replicate)
    }
}

fn top_level(spread: f64, wide_share: f64) -> Level {
    [(1.0, 1.0 - wide_share), (spread, wide_share)].map(|(spread, share)| Part {
        threshold: f64::INFINITY,
        spread,
        log_factor: share.ln(),
        step: 0.6,
    })
}

/// A mass in units of the last level's factors, where both parts are the failure domain.
fn unit_mass(last: &Level, log_mass: f64) -> f64 {
    1.0 / last
        .iter()
        .map(|part| (part.log_factor - log_mass).exp())
        .sum::<f64>()
}

/// Lowers the threshold strictly, so that ties can't stall it. On a plateau with nothing below,
/// or when it may not go on, the part drops out.
fn lower_threshold(part: &mut Part, members: &[Member], may_go_on: bool) {
    if part.threshold == 0.0 {
        return;
    }
    let own = members.iter().filter(|member| member.part == NARROW);
    let mut scores: Vec<f64> = own.map(|member| member.score).collect();
    scores.sort_unstable_by(f64::total_cmp);
    let below = scores.partition_point(|&score| score < part.threshold);
    if below > 0 && may_go_on {
        part.threshold = scores[((KEPT * scores.len() as f64) as usize).min(below - 1)];
    } else {
        part.log_factor = f64::NEG_INFINITY;
    }
}

/// The first step keeps the failures; the others shrink the spread as far as the weights allow.
fn shrink_spread(part: &mut Part, members: &[Member], least_shrink: f64) {
    if part.threshold > 0.0 {
        part.threshold = 0.0;
        return;
    }
    let own = members.iter().filter(|member| member.part == WIDE);
    let squares: Vec<f64> = own.map(|member| member.square).collect();
    let nearest = squares.iter().copied().fold(f64::INFINITY, f64::min);
    let is_gentle = |spread: f64| {
        let rate = 0.5 / part.spread.powi(2) - 0.5 / spread.powi(2);
        let weights = squares
            .iter()
            .map(|square| (rate * (square - nearest)).exp());
        let (sum, power) = weights.fold((0.0, 0.0), |(sum, power), w| (sum + w, power + w * w));
        sum * sum >= KEPT_WIDE * power * squares.len() as f64
    };
    let (mut low, mut high) = (1.0, (part.spread / least_shrink).max(1.0));
    if is_gentle(low) {
        high = low;
    }
    while high - low > 1e-3 {
        let middle = 0.5 * (low + high);
        *(if is_gentle(middle) {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    part.spread = high;
}

/// Scales each part to an integral of 1, and drops one that no member lies in.
fn balance(level: &mut Level, population: &Population) {
    let weights = population.weights(level);
    for (number, part) in level.iter_mut().enumerate() {
        let mean = weights.iter().map(|weight| weight[number]).sum::<f64>() / weights.len() as f64;
        part.log_factor = if mean > 0.0 {
            part.log_factor - mean.ln() - population.log_mass
        } else {
            f64::NEG_INFINITY
        };
    }
}
