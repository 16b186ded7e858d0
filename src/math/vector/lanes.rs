//! The operations that an instruction set provides.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

/// `1.5 * 2^52`. Adding it rounds to a whole number, which is then found in the sum's low bits.
pub(crate) const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Several 64-bit lanes. Arithmetic reads them as doubles; logic, shifts and `add_bits` as integers.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    const WIDTH: usize;
    /// Whether `mul_add` rounds once.
    const FUSED: bool;
    /// Four lanes of the same instruction set, for work whose result depends on the width.
    type Four: Lanes;

    fn splat_bits(bits: u64) -> Self;
    /// The first `WIDTH` values.
    fn load(values: &[f64]) -> Self;
    /// Overwrites the first `WIDTH` values.
    fn store(self, out: &mut [f64]);
    /// `table[i..i + N]` for an even `N`, where `i` is the `index` of each of the first `WIDTH` words.
    fn load_neighbours<const N: usize>(
        table: &[f64],
        words: &[f64],
        index: impl Fn(u64) -> usize + Copy,
    ) -> [Self; N];
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The wrapping sum of integers.
    fn add_bits(self, other: Self) -> Self;
    fn shift_left<const BITS: i32>(self) -> Self;
    fn shift_right<const BITS: i32>(self) -> Self;
    /// A mask: all ones where `self < other`, zero elsewhere and for NaN.
    fn less(self, other: Self) -> Self;
    /// A bit for each lane where a mask is set, the first lane's lowest.
    fn mask_bits(self) -> u32;

    /// The bits of one word that are set in `FIELD`, a single run of ones, as a number.
    #[inline(always)]
    fn field<const FIELD: u64>(word: u64) -> u64 {
        (word & FIELD) >> FIELD.trailing_zeros()
    }

    /// Whether a mask is set in every lane.
    #[inline(always)]
    fn all(self) -> bool {
        self.mask_bits() == u32::MAX >> (32 - Self::WIDTH)
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::splat_bits(value.to_bits())
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & Self::splat_bits(u64::MAX >> 1)
    }

    #[inline(always)]
    fn sign_bit(self) -> Self {
        self & Self::splat(-0.0)
    }

    /// For a mask: `set` in the lanes where it is set, and `clear` in the others.
    #[inline(always)]
    fn select(self, set: Self, clear: Self) -> Self {
        clear ^ (self & (set ^ clear))
    }

    /// `c[0] + c[1] x + c[2] x^2 + ...` by Horner's rule.
    #[inline(always)]
    fn polynomial<const N: usize>(self, c: &[f64; N]) -> Self {
        let mut sum = Self::splat(c[N - 1]);
        for i in (0..N - 1).rev() {
            sum = sum.mul_add(self, Self::splat(c[i]));
        }
        sum
    }
}

/// Two vectors as one. Their instructions alternate, so each fills the other's waits.
#[derive(Clone, Copy)]
pub(crate) struct Pair<V>(V, V);

macro_rules! pair_operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: Lanes> $operator for Pair<V> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }
    )*};
}
pair_operators!(Add add, Sub sub, Mul mul, Div div, BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<V: Lanes> Lanes for Pair<V> {
    const WIDTH: usize = 2 * V::WIDTH;
    const FUSED: bool = V::FUSED;
    type Four = V::Four;

    #[inline(always)]
    fn splat_bits(bits: u64) -> Self {
        Self(V::splat_bits(bits), V::splat_bits(bits))
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(V::load(values), V::load(&values[V::WIDTH..]))
    }

    #[inline(always)]
    fn store(self, out: &mut [f64]) {
        self.0.store(out);
        self.1.store(&mut out[V::WIDTH..]);
    }

    #[inline(always)]
    fn load_neighbours<const N: usize>(
        table: &[f64],
        words: &[f64],
        index: impl Fn(u64) -> usize + Copy,
    ) -> [Self; N] {
        let low = V::load_neighbours::<N>(table, words, index);
        let high = V::load_neighbours::<N>(table, &words[V::WIDTH..], index);
        let mut columns = [Self::splat(0.0); N];
        for k in 0..N {
            columns[k] = Self(low[k], high[k]);
        }
        columns
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(
            self.0.mul_add(factor.0, term.0),
            self.1.mul_add(factor.1, term.1),
        )
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt(), self.1.sqrt())
    }

    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        Self(self.0.add_bits(other.0), self.1.add_bits(other.1))
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        Self(self.0.shift_left::<BITS>(), self.1.shift_left::<BITS>())
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        Self(self.0.shift_right::<BITS>(), self.1.shift_right::<BITS>())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self(self.0.less(other.0), self.1.less(other.1))
    }

    #[inline(always)]
    fn select(self, set: Self, clear: Self) -> Self {
        Self(self.0.select(set.0, clear.0), self.1.select(set.1, clear.1))
    }

    #[inline(always)]
    fn mask_bits(self) -> u32 {
        self.0.mask_bits() | self.1.mask_bits() << V::WIDTH
    }

    #[inline(always)]
    fn all(self) -> bool {
        (self.0 & self.1).all()
    }
}
