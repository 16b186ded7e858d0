//! The first four moments: moving them, fitting to them, and finding them by quadrature.

use super::Law;
use super::arguments::{Arguments, MEAN, RATE, SCALE, STD};
use super::grid::Grid;
use crate::error::Result;
use crate::math::normal;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub(crate) mean: f64,
    pub(crate) std: f64,
    pub(crate) skew: f64,
    pub(crate) excess: f64,
}

impl Moments {
    pub(super) fn of_constant(value: f64) -> Self {
        Self {
            mean: value,
            std: 0.0,
            skew: f64::NAN,
            excess: f64::NAN,
        }
    }

    /// The moments of a variable that has each of these with the probability beside them.
    pub(super) fn of_mixture(parts: impl Iterator<Item = (f64, Self)> + Clone) -> Self {
        let mean: f64 = parts.clone().map(|(weight, part)| weight * part.mean).sum();
        let std = (parts.clone()).fold(0.0_f64, |total, (weight, part)| {
            total.hypot(weight.sqrt() * part.std.hypot(part.mean - mean))
        });
        let (mut skew, mut excess) = (0.0, -3.0);
        for (weight, part) in parts {
            // In units of the total deviation: the part's own, and its offset from the mean.
            let (s, offset) = (part.std / std, (part.mean - mean) / std);
            let (third, fourth) = match s == 0.0 {
                true => (0.0, 0.0),
                false => (part.skew * s.powi(3), (part.excess + 3.0) * s.powi(4)),
            };
            skew += weight * (third + 3.0 * s * s * offset + offset.powi(3));
            excess += weight
                * (fourth + 4.0 * third * offset + 6.0 * (s * offset).powi(2) + offset.powi(4));
        }
        Self {
            mean,
            std,
            skew,
            excess,
        }
    }

    /// The moments of loc + scale·X.
    pub(super) fn scaled(self, loc: f64, scale: f64) -> Self {
        Self {
            mean: loc + scale * self.mean,
            std: scale.abs() * self.std,
            skew: scale.signum() * self.skew,
            ..self
        }
    }

    /// The location and scale that the arguments state, or that give X their mean and deviation.
    pub(super) fn placed(self, given: &Arguments) -> (f64, f64) {
        if given.has(STD) {
            let scale = given.get(STD) / self.std;
            (given.get(MEAN) - scale * self.mean, scale)
        } else if given.has(RATE) {
            (given.origin(), given.get(RATE).recip())
        } else {
            (given.origin(), given.get_or(SCALE, 1.0))
        }
    }

    /// As [`Self::placed`], but the location is the lower bound and only the mean is matched.
    pub(super) fn placed_above_origin(self, given: &Arguments) -> Result<(f64, f64)> {
        Ok(if given.has(MEAN) {
            (given.origin(), given.mean_above_origin()? / self.mean)
        } else {
            self.placed(given)
        })
    }

    /// With ±∞ for a moment that diverges, and NaN for one that has no value at all.
    pub(super) fn where_they_exist(self, [lower, upper]: [f64; 2]) -> Self {
        let odd = |order: f64, value: f64| match (exists(order, lower), exists(order, upper)) {
            (true, true) => value,
            (true, false) => f64::INFINITY,
            (false, true) => f64::NEG_INFINITY,
            (false, false) => f64::NAN,
        };
        let (mean, index) = (odd(1.0, self.mean), lower.min(upper));
        if exists(2.0, index) {
            let excess = if exists(4.0, index) {
                self.excess
            } else {
                f64::INFINITY
            };
            Self {
                mean,
                std: self.std,
                skew: odd(3.0, self.skew),
                excess,
            }
        } else {
            let std = if mean.is_nan() { mean } else { f64::INFINITY };
            Self {
                mean,
                std,
                skew: f64::NAN,
                excess: f64::NAN,
            }
        }
    }

    pub(super) fn by_quadrature(law: &dyn Law) -> Self {
        let indices = law.tail_indices();
        let index = indices[0].min(indices[1]);
        let highest = [4.0, 3.0, 2.0]
            .into_iter()
            .find(|&order| exists(order, index))
            .unwrap_or(1.0);
        let grid = Grid::new(law, highest, 1.0, Vec::new());
        let edges = grid.edges();
        let ends =
            [edges[0], edges[edges.len() - 1]].map(|u| (law.value_at(u), normal::log_sf(u.abs())));
        // E ((X − centre)/unit)^order. Each weight goes inside the power, lest that overflow.
        let moment = |order: i32, centre: f64, unit: f64| {
            let k = f64::from(order);
            let term = |x: f64, log_weight: f64| {
                ((x - centre) * (log_weight / k).exp() / unit).powi(order)
            };
            let body: f64 = grid
                .nodes()
                .map(|node| node.weight * term(node.x, normal::log_pdf(node.u)))
                .sum();
            // Past the grid a power tail can still matter, and has a closed form.
            let tails = ends
                .iter()
                .zip(indices)
                .filter(|(end, _)| end.0.is_finite());
            body + tails
                .map(|(&(x, log_tail), index)| term(x, log_tail) / (1.0 - k / index))
                .sum::<f64>()
        };
        let mean = grid.median + moment(1, grid.median, 1.0);
        let spread: f64 = grid
            .nodes()
            .map(|node| node.weight * normal::pdf(node.u) * (node.x - mean).abs())
            .sum();
        let std = if spread == 0.0 {
            0.0
        } else {
            spread * moment(2, mean, spread).sqrt()
        };
        Self {
            mean,
            std,
            skew: moment(3, mean, std),
            excess: moment(4, mean, std) - 3.0,
        }
    }
}

/// The margin keeps an index such as 1/0.1 × 0.3 from passing for more than 3.
fn exists(order: f64, tail_index: f64) -> bool {
    tail_index > order * (1.0 + 4.0 * f64::EPSILON)
}
