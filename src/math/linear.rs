//! Vectors and small dense systems, in place on slices. Matrices are square and stored by rows.

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean length, also where the squares would overflow or vanish.
pub(crate) fn norm(a: &[f64]) -> f64 {
    let squared = dot(a, a);
    if squared.is_normal() || squared.is_nan() {
        return squared.sqrt();
    }
    let largest = a.iter().fold(0.0, |largest: f64, a| largest.max(a.abs()));
    if largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest * a.iter().map(|a| (a / largest).powi(2)).sum::<f64>().sqrt()
}

pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b) * (a - b))
        .sum::<f64>()
        .sqrt()
}

pub(crate) fn scale(a: &mut [f64], factor: f64) {
    a.iter_mut().for_each(|a| *a *= factor);
}

pub(crate) fn scaled(a: &[f64], factor: f64) -> Vec<f64> {
    a.iter().map(|a| a * factor).collect()
}

/// Scales `a` to unit length and returns its length, or `None` if it has no direction.
pub(crate) fn normalize(a: &mut [f64]) -> Option<f64> {
    let length = norm(a);
    length.is_normal().then(|| {
        scale(a, 1.0 / length);
        length
    })
}

/// `a += factor * b`
pub(crate) fn add_scaled(a: &mut [f64], factor: f64, b: &[f64]) {
    a.iter_mut().zip(b).for_each(|(a, b)| *a += factor * b);
}

/// `out = a + factor * b`
pub(crate) fn step(out: &mut [f64], a: &[f64], factor: f64, b: &[f64]) {
    for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
        *out = a + factor * b;
    }
}

/// Removes from `a` its component along `unit`.
pub(crate) fn project_out(a: &mut [f64], unit: &[f64]) {
    add_scaled(a, -dot(a, unit), unit);
}

/// Replaces `right` by the solution of `matrix * x = right`, destroying `matrix`.
/// Returns false if the matrix is singular.
///
/// nalgebra's LU takes its matrix by value and allocates its pivots, which Newton steps on a few
/// unknowns would pay for at every iteration.
pub(crate) fn solve(matrix: &mut [f64], right: &mut [f64]) -> bool {
    let n = right.len();
    for k in 0..n {
        let size = |i: usize| matrix[i * n + k].abs();
        let pivot = (k + 1..n).fold(k, |best, i| if size(i) > size(best) { i } else { best });
        if !size(pivot).is_normal() {
            return false;
        }
        let (above, below) = matrix[..n * n].split_at_mut((k + 1) * n);
        let row = &mut above[k * n..];
        if pivot != k {
            row.swap_with_slice(&mut below[(pivot - k - 1) * n..][..n]);
            right.swap(k, pivot);
        }
        let inverse = 1.0 / row[k];
        for (i, other) in below.chunks_exact_mut(n).enumerate() {
            let factor = other[k] * inverse;
            if factor != 0.0 {
                add_scaled(&mut other[k + 1..], -factor, &row[k + 1..]);
                right[k + 1 + i] -= factor * right[k];
            }
        }
    }
    for k in (0..n).rev() {
        let row = &matrix[k * n..][..n];
        right[k] = (right[k] - dot(&row[k + 1..], &right[k + 1..])) / row[k];
    }
    right.iter().all(|x| x.is_finite())
}

/// Overwrites the lower triangle with the Cholesky factor. If a squared pivot is not above
/// `floor`, the matrix is not positive definite and the error is that row's number.
///
/// nalgebra's has no such floor and does not say which row failed, which messages name.
pub(crate) fn cholesky(matrix: &mut [f64], n: usize, floor: f64) -> Result<(), usize> {
    for i in 0..n {
        let (above, rest) = matrix.split_at_mut(i * n);
        let row = &mut rest[..n];
        for (j, other) in above.chunks_exact(n).enumerate() {
            row[j] = (row[j] - dot(&row[..j], &other[..j])) / other[j];
        }
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        if pivot.is_nan() || pivot <= floor {
            return Err(i);
        }
        row[i] = pivot.sqrt();
    }
    Ok(())
}

/// The eigenvalues of a symmetric matrix in rising order, each with its unit eigenvector.
/// `None` if the matrix holds a value that is not finite.
pub(crate) fn eigen(matrix: &[f64], n: usize) -> Option<Vec<(f64, Vec<f64>)>> {
    if !matrix.iter().all(|a| a.is_finite()) {
        return None;
    }
    let found = nalgebra::DMatrix::from_row_slice(n, n, matrix)
        .try_symmetric_eigen(f64::EPSILON, 100 * n + 1000)?;
    let vectors = found
        .eigenvectors
        .as_slice()
        .chunks_exact(n)
        .map(<[f64]>::to_vec);
    let mut pairs: Vec<_> = found.eigenvalues.iter().copied().zip(vectors).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_system_that_needs_pivoting() {
        let mut matrix = [0.0, 2.0, 1.0, 1.0, 1.0, 0.0, 4.0, 0.0, 3.0];
        let mut right = [7.0, 3.0, 13.0];
        assert!(solve(&mut matrix, &mut right));
        assert!(distance(&right, &[1.0, 2.0, 3.0]) < 1e-14);
        assert!(!solve(&mut [1.0, 2.0, 2.0, 4.0], &mut [1.0, 1.0]));
    }

    #[test]
    fn factors_only_positive_definite_matrices() {
        let mut matrix = [4.0, 2.0, 2.0, 10.0];
        assert_eq!(cholesky(&mut matrix, 2, 0.0), Ok(()));
        assert_eq!([matrix[0], matrix[2], matrix[3]], [2.0, 1.0, 3.0]);
        assert_eq!(cholesky(&mut [1.0, 2.0, 2.0, 1.0], 2, 0.0), Err(1));
    }

    #[test]
    fn lengths_survive_extreme_scales() {
        for unit in [1e-200, 1.0, 1e200] {
            assert!((norm(&[3.0 * unit, 4.0 * unit]) / unit - 5.0).abs() < 1e-14);
        }
    }
}
