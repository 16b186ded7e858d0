//! One local search, and the checks that its end must pass to count as a design point.

use super::curvature::{self, Shape};
use super::{Found, MultiStart, probe};
use crate::error::{Error, Result};
use crate::index::Search;
use crate::index::searches::surface::{Failure, Outcome, Surface, Tangent};
use crate::index::searches::{corner, directional_cosines, hypersphere, successive_approach};
use crate::index::tuning::{MOST_SADDLES, SAME_POINT};
use crate::math::linear::{add_scaled, distance, dot, norm, scale};

impl<'a> MultiStart<'a> {
    /// The least distance that one search finds from `start` over all the parts.
    pub(super) fn descend_everywhere(
        &mut self,
        search: Search,
        start: &[f64],
    ) -> Result<Result<f64, Failure>> {
        let mut best = Err(Failure::Stalled);
        for part in 0..self.part_count() {
            best = nearer(best, self.descend(part, search, start, MOST_SADDLES)?);
        }
        Ok(best)
    }

    /// One local search on one part, carried on past saddles. Returns the distance it ends at;
    /// that is infinite if it ends at a point known before, or inside another part.
    pub(super) fn descend(
        &mut self,
        part: usize,
        search: Search,
        start: &[f64],
        saddles: usize,
    ) -> Result<Result<f64, Failure>> {
        let outcome = match self.select(part) {
            Some(margins) => self.search_edge(start, |surface, start| {
                corner::search(surface, margins, start)
            })?,
            None if self.found.is_empty() || !self.surface.evaluator.has_exact_derivatives() => {
                self.search_selected(search, start)?
            }
            // Most later searches only confirm a known point, which needs less precision.
            None => match self.search_roughly(search, start)? {
                Outcome::Stationary(end)
                    if self
                        .found
                        .iter()
                        .all(|known| distance(&known.tangent.u, &end.u) > 1e-3) =>
                {
                    self.search_selected(search, &end.u)?
                }
                outcome => outcome,
            },
        };
        self.accept(part, search, outcome, saddles)
    }

    fn search_roughly(&mut self, search: Search, start: &[f64]) -> Result<Outcome> {
        self.surface.is_rough = true;
        let outcome = self.search_selected(search, start);
        self.surface.is_rough = false;
        outcome
    }

    pub(super) fn search_selected(&mut self, search: Search, start: &[f64]) -> Result<Outcome> {
        match search {
            Search::Hypersphere => hypersphere::search(&mut self.surface, start),
            Search::DirectionalCosines => directional_cosines::search(&mut self.surface, start),
            _ => successive_approach::search(&mut self.surface, start),
        }
    }

    /// Checks where a search ended, and keeps the point if it passes. Returns as `descend`.
    pub(super) fn accept(
        &mut self,
        part: usize,
        search: Search,
        outcome: Outcome,
        saddles: usize,
    ) -> Result<Result<f64, Failure>> {
        let tangent = match outcome {
            Outcome::Stationary(tangent) => tangent,
            Outcome::Known => return Ok(Ok(f64::INFINITY)),
            Outcome::Failed(failure) => return Ok(Err(failure)),
        };
        let radius = norm(&tangent.u);
        let is_same = |known: &Found| {
            distance(&known.tangent.u, &tangent.u) <= SAME_POINT * radius.clamp(1e-4, 1.0)
        };
        let precision = 100.0 * self.surface.tolerance() * (1.0 + radius);
        if self
            .found
            .iter()
            .any(|known| is_same(known) && known.radius < radius + precision)
        {
            return Ok(Ok(radius));
        }
        let is_smooth = tangent.slope != 0.0;
        if is_smooth && !self.crosses(&tangent)? {
            return Ok(Err(Failure::NoCrossing));
        }
        let mut correction = None;
        if is_smooth && self.plan.checks_saddles {
            let shape = match curvature::classify(&mut self.surface, &tangent) {
                // The point stands unchecked, and the verdict says so.
                Err(Error::Convergence(_)) if self.is_cut_short() => Shape::Nearest(None),
                shape => shape?,
            };
            match shape {
                Shape::Nearest(factor) => correction = factor,
                Shape::Saddle(_) if saddles == 0 => return Ok(Err(Failure::Saddle)),
                Shape::Saddle(direction) => {
                    if let Some(result) =
                        self.pass_saddle(part, search, &tangent.u, direction, saddles)?
                    {
                        return Ok(result);
                    }
                }
            }
        }
        if !self.surface.evaluator.is_valid(&tangent.u)? {
            if self
                .invalid
                .as_ref()
                .is_none_or(|other| radius < norm(other))
            {
                self.invalid = Some(tangent.u);
            }
            return Ok(Err(Failure::Invalid));
        }
        if self.is_inside_another_part(&tangent)? {
            return Ok(Ok(f64::INFINITY));
        }
        self.found.retain(|known| !is_same(known));
        if self.pieces.is_none() {
            self.surface.attractors.push(tangent.u.clone());
        }
        // Of points equally near, the one found first stays first.
        let place = self
            .found
            .partition_point(|known| known.radius <= radius + 1e-9);
        self.found.insert(
            place,
            Found {
                tangent,
                radius,
                correction,
            },
        );
        Ok(Ok(radius))
    }

    /// An edge has no simple second-order test, so the search is repeated from beside its end:
    /// from a saddle it then runs off.
    pub(super) fn search_edge(
        &mut self,
        start: &[f64],
        search: impl Fn(&mut Surface<'a>, &[f64]) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let first = search(&mut self.surface, start)?;
        let Outcome::Stationary(end) = &first else {
            return Ok(first);
        };
        let mut beside = end.u.clone();
        add_scaled(&mut beside, 0.1, &probe::random_direction(start.len(), 0));
        Ok(match search(&mut self.surface, &beside)? {
            Outcome::Stationary(other) if norm(&other.u) < norm(&end.u) - 1e-6 => {
                Outcome::Stationary(other)
            }
            _ => first,
        })
    }

    /// Descends on both sides of a saddle. `None` if neither side is nearer after all.
    fn pass_saddle(
        &mut self,
        part: usize,
        search: Search,
        saddle: &[f64],
        mut direction: Vec<f64>,
        saddles: usize,
    ) -> Result<Option<Result<f64, Failure>>> {
        let mut best = None;
        // Only the first saddle is left both ways, or the descents would multiply.
        for _ in 0..if saddles == MOST_SADDLES { 2 } else { 1 } {
            self.select(part);
            if let Some(start) = curvature::leave_saddle(&mut self.surface, saddle, &direction)? {
                let result = self.descend(part, search, &start, saddles - 1)?;
                best = Some(nearer(best.unwrap_or(result), result));
            }
            scale(&mut direction, -1.0);
        }
        Ok(best)
    }

    /// Whether the margin really changes sign there, away from the origin. It does not where it
    /// only touches zero, fades to zero by rounding, or on the far side of an island.
    fn crosses(&mut self, at: &Tangent) -> Result<bool> {
        let length = self.surface.resolution() * (1.0 + 0.01 * norm(&at.u));
        if dot(&at.u, &at.normal) > length {
            return Ok(false);
        }
        let mut point = at.u.clone();
        add_scaled(&mut point, length, &at.normal);
        let before = self.surface.value(&point)?;
        add_scaled(&mut point, -2.0 * length, &at.normal);
        let after = self.surface.value(&point)?;
        Ok(before > 0.1 * length * at.slope && (after.is_nan() || self.surface.is_beyond(after)))
    }

    fn is_inside_another_part(&mut self, at: &Tangent) -> Result<bool> {
        if self.part_count() == 1 {
            return Ok(false);
        }
        self.select_whole();
        let mut before = at.u.clone();
        add_scaled(&mut before, self.surface.resolution(), &at.normal);
        Ok(self.surface.value(&before)? < 0.0 && norm(&at.u) > self.surface.resolution())
    }
}

fn nearer(a: Result<f64, Failure>, b: Result<f64, Failure>) -> Result<f64, Failure> {
    match (a, b) {
        (Ok(a), Ok(b)) => Ok(a.min(b)),
        (Ok(_), Err(_)) => a,
        (Err(_), _) => b,
    }
}
