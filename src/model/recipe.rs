//! Distributions whose arguments are formulas of the problem's parameters.

use crate::distribution::Distribution;
use crate::error::Result;
use crate::formula::{Graph, Names, PointScratch, Tape};

/// An argument of a distribution, as the caller wrote it.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    #[cfg(feature = "python")]
    Number(f64),
    Formula(String),
}

/// How to make a variable's distribution once the parameters are known.
#[derive(Clone, Debug)]
pub(crate) enum Recipe<Arguments = Vec<Argument>> {
    Fixed(Distribution),
    Parametric {
        family: String,
        keys: Vec<String>,
        arguments: Arguments,
        /// The distribution inside, if the family is a wrapper.
        inner: Option<Box<Self>>,
    },
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "for the bindings"))]
    Mixture {
        weights: Arguments,
        components: Vec<Self>,
    },
}

impl Recipe {
    /// Compiles the arguments of each level into a tape with one output for each.
    pub(super) fn compile(self, graph: &mut Graph, names: &Names) -> Result<Recipe<Tape>> {
        let (family, keys, arguments, inner) = match self {
            Self::Fixed(distribution) => return Ok(Recipe::Fixed(distribution)),
            Self::Parametric {
                family,
                keys,
                arguments,
                inner,
            } => (family, keys, arguments, inner),
            Self::Mixture {
                weights,
                components,
            } => {
                return Ok(Recipe::Mixture {
                    weights: tape(std::iter::repeat("weights").zip(weights), graph, names)?,
                    components: (components.into_iter())
                        .map(|component| component.compile(graph, names))
                        .collect::<Result<_>>()?,
                });
            }
        };
        let arguments = tape(keys.iter().map(String::as_str).zip(arguments), graph, names)?;
        let inner = inner.map(|inner| inner.compile(graph, names)).transpose()?;
        Ok(Recipe::Parametric {
            family,
            keys,
            arguments,
            inner: inner.map(Box::new),
        })
    }
}

fn tape<'a>(
    arguments: impl Iterator<Item = (&'a str, Argument)>,
    graph: &mut Graph,
    names: &Names,
) -> Result<Tape> {
    let mut nodes = Vec::new();
    for (key, argument) in arguments {
        nodes.push(match argument {
            #[cfg(feature = "python")]
            Argument::Number(value) => graph.constant(value),
            Argument::Formula(text) => graph.parse(&text, names).map_err(|error| {
                error.within(format_args!(
                    "{key} (a number, or a formula of the parameters and other variables)"
                ))
            })?,
        });
    }
    // A tape needs an output even where a wrapper has no arguments.
    nodes.push(graph.constant(0.0));
    Ok(Tape::compile(graph, &nodes))
}

impl Recipe<Tape> {
    /// The arguments of the outer level and the recipes inside it, unless it is fixed.
    fn level(&self) -> Option<(&Tape, &[Self])> {
        match self {
            Self::Fixed(_) => None,
            Self::Parametric {
                arguments, inner, ..
            } => Some((
                arguments,
                inner.as_deref().map_or(&[], std::slice::from_ref),
            )),
            Self::Mixture {
                weights,
                components,
            } => Some((weights, components)),
        }
    }

    /// Whether it depends on any of these parameters.
    pub(super) fn uses_any(&self, parameters: &[usize]) -> bool {
        self.level().is_some_and(|(arguments, parts)| {
            (arguments.parameters().iter()).any(|used| parameters.contains(used))
                || parts.iter().any(|part| part.uses_any(parameters))
        })
    }

    /// The other variables that its arguments use, in rising order.
    pub(crate) fn parents(&self) -> Vec<usize> {
        let Some((arguments, parts)) = self.level() else {
            return Vec::new();
        };
        let mut parents: Vec<usize> = parts.iter().flat_map(Self::parents).collect();
        parents.extend(arguments.inputs());
        parents.sort_unstable();
        parents.dedup();
        parents
    }

    /// `x` holds the values of the variables, of which only the parents are read.
    pub(crate) fn make(
        &self,
        x: &[f64],
        parameters: &[f64],
        scratch: &mut PointScratch,
    ) -> Result<Distribution> {
        match self {
            Self::Fixed(distribution) => Ok(distribution.clone()),
            Self::Parametric {
                family,
                keys,
                arguments,
                inner,
            } => {
                arguments.evaluate(x, parameters, scratch);
                let values: Vec<(&str, f64)> = (keys.iter().enumerate())
                    .map(|(k, key)| (key.as_str(), arguments.output(k, scratch)))
                    .collect();
                match inner {
                    Some(inner) => inner.make(x, parameters, scratch)?.wrapped(family, &values),
                    None => Distribution::named(family, &values),
                }
            }
            Self::Mixture {
                weights,
                components,
            } => {
                weights.evaluate(x, parameters, scratch);
                let weights: Vec<f64> = (0..components.len())
                    .map(|k| weights.output(k, scratch))
                    .collect();
                let components = (components.iter())
                    .map(|component| component.make(x, parameters, scratch))
                    .collect::<Result<Vec<_>>>()?;
                Distribution::mixture(&components, &weights)
            }
        }
    }
}
