//! The choice between a normal density for each region and a cover of [many](super::many), and what
//! the final sample gets from either.

use super::exploration::is_plain;
use super::many::{self, Cover};
use super::proposal::Density;
use super::region_search::{RegionSearch, answer};
use super::tuning::FEW_VARIABLES;
use crate::error::{Error, Result};
use crate::index::{MultiStart, Plan};
use crate::math::linear::distance;
use crate::model::{Evaluator, Margin};

/// What the search for FORM's answer may take in a large problem, where that is only for
/// comparison: so many gradients, or as many values.
const BRIEF_GRADIENTS: u64 = 300;
/// A function's gradients are fewer if they would pass this many coordinates, or half a second.
const BRIEF_WORK: u64 = 40_000_000;

/// Up to this many variables, the few regions of smooth formulas are fitted sooner than covered.
const MOST_FOR_QUICK_FITS: usize = 20;

impl RegionSearch<'_> {
    /// Searches by gradient and, if a cover is `wanted` and there are many variables, for a cover.
    /// Returns whether there is one, which leaves nothing for [`Self::find_regions`] to do.
    pub(crate) fn survey(&mut self, wanted: bool) -> Result<bool> {
        let problem = self.budgeted.evaluator.problem;
        if !wanted
            || problem.active().len() <= FEW_VARIABLES
            || self.budgeted.left() / 2 < Cover::least_budget(problem)
        {
            return self.search_by_gradient().map(|()| false);
        }
        self.budgeted.evaluator.reported_total = Some(0);
        let large = many::pieces_if_large(problem);
        if large.is_none() {
            self.search_by_gradient()?;
            let has_point = self
                .usable_search()
                .is_some_and(|search| !search.found.is_empty());
            if has_point && problem.active().len() <= MOST_FOR_QUICK_FITS && is_plain(problem) {
                return Ok(false);
            }
        }
        self.cover = self.find_cover(large.as_deref().unwrap_or_default())?;
        match (&self.cover, large) {
            (None, None) => {}
            (Some(cover), None) => self.follow_new(&cover.leads())?,
            (Some(cover), Some(_)) => self.search_briefly(&cover.leads())?,
            (None, Some(_)) => self.search_by_gradient()?,
        }
        Ok(self.cover.is_some())
    }

    /// The gradient search alone, for comparison with a plain sample.
    pub(crate) fn search_for_comparison(&mut self) -> Result<()> {
        let problem = self.budgeted.evaluator.problem;
        let dimension = problem.active().len();
        match dimension > FEW_VARIABLES && many::pieces_if_large(problem).is_some() {
            true => self.search_briefly(&[]),
            false => self.search_by_gradient(),
        }
    }

    /// It may take half of what is left, so that the regions can still be fitted after it.
    fn find_cover(&mut self, pieces: &[Margin]) -> Result<Option<Cover>> {
        let found = self.usable_search().map_or(&[][..], |search| &search.found);
        let known: Vec<_> = found.iter().map(|found| found.tangent.u.clone()).collect();
        let (problem, reach) = (self.budgeted.evaluator.problem, self.budgeted.reach);
        self.budgeted.evaluator.limit -= self.budgeted.left() as u64 / 2;
        let found = Cover::find(&mut self.budgeted, &known, pieces);
        let cover = self
            .unless_spent(found)?
            .filter(|cover| cover.is_preferred(problem));
        if cover.is_none() {
            self.budgeted.reach = reach;
        }
        self.share_budget();
        Ok(cover)
    }

    /// Lets the gradient search know of the regions that only sampling has found.
    fn follow_new(&mut self, leads: &[Vec<f64>]) -> Result<()> {
        if let Some(search) = self.usable_search() {
            for lead in leads {
                if (search.found.iter()).all(|found| distance(&found.tangent.u, lead) > 1.5) {
                    answer(search.follow(lead))?.ok();
                }
            }
        }
        self.share_budget();
        Ok(())
    }

    /// Takes the end of the budget for an empty outcome.
    fn unless_spent<T: Default>(&mut self, outcome: Result<T>) -> Result<T> {
        match (
            outcome,
            std::mem::take(&mut self.budgeted.evaluator.is_spent),
        ) {
            (Err(Error::Convergence(_)), true) => Ok(T::default()),
            (outcome, _) => outcome,
        }
    }

    /// Looks for the design points that these points lead to, or else the origin.
    fn search_briefly(&mut self, leads: &[Vec<f64>]) -> Result<()> {
        let Evaluator {
            problem, monitor, ..
        } = self.budgeted.evaluator;
        let mut evaluator = Evaluator::new(problem, problem.space(), monitor);
        let dimension = evaluator.dimension() as u64;
        let most = match evaluator.has_exact_derivatives() {
            true => BRIEF_GRADIENTS,
            false => (BRIEF_WORK / dimension).min(BRIEF_GRADIENTS * dimension),
        };
        evaluator.limit = most.min(self.budgeted.left() as u64 / 2);
        if evaluator.limit < 2 {
            return Ok(());
        }
        self.multistart = answer(MultiStart::new(evaluator, Plan::brief()))?;
        match &mut self.multistart {
            Ok(multistart) => drop(answer(multistart.run_briefly(leads))?),
            // It looked at the origin, and beside it.
            Err(_) => self.budgeted.evaluator.evaluations += 2,
        }
        if let Ok(multistart) = &self.multistart
            && multistart.is_cut_short()
            && multistart.found.is_empty()
        {
            self.budgeted.evaluator.evaluations = self.evaluations();
            self.multistart = Err("among so many variables or modes it gets only a short search, which did not converge".into());
        }
        self.share_budget();
        Ok(())
    }

    /// Lets the progress of the final sample count on from that of the search.
    pub(crate) fn end_progress(&mut self) {
        if self.budgeted.evaluator.reported_total.take().is_some() {
            self.budgeted.evaluator.monitor.count_on();
        }
    }

    /// What the cover consists of, in words, if there is one.
    pub(crate) fn describe_cover(&self) -> Option<String> {
        self.cover.as_ref().map(Cover::describe)
    }

    /// A warning if the search knows of failures that the estimate `pf` may lack.
    pub(crate) fn doubt(&self, pf: f64) -> Option<String> {
        self.cover.as_ref()?.doubt(pf)
    }

    /// Whether there is anything to draw the final sample from.
    pub(super) fn has_density(&self) -> bool {
        self.cover.is_some() || !self.regions.live.is_empty()
    }

    /// What the final sample is drawn from.
    pub(super) fn density(&self) -> Box<dyn Density + '_> {
        match &self.cover {
            Some(cover) => cover.density(),
            None => Box::new(self.regions.defensive_mixture()),
        }
    }

    /// The points in a batch of the final sample.
    pub(super) fn batch_size(&self) -> u64 {
        let evaluator = &self.budgeted.evaluator;
        // A function that loops over the steps of a history has a high price for each call.
        let least = if self.cover.is_some() {
            evaluator.width().min(4096)
        } else {
            0
        };
        (evaluator.problem.policy().weighted_batch)
            .unwrap_or(self.budgeted.block().max(least) as u64)
    }

    /// The search's rough estimate of `pf`.
    pub(super) fn probability(&self) -> f64 {
        (self.cover.as_ref()).map_or_else(|| self.regions.probability(), Cover::probability)
    }

    /// Extends the density to a failing point that it covers poorly.
    pub(super) fn mend(&mut self, u: Vec<f64>) -> Result<()> {
        if let Some(cover) = &mut self.cover {
            let outcome = cover.mend(&mut self.budgeted, &u);
            return self.unless_spent(outcome);
        }
        self.add_region(u);
        self.regions.settle(&mut self.budgeted).map(drop)
    }
}
