//! The problem's own formulas over emulated outputs, and how sure the sign of the margin is.

use std::error::Error;
use std::sync::Arc;

use super::emulator::{Emulator, Prediction};
use crate::formula::BlockScratch;
use crate::model::{LimitState, Points, Problem};

/// The outputs are moved by these many deviations to see where the margin changes its sign. Beyond
/// the last a normal tail says nothing about a surrogate's error, and the sign counts as sure.
const LADDER: [f64; 3] = [1.0, 2.2, 4.0];
/// The deviations by which the margin is lowered to find the regions that may fail.
const PESSIMISM: f64 = 2.0;

/// A problem with an emulator for each of its models.
#[derive(Clone)]
pub(super) struct Surrogate {
    pub(super) problem: Problem,
    /// Each with the number of its callback.
    pub(super) emulators: Vec<(usize, Arc<Emulator>)>,
    /// The factor on all deviations, from how predictions have fared against later runs.
    pub(super) inflation: f64,
}

/// What a surrogate makes of a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    pub(super) fails: bool,
    /// The deviations of error that would turn that (the U function of Echard et al.).
    pub(super) certainty: f64,
    /// The direction of that error, for [`sign`].
    pub(super) pattern: usize,
}

/// The direction in which a pattern moves an output. The first two move all together, which turns a
/// single output or the largest of many; the others set neighbours against each other, which turns
/// a difference.
pub(super) fn sign(pattern: usize, row: usize) -> f64 {
    let flips = match pattern / 2 {
        0 => 0,
        1 => row,
        2 => row / 2,
        _ => row.count_ones() as usize,
    };
    if (flips + pattern).is_multiple_of(2) {
        1.0
    } else {
        -1.0
    }
}

impl Surrogate {
    fn patterns(&self) -> usize {
        match self
            .emulators
            .iter()
            .map(|(_, emulator)| emulator.rows())
            .sum()
        {
            1 => 2,
            2 => 4,
            _ => 8,
        }
    }

    pub(super) fn points<'a>(&'a self, x: &'a [f64]) -> Points<'a> {
        self.problem.points(x)
    }

    pub(super) fn predict(&self, points: Points) -> Vec<Prediction> {
        self.emulators
            .iter()
            .map(|(_, emulator)| emulator.predict(points, true))
            .collect()
    }

    /// All outputs, each moved by `shift(row, point)` inflated deviations. Rows are numbered through
    /// all predictions.
    pub(super) fn outputs(
        &self,
        predictions: &[Prediction],
        shift: impl Fn(usize, usize) -> f64,
    ) -> Vec<f64> {
        let count = predictions[0].count;
        let (mut outputs, mut first) = (vec![0.0; self.problem.output_count() * count], 0);
        for ((callback, emulator), prediction) in self.emulators.iter().zip(predictions) {
            let rows = &self.problem.callbacks()[*callback].outputs;
            let out = &mut outputs[rows.start * count..rows.end * count];
            emulator.values(
                prediction,
                |output, i| self.inflation * shift(first + output, i),
                out,
            );
            first += emulator.rows();
        }
        outputs
    }

    /// The margin of those outputs. Where it is undefined it is infinite, with the sign of its fate.
    pub(super) fn margins(&self, points: Points, outputs: &[f64]) -> Vec<f64> {
        let mut margins = vec![0.0; points.count()];
        self.problem.combine(
            self.problem.margin(),
            points,
            outputs,
            &mut BlockScratch::default(),
            &mut margins,
        );
        let fate = if self.problem.undefined().fails(f64::NAN) {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        };
        margins
            .iter_mut()
            .filter(|g| g.is_nan())
            .for_each(|g| *g = fate);
        margins
    }

    fn shifted(
        &self,
        points: Points,
        predictions: &[Prediction],
        pattern: usize,
        size: f64,
    ) -> Vec<f64> {
        self.margins(
            points,
            &self.outputs(predictions, |row, _| size * sign(pattern, row)),
        )
    }

    pub(super) fn verdicts(&self, points: Points) -> Vec<Verdict> {
        let predictions = self.predict(points);
        let means = self.shifted(points, &predictions, 0, 0.0);
        let sure = |&g: &f64| Verdict {
            fails: g <= 0.0,
            certainty: f64::INFINITY,
            pattern: 0,
        };
        let mut verdicts: Vec<Verdict> = means.iter().map(sure).collect();
        for pattern in 0..self.patterns() {
            let (mut before, mut reached) = (means.clone(), 0.0);
            for size in LADDER {
                let after = self.shifted(points, &predictions, pattern, size);
                for ((verdict, a), b) in verdicts.iter_mut().zip(&before).zip(&after) {
                    if (*b <= 0.0) != verdict.fails && (*a <= 0.0) == verdict.fails {
                        let share = if (a - b).is_finite() {
                            a / (a - b)
                        } else {
                            0.5
                        };
                        let certainty = reached + share * (size - reached);
                        if certainty < verdict.certainty {
                            (verdict.certainty, verdict.pattern) = (certainty, pattern);
                        }
                    }
                }
                (before, reached) = (after, size);
            }
        }
        verdicts
    }

    /// The problem with every output at its mean.
    pub(super) fn mean(&self) -> Problem {
        let functions = self.emulators.iter();
        self.problem.with_functions(
            functions.map(|(number, emulator)| (*number, Arc::clone(emulator) as _)),
        )
    }

    /// The problem that fails wherever this one well may.
    pub(super) fn pessimistic(&self) -> Problem {
        self.problem.with_margin(Arc::new(self.clone()))
    }

    /// The least margin that errors of [`PESSIMISM`] deviations give.
    pub(super) fn lower_bounds(&self, points: Points) -> Vec<f64> {
        let (predictions, mut least) = (self.predict(points), vec![f64::INFINITY; points.count()]);
        for pattern in 0..self.patterns().min(4) {
            let margins = self.shifted(points, &predictions, pattern, PESSIMISM);
            least
                .iter_mut()
                .zip(margins)
                .for_each(|(least, g)| *least = least.min(g));
        }
        least
    }
}

impl LimitState for Surrogate {
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn Error + Send + Sync>> {
        margins.copy_from_slice(&self.lower_bounds(points));
        Ok(())
    }
}
