//! The smooth pieces of the limit state around a design point.

use super::{Found, MultiStart};
use crate::error::Result;
use crate::index::searches::surface::Tangent;
use crate::math::linear::{add_scaled, dot, norm};
use crate::math::polyhedron::nearest_point;
use crate::model::Margin;
use crate::multinormal::Plane;

/// One of the margins that must all be passed to get beyond a design point.
pub(crate) struct Side<'a> {
    pub(crate) margin: &'a Margin,
    /// The factor that makes the margin negative beyond the surface.
    pub(crate) sign: f64,
    /// At the design point if the margin is zero there, else at a point of its own surface nearby.
    pub(crate) tangent: Tangent,
    /// The normals sum to the design point's with these weights. Zero for a side that isn't binding.
    pub(crate) weight: f64,
}

impl Tangent {
    /// The half-space beyond it.
    pub(crate) fn plane(&self) -> Plane {
        Plane {
            alpha: self.normal.clone(),
            beta: self.offset(),
        }
    }
}

impl Side<'_> {
    pub(crate) fn plane(&self) -> Plane {
        self.tangent.plane()
    }
}

impl<'a> MultiStart<'a> {
    /// `None` at a kink that the formula does not show.
    pub(crate) fn sides(&mut self, found: &Found) -> Result<Option<Vec<Side<'a>>>> {
        let at = &found.tangent;
        let part = self.part_touching(&at.u)?;
        let Some(margins) = self.select(part) else {
            let whole = self.surface.evaluator.problem.margin();
            let side = Side {
                margin: self.pieces.map_or(whole, |pieces| &pieces[part][0]),
                sign: self.surface.sign,
                tangent: at.clone(),
                weight: 1.0,
            };
            return Ok((at.slope != 0.0).then(|| vec![side]));
        };
        let (mut touching, mut apart) = (Vec::new(), Vec::new());
        for margin in margins {
            let surface = &mut self.surface;
            surface.evaluator.select(margin);
            let mut side = Side {
                margin,
                sign: 1.0,
                tangent: Tangent::at(&at.u),
                weight: 0.0,
            };
            if !surface.linearize(&mut side.tangent)? {
                continue;
            }
            if side.tangent.gap.abs() <= surface.resolution() {
                touching.push(side);
            } else if let Some(u) = surface.settle(&at.u)? {
                side.tangent.u = u;
                if surface.linearize(&mut side.tangent)? {
                    apart.push(side);
                }
            }
        }
        // The corner is moved to a distance of 1, so that the weights exist at an index of 0 too.
        let normals: Vec<&[f64]> = touching
            .iter()
            .map(|side| &side.tangent.normal[..])
            .collect();
        let offsets: Vec<f64> = normals
            .iter()
            .map(|normal| dot(normal, &at.normal))
            .collect();
        let Some((mut miss, weights)) = nearest_point(&normals, &offsets, at.u.len()) else {
            return Ok(None);
        };
        add_scaled(&mut miss, 1.0, &at.normal);
        touching
            .iter_mut()
            .zip(weights)
            .for_each(|(side, weight)| side.weight = weight);
        touching.append(&mut apart);
        Ok((norm(&miss) < 0.01).then_some(touching))
    }

    /// The part on whose boundary a design point lies.
    fn part_touching(&mut self, u: &[f64]) -> Result<usize> {
        let mut best = (f64::INFINITY, 0);
        let pieces = self.pieces.filter(|pieces| pieces.len() > 1);
        for (part, margins) in pieces.unwrap_or_default().iter().enumerate() {
            let mut greatest = f64::NEG_INFINITY;
            for margin in margins {
                self.surface.evaluator.select(margin);
                greatest = greatest.max(self.surface.evaluator.value(u)?);
            }
            if greatest.abs() < best.0 {
                best = (greatest.abs(), part);
            }
        }
        Ok(best.1)
    }
}
