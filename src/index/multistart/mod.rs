//! The multi-start search for all design points, with a check of each result.

mod certificate;
pub(super) mod curvature;
mod cutting_planes;
mod descent;
pub(super) mod plan;
mod probe;
pub(super) mod sides;
mod starts;
mod switches;
mod verdict;

use super::searches::surface::{Failure, Surface, Tangent};
use super::tuning::{MOST_SADDLES, MOST_STRAYS, RUGGED_STARTS};
use super::{SampleCheck, Search};
use crate::error::{Error, Result};
use crate::math::linear::{dot, norm, scaled};
use crate::model::{Evaluator, Margin, is_invalid};
use crate::random::Sample;
use plan::Plan;

/// A local minimum of the distance that has passed every check.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub(crate) tangent: Tangent,
    pub(crate) radius: f64,
    /// Breitung's factor, where it is known.
    correction: Option<f64>,
}

/// The state of one search for design points.
pub(crate) struct MultiStart<'a> {
    pub(crate) surface: Surface<'a>,
    /// Nearest first.
    pub(crate) found: Vec<Found>,
    plan: Plan,
    /// What each search made of the first start: its nearest point's distance.
    pub(super) first_results: Vec<(Search, Result<f64, Failure>)>,
    /// The nearest stationary point that lay outside the valid domain.
    invalid: Option<Vec<f64>>,
    /// Whether the one point found is known to be the nearest.
    pub(super) is_certified: bool,
    /// What a sample says of the answer, if one was drawn.
    pub(super) check: Option<SampleCheck>,
    /// The checks get one of so many shares of the budget that the first search leaves.
    shares: u64,
    /// The limit state in smooth pieces, or `None` if it is taken whole.
    pieces: Option<&'a [Vec<Margin>]>,
}

impl<'a> MultiStart<'a> {
    pub(crate) fn new(mut evaluator: Evaluator<'a>, plan: Plan) -> Result<Self> {
        evaluator.exact = true;
        let problem = evaluator.problem;
        let origin = vec![0.0; evaluator.dimension()];
        let mut g = evaluator.value(&origin)?;
        if g.is_nan() {
            // A removable singularity, such as sin(x)/x, has a sign next to it.
            g = evaluator.value(&scaled(&probe::random_direction(origin.len(), 0), 1e-6))?;
        }
        if g.is_nan() {
            let fault = if is_invalid(g) {
                "lies outside the valid domain"
            } else {
                "has an undefined (NaN) margin"
            };
            return Err(Error::Convergence(format!(
                "the index has no sign, since the central point ({}) {fault}",
                problem.describe(&evaluator.space.point(&origin))
            )));
        }
        Ok(Self {
            surface: Surface::new(evaluator, g < 0.0),
            found: Vec::new(),
            pieces: plan.splits.then(|| problem.pieces(g < 0.0)).flatten(),
            plan,
            first_results: Vec::new(),
            invalid: None,
            is_certified: false,
            check: None,
            shares: 1,
        })
    }

    /// As [`Self::run`], but the end of the budget is left to the verdict. The checks get one of so
    /// many `shares` of what the first search leaves.
    pub(crate) fn run_within_budget(&mut self, start: Option<&[f64]>, shares: u64) -> Result<()> {
        let limit = self.surface.evaluator.limit;
        self.shares = shares;
        let outcome = self.run(start);
        self.surface.evaluator.limit = limit;
        match outcome {
            Err(Error::Convergence(_)) if self.is_cut_short() => Ok(()),
            outcome => outcome,
        }
    }

    /// Whether the budget has refused an evaluation.
    pub(crate) fn is_cut_short(&self) -> bool {
        self.surface.evaluator.is_spent
    }

    /// Runs the plan, with `start` or else the origin as the first start.
    pub(crate) fn run(&mut self, start: Option<&[f64]>) -> Result<()> {
        let origin = vec![0.0; self.surface.evaluator.dimension()];
        self.cross_check(start.unwrap_or(&origin))?;
        let problem = self.surface.evaluator.problem;
        if self.found.is_empty() && !problem.margin().is_formula() {
            // A solver may be noisy only near failure, where it has to iterate.
            let near = self.nearer_point().unwrap_or(&origin).to_vec();
            self.select_whole();
            if self.surface.evaluator.measure_noise(&near)? {
                self.cross_check(start.unwrap_or(&origin))?;
            }
        }
        self.search_cases()?;
        self.surface.attractors = self
            .found
            .iter()
            .map(|found| found.tangent.u.clone())
            .collect();
        if start.is_some() && self.plan.more_starts > 0 {
            self.descend_everywhere(self.plan.searches[0], &origin)?
                .ok();
        }
        // Where the margin bends this little, other starts would all lead back to the same point.
        let only = (self.found.len() == 1).then(|| self.found[0].tangent.clone());
        self.is_certified = only.is_some_and(|only| self.is_convex_around(&only, 1.0));
        let starts = self
            .plan
            .more_starts
            .max(if self.found.is_empty() { 2 } else { 0 });
        self.try_other_starts(0..if self.is_certified { 0 } else { starts })?;
        self.probe(self.plan.scattered_probes)?;
        self.probe_mirror_images()?;
        if !self.is_certified {
            self.try_absent_loads()?;
        }
        if self.found.len() > self.part_count() && self.plan.more_starts > 0 {
            self.try_other_starts(starts..starts + RUGGED_STARTS)?;
        }
        if self.found.is_empty() && self.nearer_point().is_none() {
            self.follow_kink(start.unwrap_or(&origin))?;
        }
        if self.found.is_empty() && self.nearer_point().is_none() {
            // Look harder before the margin is taken to have one sign everywhere.
            self.probe(problem.policy().last_probes)?;
        }
        for _ in 0..4 {
            let Some(nearer) = self.nearer_point().map(<[f64]>::to_vec) else {
                break;
            };
            if !self.follow(&nearer)? && !self.follow_kink(&nearer)? {
                break;
            }
        }
        Ok(())
    }

    /// One search from each of the starts, or from the origin if there is none.
    pub(crate) fn run_briefly(&mut self, starts: &[Vec<f64>]) -> Result<()> {
        let origin = vec![0.0; self.surface.evaluator.dimension()];
        self.cross_check(starts.first().unwrap_or(&origin))?;
        for start in starts.iter().skip(1) {
            self.descend_everywhere(self.plan.searches[0], start)?.ok();
        }
        Ok(())
    }

    /// Samples around the design points, and searches from any weighty point that they don't explain.
    pub(crate) fn check_by_sampling(&mut self) -> Result<()> {
        for round in 0..=MOST_STRAYS {
            let Some(radius) = self.radius().filter(|_| !self.is_cut_short()) else {
                break;
            };
            self.select_whole();
            let matters = |found: &&Found| found.radius < radius + 2.0;
            let centres: Vec<&[f64]> = (self.found.iter().filter(matters))
                .map(|found| &found.tangent.u[..])
                .collect();
            let surface = &mut self.surface;
            self.check = SampleCheck::draw(
                &mut surface.evaluator,
                &centres,
                radius,
                surface.origin_fails,
            )?;
            let stray = self.check.as_mut().and_then(|check| check.stray.take());
            match stray
                .filter(|_| round < MOST_STRAYS)
                .map(|stray| self.follow(&stray))
            {
                Some(Ok(true)) => {}
                Some(Err(error)) if !self.is_cut_short() => return Err(error),
                _ => break,
            }
        }
        Ok(())
    }

    /// A warning if that sample does not bear out an index.
    pub(crate) fn sampled_doubt(&self, beta: f64) -> Option<String> {
        if let Some(check) = &self.check {
            return check.doubt(beta);
        }
        let Evaluator { problem, space, .. } = self.surface.evaluator;
        let mixed = (problem.active().iter()).find(|&&i| space.distribution(i).has_mixture())?;
        Some(format!(
            "The components of '{}' can't be taken in turn here, and the search may have missed \
             one that fails sooner. Check pf with analyze.",
            problem.variable_names()[*mixed]
        ))
    }

    /// Whether the index is negative, so that the points found face the safe region.
    pub(crate) fn origin_fails(&self) -> bool {
        self.surface.origin_fails
    }

    /// The distance of the nearest design point.
    fn radius(&self) -> Option<f64> {
        self.found.first().map(|found| found.radius)
    }

    /// A point beyond the surface that is nearer than every design point, which disproves them.
    pub(crate) fn nearer_point(&self) -> Option<&[f64]> {
        let slack = |radius: f64| self.surface.resolution() * (1.0 + 0.1 * radius);
        self.surface.beyond.within(
            self.radius()
                .map_or(f64::INFINITY, |radius| radius - slack(radius)),
        )
    }

    fn part_count(&self) -> usize {
        self.pieces.map_or(1, <[_]>::len)
    }

    /// Selects a part, and returns its margins if it is the intersection of several.
    fn select(&mut self, part: usize) -> Option<&'a [Margin]> {
        let Some(pieces) = self.pieces else {
            self.select_whole();
            return None;
        };
        let margins = pieces[part].as_slice();
        self.surface.evaluator.select(&margins[0]);
        (self.surface.sign, self.surface.is_sufficient) = (1.0, margins.len() == 1);
        (margins.len() > 1).then_some(margins)
    }

    fn select_whole(&mut self) {
        let surface = &mut self.surface;
        surface.evaluator.select(surface.evaluator.problem.margin());
        (surface.sign, surface.is_sufficient) =
            (if surface.origin_fails { -1.0 } else { 1.0 }, true);
    }

    /// Runs every search to its end from one start.
    fn cross_check(&mut self, start: &[f64]) -> Result<()> {
        self.first_results.clear();
        for &search in self.plan.searches {
            self.surface.attractors.clear();
            let result = self.descend_everywhere(search, start)?;
            self.first_results.push((search, result));
            if self.shares > 1 && !self.found.is_empty() {
                let (evaluator, shares) = (
                    &mut self.surface.evaluator,
                    std::mem::replace(&mut self.shares, 1),
                );
                evaluator.limit =
                    evaluator.evaluations + (evaluator.limit - evaluator.evaluations) / shares;
            }
        }
        Ok(())
    }

    /// Probes spheres just outside and inside the nearest point, and follows up what they meet.
    /// Where that point is certified as the nearest, there is nothing to meet inside.
    fn probe(&mut self, scattered: usize) -> Result<()> {
        let (dimension, policy) = (self.surface.evaluator.dimension(), self.surface.policy());
        let probes = probe::directions(dimension, self.plan.probes_axes, scattered);
        for &radius in policy.probe_radii {
            if self
                .radius()
                .is_some_and(|known| known < 8.0 || known < radius)
            {
                break;
            }
            self.probe_at(&probes, radius)?;
        }
        let spheres = match self.is_certified && policy.cross_checks {
            true => &[(1.0, 1.5)],
            false => policy.probe_spheres,
        };
        for &(factor, extra) in spheres {
            if let Some(radius) = self.radius() {
                self.probe_at(&probes, factor * radius + extra)?;
            }
        }
        Ok(())
    }

    fn probe_at(&mut self, probes: &Sample, radius: f64) -> Result<()> {
        self.select_whole();
        let mut followed: Vec<Vec<f64>> = Vec::new();
        let most = self.surface.policy().most_followed_hits;
        for hit in probe::hits(probes, &mut self.surface, radius)? {
            // A surface that bends a little towards the origin lets hits fall just short of its plane.
            let depth = if self.is_certified { 0.6 } else { 1.0 };
            let behind = |known: &Found| dot(&hit, &known.tangent.normal) <= -depth * known.radius;
            let beside = |other: &Vec<f64>| dot(&hit, other) > 0.95 * radius * radius;
            if followed.len() < most
                && !self.found.iter().any(behind)
                && !followed.iter().any(beside)
            {
                self.follow(&hit)?;
                followed.push(hit);
            }
        }
        Ok(())
    }

    /// Searches from a point beyond the surface. Returns whether that found a new design point.
    pub(crate) fn follow(&mut self, hit: &[f64]) -> Result<bool> {
        let known = (self.found.len(), self.radius());
        self.trace(hit)?;
        Ok((self.found.len(), self.radius()) != known)
    }

    /// Searches from where the way to `hit` meets the surface. Returns that place if the search
    /// ended at a design point, known or new.
    pub(crate) fn trace(&mut self, hit: &[f64]) -> Result<Option<Vec<f64>>> {
        self.select_whole();
        let halvings = self.surface.policy().hit_halvings;
        let start = probe::draw_in(&mut self.surface, hit, halvings)?;
        let part = self.part_holding(&start)?;
        // The point may be evidence against the very design point that would capture it.
        let is_nearer = self.radius().is_some_and(|radius| norm(&start) < radius);
        let attractors = if is_nearer {
            std::mem::take(&mut self.surface.attractors)
        } else {
            Vec::new()
        };
        let mut has_ended = false;
        for &search in self.plan.searches {
            has_ended = has_ended || self.descend(part, search, &start, MOST_SADDLES)?.is_ok();
        }
        self.surface.attractors.extend(attractors);
        Ok(has_ended.then_some(start))
    }

    /// The first part that `u` lies beyond, or else part 0.
    fn part_holding(&mut self, u: &[f64]) -> Result<usize> {
        'parts: for (number, margins) in self.pieces.unwrap_or_default().iter().enumerate() {
            for margin in margins {
                self.surface.evaluator.select(margin);
                if self.surface.evaluator.value(u)? > 0.0 {
                    continue 'parts;
                }
            }
            return Ok(number);
        }
        Ok(0)
    }
}
