//! Operations whose last operand is still being read, and how tightly they bind.

use super::arrays::{Arrays, Expanded, Value};
use super::graph::Graph;
use super::operator::Operator;

/// Python's order, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    /// Ended only by its own closing word or bracket.
    Barrier,
    Choice,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

impl Precedence {
    /// The precedence of an arithmetic operator.
    pub(super) fn of(operator: Operator) -> Self {
        match operator {
            Operator::Add | Operator::Subtract => Self::Sum,
            Operator::Power => Self::Power,
            _ => Self::Product,
        }
    }
}

/// An operation with the operands read so far.
#[derive(Clone, Copy)]
pub(super) enum Pending {
    Bracket,
    If(Value),
    Else {
        chosen: Value,
        condition: Value,
    },
    Or(Value),
    And(Value),
    Not,
    Comparison {
        operator: Operator,
        swapped: bool,
        left: Value,
    },
    /// The earlier link of a chained comparison.
    Chain(Value),
    Arithmetic(Operator, Value),
    Plus,
    Negate,
}

impl Pending {
    pub(super) fn precedence(&self) -> Precedence {
        match *self {
            Self::Bracket | Self::If(_) => Precedence::Barrier,
            Self::Else { .. } => Precedence::Choice,
            Self::Or(_) => Precedence::Or,
            Self::And(_) => Precedence::And,
            Self::Not => Precedence::Not,
            Self::Comparison { .. } | Self::Chain(_) => Precedence::Comparison,
            Self::Arithmetic(operator, _) => Precedence::of(operator),
            Self::Plus | Self::Negate => Precedence::Sign,
        }
    }

    /// The result, now that the last operand is known.
    pub(super) fn complete(self, graph: &mut Graph, arrays: &mut Arrays, last: Value) -> Expanded {
        match self {
            Self::Bracket | Self::If(_) | Self::Plus => Ok(last),
            Self::Else { chosen, condition } => arrays.map(&[condition, chosen, last], |n| {
                graph.select(n[0], n[1], n[2])
            }),
            Self::Or(left) => arrays.map(&[left, last], |n| graph.select(n[0], n[0], n[1])),
            Self::And(left) | Self::Chain(left) => {
                arrays.map(&[left, last], |n| graph.select(n[0], n[1], n[0]))
            }
            Self::Not => arrays.map(&[last], |n| graph.unary(Operator::Not, n[0])),
            Self::Comparison {
                operator,
                swapped: true,
                left,
            } => arrays.map(&[left, last], |n| graph.binary(operator, n[1], n[0])),
            Self::Comparison { operator, left, .. } | Self::Arithmetic(operator, left) => {
                arrays.map(&[left, last], |n| graph.binary(operator, n[0], n[1]))
            }
            Self::Negate => arrays.map(&[last], |n| graph.negate(n[0])),
        }
    }
}
