//! Where the lives are drawn: a mixture over the failure regions of all years, tuned by pilots.

use super::Life;
use super::history::{Entry, History, State, Walker};
use super::tally::{self, Year};
use crate::error::Result;
use crate::math::linear::{dot, scaled};
use crate::math::vector;
use crate::random::sample::{add_projection, inner, stretch};
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::{Gaussian, Mixture, RegionSearch, sobol_axis};

/// Deviations about the origin, and their least shares. The standard density bounds the weights;
/// the wide ones find what no region covers.
const BACKGROUND: [(f64, f64); 3] = [(1.0, 0.08), (2.0, 0.03), (3.5, 0.02)];
/// The other parts keep at least this share among them, in case a pilot underrates one.
const RESERVE: f64 = 0.1;
/// Searches at the last year, half of it and so on. Pilots fill the gaps between them.
const HALVINGS: usize = 4;
/// Further searches, at years that fail in ways of their own.
const MOST_ODD_YEARS: usize = 8;
const SCREENED_POINTS: usize = 2048;
/// A squared index this much above another has a ten-thousandth of its probability; and a millionth.
const REMOTE: f64 = 18.0;
const OUT_OF_REACH: f64 = 28.0;
const PILOTS: std::ops::RangeInclusive<u64> = 3..=8;
/// A sum that rests on less than this share of a pilot's points gets a part of its own.
const THIN: f64 = 0.02;
/// Centres nearer than this to another, in squared deviations, add little.
const SPACING: f64 = 0.64;
/// Sums over many years change slowly, so only about this many of them guide a pilot.
const GUIDING_YEARS: usize = 24;

pub(super) struct Proposal {
    /// Each density with its share, and the least share that it keeps.
    parts: Vec<(f64, f64, Gaussian)>,
    /// How far out a caller's function has to be evaluated.
    pub(super) reach: f64,
    /// Whether failure is lasting, so that its first year may be found by bisection.
    pub(super) bisects: bool,
    /// What is taken off each stage's log-weights, to keep them within the range of numbers.
    pub(super) offsets: Vec<f64>,
    pub(super) evaluations: u64,
}

/// A sum that a pilot estimates: its terms, in units of the error allowed, and its stage.
struct Target {
    terms: Vec<(usize, f64)>,
    stage: usize,
    square: f64,
}

impl Proposal {
    /// Searches a few years for their failure regions, each with at most `budget` evaluations.
    pub(super) fn search(life: &Life, budget: u64) -> Result<Self> {
        let centred = |(spread, least)| (least, least, life.centred(spread));
        let mut proposal = Self {
            parts: BACKGROUND.map(centred).into(),
            reach: 0.0,
            bisects: false,
            offsets: vec![0.0; life.stages()],
            evaluations: 0,
        };
        proposal.parts[0].0 = 0.4;
        let last = life.years.len() - 1;
        let halves = (0..=HALVINGS).map(|halvings| last >> halvings);
        let mut ladder: Vec<usize> = halves.chain([0]).map(|y| y.max(life.survived).min(last)).collect();
        ladder.dedup();
        let (mut searched, mut squares) = (Vec::new(), Vec::new());
        for year in ladder {
            let square = proposal.search_year(life, year, budget)?;
            searched.push(year);
            squares.extend(square);
            if square.is_none_or(|square| square > squares[0] + REMOTE) {
                break;
            }
        }
        proposal.set_reach(&squares);
        if searched.len() <= last {
            for year in proposal.odd_years(life, &searched)? {
                squares.extend(proposal.search_year(life, year, budget)?);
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
    fn search_year(&mut self, life: &Life, year: usize, budget: u64) -> Result<Option<f64>> {
        let mut search = RegionSearch::new(life.year(year), life.monitor, life.seed, budget);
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
    pub(super) fn add(&mut self, share: f64, gaussian: Gaussian) -> bool {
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

    /// A batch of scrambled Sobol points, a run of them from each part, and its mixture.
    pub(super) fn draw(&self, life: &Life, number: u64, count: usize) -> (Sample, Mixture) {
        let mut sample = Sample::default();
        sample.resize(life.dimension(), count);
        for (axis, values) in sample.u.chunks_exact_mut(count).enumerate() {
            sobol_axis(life.seed, number, axis, values);
        }
        // Runs that begin at a multiple of a power of two are spread more evenly.
        let unit = (count / 512).max(1);
        let total: f64 = self.parts.iter().map(|part| part.0).sum();
        let (mut reached, mut start, mut parts) = (0.0, 0, Vec::new());
        for (share, _, gaussian) in &self.parts {
            reached += share / total;
            let end = (reached * (count / unit) as f64).round() as usize * unit;
            gaussian.shape(&mut sample, start..end);
            // A part without draws keeps its place, with no say in the weights.
            parts.push((((end - start) as f64).max(1e-200), gaussian.clone()));
            start = end;
        }
        (sample, Mixture::new(parts))
    }

    /// Turns each stage's log-weights into weights.
    pub(super) fn weights(&self, mut logs: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for (row, &offset) in logs.iter_mut().zip(&self.offsets) {
            let shifted: Vec<f64> = row.iter().map(|log| log - offset).collect();
            vector::exp(&shifted, row);
        }
        logs
    }

    /// Draws pilots, adds parts where they are thin, and shares out the draws by need.
    pub(super) fn tune(&mut self, life: &Life) -> Result<()> {
        let count = (life.batch / 2).max(64);
        for pilot in 1..=*PILOTS.end() {
            let (sample, mixture) = self.draw(life, (1 << 40) + pilot, count);
            let stream = &mut Stream::new(life.seed, Purpose::LifetimePilot.path(pilot, 0));
            let mut walker = Walker::new(life, self.reach);
            let history = walker.walk(&sample, stream, false)?;
            let weighed = mixture.weigh(&sample);
            let logs = life.log_weights(&sample, &weighed.logs, self.reach)?;
            self.evaluations += walker.evaluations;
            for (offset, row) in self.offsets.iter_mut().zip(&logs) {
                let largest = row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                *offset = if largest.is_finite() { largest } else { *offset };
            }
            let weights = self.weights(logs);
            let mut targets = targets(life, &history, &weights);
            targets.sort_by(|a, b| b.square.total_cmp(&a.square));
            let Some(worst) = targets.first().map(|target| target.square) else {
                continue;
            };
            // How much each point adds to the sum of the squared variances.
            let mut needs = vec![0.0; count];
            for target in &targets {
                let factor = target.square / worst / worst;
                (target.terms.iter()).for_each(|&(i, term)| needs[i] += factor * term * term);
            }
            let total: f64 = needs.iter().sum();
            let is_lasting = tally::sum(&history.irregular, &needs) < 1e-3 * total;
            let drops_some = life.drops_draws() && 100 * history.irregular.len() > count;
            self.bisects = life.renewed.is_empty() && life.years.len() > 4;
            self.bisects &= is_lasting && !drops_some;
            let need = |part: usize| inner(&weighed.responsibility(part..part + 1), &needs) / total;
            self.share_out((0..self.parts.len()).map(need).collect());
            let mut added = 0;
            for target in targets.iter().take_while(|target| target.square > 0.05 * worst) {
                if let Some(mean) = thin_centre(target, &sample) {
                    let gaussian = Gaussian {
                        mean,
                        ..life.shape(target.stage)
                    };
                    let is_near = |part: &(f64, f64, Gaussian)| {
                        (part.2.log_volume() - gaussian.log_volume()).abs() < 0.5
                            && part.2.distance_squared(&gaussian.mean) < SPACING
                    };
                    if !self.parts.iter().any(is_near) {
                        added += usize::from(self.add(0.1, gaussian));
                    }
                }
                if added == 4 {
                    break;
                }
            }
            if added == 0 && PILOTS.contains(&pilot) {
                break;
            }
        }
        Ok(())
    }

    /// Moves each share halfway, in logarithms, to its part of the need. At the best shares the
    /// two are equal.
    fn share_out(&mut self, needs: Vec<f64>) {
        let moved = self.parts.iter().zip(needs);
        let moved: Vec<f64> = moved.map(|(part, need)| (part.0 * need).sqrt()).collect();
        let (total, reserve) = (moved.iter().sum::<f64>(), RESERVE / moved.len() as f64);
        for (part, share) in self.parts.iter_mut().zip(moved) {
            part.0 = (share / total).max(part.1).max(reserve);
        }
    }
}

/// The sums whose precision decides when the sampling ends.
fn targets(life: &Life, history: &History, weights: &[Vec<f64>]) -> Vec<Target> {
    let sums = tally::sums(life, history, weights);
    let mut years = vec![Year::default(); sums.len()];
    (years.iter_mut().zip(&sums)).for_each(|(year, sums)| year.add(sums));
    let mut targets = Vec::new();
    let mut want = |entries: &mut dyn Iterator<Item = &Entry>, stage: usize, scale: f64| {
        let term = |&(i, times): &Entry| {
            (i as usize, weights[stage][i as usize] * f64::from(times) / scale)
        };
        let terms: Vec<_> = entries.map(term).filter(|term| term.1 > 0.0).collect();
        let square: f64 = terms.iter().map(|(_, term)| term * term).sum();
        if square > 0.0 && square.is_finite() {
            targets.push(Target { terms, stage, square });
        }
    };
    let mut counts: Vec<Entry> = (0..weights[0].len() as u32).map(|i| (i, 0.0)).collect();
    let stride = sums.len().div_ceil(GUIDING_YEARS);
    for (row, (pf, rate)) in tally::scales(&years).into_iter().enumerate() {
        let year = life.survived + row;
        let ((before, after), sums) = (life.known[year], &sums[row]);
        let firsts = &history.firsts[year];
        want(&mut firsts.iter(), before, rate * sums.rate[1]);
        (firsts.iter()).for_each(|&(i, times)| counts[i as usize].1 += times);
        let is_last = year + 1 == life.length;
        if row % stride == 0 || is_last || life.known[year - 1].1 != after {
            want(&mut counts.iter(), after, pf * sums.cumulative[1]);
            // Sobol points do well on the smooth denominators, which so need fewer draws.
            let alive = |from: usize| history.ends[from..].iter().flatten();
            want(&mut alive(life.survived), after, 2.0 * sums.cumulative[1]);
            if rate.is_finite() {
                want(&mut alive(year), before, tally::RATE_SLACK * sums.rate[1]);
            }
        }
        if is_last && after > 0 {
            let prior = tally::sum(&counts, &weights[0]);
            want(&mut counts.iter(), 0, tally::RATE_SLACK * prior);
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
