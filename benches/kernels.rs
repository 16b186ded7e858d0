//! The kernels on one block, and whole samplers: `cargo bench --features bench --bench kernels`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use fractile::{Distribution, Problem, SamplingOptions};

const BLOCK: usize = 256;
const SAMPLES: u64 = 1 << 18;

fn kernels(criterion: &mut Criterion) -> fractile::Result<()> {
    let given: [f64; BLOCK] = std::array::from_fn(|i| ((i + 1) as f64 * 0.618_034).fract());
    let mut out = [0.0; BLOCK];
    let mut group = criterion.benchmark_group("kernel");
    group.throughput(Throughput::Elements(BLOCK as u64));
    for (name, mut kernel) in fractile::bench::kernels()? {
        group.bench_function(name, |bencher| {
            bencher.iter(|| kernel(black_box(&given), black_box(&mut out)));
        });
    }
    Ok(())
}

fn samplers(criterion: &mut Criterion) -> fractile::Result<()> {
    let bar = Problem::builder()
        .variable("N", Distribution::lognormal3(90.0, 3.0, -1.5)?)
        .variable("d", Distribution::lognormal3(18.0, 0.4, 0.5)?)
        .variable("fy", Distribution::lognormal3(0.4, 0.02, 1.0)?)
        .limit_state("pi * d^2 / 4 * fy - N")
        .build()?;
    let mut options = SamplingOptions::default();
    (options.samples, options.seed, options.threads) = (Some(SAMPLES), Some(1), Some(1));
    let mut group = criterion.benchmark_group("steel_bar");
    group.throughput(Throughput::Elements(SAMPLES));
    let names = ["monte_carlo", "latin_hypercube", "sobol"];
    let samplers = [
        fractile::monte_carlo,
        fractile::latin_hypercube,
        fractile::sobol,
    ];
    for (name, sampler) in names.into_iter().zip(samplers) {
        sampler(&bar, &options)?;
        group.bench_function(name, |bencher| bencher.iter(|| sampler(&bar, &options)));
    }
    Ok(())
}

fn main() -> fractile::Result<()> {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .configure_from_args();
    kernels(&mut criterion)?;
    samplers(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
