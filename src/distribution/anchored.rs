//! Families whose shape changes with the mean and deviation, because their bounds stay in place.

use super::Distribution;

const FAMILIES: [&str; 6] = ["lognormal", "weibull", "frechet", "gamma", "pareto", "beta"];

/// A place in that list.
#[derive(Clone, Copy)]
pub(super) struct Anchored(u8);

impl Anchored {
    pub(super) fn named(name: &str) -> Option<Self> {
        let place = FAMILIES.iter().position(|&family| family == name)?;
        Some(Self(place as u8))
    }
}

impl Distribution {
    /// If not, another mean or deviation only shifts and stretches the distribution.
    pub(crate) fn is_anchored(&self) -> bool {
        self.anchored.is_some()
    }

    /// The member of an anchored family with the same bounds and these moments, if there is one.
    pub(crate) fn with_moments(&self, mean: f64, std: f64) -> Option<Self> {
        let family = FAMILIES[usize::from(self.anchored?.0)];
        let (lower, upper) = self.support();
        let arguments = [
            ("mean", mean),
            ("std", std),
            ("lower", lower),
            ("upper", upper),
        ];
        Self::named(family, &arguments[..if family == "beta" { 4 } else { 3 }]).ok()
    }
}
