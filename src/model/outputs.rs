//! The callbacks of a problem: calling them, combining their outputs, and standing in for them.

use std::ops::Range;
use std::sync::Arc;

use super::problem::Definition;
use super::{Cost, LimitState, Margin, Points, Problem};
use crate::error::{Error, Result};
use crate::formula::{BLOCK, BlockScratch, PointScratch};

/// A function of the caller's. It is handed all variables and parameters, and writes a row for each
/// of its outputs.
#[derive(Clone)]
pub(crate) struct Callback {
    pub(crate) function: Arc<dyn LimitState>,
    /// What it depends on: variables, with a field's terms for its points, and parameters numbered after them.
    pub(crate) takes: Vec<usize>,
    /// Its rows among all outputs, which a tape numbers after the variables.
    pub(crate) outputs: Range<usize>,
    /// Whether each output is a mode's margin as it stands.
    pub(crate) is_margin: bool,
}

impl Problem {
    pub(crate) fn callbacks(&self) -> &[Callback] {
        &self.definition.callbacks
    }

    pub(crate) fn output_count(&self) -> usize {
        self.callbacks().last().map_or(0, |last| last.outputs.end)
    }

    /// The numbers of the callbacks that a margin needs.
    pub(crate) fn callbacks_of(&self, margin: &Margin) -> Vec<usize> {
        let (callbacks, variables) = (self.callbacks(), self.variable_names().len());
        let owner =
            |input: &usize| callbacks.partition_point(|c| c.outputs.end + variables <= *input);
        let mut numbers: Vec<usize> = margin.outputs().iter().map(owner).collect();
        numbers.dedup();
        numbers
    }

    /// The values of all variables, one variable after the other, with this problem's parameters.
    pub(crate) fn points<'a>(&'a self, x: &'a [f64]) -> Points<'a> {
        Points {
            values: x,
            count: x.len() / self.variable_names().len(),
            parameters: self.space().parameters(),
        }
    }

    /// A row for each output. Those that the margin does not need are zero.
    pub(crate) fn call(&self, margin: &Margin, points: Points) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.output_count() * points.count];
        for number in self.callbacks_of(margin) {
            let Callback {
                function, outputs, ..
            } = &self.callbacks()[number];
            let rows = &mut values[outputs.start * points.count..outputs.end * points.count];
            function.evaluate(points, rows).map_err(Error::Callback)?;
        }
        Ok(values)
    }

    /// The margin of variables and outputs. A run whose outputs are all minus infinity has crashed,
    /// and that is a failure whatever the formulas make of it.
    pub(crate) fn combine(
        &self,
        margin: &Margin,
        points: Points,
        outputs: &[f64],
        scratch: &mut BlockScratch,
        out: &mut [f64],
    ) {
        let (count, variables) = (points.count, self.variable_names().len());
        for (block, out) in out.chunks_mut(BLOCK).enumerate() {
            let length = out.len();
            let mut load = |input: usize, row: &mut [f64]| {
                let source = match input.checked_sub(variables) {
                    Some(output) => &outputs[output * count..],
                    None => &points.values[input * count..],
                };
                row.copy_from_slice(&source[block * BLOCK..][..length]);
            };
            let mut store = |output: usize, row: &[f64]| {
                if output == 0 {
                    out.copy_from_slice(row);
                }
            };
            (margin.tape).run_block(length, points.parameters, scratch, &mut load, &mut store);
        }
        let models = self
            .callbacks_of(margin)
            .into_iter()
            .map(|number| &self.callbacks()[number]);
        let crashed = match self.is_mirrored() && std::ptr::eq(margin, self.margin()) {
            true => f64::INFINITY,
            false => f64::NEG_INFINITY,
        };
        for model in models.filter(|callback| !callback.is_margin) {
            for (i, g) in out.iter_mut().enumerate() {
                if (model.outputs.clone()).all(|row| outputs[row * count + i] == f64::NEG_INFINITY)
                {
                    *g = crashed;
                }
            }
        }
    }

    /// The derivatives of the whole margin by the outputs, at point `i`.
    pub(crate) fn output_gradient(&self, points: Points, outputs: &[f64], i: usize) -> Vec<f64> {
        let at = |rows: &[f64]| {
            rows.iter()
                .skip(i)
                .step_by(points.count)
                .copied()
                .collect::<Vec<_>>()
        };
        let (mut inputs, mut scratch) = (
            [at(points.values), at(outputs)].concat(),
            PointScratch::default(),
        );
        self.margin()
            .tape
            .evaluate(&inputs, points.parameters, &mut scratch);
        inputs.fill(0.0);
        self.margin().tape.gradient(&mut scratch, &mut inputs);
        inputs.split_off(self.variable_names().len())
    }

    /// The same problem with cheap functions in place of some callbacks, by number.
    pub(crate) fn with_functions(
        &self,
        functions: impl Iterator<Item = (usize, Arc<dyn LimitState>)>,
    ) -> Self {
        let mut definition = Definition::clone(&self.definition);
        functions.for_each(|(number, function)| definition.callbacks[number].function = function);
        self.with_cheap(definition)
    }

    /// The same variables and valid domain under a cheap margin of another make. It has one mode.
    pub(crate) fn with_margin(&self, function: Arc<dyn LimitState>) -> Self {
        let (variables, row) = (self.variable_names().len(), self.output_count());
        let mut definition = Definition::clone(&self.definition);
        let takes = self.active().to_vec();
        definition.callbacks.push(Callback {
            function,
            takes,
            outputs: row..row + 1,
            is_margin: true,
        });
        definition.root = definition.graph.input(variables + row);
        let valid = definition.valid.as_ref().map(|&(node, _)| node);
        definition.margin = Margin::compile(&definition.graph, definition.root, valid, variables);
        definition.modes = vec![("g".into(), definition.root)];
        definition.system = super::System::Series;
        definition.pieces = Default::default();
        self.with_cheap(definition)
    }

    /// The problem with its whole margin as one callback, so that nothing of its form is known.
    pub(crate) fn as_black_box(&self) -> Result<Self> {
        let mut definition = Definition::clone(
            &self
                .with_margin(Arc::new(WholeMargin(self.clone())))
                .definition,
        );
        definition.active = (0..self.own_count()).collect();
        Self::bind(Arc::new(definition), self.space().parameters().to_vec())
    }

    fn with_cheap(&self, mut definition: Definition) -> Self {
        let condition = self
            .condition()
            .map(|condition| self.callbacks_of(condition));
        let mut in_condition = condition.into_iter().flatten();
        definition.concurrent =
            in_condition.all(|number| self.callbacks()[number].function.is_concurrent());
        definition.cost = Cost::Cheap;
        Self {
            definition: Arc::new(definition),
            space: self.space().clone(),
        }
    }
}

struct WholeMargin(Problem);

impl LimitState for WholeMargin {
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        (self.0).combine(
            self.0.margin(),
            points,
            &[],
            &mut BlockScratch::default(),
            margins,
        );
        Ok(())
    }
}
