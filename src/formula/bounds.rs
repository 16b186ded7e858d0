//! Bounds on a formula's second derivatives over a ball, by interval arithmetic.
//!
//! Each slot carries a range for its value, a bound on its gradient's length and a range for its
//! Hessian's eigenvalues. So the cost is one pass over the tape, whatever the number of inputs.

use std::f64::consts::{LN_2, LN_10};
use std::ops::{Add, Mul};

use super::operator::Operator::{self, *};
use super::polygamma::polygamma;
use super::table::Table;
use super::tape::Tape;
use crate::math::{normal, scalar};

/// Where Γ is least among the positive numbers.
const GAMMA_MINIMUM: f64 = 1.461_632_144_968_362_3;

/// A closed interval. Callers check that its ends are finite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Range {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Range {
    pub(crate) fn point(value: f64) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    fn around(centre: f64, radius: f64) -> Self {
        Self {
            low: centre - radius,
            high: centre + radius,
        }
    }

    pub(crate) fn between(a: f64, b: f64) -> Self {
        if a < b {
            Self { low: a, high: b }
        } else {
            Self { low: b, high: a }
        }
    }

    pub(crate) fn join(self, other: Self) -> Self {
        Self {
            low: Self::between(self.low, other.low).low,
            high: Self::between(self.high, other.high).high,
        }
    }

    fn meet(self, other: Self) -> Self {
        Self {
            low: Self::between(self.low, other.low).high,
            high: Self::between(self.high, other.high).low,
        }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self::between(self.low * factor, self.high * factor)
    }

    pub(crate) fn size(self) -> f64 {
        Self::between(-self.low, self.high).high
    }
}

impl Add for Range {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            low: self.low + other.low,
            high: self.high + other.high,
        }
    }
}

impl Mul for Range {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.times(other.low).join(self.times(other.high))
    }
}

/// What is known of a function over the ball.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bound {
    centre: f64,
    value: Range,
    slope: f64,
    /// Always holds zero, the eigenvalue along the axes that the function does not depend on.
    hessian: Range,
    /// Those it may depend on: a bit for each, modulo 64, and the first and the one after the last.
    axes: (u64, u32, u32),
}

impl Bound {
    /// A function of one axis, from its value at the centre and the ranges of it and two derivatives.
    pub(crate) fn of_one_axis(centre: f64, [value, first, second]: [Range; 3]) -> Self {
        Self {
            centre,
            value,
            slope: first.size(),
            hessian: second.join(Range::default()),
            axes: (0, 0, 0),
        }
    }

    fn constant(value: f64) -> Self {
        Self {
            centre: value,
            value: Range::point(value),
            axes: (0, u32::MAX, 0),
            ..Self::default()
        }
    }

    fn is_finite(&self) -> bool {
        (self.value.low + self.value.high + self.slope + self.hessian.low + self.hessian.high)
            .is_finite()
    }

    fn is_apart(&self, other: &Self) -> bool {
        self.axes.0 & other.axes.0 == 0
            || self.axes.2 <= other.axes.1
            || other.axes.2 <= self.axes.1
    }

    /// The derivatives' bounds for this times a factor in `range`, held constant.
    fn weighted(self, range: Range) -> Self {
        Self {
            slope: self.slope * range.size(),
            hessian: self.hessian * range,
            ..self
        }
    }

    fn scaled(self, factor: f64) -> Self {
        let (value, hessian) = (self.value.times(factor), self.hessian.times(factor));
        Self {
            centre: self.centre * factor,
            value,
            slope: self.slope * factor.abs(),
            hessian,
            ..self
        }
    }

    fn plus(self, other: Self) -> Self {
        // Functions of different axes have orthogonal gradients and a block-diagonal Hessian.
        let (slope, hessian) = match self.is_apart(&other) {
            true => (
                (self.slope * self.slope + other.slope * other.slope).sqrt(),
                self.hessian.join(other.hessian),
            ),
            false => (self.slope + other.slope, self.hessian + other.hessian),
        };
        let axes = (
            self.axes.0 | other.axes.0,
            self.axes.1.min(other.axes.1),
            self.axes.2.max(other.axes.2),
        );
        Self {
            centre: self.centre + other.centre,
            value: self.value + other.value,
            slope,
            hessian,
            axes,
        }
    }

    fn product(self, other: Self) -> Self {
        let cross = self.slope * other.slope * if self.is_apart(&other) { 1.0 } else { 2.0 };
        let sum = self.weighted(other.value).plus(other.weighted(self.value));
        let hessian = sum.hessian + Range::around(0.0, cross);
        Self {
            centre: self.centre * other.centre,
            value: self.value * other.value,
            hessian,
            ..sum
        }
    }

    /// `f` of this, given `f` at the centre and the ranges of it and two derivatives.
    fn composed(self, centre: f64, [value, first, second]: [Range; 3]) -> Self {
        let inner = self.weighted(first);
        let own = second.times(self.slope * self.slope).join(Range::default());
        Self {
            centre,
            value,
            hessian: inner.hessian + own,
            ..inner
        }
    }

    /// `f` gives a function and two derivatives, all of which are monotone on each side of zero.
    fn through(self, f: impl Fn(f64) -> [f64; 3]) -> Option<Self> {
        self.turning_at([0.0], f)
    }

    /// Likewise, where they are monotone between these points.
    fn turning_at<const N: usize>(
        self,
        turns: [f64; N],
        f: impl Fn(f64) -> [f64; 3],
    ) -> Option<Self> {
        let Range { low, high } = self.value;
        let ends = [f(low), f(high)];
        let turns = turns.map(|turn| f(turn.clamp(low.min(high), high)));
        let range = |k: usize| {
            let join = |range: Range, turn: &[f64; 3]| range.join(Range::point(turn[k]));
            turns
                .iter()
                .fold(Range::between(ends[0][k], ends[1][k]), join)
        };
        let is_finite = ends.iter().chain(&turns).flatten().sum::<f64>().is_finite();
        is_finite.then(|| self.composed(f(self.centre)[0], [0, 1, 2].map(range)))
    }

    fn log_gamma(self) -> Option<Self> {
        let positive = Some(self).filter(|bound| bound.value.low > 0.0)?;
        positive.turning_at([GAMMA_MINIMUM], |x| {
            let [digamma, trigamma] = polygamma(x);
            [libm::lgamma(x), digamma, trigamma]
        })
    }

    /// A table is smooth only within one segment.
    fn looked_up(self, table: &Table) -> Option<Self> {
        let line = table.segment(self.value.low);
        std::ptr::eq(line, table.segment(self.value.high)).then_some(())?;
        self.through(|x| [line.at(x), line.slope, 0.0])
    }

    fn power(self, p: f64) -> Option<Self> {
        self.through(|x| {
            [
                scalar::pow(x, p),
                p * scalar::pow(x, p - 1.0),
                p * (p - 1.0) * scalar::pow(x, p - 2.0),
            ]
        })
    }

    fn logarithm(self, unit: f64) -> Option<Self> {
        self.through(|x| [x.ln() / unit, 1.0 / (x * unit), -1.0 / (x * x * unit)])
    }

    /// The sine of this plus `phase`. No derivative changes faster than the angle.
    fn wave(self, phase: f64) -> Self {
        let half = 0.5 * (self.value.high - self.value.low);
        let (sin, cos) = (self.value.low + half + phase).sin_cos();
        let range = |middle: f64| Range::around(middle, half).meet(Range::around(0.0, 1.0));
        self.composed((self.centre + phase).sin(), [sin, cos, -sin].map(range))
    }

    fn apply(
        operator: Operator,
        a: Self,
        b: Self,
        [a_varies, b_varies]: [bool; 2],
    ) -> Option<Self> {
        match operator {
            Add => Some(a.plus(b)),
            Subtract => Some(a.plus(b.scaled(-1.0))),
            Negate => Some(a.scaled(-1.0)),
            Multiply if !a_varies => Some(b.scaled(a.centre)),
            Multiply if !b_varies => Some(a.scaled(b.centre)),
            Multiply => Some(a.product(b)),
            Divide if !b_varies => Some(a.scaled(1.0 / b.centre)),
            Divide => Some(a.product(b.through(|x| [1.0 / x, -1.0 / (x * x), 2.0 / (x * x * x)])?)),
            Square => a.through(|x| [x * x, 2.0 * x, 2.0]),
            Sqrt => a.through(|x| [x.sqrt(), 0.5 / x.sqrt(), -0.25 / (x * x.sqrt())]),
            Power if !b_varies => a.power(b.centre),
            Cbrt => a.power(1.0 / 3.0),
            Exp => a.through(|x| [x.exp(); 3]),
            Log => a.logarithm(1.0),
            Log2 => a.logarithm(LN_2),
            Log10 => a.logarithm(LN_10),
            Sin => Some(a.wave(0.0)),
            Cos => Some(a.wave(std::f64::consts::FRAC_PI_2)),
            NormalCdf => a.turning_at([-1.0, 0.0, 1.0], |x| {
                [normal::cdf(x), normal::pdf(x), -x * normal::pdf(x)]
            }),
            NormalPpf => a.turning_at([0.5], |p| {
                let x = normal::ppf(p);
                [x, 1.0 / normal::pdf(x), x / normal::pdf(x).powi(2)]
            }),
            LogGamma => a.log_gamma(),
            Gamma => a.log_gamma()?.through(|x| [x.exp(); 3]),
            _ => None,
        }
    }
}

impl Tape {
    /// A range that holds every eigenvalue of the first output's Hessian over a ball, by the axes
    /// that `input` describes each input along. `None` where the formula has a kink, a pole or an
    /// undefined point that cannot be ruled out, or a function that has no rule here.
    pub(crate) fn hessian_bounds(
        &self,
        radius: f64,
        parameters: &[f64],
        slots: &mut Vec<Bound>,
        mut input: impl FnMut(usize) -> Option<Bound>,
    ) -> Option<Range> {
        slots.clear();
        for (&index, axis) in self.inputs().iter().zip(0u32..) {
            let bound = input(index).filter(Bound::is_finite)?;
            slots.push(Bound {
                axes: (1 << (axis % 64), axis, axis + 1),
                ..bound
            });
        }
        let given = self
            .parameters()
            .iter()
            .map(|&index| &parameters[index])
            .chain(&self.constants);
        slots.extend(given.map(|&value| Bound::constant(value)));
        // The steps come before their uses, so those after the output are not needed.
        for step in self
            .steps
            .iter()
            .take((self.outputs[0] + 1).saturating_sub(self.first_step))
        {
            let [a, b, c] = step.slots();
            let bound = if self.varies(slots.len()) {
                let mut bound = match step.operator {
                    Interp(table) => slots[a].looked_up(self.table(table))?,
                    operator => Bound::apply(
                        operator,
                        slots[a],
                        slots[b],
                        [self.varies(a), self.varies(b)],
                    )?,
                };
                // A ball is much smaller than the box that plain intervals describe.
                bound.value = bound
                    .value
                    .meet(Range::around(bound.centre, bound.slope * radius));
                bound
            } else {
                Bound::constant(self.apply(
                    step.operator,
                    slots[a].centre,
                    slots[b].centre,
                    slots[c].centre,
                ))
            };
            slots.push(Some(bound).filter(Bound::is_finite)?);
        }
        Some(slots[self.outputs[0]].hessian)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Graph, Names, PointScratch};
    use crate::math::linear::{dot, normalize, scale};
    use crate::random::Stream;

    fn compile(text: &str) -> crate::Result<Tape> {
        let (mut graph, mut names) = (Graph::new(), Names::new());
        for (i, name) in ["x", "y", "z"].into_iter().enumerate() {
            names.insert(name, graph.input(i))?;
        }
        let node = graph.parse(text, &names)?;
        Ok(Tape::compile(&graph, &[node]))
    }

    fn hessian_bounds(tape: &Tape, radius: f64) -> Option<Range> {
        let plain = Bound::of_one_axis(
            0.0,
            [
                Range::around(0.0, radius),
                Range::point(1.0),
                Range::point(0.0),
            ],
        );
        tape.hessian_bounds(radius, &[], &mut Vec::new(), |_| Some(plain))
    }

    #[test]
    fn the_curvature_in_any_direction_lies_within_the_bound() -> crate::Result<()> {
        let mut stream = Stream::new(1, [0; 3]);
        for text in [
            "x*y - z**2",
            "x*(x + y)*(z - 1)",
            "(x + 5)/(y + z + 6) - x**3",
            "exp(x - y)*sqrt(z + 4) - log(9 + x*y)",
            "sin(x + y)*cos(z/3) - (y + 3)**-1.5 + (x - z)**4",
            "log10(x + 3) - log2(y + 3)*cbrt(z + 3)",
            "normal_cdf(x + y) - normal_ppf(0.5 + z/5)",
            "gamma(2 + x/2) + lgamma(2.5 + y) * interp(z, [-3, 3], [1, 2])",
        ] {
            let (tape, mut scratch) = (compile(text)?, PointScratch::default());
            let range = hessian_bounds(&tape, 2.0).expect(text);
            for _ in 0..3000 {
                // Three of five coordinates of a point on a sphere are uniform in the ball.
                let (mut point, mut direction, mut out) = ([0.0; 5], [0.0; 3], [0.0; 3]);
                for vector in [&mut point[..], &mut direction] {
                    stream.normals(vector);
                    normalize(vector);
                }
                scale(&mut point, 2.0);
                tape.evaluate(&point, &[], &mut scratch);
                tape.gradient(&mut scratch, &mut out);
                tape.hessian_vector(&mut scratch, &direction, &mut out);
                let curvature = dot(&direction, &out);
                assert!(
                    range.low - 1e-12 <= curvature && curvature <= range.high + 1e-12,
                    "{text}"
                );
            }
        }
        Ok(())
    }

    #[test]
    fn it_is_sharp_for_separate_terms_and_refuses_what_it_cannot_bound() -> crate::Result<()> {
        assert_eq!(
            hessian_bounds(&compile("x**2 + 2*y**2 - 3*z**2")?, 5.0),
            Some(Range {
                low: -6.0,
                high: 4.0
            })
        );
        for text in [
            "1/(x + 1)",
            "sqrt(y + 1)",
            "abs(x)",
            "(x + 1)**-2",
            "(z + 1)**2.5",
            "log(x)",
            "gamma(x - 2.5)",
            "normal_ppf(0.5 + x)",
            "interp(x, [-3, 1, 3], [0, 1, 0])",
        ] {
            assert_eq!(hessian_bounds(&compile(text)?, 2.0), None, "{text}");
        }
        Ok(())
    }
}
