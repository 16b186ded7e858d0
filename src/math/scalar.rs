//! The platform's sine, cosine and power, except under MinGW. Its own lose digits at large angles
//! and in whole powers, so there the libm crate serves.

const MINGW: bool = cfg!(all(windows, target_env = "gnu"));

#[inline]
pub(crate) fn sin(x: f64) -> f64 {
    if MINGW { libm::sin(x) } else { x.sin() }
}

#[inline]
pub(crate) fn cos(x: f64) -> f64 {
    if MINGW { libm::cos(x) } else { x.cos() }
}

#[inline]
pub(crate) fn pow(x: f64, y: f64) -> f64 {
    if MINGW { libm::pow(x, y) } else { x.powf(y) }
}
