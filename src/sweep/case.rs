//! One case of a sweep.

use super::{SweepMethod, SweepOptions};
use crate::analyze::{AnalyzeOptions, analyze};
use crate::error::{Error, Result};
use crate::index::{
    DesignPoint, IndexOptions, MultiStart, Order, Plan, add_third_moment, by_cases, second_order,
    summarize, summarize_checked,
};
use crate::math::normal;
use crate::model::{Evaluator, Problem, Scratch};
use crate::monitor::Monitor;
use crate::sampling::{Estimate, SamplingOptions};

pub(super) struct Row {
    pub(super) beta: f64,
    pub(super) pf: f64,
    pub(super) converged: bool,
    pub(super) extra: [f64; 3],
    pub(super) nearest: Option<DesignPoint>,
    pub(super) evaluations: u64,
    pub(super) remarks: Vec<String>,
}

impl Row {
    fn new(beta: f64, pf: f64, evaluations: u64, warnings: &[String]) -> Self {
        Self {
            beta,
            pf,
            converged: !pf.is_nan(),
            extra: [f64::NAN; 3],
            nearest: None,
            evaluations,
            remarks: warnings.to_vec(),
        }
    }

    pub(super) fn failed(error: &Error) -> Self {
        Self::new(f64::NAN, f64::NAN, 0, &[error.to_string()])
    }

    fn sampled(estimate: &Estimate) -> Self {
        let row = Self::new(
            estimate.beta,
            estimate.pf,
            estimate.evaluations,
            &estimate.warnings,
        );
        Self {
            converged: estimate.converged,
            extra: [estimate.cov, estimate.interval.0, estimate.interval.1],
            ..row
        }
    }
}

/// A certificate shows that a design point is the nearest, but not that its plane gives a fair pf.
/// About this many cases of a sweep get all the checks of a single call all the same, which adds a
/// few milliseconds.
const SPOT_CHECKS: usize = 64;

/// Whether a case is one of those. That depends on its values alone, and not on the cases' order.
fn is_spot_check(values: &[f64], cases: usize) -> bool {
    let mix = |hash: u64, value: &f64| {
        let product = (hash ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ (product >> 32)
    };
    let hash = [0.0].iter().fold(values.iter().fold(1, mix), mix);
    hash.is_multiple_of(cases.div_ceil(SPOT_CHECKS).max(1) as u64)
}

/// One thread's copy of the problem, and its working memory.
pub(super) struct Solver<'a> {
    problem: Problem,
    varied: &'a [usize],
    options: &'a SweepOptions,
    sampling: &'a SamplingOptions,
    monitor: &'a Monitor,
    /// Where searches begin. It is the same for all cases, so their order does not matter.
    start: Vec<f64>,
    scratch: Scratch,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        problem: Problem,
        varied: &'a [usize],
        options: &'a SweepOptions,
        sampling: &'a SamplingOptions,
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            start: common_start(&problem, options, monitor),
            problem,
            varied,
            options,
            sampling,
            monitor,
            scratch: Scratch::default(),
        }
    }

    pub(super) fn solve(&mut self, values: &[f64], cases: usize) -> Result<Row> {
        self.problem
            .set_parameters(self.varied, values, &mut self.scratch)?;
        match self.options.method {
            SweepMethod::Sampling(sampler) => {
                Ok(Row::sampled(&sampler.run(&self.problem, self.sampling)?))
            }
            SweepMethod::Analyze => {
                let options = AnalyzeOptions::from_sampling(self.sampling.clone());
                let analysis = analyze(&self.problem, &options)?;
                let nearest = analysis
                    .form
                    .and_then(|form| form.design_points.into_iter().next());
                Ok(Row {
                    nearest,
                    ..Row::sampled(&analysis.estimate)
                })
            }
            _ => self.index(is_spot_check(values, cases)),
        }
    }

    /// FORM or SORM, if there are discrete variables or mixtures to condition on.
    fn conditioned(&self) -> Result<Option<Row>> {
        let order = match self.options.method {
            SweepMethod::Form => Order::First,
            SweepMethod::Sorm(formula) => Order::Second(formula),
            _ => return Ok(None),
        };
        let options = IndexOptions {
            search: self.options.search,
            ..IndexOptions::default()
        };
        let found = by_cases(&self.problem, order, &options, self.monitor, &mut 0)?;
        Ok(found.map(|(index, second)| {
            let mut row = Row::new(index.beta, index.pf, index.evaluations, &index.warnings);
            if let Some(second) = second {
                (row.beta, row.pf, row.extra) = (second.beta, second.pf, [index.beta; 3]);
            }
            row.nearest =
                (index.design_points.into_iter().next()).filter(|_| self.options.design_points);
            row
        }))
    }

    fn index(&mut self, is_spot_check: bool) -> Result<Row> {
        if let Some(row) = self.conditioned()? {
            return Ok(row);
        }
        let (problem, options, monitor) = (&self.problem, self.options, self.monitor);
        let second_moment = (options.method == SweepMethod::HasoferLind)
            .then(|| problem.second_moment_space())
            .transpose()?;
        let space = second_moment.as_ref().unwrap_or(problem.space());
        let mut evaluator = Evaluator::new(problem, space, monitor);
        evaluator.scratch = std::mem::take(&mut self.scratch);
        let mut multistart = MultiStart::new(evaluator, Plan::new(problem, options.search))?;
        // SORM counts farther design points too, so it needs the search for them.
        let is_certified = !matches!(options.method, SweepMethod::Sorm(_))
            && multistart.certify_nearest(
                &self.start,
                options.design_points || second_moment.is_some(),
            )?;
        if !is_certified {
            multistart.run(None)?;
        }
        let is_checked = is_spot_check || !is_certified;
        let mut row = match options.method {
            SweepMethod::Sorm(formula) => {
                let found = second_order(&mut multistart, formula, monitor)?;
                let row = Row::new(found.beta, found.pf, 0, &found.first_order.warnings);
                Row {
                    extra: [found.first_order.beta; 3],
                    ..row
                }
            }
            SweepMethod::HasoferLind => {
                let mut index = match is_checked {
                    true => summarize_checked(&mut multistart, monitor, &IndexOptions::default())?,
                    false => summarize(&mut multistart)?,
                };
                multistart.surface.evaluator.evaluations = index.evaluations;
                add_third_moment(problem, space, &mut index)?;
                let extra = [index.skew, index.pf_third_moment, None]
                    .map(|value| value.unwrap_or(f64::NAN));
                Row {
                    extra,
                    ..Row::new(index.beta, index.pf, 0, &index.warnings)
                }
            }
            _ if is_checked => {
                let index = summarize_checked(&mut multistart, monitor, &IndexOptions::default())?;
                Row::new(index.beta, index.pf, 0, &index.warnings)
            }
            _ => {
                let warnings = multistart.verdict()?;
                let beta = multistart.index_sign() * multistart.found[0].radius + 0.0;
                Row::new(beta, normal::sf(beta), 0, &warnings)
            }
        };
        row.nearest = options
            .design_points
            .then(|| multistart.design_point(&multistart.found[0]));
        row.evaluations = multistart.surface.evaluator.evaluations;
        self.scratch = multistart.surface.evaluator.scratch;
        Ok(row)
    }
}

/// The design point at the problem's own parameters, if one search finds it; else the origin.
fn common_start(problem: &Problem, options: &SweepOptions, monitor: &Monitor) -> Vec<f64> {
    let origin = vec![0.0; problem.active().len()];
    if options.method != SweepMethod::Form || !problem.margin().is_formula() {
        return origin;
    }
    let evaluator = Evaluator::new(problem, problem.space(), monitor);
    let search = |mut multistart: MultiStart| {
        multistart.certify_nearest(&origin, true).ok()?;
        Some(multistart.found.pop()?.tangent.u)
    };
    MultiStart::new(evaluator, Plan::new(problem, options.search))
        .ok()
        .and_then(search)
        .unwrap_or(origin)
}
