//! Loops over slices, with vector instructions chosen at run time.
//!
//! Each algorithm is written once, over [`Lanes`]; only that trait's few operations are written
//! for each processor. The functions here take slices of equal length, and a value's result depends
//! neither on its neighbours nor on its position.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod dispatch;
mod exponential;
mod gaussian;
mod hyperbolic;
mod lanes;
mod logarithm;
mod map;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod power;
#[cfg(test)]
mod tests;
mod trigonometric;

pub(crate) use dispatch::{InstructionSet, Kernel, NarrowScope, vectorized};
pub(crate) use lanes::{Lanes, Pair, ROUNDER};

use exponential::{Affine, Exp, Expm1};
use gaussian::{Erf, Erfc, NormalCdf, NormalLogCdf, NormalPpf, NormalPpfOfLog};
use hyperbolic::{Cosh, Sinh, Tanh};
use logarithm::{Log, Log1p, LogRatio, LogToBase};
use map::map;
use power::{Cbrt, FixedPower, Hypot, Power};
use trigonometric::{Atan, Cos, Sin, Tan};

/// The instruction set in use: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`.
#[cfg(any(test, feature = "python"))]
pub(crate) fn instruction_set() -> &'static str {
    InstructionSet::active().name()
}

/// Defines `name(x, out)` for each function of one argument.
macro_rules! entry_points {
    ($($(#[$meta:meta])* $name:ident: $function:expr;)*) => {$(
        $(#[$meta])*
        pub(crate) fn $name(x: &[f64], out: &mut [f64]) {
            map(InstructionSet::active(), $function, [x], out);
        }
    )*};
}
entry_points! {
    exp: Exp;
    /// `e^x - 1`, accurate near zero.
    expm1: Expm1;
    /// The natural logarithm.
    log: Log;
    /// `ln(1 + x)`, accurate near zero.
    log1p: Log1p;
    log2: LogToBase::TWO;
    log10: LogToBase::TEN;
    cbrt: Cbrt;
    sin: Sin;
    cos: Cos;
    tan: Tan;
    atan: Atan;
    sinh: Sinh;
    cosh: Cosh;
    tanh: Tanh;
    erf: Erf;
    erfc: Erfc;
    /// The standard normal quantile. NaN outside `[0, 1]`.
    normal_ppf: NormalPpf;
    /// The standard normal quantile of `exp(x)`, accurate in both tails.
    normal_ppf_of_log: NormalPpfOfLog;
}

/// `sqrt(x² + y²)` without overflow. NaN if either is.
pub(crate) fn hypot(x: &[f64], y: &[f64], out: &mut [f64]) {
    map(InstructionSet::active(), Hypot, [x, y], out);
}

/// `x^y`.
pub(crate) fn pow(x: &[f64], y: &[f64], out: &mut [f64]) {
    map(InstructionSet::active(), Power, [x, y], out);
}

/// `x^y` with one exponent for all.
pub(crate) fn pow_scalar(x: &[f64], y: f64, out: &mut [f64]) {
    map(InstructionSet::active(), FixedPower::new(y), [x], out);
}

/// `exp(rate * u + shift)`.
pub(crate) fn exp_affine(u: &[f64], rate: f64, shift: f64, out: &mut [f64]) {
    let function = (Affine { rate, shift }, Exp);
    map(InstructionSet::active(), function, [u], out);
}

/// `offset + scale * expm1(rate * u + shift)`.
pub(crate) fn expm1_affine(
    u: &[f64],
    offset: f64,
    scale: f64,
    rate: f64,
    shift: f64,
    out: &mut [f64],
) {
    let outer = Affine {
        rate: scale,
        shift: offset,
    };
    let function = ((Affine { rate, shift }, Expm1), outer);
    map(InstructionSet::active(), function, [u], out);
}

/// `ln(ratio)`, where `excess` is `ratio - 1` with all its digits. NaN unless the ratio is a
/// positive normal number.
pub(crate) fn log_ratio(ratio: &[f64], excess: &[f64], out: &mut [f64]) {
    map(InstructionSet::active(), LogRatio, [ratio, excess], out);
}

/// The standard normal distribution function at `sign * u`, for a sign of 1 or -1.
pub(crate) fn normal_cdf(u: &[f64], sign: f64, out: &mut [f64]) {
    map(InstructionSet::active(), NormalCdf { sign }, [u], out);
}

/// The logarithm of [`normal_cdf`], accurate in both tails.
pub(crate) fn normal_log_cdf(u: &[f64], sign: f64, out: &mut [f64]) {
    map(InstructionSet::active(), NormalLogCdf { sign }, [u], out);
}
