//! A problem from the plain values that the Python layer hands over.

use std::error::Error;
use std::sync::{Arc, OnceLock};

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::InputError;
use super::call::detached;
use super::distribution::{PyDistribution, recipe};
use super::interpreter::{call, released};
use crate::formula::Outline;
use crate::model::{Evaluator, Recipe, Response, Source, Space};
use crate::monitor::Monitor;
use crate::{Cost, LimitState, Points, Problem, ProblemBuilder, System, Undefined};

/// A Python function of an array of points and the parameters.
struct Callback {
    function: Py<PyAny>,
    cost: Cost,
}

impl LimitState for Callback {
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn Error + Send + Sync>> {
        let outcome = Python::attach(|py| -> PyResult<()> {
            let x = PyArray1::from_slice(py, points.values)
                .reshape([points.variables().len(), points.count])?;
            let result = call(self.function.bind(py), (x, points.parameters))?;
            let result: PyReadonlyArray1<f64> = result.extract()?;
            let result = result.as_array();
            if result.len() != margins.len() {
                let (given, asked) = (result.len(), margins.len());
                return Err(InputError::new_err(format!(
                    "the function gave {given} values, not {asked}"
                )));
            }
            margins
                .iter_mut()
                .zip(result)
                .for_each(|(margin, value)| *margin = *value);
            Ok(())
        });
        Ok(outcome?)
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn is_concurrent(&self) -> bool {
        false
    }
}

fn callback(function: Bound<'_, PyAny>, is_scalar: bool) -> PyResult<Arc<dyn LimitState>> {
    let cost = match is_scalar {
        true if function.hasattr("noisy")? => Cost::Noisy,
        true => Cost::Costly,
        false => Cost::Cheap,
    };
    let function = function.unbind();
    Ok(Arc::new(Callback { function, cost }))
}

#[derive(FromPyObject)]
enum Expression<'py> {
    Formula(String),
    Response(usize, String),
    Function(Bound<'py, PyAny>, bool),
    FunctionOf(Bound<'py, PyAny>, bool, Vec<usize>),
}

fn source(expression: Expression) -> PyResult<Source> {
    Ok(match expression {
        Expression::Formula(text) => Source::Formula(text),
        Expression::Response(model, text) => Source::Response(model, text),
        Expression::Function(function, scalar) => {
            Source::Callback(callback(function, scalar)?, None)
        }
        Expression::FunctionOf(function, scalar, takes) => {
            Source::Callback(callback(function, scalar)?, Some(takes))
        }
    })
}

/// A function, whether it is slow, what it takes, and its outputs.
type PyModel<'py> = (
    Bound<'py, PyAny>,
    bool,
    Vec<usize>,
    Vec<(String, Option<usize>)>,
);

fn response((function, is_slow, takes, outputs): PyModel) -> PyResult<Response> {
    let function = callback(function, is_slow)?;
    Ok(Response {
        function,
        takes,
        outputs,
        is_shared: false,
    })
}

#[derive(FromPyObject)]
enum Joint {
    Pearson(usize, usize, f64),
    Copula(super::copula::Spec),
}

fn variable(spec: &Bound<'_, PyAny>) -> PyResult<Recipe> {
    match spec.is_instance_of::<super::field::Weights>() {
        true => Ok(Recipe::Fixed(crate::Distribution::normal(0.0, 1.0)?)),
        false => recipe(spec),
    }
}

#[derive(FromPyObject)]
enum Rule {
    AtLeast(usize),
    CutSets(Vec<Vec<usize>>),
}

#[pyclass(frozen, name = "Problem", module = "fractile._core")]
pub(super) struct PyProblem(pub(super) Problem, OnceLock<Space>);

#[pymethods]
impl PyProblem {
    #[new]
    #[pyo3(signature = (variables, parameters, modes, system, valid, dependence, undefined, models = Vec::new()))]
    #[expect(clippy::too_many_arguments)]
    fn new(
        variables: Vec<(String, Bound<'_, PyAny>)>,
        parameters: Vec<(String, f64)>,
        modes: Vec<(String, Expression)>,
        system: Bound<'_, PyAny>,
        valid: Option<Expression>,
        dependence: Vec<Joint>,
        undefined: Option<&str>,
        models: Vec<PyModel>,
    ) -> PyResult<Self> {
        let name = |number: usize| {
            variables
                .get(number)
                .map(|(name, _)| name.clone())
                .unwrap_or_default()
        };
        let (mut correlation, mut copulas) = (Vec::new(), Vec::new());
        for joint in dependence {
            match joint {
                Joint::Pearson(i, j, value) => correlation.push((name(i), name(j), value)),
                Joint::Copula(spec) => copulas.push(spec),
            }
        }
        let builder = ProblemBuilder {
            correlation,
            copulas,
            fields: super::field::fields(&variables)?,
            variables: (variables
                .into_iter()
                .map(|(name, spec)| Ok((name, variable(&spec)?))))
            .collect::<PyResult<_>>()?,
            parameters,
            models: Vec::new(),
            responses: models.into_iter().map(response).collect::<PyResult<_>>()?,
            modes: (modes
                .into_iter()
                .map(|(name, mode)| Ok((name, source(mode)?))))
            .collect::<PyResult<_>>()?,
            system: match system.extract()? {
                Rule::AtLeast(k) => System::AtLeast(k),
                Rule::CutSets(sets) => System::CutSets(sets),
            },
            valid: valid.map(source).transpose()?,
            undefined: undefined.map_or(Ok(Undefined::Check), str::parse)?,
        };
        detached(system.py(), None, |_| builder.build())
            .map(|problem| Self(problem, OnceLock::new()))
    }

    /// The variables at given standard normal values of each, without correlations and copulas.
    /// That of a conditional variable is taken given its parents.
    fn points<'py>(
        &self,
        py: Python<'py>,
        u: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (u, count) = self.rows(&u)?;
        let mut x = vec![0.0; u.len()];
        released(py, || -> crate::Result<()> {
            if self.0.has_conditionals() {
                self.0.uncoupled_space()?.fill_all(&u, count, &mut x, true);
                return Ok(());
            }
            for (variable, (u, x)) in u
                .chunks(count.max(1))
                .zip(x.chunks_mut(count.max(1)))
                .enumerate()
            {
                self.0
                    .space()
                    .distribution(variable)
                    .from_standard_many(u, x);
            }
            Ok(())
        })??;
        PyArray1::from_vec(py, x).reshape([self.0.variable_names().len(), count])
    }

    /// The variables at independent standard normal values, with their dependence.
    #[pyo3(name = "from_standard")]
    fn values_at<'py>(
        &self,
        py: Python<'py>,
        u: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let ((u, count), space) = (self.rows(&u)?, self.complete_space(py)?);
        let mut x = vec![0.0; u.len()];
        released(py, || space.fill_all(&u, count, &mut x, true))?;
        PyArray1::from_vec(py, x).reshape([self.0.variable_names().len(), count])
    }

    /// The inverse of `from_standard`.
    fn to_standard<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let ((mut values, count), space) = (self.rows(&x)?, self.complete_space(py)?);
        let all: Vec<usize> = (0..self.0.variable_names().len()).collect();
        released(py, || {
            for point in 0..count {
                let x: Vec<f64> = all.iter().map(|i| values[i * count + point]).collect();
                let u = space.dependence.inverse(&space.marginals, &all, &x);
                // The points of a field have no axes.
                for (&i, u) in all.iter().zip(u.into_iter().chain(std::iter::repeat(0.0))) {
                    values[i * count + point] = u;
                }
            }
        })?;
        PyArray1::from_vec(py, values).reshape([all.len(), count])
    }

    /// A variable's marginal distribution, with numbers for all its arguments.
    fn distribution(&self, index: usize) -> PyResult<PyDistribution> {
        if index >= self.0.variable_names().len() {
            return Err(InputError::new_err(format!("there is no variable {index}")));
        }
        if let Some(&parent) = self.0.parents(index).first() {
            let names = self.0.variable_names();
            return Err(InputError::new_err(format!(
                "'{}' is conditional on '{}', so it has no distribution by itself",
                names[index], names[parent]
            )));
        }
        Ok(PyDistribution(self.0.space().distribution(index).clone()))
    }

    /// The variables that the limit state may depend on.
    fn active(&self) -> Vec<usize> {
        self.0.active().to_vec()
    }

    /// For each variable, those that its arguments use.
    fn parents(&self) -> Vec<Vec<usize>> {
        let variables = 0..self.0.variable_names().len();
        variables.map(|variable| self.0.parents(variable)).collect()
    }

    /// The logarithm of the joint density. A variable that is the same at all points, and whose
    /// parents are, is left out: it adds a constant, which at an atom is not finite.
    fn log_density<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let ((x, count), space) = (self.rows(&x)?, self.complete_space(py)?);
        let all: Vec<usize> = (0..self.0.variable_names().len()).collect();
        let moves = |&i: &usize| x[i * count..][..count].windows(2).any(|w| w[0] != w[1]);
        let counted: Vec<usize> = (all.iter().copied())
            .filter(|i| moves(i) || self.0.parents(*i).iter().any(moves))
            .collect();
        let at = |point: usize| {
            let x: Vec<f64> = all.iter().map(|i| x[i * count + point]).collect();
            let own = counted.iter().map(|&i| {
                let law = self.0.distribution_at(space, i, &x);
                law.map_or(f64::NAN, |law| law.logpdf(x[i]))
            });
            let u = space.dependence.inverse(&space.marginals, &all, &x);
            own.sum::<f64>() + space.dependence.log_coupling(&all, &u)
        };
        Ok(PyArray1::from_vec(
            py,
            released(py, || (0..count).map(at).collect())?,
        ))
    }

    /// Each mode's margin at given values of the variables, and then the valid condition.
    fn margins<'py>(
        &self,
        py: Python<'py>,
        x: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let ((x, count), modes) = (self.rows(&x)?, self.0.mode_margins());
        let outputs: Vec<_> = (modes.iter().map(|(_, margin)| margin))
            .chain(self.0.condition())
            .collect();
        let values = detached(py, None, |progress| {
            let monitor = Monitor::new(Some(&progress));
            let mut evaluator = Evaluator::new(&self.0, self.0.space(), &monitor);
            let mut values = vec![0.0; outputs.len() * count];
            for (margin, values) in outputs.iter().zip(values.chunks_mut(count.max(1))) {
                evaluator.at_variables(margin, &x, values)?;
            }
            Ok(values)
        })?;
        PyArray1::from_vec(py, values).reshape([outputs.len(), count])
    }
}

impl PyProblem {
    fn complete_space(&self, py: Python<'_>) -> PyResult<&Space> {
        if let Some(space) = self.1.get() {
            return Ok(space);
        }
        // Made outside the lock, since a SciPy distribution calls back into Python.
        let space = released(py, || self.0.complete_space())??;
        Ok(self.1.get_or_init(|| space))
    }

    /// The values of an array with a row for each variable, and the length of a row.
    fn rows(&self, array: &PyReadonlyArray2<f64>) -> PyResult<(Vec<f64>, usize)> {
        let array = array.as_array();
        if array.nrows() != self.0.variable_names().len() {
            return Err(InputError::new_err(
                "the array needs one row for each variable",
            ));
        }
        Ok((array.iter().copied().collect(), array.ncols()))
    }
}

#[pyfunction]
pub(super) fn formula_names(text: &str) -> PyResult<Vec<String>> {
    Ok(Outline::new(text)?.names)
}

#[pyfunction]
pub(super) fn split_formula(text: &str) -> PyResult<(&str, &str)> {
    let outline = Outline::new(text)?;
    Ok((outline.lines, outline.value))
}
