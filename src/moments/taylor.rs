//! A margin's moments from its Taylor series at the means, up to fourth order in the deviations.
//!
//! For independent standardized variables with skews `a` and kurtoses `k`, and with subscripts
//! for derivatives:
//!
//! ```text
//! mean     = g + Σ (g_ii/2 + g_iii a_i/6 + g_iiii k_i/24) + Σ_{i<j} g_iijj/4
//! variance = Σ (g_i² + g_i g_ii a_i + g_ii² (k_i − 1)/4 + g_i g_iii k_i/3)
//!            + Σ_{i<j} g_ij² + Σ_{i≠j} g_j g_iij
//! third    = Σ (g_i³ a_i + 3 g_i² g_ii (k_i − 1)/2) + 6 Σ_{i<j} g_i g_j g_ij
//! ```

use crate::error::{Result, refuse};
use crate::model::Evaluator;

/// The work grows as n³.
const MOST_VARIABLES: usize = 300;
const MOST_CALLBACK_VARIABLES: usize = 100;

/// The mean and the second and third central moments. `evaluator` works in second-moment space.
pub(super) fn moments(evaluator: &mut Evaluator, value: f64, gradient: &[f64]) -> Result<[f64; 3]> {
    let n = gradient.len();
    let shapes = shapes(evaluator)?;
    // Third and fourth derivatives are differences of second ones, over a step at which rounding
    // does no harm. Two step lengths cancel the leading error.
    let h = if evaluator.has_exact_derivatives() {
        0.02
    } else {
        evaluator.noise.fourth_step()
    };
    let mut series = Series { evaluator, h };
    let [mut mean, mut variance, mut third] = [value, 0.0, 0.0];
    for (i, &(skew, kurtosis)) in shapes.iter().enumerate() {
        let [second, by_twice, by_twice_twice] = series.derivatives(i, n)?;
        let (g, g_ii, g_iii) = (gradient[i], second[i], by_twice[i]);
        // A moment that does not exist does no harm where the margin does not need it.
        let times = |factor: f64, moment: f64| if factor == 0.0 { 0.0 } else { factor * moment };
        mean += g_ii / 2.0 + times(g_iii / 6.0, skew) + times(by_twice_twice[i] / 24.0, kurtosis);
        variance += g * g + times(g * g_ii, skew) + times(g_ii * g_ii / 4.0, kurtosis - 1.0);
        variance += times(g * g_iii / 3.0, kurtosis);
        third += times(g.powi(3), skew) + times(1.5 * g * g * g_ii, kurtosis - 1.0);
        for j in (0..n).filter(|&j| j != i) {
            mean += by_twice_twice[j] / 8.0;
            variance += second[j] * second[j] / 2.0 + gradient[j] * by_twice[j];
            third += 3.0 * g * gradient[j] * second[j];
        }
    }
    Ok([mean, variance, third])
}

/// Each axis's skew and kurtosis.
fn shapes(evaluator: &Evaluator) -> Result<Vec<(f64, f64)>> {
    let problem = evaluator.problem;
    let limit = if evaluator.has_exact_derivatives() {
        MOST_VARIABLES
    } else {
        MOST_CALLBACK_VARIABLES
    };
    if evaluator.dimension() > limit {
        refuse!(
            "the Taylor method takes at most {limit} variables here; use 'quasi' or 'simulation'"
        );
    }
    let shape = |variable: usize| {
        let distribution = problem.space().distribution(variable);
        (distribution.skew(), distribution.excess() + 3.0)
    };
    // Only normal variables become independent by being decorrelated.
    let is_used = |variable: &usize| problem.active().binary_search(variable).is_ok();
    let correlated = problem
        .pearson()
        .iter()
        .map(|&(i, j, _)| [i, j])
        .filter(|pair| pair.iter().all(is_used));
    if let Some(variable) = correlated
        .flatten()
        .find(|&variable| shape(variable) != (0.0, 3.0))
    {
        refuse!(
            "the Taylor method needs joint moments, which are known only where correlated variables \
             are normal, and '{}' is not; use 'quasi' or 'simulation'",
            problem.variable_names()[variable]
        );
    }
    Ok(problem
        .active()
        .iter()
        .map(|&variable| shape(variable))
        .collect())
}

struct Series<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    h: f64,
}

impl Series<'_, '_> {
    /// For one `i` and every `j`: `g_ij`, `g_iij` and `g_iijj`.
    fn derivatives(&mut self, i: usize, n: usize) -> Result<[Vec<f64>; 3]> {
        let mut u = vec![0.0; n];
        let mut second = vec![0.0; n];
        let exact = self.evaluator.has_exact_derivatives();
        if exact {
            let unit: Vec<f64> = (0..n).map(|j| f64::from(j == i)).collect();
            self.evaluator.hessian_vector(&u, &unit, &mut second)?;
        }
        let centre = self.curvature(i, &mut u)?;
        let (mut third, mut fourth) = (vec![0.0; n], vec![0.0; n]);
        for j in 0..n {
            [third[j], fourth[j]] =
                self.differences(j, &mut u, Some(centre), |series, u| series.curvature(i, u))?;
            if !exact && j == i {
                second[j] = centre;
            } else if !exact {
                let slope = |series: &mut Self, u: &mut [f64]| Ok(series.of_margin(i, u)?[0]);
                second[j] = self.differences(j, &mut u, None, slope)?[0];
            }
        }
        Ok([second, third, fourth])
    }

    /// `g_ii` at `u`.
    fn curvature(&mut self, i: usize, u: &mut [f64]) -> Result<f64> {
        if !self.evaluator.has_exact_derivatives() {
            return Ok(self.of_margin(i, u)?[1]);
        }
        let (mut unit, mut row) = (vec![0.0; u.len()], vec![0.0; u.len()]);
        unit[i] = 1.0;
        self.evaluator.hessian_vector(u, &unit, &mut row)?;
        Ok(row[i])
    }

    fn of_margin(&mut self, axis: usize, u: &mut [f64]) -> Result<[f64; 2]> {
        let centre = self.evaluator.value(u)?;
        self.differences(axis, u, Some(centre), |series, u| series.evaluator.value(u))
    }

    /// The first and, given the `centre` value, second derivative of `f` along an axis.
    fn differences(
        &mut self,
        axis: usize,
        u: &mut [f64],
        centre: Option<f64>,
        mut f: impl FnMut(&mut Self, &mut [f64]) -> Result<f64>,
    ) -> Result<[f64; 2]> {
        let (h, original) = (self.h, u[axis]);
        let mut values = [0.0; 4];
        for (value, offset) in values.iter_mut().zip([-h, -0.5 * h, 0.5 * h, h]) {
            u[axis] = original + offset;
            *value = f(self, u)? - centre.unwrap_or(0.0);
        }
        u[axis] = original;
        let [far_behind, behind, ahead, far_ahead] = values;
        Ok([
            (8.0 * (ahead - behind) - (far_ahead - far_behind)) / (6.0 * h),
            (16.0 * (ahead + behind) - (far_ahead + far_behind)) / (3.0 * h * h),
        ])
    }
}
