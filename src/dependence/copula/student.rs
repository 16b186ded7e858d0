//! Student's copula, that of the multivariate t distribution. Both tails' values come together.
//!
//! The members' t values are `√ν L e`. Given `k` of the `e`, with `R² = 1 + Σ e²`, the next is
//! `R t / √(ν + k)`, where `t` has `ν + k` degrees of freedom. A t value is held as the angle
//! `asinh(t / √ν)`, since its square overflows in the tails.

use std::f64::consts::{LN_2, PI};
use std::sync::OnceLock;

use super::normal::Normal;
use super::real::Real;
use super::{Family, combine, in_blocks};
use crate::math::beta::{Beta, Split};
use crate::math::{
    normal, probability::Probability, special::log_gamma_ratio, table::Table, vector,
};

/// The greatest angle whose hyperbolic sine leaves room for sums.
const WIDEST: f64 = 690.0;

/// The distribution of the angle, whose density is in proportion to `cosh^(−ν)`.
#[derive(Debug)]
struct Angle {
    df: f64,
    /// The law of `1/cosh²`, whose CDF is the probability of both tails together.
    tails: Beta,
    log_peak: f64,
    /// For [`Self::sines`] and [`Self::refine`].
    tables: [OnceLock<Table>; 2],
}

fn log_cosh<T: Real>(angle: T) -> T {
    let a = angle.value().abs();
    let value = if a < 20.0 {
        0.5 * a.sinh().powi(2).ln_1p()
    } else {
        a - LN_2
    };
    angle.chain(value, || [angle.value().tanh(), a.cosh().powi(-2)])
}

fn tanh<T: Real>(angle: T) -> T {
    let value = angle.value().tanh();
    angle.chain(value, || {
        let slope = angle.value().cosh().powi(-2);
        [slope, -2.0 * value * slope]
    })
}

/// `asinh(x exp(log_scale))`.
fn scaled_asinh<T: Real>(x: T, log_scale: T) -> T {
    /// Above this logarithm, `asinh y` is `ln 2y` to rounding.
    const LARGE: f64 = 20.0;
    /// Keeps the square of a reciprocal or of the scale, which second derivatives hold, in range.
    const RANGE: f64 = 200.0;
    let size = x.value();
    let log = (2.0 * size.abs()).ln();
    if log > -RANGE && log + log_scale.value() > LARGE {
        let log = x.chain(log, || [size.recip(), -size.powi(-2)]);
        return (log + log_scale) * size.signum();
    }
    let y = x * if log_scale.value() > RANGE {
        T::from(RANGE.exp())
    } else {
        log_scale.exp()
    };
    y.chain(y.value().asinh(), || {
        let slope = y.value().hypot(1.0).recip();
        [slope, -y.value() * slope.powi(3)]
    })
}

impl Angle {
    fn new(df: f64) -> Self {
        Self {
            df,
            tails: Beta::new(0.5 * df, 0.5),
            log_peak: log_gamma_ratio(0.5 * df, 0.5) - 0.5 * PI.ln(),
            tables: Default::default(),
        }
    }

    /// The log density of `sinh(angle)`.
    fn log_density(&self, angle: f64) -> f64 {
        self.log_peak - (self.df + 1.0) * log_cosh(angle)
    }

    /// The derivatives of the standard normal value `z` by the angle.
    fn slopes(&self, angle: f64, z: f64) -> [f64; 2] {
        let slope = (self.log_peak - self.df * log_cosh(angle) - normal::log_pdf(z)).exp();
        [slope, slope * (z * slope - self.df * angle.tanh())]
    }

    fn at<T: Real>(&self, z: T) -> T {
        let p = Probability::from_standard(z.value());
        let both = Probability::from_below_or_log(2.0 * p.tail(), || p.log_tail() + LN_2);
        let size = if p.log_tail() < -self.df * 20.0 {
            // The tail is 2^ν exp(−ν angle) / ν times the peak, to rounding.
            LN_2 + (self.log_peak - self.df.ln() - p.log_tail()) / self.df
        } else {
            (-0.5 * self.tails.logit(both)).exp().asinh()
        };
        let angle = size.copysign(z.value());
        z.invert(angle, || self.slopes(angle, z.value()))
    }

    /// The hyperbolic sines of the angles at many standard normal values.
    fn sines(&self, z: &[f64], out: &mut [f64]) {
        look_up(&self.tables[0], |z| self.at(z).sinh(), z, out);
    }

    /// The standard normal values from `±√(2ν ln cosh)`, which is close to them and so suits a table.
    fn refine(&self, rough: &[f64], z: &mut [f64]) {
        let exact = |rough: f64| {
            let sine = (rough * rough / self.df).exp_m1().sqrt().copysign(rough);
            self.standard(sine.asinh())
        };
        look_up(&self.tables[1], exact, rough, z);
    }

    fn standard<T: Real>(&self, angle: T) -> T {
        let a = angle.value();
        let log_sinh = log_cosh(a) + a.abs().tanh().ln();
        let both = self.tails.probability(Split::from_logit(-2.0 * log_sinh));
        let z = Probability::from_below_or_log(0.5 * both.below(), || both.log_below() - LN_2)
            .mirrored_if(a > 0.0)
            .to_standard();
        angle.chain(z, || self.slopes(a, z))
    }
}

fn look_up(table: &OnceLock<Table>, function: impl Fn(f64) -> f64, at: &[f64], out: &mut [f64]) {
    let exact = |at: &[f64], out: &mut [f64]| combine(out, at, |_, x| function(x));
    let table = table.get_or_init(|| Table::new(exact, (f64::NEG_INFINITY, f64::INFINITY)));
    table.apply(exact, at, out);
}

#[derive(Debug)]
pub(super) struct Student {
    linear: Normal,
    /// With `ν`, `ν + 1`, ... degrees of freedom.
    angles: Vec<Angle>,
}

impl Student {
    pub(super) fn new(linear: Normal, df: f64, size: usize) -> Self {
        let angles = (0..size).map(|k| Angle::new(df + k as f64)).collect();
        Self { linear, angles }
    }

    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub(super) fn df(&self) -> f64 {
        self.angles[0].df
    }
}

impl Family for Student {
    fn correlate<T: Real>(&self, values: &mut [T]) {
        // The `e` so far, over their `R`.
        let mut directions: Vec<T> = Vec::with_capacity(values.len());
        let mut log_radius = T::from(0.0);
        for (k, value) in values.iter_mut().enumerate() {
            let angle = self.angles[k].at(*value);
            let growth = log_cosh(angle);
            let shrink = (-growth).exp();
            directions.iter_mut().for_each(|e| *e = *e * shrink);
            directions.push(tanh(angle));
            log_radius = log_radius + growth;
            if k > 0 {
                let terms = directions.iter().zip(self.linear.row(k));
                let sum = terms.fold(T::from(0.0), |sum, (&e, &weight)| sum + e * weight);
                *value = self.angles[0].standard(scaled_asinh(sum, log_radius));
            }
        }
    }

    fn decorrelate(&self, values: &mut [f64]) -> f64 {
        let mut log_density = 0.0;
        for value in values.iter_mut() {
            let angle = self.angles[0].at(*value).clamp(-WIDEST, WIDEST);
            log_density -= self.angles[0].log_density(angle);
            *value = angle.sinh();
        }
        log_density += self.linear.solve(values);
        let mut radius = 1.0_f64;
        for (value, law) in values.iter_mut().zip(&self.angles) {
            let angle = (*value / radius).asinh();
            log_density += law.log_density(angle) - radius.ln();
            radius = radius.hypot(*value);
            *value = law.standard(angle);
        }
        log_density
    }

    fn fill(&self, u: &[&[f64]], signs: &[f64], z: &mut [f64]) {
        let (row, marginal) = (self.linear.row(u.len() - 1), &self.angles[0]);
        in_blocks(z, |points, z, [sum, radius, a]| {
            sum.fill(0.0);
            radius.fill(1.0);
            for (k, column) in u.iter().enumerate() {
                self.angles[k].sines(&column[points.clone()], a);
                let weight = signs[k] * row[k];
                for i in 0..z.len() {
                    sum[i] += weight * a[i] * radius[i];
                    radius[i] *= (1.0 + a[i] * a[i]).sqrt();
                }
            }
            combine(radius, sum, |_, sine| sine * sine);
            vector::log1p(radius, a);
            combine(a, sum, |log, sine| {
                (marginal.df * log).sqrt().copysign(sine)
            });
            marginal.refine(a, z);
        });
    }
}
