//! A weighted sample over the failure regions of a surrogate, with its verdict on each point.

use super::margin::{Surrogate, Verdict};
use crate::error::Result;
use crate::math::normal;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;

/// No run is made farther out along an axis than this: all beyond holds under 1e-17.
const FARTHEST: f64 = 8.5;
/// The outputs of so many points are held at once.
const CHUNK: usize = 1024;

/// A point of the population.
#[derive(Clone, Debug)]
pub(super) struct Member {
    /// The values of all variables.
    pub(super) x: Vec<f64>,
    /// The probability that it stands for.
    pub(super) weight: f64,
    pub(super) verdict: Verdict,
}

impl Member {
    /// The probability that its verdict is wrong.
    pub(super) fn doubt(&self) -> f64 {
        normal::sf(self.verdict.certainty)
    }

    pub(super) fn failure_probability(&self) -> f64 {
        if self.verdict.fails {
            1.0 - self.doubt()
        } else {
            self.doubt()
        }
    }
}

/// The valid ones among points of standard space, given axis by axis, each with its number.
pub(super) fn valid_points(
    problem: &Problem,
    monitor: &Monitor,
    u: &[f64],
) -> Result<Vec<(usize, Vec<f64>)>> {
    let variables = problem.variable_names().len();
    let count = u.len() / problem.own_count();
    let u: Vec<f64> = u.iter().map(|u| u.clamp(-FARTHEST, FARTHEST)).collect();
    let (mut x, mut holds) = (vec![0.0; variables * count], vec![1.0; count]);
    problem.space().fill_all(&u, count, &mut x, false);
    if let Some(condition) = problem.condition() {
        Evaluator::new(problem, problem.space(), monitor)
            .at_variables(condition, &x, &mut holds)?;
    }
    // No model is run where a conditional variable has no value.
    for (place, _) in x.iter().enumerate().filter(|(_, x)| x.is_nan()) {
        holds[place % count] = 0.0;
    }
    let point = |i: usize| {
        (
            i,
            (0..variables)
                .map(|variable| x[variable * count + i])
                .collect(),
        )
    };
    Ok((0..count)
        .filter(|&i| holds[i].abs() > 0.0)
        .map(point)
        .collect())
}

/// Points one variable after the other, as callbacks take them.
pub(super) fn by_variable<'a>(points: impl Iterator<Item = &'a Vec<f64>> + Clone) -> Vec<f64> {
    let variables = points.clone().next().map_or(0, Vec::len);
    (0..variables)
        .flat_map(|variable| points.clone().map(move |x| x[variable]))
        .collect()
}

/// Gives each point, which comes with its weight, the surrogate's verdict.
pub(super) fn judged(surrogate: &Surrogate, points: Vec<(f64, Vec<f64>)>) -> Vec<Member> {
    let verdicts = points.chunks(CHUNK).flat_map(|chunk| {
        surrogate.verdicts(surrogate.points(&by_variable(chunk.iter().map(|(_, x)| x))))
    });
    let verdicts: Vec<Verdict> = verdicts.collect();
    (points.into_iter().zip(verdicts))
        .map(|((weight, x), verdict)| Member { x, weight, verdict })
        .collect()
}

/// Picks `count` times among items in proportion to their sizes, evenly from a random offset
/// (systematic sampling). Returns each pick with the number of times it is expected to be picked.
pub(super) fn systematic(sizes: &[f64], count: usize, offset: f64) -> Vec<(usize, f64)> {
    let stride = sizes.iter().sum::<f64>() / count as f64;
    let (mut picks, mut reached) = (Vec::with_capacity(count), 0.0);
    for (item, size) in sizes.iter().enumerate() {
        reached += size;
        while picks.len() < count && (picks.len() as f64 + offset) * stride < reached {
            picks.push((item, size / stride));
        }
    }
    picks
}
