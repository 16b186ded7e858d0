//! The warning for an answer that rests on an empirical variable's assumed tail.

use crate::model::{Problem, Space};
use crate::text::Short;

/// A warning for each empirical variable whose value in `x` lies beyond its data.
pub(crate) fn beyond_data(problem: &Problem, space: &Space, x: &[f64]) -> Vec<String> {
    let warning = |&variable: &usize| {
        let last = space
            .distribution(variable)
            .last_datum_before(x[variable])?;
        Some(format!(
            "The empirical variable '{}' is {} where failure is likeliest, beyond its data, which end \
             at {}. Its exponential tail there is only assumed; fit a family that suits it, and compare.",
            problem.variable_names()[variable],
            Short(x[variable], 6),
            Short(last, 6)
        ))
    };
    problem.active().iter().filter_map(warning).collect()
}
