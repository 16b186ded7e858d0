//! The branches of a formula: each way its comparisons can come out is a smooth case of its own.

use std::collections::{HashMap, HashSet, VecDeque};

use super::graph::{Expression, Graph, Node};
use super::operator::Operator::*;

impl Graph {
    /// For each case, a margin that is at most zero where that case holds and `node` is too.
    ///
    /// Empty if no comparison, `sign` or table with a corner varies.
    /// Beyond `limit` cases, the rest keep their switches.
    pub(crate) fn cases(&mut self, node: Node, limit: usize) -> Vec<Node> {
        let (mut open, mut cases) = (VecDeque::from([(None, node)]), Vec::new());
        while let Some((within, node)) = open.pop_front() {
            let has_room = cases.len() + open.len() < limit;
            let Some(switch) = self.first_switch(node).filter(|_| has_room) else {
                match (within, self.value(node)) {
                    (Some(within), None) => cases.push(self.max(within, node)),
                    (Some(within), Some(..=0.0)) => cases.push(within),
                    _ => {}
                }
                continue;
            };
            let Expression::Apply(operator, [a, b, _]) = self.entry(switch).expression else {
                unreachable!("a switch is an operation")
            };
            let (gap, outcomes) = match operator {
                Sign => (a, [self.constant(-1.0), self.constant(1.0)]),
                Interp(table) => self.split_table(table, a),
                _ => (
                    self.binary(Subtract, a, b),
                    [self.truth(true), self.truth(false)],
                ),
            };
            for (side, outcome) in [gap, self.negate(gap)].into_iter().zip(outcomes) {
                let within = within.map_or(side, |within| self.max(within, side));
                open.push_back((Some(within), self.replace(node, switch, outcome)));
            }
        }
        cases
    }

    /// The switch that is decided first: one with no other inside, and a condition before the
    /// branches that it chooses between, so that a chain of `n` conditions has `n + 1` cases.
    fn first_switch(&self, root: Node) -> Option<Node> {
        let operands = |node: Node| match self.entry(node).expression {
            Expression::Apply(_, operands) => operands.to_vec(),
            _ => Vec::new(),
        };
        let mut holders = HashSet::new();
        for node in self.reachable(&[root]) {
            let entry = self.entry(node);
            let is_switch = entry.varies
                && match entry.expression {
                    Expression::Apply(Less | LessEqual | Sign, _) => true,
                    Expression::Apply(Interp(table), _) => {
                        self.tables[usize::from(table)].corner().is_some()
                    }
                    _ => false,
                };
            if is_switch
                || operands(node)
                    .iter()
                    .any(|operand| holders.contains(operand))
            {
                holders.insert(node);
            }
        }
        let inner = |&node: &Node| {
            operands(node)
                .into_iter()
                .find(|operand| holders.contains(operand))
        };
        std::iter::successors(holders.contains(&root).then_some(root), inner).last()
    }

    /// `root` with `new` in place of `old`, and all that this settles folded.
    fn replace(&mut self, root: Node, old: Node, new: Node) -> Node {
        let mut changed = HashMap::from([(old, new)]);
        for node in self.reachable(&[root]) {
            if let Expression::Apply(operator, operands) = self.entry(node).expression
                && operands.iter().any(|operand| changed.contains_key(operand))
            {
                let [a, b, c] = operands.map(|operand| *changed.get(&operand).unwrap_or(&operand));
                let rebuilt = match operator.arity() {
                    1 => self.unary(operator, a),
                    2 => self.binary(operator, a, b),
                    _ => self.select(a, b, c),
                };
                changed.insert(node, rebuilt);
            }
        }
        changed[&root]
    }
}
