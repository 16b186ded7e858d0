//! The items of evidence, and their likelihood.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::dependence::FARTHEST;
use crate::distribution::Distribution;
use crate::error::{Result, refuse};
use crate::math::normal;
use crate::model::{Cost, Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::Sample;

/// What was seen of a quantity.
#[derive(Clone)]
pub(crate) enum Outcome {
    /// With a normal error, whose deviation is `error`, or that share of the true value.
    Measured {
        value: f64,
        error: f64,
        is_relative: bool,
    },
    /// The CDF of `detection` is the probability of detection.
    Inspected {
        detection: Distribution,
        found: bool,
    },
    /// It was above zero.
    Held,
}

impl Outcome {
    /// How many deviations of the error a measured value lies above `quantity`, and that deviation.
    pub(super) fn error_at(&self, quantity: f64) -> Option<(f64, f64)> {
        let &Self::Measured {
            value,
            error,
            is_relative,
        } = self
        else {
            return None;
        };
        let std = error * if is_relative { quantity.abs() } else { 1.0 };
        Some(((value - quantity) / std, std))
    }

    /// Minus infinity where the quantity has no value.
    pub(super) fn log_likelihood(&self, quantity: f64) -> f64 {
        let log = match self {
            Self::Measured { .. } => {
                (self.error_at(quantity)).map_or(f64::NAN, |(z, std)| normal::log_pdf(z) - std.ln())
            }
            Self::Inspected { detection, found } if *found => detection.logcdf(quantity),
            Self::Inspected { detection, .. } => detection.logsf(quantity),
            Self::Held if quantity > 0.0 => 0.0,
            Self::Held => f64::NEG_INFINITY,
        };
        if log.is_nan() { f64::NEG_INFINITY } else { log }
    }
}

#[derive(Clone)]
pub(crate) struct Item {
    /// The number of the problem whose margin is the quantity. Items may share one.
    pub(crate) quantity: usize,
    pub(crate) outcome: Outcome,
    /// That problem has its time parameter at this value already.
    pub(crate) time: Option<f64>,
    /// What messages call it.
    pub(crate) label: String,
}

impl Item {
    pub(crate) fn is_measurement(&self) -> bool {
        matches!(self.outcome, Outcome::Measured { .. })
    }
}

/// Items whose errors are independent. Copies share their problems and their count of evaluations.
#[derive(Clone)]
pub(crate) struct Evidence {
    quantities: Arc<[Problem]>,
    items: Vec<Item>,
    dimension: usize,
    evaluations: Arc<AtomicU64>,
}

impl Evidence {
    /// All the `quantities` have the variables of `problem`.
    pub(crate) fn new(problem: &Problem, quantities: &[Problem], items: Vec<Item>) -> Result<Self> {
        let differs = |other: &Problem| other.variable_names() != problem.variable_names();
        if quantities.iter().any(differs) || items.iter().any(|i| i.quantity >= quantities.len()) {
            refuse!("the evidence must be about the problem's variables");
        }
        let quantities = quantities.iter().map(Problem::with_all_axes);
        Ok(Self {
            quantities: quantities.collect::<Result<_>>()?,
            items,
            dimension: problem.own_count(),
            evaluations: Arc::default(),
        })
    }

    pub(crate) fn items(&self) -> &[Item] {
        &self.items
    }

    /// The number of axes of the complete standard space.
    pub(crate) fn dimension(&self) -> usize {
        self.dimension
    }

    /// The items for which `keeps(number, item)` holds.
    pub(crate) fn subset(&self, keeps: impl Fn(usize, &Item) -> bool) -> Self {
        let kept = (self.items.iter().enumerate()).filter(|&(number, item)| keeps(number, item));
        Self {
            quantities: Arc::clone(&self.quantities),
            items: kept.map(|(_, item)| item.clone()).collect(),
            dimension: self.dimension,
            evaluations: Arc::clone(&self.evaluations),
        }
    }

    /// The variables that an item reads, with their ancestors, and a field's terms for its points.
    pub(crate) fn reads(&self, item: &Item) -> Vec<usize> {
        self.quantities[item.quantity].variables_read()
    }

    /// The axes that the likelihood may depend on, in rising order.
    pub(super) fn axes(&self) -> Vec<usize> {
        let mut axes: Vec<usize> = self.items.iter().flat_map(|i| self.reads(i)).collect();
        let coupled = (self.quantities.first()).map_or(Vec::new(), Problem::coupled_variables);
        if coupled.iter().any(|variable| axes.contains(variable)) {
            axes.extend(coupled);
        }
        axes.sort_unstable();
        axes.dedup();
        axes
    }

    /// Whether worker threads may evaluate it.
    pub(crate) fn is_concurrent(&self) -> bool {
        self.quantities.iter().all(Problem::is_concurrent)
    }

    pub(super) fn cost(&self) -> Cost {
        (self.quantities.iter().map(Problem::cost).max()).unwrap_or(Cost::Cheap)
    }

    /// At how many points it has been evaluated, by all its copies and subsets.
    pub(crate) fn evaluations(&self) -> u64 {
        self.evaluations.load(Relaxed)
    }

    /// The margin of a problem in the complete space, which is counted with the evaluations.
    pub(super) fn margins(
        &self,
        problem: &Problem,
        sample: &Sample,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        self.evaluations.fetch_add(sample.count as u64, Relaxed);
        evaluate(problem, &within_reach(sample), sample.count, monitor)
    }

    /// A row for each item, with its quantity at the points.
    pub(super) fn values(&self, sample: &Sample, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(self.items.len());
        if self.items.is_empty() {
            return Ok(rows);
        }
        self.evaluations.fetch_add(sample.count as u64, Relaxed);
        let (u, mut first) = (within_reach(sample), vec![None; self.quantities.len()]);
        for (number, item) in self.items.iter().enumerate() {
            rows.push(match *first[item.quantity].get_or_insert(number) {
                known if known < number => rows[known].clone(),
                _ => evaluate(&self.quantities[item.quantity], &u, sample.count, monitor)?,
            });
        }
        Ok(rows)
    }

    /// A row for each item. It is minus infinity where a point is invalid or has no such quantity.
    pub(crate) fn log_likelihoods(
        &self,
        sample: &Sample,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<f64>>> {
        let mut rows = self.values(sample, monitor)?;
        for (row, item) in rows.iter_mut().zip(&self.items) {
            (row.iter_mut()).for_each(|value| *value = item.outcome.log_likelihood(*value));
        }
        Ok(rows)
    }

    /// That of all the items together.
    pub(crate) fn log_likelihood(&self, sample: &Sample, monitor: &Monitor) -> Result<Vec<f64>> {
        let mut sums = vec![0.0; sample.count];
        for row in self.log_likelihoods(sample, monitor)? {
            sums.iter_mut().zip(row).for_each(|(sum, log)| *sum += log);
        }
        Ok(sums)
    }

    /// For measurements alone, a row for each with its misfit in deviations. A relative error is
    /// taken of the measured value here, so that the misfit grows without bound.
    pub(super) fn residuals(&self, sample: &Sample, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let mut rows = self.values(sample, monitor)?;
        for (row, item) in rows.iter_mut().zip(&self.items) {
            if let Outcome::Measured { value, .. } = item.outcome
                && let Some((_, std)) = item.outcome.error_at(value)
            {
                row.iter_mut().for_each(|x| *x = (*x - value) / std);
            }
        }
        Ok(rows)
    }
}

fn within_reach(sample: &Sample) -> Vec<f64> {
    (sample.u.iter().map(|u| u.clamp(-FARTHEST, FARTHEST))).collect()
}

fn evaluate(problem: &Problem, u: &[f64], count: usize, monitor: &Monitor) -> Result<Vec<f64>> {
    let mut values = vec![0.0; count];
    Evaluator::new(problem, problem.space(), monitor).values(u, &mut values)?;
    Ok(values)
}
