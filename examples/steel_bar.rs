//! A steel bar in tension (Tichý, 1993), without Python: `cargo run --release --example steel_bar`.

use fractile::{Distribution, IndexOptions, Problem, SamplingOptions};

fn main() -> fractile::Result<()> {
    let bar = Problem::builder()
        .variable("N", Distribution::lognormal3(90.0, 3.0, -1.5)?)
        .variable("d", Distribution::lognormal3(18.0, 0.4, 0.5)?)
        .variable("fy", Distribution::lognormal3(0.4, 0.02, 1.0)?)
        .limit_state("pi * d^2 / 4 * fy - N")
        .build()?;

    let index = fractile::form(&bar, &IndexOptions::default())?;
    println!("FORM: beta = {:.4}, pf = {:.4}", index.beta, index.pf);
    let nearest = &index.design_points[0];
    for (i, name) in bar.variable_names().iter().enumerate() {
        println!(
            "  {name:>2} = {:8.4}, alpha = {:+.3}",
            nearest.point[i], nearest.alpha[i]
        );
    }

    let mut options = SamplingOptions::default();
    options.cov = Some(0.002);
    options.seed = Some(1);
    let estimate = fractile::monte_carlo(&bar, &options)?;
    let (low, high) = estimate.interval;
    println!(
        "Monte Carlo: pf = {:.5}, 95% interval {low:.5} to {high:.5}",
        estimate.pf
    );
    Ok(())
}
