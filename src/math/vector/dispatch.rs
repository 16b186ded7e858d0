//! The choice of instruction set.

use std::cell::Cell;
use std::sync::OnceLock;

use super::lanes::{Lanes, Pair};
use super::portable::Scalar;

/// A computation that can be compiled for any instruction set.
pub(crate) trait Kernel {
    /// Runs on vectors of four or eight lanes. This and all it calls with a `V` must be
    /// `#[inline(always)]`, and no closure may compute with a `V`: what is left out of line loses
    /// the vector instructions.
    fn run<V: Lanes>(self);
}

/// An instruction set that this processor has. The field is private so that holding one is proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InstructionSet(Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

thread_local! {
    static IS_NARROW: Cell<bool> = const { Cell::new(false) };
}

/// While it lives, this thread uses AVX2 in place of AVX-512. It is for mostly scalar work: a few
/// wide instructions lower some processors' clocks for all of it, which slows FORM by a tenth.
pub(crate) struct NarrowScope {
    was_narrow: bool,
}

impl NarrowScope {
    pub(crate) fn enter() -> Self {
        let was_narrow = IS_NARROW.replace(true);
        Self { was_narrow }
    }
}

impl Drop for NarrowScope {
    fn drop(&mut self) {
        IS_NARROW.set(self.was_narrow);
    }
}

impl InstructionSet {
    /// The best one, unless `FRACTILE_SIMD` named another of this processor's at the first call.
    #[inline]
    pub(crate) fn active() -> Self {
        static ACTIVE: OnceLock<InstructionSet> = OnceLock::new();
        let set = *ACTIVE.get_or_init(|| {
            let wanted = std::env::var("FRACTILE_SIMD").unwrap_or_default();
            let is_wanted = |set: &&Self| set.name().eq_ignore_ascii_case(wanted.trim());
            let sets = Self::available();
            *sets.iter().find(is_wanted).unwrap_or(&sets[sets.len() - 1])
        });
        if set.width() == 8 && IS_NARROW.get() {
            set.narrow()
        } else {
            set
        }
    }

    /// Those that this processor has, from the portable path to the best.
    pub(crate) fn available() -> Vec<Self> {
        #[allow(unused_mut)]
        let mut sets = vec![Self(Kind::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            sets.push(Self(Kind::Avx2));
            if is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512vl")
                && is_x86_feature_detected!("bmi2")
            {
                sets.push(Self(Kind::Avx512));
            }
        }
        #[cfg(target_arch = "aarch64")]
        if cfg!(target_feature = "neon") {
            sets.push(Self(Kind::Neon));
        }
        sets
    }

    pub(crate) fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => "neon",
        }
    }

    /// False for AVX2 with FMA and for AVX-512 on x86-64, and for NEON on AArch64.
    #[inline]
    pub(crate) fn is_portable(self) -> bool {
        self.0 == Kind::Portable
    }

    /// The lanes of the vectors that a kernel is given: eight with AVX-512, otherwise four.
    #[inline]
    pub(crate) fn width(self) -> usize {
        if self.narrow().0 == self.0 { 4 } else { 8 }
    }

    /// The set of four lanes that gives the same results, for the few values at the end of a slice.
    #[inline]
    pub(crate) fn narrow(self) -> Self {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => Self(Kind::Avx2),
            _ => self,
        }
    }

    /// The set for so many values. Wide registers slow some processors' clocks for a while, which
    /// a short slice does not repay.
    #[inline]
    pub(crate) fn for_length(self, length: usize) -> Self {
        if length < 32 { self.narrow() } else { self }
    }

    #[allow(unsafe_code)]
    #[inline]
    pub(crate) fn run(self, kernel: impl Kernel) {
        match self.0 {
            Kind::Portable => kernel.run::<Pair<Pair<Scalar>>>(),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this variant is made only after `available` has found AVX2 and FMA.
            Kind::Avx2 => unsafe { super::avx2::run(kernel) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: only `available` makes this variant, after finding these parts of AVX-512.
            Kind::Avx512 => unsafe { super::avx512::run(kernel) },
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => super::neon::run(kernel),
        }
    }
}

/// Defines a function whose loops are compiled once for each instruction set, the best one being
/// picked at run time. In the body, the constant `FMA` says whether `mul_add` is one instruction.
macro_rules! vectorized {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($($arg:ident: $ty:ty),* $(,)?) $(-> $ret:ty)? $body:block) => {
        $(#[$meta])*
        #[allow(unsafe_code)]
        $vis fn $name($($arg: $ty),*) $(-> $ret)? {
            #[inline(always)]
            fn body<const FMA: bool>($($arg: $ty),*) $(-> $ret)? $body

            let set = $crate::math::vector::InstructionSet::active();
            if set.is_portable() {
                return body::<false>($($arg),*);
            }
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx2,fma")]
                fn avx2($($arg: $ty),*) $(-> $ret)? {
                    body::<true>($($arg),*)
                }
                #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,bmi2")]
                fn avx512($($arg: $ty),*) $(-> $ret)? {
                    body::<true>($($arg),*)
                }
                if set.width() == 8 {
                    // SAFETY: only AVX-512 has eight lanes, and the processor has the active set.
                    return unsafe { avx512($($arg),*) };
                }
                // SAFETY: on x86-64 the only other set is AVX2 with FMA, and the processor has it.
                unsafe { avx2($($arg),*) }
            }
            #[cfg(not(target_arch = "x86_64"))]
            body::<true>($($arg),*)
        }
    };
}
pub(crate) use vectorized;
