//! Four lanes with AVX2 and FMA.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use super::dispatch::Kernel;
use super::lanes::Lanes;

#[target_feature(enable = "avx2,fma")]
pub(super) fn run(kernel: impl Kernel) {
    kernel.run::<Avx2>();
}

/// Named only here and for AVX-512, so that its methods are reached only through a `run`, whose
/// caller vouches for the processor.
#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256d);

/// The `N` values of a table from the `index` of a word on, in pairs.
#[inline(always)]
pub(super) fn row<'a, const N: usize>(
    table: &'a [f64],
    word: &f64,
    index: impl Fn(u64) -> usize,
) -> &'a [[f64; 2]] {
    // SAFETY: the pointer comes from a reference. The read is volatile because the compiler would
    // otherwise pick the words out of a vector register, which slows normal variates by a quarter.
    let i = index(unsafe { std::ptr::from_ref(word).cast::<u64>().read_volatile() });
    table[i..i + N].as_chunks().0
}

macro_rules! operators {
    ($($operator:ident $method:ident: $intrinsic:ident;)*) => {$(
        impl $operator for Avx2 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: reached only through `run`.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}
operators! {
    Add add: _mm256_add_pd;
    Sub sub: _mm256_sub_pd;
    Mul mul: _mm256_mul_pd;
    Div div: _mm256_div_pd;
    BitAnd bitand: _mm256_and_pd;
    BitOr bitor: _mm256_or_pd;
    BitXor bitxor: _mm256_xor_pd;
}

impl Lanes for Avx2 {
    const WIDTH: usize = 4;
    const FUSED: bool = true;
    type Four = Self;

    #[inline(always)]
    fn splat_bits(bits: u64) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm256_set1_pd(f64::from_bits(bits)) })
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        // SAFETY: reached only through `run`; the slice holds the four values read.
        Self(unsafe { _mm256_loadu_pd(values[..4].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, out: &mut [f64]) {
        // SAFETY: reached only through `run`; the slice holds the four values written.
        unsafe { _mm256_storeu_pd(out[..4].as_mut_ptr(), self.0) }
    }

    // Four plain loads are quicker than two gather instructions, on AMD processors by far.
    #[inline(always)]
    fn load_neighbours<const N: usize>(
        table: &[f64],
        words: &[f64],
        index: impl Fn(u64) -> usize + Copy,
    ) -> [Self; N] {
        let at = |lane: usize| row::<N>(table, &words[lane], index);
        let rows = [at(0), at(1), at(2), at(3)];
        let mut columns = [Self::splat(0.0); N];
        for k in 0..N / 2 {
            // SAFETY: reached only through `run`; each array holds the two values read.
            unsafe {
                let even = _mm256_loadu2_m128d(rows[2][k].as_ptr(), rows[0][k].as_ptr());
                let odd = _mm256_loadu2_m128d(rows[3][k].as_ptr(), rows[1][k].as_ptr());
                columns[2 * k] = Self(_mm256_unpacklo_pd(even, odd));
                columns[2 * k + 1] = Self(_mm256_unpackhi_pd(even, odd));
            }
        }
        columns
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm256_fmadd_pd(self.0, factor.0, term.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        // SAFETY: reached only through `run`.
        unsafe {
            let sum = _mm256_add_epi64(_mm256_castpd_si256(self.0), _mm256_castpd_si256(other.0));
            Self(_mm256_castsi256_pd(sum))
        }
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm256_castsi256_pd(_mm256_slli_epi64::<BITS>(_mm256_castpd_si256(self.0))) })
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm256_castsi256_pd(_mm256_srli_epi64::<BITS>(_mm256_castpd_si256(self.0))) })
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) })
    }

    #[inline(always)]
    fn mask_bits(self) -> u32 {
        // SAFETY: reached only through `run`.
        unsafe { _mm256_movemask_pd(self.0) as u32 }
    }
}
