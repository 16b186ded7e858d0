//! First and second derivatives of each operation.

use std::f64::consts::{FRAC_2_SQRT_PI, LOG2_E, LOG10_E};

use super::operator::Operator::{self, *};
use super::operator::floor_divide;
use super::polygamma::polygamma;
use crate::math::{normal, scalar};

/// A product in which zero wins over infinity and NaN, so that a branch not taken, or a term that
/// does not move, adds nothing to a derivative.
#[inline(always)]
pub(super) fn times(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.is_nan() {
        undefined_product(a, b)
    } else {
        product
    }
}

#[cold]
fn undefined_product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { f64::NAN }
}

impl Operator {
    /// The derivatives by each operand, given the operands and the result. One-sided at a kink.
    #[inline(always)]
    pub(super) fn slopes(self, a: f64, b: f64, value: f64) -> [f64; 3] {
        let only = |slope| [slope, 0.0, 0.0];
        match self {
            Add => [1.0, 1.0, 0.0],
            Subtract => [1.0, -1.0, 0.0],
            Multiply => [b, a, 0.0],
            Divide => [1.0 / b, -value / b, 0.0],
            Modulo => [1.0, -floor_divide(a, b), 0.0],
            Power if a == 0.0 => only(times(b, scalar::pow(a, b - 1.0))),
            Power if value.is_normal() => [b * (value / a), value * a.ln(), 0.0],
            Power => [b * scalar::pow(a, b - 1.0), times(value, a.ln()), 0.0],
            Hypot if value == 0.0 => only(1.0),
            Hypot => [a / value, b / value, 0.0],
            Atan2 => {
                let radius = a.hypot(b);
                [b / radius / radius, -a / radius / radius, 0.0]
            }
            Min | Max if value == a => only(1.0),
            Min | Max => [0.0, 1.0, 0.0],
            Select if a == 0.0 => [0.0, 0.0, 1.0],
            Select => [0.0, 1.0, 0.0],
            FloorDivide | Less | LessEqual | Equal | NotEqual | Not | Sign | Floor | Ceil => {
                [0.0; 3]
            }
            Negate => only(-1.0),
            Abs => only(if a < 0.0 { -1.0 } else { 1.0 }),
            Square => only(2.0 * a),
            Sqrt => only(0.5 / value.abs()),
            Cbrt => only(1.0 / (3.0 * value * value)),
            Exp => only(value),
            Expm1 => only(a.exp()),
            Log => only(1.0 / a),
            Log1p => only(1.0 / (1.0 + a)),
            Log2 => only(LOG2_E / a),
            Log10 => only(LOG10_E / a),
            Sin => only(scalar::cos(a)),
            Cos => only(-scalar::sin(a)),
            Tan => only(1.0 + value * value),
            Asin => only(1.0 / ((1.0 - a) * (1.0 + a)).sqrt()),
            Acos => only(-1.0 / ((1.0 - a) * (1.0 + a)).sqrt()),
            Atan => only(1.0 / (1.0 + a * a)),
            Sinh => only(libm::cosh(a)),
            Cosh => only(libm::sinh(a)),
            // 1 - tanh² would cancel to zero in the tails.
            Tanh => only(libm::cosh(a).powi(-2)),
            Asinh => only(1.0 / a.hypot(1.0)),
            Acosh => only(1.0 / ((a - 1.0).sqrt() * (a + 1.0).sqrt())),
            Atanh => only(1.0 / ((1.0 - a) * (1.0 + a))),
            Erf => only(FRAC_2_SQRT_PI * (-a * a).exp()),
            Erfc => only(-FRAC_2_SQRT_PI * (-a * a).exp()),
            NormalCdf => only(normal::pdf(a)),
            NormalPpf => only(1.0 / normal::pdf(value)),
            Gamma => only(value * polygamma(a)[0]),
            LogGamma => only(polygamma(a)[0]),
            Interp(_) => unreachable!("a table is looked up by whoever holds it"),
        }
    }

    /// The second derivatives by `a` twice, by `a` and `b`, and by `b` twice.
    pub(super) fn curvatures(self, a: f64, b: f64, value: f64, slopes: [f64; 3]) -> [f64; 3] {
        let only = |curvature| [curvature, 0.0, 0.0];
        let [slope, other, _] = slopes;
        match self {
            Multiply => [0.0, 1.0, 0.0],
            Divide => [0.0, -slope / b, -2.0 * other / b],
            Power => [
                times(b * (b - 1.0), scalar::pow(a, b - 2.0)),
                times(scalar::pow(a, b - 1.0), 1.0 + times(b, a.ln())),
                times(other, a.ln()),
            ],
            Hypot if value == 0.0 => [0.0; 3],
            Hypot => [other * other, -slope * other, slope * slope].map(|term| term / value),
            Atan2 => [
                2.0 * slope * other,
                other * other - slope * slope,
                -2.0 * slope * other,
            ],
            Square => only(2.0),
            Sqrt => only(-0.5 * slope / a.abs()),
            Cbrt => only(-2.0 / 3.0 * slope / a),
            Exp | Expm1 => only(slope),
            Log | Log2 | Log10 => only(-slope / a),
            Log1p => only(-slope * slope),
            Sin | Cos => only(-value),
            Tan => only(2.0 * value * slope),
            Asin | Acos => only(a * slope.powi(3)),
            Atan => only(-2.0 * a * slope * slope),
            Sinh | Cosh => only(value),
            Tanh => only(-2.0 * value * slope),
            Asinh | Acosh => only(-a * slope.powi(3)),
            Atanh => only(2.0 * a * slope * slope),
            Erf | Erfc => only(-2.0 * a * slope),
            NormalCdf => only(times(-a, slope)),
            NormalPpf => only(value * slope * slope),
            Gamma => {
                let [digamma, trigamma] = polygamma(a);
                only(slope * digamma + value * trigamma)
            }
            LogGamma => only(polygamma(a)[1]),
            Add | Subtract | FloorDivide | Modulo | Min | Max | Less | LessEqual | Equal
            | NotEqual | Select | Negate | Not | Abs | Sign | Floor | Ceil | Interp(_) => [0.0; 3],
        }
    }

    /// Whether a second derivative can differ from zero, given which of `a` and `b` vary.
    pub(super) fn is_curved(self, a_varies: bool, b_varies: bool) -> bool {
        match self {
            Add | Subtract | Modulo | Min | Max | Select | Negate | Abs | Interp(_) => false,
            Multiply => a_varies && b_varies,
            Divide => b_varies,
            _ => !self.is_stepwise() && (a_varies || b_varies),
        }
    }
}
