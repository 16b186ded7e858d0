//! Random fields as Karhunen-Loève expansions.
//!
//! A field's terms are independent standard normal variables. Its points are variables too, but
//! have no axes: each one's `z` is a weighted sum of the terms. The points of all fields come after
//! all other variables.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::{DMatrix, DMatrixView};

use super::{Dependence, Linear, Local, Rows};
use crate::distribution::Marginal;
use crate::formula::BLOCK;
use crate::random::sample::{add_multiple, inner};

/// A product of matrices gives all points in the time that one in so many take singly.
const PRODUCT_GAIN: usize = 4;
/// The values of so many points stay in the cache until they have been mapped.
const POINTS_AT_ONCE: usize = 128;

/// One field, by the numbers of its variables.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub(crate) terms: Range<usize>,
    pub(crate) points: Range<usize>,
    /// A row for each point. The columns, one for each term, are orthogonal.
    pub(crate) weights: Arc<[f64]>,
}

impl Expansion {
    fn row(&self, point: usize) -> &[f64] {
        &self.weights[(point - self.points.start) * self.terms.len()..][..self.terms.len()]
    }
}

/// The fields of a problem, in the order of their points.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields(pub(crate) Vec<Expansion>);

impl Fields {
    /// How many of `count` variables are no points of a field.
    pub(crate) fn own(&self, count: usize) -> usize {
        self.0.first().map_or(count, |field| field.points.start)
    }

    /// A rising list of inputs, with each field's terms in place of its points.
    pub(crate) fn by_terms(&self, mut inputs: Vec<usize>) -> Vec<usize> {
        for field in &self.0 {
            let before = inputs.len();
            inputs.retain(|input| !field.points.contains(input));
            if inputs.len() < before {
                inputs.extend(field.terms.clone());
                inputs.sort_unstable();
                inputs.dedup();
            }
        }
        inputs
    }

    /// Adds the fields' points to the map of all other variables.
    pub(crate) fn over(
        &self,
        others: Arc<dyn Dependence>,
        active: &[usize],
    ) -> Arc<dyn Dependence> {
        if self.0.is_empty() {
            return others;
        }
        let placed = |field: &Expansion| {
            let axes = (active.binary_search(&field.terms.start).ok())
                .map_or(0..0, |first| first..first + field.terms.len());
            (field.clone(), axes)
        };
        Arc::new(WithFields {
            others,
            own: self.own(0),
            fields: self.0.iter().map(placed).collect(),
        })
    }
}

#[derive(Debug)]
struct WithFields {
    others: Arc<dyn Dependence>,
    own: usize,
    /// Each with the axes of its terms, which are none if the limit state does not use it.
    fields: Vec<(Expansion, Range<usize>)>,
}

impl WithFields {
    /// The weights of a point, and the axes that they apply to.
    fn row(&self, point: usize) -> (&[f64], Range<usize>) {
        let place = (self.fields).partition_point(|(field, _)| field.points.end <= point);
        let (field, axes) = &self.fields[place];
        (&field.row(point)[..axes.len()], axes.clone())
    }

    fn scatter(&self, point: usize, value: f64, out: &mut [f64]) {
        // A least or greatest value depends on one point only.
        if value != 0.0 {
            let (row, axes) = self.row(point);
            add_multiple(&mut out[axes], value, row);
        }
    }

    /// The other variables, and the points.
    fn split<'a>(&self, variables: &'a [usize]) -> (&'a [usize], &'a [usize]) {
        variables.split_at(variables.partition_point(|&variable| variable < self.own))
    }
}

impl Dependence for WithFields {
    fn correlate(&self, variable: usize, u: &[f64]) -> f64 {
        if variable < self.own {
            return self.others.correlate(variable, u);
        }
        let (row, axes) = self.row(variable);
        inner(row, &u[axes])
    }

    fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64> {
        self.others.decorrelate(active, z)
    }

    fn marginal_gradient(&self, active: &[usize], u: &[f64], gradient: &[f64]) -> Vec<f64> {
        self.others.marginal_gradient(active, u, gradient)
    }

    fn point(&self, marginals: &[Marginal], u: &[f64]) -> Vec<f64> {
        let mut x = self.others.point(&marginals[..self.own], u);
        let value = |i: usize| {
            marginals[i]
                .distribution
                .from_standard(self.correlate(i, u))
        };
        x.extend((self.own..marginals.len()).map(value));
        x
    }

    /// The terms are taken from the points by least squares, since results hold only the points.
    fn inverse(&self, marginals: &[Marginal], active: &[usize], x: &[f64]) -> Vec<f64> {
        let mut own = x[..self.own].to_vec();
        for (field, _) in &self.fields {
            let (terms, mut squares) =
                (&mut own[field.terms.clone()], vec![0.0; field.terms.len()]);
            terms.fill(0.0);
            for point in field.points.clone() {
                let z = marginals[point].distribution.to_standard(x[point]);
                add_multiple(
                    terms,
                    z.clamp(-super::FARTHEST, super::FARTHEST),
                    field.row(point),
                );
                (squares.iter_mut().zip(field.row(point))).for_each(|(sum, w)| *sum += w * w);
            }
            (terms.iter_mut().zip(squares)).for_each(|(term, sum)| *term /= sum);
        }
        (self.others).inverse(&marginals[..self.own], self.split(active).0, &own)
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
        if variable < self.own {
            return self.others.fill(marginals, variable, u, stride, x, exact);
        }
        let ((row, axes), mut z) = (self.row(variable), [0.0; BLOCK]);
        for (block, x) in x.chunks_mut(BLOCK).enumerate() {
            let z = &mut z[..x.len()];
            z.fill(0.0);
            for (&weight, axis) in row.iter().zip(axes.clone()) {
                add_multiple(z, weight, &u[axis * stride + block * BLOCK..][..x.len()]);
            }
            marginals[variable].apply(z, x, exact);
        }
    }

    fn fill_rows(
        &self,
        marginals: &[Marginal],
        variables: &[usize],
        u: &[f64],
        stride: usize,
        rows: &mut Rows,
        exact: bool,
    ) {
        (self.others).fill_rows(marginals, self.split(variables).0, u, stride, rows, exact);
        let count = rows.count;
        for (field, axes) in self.fields.iter().filter(|(_, axes)| !axes.is_empty()) {
            let terms =
                DMatrix::from_fn(count, axes.len(), |i, k| u[(axes.start + k) * stride + i]);
            let chunks = field.weights.chunks(POINTS_AT_ONCE * axes.len());
            for (weights, first) in chunks.zip(field.points.clone().step_by(POINTS_AT_ONCE)) {
                let z = &terms
                    * DMatrixView::from_slice(weights, axes.len(), weights.len() / axes.len());
                for (z, point) in z.as_slice().chunks_exact(count).zip(first..) {
                    marginals[point].apply(z, rows.row(point), exact);
                }
            }
        }
    }

    fn shares_work(&self, variables: &[usize]) -> bool {
        let ((others, points), all) = (self.split(variables), self.fields.iter());
        let all: usize = all.map(|(field, _)| field.points.len()).sum();
        self.others.shares_work(others) || PRODUCT_GAIN * points.len() > all
    }

    fn expand(&self, marginals: &[Marginal], variables: &[usize], u: &[f64], at: &mut Local) {
        let (others, points) = self.split(variables);
        self.others.expand(marginals, others, u, at);
        for &i in points {
            let z = self.correlate(i, u);
            let [x, first, second] = marginals[i].distribution.standard_derivatives(z);
            (at.x[i], at.slopes[i]) = (x, [first, second]);
        }
    }

    fn push_forward(&self, variables: &[usize], at: &mut Local, v: &[f64], out: &mut [f64]) {
        let (others, points) = self.split(variables);
        self.others.push_forward(others, at, v, out);
        for &i in points {
            at.rates[i] = self.correlate(i, v);
            out[i] = at.slopes[i][0] * at.rates[i];
        }
    }

    fn pull_back(&self, variables: &[usize], at: &Local, by_x: &[f64], out: &mut [f64]) {
        let (others, points) = self.split(variables);
        self.others.pull_back(others, at, by_x, out);
        for &i in points {
            self.scatter(i, by_x[i] * at.slopes[i][0], out);
        }
    }

    fn pull_back_derivative(
        &self,
        variables: &[usize],
        at: &Local,
        by_x: &[f64],
        change: &[f64],
        out: &mut [f64],
    ) {
        let (others, points) = self.split(variables);
        (self.others).pull_back_derivative(others, at, by_x, change, out);
        for &i in points {
            let [first, second] = at.slopes[i];
            self.scatter(i, first * change[i] + by_x[i] * second * at.rates[i], out);
        }
    }

    fn own_axis(&self, variable: usize) -> Option<usize> {
        (variable < self.own).then(|| self.others.own_axis(variable))?
    }

    fn linear(&self) -> Option<&dyn Linear> {
        self.others.linear()
    }

    fn has_fields(&self) -> bool {
        true
    }
}
