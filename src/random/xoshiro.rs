//! Four xoshiro256++ generators (Blackman and Vigna) side by side.

use crate::math::vector::Lanes;

/// The same on every instruction set, so that a seed means the same numbers on all.
pub(super) const LANES: usize = 4;

/// The generators at rest, by word and then by lane. The doubles only carry bit patterns.
#[derive(Clone, Debug)]
pub(super) struct State([[f64; LANES]; 4]);

impl State {
    pub(super) fn new(lanes: [[u64; 4]; LANES]) -> Self {
        Self(std::array::from_fn(|word| {
            lanes.map(|lane| f64::from_bits(lane[word]))
        }))
    }
}

/// The generators in registers.
pub(super) struct Xoshiro<V>([V; 4]);

impl<V: Lanes> Xoshiro<V> {
    #[inline(always)]
    pub(super) fn load(State([a, b, c, d]): &State) -> Self {
        const { assert!(V::WIDTH == LANES) };
        Self([V::load(a), V::load(b), V::load(c), V::load(d)])
    }

    #[inline(always)]
    pub(super) fn store(self, state: &mut State) {
        for word in 0..4 {
            self.0[word].store(&mut state.0[word]);
        }
    }

    /// Fills whole groups of `LANES` with words.
    #[inline(always)]
    pub(super) fn fill(&mut self, words: &mut [f64]) {
        for group in words.as_chunks_mut::<LANES>().0 {
            self.next_words().store(group);
        }
    }

    /// 64 random bits in each lane.
    #[inline(always)]
    pub(super) fn next_words(&mut self) -> V {
        let [a, b, c, d] = self.0;
        let sum = a.add_bits(d);
        let (c, d) = (c ^ a, d ^ b);
        self.0 = [
            a ^ d,
            b ^ c,
            c ^ b.shift_left::<17>(),
            d.shift_left::<45>() | d.shift_right::<19>(),
        ];
        (sum.shift_left::<23>() | sum.shift_right::<41>()).add_bits(a)
    }
}

const FRACTION: u64 = u64::MAX >> 12;
const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

/// `(m + 1/2) / 2^52`, exactly, for the low 52 bits `m`: never 0 or 1, and symmetric about 1/2.
pub(super) fn uniform(word: u64) -> f64 {
    f64::from_bits(word & FRACTION | 1f64.to_bits()) - BELOW_ONE
}

/// [`uniform`] in each lane.
#[inline(always)]
pub(super) fn uniforms<V: Lanes>(words: V) -> V {
    (words & V::splat_bits(FRACTION) | V::splat(1.0)) - V::splat(BELOW_ONE)
}
