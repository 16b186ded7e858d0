//! The probability of one cell as an integral over the unit cube (Genz, 1992).
//!
//! Axes are chosen so that each plane involves one more of them. Each axis is then drawn from the
//! interval that its planes leave, and a point's weight is the product of those intervals'
//! probabilities. A plane that needs no new axis narrows the interval of its last one, so a
//! singular correlation matrix is no special case.

use std::ops::Range;

use super::{between, lattice, tilt};
use crate::math::linear::{add_scaled, dot, normalize, scaled};
use crate::math::normal;
use crate::math::polyhedron::multipliers;

/// A plane with less variance than this left lies in the span of the axes so far.
const SPENT: f64 = 1e-12;
/// From this bound on, an interval's probability is kept as a logarithm.
const FAR: f64 = 20.0;

/// A cell `row·y >= bound`, less the other cells that shade it.
pub(super) struct Conditioned {
    rows: Vec<Vec<f64>>,
    bounds: Vec<f64>,
    /// For each axis, the rows of the cell that end with it; the one that made the axis is first.
    limits: Vec<Vec<usize>>,
    shifts: Vec<f64>,
    own: usize,
    /// The rows of each shading cell.
    shades: Vec<Range<usize>>,
}

impl Conditioned {
    /// The first `own` planes are the cell's. If `sorted`, the planes at its nearest point come
    /// first, and the least likely before the others. `None` if the cell is empty.
    pub(super) fn new(
        bounds: Vec<f64>,
        rho: impl Fn(usize, usize) -> f64,
        own: usize,
        shades: Vec<Range<usize>>,
        sorted: bool,
    ) -> Option<Self> {
        let count = bounds.len();
        let binding = if sorted {
            multipliers(&bounds[..own], &rho)?
        } else {
            Vec::new()
        };
        let (mut rows, mut variances) = (vec![Vec::new(); count], vec![1.0f64; count]);
        let (mut limits, mut means) = (Vec::new(), Vec::new());
        let mut open: Vec<usize> = (0..count).collect();
        while let Some(&first) = open.first() {
            let distance = |i: usize| (bounds[i] - dot(&rows[i], &means)) / variances[i].sqrt();
            let pivot = (open.iter().rev())
                .filter(|&&i| sorted && i < own)
                .map(|&i| (binding[i] > 0.0, distance(i), i))
                .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
                .map_or(first, |(_, _, i)| i);
            means.push(normal::hazard(distance(pivot)));
            let (known, length) = (rows[pivot].clone(), variances[pivot].sqrt());
            rows[pivot].push(length);
            let mut ending = vec![pivot];
            open.retain(|&i| {
                if i == pivot {
                    return false;
                }
                let most = variances[i].sqrt();
                let entry = ((rho(i, pivot) - dot(&rows[i], &known)) / length).clamp(-most, most);
                rows[i].push(entry);
                variances[i] -= entry * entry;
                if variances[i] <= SPENT {
                    ending.push(i);
                }
                variances[i] > SPENT
            });
            ending.retain(|&i| i < own);
            limits.push(ending);
        }
        let (unit_rows, unit_bounds): (Vec<_>, Vec<_>) = (limits.iter().enumerate())
            .filter_map(|(axis, ending)| ending.first().map(|&i| (i, 1.0 / rows[i][axis])))
            .map(|(i, factor)| (scaled(&rows[i], factor), bounds[i] * factor))
            .unzip();
        let mut shifts = tilt::shifts(&unit_rows, &unit_bounds).unwrap_or_default();
        shifts.resize(limits.len(), 0.0);
        Some(Self {
            rows,
            bounds,
            limits,
            shifts,
            own,
            shades,
        })
    }

    /// Roughly the nanoseconds that a point takes.
    pub(super) fn work(&self) -> usize {
        60 * self.limits.len() + self.rows.iter().map(|row| 2 + row.len() / 2).sum::<usize>()
    }

    /// The probability and its error.
    pub(super) fn integrate(&self, level: usize, number: usize) -> (f64, f64) {
        let mut y = vec![0.0; self.limits.len()];
        let mut line = (!self.shades.is_empty()).then(|| Line::new(self));
        lattice::average(y.len(), level, number, |cube| {
            let weight = self.draw(cube, &mut y);
            match &mut line {
                Some(line) if weight > 0.0 => weight * line.unshaded(self, &y),
                _ => weight,
            }
        })
    }

    /// Maps a point of the cube to one of the cell, and returns its weight.
    fn draw(&self, cube: &[f64], y: &mut [f64]) -> f64 {
        let (mut weight, mut exponent) = (1.0, 0.0);
        for (axis, (ending, &shift)) in self.limits.iter().zip(&self.shifts).enumerate() {
            let [lower, upper] = interval(ending.iter().map(|&i| {
                let row = &self.rows[i];
                (dot(&row[..axis], &y[..axis]) - self.bounds[i], row[axis])
            }));
            if lower >= upper {
                return 0.0;
            }
            let share = cube[axis].clamp(1e-15, 1.0 - 1e-15);
            let (z, probability, log) = truncated(lower - shift, upper - shift, share);
            y[axis] = z + shift;
            weight *= probability;
            exponent += log - shift * (z + 0.5 * shift);
            if weight < 1e-100 {
                (weight, exponent) = (1.0, exponent + weight.ln());
            }
        }
        weight * exponent.exp()
    }
}

/// The `t` for which each `value + slope·t` is at least zero.
fn interval(conditions: impl Iterator<Item = (f64, f64)>) -> [f64; 2] {
    conditions.fold(
        [f64::NEG_INFINITY, f64::INFINITY],
        |[lower, upper], (value, slope)| {
            if slope >= 0.0 {
                [lower.max(-value / slope.abs()), upper]
            } else {
                [lower, upper.min(-value / slope)]
            }
        },
    )
}

/// The standard normal value with this `share` of the interval above it, and the interval's
/// probability as a factor and a logarithm.
fn truncated(lower: f64, upper: f64, share: f64) -> (f64, f64, f64) {
    if upper < 0.0 {
        let (z, probability, log) = truncated(-upper, -lower, 1.0 - share);
        return (-z, probability, log);
    }
    if lower > FAR {
        let log = normal::log_sf(lower);
        let above = (normal::log_sf(upper) - log).exp();
        let z = normal::far_isf(log + (above + share * (1.0 - above)).ln());
        return (z, 1.0 - above, log);
    }
    let above = if upper.is_finite() {
        normal::sf(upper)
    } else {
        0.0
    };
    let probability = (normal::sf(lower) - above).max(0.0);
    let z = normal::isf((above + share * probability).min(1.0 - f64::EPSILON));
    (z, probability, 0.0)
}

/// Whether a point is shaded is a step. Averaged along a line through the point, where each cell
/// is an interval, it is continuous.
struct Line {
    direction: Vec<f64>,
    slopes: Vec<f64>,
    shaded: Vec<[f64; 2]>,
}

impl Line {
    fn new(cell: &Conditioned) -> Self {
        let mut direction = vec![0.0; cell.limits.len()];
        // Uneven weights keep opposite planes from cancelling.
        for (i, row) in cell.rows.iter().enumerate().skip(cell.own) {
            add_scaled(
                &mut direction[..row.len()],
                1.0 + 0.3 * (i as f64).sin(),
                row,
            );
        }
        normalize(&mut direction);
        let slopes = (cell.rows.iter())
            .map(|row| dot(row, &direction[..row.len()]))
            .collect();
        Self {
            direction,
            slopes,
            shaded: Vec::new(),
        }
    }

    /// The share of the cell's probability on the line through `y` that no other cell covers.
    fn unshaded(&mut self, cell: &Conditioned, y: &[f64]) -> f64 {
        let here = dot(&self.direction, y);
        let span = |rows: Range<usize>| {
            interval(rows.map(|i| {
                let (row, slope) = (&cell.rows[i], self.slopes[i]);
                (
                    dot(row, &y[..row.len()]) - cell.bounds[i] - slope * here,
                    slope,
                )
            }))
        };
        let [lower, upper] = span(0..cell.own);
        self.shaded.clear();
        let spans = cell.shades.iter().cloned().map(span);
        self.shaded
            .extend(spans.filter(|[from, to]| from.max(lower) < to.min(upper)));
        self.shaded.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut reached, mut free) = (lower, 0.0);
        for &[from, to] in &self.shaded {
            free += between(reached, from);
            reached = reached.max(to);
        }
        (free + between(reached, upper)) / between(lower, upper).max(f64::MIN_POSITIVE)
    }
}
