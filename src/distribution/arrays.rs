//! A distribution's functions on slices. Families built on the normal take vector kernels.

use super::Distribution;
use crate::math::probability::Probability;
use crate::math::vector;

/// The longest slice that a law is given at once, so that its working rows fit the stack.
pub(super) const ROW: usize = 256;

impl Distribution {
    /// [`Self::from_standard`] of each value, in one call of a custom distribution.
    #[expect(clippy::wrong_self_convention, reason = "named after `from_standard`")]
    pub(crate) fn from_standard_many(&self, u: &[f64], x: &mut [f64]) {
        if self.law().values_at_once(u, x) {
            return;
        }
        if self.law().prefers_batches() {
            let p: Vec<_> = u.iter().map(|&u| Probability::from_standard(u)).collect();
            self.quantiles(&p, x);
        } else {
            for (x, &u) in x.iter_mut().zip(u) {
                *x = self.from_standard(u);
            }
        }
    }

    /// [`Self::sf`] of each value if `upper`, or else [`Self::cdf`].
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "for the bindings"))]
    pub(crate) fn shares(&self, upper: bool, x: &[f64], p: &mut [f64]) {
        let single = if upper { Self::sf } else { Self::cdf };
        let (least, most) = self.support();
        self.by_rows(single, x, p, |law, x, u, p| {
            law.standards_at(x, u);
            vector::normal_cdf(u, if upper { -1.0 } else { 1.0 }, p);
            for (u, &x) in u.iter_mut().zip(x) {
                *u = if least < x && x < most { *u } else { f64::NAN };
            }
        });
    }

    /// [`Self::isf`] of each value if `upper`, or else [`Self::ppf`].
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "for the bindings"))]
    pub(crate) fn fractiles(&self, upper: bool, p: &[f64], x: &mut [f64]) {
        let single = if upper { Self::isf } else { Self::ppf };
        self.by_rows(single, p, x, |law, p, u, x| {
            vector::normal_ppf(p, u);
            if upper {
                u.iter_mut().for_each(|u| *u = 0.0 - *u);
            }
            law.values_at(u, x);
        });
    }

    /// Maps each row by `whole`, which also gives the standard values. `single` takes the points
    /// where those are not finite, and all points of the other families.
    fn by_rows(
        &self,
        single: fn(&Self, f64) -> f64,
        given: &[f64],
        results: &mut [f64],
        whole: impl Fn(&dyn NormalBased, &[f64], &mut [f64], &mut [f64]),
    ) {
        let mut u = [f64::NAN; ROW];
        for (given, results) in given.chunks(ROW).zip(results.chunks_mut(ROW)) {
            let u = &mut u[..given.len()];
            if let Some(law) = self.law().normal_based() {
                whole(law, given, u, results);
            }
            // Without an early exit this check is vectorised, unlike the loop below.
            if u.iter()
                .fold(true, |all, u| all & (u.abs() < f64::INFINITY))
            {
                continue;
            }
            for ((result, &value), u) in results.iter_mut().zip(given).zip(u) {
                if !u.is_finite() {
                    *result = single(self, value);
                }
            }
        }
    }
}

/// A law that is an elementary function of a normal variable. Slices hold at most [`ROW`] values.
pub(super) trait NormalBased {
    /// The standard value of each `x` inside the support, or NaN to leave it to the scalar method.
    fn standards_at(&self, x: &[f64], u: &mut [f64]);

    /// The value at each finite `u`.
    fn values_at(&self, u: &[f64], x: &mut [f64]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_agree_with_single_values() -> crate::Result<()> {
        let shifted = [("mu", 1.0), ("sigma", 3.0), ("loc", 2.0)];
        let all = [
            Distribution::normal(3.0, 2.0)?,
            Distribution::lognormal(3.0, 2.0)?,
            Distribution::lognormal(1e6, 1e-3)?,
            Distribution::named("lognormal", &shifted)?,
            Distribution::lognormal3(3.0, 2.0, -1.5)?,
            Distribution::lognormal3(3.0, 2.0, 1e-9)?,
            Distribution::lognormal3(0.0, 1.0, 8.0)?,
            Distribution::gumbel(1.0, 2.0)?,
        ];
        let close =
            |a: f64, b: f64| a == b || (a - b).abs() <= 1e-12 * b.abs() || a.is_nan() && b.is_nan();
        let u = (-1000..=1000).map(|i| f64::from(i) * 0.0371);
        let odd = [
            f64::NAN,
            f64::INFINITY,
            -1e308,
            1e308,
            5e-324,
            0.0,
            0.5,
            1.0,
        ];
        let p: Vec<f64> = u.clone().map(crate::math::normal::cdf).chain(odd).collect();
        for law in all {
            let x = u.clone().map(|u| law.from_standard(u));
            let x: Vec<f64> = x.chain(odd).collect();
            let mut out = [(); 4].map(|()| vec![0.0; x.len()]);
            law.shares(false, &x, &mut out[0]);
            law.shares(true, &x, &mut out[1]);
            law.fractiles(false, &p, &mut out[2]);
            law.fractiles(true, &p, &mut out[3]);
            for (i, (&x, &p)) in x.iter().zip(&p).enumerate() {
                let expected = [law.cdf(x), law.sf(x), law.ppf(p), law.isf(p)];
                for (out, expected) in out.iter().zip(expected) {
                    assert!(close(out[i], expected), "{law:?} at {x}, {p}: {}", out[i]);
                }
            }
        }
        Ok(())
    }
}
