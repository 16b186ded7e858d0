//! Where the lives are drawn: a mixture over the failure regions of all years.

use super::Life;
use super::history::{State, Walker};
use crate::error::Result;
use crate::evidence::Density;
use crate::math::linear::dot;
use crate::math::vector;
use crate::random::sample::{inner, stretch};
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::{Gaussian, Mixture, RegionSearch, sobol_axis};

/// Deviations about the origin, and their least shares. The standard density bounds the weights;
/// the wide ones find what no region covers.
const BACKGROUND: [(f64, f64); 3] = [(1.0, 0.08), (2.0, 0.03), (3.5, 0.02)];
/// The other parts keep at least this share among them, in case a pilot underrates one.
const RESERVE: f64 = 0.1;
/// Searches at the last year, half of it and so on. Pilots fill the gaps between them.
const HALVINGS: usize = 7;
/// Further searches, at years that fail in ways of their own.
const MOST_ODD_YEARS: usize = 8;
const SCREENED_POINTS: usize = 2048;
/// A squared index this much above another has a ten-thousandth of its probability; and a millionth.
const REMOTE: f64 = 18.0;
const OUT_OF_REACH: f64 = 28.0;
/// A log-weight this far above the pilots' would overflow when squared. It spoils the errors anyway.
const HEAVIEST: f64 = 300.0;
/// Centres nearer than this to another, in squared deviations, add little.
const SPACING: f64 = 0.64;

pub(super) struct Proposal {
    /// Each density with its share, and the least share that it keeps.
    parts: Vec<(f64, f64, Gaussian)>,
    /// Densities that were fitted under the evidence, with their shares.
    pub(super) found: Vec<(f64, Density)>,
    /// How far out a caller's function has to be evaluated.
    pub(super) reach: f64,
    /// Whether failure is lasting, so that its first year may be found by bisection.
    pub(super) bisects: bool,
    /// What is taken off each stage's log-weights, to keep them within the range of numbers.
    pub(super) offsets: Vec<f64>,
    pub(super) evaluations: u64,
}

pub(super) struct Drawn {
    pub(super) sample: Sample,
    /// The logarithm of the standard density over the proposal's.
    pub(super) logs: Vec<f64>,
    normal: Mixture,
    /// The logarithms of the terms of the inverse of that: all normal parts, then each other.
    terms: Vec<Vec<f64>>,
}

impl Proposal {
    /// Searches a few years for their failure regions.
    pub(super) fn search(life: &Life) -> Result<Self> {
        let centred = |(spread, least)| {
            (
                least,
                least,
                Gaussian::round(vec![0.0; life.dimension()], spread),
            )
        };
        let mut proposal = Self {
            parts: BACKGROUND.map(centred).into(),
            found: Vec::new(),
            reach: 0.0,
            bisects: false,
            offsets: vec![0.0; life.knowledge.stages()],
            evaluations: 0,
        };
        proposal.parts[0].0 = 0.4;
        let last = life.years.len() - 1;
        let halves = (0..=HALVINGS).map(|halvings| last >> halvings);
        let mut ladder: Vec<usize> = halves
            .chain([0])
            .map(|y| y.max(life.survived).min(last))
            .collect();
        ladder.dedup();
        let (mut searched, mut squares) = (Vec::new(), Vec::new());
        for year in ladder {
            let square = proposal.search_year(life, year)?;
            searched.push(year);
            squares.extend(square);
            if square.is_none_or(|square| square > squares[0] + REMOTE) {
                break;
            }
        }
        proposal.set_reach(&squares);
        if searched.len() <= last {
            for year in proposal.odd_years(life, &searched)? {
                squares.extend(proposal.search_year(life, year)?);
            }
            proposal.set_reach(&squares);
        }
        Ok(proposal)
    }

    fn set_reach(&mut self, squares: &[f64]) {
        let least = squares.iter().copied().reduce(f64::min).unwrap_or(36.0);
        let most = squares.iter().copied().fold(least, f64::max);
        self.reach = (most.min(least + REMOTE) + OUT_OF_REACH).sqrt();
    }

    /// Adds a year's regions, and returns the squared distance of the likeliest.
    fn search_year(&mut self, life: &Life, year: usize) -> Result<Option<f64>> {
        let mut search =
            RegionSearch::new(life.year(year), life.monitor, life.seed, life.search_budget);
        search.search_by_gradient()?;
        search.pilot()?;
        search.find_regions(life.threads)?;
        self.evaluations += search.evaluations();
        let parts = search.parts();
        let likeliest = parts.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let square = likeliest.map(|(_, gaussian)| dot(&gaussian.mean, &gaussian.mean));
        for (share, gaussian) in parts {
            self.add(0.3 * share, gaussian);
        }
        Ok(square)
    }

    /// The years in which many points of a wide sample fail that do in none of those searched.
    fn odd_years(&mut self, life: &Life, searched: &[usize]) -> Result<Vec<usize>> {
        let (mut sample, mut walker) = (Sample::default(), Walker::new(life, self.reach));
        let stream = &mut Stream::new(life.seed, Purpose::LifetimePilot.path(0, 0));
        let count = SCREENED_POINTS.min(life.batch);
        sample.draw(stream, life.dimension(), count);
        stretch(&mut sample.u, 0.45 * self.reach, 0.0);
        let mut hits: Vec<Vec<usize>> = Vec::new();
        for year in 0..life.years.len() {
            let states = walker.states(year, &sample)?;
            hits.push((0..count).filter(|&i| states[i] == State::Failed).collect());
        }
        self.evaluations += walker.evaluations;
        let (mut is_covered, mut odd) = (vec![false; count], Vec::new());
        (searched.iter().flat_map(|&year| &hits[year])).for_each(|&i| is_covered[i] = true);
        while odd.len() < MOST_ODD_YEARS {
            let new = |year: usize| hits[year].iter().filter(|&&i| !is_covered[i]).count();
            let matters = |&year: &usize| 10 * new(year) > hits[year].len();
            let years = life.survived..hits.len();
            let Some(year) = years.filter(matters).max_by_key(|&year| new(year)) else {
                break;
            };
            hits[year].iter().for_each(|&i| is_covered[i] = true);
            odd.push(year);
        }
        Ok(odd)
    }

    /// Adds a density, or gives its share to one that is much the same. Tells whether it was new.
    fn add(&mut self, share: f64, gaussian: Gaussian) -> bool {
        let is_twin = |other: &Gaussian| {
            (other.log_volume() - gaussian.log_volume()).abs() < 0.5
                && other.distance_squared(&gaussian.mean) < SPACING
                && gaussian.distance_squared(&other.mean) < SPACING
        };
        let twin = self.parts.iter().position(|part| is_twin(&part.2));
        match twin {
            Some(place) => self.parts[place].0 += share,
            None => self.parts.push((share, 0.0, gaussian)),
        }
        twin.is_none()
    }

    /// Adds a density of the prior's width at a centre, unless one is near. Tells whether it did.
    pub(super) fn add_centre(&mut self, share: f64, centre: Vec<f64>) -> bool {
        let is_near = |(_, _, other): &(f64, f64, Gaussian)| {
            other.log_volume().abs() < 0.5 && other.distance_squared(&centre) < SPACING
        };
        !self.parts.iter().any(is_near) && self.add(share, Gaussian::round(centre, 1.0))
    }

    fn total(&self) -> f64 {
        let found = self.found.iter().map(|(share, _)| share);
        self.parts.iter().map(|part| &part.0).chain(found).sum()
    }

    /// A batch with a run of points from each part. Those of normal parts are Sobol points.
    pub(super) fn draw(
        &self,
        life: &Life,
        number: u64,
        count: usize,
        stream: &mut Stream,
    ) -> Result<Drawn> {
        // Runs that begin at a multiple of a power of two are spread more evenly.
        let (unit, total) = ((count / 512).max(1), self.total());
        let (mut reached, mut start) = (0.0, 0);
        let mut run = |share: f64| {
            reached += share / total;
            let end = (reached * (count / unit) as f64).round() as usize * unit;
            std::mem::replace(&mut start, end)..end
        };
        let runs: Vec<_> = self.parts.iter().map(|part| run(part.0)).collect();
        let mut sample = Sample::default();
        sample.resize(life.dimension(), runs[runs.len() - 1].end);
        for (axis, values) in sample.u.chunks_exact_mut(sample.count).enumerate() {
            sobol_axis(life.seed, number, axis, values);
        }
        let mut parts = Vec::new();
        for ((_, _, gaussian), run) in self.parts.iter().zip(runs) {
            // A part without draws keeps its place, with no say in the weights.
            parts.push(((run.len() as f64).max(1e-200), gaussian.clone()));
            gaussian.shape(&mut sample, run);
        }
        let mut samples = vec![sample];
        for (share, density) in &self.found {
            samples.push(density.draw(stream, run(*share).len(), life.monitor)?);
        }
        let sample = Sample::join(&samples, life.dimension());
        let normal = Mixture::new(parts);
        let normal_logs = normal.log_weights(&sample);
        let mut terms = vec![normal_logs.clone()];
        for (_, density) in &self.found {
            terms.push(density.weigh(&sample, life.monitor)?);
        }
        for (row, own) in terms.iter_mut().zip(&samples) {
            stretch(row, -1.0, (own.count as f64 / count as f64).ln());
        }
        let log_weight = |i: usize| {
            let largest = terms.iter().map(|row| row[i]).fold(f64::MIN, f64::max);
            let sum: f64 = terms.iter().map(|row| (row[i] - largest).exp()).sum();
            -largest - sum.ln()
        };
        let logs = match self.found.len() {
            0 => normal_logs,
            _ => (0..count).map(log_weight).collect(),
        };
        Ok(Drawn {
            sample,
            logs,
            normal,
            terms,
        })
    }

    /// Turns each stage's log-weights into weights.
    pub(super) fn weights(&self, mut logs: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for (row, &offset) in logs.iter_mut().zip(&self.offsets) {
            let shifted: Vec<f64> = row.iter().map(|log| (log - offset).min(HEAVIEST)).collect();
            vector::exp(&shifted, row);
        }
        logs
    }

    /// Moves each share halfway, in logarithms, to its part of the points' `needs`, which sum to 1.
    /// At the best shares the two are equal.
    pub(super) fn share_out(&mut self, drawn: &Drawn, needs: &[f64]) {
        let part_of = |row: &[f64]| -> Vec<f64> {
            let points = row.iter().zip(&drawn.logs).zip(needs);
            points
                .map(|((own, all), need)| need * (own + all).exp())
                .collect()
        };
        let (normal, weights) = (part_of(&drawn.terms[0]), drawn.normal.weigh(&drawn.sample));
        for (k, part) in self.parts.iter_mut().enumerate() {
            part.0 = (part.0 * inner(&weights.responsibility(k..k + 1), &normal)).sqrt();
        }
        for ((share, _), row) in self.found.iter_mut().zip(&drawn.terms[1..]) {
            *share = (*share * part_of(row).iter().sum::<f64>()).sqrt();
        }
        let total = self.total();
        let reserve = RESERVE / (self.parts.len() + self.found.len()) as f64;
        for part in &mut self.parts {
            part.0 = (part.0 / total).max(part.1).max(reserve);
        }
        for (share, _) in &mut self.found {
            *share = (*share / total).max(reserve);
        }
    }
}
