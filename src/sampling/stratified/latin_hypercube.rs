//! Latin hypercube sampling (McKay, Beckman and Conover, 1979).

use rand::seq::SliceRandom;

use super::place_in_strata;
use crate::error::Result;
use crate::model::Problem;
use crate::random::{Purpose, Stream, scalar};
use crate::sampling::{Estimate, SamplingOptions};

/// Estimates the failure probability from independent Latin hypercubes, whose scatter gives the
/// error. It gains on plain sampling where one variable dominates, and little for rare failures.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo), whose defaults it shares.
pub fn latin_hypercube(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    super::sample(problem, options, fill)
}

fn fill(seed: u64, replicate: u64, axis: usize, values: &mut [f64]) {
    let path = Purpose::LatinHypercube.path(replicate, axis as u64);
    Stream::new(seed, path).uniforms(values);
    place_in_strata(values, values.len() as u64, |index| index as u64);
    values.shuffle(&mut scalar(seed, path));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::normal;

    #[test]
    fn every_stratum_holds_one_point() {
        for count in [1, 2, 7, 1000] {
            let mut values = vec![0.0; count];
            fill(1, 2, 3, &mut values);
            values.sort_by(f64::total_cmp);
            let strata = values
                .iter()
                .map(|&u| (normal::cdf(u) * count as f64) as usize);
            assert!(strata.eq(0..count));
        }
    }
}
