//! Importance sampling among many variables, where failure regions may number thousands.
//!
//! A short descent gives failures from all regions in proportion. Two kinds of density are offered
//! to them: a mixture over tangent planes, for chains, histories and smooth margins, and a product
//! of tilts, for bundles. Widened samples look for regions that the margin's values lead away from.
//! The weights of the descent's failures then tell what the final sample would cost, and how much
//! it would miss.

mod blend;
mod descent;
mod fronts;
mod groups;
mod planes;
mod product;
mod tuning;

use super::budgeted::BudgetedEvaluator;
use super::proposal::Density;
use super::tuning::WIDENINGS;
use crate::error::Result;
use crate::math::linear::{norm, scaled};
use crate::model::{Margin, Problem};
use crate::random::Sample;
use crate::random::sample::stretch;
use crate::text::Short;
use blend::Blend;
use descent::Descent;
use fronts::Fronts;
use planes::Plane;
use product::Histograms;
use tuning::{
    CHAIN, CONTRADICTION, FEW_REGIONS, HEAVIEST, HIGHEST_COST, LOW_COST, MOST_FOR_DIFFERENCES,
    MOST_FOR_FITS, MOST_MISSED, MOST_PIECE_STEPS, MOST_ROUNDS, MOST_VALUES,
};

/// The smooth pieces in series, unless the problem is small enough for the full gradient search.
pub(super) fn pieces_if_large(problem: &Problem) -> Option<Vec<Margin>> {
    let (count, pieces) = problem.series_pieces(MOST_PIECE_STEPS);
    let most = match problem.margin().is_formula() {
        true => MOST_FOR_FITS,
        false => MOST_FOR_DIFFERENCES,
    };
    (count > FEW_REGIONS || problem.active().len() > most).then_some(pieces)
}

/// A density over all failure regions, and what is known of its worth.
pub(super) struct Cover {
    fronts: Fronts,
    descent: Descent,
    blend: Blend,
    trial: Trial,
}

/// What a density makes of the descent's failures, and of a small sample of its own.
#[derive(Clone, Copy)]
struct Trial {
    pf: f64,
    /// The second moment of the weights, in units of `pf`.
    cost: f64,
    /// The share of `pf` whose weights are so large that the final sample would not meet it.
    missed: f64,
}

impl Trial {
    const NONE: Self = Self {
        pf: 0.0,
        cost: f64::INFINITY,
        missed: 1.0,
    };

    fn is_within(&self, cost: f64) -> bool {
        self.cost <= cost && self.missed <= MOST_MISSED
    }
}

impl Cover {
    /// The fewest evaluations that are worth starting with: a dozen levels and a dozen gradients.
    pub(super) fn least_budget(problem: &Problem) -> usize {
        12 * (CHAIN * chains(problem) + 2 * problem.active().len())
    }

    /// `known` holds design points, and `pieces` margins that fail the whole by themselves.
    /// `None` if the margin's values lead to no failure.
    pub(super) fn find(
        budgeted: &mut BudgetedEvaluator,
        known: &[Vec<f64>],
        pieces: &[Margin],
    ) -> Result<Option<Self>> {
        let problem = budgeted.evaluator.problem;
        let Some(descent) = descent::descend(budgeted, chains(problem))? else {
            return Ok(None);
        };
        budgeted.expect(0.1 * descent.pf);
        let mut fronts = Fronts::new(budgeted, descent.pf)?;
        let tangent = |u: &Vec<f64>| {
            Plane::across(u).map(|plane| Plane {
                beta: norm(u),
                ..plane
            })
        };
        fronts.admit(
            known.iter().filter_map(tangent).collect(),
            &budgeted.evaluator,
        )?;
        fronts.add_pieces(budgeted, pieces)?;
        fronts.explain(budgeted, &descent.failures, 1.0)?;
        let count = CHAIN * chains(problem);
        let mut sample = Sample::default();
        for deviation in WIDENINGS {
            sample.draw(&mut budgeted.stream(), problem.active().len(), count);
            stretch(&mut sample.u, deviation, 0.0);
            let hits = sample.select(&budgeted.failures(&sample)?);
            fronts.explain(budgeted, &hits, deviation)?;
            if 3 * hits.count > count {
                break;
            }
        }
        if fronts.is_cut_short && problem.active().len() <= MOST_FOR_FITS {
            // The planes will not carry the sample, so they need not slow it.
            fronts.planes.sort_by(|a, b| a.beta.total_cmp(&b.beta));
            fronts.planes.truncate(FEW_REGIONS);
        }
        let mut cover = Self {
            blend: Blend::new(&fronts.planes, &descent),
            trial: Trial::NONE,
            fronts,
            descent,
        };
        if !cover.fronts.planes.is_empty() {
            cover.trial = cover.try_out(budgeted, &cover.blend, count / 4)?.0;
        }
        if !cover.trial.is_within(LOW_COST) {
            cover.fit_products(budgeted, count)?;
        }
        Ok(Some(cover))
    }

    /// Also returns the sample's failures, and their weights.
    fn try_out(
        &self,
        budgeted: &mut BudgetedEvaluator,
        blend: &Blend,
        count: usize,
    ) -> Result<(Trial, Sample, Vec<f64>)> {
        let mut sample = Sample::default();
        blend.fill(&mut budgeted.stream(), count, &mut sample);
        let hits = sample.select(&budgeted.failures(&sample)?);
        let weights: Vec<f64> = blend.logs(&hits).into_iter().map(f64::exp).collect();
        // One heavy point must not make the descent's failures look unimportant.
        let steady = clipped(&weights).iter().sum::<f64>() / count as f64;
        let pf = steady.max(self.descent.pf);
        let own = weights.iter().map(|w| (w / pf).min(HEAVIEST).powi(2));
        let (share, known) = (self.descent.pf / pf, blend.known_weights());
        let mean = |f: &dyn Fn(f64) -> f64| {
            share * known.iter().map(|w| f(w * share)).sum::<f64>() / known.len() as f64
        };
        let cost = mean(&|w| w.min(HEAVIEST)).max(own.sum::<f64>() / count as f64);
        let missed = mean(&|w| f64::from(w > 1000.0 * cost.max(3.0)));
        Ok((Trial { pf, cost, missed }, hits, weights))
    }

    /// Fits products to weighted samples while that lowers the cost, and keeps the best blend.
    fn fit_products(&mut self, budgeted: &mut BudgetedEvaluator, count: usize) -> Result<()> {
        let failures = &self.descent.failures;
        let mut histograms = Histograms::new(budgeted.evaluator.dimension());
        // Related chains are worth about a fifth as many independent points.
        histograms.add(failures, &vec![0.2; failures.count]);
        let (mut lowest, mut idle) = (f64::INFINITY, 0);
        for _ in 0..MOST_ROUNDS {
            let products = histograms.fit(&self.fronts.groups);
            let blend = self.blend.with(products.into(), &self.descent);
            let (trial, hits, weights) = self.try_out(budgeted, &blend, 2 * count)?;
            idle = if trial.cost < 0.85 * lowest {
                0
            } else {
                idle + 1
            };
            lowest = lowest.min(trial.cost);
            let is_hopeless = !blend.is_mostly_products() && idle > 0;
            if trial.cost < self.trial.cost {
                (self.blend, self.trial) = (blend, trial);
            }
            if idle == 3 || is_hopeless || hits.count == 0 || self.trial.is_within(LOW_COST) {
                break;
            }
            let weights = clipped(&weights);
            let largest = weights.iter().copied().fold(0.0, f64::max);
            let weights = scaled(&weights, 1.0 / largest);
            let unit = weights.iter().sum::<f64>() / norm(&weights).powi(2);
            histograms.add(&hits, &scaled(&weights, unit));
        }
        Ok(())
    }

    /// Whether to draw from it, rather than to fit a normal density to each region.
    pub(super) fn is_preferred(&self, problem: &Problem) -> bool {
        let (fronts, margin) = (&self.fronts, problem.margin());
        if problem.active().len() > MOST_FOR_FITS {
            return self.trial.cost.is_finite();
        }
        let is_bundle = self.blend.is_mostly_products();
        let is_smooth = margin.is_formula() && !margin.has_kinks();
        let has_many_regions = !is_smooth && (is_bundle || fronts.planes.len() > FEW_REGIONS);
        let has_gaps = fronts.is_cut_short || (fronts.has_strays && !has_many_regions);
        let cost = if has_many_regions {
            HIGHEST_COST
        } else {
            2.0 * LOW_COST
        };
        self.trial.is_within(cost) && (is_bundle || !has_gaps)
    }

    pub(super) fn density(&self) -> Box<dyn Density + '_> {
        Box::new(&self.blend)
    }

    pub(super) fn probability(&self) -> f64 {
        self.trial.pf
    }

    /// Adds the plane that a poorly covered failure leads to.
    pub(super) fn mend(&mut self, budgeted: &mut BudgetedEvaluator, u: &[f64]) -> Result<()> {
        if !self.fronts.search_from(budgeted, u)?.is_empty() {
            let products = std::mem::take(&mut self.blend.products);
            self.blend =
                Blend::new(&self.fronts.planes, &self.descent).with(products, &self.descent);
        }
        Ok(())
    }

    /// Points just behind the nearest planes, to start searches for design points.
    pub(super) fn leads(&self) -> Vec<Vec<f64>> {
        /// Among more planes than these, a few of the nearest stand for all.
        const MOST: usize = 8;
        let mut planes: Vec<&Plane> = self.fronts.planes.iter().collect();
        planes.sort_by(|a, b| a.beta.total_cmp(&b.beta));
        planes.truncate(if planes.len() > MOST { 3 } else { MOST });
        let dimension = self.fronts.groups.places.len();
        let behind = |plane: &Plane| scaled(&plane.dense(dimension), plane.beta + 0.05);
        planes.into_iter().map(behind).collect()
    }

    /// What was found, in words.
    pub(super) fn describe(&self) -> String {
        match self.fronts.planes.len() {
            _ if self.blend.is_mostly_products() => {
                "that many variables bring it about together".into()
            }
            1 => "one failure region".into(),
            count => format!("failures in {count} places"),
        }
    }

    /// A warning if the final estimate may lack part of what the descent met.
    pub(super) fn doubt(&self, pf: f64) -> Option<String> {
        if self.fronts.has_steps && !self.blend.is_mostly_products() {
            return Some(
                "Some failures lie beyond a step of the margin, where no gradient leads to their \
                 region. If that region matters, pf is too low; check with subset_simulation."
                    .into(),
            );
        }
        let lacks_planes = self.fronts.is_cut_short && !self.blend.is_mostly_products();
        let is_poor = lacks_planes || !self.trial.is_within(HIGHEST_COST);
        (is_poor || CONTRADICTION * pf < self.descent.pf).then(|| {
            format!(
                "The sample reaches some of the failures poorly, so pf may be too low. A rough \
                 subset simulation gave {}; check with subset_simulation.",
                Short(self.descent.pf, 2)
            )
        })
    }
}

/// The chains of the descent, few enough for all their states to be held.
fn chains(problem: &Problem) -> usize {
    (MOST_VALUES / CHAIN / problem.active().len()).clamp(64, problem.policy().most_chains.max(128))
}

/// The weights, with the largest few cut down to the next (Ionides, 2008).
fn clipped(weights: &[f64]) -> Vec<f64> {
    let mut sorted = weights.to_vec();
    sorted.sort_unstable_by(|a, b| b.total_cmp(a));
    let cap = sorted.get(sorted.len().isqrt() / 2).copied().unwrap_or(0.0);
    weights.iter().map(|weight| weight.min(cap)).collect()
}
