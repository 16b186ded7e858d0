//! A quadrature rule in standard space, fitted to one distribution.

use std::sync::LazyLock;

use super::Law;
use crate::math::quadrature::{PANEL, legendre};
use crate::math::{normal, probability::Probability};

/// The rule reaches no farther, since the normal tail underflows soon after.
const REACH: f64 = 37.0;
/// Short of this the normal tail itself still matters.
const LEAST_REACH: f64 = 9.0;
/// Refinement stops here; only a map with noise in it gets so far.
const MAX_PANELS: usize = 1500;

/// A stretch of standard space, with the distribution's values at its Gauss nodes.
struct Panel {
    ends: [f64; 2],
    values: Vec<f64>,
}

/// Nodes and weights for ∫ f(x(u)) du. The map x(u) is smooth within each panel.
pub(super) struct Grid {
    /// In rising order.
    panels: Vec<Panel>,
    pub(super) median: f64,
}

/// A node of a [`Grid`]. The weight does not include the normal density.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) u: f64,
    pub(super) weight: f64,
    pub(super) x: f64,
}

/// The distribution's values at these standard normal ones.
pub(super) fn values(law: &dyn Law, u: impl Iterator<Item = f64>) -> Vec<f64> {
    if !law.prefers_batches() {
        return u.map(|u| law.value_at(u)).collect();
    }
    let p: Vec<_> = u.map(Probability::from_standard).collect();
    let mut x = vec![0.0; p.len()];
    law.quantiles(&p, &mut x);
    x
}

fn rule([from, to]: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * (to - from);
    PANEL
        .iter()
        .map(move |(t, weight)| (from + half * (1.0 + t), half * weight))
}

fn evaluated(law: &dyn Law, ends: &[[f64; 2]]) -> Vec<Panel> {
    let all = values(
        law,
        ends.iter().flat_map(|&ends| rule(ends).map(|(u, _)| u)),
    );
    let panels = ends.iter().zip(all.chunks(PANEL.len()));
    panels
        .map(|(&ends, values)| Panel {
            ends,
            values: values.to_vec(),
        })
        .collect()
}

impl Panel {
    fn nodes(&self) -> impl Iterator<Item = Node> {
        rule(self.ends)
            .zip(&self.values)
            .map(|((u, weight), &x)| Node { u, weight, x })
    }

    /// The panel's part of E |X − centre|^order, to the power 1/order, roughly.
    fn size(&self, centre: f64, order: f64) -> f64 {
        let part = |node: Node| {
            (node.x - centre).abs() * ((normal::log_pdf(node.u) + node.weight.ln()) / order).exp()
        };
        self.nodes().map(part).fold(0.0, f64::max)
    }

    fn is_finite(&self) -> bool {
        self.values.iter().all(|x| x.is_finite())
    }

    /// How far x(u) is from a polynomial here, beyond rounding, times the panel's probability.
    fn roughness(&self) -> f64 {
        static HIGHEST: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
            PANEL
                .iter()
                .map(|&(t, weight)| legendre(PANEL.len() - 1, t).map(|p| p * weight))
                .collect()
        });
        let coefficient = |k: usize| {
            HIGHEST
                .iter()
                .zip(&self.values)
                .map(|(p, x)| p[k] * x)
                .sum::<f64>()
                .abs()
        };
        let rounding = 1e-14 * self.values[0].abs();
        let mass: f64 = self
            .nodes()
            .map(|node| node.weight * normal::pdf(node.u))
            .sum();
        (coefficient(0) + coefficient(1) - rounding) * mass
    }
}

impl Grid {
    /// A rule for moments up to `order`, with panels of at most `width` that also end at `breaks`.
    /// `width` divides 1.
    pub(super) fn new(law: &dyn Law, order: f64, width: f64, mut breaks: Vec<f64>) -> Self {
        let (lower, upper) = law.support();
        let kinks = law.kinks().into_iter().flat_map(|x| [x.next_down(), x]);
        breaks.extend(
            kinks
                .filter(|x| (lower..upper).contains(x))
                .map(|x| law.standard_at(x)),
        );
        breaks.retain(|u| u.abs() < REACH);
        let cover = |from: f64, to: f64| {
            let steps = (0..=((to - from) / width) as u32).map(|i| from + f64::from(i) * width);
            let mut edges: Vec<_> = steps
                .chain(breaks.iter().copied().filter(|u| (from..to).contains(u)))
                .collect();
            edges.sort_by(f64::total_cmp);
            edges.dedup_by(|a, b| *a - *b < 1e-14);
            evaluated(
                law,
                &edges
                    .windows(2)
                    .map(|pair| [pair[0], pair[1]])
                    .collect::<Vec<_>>(),
            )
        };
        let median = law.value_at(0.0);
        let largest = |panels: &[Panel], order| {
            panels
                .iter()
                .map(|panel| panel.size(median, order))
                .fold(0.0, f64::max)
        };

        // Grow outward while each tail matters on its own scale and its values can be represented.
        let mut panels = cover(-4.0, 4.0);
        for sign in [-1.0, 1.0] {
            let least_reach = breaks
                .iter()
                .fold(LEAST_REACH, |far, u| far.max(sign * u + 1.0));
            let mut peak = 0.0;
            for step in (4..REACH as u32).map(f64::from) {
                let (near, far) = (sign * step, sign * (step + 1.0));
                let outer = cover(near.min(far), near.max(far));
                if !outer.iter().all(Panel::is_finite) {
                    break;
                }
                let size = largest(&outer, order);
                peak = size.max(peak);
                panels.extend(outer);
                if step + 1.0 >= least_reach && size < peak * 1e-16_f64.powf(order.recip()) {
                    break;
                }
            }
        }

        let tolerance = 1e-11 * largest(&panels, 1.0);
        let mut done = Vec::new();
        while !panels.is_empty() {
            let room = done.len() + 2 * panels.len() < MAX_PANELS;
            let (rough, smooth): (Vec<_>, Vec<_>) = panels.into_iter().partition(|panel| {
                room && panel.ends[1] - panel.ends[0] > 1e-12 && panel.roughness() > tolerance
            });
            done.extend(smooth);
            let halves = rough.iter().flat_map(
                |&Panel {
                     ends: [from, to], ..
                 }| {
                    let middle = 0.5 * (from + to);
                    [[from, middle], [middle, to]]
                },
            );
            panels = evaluated(law, &halves.collect::<Vec<_>>());
        }
        done.sort_by(|a, b| a.ends[0].total_cmp(&b.ends[0]));
        Self {
            panels: done,
            median,
        }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = Node> {
        self.panels.iter().flat_map(Panel::nodes)
    }

    /// The ends of the panels, in rising order.
    pub(super) fn edges(&self) -> Vec<f64> {
        let last = self.panels.last().map(|panel| panel.ends[1]);
        self.panels
            .iter()
            .map(|panel| panel.ends[0])
            .chain(last)
            .collect()
    }
}
