//! The hyperparameters that make the runs most probable, under priors that matter while runs are few.

use super::features::Feature;
use super::kernel::{Embedded, Kernel, Scalar, Terms};
use super::matrix::{Matrix, cholesky, columns, invert};
use super::warp::{Extent, Family, Warp};
use crate::math::linear::{dot, eigen};
use crate::math::quasi_newton::minimize;

/// The prior mean and deviation of each [`Scalar`]. The trend is expected to carry most of the
/// variation, kinks little, and noise none; all three are vague enough for the runs to overrule.
const PRIORS: [(Scalar, f64, f64); Kernel::SCALARS] = [
    (Scalar::Trend, -2.0, 3.0),
    (Scalar::Rough, -4.0, 3.0),
    (Scalar::Fineness, 0.7, 0.7),
    (Scalar::Noise, -18.0, 6.0),
    (Scalar::Gap, 0.5, 2.5),
];
/// Lengths are in deviations of the input. Their common level is near this many, times the root of
/// the number of inputs, since structural models bend little over one deviation.
const TYPICAL_LENGTH: f64 = 3.0;
/// The deviations of the common level, and of one input about it, for the logarithms of lengths.
const LENGTH_SPREADS: (f64, f64) = (1.2, 1.0);
/// Likewise for the powers of positive inputs, which lie between a logarithm and the input itself.
const TYPICAL_POWER: f64 = 0.5;
const POWER_SPREADS: (f64, f64) = (0.8, 0.7);
/// What each number of a ridge must gain in log-likelihood: a little more than Akaike asks.
const RIDGE_COST: f64 = 1.5;
/// The step of the difference by the transform's one parameter.
const GAP_STEP: f64 = 1e-5;

/// Runs of some outputs that share one kernel.
pub(super) struct Training<'a> {
    pub(super) features: &'a [Feature],
    /// A row a run, and a column an input or an output.
    pub(super) inputs: &'a Matrix,
    pub(super) outputs: Matrix,
    /// The inputs of each run as the model took them.
    pub(super) raw: &'a [&'a [f64]],
    pub(super) family: Family,
    pub(super) extent: Extent,
}

/// The factored covariance of the runs.
pub(super) struct Factored {
    pub(super) points: Embedded,
    terms: Terms,
    /// `W`, with `W Wᵀ` the inverse of the covariance.
    pub(super) whitener: Matrix,
}

impl Training<'_> {
    /// The hyperparameters that the priors favour.
    pub(super) fn start(&self) -> Kernel {
        let d = self.features.len();
        let power = |feature: &Feature| {
            if feature.is_positive() {
                TYPICAL_POWER
            } else {
                1.0
            }
        };
        let mut values = vec![typical_length(d); d];
        values.extend(self.features.iter().map(power));
        values.extend(PRIORS.map(|(_, mean, _)| mean));
        Kernel {
            dimension: d,
            values,
        }
    }

    /// Returns better hyperparameters and their cost.
    pub(super) fn improve(&self, start: &Kernel, steps: usize) -> (Kernel, f64) {
        let with = |values: &[f64]| Kernel {
            dimension: start.dimension,
            values: values.to_vec(),
        };
        let cost = |values: &[f64], gradient: &mut [f64]| self.cost(&with(values), gradient).0;
        let (values, least) = minimize(cost, start.values.clone(), steps);
        (with(&values), least)
    }

    /// The kernel with one more ridge, in the direction in which shortening it helps most.
    pub(super) fn with_ridge(&self, kernel: &Kernel) -> Option<Kernel> {
        let (d, (_, by_metric)) = (
            kernel.dimension,
            self.cost(kernel, &mut kernel.values.clone()),
        );
        let ((by_square, points), mut grown) = (by_metric?, kernel.clone());
        // The derivative of the cost by the metric, in units of the lengths.
        let (scaled, sums) = (points.scaled.columns(0, d), by_square.column_sum());
        let by_metric = scaled.transpose() * (Matrix::from_diagonal(&sums) - by_square) * scaled;
        let eigenvectors = eigen(by_metric.as_slice(), d)?;
        let (_, steepest) = eigenvectors
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        grown.values.extend(
            steepest
                .iter()
                .zip(&kernel.values)
                .map(|(v, length)| v * (-length).exp()),
        );
        // The ridge takes over part of what the axes did.
        grown.values[..d]
            .iter_mut()
            .for_each(|length| *length += 0.2);
        Some(grown)
    }

    pub(super) fn warp(&self, kernel: &Kernel) -> Warp {
        Warp::new(
            self.family,
            self.extent,
            kernel.values[kernel.place(Scalar::Gap)],
        )
    }

    /// The outputs less the family's offset.
    pub(super) fn shifted(&self) -> Matrix {
        self.outputs
            .map_with_location(|run, _, y| y - self.family.offset(|row| self.raw[run][row]))
    }

    /// The transformed outputs less their means, and those means.
    pub(super) fn centred(&self, warp: Warp) -> (Matrix, Vec<f64>) {
        let mut values = self.shifted().map(|y| warp.apply(y));
        let means: Vec<f64> = values.column_iter().map(|column| column.mean()).collect();
        for (mut column, mean) in values.column_iter_mut().zip(&means) {
            column.add_scalar_mut(-mean);
        }
        (values, means)
    }

    pub(super) fn factor(&self, kernel: &Kernel) -> Option<Factored> {
        let points = kernel.embed(self.features, self.inputs);
        let terms = kernel.terms(&points, &points);
        let mut matrix = kernel.stationary(&terms);
        kernel.add_trend(&mut matrix, &points, &points);
        (0..matrix.nrows()).for_each(|i| matrix[(i, i)] += kernel.noise());
        cholesky(&mut matrix, 0.0).then(|| Factored {
            points,
            terms,
            whitener: invert(&matrix),
        })
    }

    /// Minus the logarithm of the posterior density, with each output's variance at its best.
    /// Outputs of one model move together, so all of them count as one.
    /// With it come twice its derivative by each `r²`, and the points.
    fn cost(&self, kernel: &Kernel, gradient: &mut [f64]) -> (f64, Option<(Matrix, Embedded)>) {
        gradient.fill(0.0);
        let Some(factored) = self.factor(kernel) else {
            return (f64::INFINITY, None);
        };
        let (n, count) = (self.outputs.nrows() as f64, self.outputs.ncols() as f64);
        let (warp, whitener) = (self.warp(kernel), &factored.whitener);
        let (values, _) = self.centred(warp);
        // Twice the derivative of the cost by the covariance matrix.
        let mut by_matrix = whitener * whitener.transpose();
        let mut weights = &by_matrix * &values;
        let mut cost = -whitener.diagonal().map(f64::ln).sum() + self.stretch(warp);
        let white = whitener.transpose() * &values;
        for (mut weights, white) in weights.column_iter_mut().zip(columns(&white)) {
            let misfit = dot(white, white).max(f64::MIN_POSITIVE);
            cost += 0.5 * n * misfit.ln() / count;
            weights *= (n / count).sqrt() / misfit.sqrt();
        }
        by_matrix.gemm(-1.0, &weights, &weights.transpose(), 1.0);
        self.differentiate(kernel, &factored, &mut by_matrix, gradient);

        if self.family != Family::Plain {
            let place = kernel.place(Scalar::Gap);
            let moved = Warp::new(self.family, self.extent, kernel.values[place] + GAP_STEP);
            let change = self.centred(moved).0 - &values;
            let misfit = white.norm_squared().max(f64::MIN_POSITIVE);
            let by_values = weights.dot(&change) * (n / misfit).sqrt();
            gradient[place] = (by_values + self.stretch(moved) - self.stretch(warp)) / GAP_STEP;
        }
        (
            cost + self.prior(kernel, gradient),
            Some((by_matrix, factored.points)),
        )
    }

    /// Minus the logarithm of the transform's Jacobian.
    fn stretch(&self, warp: Warp) -> f64 {
        -self
            .shifted()
            .iter()
            .map(|&y| warp.log_slope(y))
            .sum::<f64>()
    }

    /// Writes `½ Σ by_matrix ∘ ∂K/∂θ`.
    fn differentiate(
        &self,
        kernel: &Kernel,
        factored: &Factored,
        by_matrix: &mut Matrix,
        gradient: &mut [f64],
    ) {
        let Factored { points, terms, .. } = factored;
        let [trend, rough, fineness, noise] = [
            Scalar::Trend,
            Scalar::Rough,
            Scalar::Fineness,
            Scalar::Noise,
        ]
        .map(|s| kernel.get(s));
        let by_powered = &*by_matrix * &points.powered * trend;
        let trace = by_matrix.trace();
        gradient[kernel.place(Scalar::Noise)] = 0.5 * noise * trace;
        gradient[kernel.place(Scalar::Trend)] = 0.5
            * (by_powered.dot(&points.powered)
                + kernel.level() * by_matrix.sum()
                + kernel.jitter() * trace);

        let (mut by_rough, mut by_fineness) = (0.0, 0.0);
        let parts = terms
            .smooth
            .as_slice()
            .iter()
            .zip(terms.distance.as_slice())
            .zip(terms.decay.as_slice());
        for (entry, ((smooth, s), decay)) in by_matrix.as_mut_slice().iter_mut().zip(parts) {
            by_rough += *entry * (1.0 + s) * decay;
            by_fineness -= *entry * s * s * decay;
            // From here on, the derivative by r².
            *entry *= -0.5 * (smooth + rough * fineness * fineness * decay);
        }
        gradient[kernel.place(Scalar::Rough)] = 0.5 * rough * by_rough;
        gradient[kernel.place(Scalar::Fineness)] = 0.5 * rough * by_fineness;

        let (sums, mut by_scaled) = (by_matrix.column_sum(), &*by_matrix * &points.scaled * -2.0);
        for (mut by_scaled, scaled) in by_scaled.column_iter_mut().zip(points.scaled.column_iter())
        {
            by_scaled.cmpy(2.0, &sums, &scaled, 1.0);
        }
        let (d, ridges) = (self.features.len(), kernel.ridges());
        let by_ridged = by_scaled.columns(d, ridges.ncols());
        gradient[kernel.first_ridge()..]
            .copy_from_slice((points.powered.transpose() * by_ridged).as_slice());
        let by_powered = by_powered + by_ridged * ridges.transpose();
        for (k, feature) in self.features.iter().enumerate() {
            let ((rate, by_power), shrink) =
                (feature.rate(kernel.powers()[k]), (-kernel.values[k]).exp());
            for i in 0..sums.len() {
                let (t, p, scaled) = (
                    self.inputs[(i, k)],
                    points.powered[(i, k)],
                    points.scaled[(i, k)],
                );
                let by_scaled = by_scaled[(i, k)];
                let by_rate = if (rate * t).abs() < 1e-4 {
                    0.5 * t * t
                } else {
                    (t * (1.0 + rate * p) - p) / rate
                };
                gradient[k] -= by_scaled * scaled;
                gradient[d + k] += (by_scaled * shrink + by_powered[(i, k)]) * by_rate * by_power;
            }
        }
    }

    /// Minus the logarithm of the prior density. Adds its gradient.
    fn prior(&self, kernel: &Kernel, gradient: &mut [f64]) -> f64 {
        let (d, values) = (self.features.len(), &kernel.values);
        let (positive, others): (Vec<usize>, Vec<usize>) =
            (d..2 * d).partition(|place| self.features[place - d].is_positive());
        let lengths: Vec<usize> = (0..d).collect();
        let mut cost = pooled(
            values,
            &lengths,
            typical_length(d),
            LENGTH_SPREADS,
            gradient,
        ) + pooled(values, &positive, TYPICAL_POWER, POWER_SPREADS, gradient);
        let scalars = PRIORS.map(|(scalar, mean, spread)| (kernel.place(scalar), mean, spread));
        let ridges = (kernel.first_ridge()..values.len()).map(|place| (place, 0.0, 1.0));
        cost += RIDGE_COST * ridges.len() as f64;
        for (place, mean, spread) in others
            .iter()
            .map(|&place| (place, 1.0, 1.0))
            .chain(scalars)
            .chain(ridges)
        {
            let z = (values[place] - mean) / spread;
            cost += 0.5 * z * z;
            gradient[place] += z / spread;
        }
        cost
    }
}

fn typical_length(dimension: usize) -> f64 {
    (TYPICAL_LENGTH * (dimension.max(1) as f64).sqrt()).ln()
}

/// A prior that pulls values towards their mean, and that towards `typical`. Its tails are
/// Student's, so that one input may be far from the rest.
fn pooled(
    values: &[f64],
    places: &[usize],
    typical: f64,
    (common, own): (f64, f64),
    gradient: &mut [f64],
) -> f64 {
    const DEGREES: f64 = 4.0;
    if places.is_empty() {
        return 0.0;
    }
    let count = places.len() as f64;
    let mean = places.iter().map(|&place| values[place]).sum::<f64>() / count;
    let level = (mean - typical) / common;
    let (mut cost, mut by_mean) = (0.5 * level * level, level / common);
    for &place in places {
        let z = (values[place] - mean) / own;
        cost += 0.5 * (DEGREES + 1.0) * (z * z / DEGREES).ln_1p();
        let slope = (DEGREES + 1.0) * z / (DEGREES + z * z) / own;
        gradient[place] += slope;
        by_mean -= slope;
    }
    places
        .iter()
        .for_each(|&place| gradient[place] += by_mean / count);
    cost
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Distribution;
    use crate::surrogate::features::reduced;

    #[test]
    fn the_gradient_is_that_of_the_cost() -> crate::Result<()> {
        let laws = [
            Distribution::normal(0.0, 1.0)?,
            Distribution::named("lognormal", &[("mean", 2.0), ("std", 0.6)])?,
        ];
        let features = [0, 1].map(|row| Feature::of_variable(row, &laws[row]));
        let n = 12;
        let x = |row: usize, i: usize| {
            laws[row].from_standard(2.0 * ((i * (row + 2)) as f64 * 1.7 + 0.3).sin())
        };
        let inputs: Vec<f64> = (0..2 * n).map(|k| x(k / n, k % n)).collect();
        let outputs = Matrix::from_fn(n, 1, |i, _| 3.0 - x(0, i).abs() * x(1, i));
        let inputs = reduced(&features, &inputs, n);
        for family in [Family::Plain, Family::Ceiling, Family::Floor, Family::Zero] {
            let extent = Extent::new(outputs.as_slice(), true);
            let training = Training {
                features: &features,
                inputs: &inputs,
                outputs: outputs.clone(),
                raw: &[],
                family,
                extent,
            };
            let kernel = Kernel {
                dimension: 2,
                values: vec![0.3, 0.9, 1.4, -0.3, -1.0, -2.0, 0.4, -5.0, 0.2, 0.3, -0.2],
            };
            let [mut exact, mut spare] = [[0.0; 11]; 2];
            training.cost(&kernel, &mut exact);
            for (place, exact) in exact.iter().enumerate() {
                let mut at = |step: f64| {
                    let mut moved = kernel.clone();
                    moved.values[place] += step;
                    training.cost(&moved, &mut spare).0
                };
                let difference = (at(1e-5) - at(-1e-5)) / 2e-5;
                assert!(
                    (difference - exact).abs() < 1e-3,
                    "{family:?} {place}: {difference} {exact}"
                );
            }
        }
        Ok(())
    }
}
