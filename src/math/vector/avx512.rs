//! Eight lanes with AVX-512. Each operation rounds as it does with AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use super::avx2::{Avx2, row};
use super::dispatch::Kernel;
use super::lanes::Lanes;

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,bmi2")]
pub(super) fn run(kernel: impl Kernel) {
    kernel.run::<Avx512>();
}

/// Private, so that its methods are reached only through `run`, whose caller vouches for the processor.
#[derive(Clone, Copy)]
struct Avx512(__m512d);

macro_rules! operators {
    ($($operator:ident $method:ident: $intrinsic:ident;)*) => {$(
        impl $operator for Avx512 {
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
    Add add: _mm512_add_pd;
    Sub sub: _mm512_sub_pd;
    Mul mul: _mm512_mul_pd;
    Div div: _mm512_div_pd;
    BitAnd bitand: _mm512_and_pd;
    BitOr bitor: _mm512_or_pd;
    BitXor bitxor: _mm512_xor_pd;
}

impl Avx512 {
    #[inline(always)]
    fn of_pairs([a, b, c, d]: [&[f64; 2]; 4]) -> Self {
        // SAFETY: reached only through `run`; each array holds the two values read.
        unsafe {
            let low = _mm256_loadu2_m128d(b.as_ptr(), a.as_ptr());
            let high = _mm256_loadu2_m128d(d.as_ptr(), c.as_ptr());
            Self(_mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high))
        }
    }

    /// The even and the odd values of `self` and `other`, taken in turn.
    #[inline(always)]
    fn unpack(self, other: Self) -> [Self; 2] {
        // SAFETY: reached only through `run`.
        unsafe {
            [
                Self(_mm512_unpacklo_pd(self.0, other.0)),
                Self(_mm512_unpackhi_pd(self.0, other.0)),
            ]
        }
    }

    /// The even and the odd pairs of values, first of `self` and then of `other`.
    #[inline(always)]
    fn deal(self, other: Self) -> [Self; 2] {
        // SAFETY: reached only through `run`.
        unsafe {
            [
                Self(_mm512_shuffle_f64x2::<0b10_00_10_00>(self.0, other.0)),
                Self(_mm512_shuffle_f64x2::<0b11_01_11_01>(self.0, other.0)),
            ]
        }
    }

    /// The columns of eight rows of eight.
    #[inline(always)]
    fn transpose(rows: [&[[f64; 2]]; 8]) -> [Self; 8] {
        let mut mixed = [[Self::splat(0.0); 2]; 4];
        for k in 0..4 {
            let upper = Self::load(rows[2 * k].as_flattened());
            mixed[k] = upper.unpack(Self::load(rows[2 * k + 1].as_flattened()));
        }
        let mut columns = [Self::splat(0.0); 8];
        for odd in 0..2 {
            let upper = mixed[0][odd].deal(mixed[1][odd]);
            let lower = mixed[2][odd].deal(mixed[3][odd]);
            [columns[odd], columns[4 + odd]] = upper[0].deal(lower[0]);
            [columns[2 + odd], columns[6 + odd]] = upper[1].deal(lower[1]);
        }
        columns
    }
}

impl Lanes for Avx512 {
    const WIDTH: usize = 8;
    const FUSED: bool = true;
    type Four = Avx2;

    #[inline(always)]
    fn splat_bits(bits: u64) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm512_set1_pd(f64::from_bits(bits)) })
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        // SAFETY: reached only through `run`; the slice holds the eight values read.
        Self(unsafe { _mm512_loadu_pd(values[..8].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, out: &mut [f64]) {
        // SAFETY: reached only through `run`; the slice holds the eight values written.
        unsafe { _mm512_storeu_pd(out[..8].as_mut_ptr(), self.0) }
    }

    // Gather instructions take five times as long where microcode guards them against leaks.
    #[inline(always)]
    fn load_neighbours<const N: usize>(
        table: &[f64],
        words: &[f64],
        index: impl Fn(u64) -> usize + Copy,
    ) -> [Self; N] {
        let at = |lane: usize| row::<N>(table, &words[lane], index);
        let [a, b, c, d, e, f, g, h] = [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
        let mut columns = [Self::splat(0.0); N];
        if N == 8 {
            columns.copy_from_slice(&Self::transpose([a, b, c, d, e, f, g, h]));
            return columns;
        }
        for k in 0..N / 2 {
            let even = Self::of_pairs([&a[k], &c[k], &e[k], &g[k]]);
            let odd = Self::of_pairs([&b[k], &d[k], &f[k], &h[k]]);
            [columns[2 * k], columns[2 * k + 1]] = even.unpack(odd);
        }
        columns
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm512_fmadd_pd(self.0, factor.0, term.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm512_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        // SAFETY: reached only through `run`.
        unsafe {
            let sum = _mm512_add_epi64(_mm512_castpd_si512(self.0), _mm512_castpd_si512(other.0));
            Self(_mm512_castsi512_pd(sum))
        }
    }

    // The shifts by an immediate take a `u32`, which a constant parameter cannot be cast to.
    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        // SAFETY: reached only through `run`.
        unsafe {
            let shifted = _mm512_sll_epi64(_mm512_castpd_si512(self.0), _mm_cvtsi32_si128(BITS));
            Self(_mm512_castsi512_pd(shifted))
        }
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        // SAFETY: reached only through `run`.
        unsafe {
            let shifted = _mm512_srl_epi64(_mm512_castpd_si512(self.0), _mm_cvtsi32_si128(BITS));
            Self(_mm512_castsi512_pd(shifted))
        }
    }

    // The compiler keeps such a mask in a mask register wherever it can.
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        // SAFETY: reached only through `run`.
        unsafe {
            let mask = _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0);
            Self(_mm512_castsi512_pd(_mm512_movm_epi64(mask)))
        }
    }

    // One instruction, on a port that wide vectors leave idle. The compiler would turn the
    // intrinsic back into a shift and a mask.
    #[inline(always)]
    fn field<const FIELD: u64>(mut word: u64) -> u64 {
        // SAFETY: reached only through `run`; the result has no more bits than the field.
        unsafe {
            std::arch::asm!(
                "pext {0}, {0}, {1}",
                inout(reg) word,
                in(reg) FIELD,
                options(pure, nomem, nostack, preserves_flags),
            );
            std::hint::assert_unchecked(word <= FIELD >> FIELD.trailing_zeros());
        }
        word
    }

    #[inline(always)]
    fn select(self, set: Self, clear: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { _mm512_mask_blend_pd(self.mask_bits() as u8, clear.0, set.0) })
    }

    #[inline(always)]
    fn mask_bits(self) -> u32 {
        // SAFETY: reached only through `run`.
        unsafe { _mm512_movepi64_mask(_mm512_castpd_si512(self.0)).into() }
    }
}
