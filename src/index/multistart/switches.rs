//! The search behind each branch of a formula, to which no gradient of the whole leads.

use super::{Found, MultiStart};
use crate::error::Result;
use crate::index::searches::corner;
use crate::index::searches::surface::{Outcome, Tangent};
use crate::index::tuning::{MINOR, SAME_POINT};
use crate::math::linear::{distance, dot, norm};
use crate::math::normal;
use crate::model::Margin;

/// A point this many resolutions inside a case is clear of its edges, and as near for any purpose.
const INSIDE: f64 = 3.0;

impl<'a> MultiStart<'a> {
    /// Finds the nearest point beyond the surface in each case of the formula's switches.
    pub(super) fn search_cases(&mut self) -> Result<()> {
        let problem = self.surface.evaluator.problem;
        let cases = problem.cases(self.surface.origin_fails);
        let mut ends = Vec::new();
        for margins in cases.iter().take(problem.policy().most_cases) {
            // A branch may well be undefined outside its own case.
            let undefined = std::mem::take(&mut self.surface.undefined);
            let attractors = std::mem::take(&mut self.surface.attractors);
            (self.surface.sign, self.surface.is_sufficient) = (1.0, false);
            let end = self.nearest_in(margins);
            (self.surface.undefined, self.surface.attractors) = (undefined, attractors);
            ends.extend(end?);
        }
        ends.sort_by(|a, b| norm(&a.0.u).total_cmp(&norm(&b.0.u)));
        ends.into_iter()
            .try_for_each(|(edge, inside)| self.take_up(edge, &inside))?;
        self.select_whole();
        Ok(())
    }

    /// The nearest point at which all the margins fail, and one just inside that region.
    fn nearest_in(&mut self, margins: &'a [Margin]) -> Result<Option<(Tangent, Vec<f64>)>> {
        let (mut start, mut last) = (vec![0.0; self.surface.evaluator.dimension()], None);
        // The conditions come first, and meeting them in turn leads to where the branch has a value.
        for count in std::iter::once(margins.len()).chain(1..=margins.len()) {
            let some = &margins[..count];
            last = match self.search_edge(&start, |surface, start| {
                corner::search(surface, some, start)
            })? {
                Outcome::Stationary(edge) => {
                    self.inside(some, &edge.u)?.map(|inside| (edge, inside))
                }
                _ => None,
            };
            match &last {
                Some(_) if count == margins.len() => break,
                Some((_, inside)) => start.clone_from(inside),
                // A margin such as 4 − x² is flat at the origin.
                None => start.iter_mut().for_each(|u| *u += 0.1),
            }
        }
        Ok(last)
    }

    fn inside(&mut self, margins: &'a [Margin], edge: &[f64]) -> Result<Option<Vec<f64>>> {
        let mut planes = Vec::new();
        for margin in margins {
            self.surface.evaluator.select(margin);
            let mut plane = Tangent::at(edge);
            if self.surface.linearize(&mut plane)? {
                plane.gap += INSIDE * self.surface.resolution();
                planes.push(plane);
            }
        }
        Ok(corner::nearest_beyond(&planes, edge.len()).map(|(point, _)| point))
    }

    /// Keeps the end of a case as a design point, unless it is known or a smooth one lies there.
    fn take_up(&mut self, edge: Tangent, inside: &[f64]) -> Result<()> {
        let radius = norm(&edge.u);
        let is_known = |search: &Self| {
            let explains = |known: &Found| {
                distance(&known.tangent.u, &edge.u) <= SAME_POINT
                    && known.radius <= radius + search.surface.resolution()
                    || (known.radius <= radius
                        && dot(inside, &known.tangent.normal) <= -known.radius)
            };
            search.found.iter().any(explains)
        };
        let is_minor = (self.radius())
            .is_some_and(|nearest| normal::log_sf(radius) - normal::log_sf(nearest) < MINOR.ln());
        if is_minor || is_known(self) {
            return Ok(());
        }
        self.select_whole();
        let h = self.surface.value(inside)?;
        if !self.surface.is_beyond(h) || !self.surface.evaluator.is_valid(inside)? {
            return Ok(());
        }
        self.follow(inside)?;
        if !is_known(self) {
            let place = self.found.partition_point(|known| known.radius <= radius);
            self.found.insert(
                place,
                Found {
                    tangent: edge,
                    radius,
                    correction: None,
                },
            );
        }
        Ok(())
    }
}
