//! Whether the evidence contradicts the model.
//!
//! A small likelihood shows nothing, since that of sharp or many items is always small. So each
//! check asks how often the model itself would give evidence that looks as bad.

use super::density::log_sum;
use super::least_squares::LeastSquares;
use super::{Density, Evidence, Item};
use crate::error::Result;
use crate::math::{gamma, normal};
use crate::model::{Cost, is_invalid, is_undefined};
use crate::monitor::Monitor;
use crate::random::{Purpose, Sample, Stream};
use crate::text::Short;

/// A sound model fails each check this seldom.
const UNLIKELY: f64 = 1e-3;
/// The samples show such a probability to a sixth, or for a costly function to a half.
const BLOCK: usize = 1024;
const BLOCKS: (u64, u64) = (32, 4);
/// More warnings of one kind would hide the others.
const MOST_NAMED: usize = 3;

/// What the model predicts of each item.
pub(super) struct Forecast {
    /// For a measurement the probability of a lower value, and for another item its own.
    chances: Vec<f64>,
    undefined: Vec<f64>,
    /// The logarithm of the integral over the valid points of the likelihood of what was given.
    pub(super) log_mass: f64,
}

impl Forecast {
    /// Given some other items and a density over their posterior, or else given nothing.
    pub(super) fn new(
        evidence: &Evidence,
        given: Option<(&Evidence, &Density)>,
        monitor: &Monitor,
        seed: u64,
    ) -> Result<Self> {
        let items = evidence.items();
        let (mut chances, mut undefined) = (vec![0.0; items.len()], vec![0.0; items.len()]);
        let blocks = if evidence.cost() == Cost::Cheap {
            BLOCKS.0
        } else {
            BLOCKS.1
        };
        let (mut u, mut log_total) = (Sample::default(), f64::NEG_INFINITY);
        for block in 0..blocks {
            let stream = &mut Stream::new(seed, Purpose::Posterior.path(2, block));
            let mut logs = vec![0.0; BLOCK];
            if let Some((known, density)) = given {
                u = density.draw(stream, BLOCK, monitor)?;
                logs = density.log_weights(known, &u, monitor)?;
            } else {
                u.draw(stream, evidence.dimension(), BLOCK);
            }
            let rows = evidence.values(&u, monitor)?;
            for (i, &log) in logs.iter().enumerate() {
                if log == f64::NEG_INFINITY || rows.iter().any(|row| is_invalid(row[i])) {
                    continue;
                }
                log_total = log_sum(log_total, log);
                let share = (log - log_total).exp();
                for (k, (item, row)) in items.iter().zip(&rows).enumerate() {
                    let chance = match item.outcome.error_at(row[i]) {
                        Some((z, _)) if !z.is_nan() => normal::cdf(z),
                        _ => item.outcome.log_likelihood(row[i]).exp(),
                    };
                    chances[k] += share * (chance - chances[k]);
                    undefined[k] += share * (f64::from(is_undefined(row[i])) - undefined[k]);
                }
            }
        }
        Ok(Self {
            chances,
            undefined,
            log_mass: log_total - (blocks as f64 * BLOCK as f64).ln(),
        })
    }

    pub(super) fn undefined_warnings(&self, evidence: &Evidence) -> Vec<String> {
        let warning = |(item, &share): (&Item, &f64)| {
            (share > 0.0).then(|| {
                format!(
                    "{} is undefined (NaN) at {} of the points. They were taken to contradict it, \
                     which may change pf.",
                    subject(item),
                    Short(share, 2)
                )
            })
        };
        let items = evidence.items().iter().zip(&self.undefined);
        items.filter_map(warning).take(MOST_NAMED).collect()
    }

    /// `errors` holds each item's mean error under the posterior, in its deviations, and `misfit`
    /// the least sum of the squared errors and the squared distance in standard space.
    pub(super) fn of_measurements(
        &self,
        evidence: &Evidence,
        errors: &[f64],
        misfit: f64,
        monitor: &Monitor,
    ) -> Result<Vec<String>> {
        let items = evidence.items().iter().enumerate();
        let measured: Vec<_> = items.filter(|(_, item)| item.is_measurement()).collect();
        let (limit, mut warnings) = (UNLIKELY / measured.len() as f64, Vec::new());
        for &(k, item) in &measured {
            let mut tail = 2.0 * self.chances[k].min(1.0 - self.chances[k]);
            if tail >= limit || warnings.len() == MOST_NAMED {
                continue;
            }
            // The sample does not reach far, so first order has to agree.
            let alone = evidence.subset(|number, _| number == k);
            let fit = LeastSquares::new(&alone, monitor);
            let origin = vec![0.0; fit.axes.len()];
            if let Some(nearest) = fit.descend(&origin, &origin)? {
                tail = tail.max(2.0 * normal::sf(nearest.misfit().sqrt()));
            }
            if tail < limit {
                warnings.push(format!(
                    "{} lies far {} what the model predicts (a value so far out has a probability \
                     of {}), which casts doubt on the model or the measurement.",
                    subject(item),
                    if self.chances[k] < 0.5 {
                        "below"
                    } else {
                        "above"
                    },
                    small(tail)
                ));
            }
        }
        let worst =
            (measured.iter()).max_by(|a, b| errors[a.0].abs().total_cmp(&errors[b.0].abs()));
        if let Some(&(k, item)) = worst.filter(|_| warnings.is_empty() && measured.len() > 1) {
            let together = gamma::sf(0.5 * measured.len() as f64, 0.5 * misfit);
            if together < UNLIKELY || 2.0 * normal::sf(errors[k].abs()) < limit {
                warnings.push(format!(
                    "The measurements contradict each other or the model, which casts doubt on \
                     their stated errors. The worst fit is {}, which is off by {} times its error.",
                    item.label,
                    Short(errors[k].abs(), 2)
                ));
            }
        }
        Ok(warnings)
    }

    /// `log_joint` is that of the probability of all the items but the measurements, given those.
    pub(super) fn of_outcomes(&self, evidence: &Evidence, log_joint: f64) -> Vec<String> {
        let items = evidence.items().iter().zip(self.chances.iter().copied());
        let mut outcomes: Vec<_> = items.filter(|(item, _)| !item.is_measurement()).collect();
        let given = match outcomes.len() < evidence.items().len() {
            true => " given the measurements",
            false => "",
        };
        let (joint, is_alone) = (log_joint.exp(), outcomes.len() == 1);
        for (_, chance) in &mut outcomes {
            *chance = if is_alone { joint } else { chance.max(joint) };
        }
        let warning = |&(item, chance): &(&Item, f64)| {
            let size = match is_alone || chance > 0.1 * UNLIKELY {
                true => format!("only {}", Short(chance, 2)),
                false => format!("less than {UNLIKELY}"),
            };
            let item = subject(item);
            format!("{item} had a probability of {size}{given}, which casts doubt on the model.")
        };
        let unlikely = outcomes.iter().filter(|(_, chance)| *chance < UNLIKELY);
        let mut warnings: Vec<String> = unlikely.take(MOST_NAMED).map(warning).collect();
        // By Markov's inequality, the model gives so low a ratio no more often than the ratio says.
        let log_apart: f64 = outcomes.iter().map(|(_, chance)| chance.ln()).sum();
        if warnings.is_empty() && !outcomes.is_empty() && log_joint - log_apart < UNLIKELY.ln() {
            warnings.push(format!(
                "The items of evidence contradict each other: together they had a probability of \
                 only {}{given}, which casts doubt on the model.",
                Short(joint, 2)
            ));
        }
        warnings
    }
}

fn subject(item: &Item) -> String {
    item.label.replacen("the", "The", 1)
}

fn small(probability: f64) -> String {
    match probability < 1e-12 {
        true => "less than 1e-12".into(),
        false => format!("about {}", Short(probability, 1)),
    }
}
