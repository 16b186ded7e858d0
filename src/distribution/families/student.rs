//! Student's t distribution, with a location and a scale.

use std::f64::consts::{LN_2, PI};

use super::arguments::{
    Arguments, DF, Form, LOC, MOMENTS, SCALE, STD, representable, shape_in_range,
};
use super::law::{chain, slopes};
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::beta::{Beta, Split};
use crate::math::{probability::Probability, special::log_gamma_ratio};

pub(super) const FORMS: &[Form] = &[(DF, LOC | SCALE), (MOMENTS | DF, 0)];

#[derive(Debug, PartialEq)]
pub(super) struct StudentT {
    loc: f64,
    scale: f64,
    df: f64,
    /// The law of df/(df + t²), whose CDF is the probability of both tails together.
    tails: Beta,
    /// The log-density of t at zero.
    log_peak: f64,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let df = given.get(DF);
    if given.has(STD) && df <= 2.0 {
        refuse!("with df = {df:?} there is no deviation; give loc and scale, or df above 2");
    }
    let (loc, scale) = moments(df).placed(given);
    Ok(Distribution::shared(StudentT::new(loc, scale, df)?))
}

fn moments(df: f64) -> Moments {
    Moments {
        mean: 0.0,
        std: (df / (df - 2.0)).sqrt(),
        skew: 0.0,
        excess: 6.0 / (df - 4.0),
    }
}

impl StudentT {
    pub(super) fn new(loc: f64, scale: f64, df: f64) -> Result<Self> {
        shape_in_range("df", df)?;
        representable(loc, scale)?;
        Ok(Self {
            loc,
            scale,
            df,
            tails: Beta::new(0.5 * df, 0.5),
            log_peak: log_gamma_ratio(0.5 * df, 0.5) - 0.5 * (PI * df).ln(),
        })
    }

    fn split(&self, t: f64) -> Split {
        let square = t * t;
        if square < 1e150 {
            Split::new(self.df / (self.df + square), square / (self.df + square))
        } else {
            Split::from_logit(self.df.ln() - 2.0 * t.abs().ln())
        }
    }

    fn log_density(&self, t: f64) -> f64 {
        self.log_peak + 0.5 * (self.df + 1.0) * self.split(t).log_x
    }

    fn variate(&self, p: Probability) -> f64 {
        let both = Probability::from_below_or_log(2.0 * p.tail(), || p.log_tail() + LN_2);
        let distance = self.df.sqrt() * (-0.5 * self.tails.logit(both)).exp();
        if p.is_upper() { distance } else { -distance }
    }
}

impl Law for StudentT {
    fn log_pdf(&self, x: f64) -> f64 {
        self.log_density((x - self.loc) / self.scale) - self.scale.ln()
    }

    fn probability(&self, x: f64) -> Probability {
        let both = self
            .tails
            .probability(self.split((x - self.loc) / self.scale));
        Probability::from_below_or_log(0.5 * both.below(), || both.log_below() - LN_2)
            .mirrored_if(x > self.loc)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.loc + self.scale * self.variate(p)
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let t = self.variate(Probability::from_standard(u));
        let (slope, curvature) =
            slopes(u, self.log_density(t), -(self.df + 1.0) / (self.df / t + t));
        chain(
            [self.loc + self.scale * t, self.scale, 0.0],
            slope,
            curvature,
        )
    }

    fn moments(&self) -> Moments {
        moments(self.df).scaled(self.loc, self.scale)
    }

    fn tail_indices(&self) -> [f64; 2] {
        [self.df; 2]
    }
}
