//! The map from independent standard normals to the variables, at given parameter values.

use super::dependence::Dependence;
use super::marginal::Marginal;
use super::problem::Definition;
use crate::distribution::{Distribution, nataf};
use crate::error::{Result, refuse};
use crate::formula::{BLOCK, PointScratch};
use crate::math::vector::vectorized;

/// Standard space has one axis for each variable that the limit state may depend on.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub(super) marginals: Vec<Marginal>,
    pub(super) dependence: Dependence,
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
        let dependence = nataf_dependence(definition, &definition.active, &marginals)?;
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
            self.dependence = nataf_dependence(definition, &definition.active, &self.marginals)?;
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
        let dependence = Dependence::new(definition, &definition.active, &definition.pearson, "")?;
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
            dependence: nataf_dependence(definition, &all, &self.marginals)?,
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
        (0..self.marginals.len())
            .map(|variable| {
                self.distribution(variable)
                    .from_standard(self.correlate(variable, u))
            })
            .collect()
    }

    /// The `u` at which the `active` variables have the standard normal values `z`: `L⁻¹ z`.
    pub(crate) fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64> {
        let mut u = vec![0.0; active.len()];
        for (axis, &variable) in active.iter().enumerate() {
            u[axis] = (z[axis] - self.correlate(variable, &u)) / self.diagonal(variable);
        }
        u
    }

    /// The gradient by `z` that goes with a gradient by `u`: `L⁻ᵀ gradient`.
    pub(crate) fn marginal_gradient(&self, active: &[usize], gradient: &[f64]) -> Vec<f64> {
        let mut rest = gradient.to_vec();
        for (axis, &variable) in active.iter().enumerate().rev() {
            let value = rest[axis] / self.diagonal(variable);
            self.dependence.scatter(variable, -value, &mut rest);
            rest[axis] = value;
        }
        rest
    }

    /// The gradient by `u` that goes with a gradient by the `z` of some variables: `Lᵀ gradient`.
    pub(crate) fn standard_gradient(
        &self,
        variables: &[usize],
        gradient: &[f64],
        dimension: usize,
    ) -> Vec<f64> {
        let mut by_u = vec![0.0; dimension];
        for (&variable, &value) in variables.iter().zip(gradient) {
            self.dependence.scatter(variable, value, &mut by_u);
        }
        by_u
    }

    fn diagonal(&self, variable: usize) -> f64 {
        self.dependence
            .row(variable)
            .last()
            .map_or(1.0, |&(_, weight)| weight)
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
        let marginal = &self.marginals[variable];
        match *self.dependence.row(variable) {
            [(axis, _)] => marginal.apply(&u[axis * stride..][..x.len()], x, exact),
            ref row => {
                let mut z = [0.0; BLOCK];
                for (block, x) in x.chunks_mut(BLOCK).enumerate() {
                    let z = &mut z[..x.len()];
                    combine(row, &u[block * BLOCK..], stride, z);
                    marginal.apply(z, x, exact);
                }
            }
        }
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
    let made = definition.recipes[variable].make(parameters, scratch);
    made.map_err(|error| error.within(format_args!("variable '{}'", definition.names[variable])))
}

fn nataf_dependence(
    definition: &Definition,
    active: &[usize],
    marginals: &[Marginal],
) -> Result<Dependence> {
    let (names, mut pairs) = (&definition.names, definition.pearson.clone());
    for (i, j, value) in &mut pairs {
        let (a, b) = (&marginals[*i].distribution, &marginals[*j].distribution);
        *value = nataf::normal_correlation(a, b, *value).map_err(|error| {
            error.within(format_args!(
                "correlation of '{}' and '{}'",
                names[*i], names[*j]
            ))
        })?;
    }
    let origin = if pairs == definition.pearson {
        ""
    } else {
        ", carried to normal space,"
    };
    Dependence::new(definition, active, &pairs, origin)
}

vectorized! {
    fn combine(row: &[(usize, f64)], u: &[f64], stride: usize, z: &mut [f64]) {
        z.fill(0.0);
        for &(axis, weight) in row {
            for (z, u) in z.iter_mut().zip(&u[axis * stride..]) {
                *z += weight * u;
            }
        }
    }
}
