//! The points at which a model is run before anything is known.

use crate::random::Stream;

/// A design reaches this many deviations along each axis: far enough to meet a second failure mode,
/// and not so far that a model is asked for absurd structures.
const REACH: f64 = 3.2;
/// With many inputs it is narrowed, so that its points lie about this far from the origin.
const RADIUS: f64 = 8.0;
/// The best of this many designs is taken.
const TRIES: usize = 30;

/// A Latin hypercube in standard space, axis by axis, whose nearest two points are far apart.
pub(super) fn latin_hypercube(
    stream: &mut Stream,
    dimension: usize,
    count: usize,
    widening: f64,
) -> Vec<f64> {
    let reach = widening * REACH.min(RADIUS * (3.0 / dimension as f64).sqrt());
    let mut design = || {
        let mut u = vec![0.0; dimension * count];
        stream.uniforms(&mut u);
        for axis in u.chunks_exact_mut(count) {
            let mut order: Vec<usize> = (0..count).collect();
            order.sort_by(|&a, &b| axis[a].total_cmp(&axis[b]));
            for (rank, point) in order.into_iter().enumerate() {
                // Its later digits place it in the middle half of its stratum, so no two designs share a point.
                let place = rank as f64 + 0.25 + 0.5 * (axis[point] * 65_536.0).fract();
                axis[point] = reach * (2.0 * place / count as f64 - 1.0);
            }
        }
        let gap = |(i, j): (usize, usize)| {
            u.chunks_exact(count)
                .map(|axis| (axis[i] - axis[j]).powi(2))
                .sum()
        };
        let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
        (pairs.map(gap).fold(f64::INFINITY, f64::min), u)
    };
    // A large design is even enough as it comes.
    let designs = (0..if count > 200 { 1 } else { TRIES }).map(|_| design());
    designs
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, u)| u)
        .unwrap_or_default()
}
