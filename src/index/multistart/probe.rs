//! Looking for other parts of the surface by the margin's sign alone.

use crate::error::Result;
use crate::index::searches::surface::{Surface, Tangent};
use crate::math::linear::{norm, normalize, project_out, scale, scaled};
use crate::random::Stream;

/// The searches take no seed: their directions are the same in every run.
const SEED: u64 = 0x5eed;
/// How far axial probes lean off their axis, to miss the poles and ties that lie exactly on it.
const LEAN: f64 = 1e-3;

/// The unit vector with this number in a fixed random sequence.
pub(super) fn random_direction(dimension: usize, number: u64) -> Vec<f64> {
    let mut direction = vec![0.0; dimension];
    Stream::new(SEED, [0, number, 0]).normals(&mut direction);
    normalize(&mut direction);
    direction
}

/// Unit vectors, stored as a block of points.
pub(super) struct Probes {
    directions: Vec<f64>,
    count: usize,
}

impl Probes {
    /// Both ways along every axis if `axial`, and `scattered` more directions.
    pub(super) fn new(dimension: usize, axial: bool, scattered: usize) -> Self {
        let on_axes = if axial { 2 * dimension } else { 0 };
        let count = on_axes + if dimension > 1 { scattered } else { 0 };
        let mut directions = vec![0.0; dimension * count];
        Stream::new(SEED, [1, 0, 0]).normals(&mut directions);
        let mut lengths = vec![0.0; count];
        for axis in 0..dimension {
            let row = &mut directions[axis * count..][..count];
            if axial {
                scale(&mut row[..on_axes], LEAN / (dimension as f64).sqrt());
                (row[2 * axis], row[2 * axis + 1]) = (1.0, -1.0);
            }
            lengths
                .iter_mut()
                .zip(row)
                .for_each(|(sum, d)| *sum += *d * *d);
        }
        lengths
            .iter_mut()
            .for_each(|length| *length = 1.0 / length.sqrt());
        for row in directions.chunks_exact_mut(count.max(1)) {
            row.iter_mut()
                .zip(&lengths)
                .for_each(|(d, inverse)| *d *= inverse);
        }
        Self { directions, count }
    }

    /// The probes at `radius` that lie beyond the selected surface.
    pub(super) fn hits(&self, surface: &mut Surface, radius: f64) -> Result<Vec<Vec<f64>>> {
        let points = scaled(&self.directions, radius);
        let mut margins = vec![0.0; self.count];
        surface.evaluator.values(&points, &mut margins)?;
        let mut hits = Vec::new();
        for (i, &g) in margins.iter().enumerate() {
            if g.is_nan() || surface.is_beyond(surface.sign * g) {
                let u: Vec<f64> = points[i..].iter().step_by(self.count).copied().collect();
                if !surface.record(&u, g)?.is_nan() {
                    hits.push(u);
                }
            }
        }
        Ok(hits)
    }
}

/// Whether the surface is often far enough from the tangent plane to change the probability by a
/// factor of two. This sees what curvatures miss: quartic terms, and many slight bends together.
pub(super) fn leaves_plane(surface: &mut Surface, at: &Tangent) -> Result<bool> {
    const SPOTS: usize = 16;
    let (n, depth) = (at.u.len(), 0.7 / norm(&at.u).max(1.0));
    let (mut offsets, mut points) = (vec![0.0; SPOTS * n], vec![0.0; 2 * SPOTS * n]);
    Stream::new(SEED, [2, 0, 0]).normals(&mut offsets);
    for (spot, offset) in offsets.chunks_exact_mut(n).enumerate() {
        project_out(offset, &at.normal);
        for (axis, row) in points.chunks_exact_mut(2 * SPOTS).enumerate() {
            row[spot] = at.u[axis] + offset[axis] + depth * at.normal[axis];
            row[SPOTS + spot] = at.u[axis] + offset[axis] - depth * at.normal[axis];
        }
    }
    let mut margins = [0.0; 2 * SPOTS];
    surface.evaluator.values(&points, &mut margins)?;
    let (before, behind) = margins.split_at(SPOTS);
    let early = before.iter().filter(|&&g| surface.sign * g < 0.0).count();
    let late = behind.iter().filter(|&&g| surface.sign * g > 0.0).count();
    Ok(3 * early.max(late) >= SPOTS)
}

/// Bisects between the origin and `hit`, and returns a point just beyond the surface.
pub(super) fn draw_in(surface: &mut Surface, hit: &[f64], halvings: usize) -> Result<Vec<f64>> {
    let (mut inside, mut outside) = (0.0, 1.0);
    for _ in 0..halvings {
        let middle = 0.5 * (inside + outside);
        let h = surface.value(&scaled(hit, middle))?;
        *(if surface.is_beyond(h) {
            &mut outside
        } else {
            &mut inside
        }) = middle;
    }
    Ok(scaled(hit, outside))
}
