//! Each variable's share in driving failure, from where the failure probability lies.
//!
//! Among the failing points, a variable that matters no longer follows its own distribution. With
//! `m` the mean of its standard normal value there and `e` the excess of its variance, its score is
//! `max(m² + max(e, 0), -e)`: it is shifted, or spread over several regions, or confined to a band.
//! Beyond a plane, the scores are in proportion to α².

use crate::index::{Index, beyond_data};
use crate::math::linear::{add_scaled, dot, normalize, scale, scaled};
use crate::math::normal;
use crate::model::Problem;
use crate::random::sample::{Sample, add_projection, add_squares, inner};
use crate::sampling::Failures;

/// A shift or an excess within so many standard errors is taken for chance.
const CHANCE: f64 = 4.0;
/// The design points' exact shares stand if the sample moves no more than this part of the whole,
/// beyond its own error. Mild curvature moves about as much.
const AGREEMENT: f64 = 0.06;
/// If it moves more than this, the design points mislead.
const CONTRADICTION: f64 = 0.25;
/// A design point is not the nearest if this share of `pf` lies nearer, by more than any search errs.
const NEARER_SHARE: f64 = 1e-3;
const NEARER_BY: f64 = 0.05;

/// If this share of `pf` lies beyond a variable's data, the assumed tail has a say in the answer.
const EXTRAPOLATED: f64 = 0.5;

/// The failing points of the final sample, with weights that sum to 1.
pub(super) struct Evidence<'a> {
    problem: &'a Problem,
    points: Sample,
    weights: Vec<f64>,
    squared_weights: Vec<f64>,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(problem: &'a Problem, failures: &Failures) -> Self {
        let weights = shares(failures.weights.clone());
        Self {
            problem,
            points: failures.points(problem.active().len()),
            squared_weights: weights.iter().map(|weight| weight * weight).collect(),
            weights,
        }
    }

    /// Whether failures lie nearer than the nearest design point.
    pub(super) fn disproves(&self, form: &Index) -> bool {
        let nearer = (self.points.squares().into_iter().zip(&self.weights))
            .filter(|(square, _)| square.sqrt() < form.beta - NEARER_BY);
        nearer.map(|(_, weight)| weight).sum::<f64>() > NEARER_SHARE
    }

    /// Warnings for empirical variables that lie beyond their data at the design point, or else at
    /// most of the failures.
    pub(super) fn beyond_data(&self, form: Option<&Index>) -> Vec<String> {
        let (problem, space) = (self.problem, self.problem.space());
        if !(problem.active().iter()).any(|&i| space.distribution(i).has_data()) {
            return Vec::new();
        }
        let at = |x: &[f64]| beyond_data(problem, space, x);
        let warnings = form.map_or_else(Vec::new, |form| at(&form.design_points[0].point));
        if !warnings.is_empty() {
            return warnings;
        }
        let (mut share, mut likeliest) = (0.0, (f64::INFINITY, Vec::new()));
        for (i, weight) in self.weights.iter().enumerate() {
            let u = self.points.point(i);
            let x = space.point(&u);
            let is_beyond = |&k: &usize| space.distribution(k).last_datum_before(x[k]).is_some();
            if problem.active().iter().any(is_beyond) {
                share += weight;
                if dot(&u, &u) < likeliest.0 {
                    likeliest = (dot(&u, &u), x);
                }
            }
        }
        if share > EXTRAPOLATED {
            at(&likeliest.1)
        } else {
            Vec::new()
        }
    }

    /// The shares by variable, and a remark if they contradict the design points.
    pub(super) fn importance(&self, form: Option<&Index>) -> (Vec<f64>, Option<String>) {
        let exact = form.map(|form| at_design_points(self.problem, form));
        let (by_axis, moved) = match (self.sampled(), exact) {
            (Some(sampled), Some(exact)) => {
                let gaps = sampled.iter().zip(&exact).map(|(a, b)| (a - b).abs());
                let error = (sampled.len() as f64 * dot(&self.weights, &self.weights)).sqrt();
                let moved = 0.5 * gaps.sum::<f64>() - (0.5 * error).min(CONTRADICTION);
                (if moved <= AGREEMENT { exact } else { sampled }, moved)
            }
            (sampled, exact) => (sampled.or(exact).unwrap_or_default(), 0.0),
        };
        let mut importance = vec![0.0; self.problem.variable_names().len()];
        for (&variable, share) in self.problem.active().iter().zip(by_axis) {
            importance[variable] = share;
        }
        let remark = (moved > CONTRADICTION).then(|| {
            "The sample contradicts the design point: much of the probability lies elsewhere. The \
             importance is the sample's, and the design point is no guide to it."
                .into()
        });
        (importance, remark)
    }

    /// The shares by axis, if anything failed.
    fn sampled(&self) -> Option<Vec<f64>> {
        if self.weights.is_empty() {
            return None;
        }
        let own = (!self.problem.space().is_independent()).then(|| self.own_parts());
        let scores = |chance: f64| -> Vec<f64> {
            let (points, variances) = own
                .as_ref()
                .map_or((&self.points, None), |(points, variances)| {
                    (points, Some(variances))
                });
            (points.axes().enumerate())
                .map(|(k, axis)| self.score(axis, variances.map_or(1.0, |all| all[k]), chance))
                .collect()
        };
        // Where nothing stands out, the best guess is still better than none.
        [CHANCE, 0.0]
            .into_iter()
            .map(scores)
            .find(|scores| scores.iter().sum::<f64>() > 0.0)
            .map(shares)
    }

    /// The part of each correlated variable that the others don't explain, scaled as Der
    /// Kiureghian's γ is, and its variance before failure is given.
    fn own_parts(&self) -> (Sample, Vec<f64>) {
        let (space, active) = (self.problem.space(), self.problem.active());
        let own = |u: Vec<f64>| space.marginal_gradient(active, &u, &u);
        let unit = |axis| (0..active.len()).map(|k| f64::from(k == axis)).collect();
        let units: Vec<_> = (0..active.len()).map(|axis| own(unit(axis))).collect();
        let (map, count) = (Sample::of_points(&units), self.points.count);
        let variances = map.axes().map(|row| dot(row, row)).collect();
        if space.dependence.linear().is_none() {
            let points: Vec<_> = (0..count).map(|i| own(self.points.point(i))).collect();
            return (Sample::of_points(&points), variances);
        }
        let mut u = vec![0.0; self.points.u.len()];
        for (part, row) in u.chunks_exact_mut(count).zip(map.axes()) {
            add_projection(part, row, &self.points.u, count);
        }
        (Sample { u, count }, variances)
    }

    fn score(&self, values: &[f64], variance: f64, chance: f64) -> f64 {
        // The weighted mean of some values, or 0 if that may be chance.
        let beyond_chance = |values: &[f64], least_variance: f64| {
            let (mean, mut squares) = (inner(values, &self.weights), vec![0.0; values.len()]);
            add_squares(&mut squares, 1.0, values, mean);
            let squared_error = inner(&squares, &self.squared_weights);
            let least = least_variance * inner(&self.weights, &self.weights);
            let stands_out = mean.abs() > chance * squared_error.max(least).sqrt();
            if stands_out { mean } else { 0.0 }
        };
        let shift = beyond_chance(values, variance);
        let mut excesses = vec![-variance; values.len()];
        add_squares(&mut excesses, 1.0, values, shift);
        let excess = beyond_chance(&excesses, 2.0 * variance * variance);
        (shift * shift + excess.max(0.0)).max(-excess)
    }
}

/// The shares at each design point, weighted by its first-order probability.
fn at_design_points(problem: &Problem, form: &Index) -> Vec<f64> {
    let active = problem.active();
    let mut by_axis = vec![0.0; active.len()];
    for point in &form.design_points {
        let weight = (normal::log_sf(point.beta.abs()) - normal::log_sf(form.beta.abs())).exp();
        let alpha: Vec<f64> = active.iter().map(|&i| point.alpha[i]).collect();
        let u = scaled(&alpha, -point.beta);
        let mut gradient = problem.space().marginal_gradient(active, &u, &alpha);
        normalize(&mut gradient);
        gradient.iter_mut().for_each(|part| *part *= *part);
        add_scaled(&mut by_axis, weight, &gradient);
    }
    shares(by_axis)
}

fn shares(mut parts: Vec<f64>) -> Vec<f64> {
    let total: f64 = parts.iter().sum();
    scale(&mut parts, if total > 0.0 { 1.0 / total } else { 0.0 });
    parts
}
