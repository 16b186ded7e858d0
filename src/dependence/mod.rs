//! The map from independent standard normals `u` to the variables `x`.
//!
//! On the way each variable has a standard normal value `z` of its own, with `Φ(z) = F(x)`.
//! A new kind of dependence implements [`Dependence`], or just [`Linear`] if `z = L u`, and gets
//! a branch in [`choose`].

pub(crate) mod copula;
mod field;
mod groups;
mod independent;
mod linear;
mod nataf;
mod pearson;

use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use crate::distribution::Marginal;
use crate::error::Result;
use crate::formula::{BlockScratch, PointScratch};
#[cfg(feature = "python")]
pub(crate) use field::Expansion;
pub(crate) use field::Fields;
pub(crate) use groups::Group;
use linear::Linear;
pub(crate) use pearson::normal_correlation;

/// Φ(−37) is 6e-300, close to the least normal number.
pub(crate) const FARTHEST: f64 = 37.0;

/// The map for these variables, with one axis for each of the `active` ones.
pub(crate) fn choose(
    names: &[String],
    marginals: &[Marginal],
    active: &[usize],
    pearson: &[(usize, usize, f64)],
    copulas: &[Group],
) -> Result<Arc<dyn Dependence>> {
    // Normal copulas join the linear map, which keeps the convexity certificate.
    let normal: Vec<_> = copulas.iter().flat_map(Group::normal_pairs).collect();
    let inner: Arc<dyn Dependence> = if pearson.is_empty() && normal.is_empty() {
        Arc::new(independent::Independent::new(names.len(), active))
    } else {
        Arc::new(nataf::Nataf::new(
            names, marginals, active, pearson, &normal,
        )?)
    };
    let others = copulas.iter().filter(|group| !group.is_normal());
    let others: Vec<Group> =
        (others.filter_map(|group| group.among(active).transpose())).collect::<Result<_>>()?;
    Ok(if others.is_empty() {
        inner
    } else {
        Arc::new(groups::Groups::new(inner, names.len(), active, others))
    })
}

/// The map about one point. Its lists are by variable, and hold only for the variables expanded.
#[derive(Default)]
pub(crate) struct Local {
    /// Set by the caller, after [`Dependence::expand`].
    pub(crate) u: Vec<f64>,
    pub(crate) x: Vec<f64>,
    /// The first and second derivative of `x` by `z`.
    pub(crate) slopes: Vec<[f64; 2]>,
    /// The derivative of `z` along the direction last pushed forward.
    pub(crate) rates: Vec<f64>,
    /// One for each conditional variable. Its `slopes` above are those of its standard variate.
    pub(crate) links: Vec<Link>,
    /// With conditional variables, about how far `x` moves over a unit step in `u`.
    pub(crate) spreads: Vec<f64>,
    /// Each copula's `∂z/∂u` by rows, and its derivative along the direction last pushed forward.
    jacobians: OnceLock<Vec<Vec<f64>>>,
    jacobian_rates: Vec<Vec<f64>>,
}

/// A conditional variable about one point, as a function of its parents and its standard variate.
#[derive(Default)]
pub(crate) struct Link {
    pub(crate) variate: f64,
    /// The derivatives by the parents, and then by the variate.
    pub(crate) slopes: Vec<f64>,
    /// The derivatives of those along the direction last pushed forward.
    pub(crate) bends: Vec<f64>,
    pub(crate) scratch: PointScratch,
}

/// Room for `count` values of every variable, one variable after the other.
pub(crate) struct Rows<'a> {
    pub(crate) x: &'a mut [f64],
    pub(crate) count: usize,
    pub(crate) scratch: &'a mut BlockScratch,
}

impl Rows<'_> {
    pub(crate) fn row(&mut self, variable: usize) -> &mut [f64] {
        &mut self.x[variable * self.count..][..self.count]
    }
}

/// All that solvers may know of the map. `J` is the Jacobian `∂x/∂u`.
pub(crate) trait Dependence: Debug + Send + Sync {
    /// One variable's `z` at `u`.
    fn correlate(&self, variable: usize, u: &[f64]) -> f64;

    /// The `u` at which the `active` variables have the values `z`.
    fn decorrelate(&self, active: &[usize], z: &[f64]) -> Vec<f64>;

    /// The gradient by the `active` variables' `z` that goes with a gradient by `u`, at `u`.
    fn marginal_gradient(&self, active: &[usize], u: &[f64], gradient: &[f64]) -> Vec<f64>;

    /// All the variables at `u`.
    fn point(&self, marginals: &[Marginal], u: &[f64]) -> Vec<f64> {
        (marginals.iter().enumerate())
            .map(|(i, marginal)| marginal.distribution.from_standard(self.correlate(i, u)))
            .collect()
    }

    /// The inverse of [`Self::point`]. A value at or beyond its bound gets the farthest `z`.
    fn inverse(&self, marginals: &[Marginal], active: &[usize], x: &[f64]) -> Vec<f64> {
        let own = |i: usize| marginals[i].distribution.to_standard(x[i]);
        let z: Vec<f64> = active
            .iter()
            .map(|&i| own(i).clamp(-FARTHEST, FARTHEST))
            .collect();
        self.decorrelate(active, &z)
    }

    /// One variable at many points, whose axis `k` starts at `u[k * stride]`.
    /// Unless `exact`, tables may stand in for quantile functions.
    fn fill(
        &self,
        marginals: &[Marginal],
        variable: usize,
        u: &[f64],
        stride: usize,
        x: &mut [f64],
        exact: bool,
    );

    /// [`Self::fill`] for each of the `variables`, which are active. It may fill other rows too.
    fn fill_rows(
        &self,
        marginals: &[Marginal],
        variables: &[usize],
        u: &[f64],
        stride: usize,
        rows: &mut Rows,
        exact: bool,
    ) {
        for &variable in variables {
            self.fill(marginals, variable, u, stride, rows.row(variable), exact);
        }
    }

    /// Whether [`Self::fill_rows`] is quicker than filling these variables one at a time.
    fn shares_work(&self, _variables: &[usize]) -> bool {
        false
    }

    /// Writes the values and slopes of some variables at `u`.
    fn expand(&self, marginals: &[Marginal], variables: &[usize], u: &[f64], at: &mut Local);

    /// Writes `J v`.
    fn push_forward(&self, variables: &[usize], at: &mut Local, v: &[f64], out: &mut [f64]);

    /// Adds `Jᵀ by_x` to `out`.
    fn pull_back(&self, variables: &[usize], at: &Local, by_x: &[f64], out: &mut [f64]);

    /// Adds the derivative of [`Self::pull_back`] along the `v` last pushed forward, over which
    /// `by_x` changes at the rate `change`: `Jᵀ change + Σ by_xᵢ ∇²xᵢ v`.
    fn pull_back_derivative(
        &self,
        variables: &[usize],
        at: &Local,
        by_x: &[f64],
        change: &[f64],
        out: &mut [f64],
    );

    /// The logarithm of the copula density of the `active` variables at `u`, up to a constant.
    #[cfg(feature = "python")]
    fn log_coupling(&self, active: &[usize], u: &[f64]) -> f64 {
        // For a linear map it is φ(u) / Π φ(zᵢ).
        let excess = |(&i, own): (&usize, &f64)| self.correlate(i, u).powi(2) - own * own;
        0.5 * active.iter().zip(u).map(excess).sum::<f64>()
    }

    /// Whether some variables are points of a field, which [`Self::linear`] leaves out.
    fn has_fields(&self) -> bool {
        false
    }

    /// The axis that is the variable's `z`, if its value depends on nothing else.
    fn own_axis(&self, _variable: usize) -> Option<usize> {
        None
    }

    /// Whether each active variable has an axis to itself.
    fn is_independent(&self) -> bool {
        false
    }

    /// The map as `z = L u` under fixed marginals, if it is that. Only then is there a convexity
    /// certificate, and a plane stays a plane when the variables are taken in another order.
    fn linear(&self) -> Option<&dyn Linear> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Distribution;

    #[test]
    fn correlated_normals_follow_the_cholesky_factor_both_ways() -> Result<()> {
        let marginals = [
            Marginal::new(Distribution::normal(1.0, 2.0)?, &[]),
            Marginal::new(Distribution::normal(0.0, 1.0)?, &[]),
        ];
        let map = choose(
            &["a".into(), "b".into()],
            &marginals,
            &[0, 1],
            &[(0, 1, 0.6)],
            &[],
        )?;
        let (u, x) = ([1.0, 2.0], [3.0, 0.6 + 0.8 * 2.0]);
        let close = |a: Vec<f64>, b: [f64; 2]| crate::math::linear::distance(&a, &b) < 1e-14;
        assert!(close(map.point(&marginals, &u), x));
        assert!(close(map.inverse(&marginals, &[0, 1], &x), u));
        Ok(())
    }
}
