//! One problem at many values of its parameters, on all cores.

mod case;
mod messages;

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::error::{Error, Result, refuse};
use crate::index::{Search, SormFormula};
use crate::model::Problem;
use crate::monitor::{Monitor, Progress, stop_if};
use crate::sampling::{Sampler, SamplingOptions, driver};
use case::{Row, Solver};
use messages::Messages;

/// The analysis that a [`sweep`] makes of each case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SweepMethod {
    /// [`form`](crate::form).
    #[default]
    Form,
    /// [`hasofer_lind`](crate::hasofer_lind); adds the columns `skew` and `pf_third_moment`.
    HasoferLind,
    /// [`sorm`](crate::sorm); adds the column `beta_form`.
    Sorm(Option<SormFormula>),
    /// [`analyze`](crate::analyze), with `samples` as its budget; adds the columns of a sampler.
    Analyze,
    /// A sampler; adds the columns `cov`, `lower` and `upper`.
    Sampling(Sampler),
}

impl SweepMethod {
    fn extra_columns(self) -> &'static [&'static str] {
        match self {
            Self::Form => &[],
            Self::HasoferLind => &["skew", "pf_third_moment"],
            Self::Sorm(_) => &["beta_form"],
            Self::Analyze | Self::Sampling(_) => &["cov", "lower", "upper"],
        }
    }

    fn is_random(self) -> bool {
        matches!(self, Self::Analyze | Self::Sampling(_))
    }
}

/// Settings of [`sweep`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The analysis of each case.
    pub method: SweepMethod,
    /// The search of the index methods.
    pub search: Search,
    /// Whether to keep each case's nearest design point.
    pub design_points: bool,
    /// The threads and the progress of the whole sweep, and the settings of a sampler.
    /// All cases get the same seed, and so the same random numbers.
    pub sampling: SamplingOptions,
}

/// The result of [`sweep`]. Each column has an entry for each case, NaN where there is no answer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sweep {
    /// The reliability index.
    pub beta: Vec<f64>,
    /// The probability of failure.
    pub pf: Vec<f64>,
    /// Whether the case has an answer that meets its target.
    pub converged: Vec<bool>,
    /// The method's own columns, by name.
    pub extra: Vec<(&'static str, Vec<f64>)>,
    /// If asked for, a column for each variable.
    pub design_point: Vec<Vec<f64>>,
    /// Likewise, the direction cosines.
    pub alpha: Vec<Vec<f64>>,
    /// The seed of a method that samples.
    pub seed: Option<u64>,
    /// The points evaluated for the cases that have an answer.
    pub evaluations: u64,
    pub(crate) messages: Messages,
}

impl Sweep {
    /// Why a case has no answer, or else its warnings. In large sweeps the texts are shortened.
    pub fn message(&self, case: usize) -> &str {
        self.messages.of(case)
    }

    fn push(&mut self, row: Row) {
        self.beta.push(row.beta);
        self.pf.push(row.pf);
        self.converged.push(row.converged);
        self.evaluations += row.evaluations;
        self.extra
            .iter_mut()
            .zip(row.extra)
            .for_each(|((_, column), value)| column.push(value));
        let nearest = row.nearest.as_ref();
        for (variable, points) in self.design_point.iter_mut().enumerate() {
            points.push(nearest.map_or(f64::NAN, |nearest| nearest.point[variable]));
            self.alpha[variable].push(nearest.map_or(f64::NAN, |nearest| nearest.alpha[variable]));
        }
        self.messages.push(&row.remarks);
    }
}

/// Analyses the problem once for each row of `cases`, which holds a column for each parameter
/// that varies. A case's result depends on its own values alone, and one that fails is flagged.
///
/// ```
/// use fractile::{Distribution, Problem, SweepOptions};
///
/// let load = Distribution::normal(10.0, 2.0)?;
/// let problem = Problem::builder().parameter("r", 1.0).variable("S", load).limit_state("r - S");
/// let sweep = fractile::sweep(&problem.build()?, &[("r", &[14.0, 16.0])], &SweepOptions::default())?;
/// assert_eq!(sweep.beta, [2.0, 3.0]);
/// # Ok::<(), fractile::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`] for an unknown parameter, columns of unequal length, or a wrong option.
pub fn sweep(problem: &Problem, cases: &[(&str, &[f64])], options: &SweepOptions) -> Result<Sweep> {
    sweep_unless(problem, cases, options, None, |_| false)
}

/// As [`sweep`], but an error of a callback for which `is_fatal` holds ends it.
/// If the cases are part of a larger sweep, `whole` is its size, and the messages are as in it.
pub(crate) fn sweep_unless(
    problem: &Problem,
    cases: &[(&str, &[f64])],
    options: &SweepOptions,
    whole: Option<usize>,
    is_fatal: fn(&Error) -> bool,
) -> Result<Sweep> {
    let count = cases.first().map_or(0, |(_, values)| values.len());
    let mut varied = Vec::new();
    for (name, values) in cases {
        let number = problem.parameter_number(name)?;
        if values.len() != count || varied.contains(&number) {
            refuse!("'{name}' must be given once, with {count} values like the first parameter");
        }
        varied.push(number);
    }
    let settings = options.sampling.settings(problem)?;
    let monitor = Arc::new(Monitor::new(options.sampling.progress.as_ref()));
    let outer = Arc::clone(&monitor);
    let relay = move |_, _| stop_if(outer.check().is_err());
    // A few long cases would leave cores idle, so those share the threads within each case.
    let (threads, within_case) = match count < settings.threads {
        true => (1, settings.threads),
        false => (settings.threads, 1),
    };
    let sampling = SamplingOptions {
        seed: Some(settings.seed),
        threads: Some(within_case),
        progress: Some(Progress::new(relay)),
        ..options.sampling.clone()
    };

    let method = options.method;
    let columns = |number: usize| (0..number).map(|_| Vec::with_capacity(count));
    let variables = if options.design_points {
        problem.variable_names().len()
    } else {
        0
    };
    let mut result = Sweep {
        beta: Vec::with_capacity(count),
        pf: Vec::with_capacity(count),
        extra: method
            .extra_columns()
            .iter()
            .copied()
            .zip(columns(usize::MAX))
            .collect(),
        design_point: columns(variables).collect(),
        alpha: columns(variables).collect(),
        seed: method.is_random().then_some(settings.seed),
        messages: Messages::new(count, whole.unwrap_or(count)),
        ..Sweep::default()
    };
    let size = if method.is_random() {
        1
    } else {
        (count / (16 * settings.threads)).clamp(1, 512)
    };
    let new_worker = || {
        let mut solver = Solver::new(problem.clone(), &varied, options, &sampling, &monitor);
        let (monitor, mut values) = (&monitor, Vec::new());
        move |batch: u64| {
            let first = batch as usize * size;
            let mut rows = Vec::with_capacity(size);
            for case in first..count.min(first + size) {
                values.clear();
                values.extend(cases.iter().map(|(_, column)| column[case]));
                rows.push(match solver.solve(&values, whole.unwrap_or(count)) {
                    Ok(row) => row,
                    Err(error) if matches!(error, Error::Interrupted) || is_fatal(&error) => {
                        return Err(error);
                    }
                    Err(error) => monitor.check().map(|()| Row::failed(&error))?,
                });
            }
            Ok(rows)
        }
    };
    monitor.advance(0, count as u64);
    let batches = 0..count.div_ceil(size) as u64;
    driver::run(batches, threads, &monitor, new_worker, |rows| {
        rows.into_iter().for_each(|row| result.push(row));
        monitor.advance(result.beta.len() as u64, count as u64);
        ControlFlow::Continue(())
    })?;
    Ok(result)
}
