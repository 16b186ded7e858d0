//! Roots of functions of one variable.

use super::probability::Probability;

/// A root of `f` between `a` and `b`, to within `tolerance` plus rounding, by Brent's method (1973).
///
/// `None` if `f` has the same sign at both ends or is NaN at a point tried. Infinite values are allowed.
pub(crate) fn brent(mut f: impl FnMut(f64) -> f64, a: f64, b: f64, tolerance: f64) -> Option<f64> {
    // Each is a point with its value. The root lies between `best` and `across`.
    let (mut last, mut best) = ((a, f(a)), (b, f(b)));
    if last.1 == 0.0 {
        return Some(a);
    }
    if last.1.is_nan() || (best.1 != 0.0 && (last.1 > 0.0) == (best.1 > 0.0)) {
        return None;
    }
    let mut across = last;
    let (mut step, mut earlier_step) = (b - a, b - a);
    for _ in 0..5000 {
        if best.1.is_nan() {
            return None;
        }
        if across.1.abs() < best.1.abs() {
            last = best;
            std::mem::swap(&mut best, &mut across);
        }
        let least = (f64::EPSILON * best.0.abs() + 0.5 * tolerance).max(f64::MIN_POSITIVE);
        let half = 0.5 * across.0 - 0.5 * best.0;
        if best.1 == 0.0 || half.abs() <= least {
            return Some(best.0);
        }
        let secant = |(x, y): (f64, f64)| (x - best.0) * (best.1 / (best.1 - y));
        let trial = if last.0 == across.0 {
            secant(last)
        } else {
            // Neville's rule turns the two secants into inverse quadratic interpolation.
            (secant(last) * across.1 - secant(across) * last.1) / (across.1 - last.1)
        };
        let trusted = earlier_step.abs() > least
            && best.1.abs() < last.1.abs()
            && (0.0..1.5).contains(&(trial / half))
            && trial.abs() < 0.5 * earlier_step.abs();
        (earlier_step, step) = if trusted { (step, trial) } else { (half, half) };
        last = best;
        let x = best.0
            + if step.abs() > least {
                step
            } else {
                least.copysign(half)
            };
        best = (x, f(x));
        if (best.1 > 0.0) == (across.1 > 0.0) {
            across = last;
            (step, earlier_step) = (best.0 - last.0, best.0 - last.0);
        }
    }
    None
}

/// A distribution seen from one point.
pub(super) struct Local {
    pub(super) probability: Probability,
    pub(super) log_density: f64,
    /// The derivative of `log_density`.
    pub(super) score: f64,
}

/// The point of `[low, high]` at which a distribution reaches `target`, or the end nearest to it.
///
/// Halley's method on the logarithm of the smaller tail, with bisection where that is slow.
pub(super) fn quantile(
    target: Probability,
    start: f64,
    [mut low, mut high]: [f64; 2],
    at: impl Fn(f64) -> Local,
) -> f64 {
    let sign = if target.is_upper() { -1.0 } else { 1.0 };
    let goal = target.log_tail();
    let mut t = start.max(low).min(high);
    let mut steps = [f64::INFINITY; 2];
    for _ in 0..200 {
        let local = at(t);
        let log_tail = local.probability.mirrored_if(target.is_upper()).log_below();
        let miss = sign * (log_tail - goal);
        if miss > 0.0 {
            high = t;
        } else {
            low = t;
        }
        let rate = (local.log_density - log_tail).exp();
        let newton = -miss / rate;
        let step = newton / (1.0 + 0.5 * newton * (local.score - sign * rate)).clamp(0.25, 4.0);
        if miss.abs() < 1e-5 && step.abs() < 1e-5 && goal > -1e9 {
            return t + step;
        }
        let trusted = low < t + step && t + step < high && step.abs() < 0.5 * steps[0];
        let next = if trusted {
            t + step
        } else {
            0.5 * (low + high)
        };
        if next <= low || next >= high {
            break;
        }
        steps = [steps[1], (next - t).abs()];
        t = next;
    }
    t
}

#[cfg(test)]
mod tests {
    use super::brent;

    #[test]
    fn brent_converges_in_few_steps() {
        let mut calls = 0;
        let root = brent(
            |x| {
                calls += 1;
                x * x * x - 2.0
            },
            0.0,
            5.0,
            0.0,
        );
        assert!((root.unwrap() - 2f64.cbrt()).abs() < 1e-15);
        assert!(calls < 20);
    }

    #[test]
    fn brent_takes_jumps_infinite_values_and_roots_at_the_ends() {
        let jump = brent(|x| if x < 0.3 { -1.0 } else { 1.0 }, 1.0, 0.0, 1e-12);
        assert!((jump.unwrap() - 0.3).abs() < 2e-12);
        assert!((brent(f64::ln, 0.0, 9.0, 0.0).unwrap() - 1.0).abs() < 1e-15);
        assert_eq!(brent(|x| x, 0.0, 1.0, 0.0), Some(0.0));
        assert_eq!(brent(|x| x, -1.0, 0.0, 0.0), Some(0.0));
    }

    #[test]
    fn brent_needs_a_change_of_sign() {
        assert_eq!(brent(|x| x * x + 1.0, -1.0, 1.0, 0.0), None);
        assert_eq!(brent(|x| x.sqrt() - 0.5, -1.0, 1.0, 0.0), None);
    }
}
