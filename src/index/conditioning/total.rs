//! One result from those of the cases.

use super::{Case, Factor, Order, Study, totals};
use crate::error::{Error, Result};
use crate::index::tuning::MINOR_CASE;
use crate::index::{DesignPoint, Index, SecondOrder, SormFormula};
use crate::math::linear::{dot, norm};
use crate::math::normal;

/// The probability of failure and its index, from the smaller of those.
fn generalized([failing, safe]: [f64; 2]) -> (f64, f64) {
    match failing <= safe {
        true => (failing, normal::isf(failing)),
        false => (1.0 - safe, -normal::isf(safe)),
    }
}

impl Study<'_> {
    pub(super) fn combine(
        &self,
        cases: &[Case],
        evaluations: u64,
        iterations: u64,
    ) -> Result<(Index, Option<SecondOrder>)> {
        let (pf, beta) = generalized(totals(cases, |case| case.beta));
        let sign = if beta < 0.0 { -1.0 } else { 1.0 };
        let part = |case: &Case| case.weight * normal::sf(sign * case.best_beta());
        let mut ranked = Vec::from_iter(cases);
        ranked.sort_by(|a, b| part(b).total_cmp(&part(a)));
        let (governing, least) = (ranked[0], MINOR_CASE * cases.iter().map(part).sum::<f64>());

        let mut design_points = self.points(governing, sign)?;
        for case in ranked[1..].iter().filter(|case| part(case) >= least) {
            design_points.extend(self.points(case, sign)?);
        }
        // Neighbouring cases have the same doubts, with other figures.
        let (mut warnings, mut seen) = (Vec::new(), Vec::new());
        for case in
            (ranked.iter()).filter(|case| part(case).max(case.weight * case.sampled) >= least)
        {
            for warning in case.index.iter().flat_map(|index| &index.warnings) {
                let kind: String = warning
                    .chars()
                    .filter(|c| c.is_alphabetic())
                    .take(24)
                    .collect();
                if !seen.contains(&kind) {
                    seen.push(kind);
                    warnings.push(format!("Given {}: {warning}", self.describe(&case.choices)));
                }
            }
        }
        if !beta.is_finite() {
            return Err(Error::Convergence(
                "the first-order probability underflows".into(),
            ));
        }
        let index = Index {
            beta,
            pf,
            importance: self.importance(governing, &design_points[0]),
            design_points,
            searches: Vec::new(),
            conditioned: self.factors.iter().map(|factor| factor.variable).collect(),
            skew: None,
            pf_third_moment: None,
            evaluations,
            iterations,
            warnings,
        };
        let second = match self.order {
            Order::First => None,
            Order::Second(asked) => Some(self.second_order(&ranked, asked, least, sign, &index)),
        };
        Ok((index, second))
    }

    /// Each formula's sum. A formula is without one if it fails in a case with a part above `least`.
    fn second_order(
        &self,
        ranked: &[&Case],
        asked: Option<SormFormula>,
        least: f64,
        sign: f64,
        index: &Index,
    ) -> SecondOrder {
        let sum = |formula: SormFormula| {
            let mut total = 0.0;
            for case in ranked {
                let rarer = case.weight * normal::sf(sign * case.best_beta());
                total += match (case.second.as_ref()).map(|own| &own.formulas[formula as usize].1) {
                    Some(Ok(pf)) if sign > 0.0 => case.weight * pf,
                    Some(Ok(pf)) if *pf < 1.0 - 1e-9 => case.weight * (1.0 - pf),
                    Some(Err(reason)) if rarer >= least => return Err(reason.clone()),
                    _ => rarer,
                };
            }
            Ok(total)
        };
        let sums = SormFormula::ALL.map(sum);
        let leading = ranked.iter().find_map(|case| case.second.as_ref());
        // Breitung's formula applies wherever another does.
        let formula = (asked.or(leading.map(|second| second.formula)))
            .filter(|&formula| sums[formula as usize].is_ok())
            .unwrap_or(SormFormula::Breitung);
        let rarer = (sums[formula as usize].clone()).unwrap_or_else(|_| {
            (ranked
                .iter()
                .map(|case| case.weight * normal::sf(sign * case.best_beta())))
            .sum()
        });
        let failing = |rarer: f64| if sign > 0.0 { rarer } else { 1.0 - rarer };
        let mut curvatures = Vec::new();
        if let Some(second) = &ranked[0].second {
            // The axis of a fixed value adds a curvature of zero.
            let choices = self.factors.iter().zip(&ranked[0].choices);
            let fixed = choices
                .filter(|&(factor, &k)| factor.cases[k].1.is_discrete())
                .count();
            curvatures.clone_from(&second.curvatures);
            curvatures.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
            curvatures.truncate(curvatures.len().saturating_sub(fixed));
            curvatures.sort_by(f64::total_cmp);
        }
        SecondOrder {
            pf: failing(rarer),
            beta: sign * normal::isf(rarer),
            formula,
            formulas: (SormFormula::ALL
                .into_iter()
                .zip(sums.map(|sum| sum.map(failing))))
            .collect(),
            curvatures,
            first_order: index.clone(),
        }
    }

    /// A case's design points in the problem's own standard space. If the rarer outcome is the rule
    /// in this case, its likeliest point is the case's centre.
    fn points(&self, case: &Case, sign: f64) -> Result<Vec<DesignPoint>> {
        let (space, active) = (self.space(&case.choices)?, self.problem.active());
        let place = |mut u: Vec<f64>, mut alpha: Vec<f64>| {
            let point = space.point(&u);
            for &Factor { variable, axis, .. } in &self.factors {
                u[axis] =
                    (self.problem.space().distribution(variable)).nearest_standard(point[variable]);
            }
            let beta = sign * norm(&u) + 0.0;
            if beta != 0.0 {
                (active.iter().zip(&u)).for_each(|(&variable, u)| alpha[variable] = 0.0 - u / beta);
            }
            DesignPoint { beta, point, alpha }
        };
        let found = case
            .index
            .as_ref()
            .map_or(&[][..], |index| &index.design_points);
        if found.is_empty() || sign * case.beta <= 0.0 {
            let none = || vec![0.0; self.problem.variable_names().len()];
            let alpha = found.first().map_or_else(none, |own| own.alpha.clone());
            return Ok(vec![place(vec![0.0; active.len()], alpha)]);
        }
        let moved = |own: &DesignPoint| {
            place(
                active.iter().map(|&i| -own.beta * own.alpha[i]).collect(),
                own.alpha.clone(),
            )
        };
        Ok(found.iter().map(moved).collect())
    }

    /// The factors have their squares of alpha, and the others share the rest as within the case.
    fn importance(&self, case: &Case, point: &DesignPoint) -> Vec<f64> {
        let mut importance = Vec::from_iter(point.alpha.iter().map(|alpha| alpha * alpha));
        if let Some(index) = &case.index {
            let mut is_free = vec![1.0; importance.len()];
            (self.factors.iter()).for_each(|factor| is_free[factor.variable] = 0.0);
            let scale = dot(&importance, &is_free) / dot(&index.importance, &is_free);
            for (variable, share) in importance.iter_mut().enumerate() {
                if is_free[variable] > 0.0 && scale.is_finite() {
                    *share = scale * index.importance[variable];
                }
            }
        }
        importance
    }
}
