//! Normal variates by the ziggurat method of Marsaglia and Tsang.
//!
//! The curve `exp(-x^2 / 2)` is covered by a stack of layers of equal area. A point is drawn in a
//! random layer and kept if it lies under the curve, so the method is exact. Of a 64-bit word,
//! bits 0 to 51 give the position, bits 52 to 61 the layer and bit 63 the sign: no bit is used twice.

use std::sync::OnceLock;

use rand::Rng;

use super::xoshiro::{uniform, uniforms};
use crate::math::vector::Lanes;

const LAYERS: usize = 1024;
/// The bits of a word that give its layer.
const LAYER: u64 = (LAYERS as u64 - 1) << 52;
/// Where the tail begins: the value for which the last layer ends at the top of the curve.
const TAIL_START: f64 = 4.038_849_846_109_504;
/// The area of a layer. The lowest is the rectangle up to `TAIL_START` together with the tail.
const AREA: f64 = 0.001_226_324_646_353_088;
/// How many sets of eight words are settled together: a block of the tape.
pub(super) const OCTETS: usize = 32;

/// Layer `i` spans `0..widths[i]` and `heights[i]..heights[i + 1]`.
pub(super) struct Ziggurat {
    widths: [f64; LAYERS + 1],
    heights: [f64; LAYERS + 1],
}

// Here and below, libm's functions rather than the platform's, so that all platforms agree.
fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

impl Ziggurat {
    pub(super) fn shared() -> &'static Self {
        static SHARED: OnceLock<Ziggurat> = OnceLock::new();
        SHARED.get_or_init(Self::new)
    }

    fn new() -> Self {
        let (mut widths, mut heights) = ([0.0; LAYERS + 1], [0.0; LAYERS + 1]);
        (widths[1], heights[1]) = (TAIL_START, density(TAIL_START));
        widths[0] = AREA / heights[1];
        for i in 2..LAYERS {
            heights[i] = heights[i - 1] + AREA / widths[i - 1];
            widths[i] = (-2.0 * libm::log(heights[i])).sqrt();
        }
        heights[LAYERS] = 1.0;
        Self { widths, heights }
    }

    /// Replaces by their variates the words whose points have the next layer above them, and so lie
    /// under the curve, and returns a bit for each of those. They are 99.6% of all.
    #[inline(always)]
    pub(super) fn transform<V: Lanes>(&self, octet: &mut [f64; 8]) -> u8 {
        let mut bits = 0;
        for part in 0..8 / V::WIDTH {
            let values = &mut octet[part * V::WIDTH..];
            let layer = |word| V::field::<LAYER>(word) as usize;
            let [width, next_width] = V::load_neighbours(&self.widths, values, layer);
            let words = V::load(values);
            let x = uniforms(words) * width;
            let covered = x.less(next_width);
            covered.select(x | words.sign_bit(), words).store(values);
            bits |= covered.mask_bits() << (part * V::WIDTH);
        }
        bits as u8
    }

    /// Replaces in order the words that `transform` left, taking any further words from `spare`.
    #[inline(never)]
    pub(super) fn settle(&self, covered: &[u8; OCTETS], values: &mut [f64], spare: &mut impl Rng) {
        let parts = covered.as_chunks().0;
        let mut open: [u64; OCTETS / 8] = std::array::from_fn(|k| !u64::from_le_bytes(parts[k]));
        // A bit for each part with work left: a branch on each would be mispredicted.
        let mut busy = (0..open.len()).fold(0, |bits, k| bits | u32::from(open[k] != 0) << k);
        while busy != 0 {
            let part = busy.trailing_zeros() as usize;
            let value = &mut values[64 * part + open[part].trailing_zeros() as usize];
            *value = self.magnitude(value.to_bits(), spare).copysign(*value);
            open[part] &= open[part] - 1;
            busy ^= u32::from(open[part] == 0) << part;
        }
    }

    fn magnitude(&self, mut word: u64, spare: &mut impl Rng) -> f64 {
        loop {
            let layer = ((word & LAYER) >> 52) as usize;
            let x = uniform(word) * self.widths[layer];
            if x < self.widths[layer + 1] {
                return x;
            }
            if layer == 0 {
                return tail(spare);
            }
            if self.is_under_curve(layer, x, uniform(spare.next_u64())) {
                return x;
            }
            word = spare.next_u64();
        }
    }

    /// For a point beyond the next layer's width, at `fraction` of its own layer's height.
    fn is_under_curve(&self, layer: usize, x: f64, fraction: f64) -> bool {
        let (bottom, top) = (self.heights[layer], self.heights[layer + 1]);
        let y = bottom + fraction * (top - bottom);
        // The curve is top * exp(-d), and 1 - d <= exp(-d) <= 1 - d + d^2 / 2 nearly always decides.
        let inner = self.widths[layer + 1];
        let d = 0.5 * (x - inner) * (x + inner);
        y < top * (1.0 - d) || (y < top * (1.0 - d + 0.5 * d * d) && y < density(x))
    }
}

/// A normal variate beyond `TAIL_START`, by Marsaglia's rejection from an exponential.
fn tail(spare: &mut impl Rng) -> f64 {
    let mut exponential = || -libm::log(uniform(spare.next_u64()));
    loop {
        let excess = exponential() / TAIL_START;
        if excess * excess < 2.0 * exponential() {
            return TAIL_START + excess;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;
    use std::f64::consts::{FRAC_PI_2, SQRT_2};

    use rand::TryRng;

    use super::*;
    use crate::math::vector::{InstructionSet, Kernel};
    use crate::random::scalar;

    const FRACTION: u64 = (1 << 52) - 1;

    /// Gives the listed words, and fails if asked for more.
    struct Script<'a>(&'a [u64]);

    impl TryRng for Script<'_> {
        type Error = Infallible;

        fn try_next_u64(&mut self) -> Result<u64, Infallible> {
            Ok(*self.0.split_off_first().unwrap())
        }

        fn try_next_u32(&mut self) -> Result<u32, Infallible> {
            unreachable!()
        }

        fn try_fill_bytes(&mut self, _: &mut [u8]) -> Result<(), Infallible> {
            unreachable!()
        }
    }

    struct Transform<'a>(&'a mut [f64; 8], Script<'a>);

    impl Kernel for Transform<'_> {
        #[inline(always)]
        fn run<V: Lanes>(mut self) {
            let mut covered = [u8::MAX; OCTETS];
            covered[0] = Ziggurat::shared().transform::<V>(self.0);
            Ziggurat::shared().settle(&covered, self.0, &mut self.1);
            assert!(self.1.0.is_empty());
        }
    }

    /// Checks one word, with both signs, in each lane of each instruction set.
    fn check(word: u64, spare: &[u64], expected: f64) {
        for set in InstructionSet::available() {
            for lane in 0..8 {
                for (sign_bit, sign) in [(0, 1.0), (1 << 63, -1.0)] {
                    let mut group = [0.0; 8];
                    group[lane] = f64::from_bits(word | sign_bit);
                    set.run(Transform(&mut group, Script(spare)));
                    let error = group[lane] / (sign * expected) - 1.0;
                    assert!(error.abs() < 1e-15, "{word:x}: {group:?}");
                }
            }
        }
    }

    #[test]
    fn the_layers_have_equal_areas() {
        let Ziggurat { widths, heights } = Ziggurat::shared();
        let tail_area = FRAC_PI_2.sqrt() * libm::erfc(TAIL_START / SQRT_2);
        let lowest = TAIL_START * density(TAIL_START) + tail_area;
        assert!((lowest / AREA - 1.0).abs() < 1e-14);
        for i in 0..LAYERS {
            let area = widths[i] * (heights[i + 1] - heights[i]);
            assert!((area / AREA - 1.0).abs() < 1e-11, "{i}: {area}");
            assert!((density(widths[i + 1]) / heights[i + 1] - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn the_bounds_on_the_curve_change_no_decision() {
        let ziggurat = Ziggurat::shared();
        let Ziggurat { widths, heights } = ziggurat;
        let mut generator = scalar(1, [0; 3]);
        for i in (1..LAYERS).cycle().take(200_000) {
            let [across, up] = [(); 2].map(|()| uniform(generator.next_u64()));
            let x = widths[i + 1] + across * (widths[i] - widths[i + 1]);
            let y = heights[i] + up * (heights[i + 1] - heights[i]);
            assert_eq!(ziggurat.is_under_curve(i, x, up), y < (-0.5 * x * x).exp());
        }
    }

    #[test]
    fn extreme_words_give_the_right_variates() {
        let widths = &Ziggurat::shared().widths;
        let smallest = f64::EPSILON / 2.0;
        check(0, &[], smallest * widths[0]);
        // The outer corner of a layer: kept at the bottom edge, drawn again at the top edge.
        for layer in [1, 500, LAYERS - 1] {
            let word = (layer as u64) << 52 | (FRACTION - (1 << 30));
            check(
                word,
                &[0],
                (1.0 - 2f64.powi(-22) - smallest) * widths[layer],
            );
            check(word, &[u64::MAX, 1 << 52], smallest * TAIL_START);
        }
        check(FRACTION, &[u64::MAX, 1 << 51], TAIL_START);
        // Far out in the tail, after a candidate too far to be accepted.
        let far = TAIL_START - (8.5 * f64::EPSILON).ln() / TAIL_START;
        assert!(far > 12.0);
        check(FRACTION, &[0, 0, 8, 0], far);
    }

    #[test]
    fn the_tail_is_the_normal_tail() {
        const DRAWS: usize = 1_000_000;
        let mut generator = scalar(2, [0; 3]);
        let draws: Vec<f64> = (0..DRAWS).map(|_| tail(&mut generator)).collect();
        for level in [4.1, 4.25, 4.5, 5.0, 5.5, 6.0] {
            let share = libm::erfc(level / SQRT_2) / libm::erfc(TAIL_START / SQRT_2);
            let expected = DRAWS as f64 * share;
            let count = draws.iter().filter(|&&x| x > level).count() as f64;
            let z = (count - expected) / (expected * (1.0 - share)).sqrt();
            assert!(z.abs() < 4.0, "{level}: {z}");
        }
    }
}
