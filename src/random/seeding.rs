//! From a seed and a path to the states of generators.

use std::time::{SystemTime, UNIX_EPOCH};

use rand::rngs::SysRng;
use rand::{SeedableRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::xoshiro::LANES;

/// `2^64` over the golden ratio, the increment of SplitMix64.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Stafford's 13th mixer, as in SplitMix64: one-to-one, and each input bit affects every output bit.
fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// A one-to-one hash of a seed and a path, in which each word depends on all four inputs.
pub(super) struct Key([u64; 4]);

impl Key {
    pub(super) fn new(seed: u64, path: [u64; 3]) -> Self {
        let mut hash = 0;
        let [first, second, third, last] = [seed, path[0], path[1], path[2]].map(|word| {
            hash = mix((hash ^ word).wrapping_add(GOLDEN));
            hash
        });
        Self([first ^ last, second ^ last, third ^ last, last])
    }

    /// The state of one of a stream's vector lanes.
    pub(super) fn lane(&self, lane: usize) -> [u64; 4] {
        std::array::from_fn(|word| {
            let counter = (4 * lane + word + 1) as u64;
            mix(self.0[word].wrapping_add(counter.wrapping_mul(GOLDEN)))
        })
    }

    /// The generator that a stream draws on when a normal variate takes more than one word.
    pub(super) fn spare(&self) -> Xoshiro256PlusPlus {
        generator(self.lane(LANES))
    }
}

pub(super) fn generator(state: [u64; 4]) -> Xoshiro256PlusPlus {
    let mut bytes = [0; 32];
    bytes.copy_from_slice(state.map(u64::to_le_bytes).as_flattened());
    Xoshiro256PlusPlus::from_seed(bytes)
}

/// A generator for shuffles and picks, independent of the `Stream` with the same seed and path.
pub(crate) fn scalar(seed: u64, path: [u64; 3]) -> Xoshiro256PlusPlus {
    generator(Key::new(seed, path).lane(LANES + 1))
}

/// A new seed, below `2^53` so that it survives JSON. The operating system is asked each time,
/// because forked processes would share a generator kept in memory.
pub(crate) fn fresh_seed() -> u64 {
    SysRng.try_next_u64().unwrap_or_else(|_| clock_seed()) >> 11
}

/// For a system that refuses random bytes. A seed has to be new, not secret.
fn clock_seed() -> u64 {
    let elapsed = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    mix(mix(elapsed.as_nanos() as u64) ^ u64::from(std::process::id()))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rand::Rng;
    use rand_xoshiro::SplitMix64;

    use super::*;

    #[test]
    fn the_mixer_is_that_of_splitmix64() {
        for seed in [0, 1, 1 << 40, u64::MAX] {
            let expected = SplitMix64::seed_from_u64(seed).next_u64();
            assert_eq!(mix(seed.wrapping_add(GOLDEN)), expected);
        }
    }

    #[test]
    fn neighbouring_seeds_and_paths_share_no_state_word() {
        let mut seen = HashSet::new();
        for digits in 0..10_000 {
            let key = Key::new(
                digits / 1000,
                [digits / 100 % 10, digits / 10 % 10, digits % 10],
            );
            for word in (0..LANES + 2).flat_map(|lane| key.lane(lane)) {
                assert!(seen.insert(word), "{digits}");
            }
        }
    }

    #[test]
    fn each_input_bit_flips_half_of_each_state_word() {
        const TRIALS: u64 = 256;
        let state = |[seed, path @ ..]: [u64; 4]| Key::new(seed, path).lane(0);
        for bit in 0..256 {
            let mut flips = [0; 4];
            for trial in 0..TRIALS {
                let mut input = [trial; 4];
                let before = state(input);
                input[bit / 64] ^= 1 << (bit % 64);
                for (word, after) in state(input).into_iter().enumerate() {
                    flips[word] += (before[word] ^ after).count_ones();
                }
            }
            // Binomial(64 * 256, 1/2) has mean 8192 and deviation 64.
            assert!(
                flips.iter().all(|count| count.abs_diff(8192) < 5 * 64),
                "{bit}: {flips:?}"
            );
        }
    }

    #[test]
    fn fresh_seeds_differ_and_fit_a_double() {
        let seeds: HashSet<u64> = (0..100).map(|_| fresh_seed()).collect();
        assert_eq!(seeds.len(), 100);
        assert!(seeds.iter().all(|&seed| seed < 1 << 53));
    }
}
