//! Variables whose names differ only in their numbers, such as the members of a chain or the steps
//! of a history. They often play like parts. That is only ever a guess, which the margin then tests.

use std::collections::BTreeMap;

use super::planes::Plane;
use super::tuning::FEWEST_IN_GROUP;
use crate::model::Problem;

pub(super) struct Groups {
    /// The axes of each group, in their given order.
    pub(super) members: Vec<Vec<usize>>,
    /// Each axis's group and its place there, if it has one.
    pub(super) places: Vec<Option<(usize, usize)>>,
}

impl Groups {
    pub(super) fn new(problem: &Problem) -> Self {
        let mut by_stem: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (axis, &variable) in problem.active().iter().enumerate() {
            let name = &problem.variable_names()[variable];
            let end = (name.find(['[', '#'])).or_else(|| name.find(|c: char| c.is_ascii_digit()));
            let stem = &name[..end.unwrap_or(name.len())];
            by_stem.entry(stem).or_default().push(axis);
        }
        let members: Vec<Vec<usize>> = (by_stem.into_values())
            .filter(|axes| axes.len() >= FEWEST_IN_GROUP)
            .collect();
        let mut places = vec![None; problem.active().len()];
        for (group, axes) in members.iter().enumerate() {
            for (place, &axis) in axes.iter().enumerate() {
                places[axis] = Some((group, place));
            }
        }
        Self { members, places }
    }

    /// The normal with its grouped parts moved by so many places, and multiplied by `sign`.
    /// `None` if most of those parts fall off the end.
    fn moved(&self, plane: &Plane, by: isize, sign: f64) -> Option<Plane> {
        let (mut parts, mut kept, mut all) = (Vec::new(), 0.0, 0.0);
        for &(axis, weight) in &plane.normal {
            let Some((group, place)) = self.places[axis] else {
                parts.push((axis, weight));
                continue;
            };
            all += weight * weight;
            let target = place.checked_add_signed(by);
            if let Some(&axis) = target.and_then(|place| self.members[group].get(place)) {
                kept += weight * weight;
                parts.push((axis, sign * weight));
            }
        }
        Plane::of_parts(parts).filter(|_| kept > 0.25 * all)
    }

    /// The same way of failing at other members or times, and with the opposite sign.
    pub(super) fn images(&self, plane: &Plane) -> Vec<Plane> {
        /// Images closer than this would be thinned out anyway.
        const TOO_CLOSE: f64 = 0.985;
        let longest = self.members.iter().map(Vec::len).max().unwrap_or(0) as isize;
        let mut images = Vec::new();
        for sign in [1.0, -1.0] {
            let mut last = plane.dense(self.places.len());
            for image in (1 - longest..longest).filter_map(|by| self.moved(plane, by, sign)) {
                if image.along(&last) < TOO_CLOSE {
                    last = image.dense(last.len());
                    images.push(image);
                }
            }
        }
        images
    }
}
