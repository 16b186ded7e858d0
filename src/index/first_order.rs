//! The Hasofer-Lind index and FORM.

use super::conditioning::{Order, by_cases, first_with_cases};
use super::multistart::plan::Plan;
use super::multistart::{Found, MultiStart};
use super::{SampleCheck, Search, beyond_data, third_moment};
use crate::error::{Result, refuse};
use crate::math::linear::scale;
use crate::math::normal;
use crate::math::vector::NarrowScope;
use crate::model::{Evaluator, Problem, Space};
use crate::monitor::{Monitor, Progress};
use crate::text::Short;

/// Settings of [`form`] and [`hasofer_lind`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IndexOptions {
    /// Which search to run.
    pub search: Search,
    /// The first start, by name and in the variables' own units. The others start at the centre.
    pub start: Vec<(String, f64)>,
    /// A limit that is never exceeded. If it only cuts the checks of a design point short, a
    /// warning says so; if it leaves no answer, that is an [`Error::Convergence`](crate::Error::Convergence).
    pub max_evaluations: Option<u64>,
    /// Follows the count of evaluations, and may stop the search.
    pub progress: Option<Progress>,
}

impl IndexOptions {
    /// An evaluator that keeps to the budget and reports progress, counting on from `spent`.
    pub(crate) fn evaluator<'a>(
        &self,
        problem: &'a Problem,
        space: &'a Space,
        monitor: &'a Monitor,
        spent: u64,
    ) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(problem, space, monitor);
        (evaluator.evaluations, evaluator.limit) =
            (spent, self.max_evaluations.unwrap_or(u64::MAX));
        evaluator.reported_total =
            (self.progress.as_ref()).map(|_| self.max_evaluations.unwrap_or(0));
        evaluator
    }
}

/// A point of the limit state that is nearer to the origin than its neighbours.
/// Each list has an entry for each variable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DesignPoint {
    /// Its signed distance.
    pub beta: f64,
    /// The point in the variables' own units.
    pub point: Vec<f64>,
    /// The unit normal in standard space, positive for a resistance. The point is `-alpha * beta`.
    pub alpha: Vec<f64>,
}

/// The result of [`form`] or [`hasofer_lind`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Index {
    /// The signed distance to the nearest design point.
    pub beta: f64,
    /// `Φ(-beta)`.
    pub pf: f64,
    /// All that were found, nearest first. Never empty.
    pub design_points: Vec<DesignPoint>,
    /// Each variable's part in the nearest design point. The parts sum to 1, and do not depend on
    /// the variables' order. Without correlation they are the squares of `alpha`.
    pub importance: Vec<f64>,
    /// The index each search gave from the first start, if it gave one.
    pub searches: Vec<(Search, Option<f64>)>,
    /// The discrete variables and mixtures, by number, whose values or components were taken in turn.
    /// If there are any, `pf` is the sum over those cases, `beta` goes with it, and the design
    /// points are in the order of their cases' parts in it.
    pub conditioned: Vec<usize>,
    /// The margin's skew at the design point ([`hasofer_lind`] only).
    pub skew: Option<f64>,
    /// The probability that allows for that skew ([`hasofer_lind`] only).
    pub pf_third_moment: Option<f64>,
    /// How many points were evaluated.
    pub evaluations: u64,
    /// The steps of all the searches together.
    pub iterations: u64,
    /// Doubts about the answer, in words.
    pub warnings: Vec<String>,
}

/// The first-order index from the variables' full distributions.
///
/// # Errors
/// [`Error::Convergence`](crate::Error::Convergence) if no design point stands up to the checks.
pub fn form(problem: &Problem, options: &IndexOptions) -> Result<Index> {
    let monitor = Monitor::new(options.progress.as_ref());
    if let Some((index, _)) = by_cases(problem, Order::First, options, &monitor, &mut 0)? {
        return Ok(index);
    }
    let mut multistart = find_points(problem, problem.space(), options, &monitor)?;
    summarize_checked(&mut multistart, &monitor, options)
}

/// The index from the variables' means, deviations and correlations alone, with the probability
/// from two moments and from three.
///
/// # Errors
/// As [`form`]; and [`Error::Input`](crate::Error::Input) if a variable has no finite deviation.
pub fn hasofer_lind(problem: &Problem, options: &IndexOptions) -> Result<Index> {
    let monitor = Monitor::new(options.progress.as_ref());
    let space = problem.second_moment_space()?;
    let mut multistart = find_points(problem, &space, options, &monitor)?;
    let mut index = summarize_checked(&mut multistart, &monitor, options)?;
    add_third_moment(problem, &space, &mut index)?;
    Ok(index)
}

/// Completes an index found in the second-moment `space`.
pub(crate) fn add_third_moment(problem: &Problem, space: &Space, index: &mut Index) -> Result<()> {
    let nearest = &index.design_points[0];
    for &variable in problem.active() {
        let (lower, upper) = problem.space().distribution(variable).support();
        if !(lower..=upper).contains(&nearest.point[variable]) {
            index.warnings.push(format!(
                "At the design point {} = {}, a value it cannot take. This index knows only means \
                 and deviations; form allows for bounds.",
                problem.variable_names()[variable],
                Short(nearest.point[variable], 6)
            ));
        }
    }
    (index.warnings).extend(beyond_data(problem, problem.space(), &nearest.point));
    let alpha: Vec<f64> = problem
        .active()
        .iter()
        .map(|&variable| nearest.alpha[variable])
        .collect();
    let skew = third_moment::linear_skew(problem, space, &alpha, &mut index.warnings);
    if skew.is_finite() {
        index.skew = Some(skew);
        index.pf_third_moment =
            Some(third_moment::probability(index.beta, skew, &mut index.warnings)?.0);
    } else {
        index
            .warnings
            .push("A variable has no finite skew, so there is no third-moment pf.".into());
    }
    Ok(())
}

/// Finds the design points, with all the checks that the budget allows.
pub(crate) fn find_points<'a>(
    problem: &'a Problem,
    space: &'a Space,
    options: &IndexOptions,
    monitor: &'a Monitor,
) -> Result<MultiStart<'a>> {
    search_within(problem, space, options, monitor, &mut 0, 1)
}

/// [`search_within`] for a method that can't take a variable's values or components in turn.
pub(crate) fn find_points_within<'a>(
    problem: &'a Problem,
    space: &'a Space,
    options: &IndexOptions,
    monitor: &'a Monitor,
    spent: &mut u64,
    shares: u64,
) -> Result<MultiStart<'a>> {
    if let Some(variable) = first_with_cases(problem, space) {
        let kind = match space.distribution(variable).is_discrete() {
            true => "discrete",
            false => "a mixture",
        };
        refuse!(
            "variable '{}' is {kind}, so no single design point stands for a failure mode, as this \
             method needs; use form, sorm or analyze",
            problem.variable_names()[variable]
        );
    }
    search_within(problem, space, options, monitor, spent, shares)
}

/// For a method that needs evaluations of its own. `spent` counts all of them, also those of a
/// search that fails. The checks get one of so many `shares` of what the first search leaves.
pub(super) fn search_within<'a>(
    problem: &'a Problem,
    space: &'a Space,
    options: &IndexOptions,
    monitor: &'a Monitor,
    spent: &mut u64,
    shares: u64,
) -> Result<MultiStart<'a>> {
    if options.max_evaluations == Some(0) {
        refuse!("max_evaluations must be at least 1");
    }
    let _narrow = NarrowScope::enter();
    let start = (!options.start.is_empty())
        .then(|| standard_start(problem, space, &options.start))
        .transpose()?;
    let evaluator = options.evaluator(problem, space, monitor, *spent);
    // A search that cannot begin has looked at the origin, and beside it.
    *spent = evaluator.limit.min(*spent + 2);
    let mut multistart = MultiStart::new(evaluator, Plan::new(problem, options.search))?;
    let outcome = multistart.run_within_budget(start.as_deref(), shares);
    *spent = multistart.surface.evaluator.evaluations;
    outcome.map(|()| multistart)
}

fn standard_start(problem: &Problem, space: &Space, start: &[(String, f64)]) -> Result<Vec<f64>> {
    let mut z = vec![0.0; problem.active().len()];
    let given = (start.iter())
        .map(|(name, x)| Ok((problem.variable_number(name)?, *x)))
        .collect::<Result<Vec<_>>>()
        .map_err(|error| error.within("start"))?;
    let point = problem.completed(space, &given);
    for ((name, _), (variable, x)) in start.iter().zip(given) {
        let distribution = problem.distribution_at(space, variable, &point);
        let distribution = distribution.map_err(|error| error.within("start"))?;
        let standard = distribution.to_standard(x);
        if !standard.is_finite() {
            let (lower, upper) = distribution.support();
            refuse!("start: '{name}' must lie between {lower} and {upper}, not at {x}");
        }
        if let Ok(axis) = problem.active().binary_search(&variable) {
            z[axis] = standard;
        }
    }
    Ok(space.decorrelate(problem.active(), &z))
}

pub(crate) fn summarize(multistart: &mut MultiStart) -> Result<Index> {
    let warnings = multistart.verdict()?;
    Ok(report(multistart, warnings))
}

/// With every check that the first-order probability is near the true one.
pub(crate) fn summarize_checked(
    multistart: &mut MultiStart,
    monitor: &Monitor,
    options: &IndexOptions,
) -> Result<Index> {
    let Evaluator { problem, space, .. } = multistart.surface.evaluator;
    if std::ptr::eq(space, problem.space()) {
        return summarize_sampled(multistart);
    }
    let mut index = summarize_curved(multistart)?;
    let spent = &mut index.evaluations;
    let doubt = SampleCheck::second_opinion(problem, index.beta, options, monitor, spent)?;
    index.warnings.extend(doubt);
    Ok(index)
}

/// Likewise, for a search in a space with the variables' true tails.
pub(super) fn summarize_sampled(multistart: &mut MultiStart) -> Result<Index> {
    if !multistart.is_certified {
        multistart.check_by_sampling()?;
    }
    let mut index = summarize_curved(multistart)?;
    index.warnings.extend(multistart.sampled_doubt(index.beta));
    Ok(index)
}

fn summarize_curved(multistart: &mut MultiStart) -> Result<Index> {
    let mut warnings = multistart.verdict()?;
    warnings.extend(multistart.curvature_warning()?);
    Ok(report(multistart, warnings))
}

/// The first-order result of a search that has passed its verdict.
pub(super) fn report(multistart: &MultiStart, warnings: Vec<String>) -> Index {
    let design_points: Vec<_> = multistart
        .found
        .iter()
        .map(|found| multistart.design_point(found))
        .collect();
    let (beta, sign) = (design_points[0].beta, multistart.index_sign());
    let signed = |radius: f64| radius.is_finite().then_some(sign * radius);
    Index {
        beta,
        pf: normal::sf(beta),
        importance: multistart.importance(&design_points[0]),
        design_points,
        searches: multistart
            .first_results
            .iter()
            .map(|&(search, end)| (search, end.ok().and_then(signed)))
            .collect(),
        conditioned: Vec::new(),
        skew: None,
        pf_third_moment: None,
        evaluations: multistart.surface.evaluator.evaluations,
        iterations: multistart.surface.iterations,
        warnings,
    }
}

impl MultiStart<'_> {
    pub(crate) fn index_sign(&self) -> f64 {
        if self.surface.origin_fails { -1.0 } else { 1.0 }
    }

    /// The squares of the unit gradient by each variable's own standard normal value
    /// (Der Kiureghian's γ).
    fn importance(&self, point: &DesignPoint) -> Vec<f64> {
        let Evaluator { problem, space, .. } = self.surface.evaluator;
        let active = problem.active();
        let mut importance: Vec<f64> = point.alpha.iter().map(|alpha| alpha * alpha).collect();
        if !space.is_independent() {
            let alpha: Vec<f64> = active
                .iter()
                .map(|&variable| point.alpha[variable])
                .collect();
            let gradient = space.marginal_gradient(active, &self.found[0].tangent.u, &alpha);
            for (&variable, by_z) in active.iter().zip(gradient) {
                importance[variable] = by_z * by_z;
            }
        }
        let total: f64 = importance.iter().sum();
        scale(&mut importance, 1.0 / total);
        importance
    }

    pub(crate) fn design_point(&self, found: &Found) -> DesignPoint {
        let Evaluator { problem, space, .. } = self.surface.evaluator;
        let (tangent, sign) = (&found.tangent, self.index_sign());
        let mut alpha = vec![0.0; problem.variable_names().len()];
        for (axis, &variable) in problem.active().iter().enumerate() {
            let normal = if found.radius > 0.01 {
                -tangent.u[axis] / found.radius
            } else {
                tangent.normal[axis]
            };
            // Adding zero turns -0 into 0.
            alpha[variable] = sign * normal + 0.0;
        }
        DesignPoint {
            beta: sign * found.radius + 0.0,
            point: space.point(&tangent.u),
            alpha,
        }
    }
}
