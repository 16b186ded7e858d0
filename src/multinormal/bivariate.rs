//! The bivariate normal tail.

use std::f64::consts::PI;

use super::between;
use crate::math::{normal, quadrature};

/// P(X > a, Y > b) for standard normals with the correlation `rho`.
///
/// Its derivative by the correlation `r` is the density (Plackett). That is integrated from 0, or
/// from -1 if `rho` is negative, so that nothing is subtracted. The variable is
/// `x = √((1 - |r|) / (1 + |r|))`.
pub(super) fn both_exceed(a: f64, b: f64, rho: f64) -> Option<f64> {
    let end = ((1.0 - rho.abs()) / (1.0 + rho.abs())).sqrt();
    let (known, from, to, along, across) = if rho >= 0.0 {
        (normal::sf(a) * normal::sf(b), end, 1.0, a + b, a - b)
    } else {
        (between(a, -b), 0.0, end, a - b, a + b)
    };
    if rho == 1.0 {
        return Some(normal::sf(a.max(b)));
    }
    if from >= to {
        return Some(known);
    }
    let density = |x: f64| {
        let (square, ratio) = (1.0 + x * x, across / x);
        (-0.125 * square * (along * along + ratio * ratio)).exp() / (PI * square)
    };
    // The density sets in where x is about `across`, however small that is.
    let mut edges = vec![from];
    let mut edge = from.max(0.125 * across.abs()).max(1e-13 * to);
    while across != 0.0 && 8.0 * edge < to {
        edge *= 8.0;
        edges.push(edge);
    }
    edges.push(to);
    Some(known + quadrature::integrate(density, &edges, 1e-11)?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn two_quadrants_make_a_half_plane(a in -5.0..30.0, b in -9.0..9.0, angle in 0.0..PI) {
            let rho = angle.cos();
            let sum = both_exceed(a, b, rho).unwrap() + both_exceed(a, -b, -rho).unwrap();
            prop_assert!((sum / normal::sf(a) - 1.0).abs() < 1e-10);
        }

        #[test]
        fn a_quadrant_at_the_origin_is_its_angle(angle in 0.01..PI) {
            let found = both_exceed(0.0, 0.0, -angle.cos()).unwrap();
            prop_assert!((found - angle / (2.0 * PI)).abs() < 1e-12);
        }
    }
}
