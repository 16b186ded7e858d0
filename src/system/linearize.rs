//! The failure regions of modes and cut sets, bounded by planes in one standard space.

use std::collections::HashMap;
use std::rc::Rc;

use super::SystemIndex;
use super::tuning::{CHECKED_SHARE, HORIZON, SAME_SIDE};
use crate::error::{Error, Result};
use crate::formula::Node;
use crate::index::{DesignPoint, IndexOptions, SampleCheck, find_points_within};
use crate::math::linear::{dot, norm, scaled};
use crate::math::polyhedron::nearest_point;
use crate::model::{Modes, Problem};
use crate::monitor::Monitor;
use crate::multinormal::{Cell, Plane};

/// A plane, and the derivatives of its index by the parameters.
#[cfg(feature = "python")]
type Moving = (Plane, Vec<f64>);

/// What the search of one margin, or of several that fail together, has found.
#[derive(Default)]
pub(super) struct Searched {
    /// The tangent plane at each design point, nearest first.
    pub(super) tangents: Vec<Plane>,
    /// The failure region, as a union.
    cells: Vec<Cell>,
    origin_fails: bool,
    /// If asked for: the derivatives of each tangent's index by the parameters, where they exist.
    slopes: Vec<Option<Vec<f64>>>,
}

pub(super) struct Linearizer<'a> {
    pub(super) modes: Modes<'a>,
    pub(super) evaluations: u64,
    /// Whether searches are for [`Self::moving_planes`], which needs derivatives and no warnings.
    pub(super) differentiates: bool,
    /// Each doubt, and what it is about.
    doubts: Vec<(String, Vec<String>)>,
    /// Its space has an axis for each variable of any mode.
    common: Problem,
    searched: HashMap<Vec<Node>, Rc<Searched>>,
    options: &'a IndexOptions,
    monitor: &'a Monitor,
}

impl<'a> Linearizer<'a> {
    pub(super) fn new(
        mut modes: Modes<'a>,
        options: &'a IndexOptions,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        Ok(Self {
            common: modes.part(&modes.nodes.clone())?,
            modes,
            evaluations: 0,
            differentiates: false,
            doubts: Vec::new(),
            searched: HashMap::new(),
            options,
            monitor,
        })
    }

    /// The region in which all these modes fail.
    pub(super) fn region(&mut self, modes: &[usize]) -> Result<Vec<Cell>> {
        let nodes: Vec<Node> = modes.iter().map(|&mode| self.modes.nodes[mode]).collect();
        let subject = self.subject(modes);
        let mut cells = Vec::new();
        for group in self.modes.pieces(&nodes) {
            cells.extend(self.intersection(&group, &subject)?);
        }
        Ok(cells)
    }

    /// A mode's failure region as a union of half-spaces. `None` if it is no such union, or one of
    /// them has no derivatives.
    #[cfg(feature = "python")]
    pub(super) fn moving_planes(&mut self, mode: usize) -> Result<Option<Vec<Moving>>> {
        let (node, mut planes) = (self.modes.nodes[mode], Vec::new());
        for group in self.modes.pieces(&[node]) {
            if group.len() > 1 {
                return Ok(None);
            }
            let own = self.search(&group, None, &self.subject(&[mode]))?;
            if own.cells.iter().any(|cell| cell.len() != 1) {
                return Ok(None);
            }
            for (plane, slopes) in own.tangents.iter().zip(&own.slopes) {
                let Some(slopes) = slopes else {
                    return Ok(None);
                };
                planes.push((plane.clone(), slopes.clone()));
            }
        }
        Ok(Some(planes))
    }

    /// The search of one mode as a whole.
    pub(super) fn mode(&mut self, mode: usize) -> Result<Rc<Searched>> {
        self.search(&[self.modes.nodes[mode]], None, &self.subject(&[mode]))
    }

    pub(super) fn design_point(&self, tangent: &Plane) -> DesignPoint {
        let mut alpha = vec![0.0; self.common.variable_names().len()];
        for (&variable, &value) in self.common.active().iter().zip(&tangent.alpha) {
            alpha[variable] = value + 0.0;
        }
        DesignPoint {
            beta: tangent.beta + 0.0,
            point: self
                .common
                .space()
                .point(&scaled(&tangent.alpha, -tangent.beta)),
            alpha,
        }
    }

    /// The point of a cell that is nearest the origin, unless it is empty.
    pub(super) fn nearest(&self, cell: &[Plane]) -> Option<Vec<f64>> {
        let normals: Vec<&[f64]> = cell.iter().map(|plane| &plane.alpha[..]).collect();
        let offsets: Vec<f64> = cell.iter().map(|plane| plane.beta).collect();
        nearest_point(&normals, &offsets, self.common.active().len()).map(|(point, _)| point)
    }

    pub(super) fn point(&self, u: &[f64]) -> Vec<f64> {
        self.common.space().point(u)
    }

    /// A warning if a sample around the cut sets' points does not bear the system's index out.
    pub(super) fn sampled_doubt(
        &mut self,
        problem: &Problem,
        index: &SystemIndex,
    ) -> Result<Option<String>> {
        let (space, options, monitor) = (problem.space(), self.options, self.monitor);
        if index.beta <= 0.0 {
            return SampleCheck::second_opinion(
                problem,
                index.beta,
                options,
                monitor,
                &mut self.evaluations,
            );
        }
        let sets = index
            .cut_sets
            .iter()
            .filter(|set| set.pf > CHECKED_SHARE * index.pf);
        let points = sets.flat_map(|set| match set.modes[..] {
            [mode] => (index.modes[mode].design_points.iter())
                .map(|found| &found.point)
                .collect(),
            _ => Vec::from_iter(&set.design_point),
        });
        let centres: Vec<Vec<f64>> = points
            .map(|x| {
                space
                    .dependence
                    .inverse(&space.marginals, problem.active(), x)
            })
            .collect();
        let centres: Vec<&[f64]> = centres.iter().map(Vec::as_slice).collect();
        // A rule with too many cut sets to list has no points, and a warning of its own.
        let Some(radius) = centres.iter().map(|u| norm(u)).reduce(f64::min) else {
            return Ok(None);
        };
        let mut evaluator = options.evaluator(problem, space, monitor, self.evaluations);
        evaluator.exact = true;
        let check = SampleCheck::draw(&mut evaluator, &centres, radius, false)?;
        self.evaluations = evaluator.evaluations;
        Ok(check.and_then(|check| check.doubt(index.beta)))
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        const SHOWN: usize = 4;
        let line = |(doubt, subjects): &(String, Vec<String>)| {
            let mut list = subjects[..subjects.len().min(SHOWN)].join("; ");
            if subjects.len() > SHOWN {
                list += &format!("; and {} more", subjects.len() - SHOWN);
            }
            format!("For {list}: {doubt}")
        };
        self.doubts.iter().map(line).collect()
    }

    fn subject(&self, modes: &[usize]) -> String {
        let names: Vec<String> = modes
            .iter()
            .map(|&mode| format!("'{}'", self.modes.names[mode]))
            .collect();
        match &names[..] {
            [name] => format!("mode {name}"),
            _ => format!("modes {} together", names.join(", ")),
        }
    }

    pub(super) fn doubt(&mut self, modes: &[usize], doubt: &str) {
        self.note(&self.subject(modes), doubt.into());
    }

    fn note(&mut self, subject: &str, doubt: String) {
        match self.doubts.iter_mut().find(|(known, _)| *known == doubt) {
            Some((_, subjects)) if subjects.iter().any(|known| known == subject) => {}
            Some((_, subjects)) => subjects.push(subject.into()),
            None => self.doubts.push((doubt, vec![subject.into()])),
        }
    }

    /// The region in which all these smooth pieces fail, linearised at their joint design points.
    fn intersection(&mut self, pieces: &[Node], subject: &str) -> Result<Vec<Cell>> {
        let (mut uncertain, mut alone) = (Vec::new(), Vec::new());
        for &piece in pieces {
            let own = self.search(&[piece], None, subject)?;
            if own.cells.is_empty() {
                return Ok(Vec::new());
            }
            if !own.tangents.is_empty() {
                uncertain.push(piece);
                alone.push(own);
            }
        }
        let planes: Cell = alone.iter().flat_map(|own| own.cells[0].clone()).collect();
        if let [only] = &alone[..] {
            return Ok(only.cells.clone());
        }
        if alone.iter().all(|own| own.origin_fails) {
            return Ok(vec![planes]);
        }
        let guess = self.nearest(&planes).filter(|u| norm(u) < HORIZON);
        let mut cells = self
            .search(&uncertain, guess.as_deref(), subject)?
            .cells
            .clone();
        // A piece that fails at the origin may be safe in several directions, of which a joint
        // point sees one at most.
        let likely = alone.iter().filter(|own| own.origin_fails);
        let unseen: Vec<&Plane> = likely.flat_map(|own| &own.tangents).collect();
        for cell in &mut cells {
            let Some(u) = self.nearest(cell) else {
                continue;
            };
            let is_new = |plane: &&Plane| {
                plane.beta + dot(&plane.alpha, &u) < 0.0
                    && cell
                        .iter()
                        .all(|other| other.correlation(plane) < SAME_SIDE)
            };
            let new: Cell = unseen.iter().copied().filter(is_new).cloned().collect();
            cell.extend(new);
        }
        Ok(cells)
    }

    /// `guess` is followed up if the search finds nothing.
    fn search(
        &mut self,
        nodes: &[Node],
        guess: Option<&[f64]>,
        subject: &str,
    ) -> Result<Rc<Searched>> {
        if let Some(known) = self.searched.get(nodes) {
            return Ok(Rc::clone(known));
        }
        self.monitor.check()?;
        let part = self.modes.part(nodes)?;
        let (searched, doubts) =
            self.linearize(&part, nodes.len() > 1, guess)
                .map_err(|error| match error {
                    Error::Convergence(message) => {
                        Error::Convergence(format!("{subject}: {message}"))
                    }
                    other => other.within(subject),
                })?;
        doubts
            .into_iter()
            .for_each(|doubt| self.note(subject, doubt));
        let searched = Rc::new(searched);
        self.searched.insert(nodes.to_vec(), Rc::clone(&searched));
        Ok(searched)
    }

    fn linearize(
        &mut self,
        part: &Problem,
        is_joint: bool,
        guess: Option<&[f64]>,
    ) -> Result<(Searched, Vec<String>)> {
        let (space, active, common) = (part.space(), part.active(), self.common.space());
        // Each mode needs a search, and the checks of the first must not starve the last.
        let (spent, shares) = (&mut self.evaluations, 2 * self.modes.nodes.len() as u64);
        let mut multistart =
            find_points_within(part, space, self.options, self.monitor, spent, shares)?;
        if let Some(u) = guess.filter(|_| multistart.found.is_empty()) {
            let z: Vec<f64> = active
                .iter()
                .map(|&variable| common.correlate(variable, u))
                .collect();
            multistart.run_within_budget(Some(&space.decorrelate(active, &z)), shares)?;
        }
        let origin_fails = multistart.index_sign() < 0.0;
        let mut searched = Searched {
            origin_fails,
            ..Searched::default()
        };
        let mut doubts = if multistart.has_one_sign() {
            Vec::new()
        } else {
            multistart.verdict_on_all()?
        };
        let dimension = self.common.active().len();
        let origin = vec![0.0; active.len()];
        let carry = |Plane { alpha: own, beta }| {
            // Under a nonlinear map, all parts have the common space.
            let Some(factor) = common.dependence.linear() else {
                return Plane { alpha: own, beta };
            };
            let mut alpha = vec![0.0; dimension];
            let by_z = space.marginal_gradient(active, &origin, &own);
            for (&variable, by_z) in active.iter().zip(by_z) {
                factor.scatter(variable, by_z, &mut alpha);
            }
            Plane { alpha, beta }
        };
        for (place, found) in multistart.found.clone().iter().enumerate() {
            let tangent = carry(found.tangent.plane());
            let sides = multistart.sides(found)?;
            if self.differentiates {
                let slopes = multistart.parameter_slopes(found, self.options)?;
                searched.slopes.push(slopes);
            } else if place == 0 && sides.is_none() {
                doubts.push(
                    "The design point lies on a kink, for which one plane has to stand, so pf may \
                     be far off. Check it by sampling."
                        .into(),
                );
            } else if place == 0 && !is_joint && found.tangent.slope != 0.0 {
                doubts.extend(multistart.curvature_warning()?);
            }
            searched.cells.push(sides.map_or_else(
                || vec![tangent.clone()],
                |sides| sides.iter().map(|side| carry(side.plane())).collect(),
            ));
            searched.tangents.push(if origin_fails {
                tangent.opposite()
            } else {
                tangent
            });
        }
        if origin_fails {
            // The search has bounded the safe region, and failure is what that leaves.
            searched.cells = vec![searched.tangents.clone()];
        }
        self.evaluations = multistart.surface.evaluator.evaluations;
        Ok((searched, doubts))
    }
}
