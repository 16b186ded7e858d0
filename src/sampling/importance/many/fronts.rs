//! The search for a tangent plane to each failure region, where there may be thousands.

use super::super::budgeted::BudgetedEvaluator;
use super::groups::Groups;
use super::planes::{Plane, deepen, project};
use super::tuning::{
    IN_FRONT, MOST_PARTS, MOST_PLANES_PER_AXIS, MOST_VALUES, MOST_WORK, NEGLIGIBLE, PATIENCE,
    SAME_PLANE,
};
use crate::error::Result;
use crate::math::linear::{add_scaled, dot, norm, scaled};
use crate::math::normal;
use crate::model::{Evaluator, Margin};
use crate::random::Sample;

/// A start's design point needs few turns, since the profile makes up for a rough one.
const MOST_TURNS: usize = 8;
/// A turn by less than this cosine, or a gain of less than this distance, is the last.
const SETTLED: (f64, f64) = (0.998, 0.02);
/// The share of the start that is kept across the ray. On the ray itself many modes may tie.
const TIE_BREAK: f64 = 0.03;
/// Images are no longer tried after they have added nothing so often in a row.
const IDLE_IMAGES: usize = 3;

pub(super) struct Fronts {
    pub(super) planes: Vec<Plane>,
    pub(super) groups: Groups,
    /// Whether some failure led to no plane at all, as at a step or on an island.
    pub(super) has_strays: bool,
    /// Whether one of those had no gradient.
    pub(super) has_steps: bool,
    /// Whether the search gave up while it still found planes.
    pub(super) is_cut_short: bool,
    origin_fails: bool,
    /// How far rays are followed.
    range: f64,
    /// How many planes came from the pieces of a formula.
    given: usize,
    idle_images: usize,
    last_evaluation: u64,
}

impl Fronts {
    pub(super) fn new(budgeted: &mut BudgetedEvaluator, pf: f64) -> Result<Self> {
        let dimension = budgeted.evaluator.dimension();
        let origin = Sample::of_points(&[vec![0.0; dimension]]);
        Ok(Self {
            planes: Vec::new(),
            groups: Groups::new(budgeted.evaluator.problem),
            has_strays: false,
            has_steps: false,
            is_cut_short: false,
            origin_fails: !budgeted.failures(&origin)?.is_empty(),
            // Curvature in many directions can put the design point far beyond the failures.
            range: 2.0 * normal::isf(pf).max(0.0) + 8.0,
            given: 0,
            idle_images: 0,
            last_evaluation: budgeted.evaluator.evaluations + MOST_WORK / dimension as u64,
        })
    }

    pub(super) fn nearest(&self) -> f64 {
        (self.planes.iter().map(|plane| plane.beta)).fold(f64::INFINITY, f64::min)
    }

    /// A surface that curls round the origin has tangent planes without end.
    fn is_full(&self) -> bool {
        let parts: usize = self.planes.iter().map(|plane| plane.normal.len()).sum();
        parts > MOST_PARTS
            || self.planes.len() > self.given + MOST_PLANES_PER_AXIS * self.groups.places.len()
    }

    /// The distance at which a plane has this share of the nearest one's probability.
    fn horizon(&self, share: f64) -> f64 {
        normal::isf(share * normal::sf(self.nearest().min(self.range))).min(self.range)
    }

    /// Keeps those of the candidates that no nearer plane resembles, in place of the farther ones
    /// that they resemble. Returns the ones kept.
    pub(super) fn admit(
        &mut self,
        mut candidates: Vec<Plane>,
        evaluator: &Evaluator,
    ) -> Result<Vec<Plane>> {
        candidates.sort_by(|a, b| a.beta.total_cmp(&b.beta));
        let mut admitted = Vec::new();
        for batch in candidates.chunks(64) {
            evaluator.monitor.check()?;
            let dimension = evaluator.dimension();
            let normals: Vec<_> = batch.iter().map(|plane| plane.dense(dimension)).collect();
            let known = self.planes.len();
            self.planes.extend_from_slice(batch);
            let mut alike = vec![Vec::new(); batch.len()];
            project(
                &self.planes,
                &Sample::of_points(&normals),
                |number, start, cosines| {
                    for (i, _) in (start..).zip(cosines).filter(|&(_, &c)| c > SAME_PLANE) {
                        alike[i].push(number);
                    }
                },
            );
            let mut is_kept: Vec<bool> = (0..self.planes.len()).map(|i| i < known).collect();
            for (i, (plane, alike)) in batch.iter().zip(alike).enumerate() {
                // A gain within the rays' resolution is none.
                let serves = |&j: &usize| is_kept[j] && self.planes[j].beta < plane.beta + 0.05;
                if !alike.iter().any(serves) {
                    alike.into_iter().for_each(|j| is_kept[j] = false);
                    is_kept[known + i] = true;
                    admitted.push(plane.clone());
                }
            }
            let mut is_kept = is_kept.into_iter();
            self.planes.retain(|_| is_kept.next() == Some(true));
        }
        Ok(admitted)
    }

    /// Adds the design point of each piece of a series system, however the pieces are scaled.
    pub(super) fn add_pieces(
        &mut self,
        budgeted: &mut BudgetedEvaluator,
        pieces: &[Margin],
    ) -> Result<()> {
        let whole = &mut budgeted.evaluator;
        let mut evaluator = Evaluator::new(whole.problem, whole.space, whole.monitor);
        let mut found = Vec::new();
        for piece in pieces {
            evaluator.select(piece);
            evaluator.limit = whole.limit - whole.evaluations;
            let plane = linearize(&mut evaluator, self.range);
            whole.evaluations += std::mem::take(&mut evaluator.evaluations);
            whole.is_spent |= evaluator.is_spent;
            found.extend(plane?);
        }
        self.admit(found, whole)?;
        let horizon = self.horizon(NEGLIGIBLE);
        self.planes.retain(|plane| plane.beta < horizon);
        self.given = self.planes.len();
        Ok(())
    }

    /// Searches from the failures that lie farthest in front of all planes, while that brings any.
    /// They were drawn with this `deviation`.
    pub(super) fn explain(
        &mut self,
        budgeted: &mut BudgetedEvaluator,
        failures: &Sample,
        deviation: f64,
    ) -> Result<()> {
        let mut depths = vec![f64::MIN; failures.count];
        deepen(&self.planes, failures, &mut depths);
        let mut idle = 0;
        while idle < PATIENCE {
            let open = (0..failures.count).filter(|&i| depths[i] < -IN_FRONT * deviation);
            let Some(worst) = open.min_by(|&i, &j| depths[i].total_cmp(&depths[j])) else {
                break;
            };
            if budgeted.evaluator.evaluations > self.last_evaluation || self.is_full() {
                self.is_cut_short = true;
                break;
            }
            let new = self.search_from(budgeted, &failures.point(worst))?;
            let before = depths[worst];
            deepen(&new, failures, &mut depths);
            let horizon = self.horizon(1e-4);
            let matters = new.iter().any(|plane| plane.beta < horizon);
            idle = if matters && depths[worst] > before + IN_FRONT {
                0
            } else {
                idle + 1
            };
            depths[worst] = f64::MAX;
        }
        Ok(())
    }

    /// Adds the plane that a failure leads to, and its images. Returns those that are new.
    pub(super) fn search_from(
        &mut self,
        budgeted: &mut BudgetedEvaluator,
        start: &[f64],
    ) -> Result<Vec<Plane>> {
        let Some(plane) = self.follow(budgeted, start)? else {
            return Ok(Vec::new());
        };
        let mut new = self.admit(vec![plane], &budgeted.evaluator)?;
        if let [plane] = &new[..]
            && !self.origin_fails
            && self.idle_images < IDLE_IMAGES
        {
            let images = self.place(budgeted, self.groups.images(plane))?;
            let images = self.admit(images, &budgeted.evaluator)?;
            // Neighbours that one search each would find as cheaply are no gain.
            self.idle_images = if images.len() > 4 {
                0
            } else {
                self.idle_images + 1
            };
            new.extend(images);
        }
        Ok(new)
    }

    /// Turns a ray towards the gradient where it meets the surface, while that brings it nearer.
    /// The distances come from signs alone, so that a mode of another scale can't mislead them.
    /// `None` if it meets no surface, or turns into a known plane.
    fn follow(&mut self, budgeted: &mut BudgetedEvaluator, start: &[f64]) -> Result<Option<Plane>> {
        let Some(first) = downhill(budgeted, start.to_vec())? else {
            (self.has_strays, self.has_steps) = (true, true);
            return Ok(None);
        };
        let Some(mut best) = self.meet(budgeted, vec![first], self.range)? else {
            self.has_strays = true;
            return Ok(None);
        };
        for _ in 0..MOST_TURNS {
            let ray = best.dense(start.len());
            let serves = |known: &Plane| known.beta < best.beta && known.along(&ray) > SAME_PLANE;
            if self.planes.iter().any(serves) {
                return Ok(None);
            }
            let mut u = scaled(start, TIE_BREAK);
            add_scaled(&mut u, best.beta - TIE_BREAK * best.along(start), &ray);
            let Some(aim) = downhill(budgeted, u)?.filter(|aim| aim.along(&ray) < SETTLED.0) else {
                break;
            };
            let aim = aim.dense(ray.len());
            let turned = [1.0, 0.5, 0.2].into_iter().filter_map(|share| {
                let mut direction = scaled(&ray, 1.0 - share);
                add_scaled(&mut direction, share, &aim);
                Plane::across(&direction)
            });
            match self.meet(budgeted, turned.collect(), best.beta.abs() - SETTLED.1)? {
                Some(nearer) => best = nearer,
                None => break,
            }
        }
        Ok(Some(best))
    }

    /// The plane whose normal crosses the surface first, moved there, if that is within `range`.
    fn meet(
        &self,
        budgeted: &mut BudgetedEvaluator,
        mut planes: Vec<Plane>,
        range: f64,
    ) -> Result<Option<Plane>> {
        // A call of a function costs about the same for these as for one.
        const POINTS: usize = 32;
        let (mut near, mut far) = (0.0, if self.origin_fails { -range } else { range });
        for round in 0..2 {
            let spacing = (far - near) / POINTS as f64;
            let places: Vec<_> = (1..=POINTS)
                .flat_map(|i| planes.iter().map(move |p| (p, near + spacing * i as f64)))
                .collect();
            let fails = fail(budgeted, &places)?;
            match fails.iter().position(|&fails| fails != self.origin_fails) {
                Some(i) => {
                    (near, far) = (places[i].1 - spacing, places[i].1);
                    // Two normals that cross within one spacing are told apart in the next round.
                    if round == 1 {
                        let first = i % planes.len();
                        planes.swap(0, first);
                    }
                }
                None if round == 0 => return Ok(None),
                None => {}
            }
        }
        let beta = near.max(far);
        Ok((planes.into_iter().next()).map(|plane| Plane { beta, ..plane }))
    }

    /// Those of the planes whose normals fail within the horizon, moved there by bisection.
    fn place(
        &self,
        budgeted: &mut BudgetedEvaluator,
        mut planes: Vec<Plane>,
    ) -> Result<Vec<Plane>> {
        let horizon = self.horizon(NEGLIGIBLE);
        let at_horizon: Vec<_> = planes.iter().map(|plane| (plane, horizon)).collect();
        let mut fails = fail(budgeted, &at_horizon)?.into_iter();
        planes.retain(|_| fails.next() == Some(true));
        planes.iter_mut().for_each(|plane| plane.beta = horizon);
        let mut step = horizon;
        while step > 0.06 {
            step /= 2.0;
            let nearer: Vec<_> = planes.iter().map(|p| (p, p.beta - step)).collect();
            let fails = fail(budgeted, &nearer)?;
            for (plane, _) in planes.iter_mut().zip(fails).filter(|(_, fails)| *fails) {
                plane.beta -= step;
            }
        }
        planes.iter_mut().for_each(|plane| plane.beta -= step / 2.0);
        Ok(planes)
    }
}

/// Whether the points at these distances along the planes' normals fail.
fn fail(budgeted: &mut BudgetedEvaluator, places: &[(&Plane, f64)]) -> Result<Vec<bool>> {
    let dimension = budgeted.evaluator.dimension();
    let (mut fails, mut sample) = (Vec::new(), Sample::default());
    for places in places.chunks((MOST_VALUES / 2).div_ceil(dimension)) {
        sample.u.clear();
        sample.resize(dimension, places.len());
        for (i, &(plane, distance)) in places.iter().enumerate() {
            for &(axis, part) in &plane.normal {
                sample.u[axis * places.len() + i] = distance * part;
            }
        }
        let first = fails.len();
        fails.resize(first + places.len(), false);
        (budgeted.failures(&sample)?.into_iter()).for_each(|i| fails[first + i] = true);
    }
    Ok(fails)
}

/// The direction in which the margin falls at `u`, if it has one.
fn downhill(budgeted: &mut BudgetedEvaluator, mut u: Vec<f64>) -> Result<Option<Plane>> {
    let reach = budgeted.reach;
    u.iter_mut().for_each(|u| *u = u.clamp(-reach, reach));
    let mut gradient = vec![0.0; u.len()];
    budgeted.evaluator.gradient(&u, &mut gradient)?;
    Ok(Plane::across(&scaled(&gradient, -1.0)))
}

/// The tangent plane of a smooth formula, by the iteration of Rackwitz and Fiessler.
fn linearize(evaluator: &mut Evaluator, range: f64) -> Result<Option<Plane>> {
    let mut u = vec![0.0; evaluator.dimension()];
    let mut gradient = u.clone();
    for iteration in 0..40 {
        let value = evaluator.gradient(&u, &mut gradient)?;
        let slope = norm(&gradient);
        let beta = (value - dot(&gradient, &u)) / slope;
        let mut step = scaled(&gradient, -beta / slope);
        add_scaled(&mut step, -1.0, &u);
        let length = norm(&step);
        if length < 0.02 {
            let plane = Plane::across(&scaled(&gradient, -1.0));
            return Ok(plane.map(|plane| Plane { beta, ..plane }));
        }
        // Short steps tame heavy tails, and half steps end a cycle.
        let damping: f64 = if iteration < 10 { 1.0 } else { 0.5 };
        add_scaled(&mut u, damping.min(3.0 / length), &step);
        if !length.is_finite() || norm(&u) > range {
            break;
        }
    }
    Ok(None)
}
