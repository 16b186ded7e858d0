//! FORM and SORM with discrete variables and mixtures, by the law of total probability.
//!
//! A step has no gradient, and a rare component shows none at the origin. So each case, which fixes
//! a value or a component for each such variable, gets its own search: pf = Σ P(case) pf(case).

mod total;

use super::first_order::{Index, IndexOptions, search_within, summarize_sampled};
use super::sorm::{SecondOrder, SormFormula, second_order};
use super::tuning::{BUDGET_SHARES, LEAST_CASE, MOST_CASES, MOST_LISTED_CASES, UNSOLVED};
use crate::distribution::Distribution;
use crate::error::{Error, Result, refuse};
use crate::math::normal;
use crate::model::{Problem, Space};
use crate::monitor::Monitor;
use crate::text::Short;

/// What is done in each case.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    First,
    Second(Option<SormFormula>),
}

/// A variable that is conditioned on, with the probability and distribution of each of its cases.
struct Factor {
    variable: usize,
    axis: usize,
    cases: Vec<(f64, Distribution)>,
}

/// A case of all the factors together, with what was found in it.
struct Case {
    weight: f64,
    choices: Vec<usize>,
    /// Infinite, and without an `index`, if the margin has one sign throughout.
    beta: f64,
    index: Option<Index>,
    second: Option<SecondOrder>,
    /// The most that the rarer outcome may have, as far as a sample shows.
    sampled: f64,
}

impl Case {
    /// The index of the best order there is.
    fn best_beta(&self) -> f64 {
        self.second.as_ref().map_or(self.beta, |second| second.beta)
    }
}

/// The first variable in use that is discrete or a mixture.
pub(crate) fn first_with_cases(problem: &Problem, space: &Space) -> Option<usize> {
    (problem.active().iter().copied()).find(|&variable| space.distribution(variable).has_cases())
}

/// The answer over all cases, or `None` if there is nothing to condition on.
pub(crate) fn by_cases(
    problem: &Problem,
    order: Order,
    options: &IndexOptions,
    monitor: &Monitor,
    spent: &mut u64,
) -> Result<Option<(Index, Option<SecondOrder>)>> {
    let factors = factors(problem)?;
    if factors.is_empty() {
        return Ok(None);
    }
    let mut options = options.clone();
    let names = problem.variable_names();
    (options.start)
        .retain(|(name, _)| factors.iter().all(|factor| names[factor.variable] != *name));
    let study = Study {
        problem,
        factors,
        order,
        options,
        monitor,
    };
    let (cases, iterations) = study.solve_all(spent)?;
    study.combine(&cases, *spent, iterations).map(Some)
}

fn factors(problem: &Problem) -> Result<Vec<Factor>> {
    let (space, active, mut factors) = (problem.space(), problem.active(), Vec::new());
    let is_conditional = |variable: usize| !problem.parents(variable).is_empty();
    for (axis, &variable) in active.iter().enumerate() {
        let distribution = space.distribution(variable);
        // A conditional variable may have a single value here, and more for other parents.
        if !(distribution.has_cases() || distribution.is_discrete() && is_conditional(variable)) {
            continue;
        }
        let origin = vec![0.0; active.len()];
        let mut u = origin.clone();
        u[axis] = 1.0;
        let follows_alone = |&other: &usize| {
            space.correlate(other, &u) - space.correlate(other, &origin)
                == f64::from(other == variable)
        };
        let obstacle = if problem.has_valid() {
            "a valid condition changes the probabilities of its values"
        } else if is_conditional(variable) || !active.iter().all(follows_alone) {
            "it is not independent of the other variables"
        } else {
            factors.push(Factor {
                variable,
                axis,
                cases: distribution.cases(),
            });
            continue;
        };
        if distribution.is_discrete() {
            refuse!(
                "variable '{}' is discrete, so it has no gradient, and this method can't take its \
                 values in turn since {obstacle}; use analyze or a sampling method",
                problem.variable_names()[variable]
            );
        }
    }
    Ok(factors)
}

struct Study<'a> {
    problem: &'a Problem,
    factors: Vec<Factor>,
    order: Order,
    options: IndexOptions,
    monitor: &'a Monitor,
}

/// The probabilities of failure and of survival, with each case's index from `beta`.
fn totals(cases: &[Case], beta: impl Fn(&Case) -> f64) -> [f64; 2] {
    [1.0, -1.0].map(|sign| {
        (cases
            .iter()
            .map(|case| case.weight * normal::sf(sign * beta(case))))
        .sum()
    })
}

impl Study<'_> {
    fn too_many(&self) -> Error {
        let names = self.problem.variable_names();
        let listed =
            (self.factors.iter().take(6)).map(|factor| format!("'{}'", names[factor.variable]));
        Error::Input(format!(
            "this method searches once for each value or component of {}, and too many of their \
             combinations matter (the limit is {MOST_CASES}); use analyze or a sampling method",
            Vec::from_iter(listed).join(", ")
        ))
    }

    /// The cases that are not negligible, likeliest first.
    fn listed(&self) -> Result<Vec<(f64, Vec<usize>)>> {
        let mut all = vec![(1.0, Vec::new())];
        for factor in &self.factors {
            let extended = all.iter().flat_map(|(weight, choices)| {
                let shares = factor.cases.iter().map(move |case| weight * case.0);
                let likely = shares
                    .enumerate()
                    .filter(|&(_, weight)| weight >= LEAST_CASE);
                likely.map(|(choice, weight)| (weight, [&choices[..], &[choice]].concat()))
            });
            all = extended.take(MOST_LISTED_CASES + 1).collect();
            if all.len() > MOST_LISTED_CASES {
                return Err(self.too_many());
            }
        }
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(all)
    }

    fn space(&self, choices: &[usize]) -> Result<Space> {
        let chosen = self.factors.iter().zip(choices);
        (self.problem)
            .space_given(chosen.map(|(factor, &k)| (factor.variable, factor.cases[k].1.clone())))
    }

    fn describe(&self, choices: &[usize]) -> String {
        let parts = self.factors.iter().zip(choices).map(|(factor, &choice)| {
            let (name, case) = (
                &self.problem.variable_names()[factor.variable],
                &factor.cases[choice].1,
            );
            let median = Short(case.from_standard(0.0), 6);
            match case.is_discrete() {
                true => format!("{name} = {median}"),
                false => format!("{name} from its component around {median}"),
            }
        });
        Vec::from_iter(parts).join(", ")
    }

    /// Solves cases until the rest can't matter. Also returns the count of steps.
    fn solve_all(&self, spent: &mut u64) -> Result<(Vec<Case>, u64)> {
        let listed = self.listed()?;
        let mut rest = vec![0.0; listed.len() + 1];
        for (k, (weight, _)) in listed.iter().enumerate().rev() {
            rest[k] = rest[k + 1] + weight;
        }
        let negligible = if self.problem.policy().cross_checks {
            UNSOLVED.0
        } else {
            UNSOLVED.1
        };
        let (mut cases, mut sums, mut iterations) = (Vec::new(), [0.0_f64; 2], 0);
        let (mut unsolved, mut first_error, mut searches) = (0.0, None, 0);
        for ((weight, choices), rest) in listed.into_iter().zip(rest) {
            let most = sums[0].min(sums[1]);
            // Once a case has failed that the rest can't outweigh, there will be no answer.
            if rest <= negligible * most || unsolved > UNSOLVED.1 * (most + rest) {
                break;
            }
            if searches == MOST_CASES {
                return Err(self.too_many());
            }
            let (before, label) = (*spent, self.describe(&choices));
            match self.solve(weight, choices, spent) {
                Ok(case) => {
                    let added = totals(std::slice::from_ref(&case), Case::best_beta);
                    sums = [sums[0] + added[0], sums[1] + added[1]];
                    iterations += case.index.as_ref().map_or(0, |index| index.iterations);
                    cases.push(case);
                }
                Err(error) if error.to_string() == Error::budget_spent().to_string() => {
                    return Err(error);
                }
                Err(error @ (Error::Convergence(_) | Error::Input(_))) => {
                    unsolved += weight;
                    first_error.get_or_insert(match error {
                        Error::Convergence(reason) => {
                            Error::Convergence(format!("given {label}: {reason}"))
                        }
                        other => other.within(format_args!("given {label}")),
                    });
                }
                Err(error) => return Err(error),
            }
            searches += usize::from(*spent > before + 1);
        }
        let rarer = sums[0].min(sums[1]);
        match first_error {
            Some(error) if unsolved > UNSOLVED.1 * rarer => Err(error),
            _ if rarer * UNSOLVED.1 < LEAST_CASE => Err(Error::Convergence(format!(
                "no {} region was found in the cases with a probability above {LEAST_CASE:e}, or \
                 only one too remote to outweigh the others. Check the limit state and the variables' bounds",
                if sums[0] <= sums[1] {
                    "failure"
                } else {
                    "safe"
                }
            ))),
            _ => Ok((cases, iterations)),
        }
    }

    fn solve(&self, weight: f64, choices: Vec<usize>, spent: &mut u64) -> Result<Case> {
        let (problem, space) = (self.problem, self.space(&choices)?);
        let mut case = Case {
            weight,
            choices,
            beta: 0.0,
            index: None,
            second: None,
            sampled: 0.0,
        };
        let certain = |fails: bool| {
            if fails {
                f64::NEG_INFINITY
            } else {
                f64::INFINITY
            }
        };
        if (problem.active().iter()).all(|&variable| space.distribution(variable).is_discrete()) {
            let mut evaluator = self
                .options
                .evaluator(problem, &space, self.monitor, *spent);
            let g = evaluator.value(&vec![0.0; problem.active().len()])?;
            *spent = evaluator.evaluations;
            if g.is_nan() {
                refuse!("the limit state is undefined (NaN); correct it, or use a sampling method");
            }
            return Ok(Case {
                beta: certain(g <= 0.0),
                ..case
            });
        }
        let shares = match self.order {
            Order::First => 1,
            Order::Second(_) => BUDGET_SHARES,
        };
        let mut search =
            search_within(problem, &space, &self.options, self.monitor, spent, shares)?;
        if search.has_one_sign() {
            return Ok(Case {
                beta: certain(search.origin_fails()),
                ..case
            });
        }
        let index = match self.order {
            Order::First => summarize_sampled(&mut search),
            Order::Second(formula) => second_order(&mut search, formula, self.monitor)
                .map(|second| case.second.insert(second).first_order.clone()),
        };
        *spent = search.surface.evaluator.evaluations;
        let index = index?;
        case.sampled = search.check.as_ref().map_or(0.0, |check| check.probability);
        Ok(Case {
            beta: index.beta,
            index: Some(index),
            ..case
        })
    }
}
