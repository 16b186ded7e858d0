//! The map from standard space where some variables are conditional.

use std::collections::HashSet;
use std::sync::Arc;

use super::closed_form::ClosedForm;
use super::differences::Pointwise;
use super::{Conditional, with_ancestors};
use crate::dependence::{Dependence, FARTHEST, Link, Local, Rows};
use crate::distribution::{Distribution, Marginal};
use crate::error::Result;
use crate::formula::{BLOCK, BlockScratch, PointScratch};

/// An inner map gives the other variables, and a standard variate for each conditional one. Those
/// are then replaced by the variables' values, parents first.
#[derive(Debug)]
pub(in crate::model) struct ConditionalMap {
    inner: Arc<dyn Dependence>,
    /// By variable. Those of the conditional ones stand in for the marginals that callers pass.
    variates: Vec<Marginal>,
    conditionals: Arc<[Conditional]>,
    active: Vec<usize>,
    /// The active variables that are conditional, and those that are not.
    kinds: (Vec<usize>, Vec<usize>),
    /// The places in `conditionals` of the active ones.
    steps: Vec<usize>,
    parameters: Vec<f64>,
}

impl ConditionalMap {
    pub(in crate::model) fn new(
        inner: Arc<dyn Dependence>,
        marginals: &[Marginal],
        conditionals: &Arc<[Conditional]>,
        active: &[usize],
        parameters: &[f64],
    ) -> Result<Self> {
        let mut variates = marginals.to_vec();
        for conditional in conditionals.iter() {
            let variate = match &conditional.closed_form {
                Some(form) => form.variate(parameters)?,
                None => Distribution::normal(0.0, 1.0)?,
            };
            let variable = conditional.variable;
            variates[variable] = Marginal::new(variate, &variates[..variable]);
        }
        Ok(Self {
            inner,
            variates,
            conditionals: Arc::clone(conditionals),
            active: active.to_vec(),
            kinds: kinds(conditionals, active),
            steps: steps(conditionals, active),
            parameters: parameters.to_vec(),
        })
    }

    fn steps(&self) -> impl DoubleEndedIterator<Item = (usize, &Conditional)> {
        (self.steps.iter()).map(|&place| (place, &self.conditionals[place]))
    }

    fn pointwise<'a>(
        &'a self,
        conditional: &'a Conditional,
        scratch: &'a mut PointScratch,
    ) -> Pointwise<'a> {
        Pointwise {
            conditional,
            parameters: &self.parameters,
            scratch,
        }
    }

    /// Replaces the variate in a conditional variable's row by its value.
    fn finish(&self, conditional: &Conditional, rows: &mut Rows) {
        let (count, own) = (rows.count, conditional.variable * rows.count);
        let Some(form) = &conditional.closed_form else {
            let (mut scratch, mut x) = (PointScratch::default(), vec![0.0; self.variates.len()]);
            let mut pointwise = self.pointwise(conditional, &mut scratch);
            for point in 0..count {
                (conditional.inputs()).for_each(|i| x[i] = rows.x[i * count + point]);
                rows.x[own + point] = pointwise.value(&x);
            }
            return;
        };
        let mut values = [0.0; BLOCK];
        for first in (0..count).step_by(BLOCK) {
            let len = BLOCK.min(count - first);
            form.tape.run_block(
                len,
                &self.parameters,
                rows.scratch,
                &mut |input, row| row.copy_from_slice(&rows.x[input * count + first..][..len]),
                &mut |_, row| values[..len].copy_from_slice(row),
            );
            rows.x[own + first..][..len].copy_from_slice(&values[..len]);
        }
    }
}

fn steps(conditionals: &[Conditional], variables: &[usize]) -> Vec<usize> {
    (0..conditionals.len())
        .filter(|&place| (variables.binary_search(&conditionals[place].variable)).is_ok())
        .collect()
}

fn kinds(conditionals: &[Conditional], variables: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let conditional: HashSet<usize> = conditionals.iter().map(|each| each.variable).collect();
    variables.iter().partition(|&i| conditional.contains(i))
}

/// A product in which zero wins over NaN, so that a variable without effect adds nothing.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Dependence for ConditionalMap {
    fn correlate(&self, variable: usize, u: &[f64]) -> f64 {
        self.inner.correlate(variable, u)
    }

    fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64> {
        self.inner.decorrelate(active, z)
    }

    fn marginal_gradient(&self, active: &[usize], u: &[f64], gradient: &[f64]) -> Vec<f64> {
        self.inner.marginal_gradient(active, u, gradient)
    }

    fn point(&self, marginals: &[Marginal], u: &[f64]) -> Vec<f64> {
        let (mut x, mut scratch) = (self.inner.point(marginals, u), PointScratch::default());
        for conditional in self.conditionals.iter() {
            let variate = &self.variates[conditional.variable].distribution;
            x[conditional.variable] =
                variate.from_standard(self.correlate(conditional.variable, u));
            x[conditional.variable] = match &conditional.closed_form {
                Some(form) => form.tape.evaluate(&x, &self.parameters, &mut scratch),
                None => self.pointwise(conditional, &mut scratch).value(&x),
            };
        }
        x
    }

    fn inverse(&self, marginals: &[Marginal], active: &[usize], x: &[f64]) -> Vec<f64> {
        let own = |&i: &usize| marginals[i].distribution.to_standard(x[i]);
        let (mut z, mut scratch) = (Vec::from_iter(active.iter().map(own)), Default::default());
        for conditional in self.conditionals.iter() {
            if let Ok(axis) = active.binary_search(&conditional.variable) {
                let given = self.pointwise(conditional, &mut scratch).distribution(x);
                z[axis] = given.map_or(f64::NAN, |law| law.to_standard(x[conditional.variable]));
            }
        }
        z.iter_mut().for_each(|z| *z = z.clamp(-FARTHEST, FARTHEST));
        self.decorrelate(active, &z)
    }

    fn fill(
        &self,
        marginals: &[Marginal],
        variable: usize,
        u: &[f64],
        stride: usize,
        x: &mut [f64],
        exact: bool,
    ) {
        let needed = with_ancestors(&self.conditionals, vec![variable]);
        let steps = steps(&self.conditionals, &needed);
        let (conditional, plain) = kinds(&self.conditionals, &needed);
        let mut all = vec![0.0; self.variates.len() * BLOCK.min(x.len())];
        let scratch = &mut BlockScratch::default();
        for (block, x) in x.chunks_mut(BLOCK).enumerate() {
            let (count, u) = (x.len(), &u[block * BLOCK..]);
            let mut rows = Rows {
                x: &mut all,
                count,
                scratch,
            };
            (self.inner).fill_rows(marginals, &plain, u, stride, &mut rows, exact);
            (self.inner).fill_rows(&self.variates, &conditional, u, stride, &mut rows, exact);
            for &place in &steps {
                self.finish(&self.conditionals[place], &mut rows);
            }
            x.copy_from_slice(rows.row(variable));
        }
    }

    fn fill_rows(
        &self,
        marginals: &[Marginal],
        _: &[usize],
        u: &[f64],
        stride: usize,
        rows: &mut Rows,
        exact: bool,
    ) {
        let (conditional, plain) = &self.kinds;
        (self.inner).fill_rows(marginals, plain, u, stride, rows, exact);
        (self.inner).fill_rows(&self.variates, conditional, u, stride, rows, exact);
        for (_, conditional) in self.steps() {
            self.finish(conditional, rows);
        }
    }

    #[cfg(feature = "python")]
    fn log_coupling(&self, active: &[usize], u: &[f64]) -> f64 {
        self.inner.log_coupling(active, u)
    }

    fn own_axis(&self, variable: usize) -> Option<usize> {
        self.kinds.1.binary_search(&variable).ok()?;
        self.inner.own_axis(variable)
    }

    fn shares_work(&self, _variables: &[usize]) -> bool {
        true
    }

    fn expand(&self, marginals: &[Marginal], _: &[usize], u: &[f64], at: &mut Local) {
        let (conditional, plain) = &self.kinds;
        self.inner.expand(marginals, plain, u, at);
        self.inner.expand(&self.variates, conditional, u, at);
        at.links.resize_with(self.conditionals.len(), Link::default);
        at.spreads.clear();
        at.spreads.extend(at.slopes.iter().map(|[slope, _]| slope));
        let mut gradient = vec![0.0; at.x.len()];
        for (place, conditional) in self.steps() {
            let (link, variable) = (&mut at.links[place], conditional.variable);
            link.variate = at.x[variable];
            at.x[variable] = if let Some(ClosedForm { tape, .. }) = &conditional.closed_form {
                let value = tape.evaluate(&at.x, &self.parameters, &mut link.scratch);
                tape.gradient(&mut link.scratch, &mut gradient);
                link.slopes.clear();
                (link.slopes).extend(conditional.inputs().map(|i| gradient[i]));
                value
            } else {
                let mut pointwise = self.pointwise(conditional, &mut link.scratch);
                pointwise.expand(&mut at.x, &at.spreads, &mut link.slopes)
            };
            let parts = conditional.inputs().zip(&link.slopes);
            let squares = parts.map(|(i, &slope)| times(slope, at.spreads[i]).powi(2));
            at.spreads[variable] = squares.sum::<f64>().sqrt();
        }
    }

    fn push_forward(&self, _: &[usize], at: &mut Local, v: &[f64], out: &mut [f64]) {
        self.inner.push_forward(&self.active, at, v, out);
        let mut product = vec![0.0; out.len()];
        for (place, conditional) in self.steps() {
            let (link, variable) = (&mut at.links[place], conditional.variable);
            if let Some(form) = &conditional.closed_form {
                (form.tape).hessian_vector(&mut link.scratch, out, &mut product);
                link.bends.clear();
                link.bends.extend(conditional.inputs().map(|i| product[i]));
            } else {
                let (mut x, mut spreads) = (at.x.clone(), at.spreads.clone());
                (x[variable], spreads[variable]) = (link.variate, 1.0);
                let mut pointwise = self.pointwise(conditional, &mut link.scratch);
                pointwise.bend(&x, &spreads, out, &link.slopes, &mut link.bends);
            }
            let parts = conditional.inputs().zip(&link.slopes);
            out[variable] = parts.map(|(i, &slope)| times(slope, out[i])).sum();
        }
    }

    fn pull_back(&self, _: &[usize], at: &Local, by_x: &[f64], out: &mut [f64]) {
        let mut by_x = by_x.to_vec();
        for (place, conditional) in self.steps().rev() {
            let by_own = std::mem::take(&mut by_x[conditional.variable]);
            for (i, &slope) in conditional.inputs().zip(&at.links[place].slopes) {
                by_x[i] += times(by_own, slope);
            }
        }
        self.inner.pull_back(&self.active, at, &by_x, out);
    }

    fn pull_back_derivative(
        &self,
        _: &[usize],
        at: &Local,
        by_x: &[f64],
        change: &[f64],
        out: &mut [f64],
    ) {
        let (mut by_x, mut change) = (by_x.to_vec(), change.to_vec());
        for (place, conditional) in self.steps().rev() {
            let (link, variable) = (&at.links[place], conditional.variable);
            let by_own = std::mem::take(&mut by_x[variable]);
            let own_change = std::mem::take(&mut change[variable]);
            for ((i, &slope), &bend) in conditional.inputs().zip(&link.slopes).zip(&link.bends) {
                by_x[i] += times(by_own, slope);
                change[i] += times(own_change, slope) + times(by_own, bend);
            }
        }
        (self.inner).pull_back_derivative(&self.active, at, &by_x, &change, out);
    }
}
