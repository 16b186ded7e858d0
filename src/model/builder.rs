//! Putting a problem together, and checking it.

use std::collections::HashSet;
use std::sync::Arc;

use super::compiler::Compiler;
use super::conditional::{self, Conditional, with_ancestors};
use super::copulas;
use super::problem::{Definition, number};
use super::{
    Cost, LimitState, Margin, Model, Problem, Recipe, Response, Source, System, Undefined,
};
use crate::dependence::Fields;
use crate::distribution::Distribution;
use crate::error::{Result, refuse, suggestion};

/// Larger problems are refused at once, rather than left to exhaust the memory.
const MOST_VARIABLES: usize = 20_000;
const MOST_MODES: usize = 2_000;

/// Collects the parts of a [`Problem`]. Mistakes are reported by [`build`](Self::build).
#[derive(Clone, Default)]
#[must_use]
pub struct ProblemBuilder {
    pub(crate) variables: Vec<(String, Recipe)>,
    pub(crate) parameters: Vec<(String, f64)>,
    pub(crate) modes: Vec<(String, Source)>,
    pub(crate) models: Vec<Model>,
    /// Models whose inputs are known by number. They are numbered first.
    pub(crate) responses: Vec<Response>,
    pub(crate) system: System,
    pub(crate) valid: Option<Source>,
    pub(crate) correlation: Vec<(String, String, f64)>,
    pub(crate) copulas: Vec<copulas::Stated>,
    pub(crate) fields: Fields,
    pub(crate) undefined: Undefined,
}

impl ProblemBuilder {
    /// Adds a random variable.
    pub fn variable(mut self, name: &str, distribution: Distribution) -> Self {
        self.variables
            .push((name.into(), Recipe::Fixed(distribution)));
        self
    }

    /// Adds a random variable whose arguments are formulas of the parameters and of other
    /// variables, such as `("mean", "d0")`. The family and keys are those of [`Distribution::named`].
    pub fn parametric_variable(
        mut self,
        name: &str,
        family: &str,
        arguments: &[(&str, &str)],
    ) -> Self {
        let formula = |&(_, text): &(&str, &str)| super::recipe::Argument::Formula(text.into());
        let recipe = Recipe::Parametric {
            family: family.into(),
            keys: arguments.iter().map(|&(key, _)| key.into()).collect(),
            arguments: arguments.iter().map(formula).collect(),
            inner: None,
        };
        self.variables.push((name.into(), recipe));
        self
    }

    /// Adds a named number that formulas may use.
    pub fn parameter(mut self, name: &str, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// Sets the Pearson correlation of two variables (Nataf model).
    pub fn correlation(mut self, first: &str, second: &str, value: f64) -> Self {
        self.correlation.push((first.into(), second.into(), value));
        self
    }

    /// Joins a group of variables by a copula: `normal`, `student`, `clayton`, `gumbel` or `frank`.
    ///
    /// The arguments are one of `kendall`, `spearman` and the family's own `rho` or `theta`, which
    /// holds for every pair; `df` for `student`; and optionally `rotation`.
    ///
    /// ```
    /// use fractile::{Distribution, Problem};
    ///
    /// let problem = Problem::builder()
    ///     .variable("a", Distribution::uniform(0.0, 1.0)?)
    ///     .variable("b", Distribution::uniform(0.0, 1.0)?)
    ///     .copula("clayton", &["a", "b"], &[("kendall", 0.5)])
    ///     .limit_state("max(a, b) - 0.01")
    ///     .build()?;
    /// # Ok::<(), fractile::Error>(())
    /// ```
    pub fn copula(mut self, family: &str, variables: &[&str], arguments: &[(&str, f64)]) -> Self {
        let variables = variables.iter().map(|&name| name.into()).collect();
        let arguments = arguments.iter().map(|&(key, x)| (key.into(), x)).collect();
        self.copulas
            .push((family.into(), variables, arguments, None));
        self
    }

    /// Gives the margin as a formula: one mode, named `g`.
    pub fn limit_state(self, formula: &str) -> Self {
        self.mode("g", formula)
    }

    /// Adds a failure mode whose margin is a formula.
    pub fn mode(mut self, name: &str, formula: &str) -> Self {
        self.modes
            .push((name.into(), Source::Formula(formula.into())));
        self
    }

    /// Adds a failure mode whose margin the caller computes.
    pub fn function(mut self, name: &str, margin: impl LimitState + 'static) -> Self {
        self.modes
            .push((name.into(), Source::Callback(Arc::new(margin), None)));
        self
    }

    /// Adds a slow model, whose outputs the modes' formulas may name.
    pub fn model(mut self, model: Model) -> Self {
        self.models.push(model);
        self
    }

    /// Says how the modes combine. The default is a series system.
    pub fn system(mut self, system: System) -> Self {
        self.system = system;
        self
    }

    /// Drops the points where this condition is false; results are conditional on it.
    pub fn valid(mut self, condition: &str) -> Self {
        self.valid = Some(Source::Formula(condition.into()));
        self
    }

    /// Says what a point counts as where the margin is NaN.
    pub fn undefined(mut self, policy: Undefined) -> Self {
        self.undefined = policy;
        self
    }

    /// Checks and compiles the problem.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), naming the part that is wrong.
    pub fn build(self) -> Result<Problem> {
        self.check_sizes()?;
        let pearson = self.pairs()?;
        let (names, stated): (Vec<_>, Vec<_>) = self.variables.into_iter().unzip();
        let (parameter_names, values): (Vec<_>, Vec<_>) = self.parameters.into_iter().unzip();

        let mut compiler = Compiler::new(&names, &parameter_names)?;
        let recipes: Vec<_> = (names.iter().zip(stated.clone()))
            .map(|(name, recipe)| {
                let compiled = recipe.compile(&mut compiler.graph, &compiler.inputs);
                compiled.map_err(|error| error.within(format_args!("variable '{name}'")))
            })
            .collect::<Result<_>>()?;
        let (graph, inputs) = (&mut compiler.graph, &compiler.inputs);
        let conditionals = conditional::in_order(&names, &stated, &recipes, graph, inputs)?;
        let own = self.fields.own(names.len());
        let involves_field = |each: &&Conditional| {
            each.parents
                .iter()
                .chain([&each.variable])
                .any(|&i| i >= own)
        };
        if let Some(found) = conditionals.iter().find(involves_field) {
            refuse!(
                "'{}' can't be conditional on '{}', since a field is independent of all other \
                 variables; combine them in the limit state",
                names[found.variable],
                names[found.parents[0]]
            );
        }
        let paired = pearson.iter().flat_map(|&(i, j, _)| [i, j]);
        refuse_conditional(&names, &conditionals, paired, "a correlation")?;
        let copulas = copulas::groups(&self.copulas, &names, &pearson)?;
        let joined = copulas.iter().flat_map(|group| group.members.clone());
        refuse_conditional(&names, &conditionals, joined, "a copula")?;
        for response in &self.responses {
            compiler.add_model(response)?;
        }
        let inputs = [&names[..], &parameter_names].concat();
        for model in &self.models {
            let takes =
                (model.inputs.iter()).map(|name| number(name, &inputs, "variable or parameter"));
            let takes = takes
                .collect::<Result<_>>()
                .map_err(|error| error.within("model"))?;
            compiler.add_model(&model.bound(takes))?;
        }
        let alone = self.modes.len() == 1;
        let mut nodes = Vec::new();
        for (name, source) in &self.modes {
            let place = if alone {
                "limit state".into()
            } else {
                format!("mode '{name}'")
            };
            nodes.push(
                compiler
                    .margin(source)
                    .map_err(|error| error.within(place))?,
            );
        }
        let valid = self.valid.as_ref().map(|source| compiler.condition(source));
        let valid = valid.transpose().map_err(|error| error.within("valid"))?;

        let Compiler {
            mut graph,
            mut callbacks,
            ..
        } = compiler;
        for callback in &mut callbacks {
            let mut rows = callback.outputs.clone();
            callback.takes = self.fields.by_terms(std::mem::take(&mut callback.takes));
            callback.is_margin = callback.is_margin
                || rows.all(|row| nodes.contains(&graph.input(names.len() + row)));
        }
        let root = self.system.margin(&mut graph, &nodes);
        let sorted = self.system.sorted_margin(&mut graph, &nodes);
        let margin = Margin::compile(&graph, sorted.unwrap_or(root), valid, names.len());
        let active = with_ancestors(
            &conditionals,
            self.fields.by_terms(margin.active(names.len())),
        );
        if active.is_empty() {
            refuse!("the limit state uses none of the random variables");
        }
        let definition = Definition {
            valid: valid.map(|node| (node, Margin::compile(&graph, node, None, names.len()))),
            modes: self
                .modes
                .into_iter()
                .map(|(name, _)| name)
                .zip(nodes)
                .collect(),
            cost: callbacks
                .iter()
                .map(|c| c.function.cost())
                .max()
                .unwrap_or(Cost::Cheap),
            concurrent: callbacks.iter().all(|c| c.function.is_concurrent()),
            system: self.system,
            undefined: self.undefined,
            is_mirrored: false,
            pieces: Default::default(),
            names,
            parameter_names,
            recipes,
            conditionals: conditionals.into(),
            pearson,
            copulas,
            fields: self.fields,
            graph,
            root,
            margin,
            active,
            callbacks,
        };
        Problem::bind(Arc::new(definition), values)
    }

    fn check_sizes(&self) -> Result<()> {
        match self.fields.own(self.variables.len()) {
            0 => refuse!("a problem needs at least one random variable"),
            1..=MOST_VARIABLES => {}
            n => refuse!("{n} variables are more than the limit of {MOST_VARIABLES}"),
        }
        match self.modes.len() {
            0 => refuse!("a problem needs a limit state"),
            1..=MOST_MODES => {}
            n => refuse!("{n} modes are more than the limit of {MOST_MODES}"),
        }
        let mut seen = HashSet::new();
        if let Some((name, _)) = self.modes.iter().find(|(name, _)| !seen.insert(name)) {
            refuse!("two modes are named '{name}'");
        }
        self.system.validate(self.modes.len())
    }

    /// The nonzero correlations, by variable number.
    fn pairs(&self) -> Result<Vec<(usize, usize, f64)>> {
        if self.correlation.is_empty() {
            return Ok(Vec::new());
        }
        let names = || self.variables.iter().map(|(name, _)| name.as_str());
        let numbers: std::collections::HashMap<&str, usize> = names().zip(0..).collect();
        let number = |name: &str| match numbers.get(name) {
            Some(&number) => Ok(number),
            None => refuse!(
                "correlation: '{name}' is no random variable{}",
                suggestion(name, names())
            ),
        };
        let mut pairs = std::collections::BTreeMap::new();
        for (a, b, value) in &self.correlation {
            let (i, j) = (number(a)?, number(b)?);
            if i == j {
                refuse!("correlation: '{a}' is paired with itself");
            }
            if value.abs() == 1.0 {
                refuse!(
                    "correlation of '{a}' and '{b}': {value} makes one a function of the other; \
                     use one variable for both"
                );
            }
            if !(-1.0..1.0).contains(value) {
                refuse!("correlation of '{a}' and '{b}' must lie between -1 and 1, not {value}");
            }
            if pairs
                .insert((i.min(j), i.max(j)), *value)
                .is_some_and(|other| other != *value)
            {
                refuse!("correlation of '{a}' and '{b}' is given twice, with different values");
            }
        }
        let nonzero = pairs.into_iter().filter(|&(_, value)| value != 0.0);
        Ok(nonzero.map(|((i, j), value)| (i, j, value)).collect())
    }
}

/// A conditional variable has no stated marginal distribution, which `what` would need.
fn refuse_conditional(
    names: &[String],
    conditionals: &[Conditional],
    variables: impl Iterator<Item = usize>,
    what: &str,
) -> Result<()> {
    let variables: HashSet<usize> = variables.collect();
    match (conditionals.iter()).find(|each| variables.contains(&each.variable)) {
        Some(found) => refuse!(
            "'{}' is conditional on '{}', so it can't also have {what}; state all that it depends \
             on in its arguments",
            names[found.variable],
            names[found.parents[0]]
        ),
        None => Ok(()),
    }
}
