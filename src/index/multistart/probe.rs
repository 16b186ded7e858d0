//! Looking for other parts of the surface by the margin's sign alone.

use crate::error::Result;
use crate::index::searches::surface::{Surface, Tangent};
use crate::math::linear::{norm, normalize, project_out, scaled};
use crate::random::sample::RAY_SCATTER;
use crate::random::{Purpose, Sample, Stream};

/// The searches take no seed: their directions are the same in every run.
const SEED: u64 = 0x5eed;

/// The unit vector with this number in a fixed random sequence.
pub(super) fn random_direction(dimension: usize, number: u64) -> Vec<f64> {
    let mut direction = vec![0.0; dimension];
    Stream::new(SEED, Purpose::Fixed.path(number, 0)).normals(&mut direction);
    normalize(&mut direction);
    direction
}

/// Unit vectors both ways along every axis if `axial`, and in `scattered` more directions.
pub(super) fn directions(dimension: usize, axial: bool, scattered: usize) -> Sample {
    let on_axes = if axial { 2 * dimension } else { 0 };
    let count = on_axes + if dimension > 1 { scattered } else { 0 };
    let (mut stream, mut probes) = (
        Stream::new(SEED, Purpose::Probes.path(0, 0)),
        Sample::default(),
    );
    probes.draw(&mut stream, dimension, count);
    let scatter = RAY_SCATTER / (dimension as f64).sqrt();
    probes.put_on_rays(on_axes, scatter, false, |ray| (ray, 1.0));
    let mut inverses = probes.squares();
    inverses.iter_mut().for_each(|x| *x = 1.0 / x.sqrt());
    for axis in probes.u.chunks_exact_mut(count.max(1)) {
        axis.iter_mut().zip(&inverses).for_each(|(u, by)| *u *= by);
    }
    probes
}

/// The probes at `radius` that lie beyond the selected surface.
pub(super) fn hits(probes: &Sample, surface: &mut Surface, radius: f64) -> Result<Vec<Vec<f64>>> {
    let (points, mut margins) = (scaled(&probes.u, radius), vec![0.0; probes.count]);
    surface.evaluator.values(&points, &mut margins)?;
    let mut hits = Vec::new();
    for (i, &g) in margins.iter().enumerate() {
        if g.is_nan() || surface.is_beyond(surface.sign * g) {
            let u: Vec<f64> = probes.axes().map(|axis| radius * axis[i]).collect();
            if !surface.record(&u, g)?.is_nan() {
                hits.push(u);
            }
        }
    }
    Ok(hits)
}

/// Whether the surface is often far enough from the tangent plane to change the probability by a
/// factor of two. This sees what curvatures miss: quartic terms, and many slight bends together.
pub(super) fn leaves_plane(surface: &mut Surface, at: &Tangent) -> Result<bool> {
    const SPOTS: usize = 16;
    let (n, depth) = (at.u.len(), 0.7 / norm(&at.u).max(1.0));
    let (mut offsets, mut points) = (vec![0.0; SPOTS * n], vec![0.0; 2 * SPOTS * n]);
    Stream::new(SEED, Purpose::PlaneCheck.path(0, 0)).normals(&mut offsets);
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
