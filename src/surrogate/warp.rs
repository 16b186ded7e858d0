//! Monotone transforms of an output, under which it is closer to a Gaussian process.
//!
//! A limit less a product of powers, or a life less a demand, spans orders of magnitude and is
//! nearly linear in the logarithm of its distance from a pole. All transforms here are
//! `asinh((y − centre)/width)`, which is such a logarithm but is defined everywhere. The centre may
//! be one of the inputs, as the resistance is in `R − S`.

use crate::math::vector;

/// The transform is a logarithm down to this share of the way from the nearest value to its pole.
const POLE_WIDTH: f64 = 0.05;
/// What is left of a margin without its resistance or load is expected to be a logarithm down to
/// this share of the margin's spread.
const INPUT_WIDTH: f64 = 0.003;

/// Where the transform's centre lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// None: the output as it is.
    Plain,
    /// Above all values.
    Ceiling,
    /// Below all values.
    Floor,
    /// At zero, among the values.
    Zero,
    /// At the input in this row, or at minus that input.
    Input { row: usize, is_negated: bool },
}

impl Family {
    /// Those to try for an output. A pole at a value that many runs share would make their
    /// likelihood infinite, so a plateau rules its pole out.
    pub(super) fn suited(values: &[f64], is_margin: bool) -> Vec<Self> {
        let Extent { least, most, .. } = Extent::new(values, false);
        let is_plateau = |level: f64| values.iter().filter(|&&y| y == level).count() > 2;
        let has_zero = (is_margin || least * most < 0.0) && !is_plateau(0.0);
        let fits = [true, !is_plateau(most), !is_plateau(least), has_zero];
        let families = [Self::Plain, Self::Ceiling, Self::Floor, Self::Zero]
            .into_iter()
            .zip(fits);
        families
            .filter_map(|(family, fits)| fits.then_some(family))
            .collect()
    }

    /// The part of the centre that changes from point to point, given the inputs there by row.
    pub(super) fn offset(self, input: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Input {
                row,
                is_negated: true,
            } => -input(row),
            Self::Input { row, .. } => input(row),
            _ => 0.0,
        }
    }
}

/// The range and the typical spread of an output's values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    least: f64,
    most: f64,
    spread: f64,
}

impl Extent {
    /// A margin's range takes in zero, so that no pole can cut failure off.
    pub(super) fn new(values: &[f64], is_margin: bool) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let n = sorted.len();
        let (least, most) = (sorted[0], sorted[n - 1]);
        // Later runs crowd the limit state, so the quartiles alone would shrink to nothing.
        let inner = (sorted[n - 1 - n / 10] - sorted[n / 10]) / 2.0;
        let spread = [inner, most - least, most.abs(), 1.0]
            .into_iter()
            .find(|s| s.is_normal());
        Self {
            least: if is_margin { least.min(0.0) } else { least },
            most: if is_margin { most.max(0.0) } else { most },
            spread: spread.unwrap_or(1.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    centre: f64,
    /// Infinite for no transform.
    width: f64,
}

impl Warp {
    /// `gap` is the logarithm of the distance to the pole, or of the width, in spreads.
    pub(super) fn new(family: Family, extent: Extent, gap: f64) -> Self {
        let distance = extent.spread * gap.exp();
        let (centre, width) = match family {
            Family::Plain => (0.0, f64::INFINITY),
            Family::Ceiling => (extent.most + distance, POLE_WIDTH * distance),
            Family::Floor => (extent.least - distance, POLE_WIDTH * distance),
            Family::Zero => (0.0, distance),
            Family::Input { .. } => (0.0, INPUT_WIDTH * distance),
        };
        Self { centre, width }
    }

    /// The `gap` that keeps this transform's pole or width for other values, if one does.
    pub(super) fn gap(&self, family: Family, extent: Extent) -> Option<f64> {
        let distance = match family {
            Family::Plain => return None,
            Family::Ceiling => self.centre - extent.most,
            Family::Floor => extent.least - self.centre,
            Family::Zero => self.width,
            Family::Input { .. } => self.width / INPUT_WIDTH,
        };
        (distance > 0.0).then(|| (distance / extent.spread).ln())
    }

    pub(super) fn apply(&self, y: f64) -> f64 {
        if self.width.is_finite() {
            ((y - self.centre) / self.width).asinh()
        } else {
            y
        }
    }

    /// The logarithm of the transform's slope.
    pub(super) fn log_slope(&self, y: f64) -> f64 {
        if self.width.is_finite() {
            -(y - self.centre).hypot(self.width).ln()
        } else {
            0.0
        }
    }

    pub(super) fn invert(&self, values: &mut [f64]) {
        if self.width.is_finite() {
            // Within the range of an exponential, however wild the prediction.
            let held: Vec<f64> = values.iter().map(|t| t.clamp(-200.0, 200.0)).collect();
            vector::exp(&held, values);
            for value in values {
                *value = self.centre + 0.5 * self.width * (*value - 1.0 / *value);
            }
        }
    }
}
