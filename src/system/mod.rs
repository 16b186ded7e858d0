//! The first-order reliability of a system of failure modes.

mod bounds;
mod linearize;
#[cfg(feature = "python")]
pub(crate) mod moving_planes;
mod result;
mod tuning;

pub use result::{CutSet, Mode, SystemIndex};

use crate::error::{Error, Result, refuse};
use crate::index::IndexOptions;
use crate::math::linear::norm;
use crate::math::normal;
use crate::model::{Modes, Problem, System};
use crate::monitor::Monitor;
use crate::multinormal::{Cell, Plane, Union, at_least, union};
use crate::text::Short;
use linearize::Linearizer;
use tuning::{MOST_MODES, ROUGH};

/// The probability of a system whose modes are replaced by planes at their design points, or at
/// the joint design points of those that must fail together.
///
/// # Errors
/// [`Error::Convergence`] if a mode's search fails, or no failure region is found.
pub fn system(problem: &Problem, options: &IndexOptions) -> Result<SystemIndex> {
    let monitor = Monitor::new(options.progress.as_ref());
    let modes = Modes::new(problem)?;
    let count = modes.nodes.len();
    if count > MOST_MODES {
        refuse!(
            "{count} modes are more than the limit of {MOST_MODES} for this method; use sampling"
        );
    }
    let mut linearizer = Linearizer::new(modes, options, &monitor)?;
    let (mut index, regions) = single_modes(&mut linearizer, &monitor)?;
    let rule = linearizer.modes.rule.clone();
    match (rule.cut_sets(count), rule) {
        (Some(sets), _) => add_cut_sets(
            &mut index,
            minimal(sets),
            &regions,
            &mut linearizer,
            &monitor,
        )?,
        (None, System::AtLeast(k)) => add_count(&mut index, k, &regions)?,
        (None, _) => unreachable!("only a k-out-of-n rule has too many cut sets"),
    }
    if index.beta == f64::INFINITY {
        return Err(Error::Convergence(
            "no failure region of the system was found: in each cut set some mode never failed, or \
             the modes never failed together. Check the limit states and the variables' bounds"
                .into(),
        ));
    }
    let doubt = linearizer.sampled_doubt(problem, &index)?;
    index.warnings.extend(doubt);
    index.evaluations = linearizer.evaluations;
    index.warnings.splice(..0, linearizer.warnings());
    if index.integration_error > ROUGH * index.pf {
        index.warnings.push(format!(
            "The integration over the modes' planes is good to only {}% of pf.",
            Short(100.0 * index.integration_error / index.pf, 2)
        ));
    }
    Ok(index)
}

/// A result that holds the modes alone, and each one's failure region.
fn single_modes(
    linearizer: &mut Linearizer,
    monitor: &Monitor,
) -> Result<(SystemIndex, Vec<Vec<Cell>>)> {
    let (mut modes, mut regions, mut nearest) = (Vec::new(), Vec::new(), Vec::new());
    for (number, name) in linearizer.modes.names.clone().into_iter().enumerate() {
        let (searched, region) = (linearizer.mode(number)?, linearizer.region(&[number])?);
        let (union, beta) = measure(&region, linearizer, monitor)?;
        if beta == f64::INFINITY {
            linearizer.doubt(
                &[number],
                "No failure region was found, so its pf counts as 0.",
            );
        } else if beta == f64::NEG_INFINITY {
            linearizer.doubt(
                &[number],
                "No safe region was found, so its pf counts as 1.",
            );
        }
        let points = searched
            .tangents
            .iter()
            .map(|tangent| linearizer.design_point(tangent));
        modes.push(Mode {
            name,
            pf: union.probability,
            beta,
            design_points: points.collect(),
            share: None,
        });
        nearest.push(searched.tangents.first().cloned());
        regions.push(region);
    }
    let entry = |i: usize, j: usize| match (&nearest[i], &nearest[j]) {
        (Some(_), _) if i == j => 1.0,
        (Some(a), Some(b)) => a.correlation(b) + 0.0,
        _ => f64::NAN,
    };
    let count = modes.len();
    let index = SystemIndex {
        pf: f64::NAN,
        beta: f64::NAN,
        integration_error: 0.0,
        simple_bounds: (0.0, 1.0),
        ditlevsen_bounds: None,
        modes,
        cut_sets: Vec::new(),
        correlation: (0..count)
            .map(|i| (0..count).map(|j| entry(i, j)).collect())
            .collect(),
        evaluations: 0,
        warnings: Vec::new(),
    };
    Ok((index, regions))
}

fn add_cut_sets(
    index: &mut SystemIndex,
    sets: Vec<Vec<usize>>,
    alone: &[Vec<Cell>],
    linearizer: &mut Linearizer,
    monitor: &Monitor,
) -> Result<()> {
    let regions: Vec<Vec<Cell>> = sets
        .iter()
        .map(|set| linearizer.region(set))
        .collect::<Result<_>>()?;
    let (total, beta) = measure(&regions.concat(), linearizer, monitor)?;
    (index.pf, index.beta, index.integration_error) = (total.probability, beta, total.error);
    let (is_series, is_single) = (sets.iter().all(|set| set.len() == 1), sets.len() == 1);
    let mut shares = total.shares.iter();
    for (modes, region) in sets.into_iter().zip(&regions) {
        let share = shares.by_ref().take(region.len()).sum::<f64>() + 0.0;
        let (pf, beta) = match modes[..] {
            [mode] => (index.modes[mode].pf, index.modes[mode].beta),
            _ if is_single => (index.pf, index.beta),
            _ => measure(region, linearizer, monitor).map(|(own, beta)| (own.probability, beta))?,
        };
        if is_series {
            index.modes[modes[0]].share = Some(share);
        } else if region.is_empty() && modes.iter().all(|&mode| !alone[mode].is_empty()) {
            linearizer.doubt(
                &modes,
                "No point was found at which they all fail, so that counts as impossible.",
            );
        }
        let design_point = (region.iter().filter_map(|cell| linearizer.nearest(cell)))
            .min_by(|a, b| norm(a).total_cmp(&norm(b)))
            .map(|u| linearizer.point(&u));
        index.cut_sets.push(CutSet {
            modes,
            pf,
            beta,
            design_point,
            share,
        });
    }
    if is_single && !is_series {
        let modes = &index.cut_sets[0].modes;
        let probabilities: Vec<f64> = modes.iter().map(|&mode| index.modes[mode].pf).collect();
        let is_positive = is_positive(modes.iter().map(|&mode| &alone[mode]));
        index.simple_bounds = bounds::simple(modes.len(), &probabilities, is_positive);
    } else {
        let probabilities: Vec<f64> = index.cut_sets.iter().map(|set| set.pf).collect();
        index.simple_bounds = bounds::simple(1, &probabilities, is_positive(regions.iter()));
        index.ditlevsen_bounds = bounds::ditlevsen(&regions, &probabilities, monitor)?;
    }
    Ok(())
}

/// A k-out-of-n rule with too many cut sets to list.
fn add_count(index: &mut SystemIndex, k: usize, regions: &[Vec<Cell>]) -> Result<()> {
    let certain = regions
        .iter()
        .filter(|cells| cells.iter().any(Vec::is_empty))
        .count();
    let open = regions
        .iter()
        .filter(|cells| !cells.is_empty() && !cells.iter().any(Vec::is_empty));
    let planes: Option<Vec<Plane>> = open
        .map(|cells| (cells.len() == 1 && cells[0].len() == 1).then(|| cells[0][0].clone()))
        .collect();
    let needed = k.saturating_sub(certain);
    let answer = planes.and_then(|planes| {
        if needed == 0 || needed > planes.len() {
            let pf = f64::from(needed == 0);
            return Some((pf, normal::isf(pf)));
        }
        let pf = at_least(needed, &planes)?;
        if pf <= 0.5 {
            return Some((pf, normal::isf(pf)));
        }
        let opposite: Vec<Plane> = planes.iter().map(Plane::opposite).collect();
        let safe = at_least(planes.len() + 1 - needed, &opposite)?;
        Some((1.0 - safe, normal::ppf(safe)))
    });
    let Some(answer) = answer else {
        return Err(Error::Convergence(format!(
            "a system that fails with {k} of {} modes has too many cut sets for this method, unless \
             each mode has one design point and one common factor, such as a load, correlates \
             them. Use a sampling method",
            regions.len()
        )));
    };
    (index.pf, index.beta) = answer;
    let probabilities: Vec<f64> = index.modes.iter().map(|mode| mode.pf).collect();
    index.simple_bounds = bounds::simple(k, &probabilities, false);
    index.warnings.push(
        "There are too many cut sets to list, so each mode is linearised at its own design point \
         and not at the joint ones. Unless the modes are linear, check pf by sampling."
            .into(),
    );
    Ok(())
}

/// The probability of a region, and its index.
fn measure(cells: &[Cell], linearizer: &Linearizer, monitor: &Monitor) -> Result<(Union, f64)> {
    let mut found = union(cells, monitor)?;
    // Near 1, the index needs the probability of the rest.
    let rest: Option<Vec<Cell>> = match cells {
        [cell] if cell.len() == 1 => return Ok((found, cell[0].beta + 0.0)),
        _ if found.probability <= 0.5 => None,
        _ if cells.iter().any(Vec::is_empty) => Some(Vec::new()),
        [cell] => Some(cell.iter().map(|plane| vec![plane.opposite()]).collect()),
        _ if cells.iter().all(|cell| cell.len() == 1) => {
            Some(vec![cells.iter().map(|cell| cell[0].opposite()).collect()])
        }
        _ => None,
    };
    // Where a probability underflows, the distance is as good as the index.
    let index = |cells: &[Cell], probability: f64| match probability {
        ..f64::MIN_POSITIVE => (cells.iter().filter_map(|cell| linearizer.nearest(cell)))
            .map(|u| norm(&u))
            .filter(|&distance| distance > 30.0)
            .fold(f64::INFINITY, f64::min),
        _ => normal::isf(probability),
    };
    let Some(rest) = rest else {
        let beta = index(cells, found.probability);
        return Ok((found, beta));
    };
    let safe = union(&rest, monitor)?;
    let sum: f64 = found.shares.iter().sum();
    (found.probability, found.error) = (1.0 - safe.probability, safe.error);
    found
        .shares
        .iter_mut()
        .for_each(|share| *share *= found.probability / sum);
    Ok((found, -index(&rest, safe.probability)))
}

/// Whether no two planes of these regions are negatively correlated.
fn is_positive<'a>(regions: impl Iterator<Item = &'a Vec<Cell>>) -> bool {
    let planes: Vec<&Plane> = regions.flatten().flatten().collect();
    (0..planes.len()).all(|i| {
        planes[..i]
            .iter()
            .all(|other| other.correlation(planes[i]) > -1e-12)
    })
}

/// The sets that hold no other, each once.
fn minimal(mut sets: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    for set in &mut sets {
        set.sort_unstable();
        set.dedup();
    }
    let covers = |j: usize, i: usize| {
        (sets[j].len(), j) < (sets[i].len(), i)
            && sets[j]
                .iter()
                .all(|mode| sets[i].binary_search(mode).is_ok())
    };
    (0..sets.len())
        .filter(|&i| !(0..sets.len()).any(|j| covers(j, i)))
        .map(|i| sets[i].clone())
        .collect()
}
