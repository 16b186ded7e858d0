//! Compiled margins: the whole limit state, and the smooth pieces it is made of.

use std::sync::Arc;

use super::{LimitState, Space};
use crate::formula::{Graph, Node, PointScratch, Tape};
use crate::random::Sample;

/// The most smooth pieces that a margin with min, max or abs is split into.
pub(super) const MOST_PIECES: usize = 4000;
/// The most outcomes of comparisons that are told apart. Each copies the formula, and takes a search.
const MOST_CASES: usize = 64;

/// Where a mode's margin, or the valid domain, comes from.
#[derive(Clone)]
pub(crate) enum Source {
    Formula(String),
    /// A formula that may also name the outputs of the model with this number.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Response(usize, String),
    /// With what it takes, if not everything; see [`Callback`](super::Callback).
    Callback(Arc<dyn LimitState>, Option<Vec<usize>>),
}

/// A tape over the variables and, numbered after them, the outputs of the callbacks.
#[derive(Clone, Debug)]
pub(crate) struct Margin {
    pub(super) tape: Tape,
    variables: usize,
    is_formula: bool,
}

impl Margin {
    /// Formulas run in one tape with their `valid` condition as its second output. With a
    /// callback in either, the condition is evaluated first and apart.
    pub(super) fn compile(
        graph: &Graph,
        node: Node,
        valid: Option<Node>,
        variables: usize,
    ) -> Self {
        let compile = |outputs: &[Node]| {
            let tape = Tape::compile(graph, outputs);
            let variables = tape.inputs().partition_point(|&input| input < variables);
            Self {
                is_formula: variables == tape.inputs().len(),
                tape,
                variables,
            }
        };
        match valid.map(|valid| compile(&[node, valid])) {
            Some(both) if both.is_formula => both,
            Some(_) => Self {
                is_formula: false,
                ..compile(&[node])
            },
            None => compile(&[node]),
        }
    }

    /// The variables that the tape itself reads.
    pub(super) fn variables(&self) -> &[usize] {
        &self.tape.inputs()[..self.variables]
    }

    /// The input numbers of the outputs it needs.
    pub(super) fn outputs(&self) -> &[usize] {
        &self.tape.inputs()[self.variables..]
    }

    /// Whether it is a formula throughout, and so has exact derivatives.
    pub(crate) fn is_formula(&self) -> bool {
        self.is_formula
    }

    /// A formula's derivatives by the parameters, at fixed values `x` of the variables.
    pub(crate) fn parameter_gradient(&self, x: &[f64], parameters: &[f64]) -> Vec<f64> {
        let (mut scratch, mut gradient) = (PointScratch::default(), vec![0.0; parameters.len()]);
        self.tape.evaluate(x, parameters, &mut scratch);
        self.tape.gradient(&mut scratch, &mut x.to_vec());
        self.tape.parameter_gradient(&scratch, &mut gradient);
        gradient
    }

    /// The variables it may depend on, out of `count`. A callback sees them all.
    pub(super) fn active(&self, count: usize) -> Vec<usize> {
        if self.is_formula {
            self.variables().to_vec()
        } else {
            (0..count).collect()
        }
    }

    /// In how many variables some term of a formula turns between the points of a sample.
    pub(crate) fn turning_variables(&self, space: &Space, sample: &Sample) -> usize {
        let mut x = vec![0.0; self.variables * sample.count];
        for (&variable, x) in self
            .variables()
            .iter()
            .zip(x.chunks_exact_mut(sample.count))
        {
            space.fill(variable, &sample.u, sample.count, x, false);
        }
        (self.tape).turning_inputs(space.parameters(), &x, sample.count)
    }

    /// How many variables and outputs it reads.
    pub(crate) fn input_count(&self) -> usize {
        self.tape.inputs().len()
    }

    /// Whether it is known to have kinks or steps. A callback may hide some.
    pub(crate) fn has_kinks(&self) -> bool {
        !self.tape.is_smooth()
    }

    /// Whether it is a formula with no steps, so that its gradient belongs to the region it is in.
    pub(crate) fn is_continuous(&self) -> bool {
        self.is_formula && self.tape.is_continuous()
    }
}

/// The event `node <= 0` as unions of intersections of events `piece <= 0`.
#[derive(Clone, Default)]
pub(super) struct Pieces {
    /// Split at its `min`, `max` and `abs`. `None` if it is one piece already, or has too many.
    pub(super) smooth: Option<Vec<Vec<Margin>>>,
    /// Split at its comparisons too, with the conditions first. Empty if it has none.
    pub(super) cases: Vec<Vec<Margin>>,
}

impl Pieces {
    pub(super) fn new(
        graph: &mut Graph,
        node: Node,
        valid: Option<Node>,
        variables: usize,
    ) -> Self {
        let smooth = graph.branches(node, MOST_PIECES);
        let cases = graph.cases(node, MOST_CASES).into_iter();
        let cases: Vec<_> = cases
            .flat_map(|case| graph.branches(case, MOST_CASES).unwrap_or(vec![vec![case]]))
            .take(4 * MOST_CASES)
            .collect();
        let compile = |parts: Vec<Vec<Node>>| {
            let piece = |&piece: &Node| Margin::compile(graph, piece, valid, variables);
            parts
                .iter()
                .map(|part| part.iter().map(piece).collect())
                .collect()
        };
        Self {
            smooth: smooth
                .filter(|parts| parts.iter().flatten().count() > 1)
                .map(compile),
            cases: compile(cases),
        }
    }
}
