//! The first two derivatives of ln |Γ|.

use std::f64::consts::PI;

/// The Bernoulli numbers B₂, B₄, ...
const BERNOULLI: [f64; 7] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
];
/// From here on the asymptotic series with those terms are exact to rounding.
const SERIES_START: f64 = 12.0;

/// The digamma and the trigamma function.
pub(super) fn polygamma(mut x: f64) -> [f64; 2] {
    if x < 0.0 {
        // The reflection formula. The period is taken out first, while that is exact.
        let (sin, cos) = (PI * (x - x.round())).sin_cos();
        let [first, second] = polygamma(1.0 - x);
        return [first - PI * cos / sin, (PI / sin).powi(2) - second];
    }
    let (mut first, mut second) = (0.0, 0.0);
    while x < SERIES_START {
        first -= 1.0 / x;
        second += 1.0 / (x * x);
        x += 1.0;
    }
    let mut power = 1.0;
    for (bernoulli, order) in BERNOULLI.iter().zip((2..).step_by(2)) {
        power /= x * x;
        first -= bernoulli * power / f64::from(order);
        second += bernoulli * power / x;
    }
    [first + x.ln() - 0.5 / x, second + (1.0 + 0.5 / x) / x]
}
