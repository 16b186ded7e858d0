//! A checked piecewise polynomial for the map from standard space, for sampling at speed.

use std::f64::consts::PI;

use super::Distribution;
use crate::math::vector::vectorized;

/// The table covers `|u| < REACH`, in pieces of width `1 / PIECES_PER_UNIT`.
const REACH: f64 = 8.0;
const PIECES_PER_UNIT: f64 = 8.0;
const PIECES: usize = (2.0 * REACH * PIECES_PER_UNIT) as usize;
const TERMS: usize = 8;
/// The ends and the middle of a piece, where a Chebyshev interpolant errs most.
const CHECKS: [f64; 3] = [-1.0, 0.0, 1.0];
/// The largest error allowed, as a shift of `u`.
const TOLERANCE: f64 = 1e-10;

/// Polynomials in `t`, which runs from -1 to 1 over each piece. A piece that failed its check
/// (at a kink or an atom, say) holds NaN, as does one more on each side for all that lies beyond.
/// Those points go to the exact function.
#[derive(Debug)]
pub(crate) struct QuantileTable {
    pieces: Box<[[f64; TERMS]; PIECES + 2]>,
    support: (f64, f64),
}

impl QuantileTable {
    pub(crate) fn new(distribution: &Distribution) -> Self {
        let nodes: [f64; TERMS] =
            std::array::from_fn(|k| (PI * (k as f64 + 0.5) / TERMS as f64).cos());
        let u: Vec<f64> = (0..PIECES)
            .flat_map(|piece| {
                nodes
                    .iter()
                    .chain(&CHECKS)
                    .map(move |t| piece as f64 + 0.5 + 0.5 * t)
            })
            .map(|position| position / PIECES_PER_UNIT - REACH)
            .collect();
        let mut x = vec![0.0; u.len()];
        distribution.from_standard_many(&u, &mut x);

        let mut pieces = Box::new([[f64::NAN; TERMS]; PIECES + 2]);
        for (piece, x) in pieces[1..]
            .iter_mut()
            .zip(x.chunks_exact(TERMS + CHECKS.len()))
        {
            let (values, checks) = x.split_at(TERMS);
            let terms = interpolate(&nodes, values);
            let slope = (checks[2] - checks[0]) * PIECES_PER_UNIT;
            let fits = |(&t, &x): (&f64, &f64)| {
                let error = polynomial::<false>(&terms, t) - x;
                error.abs() <= TOLERANCE * slope + 4.0 * f64::EPSILON * x.abs()
            };
            if slope.is_finite() && CHECKS.iter().zip(checks).all(fits) {
                *piece = terms;
            }
        }
        Self {
            pieces,
            support: distribution.support(),
        }
    }

    pub(crate) fn apply(&self, distribution: &Distribution, u: &[f64], x: &mut [f64]) {
        if look_up(&self.pieces, self.support, u, x) {
            return;
        }
        let missed: Vec<usize> = (0..x.len()).filter(|&i| x[i].is_nan()).collect();
        let u: Vec<f64> = missed.iter().map(|&i| u[i]).collect();
        let mut exact = vec![0.0; u.len()];
        distribution.from_standard_many(&u, &mut exact);
        missed
            .iter()
            .zip(exact)
            .for_each(|(&i, exact)| x[i] = exact);
    }
}

/// The coefficients of the polynomial through the points, by way of divided differences.
fn interpolate(nodes: &[f64; TERMS], values: &[f64]) -> [f64; TERMS] {
    let mut terms: [f64; TERMS] = std::array::from_fn(|k| values[k] - values[0]);
    for order in 1..TERMS {
        for k in (order..TERMS).rev() {
            terms[k] = (terms[k] - terms[k - 1]) / (nodes[k] - nodes[k - order]);
        }
    }
    for order in (0..TERMS - 1).rev() {
        for k in order..TERMS - 1 {
            terms[k] -= nodes[order] * terms[k + 1];
        }
    }
    terms[0] += values[0];
    terms
}

#[inline(always)]
fn polynomial<const FMA: bool>(terms: &[f64; TERMS], t: f64) -> f64 {
    let next = |sum: f64, &term: &f64| {
        if FMA {
            sum.mul_add(t, term)
        } else {
            sum * t + term
        }
    };
    terms[..TERMS - 1].iter().rev().fold(terms[TERMS - 1], next)
}

vectorized! {
    /// Returns whether every point had a polynomial.
    fn look_up(pieces: &[[f64; TERMS]; PIECES + 2], support: (f64, f64), u: &[f64], x: &mut [f64]) -> bool {
        // Adding this rounds to a whole number, which then stands in the low bits.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        for (x, u) in x.iter_mut().zip(u) {
            let position = u * PIECES_PER_UNIT + (REACH * PIECES_PER_UNIT + 0.5);
            let rounded = position + ROUNDER;
            let piece = rounded.to_bits().wrapping_sub(ROUNDER.to_bits()).min(PIECES as u64 + 1);
            *x = polynomial::<FMA>(&pieces[piece as usize], 2.0 * (position - (rounded - ROUNDER)));
        }
        let mut missed = false;
        for x in x {
            missed |= x.is_nan();
            *x = if *x < support.0 { support.0 } else { *x };
            *x = if *x > support.1 { support.1 } else { *x };
        }
        !missed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_within_its_tolerance_everywhere() -> crate::Result<()> {
        let gumbel = Distribution::gumbel(10.0, 2.0)?;
        let cases = [
            Distribution::exponential(1.0)?,
            Distribution::uniform(70.0, 80.0)?,
            Distribution::named("gamma", &[("mean", 1.0), ("std", 3.0)])?,
            Distribution::named("weibull", &[("mean", 5.0), ("std", 1.0)])?,
            Distribution::named(
                "triangular",
                &[("lower", 0.0), ("mode", 1.0), ("upper", 3.3)],
            )?,
            gumbel.wrapped("intermittent", &[("occurrence", 0.3)])?,
            gumbel,
        ];
        let u: Vec<f64> = (-9000..=9000).map(|i| f64::from(i) * 1.000_37e-3).collect();
        for distribution in cases {
            let mut x = vec![0.0; u.len()];
            QuantileTable::new(&distribution).apply(&distribution, &u, &mut x);
            for (u, x) in u.iter().zip(x) {
                let rounding = 16.0 * f64::EPSILON * x.abs();
                let low = distribution.from_standard(u - 2.0 * TOLERANCE) - rounding;
                let high = distribution.from_standard(u + 2.0 * TOLERANCE) + rounding;
                assert!((low..=high).contains(&x), "{distribution:?} at {u}: {x}");
            }
        }
        Ok(())
    }
}
