//! The system hidden in a margin: its `min`, `max` and `abs` as unions and intersections.

use std::collections::{HashMap, HashSet};

use super::graph::{Expression, Graph, Node};
use super::operator::Operator::{self, *};

/// The expansion stops after writing this many nodes, plus a few for each one allowed in the result.
const WORK_ALLOWED: usize = 2_000_000;

/// The outermost operation of a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The least of these distinct operands, in written order.
    Min(Vec<Node>),
    /// The greatest of these distinct operands, in written order.
    Max(Vec<Node>),
    /// A comparison, or the result of `and`, `or` or `not`.
    Condition,
    Other,
}

/// A value as the least, over the groups, of the greatest node in a group.
type Groups = Vec<Vec<Node>>;

/// A node, and whether it is to be negated.
type Signed = (Node, bool);

/// How the groups of a value follow from those of its parts.
enum Rule {
    Whole,
    Least,
    Greatest,
    Sum,
    Scaled(Operator, f64),
}

impl Graph {
    pub(crate) fn shape(&self, node: Node) -> Shape {
        match self.entry(node).expression {
            _ if self.entry(node).is_condition => Shape::Condition,
            Expression::Apply(Min, [a, b, _]) => Shape::Min(self.flatten(Min, a, b)),
            Expression::Apply(Max, [a, b, _]) => Shape::Max(self.flatten(Max, a, b)),
            _ => Shape::Other,
        }
    }

    /// The event `node <= 0` as a union (outer) of intersections (inner) of events `n <= 0`.
    ///
    /// `None` if that takes more than `limit` nodes, or millions of steps. A kink under anything
    /// but sums and constant factors stays inside its node, and a node may be free of inputs.
    pub(crate) fn branches(&mut self, node: Node, limit: usize) -> Option<Vec<Vec<Node>>> {
        let mut work = WORK_ALLOWED.saturating_add(limit.saturating_mul(8));
        let mut expanded: HashMap<Signed, Groups> = HashMap::new();
        let mut waiting = vec![(node, false)];
        while let Some(&value) = waiting.last() {
            if !expanded.contains_key(&value) {
                let (rule, parts) = self.split(value);
                if parts.len() > limit {
                    return None;
                }
                let before = waiting.len();
                waiting.extend(parts.iter().filter(|part| !expanded.contains_key(part)));
                if waiting.len() > before {
                    continue;
                }
                let parts: Vec<&Groups> = parts.iter().map(|part| &expanded[part]).collect();
                let groups = self.combine(value, rule, &parts, limit)?;
                work = work.checked_sub(size(&groups))?;
                expanded.insert(value, groups);
            }
            waiting.pop();
        }
        expanded
            .remove(&(node, false))
            .filter(|groups| size(groups) <= limit)
    }

    /// The operands of nested uses of `operator`. A term free of inputs stays whole.
    fn flatten(&self, operator: Operator, a: Node, b: Node) -> Vec<Node> {
        let (mut operands, mut seen, mut waiting) = (Vec::new(), HashSet::new(), vec![b, a]);
        while let Some(node) = waiting.pop() {
            if !seen.insert(node) {
                continue;
            }
            let entry = self.entry(node);
            match entry.expression {
                Expression::Apply(inner, [a, b, _]) if inner == operator && entry.varies => {
                    waiting.extend([b, a]);
                }
                _ => operands.push(node),
            }
        }
        operands
    }

    fn split(&self, (node, negated): Signed) -> (Rule, Vec<Signed>) {
        let entry = self.entry(node);
        let (true, Expression::Apply(operator, [a, b, _])) = (entry.has_branches, entry.expression)
        else {
            return (Rule::Whole, Vec::new());
        };
        let extreme = if (operator == Min) != negated {
            Rule::Least
        } else {
            Rule::Greatest
        };
        match (operator, self.scaling(operator, a, b)) {
            (_, Some((term, factor))) => (
                Rule::Scaled(operator, factor.abs()),
                vec![(term, negated != (factor < 0.0))],
            ),
            (Min | Max, _) => {
                let operands = self.flatten(operator, a, b).into_iter();
                (
                    extreme,
                    operands.map(|operand| (operand, negated)).collect(),
                )
            }
            (Abs, _) => (extreme, vec![(a, negated), (a, !negated)]),
            (Negate, _) => (Rule::Least, vec![(a, !negated)]),
            _ => (
                Rule::Sum,
                vec![(a, negated), (b, negated != (operator == Subtract))],
            ),
        }
    }

    fn combine(
        &mut self,
        value: Signed,
        rule: Rule,
        parts: &[&Groups],
        limit: usize,
    ) -> Option<Groups> {
        let fits = |count: Option<usize>| count.filter(|&count| count <= limit);
        match rule {
            Rule::Whole => {
                let (node, negated) = value;
                Some(vec![vec![if negated { self.negate(node) } else { node }]])
            }
            Rule::Least => {
                parts
                    .iter()
                    .try_fold(0, |count: usize, part| fits(count.checked_add(size(part))))?;
                Some(parts.iter().flat_map(|part| part.iter().cloned()).collect())
            }
            Rule::Greatest => intersect(parts, limit),
            Rule::Sum => {
                fits(size(parts[0]).checked_mul(size(parts[1])))?;
                let sums = pairs(parts[0], parts[1]).map(|(left, right)| {
                    pairs(left, right)
                        .map(|(&a, &b)| self.binary(Add, a, b))
                        .collect()
                });
                Some(sums.collect())
            }
            Rule::Scaled(operator, factor) => {
                let factor = self.constant(factor);
                let mut groups = parts[0].clone();
                for node in groups.iter_mut().flatten() {
                    *node = self.binary(operator, *node, factor);
                }
                Some(groups)
            }
        }
    }
}

/// Joins one group from each part, in every way.
fn intersect(parts: &[&Groups], limit: usize) -> Option<Groups> {
    let mut groups = vec![Vec::new()];
    for part in parts {
        let kept = size(&groups).checked_mul(part.len())?;
        if kept.checked_add(size(part).checked_mul(groups.len())?)? > limit {
            return None;
        }
        if let [only] = &part[..] {
            groups.iter_mut().for_each(|group| group.extend(only));
        } else {
            groups = pairs(&groups, part)
                .map(|(a, b)| [&a[..], b].concat())
                .collect();
        }
    }
    Some(groups)
}

fn pairs<'a, T>(left: &'a [T], right: &'a [T]) -> impl Iterator<Item = (&'a T, &'a T)> {
    left.iter()
        .flat_map(move |a| right.iter().map(move |b| (a, b)))
}

fn size(groups: &Groups) -> usize {
    groups.iter().map(Vec::len).sum()
}
