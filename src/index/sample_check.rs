//! The last net under every approximate method: a small importance sample of a cheap margin.
//!
//! It sees what a search can't: a region that no gradient leads to, a far side, and a surface that
//! leaves its plane or paraboloid. It has no seed, so a call always gives the same warnings.

use super::IndexOptions;
use super::first_order::search_within;
use super::tuning::{CHECK_SAMPLES, MOST_CENTRES, WIDE_SHARE};
use crate::error::{Error, Result};
use crate::math::linear::{dot, norm};
use crate::math::{normal, vector};
use crate::model::{Evaluator, Problem, Undefined, is_invalid};
use crate::monitor::Monitor;
use crate::random::sample::{add_multiple, add_projection, stretch};
use crate::random::{Purpose, Sample, Stream};
use crate::text::Short;

const SEED: u64 = 0x5eed;
/// A probability that is off by this factor gets a warning for certain, and by the second never.
const OFF_BY: (f64, f64) = (2.0, 1.6);
/// A sample with a larger cov is drawn again, this many times as large.
const ROUGH: (f64, usize) = (0.15, 6);
/// A caller's function sees no coordinate more than this beyond the index, which is as far as the
/// search itself probes. Under a tenth of the probability beyond the surface lies farther out.
const REACH: f64 = 1.5;
/// Beyond this index the weights underflow, and no probability is of any use.
const FARTHEST: f64 = 30.0;

/// What a sample says of the probability beyond the surface.
#[derive(Clone, Debug, Default)]
pub(crate) struct SampleCheck {
    /// Whether the budget had no room for as large a sample as was needed.
    is_cut_short: bool,
    /// Whether that is the probability of survival.
    is_mirrored: bool,
    pub(super) probability: f64,
    cov: f64,
    /// The weightiest point beyond the surface that lies behind no centre, if it matters.
    pub(super) stray: Option<Vec<f64>>,
}

impl SampleCheck {
    /// Samples about `centres`, and widely out to the distance `radius`.
    /// `None` for a costly margin.
    pub(crate) fn draw(
        evaluator: &mut Evaluator,
        centres: &[&[f64]],
        radius: f64,
        is_mirrored: bool,
    ) -> Result<Option<Self>> {
        if !evaluator.problem.policy().cross_checks
            || centres.len() > MOST_CENTRES
            || radius > FARTHEST
        {
            return Ok(None);
        }
        let _narrow = vector::NarrowScope::enter();
        evaluator.select(evaluator.problem.margin());
        let (mut found, first) = (None, CHECK_SAMPLES.max(8 * centres.len()));
        for count in [first, ROUGH.1 * first] {
            let is_rough = |found: &Self| found.cov > ROUGH.0 && found.stray.is_none();
            if !found.as_ref().is_none_or(is_rough) {
                break;
            }
            if evaluator.limit - evaluator.evaluations < count as u64 {
                found.get_or_insert_default().is_cut_short = true;
                break;
            }
            found = Some(Self::of_size(
                evaluator,
                centres,
                radius,
                is_mirrored,
                count,
            )?);
        }
        Ok(found)
    }

    fn of_size(
        evaluator: &mut Evaluator,
        centres: &[&[f64]],
        radius: f64,
        is_mirrored: bool,
        count: usize,
    ) -> Result<Self> {
        let (problem, n) = (evaluator.problem, evaluator.dimension());
        let each = ((1.0 - WIDE_SHARE) * count as f64) as usize / centres.len().max(1);
        let near = each * centres.len();
        // So wide that a few of its points pass any plane at that distance.
        let spread = (radius / 2.0).max((1.0 + radius * radius / n as f64).sqrt());
        let mut sample = Sample::default();
        sample.draw(
            &mut Stream::new(SEED, Purpose::SampleCheck.path(count as u64, 0)),
            n,
            count,
        );
        for (axis, row) in sample.u.chunks_exact_mut(count).enumerate() {
            for (centre, part) in centres.iter().zip(row.chunks_exact_mut(each.max(1))) {
                stretch(part, 1.0, centre[axis]);
            }
            stretch(&mut row[near..], spread, 0.0);
        }
        let mut margins = vec![0.0; count];
        if evaluator.has_exact_derivatives() {
            evaluator.values(&sample.u, &mut margins)?;
        } else {
            let held: Vec<f64> = sample
                .u
                .iter()
                .map(|u| u.clamp(-radius - REACH, radius + REACH))
                .collect();
            evaluator.values(&held, &mut margins)?;
        }

        // The mixture's density over the standard one, in units that keep it of order one.
        let unit = 0.5 * radius * radius;
        let (mut ratios, mut terms, mut logs) =
            (vec![0.0; count], vec![0.0; count], sample.squares());
        stretch(
            &mut logs,
            0.5 * (1.0 - spread.powi(-2)),
            -(n as f64) * spread.ln() - unit,
        );
        let mut add = |logs: &mut [f64], points: usize| {
            logs.iter_mut()
                .for_each(|log| *log = log.clamp(-600.0, 600.0));
            vector::exp(logs, &mut terms);
            add_multiple(&mut ratios, points as f64, &terms);
        };
        add(&mut logs, count - near);
        for centre in centres {
            logs.fill(-0.5 * dot(centre, centre) - unit);
            add_projection(&mut logs, centre, &sample.u, count);
            add(&mut logs, each);
        }
        // Points that are undefined and have no meaning are the search's own concern.
        let policy = problem.undefined();
        let is_beyond = |g: f64, is_mirrored: bool| match g.is_nan() {
            true => {
                !is_invalid(g)
                    && policy
                        == if is_mirrored {
                            Undefined::Safe
                        } else {
                            Undefined::Fail
                        }
            }
            false => (g <= 0.0) != is_mirrored,
        };
        let margins = &margins;
        let beyond = |side: bool| (0..count).filter(move |&i| is_beyond(margins[i], side));
        let sums = |side: bool| {
            beyond(side).fold((0.0, 0.0), |(sum, squares), i| {
                (sum + 1.0 / ratios[i], squares + ratios[i].powi(-2))
            })
        };
        let (sum, squares) = sums(is_mirrored);
        let heaviest = beyond(is_mirrored).min_by(|&a, &b| ratios[a].total_cmp(&ratios[b]));
        let stray = heaviest
            .filter(|&i| 1.0 / ratios[i] > 0.1 * sum)
            .map(|i| sample.point(i));
        let is_behind = |u: &[f64], centre: &[f64]| dot(u, centre) >= 0.9 * dot(centre, centre);
        let valid = if problem.has_valid() {
            valid_share(evaluator)?
        } else {
            1.0
        };
        // The origin's side may be the rarer one, as when it lies on a small island.
        let (is_mirrored, (sum, squares)) = match sums(!is_mirrored) {
            other if other.0 < sum && sum * (-unit).exp() > 0.5 * valid => (!is_mirrored, other),
            _ => (is_mirrored, (sum, squares)),
        };
        Ok(Self {
            is_cut_short: false,
            is_mirrored,
            probability: sum * (-unit).exp() / valid,
            cov: if sum > 0.0 {
                (squares / (sum * sum) - 1.0 / count as f64).max(0.0).sqrt()
            } else {
                1.0
            },
            stray: stray.filter(|u| !centres.iter().any(|centre| is_behind(u, centre))),
        })
    }

    /// A warning if the probability that goes with this index is not borne out.
    pub(crate) fn doubt(&self, beta: f64) -> Option<String> {
        if self.is_cut_short {
            return Some(
                "The budget left no room for the sample that checks pf, which may be far off."
                    .into(),
            );
        }
        let claimed = normal::sf(if self.is_mirrored { -beta } else { beta });
        let allowed = (OFF_BY.0.ln() - 2.5 * self.cov).max(OFF_BY.1.ln());
        let is_borne_out =
            claimed == self.probability || (self.probability / claimed).ln().abs() <= allowed;
        let side = if self.is_mirrored { "1 - pf" } else { "pf" };
        let figure = match self.probability {
            0.0 => format!("finds far less than this {side}"),
            probability => format!(
                "puts {side} near {}, not {}",
                Short(probability, 2),
                Short(claimed, 2)
            ),
        };
        (!is_borne_out).then(|| {
            format!("A small sample {figure}. This method does not suit the problem; use analyze.")
        })
    }

    /// The check for a method that has no search in the variables' own space, and so gets one here.
    /// `spent` counts the evaluations.
    pub(crate) fn second_opinion(
        problem: &Problem,
        beta: f64,
        options: &IndexOptions,
        monitor: &Monitor,
        spent: &mut u64,
    ) -> Result<Option<String>> {
        if !problem.policy().cross_checks {
            return Ok(None);
        }
        let options = IndexOptions {
            search: super::Search::SuccessiveApproach,
            start: Vec::new(),
            ..options.clone()
        };
        let (mut evaluator, centres, is_mirrored) =
            match search_within(problem, problem.space(), &options, monitor, spent, 2) {
                Ok(mut search) => {
                    search.check_by_sampling()?;
                    *spent = search.surface.evaluator.evaluations;
                    if let Some(check) = &search.check {
                        return Ok(check.doubt(beta));
                    }
                    let centres = Vec::from_iter(search.nearer_point().map(<[f64]>::to_vec));
                    (
                        search.surface.evaluator,
                        centres,
                        search.surface.origin_fails,
                    )
                }
                Err(Error::Convergence(_)) => (
                    options.evaluator(problem, problem.space(), monitor, *spent),
                    Vec::new(),
                    beta < 0.0,
                ),
                Err(error) => return Err(error),
            };
        let radius = centres
            .first()
            .map_or(beta.abs().min(8.0), |centre| norm(centre));
        let centres: Vec<&[f64]> = centres.iter().map(Vec::as_slice).collect();
        let check = Self::draw(&mut evaluator, &centres, radius, is_mirrored)?;
        *spent = evaluator.evaluations;
        Ok(check.and_then(|check| check.doubt(beta)))
    }
}

/// The probability of the valid domain, on which results are conditional, to a few per cent.
fn valid_share(evaluator: &mut Evaluator) -> Result<f64> {
    let (problem, mut sample, mut holds) = (
        evaluator.problem,
        Sample::default(),
        vec![0.0; CHECK_SAMPLES],
    );
    let Some(condition) = problem.condition() else {
        return Ok(1.0);
    };
    let mut own = Evaluator::new(problem, evaluator.space, evaluator.monitor);
    own.select(condition);
    sample.draw(
        &mut Stream::new(SEED, Purpose::SampleCheck.path(0, 0)),
        own.dimension(),
        CHECK_SAMPLES,
    );
    own.values(&sample.u, &mut holds)?;
    Ok(holds
        .iter()
        .filter(|holds| holds.abs() > 0.0)
        .count()
        .max(1) as f64
        / CHECK_SAMPLES as f64)
}
