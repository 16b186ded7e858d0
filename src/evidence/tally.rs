//! Weighted sums over a sample of the posterior.

use crate::random::sample::inner;

/// The sums of some weights and of their squares, and the largest of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    pub(super) sum: f64,
    pub(super) squares: f64,
    pub(super) largest: f64,
}

impl Weights {
    pub(super) fn push(&mut self, weight: f64) {
        self.add(Self {
            sum: weight,
            squares: weight * weight,
            largest: weight,
        });
    }

    pub(super) fn add(&mut self, other: Self) {
        self.sum += other.sum;
        self.squares += other.squares;
        self.largest = self.largest.max(other.largest);
    }

    /// How many points of equal weight would be as good.
    pub(super) fn effective(&self) -> f64 {
        match self.squares > 0.0 {
            true => self.sum * self.sum / self.squares,
            false => 0.0,
        }
    }

    /// Whether one point accounts for so much of the variance that the variance is unknown.
    pub(super) fn has_outlier(&self) -> bool {
        self.largest.powi(2) > 0.25 * self.squares
    }
}

/// Weighted means and deviations of several rows, from sums that neither cancel nor overflow.
#[derive(Clone, Default)]
pub(super) struct Moments {
    weight: f64,
    /// Each row's mean, and its weighted sum of squared deviations.
    rows: Vec<(f64, f64)>,
}

impl Moments {
    /// Points without weight, or without a value, add nothing.
    pub(super) fn of<'a>(rows: impl Iterator<Item = &'a [f64]>, weights: &[f64]) -> Self {
        let weight: f64 = weights.iter().sum();
        let mut kept = vec![0.0; weights.len()];
        let mut summed = |row: &[f64]| {
            let centre = |x: &f64, mean: f64| if x.is_finite() { x - mean } else { 0.0 };
            kept.iter_mut()
                .zip(row)
                .for_each(|(k, x)| *k = centre(x, 0.0));
            let mean = inner(&kept, weights) / weight;
            (kept.iter_mut().zip(row)).for_each(|(k, x)| *k = centre(x, mean).powi(2));
            (mean, inner(&kept, weights))
        };
        Self {
            rows: rows.map(&mut summed).collect(),
            weight,
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        if self.weight == 0.0 && !other.rows.is_empty() {
            *self = other;
        } else if other.weight > 0.0 {
            let share = other.weight / (self.weight + other.weight);
            for ((mean, squares), (more, further)) in self.rows.iter_mut().zip(other.rows) {
                *squares += further + (more - *mean).powi(2) * self.weight * share;
                *mean += (more - *mean) * share;
            }
            self.weight += other.weight;
        }
    }

    /// Each row's mean and deviation.
    pub(super) fn finish(&self) -> Vec<(f64, f64)> {
        let pair = |&(mean, squares): &(f64, f64)| (mean, (squares / self.weight).sqrt());
        self.rows.iter().map(pair).collect()
    }
}
