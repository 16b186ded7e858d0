//! The crate as a Rust program uses it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use fractile::{
    AnalyzeOptions, Basis, Distribution, Error, IndexOptions, LearningOptions, Model, MomentMethod,
    Problem, ProblemBuilder, Progress, Result, SamplingOptions, Search, SormOptions, System,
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

/// Φ(-3) and Φ(-2.5), from tables.
const TAILS: (f64, f64) = (1.349_898e-3, 6.209_665e-3);

#[test]
fn a_model_with_an_array_is_learned_in_few_runs() -> Result<()> {
    let runs = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&runs);
    let model = Model::new(&["x0", "x1", "x2"], move |x, outputs| {
        counter.fetch_add(1, Relaxed);
        outputs.copy_from_slice(&[x[2], x[0], -x[1]]);
        Ok(())
    });
    let problem = standard(3)?
        .model(model.output("w").array("stress", 2))
        .mode("deflection", "2.5 - w")
        .mode("yield", "3 - max(abs(stress))")
        .build()?;
    let mut options = LearningOptions::default();
    (options.seed, options.max_evaluations) = (Some(1), Some(60));
    let found = fractile::active_learning(&problem, &options)?;
    let pf = 1.0 - (1.0 - TAILS.1) * (1.0 - 2.0 * TAILS.0).powi(2);
    assert!((found.estimate.pf / pf - 1.0).abs() < 0.03);
    assert!(found.estimate.evaluations == runs.load(Relaxed) && runs.load(Relaxed) <= 60);
    assert!((found.modes[0].fraction - TAILS.1 / pf).abs() < 0.05);
    assert_eq!(
        found.history.last().map(|round| round.pf),
        Some(found.estimate.pf)
    );
    let by_planes = fractile::system(&problem, &IndexOptions::default())?;
    assert!((by_planes.pf / pf - 1.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn every_budget_gives_the_right_index_or_says_that_it_ran_out() -> Result<()> {
    type Method = fn(&Problem, IndexOptions) -> Result<(f64, u64, Vec<String>)>;
    let methods: [Method; 5] = [
        |p, o| fractile::form(p, &o).map(|r| (r.beta, r.evaluations, r.warnings)),
        |p, o| fractile::hasofer_lind(p, &o).map(|r| (r.beta, r.evaluations, r.warnings)),
        |p, o| fractile::system(p, &o).map(|r| (r.beta, r.evaluations, r.warnings)),
        |p, o| {
            let index = fractile::sensitivities(p, Basis::Form, &o)?.index;
            Ok((index.beta, index.evaluations, index.warnings))
        },
        |p, index| {
            let mut options = SormOptions::default();
            options.index = index;
            let found = fractile::sorm(p, &options)?;
            Ok((
                found.beta,
                found.first_order.evaluations,
                found.first_order.warnings,
            ))
        },
    ];
    let calls = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&calls);
    let margin = move |x: &[f64]| {
        counter.fetch_add(1, Relaxed);
        3.0 - 0.6 * x[0] - 0.8 * x[1]
    };
    let function = standard(2)?
        .parameter("unused", 1.0)
        .function("g", margin)
        .build()?;
    // The piece that is searched first does not matter.
    let formula = standard(2)?.limit_state("min(9 - x0, 3 - x1)").build()?;
    for (problem, method) in [&function, &formula]
        .into_iter()
        .flat_map(|p| methods.map(|m| (p, m)))
    {
        let (_, needed, _) = method(problem, IndexOptions::default())?;
        let (mut refused, mut warned) = (0, 0);
        for budget in (1..60).chain((60..needed).step_by(17)) {
            let mut options = IndexOptions::default();
            options.max_evaluations = Some(budget);
            calls.store(0, Relaxed);
            match method(problem, options) {
                Ok((beta, evaluations, warnings)) => {
                    assert!((beta - 3.0).abs() < 1e-4 && evaluations <= budget);
                    let warns = warnings.iter().any(|text| text.contains("budget"));
                    assert!(warns || budget >= needed, "{budget} of {needed}");
                    warned += u32::from(warns);
                }
                Err(error) => {
                    assert!(
                        matches!(&error, Error::Convergence(text) if text.contains("max_evaluations")),
                        "{error}"
                    );
                    refused += 1;
                }
            }
            assert!(calls.load(Relaxed) <= budget);
        }
        assert!(refused > 0 && warned > 0, "{refused} {warned} of {needed}");
    }
    Ok(())
}

#[test]
fn form_reports_its_evaluations() -> Result<()> {
    let slow = |x: &[f64]| {
        std::thread::sleep(std::time::Duration::from_millis(30));
        3.0 - x[0]
    };
    let (seen, mut options) = (Arc::new(Mutex::new(None)), IndexOptions::default());
    let slot = Arc::clone(&seen);
    options.max_evaluations = Some(500);
    options.progress = Some(Progress::new(move |done, total| {
        *slot.lock().unwrap() = Some((done, total));
        ControlFlow::Break(())
    }));
    let stopped = fractile::form(&standard(1)?.function("g", slow).build()?, &options);
    assert!(matches!(stopped, Err(Error::Interrupted)));
    assert!(matches!(*seen.lock().unwrap(), Some((1..10, 500))));
    Ok(())
}

#[test]
fn intervals_allow_for_a_region_that_a_small_budget_hides() -> Result<()> {
    // Two design points, either side of a saddle. The integral over x0 is from SciPy's quadrature.
    let (problem, pf) = (
        standard(2)?.limit_state("3 - x1 - x0^2/4").build()?,
        6.670_8e-3,
    );
    for (budget, widest) in [
        (30, 300.0),
        (50, 60.0),
        (100, 12.0),
        (200, 5.0),
        (1000, 1.8),
    ] {
        let (mut covered, mut narrow) = (0, 0);
        for seed in 0..100 {
            let mut options = AnalyzeOptions::default();
            (options.seed, options.max_evaluations) = (Some(seed), Some(budget));
            let (lower, upper) = fractile::analyze(&problem, &options)?.estimate.interval;
            covered += u32::from(lower <= pf && pf <= upper);
            narrow += u32::from(upper < widest * lower);
        }
        assert!(
            covered >= 85 && narrow >= 50,
            "{covered} and {narrow} at {budget}"
        );
    }
    Ok(())
}

#[test]
fn a_budget_too_small_for_many_variables_gives_a_true_bound() -> Result<()> {
    let plane = |x: &[f64]| 3.0 - x.iter().sum::<f64>() / 120_f64.sqrt();
    let problem = standard(120)?.function("g", plane).build()?;
    for (budget, seed) in [100, 200]
        .into_iter()
        .flat_map(|b| (0..10).map(move |s| (b, s)))
    {
        let mut options = AnalyzeOptions::default();
        (options.seed, options.max_evaluations) = (Some(seed), Some(budget));
        let (_, upper) = fractile::analyze(&problem, &options)?.estimate.interval;
        assert!(
            TAILS.0 < upper && upper < 15.0 / budget as f64,
            "{upper} at {budget}"
        );
    }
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
