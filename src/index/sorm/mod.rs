//! The second-order reliability method.

mod paraboloid;

use super::conditioning::{Order, by_cases};
use super::first_order::{Index, IndexOptions, report, search_within};
use super::multistart::curvature::tangential_hessian;
use super::multistart::sides::Side;
use super::multistart::{Found, MultiStart};
use super::tuning::{AGREEMENT, BUDGET_SHARES, MINOR, NEARLY_ZERO};
use crate::error::{Error, Result, refuse};
use crate::math::linear::{add_scaled, eigen, norm, scale, step};
use crate::math::normal;
use crate::math::probability::Probability;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::multinormal::{Cell, union};
use crate::text::Short;
pub use paraboloid::SormFormula;

/// Settings of [`sorm`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SormOptions {
    /// Those of the search for design points.
    pub index: IndexOptions,
    /// The formula that gives `pf`. By default Tvedt's if it is within 10% of Hohenbichler's, else
    /// Hohenbichler's if it applies, else Breitung's.
    pub formula: Option<SormFormula>,
}

/// The result of [`sorm`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SecondOrder {
    /// The probability of failure, over all design points.
    pub pf: f64,
    /// The generalised index `-Φ⁻¹(pf)`.
    pub beta: f64,
    /// The formula that gave them.
    pub formula: SormFormula,
    /// Each formula's probability, or the reason it has none.
    pub formulas: Vec<(SormFormula, Result<f64, String>)>,
    /// The principal curvatures at the nearest design point, rising. A positive one makes the
    /// failure region smaller than the tangent plane's.
    pub curvatures: Vec<f64>,
    /// The first-order result, with all the evaluations and warnings of this analysis.
    pub first_order: Index,
}

/// The region beyond one design point.
struct Region {
    /// The tangent plane, then those of margins that must fail too but are not binding.
    planes: Cell,
    radius: f64,
    curvatures: Vec<f64>,
    is_minor: bool,
    /// Whether the surface leaves its paraboloid within one deviation.
    departs: bool,
}

/// A principal curvature and its direction.
type Axis = (f64, Vec<f64>);

/// The first-order probability, corrected for the curvature at each design point.
///
/// # Errors
/// As [`form`](crate::form); and [`Error::Convergence`] at a corner, or if the formula does not apply.
pub fn sorm(problem: &Problem, options: &SormOptions) -> Result<SecondOrder> {
    let (count, limit) = (problem.active().len(), problem.policy().sorm_limit);
    if count > limit {
        refuse!("{count} variables are more than sorm's limit of {limit}; use a sampling method");
    }
    let monitor = Monitor::new(options.index.progress.as_ref());
    let order = Order::Second(options.formula);
    if let Some((_, Some(second))) = by_cases(problem, order, &options.index, &monitor, &mut 0)? {
        return Ok(second);
    }
    let mut multistart = search_within(
        problem,
        problem.space(),
        &options.index,
        &monitor,
        &mut 0,
        BUDGET_SHARES,
    )?;
    second_order(&mut multistart, options.formula, &monitor)
}

/// [`sorm`] from a finished search.
pub(crate) fn second_order(
    multistart: &mut MultiStart,
    asked: Option<SormFormula>,
    monitor: &Monitor,
) -> Result<SecondOrder> {
    // A paraboloid has no far side, and even a convex region may.
    multistart.check_by_sampling()?;
    let mut warnings = multistart.verdict_on_all()?;
    let regions = multistart.regions()?;
    let mut beyond = Vec::new();
    for formula in SormFormula::ALL {
        beyond.push(probability_beyond(&regions, formula, monitor)?);
    }
    let log = |formula: SormFormula| {
        beyond[formula as usize]
            .as_ref()
            .ok()
            .map(|p| p.log_below())
    };
    let formula = asked.unwrap_or(
        match (log(SormFormula::Hohenbichler), log(SormFormula::Tvedt)) {
            (Some(a), Some(b)) if (a - b).abs() < AGREEMENT.ln() => SormFormula::Tvedt,
            (Some(_), _) => SormFormula::Hohenbichler,
            (None, _) => SormFormula::Breitung,
        },
    );
    let logs = SormFormula::ALL.map(log);
    let origin_fails = multistart.surface.origin_fails;
    let failure = beyond[formula as usize].as_ref().map_err(|reason| {
        let remedy = match logs.iter().any(Option::is_some) {
            true => "Choose another formula, or use a sampling method",
            false => "Use a sampling method",
        };
        Error::Convergence(format!(
            "the formula '{formula}' does not apply: {reason}. {remedy}"
        ))
    })?;
    let failure = failure.mirrored_if(origin_fails);
    warnings.extend(doubt(logs));
    if regions.iter().any(|region| region.departs) {
        warnings.push(
            "Close to a design point the limit state already leaves the paraboloid that SORM \
             fits to it, so pf may be far off. Check it by sampling."
                .into(),
        );
    }
    warnings.extend(multistart.sampled_doubt(-failure.to_standard()));
    warnings.extend(multistart.far_side()?);
    let mut curvatures = regions[0].curvatures.clone();
    curvatures
        .iter_mut()
        .for_each(|k| *k = multistart.index_sign() * *k + 0.0);
    curvatures.sort_by(f64::total_cmp);
    Ok(SecondOrder {
        pf: failure.below(),
        beta: 0.0 - failure.to_standard(),
        formula,
        formulas: (SormFormula::ALL.into_iter().zip(beyond))
            .map(|(formula, p)| (formula, p.map(|p| p.mirrored_if(origin_fails).below())))
            .collect(),
        curvatures,
        first_order: report(multistart, warnings),
    })
}

/// The probability of the union of the regions. Each tangent plane is moved until it has its
/// paraboloid's probability, and the planes' correlations give the overlap.
fn probability_beyond(
    regions: &[Region],
    formula: SormFormula,
    monitor: &Monitor,
) -> Result<Result<Probability, String>> {
    let (mut cells, mut largest) = (Vec::new(), f64::NEG_INFINITY);
    for region in regions {
        let log = match formula.log_probability(region.radius, &region.curvatures) {
            Ok(log) => log,
            Err(_) if region.is_minor => normal::log_sf(region.radius),
            Err(reason) => return Ok(Err(reason)),
        };
        let own = Probability::from_log_below(log);
        if regions.len() == 1 && region.planes.len() == 1 {
            return Ok(Ok(own));
        }
        largest = largest.max(log);
        let mut planes = region.planes.clone();
        planes[0].beta = -own.to_standard();
        cells.push(planes);
    }
    let probability = union(&cells, monitor)?.probability;
    Ok(Ok(Probability::from_below_or_log(probability, || largest)))
}

fn doubt(logs: [Option<f64>; 3]) -> Option<String> {
    let known = || logs.iter().flatten().copied();
    let spread = known().fold(f64::NEG_INFINITY, f64::max) - known().fold(f64::INFINITY, f64::min);
    let sign = if logs.contains(&None) {
        "not every formula applies".to_owned()
    } else if spread > 2.0 * AGREEMENT.ln() {
        format!(
            "the formulas differ by a factor of {}",
            Short(spread.exp(), 2)
        )
    } else {
        return None;
    };
    Some(format!(
        "The limit state is too strongly curved for a sure answer: {sign}. Check pf by sampling."
    ))
}

impl<'a> MultiStart<'a> {
    fn regions(&mut self) -> Result<Vec<Region>> {
        let mut regions = Vec::new();
        let nearest = normal::log_sf(self.found[0].radius);
        for found in self.found.clone() {
            let share = (normal::log_sf(found.radius) - nearest).exp();
            if share < MINOR * MINOR {
                break;
            }
            let mut region = Region {
                planes: vec![found.tangent.plane()],
                radius: found.radius,
                curvatures: Vec::new(),
                is_minor: share < MINOR,
                departs: false,
            };
            if let Some(fault) = self.fit(&found, &mut region)?.filter(|_| !region.is_minor) {
                return Err(Error::Convergence(format!(
                    "no second-order formula applies at the design point ({}): {fault}. Use a \
                     sampling method",
                    self.describe(&found.tangent.u)
                )));
            }
            regions.push(region);
        }
        Ok(regions)
    }

    /// Gives the region its planes and curvatures, or returns why it has none.
    fn fit(&mut self, found: &Found, region: &mut Region) -> Result<Option<String>> {
        const KINK: &str = "the limit state has a kink, noise or a sudden bend there";
        let Some(mut sides) = self.sides(found)? else {
            return Ok(Some(KINK.into()));
        };
        sides.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        if sides.get(1).is_some_and(|second| second.weight > 1e-4) {
            return Ok(Some(
                "several margins meet in a corner there, which only the first-order method for \
                 systems allows for"
                    .into(),
            ));
        }
        let Some(axes) = self.principal_axes(&sides[0])? else {
            return Ok(Some(KINK.into()));
        };
        let length = (3.0 * self.surface.evaluator.noise.second_step()).clamp(0.05, 0.8);
        let (lever, mut departs) = (found.radius.max(1.0), false);
        for (curvature, direction) in &axes {
            // A kink looks flat to exact derivatives, and like a tight bend to differences.
            let allowed = 0.1 * (1.0 / lever + curvature.abs());
            if self.misfit(&sides[0], *curvature, direction, length)? > allowed {
                return Ok(Some(KINK.into()));
            }
            departs |= self.misfit(&sides[0], *curvature, direction, 1.0)? > 2.0 * allowed;
        }
        let least = 1.0 + found.radius * axes.first().map_or(0.0, |axis| axis.0);
        if least < NEARLY_ZERO {
            return Ok(Some(format!(
                "1 + beta * curvature is {}, so the limit state nearly follows a sphere around the \
                 origin and no single point stands for it",
                Short(least, 2)
            )));
        }
        region.planes = sides.iter().map(Side::plane).collect();
        region.curvatures = axes.iter().map(|axis| axis.0).collect();
        region.departs = departs && !region.is_minor;
        Ok(None)
    }

    /// Selects a side, and returns its principal curvatures, rising, with their directions.
    fn principal_axes(&mut self, side: &Side<'a>) -> Result<Option<Vec<Axis>>> {
        let (at, n) = (&side.tangent, side.tangent.u.len());
        if n == 1 {
            return Ok(Some(Vec::new()));
        }
        self.surface.evaluator.select(side.margin);
        let mut matrix = tangential_hessian(&mut self.surface, at)?;
        scale(&mut matrix, side.sign / at.slope);
        // Giving the normal the largest eigenvalue keeps it apart from the flat directions.
        let lift = 1.0 + 2.0 * norm(&matrix);
        for (row, &weight) in matrix.chunks_exact_mut(n).zip(&at.normal) {
            add_scaled(row, lift * weight, &at.normal);
        }
        Ok(eigen(&matrix, n).map(|axes| axes.into_iter().take(n - 1).collect()))
    }

    /// By how much a curvature would have to change to meet the surface at `length` to both sides.
    fn misfit(
        &mut self,
        side: &Side,
        curvature: f64,
        direction: &[f64],
        length: f64,
    ) -> Result<f64> {
        let (at, evaluator) = (&side.tangent, &mut self.surface.evaluator);
        let (mut point, mut sum) = (at.u.clone(), 0.0);
        for length in [length, -length] {
            step(&mut point, &at.u, length, direction);
            add_scaled(
                &mut point,
                -at.gap - 0.5 * curvature * length * length,
                &at.normal,
            );
            sum += evaluator.value(&point)?;
        }
        Ok(sum.abs() / (at.slope * length * length))
    }
}
