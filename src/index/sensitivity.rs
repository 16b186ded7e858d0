//! The derivatives of the first-order index.
//!
//! The design point is a stationary point of the distance, so to first order it need not be found
//! again. With `γ = L⁻ᵀα`, and `Δx` a variable's change at a fixed standard normal value `z`,
//!
//! `Δβ = Δg / |∇g| + Σ γᵢ Δxᵢ / (dxᵢ/dzᵢ) - β Σ γᵢ γⱼ Δρᵢⱼ`,
//!
//! where the last sum is over pairs, and `ρ` is their correlation in normal space. At a corner the
//! first term is a weighted sum over the margins that meet there.

use std::borrow::Cow;

use super::first_order::{Index, IndexOptions, find_points_within, summarize, summarize_checked};
use super::multistart::sides::Side;
use super::multistart::{Found, MultiStart};
use super::tuning::{BUDGET_SHARES, COARSE_STEP, FINE_STEP};
use crate::dependence::normal_correlation;
use crate::distribution::Distribution;
use crate::error::{Error, Result};
use crate::math::linear::{add_scaled, scaled};
use crate::model::{Evaluator, Problem, Space};
use crate::monitor::Monitor;

/// Which index is differentiated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// That of [`form`](crate::form).
    #[default]
    Form,
    /// That of [`hasofer_lind`](crate::hasofer_lind).
    HasoferLind,
}

impl Basis {
    fn space(self, problem: &Problem) -> Result<Cow<'_, Space>> {
        Ok(match self {
            Self::Form => Cow::Borrowed(problem.space()),
            Self::HasoferLind => Cow::Owned(problem.second_moment_space()?),
        })
    }
}

/// The result of [`sensitivities`]: derivatives of the index, or `None` where there is none.
/// Times `-φ(beta)` they are those of the probability.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivities {
    /// By each variable's mean, at a fixed deviation.
    pub mean: Vec<Option<f64>>,
    /// By each variable's deviation, at a fixed mean.
    pub std: Vec<Option<f64>>,
    /// By each parameter, in the order they were added.
    pub parameters: Vec<Option<f64>>,
    /// The index itself, with all the evaluations and warnings of this analysis.
    pub index: Index,
}

/// How the index changes with each variable's mean and deviation, and with each parameter.
///
/// Pearson correlations stay fixed. A log-normal, Weibull, Fréchet, gamma, Pareto or beta variable
/// keeps its bounds, unless it was given by its skew. Any other is shifted and stretched.
/// Copulas stay fixed too. A conditional variable's moments are those given its parents.
///
/// # Errors
/// As [`form`](crate::form) or [`hasofer_lind`](crate::hasofer_lind).
pub fn sensitivities(
    problem: &Problem,
    basis: Basis,
    options: &IndexOptions,
) -> Result<Sensitivities> {
    let monitor = Monitor::new(options.progress.as_ref());
    let space = basis.space(problem)?;
    let mut multistart =
        find_points_within(problem, &space, options, &monitor, &mut 0, BUDGET_SHARES)?;
    let mut index = summarize_checked(&mut multistart, &monitor, options)?;
    multistart.surface.evaluator.evaluations = index.evaluations;
    let found = multistart.found[0].clone();
    if multistart
        .found
        .get(1)
        .is_some_and(|next| next.radius < found.radius + 1e-4)
    {
        index.warnings.push(
            "Several design points are equally near. These are the derivatives at the first; the \
             index follows whichever comes nearer."
                .into(),
        );
    }
    let (mut study, sides) = Study::new(&mut multistart, &found, index.beta, basis, options)?;
    let (mean, std): (Vec<_>, Vec<_>) = (0..problem.variable_names().len())
        .map(|variable| monitor.check().map(|()| study.linear.by_moments(variable)))
        .collect::<Result<_>>()?;
    let parameters = study.by_parameters(sides.as_deref())?;
    index.evaluations = study.evaluations;
    if mean
        .iter()
        .chain(&std)
        .chain(&parameters)
        .any(Option::is_none)
    {
        index.warnings.push(
            "Some derivatives are missing: a variable has no finite moments or is absent at the \
             design point, or a change of a parameter leaves no index."
                .into(),
        );
    }
    Ok(Sensitivities {
        mean,
        std,
        parameters,
        index,
    })
}

impl<'a> MultiStart<'a> {
    /// The derivatives of one design point's index by the parameters, if they all exist there.
    pub(crate) fn parameter_slopes(
        &mut self,
        found: &Found,
        options: &'a IndexOptions,
    ) -> Result<Option<Vec<f64>>> {
        let beta = self.index_sign() * found.radius;
        let (mut study, Some(sides)) = Study::new(self, found, beta, Basis::Form, options)? else {
            return Ok(None);
        };
        let slopes = study.by_parameters(Some(&sides))?;
        self.surface.evaluator.evaluations = study.evaluations;
        Ok(slopes.into_iter().collect())
    }
}

/// The derivative at 0 of a function that is 0 there: central, or from the side on which it exists.
fn derivative(
    step: f64,
    mut change: impl FnMut(f64) -> Result<Option<f64>>,
) -> Result<Option<f64>> {
    let mut finite = |step: f64| change(step).map(|value| value.filter(|v| v.is_finite()));
    Ok(match (finite(step)?, finite(-step)?) {
        (Some(ahead), Some(behind)) => Some((ahead - behind) / (2.0 * step) + 0.0),
        (Some(ahead), None) => Some(ahead / step),
        (None, behind) => behind.map(|behind| -behind / step),
    })
}

/// Each variable's distribution, given its parents' values in `x` if it is in use.
fn given(problem: &Problem, space: &Space, x: &[f64]) -> Result<Vec<Distribution>> {
    let one = |variable: usize| match problem.active().binary_search(&variable) {
        Ok(_) => problem.distribution_at(space, variable, x),
        Err(_) => Ok(space.distribution(variable).clone()),
    };
    (0..x.len()).map(one).collect()
}

/// The index to first order in changes of the distributions. Each list is by variable.
struct Linear<'a> {
    problem: &'a Problem,
    space: &'a Space,
    beta: f64,
    gamma: Vec<f64>,
    z: Vec<f64>,
    x: Vec<f64>,
    slopes: Vec<f64>,
    /// Each given its parents' values in `x`.
    distributions: Vec<Distribution>,
}

impl<'a> Linear<'a> {
    fn new(
        problem: &'a Problem,
        space: &'a Space,
        u: &[f64],
        alpha: &[f64],
        beta: f64,
    ) -> Result<Self> {
        let (count, active) = (problem.variable_names().len(), problem.active());
        let mut gamma = vec![0.0; count];
        for (&variable, by_z) in active.iter().zip(space.marginal_gradient(active, u, alpha)) {
            gamma[variable] = by_z;
        }
        let z: Vec<f64> = (0..count)
            .map(|variable| space.correlate(variable, u))
            .collect();
        let x = space.point(u);
        let distributions = given(problem, space, &x)?;
        let slopes = (distributions.iter().zip(&z))
            .map(|(distribution, &z)| distribution.standard_derivatives(z)[1])
            .collect();
        Ok(Self {
            problem,
            space,
            beta,
            gamma,
            z,
            x,
            slopes,
            distributions,
        })
    }

    /// The change of the index when each variable gets the distribution that `new` gives, if any.
    fn change<'b>(&'b self, new: impl Fn(usize) -> Option<&'b Distribution>) -> Option<f64> {
        let mut change = 0.0;
        for &i in self.problem.active() {
            let at = |distribution: &Distribution| distribution.from_standard(self.z[i]);
            let moved = new(i).map_or(0.0, |new| at(new) - at(&self.distributions[i]));
            if moved != 0.0 {
                change += self.gamma[i] * moved / self.slopes[i];
            }
        }
        for &(i, j, pearson) in self.problem.pearson() {
            let weight = self.beta * self.gamma[i] * self.gamma[j];
            if weight != 0.0 && new(i).or(new(j)).is_some() {
                let (a, b) = (self.space.distribution(i), self.space.distribution(j));
                let after = normal_correlation(new(i).unwrap_or(a), new(j).unwrap_or(b), pearson);
                change -= weight * (after.ok()? - normal_correlation(a, b, pearson).ok()?);
            }
        }
        Some(change)
    }

    /// The derivatives by one variable's mean and deviation.
    fn by_moments(&self, variable: usize) -> (Option<f64>, Option<f64>) {
        if self.problem.active().binary_search(&variable).is_err() {
            return (Some(0.0), Some(0.0));
        }
        let distribution = &self.distributions[variable];
        let (mean, std) = (distribution.mean(), distribution.std());
        if !distribution.is_anchored() {
            let shift = self.gamma[variable] / self.slopes[variable];
            let stretch = shift * (self.x[variable] - mean) / std;
            let given = |value: f64, moment: f64| {
                (value.is_finite() && moment.is_finite()).then_some(value + 0.0)
            };
            return (given(shift, mean), given(stretch, std));
        }
        let (lower, upper) = distribution.support();
        let along = |by_mean: f64, by_std: f64, size: f64| {
            let change = |step: f64| {
                let new = distribution.with_moments(mean + by_mean * step, std + by_std * step);
                Ok(new.and_then(|new| self.change(|i| (i == variable).then_some(&new))))
            };
            derivative(FINE_STEP * size, change).ok().flatten()
        };
        let room = std.min(mean - lower).min(upper - mean);
        (along(1.0, 0.0, room), along(0.0, 1.0, std))
    }
}

/// The derivatives by the parameters.
struct Study<'a> {
    linear: Linear<'a>,
    basis: Basis,
    options: &'a IndexOptions,
    monitor: &'a Monitor,
    sign: f64,
    /// If the margin is noisy, a change of the index that stands out from that.
    least_change: Option<f64>,
    evaluations: u64,
}

impl<'a> Study<'a> {
    /// Also gives the margins that bind at the design point, if the derivatives can come from them.
    fn new(
        multistart: &mut MultiStart<'a>,
        found: &Found,
        beta: f64,
        basis: Basis,
        options: &'a IndexOptions,
    ) -> Result<(Self, Option<Vec<Side<'a>>>)> {
        let sign = multistart.index_sign();
        let mut sides = multistart
            .sides(found)?
            .filter(|_| !multistart.is_rounded_kink(found));
        let mut alpha = scaled(&found.tangent.normal, sign);
        if let Some(sides) = &mut sides {
            sides.retain(|side| side.weight > 0.0);
            alpha.fill(0.0);
            for side in sides {
                add_scaled(&mut alpha, sign * side.weight, &side.tangent.normal);
            }
        } else if found.radius > 0.01 {
            alpha = scaled(&found.tangent.u, -1.0 / beta);
        }
        let Evaluator {
            problem,
            space,
            monitor,
            evaluations,
            ref noise,
            ..
        } = multistart.surface.evaluator;
        let study = Self {
            linear: Linear::new(problem, space, &found.tangent.u, &alpha, beta)?,
            basis,
            options,
            monitor,
            sign,
            least_change: noise.matters().then(|| noise.resolution()),
            evaluations,
        };
        // The gradient by a field's points is not known, so for its parameters the search is repeated.
        Ok((study, sides.filter(|_| !problem.has_parametric_field())))
    }

    /// Without `sides`, at a hidden kink, the search is repeated.
    fn by_parameters(&mut self, sides: Option<&[Side]>) -> Result<Vec<Option<f64>>> {
        let values = self.linear.space.parameters();
        let (mut exact, mut functions) = (vec![0.0; values.len()], Vec::new());
        for side in sides.unwrap_or_default() {
            let factor = self.sign * side.sign * side.weight / side.tangent.slope;
            if side.margin.is_formula() {
                let gradient = side.margin.parameter_gradient(&self.linear.x, values);
                add_scaled(&mut exact, factor, &gradient);
            } else if !values.is_empty() {
                functions.push((side, factor, self.margin(side, self.linear.space)?));
            }
        }
        let least_change = self.least_change;
        let is_coarse = least_change.is_some() || sides.is_none();
        let mut derivatives = Vec::new();
        for (number, &value) in values.iter().enumerate() {
            if sides.is_some()
                && functions.is_empty()
                && !self.linear.problem.shapes_variables(number)
            {
                derivatives.push(Some(exact[number] + 0.0).filter(|d| d.is_finite()));
                continue;
            }
            let mut over = |step: f64| {
                derivative(step, |step| {
                    self.change(number, value + step, sides.map(|_| &functions[..]))
                })
            };
            let mut slope_by = |relative: f64| -> Result<Option<f64>> {
                let step = relative * if value == 0.0 { 1.0 } else { value.abs() };
                Ok(match over(step)? {
                    // A value says nothing of its scale if it is nearly zero, or far larger.
                    Some(slope) if (slope * step).abs() < 1e-11 && step < 1e-3 * relative => {
                        over(1e-2 * relative)?.or(Some(slope))
                    }
                    Some(slope) if (slope * step).abs() > 100.0 * relative => {
                        over(10.0 * relative / slope.abs())?
                    }
                    slope => slope,
                })
            };
            let mut slope = slope_by(if is_coarse { COARSE_STEP } else { FINE_STEP })?;
            if let Some((least, found)) = least_change.zip(slope) {
                // Beyond a tenth of the value, a step is no longer local.
                let relative = (least / (found * value).abs()).min(0.1);
                if relative > 2.0 * COARSE_STEP {
                    slope = slope_by(relative)?.or(slope);
                }
            } else if !is_coarse && !functions.is_empty() {
                // A function may round a parameter alone. Then two short steps disagree, or do nothing.
                let pair = slope.zip(slope_by(std::f64::consts::E * FINE_STEP)?);
                if pair.is_some_and(|(a, b)| (a - b).abs() >= 1e-4 * a.abs()) {
                    slope = slope_by(COARSE_STEP)?.or(slope);
                }
            }
            derivatives.push(
                slope
                    .map(|slope| slope + exact[number])
                    .filter(|d| d.is_finite()),
            );
        }
        Ok(derivatives)
    }

    /// A side's margin at the design point, with the parameters of `space`.
    fn margin(&mut self, side: &Side, space: &Space) -> Result<f64> {
        let mut g = [0.0];
        let mut evaluator =
            (self.options).evaluator(self.linear.problem, space, self.monitor, self.evaluations);
        evaluator.spend(1)?;
        evaluator.at_variables(side.margin, &self.linear.x, &mut g)?;
        self.evaluations = evaluator.evaluations;
        Ok(g[0])
    }

    /// What a new value of a parameter does to the index through the distributions and through
    /// `functions`, each with its factor and present margin. Without those, all that it does.
    fn change(
        &mut self,
        number: usize,
        value: f64,
        functions: Option<&[(&Side, f64, f64)]>,
    ) -> Result<Option<f64>> {
        self.monitor.check()?;
        let problem = self.linear.problem;
        let Ok(problem) = problem.with_parameters(&[(&problem.parameter_names()[number], value)])
        else {
            return Ok(None);
        };
        let Ok(space) = self.basis.space(&problem) else {
            return Ok(None);
        };
        let Some(functions) = functions else {
            let (options, spent) = (self.options, &mut self.evaluations);
            let search = find_points_within(&problem, &space, options, self.monitor, spent, 1);
            // A difference needs both indices to the same accuracy.
            let is_spent = options.max_evaluations == Some(*spent);
            let is_cut_short = match &search {
                Ok(multistart) => multistart.is_cut_short(),
                Err(error) => is_spent && matches!(error, Error::Convergence(_)),
            };
            if is_cut_short {
                return Err(Error::budget_spent());
            }
            return match search.and_then(|mut multistart| summarize(&mut multistart)) {
                Ok(index) => Ok(Some(index.beta - self.linear.beta)),
                Err(Error::Convergence(_) | Error::Input(_)) => Ok(None),
                Err(other) => Err(other),
            };
        };
        let mut change = 0.0;
        for &(side, factor, before) in functions {
            change += factor * (self.margin(side, &space)? - before);
        }
        let Ok(after) = given(&problem, &space, &self.linear.x) else {
            return Ok(None);
        };
        let new = |i: usize| Some(&after[i]).filter(|&new| *new != self.linear.distributions[i]);
        Ok(self.linear.change(new).map(|own| own + change))
    }
}
