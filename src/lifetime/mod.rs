//! The probability of failure year by year, with variables that last and others that are renewed.

mod history;
mod knowledge;
mod pilots;
mod proposal;
mod tally;

use crate::error::{Error, Result, refuse};
use crate::evidence::Evidence;
use crate::model::{Cost, Problem, Scratch, Undefined};
use crate::monitor::{Monitor, Progress, stop_if};
use crate::random::{Purpose, Stream};
use crate::sampling::{driver, student_quantile};
use history::Walker;
use knowledge::Knowledge;
use proposal::Proposal;
pub(crate) use tally::Year;

/// The errors come from the scatter of independent batches, so there must be enough of them.
const FEWEST_BATCHES: u64 = 16;
/// A batch holds at most this many numbers in any one table.
const MOST_VALUES: usize = 1 << 22;

pub(crate) struct Options {
    pub(crate) years: usize,
    pub(crate) survived: usize,
    /// The variables that are drawn anew each year. They come after those that they depend on.
    pub(crate) renewed: Vec<usize>,
    /// Whether the valid condition may read one of those.
    pub(crate) conditions_draws: bool,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) time: Option<String>,
    pub(crate) cov: f64,
    pub(crate) seed: u64,
    pub(crate) budget: u64,
    pub(crate) threads: Option<usize>,
}

pub(crate) struct Lifetime {
    /// The years after those survived.
    pub(crate) years: Vec<Year>,
    /// Half a 95% interval, in standard errors.
    pub(crate) quantile: f64,
    pub(crate) is_precise: bool,
    /// False if the pilots ended before they had seen every stage of the evidence.
    pub(crate) is_covered: bool,
    /// The first year that too few structures reach for its rate to be held to the target.
    pub(crate) scarce: Option<usize>,
    pub(crate) evaluations: u64,
}

/// What all the threads know of a life. Years are numbered from 0.
struct Life<'a> {
    /// Each year's problem, all in one space; or just one if they are all alike.
    years: Vec<Problem>,
    length: usize,
    survived: usize,
    /// The axes that are drawn anew each year.
    renewed: Vec<usize>,
    /// Whether another draw may be valid where one was not.
    redraws: bool,
    knowledge: Knowledge,
    /// The evaluations that one search for regions may take.
    search_budget: u64,
    /// The points in a batch: a power of two, as Sobol points need.
    batch: usize,
    seed: u64,
    threads: usize,
    monitor: &'a Monitor,
}

impl<'a> Life<'a> {
    fn new(problem: &Problem, options: &Options, monitor: &'a Monitor) -> Result<Self> {
        let problem = problem.with_all_axes()?;
        let knowledge = Knowledge::new(&problem, options)?;
        let is_renewed = |variable: &usize| options.renewed.contains(variable);
        let renewed: Vec<usize> = (0..problem.own_count()).filter(is_renewed).collect();
        // Large batches make the most of Sobol points, and small ones let a run end early.
        let is_long = problem.cost() == Cost::Cheap && options.cov < 0.005;
        let largest = if is_long { 1 << 14 } else { 1 << 12 };
        // There is to be room for the pilots and the first batches.
        let room = (options.budget / (60 * options.years as u64)).min(largest) as usize;
        let widest = problem
            .active()
            .len()
            .max(options.years)
            .max(knowledge.evidence.items().len());
        Ok(Self {
            years: aged(&problem, options, monitor)?,
            length: options.years,
            survived: options.survived,
            renewed,
            redraws: options.conditions_draws || problem.undefined() == Undefined::Discard,
            search_budget: (options.budget / 100).clamp(5000, 400_000),
            batch: 1 << room.min(MOST_VALUES / widest).max(128).ilog2(),
            seed: options.seed,
            threads: match problem.is_concurrent() && knowledge.evidence.is_concurrent() {
                true => driver::thread_count(options.threads),
                false => 1,
            },
            knowledge,
            monitor,
        })
    }

    fn year(&self, year: usize) -> &Problem {
        &self.years[year.min(self.years.len() - 1)]
    }

    fn dimension(&self) -> usize {
        self.years[0].active().len()
    }

    fn drops_draws(&self) -> bool {
        self.years[0].has_valid() || self.years[0].undefined() == Undefined::Discard
    }
}

fn aged(problem: &Problem, options: &Options, monitor: &Monitor) -> Result<Vec<Problem>> {
    let Some(time) = &options.time else {
        return Ok(vec![problem.clone()]);
    };
    let number = problem.parameter_number(time)?;
    let at = |age: usize| {
        monitor.check()?;
        // Unlike a new problem, a copy shares the tables of the variables that don't change.
        let mut year = problem.clone();
        year.set_parameters(&[number], &[age as f64], &mut Scratch::default())
            .map_err(|error| error.within(format_args!("at {time} = {age}")))?;
        Ok(year)
    };
    (1..=options.years).map(at).collect()
}

pub(crate) fn lifetime(
    problem: &Problem,
    options: &Options,
    progress: Option<&Progress>,
) -> Result<Lifetime> {
    let monitor = Monitor::new(progress);
    let life = &Life::new(problem, options, &monitor)?;
    let mut proposal = Proposal::search(life)?;
    let is_covered = pilots::tune(life, &mut proposal)?;
    proposal.evaluations += life.knowledge.evidence.evaluations();
    let proposal = &proposal;
    let new_worker = || {
        let mut walker = Walker::new(life, proposal.reach);
        move |batch: u64| {
            let stream = &mut Stream::new(life.seed, Purpose::Lifetime.path(batch, 0));
            let drawn = proposal.draw(life, batch, life.batch, stream)?;
            let (sample, knowledge) = (&drawn.sample, &life.knowledge);
            let history = walker.walk(sample, stream, proposal.bisects)?;
            let logs = knowledge.log_weights(sample, drawn.logs, proposal.reach, life.monitor)?;
            walker.evaluations += (life.batch * knowledge.evidence.items().len()) as u64;
            let weights = proposal.weights(logs);
            let sums = tally::sums(life, &history, &weights);
            Ok((sums, std::mem::take(&mut walker.evaluations)))
        }
    };
    let mut years = vec![Year::default(); life.length - life.survived];
    let (mut evaluations, mut batches) = (proposal.evaluations, 0);
    let (mut next_look, mut is_precise) = (FEWEST_BATCHES, false);
    driver::run(0..1 << 40, life.threads, &monitor, new_worker, |batch| {
        let (sums, spent): (Vec<_>, u64) = batch;
        (years.iter_mut().zip(&sums)).for_each(|(year, sums)| year.add(sums));
        (evaluations, batches) = (evaluations + spent, batches + 1);
        let is_spent = evaluations >= options.budget && batches >= FEWEST_BATCHES;
        let excess = match batches {
            ..4 => 1.0,
            _ => (tally::roughness(&years) / options.cov).powi(2),
        };
        let sampled = (evaluations - proposal.evaluations) as f64;
        let expected = proposal.evaluations + (sampled * excess).min(options.budget as f64) as u64;
        monitor.advance(evaluations, expected.max(evaluations));
        // A look after every batch would stop just when the errors seem small by chance.
        if batches == next_look || is_spent {
            (next_look, is_precise) = (batches + batches / 4, excess <= 1.0);
        }
        stop_if(is_precise || is_spent)
    })?;
    refuse_gaps(life, &years)?;
    Ok(Lifetime {
        scarce: (years.iter().position(Year::is_scarce)).map(|row| life.survived + row + 1),
        years,
        quantile: student_quantile(batches - 1),
        is_precise,
        is_covered,
        evaluations,
    })
}

fn refuse_gaps(life: &Life, years: &[Year]) -> Result<()> {
    let is_empty = |ratio: tally::Ratio| ratio.denominator() <= 0.0;
    if is_empty(years[0].prior) {
        return Err(Error::Convergence(match life.survived {
            0 => "no sample was valid in all the years; check the valid condition".into(),
            age => format!(
                "no sample survived {age} years, so the model all but rules that out; check it"
            ),
        }));
    }
    if let Some(row) = years.iter().position(|year| is_empty(year.cumulative)) {
        return Err(Error::Convergence(format!(
            "no sample agrees with all that is known in year {}, so the model all but rules it \
             out; check the evidence and the years survived",
            life.survived + row + 1
        )));
    }
    for (row, (year, (pf, _))) in years.iter().zip(tally::scales(years)).enumerate() {
        // A renewed variable has a fresh chance of being undefined in every year.
        let chances = if life.renewed.is_empty() { 1 } else { row + 1 };
        if year.undefined.value() * chances as f64 > 1e-3 * pf {
            refuse!(
                "the limit state is undefined (NaN) too often in year {}; correct it, or give the \
                 problem undefined='fail', 'safe' or 'discard'",
                life.survived + row + 1
            );
        }
    }
    Ok(())
}
