//! A series system's tangent planes, and how they move with the parameters.

use super::linearize::Linearizer;
use super::tuning::MOST_MODES;
use crate::error::Result;
use crate::index::IndexOptions;
use crate::model::{Modes, Problem};
use crate::monitor::Monitor;
use crate::multinormal::Plane;

/// The name of a mode, a plane of it, and the derivatives of its index by all the parameters.
type MovingPlane = (String, Plane, Vec<f64>);

/// The half-spaces in whose union the system fails, to first order.
pub(crate) struct MovingPlanes {
    /// `None` unless the modes are in series and smooth at their design points.
    pub(crate) planes: Option<Vec<MovingPlane>>,
    pub(crate) evaluations: u64,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn moving_planes(problem: &Problem, options: &IndexOptions) -> Result<MovingPlanes> {
    let monitor = Monitor::new(options.progress.as_ref());
    let mut linearizer = Linearizer::new(Modes::new(problem)?, options, &monitor)?;
    linearizer.differentiates = true;
    Ok(MovingPlanes {
        planes: in_series(&mut linearizer)?,
        evaluations: linearizer.evaluations,
        warnings: linearizer.warnings(),
    })
}

fn in_series(linearizer: &mut Linearizer) -> Result<Option<Vec<MovingPlane>>> {
    let count = linearizer.modes.nodes.len();
    // Where the rule leaves a mode out, that mode's own index would be missing.
    let is_series = |sets: Vec<Vec<usize>>| {
        sets.iter().all(|set| set.len() == 1) && (0..count).all(|mode| sets.contains(&vec![mode]))
    };
    if count > MOST_MODES || !linearizer.modes.rule.cut_sets(count).is_some_and(is_series) {
        return Ok(None);
    }
    let mut all = Vec::new();
    for mode in 0..count {
        let Some(planes) = linearizer.moving_planes(mode)? else {
            return Ok(None);
        };
        let name = &linearizer.modes.names[mode];
        all.extend((planes.into_iter()).map(|(plane, slopes)| (name.clone(), plane, slopes)));
    }
    Ok(Some(all))
}
