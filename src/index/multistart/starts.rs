//! The starts that follow the first.

use std::ops::Range;

use super::{MultiStart, probe};
use crate::error::Result;
use crate::math::linear::scaled;

impl MultiStart<'_> {
    /// Start 0 lies opposite the nearest design point; the others lie in random directions.
    pub(super) fn try_other_starts(&mut self, numbers: Range<usize>) -> Result<()> {
        let n = self.surface.evaluator.dimension();
        for (number, &search) in numbers.zip(self.plan.searches.iter().cycle()) {
            let start = match self.found.first() {
                Some(nearest) if number == 0 => scaled(&nearest.tangent.u, -1.0),
                _ => scaled(
                    &probe::random_direction(n, number as u64),
                    self.radius().map_or(2.0, |radius| radius.clamp(1.0, 37.0)),
                ),
            };
            self.descend_everywhere(search, &start)?.ok();
        }
        Ok(())
    }

    /// A costly margin gets no scattered probes. Products and powers put their other design points
    /// near the mirror images of the first, so those are tried; a hit is kept as a nearer point.
    pub(super) fn probe_mirror_images(&mut self) -> Result<()> {
        let is_wanted = self.plan.probes_axes && self.plan.scattered_probes == 0;
        let Some(nearest) = self.found.first().filter(|_| is_wanted) else {
            return Ok(());
        };
        let mut u = scaled(&nearest.tangent.u, 0.99);
        self.select_whole();
        self.surface.value(&scaled(&u, -1.0))?;
        for axis in 0..u.len() {
            u[axis] = -u[axis];
            self.surface.value(&u)?;
            u[axis] = -u[axis];
        }
        Ok(())
    }

    /// An intermittent load has no gradient while it is absent, so no search would switch it on.
    /// This starts from the nearest design point with each such load present in turn.
    pub(super) fn try_absent_loads(&mut self) -> Result<()> {
        let (problem, space) = (self.surface.evaluator.problem, self.surface.evaluator.space);
        let active = problem.active();
        let mut left = problem.policy().most_load_starts;
        while let Some(nearest) = self.found.first() {
            let radius = nearest.radius;
            let z: Vec<f64> = (active.iter())
                .map(|&variable| space.correlate(variable, &nearest.tangent.u))
                .collect();
            for (axis, &variable) in active.iter().enumerate() {
                let distribution = space.distribution(variable);
                let [x, slope, _] = distribution.standard_derivatives(z[axis]);
                if x != 0.0 || slope != 0.0 {
                    continue;
                }
                for side in [1.0, -1.0] {
                    let edge = distribution.to_standard(side * f64::MIN_POSITIVE);
                    if edge.abs() < radius + 1.0 && left > 0 {
                        left -= 1;
                        let mut start = scaled(&z, 0.7);
                        start[axis] = side * (side * edge + 0.5).max(0.7 * radius);
                        let start = space.decorrelate(active, &start);
                        self.descend_everywhere(self.plan.searches[0], &start)?.ok();
                    }
                }
            }
            if self.radius().is_none_or(|now| now >= radius) {
                break;
            }
        }
        Ok(())
    }
}
