//! Maps from a standard normal space onto the sheets to which measurements confine the variables.
//!
//! A chart is Laplace's approximation, bent to follow its sheet: a point is moved along the sharp
//! directions by an amount that depends on its other coordinates alone. Such a shear keeps volumes,
//! so the density is exact however well or badly the sheet is found.

use super::Evidence;
use super::least_squares::{LeastSquares, Tangent};
use crate::error::{Result, refuse};
use crate::math::linear::{add_scaled, dot, scaled};
use crate::monitor::Monitor;
use crate::random::sample::{add_multiple, add_projection, stretch};
use crate::random::{Purpose, Sample, Stream};

/// Along a direction that is less sharp than this, the deviation stays within 0.2% of the prior's.
const INFORMED: f64 = 0.06;
/// A sheet that is thicker than a third of the prior needs no bending.
const SHARP: f64 = 3.0;
/// The search for the sheet ends this many deviations from it, or after so many steps.
const ON_SHEET: f64 = 0.1;
const MOST_STEPS: usize = 16;
/// After so many steps that brought it no nearer, there is no sheet to find.
const MOST_MISSES: usize = 3;
/// No step of it is longer than this, in deviations of the prior.
const LONGEST: f64 = 2.0;
/// The draws that show whether a sheet is flat, and how probable it is.
const PROBES: usize = 64;
/// The starts, which are fewer among many variables, where each takes long. They find a mode that
/// draws a tenth of them with a probability of 99%.
const STARTS: (usize, usize) = (48, 12);
const MANY_AXES: usize = 60;
/// The differences take the square of this in memory.
const MOST_AXES: usize = 3000;
/// Every point is weighed in every chart.
const MOST_CHARTS: usize = 12;
/// A sheet with e to the minus this of the probability can't matter to any pf of interest.
const NEGLIGIBLE: f64 = 35.0;

struct Axis {
    direction: Vec<f64>,
    deviation: f64,
    /// How the residuals change over one deviation along it.
    slopes: Vec<f64>,
}

pub(super) struct Chart {
    measurements: Evidence,
    mean: Vec<f64>,
    /// Sharpest first.
    axes: Vec<Axis>,
    /// Along how many of them it is bent.
    bent: usize,
}

/// One point's search for the sheet, by Broyden's second method with halved steps.
struct Search {
    shift: Vec<f64>,
    gradient: Vec<f64>,
    step: Vec<f64>,
    updates: Vec<(Vec<f64>, Vec<f64>)>,
    misses: usize,
}

impl Search {
    fn newton(&self, gradient: &[f64]) -> Vec<f64> {
        let mut step = gradient.to_vec();
        for (change, along) in &self.updates {
            add_scaled(&mut step, dot(along, gradient), change);
        }
        step
    }

    /// Takes in the gradient after the last step, and returns whether to go on.
    fn advance(&mut self, gradient: Vec<f64>, axes: &[Axis]) -> bool {
        let (size, is_first) = (dot(&gradient, &gradient), self.gradient.is_empty());
        if !(size.is_finite() && (is_first || size < dot(&self.gradient, &self.gradient))) {
            stretch(&mut self.step, 0.4, 0.0);
            self.misses += 1;
            return !is_first && self.misses <= MOST_MISSES;
        }
        if !is_first {
            add_scaled(&mut self.shift, 1.0, &self.step);
            let mut rise = gradient.clone();
            add_scaled(&mut rise, -1.0, &self.gradient);
            let mut change = self.step.clone();
            add_scaled(&mut change, -1.0, &self.newton(&rise));
            (self.updates).push((change, scaled(&rise, 1.0 / dot(&rise, &rise))));
        }
        self.step = self.newton(&gradient);
        let lengths = (self.step.iter().zip(axes)).map(|(s, axis)| (s * axis.deviation).abs());
        let longest = lengths.fold(LONGEST, f64::max);
        stretch(&mut self.step, -LONGEST / longest, 0.0);
        self.gradient = gradient;
        size > ON_SHEET * ON_SHEET
    }
}

impl Chart {
    fn identity(measurements: &Evidence) -> Self {
        Self {
            mean: vec![0.0; measurements.dimension()],
            measurements: measurements.clone(),
            axes: Vec::new(),
            bent: 0,
        }
    }

    fn at(fit: &LeastSquares, tangent: &Tangent, probes: &Sample) -> Result<Self> {
        let mut chart = Self::identity(fit.measurements);
        let Some((directions, mean)) = tangent.solve(&vec![0.0; fit.axes.len()]) else {
            return Ok(chart);
        };
        chart.mean = fit.embed(&mean);
        for each in directions.iter().filter(|each| each.sharpness > INFORMED) {
            let deviation = 1.0 / each.sharpness.hypot(1.0);
            chart.bent += usize::from(each.sharpness > SHARP);
            chart.axes.push(Axis {
                direction: fit.embed(&each.axis),
                slopes: scaled(&each.pattern, each.sharpness * deviation),
                deviation,
            });
        }
        // Wide probes, since failures lie far out.
        let mut wide = probes.clone();
        stretch(&mut wide.u, 2.5, 0.0);
        let shifts = chart.shifts(&chart.unbent(&wide), fit.monitor)?;
        if shifts.iter().flatten().all(|shift| shift.abs() < 0.5) {
            chart.bent = 0;
        }
        Ok(chart)
    }

    pub(super) fn is_bent(&self) -> bool {
        self.bent > 0
    }

    pub(super) fn log_volume(&self) -> f64 {
        self.axes.iter().map(|axis| axis.deviation.ln()).sum()
    }

    fn unbent(&self, v: &Sample) -> Sample {
        let mut u = v.clone();
        for axis in &self.axes {
            push(&mut u, axis, axis.deviation - 1.0, &along(v, axis));
        }
        let rows = u.u.chunks_exact_mut(v.count.max(1)).zip(&self.mean);
        rows.for_each(|(row, &mean)| stretch(row, 1.0, mean));
        u
    }

    /// For each bent axis and point, how many deviations the sheet lies from the mean.
    fn shifts(&self, u: &Sample, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let axes = &self.axes[..self.bent];
        if axes.is_empty() {
            return Ok(Vec::new());
        }
        let centres: Vec<f64> = axes.iter().map(|a| dot(&a.direction, &self.mean)).collect();
        let mut base = u.clone();
        for (axis, &centre) in axes.iter().zip(&centres) {
            let mut back = along(u, axis);
            stretch(&mut back, -1.0, centre);
            push(&mut base, axis, 1.0, &back);
        }
        let start = |_| Search {
            shift: vec![0.0; axes.len()],
            gradient: Vec::new(),
            step: vec![0.0; axes.len()],
            updates: Vec::new(),
            misses: 0,
        };
        let mut searches: Vec<Search> = (0..u.count).map(start).collect();
        let mut open: Vec<usize> = (0..u.count).collect();
        for _ in 0..MOST_STEPS {
            let mut trial = base.select(&open);
            let mut gradients = Vec::new();
            for (k, axis) in axes.iter().enumerate() {
                let tried = |&i: &usize| searches[i].shift[k] + searches[i].step[k];
                let mut shift: Vec<f64> = open.iter().map(tried).collect();
                push(&mut trial, axis, axis.deviation, &shift);
                // The prior's part of the gradient.
                stretch(
                    &mut shift,
                    axis.deviation.powi(2),
                    axis.deviation * centres[k],
                );
                gradients.push(shift);
            }
            let residuals = self.measurements.residuals(&trial, monitor)?;
            for (gradient, axis) in gradients.iter_mut().zip(axes) {
                for (row, &slope) in residuals.iter().zip(&axis.slopes) {
                    add_multiple(gradient, slope, row);
                }
            }
            let mut place = 0;
            open.retain(|&i| {
                let gradient = gradients.iter().map(|row| row[place]).collect();
                place += 1;
                searches[i].advance(gradient, axes)
            });
            if open.is_empty() {
                break;
            }
        }
        let row = |k: usize| searches.iter().map(|search| search.shift[k]).collect();
        Ok((0..axes.len()).map(row).collect())
    }

    /// The points of standard space that the chart's points `v` stand for.
    pub(super) fn forward(&self, v: &Sample, monitor: &Monitor) -> Result<Sample> {
        let mut u = self.unbent(v);
        for (axis, shift) in self.axes.iter().zip(self.shifts(&u, monitor)?) {
            push(&mut u, axis, axis.deviation, &shift);
        }
        Ok(u)
    }

    pub(super) fn inverse(&self, u: &Sample, monitor: &Monitor) -> Result<Sample> {
        let mut v = u.clone();
        for (axis, shift) in self.axes.iter().zip(self.shifts(u, monitor)?) {
            push(&mut v, axis, -axis.deviation, &shift);
        }
        let rows = v.u.chunks_exact_mut(u.count.max(1)).zip(&self.mean);
        rows.for_each(|(row, &mean)| stretch(row, 1.0, -mean));
        for axis in &self.axes {
            let amounts = along(&v, axis);
            push(&mut v, axis, 1.0 / axis.deviation - 1.0, &amounts);
        }
        Ok(v)
    }

    /// The logarithm of the chart's density over the standard one, at points given both ways.
    pub(super) fn log_ratio(&self, u: &Sample, v: &Sample) -> Vec<f64> {
        let (volume, squares) = (self.log_volume(), u.squares().into_iter().zip(v.squares()));
        squares.map(|(u, v)| 0.5 * (u - v) - volume).collect()
    }

    /// Whether a point lies within `reach` deviations along each of the sharpest `count` axes.
    fn covers(&self, u: &[f64], sharpness: f64, reach: f64, monitor: &Monitor) -> Result<bool> {
        let v = self.inverse(&Sample::of_points(&[u.to_vec()]), monitor)?;
        let mut axes = (self.axes.iter()).filter(|axis| axis.deviation * sharpness < 1.0);
        Ok(axes.all(|axis| dot(&axis.direction, &v.u).abs() < reach))
    }

    /// Roughly, the logarithm of the likelihood's integral over its sheet.
    fn log_mass(&self, probes: &Sample, monitor: &Monitor) -> Result<f64> {
        let u = self.forward(probes, monitor)?;
        let logs = self.measurements.log_likelihood(&u, monitor)?.into_iter();
        let ratios = logs
            .zip(self.log_ratio(&u, probes))
            .map(|(log, own)| log - own);
        Ok(ratios.fold(f64::NEG_INFINITY, f64::max))
    }
}

fn along(sample: &Sample, axis: &Axis) -> Vec<f64> {
    let mut amounts = vec![0.0; sample.count];
    add_projection(&mut amounts, &axis.direction, &sample.u, sample.count);
    amounts
}

fn push(sample: &mut Sample, axis: &Axis, factor: f64, amounts: &[f64]) {
    let rows = (sample.u.chunks_exact_mut(amounts.len().max(1))).zip(&axis.direction);
    for (row, weight) in rows.filter(|&(_, &weight)| weight != 0.0) {
        add_multiple(row, factor * weight, amounts);
    }
}

/// The charts of all the sheets that were found.
pub(super) struct Atlas {
    pub(super) charts: Vec<Chart>,
    /// False if there were too many to keep.
    pub(super) is_complete: bool,
    /// The least [`Tangent::misfit`] seen.
    pub(super) misfit: f64,
}

impl Atlas {
    /// Each start is drawn onto a sheet, and then along it to a mode. A chart is made at the mode
    /// if that is new, or else at the first point if no chart reaches there, as behind a ring.
    pub(super) fn find(measurements: &Evidence, monitor: &Monitor, seed: u64) -> Result<Self> {
        let fit = LeastSquares::new(measurements, monitor);
        let size = fit.axes.len();
        if size > MOST_AXES {
            refuse!("the measurements depend on {size} variables, and the limit is {MOST_AXES}");
        }
        let (mut stream, mut probes) = (
            Stream::new(seed, Purpose::Posterior.path(0, 0)),
            Sample::default(),
        );
        probes.draw(&mut stream, measurements.dimension(), PROBES);
        let (origin, mut start) = (vec![0.0; size], vec![0.0; size]);
        let (mut found, mut misfit) = (Vec::<(f64, Chart)>::new(), f64::INFINITY);
        let starts = match size {
            0 => 0,
            1..MANY_AXES => STARTS.0,
            _ => STARTS.1,
        };
        for number in 0..starts {
            if number > 0 {
                stream.normals(&mut start);
                stretch(&mut start, if number % 2 == 0 { 1.0 } else { 2.0 }, 0.0);
            }
            let Some(near) = fit.descend(&start, &start)? else {
                continue;
            };
            let Some(mode) = fit.descend(&near.point, &origin)? else {
                continue;
            };
            misfit = misfit.min(mode.misfit());
            for (tangent, sharpness, reach) in [(&mode, 1.0, 2.5), (&near, SHARP, 8.0)] {
                let (u, mut is_new) = (fit.embed(&tangent.point), true);
                for (_, chart) in &found {
                    // Where the measurements have no slope, a chart says nothing of other places.
                    let is_flat = chart.axes.is_empty() && tangent.jacobian.norm() > SHARP;
                    is_new = is_new && (is_flat || !chart.covers(&u, sharpness, reach, monitor)?);
                }
                if is_new {
                    let chart = Chart::at(&fit, tangent, &probes)?;
                    found.push((chart.log_mass(&probes, monitor)?, chart));
                    found.sort_by(|a, b| b.0.total_cmp(&a.0));
                    let least = found[0].0 - NEGLIGIBLE;
                    found.retain(|(mass, _)| *mass >= least);
                }
            }
        }
        let is_complete = found.len() <= MOST_CHARTS;
        let mut charts: Vec<Chart> = found.into_iter().take(MOST_CHARTS).map(|f| f.1).collect();
        if charts.is_empty() {
            charts.push(Chart::identity(measurements));
        }
        Ok(Self {
            charts,
            is_complete,
            misfit,
        })
    }
}
