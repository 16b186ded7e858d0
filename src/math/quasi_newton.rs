//! Minimisation of a smooth function of a few dozen numbers of order one (L-BFGS).

use std::collections::VecDeque;

use super::linear::{add_scaled, dot, scale, step};

/// The steps remembered; Nocedal and Wright find 3 to 20 enough.
const MEMORY: usize = 12;
/// No number moves farther in one step, which keeps trials out of overflow.
const LONGEST_STEP: f64 = 1.5;
const MOST_HALVINGS: usize = 8;
/// The function is a log-likelihood, in which less than this means nothing.
const NEGLIGIBLE_GAIN: f64 = 2e-3;

/// Takes at most `steps` steps downhill, and returns the point and the value there.
/// `function` writes the gradient, and is infinite or NaN where it has no value.
pub(crate) fn minimize(
    mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
    mut x: Vec<f64>,
    steps: usize,
) -> (Vec<f64>, f64) {
    let [mut gradient, mut next, mut next_gradient] = [(); 3].map(|()| vec![0.0; x.len()]);
    let mut value = function(&x, &mut gradient);
    if !value.is_finite() {
        return (x, f64::INFINITY);
    }
    let mut history: VecDeque<(Vec<f64>, Vec<f64>)> = VecDeque::new();
    let mut idle = 0;
    for _ in 0..steps {
        let direction = descent(&gradient, &history);
        let longest = direction.iter().fold(0.0, |most: f64, d| most.max(d.abs()));
        let slope = dot(&direction, &gradient);
        let first = if history.is_empty() {
            0.3
        } else {
            LONGEST_STEP
        };
        let lengths =
            (0..MOST_HALVINGS).map(|k| (first / longest).min(1.0) * 0.35f64.powi(k as i32));
        let found = lengths.into_iter().find_map(|length| {
            step(&mut next, &x, length, &direction);
            let trial = function(&next, &mut next_gradient);
            (trial <= value + 1e-4 * length * slope).then_some(trial)
        });
        let Some(trial) = found else { break };
        let (mut moved, mut change) = (next.clone(), next_gradient.clone());
        add_scaled(&mut moved, -1.0, &x);
        add_scaled(&mut change, -1.0, &gradient);
        if dot(&moved, &change) > 1e-10 {
            history.push_front((moved, change));
            history.truncate(MEMORY);
        }
        idle = if value - trial < NEGLIGIBLE_GAIN {
            idle + 1
        } else {
            0
        };
        value = trial;
        x.copy_from_slice(&next);
        gradient.copy_from_slice(&next_gradient);
        if idle == 2 {
            break;
        }
    }
    (x, value)
}

/// The two-loop recursion, over steps and changes of the gradient with the newest first.
fn descent(gradient: &[f64], history: &VecDeque<(Vec<f64>, Vec<f64>)>) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut factors = Vec::with_capacity(history.len());
    for (moved, change) in history {
        let factor = dot(moved, &direction) / dot(moved, change);
        add_scaled(&mut direction, -factor, change);
        factors.push(factor);
    }
    if let Some((moved, change)) = history.front() {
        scale(&mut direction, dot(moved, change) / dot(change, change));
    }
    for ((moved, change), factor) in history.iter().zip(factors).rev() {
        let back = dot(change, &direction) / dot(moved, change);
        add_scaled(&mut direction, factor - back, moved);
    }
    direction
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_finds_the_floor_of_rosenbrocks_valley() {
        let valley = |x: &[f64], gradient: &mut [f64]| {
            let (off, along) = (x[1] - x[0] * x[0], 1.0 - x[0]);
            gradient.copy_from_slice(&[-4e6 * off * x[0] - 2e4 * along, 2e6 * off]);
            1e6 * off * off + 1e4 * along * along
        };
        let (x, _) = super::minimize(valley, vec![-1.2, 1.0], 1000);
        assert!(
            (x[0] - 1.0).abs() < 1e-2 && (x[1] - 1.0).abs() < 1e-2,
            "{x:?}"
        );
    }
}
