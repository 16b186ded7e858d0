//! The operations a formula is made of, and their values.

use crate::math::{normal, scalar};

/// An operation on one, two or three numbers. A condition is 1, 0 or NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    Hypot,
    Atan2,
    Min,
    Max,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    /// `where(a, b, c)`
    Select,
    Negate,
    Not,
    Abs,
    Sign,
    Floor,
    Ceil,
    Square,
    Sqrt,
    Cbrt,
    Exp,
    Expm1,
    Log,
    Log1p,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    NormalCdf,
    NormalPpf,
    Gamma,
    LogGamma,
    /// Looks up the table with this number, which the graph and its tapes hold.
    Interp(u16),
}

use Operator::*;

impl Operator {
    pub(super) fn arity(self) -> usize {
        match self {
            Select => 3,
            Add | Subtract | Multiply | Divide | FloorDivide | Modulo | Power | Hypot | Atan2
            | Min | Max | Less | LessEqual | Equal | NotEqual => 2,
            _ => 1,
        }
    }

    /// Whether the result is true or false.
    pub(super) fn is_condition(self) -> bool {
        matches!(self, Less | LessEqual | Equal | NotEqual | Not)
    }

    /// Whether the result is constant between jumps.
    pub(super) fn is_stepwise(self) -> bool {
        self.is_condition() || matches!(self, Sign | Floor | Ceil | FloorDivide)
    }

    /// The result, which is NaN whenever an operand that counts is NaN.
    /// Operands past the arity are ignored.
    #[inline(always)]
    pub(super) fn apply(self, a: f64, b: f64, c: f64) -> f64 {
        // IEEE 754 lets `pow`, `hypot` and comparisons turn NaN into a number.
        let unless_undefined = |value| {
            if a.is_nan() | b.is_nan() {
                f64::NAN
            } else {
                value
            }
        };
        let truth = |holds| if holds { 1.0 } else { 0.0 };
        match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            FloorDivide => floor_divide(a, b),
            Modulo => modulo(a, b),
            Power => unless_undefined(scalar::pow(a, b)),
            Hypot => unless_undefined(a.hypot(b)),
            Atan2 => a.atan2(b),
            Min => unless_undefined(if a <= b { a } else { b }),
            Max => unless_undefined(if a >= b { a } else { b }),
            Less => unless_undefined(truth(a < b)),
            LessEqual => unless_undefined(truth(a <= b)),
            Equal => unless_undefined(truth(a == b)),
            NotEqual => unless_undefined(truth(a != b)),
            Select | Not | Sign if a.is_nan() => a,
            Select if a == 0.0 => c,
            Select => b,
            Negate => -a,
            Not => truth(a == 0.0),
            Abs => a.abs(),
            Sign => truth(a > 0.0) - truth(a < 0.0),
            Floor => a.floor(),
            Ceil => a.ceil(),
            Square => a * a,
            Sqrt => a.sqrt(),
            Cbrt => libm::cbrt(a),
            Exp => a.exp(),
            Expm1 => a.exp_m1(),
            Log => a.ln(),
            Log1p => libm::log1p(a),
            Log2 => libm::log2(a),
            Log10 => libm::log10(a),
            Sin => scalar::sin(a),
            Cos => scalar::cos(a),
            Tan => libm::tan(a),
            Asin => libm::asin(a),
            Acos => libm::acos(a),
            Atan => libm::atan(a),
            Sinh => libm::sinh(a),
            Cosh => libm::cosh(a),
            Tanh => libm::tanh(a),
            Asinh => libm::asinh(a),
            // libm's formula for large arguments gives numbers for some negative ones.
            Acosh if a < 1.0 => f64::NAN,
            Acosh => libm::acosh(a),
            Atanh => libm::atanh(a),
            Erf => libm::erf(a),
            Erfc => libm::erfc(a),
            NormalCdf => normal::cdf(a),
            NormalPpf => normal::ppf(a),
            Gamma => libm::tgamma(a),
            LogGamma => libm::lgamma(a),
            Interp(_) => unreachable!("a table is looked up by whoever holds it"),
        }
    }
}

/// The remainder with the sign of the divisor.
fn modulo(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder == 0.0 {
        0.0_f64.copysign(b)
    } else if (remainder < 0.0) != (b < 0.0) {
        remainder + b
    } else {
        remainder
    }
}

/// The quotient that goes with [`modulo`]. It is not `floor(a / b)`: `1 // 0.1` is 9.
pub(super) fn floor_divide(a: f64, b: f64) -> f64 {
    if b == 0.0 {
        return a / b;
    }
    let remainder = a % b;
    let toward_zero = ((a - remainder) / b).round();
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) {
        toward_zero - 1.0
    } else if toward_zero == 0.0 {
        0.0_f64.copysign(a / b)
    } else {
        toward_zero
    }
}
