//! Elementary and gamma functions in forms that do not cancel.

use super::normal::LOG_SQRT_TAU;

/// The coefficients of Stirling's series, for 1/x, 1/x³, ...
const STIRLING: [f64; 7] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
];
/// From here on those terms are exact to rounding.
const STIRLING_START: f64 = 10.0;

/// ln Γ(x) less Stirling's approximation (x − ½) ln x − x + ln √(2π).
pub(crate) fn stirling_remainder(x: f64) -> f64 {
    if x < STIRLING_START {
        return libm::lgamma(x) - (x - 0.5) * x.ln() + x - LOG_SQRT_TAU;
    }
    STIRLING.iter().rev().fold(0.0, |sum, c| sum / (x * x) + c) / x
}

/// ln Γ(x + step) − ln Γ(x), with an error in proportion to `step`.
pub(crate) fn log_gamma_ratio(mut x: f64, step: f64) -> f64 {
    let mut sum = 0.0;
    while x < STIRLING_START {
        sum -= (step / x).ln_1p();
        x += 1.0;
    }
    let growth = (step / x).ln_1p();
    let mut power = x.recip();
    for (c, order) in STIRLING.iter().zip((1..).step_by(2)) {
        sum += c * power * (-f64::from(order) * growth).exp_m1();
        power /= x * x;
    }
    sum + (x - 0.5) * growth + step * ((x + step).ln() - 1.0)
}

/// r − ln(1 + r). `log` gives ln(1 + r) where 1 + r is too small to be found from r.
pub(crate) fn log_deficit(r: f64, log: impl FnOnce() -> f64) -> f64 {
    if r < -0.5 {
        return r - log();
    }
    if r > 0.5 {
        return if r.is_finite() { r - r.ln_1p() } else { r };
    }
    // ln(1 + r) = 2 artanh v
    let v = r / (2.0 + r);
    let series = (1..=17)
        .rev()
        .fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * v * v);
    v * (r - 2.0 * series)
}

/// eˢ − 1 − s.
pub(crate) fn exp_surplus(s: f64) -> f64 {
    if s.abs() > 0.05 {
        return s.exp_m1() - s;
    }
    0.5 * s
        * s
        * (3..=9)
            .rev()
            .fold(1.0, |sum, k| 1.0 + sum * s / f64::from(k))
}

/// ln(eᵃ + eᵇ).
pub(crate) fn log_sum(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY {
        high
    } else {
        high + (low - high).exp().ln_1p()
    }
}

/// ln(eᵃ − eᵇ), or −∞ if b is no smaller than a.
pub(crate) fn log_difference(a: f64, b: f64) -> f64 {
    if b >= a {
        f64::NEG_INFINITY
    } else {
        a + (-(b - a).exp_m1()).ln()
    }
}

/// a + b, and what rounding took from it (Knuth).
pub(crate) fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// (x − loc)/scale, and what rounding took from it. Steep tails magnify that a thousandfold.
pub(crate) fn standardized(x: f64, loc: f64, scale: f64) -> (f64, f64) {
    let (distance, lost) = exact_sum(x, -loc);
    let z = distance / scale;
    let error = ((-z).mul_add(scale, distance) + lost) / scale;
    (z, if error.is_finite() { error } else { 0.0 })
}

/// b₀ + a₁/(b₁ + a₂/(b₂ + ...)) by Lentz's method, where `term(m)` is (aₘ, bₘ).
pub(crate) fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |value: f64| if value == 0.0 { 1e-150 } else { value };
    let mut value = nonzero(first);
    let (mut forward, mut backward) = (value, 0.0);
    for m in 1..2000 {
        let (a, b) = term(f64::from(m));
        backward = nonzero(b + a * backward).recip();
        forward = nonzero(b + a / forward);
        let factor = forward * backward;
        value *= factor;
        if (factor - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}
