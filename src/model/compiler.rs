//! Turns formulas, callbacks and models' outputs into nodes of one graph.

use std::sync::Arc;

use super::{Callback, LimitState, Response, Source};
use crate::error::{Result, refuse};
use crate::formula::{Graph, Names, Node, Shape};

/// Each output is a row of every block, and a column of a surrogate.
const MOST_OUTPUTS: usize = 10_000;

pub(super) struct Compiler {
    pub(super) graph: Graph,
    pub(super) callbacks: Vec<Callback>,
    /// The variables and parameters; those and the shared models' outputs; those and each model's.
    pub(super) inputs: Names,
    everything: Names,
    by_model: Vec<Names>,
    variables: usize,
    input_count: usize,
}

impl Compiler {
    pub(super) fn new(variable_names: &[String], parameter_names: &[String]) -> Result<Self> {
        let (mut graph, mut everything) = (Graph::new(), Names::new());
        // `x[0]`, `x[1]` and so on make an array. `c#0` is a field's term, which no formula names.
        let numbered: Vec<_> = (0..variable_names.len())
            .map(|i| (&variable_names[i], graph.input(i)))
            .collect();
        let array = |name: &'_ String| name.find('[').map(|end| name[..end].to_owned());
        for run in numbered.chunk_by(|a, b| array(a.0).is_some() && array(a.0) == array(b.0)) {
            match (array(run[0].0), run[0]) {
                (Some(name), _) => {
                    everything.insert_array(&name, run.iter().map(|entry| entry.1).collect())?;
                }
                (None, (name, _)) if name.contains('#') => {}
                (None, (name, node)) => everything.insert(name, node)?,
            }
        }
        for (i, name) in parameter_names.iter().enumerate() {
            everything.insert(name, graph.parameter(i))?;
        }
        let variables = variable_names.len();
        Ok(Self {
            graph,
            inputs: everything.clone(),
            everything,
            by_model: Vec::new(),
            input_count: variables + parameter_names.len(),
            variables,
            callbacks: Vec::new(),
        })
    }

    /// Returns the nodes of its outputs.
    fn add_callback(
        &mut self,
        function: &Arc<dyn LimitState>,
        takes: Vec<usize>,
        count: usize,
    ) -> Vec<Node> {
        let first = self.callbacks.last().map_or(0, |last| last.outputs.end);
        let outputs = first..first + count;
        self.callbacks.push(Callback {
            function: Arc::clone(function),
            takes,
            outputs: outputs.clone(),
            is_margin: false,
        });
        outputs
            .map(|row| self.graph.input(self.variables + row))
            .collect()
    }

    pub(super) fn add_model(&mut self, model: &Response) -> Result<()> {
        let lengths = || model.outputs.iter().map(|(_, length)| length.unwrap_or(1));
        let count = lengths().fold(0, usize::saturating_add);
        if !(1..=MOST_OUTPUTS).contains(&count) || lengths().any(|length| length == 0) {
            refuse!(
                "a model needs from 1 to {MOST_OUTPUTS} numbers as outputs and no empty array, and this one has {count}"
            );
        }
        if model.takes.is_empty() || model.takes.iter().any(|&input| input >= self.input_count) {
            refuse!("a model must take at least one variable or parameter");
        }
        let mut nodes = self
            .add_callback(&model.function, model.takes.clone(), count)
            .into_iter();
        let mut own = self.inputs.clone();
        for (name, length) in &model.outputs {
            let nodes: Vec<Node> = nodes.by_ref().take(length.unwrap_or(1)).collect();
            for names in [&mut own]
                .into_iter()
                .chain(model.is_shared.then_some(&mut self.everything))
            {
                let added = match length {
                    Some(_) => names.insert_array(name, nodes.clone()),
                    None => names.insert(name, nodes[0]),
                };
                added.map_err(|error| error.within("the model's outputs"))?;
            }
        }
        self.by_model.push(own);
        Ok(())
    }

    fn node(&mut self, source: &Source, sees_outputs: bool) -> Result<Node> {
        match source {
            Source::Formula(text) if sees_outputs => self.graph.parse(text, &self.everything),
            Source::Formula(text) => self.graph.parse(text, &self.inputs),
            Source::Response(model, text) => match self.by_model.get(*model) {
                Some(names) if sees_outputs => self.graph.parse(text, names),
                _ => refuse!("this can't use a model's outputs"),
            },
            Source::Callback(function, takes) => {
                let takes = takes
                    .clone()
                    .unwrap_or_else(|| (0..self.input_count).collect());
                let node = self.add_callback(function, takes, 1)[0];
                if let Some(added) = self.callbacks.last_mut() {
                    added.is_margin = true;
                }
                Ok(node)
            }
        }
    }

    pub(super) fn margin(&mut self, source: &Source) -> Result<Node> {
        let node = self.node(source, true)?;
        if matches!(self.graph.shape(node), Shape::Condition) {
            refuse!(
                "this is a condition, but a margin is needed: a number that is at most zero at \
                 failure. For failure when S >= R, write R - S"
            );
        }
        Ok(node)
    }

    pub(super) fn condition(&mut self, source: &Source) -> Result<Node> {
        let node = self.node(source, false)?;
        let is_number = !matches!(self.graph.shape(node), Shape::Condition);
        if is_number && matches!(source, Source::Formula(_)) && !self.is_constant(node) {
            refuse!("this is a number, but a condition such as 'a <= b' is needed");
        }
        Ok(node)
    }

    /// A condition on numbers alone is folded to 0 or 1, and no longer looks like one.
    fn is_constant(&mut self, node: Node) -> bool {
        node == self.graph.constant(0.0) || node == self.graph.constant(1.0)
    }
}
