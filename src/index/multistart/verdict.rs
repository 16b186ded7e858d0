//! What a finished search amounts to: an answer with its doubts, or the reason there is none.

use super::{Found, MultiStart, probe};
use crate::error::{Error, Result};
use crate::index::beyond_data;
use crate::index::tuning::{CURVATURE_MATTERS, NEGLIGIBLE_BEYOND, OTHER_POINTS_MATTER};
use crate::math::linear::{add_scaled, norm};
use crate::math::normal;
use crate::model::{Evaluator, Undefined};
use crate::text::Short;

/// A design point with less than this share of the nearest one's probability is not spoken of.
const UNCOUNTED: f64 = 1e-4;

const CUT_SHORT: &str = "The budget ran out before the design point had passed all its checks. A nearer \
                         one, or a bend of the limit state, may have been missed.";

impl MultiStart<'_> {
    /// Fails unless the nearest point found stands up to all the evidence. Returns the warnings.
    pub(crate) fn verdict(&mut self) -> Result<Vec<String>> {
        let mut warnings = self.verdict_on_all()?;
        warnings.extend(self.other_points(self.found[0].radius));
        Ok(warnings)
    }

    /// As [`Self::verdict`], for a method that counts every design point.
    pub(crate) fn verdict_on_all(&mut self) -> Result<Vec<String>> {
        let (Some(radius), None) = (self.radius(), self.nearer_point()) else {
            return Err(self.failure());
        };
        // Until one search has been through all the pieces, the nearest may be among the rest.
        if self.is_cut_short() && self.first_results.is_empty() {
            return Err(Error::budget_spent());
        }
        let mut warnings: Vec<String> = self.plan.skipped.take().into_iter().collect();
        if self.is_cut_short() {
            warnings.push(CUT_SHORT.into());
        }
        warnings.extend(self.undefined_points(radius)?);
        warnings.extend(self.disagreement(radius));
        if let Some(u) = self.invalid.as_deref().filter(|u| norm(u) < radius) {
            warnings.push(format!(
                "A nearer point of the limit state ({}) lies outside the valid domain. The nearest \
                 valid failure may lie on that domain's edge, so check pf by sampling.",
                self.describe(u)
            ));
        }
        warnings.extend(self.surface.evaluator.noise.note());
        let Evaluator { problem, space, .. } = self.surface.evaluator;
        if (problem.active().iter()).any(|&i| space.distribution(i).has_data()) {
            warnings.extend(beyond_data(
                problem,
                space,
                &space.point(&self.found[0].tangent.u),
            ));
        }
        Ok(warnings)
    }

    /// A warning if the surface is so far from plane that the first-order probability misleads.
    pub(crate) fn curvature_warning(&mut self) -> Result<Option<String>> {
        let local = self.local_curvature_warning();
        if local.is_some() || self.is_cut_short() {
            return Ok(local);
        }
        if self.plan.scattered_probes == 0 {
            return self.far_side();
        }
        self.select_whole();
        match probe::leaves_plane(&mut self.surface, &self.found[0].tangent) {
            Err(Error::Convergence(_)) if self.is_cut_short() => Ok(Some(CUT_SHORT.into())),
            leaves => Ok(leaves?.then(|| {
                "Around the design point the limit state bends away from its tangent plane, so the \
                 first-order pf may be far off. Check it by sampling."
                    .into()
            })),
        }
    }

    /// A warning if the region ends again so soon that a quarter of its probability is missing.
    /// It takes one evaluation, and is for margins that are too costly to sample.
    pub(crate) fn far_side(&mut self) -> Result<Option<String>> {
        let evaluator = &self.surface.evaluator;
        if self.plan.scattered_probes > 0 || evaluator.evaluations >= evaluator.limit {
            return Ok(None);
        }
        let Found {
            tangent, radius, ..
        } = &self.found[0];
        let mut behind = tangent.u.clone();
        add_scaled(
            &mut behind,
            radius - normal::isf(0.25 * normal::sf(radius.min(30.0))).max(radius + 0.01),
            &tangent.normal,
        );
        self.select_whole();
        Ok((self.surface.value(&behind)? > 0.0).then(|| {
            "The region ends again just behind the design point, so it is no half-space and pf may be far off. Check it by sampling.".into()
        }))
    }

    fn local_curvature_warning(&self) -> Option<String> {
        let nearest = &self.found[0];
        if self.is_rounded_kink(nearest) {
            return Some(
                "The limit state has a corner or very strong curvature at the design point, so the \
                 first-order pf may be far off. Check it by sampling."
                    .into(),
            );
        }
        if nearest.tangent.slope == 0.0 {
            return Some(
                "The design point lies on a step, or where several margins must fail together. The \
                 first-order pf ignores any corner there, and so may be far off."
                    .into(),
            );
        }
        let factor = nearest.correction?;
        let side = if self.surface.origin_fails {
            "1 - pf"
        } else {
            "pf"
        };
        (factor.max(1.0 / factor) > CURVATURE_MATTERS).then(|| {
            format!(
                "The limit state is strongly curved: to second order {side} is {} times the \
                 first-order value. Check it by sampling.",
                Short(factor, 2)
            )
        })
    }

    /// Differences round a kink off into a bend as tight as their step.
    pub(crate) fn is_rounded_kink(&self, found: &Found) -> bool {
        !self.surface.evaluator.problem.margin().is_formula()
            && found.correction.is_some_and(|factor| factor < 0.05)
    }

    /// Whether the margin was defined, and had one sign, wherever that could matter.
    pub(crate) fn has_one_sign(&self) -> bool {
        let is_harmless = matches!(
            (
                self.surface.evaluator.problem.undefined(),
                self.surface.origin_fails
            ),
            (Undefined::Discard, _) | (Undefined::Safe, false) | (Undefined::Fail, true)
        );
        self.found.is_empty()
            && !self.is_cut_short()
            && self.nearer_point().is_none()
            && self.invalid.is_none()
            && (is_harmless || self.surface.undefined.within(NEGLIGIBLE_BEYOND).is_none())
    }

    pub(crate) fn describe(&self, u: &[f64]) -> String {
        let evaluator = &self.surface.evaluator;
        evaluator.problem.describe(&evaluator.space.point(u))
    }

    fn failure(&self) -> Error {
        if self.is_cut_short() {
            return Error::budget_spent();
        }
        let attempts: Vec<String> = (self.first_results.iter())
            .filter_map(|(search, result)| Some(format!("{search} {}", result.err()?.describe())))
            .collect();
        let mut tried = "Tried several starts, and probes of the margin's sign".to_owned();
        if !attempts.is_empty() {
            tried = format!("{tried}; from the first start, {}", attempts.join(", and "));
        }
        let region = if self.surface.origin_fails {
            "safe"
        } else {
            "failure"
        };
        Error::Convergence(match (self.nearer_point(), &self.invalid) {
            (_, Some(u)) => format!(
                "the nearest point of the limit state ({}) lies outside the valid domain, so it is \
                 no design point. Use a sampling method",
                self.describe(u)
            ),
            (Some(u), None) => format!(
                "no search converged to the nearest design point, though the {region} region \
                 reaches to a distance of {} or less (at {}). The margin may have steps or kinks \
                 there; a sampling method needs no derivatives. {tried}",
                Short(norm(u), 4),
                self.describe(u)
            ),
            (None, None) => format!(
                "no {region} region was found: the margin had the same sign at every point tried. \
                 Check the limit state and the variables' bounds, or start form near a known failure. {tried}"
            ),
        })
    }

    fn undefined_points(&self, radius: f64) -> Result<Option<String>> {
        let Some(u) = self.surface.undefined.within(radius + 1.01) else {
            return Ok(None);
        };
        let evaluator = &self.surface.evaluator;
        let is_nearer = norm(u) < radius - self.surface.resolution();
        match (evaluator.problem.undefined(), self.surface.origin_fails) {
            (Undefined::Safe, false) | (Undefined::Fail, true) => Ok(None),
            (Undefined::Check, _) if is_nearer => {
                let extent = "nearer to the origin than the design point";
                Err(evaluator
                    .problem
                    .undefined_error(extent, &evaluator.space.point(u)))
            }
            (Undefined::Safe | Undefined::Fail, _) if is_nearer => {
                Err(Error::Convergence(format!(
                    "the undefined points (such as {}) lie nearer than the design point, and their \
                 edge has no gradient. Use a sampling method",
                    self.describe(u)
                )))
            }
            _ => Ok(Some(format!(
                "The limit state is undefined (NaN) at {}, at a distance of {}. The index takes \
                 no account of such points.",
                self.describe(u),
                Short(norm(u), 3)
            ))),
        }
    }

    fn disagreement(&self, radius: f64) -> Option<String> {
        let limit = radius + 10.0 * self.surface.resolution();
        // A search that gave up casts no doubt on an answer that a sample has confirmed.
        let is_confirmed =
            self.check.is_some() && self.sampled_doubt(self.index_sign() * radius).is_none();
        let remarks: Vec<String> = (self.first_results.iter())
            .filter_map(|(search, result)| match *result {
                Ok(own) if own <= limit => None,
                Ok(own) => Some(format!("{search} ended at a distance of {}", Short(own, 5))),
                Err(_) if is_confirmed => None,
                Err(failure) => Some(format!("{search} {}", failure.describe())),
            })
            .collect();
        (!remarks.is_empty()).then(|| {
            format!(
                "Not every search agreed: from the first start, {}. The nearest point found, at {}, \
                 is reported.",
                remarks.join(", and "),
                Short(radius, 5)
            )
        })
    }

    fn other_points(&self, radius: f64) -> Option<String> {
        let relative = |other: f64| (normal::log_sf(other) - normal::log_sf(radius)).exp();
        let added: f64 = self.found[1..]
            .iter()
            .map(|found| relative(found.radius))
            .sum();
        (added > OTHER_POINTS_MATTER).then(|| {
            format!(
                "{} design points were found, and pf counts only the nearest. The others may add \
                 up to {}% to its probability; check pf by sampling.",
                self.found
                    .iter()
                    .filter(|found| relative(found.radius) >= UNCOUNTED)
                    .count(),
                Short(100.0 * added, 2)
            )
        })
    }
}
