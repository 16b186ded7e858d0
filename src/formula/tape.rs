//! A graph cut down to what some outputs need, as a list of steps over numbered slots.

use std::sync::{Arc, OnceLock};

use super::graph::{Expression, Graph, Node};
use super::operator::Operator::{self, *};
use super::schedule::Program;
use super::table::Table;

/// One operation on the values in some slots. The last operand is repeated to fill the array.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) operator: Operator,
    pub(super) operands: [u32; 3],
}

impl Step {
    #[inline(always)]
    pub(super) fn slots(&self) -> [usize; 3] {
        self.operands.map(|slot| slot as usize)
    }
}

/// Compiled formulas.
///
/// The slots hold, in order: inputs, parameters, constants, the results of steps that need no
/// input, and the results of the other steps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    inputs: Vec<usize>,
    parameters: Vec<usize>,
    pub(super) constants: Vec<f64>,
    pub(super) steps: Vec<Step>,
    tables: Vec<Arc<Table>>,
    /// The slot of each output.
    pub(super) outputs: Vec<usize>,
    /// The slot of the first step.
    pub(super) first_step: usize,
    /// The slot of the first step that depends on an input.
    pub(super) first_varying: usize,
    /// Whether a second derivative by the inputs can differ from zero.
    pub(super) is_curved: bool,
    has_kinks: bool,
    has_jumps: bool,
    /// The derivatives by the inputs in use, once known, if no point or parameter changes them.
    pub(super) constant_gradient: OnceLock<Vec<f64>>,
    program: OnceLock<Program>,
}

impl Tape {
    pub(crate) fn compile(graph: &Graph, outputs: &[Node]) -> Self {
        let nodes = graph.reachable(outputs);
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        // The sort is stable, so operands stay ahead of their uses.
        order.sort_by_key(|&position| {
            let entry = graph.entry(nodes[position]);
            match entry.expression {
                Expression::Input(index) => (0, index),
                Expression::Parameter(index) => (1, index),
                Expression::Constant(_) | Expression::Truth(_) => (2, 0),
                Expression::Apply(..) => (3, usize::from(entry.varies)),
            }
        });
        let mut slots = vec![0; nodes.len()];
        for (slot, &position) in order.iter().enumerate() {
            slots[position] = slot as u32;
        }
        let slot_of = |node: Node| slots[nodes.partition_point(|&other| other < node)];

        let mut tape = Self {
            first_varying: nodes.len(),
            tables: graph.tables.clone(),
            ..Self::default()
        };
        for node in order.into_iter().map(|position| nodes[position]) {
            match graph.entry(node).expression {
                Expression::Input(index) => tape.inputs.push(index),
                Expression::Parameter(index) => tape.parameters.push(index),
                Expression::Constant(_) | Expression::Truth(_) => {
                    tape.constants.extend(graph.value(node))
                }
                Expression::Apply(operator, operands) => {
                    let [a, b, c] = operands.map(|operand| graph.entry(operand).varies);
                    tape.first_varying -= usize::from(a || b || c);
                    tape.is_curved |= operator.is_curved(a, b);
                    tape.has_jumps |= match operator {
                        Select => a,
                        _ => (operator == Modulo || operator.is_stepwise()) && (a || b),
                    };
                    tape.has_kinks |= tape.has_jumps
                        || matches!(operator, Min | Max | Abs | Interp(_)) && (a || b);
                    tape.steps.push(Step {
                        operator,
                        operands: operands.map(slot_of),
                    });
                }
            }
        }
        tape.first_step = nodes.len() - tape.steps.len();
        tape.outputs = outputs.iter().map(|&node| slot_of(node) as usize).collect();
        tape
    }

    /// The inputs in use, in ascending order.
    pub(crate) fn inputs(&self) -> &[usize] {
        &self.inputs
    }

    /// The parameters in use, in ascending order.
    pub(crate) fn parameters(&self) -> &[usize] {
        &self.parameters
    }

    /// Whether no input reaches a kink or a jump.
    pub(crate) fn is_smooth(&self) -> bool {
        !self.has_kinks
    }

    /// Whether no input reaches a jump.
    pub(crate) fn is_continuous(&self) -> bool {
        !self.has_jumps
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.first_step + self.steps.len()
    }

    /// Whether the slot depends on an input.
    pub(super) fn varies(&self, slot: usize) -> bool {
        slot < self.inputs.len() || slot >= self.first_varying
    }

    /// The plan for blocks, made on first use since a search never needs it.
    pub(super) fn program(&self) -> &Program {
        self.program.get_or_init(|| Program::new(self))
    }

    /// Fills the slots after the inputs, as far as `values` reaches.
    #[inline]
    pub(super) fn run(&self, parameters: &[f64], values: &mut [f64]) {
        let given = &mut values[self.inputs.len()..self.first_step];
        let (chosen, constants) = given.split_at_mut(self.parameters.len());
        for (value, &index) in chosen.iter_mut().zip(&self.parameters) {
            *value = parameters[index];
        }
        constants.copy_from_slice(&self.constants);
        for (slot, step) in (self.first_step..values.len()).zip(&self.steps) {
            let [a, b, c] = step.slots();
            values[slot] = match step.operator {
                // Well-predicted tests for the commonest steps beat a jump through a table.
                Add => values[a] + values[b],
                Subtract => values[a] - values[b],
                Multiply => values[a] * values[b],
                operator => self.apply(operator, values[a], values[b], values[c]),
            };
        }
    }

    pub(super) fn table(&self, number: u16) -> &Table {
        &self.tables[usize::from(number)]
    }

    /// [`Operator::apply`], also for tables.
    #[inline(always)]
    pub(super) fn apply(&self, operator: Operator, a: f64, b: f64, c: f64) -> f64 {
        match operator {
            Interp(table) => self.table(table).at(a),
            _ => apply(operator, a, b, c),
        }
    }

    /// [`Operator::slopes`], also for tables.
    #[inline(always)]
    pub(super) fn slopes(&self, operator: Operator, a: f64, b: f64, value: f64) -> [f64; 3] {
        match operator {
            Interp(table) => [self.table(table).segment(a).slope, 0.0, 0.0],
            _ => operator.slopes(a, b, value),
        }
    }
}

/// Kept out of line, so that its calls do not crowd the registers of the loop.
#[inline(never)]
pub(super) fn apply(operator: Operator, a: f64, b: f64, c: f64) -> f64 {
    operator.apply(a, b, c)
}
