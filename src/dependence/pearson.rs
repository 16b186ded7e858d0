//! The correlation of two standard normals that gives their images a Pearson correlation.
//!
//! By Mehler's formula the Pearson correlation is Σ aₖbₖrᵏ, where aₖ and bₖ are the coefficients of
//! the standardized maps in orthonormal Hermite polynomials. They are found once for each variable.

use std::f64::consts::PI;

use crate::distribution::hermite::{Expansion, extreme_correlation};
use crate::distribution::{ClosedMap, Distribution};
use crate::error::{Result, refuse};
use crate::math::root;

/// A correlation this close to the least or greatest possible counts as that one.
const SLACK: f64 = 1e-9;

/// The series takes a second for each thousand steps or so.
const MOST_STEPS: usize = 5000;

/// The correlation in standard normal space that gives `a` and `b` the correlation `pearson`.
pub(crate) fn normal_correlation(a: &Distribution, b: &Distribution, pearson: f64) -> Result<f64> {
    if !(-1.0..=1.0).contains(&pearson) {
        refuse!("a correlation must lie from -1 to 1, not at {pearson:?}");
    }
    if pearson == 0.0 {
        return Ok(0.0);
    }
    for std in [a.std(), b.std()] {
        if !std.is_normal() {
            refuse!(
                "a Pearson correlation needs finite, positive deviations, but one is {std:?}; truncate a heavy tail, or choose a lighter one"
            );
        }
    }
    if [a, b]
        .iter()
        .any(|one| one.has_atoms() && one.kinks().len() > MOST_STEPS)
    {
        refuse!(
            "a Pearson correlation takes a discrete variable of at most {MOST_STEPS} values; a continuous one can stand for so many"
        );
    }
    match (a.closed_map().map(rate), b.closed_map().map(rate)) {
        (Some(s), Some(t)) => between_lognormals(s, t, pearson),
        _ => by_series(a, b, pearson),
    }
}

/// The signed deviation of the logarithm, which is zero for a normal variable.
fn rate(map: ClosedMap) -> f64 {
    match map {
        ClosedMap::Affine { .. } => 0.0,
        ClosedMap::Exp { rate, .. } | ClosedMap::ExpM1 { rate, .. } => rate,
    }
}

/// pearson = expm1(s·t·r)/√(expm1(s²)·expm1(t²)), written to hold for s or t of zero too.
fn between_lognormals(s: f64, t: f64, pearson: f64) -> Result<f64> {
    let growth = |x: f64| if x == 0.0 { 1.0 } else { x.exp_m1() / x };
    let spread = growth(s * s).sqrt() * growth(t * t).sqrt();
    let product = s * t;
    if let Some(end) = at_an_end(
        pearson,
        [-1.0, 1.0].map(|r| r * growth(product * r) / spread),
    )? {
        return Ok(end);
    }
    Ok(if product == 0.0 {
        pearson * spread
    } else {
        (pearson * spread * product).ln_1p() / product
    })
}

/// ±1 if `pearson` is the least or greatest possible, and an error if it lies beyond.
fn at_an_end(pearson: f64, [least, greatest]: [f64; 2]) -> Result<Option<f64>> {
    let (limit, word) = if pearson < 0.0 {
        (least, "least")
    } else {
        (greatest, "greatest")
    };
    let beyond = pearson / limit - 1.0;
    if beyond > SLACK || beyond.is_nan() {
        let shown = if limit.abs() < 1e-3 {
            format!("{limit:.3e}")
        } else {
            format!("{}", (limit * 1e6).round() / 1e6)
        };
        refuse!(
            "these two distributions cannot have a correlation of {pearson:?}: the {word} possible is {shown}"
        );
    }
    Ok((beyond >= -1e-14).then(|| pearson.signum()))
}

fn by_series(a: &Distribution, b: &Distribution, pearson: f64) -> Result<f64> {
    let (first, second) = (Expansion::of(a), Expansion::of(b));
    let products: Vec<f64> = first
        .coefficients
        .iter()
        .zip(&second.coefficients)
        .map(|(a, b)| a * b)
        .collect();
    let terms = products.len() as f64;
    let series = |r: f64| {
        // Powers of r below exp(−40) add nothing.
        let needed = (1.0 + 40.0 / r.abs().ln().abs()).min(terms) as usize;
        products[..needed]
            .iter()
            .rev()
            .fold(0.0, |sum, c| (sum + c) * r)
    };
    let end = pearson.signum();
    // By Cauchy and Schwarz the terms left out sum to no more than this, times r^terms.
    let left_out = (first.remainder * second.remainder).sqrt();
    if let Some(r) = root::brent(|r| series(r) - pearson, 0.0, end, 1e-15)
        && left_out * r.abs().powf(terms) < 1e-10
        && r.abs() < 1.0 - SLACK
    {
        return Ok(r);
    }
    let limit = extreme_correlation(a, b, end);
    if let Some(end) = at_an_end(pearson, [limit; 2])? {
        return Ok(end);
    }
    // What is left out is known at the end. It matters only if both maps have a step in the same
    // place, and then its terms fall as k^(−3/2), which gives this share of it at r.
    let missing = limit - series(end);
    let share = |r: f64| {
        let t = (-terms * r.abs().ln()).min(1e3);
        (-t).exp() - (PI * t).sqrt() * libm::erfc(t.sqrt())
    };
    match root::brent(
        |r| series(r) + missing * share(r) - pearson,
        0.0,
        end,
        1e-15,
    ) {
        Some(r) => Ok(r),
        None => refuse!(
            "no correlation in normal space gives these two distributions a correlation of {pearson:?}"
        ),
    }
}
