//! The second-order condition, which tells a nearest point from a saddle.
//!
//! Along the surface, half the squared distance has the Hessian `I + λH`, with `H` the margin's
//! Hessian and `λ = |u| / |∇h|`. Its eigenvalues are `1 + βκ` for the principal curvatures `κ`,
//! and none may be negative.

use super::probe;
use crate::error::Result;
use crate::index::searches::surface::{Surface, Tangent};
use crate::index::tuning::DENSE_LIMIT;
use crate::math::linear::{
    add_scaled, cholesky, dot, eigen, norm, normalize, project_out, scale, step,
};

pub(super) enum Shape {
    /// A local minimum, with Breitung's factor `Π (1 + βκ)^(-1/2)` where it is known.
    Nearest(Option<f64>),
    /// The distance falls along this direction.
    Saddle(Vec<f64>),
}

pub(super) fn classify(surface: &mut Surface, at: &Tangent) -> Result<Shape> {
    let n = at.u.len();
    if n == 1 {
        return Ok(Shape::Nearest(Some(1.0)));
    }
    let multiplier = surface.sign * norm(&at.u) / at.slope;
    let slack = if surface.evaluator.has_exact_derivatives() {
        1e-6
    } else {
        1e-3
    };
    let least = if n > DENSE_LIMIT {
        lanczos(surface, at, multiplier)?
    } else {
        let mut matrix = tangential_hessian(surface, at)?;
        scale(&mut matrix, multiplier);
        (0..n).for_each(|i| matrix[i * n + i] += 1.0);
        let mut factor = matrix.clone();
        if cholesky(&mut factor, n, slack).is_ok() {
            let root_of_determinant: f64 = (0..n).map(|i| factor[i * n + i]).product();
            return Ok(Shape::Nearest(Some(1.0 / root_of_determinant)));
        }
        eigen(&matrix, n).and_then(|pairs| pairs.into_iter().next())
    };
    Ok(match least {
        Some((value, direction)) if value < -slack => Shape::Saddle(direction),
        _ => Shape::Nearest(None),
    })
}

/// The selected margin's Hessian, projected on the tangent plane from both sides.
pub(crate) fn tangential_hessian(surface: &mut Surface, at: &Tangent) -> Result<Vec<f64>> {
    let n = at.u.len();
    let mut matrix = vec![0.0; n * n];
    surface.evaluator.hessian(&at.u, &mut matrix)?;
    let mut along_normal = vec![0.0; n];
    for (row, &weight) in matrix.chunks_exact_mut(n).zip(&at.normal) {
        project_out(row, &at.normal);
        add_scaled(&mut along_normal, weight, row);
    }
    for (row, &weight) in matrix.chunks_exact_mut(n).zip(&at.normal) {
        add_scaled(row, -weight, &along_normal);
    }
    Ok(matrix)
}

/// The least eigenvalue of `I + λH` on the tangent plane, with its vector.
fn lanczos(
    surface: &mut Surface,
    at: &Tangent,
    multiplier: f64,
) -> Result<Option<(f64, Vec<f64>)>> {
    let n = at.u.len();
    let mut next = probe::random_direction(n, 0);
    project_out(&mut next, &at.normal);
    normalize(&mut next);
    let (mut basis, mut bands) = (Vec::new(), Vec::new());
    while basis.len() < DENSE_LIMIT {
        let current = std::mem::replace(&mut next, vec![0.0; n]);
        surface
            .evaluator
            .hessian_vector(&at.u, &current, &mut next)?;
        scale(&mut next, multiplier);
        let diagonal = 1.0 + dot(&next, &current);
        basis.push(current);
        for vector in basis.iter().rev().chain([&at.normal]) {
            project_out(&mut next, vector);
        }
        let coupling = normalize(&mut next).unwrap_or(0.0);
        bands.push((diagonal, coupling));
        if coupling < 1e-7 * (1.0 + diagonal.abs()) {
            break;
        }
    }
    let size = basis.len();
    let mut matrix = vec![0.0; size * size];
    for (i, &(diagonal, coupling)) in bands.iter().enumerate() {
        matrix[i * size + i] = diagonal;
        if i + 1 < size {
            (matrix[i * size + i + 1], matrix[(i + 1) * size + i]) = (coupling, coupling);
        }
    }
    Ok(eigen(&matrix, size)
        .and_then(|pairs| pairs.into_iter().next())
        .map(|(value, weights)| {
            let mut direction = vec![0.0; n];
            basis
                .iter()
                .zip(weights)
                .for_each(|(vector, weight)| add_scaled(&mut direction, weight, vector));
            (value, direction)
        }))
}

/// Walks from a saddle along the surface while the distance falls, so that a search started
/// there does not return to it. `None` if the distance does not fall.
pub(super) fn leave_saddle(
    surface: &mut Surface,
    saddle: &[f64],
    direction: &[f64],
) -> Result<Option<Vec<f64>>> {
    let mut radius = norm(saddle) * (1.0 - 1e-12);
    let (mut length, mut best) = (0.01 * radius, None);
    let mut trial = saddle.to_vec();
    while length < 1.5 * norm(saddle) {
        step(&mut trial, saddle, length, direction);
        match surface.settle(&trial)? {
            Some(u) if norm(&u) < radius => (radius, best) = (norm(&u), Some(u)),
            _ if best.is_some() => break,
            _ => {}
        }
        length *= 2.0;
    }
    Ok(best)
}
