//! One variable's map from standard normal values, for whole blocks.

use std::sync::{Arc, OnceLock};

use super::atoms::StepTable;
use super::table::LazyTable;
use super::{ClosedMap, Distribution};
use crate::math::vector::{self, vectorized};

/// How far back an equal distribution is sought, so that the search stays linear in the variables.
const TWIN_REACH: usize = 32;

/// A distribution with the quickest way to map a block.
#[derive(Clone, Debug)]
pub(crate) struct Marginal {
    pub(crate) distribution: Distribution,
    map: Map,
}

#[derive(Clone, Debug)]
enum Map {
    Closed(ClosedMap),
    /// Made when first needed, and shared between equal distributions.
    Table(Arc<LazyTable>),
    /// Likewise, for a discrete variable.
    Steps(Arc<OnceLock<StepTable>>),
}

impl Marginal {
    pub(crate) fn new(distribution: Distribution, earlier: &[Self]) -> Self {
        let map = distribution
            .closed_map()
            .map(Map::Closed)
            .unwrap_or_else(|| {
                let twin = earlier
                    .iter()
                    .rev()
                    .take(TWIN_REACH)
                    .find(|other| other.distribution == distribution);
                match twin {
                    Some(twin) => twin.map.clone(),
                    None if distribution.is_discrete() => Map::Steps(Arc::default()),
                    None => Map::Table(Arc::default()),
                }
            });
        Self { distribution, map }
    }

    /// Maps `z` to `x`. Unless `exact`, a table stands in for a slow quantile function.
    pub(crate) fn apply(&self, z: &[f64], x: &mut [f64], exact: bool) {
        match self.map {
            Map::Closed(ClosedMap::Affine { offset, slope }) => affine(z, offset, slope, x),
            Map::Closed(ClosedMap::Exp { rate, shift }) => vector::exp_affine(z, rate, shift, x),
            Map::Closed(ClosedMap::ExpM1 {
                offset,
                scale,
                rate,
                shift,
            }) => {
                vector::expm1_affine(z, offset, scale, rate, shift, x);
            }
            Map::Table(_) | Map::Steps(_) if exact => self.distribution.from_standard_many(z, x),
            Map::Steps(ref table) => {
                let table = table.get_or_init(|| StepTable::new(&self.distribution));
                table.apply(&self.distribution, z, x);
            }
            Map::Table(ref table) => table.apply(&self.distribution, z, x),
        }
    }
}

vectorized! {
    fn affine(z: &[f64], offset: f64, slope: f64, x: &mut [f64]) {
        for (x, z) in x.iter_mut().zip(z) {
            *x = offset + slope * z;
        }
    }
}
