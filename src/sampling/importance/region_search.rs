//! The search for all failure regions, in ways that do not share their blind spots.

use super::budgeted::BudgetedEvaluator;
use super::gaussian::Gaussian;
use super::many::Cover;
use super::regions::{Region, Regions};
use super::tuning::{
    FARTHEST, FEW_VARIABLES, FLANK, IN_VIEW, MOST_BLIND_STARTS, MOST_FITTED_POINTS,
    MOST_GENERATIONS, MOST_REGIONS, MOST_TRACED, NARROWINGS, UNKNOWN_PF, WIDENINGS,
};
use super::uncovered::UncoveredFailures;
use super::{cross_entropy, exploration, islands};
use crate::error::{Error, Result};
use crate::index::{Index, MultiStart, Plan, Search, summarize};
use crate::math::linear::{distance, norm};
use crate::math::normal;
use crate::model::{Evaluator, Problem};
use crate::monitor::Monitor;
use crate::random::sample::Sample;

/// What is known of where a problem fails.
pub(crate) struct RegionSearch<'a> {
    pub(super) budgeted: BudgetedEvaluator<'a>,
    pub(super) regions: Regions,
    /// The gradient search, or why it could not be run.
    pub(super) multistart: Result<MultiStart<'a>, String>,
    /// Among many variables, what may take the regions' place.
    pub(super) cover: Option<Cover>,
    /// The design points that have been given a region.
    adopted: Vec<Vec<f64>>,
    hits: Vec<Sample>,
    generation: usize,
    budget: u64,
    /// Whether the search ended because there was nothing more to find.
    pub(super) is_complete: bool,
}

impl<'a> RegionSearch<'a> {
    /// `budget` is for the whole analysis. The search takes no more than 60% of it.
    pub(crate) fn new(problem: &'a Problem, monitor: &'a Monitor, seed: u64, budget: u64) -> Self {
        let mut budgeted = BudgetedEvaluator::new(problem, monitor, seed, FARTHEST);
        budgeted.expect(UNKNOWN_PF);
        let mut search = Self {
            budgeted,
            regions: Regions::default(),
            multistart: Err("the budget left no room for a search".into()),
            cover: None,
            adopted: Vec::new(),
            hits: Vec::new(),
            generation: 0,
            budget,
            is_complete: true,
        };
        search.share_budget();
        search
    }

    pub(crate) fn evaluations(&self) -> u64 {
        self.budgeted.evaluator.evaluations
            + self
                .multistart
                .as_ref()
                .map_or(0, |e| e.surface.evaluator.evaluations)
    }

    /// Lets either evaluator use what both have left.
    pub(super) fn share_budget(&mut self) {
        let left = (self.budget / 5 * 3).saturating_sub(self.evaluations());
        let searching = self
            .multistart
            .as_mut()
            .ok()
            .map(|multistart| &mut multistart.surface.evaluator);
        for evaluator in searching.into_iter().chain([&mut self.budgeted.evaluator]) {
            evaluator.limit = evaluator.evaluations + left;
        }
    }

    /// Draws a plain sample, and returns how many of its points failed and how many there were.
    pub(crate) fn pilot(&mut self) -> Result<(usize, usize)> {
        let wanted = self.budgeted.evaluator.problem.policy().pilot_samples;
        let count = wanted.min(self.budgeted.left() / 12);
        let (hits, failed) = exploration::sample(&mut self.budgeted, 1.0, count)?;
        self.hits.push(hits);
        Ok((failed, count))
    }

    /// Looks for design points by their gradients.
    pub(crate) fn search_by_gradient(&mut self) -> Result<()> {
        let Evaluator {
            problem, monitor, ..
        } = self.budgeted.evaluator;
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        evaluator.limit = self.budgeted.left() as u64 / 4 * 3;
        if evaluator.limit < 2 {
            return Ok(());
        }
        let is_cheap = evaluator.has_exact_derivatives() && evaluator.dimension() <= 20;
        let search = match is_cheap {
            true => Search::All,
            false => Search::SuccessiveApproach,
        };
        self.multistart = answer(MultiStart::new(evaluator, Plan::new(problem, search)))?;
        match &mut self.multistart {
            Ok(multistart) => {
                self.is_complete =
                    answer(multistart.run(None))?.is_ok() && !multistart.is_cut_short()
            }
            // It looked at the origin, and beside it.
            Err(_) => self.budgeted.evaluator.evaluations += 2,
        }
        self.share_budget();
        Ok(())
    }

    /// FORM's answer, given all that has been seen, or why it has none.
    pub(crate) fn first_order(&mut self) -> Result<Result<Index, String>> {
        match &mut self.multistart {
            Ok(multistart) => answer(summarize(multistart)),
            Err(reason) => Ok(Err(reason.clone())),
        }
    }

    /// The gradient search, if its points are on the failure regions' fronts.
    pub(super) fn usable_search(&mut self) -> Option<&mut MultiStart<'a>> {
        self.multistart
            .as_mut()
            .ok()
            .filter(|multistart| !multistart.origin_fails())
    }

    /// Gives each new design point a standard density shifted there. Returns how many were new.
    pub(super) fn adopt_design_points(&mut self) -> usize {
        let (before, Some(multistart)) = (self.adopted.len(), self.usable_search()) else {
            return 0;
        };
        let found: Vec<(Vec<f64>, f64)> = multistart
            .found
            .iter()
            .map(|f| (f.tangent.u.clone(), f.radius))
            .collect();
        for (u, radius) in found {
            if radius < FARTHEST && self.adopted.iter().all(|known| distance(known, &u) > 0.05) {
                let gaussian = Gaussian::round(u.clone(), 1.0);
                let region = self.regions.add(gaussian, u.clone(), self.generation);
                region.probability = normal::sf(radius);
                region.is_settled = self.adopted.len() >= MOST_FITTED_POINTS;
                self.adopted.push(u);
            }
        }
        if before == 0 && !self.adopted.is_empty() && self.generation == 0 {
            self.budgeted.expect(0.01 * self.regions.probability());
        }
        self.adopted.len() - before
    }

    /// Finds the regions and fits a density to each.
    pub(crate) fn find_regions(&mut self, threads: usize) -> Result<()> {
        let dimension = self.budgeted.evaluator.dimension();
        let is_guided = self.adopt_design_points() > 0
            && self
                .usable_search()
                .is_some_and(|search| search.nearer_point().is_none());
        if !is_guided || dimension > FEW_VARIABLES {
            let budget = self.budgeted.left() / 4;
            if let Some((gaussian, anchor)) = cross_entropy::descend(&mut self.budgeted, budget)? {
                self.regions.add(gaussian, anchor, 0);
            }
        }
        let nearest = self
            .usable_search()
            .and_then(|search| search.nearer_point().map(<[f64]>::to_vec));
        self.hits.extend(nearest.map(|u| Sample::of_points(&[u])));
        let has_islands = (2..=FEW_VARIABLES).contains(&dimension);
        let hiding = match has_islands && is_guided {
            true => islands::hiding_dimension(&mut self.budgeted, &self.regions),
            false => dimension,
        };
        let is_in_view =
            hiding == 1 && has_islands && exploration::is_plain(self.budgeted.evaluator.problem);
        self.sample_widely(if is_in_view { IN_VIEW } else { 1.0 })?;
        // With nothing to go on, look farther and harder.
        for effort in [8.0, 64.0] {
            if self.regions.live.is_empty() && self.hits.iter().all(|hits| hits.count == 0) {
                self.budgeted.reach = FARTHEST;
                self.sample_widely(effort)?;
            }
        }
        self.is_complete &= self.regions.settle(&mut self.budgeted)?;
        if has_islands && !self.regions.live.is_empty() {
            let hits = islands::search(&mut self.budgeted, &self.regions, hiding, threads)?;
            self.hits.push(hits);
        }

        let open = |hits| UncoveredFailures::among(hits, dimension, &self.regions);
        let open: Vec<Sample> = self.hits.drain(..).map(open).collect();
        let mut uncovered = UncoveredFailures::new(Sample::join(&open, dimension), dimension);
        let (mut fruitless, mut batch) = (0, MOST_BLIND_STARTS);
        while fruitless < 2 {
            self.generation += 1;
            uncovered.review(&self.regions);
            if !self.take_up(&mut uncovered, batch)? {
                break;
            }
            let is_settled = self.regions.settle(&mut self.budgeted)?;
            (fruitless, batch) = match self.regions.has_gained(self.generation, &mut self.budgeted)
            {
                true => (0, 2 * batch),
                false => (fruitless + 1, MOST_BLIND_STARTS),
            };
            if !is_settled
                || self.generation == MOST_GENERATIONS
                || self.regions.live.len() > MOST_REGIONS
            {
                self.is_complete = false;
                break;
            }
        }
        Ok(())
    }

    /// Collects failing points from rays and from samples of other widths.
    fn sample_widely(&mut self, effort: f64) -> Result<()> {
        let evaluator = &self.budgeted.evaluator;
        let (policy, dimension) = (evaluator.problem.policy(), evaluator.dimension());
        let steps = ((1 << 23) / (dimension * dimension)).min(policy.ray_steps);
        let steps = steps.min(self.budgeted.left() / 8 / (2 * dimension + 2));
        if steps > 0 {
            self.hits
                .push(exploration::rays(&mut self.budgeted, steps)?);
        }
        let wanted = match dimension {
            ..=FEW_VARIABLES => policy.widened_samples.0,
            _ => policy.widened_samples.1,
        };
        let count = ((effort * wanted as f64) as usize).min(self.budgeted.left() / 24);
        self.is_complete &= count >= 500;
        let narrow = if self.usable_search().is_none() || dimension > FEW_VARIABLES {
            &NARROWINGS[..]
        } else {
            &[]
        };
        for &deviation in narrow {
            self.hits
                .push(exploration::sample(&mut self.budgeted, deviation, count / 4)?.0);
        }
        let mut has_overview = dimension <= FEW_VARIABLES;
        for deviation in WIDENINGS {
            let (hits, failed) = exploration::sample(&mut self.budgeted, deviation, count)?;
            // One density over all the hits serves regions that surround the origin.
            if !has_overview && 20 * failed > count {
                let gaussian = Gaussian::round(vec![0.0; dimension], deviation);
                self.regions.add(gaussian, hits.point(0), 0);
                has_overview = true;
            }
            self.hits.push(hits);
            // Wider samples would mostly land where nothing is probable enough to matter.
            let is_past = effort <= 1.0
                && deviation * (dimension.min(2) as f64).sqrt() > 0.6 * self.budgeted.reach;
            if 3 * failed > count || (is_past && dimension <= 3) {
                break;
            }
        }
        Ok(())
    }

    /// Starts up to `most` regions from uncovered failures. Returns whether there were any.
    fn take_up(&mut self, uncovered: &mut UncoveredFailures, most: usize) -> Result<bool> {
        let (before, mut blind, mut traced) = (self.regions.live.len(), 0, 0);
        while blind < MOST_BLIND_STARTS
            && traced < MOST_TRACED
            && self.regions.live.len() < before + most
        {
            let Some(failure) = uncovered.next() else {
                break;
            };
            let known = self.regions.live.len();
            let reach = self.budgeted.reach;
            self.share_budget();
            let mut front = None;
            if let Some(search) = self.usable_search() {
                let within: Vec<f64> = failure.iter().map(|u| u.clamp(-reach, reach)).collect();
                front = answer(search.trace(&within))?.ok().flatten();
            }
            self.share_budget();
            if self.adopt_design_points() == 0 {
                if let Some(front) = front.filter(|front| self.is_flank(front)) {
                    uncovered.cover_with(&Gaussian::round(front, 1.0));
                    traced += 1;
                    continue;
                }
                let start = exploration::draw_in(&mut self.budgeted, failure)?;
                self.add_region(start);
                blind += 1;
            }
            self.regions.live[known..]
                .iter()
                .for_each(|region| uncovered.cover_with(&region.gaussian));
        }
        Ok(self.regions.live.len() > before)
    }

    /// Whether a point of the surface, from which the gradient leads to a known design point, is
    /// only the far flank of that region. A density started there would drift to the known one.
    fn is_flank(&self, front: &[f64]) -> bool {
        let problem = self.budgeted.evaluator.problem;
        let is_continuous = |&variable: &usize| !problem.space().distribution(variable).has_atoms();
        let pf = self.regions.probability();
        problem.margin().is_continuous()
            && problem.active().iter().all(is_continuous)
            && normal::sf(norm(front)) < FLANK * pf
    }

    /// Starts a region at a failing point.
    pub(super) fn add_region(&mut self, u: Vec<f64>) {
        let spread = if u.len() > FEW_VARIABLES { 1.0 } else { 0.6 };
        let gaussian = Gaussian::round(u.clone(), spread);
        self.regions.add(gaussian, u, self.generation);
    }

    /// Whether the budget left only densities around stray failures, among many variables. Their
    /// weights then span hundreds of orders of magnitude, and a sample of them shows neither `pf`
    /// nor its own error.
    pub(crate) fn is_unguided(&self) -> bool {
        let live = &self.regions.live;
        !self.is_complete
            && self.budgeted.evaluator.dimension() > FEW_VARIABLES
            && self.adopted.is_empty()
            && !live.is_empty()
            && !live.iter().any(Region::is_fitted)
    }

    /// The regions' densities, with shares that sum to 1.
    #[cfg(feature = "python")]
    pub(crate) fn parts(&self) -> Vec<(f64, Gaussian)> {
        self.regions.parts(&self.regions.allocation())
    }

    /// How many regions hold at least this share of the probability.
    pub(crate) fn count_regions(&self, share: f64) -> usize {
        let least = share * self.regions.probability();
        let matters = |region: &&Region| region.probability > 0.0 && region.probability >= least;
        self.regions.live.iter().filter(matters).count()
    }
}

/// Separates a search's own reasons for having no answer from errors that end the analysis.
pub(super) fn answer<T>(result: Result<T>) -> Result<Result<T, String>> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(Error::Convergence(reason) | Error::Input(reason)) => Ok(Err(reason)),
        Err(other) => Err(other),
    }
}
