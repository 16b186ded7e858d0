//! Kendall's τ and Spearman's ρ of a pair, and the parameter that gives them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_6};
use std::sync::LazyLock;

use super::arguments::{MOST_THETA, Name};
use super::{Copula, Kind, frank};
use crate::math::{normal, quadrature::gauss_hermite, root::brent};

/// A family of pairs with positive dependence.
#[derive(Clone, Copy)]
pub(super) struct Pairs {
    pub(super) name: Name,
    pub(super) df: f64,
}

impl Pairs {
    pub(super) fn kendall(self, parameter: f64) -> f64 {
        match self.name {
            Name::Normal | Name::Student => parameter.asin() / FRAC_PI_2,
            Name::Clayton => parameter / (parameter + 2.0),
            Name::Gumbel => (parameter - 1.0) / parameter,
            Name::Frank => frank::kendall(parameter),
        }
    }

    pub(super) fn with_kendall(self, tau: f64) -> f64 {
        match self.name {
            Name::Normal | Name::Student => (FRAC_PI_2 * tau).sin(),
            Name::Clayton => 2.0 * tau / (1.0 - tau),
            Name::Gumbel => (1.0 - tau).recip(),
            Name::Frank => brent(|theta| frank::kendall(theta) - tau, 0.0, MOST_THETA, 0.0)
                .unwrap_or(f64::INFINITY),
        }
    }

    /// `12 E[(V₀ − ½) V₁]`, by quadrature over the Rosenblatt map, which stays smooth however
    /// strong the dependence is.
    pub(super) fn spearman(self, parameter: f64) -> f64 {
        static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
            let mut rule = gauss_hermite(120);
            rule.retain(|&(_, weight)| weight > 1e-13);
            rule
        });
        if self.name == Name::Normal {
            return (0.5 * parameter).asin() / FRAC_PI_6;
        }
        if self.kendall(parameter) == 0.0 {
            return 0.0;
        }
        let matrix = [1.0, parameter, parameter, 1.0];
        let own = if self.name == Name::Student {
            &matrix[..]
        } else {
            &matrix[1..2]
        };
        let Ok(pair) = Copula::new(self, own.to_vec(), vec![1.0; 2]) else {
            // Only a rho that is 1 but for rounding is refused.
            return 1.0;
        };
        let row = |&(first, weight): &(f64, f64)| {
            let change = |&(second, weight): &(f64, f64)| {
                let mut z = [first, second];
                pair.map(&mut z);
                weight * (normal::cdf(z[1]) - normal::cdf(second))
            };
            weight * (normal::cdf(first) - 0.5) * RULE.iter().map(change).sum::<f64>()
        };
        12.0 * RULE.iter().map(row).sum::<f64>()
    }

    pub(super) fn with_spearman(self, rho: f64) -> f64 {
        if self.name == Name::Normal {
            return 2.0 * (FRAC_PI_6 * rho).sin();
        }
        // In these families τ lies between ρ/2 and ρ. Near 0 the quadrature's rounding may hide
        // that, and there τ is two thirds of ρ.
        let miss = |tau| self.spearman(self.with_kendall(tau)) - rho;
        let highest = self.kendall(self.name.strongest());
        let tau = match brent(miss, 0.5 * rho, (1.1 * rho).min(highest), 1e-12 * rho) {
            Some(tau) => tau,
            None if rho < 0.5 => rho / 1.5,
            None => 1.0,
        };
        self.with_kendall(tau)
    }
}

impl Copula {
    /// Kendall's τ, or else Spearman's ρ, for each entry of [`Self::parameter`].
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub(crate) fn rank_correlations(&self, kendall: bool) -> Vec<f64> {
        let (name, df) = match &self.kind {
            Kind::Normal(_) if self.parameter.len() == 1 => return vec![0.0],
            Kind::Normal(_) => (Name::Normal, 0.0),
            Kind::Student(student) => (Name::Student, student.df()),
            Kind::Clayton(_) => (Name::Clayton, 0.0),
            Kind::Gumbel(_) => (Name::Gumbel, 0.0),
            Kind::Frank(_) => (Name::Frank, 0.0),
        };
        let measure = if kendall {
            Pairs::kendall
        } else {
            Pairs::spearman
        };
        let sizes = odd_map(&self.parameter, |size| match size {
            1.0 if name.has_matrix() => 1.0,
            _ => measure(Pairs { name, df }, size),
        });
        // Frank's negative θ has its sign already.
        let sign = if name == Name::Frank {
            1.0
        } else {
            self.signs[0] * self.signs[1]
        };
        sizes.iter().map(|size| sign * size).collect()
    }
}

/// Applies an odd function, given for positive values, once for each size among the `values`.
pub(super) fn odd_map(values: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut known = std::collections::HashMap::new();
    let apply = |&value: &f64| {
        let size = value.abs();
        let result = *known
            .entry(size.to_bits())
            .or_insert_with(|| function(size));
        if value < 0.0 { -result } else { result }
    };
    values.iter().map(apply).collect()
}
