//! A problem with failure and survival exchanged, so that methods for rare failure serve rare survival.

use std::sync::{Arc, OnceLock};

use super::problem::Definition;
use super::{Margin, Problem, Undefined};

impl Problem {
    /// The problem that fails exactly where this one is safe. Its modes stay as they were.
    pub(crate) fn mirrored(&self) -> Self {
        let mut definition = Definition::clone(&self.definition);
        let graph = &mut definition.graph;
        // A margin of zero is a failure, so its mirror image must be above zero.
        let least = graph.constant(f64::MIN_POSITIVE);
        definition.root = graph.subtract(least, definition.root);
        let valid = definition.valid.as_ref().map(|&(node, _)| node);
        definition.margin = Margin::compile(graph, definition.root, valid, definition.names.len());
        definition.pieces = [true, false]
            .map(|safe| OnceLock::from(self.taken_apart(safe).cloned().unwrap_or_default()));
        definition.undefined = match definition.undefined {
            Undefined::Fail => Undefined::Safe,
            Undefined::Safe => Undefined::Fail,
            other => other,
        };
        definition.is_mirrored = !definition.is_mirrored;
        Self {
            definition: Arc::new(definition),
            space: self.space.clone(),
        }
    }

    pub(crate) fn is_mirrored(&self) -> bool {
        self.definition.is_mirrored
    }
}
