//! The map from standard space as a table, for sampling at speed.

use super::Distribution;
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
