//! What a graph remembers of the formulas in it, for those who look inside a problem.
#![cfg_attr(not(feature = "python"), expect(dead_code))]

use super::graph::{Expression, Graph, Node};
use super::operator::Operator::Select;

/// A name that a formula assigns, with its last value.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) name: String,
    pub(crate) nodes: Vec<Node>,
    pub(crate) is_array: bool,
}

impl Graph {
    /// The named lines of the formulas that have this result, in written order.
    pub(crate) fn lines(&self, result: Node) -> impl Iterator<Item = &Line> {
        let own = self.lines.iter().filter(move |(node, _)| *node == result);
        own.flat_map(|(_, lines)| lines.iter())
    }

    /// The conditions that `and` joins into this one.
    pub(crate) fn conjuncts(&self, condition: Node) -> Vec<Node> {
        let (mut found, mut waiting) = (Vec::new(), vec![condition]);
        let mut seen = std::collections::HashSet::new();
        while let Some(node) = waiting.pop() {
            match self.entry(node).expression {
                _ if !seen.insert(node) => {}
                Expression::Apply(Select, [a, b, c]) if a == c => waiting.extend([a, b]),
                _ => found.push(node),
            }
        }
        found
    }
}
