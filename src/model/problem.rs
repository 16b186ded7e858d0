//! A checked and compiled reliability problem.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use super::conditional::Conditional;
use super::margin::{MOST_PIECES, Pieces};
use super::{Callback, Cost, Margin, ProblemBuilder, Recipe, Scratch, Space, System, is_undefined};
use crate::dependence::{Fields, Group};
use crate::distribution::Distribution;
use crate::error::{Error, Result, choose, refuse, suggestion};
use crate::formula::{Graph, Node, PointScratch, Tape};
use crate::text::Short;

/// What a point counts as where the margin is NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undefined {
    /// An error if such points could change the answer, else a warning.
    #[default]
    Check,
    /// A failure.
    Fail,
    /// A survival.
    Safe,
    /// Nothing: results are conditional on the margin being defined.
    Discard,
}

impl FromStr for Undefined {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose(
            "undefined",
            name,
            &[
                ("fail", Self::Fail),
                ("safe", Self::Safe),
                ("discard", Self::Discard),
            ],
        )
    }
}

impl Undefined {
    /// Whether a margin counts as a failure. Until they are known to be few, undefined points do.
    #[inline]
    pub(crate) fn fails(self, margin: f64) -> bool {
        margin <= 0.0 || (matches!(self, Self::Check | Self::Fail) && is_undefined(margin))
    }
}

/// All that does not depend on the parameters' values.
#[derive(Clone)]
pub(super) struct Definition {
    pub(super) names: Vec<String>,
    pub(super) parameter_names: Vec<String>,
    pub(super) recipes: Vec<Recipe<Tape>>,
    /// Each after its parents.
    pub(super) conditionals: Arc<[Conditional]>,
    pub(super) pearson: Vec<(usize, usize, f64)>,
    pub(super) copulas: Vec<Group>,
    pub(super) fields: Fields,
    /// The variables the limit state may depend on, one for each axis of standard space.
    pub(super) active: Vec<usize>,
    pub(super) graph: Graph,
    pub(super) modes: Vec<(String, Node)>,
    pub(super) system: System,
    pub(super) root: Node,
    pub(super) margin: Margin,
    pub(super) valid: Option<(Node, Margin)>,
    /// The failure and the safe domain taken apart, when first needed.
    pub(super) pieces: [OnceLock<Pieces>; 2],
    pub(super) callbacks: Vec<Callback>,
    pub(super) cost: Cost,
    pub(super) concurrent: bool,
    pub(super) undefined: Undefined,
    /// Whether failure and survival have been exchanged.
    pub(super) is_mirrored: bool,
}

/// Random variables and a margin `g` of them. Failure is `g <= 0`.
///
/// ```
/// use fractile::{Distribution, IndexOptions, Problem};
///
/// let problem = Problem::builder()
///     .variable("R", Distribution::normal(4.0, 1.0)?)
///     .variable("S", Distribution::normal(2.0, 1.0)?)
///     .limit_state("R - S")
///     .build()?;
/// let index = fractile::form(&problem, &IndexOptions::default())?;
/// assert!((index.beta - 2f64.sqrt()).abs() < 1e-9);
/// # Ok::<(), fractile::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem {
    pub(super) definition: Arc<Definition>,
    pub(super) space: Space,
}

impl Problem {
    /// Starts a new problem.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }

    pub(super) fn bind(definition: Arc<Definition>, parameters: Vec<f64>) -> Result<Self> {
        let space = Space::new(&definition, parameters)?;
        Ok(Self { definition, space })
    }

    /// The same problem with other values for some parameters.
    ///
    /// # Errors
    /// [`Error::Input`] for an unknown name, or a value that makes a distribution impossible.
    pub fn with_parameters(&self, values: &[(&str, f64)]) -> Result<Self> {
        let mut parameters = self.space.parameters().to_vec();
        for &(name, value) in values {
            parameters[self.parameter_number(name)?] = value;
        }
        Self::bind(Arc::clone(&self.definition), parameters)
    }

    /// The variables' names, in the order that results list them.
    pub fn variable_names(&self) -> &[String] {
        &self.definition.names
    }

    pub(crate) fn parameter_names(&self) -> &[String] {
        &self.definition.parameter_names
    }

    pub(crate) fn parameter_number(&self, name: &str) -> Result<usize> {
        number(name, self.parameter_names(), "parameter")
    }

    /// Changes parameters in place, for sweeps. `scratch` then suits the new values.
    pub(crate) fn set_parameters(
        &mut self,
        numbers: &[usize],
        values: &[f64],
        scratch: &mut Scratch,
    ) -> Result<()> {
        self.space
            .set_parameters(&self.definition, numbers, values, scratch.reset())
    }

    pub(crate) fn variable_number(&self, name: &str) -> Result<usize> {
        number(name, self.variable_names(), "random variable")
    }

    /// The space of the full distributions.
    pub(crate) fn space(&self) -> &Space {
        &self.space
    }

    /// The space of normal variables with the same means, deviations and correlations.
    pub(crate) fn second_moment_space(&self) -> Result<Space> {
        self.space.second_moment(&self.definition)
    }

    /// The space with an axis for every variable, used or not, in their given order.
    #[cfg(feature = "python")]
    pub(crate) fn complete_space(&self) -> Result<Space> {
        self.space.complete(&self.definition)
    }

    /// Likewise without correlations and copulas, so that each axis is a variable's own `z`.
    #[cfg(feature = "python")]
    pub(crate) fn uncoupled_space(&self) -> Result<Space> {
        self.space.uncoupled(&self.definition)
    }

    /// The variables that a variable's arguments use.
    pub(crate) fn parents(&self, variable: usize) -> Vec<usize> {
        self.definition.recipes[variable].parents()
    }

    pub(crate) fn has_conditionals(&self) -> bool {
        !self.definition.conditionals.is_empty()
    }

    /// A variable's distribution in `space`, given that its parents have their values in `x`.
    pub(crate) fn distribution_at(
        &self,
        space: &Space,
        variable: usize,
        x: &[f64],
    ) -> Result<Distribution> {
        if !self.has_conditionals() || self.parents(variable).is_empty() {
            return Ok(space.distribution(variable).clone());
        }
        let scratch = &mut PointScratch::default();
        let made = self.definition.recipes[variable].make(x, space.parameters(), scratch);
        let name = &self.variable_names()[variable];
        made.map_err(|error| error.within(format_args!("variable '{name}'")))
    }

    /// All the variables in `space`, where those not `given` are at their medians, given their parents.
    pub(crate) fn completed(&self, space: &Space, given: &[(usize, f64)]) -> Vec<f64> {
        let mut x = space.point(&vec![0.0; self.active().len()]);
        given.iter().for_each(|&(i, value)| x[i] = value);
        for &Conditional { variable, .. } in self.definition.conditionals.iter() {
            if given.iter().all(|&(i, _)| i != variable) {
                let law = self.distribution_at(space, variable, &x);
                x[variable] = law.map_or(f64::NAN, |law| law.from_standard(0.0));
            }
        }
        x
    }

    /// How many variables come before the points of the fields.
    pub(crate) fn own_count(&self) -> usize {
        self.definition.fields.own(self.definition.names.len())
    }

    /// Whether a parameter is in the arguments of some variable in use.
    pub(crate) fn shapes_variables(&self, parameter: usize) -> bool {
        (self.active().iter()).any(|&i| self.definition.recipes[i].uses_any(&[parameter]))
    }

    /// Whether the distribution of some field depends on parameters.
    pub(crate) fn has_parametric_field(&self) -> bool {
        let all: Vec<usize> = (0..self.parameter_names().len()).collect();
        let Definition {
            fields, recipes, ..
        } = &*self.definition;
        (fields.0.iter()).any(|field| recipes[field.points.start].uses_any(&all))
    }

    /// For each axis of standard space, the number of its variable.
    pub(crate) fn active(&self) -> &[usize] {
        &self.definition.active
    }

    /// The nonzero Pearson correlations, by variable number.
    pub(crate) fn pearson(&self) -> &[(usize, usize, f64)] {
        &self.definition.pearson
    }

    /// The margin of the whole system.
    pub(crate) fn margin(&self) -> &Margin {
        &self.definition.margin
    }

    /// The failure domain, or the safe one, as a union of intersections of `piece <= 0`.
    pub(crate) fn pieces(&self, safe: bool) -> Option<&[Vec<Margin>]> {
        self.taken_apart(safe)?.smooth.as_deref()
    }

    /// Likewise by the outcomes of its comparisons, if it has any.
    pub(crate) fn cases(&self, safe: bool) -> &[Vec<Margin>] {
        self.taken_apart(safe).map_or(&[], |pieces| &pieces.cases)
    }

    pub(super) fn taken_apart(&self, safe: bool) -> Option<&Pieces> {
        let definition = &*self.definition;
        let split = || {
            let mut graph = definition.graph.clone();
            let node = if safe {
                graph.negate(definition.root)
            } else {
                definition.root
            };
            let valid = definition.valid.as_ref().map(|&(node, _)| node);
            Pieces::new(&mut graph, node, valid, definition.names.len())
        };
        (definition.margin.has_kinks())
            .then(|| definition.pieces[usize::from(safe)].get_or_init(split))
    }

    /// How many smooth pieces the failure domain has, and those formulas among them that fail it by
    /// themselves, unless their tapes would take more than `most_steps` together.
    pub(crate) fn series_pieces(&self, most_steps: usize) -> (usize, Vec<Margin>) {
        let definition = &*self.definition;
        if !definition.margin.has_kinks() {
            return (1, Vec::new());
        }
        let mut graph = definition.graph.clone();
        let Some(parts) = graph.branches(definition.root, MOST_PIECES) else {
            return (usize::MAX, Vec::new());
        };
        let (count, mut pieces, mut steps) = (parts.iter().map(Vec::len).sum(), Vec::new(), 0);
        for part in parts.iter().filter(|part| part.len() == 1) {
            let piece = Margin::compile(&graph, part[0], None, definition.names.len());
            steps += piece.tape.slot_count();
            if steps > most_steps {
                return (count, Vec::new());
            }
            pieces.extend(piece.is_formula().then_some(piece));
        }
        (count, pieces)
    }

    /// Each mode's name, and its margin alone.
    pub(crate) fn mode_margins(&self) -> Vec<(&str, Margin)> {
        let Definition {
            graph,
            modes,
            names,
            ..
        } = &*self.definition;
        let compile = |node: Node| Margin::compile(graph, node, None, names.len());
        (modes.iter())
            .map(|(name, node)| (&name[..], compile(*node)))
            .collect()
    }

    /// The valid condition by itself: zero or marked as invalid where it does not hold.
    pub(crate) fn condition(&self) -> Option<&Margin> {
        self.definition
            .valid
            .as_ref()
            .map(|(_, condition)| condition)
    }

    pub(crate) fn has_valid(&self) -> bool {
        self.definition.valid.is_some()
    }

    pub(crate) fn undefined(&self) -> Undefined {
        self.definition.undefined
    }

    pub(super) fn is_costly(&self) -> bool {
        self.definition.cost >= Cost::Costly
    }

    pub(crate) fn is_noisy(&self) -> bool {
        self.definition.cost == Cost::Noisy
    }

    /// Whether worker threads may evaluate it.
    pub(crate) fn is_concurrent(&self) -> bool {
        self.definition.concurrent
    }

    /// The point `x` in words, for messages.
    pub(crate) fn describe(&self, x: &[f64]) -> String {
        const SHOWN: usize = 12;
        let active = self.active();
        let mut parts: Vec<String> = (active.iter().take(SHOWN))
            .map(|&i| format!("{} = {}", self.variable_names()[i], Short(x[i], 6)))
            .collect();
        if active.len() > SHOWN {
            parts.push(format!("and {} more", active.len() - SHOWN));
        }
        let impossible = (self.definition.conditionals.iter())
            .filter(|each| x[each.variable].is_nan() && active.contains(&each.variable))
            .find_map(|each| self.distribution_at(&self.space, each.variable, x).err());
        let cause = impossible.map_or_else(String::new, |error| format!(" ({error})"));
        parts.join(", ") + &cause
    }

    /// The error for undefined points that matter; `extent` says where or how many they are.
    pub(crate) fn undefined_error(&self, extent: &str, x: &[f64]) -> Error {
        Error::Input(format!(
            "the limit state is undefined (NaN) {extent}, for example at {}. Correct the limit \
             state or the distributions, or say what such points mean with undefined=\"fail\", \
             \"safe\" or \"discard\"",
            self.describe(x)
        ))
    }
}

pub(super) fn number(name: &str, names: &[String], kind: &str) -> Result<usize> {
    match names.iter().position(|other| other == name) {
        Some(number) => Ok(number),
        None => refuse!(
            "'{name}' is no {kind}{}",
            suggestion(name, names.iter().map(String::as_str))
        ),
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let modes: Vec<_> = self.definition.modes.iter().map(|(name, _)| name).collect();
        (formatter.debug_struct("Problem"))
            .field("variables", &self.definition.names)
            .field("modes", &modes)
            .finish_non_exhaustive()
    }
}
