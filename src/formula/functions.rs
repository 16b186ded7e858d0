//! The functions and constants that a formula can name.

use std::f64::consts::PI;

use super::graph::{Graph, Node};
use super::operator::Operator::{self, *};

#[derive(Clone, Copy)]
pub(super) enum Function {
    /// Takes as many arguments as the operator has operands.
    Plain(Operator),
    /// Takes one argument or more.
    Repeated(Operator),
    /// Takes a base, or none.
    Logarithm,
    Scale(f64),
    // These take whole arrays.
    Sum,
    Mean,
    Cumsum,
    Dot,
    Length,
    Interpolate,
    Any,
    All,
}

use Function::*;

pub(super) const CONSTANTS: &[(&str, f64)] = &[("pi", PI)];

pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("where", Plain(Select)),
    ("min", Repeated(Min)),
    ("max", Repeated(Max)),
    ("hypot", Repeated(Hypot)),
    ("abs", Plain(Abs)),
    ("sign", Plain(Sign)),
    ("floor", Plain(Floor)),
    ("ceil", Plain(Ceil)),
    ("sqrt", Plain(Sqrt)),
    ("cbrt", Plain(Cbrt)),
    ("pow", Plain(Power)),
    ("exp", Plain(Exp)),
    ("expm1", Plain(Expm1)),
    ("log", Logarithm),
    ("log10", Plain(Log10)),
    ("log2", Plain(Log2)),
    ("log1p", Plain(Log1p)),
    ("sin", Plain(Sin)),
    ("cos", Plain(Cos)),
    ("tan", Plain(Tan)),
    ("asin", Plain(Asin)),
    ("acos", Plain(Acos)),
    ("atan", Plain(Atan)),
    ("atan2", Plain(Atan2)),
    ("sinh", Plain(Sinh)),
    ("cosh", Plain(Cosh)),
    ("tanh", Plain(Tanh)),
    ("asinh", Plain(Asinh)),
    ("acosh", Plain(Acosh)),
    ("atanh", Plain(Atanh)),
    ("radians", Scale(PI / 180.0)),
    ("degrees", Scale(180.0 / PI)),
    ("erf", Plain(Erf)),
    ("erfc", Plain(Erfc)),
    ("normal_cdf", Plain(NormalCdf)),
    ("normal_ppf", Plain(NormalPpf)),
    ("gamma", Plain(Gamma)),
    ("lgamma", Plain(LogGamma)),
    ("interp", Interpolate),
    ("sum", Sum),
    ("mean", Mean),
    ("cumsum", Cumsum),
    ("dot", Dot),
    ("len", Length),
    ("any", Any),
    ("all", All),
    // The spellings of NumPy, SciPy and design codes.
    ("minimum", Repeated(Min)),
    ("maximum", Repeated(Max)),
    ("power", Plain(Power)),
    ("arcsin", Plain(Asin)),
    ("arccos", Plain(Acos)),
    ("arctan", Plain(Atan)),
    ("arctan2", Plain(Atan2)),
    ("arcsinh", Plain(Asinh)),
    ("arccosh", Plain(Acosh)),
    ("arctanh", Plain(Atanh)),
    ("ndtr", Plain(NormalCdf)),
    ("Phi", Plain(NormalCdf)),
    ("ndtri", Plain(NormalPpf)),
    ("gammaln", Plain(LogGamma)),
];

pub(super) fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, item)| item)
}

impl Function {
    pub(super) fn accepts(self, count: usize) -> bool {
        match self {
            Plain(operator) => count == operator.arity(),
            Repeated(_) => true,
            Logarithm => count <= 2,
            Dot => count == 2,
            Interpolate => count == 3,
            _ => count == 1,
        }
    }

    /// The result of a function of numbers, for as many arguments as it accepts.
    pub(super) fn call(self, graph: &mut Graph, arguments: &[Node]) -> Node {
        match (self, arguments) {
            (Plain(operator), &[a]) => graph.unary(operator, a),
            (Plain(operator), &[a, b]) => graph.binary(operator, a, b),
            (Plain(_), &[condition, a, b]) => graph.select(condition, a, b),
            (Repeated(Hypot), &[a]) => graph.unary(Abs, a),
            (Repeated(operator), [first, rest @ ..]) => rest
                .iter()
                .fold(*first, |a, &b| graph.binary(operator, a, b)),
            (Logarithm, &[a]) => graph.unary(Log, a),
            (Logarithm, &[a, base]) => {
                let (a, base) = (graph.unary(Log, a), graph.unary(Log, base));
                graph.binary(Divide, a, base)
            }
            (Scale(factor), &[a]) => {
                let factor = graph.constant(factor);
                graph.binary(Multiply, a, factor)
            }
            _ => unreachable!("the arguments were counted, and arrays have their own functions"),
        }
    }

    /// The number of arguments, in words.
    pub(super) fn takes(self) -> &'static str {
        match self {
            Plain(Select) => "3 arguments (condition, value if true, value if false)",
            Plain(operator) if operator.arity() == 2 => "2 arguments",
            Dot => "2 arguments",
            Interpolate => "3 arguments (x, [x0, x1, ...], [y0, y1, ...])",
            Repeated(_) => "1 argument or more",
            Logarithm => "1 or 2 arguments",
            Plain(_) | Scale(_) => "1 argument",
            _ => "1 argument (an array, such as [a, b])",
        }
    }
}
