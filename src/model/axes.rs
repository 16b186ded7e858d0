//! The complete standard space, in which problems of the same variables can share their points.

use std::sync::Arc;

use super::conditional::with_ancestors;
use super::problem::Definition;
use super::{Cost, Problem};
use crate::error::Result;

impl Problem {
    /// The same problem with an axis for every variable but the points of fields, used or not.
    pub(crate) fn with_all_axes(&self) -> Result<Self> {
        let mut definition = Definition::clone(&self.definition);
        definition.active = (0..self.own_count()).collect();
        Self::bind(Arc::new(definition), self.space().parameters().to_vec())
    }

    /// The [`sources`](Self::sources) of the variables that the margin reads.
    pub(crate) fn variables_read(&self) -> Vec<usize> {
        let definition = &*self.definition;
        let mut read = self.margin().variables().to_vec();
        for number in self.callbacks_of(self.margin()) {
            let takes = self.callbacks()[number].takes.iter();
            read.extend(takes.filter(|&&input| input < definition.names.len()));
        }
        read.sort_unstable();
        read.dedup();
        self.sources(read)
    }

    /// A rising list of variables with their ancestors, and a field's terms for its points.
    pub(crate) fn sources(&self, variables: Vec<usize>) -> Vec<usize> {
        let definition = &*self.definition;
        with_ancestors(
            &definition.conditionals,
            definition.fields.by_terms(variables),
        )
    }

    /// The variables that have a correlation or a copula.
    pub(crate) fn coupled_variables(&self) -> Vec<usize> {
        let paired = self.pearson().iter().flat_map(|&(i, j, _)| [i, j]);
        let joined = (self.definition.copulas.iter()).flat_map(|group| group.members.clone());
        paired.chain(joined).collect()
    }

    pub(crate) fn cost(&self) -> Cost {
        self.definition.cost
    }
}
