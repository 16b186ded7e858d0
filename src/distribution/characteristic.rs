//! A family stated by a fractile, the characteristic value, in place of its mean.

use super::Distribution;
use super::arguments::{MEAN, STD, Signature};
use crate::error::{Result, refuse};
use crate::math::root;
use crate::text::Short;

const VALUE: &str = "characteristic";
const SHARE: &str = "p";

/// Means are tried at distances from the bound that grow by a tenth, over a factor of 1e6 each way.
const SCAN: (f64, i32) = (0.1, 140);

/// Checks the names of arguments that have one of the two among them.
pub(super) fn check_keys(signature: &Signature, names: &[&str]) -> Result<()> {
    let owner = signature.name;
    let count = |name: &str| names.iter().filter(|&&given| given == name).count();
    if count(VALUE) == 0 {
        refuse!("{owner}: p is the probability below a characteristic value, so give that too");
    }
    if count(SHARE) == 0 {
        refuse!(
            "{owner}: a characteristic value needs p, the probability below it, such as p=0.05 \
             for a strength or p=0.98 for a yearly load"
        );
    }
    if count("mean") > 0 {
        refuse!("{owner} takes mean or characteristic, not both");
    }
    if count(VALUE) + count(SHARE) > 2 {
        refuse!("{owner} got characteristic or p twice");
    }
    let others = || (names.iter().copied()).filter(|name| ![VALUE, SHARE].contains(name));
    let keys = others().fold(MEAN, |all, name| all | signature.key(name));
    match signature.matched(keys, names.len() - 1) {
        Some(_) => Ok(()),
        None => (signature.mismatch(others().chain(["mean"])))
            .map_err(|error| error.within("characteristic and p stand for the mean")),
    }
}

/// Whether these arguments state, or try to state, a family of moments by a characteristic value.
pub(super) fn is_meant<'a>(
    signature: &Signature,
    mut names: impl Iterator<Item = &'a str>,
) -> bool {
    names.any(|name| name == VALUE || name == SHARE) && signature.known() & STD != 0
}

/// The member of a family that has a given fractile. An anchored one keeps its bounds.
pub(super) fn build(
    signature: &Signature,
    is_anchored: bool,
    arguments: &[(&str, f64)],
) -> Result<Distribution> {
    let owner = signature.name;
    check_keys(signature, &Vec::from_iter(arguments.iter().map(|a| a.0)))?;
    let get = |name: &str| arguments.iter().find(|a| a.0 == name).map(|a| a.1);
    let [value, p] = [VALUE, SHARE].map(|name| get(name).unwrap_or(f64::NAN));
    if !value.is_finite() {
        refuse!("{owner}: characteristic must be a finite number, not {value:?}");
    }
    if !(p > 0.0 && p < 1.0) {
        refuse!("{owner}: p is a probability and must lie between 0 and 1, not at {p:?}");
    }
    let with_mean = |mean: f64| {
        let others = arguments.iter().filter(|a| ![VALUE, SHARE].contains(&a.0));
        Distribution::named(
            owner,
            &Vec::from_iter(others.copied().chain([("mean", mean)])),
        )
    };
    let (std, cov, lower) = (get("std"), get("cov"), get("lower").unwrap_or(0.0));
    let is_anchored = is_anchored && get("skew").is_none();
    let has_spread = std.or(cov).is_some();
    let upper = get("upper").unwrap_or(if owner == "beta" { 1.0 } else { f64::INFINITY });
    if (is_anchored || !has_spread) && !(lower < value && value < upper) {
        refuse!(
            "{owner}: characteristic must lie between {lower:?} and {upper:?}, not at {value:?}"
        );
    }
    let mean = if !has_spread {
        let unit = Distribution::named(owner, &[("mean", 1.0)])?;
        lower + (value - lower) / unit.ppf(p)
    } else if !is_anchored && std.is_some() {
        value - with_mean(0.0)?.ppf(p)
    } else if cov.is_some() && lower == 0.0 && upper.is_infinite() {
        let mean = value.signum() * (value / with_mean(value.signum())?.ppf(p));
        if mean * value.signum() <= 0.0 || !mean.is_normal() {
            refuse!(
                "{owner}: with this cov, no mean of the same sign has {value:?} as its fractile at \
                 p={p:?}; give std, a smaller cov, or a family with a bound, such as lognormal"
            );
        }
        mean
    } else {
        // By Cantelli's inequality a fractile is at most this many deviations from the mean.
        let reach = (p.max(1.0 - p) / p.min(1.0 - p)).sqrt();
        let spread = |mean: f64| std.or(cov.map(|cov| cov * mean.abs())).unwrap_or(0.0);
        let miss = |mean: f64| match (mean - value).abs() > reach * spread(mean) {
            true => mean - value,
            false => with_mean(mean).map_or(f64::NAN, |member| member.ppf(p) - value),
        };
        if spread(value).is_nan() || std.or(cov) <= Some(0.0) {
            with_mean(value)?;
        }
        let mut means = roots(miss, lower, value, upper);
        let slack = |mean: f64| 1e-8 * spread(mean) + 1e-12 * value.abs();
        means.retain(|&mean| miss(mean).abs() <= slack(mean) && with_mean(mean).is_ok());
        match means[..] {
            [mean] => mean,
            [] => refuse!(
                "{owner}: none with these bounds and this deviation has {value:?} as its fractile \
                 at p={p:?}"
            ),
            [first, .., last] => refuse!(
                "{owner}: the means {} and {} both give {value:?} as the fractile at p={p:?}; give \
                 the mean instead",
                Short(first, 6),
                Short(last, 6)
            ),
        }
    };
    let mut built = with_mean(mean)?;
    built.characteristic = Some((value, p));
    Ok(built)
}

/// All the changes of sign between the bounds, of a function that is NaN for impossible means.
fn roots(miss: impl Fn(f64) -> f64, lower: f64, value: f64, upper: f64) -> Vec<f64> {
    let at = |mean: f64| (mean, miss(mean));
    let tried = (-SCAN.1..=SCAN.1).map(|k| {
        let ratio = (SCAN.0 * f64::from(k)).exp();
        at(match upper.is_finite() {
            true => lower + (upper - lower) * ratio / (1.0 + ratio),
            false => lower + (value - lower) * ratio,
        })
    });
    let mut found = Vec::new();
    for pair in Vec::from_iter(tried).windows(2) {
        let (mut a, mut b) = (pair[0], pair[1]);
        if a.1.is_nan() {
            std::mem::swap(&mut a, &mut b);
        }
        if b.1.is_nan() && !a.1.is_nan() {
            // Close in on the last possible mean.
            let mut impossible = std::mem::replace(&mut b, a).0;
            for _ in 0..20 {
                match at(0.5 * (b.0 + impossible)) {
                    (mean, miss) if miss.is_nan() => impossible = mean,
                    possible => b = possible,
                }
            }
        }
        if (a.1 > 0.0) != (b.1 > 0.0) {
            found.extend(root::brent(&miss, a.0, b.0, 0.0));
        }
    }
    found
}
