//! Elementary functions over slices of equal length.

fn map(x: &[f64], out: &mut [f64], function: impl Fn(f64) -> f64) {
    assert_eq!(x.len(), out.len());
    for (out, &x) in out.iter_mut().zip(x) {
        *out = function(x);
    }
}
pub(crate) fn exp(x: &[f64], out: &mut [f64]) {
    map(x, out, f64::exp)
}
pub(crate) fn expm1(x: &[f64], out: &mut [f64]) {
    map(x, out, f64::exp_m1)
}
pub(crate) fn log(x: &[f64], out: &mut [f64]) {
    map(x, out, f64::ln)
}
pub(crate) fn sin(x: &[f64], out: &mut [f64]) {
    map(x, out, f64::sin)
}
pub(crate) fn cos(x: &[f64], out: &mut [f64]) {
    map(x, out, f64::cos)
}
pub(crate) fn pow_scalar(x: &[f64], y: f64, out: &mut [f64]) {
    map(x, out, |x| x.powf(y))
}
pub(crate) fn pow(x: &[f64], y: &[f64], out: &mut [f64]) {
    for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
        *out = x.powf(y);
    }
}
/// `exp(rate * u + shift)`.
pub(crate) fn exp_affine(u: &[f64], rate: f64, shift: f64, out: &mut [f64]) {
    map(u, out, |u| (rate * u + shift).exp())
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
    map(u, out, |u| offset + scale * (rate * u + shift).exp_m1())
}
/// The name of the instruction set in use.
pub(crate) fn instruction_set() -> &'static str {
    "portable"
}
