//! What becomes of sampled structures, year by year.
//!
//! A point of standard space holds the fixed variables and one year's renewed ones. The years
//! before get plain draws of their own. So "first failure in year t" is estimated directly, in one
//! year's dimensions however long the life is.

use std::mem::take;

use super::Life;
use crate::error::Result;
use crate::model::{Evaluator, Scratch, Undefined, is_invalid};
use crate::random::{Sample, Stream};

/// Bisection is corrected by following one point in so many through all the years.
const CHECKED: usize = 64;
/// A structure is dropped if so many of a year's draws in a row are not valid.
const MOST_TRIALS: u32 = 300;

/// A point's number, and how many times it counts.
pub(super) type Entry = (u32, f32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Safe,
    Failed,
    /// Without a value, and without a rule for that. It is taken as safe while that is rare.
    Undefined,
    Invalid,
}

/// Lists of points by year.
pub(super) struct History {
    /// Those that fail with their own values, having come through the years before.
    pub(super) firsts: Vec<Vec<Entry>>,
    /// Those whose life ends in the year, and in one more list those that outlive all.
    pub(super) ends: Vec<Vec<Entry>>,
    pub(super) undefined: Vec<Vec<Entry>>,
    /// Those that bisection could get wrong: they recover, or are valid only at times.
    pub(super) irregular: Vec<Entry>,
    /// Those that came near to being dropped for want of a valid draw.
    pub(super) strained: Vec<Entry>,
}

impl History {
    fn new(years: usize) -> Self {
        Self {
            firsts: vec![Vec::new(); years],
            ends: vec![Vec::new(); years + 1],
            undefined: vec![Vec::new(); years],
            irregular: Vec::new(),
            strained: Vec::new(),
        }
    }

    /// For a life in which nothing is renewed. `None` stands for a structure that is not valid.
    fn end(&mut self, year: Option<usize>, entry: Entry) {
        let Some(year) = year else { return };
        self.ends[year].push(entry);
        if let Some(firsts) = self.firsts.get_mut(year) {
            firsts.push(entry);
        }
    }
}

/// One thread's way through the years.
pub(super) struct Walker<'a> {
    life: &'a Life<'a>,
    /// A caller's function sees each coordinate cut off at this size.
    reach: f64,
    scratch: Scratch,
    margins: Vec<f64>,
    clamped: Vec<f64>,
    pub(super) evaluations: u64,
}

impl<'a> Walker<'a> {
    pub(super) fn new(life: &'a Life<'a>, reach: f64) -> Self {
        Self {
            life,
            reach,
            scratch: Scratch::default(),
            margins: Vec::new(),
            clamped: Vec::new(),
            evaluations: 0,
        }
    }

    pub(super) fn states(&mut self, year: usize, sample: &Sample) -> Result<Vec<State>> {
        let problem = self.life.year(year);
        let mut evaluator = Evaluator::new(problem, problem.space(), self.life.monitor);
        evaluator.scratch = take(&mut self.scratch);
        self.margins.resize(sample.count, 0.0);
        if problem.margin().is_formula() {
            evaluator.values(&sample.u, &mut self.margins)?;
        } else {
            let reach = self.reach;
            self.clamped.clear();
            (self.clamped).extend(sample.u.iter().map(|u| u.clamp(-reach, reach)));
            evaluator.values(&self.clamped, &mut self.margins)?;
        }
        self.evaluations += evaluator.evaluations;
        self.scratch = evaluator.scratch;
        let gap = match problem.undefined() {
            Undefined::Check => State::Undefined,
            Undefined::Fail => State::Failed,
            Undefined::Safe => State::Safe,
            Undefined::Discard => State::Invalid,
        };
        let state = |&g: &f64| match (g.is_nan(), g <= 0.0) {
            (true, _) if is_invalid(g) => State::Invalid,
            (true, _) => gap,
            (_, true) => State::Failed,
            _ => State::Safe,
        };
        Ok(self.margins.iter().map(state).collect())
    }

    /// Follows the points through the life. `bisects` is for one in which failure is lasting.
    pub(super) fn walk(
        &mut self,
        sample: &Sample,
        stream: &mut Stream,
        bisects: bool,
    ) -> Result<History> {
        let mut history = History::new(self.life.length);
        let all: Vec<usize> = (0..sample.count).collect();
        if !self.life.renewed.is_empty() {
            self.with_renewal(sample, stream, &mut history)?;
        } else if bisects {
            let mut ends = vec![None; sample.count];
            self.bisect(sample, &all, (0, self.life.length), &mut ends)?;
            let mut offset = [0.0];
            stream.uniforms(&mut offset);
            let first = (offset[0] * CHECKED as f64) as usize % CHECKED;
            let checked: Vec<usize> = (first..sample.count).step_by(CHECKED).collect();
            let (part, times) = (sample.select(&checked), CHECKED as f32);
            let truth = self.scan(&part, &checked, times, &mut history)?;
            for (i, right) in checked.into_iter().zip(truth) {
                if right != ends[i] {
                    history.end(ends[i], (i as u32, -times));
                    history.end(right, (i as u32, times));
                }
            }
            (0..)
                .zip(ends)
                .for_each(|(i, end)| history.end(end, (i, 1.0)));
        } else {
            let ends = self.scan(sample, &all, 1.0, &mut history)?;
            (0..)
                .zip(ends)
                .for_each(|(i, end)| history.end(end, (i, 1.0)));
        }
        Ok(history)
    }

    /// The first year of failure of points for which it lies from `low` to `high`.
    fn bisect(
        &mut self,
        sample: &Sample,
        numbers: &[usize],
        (low, high): (usize, usize),
        ends: &mut [Option<usize>],
    ) -> Result<()> {
        if low == high || numbers.is_empty() {
            numbers.iter().for_each(|&i| ends[i] = Some(low));
            return Ok(());
        }
        // Many points outlive all the years, which the last one shows at once.
        let middle = match high == self.life.length {
            true => high - 1,
            false => low.midpoint(high),
        };
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for (place, state) in self.states(middle, sample)?.into_iter().enumerate() {
            match state {
                State::Failed => early.push(place),
                State::Safe | State::Undefined => late.push(place),
                State::Invalid => {}
            }
        }
        for (places, span) in [(early, (low, middle)), (late, (middle + 1, high))] {
            let part = match span.0 == span.1 {
                true => Sample::default(),
                false => sample.select(&places),
            };
            let numbers: Vec<usize> = places.iter().map(|&place| numbers[place]).collect();
            self.bisect(&part, &numbers, span, ends)?;
        }
        Ok(())
    }

    /// The first year of failure, from a look at every year.
    fn scan(
        &mut self,
        sample: &Sample,
        numbers: &[usize],
        times: f32,
        history: &mut History,
    ) -> Result<Vec<Option<usize>>> {
        let length = self.life.length;
        let mut ends = vec![Some(length); sample.count];
        let (mut recovers, mut was_valid) = (vec![false; sample.count], vec![false; sample.count]);
        for year in 0..self.life.years.len() {
            for (i, state) in self.states(year, sample)?.into_iter().enumerate() {
                let is_alive = ends[i] == Some(length);
                match state {
                    State::Invalid => ends[i] = None,
                    State::Failed if is_alive => ends[i] = Some(year),
                    State::Undefined if is_alive => {
                        history.undefined[year].push((numbers[i] as u32, times));
                    }
                    State::Failed => {}
                    _ => recovers[i] |= !is_alive,
                }
                was_valid[i] |= state != State::Invalid;
            }
        }
        let is_irregular = |&i: &usize| recovers[i] || (was_valid[i] && ends[i].is_none());
        let irregular = (0..sample.count).filter(is_irregular);
        history.irregular = irregular.map(|i| (numbers[i] as u32, times)).collect();
        Ok(ends)
    }

    fn with_renewal(
        &mut self,
        sample: &Sample,
        stream: &mut Stream,
        history: &mut History,
    ) -> Result<()> {
        let (life, count) = (self.life, sample.count);
        let (mut plain, mut own) = (sample.clone(), Vec::new());
        let mut alive: Vec<u32> = (0..count as u32).collect();
        // How many draws it took to get a valid one. That estimates 1 / P(valid) without bias,
        // which is the factor that makes a point's own draw conditional too.
        let (mut trials, mut is_dropped) = (vec![1; count], vec![false; count]);
        for year in 0..life.length {
            if year < life.years.len() {
                own = self.states(year, sample)?;
            }
            let mut drawn = self.draw(year, &mut plain, stream)?;
            if life.drops_draws() {
                trials.fill(1);
                let is_open = |&i: &usize| drawn[i] == State::Invalid && !is_dropped[i];
                let mut open: Vec<usize> = (0..count).filter(is_open).collect();
                for trial in 2..=if life.redraws { MOST_TRIALS } else { 1 } {
                    if open.is_empty() {
                        break;
                    }
                    let states = self.draw(year, &mut sample.select(&open), stream)?;
                    for (&i, state) in open.iter().zip(states) {
                        (drawn[i], trials[i]) = (state, trial);
                        if state != State::Invalid && 2 * trial > MOST_TRIALS {
                            history.strained.push((i as u32, 1.0));
                        }
                    }
                    open.retain(|&i| drawn[i] == State::Invalid);
                }
                open.into_iter().for_each(|i| is_dropped[i] = true);
            }
            // Without a branch on the failures, which would be mispredicted half of the time.
            let (mut firsts, mut found) = (vec![(0, 0.0); alive.len()], 0);
            for &i in &alive {
                let entry = (i, trials[i as usize] as f32);
                firsts[found] = entry;
                found += usize::from(own[i as usize] == State::Failed);
                if own[i as usize] == State::Undefined {
                    history.undefined[year].push(entry);
                }
            }
            history.firsts[year] = firsts[..found].to_vec();
            let ended = alive.extract_if(.., |i| drawn[*i as usize] == State::Failed);
            history.ends[year] = ended.map(|i| (i, 1.0)).collect();
        }
        history.ends[life.length] = alive.into_iter().map(|i| (i, 1.0)).collect();
        if is_dropped.contains(&true) {
            let lists = history.firsts.iter_mut().chain(&mut history.ends);
            for list in lists.chain(&mut history.undefined) {
                list.retain(|&(i, _)| !is_dropped[i as usize]);
            }
        }
        Ok(())
    }

    /// The states under fresh values of the renewed variables.
    fn draw(&mut self, year: usize, plain: &mut Sample, stream: &mut Stream) -> Result<Vec<State>> {
        for &axis in &self.life.renewed {
            stream.normals(&mut plain.u[axis * plain.count..][..plain.count]);
        }
        self.states(year, plain)
    }
}
