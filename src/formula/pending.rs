//! Operations whose last operand is still being read, and how tightly they bind.

use super::graph::{Graph, Node};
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
    If {
        chosen: Node,
        offset: usize,
    },
    Else {
        chosen: Node,
        condition: Node,
    },
    Or(Node),
    And(Node),
    Not,
    Comparison {
        operator: Operator,
        swapped: bool,
        left: Node,
    },
    /// The earlier link of a chained comparison.
    Chain(Node),
    Arithmetic(Operator, Node),
    Plus,
    Negate,
}

impl Pending {
    pub(super) fn precedence(&self) -> Precedence {
        match *self {
            Self::Bracket | Self::If { .. } => Precedence::Barrier,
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
    pub(super) fn complete(self, graph: &mut Graph, last: Node) -> Node {
        match self {
            Self::Bracket | Self::If { .. } | Self::Plus => last,
            Self::Else { chosen, condition } => graph.select(condition, chosen, last),
            Self::Or(left) => graph.select(left, left, last),
            Self::And(left) | Self::Chain(left) => graph.select(left, last, left),
            Self::Not => graph.unary(Operator::Not, last),
            Self::Comparison {
                operator,
                swapped: true,
                left,
            } => graph.binary(operator, last, left),
            Self::Comparison { operator, left, .. } | Self::Arithmetic(operator, left) => {
                graph.binary(operator, left, last)
            }
            Self::Negate => graph.negate(last),
        }
    }
}
