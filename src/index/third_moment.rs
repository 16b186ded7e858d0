//! The failure probability from a margin's first three moments.

use crate::distribution::Distribution;
use crate::error::Result;
use crate::math::normal;
use crate::model::{Problem, Space};
use crate::text::Short;

/// The skew of the linear margin with unit normal `alpha` in the second-moment `space`.
///
/// For independent variables it is `Σ αᵢ³ aᵢ`. In general it is `Σ cᵢ aᵢ rᵢ²`, where `cᵢ` is the
/// weight of the standardized variable and `rᵢ` its correlation with the margin. That holds to
/// first order in the skews `aᵢ` under the Nataf model, where `xᵢ ≈ zᵢ + aᵢ(zᵢ² − 1)/6`.
pub(crate) fn linear_skew(
    problem: &Problem,
    space: &Space,
    alpha: &[f64],
    warnings: &mut Vec<String>,
) -> f64 {
    let skew = |variable: usize| problem.space().distribution(variable).skew();
    if !space.is_independent()
        && problem
            .pearson()
            .iter()
            .any(|&(i, j, _)| skew(i) != 0.0 || skew(j) != 0.0)
    {
        warnings.push(
            "With correlated variables the margin's skew assumes the Nataf model, and holds to \
             first order in the variables' skews."
                .into(),
        );
    }
    let weights = space.marginal_gradient(problem.active(), &vec![0.0; alpha.len()], alpha);
    (problem.active().iter().zip(weights))
        .filter(|&(_, weight)| weight != 0.0)
        .map(|(&variable, weight)| {
            weight * skew(variable) * space.correlate(variable, alpha).powi(2)
        })
        .sum::<f64>()
        + 0.0
}

/// `pf` and its index, for a three-parameter log-normal margin whose mean is `ratio` deviations.
pub(crate) fn probability(ratio: f64, skew: f64, warnings: &mut Vec<String>) -> Result<(f64, f64)> {
    let u = Distribution::lognormal3(0.0, 1.0, skew)?.to_standard(-ratio);
    if u.is_infinite() {
        warnings.push(format!(
            "Zero lies beyond the bound of a log-normal margin with skew {}, so the third-moment pf \
             is exactly {}. That is a limit of the method, not a property of the structure.",
            Short(skew, 3),
            normal::cdf(u)
        ));
    }
    Ok((normal::cdf(u), 0.0 - u))
}
