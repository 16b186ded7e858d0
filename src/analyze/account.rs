//! What an analysis found, in words and in shares.

use crate::index::Index;
use crate::math::linear::{add_scaled, dot, normalize, scale, scaled};
use crate::math::normal;
use crate::model::Problem;
use crate::sampling::{Estimate, RegionSearch};
use crate::text::Short;

pub(super) fn regions(search: &RegionSearch) -> String {
    let found = match search
        .shares()
        .iter()
        .filter(|&&(share, _)| share >= 1e-3)
        .count()
    {
        0 => "found none".to_owned(),
        1 => "found one that matters".to_owned(),
        count => format!("found that {count} densities are needed to cover them"),
    };
    format!(
        "Searches by gradient, along rays and by widened sampling looked for failure regions, and \
         {found} ({} evaluations).",
        search.evaluations()
    )
}

pub(super) fn comparison(form: &Result<Index, String>, estimate: &Estimate) -> String {
    let index = match form {
        Ok(index) => index,
        Err(reason) => {
            return format!(
                "FORM has no answer here: {}.",
                reason.split(". ").next().unwrap_or(reason)
            );
        }
    };
    let ratio = index.pf / estimate.pf;
    let verdict = match ratio {
        _ if !ratio.is_normal() => String::new(),
        _ if (estimate.interval.0..=estimate.interval.1).contains(&index.pf) => {
            ", within the interval".into()
        }
        2.0.. => format!(", {} times too high", Short(ratio, 2)),
        1.0.. => format!(", {}% too high", Short(100.0 * (ratio - 1.0), 2)),
        0.5.. => format!(", {}% too low", Short(100.0 * (1.0 - ratio), 2)),
        _ => format!(", {} times too low", Short(1.0 / ratio, 2)),
    };
    format!("FORM gives pf = {}{verdict}.", Short(index.pf, 3))
}

/// The importance at each design point, weighted by its first-order probability. Without design
/// points, the regions' centres and shares stand in for them.
pub(super) fn importance(
    problem: &Problem,
    search: &RegionSearch,
    form: Option<&Index>,
) -> Vec<f64> {
    let active = problem.active();
    // Each has a weight, and a factor that takes it to its point.
    let directions: Vec<(f64, f64, Vec<f64>)> = match form {
        Some(index) => (index.design_points.iter())
            .map(|point| {
                let weight =
                    (normal::log_sf(point.beta.abs()) - normal::log_sf(index.beta.abs())).exp();
                let alpha = |&variable: &usize| point.alpha[variable];
                (weight, -point.beta, active.iter().map(alpha).collect())
            })
            .collect(),
        // A centre near the origin has no direction to speak of.
        None => (search.shares().into_iter())
            .filter(|(_, centre)| dot(centre, centre) > 0.25)
            .map(|(share, centre)| (share, 1.0, centre.to_vec()))
            .collect(),
    };
    let mut by_axis = vec![0.0; active.len()];
    for (weight, factor, direction) in directions {
        let u = scaled(&direction, factor);
        let mut gradient = problem.space().marginal_gradient(active, &u, &direction);
        normalize(&mut gradient);
        gradient.iter_mut().for_each(|part| *part *= *part);
        add_scaled(&mut by_axis, weight, &gradient);
    }
    let total: f64 = by_axis.iter().sum();
    scale(&mut by_axis, if total > 0.0 { 1.0 / total } else { 0.0 });
    let mut importance = vec![0.0; problem.variable_names().len()];
    active
        .iter()
        .zip(by_axis)
        .for_each(|(&variable, share)| importance[variable] = share);
    importance
}
