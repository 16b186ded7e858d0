//! Gauss rules and adaptive integration.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::root::brent;

/// The `n` nodes and weights of the Gauss-Legendre rule on [−1, 1], in rising order.
pub(crate) fn gauss_legendre(n: usize) -> Vec<(f64, f64)> {
    let order = n as f64;
    let value_and_slope = |x: f64| {
        let [before, value] = legendre(n, x);
        (value, order * (before - x * value) / (1.0 - x * x))
    };
    (0..n)
        .map(|i| {
            let start = -(PI * (i as f64 + 0.75) / (order + 0.5)).cos();
            let x = (0..6).fold(start, |x, _| {
                let (value, slope) = value_and_slope(x);
                x - value / slope
            });
            (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
        })
        .collect()
}

/// The Legendre polynomials of degrees n − 1 and n.
pub(crate) fn legendre(n: usize, x: f64) -> [f64; 2] {
    (0..n).fold([0.0, 1.0], |[before, value], k| {
        let k = k as f64;
        [
            value,
            ((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0),
        ]
    })
}

/// The `n` nodes and weights of the Gauss-Hermite rule for the standard normal density, in rising
/// order. The weights sum to 1. `n` is at most 300.
pub(crate) fn gauss_hermite(n: usize) -> Vec<(f64, f64)> {
    let orthonormal = |x: f64| {
        (0..n).fold([0.0, 1.0], |[before, value], k| {
            let k = k as f64;
            [value, (x * value - k.sqrt() * before) / (k + 1.0).sqrt()]
        })
    };
    // The roots lie within ±2√n and more than 2/√n apart, so no cell of this grid holds two.
    let cell = (n as f64).sqrt().recip();
    let edge = |i: usize| (i as f64 - 2.0 * n as f64 - 0.5) * cell;
    (0..=4 * n)
        .filter_map(|i| brent(|x| orthonormal(x)[1], edge(i), edge(i + 1), 1e-17))
        .map(|x| (x, (n as f64 * orthonormal(x)[0].powi(2)).recip()))
        .collect()
}

/// The 16-point Gauss-Legendre rule.
pub(crate) static PANEL: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(16));

/// ∫ f from `a` to `b` by a Gauss-Legendre `rule`.
pub(crate) fn apply(rule: &[(f64, f64)], mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> f64 {
    let half = 0.5 * (b - a);
    half * rule
        .iter()
        .map(|(x, weight)| weight * f(a + half * (1.0 + x)))
        .sum::<f64>()
}

/// ∫ f over the panels between rising `edges`, halving the worst until the estimated error is
/// below `tolerance` times ∫ |f|. `None` if `f` is not finite or 2,000 halvings are not enough.
pub(crate) fn integrate(
    mut f: impl FnMut(f64) -> f64,
    edges: &[f64],
    tolerance: f64,
) -> Option<f64> {
    struct Panel {
        ends: [f64; 2],
        value: f64,
        error: f64,
    }
    let mut panels: Vec<Panel> = (edges.windows(2))
        .map(|ends| Panel {
            ends: [ends[0], ends[1]],
            value: apply(&PANEL, &mut f, ends[0], ends[1]),
            error: f64::INFINITY,
        })
        .collect();
    for _ in 0..edges.len() + 2000 {
        let worst =
            (0..panels.len()).max_by(|&i, &j| panels[i].error.total_cmp(&panels[j].error))?;
        let Panel {
            ends: [a, b],
            value,
            ..
        } = panels.swap_remove(worst);
        let middle = 0.5 * (a + b);
        let halves =
            [[a, middle], [middle, b]].map(|ends| (ends, apply(&PANEL, &mut f, ends[0], ends[1])));
        let error = (halves[0].1 + halves[1].1 - value).abs();
        if !error.is_finite() {
            return None;
        }
        panels.extend(halves.map(|(ends, value)| Panel { ends, value, error }));
        let total = |part: fn(&Panel) -> f64| panels.iter().map(part).sum::<f64>();
        let allowed = tolerance * total(|panel| panel.value.abs());
        if total(|panel| panel.error) <= allowed.max(f64::MIN_POSITIVE) {
            return Some(total(|panel| panel.value));
        }
    }
    None
}

/// ∫ exp(−slope·t − remainder(t)) over t > 0, where `remainder` is close to curvature·t²/2 as far as it matters.
pub(super) fn decaying_integral(slope: f64, curvature: f64, remainder: impl Fn(f64) -> f64) -> f64 {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(28));
    // The range ends where the exponent has fallen by this much.
    const DROP: f64 = 45.0;
    let length = DROP / (0.5 * slope + (0.5 * slope).hypot((0.5 * DROP).sqrt() * curvature.sqrt()));
    apply(&RULE, |t| (-slope * t - remainder(t)).exp(), 0.0, length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_rules_are_exact_for_polynomials() {
        for n in [5, 16, 64, 101] {
            let moment = |rule: &[(f64, f64)]| rule.iter().map(|(x, w)| w * x.powi(8)).sum::<f64>();
            assert!((moment(&gauss_legendre(n)) - 2.0 / 9.0).abs() < 1e-14);
            assert_eq!(gauss_hermite(n).len(), n);
            assert!((moment(&gauss_hermite(n)) - 105.0).abs() < 1e-11);
        }
    }

    #[test]
    fn adaptive_integration_finds_a_singular_end_and_gives_up_on_a_pole() {
        assert!((integrate(f64::ln, &[0.0, 1.0], 1e-12).unwrap() + 1.0).abs() < 1e-11);
        assert_eq!(integrate(f64::recip, &[0.0, 1.0], 1e-12), None);
    }
}
