//! The variable whose logarithm is Student's t: the prediction from a log-normal sample.

use super::arguments::{Arguments, DF, Form, MU, SIGMA};
use super::law::chain;
use super::student::StudentT;
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::probability::Probability;

pub(super) const FORMS: &[Form] = &[(MU | SIGMA | DF, 0)];

#[derive(Debug, PartialEq)]
struct LogStudentT {
    logarithm: StudentT,
}

pub(super) fn build(given: &Arguments) -> Result<Distribution> {
    let mu = given.get(MU);
    if mu.abs() > 700.0 {
        refuse!("mu is the centre of the logarithm and must lie within ±700, not {mu:?}");
    }
    let logarithm = StudentT::new(mu, given.get(SIGMA), given.get(DF))?;
    Ok(Distribution::shared(LogStudentT { logarithm }))
}

impl Law for LogStudentT {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        if x == 0.0 {
            return f64::INFINITY;
        }
        self.logarithm.log_pdf(x.ln()) - x.ln()
    }

    fn probability(&self, x: f64) -> Probability {
        if x == 0.0 {
            return Probability::ZERO;
        }
        self.logarithm.probability(x.ln())
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.logarithm.quantile(p).exp()
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let [logarithm, slope, curvature] = self.logarithm.standard_derivatives(u);
        chain([logarithm.exp(); 3], slope, curvature)
    }

    fn moments(&self) -> Moments {
        Moments {
            mean: f64::INFINITY,
            std: f64::INFINITY,
            skew: f64::NAN,
            excess: f64::NAN,
        }
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY, 0.0]
    }
}
