//! A problem taken apart into its failure modes, each of which can be solved alone.

use std::collections::HashMap;
use std::sync::Arc;

use super::conditional::with_ancestors;
use super::margin::MOST_PIECES;
use super::problem::Definition;
use super::{Cost, Margin, Problem, System};
use crate::dependence::Group;
use crate::error::{Result, refuse};
use crate::formula::{Graph, Node, Shape};

/// Deeper uses of `min` and `max` stay inside their mode.
const DEEPEST: usize = 32;
/// Nested `min` and `max` multiply the cut sets, and each needs searches of its own.
const MOST_CUT_SETS: usize = 2_000;

/// The named modes, or the operands of a single formula whose top is `min` or `max`.
pub(crate) struct Modes<'a> {
    problem: &'a Problem,
    graph: Graph,
    pub(crate) names: Vec<String>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) rule: System,
    /// The axes of every part, unless the map is linear. A plane can't be carried from one
    /// nonlinear map's space to another's.
    shared: Vec<usize>,
}

impl<'a> Modes<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Result<Self> {
        let definition = &*problem.definition;
        let (names, nodes) = definition.modes.iter().cloned().unzip();
        let mut modes = Self {
            problem,
            graph: definition.graph.clone(),
            names,
            nodes,
            rule: definition.system.clone(),
            shared: Vec::new(),
        };
        // A copula that the whole does not need may still join the variables of a mode.
        let is_linear = definition.copulas.iter().all(Group::is_normal);
        if problem.has_conditionals() || !is_linear {
            modes.shared = modes.part(&modes.nodes.clone())?.active().to_vec();
        }
        if let [(name, node)] = &definition.modes[..]
            && matches!(modes.graph.shape(*node), Shape::Min(_) | Shape::Max(_))
        {
            modes.nodes.clear();
            modes.rule = System::CutSets(modes.unfold(*node, 0, &mut HashMap::new())?);
            modes.names = (1..=modes.nodes.len())
                .map(|k| format!("{name}[{k}]"))
                .collect();
        }
        Ok(modes)
    }

    /// The cut sets of `node`. Its operands become modes, in written order.
    fn unfold(
        &mut self,
        node: Node,
        depth: usize,
        known: &mut HashMap<Node, Vec<Vec<usize>>>,
    ) -> Result<Vec<Vec<usize>>> {
        if let Some(sets) = known.get(&node) {
            return Ok(sets.clone());
        }
        let (operands, is_union, mut sets) = match self.graph.shape(node) {
            Shape::Min(operands) if depth < DEEPEST => (operands, true, Vec::new()),
            Shape::Max(operands) if depth < DEEPEST => (operands, false, vec![Vec::new()]),
            _ => {
                self.nodes.push(node);
                (Vec::new(), true, vec![vec![self.nodes.len() - 1]])
            }
        };
        for operand in operands {
            let own = self.unfold(operand, depth + 1, known)?;
            let count = if is_union {
                sets.len() + own.len()
            } else {
                sets.len() * own.len()
            };
            if count.max(self.nodes.len()) > MOST_CUT_SETS {
                refuse!(
                    "the formula's min and max make more than {MOST_CUT_SETS} modes or cut sets; \
                     use a sampling method"
                );
            }
            if is_union {
                sets.extend(own);
            } else {
                sets = (sets.iter())
                    .flat_map(|a| own.iter().map(move |b| distinct([&a[..], b].concat())))
                    .collect();
            }
        }
        known.insert(node, sets.clone());
        Ok(sets)
    }

    fn together(&mut self, nodes: &[Node]) -> Node {
        nodes[1..]
            .iter()
            .fold(nodes[0], |a, &b| self.graph.max(a, b))
    }

    /// The joint failure of `nodes` as a union of intersections of the failure of smooth pieces.
    pub(crate) fn pieces(&mut self, nodes: &[Node]) -> Vec<Vec<Node>> {
        let root = self.together(nodes);
        let groups = self.graph.branches(root, MOST_PIECES);
        (groups.unwrap_or_else(|| vec![nodes.to_vec()]).into_iter())
            .map(distinct)
            .collect()
    }

    /// The problem that fails when all of `nodes` do. Under a linear map its space is that of the
    /// variables they use.
    pub(crate) fn part(&mut self, nodes: &[Node]) -> Result<Problem> {
        let whole = &*self.problem.definition;
        let (root, count) = (self.together(nodes), whole.names.len());
        let valid = whole.valid.as_ref().map(|&(node, _)| node);
        let margin = Margin::compile(&self.graph, root, valid, count);
        let mut active = distinct(
            [
                whole.fields.by_terms(margin.active(count)),
                self.shared.clone(),
            ]
            .concat(),
        );
        if active.is_empty() {
            // Even a constant needs a space to be evaluated in.
            active.push(whole.active[0]);
        }
        let active = with_ancestors(&whole.conditionals, active);
        let definition = Definition {
            names: whole.names.clone(),
            parameter_names: whole.parameter_names.clone(),
            recipes: whole.recipes.clone(),
            conditionals: Arc::clone(&whole.conditionals),
            pearson: whole.pearson.clone(),
            fields: whole.fields.clone(),
            copulas: whole.copulas.clone(),
            // Only a margin with kinks is split again.
            graph: if margin.has_kinks() {
                self.graph.clone()
            } else {
                Graph::new()
            },
            modes: Vec::new(),
            system: System::Series,
            valid: whole.valid.clone(),
            pieces: Default::default(),
            callbacks: whole.callbacks.clone(),
            cost: if margin.is_formula() {
                Cost::Cheap
            } else {
                whole.cost
            },
            concurrent: whole.concurrent,
            undefined: whole.undefined,
            is_mirrored: false,
            active,
            root,
            margin,
        };
        Problem::bind(
            Arc::new(definition),
            self.problem.space().parameters().to_vec(),
        )
    }
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
