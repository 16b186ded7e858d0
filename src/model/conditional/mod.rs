//! Conditional variables, whose distributions' arguments use other variables, their parents.
//!
//! Each has an axis of its own, which is its standard normal value given its parents (Rosenblatt).

mod closed_form;
mod differences;
mod map;

use super::Recipe;
use crate::error::{Result, refuse};
use crate::formula::{Graph, Names, Tape};
use closed_form::ClosedForm;
pub(super) use map::ConditionalMap;

/// One conditional variable.
#[derive(Debug)]
pub(super) struct Conditional {
    pub(super) variable: usize,
    pub(super) parents: Vec<usize>,
    recipe: Recipe<Tape>,
    closed_form: Option<ClosedForm>,
}

/// The conditional variables among `stated`, each after its parents.
pub(super) fn in_order(
    names: &[String],
    stated: &[Recipe],
    compiled: &[Recipe<Tape>],
    graph: &mut Graph,
    inputs: &Names,
) -> Result<Vec<Conditional>> {
    let parents: Vec<_> = compiled.iter().map(Recipe::parents).collect();
    let conditional = |variable: usize| Conditional {
        variable,
        parents: parents[variable].clone(),
        recipe: compiled[variable].clone(),
        closed_form: ClosedForm::of(variable, &stated[variable], graph, inputs),
    };
    Ok((sorted(names, &parents)?.into_iter())
        .filter(|&variable| !parents[variable].is_empty())
        .map(conditional)
        .collect())
}

/// All the variables, each after its parents, by a depth-first search.
fn sorted(names: &[String], parents: &[Vec<usize>]) -> Result<Vec<usize>> {
    let (mut order, mut path) = (Vec::new(), Vec::new());
    let (mut is_placed, mut is_met) = (vec![false; names.len()], vec![false; names.len()]);
    for first in 0..names.len() {
        path.extend((!is_placed[first]).then_some(first));
        while let Some(&last) = path.last() {
            is_met[last] = true;
            match parents[last].iter().find(|&&parent| !is_placed[parent]) {
                None => {
                    is_placed[last] = true;
                    order.extend(path.pop());
                }
                Some(&parent) if parent == last => refuse!(
                    "variable '{}' uses itself in its own arguments",
                    names[last]
                ),
                Some(&parent) if is_met[parent] => {
                    let circle = path.iter().skip_while(|&&other| other != parent);
                    let circle: Vec<_> = circle.skip(1).map(|&other| &names[other][..]).collect();
                    refuse!(
                        "the variables' arguments go in a circle: '{0}' uses '{1}', which uses \
                         '{0}'. State one of them without the others",
                        names[parent],
                        circle.join("', which uses '")
                    );
                }
                Some(&parent) => path.push(parent),
            }
        }
    }
    Ok(order)
}

/// The `variables`, their parents, the parents of those and so on, in rising order.
pub(super) fn with_ancestors(conditionals: &[Conditional], variables: Vec<usize>) -> Vec<usize> {
    if conditionals.is_empty() {
        return variables;
    }
    let mut all: std::collections::BTreeSet<usize> = variables.into_iter().collect();
    for conditional in conditionals.iter().rev() {
        if all.contains(&conditional.variable) {
            all.extend(&conditional.parents);
        }
    }
    all.into_iter().collect()
}
