//! The probability of failure given the evidence, by self-normalised importance sampling.
//!
//! One fresh sample covers both the posterior and its failure regions. It shares no point with
//! those that shaped its density, so a poor density widens the interval and adds no bias.

use std::ops::ControlFlow;

use super::doubts::Forecast;
use super::posterior::ruled_out;
use super::tally::{Moments, Weights};
use super::{Density, Evidence, Posterior};
use crate::error::Result;
use crate::model::{Cost, Problem, is_invalid, is_undefined};
use crate::monitor::{Monitor, stop_if};
use crate::random::{Purpose, Sample, Stream};
use crate::sampling::{SamplingOptions, Settings, Z_95, driver, missed_target, undefined_warning};
use crate::text::Short;

/// The effective points of the posterior, for a cheap and a costly function. The first give the
/// variables' means to 0.7% of their deviations.
const FEWEST_EFFECTIVE: (f64, f64) = (20_000.0, 2000.0);
/// Once so many points have been drawn, the means are not worth waiting for.
const PATIENCE: u64 = 2_000_000;
/// The most coordinates that the final sample draws by default: some seconds of work.
const MOST_VALUES: u64 = 200_000_000;
const MOST_SAMPLES: u64 = 20_000_000;
/// With fewer effective points than this, the variance of the weights is itself in doubt.
const POOR: f64 = 100.0;
const PRIOR_BLOCKS: u64 = 64;

pub(crate) struct Update {
    pub(crate) pf: f64,
    pub(crate) interval: (f64, f64),
    pub(crate) cov: f64,
    pub(crate) converged: bool,
    /// That of the probability of the evidence, or with measurements of its density.
    pub(crate) log_likelihood: f64,
    /// Each variable's mean and deviation.
    pub(crate) before: Vec<(f64, f64)>,
    pub(crate) after: Vec<(f64, f64)>,
    pub(crate) evaluations: u64,
    pub(crate) warnings: Vec<String>,
}

#[derive(Default)]
struct Sums {
    samples: u64,
    all: Weights,
    failed: Weights,
    /// The weight of the points without a margin, and one of them.
    undefined: Option<(f64, Vec<f64>)>,
    variables: Moments,
    errors: Moments,
    /// The least squared distance of a point from the origin and the measurements.
    misfit: Option<f64>,
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.samples += other.samples;
        self.all.add(other.all);
        self.failed.add(other.failed);
        if let Some((weight, u)) = other.undefined {
            self.undefined.get_or_insert((0.0, u)).0 += weight;
        }
        self.variables.add(other.variables);
        self.errors.add(other.errors);
        self.misfit = self.misfit.into_iter().chain(other.misfit).reduce(f64::min);
    }

    fn pf(&self) -> f64 {
        (self.failed.sum / self.all.sum).min(1.0)
    }

    /// That of a ratio of two means of one sample, to first order.
    fn cov(&self) -> f64 {
        let (pf, safe) = (self.pf(), (self.all.squares - self.failed.squares).max(0.0));
        let variance = self.failed.squares * (1.0 - pf).powi(2) + safe * pf * pf;
        match self.failed.squares > 0.0 {
            true => variance.sqrt() / self.failed.sum,
            false => f64::INFINITY,
        }
    }

    fn interval(&self) -> (f64, f64) {
        // By the rule of three, where one outcome was never seen.
        let (pf, unseen) = (self.pf(), (3.0 / self.all.effective()).min(1.0));
        if self.cov().is_infinite() {
            return (0.0, unseen);
        } else if pf == 1.0 {
            return (1.0 - unseen, 1.0);
        }
        // Like Student's quantile, for a variance known from so many effective points.
        let effective = self.failed.effective().min(self.all.effective());
        let reach = Z_95 * (1.0 + 2.0 / effective) * self.cov();
        ((pf * (1.0 - reach)).max(0.0), (pf * reach.exp()).min(1.0))
    }
}

struct Sampler<'a> {
    problem: &'a Problem,
    evidence: &'a Evidence,
    /// Whether the problem's margin is evaluated at all.
    fails: bool,
    density: Density,
    axes: Vec<usize>,
    /// The logarithm of the unit of weights.
    unit: f64,
    monitor: &'a Monitor,
}

impl Sampler<'_> {
    fn batch(&self, u: &Sample) -> Result<Sums> {
        let (evidence, monitor) = (self.evidence, self.monitor);
        let (mut logs, mut rows) = (
            self.density.weigh(u, monitor)?,
            evidence.values(u, monitor)?,
        );
        for (row, item) in rows.iter_mut().zip(evidence.items()) {
            for (value, log) in row.iter_mut().zip(&mut logs) {
                *log += item.outcome.log_likelihood(*value);
                *value = item.outcome.error_at(*value).map_or(0.0, |(z, _)| z);
            }
        }
        let mut weights: Vec<f64> = (logs.iter())
            .map(|log| (log - self.unit).min(300.0).exp())
            .collect();
        let mut sums = Sums {
            samples: u.count as u64,
            ..Sums::default()
        };
        if self.fails {
            // A function need not bear the points that the evidence rules out.
            let possible: Vec<usize> = (0..u.count).filter(|&i| weights[i] > 0.0).collect();
            let margins = evidence.margins(self.problem, &u.select(&possible), monitor)?;
            for (i, g) in possible.into_iter().zip(margins) {
                if is_invalid(g) {
                    weights[i] = 0.0;
                } else if self.problem.undefined().fails(g) {
                    sums.failed.push(weights[i]);
                }
                if is_undefined(g) {
                    sums.undefined.get_or_insert_with(|| (0.0, u.point(i))).0 += weights[i];
                }
            }
        }
        weights.iter().for_each(|&weight| sums.all.push(weight));
        sums.variables = moments(self.problem, u, &weights);
        sums.errors = Moments::of(rows.iter().map(Vec::as_slice), &weights);
        let misfit = |i: usize| {
            let own = self.axes.iter().map(|axis| u.u[axis * u.count + i]);
            (own.chain(rows.iter().map(|row| row[i])).map(|x| x * x)).sum::<f64>()
        };
        sums.misfit = (0..u.count.min(64)).map(misfit).reduce(f64::min);
        Ok(sums)
    }

    fn run(&self, settings: Settings, size: u64, seeks_failures: bool) -> Result<Sums> {
        let new_worker = || {
            |batch: u64| {
                let count = size.min(settings.samples - batch * size) as usize;
                let stream = &mut Stream::new(settings.seed, Purpose::Update.path(batch, 0));
                self.batch(&self.density.draw(stream, count, self.monitor)?)
            }
        };
        let fewest = match self.problem.cost().max(self.evidence.cost()) {
            Cost::Cheap => FEWEST_EFFECTIVE.0,
            _ => FEWEST_EFFECTIVE.1,
        };
        let mut sums = Sums::default();
        let merge = |batch| -> ControlFlow<()> {
            sums.add(batch);
            let mut excess =
                (fewest / sums.all.effective()).min(PATIENCE as f64 / sums.samples as f64);
            if let Some(target) = settings.cov
                && (sums.failed.sum > 0.0 || (seeks_failures && sums.samples < PATIENCE))
            {
                excess = excess.max((sums.cov() / target).powi(2));
            }
            let expected = (sums.samples as f64 * excess) as u64;
            (self.monitor).advance(sums.samples, expected.clamp(sums.samples, settings.samples));
            stop_if(excess <= 1.0 && !sums.failed.has_outlier())
        };
        let batches = 0..settings.samples.div_ceil(size);
        driver::run(batches, settings.threads, self.monitor, new_worker, merge)?;
        Ok(sums)
    }
}

fn moments(problem: &Problem, u: &Sample, weights: &[f64]) -> Moments {
    let mut x = vec![0.0; problem.variable_names().len() * u.count];
    problem.space().fill_all(&u.u, u.count, &mut x, false);
    Moments::of(x.chunks_exact(u.count), weights)
}

/// Each variable's mean and deviation without the evidence: exact where they are stated.
fn prior_moments(
    problem: &Problem,
    evidence: &Evidence,
    monitor: &Monitor,
    seed: u64,
    size: usize,
) -> Result<Vec<(f64, f64)>> {
    let (mut sampled, mut u) = (Moments::default(), Sample::default());
    if problem.has_valid() || problem.has_conditionals() {
        let first = evidence.subset(|number, _| number == 0 && problem.has_valid());
        for block in 0..if first.cost() == Cost::Cheap {
            PRIOR_BLOCKS
        } else {
            4
        } {
            let stream = &mut Stream::new(seed, Purpose::Update.path(block, 2));
            u.draw(stream, evidence.dimension(), size);
            let rows = first.values(&u, monitor)?;
            let weight = |i: usize| f64::from(!rows.iter().any(|row| is_invalid(row[i])));
            sampled.add(moments(
                problem,
                &u,
                &(0..size).map(weight).collect::<Vec<_>>(),
            ));
        }
    }
    let sampled = sampled.finish();
    let of = |variable: usize| {
        let law = problem.space().distribution(variable);
        match problem.has_valid() || !problem.parents(variable).is_empty() {
            true => sampled[variable],
            false => (law.mean(), law.std()),
        }
    };
    Ok((0..problem.variable_names().len()).map(of).collect())
}

/// Unless `fails`, the margin is never evaluated, and only the variables are updated.
/// `options.samples` bounds the evaluations of each search and of the final sample.
pub(crate) fn update(
    problem: &Problem,
    evidence: &Evidence,
    fails: bool,
    options: &SamplingOptions,
) -> Result<Update> {
    let (problem, monitor) = (
        &problem.with_all_axes()?,
        &Monitor::new(options.progress.as_ref()),
    );
    let mut settings = options.settings(problem)?;
    let (seed, dimension) = (settings.seed, evidence.dimension());
    let budget = (options.samples).unwrap_or(problem.policy().analysis_budget.of(problem));
    if !evidence.is_concurrent() {
        settings.threads = 1;
    }
    let size = ((1 << 17) / dimension).clamp(256, 2048);

    let posterior = Posterior::fit(evidence, monitor, seed, budget)?;
    let failures = if fails {
        posterior.failures(problem, monitor)?
    } else {
        None
    };
    let seeks_failures = failures.is_some();
    let densities = [posterior.density.clone()].into_iter().chain(failures);
    let density = Density::join(densities.map(|density| (1.0, density)).collect());
    let values = (problem.variable_names().len() + evidence.items().len()) as u64;
    let most = (MOST_VALUES / (values * density.charts() as u64)).clamp(200_000, MOST_SAMPLES);
    settings.samples = options.samples.unwrap_or(most.min(budget));
    let pilot = density.draw(
        &mut Stream::new(seed, Purpose::Update.path(0, 1)),
        size,
        monitor,
    )?;
    let logs = density.log_weights(evidence, &pilot, monitor)?;
    let unit = logs.into_iter().fold(f64::NEG_INFINITY, f64::max);
    let sampler = Sampler {
        unit: if unit.is_finite() { unit } else { 0.0 },
        axes: evidence.axes(),
        problem,
        evidence,
        fails,
        density,
        monitor,
    };
    let before_run = evidence.evaluations();
    let sums = sampler.run(settings, size as u64, seeks_failures)?;
    // Threads run ahead of the decision to stop, so the sample counts by the points that were used.
    let in_run = evidence.evaluations() - before_run;
    if sums.all.squares == 0.0 {
        return Err(ruled_out());
    }

    let log_mass = sampler.unit + (sums.all.sum / sums.samples as f64).ln();
    let forecast = Forecast::new(evidence, None, monitor, seed)?;
    let mut warnings = forecast.undefined_warnings(evidence);
    let errors: Vec<f64> = sums.errors.finish().iter().map(|pair| pair.0).collect();
    let misfit = posterior.misfit.min(sums.misfit.unwrap_or(f64::INFINITY));
    warnings.extend(forecast.of_measurements(evidence, &errors, misfit, monitor)?);
    let measurements = evidence.subset(|_, item| item.is_measurement());
    if measurements.items().is_empty() {
        warnings.extend(forecast.of_outcomes(evidence, log_mass - forecast.log_mass));
    } else if measurements.items().len() < evidence.items().len() {
        let given = Posterior::fit(&measurements, monitor, seed, budget)?;
        let given = Forecast::new(
            evidence,
            Some((&measurements, &given.density)),
            monitor,
            seed,
        )?;
        warnings.extend(given.of_outcomes(evidence, log_mass - given.log_mass));
    }
    let (pf, cov) = (sums.pf(), sums.cov());
    if let Some((weight, u)) = &sums.undefined {
        let share = weight / sums.all.sum;
        let matters = share > 0.5 * pf * cov.min(1.0);
        warnings.push(undefined_warning(problem, share, matters, u)?);
    }
    let is_poor = |weights: &Weights| {
        weights.sum > 0.0 && (weights.has_outlier() || weights.effective() < POOR)
    };
    let poorest = [&sums.all, &sums.failed].into_iter().find(|w| is_poor(w));
    if let Some(weights) = poorest {
        warnings.push(format!(
            "The sample covers the updated variables or their failures poorly: one point carries {}% of the \
             weight. The true error may be larger than the interval shows.",
            Short(100.0 * weights.largest / weights.sum, 2)
        ));
    }
    if !sampler.density.is_complete {
        warnings.push(
            "The search for the states that fit the evidence, and their failures, was cut short. If one was \
             missed, pf is wrong."
                .into(),
        );
    }
    let target = settings.cov.filter(|&target| fails && cov > target);
    warnings.extend(target.map(|target| match cov.is_finite() {
        true => missed_target(cov, target),
        false => {
            "No failure was found that agrees with the evidence, so go by the interval.".into()
        }
    }));

    let before = prior_moments(problem, evidence, monitor, seed, size)?;
    let mut after = sums.variables.finish();
    for (variable, pair) in after.iter_mut().enumerate() {
        let is_informed = |source: &usize| sampler.axes.binary_search(source).is_ok();
        if !(problem.has_valid() || problem.sources(vec![variable]).iter().any(is_informed)) {
            *pair = before[variable];
        }
    }
    Ok(Update {
        interval: sums.interval(),
        converged: target.is_none() && poorest.is_none(),
        log_likelihood: log_mass - forecast.log_mass,
        evaluations: evidence.evaluations() - in_run + sums.samples,
        pf,
        cov,
        before,
        after,
        warnings,
    })
}
