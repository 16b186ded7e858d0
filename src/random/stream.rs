//! A stream of uniform and normal variates.

use rand_xoshiro::Xoshiro256PlusPlus;

use super::seeding::Key;
use super::xoshiro::{LANES, State, Xoshiro, uniforms};
use super::ziggurat::{OCTETS, Ziggurat};
use crate::math::vector::{InstructionSet, Kernel, Lanes};

/// The variates of one seed and path, the same to the last bit on every instruction set.
///
/// A shorter fill is a prefix of a longer one, and fills whose lengths are multiples of four
/// continue each other as if they were one.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    lanes: State,
    spare: Xoshiro256PlusPlus,
    set: InstructionSet,
}

impl Stream {
    /// `path` is the purpose, the batch number and the variable number. Streams that differ in
    /// the seed or anywhere in the path are independent.
    pub(crate) fn new(seed: u64, path: [u64; 3]) -> Self {
        Self::with_instructions(InstructionSet::active(), seed, path)
    }

    pub(super) fn with_instructions(set: InstructionSet, seed: u64, path: [u64; 3]) -> Self {
        let key = Key::new(seed, path);
        Self {
            lanes: State::new(std::array::from_fn(|lane| key.lane(lane))),
            spare: key.spare(),
            set,
        }
    }

    /// Fills `out` with uniform variates on the open interval (0, 1), of 52 random bits each.
    pub(crate) fn uniforms(&mut self, out: &mut [f64]) {
        self.set.run(Uniforms { stream: self, out });
    }

    /// Fills `out` with standard normal variates.
    pub(crate) fn normals(&mut self, out: &mut [f64]) {
        self.set
            .for_length(out.len())
            .run(Normals { stream: self, out });
    }
}

struct Uniforms<'a> {
    stream: &'a mut Stream,
    out: &'a mut [f64],
}

impl Kernel for Uniforms<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let mut generator = Xoshiro::<V::Four>::load(&self.stream.lanes);
        let (groups, rest) = self.out.as_chunks_mut::<LANES>();
        for group in groups {
            uniforms(generator.next_words()).store(group);
        }
        if !rest.is_empty() {
            let mut last = [0.0; LANES];
            uniforms(generator.next_words()).store(&mut last);
            rest.copy_from_slice(&last[..rest.len()]);
        }
        generator.store(&mut self.stream.lanes);
    }
}

struct Normals<'a> {
    stream: &'a mut Stream,
    out: &'a mut [f64],
}

impl Kernel for Normals<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        // `out` first holds the words. They are made some octets ahead of their use, so that the
        // table look-ups need not wait for them.
        const AHEAD: usize = 4;
        let ziggurat = Ziggurat::shared();
        let Stream { lanes, spare, .. } = self.stream;
        let (octets, rest) = self.out.as_chunks_mut::<8>();
        for octets in octets.chunks_mut(OCTETS) {
            let mut generator = Xoshiro::<V::Four>::load(lanes);
            for octet in octets.iter_mut().take(AHEAD) {
                generator.fill(octet);
            }
            let mut covered = [u8::MAX; OCTETS];
            for index in 0..octets.len() {
                if let Some(octet) = octets.get_mut(index + AHEAD) {
                    generator.fill(octet);
                }
                covered[index] = ziggurat.transform::<V>(&mut octets[index]);
            }
            generator.store(lanes);
            ziggurat.settle(&covered, octets.as_flattened_mut(), spare);
        }
        if !rest.is_empty() {
            // What is left of the last group is dropped. The padding, zero, takes no spare words.
            let (mut last, mut covered) = ([0.0; 8], [u8::MAX; OCTETS]);
            let mut generator = Xoshiro::<V::Four>::load(lanes);
            generator.fill(&mut last[..rest.len().next_multiple_of(LANES)]);
            generator.store(lanes);
            covered[0] = ziggurat.transform::<V>(&mut last);
            ziggurat.settle(&covered, &mut last, spare);
            rest.copy_from_slice(&last[..rest.len()]);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rand::Rng;

    use super::*;
    use crate::random::seeding::generator;
    use crate::random::xoshiro::uniform;

    const FILLS: [fn(&mut Stream, &mut [f64]); 2] = [Stream::uniforms, Stream::normals];

    struct Words<'a>(&'a State, &'a mut [[f64; LANES]]);

    impl Kernel for Words<'_> {
        #[inline(always)]
        fn run<V: Lanes>(self) {
            let mut generator = Xoshiro::<V::Four>::load(self.0);
            for group in self.1 {
                generator.next_words().store(group);
            }
        }
    }

    #[test]
    fn uniforms_exclude_both_ends() {
        assert_eq!(uniform(0), 2f64.powi(-53));
        assert_eq!(uniform(u64::MAX), 1.0 - 2f64.powi(-53));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn each_lane_is_xoshiro256_plus_plus(seed: u64, path: [u64; 3]) {
            for set in InstructionSet::available() {
                let mut stream = Stream::with_instructions(set, seed, path);
                let (mut words, mut values) = ([[0.0; LANES]; 100], [[0.0; LANES]; 100]);
                set.run(Words(&stream.lanes, &mut words));
                stream.uniforms(values.as_flattened_mut());
                for lane in 0..LANES {
                    let mut reference = generator(Key::new(seed, path).lane(lane));
                    for (words, values) in words.iter().zip(&values) {
                        let word = reference.next_u64();
                        prop_assert_eq!(words[lane].to_bits(), word);
                        let fraction = (word % (1 << 52)) as f64;
                        prop_assert_eq!(values[lane], (fraction + 0.5) * f64::EPSILON);
                    }
                }
            }
        }

        #[test]
        fn neither_the_lengths_nor_the_instructions_matter(
            seed: u64,
            groups in prop::collection::vec(0..200usize, 0..6),
            last in 0..70usize,
        ) {
            for fill in FILLS {
                let mut expected = [0.0; 4096];
                fill(&mut Stream::new(seed, [1, 2, 3]), &mut expected);
                for set in InstructionSet::available() {
                    let mut stream = Stream::with_instructions(set, seed, [1, 2, 3]);
                    let mut start = 0;
                    for length in groups.iter().map(|count| LANES * count).chain([last]) {
                        let mut piece = vec![f64::NAN; length];
                        fill(&mut stream, &mut piece);
                        prop_assert_eq!(&piece, &expected[start..start + length]);
                        start += length;
                    }
                }
            }
        }
    }
}
