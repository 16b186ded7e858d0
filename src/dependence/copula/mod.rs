//! Copulas: the joint distribution of a group of variables, apart from their marginals.
//!
//! All is said in standard normal values, which keep their digits in both tails. The group has
//! independent ones, `u`, and each member has its own, `z`, with `Φ(z) = F(x)`. The Rosenblatt map
//! between them is lower triangular: `z[k]` depends on `u[..=k]`, rises with `u[k]`, and
//! `z[0] = u[0]`. So the functions of the map also take just the first few members.
//!
//! | for | call |
//! |---|---|
//! | one point | [`Copula::correlate`], and its inverse [`Copula::decorrelate`] |
//! | derivatives | [`Copula::jacobian`], and its derivative along a direction, [`Copula::jacobian_rate`] |
//! | sampling | [`Copula::fill`], one member at many points |
//! | a linear map | [`Copula::normal_correlations`] |

mod arguments;
mod clayton;
mod frank;
mod growth;
mod gumbel;
mod logarithms;
mod normal;
mod ranks;
mod real;
mod student;

use clayton::Clayton;
use frank::Frank;
use gumbel::Gumbel;
use normal::Normal;
use real::{Jet, Real};
use student::Student;

/// Beyond this the vector kernels' plain probabilities may underflow, so logarithms take over.
const PLAIN_REACH: f64 = 25.0;
/// Stands for an infinite value. Its tail, 1e-217000, is zero to every marginal.
const FARTHEST: f64 = 1e3;

/// A family's unrotated copula. The maps work in place, on any number of leading members.
trait Family {
    fn correlate<T: Real>(&self, values: &mut [T]);

    /// Also returns the logarithm of the copula's density.
    fn decorrelate(&self, values: &mut [f64]) -> f64;

    /// The last member at many points, from the columns `u` times their `signs`. There are at least
    /// two. NaN leaves a point to [`Self::correlate`].
    fn fill(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]);
}

#[derive(Debug)]
enum Kind {
    /// Also any family at independence.
    Normal(Normal),
    Student(Student),
    Clayton(Clayton),
    Gumbel(Gumbel),
    Frank(Frank),
}

macro_rules! with_family {
    ($kind:expr, $family:ident => $body:expr) => {
        match $kind {
            Kind::Normal($family) => $body,
            Kind::Student($family) => $body,
            Kind::Clayton($family) => $body,
            Kind::Gumbel($family) => $body,
            Kind::Frank($family) => $body,
        }
    };
}

/// The copula of a group, made by [`Copula::named`].
#[derive(Debug)]
pub(crate) struct Copula {
    kind: Kind,
    /// −1 for each member that a rotation mirrors, and otherwise 1.
    signs: Vec<f64>,
    /// `theta`, or the matrix `rho` by rows.
    parameter: Vec<f64>,
}

impl Copula {
    /// The number of members.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub(crate) fn size(&self) -> usize {
        self.signs.len()
    }

    /// `theta`, or the matrix `rho` by rows.
    pub(crate) fn parameter(&self) -> &[f64] {
        &self.parameter
    }

    /// The correlation matrix of `z` by rows, if they are jointly normal.
    pub(crate) fn normal_correlations(&self) -> Option<&[f64]> {
        match &self.kind {
            Kind::Normal(normal) => Some(normal.correlations()),
            _ => None,
        }
    }

    /// Writes the members' `z` at `u`.
    pub(crate) fn correlate(&self, u: &[f64], z: &mut [f64]) {
        z.copy_from_slice(u);
        self.map(z);
    }

    /// Writes the `u` at which the members have the values `z`.
    pub(crate) fn decorrelate(&self, z: &[f64], u: &mut [f64]) {
        u.copy_from_slice(z);
        self.unmap(u);
    }

    /// The logarithm of the copula's density at the probabilities `Φ(z)`.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub(crate) fn log_density(&self, z: &[f64]) -> f64 {
        self.unmap(&mut z.to_vec())
    }

    /// Writes `∂z[i]/∂u[j]` to `out[i * u.len() + j]`.
    pub(crate) fn jacobian(&self, u: &[f64], out: &mut [f64]) {
        self.differentiate(u, |_| 0.0, |jet| jet.first, out);
    }

    /// Writes the derivative of [`Self::jacobian`] along `v`: row `i` is `∇²z[i] v`.
    pub(crate) fn jacobian_rate(&self, u: &[f64], v: &[f64], out: &mut [f64]) {
        self.differentiate(u, |k| v[k], |jet| jet.mixed, out);
    }

    /// Writes the `z` of member `u.len() - 1` at many points. `u` holds a column for that member
    /// and each before it, as long as `z`. A point's result does not depend on the others.
    /// Student's copula and a Clayton pair use tables here, which are good to about 1e-10.
    pub(crate) fn fill(&self, u: &[&[f64]], z: &mut [f64]) {
        if let [only] = u {
            return z.copy_from_slice(only);
        }
        let signs = &self.signs[..u.len()];
        with_family!(&self.kind, family => family.fill(u, signs, z));
        let sign = signs[u.len() - 1];
        z.iter_mut().for_each(|z| *z *= sign);
        let is_plain = |value: &f64| value.abs() < PLAIN_REACH;
        // Without an early exit this loop is vectorized.
        let all_plain = |column: &[f64]| column.iter().fold(true, |all, x| all & is_plain(x));
        if all_plain(z) && u.iter().all(|column| all_plain(column)) {
            return;
        }
        let mut point = Vec::with_capacity(u.len());
        for (i, z) in z.iter_mut().enumerate() {
            point.clear();
            point.extend(u.iter().map(|column| column[i]));
            if !(is_plain(z) && point.iter().all(is_plain)) {
                self.map(&mut point);
                *z = point[u.len() - 1];
            }
        }
    }

    fn map<T: Real>(&self, values: &mut [T]) {
        let [first, _, ..] = *values else { return };
        self.mirror(values);
        with_family!(&self.kind, family => family.correlate(values));
        self.mirror(values);
        values[0] = first;
    }

    fn unmap(&self, values: &mut [f64]) -> f64 {
        let [first, _, ..] = *values else { return 0.0 };
        self.mirror(values);
        let log_density = with_family!(&self.kind, family => family.decorrelate(values));
        self.mirror(values);
        values[0] = first;
        log_density
    }

    fn mirror<T: Real>(&self, values: &mut [T]) {
        for (value, &sign) in values.iter_mut().zip(&self.signs) {
            let mirrored = sign * value.value().clamp(-FARTHEST, FARTHEST);
            *value = value.chain(mirrored, || [sign, 0.0]);
        }
    }

    fn differentiate(
        &self,
        u: &[f64],
        direction: impl Fn(usize) -> f64,
        part: impl Fn(&Jet) -> f64,
        out: &mut [f64],
    ) {
        let n = u.len();
        let mut jets = Vec::with_capacity(n);
        for j in 0..n {
            jets.clear();
            jets.extend((0..n).map(|k| Jet::new(u[k], f64::from(k == j), direction(k))));
            self.map(&mut jets);
            for (i, jet) in jets.iter().enumerate() {
                out[i * n + j] = part(jet);
            }
        }
    }
}

/// Points that a family's `fill` takes at once, so that its scratch arrays fit on the stack.
const BLOCK: usize = 256;

/// Calls `fill` with each block's range of points, its results, and scratch of the same length.
fn in_blocks<const N: usize>(
    z: &mut [f64],
    mut fill: impl FnMut(std::ops::Range<usize>, &mut [f64], [&mut [f64]; N]),
) {
    let mut scratch = [[0.0; BLOCK]; N];
    for (index, z) in z.chunks_mut(BLOCK).enumerate() {
        let (start, count) = (index * BLOCK, z.len());
        let scratch = scratch.each_mut().map(|array| &mut array[..count]);
        fill(start..start + count, z, scratch);
    }
}

/// Replaces each of `values` by a function of it and its counterpart in `others`.
#[inline]
fn combine(values: &mut [f64], others: &[f64], function: impl Fn(f64, f64) -> f64) {
    for (value, &other) in values.iter_mut().zip(others) {
        *value = function(*value, other);
    }
}
