//! The expression graph. Equal terms are one node, and constants are folded as it is built.

use std::collections::{BinaryHeap, HashMap};
use std::sync::Arc;

use super::lines::Line;
use super::operator::Operator::{self, *};
use super::table::Table;

/// Whole and half powers up to this one become multiplications and a square root.
const LARGEST_MULTIPLIED_POWER: f64 = 16.0;

/// A term of a [`Graph`]. Its operands always come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Input(usize),
    Parameter(usize),
    /// The bits of a number.
    Constant(u64),
    /// A condition with a known outcome.
    Truth(bool),
    /// The last operand is repeated to fill the array.
    Apply(Operator, [Node; 3]),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) expression: Expression,
    /// Depends on an input.
    pub(super) varies: bool,
    /// Is true or false rather than a quantity.
    pub(super) is_condition: bool,
    /// Holds a varying `min`, `max` or `abs` under nothing but sums and constant factors.
    pub(super) has_branches: bool,
}

/// Terms over numbered inputs and parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    entries: Vec<Entry>,
    known: HashMap<Expression, Node>,
    pub(super) tables: Vec<Arc<Table>>,
    /// The result and the named lines of each formula that has any.
    pub(super) lines: Vec<(Node, Arc<[Line]>)>,
}

impl Graph {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// A value that changes from point to point.
    pub(crate) fn input(&mut self, index: usize) -> Node {
        self.intern(Expression::Input(index))
    }

    /// A value that is the same for all points of a block.
    pub(crate) fn parameter(&mut self, index: usize) -> Node {
        self.intern(Expression::Parameter(index))
    }

    pub(crate) fn constant(&mut self, value: f64) -> Node {
        self.intern(Expression::Constant(value.to_bits()))
    }

    pub(crate) fn min(&mut self, a: Node, b: Node) -> Node {
        self.binary(Min, a, b)
    }

    pub(crate) fn max(&mut self, a: Node, b: Node) -> Node {
        self.binary(Max, a, b)
    }

    pub(crate) fn subtract(&mut self, a: Node, b: Node) -> Node {
        self.binary(Operator::Subtract, a, b)
    }

    pub(crate) fn negate(&mut self, a: Node) -> Node {
        self.negated(a).unwrap_or_else(|| self.unary(Negate, a))
    }

    pub(super) fn truth(&mut self, holds: bool) -> Node {
        self.intern(Expression::Truth(holds))
    }

    pub(super) fn unary(&mut self, operator: Operator, a: Node) -> Node {
        self.fold(operator, [a; 3])
    }

    /// Apart from small powers, each rewrite here keeps the result to the bit, NaN included.
    pub(super) fn binary(&mut self, operator: Operator, a: Node, b: Node) -> Node {
        let (a, b) = match (operator, self.value(a), self.value(b)) {
            (_, Some(_), Some(_)) => (a, b),
            (Multiply, Some(1.0), _) if !self.entry(b).is_condition => return b,
            (Multiply | Power, _, Some(1.0)) if !self.entry(a).is_condition => return a,
            (Multiply, ..) if a == b => return self.unary(Square, a),
            (Divide, _, Some(divisor)) if has_exact_reciprocal(divisor) => {
                let reciprocal = self.constant(1.0 / divisor);
                return self.binary(Multiply, a, reciprocal);
            }
            (Power, _, Some(exponent)) if is_small_power(exponent) => {
                return self.small_power(a, exponent);
            }
            (Add, ..) => match (self.negated(a), self.negated(b)) {
                (_, Some(b)) => return self.fold(Subtract, [a, b, b]),
                (Some(a), _) => return self.fold(Subtract, [b, a, a]),
                _ => (a.min(b), a.max(b)),
            },
            (Multiply, ..) => (a.min(b), a.max(b)),
            _ => (a, b),
        };
        self.fold(operator, [a, b, b])
    }

    /// `where(condition, a, b)`
    pub(super) fn select(&mut self, condition: Node, a: Node, b: Node) -> Node {
        match self.value(condition) {
            Some(value) if value.is_nan() => condition,
            Some(0.0) => b,
            Some(_) => a,
            None => self.intern(Expression::Apply(Select, [condition, a, b])),
        }
    }

    pub(super) fn entry(&self, node: Node) -> &Entry {
        &self.entries[node.0 as usize]
    }

    /// The value of a constant.
    pub(super) fn value(&self, node: Node) -> Option<f64> {
        match self.entry(node).expression {
            Expression::Constant(bits) => Some(f64::from_bits(bits)),
            Expression::Truth(holds) => Some(f64::from(holds)),
            _ => None,
        }
    }

    /// The other operand and the constant, if this multiplies or divides by an ordinary constant.
    pub(super) fn scaling(&self, operator: Operator, a: Node, b: Node) -> Option<(Node, f64)> {
        match (operator, self.value(a), self.value(b)) {
            (Multiply | Divide, _, Some(factor)) if factor.is_normal() => Some((a, factor)),
            (Multiply, Some(factor), _) if factor.is_normal() => Some((b, factor)),
            _ => None,
        }
    }

    /// The nodes that `outputs` need, in ascending order. The rest of the graph is not touched.
    pub(super) fn reachable(&self, outputs: &[Node]) -> Vec<Node> {
        let mut waiting = BinaryHeap::with_capacity(outputs.len() + 16);
        waiting.extend(outputs);
        let mut found = Vec::with_capacity(32);
        while let Some(node) = waiting.pop() {
            if found.last() == Some(&node) {
                continue;
            }
            found.push(node);
            if let Expression::Apply(operator, operands) = self.entry(node).expression {
                waiting.extend(&operands[..operator.arity()]);
            }
        }
        found.reverse();
        found
    }

    /// `a`, if the node is `-a` and `a` is a quantity.
    fn negated(&self, node: Node) -> Option<Node> {
        match self.entry(node).expression {
            Expression::Apply(Negate, [a, ..]) if !self.entry(a).is_condition => Some(a),
            _ => None,
        }
    }

    fn small_power(&mut self, base: Node, exponent: f64) -> Node {
        let mut product = self.constant(1.0);
        let one = product;
        if exponent.fract() != 0.0 {
            product = self.unary(Sqrt, base);
        }
        let (mut bits, mut square) = (exponent.abs() as u32, base);
        while bits != 0 {
            if bits & 1 == 1 {
                product = self.binary(Multiply, product, square);
            }
            bits >>= 1;
            if bits != 0 {
                square = self.unary(Square, square);
            }
        }
        if exponent < 0.0 {
            self.binary(Divide, one, product)
        } else {
            product
        }
    }

    fn fold(&mut self, operator: Operator, operands: [Node; 3]) -> Node {
        let [Some(a), Some(b), Some(c)] = operands.map(|operand| self.value(operand)) else {
            return self.intern(Expression::Apply(operator, operands));
        };
        let value = match operator {
            Interp(table) => self.tables[usize::from(table)].at(a),
            _ => operator.apply(a, b, c),
        };
        if operator.is_condition() && !value.is_nan() {
            self.truth(value != 0.0)
        } else {
            self.constant(value)
        }
    }

    fn intern(&mut self, expression: Expression) -> Node {
        let next = Node(self.entries.len() as u32);
        let node = *self.known.entry(expression).or_insert(next);
        if node == next {
            self.entries.push(self.describe(expression));
        }
        node
    }

    fn describe(&self, expression: Expression) -> Entry {
        let Expression::Apply(operator, [a, b, c]) = expression else {
            return Entry {
                expression,
                varies: matches!(expression, Expression::Input(_)),
                is_condition: matches!(expression, Expression::Truth(_)),
                has_branches: false,
            };
        };
        let [first, second, third] = [a, b, c].map(|operand| self.entry(operand));
        let varies = first.varies || second.varies || third.varies;
        let is_condition = match operator {
            // `a and b` is `where(a, b, a)`, and `a or b` is `where(a, a, b)`.
            Select => a == b || a == c || (second.is_condition && third.is_condition),
            _ => operator.is_condition(),
        };
        let has_branches = match operator {
            Min | Max | Abs => varies,
            Add | Subtract | Negate => first.has_branches || second.has_branches,
            _ => (self.scaling(operator, a, b))
                .is_some_and(|(term, _)| self.entry(term).has_branches),
        };
        Entry {
            expression,
            varies,
            is_condition,
            has_branches,
        }
    }
}

/// Whether the number is a power of two.
fn has_exact_reciprocal(divisor: f64) -> bool {
    divisor.is_normal() && divisor.to_bits() << 12 == 0
}

/// Zero is left out: `x**0` has to keep the NaN of `x`.
fn is_small_power(exponent: f64) -> bool {
    exponent != 0.0 && exponent.abs() <= LARGEST_MULTIPLIED_POWER && (2.0 * exponent).fract() == 0.0
}
