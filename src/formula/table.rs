//! `interp`: linear interpolation in a table, which keeps its end values beyond its ends.

use std::sync::Arc;

use super::derivative::times;
use super::graph::{Graph, Node};
use super::operator::Operator::{self, *};

/// Far more than a problem needs, and with room in an operator's 16 bits for the parts of tables.
const MOST_TABLES: usize = 10_000;
/// Slopes that differ by more than this factor make a corner, behind which a design point may hide.
const SHARP: f64 = 1.25;

/// A straight line through a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Segment {
    x: f64,
    y: f64,
    pub(super) slope: f64,
}

impl Segment {
    #[inline(always)]
    pub(super) fn at(&self, x: f64) -> f64 {
        match x.is_nan() {
            true => x,
            false => times(self.slope, x - self.x) + self.y,
        }
    }
}

/// A piecewise linear function of constants. Segment `k` ends before knot `k`, and the last never.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Table {
    knots: Vec<f64>,
    segments: Vec<Segment>,
}

impl Table {
    /// An `x` that is given twice makes a step.
    fn new(xs: &[f64], ys: &[f64]) -> Self {
        let segment = |k: usize, slope: f64| Segment {
            x: xs[k],
            y: ys[k],
            slope,
        };
        let (mut knots, mut segments) = (vec![xs[0]], vec![segment(0, 0.0)]);
        for k in (1..xs.len()).filter(|&k| xs[k] > xs[k - 1]) {
            segments.push(segment(k - 1, (ys[k] - ys[k - 1]) / (xs[k] - xs[k - 1])));
            knots.push(xs[k]);
        }
        segments.push(segment(xs.len() - 1, 0.0));
        Self { knots, segments }
    }

    #[inline(always)]
    pub(super) fn segment(&self, x: f64) -> &Segment {
        &self.segments[self.knots.partition_point(|&knot| knot <= x)]
    }

    #[inline(always)]
    pub(super) fn at(&self, x: f64) -> f64 {
        self.segment(x).at(x)
    }

    /// The middle one of the knots with a step or a sharp corner.
    pub(super) fn corner(&self) -> Option<usize> {
        let is_corner = |&k: &usize| {
            let (left, right) = (self.segments[k], self.segments[k + 1]);
            let step = (left.at(self.knots[k]) - right.y).abs();
            let is_gentle = (1.0 / SHARP..=SHARP).contains(&(left.slope / right.slope));
            step > 1e-9 * (left.y.abs() + right.y.abs())
                || !(is_gentle || left.slope == right.slope)
        };
        let corners: Vec<usize> = (0..self.knots.len()).filter(is_corner).collect();
        corners.get(corners.len() / 2).copied()
    }
}

impl Graph {
    /// The operator that looks up a table of constants, or `None` if the table holds anything else.
    pub(super) fn lookup(&mut self, xs: &[Node], ys: &[Node]) -> Result<Option<Operator>, String> {
        if xs.len() != ys.len() {
            return Err(format!(
                "the table has {} values of x and {} of y; give as many of each",
                xs.len(),
                ys.len()
            ));
        }
        let [known_xs, known_ys] = [xs, ys].map(|nodes| -> Vec<f64> {
            let constants = nodes.iter().filter_map(|&node| self.value(node));
            constants.collect()
        });
        if let Some(value) = known_xs.iter().chain(&known_ys).find(|v| !v.is_finite()) {
            return Err(format!("a table holds finite numbers, not {value}"));
        }
        if let Some(pair) = known_xs.windows(2).find(|pair| pair[1] < pair[0]) {
            return Err(format!(
                "the table's x must be in rising order, but {} follows {}; sort its rows",
                pair[1], pair[0]
            ));
        }
        if self.tables.len() >= MOST_TABLES {
            return Err(format!("there are more than {MOST_TABLES} tables"));
        }
        let is_constant = known_xs.len() + known_ys.len() == 2 * xs.len();
        Ok(is_constant.then(|| self.keep_table(Table::new(&known_xs, &known_ys))))
    }

    fn keep_table(&mut self, table: Table) -> Operator {
        let known = self.tables.iter().position(|other| **other == table);
        let number = known.unwrap_or_else(|| {
            self.tables.push(Arc::new(table));
            self.tables.len() - 1
        });
        Interp(number as u16)
    }

    /// Interpolation in a table that holds variables or parameters, as a chain of choices.
    /// It is NaN where they leave the table unsorted.
    pub(super) fn interpolate(&mut self, x: Node, xs: &[Node], ys: &[Node]) -> Node {
        let mut value = ys[ys.len() - 1];
        for k in (0..xs.len()).rev() {
            let is_before = self.binary(Less, x, xs[k]);
            let line = match k.checked_sub(1) {
                None => ys[0],
                Some(last) => {
                    let (rise, run) = (
                        self.subtract(ys[k], ys[last]),
                        self.subtract(xs[k], xs[last]),
                    );
                    let slope = self.binary(Divide, rise, run);
                    self.line(x, xs[last], ys[last], slope)
                }
            };
            value = self.select(is_before, line, value);
        }
        let undefined = self.constant(f64::NAN);
        for pair in xs.windows(2) {
            let is_sorted = self.binary(LessEqual, pair[0], pair[1]);
            value = self.select(is_sorted, value, undefined);
        }
        value
    }

    fn line(&mut self, x: Node, from: Node, level: Node, slope: Node) -> Node {
        let distance = self.subtract(x, from);
        let rise = self.binary(Multiply, slope, distance);
        self.binary(Add, rise, level)
    }

    /// How far `x` is past a table's corner, and the table on each side, continued straight on.
    pub(super) fn split_table(&mut self, number: u16, x: Node) -> (Node, [Node; 2]) {
        let table = Arc::clone(&self.tables[usize::from(number)]);
        let k = table
            .corner()
            .expect("only a table with a corner is a switch");
        let Table { knots, segments } = &*table;
        let sides = [
            (&knots[..k], &segments[..=k]),
            (&knots[k + 1..], &segments[k + 1..]),
        ];
        let sides = sides.map(|(knots, segments)| match segments {
            [only] if only.slope == 0.0 => self.constant(only.y),
            [only] => {
                let [from, level, slope] = [only.x, only.y, only.slope].map(|c| self.constant(c));
                self.line(x, from, level, slope)
            }
            _ => {
                let (knots, segments) = (knots.to_vec(), segments.to_vec());
                let operator = self.keep_table(Table { knots, segments });
                self.unary(operator, x)
            }
        });
        let knot = self.constant(knots[k]);
        (self.subtract(x, knot), sides)
    }
}
