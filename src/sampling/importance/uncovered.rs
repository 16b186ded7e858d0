//! Failing points that may belong to regions not yet known.

use super::gaussian::Gaussian;
use super::mixture::raise;
use super::regions::Regions;
use super::tuning::{COVERED, DENSE, FEW_VARIABLES};
use crate::math::gamma;
use crate::random::sample::Sample;

pub(super) struct UncoveredFailures {
    dimension: usize,
    points: Sample,
    squares: Vec<f64>,
    /// The highest known density at each point, as the logarithm of its ratio to the standard one.
    cover: Vec<f64>,
    is_used: Vec<bool>,
    /// Points count if their cover is below the first, and their square below the second.
    limits: (f64, f64),
}

impl UncoveredFailures {
    pub(super) fn new(points: Sample, dimension: usize) -> Self {
        let (squares, is_used) = (points.squares(), vec![false; points.count]);
        Self {
            dimension,
            cover: vec![f64::MIN; points.count],
            points,
            squares,
            is_used,
            limits: (0.0, f64::MAX),
        }
    }

    /// Judges all points anew.
    pub(super) fn review(&mut self, regions: &Regions) {
        let pf = regions.probability();
        self.cover.fill(f64::MIN);
        self.limits = (0.0, f64::MAX);
        if pf > 0.0 {
            self.limits.0 = -(COVERED * pf).ln();
            if self.dimension <= DENSE {
                self.limits.1 = 2.0 * gamma::isf(0.5 * self.dimension as f64, 1e-4 * pf.min(1.0));
            }
        }
        regions
            .live
            .iter()
            .map(|region| &region.gaussian)
            .chain(&regions.dismissed)
            .for_each(|known| self.cover_with(known));
    }

    /// Takes note of a region's density.
    pub(super) fn cover_with(&mut self, known: &Gaussian) {
        // Among many variables a widened draw lies far out in all of them. Only a density with the
        // standard deviations ignores that, and asks just whether it lies behind the region's front.
        let shifted = Gaussian::round(known.mean.clone(), 1.0);
        let mut ratios = vec![0.0; self.points.count];
        for density in [&shifted]
            .into_iter()
            .chain((self.dimension <= FEW_VARIABLES).then_some(known))
        {
            density.log_ratio(&self.points, &self.squares, 0.0, &mut ratios);
            raise(&mut self.cover, &ratios);
        }
    }

    fn open(&self) -> impl Iterator<Item = usize> {
        let is_open = |&i: &usize| {
            self.cover[i] < self.limits.0 && self.squares[i] < self.limits.1 && !self.is_used[i]
        };
        (0..self.points.count).filter(is_open)
    }

    /// Those of `points` that the regions do not cover.
    pub(super) fn among(points: Sample, dimension: usize, regions: &Regions) -> Sample {
        let mut uncovered = Self::new(points, dimension);
        uncovered.review(regions);
        uncovered
            .points
            .select(&uncovered.open().collect::<Vec<_>>())
    }

    /// The nearest point that is neither covered nor used.
    pub(super) fn next(&mut self) -> Option<Vec<f64>> {
        let nearest = self
            .open()
            .min_by(|&i, &j| self.squares[i].total_cmp(&self.squares[j]))?;
        self.is_used[nearest] = true;
        Some(self.points.point(nearest))
    }
}
