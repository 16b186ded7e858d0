//! A continuous variable that follows a sample, with exponential tails beyond it.
//!
//! The i-th of n values has the share (i − ½)/n below it (Hazen), and equal values their mean share.
//! Between the values the map from standard space is Gregory and Delbourgo's (1982) rational
//! quadratic spline, which rises for any positive slopes and has an inverse in closed form.

use super::arguments::{Form, Lists, own_key, representable};
use super::law::chain;
use super::{Distribution, Law, Moments};
use crate::error::{Result, refuse};
use crate::math::normal;
use crate::math::probability::Probability;

pub(super) const KEYS: &[&str] = &["values"];
pub(super) const FORMS: &[Form] = &[(own_key(0), 0)];

/// A value is no knot if the line between its neighbouring knots passes within this many standard
/// errors of its share. A spline through every value would have a density that is mostly noise.
const NOISE: f64 = 0.25;
/// So many equal values are no accident of rounding, if they are also this share of the sample
/// at one of its ends, or this share inside it.
const HEAP: (usize, f64, f64) = (5, 0.1, 0.5);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    u: f64,
    x: f64,
    /// dx/du
    slope: f64,
}

/// Beyond the last datum the share that remains falls by a factor e over each `scale`.
#[derive(Debug, PartialEq)]
struct Tail {
    end: Knot,
    /// −1 for the lower tail, and 1 for the upper.
    sign: f64,
    scale: f64,
    /// Whether that is a scale of ln x, which keeps a positive variable positive.
    is_logarithmic: bool,
}

#[derive(Debug, PartialEq)]
struct Empirical {
    knots: Vec<Knot>,
    tails: [Tail; 2],
}

pub(super) fn build([values, _]: &Lists) -> Result<Distribution> {
    let mut sorted = values.clone();
    sorted.sort_by(f64::total_cmp);
    let (n, mut passed, mut points) = (sorted.len(), 0, Vec::new());
    for equal in sorted.chunk_by(|a, b| a == b) {
        let (count, x) = (equal.len(), equal[0]);
        let is_end = passed == 0 || passed + count == n;
        if count >= HEAP.0 && count as f64 > n as f64 * if is_end { HEAP.1 } else { HEAP.2 } {
            refuse!(
                "{count} of the {n} values are {x:?}, which no continuous variable explains; use \
                 Discrete(values), or a Mixture of that number and the other values"
            );
        }
        let u = -normal::isf((passed as f64 + 0.5 * count as f64) / n as f64);
        points.push(Knot { u, x, slope: 0.0 });
        passed += count;
    }
    if points.len() < 3 {
        refuse!("it takes at least 3 different values, not {}", points.len());
    }
    representable(0.0, sorted[n - 1] - sorted[0])?;
    let tails = [-1.0, 1.0].map(|sign| Tail::fitted(&points, sign, n));
    let mut knots = thinned(&points, n as f64);
    for k in 1..knots.len() - 1 {
        let [before, after] = [k - 1, k].map(|k| chord(knots[k], knots[k + 1]));
        knots[k].slope = 2.0 / (before.recip() + after.recip());
    }
    for (k, tail) in [0, knots.len() - 1].into_iter().zip(&tails) {
        knots[k].slope = tail.derivatives(tail.end.u)[1];
    }
    (knots.iter()).try_for_each(|knot| representable(knot.x, knot.slope))?;
    Ok(Distribution::shared(Empirical { knots, tails }))
}

fn chord(a: Knot, b: Knot) -> f64 {
    (b.x - a.x) / (b.u - a.u)
}

/// Douglas and Peucker's simplification, with errors measured in standard errors of a share.
fn thinned(points: &[Knot], n: f64) -> Vec<Knot> {
    let error = |u: f64| (normal::cdf(u) * normal::sf(u) / n).sqrt() / normal::pdf(u);
    let errors: Vec<f64> = points.iter().map(|point| error(point.u)).collect();
    let (mut knots, mut from, mut ends) = (vec![points[0]], 0, vec![points.len() - 1]);
    while let Some(&to) = ends.last() {
        let (start, slope) = (points[from], chord(points[from], points[to]));
        let miss = |k: usize| (start.u + (points[k].x - start.x) / slope - points[k].u) / errors[k];
        let misses = (from + 1..to).map(|k| (k, miss(k).abs()));
        match misses.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((worst, miss)) if miss > NOISE => ends.push(worst),
            _ => {
                knots.push(points[to]);
                from = to;
                ends.pop();
            }
        }
    }
    knots
}

impl Tail {
    /// The scale is the mean excess of the outer √n values, with the spacings weighted as in
    /// Rényi's representation, which also serves for equal values.
    fn fitted(points: &[Knot], sign: f64, n: usize) -> Self {
        let inward = |k: usize| points[if sign > 0.0 { points.len() - 1 - k } else { k }];
        let is_logarithmic = sign < 0.0 && points[0].x > 0.0;
        let level = |k: usize| match is_logarithmic {
            true => inward(k).x.ln(),
            false => inward(k).x,
        };
        let share = |k: usize| normal::sf(sign * inward(k).u);
        let (mut excess, mut covered) = (0.0, 0.0);
        for k in 1..points.len() {
            excess += 0.5 * (share(k - 1) + share(k)) * (level(k) - level(k - 1)).abs();
            covered = share(k) - share(0);
            if k >= 2 && covered * (n as f64).sqrt() >= 1.0 {
                break;
            }
        }
        Self {
            end: inward(0),
            sign,
            scale: excess / covered,
            is_logarithmic,
        }
    }

    fn derivatives(&self, u: f64) -> [f64; 3] {
        let (v, scale) = (self.sign * u, self.scale);
        let depth = normal::log_sf(self.sign * self.end.u) - normal::log_sf(v);
        let (step, hazard) = (self.sign * scale * depth, normal::hazard(v));
        let outer = match self.is_logarithmic {
            true => [self.end.x * step.exp(); 3],
            false => [self.end.x + step, 1.0, 0.0],
        };
        chain(
            outer,
            scale * hazard,
            self.sign * scale * hazard * (hazard - v),
        )
    }

    fn probability(&self, x: f64) -> Probability {
        let step = match self.is_logarithmic {
            true => (x / self.end.x).ln(),
            false => x - self.end.x,
        };
        let log = normal::log_sf(self.sign * self.end.u) - step.abs() / self.scale;
        Probability::from_log_below(log).mirrored_if(self.sign > 0.0)
    }
}

impl Empirical {
    fn tail_at(&self, x: f64) -> Option<&Tail> {
        (self.tails.iter()).find(|tail| tail.sign * (x - tail.end.x) > 0.0)
    }

    /// The knots around a place among them, the chord's slope, and the spline's bend.
    fn piece(&self, place: usize) -> (Knot, Knot, f64, f64) {
        let place = place.clamp(1, self.knots.len() - 1);
        let (a, b) = (self.knots[place - 1], self.knots[place]);
        let slope = chord(a, b);
        (a, b, slope, (a.slope + b.slope) / slope - 2.0)
    }
}

impl Law for Empirical {
    fn support(&self) -> (f64, f64) {
        match self.tails[0].is_logarithmic {
            true => (0.0, f64::INFINITY),
            false => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn log_pdf(&self, x: f64) -> f64 {
        match self.standard_at(x) {
            u if u.is_finite() => normal::log_pdf(u) - self.standard_derivatives(u)[1].ln(),
            _ => f64::NEG_INFINITY,
        }
    }

    fn probability(&self, x: f64) -> Probability {
        match self.tail_at(x) {
            Some(tail) => tail.probability(x),
            None => Probability::from_standard(self.standard_at(x)),
        }
    }

    fn standard_at(&self, x: f64) -> f64 {
        if let Some(tail) = self.tail_at(x) {
            return tail.probability(x).to_standard();
        }
        let (a, b, slope, bend) = self.piece(self.knots.partition_point(|knot| knot.x < x));
        let (y, first) = ((x - a.x) / (b.x - a.x), a.slope / slope);
        let linear = first - y * bend;
        let root = (linear * linear + 4.0 * (1.0 - linear) * y).max(0.0).sqrt();
        let t = match linear > 0.0 {
            true => 2.0 * y / (linear + root),
            false => 0.5 * (root - linear) / (1.0 - linear),
        };
        a.u + t * (b.u - a.u)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.value_at(p.to_standard())
    }

    fn value_at(&self, u: f64) -> f64 {
        self.standard_derivatives(u)[0]
    }

    fn standard_derivatives(&self, u: f64) -> [f64; 3] {
        if let Some(tail) = (self.tails.iter()).find(|tail| tail.sign * (u - tail.end.u) > 0.0) {
            return tail.derivatives(u);
        }
        let (a, b, slope, bend) = self.piece(self.knots.partition_point(|knot| knot.u < u));
        let (width, first) = (b.u - a.u, a.slope / slope);
        let t = (u - a.u) / width;
        // y = (t² + first·t(1 − t))/(1 + bend·t(1 − t)) runs from 0 to 1.
        let (hump, rise) = (t * (1.0 - t), 1.0 - 2.0 * t);
        let below = 1.0 + bend * hump;
        let y = (t * t + first * hump) / below;
        let by_t = (2.0 * t + (first - y * bend) * rise) / below;
        let second = 2.0 * (1.0 - first + bend * (y - by_t * rise)) / below;
        [a.x + y * (b.x - a.x), slope * by_t, slope * second / width]
    }

    fn moments(&self) -> Moments {
        Moments::by_quadrature(self)
    }

    fn kinks(&self) -> Vec<f64> {
        self.knots.iter().map(|knot| knot.x).collect()
    }

    fn has_data(&self) -> bool {
        true
    }

    fn last_datum_before(&self, x: f64) -> Option<f64> {
        self.tail_at(x).map(|tail| tail.end.x)
    }
}
