//! The choice of instruction set.

use std::sync::OnceLock;

use super::lanes::{Lanes, Pair};
use super::portable::Scalar;

/// A computation that can be compiled for any instruction set.
pub(crate) trait Kernel {
    /// Runs on vectors of four lanes. This and all it calls with a `V` must be `#[inline(always)]`,
    /// and no closure may compute with a `V`: what is left out of line loses the vector instructions.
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
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl InstructionSet {
    const PORTABLE: Self = Self(Kind::Portable);

    /// The best one, unless `FRACTILE_SIMD=portable` was set at the first call.
    #[inline]
    pub(crate) fn active() -> Self {
        static ACTIVE: OnceLock<InstructionSet> = OnceLock::new();
        *ACTIVE.get_or_init(|| match std::env::var("FRACTILE_SIMD") {
            Ok(name) if name.trim().eq_ignore_ascii_case("portable") => Self::PORTABLE,
            _ => Self::best(),
        })
    }

    /// The portable path, then the vector one if there is one.
    #[cfg(test)]
    pub(crate) fn available() -> Vec<Self> {
        let mut sets = vec![Self::PORTABLE, Self::best()];
        sets.dedup_by_key(|set| set.0);
        sets
    }

    fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            return Self(Kind::Avx2);
        }
        #[cfg(target_arch = "aarch64")]
        if cfg!(target_feature = "neon") {
            return Self(Kind::Neon);
        }
        Self::PORTABLE
    }

    #[cfg(any(test, feature = "python"))]
    pub(crate) fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => "neon",
        }
    }

    /// False for AVX2 with FMA on x86-64, and for NEON on AArch64.
    #[inline]
    pub(crate) fn is_portable(self) -> bool {
        self.0 == Kind::Portable
    }

    #[allow(unsafe_code)]
    #[inline]
    pub(crate) fn run(self, kernel: impl Kernel) {
        match self.0 {
            Kind::Portable => kernel.run::<Pair<Pair<Scalar>>>(),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: only `best` makes this variant, after finding AVX2 and FMA.
            Kind::Avx2 => unsafe { super::avx2::run(kernel) },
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

            if $crate::math::vector::InstructionSet::active().is_portable() {
                return body::<false>($($arg),*);
            }
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx2,fma")]
                fn avx2($($arg: $ty),*) $(-> $ret)? {
                    body::<true>($($arg),*)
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
