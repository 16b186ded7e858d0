//! Seeded streams of random numbers.

use rand::{Rng, SeedableRng, TryRng, rngs::SysRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Variates for one seed and path (purpose, batch number, variable number).
#[derive(Clone, Debug)]
pub(crate) struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub(crate) fn new(seed: u64, path: [u64; 3]) -> Self {
        Self(scalar(seed, path))
    }
    fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON
    }
    /// Fills `out` with uniform variates on the open interval (0, 1).
    pub(crate) fn uniforms(&mut self, out: &mut [f64]) {
        out.fill_with(|| self.uniform());
    }
    /// Fills `out` with standard normal variates.
    pub(crate) fn normals(&mut self, out: &mut [f64]) {
        out.fill_with(|| {
            (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
        });
    }
}

/// A generator for shuffles and picks.
pub(crate) fn scalar(seed: u64, path: [u64; 3]) -> Xoshiro256PlusPlus {
    let mix = |word| SplitMix64::seed_from_u64(word).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(path.iter().fold(mix(seed), |hash, &word| mix(hash ^ word)))
}

/// A seed from the operating system, below 2^53.
pub(crate) fn fresh_seed() -> u64 {
    SysRng
        .try_next_u64()
        .expect("the operating system gives random bytes")
        >> 11
}
