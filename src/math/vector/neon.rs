//! Two lanes with NEON.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use super::dispatch::Kernel;
use super::lanes::{Lanes, Pair};

pub(super) fn run(kernel: impl Kernel) {
    assert!(std::arch::is_aarch64_feature_detected!("neon"));
    kernel.run::<Pair<Neon>>();
}

/// Private, so that its methods are reached only through `run`, which checks the processor.
#[derive(Clone, Copy)]
struct Neon(float64x2_t);

impl Neon {
    #[inline(always)]
    fn bits(self) -> uint64x2_t {
        // SAFETY: reached only through `run`.
        unsafe { vreinterpretq_u64_f64(self.0) }
    }

    #[inline(always)]
    fn from_bits(bits: uint64x2_t) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { vreinterpretq_f64_u64(bits) })
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident: |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl $operator for Neon {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                // SAFETY: reached only through `run`.
                unsafe { $result }
            }
        }
    )*};
}
operators! {
    Add add: |a, b| Self(vaddq_f64(a.0, b.0));
    Sub sub: |a, b| Self(vsubq_f64(a.0, b.0));
    Mul mul: |a, b| Self(vmulq_f64(a.0, b.0));
    Div div: |a, b| Self(vdivq_f64(a.0, b.0));
    BitAnd bitand: |a, b| Self::from_bits(vandq_u64(a.bits(), b.bits()));
    BitOr bitor: |a, b| Self::from_bits(vorrq_u64(a.bits(), b.bits()));
    BitXor bitxor: |a, b| Self::from_bits(veorq_u64(a.bits(), b.bits()));
}

impl Lanes for Neon {
    const WIDTH: usize = 2;
    const FUSED: bool = true;
    type Four = Pair<Self>;

    #[inline(always)]
    fn splat_bits(bits: u64) -> Self {
        // SAFETY: reached only through `run`.
        Self::from_bits(unsafe { vdupq_n_u64(bits) })
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        // SAFETY: reached only through `run`; the slice holds the two values read.
        Self(unsafe { vld1q_f64(values[..2].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, out: &mut [f64]) {
        // SAFETY: reached only through `run`; the slice holds the two values written.
        unsafe { vst1q_f64(out[..2].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn load_neighbours<const N: usize>(
        table: &[f64],
        words: &[f64],
        index: impl Fn(u64) -> usize + Copy,
    ) -> [Self; N] {
        let starts = [index(words[0].to_bits()), index(words[1].to_bits())];
        let mut columns = [Self::splat(0.0); N];
        for k in (0..N).step_by(2) {
            let first = Self::load(&table[starts[0] + k..]).0;
            let second = Self::load(&table[starts[1] + k..]).0;
            // SAFETY: reached only through `run`.
            unsafe {
                columns[k] = Self(vzip1q_f64(first, second));
                columns[k + 1] = Self(vzip2q_f64(first, second));
            }
        }
        columns
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { vfmaq_f64(term.0, self.0, factor.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        // SAFETY: reached only through `run`.
        Self(unsafe { vsqrtq_f64(self.0) })
    }

    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self::from_bits(unsafe { vaddq_u64(self.bits(), other.bits()) })
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        // SAFETY: reached only through `run`.
        Self::from_bits(unsafe { vshlq_n_u64::<BITS>(self.bits()) })
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        // SAFETY: reached only through `run`.
        Self::from_bits(unsafe { vshrq_n_u64::<BITS>(self.bits()) })
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        // SAFETY: reached only through `run`.
        Self::from_bits(unsafe { vcltq_f64(self.0, other.0) })
    }

    #[inline(always)]
    fn mask_bits(self) -> u32 {
        // SAFETY: reached only through `run`.
        let (low, high) = unsafe {
            (
                vgetq_lane_u64::<0>(self.bits()),
                vgetq_lane_u64::<1>(self.bits()),
            )
        };
        (low & 1 | high & 2) as u32
    }
}
