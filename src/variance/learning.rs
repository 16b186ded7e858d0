//! A surrogate of a slow model over the whole range of its inputs, and what its error does to indices.

use std::f64::consts::FRAC_PI_2;

use super::{Indices, Request};
use crate::distribution::Distribution;
use crate::error::{Result, refuse};
use crate::model::Problem;
use crate::random::{Purpose, Stream};
use crate::surrogate::{GlobalSurrogate, MOST_VARIABLES, default_budget};

/// Each round adds this share to the runs, and at least so many. They first test the surrogate.
const GROWTH: f64 = 0.35;
const FEWEST_TESTS: usize = 10;
/// Learning ends at this error, in standard deviations, which moves no index by more than as much.
const ENOUGH: f64 = 0.01;
/// The training points are a replicate that no estimate reaches.
const TRAINING: u64 = 1 << 30;

pub(super) struct Learned {
    pub(super) problem: Problem,
    runs: usize,
    /// The last round's errors, before the surrogate was fitted to it.
    errors: Vec<f64>,
}

/// Runs the callbacks with these numbers, which have so many random inputs in all.
pub(super) fn learn(request: &Request, callbacks: &[usize], inputs: usize) -> Result<Learned> {
    let Request {
        inside,
        quantity,
        monitor,
        ..
    } = *request;
    let (problem, variables) = (&inside.problem, inside.variables());
    if inputs > MOST_VARIABLES {
        refuse!(
            "a surrogate takes at most {MOST_VARIABLES} variables, and there are {inputs}; give samples instead of max_evaluations to run the model itself"
        );
    }
    let budget = request.max_evaluations.unwrap_or(default_budget(inputs));
    let budget = budget.min(GlobalSurrogate::MOST_RUNS as u64) as usize;
    // A linear trend must be fixed, and then tested.
    let least = inputs + 2 + FEWEST_TESTS;
    if budget < least {
        refuse!(
            "max_evaluations leaves {budget} runs, and these indices need at least {least}; raise it"
        );
    }
    let (mut surrogate, wanted) = (
        GlobalSurrogate::new(problem, callbacks),
        quantity.outputs(problem),
    );
    let mut seen: Vec<f64> = Vec::new();
    let mut run = |x: &[f64], seen: &mut Vec<f64>| {
        let points = problem.points(x);
        let outputs = problem.call(&quantity.needs, points)?;
        seen.extend(request.finite(problem, x, quantity.combine(problem, points, &outputs))?);
        monitor.count_runs(seen.len() as u64, budget as u64);
        surrogate.add(points, &outputs);
        surrogate.fit(&wanted)
    };

    let mut stream = Stream::new(request.seed, Purpose::GlobalDesign.path(0, 0));
    let u = GlobalSurrogate::design(&mut stream, variables, inputs, budget - FEWEST_TESTS);
    let design = request.made_valid(inside.transform(&u, true), 2 * TRAINING + 1)?;
    let mut fitted = run(&design, &mut seen)?;
    // The rest follow the variables' own distribution, under which the error is to be measured.
    let (first, length) = (seen.len(), GlobalSurrogate::MOST_RUNS);
    let sequence = request.points(TRAINING, 0, length)?;
    let mut was_enough = false;
    loop {
        let (known, left) = (seen.len(), budget - seen.len());
        let size = ((GROWTH * known as f64) as usize).max(FEWEST_TESTS);
        let size = size.next_multiple_of(request.batch);
        let size = if left < 2 * size { left } else { size };
        let rows = sequence.chunks_exact(length);
        let x: Vec<f64> = rows
            .flat_map(|row| &row[known - first..][..size])
            .copied()
            .collect();
        let expected = quantity.values(&fitted, &x)?;
        fitted = run(&x, &mut seen)?;
        let errors = expected.iter().zip(&seen[known..]).map(|(a, b)| a - b);
        let learned = Learned {
            problem: fitted.clone(),
            runs: seen.len(),
            errors: errors.collect(),
        };
        let typical = &seen[first..];
        let mean = typical.iter().sum::<f64>() / typical.len() as f64;
        let variance =
            typical.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / typical.len() as f64;
        // Twice in a row, since a few tests can miss a corner of the range.
        let is_enough = learned.error() < ENOUGH * variance.sqrt();
        if size == left || (is_enough && was_enough) {
            return Ok(learned);
        }
        was_enough = is_enough;
    }
}

impl Learned {
    /// The root-mean-square error.
    fn error(&self) -> f64 {
        (self.errors.iter().map(|e| e * e).sum::<f64>() / self.errors.len() as f64).sqrt()
    }

    /// An index is the squared sine of the angle between the centred quantity and a fixed subspace
    /// of functions. An error of ε deviations turns the quantity by at most asin ε, and so that angle.
    pub(super) fn widen(&self, indices: &mut Indices, groups: &[usize]) -> Result<()> {
        let (error, tests) = (self.error() / indices.std, self.errors.len() as f64);
        // The upper 95% limit of a deviation that is known from so many values.
        let ratio =
            Distribution::named("gamma", &[("shape", 0.5 * tests), ("scale", 2.0 / tests)])?;
        let bound = error / ratio.ppf(0.05).sqrt();
        let turn = if bound < 1.0 { bound.asin() } else { FRAC_PI_2 };
        let turned = |index: f64, by: f64| {
            (index.sqrt().asin() + by)
                .clamp(0.0, FRAC_PI_2)
                .sin()
                .powi(2)
        };
        for &group in groups {
            for share in &mut indices.shares[group] {
                share.interval = (
                    turned(share.interval.0, -turn),
                    turned(share.interval.1, turn),
                );
            }
        }
        (indices.evaluations, indices.surrogate_error) = (self.runs as u64, Some(error));
        Ok(())
    }
}
