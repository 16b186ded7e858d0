//! Bounds on the margin's Hessian over a ball in standard space.

use super::Space;
use crate::distribution::{ClosedMap, Distribution};
use crate::formula::{Bound, Range, Tape};

/// A map with no closed form is sampled at this many points on each side of the centre.
const SAMPLES: i32 = 3;
/// Its derivatives may be this much larger between the samples than at them.
const ALLOWANCE: f64 = 1.15;

impl Space {
    /// A range for the eigenvalues of a formula's Hessian within `radius` of the origin.
    pub(super) fn hessian_bounds(
        &self,
        tape: &Tape,
        radius: f64,
        slots: &mut Vec<Bound>,
    ) -> Option<Range> {
        if self.dependence.has_fields() {
            return None;
        }
        // Correlation stretches lengths by at most the root of this, and no variable leaves ±radius.
        let stretch = self.dependence.linear()?.stretch();
        let input = |variable: usize| map_bound(self.distribution(variable), radius);
        Some(
            tape.hessian_bounds(radius * stretch.sqrt(), self.parameters(), slots, input)?
                .times(stretch),
        )
    }
}

fn map_bound(distribution: &Distribution, radius: f64) -> Option<Bound> {
    // `offset + scale * exp(rate * u + shift)`
    let exponential = |offset: f64, scale: f64, rate: f64, shift: f64| {
        let (middle, factor) = (scale * shift.exp(), (rate * radius).exp());
        let range = Range::between(middle / factor, middle * factor);
        let ranges = [
            range + Range::point(offset),
            range.times(rate),
            range.times(rate * rate),
        ];
        Bound::of_one_axis(offset + middle, ranges)
    };
    match distribution.closed_map() {
        Some(ClosedMap::Affine { offset, slope }) => {
            let value = Range::between(offset - slope * radius, offset + slope * radius);
            Some(Bound::of_one_axis(
                offset,
                [value, Range::point(slope), Range::default()],
            ))
        }
        Some(ClosedMap::Exp { rate, shift }) => Some(exponential(0.0, 1.0, rate, shift)),
        // With a smaller rate, the offset would drown in the scale.
        Some(ClosedMap::ExpM1 {
            offset,
            scale,
            rate,
            shift,
        }) if rate.abs() > 1e-6 => Some(exponential(offset - scale, scale, rate, shift)),
        _ => sampled_bound(distribution, radius),
    }
}

/// `None` unless the samples describe one gently curved function, with no jump or flat part.
fn sampled_bound(distribution: &Distribution, radius: f64) -> Option<Bound> {
    let spacing = radius / f64::from(SAMPLES);
    let mut last = distribution.standard_derivatives(-radius);
    let (mut ranges, mut centre) = (last.map(Range::point), 0.0);
    for i in 1 - SAMPLES..=SAMPLES {
        let next = distribution.standard_derivatives(f64::from(i) * spacing);
        // The rise that a cubic through both samples' derivatives would have.
        let rise = spacing * (0.5 * (last[1] + next[1]) + spacing * (last[2] - next[2]) / 12.0);
        let misfit = (next[0] - last[0] - rise).abs();
        let scale = spacing * ranges[1].size().max(next[1]);
        if !(last[1] > 0.0 && next[1] > 0.0 && misfit <= 0.02 * scale) {
            return None;
        }
        ranges = [0, 1, 2].map(|k| ranges[k].join(Range::point(next[k])));
        centre = if i == 0 { next[0] } else { centre };
        last = next;
    }
    let [value, first, second] = ranges;
    Some(Bound::of_one_axis(
        centre,
        [value, first.times(ALLOWANCE), second.times(ALLOWANCE)],
    ))
}
