//! The point that best agrees with the prior and the measurements, by Gauss-Newton steps.

use nalgebra::{DMatrix, DVector};

use super::Evidence;
use crate::error::Result;
use crate::math::linear::{add_scaled, distance, dot};
use crate::monitor::Monitor;
use crate::random::Sample;

/// The step of differences: short against any curvature, long against rounding.
const STEP: f64 = 1e-5;
/// Functions may raise at absurd values, so no step is longer than this along any axis.
const LONGEST: f64 = 3.0;
/// At first no measurement counts as more than so many times sharper than the prior, since steps
/// along a thin, curved valley are tiny. After a few steps the limit triples with each.
const FIRST_SHARPNESS: f64 = 3.0;
const SOFT_STEPS: i32 = 4;
const MOST_STEPS: i32 = 50;
const HALVINGS: i32 = 10;
/// A gain in the sum of squares that changes no density.
const SETTLED: f64 = 1e-3;

/// Measurements alone, as functions of the axes that they depend on.
pub(super) struct LeastSquares<'a> {
    pub(super) measurements: &'a Evidence,
    pub(super) axes: Vec<usize>,
    pub(super) monitor: &'a Monitor,
}

/// The residuals about a point.
pub(super) struct Tangent {
    pub(super) point: Vec<f64>,
    pub(super) residuals: DVector<f64>,
    pub(super) jacobian: DMatrix<f64>,
}

/// A direction that the measurements inform: a singular triple of their Jacobian.
pub(super) struct Direction {
    pub(super) axis: Vec<f64>,
    pub(super) sharpness: f64,
    pub(super) pattern: Vec<f64>,
}

impl Tangent {
    /// The squared distance from the origin and the measurements. At its least it is chi-squared.
    pub(super) fn misfit(&self) -> f64 {
        dot(&self.point, &self.point) + self.residuals.norm_squared()
    }

    /// The directions, sharpest first, and the posterior mean if the prior's were `centre`.
    pub(super) fn solve(&self, centre: &[f64]) -> Option<(Vec<Direction>, Vec<f64>)> {
        let parts = (self.jacobian.clone()).try_svd(true, true, 1e-14, 10_000)?;
        let (left, right) = (parts.u?, parts.v_t?);
        let offset = DVector::from_column_slice(&self.point) - DVector::from_column_slice(centre);
        let wanted = &self.jacobian * offset - &self.residuals;
        let (mut directions, mut mean) = (Vec::new(), centre.to_vec());
        for (k, &sharpness) in parts.singular_values.iter().enumerate() {
            let axis: Vec<f64> = right.row(k).iter().copied().collect();
            let gain = sharpness / (1.0 + sharpness * sharpness);
            add_scaled(&mut mean, gain * left.column(k).dot(&wanted), &axis);
            directions.push(Direction {
                axis,
                sharpness,
                pattern: left.column(k).iter().copied().collect(),
            });
        }
        (mean.iter().all(|x| x.is_finite())).then_some((directions, mean))
    }
}

impl<'a> LeastSquares<'a> {
    pub(super) fn new(measurements: &'a Evidence, monitor: &'a Monitor) -> Self {
        Self {
            axes: measurements.axes(),
            measurements,
            monitor,
        }
    }

    /// The point of the complete space that is zero on all other axes.
    pub(super) fn embed(&self, point: &[f64]) -> Vec<f64> {
        let mut u = vec![0.0; self.measurements.dimension()];
        (self.axes.iter().zip(point)).for_each(|(&axis, &value)| u[axis] = value);
        u
    }

    fn residuals(&self, points: &[Vec<f64>]) -> Result<DMatrix<f64>> {
        let mut columns = Vec::new();
        // In blocks, since there is a point for each axis.
        for points in points.chunks(256) {
            let points: Vec<_> = points.iter().map(|point| self.embed(point)).collect();
            let rows = (self.measurements).residuals(&Sample::of_points(&points), self.monitor)?;
            columns.extend((0..points.len()).flat_map(|i| rows.iter().map(move |row| row[i])));
        }
        let count = self.measurements.items().len();
        Ok(DMatrix::from_vec(count, points.len(), columns))
    }

    /// `None` where a quantity has no value.
    fn tangent(&self, point: Vec<f64>) -> Result<Option<Tangent>> {
        let mut points = vec![point.clone(); point.len() + 1];
        (0..point.len()).for_each(|axis| points[axis + 1][axis] += STEP);
        let values = self.residuals(&points)?;
        let slope = |i, axis: usize| (values[(i, axis + 1)] - values[(i, 0)]) / STEP;
        let is_finite = values.iter().all(|value| value.abs() < 1e100);
        Ok((is_finite && !point.is_empty()).then(|| Tangent {
            jacobian: DMatrix::from_fn(values.nrows(), point.len(), slope),
            residuals: values.column(0).into_owned(),
            point,
        }))
    }

    /// Descends from `start` on the squared residuals plus the squared distance from `centre`.
    pub(super) fn descend(&self, start: &[f64], centre: &[f64]) -> Result<Option<Tangent>> {
        let Some(mut here) = self.tangent(start.to_vec())? else {
            return Ok(None);
        };
        let mut level = 0;
        for _ in 0..MOST_STEPS {
            let limit = FIRST_SHARPNESS * 3f64.powi((level - SOFT_STEPS).max(0));
            let rows = here.jacobian.row_iter();
            let factors: Vec<f64> = rows.map(|row| (limit / row.norm()).min(1.0)).collect();
            let factors = DVector::from_vec(factors);
            let mut softened = Tangent {
                point: here.point.clone(),
                residuals: here.residuals.component_mul(&factors),
                jacobian: here.jacobian.clone(),
            };
            (softened.jacobian.column_iter_mut())
                .for_each(|mut c| c.component_mul_assign(&factors));
            let Some((_, mut step)) = softened.solve(centre) else {
                break;
            };
            add_scaled(&mut step, -1.0, &here.point);
            let longest = step.iter().fold(LONGEST, |most, x| most.max(x.abs()));
            let trial = |halvings: i32| {
                let mut point = here.point.clone();
                add_scaled(&mut point, LONGEST / longest / 2f64.powi(halvings), &step);
                point
            };
            let mut trials: Vec<_> = (0..HALVINGS).map(trial).collect();
            let values = self.residuals(&trials)?;
            let cost = |i: usize| {
                let misfit = values.column(i).component_mul(&factors).norm_squared();
                misfit + distance(&trials[i], centre).powi(2)
            };
            let now = softened.residuals.norm_squared() + distance(&here.point, centre).powi(2);
            let better = (0..trials.len()).map(|i| (i, cost(i)));
            let best = (better.filter(|&(_, cost)| cost < now)).min_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((i, _)) = best
                && let Some(next) = self.tangent(trials.swap_remove(i))?
            {
                here = next;
            }
            let is_settled = best.is_none_or(|(_, cost)| now - cost < SETTLED);
            if is_settled && factors.min() == 1.0 {
                break;
            }
            level = if is_settled {
                level.max(SOFT_STEPS)
            } else {
                level
            } + 1;
        }
        Ok(Some(here))
    }
}
