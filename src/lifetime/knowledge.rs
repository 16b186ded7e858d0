//! What is known of the structure in each year: the evidence, in stages.

use super::Options;
use crate::error::{Result, refuse};
use crate::evidence::{Evidence, Item, Outcome};
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::random::Sample;

pub(super) struct Knowledge {
    pub(super) evidence: Evidence,
    /// For each item, the first stage that has it. Stage 0 has none.
    entries: Vec<usize>,
    /// For each year, the stage within it and that at its end.
    pub(super) by_year: Vec<(usize, usize)>,
}

impl Knowledge {
    pub(super) fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let evidence = match &options.evidence {
            Some(evidence) => evidence.clone(),
            None => Evidence::new(problem, &[], Vec::new())?,
        };
        let time = |item: &Item| item.time.unwrap_or(f64::NEG_INFINITY);
        for item in evidence.items() {
            let mut reads = evidence.reads(item).into_iter();
            if let Some(variable) = reads.find(|i| options.renewed.contains(i)) {
                refuse!(
                    "{} uses '{}', which is renewed, so it would tell of one year only; give the \
                     past value a name of its own with variables=",
                    item.label,
                    problem.variable_names()[variable]
                );
            }
            if time(item) > options.years as f64 {
                refuse!("{} lies after the last year, {}", item.label, options.years);
            }
        }
        let mut entries = vec![usize::MAX; evidence.items().len()];
        let (mut by_year, mut stage) = (vec![(0, 0); options.years], 0);
        let mut learn = |is_known: &dyn Fn(f64) -> bool| {
            let next = stage + 1;
            for (entry, item) in entries.iter_mut().zip(evidence.items()) {
                if *entry == usize::MAX && is_known(time(item)) {
                    (*entry, stage) = (next, next);
                }
            }
            stage
        };
        for (year, stages) in by_year.iter_mut().enumerate().skip(options.survived) {
            let end = (year + 1) as f64;
            *stages = (learn(&|time| time < end), learn(&|time| time <= end));
        }
        Ok(Self {
            evidence,
            entries,
            by_year,
        })
    }

    pub(super) fn stages(&self) -> usize {
        1 + self.by_year[self.by_year.len() - 1].1
    }

    pub(super) fn at(&self, stage: usize) -> Evidence {
        (self.evidence).subset(|number, _| self.entries[number] <= stage)
    }

    /// Whether a stage may confine the variables too narrowly for densities of the prior's width.
    pub(super) fn is_sharp(&self, stage: usize) -> bool {
        let mut items = self.evidence.items().iter().zip(&self.entries);
        items.any(|(item, &entry)| {
            entry <= stage && !matches!(item.outcome, Outcome::Inspected { .. })
        })
    }

    /// The points' log-weights at each stage, from those without evidence. A caller's function
    /// sees each coordinate cut off at `reach`.
    pub(super) fn log_weights(
        &self,
        sample: &Sample,
        prior: Vec<f64>,
        reach: f64,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<f64>>> {
        let rows = if self.evidence.is_concurrent() {
            self.evidence.log_likelihoods(sample, monitor)?
        } else {
            let mut near = sample.clone();
            near.u.iter_mut().for_each(|u| *u = u.clamp(-reach, reach));
            self.evidence.log_likelihoods(&near, monitor)?
        };
        let mut logs = vec![prior];
        for stage in 1..self.stages() {
            let mut sums = logs[stage - 1].clone();
            for (row, _) in rows.iter().zip(&self.entries).filter(|row| *row.1 == stage) {
                sums.iter_mut().zip(row).for_each(|(sum, log)| *sum += log);
            }
            logs.push(sums);
        }
        Ok(logs)
    }
}
