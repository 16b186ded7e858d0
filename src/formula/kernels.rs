//! The loops over rows.
//!
//! Products are rounded before they are added, as they are at a single point. A fused
//! multiply-add would move exact ties such as `0.1*x - 0.5` at `x = 5`.

use super::operator::Operator::{self, *};
use super::table::Table;
use super::tape;
use crate::math::scalar;
use crate::math::vector::{self, vectorized};

#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Scalar(f64),
    Row(&'a [f64]),
}

use Operand::{Row, Scalar};

/// A number times up to two rows.
#[derive(Clone, Copy)]
pub(super) enum Product<'a> {
    Scalar(f64),
    One(&'a [f64], f64),
    Two(&'a [f64], &'a [f64], f64),
}

/// Sets each `out[i]` to `value` of the rows' entries `i` and the old `out[i]`.
#[inline(always)]
fn each<const N: usize>(rows: [&[f64]; N], out: &mut [f64], value: impl Fn([f64; N], f64) -> f64) {
    let mut rows = rows;
    for row in &mut rows {
        *row = &row[..out.len()];
    }
    for index in 0..out.len() {
        let mut entries = [0.0; N];
        for (entry, row) in entries.iter_mut().zip(&rows) {
            *entry = row[index];
        }
        out[index] = value(entries, out[index]);
    }
}

/// Like [`each`], with a loop of its own for each mix of rows and scalars.
#[inline(always)]
fn each_pair(a: Operand, b: Operand, out: &mut [f64], value: impl Fn(f64, f64, f64) -> f64) {
    match (a, b) {
        (Row(a), Row(b)) => each([a, b], out, |[a, b], old| value(a, b, old)),
        (Row(a), Scalar(b)) => each([a], out, |[a], old| value(a, b, old)),
        (Scalar(a), Row(b)) => each([b], out, |[b], old| value(a, b, old)),
        (Scalar(a), Scalar(b)) => each([], out, |[], old| value(a, b, old)),
    }
}

vectorized! {
    pub(super) fn sum(first: Product, second: Product, out: &mut [f64]) {
        use Product::{One, Scalar, Two};
        match (first, second) {
            (Scalar(s), Scalar(t)) => out.fill(s + t),
            (One(a, s), Scalar(t)) | (Scalar(t), One(a, s)) => each([a], out, |[a], _| a * s + t),
            (One(a, s), One(b, t)) => each([a, b], out, |[a, b], _| a * s + b * t),
            (Two(a, b, s), Scalar(t)) | (Scalar(t), Two(a, b, s)) => {
                each([a, b], out, |[a, b], _| a * b * s + t);
            }
            (Two(a, b, s), One(c, t)) | (One(c, t), Two(a, b, s)) => {
                each([a, b, c], out, |[a, b, c], _| a * b * s + c * t);
            }
            (Two(a, b, s), Two(c, d, t)) => {
                each([a, b, c, d], out, |[a, b, c, d], _| a * b * s + c * d * t);
            }
        }
    }
}

vectorized! {
    pub(super) fn apply(operator: Operator, operands: [Operand; 3], out: &mut [f64]) {
        let [a, b, c] = operands;
        // Naming the operator in each loop lets the compiler reduce `Operator::apply` to one case.
        macro_rules! unary {
            ($operator:ident, $row:ident) => {
                each([$row], out, #[inline(always)] |[a], _| $operator.apply(a, a, a))
            };
        }
        macro_rules! binary {
            ($operator:ident) => {
                each_pair(a, b, out, #[inline(always)] |a, b, _| $operator.apply(a, b, b))
            };
        }
        match (operator, a) {
            (Divide, _) => binary!(Divide),
            (Min, _) => binary!(Min),
            (Max, _) => binary!(Max),
            (Less, _) => binary!(Less),
            (LessEqual, _) => binary!(LessEqual),
            (Equal, _) => binary!(Equal),
            (NotEqual, _) => binary!(NotEqual),
            (Select, _) => {
                each_pair(a, b, out, |a, b, _| if a.is_nan() { a } else { b });
                each_pair(a, c, out, |a, c, old| if a == 0.0 { c } else { old });
            }
            (Power, _) => {
                power(a, b, out);
                each_pair(a, b, out, |a, b, old| if a.is_nan() | b.is_nan() { f64::NAN } else { old });
            }
            (Hypot, _) => hypot(a, b, out),
            (Not, Row(row)) => unary!(Not, row),
            (Abs, Row(row)) => unary!(Abs, row),
            (Sign, Row(row)) => unary!(Sign, row),
            (Floor, Row(row)) => unary!(Floor, row),
            (Ceil, Row(row)) => unary!(Ceil, row),
            (Sqrt, Row(row)) => unary!(Sqrt, row),
            (Exp, Row(row)) => vector::exp(row, out),
            (Expm1, Row(row)) => vector::expm1(row, out),
            (Log, Row(row)) => vector::log(row, out),
            (Log1p, Row(row)) => vector::log1p(row, out),
            (Log2, Row(row)) => vector::log2(row, out),
            (Log10, Row(row)) => vector::log10(row, out),
            (Cbrt, Row(row)) => vector::cbrt(row, out),
            (Sin, Row(row)) => vector::sin(row, out),
            (Cos, Row(row)) => vector::cos(row, out),
            (Tan, Row(row)) => vector::tan(row, out),
            (Atan, Row(row)) => vector::atan(row, out),
            (Sinh, Row(row)) => vector::sinh(row, out),
            (Cosh, Row(row)) => vector::cosh(row, out),
            (Tanh, Row(row)) => vector::tanh(row, out),
            (Erf, Row(row)) => vector::erf(row, out),
            (Erfc, Row(row)) => vector::erfc(row, out),
            (NormalCdf, Row(row)) => vector::normal_cdf(row, 1.0, out),
            (NormalPpf, Row(row)) => vector::normal_ppf(row, out),
            _ => point_by_point(operator, operands, out),
        }
    }
}

fn power(base: Operand, exponent: Operand, out: &mut [f64]) {
    match (base, exponent) {
        (Row(base), Row(exponent)) => vector::pow(base, exponent, out),
        (Row(base), Scalar(exponent)) => vector::pow_scalar(base, exponent, out),
        (Scalar(base), Row(exponent)) => {
            vector::pow(&[base; super::BLOCK][..out.len()], exponent, out)
        }
        (Scalar(base), Scalar(exponent)) => out.fill(scalar::pow(base, exponent)),
    }
}

fn hypot(a: Operand, b: Operand, out: &mut [f64]) {
    match (a, b) {
        (Row(a), Row(b)) => vector::hypot(a, b, out),
        (Row(a), Scalar(b)) | (Scalar(b), Row(a)) => {
            vector::hypot(a, &[b; super::BLOCK][..out.len()], out)
        }
        (Scalar(a), Scalar(b)) => out.fill(Hypot.apply(a, b, b)),
    }
}

pub(super) fn look_up(table: &Table, x: Operand, out: &mut [f64]) {
    each_pair(x, x, out, |x, _, _| table.at(x));
}

/// Applies an operator of one or two operands just as a single point would.
pub(super) fn point_by_point(operator: Operator, [a, b, _]: [Operand; 3], out: &mut [f64]) {
    each_pair(a, b, out, |a, b, _| tape::apply(operator, a, b, b));
}
