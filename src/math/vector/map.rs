//! Applies a function to every element of a slice.

use super::dispatch::{InstructionSet, Kernel};
use super::lanes::{Lanes, Pair};

/// Vectors computed at once, as independent chains of instructions.
const CHAINS: usize = 4;
/// The values in a chunk of vectors of four lanes.
const CHUNK: usize = 4 * CHAINS;

/// A function of `N` arguments: a branch-free formula for ordinary values, and a scalar one for all.
pub(super) trait Function<const N: usize>: Copy {
    /// The results, and a mask of the lanes where they hold.
    fn vector<V: Lanes>(self, arguments: [V; N]) -> (V, V);
    fn scalar(self, arguments: [f64; N]) -> f64;
}

/// The first function, then the second.
impl<First: Function<1>, Second: Function<1>> Function<1> for (First, Second) {
    #[inline(always)]
    fn vector<V: Lanes>(self, arguments: [V; 1]) -> (V, V) {
        let (inner, inner_holds) = self.0.vector(arguments);
        let (outer, outer_holds) = self.1.vector([inner]);
        (outer, inner_holds & outer_holds)
    }

    fn scalar(self, arguments: [f64; 1]) -> f64 {
        self.1.scalar([self.0.scalar(arguments)])
    }
}

pub(super) fn map<const N: usize>(
    set: InstructionSet,
    function: impl Function<N>,
    inputs: [&[f64]; N],
    out: &mut [f64],
) {
    assert!(inputs.iter().all(|input| input.len() == out.len()));
    let whole = out.len() & !(CHAINS * set.width() - 1);
    let (out, rest) = out.split_at_mut(whole);
    if whole > 0 {
        set.run(Map {
            function,
            inputs,
            out,
        });
    }
    // The last few values take the same operations as the others, so they round alike.
    for (index, rest) in rest.chunks_mut(CHUNK).enumerate() {
        let padded = inputs.map(|input| {
            let mut chunk = [1.0; CHUNK];
            chunk[..rest.len()].copy_from_slice(&input[whole + index * CHUNK..][..rest.len()]);
            chunk
        });
        let inputs = padded.each_ref().map(|chunk| chunk.as_slice());
        let out = &mut [0.0; CHUNK];
        set.narrow().run(Map {
            function,
            inputs,
            out,
        });
        rest.copy_from_slice(&out[..rest.len()]);
    }
}

/// The loop over whole chunks.
struct Map<'a, F, const N: usize> {
    function: F,
    inputs: [&'a [f64]; N],
    out: &'a mut [f64],
}

impl<F: Function<N>, const N: usize> Kernel for Map<'_, F, N> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        if V::FUSED {
            self.run_with::<Pair<Pair<V>>>();
        } else {
            // The portable path has too few registers for a whole chunk.
            self.run_with::<V>();
        }
    }
}

impl<F: Function<N>, const N: usize> Map<'_, F, N> {
    #[inline(always)]
    fn run_with<V: Lanes>(self) {
        let Self {
            function,
            inputs,
            out,
        } = self;
        for (index, out) in out.chunks_exact_mut(V::WIDTH).enumerate() {
            let start = index * V::WIDTH;
            let mut arguments = [V::splat(0.0); N];
            for i in 0..N {
                arguments[i] = V::load(&inputs[i][start..start + V::WIDTH]);
            }
            let (results, holds) = function.vector(arguments);
            results.store(out);
            if !holds.all() {
                mend(function, &inputs, start, holds.mask_bits(), out);
            }
        }
    }
}

/// Recomputes the results whose bit of `holds` is clear.
#[cold]
#[inline(never)]
fn mend<const N: usize>(
    function: impl Function<N>,
    inputs: &[&[f64]; N],
    start: usize,
    holds: u32,
    out: &mut [f64],
) {
    for (lane, out) in out.iter_mut().enumerate() {
        if holds >> lane & 1 == 0 {
            *out = function.scalar(inputs.map(|input| input[start + lane]));
        }
    }
}
