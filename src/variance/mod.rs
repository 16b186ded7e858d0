//! Sobol indices: the shares of a quantity's variance that independent groups of variables cause.

mod learning;
mod pick_freeze;

use crate::error::{Result, refuse};
use crate::model::inside::{Inside, Selection};
use crate::model::{Cost, Problem};
use crate::monitor::Monitor;
use crate::sampling::sobol_axis;
use pick_freeze::{Plan, REPLICATES};

/// The evaluations that are spent by default: on a formula or array code, which then takes well
/// under a second; on a function of floats; and on a surrogate, whose own error is the larger one.
const CHEAP_WORK: u64 = 4_000_000;
const COSTLY_WORK: u64 = 100_000;
const SURROGATE_WORK: u64 = 200_000;
/// With fewer points than this in each of the two samples, a surrogate does better.
const FEWEST_DIRECT: u64 = 1024;
/// By default there are at least this many, however many groups there are.
const FEWEST_SAMPLES: u64 = 512;

pub(crate) struct Request<'a> {
    pub(crate) inside: &'a Inside,
    /// The one value whose variance is shared out.
    pub(crate) quantity: &'a Selection,
    /// Each variable is in one, with all that it is not independent of.
    pub(crate) groups: &'a [Vec<usize>],
    pub(crate) samples: Option<u64>,
    pub(crate) max_evaluations: Option<u64>,
    pub(crate) batch: usize,
    pub(crate) seed: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) monitor: &'a Monitor,
}

/// An index with its 95% interval.
#[derive(Clone, Copy, Default)]
pub(crate) struct Share {
    pub(crate) value: f64,
    pub(crate) interval: (f64, f64),
}

pub(crate) struct Indices {
    /// The first-order and the total index of each group.
    pub(crate) shares: Vec<[Share; 2]>,
    pub(crate) mean: f64,
    pub(crate) std: f64,
    pub(crate) samples: u64,
    pub(crate) evaluations: u64,
    /// The surrogate's root-mean-square error at runs that it had not seen, over `std`.
    pub(crate) surrogate_error: Option<f64>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn sobol_indices(request: &Request) -> Result<Indices> {
    let (problem, needs) = (&request.inside.problem, &request.quantity.needs);
    let used = request.inside.variables_of(needs);
    let is_used = |group: &usize| {
        let mut members = request.groups[*group].iter();
        members.any(|variable| used.binary_search(variable).is_ok())
    };
    let groups: Vec<usize> = (0..request.groups.len()).filter(is_used).collect();
    let each = groups.len() as u64 + 2;
    let plan = |work: u64, limit: Option<u64>| {
        let wanted = (request.samples).unwrap_or((work / each).max(FEWEST_SAMPLES));
        let affordable = limit.map_or(u64::MAX, |limit| limit / each);
        Plan::new(request, &groups, wanted.min(affordable))
    };

    let mut callbacks = problem.callbacks_of(needs);
    let function = |number: &usize| &problem.callbacks()[*number].function;
    let cost = callbacks.iter().map(|k| function(k).cost()).max();
    let is_costly = cost >= Some(Cost::Costly);
    // What is native, or cheap beside a slow model, stays exact.
    callbacks.retain(|k| match is_costly {
        true => function(k).cost() >= Cost::Costly,
        false => !function(k).is_concurrent(),
    });
    let limit = request.max_evaluations;
    let is_direct = match limit {
        Some(limit) => limit / each >= request.samples.unwrap_or(FEWEST_DIRECT),
        None => cost != Some(Cost::Noisy) || request.samples.is_some(),
    };
    let mut indices = if is_direct || callbacks.is_empty() {
        if limit.is_some_and(|limit| limit / each < 2 * REPLICATES) {
            let least = 2 * REPLICATES * each;
            refuse!("max_evaluations must be {least} or more for these indices; leave it out");
        }
        plan(if is_costly { COSTLY_WORK } else { CHEAP_WORK }, limit).estimate(problem)?
    } else {
        let learned = learning::learn(request, &callbacks, used.len())?;
        let mut indices = plan(SURROGATE_WORK, None).estimate(&learned.problem)?;
        learned.widen(&mut indices, &groups)?;
        indices
    };
    indices.warn_if_rough();
    Ok(indices)
}

impl Indices {
    fn warn_if_rough(&mut self) {
        /// Wider intervals no longer rank variables of like importance.
        const WIDE: f64 = 0.2;
        let widths = self.shares.iter().flatten();
        let widest = widths.fold(0.0, |w: f64, s| w.max(s.interval.1 - s.interval.0));
        if widest > WIDE {
            let remedy = match self.surrogate_error {
                Some(error) => format!(
                    "the surrogate's error is {:.0}% of the standard deviation; raise max_evaluations",
                    100.0 * error
                ),
                None => "raise samples".into(),
            };
            (self.warnings).push(format!(
                "The indices are rough, with intervals up to {widest:.2} wide: {remedy}."
            ));
        }
    }
}

impl Request<'_> {
    /// Valid points from one scrambled Sobol sequence. `half` picks one of two sets of its axes.
    fn points(&self, replicate: u64, half: usize, count: usize) -> Result<Vec<f64>> {
        let variables = self.inside.variables();
        let mut u = vec![0.0; variables * count];
        for (axis, u) in u.chunks_exact_mut(count).enumerate() {
            sobol_axis(self.seed, replicate, half * variables + axis, u);
        }
        self.made_valid(
            self.inside.transform(&u, false),
            2 * replicate + half as u64,
        )
    }

    /// Replaces each invalid point by a random valid one, so that all have the conditional law.
    fn made_valid(&self, mut x: Vec<f64>, number: u64) -> Result<Vec<f64>> {
        let variables = self.inside.variables();
        let (count, kept) = (x.len() / variables, self.inside.admitted(&x, self.monitor)?);
        if kept.len() < count {
            let lost: Vec<usize> = (0..count)
                .filter(|i| kept.binary_search(i).is_err())
                .collect();
            let spare =
                (self.inside).draw(self.seed, &mut (number << 32), lost.len(), self.monitor)?;
            let spare = spare.chunks_exact(spare.len() / variables);
            for (row, spare) in x.chunks_exact_mut(count).zip(spare) {
                lost.iter()
                    .zip(spare)
                    .for_each(|(&i, &value)| row[i] = value);
            }
        }
        Ok(x)
    }

    /// Passes on values of the quantity at `x` that are all finite.
    fn finite(&self, problem: &Problem, x: &[f64], values: Vec<f64>) -> Result<Vec<f64>> {
        if let Some(i) = values.iter().position(|value| !value.is_finite()) {
            let point: Vec<f64> = x.iter().skip(i).step_by(values.len()).copied().collect();
            refuse!(
                "the quantity has no variance, since it is {} at {}; correct it, or exclude such points with valid",
                values[i],
                problem.describe(&point)
            );
        }
        self.monitor.check()?;
        Ok(values)
    }
}
