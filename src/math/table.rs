//! A checked piecewise polynomial for a rising function of a standard normal value.

use std::f64::consts::PI;

use super::vector::{InstructionSet, Kernel, Lanes, ROUNDER};

/// The table covers `|u| < REACH`, in pieces of width `1 / PIECES_PER_UNIT`.
const REACH: f64 = 8.0;
const PIECES_PER_UNIT: f64 = 8.0;
const PIECES: usize = (2.0 * REACH * PIECES_PER_UNIT) as usize;
/// The coefficients of each piece's polynomial.
const TERMS: usize = 8;
/// The ends and the middle of a piece, where a Chebyshev interpolant errs most.
const CHECKS: [f64; 3] = [-1.0, 0.0, 1.0];
/// The largest error allowed, as a shift of `u`.
pub(crate) const TOLERANCE: f64 = 1e-10;

/// Polynomials in `t`, which runs from -1 to 1 over each piece. A piece that failed its check
/// (at a kink or an atom, say) holds NaN. Its points, and all that lie beyond the table, go
/// to the exact function.
#[derive(Debug)]
pub(crate) struct Table {
    pieces: Box<Pieces>,
    support: (f64, f64),
}

/// Each piece is one line of the cache.
#[derive(Debug)]
#[repr(align(64))]
struct Pieces([[f64; TERMS]; PIECES]);

impl Table {
    /// `exact` writes the function at many points. Its values lie within `support`.
    pub(crate) fn new(exact: impl FnOnce(&[f64], &mut [f64]), support: (f64, f64)) -> Self {
        let nodes: [f64; TERMS] =
            std::array::from_fn(|k| (PI * (k as f64 + 0.5) / TERMS as f64).cos());
        let u: Vec<f64> = (0..PIECES)
            .flat_map(|piece| {
                nodes
                    .iter()
                    .chain(&CHECKS)
                    .map(move |t| piece as f64 + 0.5 + 0.5 * t)
            })
            .map(|position| position / PIECES_PER_UNIT - REACH)
            .collect();
        let mut x = vec![0.0; u.len()];
        exact(&u, &mut x);

        let mut pieces = Box::new(Pieces([[f64::NAN; TERMS]; PIECES]));
        for (piece, x) in pieces
            .0
            .iter_mut()
            .zip(x.chunks_exact(TERMS + CHECKS.len()))
        {
            let (values, checks) = x.split_at(TERMS);
            let terms = interpolate(&nodes, values);
            let slope = (checks[2] - checks[0]) * PIECES_PER_UNIT;
            let fits = |(&t, &x): (&f64, &f64)| {
                let error = terms.iter().rev().fold(0.0, |sum, term| sum * t + term) - x;
                error.abs() <= TOLERANCE * slope + 4.0 * f64::EPSILON * x.abs()
            };
            if slope.is_finite() && CHECKS.iter().zip(checks).all(fits) {
                *piece = terms;
            }
        }
        Self { pieces, support }
    }

    /// Leaves the piece that holds `u` to the exact function.
    pub(crate) fn leave_out(&mut self, u: f64) {
        if u.abs() < REACH {
            let piece = ((u + REACH) * PIECES_PER_UNIT) as usize;
            self.pieces.0[piece.min(PIECES - 1)] = [f64::NAN; TERMS];
        }
    }

    pub(crate) fn apply(&self, exact: impl FnOnce(&[f64], &mut [f64]), u: &[f64], x: &mut [f64]) {
        let mut complete = true;
        let mut look_up = |set: InstructionSet, u: &[f64], x: &mut [f64]| {
            set.run(LookUp {
                table: self,
                u,
                x,
                complete: &mut complete,
            });
        };
        let (set, whole) = (InstructionSet::active(), u.len() - u.len() % GROUP);
        if whole > 0 {
            look_up(set.for_length(whole), &u[..whole], &mut x[..whole]);
        }
        for (rest, last) in u[whole..].chunks(4).zip(x[whole..].chunks_mut(4)) {
            let (mut padded, mut result) = ([0.0; 4], [0.0; 4]);
            padded[..rest.len()].copy_from_slice(rest);
            look_up(set.narrow(), &padded, &mut result);
            last.copy_from_slice(&result[..rest.len()]);
        }
        if complete {
            return;
        }
        let missed: Vec<usize> = (0..x.len()).filter(|&i| x[i].is_nan()).collect();
        let u: Vec<f64> = missed.iter().map(|&i| u[i]).collect();
        let mut values = vec![0.0; u.len()];
        exact(&u, &mut values);
        missed
            .iter()
            .zip(values)
            .for_each(|(&i, value)| x[i] = value);
    }
}

/// The coefficients of the polynomial through the points, by way of divided differences.
fn interpolate(nodes: &[f64; TERMS], values: &[f64]) -> [f64; TERMS] {
    let mut terms: [f64; TERMS] = std::array::from_fn(|k| values[k] - values[0]);
    for order in 1..TERMS {
        for k in (order..TERMS).rev() {
            terms[k] = (terms[k] - terms[k - 1]) / (nodes[k] - nodes[k - order]);
        }
    }
    for order in (0..TERMS - 1).rev() {
        for k in order..TERMS - 1 {
            terms[k] -= nodes[order] * terms[k + 1];
        }
    }
    terms[0] += values[0];
    terms
}

/// A whole number of vectors on every instruction set.
const GROUP: usize = 8;

/// Evaluates the polynomials, and clears `complete` if a point has none.
struct LookUp<'a> {
    table: &'a Table,
    u: &'a [f64],
    x: &'a mut [f64],
    complete: &'a mut bool,
}

impl Kernel for LookUp<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let (per_unit, rounder) = (V::splat(PIECES_PER_UNIT), V::splat(ROUNDER));
        let origin = V::splat(REACH * PIECES_PER_UNIT - 0.5);
        // `x` first holds the pieces' numbers, so that the look-ups need not wait for them.
        for (x, u) in self
            .x
            .chunks_exact_mut(V::WIDTH)
            .zip(self.u.chunks_exact(V::WIDTH))
        {
            (V::load(u).mul_add(per_unit, origin) + rounder).store(x);
        }
        // A point beyond the table gets some piece, whose value is dropped in the end.
        let start = |word: u64| word as usize % PIECES * TERMS;
        let (least, most) = (
            V::splat(self.table.support.0),
            V::splat(self.table.support.1),
        );
        let pieces = self.table.pieces.0.as_flattened();
        let mut found = V::splat_bits(u64::MAX);
        for (x, u) in self
            .x
            .chunks_exact_mut(V::WIDTH)
            .zip(self.u.chunks_exact(V::WIDTH))
        {
            let terms = V::load_neighbours::<TERMS>(pieces, x, start);
            let offset = V::load(u).mul_add(per_unit, origin) - (V::load(x) - rounder);
            // Estrin's scheme: the loop is bound by its longest chain, which Horner's rule would double.
            let (t, [c0, c1, c2, c3, c4, c5, c6, c7]) = (offset + offset, terms);
            let square = t * t;
            let low = c3.mul_add(t, c2).mul_add(square, c1 * t);
            let high = c7.mul_add(t, c6).mul_add(square, c5.mul_add(t, c4));
            (high.mul_add(square * square, low) + c0).store(x);
        }
        // Nearer to the table's ends than this, the piece's number may round to one beyond them.
        let reach = V::splat(REACH - 1e-12);
        for (x, u) in self
            .x
            .chunks_exact_mut(V::WIDTH)
            .zip(self.u.chunks_exact(V::WIDTH))
        {
            // A mask that is set is a NaN.
            let mut sum = V::load(x) | reach.less(V::load(u).abs());
            found = found & V::splat(f64::NEG_INFINITY).less(sum);
            sum = sum.less(least).select(least, sum);
            most.less(sum).select(most, sum).store(x);
        }
        *self.complete &= found.all();
    }
}
