//! The map from independent standard normals to the variables, at given parameter values.

use std::sync::Arc;

use super::problem::Definition;
use crate::dependence::{self, Dependence};
use crate::distribution::{Distribution, Marginal};
use crate::error::{Result, refuse};
use crate::formula::PointScratch;

/// Standard space has one axis for each variable that the limit state may depend on.
#[derive(Clone, Debug)]
pub(crate) struct Space {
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
        for variable in 0..definition.names.len() {
            let distribution = make(definition, variable, &parameters, &mut scratch)?;
            marginals.push(Marginal::new(distribution, &marginals));
        }
        let dependence = choose(definition, &marginals)?;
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
        let changes = |variable: usize| definition.recipes[variable].uses_any(numbers);
        for variable in (0..self.marginals.len()).filter(|&variable| changes(variable)) {
            let distribution = make(definition, variable, &self.parameters, scratch)?;
            self.marginals[variable] = Marginal::new(distribution, &self.marginals[..variable]);
        }
        if definition
            .pearson
            .iter()
            .any(|&(i, j, _)| changes(i) || changes(j))
        {
            self.dependence = choose(definition, &self.marginals)?;
        }
        Ok(())
    }

    /// Normal variables with the same means, deviations and correlations.
    pub(super) fn second_moment(&self, definition: &Definition) -> Result<Self> {
        let mut marginals = Vec::with_capacity(self.marginals.len());
        for (variable, marginal) in self.marginals.iter().enumerate() {
            let (mean, std) = (marginal.distribution.mean(), marginal.distribution.std());
            marginals.push(match Distribution::normal(mean, std) {
                Ok(normal) => Marginal::new(normal, &[]),
                Err(_) if !definition.active.contains(&variable) => marginal.clone(),
                Err(_) => refuse!(
                    "variable '{}' has no finite mean and deviation, which this method needs; \
                     use form or a sampling method",
                    definition.names[variable]
                ),
            });
        }
        let dependence = choose(definition, &marginals)?;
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
            dependence: dependence::choose(
                &definition.names,
                &self.marginals,
                &all,
                &definition.pearson,
            )?,
            ..self.clone()
        })
    }

    pub(crate) fn parameters(&self) -> &[f64] {
        &self.parameters
    }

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
    parameters: &[f64],
    scratch: &mut PointScratch,
) -> Result<Distribution> {
    let made = definition.recipes[variable].make(&[], parameters, scratch);
    made.map_err(|error| error.within(format_args!("variable '{}'", definition.names[variable])))
}

fn choose(definition: &Definition, marginals: &[Marginal]) -> Result<Arc<dyn Dependence>> {
    dependence::choose(
        &definition.names,
        marginals,
        &definition.active,
        &definition.pearson,
    )
}
