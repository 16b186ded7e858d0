//! The map from independent standard normals to the variables, at given parameter values.

use std::sync::Arc;

use super::conditional::ConditionalMap;
use super::problem::Definition;
use super::{Problem, Recipe};
use crate::dependence::{self, Dependence, Rows};
use crate::distribution::{ClosedMap, Distribution, Marginal};
use crate::error::{Result, refuse};
use crate::formula::{BlockScratch, PointScratch};

/// Standard space has one axis for each variable that the limit state may depend on.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    /// For a conditional variable, only its distribution given its parents' medians.
    pub(crate) marginals: Vec<Marginal>,
    pub(crate) dependence: Arc<dyn Dependence>,
    parameters: Vec<f64>,
}

impl Space {
    pub(super) fn new(definition: &Definition, parameters: Vec<f64>) -> Result<Self> {
        (0..parameters.len())
            .try_for_each(|number| check_finite(definition, &parameters, number))?;
        let mut scratch = PointScratch::default();
        let mut marginals = Vec::with_capacity(definition.names.len());
        for (variable, recipe) in definition.recipes.iter().enumerate() {
            let distribution = if recipe.parents().is_empty() {
                make(definition, variable, &[], &parameters, &mut scratch)?
            } else {
                // Replaced below, once its parents are known.
                Distribution::normal(0.0, 1.0)?
            };
            marginals.push(Marginal::new(distribution, &marginals));
        }
        for first in definition.fields.0.iter().map(|field| field.points.start) {
            if marginals[first].distribution.has_atoms() {
                refuse!(
                    "'{}' is in a field, which needs a continuous distribution; for zones, compare \
                     a field with a threshold in the limit state",
                    definition.names[first]
                );
            }
        }
        let mut medians = vec![0.0; marginals.len()];
        for conditional in definition.conditionals.iter() {
            for &parent in &conditional.parents {
                medians[parent] = marginals[parent].distribution.from_standard(0.0);
            }
            let variable = conditional.variable;
            let distribution = make(definition, variable, &medians, &parameters, &mut scratch)?;
            marginals[variable] = Marginal::new(distribution, &[]);
        }
        let dependence = choose(definition, &marginals, &definition.active, &parameters)?;
        Ok(Self {
            marginals,
            dependence,
            parameters,
        })
    }

    /// Changes some parameters, and remakes all that depends on them. After an error it is unfit
    /// for use until the same parameters have been set again.
    pub(super) fn set_parameters(
        &mut self,
        definition: &Definition,
        numbers: &[usize],
        values: &[f64],
        scratch: &mut PointScratch,
    ) -> Result<()> {
        for (&number, &value) in numbers.iter().zip(values) {
            self.parameters[number] = value;
            check_finite(definition, &self.parameters, number)?;
        }
        if !definition.conditionals.is_empty() {
            *self = Self::new(definition, self.parameters.clone())?;
            return Ok(());
        }
        let changes = |variable: usize| definition.recipes[variable].uses_any(numbers);
        for variable in (0..self.marginals.len()).filter(|&variable| changes(variable)) {
            let distribution = make(definition, variable, &[], &self.parameters, scratch)?;
            self.marginals[variable] = Marginal::new(distribution, &self.marginals[..variable]);
        }
        if definition
            .pearson
            .iter()
            .any(|&(i, j, _)| changes(i) || changes(j))
        {
            self.dependence = choose(
                definition,
                &self.marginals,
                &definition.active,
                &self.parameters,
            )?;
        }
        Ok(())
    }

    /// Normal variables with the same means, deviations and correlations.
    pub(super) fn second_moment(&self, definition: &Definition) -> Result<Self> {
        let is_used = |variable: &usize| definition.active.binary_search(variable).is_ok();
        if let Some(found) = (definition.conditionals.iter()).find(|each| is_used(&each.variable)) {
            refuse!(
                "'{}' is conditional on '{}', so its mean, deviation and correlations are not \
                 stated, and this method needs them; use form or a sampling method",
                definition.names[found.variable],
                definition.names[found.parents[0]]
            );
        }
        let is_normal = |&i: &usize| {
            matches!(
                self.distribution(i).closed_map(),
                Some(ClosedMap::Affine { .. })
            )
        };
        for field in &definition.fields.0 {
            if is_used(&field.terms.start) && !is_normal(&field.points.start) {
                refuse!(
                    "'{}' is in a field that is not normal, and this method knows only means, \
                     deviations and Pearson correlations; use form or a sampling method",
                    definition.names[field.points.start]
                );
            }
        }
        for group in &definition.copulas {
            if let Some(used) = group.among(&definition.active)?
                && !(used.is_normal() && used.members.iter().all(is_normal))
            {
                refuse!(
                    "'{}' and '{}' are joined by a {} copula, and this method knows only Pearson \
                     correlations; give those as correlation, or use form or a sampling method",
                    definition.names[used.members[0]],
                    definition.names[used.members[1]],
                    used.family
                );
            }
        }
        let mut marginals = Vec::with_capacity(self.marginals.len());
        for (variable, marginal) in self.marginals.iter().enumerate() {
            let (mean, std) = (marginal.distribution.mean(), marginal.distribution.std());
            marginals.push(match Distribution::normal(mean, std) {
                Ok(normal) => Marginal::new(normal, &[]),
                Err(_) if !is_used(&variable) => marginal.clone(),
                Err(_) => refuse!(
                    "variable '{}' has no finite mean and deviation, which this method needs; \
                     use form or a sampling method",
                    definition.names[variable]
                ),
            });
        }
        let dependence = choose(definition, &marginals, &definition.active, &self.parameters)?;
        Ok(Self {
            marginals,
            dependence,
            parameters: self.parameters.clone(),
        })
    }

    /// The same variables with an axis for every one, in their given order.
    #[cfg(feature = "python")]
    pub(super) fn complete(&self, definition: &Definition) -> Result<Self> {
        let all: Vec<usize> = (0..self.marginals.len()).collect();
        Ok(Self {
            dependence: choose(definition, &self.marginals, &all, &self.parameters)?,
            ..self.clone()
        })
    }

    /// Likewise without correlations and copulas.
    #[cfg(feature = "python")]
    pub(super) fn uncoupled(&self, definition: &Definition) -> Result<Self> {
        let all: Vec<usize> = (0..self.marginals.len()).collect();
        let inner = dependence::choose(&definition.names, &self.marginals, &all, &[], &[])?;
        Ok(Self {
            dependence: conditioned(inner, definition, &self.marginals, &all, &self.parameters)?,
            ..self.clone()
        })
    }

    pub(crate) fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// See [`Problem::distribution_at`](super::Problem::distribution_at) for a conditional variable.
    pub(crate) fn distribution(&self, variable: usize) -> &Distribution {
        &self.marginals[variable].distribution
    }

    /// Whether each variable in use has an axis to itself.
    pub(crate) fn is_independent(&self) -> bool {
        self.dependence.is_independent()
    }

    /// One variable's own standard normal value at `u`.
    pub(crate) fn correlate(&self, variable: usize, u: &[f64]) -> f64 {
        self.dependence.correlate(variable, u)
    }

    /// All the variables at `u`.
    pub(crate) fn point(&self, u: &[f64]) -> Vec<f64> {
        self.dependence.point(&self.marginals, u)
    }

    /// The `u` at which the `active` variables have the standard normal values `z`.
    pub(crate) fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64> {
        self.dependence.decorrelate(active, z)
    }

    /// The gradient by `z` that goes with a gradient by `u`, at `u`.
    pub(crate) fn marginal_gradient(&self, active: &[usize], u: &[f64], by_u: &[f64]) -> Vec<f64> {
        self.dependence.marginal_gradient(active, u, by_u)
    }

    /// One variable at many points. Axis `k` of the points starts at `u[k * stride]`.
    pub(crate) fn fill(
        &self,
        variable: usize,
        u: &[f64],
        stride: usize,
        x: &mut [f64],
        exact: bool,
    ) {
        (self.dependence).fill(&self.marginals, variable, u, stride, x, exact);
    }

    /// All the variables, one after the other, in a space with an axis for each.
    pub(crate) fn fill_all(&self, u: &[f64], stride: usize, x: &mut [f64], exact: bool) {
        let all: Vec<usize> = (0..self.marginals.len()).collect();
        let rows = &mut Rows {
            count: x.len() / all.len(),
            x,
            scratch: &mut BlockScratch::default(),
        };
        if rows.count > 0 {
            (self.dependence).fill_rows(&self.marginals, &all, u, stride, rows, exact);
        }
    }
}

impl Problem {
    /// The space with other distributions for some variables, which are neither correlated nor
    /// conditional themselves.
    pub(crate) fn space_given(
        &self,
        others: impl Iterator<Item = (usize, Distribution)>,
    ) -> Result<Space> {
        if self.has_conditionals() {
            // Their map holds the parents' distributions, so it has to be made anew.
            let mut definition = (*self.definition).clone();
            others
                .for_each(|(variable, other)| definition.recipes[variable] = Recipe::Fixed(other));
            return Ok(Self::bind(Arc::new(definition), self.space.parameters().to_vec())?.space);
        }
        let mut space = self.space.clone();
        others.for_each(|(variable, other)| space.marginals[variable] = Marginal::new(other, &[]));
        Ok(space)
    }
}

fn check_finite(definition: &Definition, parameters: &[f64], number: usize) -> Result<()> {
    let (name, value) = (&definition.parameter_names[number], parameters[number]);
    if !value.is_finite() {
        refuse!("'{name}' must be a finite number, not {value}");
    }
    Ok(())
}

fn make(
    definition: &Definition,
    variable: usize,
    medians: &[f64],
    parameters: &[f64],
    scratch: &mut PointScratch,
) -> Result<Distribution> {
    let made = definition.recipes[variable].make(medians, parameters, scratch);
    let place = match medians {
        [] => "",
        _ => ", with the variables that it uses at their medians",
    };
    let name = &definition.names[variable];
    made.map_err(|error| error.within(format_args!("variable '{name}'{place}")))
}

fn choose(
    definition: &Definition,
    marginals: &[Marginal],
    active: &[usize],
    parameters: &[f64],
) -> Result<Arc<dyn Dependence>> {
    let (pearson, copulas) = (&definition.pearson, &definition.copulas);
    let own = definition.fields.own(marginals.len());
    let active = &active[..active.partition_point(|&variable| variable < own)];
    let (names, marginals) = (&definition.names[..own], &marginals[..own]);
    let inner = dependence::choose(names, marginals, active, pearson, copulas)?;
    let others = conditioned(inner, definition, marginals, active, parameters)?;
    Ok(definition.fields.over(others, active))
}

fn conditioned(
    inner: Arc<dyn Dependence>,
    definition: &Definition,
    marginals: &[Marginal],
    active: &[usize],
    parameters: &[f64],
) -> Result<Arc<dyn Dependence>> {
    let conditionals = &definition.conditionals;
    if conditionals.is_empty() {
        return Ok(inner);
    }
    let map = ConditionalMap::new(inner, marginals, conditionals, active, parameters)?;
    Ok(Arc::new(map))
}
