//! A Gaussian process (Kriging) through the runs of one output, or of several that share a kernel.

use super::features::Feature;
use super::kernel::{Embedded, Kernel, Scalar};
use super::likelihood::Training;
use super::matrix::{Matrix, columns};
use super::selection::{Candidate, Effort, search};
use super::warp::{Extent, Family, Warp};
use crate::random::sample::inner;

/// The kernel of many outputs is fitted to no more than this many of them, evenly spread.
const MOST_FITTED_OUTPUTS: usize = 32;

/// What a process is fitted to.
pub(super) struct Data<'a> {
    pub(super) features: &'a [Feature],
    /// A row a run, and a column an input or an output.
    pub(super) inputs: &'a Matrix,
    pub(super) outputs: Matrix,
    pub(super) raw: &'a [&'a [f64]],
    pub(super) families: &'a [Family],
    pub(super) is_margin: bool,
}

/// Predictions are of the transformed outputs.
#[derive(Clone, Debug)]
pub(super) struct Process {
    /// The best first.
    candidates: Vec<Candidate>,
    features: Vec<Feature>,
    points: Embedded,
    /// `Wᵀ`, with `W Wᵀ` the inverse of the runs' covariance.
    whitener: Matrix,
    /// A column an output: the weights of the runs, and the trend's slopes.
    weights: Matrix,
    slopes: Matrix,
    levels: Vec<f64>,
    /// Each output's deviation, in which the kernel's values are given.
    pub(super) amplitudes: Vec<f64>,
}

impl Process {
    /// `None` if no kernel fits, which takes values near the limits of floating point.
    pub(super) fn fit(data: Data, last: Option<&Self>, effort: Effort) -> Option<Self> {
        let extent = Extent::new(data.outputs.as_slice(), data.is_margin);
        let stride = data.outputs.ncols().div_ceil(MOST_FITTED_OUTPUTS);
        let some: Vec<usize> = (0..data.outputs.ncols()).step_by(stride).collect();
        let mut training = Training {
            features: data.features,
            inputs: data.inputs,
            outputs: data.outputs.select_columns(&some),
            raw: data.raw,
            family: Family::Plain,
            extent,
        };
        let fits = |last: &&Self| last.features.len() == data.features.len();
        let earlier = last.filter(fits).map_or(&[][..], |last| &last.candidates);
        let candidates = search(&mut training, data.families, earlier, effort);
        training.family = candidates[0].family;
        let Candidate { kernel, warp, .. } = &candidates[0];
        training.outputs = data.outputs;
        let (factored, (values, means)) = (training.factor(kernel)?, training.centred(*warp));
        let whitener = factored.whitener.transpose();
        let white = &whitener * values;
        let weights = &factored.whitener * &white;
        let runs = white.nrows() as f64;
        Some(Self {
            amplitudes: white
                .column_iter()
                .map(|white| white.norm() / runs.sqrt())
                .collect(),
            slopes: factored.points.powered.transpose() * &weights * kernel.get(Scalar::Trend),
            levels: (weights.column_iter().zip(means))
                .map(|(w, mean)| mean + kernel.level() * w.sum())
                .collect(),
            features: data.features.to_vec(),
            points: factored.points,
            whitener,
            weights,
            candidates,
        })
    }

    fn kernel(&self) -> &Kernel {
        &self.candidates[0].kernel
    }

    pub(super) fn family(&self) -> Family {
        self.candidates[0].family
    }

    pub(super) fn warp(&self) -> Warp {
        self.candidates[0].warp
    }

    /// The variance of one run about the process, in the kernel's units.
    pub(super) fn noise(&self) -> f64 {
        self.kernel().noise()
    }

    /// The mean, with a row a point and a column an output; and if asked for, each point's
    /// deviation in the kernel's units. The noise is part of that: it can turn a sign too.
    pub(super) fn predict(&self, inputs: &Matrix, with_deviations: bool) -> (Matrix, Vec<f64>) {
        let kernel = self.kernel();
        let points = kernel.embed(&self.features, inputs);
        let mut cross = kernel.stationary(&kernel.terms(&self.points, &points));
        let mut means = &points.powered * &self.slopes;
        if self.levels.len() == 1 {
            for (mean, cross) in means.iter_mut().zip(columns(&cross)) {
                *mean += inner(cross, self.weights.as_slice());
            }
        } else {
            means += (self.weights.transpose() * &cross).transpose();
        }
        for (mut column, level) in means.column_iter_mut().zip(&self.levels) {
            column.add_scalar_mut(*level);
        }
        if !with_deviations {
            return (means, Vec::new());
        }
        kernel.add_trend(&mut cross, &self.points, &points);
        let known = &self.whitener * cross;
        let priors = kernel.variances(&points);
        let deviations = (priors.iter().zip(columns(&known)))
            .map(|(prior, known)| ((prior - inner(known, known)).max(0.0) + self.noise()).sqrt());
        (means, deviations.collect())
    }

    /// The covariance of the errors at some points, in the kernel's units and without the noise.
    pub(super) fn covariance(&self, inputs: &Matrix) -> Matrix {
        let kernel = self.kernel();
        let points = kernel.embed(&self.features, inputs);
        let known = &self.whitener * kernel.between(&self.points, &points);
        let mut matrix = kernel.between(&points, &points);
        matrix.gemm(-1.0, &known.transpose(), &known, 1.0);
        matrix
    }
}
