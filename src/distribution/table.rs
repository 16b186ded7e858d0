//! The map from standard space as a table, for sampling at speed.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Distribution, INTERRUPTIONS};
use crate::math::table::Table;

#[derive(Debug)]
pub(crate) struct QuantileTable(Table);

impl QuantileTable {
    pub(crate) fn new(distribution: &Distribution) -> Self {
        let exact = |u: &[f64], x: &mut [f64]| distribution.from_standard_many(u, x);
        let mut table = Table::new(exact, distribution.support());
        // A step may be too small or too short for the checks to notice.
        for x in Vec::from_iter(distribution.has_atoms().then(|| distribution.kinks())).concat() {
            for side in [x.next_down(), x] {
                table.leave_out(distribution.to_standard(side));
            }
        }
        Self(table)
    }

    pub(crate) fn apply(&self, distribution: &Distribution, u: &[f64], x: &mut [f64]) {
        let exact = |u: &[f64], x: &mut [f64]| distribution.from_standard_many(u, x);
        self.0.apply(exact, u, x);
    }
}

/// A table that one thread makes when it is first needed.
#[derive(Debug, Default)]
pub(super) struct LazyTable {
    table: OnceLock<QuantileTable>,
    making: Mutex<()>,
}

impl LazyTable {
    pub(super) fn apply(&self, distribution: &Distribution, u: &[f64], x: &mut [f64]) {
        if let Some(table) = self.table.get() {
            return table.apply(distribution, u, x);
        }
        let turn = self.making.lock().unwrap_or_else(PoisonError::into_inner);
        if self.table.get().is_none() {
            let before = INTERRUPTIONS.load(Ordering::Relaxed);
            let table = QuantileTable::new(distribution);
            // An interruption may have left holes in it, so it serves this once.
            if INTERRUPTIONS.load(Ordering::Relaxed) != before {
                drop(turn);
                return table.apply(distribution, u, x);
            }
            self.table.get_or_init(|| table);
        }
        drop(turn);
        self.apply(distribution, u, x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::table::TOLERANCE;

    #[test]
    fn the_table_is_within_its_tolerance_everywhere() -> crate::Result<()> {
        let gumbel = Distribution::gumbel(10.0, 2.0)?;
        let cases = [
            Distribution::exponential(1.0)?,
            Distribution::uniform(70.0, 80.0)?,
            Distribution::named("gamma", &[("mean", 1.0), ("std", 3.0)])?,
            Distribution::named("weibull", &[("mean", 5.0), ("std", 1.0)])?,
            Distribution::named(
                "triangular",
                &[("lower", 0.0), ("mode", 1.0), ("upper", 3.3)],
            )?,
            gumbel.wrapped("intermittent", &[("occurrence", 0.3)])?,
            gumbel,
        ];
        let u: Vec<f64> = (-9000..=9000).map(|i| f64::from(i) * 1.000_37e-3).collect();
        for distribution in cases {
            let mut x = vec![0.0; u.len()];
            QuantileTable::new(&distribution).apply(&distribution, &u, &mut x);
            for (u, x) in u.iter().zip(x) {
                let rounding = 16.0 * f64::EPSILON * x.abs();
                let low = distribution.from_standard(u - 2.0 * TOLERANCE) - rounding;
                let high = distribution.from_standard(u + 2.0 * TOLERANCE) + rounding;
                assert!((low..=high).contains(&x), "{distribution:?} at {u}: {x}");
            }
        }
        Ok(())
    }
}
