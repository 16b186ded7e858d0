//! Groups of variables that are each joined by a copula.

use std::sync::Arc;

use super::copula::Copula;
use super::{Dependence, Local};
use crate::distribution::Marginal;
use crate::error::Result;
use crate::formula::BLOCK;
use crate::math::linear::{add_scaled, dot};

/// A copula and its variables, in the order of its Rosenblatt map.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) family: String,
    pub(crate) members: Vec<usize>,
    /// `df` and `rotation`, where given.
    others: Vec<(String, f64)>,
    copula: Arc<Copula>,
}

impl Group {
    /// The arguments are those of [`Copula::named`].
    pub(crate) fn new(
        family: &str,
        members: Vec<usize>,
        arguments: &[(String, f64)],
        matrix: Option<(&str, &[f64])>,
    ) -> Result<Self> {
        let named: Vec<_> = arguments.iter().map(|(key, x)| (&key[..], *x)).collect();
        let is_other = |(key, _): &&(String, f64)| matches!(&key[..], "df" | "rotation");
        Ok(Self {
            copula: Arc::new(Copula::named(family, members.len(), &named, matrix)?),
            others: arguments.iter().filter(is_other).cloned().collect(),
            family: family.into(),
            members,
        })
    }

    pub(crate) fn is_normal(&self) -> bool {
        self.copula.normal_correlations().is_some()
    }

    /// The nonzero correlations of the members' `z`, if those are jointly normal.
    pub(super) fn normal_pairs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (members, n) = (&self.members, self.members.len());
        let entries = self.copula.normal_correlations().unwrap_or_default();
        (entries.iter().enumerate())
            .filter(move |&(place, &value)| place / n < place % n && value != 0.0)
            .map(move |(place, &value)| (members[place / n], members[place % n], value))
    }

    /// The group of the `active` members, if there are several. In every family the copula of some
    /// members is of the same family.
    pub(crate) fn among(&self, active: &[usize]) -> Result<Option<Self>> {
        let n = self.members.len();
        let is_kept = |&k: &usize| active.binary_search(&self.members[k]).is_ok();
        let kept: Vec<usize> = (0..n).filter(is_kept).collect();
        if kept.len() < 2 || kept.len() == n {
            return Ok((kept.len() == n).then(|| self.clone()));
        }
        let members = kept.iter().map(|&k| self.members[k]).collect();
        let mut arguments = self.others.clone();
        Ok(Some(match self.copula.parameter() {
            &[theta] => {
                arguments.push(("theta".into(), theta));
                Self::new(&self.family, members, &arguments, None)?
            }
            whole => {
                let row = |&i: &usize| kept.iter().map(move |&j| whole[i * n + j]);
                let matrix: Vec<f64> = kept.iter().flat_map(row).collect();
                Self::new(&self.family, members, &arguments, Some(("rho", &matrix)))?
            }
        }))
    }
}

/// The copulas turn `u` into `y`, which holds each member's `z` on that member's axis. A linear
/// inner map, in which the members are independent, goes on from there.
#[derive(Debug)]
pub(super) struct Groups {
    inner: Arc<dyn Dependence>,
    /// Each copula with its members' axes.
    groups: Vec<(Arc<Copula>, Vec<usize>)>,
    /// For each member, its group and its place there.
    places: Vec<Option<(usize, usize)>>,
}

fn gathered(values: &[f64], axes: &[usize]) -> Vec<f64> {
    axes.iter().map(|&axis| values[axis]).collect()
}

impl Groups {
    /// All the members are `active`.
    pub(super) fn new(
        inner: Arc<dyn Dependence>,
        count: usize,
        active: &[usize],
        given: Vec<Group>,
    ) -> Self {
        let (mut places, mut groups) = (vec![None; count], Vec::new());
        for (number, group) in given.into_iter().enumerate() {
            let mut axes = Vec::new();
            for (place, &member) in group.members.iter().enumerate() {
                places[member] = Some((number, place));
                axes.push(active.partition_point(|&other| other < member));
            }
            groups.push((group.copula, axes));
        }
        Self {
            inner,
            groups,
            places,
        }
    }

    /// A copy of `values` in which `map` has rewritten each group's part, from its number and that part.
    fn mapped(&self, values: &[f64], mut map: impl FnMut(usize, &[f64], &mut [f64])) -> Vec<f64> {
        let mut result = values.to_vec();
        for (number, (_, axes)) in self.groups.iter().enumerate() {
            let mut part = vec![0.0; axes.len()];
            map(number, &gathered(values, axes), &mut part);
            (axes.iter().zip(part)).for_each(|(&axis, value)| result[axis] = value);
        }
        result
    }

    fn coupled(&self, u: &[f64]) -> Vec<f64> {
        self.mapped(u, |number, u, z| self.groups[number].0.correlate(u, z))
    }

    fn jacobian(&self, number: usize, u: &[f64]) -> Vec<f64> {
        let (copula, axes) = &self.groups[number];
        let mut jacobian = vec![0.0; axes.len() * axes.len()];
        copula.jacobian(&gathered(u, axes), &mut jacobian);
        jacobian
    }

    fn jacobians<'a>(&self, at: &'a Local) -> &'a [Vec<f64>] {
        let all = || (0..self.groups.len()).map(|number| self.jacobian(number, &at.u));
        at.jacobians.get_or_init(|| all().collect())
    }
}

/// Adds `matrixᵀ vector` to `out`.
fn add_transposed(matrix: &[f64], vector: &[f64], out: &mut [f64]) {
    for (row, &factor) in matrix.chunks_exact(out.len()).zip(vector) {
        add_scaled(out, factor, row);
    }
}

impl Dependence for Groups {
    fn correlate(&self, variable: usize, u: &[f64]) -> f64 {
        let Some((number, place)) = self.places[variable] else {
            return self.inner.correlate(variable, u);
        };
        let ((copula, axes), mut z) = (&self.groups[number], vec![0.0; place + 1]);
        copula.correlate(&gathered(u, &axes[..=place]), &mut z);
        z[place]
    }

    fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64> {
        let y = self.inner.decorrelate(active, z);
        self.mapped(&y, |number, z, u| self.groups[number].0.decorrelate(z, u))
    }

    fn marginal_gradient(&self, active: &[usize], u: &[f64], gradient: &[f64]) -> Vec<f64> {
        let by_y = self.mapped(gradient, |number, by_u, by_z| {
            let (jacobian, n) = (self.jacobian(number, u), by_u.len());
            for j in (0..n).rev() {
                let later: f64 = (j + 1..n).map(|i| jacobian[i * n + j] * by_z[i]).sum();
                by_z[j] = (by_u[j] - later) / jacobian[j * n + j];
            }
        });
        self.inner.marginal_gradient(active, u, &by_y)
    }

    fn point(&self, marginals: &[Marginal], u: &[f64]) -> Vec<f64> {
        self.inner.point(marginals, &self.coupled(u))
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
        let Some((number, place @ 1..)) = self.places[variable] else {
            return self.inner.fill(marginals, variable, u, stride, x, exact);
        };
        let ((copula, axes), mut z) = (&self.groups[number], [0.0; BLOCK]);
        for (block, x) in x.chunks_mut(BLOCK).enumerate() {
            let column = |axis: &usize| &u[axis * stride + block * BLOCK..][..x.len()];
            let columns: Vec<&[f64]> = axes[..=place].iter().map(column).collect();
            let z = &mut z[..x.len()];
            copula.fill(&columns, z);
            marginals[variable].apply(z, x, exact);
        }
    }

    fn expand(&self, marginals: &[Marginal], variables: &[usize], u: &[f64], at: &mut Local) {
        (self.inner).expand(marginals, variables, &self.coupled(u), at);
        // Many points need no derivatives.
        at.jacobians.take();
    }

    fn push_forward(&self, variables: &[usize], at: &mut Local, v: &[f64], out: &mut [f64]) {
        let mut rates = Vec::new();
        let along_y = self.mapped(v, |number, v, along_z| {
            let rows = self.jacobians(at)[number].chunks_exact(v.len());
            (along_z.iter_mut().zip(rows)).for_each(|(along, row)| *along = dot(row, v));
            let ((copula, axes), mut rate) = (&self.groups[number], vec![0.0; v.len() * v.len()]);
            copula.jacobian_rate(&gathered(&at.u, axes), v, &mut rate);
            rates.push(rate);
        });
        at.jacobian_rates = rates;
        self.inner.push_forward(variables, at, &along_y, out);
    }

    fn pull_back(&self, variables: &[usize], at: &Local, by_x: &[f64], out: &mut [f64]) {
        let mut by_y = vec![0.0; out.len()];
        self.inner.pull_back(variables, at, by_x, &mut by_y);
        let by_u = self.mapped(&by_y, |number, by_z, by_u| {
            add_transposed(&self.jacobians(at)[number], by_z, by_u);
        });
        add_scaled(out, 1.0, &by_u);
    }

    fn pull_back_derivative(
        &self,
        variables: &[usize],
        at: &Local,
        by_x: &[f64],
        change: &[f64],
        out: &mut [f64],
    ) {
        let (mut by_y, mut rate) = (vec![0.0; out.len()], vec![0.0; out.len()]);
        self.inner.pull_back(variables, at, by_x, &mut by_y);
        (self.inner).pull_back_derivative(variables, at, by_x, change, &mut rate);
        let whole = self.mapped(&rate, |number, rate, whole| {
            let by_z = gathered(&by_y, &self.groups[number].1);
            add_transposed(&self.jacobians(at)[number], rate, whole);
            add_transposed(&at.jacobian_rates[number], &by_z, whole);
        });
        add_scaled(out, 1.0, &whole);
    }

    fn own_axis(&self, variable: usize) -> Option<usize> {
        (self.inner.own_axis(variable)).filter(|_| self.places[variable].is_none())
    }

    #[cfg(feature = "python")]
    fn log_coupling(&self, active: &[usize], u: &[f64]) -> f64 {
        let y = self.coupled(u);
        let own =
            (self.groups.iter()).map(|(copula, axes)| copula.log_density(&gathered(&y, axes)));
        own.sum::<f64>() + self.inner.log_coupling(active, &y)
    }
}
