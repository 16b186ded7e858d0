//! What the analysis of a system gives.

use crate::index::DesignPoint;

/// One failure mode by itself.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// Its name. The operands of a formula's `min` and `max` are `g[1]`, `g[2]` and so on.
    pub name: String,
    /// Its first-order probability, over all its design points.
    pub pf: f64,
    /// `-Φ⁻¹(pf)`; infinite if it never or always fails.
    pub beta: f64,
    /// Nearest first; none if it never or always fails.
    pub design_points: Vec<DesignPoint>,
    /// In a series system, the probability that it fails and no mode before it does.
    pub share: Option<f64>,
}

/// Modes whose joint failure fails the system.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutSet {
    /// The modes' numbers.
    pub modes: Vec<usize>,
    /// The first-order probability that all of them fail.
    pub pf: f64,
    /// `-Φ⁻¹(pf)`.
    pub beta: f64,
    /// The likeliest point at which they do, in the variables' own units.
    pub design_point: Option<Vec<f64>>,
    /// The probability that it fails and no cut set before it does.
    pub share: f64,
}

/// The result of [`system`](crate::system).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SystemIndex {
    /// The first-order probability that the system fails.
    pub pf: f64,
    /// `-Φ⁻¹(pf)`.
    pub beta: f64,
    /// The estimated error (95%) of integrating over the planes, not that of using planes.
    pub integration_error: f64,
    /// Bounds from the probabilities of single modes or cut sets.
    pub simple_bounds: (f64, f64),
    /// Bounds from pairs of them. `None` for a parallel system, or if there are too many pairs.
    pub ditlevsen_bounds: Option<(f64, f64)>,
    /// The modes, in the order given.
    pub modes: Vec<Mode>,
    /// The minimal cut sets; none for a k-out-of-n rule that has 500 or more.
    pub cut_sets: Vec<CutSet>,
    /// The modes' correlations at their nearest design points; NaN for a mode without one.
    pub correlation: Vec<Vec<f64>>,
    /// How many times a mode, or a set of modes, was evaluated.
    pub evaluations: u64,
    /// Doubts about the answer, in words.
    pub warnings: Vec<String>,
}
