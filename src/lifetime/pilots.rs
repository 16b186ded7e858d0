//! Pilot samples, which add to the proposal where it is thin and share out its draws by need.

use super::Life;
use super::history::{Entry, History, Walker};
use super::proposal::Proposal;
use super::tally::{self, Year};
use crate::error::{Result, refuse};
use crate::evidence::Posterior;
use crate::math::linear::{dot, scaled};
use crate::random::sample::{add_projection, inner};
use crate::random::{Purpose, Sample, Stream};

/// The shares need a few pilots to settle. More are drawn while parts are being added.
const FEWEST_PILOTS: u64 = 5;
const MOST_PILOTS: u64 = 12;
const MOST_ADDED: usize = 4;
/// The share that a new part begins with.
const NEW_SHARE: f64 = 0.15;
/// A sum that rests on less than this share of a pilot's points gets a part of its own.
const THIN: f64 = 0.02;
/// One that rests on fewer points than this may be wrong by any factor.
const UNSEEN: f64 = 10.0;
/// Sums over many years change slowly, so only about this many of them guide a pilot.
const GUIDING_YEARS: usize = 24;
/// How many deviations a caller's function is evaluated beyond where evidence has moved the mass.
const BEYOND: f64 = 4.5;

/// A sum that a pilot estimates: of failures in or by a year, or else of survivors.
struct Target {
    /// In units of the error allowed.
    terms: Vec<(usize, f64)>,
    stage: usize,
    year: Option<usize>,
    square: f64,
}

/// The searches under the evidence, which are made only where a pilot shows the need.
struct Searches<'a> {
    life: &'a Life<'a>,
    posteriors: Vec<Option<Posterior>>,
    made: Vec<(usize, Option<usize>)>,
}

impl Searches<'_> {
    fn applies(&self, stage: usize) -> bool {
        self.posteriors[stage].is_some() || self.life.knowledge.is_sharp(stage)
    }

    /// Adds a density over a stage's posterior, or over a year's failures under it, unless much
    /// the same has been sought before. Tells whether it did.
    fn seek(&mut self, proposal: &mut Proposal, stage: usize, year: Option<usize>) -> Result<bool> {
        let life = self.life;
        let year = year.map(|year| year.min(life.years.len() - 1));
        let is_alike = |&(other, then): &(usize, Option<usize>)| {
            other == stage
                && then
                    .zip(year)
                    .map_or(then == year, |(a, b)| 12 * a.abs_diff(b) <= b)
        };
        if self.made.iter().any(is_alike) {
            return Ok(false);
        }
        self.made.push((stage, year));
        let posterior = match &mut self.posteriors[stage] {
            Some(posterior) => posterior,
            empty => {
                let evidence = life.knowledge.at(stage);
                empty.insert(Posterior::fit(
                    &evidence,
                    life.monitor,
                    life.seed,
                    life.search_budget,
                )?)
            }
        };
        let density = match year {
            Some(year) => posterior.failures(life.year(year), life.monitor)?,
            None => Some(posterior.density.clone()),
        };
        let Some(density) = density else {
            return Ok(false);
        };
        let stream = &mut Stream::new(life.seed, Purpose::LifetimePilot.path(0, 1));
        for axis in density.draw(stream, 64, life.monitor)?.axes() {
            let size = (inner(axis, axis) / axis.len() as f64).sqrt();
            proposal.reach = proposal.reach.max(size + BEYOND);
        }
        proposal.found.push((NEW_SHARE, density));
        Ok(true)
    }

    /// Seeks what a pilot has hardly seen, and so can't tell the importance of: each stage's
    /// posterior, and the failures in its last year. Returns how many densities were added.
    fn fill_gaps(
        &mut self,
        proposal: &mut Proposal,
        history: &History,
        weights: &[Vec<f64>],
    ) -> Result<usize> {
        let (by_year, mut added) = (&self.life.knowledge.by_year, 0);
        // Neighbouring stages are much alike, so the next pilot is to judge those after a gap.
        let mut resume = usize::MAX;
        for (stage, weights) in weights.iter().enumerate().skip(1).rev() {
            if stage > resume {
                continue;
            }
            let before = added;
            if support(weights.iter().copied()) < THIN * weights.len() as f64 {
                added += usize::from(self.seek(proposal, stage, None)?);
            }
            let last = by_year.iter().rposition(|&(a, b)| a == stage || b == stage);
            if let Some(year) = last.filter(|_| self.applies(stage)) {
                let failures = history.firsts[..=year].iter().flatten();
                let mut terms = vec![0.0; weights.len()];
                failures.for_each(|&(i, _)| terms[i as usize] += weights[i as usize]);
                if added > before || support(terms.into_iter()) < UNSEEN {
                    added += usize::from(self.seek(proposal, stage, Some(year))?);
                }
            }
            if added > before {
                resume = stage * 2 / 3;
            }
        }
        Ok(added)
    }
}

/// The effective number of terms in a sum.
fn support(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::MIN_POSITIVE, f64::max);
    let shares = terms.map(|term| term / largest);
    let (sum, squares) = shares.fold((0.0, 0.0), |(a, b), x| (a + x, b + x * x));
    if squares > 0.0 {
        sum * sum / squares
    } else {
        0.0
    }
}

/// Tunes the proposal. Returns false if it was still being added to at the end.
pub(super) fn tune(life: &Life, proposal: &mut Proposal) -> Result<bool> {
    let (count, stages) = (life.batch / 2, life.knowledge.stages());
    let mut searches = Searches {
        life,
        posteriors: (0..stages).map(|_| None).collect(),
        made: Vec::new(),
    };
    let mut has_gaps = false;
    for pilot in 1..=MOST_PILOTS {
        let stream = &mut Stream::new(life.seed, Purpose::LifetimePilot.path(pilot, 0));
        let drawn = proposal.draw(life, (1 << 40) + pilot, count, stream)?;
        let (sample, mut walker) = (&drawn.sample, Walker::new(life, proposal.reach));
        let history = walker.walk(sample, stream, proposal.bisects)?;
        proposal.evaluations += walker.evaluations;
        let prior = drawn.logs.clone();
        let logs = (life.knowledge).log_weights(sample, prior, proposal.reach, life.monitor)?;
        for (offset, row) in proposal.offsets.iter_mut().zip(&logs) {
            let largest = row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            *offset = if largest.is_finite() { largest } else { 0.0 };
        }
        let weights = proposal.weights(logs);
        let kept: f64 = (history
            .ends
            .iter()
            .map(|ends| tally::sum(ends, &weights[0])))
        .sum();
        if tally::sum(&history.strained, &weights[0]) > 1e-3 * kept * life.length as f64 {
            refuse!(
                "too few of a year's draws are valid to sample them; bound the renewed variables \
                 with Truncated instead"
            );
        }
        let mut targets = targets(life, &history, &weights);
        targets.sort_by(|a, b| b.square.total_cmp(&a.square));
        let worst = targets.first().map_or(0.0, |target| target.square);
        let mut added = searches.fill_gaps(proposal, &history, &weights)?;
        has_gaps = added > 0;
        // While a stage is unseen, its few points would draw all the shares to themselves.
        if worst > 0.0 && !has_gaps {
            let needs = needs(&targets, count);
            let is_lasting = tally::sum(&history.irregular, &needs) < 1e-3;
            proposal.bisects = is_lasting && life.renewed.is_empty() && life.years.len() > 4;
            proposal.share_out(&drawn, &needs);
        }
        for target in targets
            .iter()
            .take_while(|target| target.square > 0.05 * worst)
        {
            if has_gaps || added >= MOST_ADDED {
                break;
            }
            let Some(centre) = thin_centre(target, sample) else {
                continue;
            };
            if searches.applies(target.stage) {
                added += 2 * usize::from(searches.seek(proposal, target.stage, target.year)?);
                continue;
            }
            if target.stage > 0 {
                let size = centre.iter().fold(0.0, |most, u| u.abs().max(most));
                proposal.reach = proposal.reach.max(size + BEYOND);
            }
            added += usize::from(proposal.add_centre(NEW_SHARE, centre));
        }
        if added == 0 && pilot >= FEWEST_PILOTS {
            break;
        }
    }
    Ok(!has_gaps)
}

/// Each point's share of the sum of the squared variances. The first target is the worst.
fn needs(targets: &[Target], count: usize) -> Vec<f64> {
    let (mut needs, worst) = (vec![0.0; count], targets[0].square);
    for target in targets {
        let factor = target.square / worst / worst;
        (target.terms.iter()).for_each(|&(i, term)| needs[i] += factor * term * term);
    }
    scaled(&needs, 1.0 / needs.iter().sum::<f64>())
}

/// The sums whose precision decides when the sampling ends.
fn targets(life: &Life, history: &History, weights: &[Vec<f64>]) -> Vec<Target> {
    let sums = tally::sums(life, history, weights);
    let mut years = vec![Year::default(); sums.len()];
    (years.iter_mut().zip(&sums)).for_each(|(year, sums)| year.add(sums));
    let mut targets = Vec::new();
    let mut want = |entries: &mut dyn Iterator<Item = &Entry>,
                    stage: usize,
                    year: Option<usize>,
                    scale: f64| {
        let term = |&(i, times): &Entry| {
            (
                i as usize,
                weights[stage][i as usize] * f64::from(times) / scale,
            )
        };
        let terms: Vec<_> = entries.map(term).filter(|term| term.1 > 0.0).collect();
        let square: f64 = terms.iter().map(|(_, term)| term * term).sum();
        if square > 0.0 && square.is_finite() {
            targets.push(Target {
                terms,
                stage,
                year,
                square,
            });
        }
    };
    let mut counts: Vec<Entry> = (0..weights[0].len() as u32).map(|i| (i, 0.0)).collect();
    let stride = sums.len().div_ceil(GUIDING_YEARS);
    let mut pooled: Vec<Entry> = Vec::new();
    let mut pooled_years = 0;
    for (row, (pf, rate)) in tally::scales(&years).into_iter().enumerate() {
        let year = life.survived + row;
        let ((before, after), sums) = (life.knowledge.by_year[year], &sums[row]);
        let firsts = &history.firsts[year];
        if life.renewed.is_empty() && stride > 1 {
            // A year's first failures are then a thin shell with a few points, whose scatter would
            // steer the shares. Neighbouring shells together tell their mean variance.
            pooled.extend(firsts);
            pooled_years += 1;
            let next = life.knowledge.by_year.get(year + 1);
            if pooled_years > (row / 8).min(2 * stride) || next.is_none_or(|next| next.0 != before)
            {
                let mean = tally::sum(&pooled, &weights[before]) / pooled_years as f64;
                let scale = (tally::RATE_SLACK * mean).max(0.5 * rate * sums.rate[1]);
                let scale = scale * (pooled_years as f64).sqrt();
                want(&mut pooled.iter(), before, Some(year), scale);
                (pooled, pooled_years) = (Vec::new(), 0);
            }
        } else {
            want(&mut firsts.iter(), before, Some(year), rate * sums.rate[1]);
        }
        (firsts.iter()).for_each(|&(i, times)| counts[i as usize].1 += times);
        let is_last = year + 1 == life.length;
        if row % stride == 0 || is_last || life.knowledge.by_year[year - 1].1 != after {
            want(
                &mut counts.iter(),
                after,
                Some(year),
                pf * sums.cumulative[1],
            );
            // Sobol points do well on the smooth denominators, which so need fewer draws.
            let alive = |from: usize| history.ends[from..].iter().flatten();
            want(
                &mut alive(life.survived),
                after,
                None,
                2.0 * sums.cumulative[1],
            );
            if rate.is_finite() {
                want(
                    &mut alive(year),
                    before,
                    None,
                    tally::RATE_SLACK * sums.rate[1],
                );
            }
        }
        if is_last && after > 0 {
            let prior = tally::sum(&counts, &weights[0]);
            want(&mut counts.iter(), 0, Some(year), tally::RATE_SLACK * prior);
        }
    }
    targets
}

/// Where a sum lies that rests on few points.
fn thin_centre(target: &Target, sample: &Sample) -> Option<Vec<f64>> {
    let total: f64 = target.terms.iter().map(|(_, term)| term).sum();
    if total * total > THIN * sample.count as f64 * target.square {
        return None;
    }
    // The mean of the heaviest point's side, since that of two regions lies in neither.
    let heaviest = sample.point(target.terms.iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0);
    let (mut along, mut shares) = (vec![0.0; sample.count], vec![0.0; sample.count]);
    add_projection(&mut along, &heaviest, &sample.u, sample.count);
    let least = 0.4 * dot(&heaviest, &heaviest);
    let near = target.terms.iter().filter(|&&(i, _)| along[i] >= least);
    near.for_each(|&(i, term)| shares[i] = term);
    let sums: Vec<f64> = sample.axes().map(|axis| inner(axis, &shares)).collect();
    Some(scaled(&sums, 1.0 / shares.iter().sum::<f64>()))
}
