//! Failing points that may belong to regions not yet known.

use super::cloud::Cloud;
use super::fit::FEW_VARIABLES;
use super::gaussian::Gaussian;
use super::mixture::raise;
use super::regions::Regions;
use crate::math::gamma;

/// A lead is explained if a known density would give it at most this weight, in units of `pf`.
const EXPLAINED: f64 = 30.0;
/// Up to this many variables, the samples are dense enough to hit any region near its front.
const DENSE: usize = 3;

pub(super) struct Leads {
    dimension: usize,
    points: Cloud,
    squares: Vec<f64>,
    /// The highest known density at each lead, as the logarithm of its ratio to the standard one.
    cover: Vec<f64>,
    is_used: Vec<bool>,
    /// Leads count if their cover is below the first, and their square below the second.
    limits: (f64, f64),
}

impl Leads {
    pub(super) fn new(clouds: &[Cloud], dimension: usize) -> Self {
        let points = Cloud::join(clouds, dimension);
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

    /// Judges all leads anew.
    pub(super) fn review(&mut self, regions: &Regions) {
        let pf = regions.probability();
        self.cover.fill(f64::MIN);
        self.limits = (0.0, f64::MAX);
        if pf > 0.0 {
            self.limits.0 = -(EXPLAINED * pf).ln();
            if self.dimension <= DENSE {
                self.limits.1 = 2.0 * gamma::isf(0.5 * self.dimension as f64, 1e-4 * pf.min(1.0));
            }
        }
        regions
            .live
            .iter()
            .map(|region| &region.gaussian)
            .chain(&regions.dismissed)
            .for_each(|known| self.explain(known));
    }

    /// Takes note of a region's density.
    pub(super) fn explain(&mut self, known: &Gaussian) {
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

    /// Those of `points` that the regions do not explain.
    pub(super) fn unexplained(points: Cloud, dimension: usize, regions: &Regions) -> Cloud {
        let mut leads = Self::new(&[points], dimension);
        leads.review(regions);
        leads.points.select(&leads.open().collect::<Vec<_>>())
    }

    /// The nearest lead that is neither explained nor used.
    pub(super) fn next(&mut self) -> Option<Vec<f64>> {
        let nearest = self
            .open()
            .min_by(|&i, &j| self.squares[i].total_cmp(&self.squares[j]))?;
        self.is_used[nearest] = true;
        Some(self.points.point(nearest))
    }
}
