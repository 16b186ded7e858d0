//! The probability of a union of cells, as the sum of what each adds to those before it.

use super::conditioning::Conditioned;
use super::{Cell, Plane, bivariate, factor, lattice};
use crate::error::{Result, refuse};
use crate::math::normal;
use crate::monitor::Monitor;

/// Finer lattices are used until the relative error is below this,
const TOLERANCE: f64 = 1e-3;
/// or until one would take about this many nanoseconds.
const MOST_WORK: usize = 2_000_000_000;
const MOST_PLANES: usize = 2_000;
/// What a cell adds is split into at most this many disjoint cells.
const MOST_TERMS: usize = 8;
/// A series system of up to this many planes keeps their order, so that its probability is smooth.
const MOST_UNSORTED: usize = 20;
/// With so few planes to draw in all, the coarsest lattice is skipped.
const FEW_PLANES: usize = 8;

/// The probability of a union.
pub(crate) struct Union {
    pub(crate) probability: f64,
    /// The half-width of a 95% interval of the integration error; 0 where quadrature was enough.
    pub(crate) error: f64,
    /// For each cell, the probability of lying in it and in none before it.
    pub(crate) shares: Vec<f64>,
}

/// A plane's number, and whether its own side is meant or the opposite one.
type Side = (usize, bool);

/// An intersection of half-spaces, less some cells.
struct Term {
    cell: usize,
    sides: Vec<Side>,
    shades: Vec<Vec<Side>>,
}

/// The distinct planes, with the lower triangle of their correlations.
#[derive(Default)]
struct Planes<'a> {
    planes: Vec<&'a Plane>,
    correlations: Vec<Vec<f64>>,
}

pub(crate) fn union(cells: &[Cell], monitor: &Monitor) -> Result<Union> {
    let mut planes = Planes::default();
    let cells: Vec<_> = cells
        .iter()
        .map(|cell| planes.sides(cell))
        .collect::<Result<_>>()?;
    let is_series = cells.iter().all(|cell| cell.len() == 1);
    let sorted = !is_series || cells.len() > MOST_UNSORTED;
    let mut exact = vec![0.0; cells.len()];
    let mut open = Vec::new();
    for term in (0..cells.len()).flat_map(|cell| disjoint_terms(&cells, cell)) {
        monitor.check()?;
        match planes.quadrature(&term) {
            Some(probability) => exact[term.cell] += probability,
            None => open.push(term),
        }
    }
    let size: usize = open.iter().map(|term| term.sides.len()).sum();
    let (mut estimates, mut costs) = (vec![(0.0, f64::INFINITY); open.len()], vec![0; open.len()]);
    let mut allowed = 0.0;
    let mut union = Union {
        probability: 0.0,
        error: 0.0,
        shares: Vec::new(),
    };
    for level in usize::from(size <= FEW_PLANES)..lattice::LEVELS {
        let rough: Vec<usize> = (0..open.len())
            .filter(|&i| estimates[i].1 > allowed)
            .collect();
        if rough.iter().map(|&i| costs[i]).sum::<usize>() > MOST_WORK / lattice::points(level) {
            break;
        }
        for i in rough {
            monitor.check()?;
            let cell = planes.conditioned(&open[i], sorted);
            costs[i] = cell.as_ref().map_or(0, Conditioned::work);
            estimates[i] = cell.map_or((0.0, 0.0), |cell| cell.integrate(level, i));
        }
        union.shares.clone_from(&exact);
        for (term, (probability, _)) in open.iter().zip(&estimates) {
            union.shares[term.cell] += probability;
        }
        union.probability = union.shares.iter().sum::<f64>().min(1.0) + 0.0;
        union.error = estimates
            .iter()
            .fold(0.0, |sum, &(_, error)| error.hypot(sum));
        if union.error <= TOLERANCE * union.probability {
            break;
        }
        allowed = TOLERANCE * union.probability / (open.len() as f64).sqrt();
    }
    Ok(union)
}

/// What one cell adds to those before it. To lie outside another cell is to lie outside its first
/// plane, or inside that and outside its second, and so on.
fn disjoint_terms(cells: &[Vec<Side>], cell: usize) -> Vec<Term> {
    let mut earlier: Vec<&Vec<Side>> = cells[..cell].iter().collect();
    // Those that split nothing go first, and often settle the others.
    earlier.sort_by_cached_key(|other| {
        other
            .iter()
            .filter(|side| !cells[cell].contains(side))
            .count()
    });
    let mut terms = vec![Term {
        cell,
        sides: cells[cell].clone(),
        shades: Vec::new(),
    }];
    for other in earlier {
        let mut count = terms.len();
        for mut term in std::mem::take(&mut terms) {
            if other
                .iter()
                .any(|&(plane, own)| term.sides.contains(&(plane, !own)))
            {
                terms.push(term);
                continue;
            }
            let new: Vec<Side> = other
                .iter()
                .copied()
                .filter(|side| !term.sides.contains(side))
                .collect();
            if count + new.len() > MOST_TERMS + 1 {
                term.shades.push(new);
                terms.push(term);
                continue;
            }
            count = count + new.len() - 1;
            for (place, &(plane, own)) in new.iter().enumerate() {
                let sides = [&term.sides, &new[..place], &[(plane, !own)]].concat();
                terms.push(Term {
                    cell,
                    sides,
                    shades: term.shades.clone(),
                });
            }
        }
    }
    terms
}

impl<'a> Planes<'a> {
    fn sides(&mut self, cell: &'a Cell) -> Result<Vec<Side>> {
        let mut sides = Vec::new();
        for plane in cell {
            let known = self.planes.iter().position(|other| other.is_same(plane));
            let number = known.unwrap_or(self.planes.len());
            if number == MOST_PLANES {
                refuse!(
                    "the system has more than {MOST_PLANES} tangent planes; use a sampling method"
                );
            }
            if known.is_none() {
                let row = self.planes.iter().map(|other| other.correlation(plane));
                self.correlations.push(row.chain([1.0]).collect());
                self.planes.push(plane);
            }
            if !sides.contains(&(number, true)) {
                sides.push((number, true));
            }
        }
        Ok(sides)
    }

    fn betas(&self, sides: &[Side]) -> Vec<f64> {
        let beta = |&(plane, own): &Side| self.planes[plane].beta * if own { 1.0 } else { -1.0 };
        sides.iter().map(beta).collect()
    }

    fn correlation(&self, (a, own): Side, (b, other): Side) -> f64 {
        self.correlations[a.max(b)][a.min(b)] * if own == other { 1.0 } else { -1.0 }
    }

    /// The term's probability, where one integral gives it.
    fn quadrature(&self, Term { sides, shades, .. }: &Term) -> Option<f64> {
        let rho = |i: usize, j: usize| self.correlation(sides[i], sides[j]);
        match self.betas(sides)[..] {
            _ if !shades.is_empty() => None,
            [] => Some(1.0),
            [beta] => Some(normal::sf(beta)),
            [a, b] => bivariate::both_exceed(a, b, rho(0, 1)),
            ref betas => factor::at_least(betas.len(), betas, rho),
        }
    }

    fn conditioned(&self, term: &Term, sorted: bool) -> Option<Conditioned> {
        let mut sides = term.sides.clone();
        let shades = (term.shades.iter())
            .map(|shade| {
                sides.extend(shade);
                sides.len() - shade.len()..sides.len()
            })
            .collect();
        let rho = |i: usize, j: usize| self.correlation(sides[i], sides[j]);
        Conditioned::new(self.betas(&sides), rho, term.sides.len(), shades, sorted)
    }
}
