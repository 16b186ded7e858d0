//! Shifted rank-1 lattice rules on the unit cube.

use crate::random::{Purpose, Stream};

/// The shifts are the same in every run, so an answer is too.
const SEED: u64 = 0x01a7_71ce;
/// Few, since one fine lattice gains more than many coarse ones; their scatter gives the error.
const SHIFTS: usize = 4;
/// Student's t for 95% with `SHIFTS - 1` degrees of freedom.
const STUDENT: f64 = 3.182;
/// Later coordinates matter little, and are plain random numbers.
const LATTICE_AXES: usize = 32;

/// Prime sizes with their generating vectors. Each component is the unused one with the least
/// worst-case error in the Korobov space of order 2, for weights `0.5 / j^1.5` (Sloan and Reztsov).
const RULES: [(u32, [u32; LATTICE_AXES]); 3] = [
    (
        251,
        [
            1, 104, 77, 65, 46, 24, 30, 115, 54, 88, 14, 34, 110, 40, 119, 95, 17, 99, 37, 85, 91,
            51, 72, 9, 112, 123, 16, 117, 81, 10, 56, 69,
        ],
    ),
    (
        2039,
        [
            1, 790, 303, 572, 961, 380, 835, 212, 988, 667, 238, 345, 594, 650, 887, 754, 145, 439,
            277, 232, 403, 856, 492, 939, 709, 432, 391, 372, 319, 103, 178, 56,
        ],
    ),
    (
        16381,
        [
            1, 3711, 5711, 3321, 2273, 1475, 4904, 881, 7506, 3046, 2528, 4745, 8020, 2694, 2110,
            6989, 1383, 4625, 6705, 268, 5526, 3374, 2898, 7543, 6941, 6834, 6289, 2789, 5365,
            5562, 4396, 955,
        ],
    ),
];

/// How many sizes of rule there are.
pub(super) const LEVELS: usize = RULES.len();

pub(super) fn points(level: usize) -> usize {
    SHIFTS * RULES[level].0 as usize
}

/// The mean of `f` over the cube, and the half-width of its 95% interval. Integrals with different
/// `number`s have independent errors.
pub(super) fn average(
    dimension: usize,
    level: usize,
    number: usize,
    mut f: impl FnMut(&[f64]) -> f64,
) -> (f64, f64) {
    let (size, vector) = RULES[level];
    let steps = vector.map(|component| f64::from(component) / f64::from(size));
    let mut stream = Stream::new(SEED, Purpose::Fixed.path(number as u64, 0));
    let mut point = vec![0.0; dimension];
    let means = [(); SHIFTS].map(|()| {
        let mut position = [0.0; LATTICE_AXES];
        stream.uniforms(&mut position);
        let mut sum = 0.0;
        for _ in 0..size {
            for ((x, position), step) in point.iter_mut().zip(&mut position).zip(steps) {
                *position += step;
                *position -= f64::from(*position >= 1.0);
                // The tent map makes the integrand periodic.
                *x = (2.0 * *position - 1.0).abs();
            }
            if dimension > LATTICE_AXES {
                stream.uniforms(&mut point[LATTICE_AXES..]);
            }
            sum += f(&point);
        }
        sum / f64::from(size)
    });
    let count = SHIFTS as f64;
    let mean = means.iter().sum::<f64>() / count;
    let spread = (means.iter()).fold(0.0, |sum: f64, own| sum.hypot(own - mean));
    (mean, STUDENT * spread / (count * (count - 1.0)).sqrt())
}
