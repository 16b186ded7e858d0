//! The private kernels, as `benches/kernels.rs` times them. Not part of the crate's interface.

use crate::distribution::QuantileTable;
use crate::math::vector;
use crate::random::Stream;
use crate::{Distribution, Result};

/// Fills a row from a row of values between 0 and 1.
pub type Kernel = Box<dyn FnMut(&[f64], &mut [f64])>;

/// Each kernel with its name.
pub fn kernels() -> Result<Vec<(&'static str, Kernel)>> {
    let [mut first, mut second] = [0, 1].map(|variable| Stream::new(1, [0, 0, variable]));
    let gamma = Distribution::named("gamma", &[("mean", 8.0), ("std", 1.0)])?;
    let table = QuantileTable::new(&gamma);
    Ok(vec![
        ("uniforms", Box::new(move |_, out| first.uniforms(out))),
        ("normals", Box::new(move |_, out| second.normals(out))),
        ("exp", Box::new(vector::exp)),
        ("expm1", Box::new(vector::expm1)),
        ("log", Box::new(vector::log)),
        ("sin", Box::new(vector::sin)),
        ("tan", Box::new(vector::tan)),
        ("log10", Box::new(vector::log10)),
        ("erfc", Box::new(vector::erfc)),
        ("pow", Box::new(|x, out| vector::pow(x, x, out))),
        (
            "normal_cdf",
            Box::new(|u, out| vector::normal_cdf(u, 1.0, out)),
        ),
        ("normal_ppf", Box::new(vector::normal_ppf)),
        (
            "quantile_table",
            Box::new(move |u, out| table.apply(&gamma, u, out)),
        ),
    ])
}
