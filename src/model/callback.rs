//! Limit states that the caller computes.

use std::error::Error;

/// How freely a solver may evaluate a limit state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cost {
    /// Points are cheap in bulk, so every check is made.
    Cheap,
    /// Each point counts: solvers skip checks, and say which.
    Costly,
    /// Costly, and rounded to about six digits as a program's printed output is, so derivatives
    /// are taken over long steps.
    Noisy,
}

/// A block of points in the variables' own units.
#[derive(Clone, Copy, Debug)]
pub struct Points<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) count: usize,
    pub(crate) parameters: &'a [f64],
}

impl<'a> Points<'a> {
    /// The number of points.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Each variable's values at all the points, in the order the variables were added.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &'a [f64]> + use<'a> {
        self.values.chunks_exact(self.count)
    }

    /// The parameters' values, in the order they were added.
    pub fn parameters(&self) -> &'a [f64] {
        self.parameters
    }

    /// A row for each of some variables, or parameters numbered after them.
    pub(crate) fn taken(&self, inputs: &[usize]) -> Vec<f64> {
        let (variables, mut rows) = (
            self.variables().len(),
            Vec::with_capacity(inputs.len() * self.count),
        );
        for &input in inputs {
            match input.checked_sub(variables) {
                Some(parameter) => rows.resize(rows.len() + self.count, self.parameters[parameter]),
                None => rows.extend_from_slice(&self.values[input * self.count..][..self.count]),
            }
        }
        rows
    }
}

/// A margin computed by the caller. Any `Fn(&[f64]) -> f64` of the variables is one.
pub trait LimitState: Send + Sync {
    /// Writes the margin at each point, or NaN where it has none.
    ///
    /// # Errors
    /// Any error ends the analysis, and comes back in [`Error::Callback`](crate::Error::Callback).
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn Error + Send + Sync>>;

    /// How freely solvers may call it.
    fn cost(&self) -> Cost {
        Cost::Cheap
    }

    /// Whether worker threads may call it. If not, only the thread that started the analysis does.
    fn is_concurrent(&self) -> bool {
        true
    }
}

impl<F: Fn(&[f64]) -> f64 + Send + Sync> LimitState for F {
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn Error + Send + Sync>> {
        let mut x = Vec::new();
        for (i, margin) in margins.iter_mut().enumerate() {
            x.clear();
            x.extend(points.variables().map(|values| values[i]));
            *margin = self(&x);
        }
        Ok(())
    }
}
