//! One lane in plain Rust, for any processor.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use super::lanes::{Lanes, Pair};

#[derive(Clone, Copy)]
pub(super) struct Scalar(f64);

impl Scalar {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.to_bits()
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident: |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl $operator for Scalar {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }
    )*};
}
operators! {
    Add add: |a, b| Self(a.0 + b.0);
    Sub sub: |a, b| Self(a.0 - b.0);
    Mul mul: |a, b| Self(a.0 * b.0);
    Div div: |a, b| Self(a.0 / b.0);
    BitAnd bitand: |a, b| Self::splat_bits(a.bits() & b.bits());
    BitOr bitor: |a, b| Self::splat_bits(a.bits() | b.bits());
    BitXor bitxor: |a, b| Self::splat_bits(a.bits() ^ b.bits());
}

impl Lanes for Scalar {
    const WIDTH: usize = 1;
    const FUSED: bool = false;
    type Four = Pair<Pair<Self>>;

    #[inline(always)]
    fn splat_bits(bits: u64) -> Self {
        Self(f64::from_bits(bits))
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(values[0])
    }

    #[inline(always)]
    fn store(self, out: &mut [f64]) {
        out[0] = self.0;
    }

    #[inline(always)]
    fn load_neighbours<const N: usize>(
        table: &[f64],
        words: &[f64],
        index: impl Fn(u64) -> usize + Copy,
    ) -> [Self; N] {
        let i = index(words[0].to_bits());
        let row = &table[i..i + N];
        std::array::from_fn(|k| Self(row[k]))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        Self::splat_bits(self.bits().wrapping_add(other.bits()))
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        Self::splat_bits(self.bits() << BITS)
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        Self::splat_bits(self.bits() >> BITS)
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self::splat_bits(if self.0 < other.0 { u64::MAX } else { 0 })
    }

    #[inline(always)]
    fn mask_bits(self) -> u32 {
        (self.bits() >> 63) as u32
    }
}
