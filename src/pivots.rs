//! Simulated samples of a three-parameter log-normal variable, for the pivots of small samples.
//!
//! Up to location and scale the variable is h(z) = (exp(rate·z) − 1)/rate of a standard normal z.
//! The average of a sample's z only shifts and scales its values, so the caller integrates over it
//! exactly. The residuals from that average are a length times a direction. The length, which is
//! all that matters at skew 0, lies on a weighted grid; only the direction is random.

use std::ops::ControlFlow;

use crate::error::{Result, refuse};
use crate::math::{gamma::Gamma, normal, probability::Probability, vector};
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream};
use crate::sampling::driver;

const SEED: u64 = 1990;
/// The grid of lengths is this much wider than their law, in standard space, to reach its tails.
const WIDENING: f64 = 2.0;
const MOST_VALUES: usize = 1 << 16;
const MOST_SAMPLES: usize = 1 << 22;

/// What to simulate: `replicates` independent sets of `samples` samples of `size` values.
pub(crate) struct Plan {
    pub(crate) size: usize,
    pub(crate) rate: f64,
    pub(crate) replicates: usize,
    pub(crate) samples: usize,
}

impl Plan {
    /// Of each sample in turn: its relative weight, and the mean and variance of h(residuals).
    pub(crate) fn simulate(&self, threads: usize, monitor: &Monitor) -> Result<Vec<[f64; 3]>> {
        let total = self.replicates.saturating_mul(self.samples);
        if !(2..=MOST_VALUES).contains(&self.size) || !(1..=MOST_SAMPLES).contains(&total) {
            refuse!("simulate 1 to {MOST_SAMPLES} samples of 2 to {MOST_VALUES} values");
        }
        if !self.rate.is_normal() {
            refuse!("the rate must be finite and not zero; skew 0 has closed forms");
        }
        let mut rows = Vec::with_capacity(total);
        let merge = |batch: Vec<[f64; 3]>| {
            rows.extend(batch);
            ControlFlow::Continue(())
        };
        let new_worker = || |number| Ok(self.replicate(number));
        let batches = 0..self.replicates as u64;
        driver::run(batches, threads, monitor, new_worker, merge)?;
        Ok(rows)
    }

    fn replicate(&self, number: u64) -> Vec<[f64; 3]> {
        let mut stream = Stream::new(SEED, Purpose::Fixed.path(number, 0));
        let (mut normals, mut values) = (vec![0.0; self.size], vec![0.0; self.size]);
        let freedom = (self.size - 1) as f64;
        let half_squared_length = Gamma::new(0.5 * freedom);
        // The replicates' grids interleave into one midpoint rule.
        let offset = (number as f64 + 0.5) / self.replicates as f64;
        let sample = |cell: usize| {
            let node = normal::ppf((cell as f64 + offset) / self.samples as f64);
            let u = WIDENING * node;
            let squared_length = 2.0 * half_squared_length.quantile(Probability::from_standard(u));
            stream.normals(&mut normals);
            let (average, squares) = mean_and_squares(&normals);
            let rate = self.rate * (squared_length / squares).sqrt();
            let scale = self.rate.recip();
            vector::expm1_affine(&normals, 0.0, scale, rate, -rate * average, &mut values);
            let (mean, squares) = mean_and_squares(&values);
            [(0.5 * (node * node - u * u)).exp(), mean, squares / freedom]
        };
        (0..self.samples).map(sample).collect()
    }
}

/// The mean, and the sum of the squared distances from it.
fn mean_and_squares(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, values.iter().map(|x| (x - mean).powi(2)).sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAN: Plan = Plan {
        size: 5,
        rate: -0.3,
        replicates: 8,
        samples: 2048,
    };

    #[test]
    fn averages_match_the_moments_of_the_log_normal() -> Result<()> {
        let rows = PLAN.simulate(1, &Monitor::new(None))?;
        let sum = |term: fn(&[f64; 3]) -> f64| rows.iter().map(term).sum::<f64>();
        let (total, square) = (sum(|row| row[0]), PLAN.rate * PLAN.rate);
        let mean = (0.4 * square).exp_m1() / PLAN.rate;
        let variance = square.exp_m1() * (0.6 * square).exp() / square;
        assert!((sum(|row| row[0] * row[1]) / total - mean).abs() < 1e-3);
        assert!((sum(|row| row[0] * row[2]) / total - variance).abs() < 2e-2);
        Ok(())
    }

    #[test]
    fn threads_do_not_change_the_samples() -> Result<()> {
        let monitor = Monitor::new(None);
        assert_eq!(PLAN.simulate(1, &monitor)?, PLAN.simulate(3, &monitor)?);
        assert!(Plan { size: 1, ..PLAN }.simulate(1, &monitor).is_err());
        Ok(())
    }
}
