//! One short subset simulation: failures from all regions in proportion, and a rough `pf`, at a
//! cost that does not grow with the number of regions.

use super::super::budgeted::BudgetedEvaluator;
use super::tuning::{ACCEPTANCE, CHAIN, MOST_LEVELS};
use crate::error::Result;
use crate::random::Sample;
use crate::random::sample::{add_multiple, stretch};

pub(super) struct Descent {
    pub(super) pf: f64,
    /// They follow the standard density, but many share an ancestor.
    pub(super) failures: Sample,
}

/// One state of each chain.
#[derive(Clone)]
struct States {
    points: Sample,
    /// 0 for a failure, infinity for another point without a margin, or else the margin.
    scores: Vec<f64>,
}

impl States {
    fn new(budgeted: &mut BudgetedEvaluator, points: Sample) -> Result<Self> {
        let failures = budgeted.failures(&points)?;
        let score = |&g: &f64| if g.is_nan() { f64::INFINITY } else { g };
        let mut scores: Vec<f64> = budgeted.margins.iter().map(score).collect();
        failures.into_iter().for_each(|i| scores[i] = 0.0);
        Ok(Self { points, scores })
    }
}

/// `None` if the margin levels off before it fails.
pub(super) fn descend(budgeted: &mut BudgetedEvaluator, chains: usize) -> Result<Option<Descent>> {
    let (dimension, mut stream) = (budgeted.evaluator.dimension(), budgeted.stream());
    let mut population = Vec::with_capacity(CHAIN);
    for _ in 0..CHAIN {
        let mut points = Sample::default();
        points.draw(&mut stream, dimension, chains);
        population.push(States::new(budgeted, points)?);
    }
    let (mut pf, mut threshold, mut step) = (1.0, f64::INFINITY, 0.7_f64);
    for _ in 0..MOST_LEVELS {
        let Some(next) = lower(&population, threshold) else {
            return Ok(None);
        };
        threshold = next;
        let (share, seeds) = seeds(&population, threshold, dimension);
        pf *= share;
        population = vec![seeds];
        for _ in 1..CHAIN {
            let last = &population[population.len() - 1];
            let mut points = Sample::default();
            points.draw(&mut stream, dimension, chains);
            stretch(&mut points.u, step, 0.0);
            add_multiple(&mut points.u, (1.0 - step * step).sqrt(), &last.points.u);
            let mut next = States::new(budgeted, points)?;
            let rejected: Vec<usize> = (0..chains)
                .filter(|&i| next.scores[i] > threshold)
                .collect();
            let rows = (next.points.u.chunks_exact_mut(chains)).chain([&mut next.scores[..]]);
            for (new, old) in rows.zip(last.points.axes().chain([&last.scores[..]])) {
                rejected.iter().for_each(|&i| new[i] = old[i]);
            }
            let rate = 1.0 - rejected.len() as f64 / chains as f64;
            step = (step * (rate - ACCEPTANCE).exp()).min(1.0);
            population.push(next);
        }
        if threshold == 0.0 {
            let apart = [CHAIN / 2 - 1, CHAIN - 1].map(|i| population[i].points.clone());
            let failures = Sample::join(&apart, dimension);
            return Ok(Some(Descent { pf, failures }));
        }
    }
    Ok(None)
}

/// The next threshold. It is strictly lower, so that a margin that counts is descended too.
fn lower(population: &[States], threshold: f64) -> Option<f64> {
    let all = population.iter().flat_map(|states| &states.scores);
    let mut scores: Vec<f64> = all.copied().collect();
    scores.sort_unstable_by(f64::total_cmp);
    let highest = scores[scores.len() - 1].min(threshold);
    let kept = &scores[..scores.len() / CHAIN];
    let below = kept.partition_point(|&score| score < highest);
    // So few seeds would stand for the regions by chance alone.
    (16 * below >= kept.len()).then(|| kept[below - 1])
}

/// The share of the states within the threshold, and evenly spaced ones of them for the chains.
fn seeds(population: &[States], threshold: f64, dimension: usize) -> (f64, States) {
    let chains = population[0].scores.len();
    let within: Vec<(usize, usize)> = (0..chains)
        .flat_map(|chain| (0..CHAIN).map(move |state| (state, chain)))
        .filter(|&(state, chain)| population[state].scores[chain] <= threshold)
        .collect();
    let chosen: Vec<_> = (0..chains)
        .map(|i| within[i * within.len() / chains])
        .collect();
    let mut u = Vec::with_capacity(dimension * chains);
    for row in (0..dimension).map(|axis| axis * chains) {
        u.extend((chosen.iter()).map(|&(state, chain)| population[state].points.u[row + chain]));
    }
    let scores = (chosen.iter()).map(|&(state, chain)| population[state].scores[chain]);
    let states = States {
        points: Sample { u, count: chains },
        scores: scores.collect(),
    };
    (within.len() as f64 / (CHAIN * chains) as f64, states)
}
