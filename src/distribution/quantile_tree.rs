//! Checked polynomials in place of a quantile function for which every call is dear.
//!
//! Pieces of standard space are fitted four at a time, in one call, when a point first falls among
//! them. One that fails its check is quartered in the same way. What a piece holds depends only on
//! where it lies, so values depend neither on the order of the questions nor on who asks.

use std::f64::consts::PI;
use std::sync::{LazyLock, OnceLock};

use crate::math::normal;
use crate::math::table::TOLERANCE;

/// The width of the widest pieces, and how many fours of them lie on each side of the median. The
/// normal tail underflows before they end.
const WIDEST: f64 = 2.0;
const ROOTS: usize = 5;
/// With this degree the usual families pass at the widest.
const DEGREE: usize = 16;
/// A piece is checked midway after these nodes: at both ends, in the middle, and between.
const CHECKS: [usize; 5] = [0, 4, 8, 11, 15];
const POINTS: usize = DEGREE + 1 + CHECKS.len();
/// A corner or a step spoils one piece of four. If more fail though they are this narrow, the
/// function's own values scatter.
const NARROW: f64 = 0.125;
/// Such scatter is put up with to this shift of `u`, which moves a pf by under a millionth.
const SCATTER: f64 = 1e-7;
/// It is also put up with to this error of the probability, which comes of a tail that is computed
/// as one less the rest. The function itself is then no better.
const ROUNDED_TAIL: f64 = 8.0 * f64::EPSILON;
/// Worse scatter ends the quartering where a piece has less probability than this.
const SLIGHT: f64 = 1e-3;
/// Sampling all but never lands in a piece so narrow.
const NARROWEST: f64 = 1e-7;

/// Writes the exact function at standard values of one sign, or NaN where it has none. Returns
/// false if it was cut short, and might do better another time.
pub(super) type Exact<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> bool;

type Four = OnceLock<Box<[Piece; 4]>>;

enum Piece {
    /// Chebyshev coefficients of x, or of ln |x − anchor| with the anchor and the sign.
    Fitted([f64; DEGREE + 1], Option<(f64, f64)>),
    Constant(f64),
    Quartered(Four),
    Unfit,
}

/// The point lies in a piece that no polynomial fits, or whose fitting was cut short.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Miss {
    Unfit,
    CutShort,
}

pub(super) struct QuantileTree {
    /// Below and above the median, from there outward.
    roots: [[Four; ROOTS]; 2],
    support: [f64; 2],
    median: f64,
}

impl QuantileTree {
    pub(super) fn new(support: (f64, f64), median: f64) -> Self {
        Self {
            roots: Default::default(),
            support: support.into(),
            median,
        }
    }

    /// x at `u`, and its first `N - 1` derivatives, of which there are at most two.
    pub(super) fn at<const N: usize>(&self, u: f64, exact: Exact) -> Result<[f64; N], Miss> {
        let (upper, distance) = (u > 0.0, u.abs());
        let constant = |x: f64| std::array::from_fn(|k| if k == 0 { x } else { 0.0 });
        // The outer end of a piece belongs to it, so that a table out to 8 needs nothing beyond.
        let place = |offset: f64, width: f64| (offset.next_down() / width) as usize;
        let root = place(distance, 4.0 * WIDEST);
        let Some(mut four) = self.roots[usize::from(upper)].get(root) else {
            return Ok(constant(self.support[usize::from(upper)]));
        };
        let (mut start, mut width) = (root as f64 * 4.0 * WIDEST, WIDEST);
        loop {
            let pieces = match four.get() {
                Some(pieces) => pieces,
                // No waiting for another thread, which may need a lock that this one holds.
                None => {
                    let fitted = self.fit(upper, start, width, exact)?;
                    four.get_or_init(|| fitted)
                }
            };
            let number = place(distance - start, width).min(3);
            start += number as f64 * width;
            match &pieces[number] {
                Piece::Quartered(inner) => (four, width) = (inner, width / 4.0),
                Piece::Unfit => return Err(Miss::Unfit),
                Piece::Constant(x) => return Ok(constant(*x)),
                Piece::Fitted(terms, anchor) => {
                    let rate = if upper { 2.0 } else { -2.0 } / width;
                    let t = 2.0 * (distance - start) / width - 1.0;
                    let mut x: [f64; N] = evaluate(terms, *anchor, t, rate);
                    x[0] = x[0].max(self.support[0]).min(self.support[1]);
                    return Ok(x);
                }
            }
        }
    }

    #[cold]
    fn fit(
        &self,
        upper: bool,
        start: f64,
        width: f64,
        exact: Exact,
    ) -> Result<Box<[Piece; 4]>, Miss> {
        let sign = if upper { 1.0 } else { -1.0 };
        let u: [f64; 4 * POINTS] = std::array::from_fn(|i| {
            sign * (start + width * ((i / POINTS) as f64 + 0.5 + 0.5 * PLACES[i % POINTS]))
        });
        let mut x = [0.0; 4 * POINTS];
        if !exact(&u, &mut x) {
            return Err(Miss::CutShort);
        }
        // A tail that grows or closes on its bound exponentially is gentle in logarithms.
        let anchor = match self.support[usize::from(upper)] {
            bound if bound.is_finite() => (bound, -sign),
            _ => (self.median, sign),
        };
        let trials: [(Piece, f64); 4] = std::array::from_fn(|number| {
            let x = &x[number * POINTS..][..POINTS];
            if x.iter().all(|&value| value == x[0]) {
                return (Piece::Constant(x[0]), 0.0);
            }
            let plain = interpolated(x, None, width);
            if plain.1 <= 0.01 * TOLERANCE {
                return plain;
            }
            let bent = interpolated(x, Some(anchor), width);
            if bent.1 < plain.1 { bent } else { plain }
        });
        let failures = trials.iter().filter(|trial| trial.1 > TOLERANCE).count();
        let scatters = width <= NARROW && failures > 1;
        let allowed = |number: usize| match scatters {
            true => (ROUNDED_TAIL / normal::pdf(start + number as f64 * width)).clamp(SCATTER, 1.0),
            false => TOLERANCE,
        };
        let mut allowed = (0..4).map(allowed);
        let is_last = width < NARROWEST || scatters && width * normal::pdf(start) < SLIGHT;
        Ok(Box::new(trials.map(|(piece, misfit)| {
            if allowed.next().is_some_and(|allowed| misfit <= allowed) {
                piece
            } else if is_last {
                Piece::Unfit
            } else {
                Piece::Quartered(Four::new())
            }
        })))
    }
}

/// The nodes from -1 to 1, then the checks. With nodes at the ends, neighbouring pieces meet.
static PLACES: LazyLock<[f64; POINTS]> = LazyLock::new(|| {
    std::array::from_fn(|i| {
        let check = |k: usize| CHECKS[k] as f64 + 0.5;
        -(PI * i.checked_sub(DEGREE + 1).map_or(i as f64, check) / DEGREE as f64).cos()
    })
});

/// The polynomial through the nodes, and its worst error at the checks, as a shift of `u`.
fn interpolated(x: &[f64], anchor: Option<(f64, f64)>, width: f64) -> (Piece, f64) {
    static WEIGHTS: LazyLock<[[f64; DEGREE + 1]; DEGREE + 1]> = LazyLock::new(|| {
        let half = |i: usize| if i.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
        std::array::from_fn(|k| {
            std::array::from_fn(|i| {
                let angle = PI * (k * (DEGREE - i) % (2 * DEGREE)) as f64 / DEGREE as f64;
                2.0 / DEGREE as f64 * half(k) * half(i) * angle.cos()
            })
        })
    });
    let y: [f64; DEGREE + 1] =
        std::array::from_fn(|i| anchor.map_or(x[i], |(at, sign)| (sign * (x[i] - at)).ln()));
    let middle = y[DEGREE / 2];
    let mut terms: [f64; DEGREE + 1] =
        WEIGHTS.map(|row| row.iter().zip(y).map(|(w, y)| w * (y - middle)).sum());
    terms[0] += middle;
    let misfit = |(k, &node): (usize, &usize)| {
        let (t, expected) = (PLACES[DEGREE + 1 + k], x[DEGREE + 1 + k]);
        let [value] = evaluate(&terms, anchor, t, 1.0);
        let rounding = 16.0 * f64::EPSILON * expected.abs();
        // The lesser rise to a neighbour, since the other may span a gap in the support.
        let rise = ((x[node + 1] - expected).abs()).min((expected - x[node]).abs());
        let slope = rise / (0.25 * width * (PLACES[node + 1] - PLACES[node]));
        // Values that scatter may stand still between neighbours.
        let slope = if slope == 0.0 {
            (x[DEGREE] - x[0]).abs() / width
        } else {
            slope
        };
        match (value - expected).abs() - rounding {
            ..=0.0 => 0.0,
            error => (error / slope).min(f64::INFINITY),
        }
    };
    let worst = CHECKS.iter().enumerate().map(misfit).fold(0.0, f64::max);
    (Piece::Fitted(terms, anchor), worst)
}

/// Clenshaw's recurrence, with its derivatives. `rate` is dt/du.
fn evaluate<const N: usize>(
    terms: &[f64; DEGREE + 1],
    anchor: Option<(f64, f64)>,
    t: f64,
    rate: f64,
) -> [f64; N] {
    let step = |factor: f64, term: f64, last: [f64; N], before: [f64; N]| -> [f64; N] {
        std::array::from_fn(|k| {
            let added = match k {
                0 => term,
                _ => factor * k as f64 * rate * last[k - 1],
            };
            (added - before[k]) + factor * t * last[k]
        })
    };
    let (mut last, mut before) = ([0.0; N], [0.0; N]);
    for &term in terms[1..].iter().rev() {
        (last, before) = (step(2.0, term, last, before), last);
    }
    let y = step(1.0, terms[0], last, before);
    let Some((at, sign)) = anchor else {
        return y;
    };
    let offset = sign * y[0].exp();
    std::array::from_fn(|k| match k {
        0 => at + offset,
        1 => offset * y[k],
        _ => offset * (y[k] + y[k - 1] * y[k - 1]),
    })
}
