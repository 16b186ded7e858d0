//! The margin as solvers see it: a function of points in standard space.
//!
//! A block of `n` points is stored axis by axis: coordinate `k` of point `i` is `u[k * n + i]`.

use super::noise::Noise;
use super::{Margin, Points, Problem, Space};
use crate::dependence::{Local, Rows};
use crate::error::{Error, Result};
use crate::formula::{BLOCK, BlockScratch, Bound, PointScratch, Range};
use crate::monitor::Monitor;
use crate::random::Stream;

/// The margin of a point outside the valid domain: a NaN that arithmetic does not produce.
const INVALID: f64 = f64::from_bits(0x7ff8_0000_bad0_0001);
/// Limits on what one call of a callback gets: enough to hide the cost of the call, within 16 MB.
const MOST_POINTS: usize = 16_384;
const MOST_VALUES: usize = 1 << 21;
/// The values in a cache line. A wide vector that straddles two lines takes twice as long to move.
const CACHE_LINE: usize = 8;
/// The monitor is asked after this many points: often enough for Ctrl-C, too seldom to cost time.
const CHECK_EVERY: usize = 1024;
/// A single point, without the block kernels, counts as this many.
const SINGLE_POINT_WORK: usize = 16;

/// Whether a margin marks a point outside the valid domain.
pub(crate) fn is_invalid(margin: f64) -> bool {
    margin.to_bits() == INVALID.to_bits()
}

/// Whether the limit state has no value at a valid point.
pub(crate) fn is_undefined(margin: f64) -> bool {
    margin.is_nan() && !is_invalid(margin)
}

/// One thread's access to a problem.
pub(crate) struct Evaluator<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) space: &'a Space,
    pub(crate) evaluations: u64,
    /// An evaluation that would take `evaluations` past this is refused, with a convergence error.
    pub(crate) limit: u64,
    /// Whether one has been refused.
    pub(crate) is_spent: bool,
    /// If given, the monitor is told the count of evaluations, out of this total.
    pub(crate) reported_total: Option<u64>,
    /// Whether blocks use the exact quantile functions, rather than tables of them.
    pub(crate) exact: bool,
    /// What sets the steps of finite differences.
    pub(crate) noise: Noise,
    pub(super) margin: &'a Margin,
    pub(crate) monitor: &'a Monitor,
    pub(crate) scratch: Scratch,
}

/// Working memory, which may be handed from one evaluator to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    unchecked: usize,
    block: BlockScratch,
    drawn: Vec<f64>,
    inputs: Vec<f64>,
    bounds: Vec<Bound>,
    last: LastPoint,
}

impl Scratch {
    /// Forgets the last point, and lends its memory.
    pub(super) fn reset(&mut self) -> &mut PointScratch {
        self.last.at.u.clear();
        &mut self.last.scratch
    }
}

/// The single point evaluated last, from which derivatives are taken.
#[derive(Default)]
struct LastPoint {
    at: Local,
    value: f64,
    scratch: PointScratch,
    by_x: Vec<f64>,
    has_gradient: bool,
    direction: Vec<f64>,
    product: Vec<f64>,
}

impl LastPoint {
    fn resize(&mut self, variables: usize) {
        let Local {
            x, slopes, rates, ..
        } = &mut self.at;
        slopes.resize(variables, [0.0; 2]);
        for list in [
            x,
            rates,
            &mut self.by_x,
            &mut self.direction,
            &mut self.product,
        ] {
            list.resize(variables, 0.0);
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(problem: &'a Problem, space: &'a Space, monitor: &'a Monitor) -> Self {
        Self {
            problem,
            space,
            evaluations: 0,
            limit: u64::MAX,
            is_spent: false,
            reported_total: None,
            exact: false,
            noise: Noise::new(problem.is_noisy()),
            margin: problem.margin(),
            monitor,
            scratch: Scratch::default(),
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.problem.active().len()
    }

    /// Switches to a piece of the limit state, or back to the whole.
    pub(crate) fn select(&mut self, margin: &'a Margin) {
        if !std::ptr::eq(self.margin, margin) {
            self.margin = margin;
            self.scratch.last.at.u.clear();
        }
    }

    pub(crate) fn has_exact_derivatives(&self) -> bool {
        self.margin.is_formula()
    }

    /// How many points to evaluate at once: few enough for the cache, or many for a callback.
    pub(crate) fn width(&self) -> usize {
        if self.margin.is_formula() {
            BLOCK
        } else {
            let rows = self.space.marginals.len().max(self.problem.output_count());
            (MOST_VALUES / rows / BLOCK * BLOCK).clamp(BLOCK, MOST_POINTS)
        }
    }

    /// Counts evaluations, or refuses them.
    pub(crate) fn spend(&mut self, evaluations: usize) -> Result<()> {
        if self.limit - self.evaluations < evaluations as u64 {
            self.is_spent = true;
            return Err(Error::budget_spent());
        }
        self.evaluations += evaluations as u64;
        Ok(())
    }

    fn check(&self) -> Result<()> {
        if let Some(total) = self.reported_total {
            self.monitor.advance(self.evaluations, total);
        }
        self.monitor.check()
    }

    fn work(&mut self, amount: usize) -> Result<()> {
        self.scratch.unchecked += amount;
        if self.scratch.unchecked >= CHECK_EVERY {
            self.scratch.unchecked = 0;
            self.check()?;
        }
        Ok(())
    }

    /// The margin at a block of points. Invalid points are marked; see [`is_invalid`].
    pub(crate) fn values(&mut self, u: &[f64], g: &mut [f64]) -> Result<()> {
        let (stride, width, space, exact) = (g.len(), self.width(), self.space, self.exact);
        for (block, g) in g.chunks_mut(width).enumerate() {
            let u = &u[block * width..];
            if self.margin.is_formula() && !space.dependence.shares_work(self.margin.variables()) {
                self.run(g, &mut |variable, x| {
                    space.fill(variable, u, stride, x, exact)
                })?;
                continue;
            }
            let (mut x, count) = (std::mem::take(&mut self.scratch.inputs), g.len());
            x.resize(space.marginals.len() * count, 0.0);
            let rows = &mut Rows {
                x: &mut x,
                count,
                scratch: &mut self.scratch.block,
            };
            let active = self.problem.active();
            (space.dependence).fill_rows(&space.marginals, active, u, stride, rows, exact);
            if self.margin.is_formula() {
                self.run(g, &mut |variable, row| {
                    row.copy_from_slice(&x[variable * count..][..count]);
                })?;
            } else {
                self.call_where_valid(&mut x, g)?;
            }
            self.scratch.inputs = x;
        }
        Ok(())
    }

    /// The margin at fresh standard normal points. Each axis draws from its own stream, so the
    /// points do not depend on the order or the width in which they are evaluated.
    pub(crate) fn draw(&mut self, streams: &mut [Stream], g: &mut [f64]) -> Result<()> {
        let space = self.space;
        let mut u = std::mem::take(&mut self.scratch.drawn);
        for g in g.chunks_mut(self.width()) {
            if self.margin.is_formula() && space.is_independent() {
                // Drawn as the tape asks for them, the variables never leave the cache.
                u.resize(g.len() + CACHE_LINE, 0.0);
                let start = u.as_ptr().align_offset(8 * CACHE_LINE).min(CACHE_LINE);
                let u = &mut u[start..start + g.len()];
                self.run(g, &mut |variable, x| {
                    let axis = space.dependence.own_axis(variable);
                    streams[axis.expect("independent variables have their own axes")].normals(u);
                    space.marginals[variable].apply(u, x, false);
                })?;
            } else {
                u.resize(streams.len() * g.len(), 0.0);
                for (stream, u) in streams.iter_mut().zip(u.chunks_exact_mut(g.len())) {
                    stream.normals(u);
                }
                self.values(&u, g)?;
            }
        }
        self.scratch.drawn = u;
        Ok(())
    }

    /// Runs a formula, and the valid condition with it, over one block of variables from `load`.
    pub(crate) fn run(
        &mut self,
        g: &mut [f64],
        load: &mut dyn FnMut(usize, &mut [f64]),
    ) -> Result<()> {
        let (count, parameters) = (g.len(), self.space.parameters());
        let mut valid = self.problem.has_valid().then_some([1.0; BLOCK]);
        self.margin.tape.run_block(
            count,
            parameters,
            &mut self.scratch.block,
            load,
            &mut |output, row| match &mut valid {
                Some(valid) if output == 1 => valid[..count].copy_from_slice(row),
                _ => g.copy_from_slice(row),
            },
        );
        if let Some(valid) = &valid {
            for (g, &valid) in g.iter_mut().zip(valid) {
                *g = screen(valid).unwrap_or(*g);
            }
        }
        self.spend(count)?;
        self.work(count)
    }

    /// Callbacks never see an invalid point: that may be the very reason for the condition.
    /// Nor do they see one where a conditional variable has no value, which they might pass over.
    fn call_where_valid(&mut self, x: &mut [f64], g: &mut [f64]) -> Result<()> {
        let count = g.len();
        let definition = &*self.problem.definition;
        if let Some((_, condition)) = &definition.valid {
            self.at_variables(condition, x, g)?;
        } else if definition.conditionals.is_empty() {
            self.spend(count)?;
            return self.at_variables(self.margin, x, g);
        } else {
            g.fill(1.0);
        }
        for conditional in definition.conditionals.iter() {
            for (g, x) in g.iter_mut().zip(&x[conditional.variable * count..]) {
                if x.is_nan() && *g != 0.0 {
                    *g = f64::NAN;
                }
            }
        }
        let kept: Vec<usize> = (0..count).filter(|&i| screen(g[i]).is_none()).collect();
        let rows = self.space.marginals.len();
        for variable in 0..rows {
            for (place, &i) in kept.iter().enumerate() {
                x[variable * kept.len() + place] = x[variable * count + i];
            }
        }
        let mut values = vec![0.0; kept.len()];
        self.spend(kept.len())?;
        self.at_variables(self.margin, &x[..rows * kept.len()], &mut values)?;
        let mut values = values.into_iter();
        for g in g {
            *g = screen(*g).or_else(|| values.next()).unwrap_or(f64::NAN);
        }
        Ok(())
    }

    /// The first output of `margin` at points given by the values of all the variables.
    pub(crate) fn at_variables(
        &mut self,
        margin: &Margin,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let (count, parameters) = (out.len(), self.space.parameters());
        if count == 0 {
            return Ok(());
        }
        let points = Points {
            values: x,
            count,
            parameters,
        };
        let outputs = self.problem.call(margin, points)?;
        (self.problem).combine(margin, points, &outputs, &mut self.scratch.block, out);
        self.check()
    }

    /// The margin at one point. A formula is evaluated outside the valid domain too.
    pub(crate) fn value(&mut self, u: &[f64]) -> Result<f64> {
        if self.scratch.last.at.u == u {
            return Ok(self.scratch.last.value);
        }
        self.scratch.last.value = if self.margin.is_formula() {
            self.spend(1)?;
            let (last, space) = (&mut self.scratch.last, self.space);
            if last.at.x.len() != space.marginals.len() {
                last.resize(space.marginals.len());
            }
            (space.dependence).expand(&space.marginals, self.margin.variables(), u, &mut last.at);
            let value =
                self.margin
                    .tape
                    .evaluate(&last.at.x, space.parameters(), &mut last.scratch);
            self.work(SINGLE_POINT_WORK)?;
            value
        } else {
            let mut g = [0.0];
            self.values(u, &mut g)?;
            g[0]
        };
        self.scratch.last.has_gradient = false;
        self.scratch.last.at.u.clear();
        self.scratch.last.at.u.extend_from_slice(u);
        Ok(self.scratch.last.value)
    }

    /// Whether `u` lies in the valid domain.
    pub(crate) fn is_valid(&mut self, u: &[f64]) -> Result<bool> {
        let Some((_, condition)) = &self.problem.definition.valid else {
            return Ok(true);
        };
        let mut valid = [0.0];
        self.at_variables(condition, &self.space.point(u), &mut valid)?;
        Ok(screen(valid[0]).is_none())
    }

    /// Writes the gradient at `u`, and returns the margin there.
    pub(crate) fn gradient(&mut self, u: &[f64], gradient: &mut [f64]) -> Result<f64> {
        if !self.margin.is_formula() {
            return self.gradient_by_differences(u, gradient);
        }
        self.differentiate(u)?;
        gradient.fill(0.0);
        let (last, variables) = (&self.scratch.last, self.margin.variables());
        (self.space.dependence).pull_back(variables, &last.at, &last.by_x, gradient);
        Ok(last.value)
    }

    /// After a formula's gradient: the part of the Hessian's diagonal that comes from the
    /// variables' own maps. Zero where variables are correlated.
    pub(crate) fn own_curvatures(&self, out: &mut [f64]) {
        let last = &self.scratch.last;
        out.fill(0.0);
        for &variable in self.margin.variables() {
            if let Some(axis) = self.space.dependence.own_axis(variable) {
                out[axis] = last.by_x[variable] * last.at.slopes[variable][1];
            }
        }
    }

    fn differentiate(&mut self, u: &[f64]) -> Result<()> {
        self.value(u)?;
        let last = &mut self.scratch.last;
        if !last.has_gradient {
            self.margin.tape.gradient(&mut last.scratch, &mut last.by_x);
            last.has_gradient = true;
        }
        Ok(())
    }

    /// Writes the product of the Hessian at `u` with the unit vector `v`.
    pub(crate) fn hessian_vector(&mut self, u: &[f64], v: &[f64], out: &mut [f64]) -> Result<()> {
        if !self.margin.is_formula() {
            return self.hessian_vector_by_differences(u, v, out);
        }
        self.differentiate(u)?;
        let (last, variables) = (&mut self.scratch.last, self.margin.variables());
        let (map, tape) = (&self.space.dependence, &self.margin.tape);
        map.push_forward(variables, &mut last.at, v, &mut last.direction);
        tape.hessian_vector(&mut last.scratch, &last.direction, &mut last.product);
        out.fill(0.0);
        map.pull_back_derivative(variables, &last.at, &last.by_x, &last.product, out);
        self.work(SINGLE_POINT_WORK)
    }

    /// A range for the Hessian's eigenvalues within `radius` of the origin, if one can be given.
    pub(crate) fn hessian_bounds(&mut self, radius: f64) -> Option<Range> {
        let tape = self.margin.is_formula().then_some(&self.margin.tape)?;
        self.space
            .hessian_bounds(tape, radius, &mut self.scratch.bounds)
    }

    /// Writes the Hessian at `u`.
    pub(crate) fn hessian(&mut self, u: &[f64], out: &mut [f64]) -> Result<()> {
        if !self.margin.is_formula() {
            return self.hessian_by_differences(u, out);
        }
        let mut unit = vec![0.0; u.len()];
        for (axis, row) in out.chunks_exact_mut(u.len()).enumerate() {
            unit[axis] = 1.0;
            self.hessian_vector(u, &unit, row)?;
            unit[axis] = 0.0;
        }
        Ok(())
    }
}

/// What stands for the margin where the valid condition is false or undefined.
fn screen(valid: f64) -> Option<f64> {
    if valid == 0.0 {
        Some(INVALID)
    } else {
        valid.is_nan().then_some(f64::NAN)
    }
}
