//! A mixture of standard densities, each confined to the far side of a plane (Au and Beck, 2001).
//!
//! The edge is blurred: what must exceed a bound is not the distance `t` along the normal, but a
//! standard normal `w` that has the correlation `ρ` with it. Over the standard density that gives
//! `Φ((ρt - bound)/√(1 - ρ²)) / Φ(-bound)`, which is nowhere zero.

use super::tuning::DROPPED;
use crate::math::normal;
use crate::math::vector::{self, vectorized};
use crate::random::sample::add_multiple;
use crate::random::{Sample, Stream};

/// Points projected at once, whose sums fill eight registers.
const TILE: usize = 64;
/// Beyond this bound the floor of the edge, `Φ(-FLOOR)`, would no longer vanish beside its tail.
const FARTHEST_BOUND: f64 = 26.0;
const FLOOR: f64 = 30.0;

#[derive(Clone, Debug)]
pub(super) struct Plane {
    /// The unit vector towards failure, as axes with their parts.
    pub(super) normal: Vec<(usize, f64)>,
    /// Its signed distance from the origin.
    pub(super) beta: f64,
}

impl Plane {
    /// A plane through the origin, without the least parts of `direction`.
    pub(super) fn across(direction: &[f64]) -> Option<Self> {
        let parts = direction.iter().copied().enumerate();
        let mut parts = Self::of_parts(parts.filter(|&(_, part)| part != 0.0).collect())?.normal;
        parts.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let mut dropped = 0.0;
        while let Some(&(_, least)) = parts.last()
            && dropped + least * least < DROPPED
        {
            dropped += least * least;
            parts.pop();
        }
        parts.sort_unstable_by_key(|&(axis, _)| axis);
        Self::of_parts(parts)
    }

    pub(super) fn of_parts(mut normal: Vec<(usize, f64)>) -> Option<Self> {
        let squares: f64 = normal.iter().map(|(_, part)| part * part).sum();
        let factor = Some(squares.sqrt().recip()).filter(|factor| factor.is_normal())?;
        normal.iter_mut().for_each(|(_, part)| *part *= factor);
        Some(Self { normal, beta: 0.0 })
    }

    pub(super) fn dense(&self, dimension: usize) -> Vec<f64> {
        let mut dense = vec![0.0; dimension];
        (self.normal.iter()).for_each(|&(axis, part)| dense[axis] = part);
        dense
    }

    /// How far `u` lies along the normal.
    pub(super) fn along(&self, u: &[f64]) -> f64 {
        self.normal.iter().map(|&(axis, part)| part * u[axis]).sum()
    }
}

/// Calls `visit` with a plane's number, the first of some points, and their distances along its normal.
pub(super) fn project(
    planes: &[Plane],
    sample: &Sample,
    mut visit: impl FnMut(usize, usize, &[f64]),
) {
    if planes.is_empty() {
        return;
    }
    // Single precision halves the time, and its error is far below any edge's blur.
    let mut tile = vec![[0.0; TILE]; sample.axes().count()];
    let mut along = [0.0; TILE];
    for start in (0..sample.count).step_by(TILE) {
        let count = TILE.min(sample.count - start);
        fill_tile(&mut tile, &sample.u[start..], sample.count, count);
        for (number, plane) in planes.iter().enumerate() {
            project_tile(&plane.normal, &tile, &mut along);
            visit(number, start, &along[..count]);
        }
    }
}

/// Raises each point's `depth` to how far it lies behind any of the planes.
pub(super) fn deepen(planes: &[Plane], sample: &Sample, depths: &mut [f64]) {
    project(planes, sample, |number, start, along| {
        for (depth, along) in depths[start..].iter_mut().zip(along) {
            *depth = depth.max(along - planes[number].beta);
        }
    });
}

vectorized! {
    fn fill_tile(tile: &mut [[f32; TILE]], u: &[f64], stride: usize, count: usize) {
        for (axis, row) in tile.iter_mut().enumerate() {
            row.iter_mut().zip(&u[axis * stride..][..count]).for_each(|(to, &u)| *to = u as f32);
        }
    }
}

vectorized! {
    fn project_tile(normal: &[(usize, f64)], tile: &[[f32; TILE]], out: &mut [f64; TILE]) {
        let mut sums = [0.0_f32; TILE];
        for &(axis, part) in normal {
            let (row, part) = (&tile[axis], part as f32);
            for i in 0..TILE {
                sums[i] = if FMA { part.mul_add(row[i], sums[i]) } else { part * row[i] + sums[i] };
            }
        }
        *out = sums.map(f64::from);
    }
}

/// Where the edge lies, and how sharp it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Profile {
    /// From the plane. A curved surface has its failures behind that, or in front.
    pub(super) offset: f64,
    /// The correlation `ρ`.
    pub(super) sharpness: f64,
}

/// The mixture over some planes with one profile.
#[derive(Clone, Debug)]
pub(super) struct Edges {
    pub(super) profile: Profile,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
struct Edge {
    share: f64,
    bound: f64,
    tail: f64,
}

impl Edges {
    pub(super) fn new(planes: &[Plane], profile: Profile) -> Self {
        let distance = |plane: &Plane| (plane.beta + profile.offset).min(FARTHEST_BOUND);
        let tails: Vec<f64> = planes.iter().map(|p| normal::sf(distance(p))).collect();
        let total: f64 = tails.iter().sum();
        let roots: f64 = tails.iter().map(|tail| tail.sqrt()).sum();
        let edge = |(plane, own): (&Plane, &f64)| {
            let bound = (distance(plane) / profile.sharpness).min(FARTHEST_BOUND);
            Edge {
                // The far planes get more than their due, in case they were underrated.
                share: 0.85 * own / total + 0.15 * own.sqrt() / roots,
                bound,
                tail: normal::sf(bound),
            }
        };
        let edges = planes.iter().zip(&tails).map(edge).collect();
        Self { profile, edges }
    }

    fn blur(&self) -> f64 {
        (1.0 - self.profile.sharpness.powi(2)).sqrt()
    }

    /// Turns standard normal points into draws. Each picks its plane by itself.
    pub(super) fn shape(
        &self,
        planes: &[Plane],
        stream: &mut Stream,
        sample: &mut Sample,
        points: std::ops::Range<usize>,
    ) {
        let mut uniforms = vec![0.0; 2 * points.len()];
        stream.uniforms(&mut uniforms);
        let mut sum = 0.0;
        let ends: Vec<f64> = (self.edges.iter())
            .map(|edge| {
                sum += edge.share;
                sum
            })
            .collect();
        let (stride, blur) = (sample.count, self.blur());
        for (i, pair) in points.zip(uniforms.chunks_exact(2)) {
            let number = ends[..ends.len() - 1].partition_point(|&end| end <= pair[0]);
            let (parts, u) = (&planes[number].normal, &mut sample.u[i..]);
            let beyond = normal::isf(pair[1].clamp(1e-17, 1.0 - 1e-16) * self.edges[number].tail);
            let along: f64 = (parts.iter().map(|&(axis, part)| part * u[axis * stride])).sum();
            let length = self.profile.sharpness * beyond + (blur - 1.0) * along;
            (parts.iter()).for_each(|&(axis, part)| u[axis * stride] += length * part);
        }
    }

    /// For each mixture, its density over the standard one at the points.
    pub(super) fn ratios(mixtures: &[Self], planes: &[Plane], sample: &Sample) -> Vec<Vec<f64>> {
        let mut ratios = vec![vec![0.0; sample.count]; mixtures.len()];
        let (mut arguments, mut values) = ([0.0; TILE], [0.0; TILE]);
        project(planes, sample, |number, start, along| {
            let farthest = along
                .iter()
                .fold(f64::MIN, |a, &b| if b > a { b } else { a });
            for (mixture, ratios) in mixtures.iter().zip(&mut ratios) {
                let (edge, blur) = (&mixture.edges[number], mixture.blur());
                let (slope, shift) = (mixture.profile.sharpness / blur, edge.bound / blur);
                // Most planes lie far from all these points, and add under 1e-9 to their ratios.
                let highest = slope * farthest - shift;
                if highest < 0.0 && highest * highest > edge.bound * edge.bound + 42.0 {
                    continue;
                }
                for (argument, along) in arguments.iter_mut().zip(along) {
                    *argument = (slope * along - shift).clamp(-FLOOR, FLOOR);
                }
                vector::normal_cdf(&arguments, 1.0, &mut values);
                add_multiple(&mut ratios[start..], edge.share / edge.tail, &values);
            }
        });
        ratios
    }
}
