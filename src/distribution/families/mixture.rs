//! A variable that follows one of several distributions, each with some probability.

use super::arguments::{Form, own_key};
use super::law::slopes;
use super::{Distribution, Law, Moments};
use crate::distribution::atoms::{normalized, reaches};
use crate::distribution::catalogue::MAX_DEPTH;
use crate::error::{Result, refuse};
use crate::math::probability::Probability;
use crate::math::root;
use crate::math::special::log_sum;

pub(super) const KEYS: &[&str] = &["weights"];
pub(super) const FORMS: &[Form] = &[(own_key(0), 0)];

/// A quantile asks every component a dozen times.
const MOST_COMPONENTS: usize = 256;

#[derive(Debug, PartialEq)]
struct Mixture {
    /// Each with a weight above zero.
    components: Vec<(f64, Distribution)>,
    /// The components' kinks and bounds, rising. Between them the CDF is smooth.
    kinks: Vec<f64>,
}

impl Distribution {
    /// The variable that follows each component with the probability of its weight. A constant
    /// component is `discrete` with one value.
    ///
    /// ```
    /// use fractile::Distribution;
    ///
    /// let sound = Distribution::named("discrete", &[("values", 0.0)])?;
    /// let flaw = Distribution::mixture(&[sound, Distribution::exponential(1.0)?], &[0.9, 0.1])?;
    /// assert!((flaw.sf(2.0) - 0.1 * (-2.0_f64).exp()).abs() < 1e-15);
    /// # Ok::<(), fractile::Error>(())
    /// ```
    pub fn mixture(components: &[Self], weights: &[f64]) -> Result<Self> {
        build(components, weights).map_err(|error| error.within("mixture"))
    }
}

fn build(components: &[Distribution], weights: &[f64]) -> Result<Distribution> {
    let count = components.len();
    if !(1..=MOST_COMPONENTS).contains(&count) {
        refuse!("there must be from 1 to {MOST_COMPONENTS} components, not {count}");
    }
    if components
        .iter()
        .any(|part| part.law().depth() >= MAX_DEPTH)
    {
        refuse!("wrappers nest at most {MAX_DEPTH} deep");
    }
    let weights = normalized(KEYS[0], weights, count, "components")?.into_iter();
    let mut components: Vec<_> = weights.zip(components.iter().cloned()).collect();
    components.retain(|&(weight, _)| weight > 0.0);
    if let [(_, only)] = &components[..] {
        return Ok(only.clone());
    }
    let mut kinks = Vec::new();
    for (_, component) in &components {
        kinks.extend(component.kinks());
        let bounds = <[f64; 2]>::from(component.support());
        kinks.extend(bounds.into_iter().filter(|x| x.is_finite()));
    }
    kinks.sort_by(f64::total_cmp);
    kinks.dedup();
    Ok(Distribution::shared(Mixture { components, kinks }))
}

impl Mixture {
    fn parts(&self) -> impl Iterator<Item = &Distribution> {
        self.components.iter().map(|(_, component)| component)
    }

    /// Each component with the logarithm of its part of the density at `x`.
    fn log_densities(&self, x: f64) -> impl Iterator<Item = (f64, &Distribution)> {
        (self.components.iter()).map(move |(weight, part)| (weight.ln() + part.logpdf(x), part))
    }

    /// The quantile lies among the components' own, and no component alone can overfill its tail.
    fn bracket(&self, p: Probability) -> [f64; 2] {
        let sign = if p.is_upper() { -1.0 } else { 1.0 };
        let (mut outer, mut inner, mut filled) = (f64::MAX, f64::MIN, f64::MAX);
        for (weight, component) in &self.components {
            let own = sign * component.quantile(p);
            (outer, inner) = (outer.min(own), inner.max(own));
            let log = p.log_tail() - weight.ln();
            if log < 0.0 {
                let alone = Probability::from_log_below(log).mirrored_if(p.is_upper());
                filled = filled.min(sign * component.quantile(alone));
            }
        }
        let (a, b) = (sign * outer.max(f64::MIN), sign * inner.min(filled));
        [a.min(b), a.max(b)]
    }
}

impl Law for Mixture {
    fn support(&self) -> (f64, f64) {
        let widest = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        (self.parts().map(Distribution::support)).fold((f64::INFINITY, f64::NEG_INFINITY), widest)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        (self.log_densities(x)).fold(f64::NEG_INFINITY, |sum, (log, _)| log_sum(sum, log))
    }

    fn mass(&self, x: f64) -> f64 {
        (self.components.iter())
            .map(|(weight, component)| weight * component.pmf(x))
            .sum()
    }

    fn probability(&self, x: f64) -> Probability {
        let (mut below, mut above) = (0.0, 0.0);
        for (weight, component) in &self.components {
            let p = component.probability(x);
            below += weight * p.below();
            above += weight * p.above();
        }
        let upper = above < below;
        let log = || {
            let logs = self.components.iter().map(|(weight, component)| {
                weight.ln() + component.probability(x).mirrored_if(upper).log_below()
            });
            logs.fold(f64::NEG_INFINITY, log_sum)
        };
        Probability::from_below_or_log(if upper { above } else { below }, log).mirrored_if(upper)
    }

    fn quantile(&self, p: Probability) -> f64 {
        let place = (self.kinks).partition_point(|&x| !reaches(self.probability(x), p));
        // Rises with x, and is nearly straight in a tail.
        let excess = |x: f64| match p.is_upper() {
            true => p.log_tail() - self.probability(x).log_above(),
            false => self.probability(x).log_below() - p.log_tail(),
        };
        let next = self.kinks.get(place).copied().unwrap_or(f64::INFINITY);
        if next.is_finite() && excess(next.next_down()) <= 0.0 {
            return next;
        }
        let last = (place.checked_sub(1)).map_or(f64::NEG_INFINITY, |place| self.kinks[place]);
        let [low, high] = self.bracket(p).map(|x| x.clamp(last, next));
        // Without a change of sign, rounding has put the root just outside.
        root::brent(excess, low, high, 0.0)
            .unwrap_or_else(|| if excess(low) > 0.0 { low } else { high })
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        let x = self.value_at(u);
        let log_density = self.log_pdf(x);
        if !log_density.is_finite() || self.mass(x) > 0.0 {
            return [x, 0.0, 0.0];
        }
        let own_score = |(log, component): (f64, &Distribution)| {
            let v = component.to_standard(x);
            let [_, slope, curvature] = component.standard_derivatives(v);
            -(log - log_density).exp() * (curvature / slope + v) / slope
        };
        let scores = self.log_densities(x).map(own_score);
        let (slope, curvature) = slopes(u, log_density, scores.filter(|s| s.is_finite()).sum());
        [x, slope, curvature]
    }

    fn moments(&self) -> Moments {
        Moments::of_mixture(
            (self.components.iter()).map(|(weight, part)| (*weight, part.moments())),
        )
    }

    fn tail_indices(&self) -> [f64; 2] {
        let indices = self.parts().map(|part| part.law().tail_indices());
        indices.fold([f64::INFINITY; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }

    fn kinks(&self) -> Vec<f64> {
        self.kinks.clone()
    }

    fn is_discrete(&self) -> bool {
        self.parts().all(Distribution::is_discrete)
    }

    fn has_atoms(&self) -> bool {
        self.parts().any(Distribution::has_atoms)
    }

    fn components(&self) -> &[(f64, Distribution)] {
        &self.components
    }

    fn last_datum_before(&self, x: f64) -> Option<f64> {
        let (_, likeliest) = self.log_densities(x).max_by(|a, b| a.0.total_cmp(&b.0))?;
        likeliest.last_datum_before(x)
    }
}
