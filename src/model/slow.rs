//! Slow models: one run gives many outputs, of which the modes are formulas.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use super::{Cost, LimitState, Points};

type Failure = Box<dyn Error + Send + Sync>;
type Batch = dyn Fn(Points<'_>, &mut [f64]) -> Result<(), Failure> + Send + Sync;

/// A slow computation, such as a finite-element analysis, with named outputs.
///
/// A run whose outputs are all minus infinity counts as a failure of the structure. Any error
/// ends the analysis. The model is called only on the thread that started the analysis.
///
/// ```
/// use fractile::{Distribution, LearningOptions, Model, Problem};
///
/// let beam = Model::new(&["P", "E"], |x, outputs| {
///     outputs[0] = x[0] / x[1];
///     Ok(())
/// });
/// let problem = Problem::builder()
///     .variable("P", Distribution::named("lognormal", &[("mu", 0.0), ("sigma", 0.3)])?)
///     .variable("E", Distribution::named("lognormal", &[("mu", 0.0), ("sigma", 0.4)])?)
///     .model(beam.output("w"))
///     .limit_state("exp(1.5) - w")
///     .build()?;
/// let found = fractile::active_learning(&problem, &LearningOptions::default())?.estimate;
/// // ln w is normal with a deviation of 0.5, so beta is 3.
/// assert!((found.beta - 3.0).abs() < 0.02 && found.evaluations < 50);
/// # Ok::<(), fractile::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Model {
    pub(super) inputs: Vec<String>,
    /// Each with its length, if it is an array.
    pub(super) outputs: Vec<(String, Option<usize>)>,
    run: Arc<Batch>,
}

impl Model {
    /// A model of the named variables and parameters. `run` gets their values at one point, and
    /// writes the outputs in the order in which they are declared.
    pub fn new(
        inputs: &[&str],
        run: impl Fn(&[f64], &mut [f64]) -> Result<(), Failure> + Send + Sync + 'static,
    ) -> Self {
        Self::batched(inputs, move |points, outputs| {
            let mut own = vec![0.0; outputs.len() / points.count];
            for i in 0..points.count {
                own.fill(f64::NAN);
                run(
                    &points
                        .variables()
                        .map(|values| values[i])
                        .collect::<Vec<_>>(),
                    &mut own,
                )?;
                (outputs.iter_mut().skip(i).step_by(points.count).zip(&own))
                    .for_each(|(output, value)| *output = *value);
            }
            Ok(())
        })
    }

    /// A model that gets a batch of points, which it may run in parallel. The points' variables are
    /// the inputs, and output `k` of point `i` goes to `outputs[k * points.count() + i]`.
    pub fn batched(
        inputs: &[&str],
        run: impl Fn(Points<'_>, &mut [f64]) -> Result<(), Failure> + Send + Sync + 'static,
    ) -> Self {
        Self {
            inputs: inputs.iter().map(|&name| name.into()).collect(),
            outputs: Vec::new(),
            run: Arc::new(run),
        }
    }

    /// Declares the next output as a number.
    pub fn output(mut self, name: &str) -> Self {
        self.outputs.push((name.into(), None));
        self
    }

    /// Declares the next `length` outputs as an array.
    pub fn array(mut self, name: &str, length: usize) -> Self {
        self.outputs.push((name.into(), Some(length)));
        self
    }

    /// The model as a function of all variables and parameters, of which it takes these.
    pub(super) fn bound(&self, takes: Vec<usize>) -> Response {
        let function = Arc::new(Bound {
            takes: takes.clone(),
            run: Arc::clone(&self.run),
        });
        Response {
            function,
            takes,
            outputs: self.outputs.clone(),
            is_shared: true,
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter
            .debug_struct("Model")
            .field("inputs", &self.inputs)
            .field("outputs", &self.outputs))
        .finish_non_exhaustive()
    }
}

/// A model whose inputs have been found among a problem's names.
#[derive(Clone)]
pub(crate) struct Response {
    pub(crate) function: Arc<dyn LimitState>,
    pub(crate) takes: Vec<usize>,
    pub(crate) outputs: Vec<(String, Option<usize>)>,
    /// Whether every mode may name its outputs, or only those that ask for this model.
    pub(crate) is_shared: bool,
}

struct Bound {
    takes: Vec<usize>,
    run: Arc<Batch>,
}

impl LimitState for Bound {
    fn evaluate(&self, points: Points<'_>, outputs: &mut [f64]) -> Result<(), Failure> {
        let values = &points.taken(&self.takes);
        (self.run)(
            Points {
                values,
                count: points.count,
                parameters: &[],
            },
            outputs,
        )
    }

    fn cost(&self) -> Cost {
        Cost::Noisy
    }

    fn is_concurrent(&self) -> bool {
        false
    }
}
