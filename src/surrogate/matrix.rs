//! Factors of covariance matrices with hundreds of rows.
//!
//! nalgebra's products use the processor's vector instructions, but its factorisations don't, and
//! a fit takes thousands of them.

use nalgebra::DMatrix;

use crate::random::sample::{add_multiple, inner};

pub(super) type Matrix = DMatrix<f64>;

/// Replaces a symmetric matrix by the upper triangle `U` with `UᵀU` equal to it. A pivot that is
/// not above `floor` is taken as zero, with its row. Returns whether none was.
pub(super) fn cholesky(matrix: &mut Matrix, floor: f64) -> bool {
    let (n, mut is_definite) = (matrix.nrows(), true);
    let values = matrix.as_mut_slice();
    for j in 0..n {
        let (done, rest) = values.split_at_mut(j * n);
        let column = &mut rest[..n];
        for (i, earlier) in done.chunks_exact(n).enumerate() {
            let left = column[i] - inner(&earlier[..i], &column[..i]);
            column[i] = if earlier[i] > 0.0 {
                left / earlier[i]
            } else {
                0.0
            };
        }
        let pivot = column[j] - inner(&column[..j], &column[..j]);
        is_definite &= pivot > floor;
        column[j] = if pivot > floor { pivot.sqrt() } else { 0.0 };
        column[j + 1..].fill(0.0);
    }
    is_definite
}

/// The inverse of an upper triangle.
pub(super) fn invert(upper: &Matrix) -> Matrix {
    let n = upper.nrows();
    let mut inverse = Matrix::zeros(n, n);
    for j in 0..n {
        let (done, rest) = inverse.as_mut_slice().split_at_mut(j * n);
        let reciprocal = 1.0 / upper[(j, j)];
        for (i, earlier) in done.chunks_exact(n).enumerate() {
            add_multiple(&mut rest[..=i], -upper[(i, j)] * reciprocal, &earlier[..=i]);
        }
        rest[j] = reciprocal;
    }
    inverse
}

/// The columns, each as a slice.
pub(super) fn columns(matrix: &Matrix) -> impl Iterator<Item = &[f64]> {
    matrix.as_slice().chunks_exact(matrix.nrows().max(1))
}
