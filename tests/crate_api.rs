//! The crate as a Rust program uses it.

use std::ops::ControlFlow;

use fractile::{
    Distribution, Error, IndexOptions, MomentMethod, Problem, ProblemBuilder, Progress, Result,
    SamplingOptions, Search, System,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SEARCHES: [Search; 4] = [
    Search::All,
    Search::Hypersphere,
    Search::DirectionalCosines,
    Search::SuccessiveApproach,
];

fn by(search: Search) -> IndexOptions {
    let mut options = IndexOptions::default();
    options.search = search;
    options
}

fn sampling(samples: u64) -> SamplingOptions {
    let mut options = SamplingOptions::default();
    (options.samples, options.seed) = (Some(samples), Some(5));
    options
}

fn bar() -> Result<ProblemBuilder> {
    Ok(Problem::builder()
        .parameter("d0", 18.0)
        .variable("N", Distribution::lognormal3(90.0, 3.0, -1.5)?)
        .parametric_variable(
            "d",
            "lognormal3",
            &[("mean", "d0"), ("std", "0.4"), ("skew", "0.5")],
        )
        .variable("fy", Distribution::lognormal3(0.4, 0.02, 1.0)?))
}

fn standard(count: usize) -> Result<ProblemBuilder> {
    let normal = Distribution::normal(0.0, 1.0)?;
    Ok((0..count).fold(Problem::builder(), |builder, i| {
        builder.variable(&format!("x{i}"), normal.clone())
    }))
}

#[test]
fn the_steel_bar_as_a_formula_and_as_a_closure() -> Result<()> {
    let formula = bar()?.limit_state("pi * d^2 / 4 * fy - N").build()?;
    let closure = bar()?
        .function("g", |x: &[f64]| {
            std::f64::consts::PI * x[1] * x[1] / 4.0 * x[2] - x[0]
        })
        .build()?;
    // The bar of Tichý (1993). Its figures are recomputed with SciPy's minimiser and quadrature.
    for problem in [&formula, &closure] {
        for search in SEARCHES {
            assert!((fractile::hasofer_lind(problem, &by(search))?.beta - 1.623_094).abs() < 1e-6);
            assert!((fractile::form(problem, &by(search))?.beta - 1.692_983).abs() < 1e-6);
        }
        let estimate = fractile::monte_carlo(problem, &sampling(2_000_000))?;
        assert!(estimate.cov < 0.004);
        assert!((estimate.pf / 0.033_746 - 1.0).abs() < 4.0 * estimate.cov);
        assert!((fractile::moments(problem, &MomentMethod::Taylor)?.mean - 11.84).abs() < 0.01);
    }
    let larger = formula.with_parameters(&[("d0", 18.564)])?;
    assert!((fractile::monte_carlo(&larger, &sampling(10_000_000))?.pf - 1e-3).abs() < 5e-5);
    Ok(())
}

#[test]
fn a_listener_stops_a_run() -> Result<()> {
    let mut options = sampling(1_000_000_000_000);
    options.progress = Some(Progress::new(|_, _| ControlFlow::Break(())));
    let stopped = fractile::monte_carlo(&standard(1)?.limit_state("3 - x0").build()?, &options);
    assert!(matches!(stopped, Err(Error::Interrupted)));
    Ok(())
}

#[test]
fn a_rule_with_too_many_cut_sets_is_still_sampled() -> Result<()> {
    let modes = (0..15).fold(standard(15)?, |builder, i| {
        builder.mode(&format!("m{i}"), &format!("x{i}"))
    });
    let estimate = fractile::monte_carlo(
        &modes.system(System::AtLeast(8)).build()?,
        &sampling(400_000),
    )?;
    // Most of 15 fair coins show heads half of the time.
    assert!((estimate.pf - 0.5).abs() < 0.004);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// For `b - y + c x²` the nearest points follow from a quadratic in `x²`.
    #[test]
    fn every_search_finds_the_nearest_point_of_a_turned_parabola(
        b in 0.5..6.0f64, c in -2.0..2.0f64, angle in 0.0..6.3f64, power in -9..9i32, flip in any::<bool>(),
    ) {
        let (sin, cos) = angle.sin_cos();
        let sign = if flip { -1.0 } else { 1.0 };
        let formula = format!("{sign}e{power} * ({b} - ({cos}*x0 + {sin}*x1) + {c}*({sin}*x0 - {cos}*x1)^2)");
        let problem = standard(2)?.limit_state(&formula).build()?;
        let expected = if 2.0 * b * c < -1.0 { (-b / c - 0.25 / (c * c)).sqrt() } else { b };
        for search in SEARCHES {
            let beta = fractile::form(&problem, &by(search))?.beta;
            prop_assert!((beta - sign * expected).abs() < 1e-6, "{search}: {beta} for {formula}");
        }
    }
}
