//! Sobol points with the direction numbers of Joe and Kuo (2008), scrambled after Burley (2020).

use rand::Rng;
use rand::seq::SliceRandom;
use sobol_burley::NUM_DIMENSIONS;
use sobol_burley::parts::{owen_scramble_rev, sobol_rev};

use super::{MOST_POINTS, place_in_strata};
use crate::error::Result;
use crate::model::Problem;
use crate::random::{Purpose, Stream, scalar};
use crate::sampling::{Estimate, SamplingOptions};

/// Estimates the failure probability from independently scrambled Sobol sequences, whose scatter
/// gives the error. It gains most on plain sampling with few variables and frequent failures.
///
/// # Errors
/// As [`monte_carlo`](crate::monte_carlo), whose defaults it shares.
pub fn sobol(problem: &Problem, options: &SamplingOptions) -> Result<Estimate> {
    super::sample(problem, options, fill)
}

/// One axis of a replicate's points, as standard normal values.
pub(crate) fn fill(seed: u64, replicate: u64, axis: usize, values: &mut [f64]) {
    let (group, dimension) = (axis as u32 / NUM_DIMENSIONS, axis as u32 % NUM_DIMENSIONS);
    // Indices and coordinates are kept with their bits reversed, as the scramble needs them.
    let directions: [u32; MOST_POINTS.ilog2() as usize] =
        std::array::from_fn(|bit| sobol_rev(1 << (31 - bit), dimension));
    let path = Purpose::Sobol.path(replicate, axis as u64);
    let mut keys = scalar(seed, path);
    let (scramble, shift) = (keys.next_u32(), keys.next_u32());
    // The shift, and random digits after the 32nd, make each point exactly uniform.
    Stream::new(seed, path).uniforms(values);
    let mut reversed = 0;
    place_in_strata(values, 1 << 32, |index| {
        if index > 0 {
            reversed ^= directions[index.trailing_zeros() as usize];
        }
        u64::from(owen_scramble_rev(reversed, scramble).reverse_bits() ^ shift)
    });
    // Further groups of axes use the directions again, each group in a random order of its own
    // (Latin supercube sampling; Owen, 1998).
    if group > 0 {
        let path = Purpose::SobolOrder.path(replicate, u64::from(group));
        values.shuffle(&mut scalar(seed, path));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{linear::dot, normal};

    fn axis(axis: usize) -> Vec<f64> {
        let mut values = vec![0.0; 1024];
        fill(1, 2, axis, &mut values);
        values
    }

    #[test]
    fn the_first_two_axes_of_a_group_form_a_net() {
        for first in [0, 256] {
            let (x, y) = (axis(first), axis(first + 1));
            for columns in (0..=10).map(|bits| 1usize << bits) {
                let cell = |u: f64, count: usize| (normal::cdf(u) * count as f64) as usize;
                let mut boxes: Vec<usize> = (x.iter().zip(&y))
                    .map(|(&x, &y)| cell(x, columns) + columns * cell(y, 1024 / columns))
                    .collect();
                boxes.sort_unstable();
                assert!(boxes.into_iter().eq(0..1024));
            }
        }
    }

    #[test]
    fn axes_that_share_directions_are_unrelated() {
        assert!(dot(&axis(0), &axis(256)).abs() < 4.0 * 32.0);
    }
}
