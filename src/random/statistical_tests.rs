//! Tests of the variates' distribution and independence. The limits are such that a perfect
//! generator would fail any one of these tests for about one seed in a thousand.

use std::f64::consts::SQRT_2;

use rand::RngExt;

use super::{Stream, scalar};
use crate::math::vector::InstructionSet;

type Fill = fn(&mut Stream, &mut [f64]);

/// A stream for each instruction set. They get different paths, since they would agree otherwise.
fn streams(seed: u64) -> impl Iterator<Item = Stream> {
    InstructionSet::available()
        .into_iter()
        .zip(0..)
        .map(move |(set, purpose)| Stream::with_instructions(set, seed, [purpose, 0, 0]))
}

fn draw(mut stream: Stream, fill: Fill, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    fill(&mut stream, &mut values);
    values
}

fn survival(x: f64) -> f64 {
    0.5 * libm::erfc(x / SQRT_2)
}

fn probabilities(normals: &[f64]) -> Vec<f64> {
    normals.iter().map(|&x| survival(-x)).collect()
}

/// `(x^2 - 1) / sqrt 2`, which has mean 0 and variance 1 as `x` has.
fn standard_squares(normals: &[f64]) -> Vec<f64> {
    normals.iter().map(|x| (x * x - 1.0) / SQRT_2).collect()
}

/// Standard normal, if the two series are independent and standardised.
fn correlation_score(a: &[f64], b: &[f64]) -> f64 {
    let sum: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
    sum / (a.len().min(b.len()) as f64).sqrt()
}

/// Pearson's test, on both sides: too even a spread is a fault as well.
#[track_caller]
fn assert_counts(counts: &[u32], expected: impl Fn(usize) -> f64) {
    let term = |(i, &count)| (f64::from(count) - expected(i)).powi(2) / expected(i);
    let statistic: f64 = counts.iter().enumerate().map(term).sum();
    let freedom = (counts.len() - 1) as f64;
    let score = (statistic - freedom) / (2.0 * freedom).sqrt();
    assert!(score.abs() < 4.0, "chi-square score {score}");
}

/// Tests that consecutive tuples fill the unit cube evenly, on a grid of 4096 cells.
#[track_caller]
fn assert_even_in_cube(uniforms: &[f64], dimensions: usize) {
    let side = 1 << (12 / dimensions);
    let mut counts = vec![0; 4096];
    for point in uniforms.chunks_exact(dimensions) {
        counts[point
            .iter()
            .fold(0, |cell, u| cell * side + (u * side as f64) as usize)] += 1;
    }
    assert_counts(&counts, |_| (uniforms.len() / dimensions) as f64 / 4096.0);
}

#[track_caller]
fn assert_uniform(mut values: Vec<f64>) {
    values.sort_unstable_by(f64::total_cmp);
    let n = values.len() as f64;
    let (mut distance, mut anderson_darling) = (0f64, 0.0);
    for (i, &u) in values.iter().enumerate() {
        let middle = (i as f64 + 0.5) / n;
        distance = distance.max((u - middle).abs() + 0.5 / n);
        anderson_darling -= 1.0 + 2.0 * (middle * u.ln() + (1.0 - middle) * (1.0 - u).ln());
    }
    // Both are near the upper 1e-4 points of their limiting distributions.
    assert!(distance * n.sqrt() < 2.23, "Kolmogorov-Smirnov {distance}");
    assert!(
        anderson_darling < 8.1,
        "Anderson-Darling {anderson_darling}"
    );
}

#[test]
fn normals_have_the_first_eight_moments() {
    // E[x^k] is (k - 1)!! for even k.
    let moment = |k: i32| f64::from((1 - k % 2) * (1..k).step_by(2).product::<i32>());
    for stream in streams(1) {
        let values = draw(stream, Stream::normals, 2_000_000);
        let n = values.len() as f64;
        let mut powers = values.clone();
        for k in 1..=8 {
            let mean = powers.iter().sum::<f64>() / n;
            let score = (mean - moment(k)) / ((moment(2 * k) - moment(k).powi(2)) / n).sqrt();
            assert!(score.abs() < 4.0, "moment {k}: {score}");
            powers
                .iter_mut()
                .zip(&values)
                .for_each(|(power, x)| *power *= x);
        }
    }
}

#[test]
fn the_distribution_functions_fit() {
    for stream in streams(2) {
        assert_uniform(probabilities(&draw(stream, Stream::normals, 500_000)));
    }
    for stream in streams(3) {
        assert_uniform(draw(stream, Stream::uniforms, 500_000));
    }
}

#[test]
fn a_long_run_has_the_right_histogram_and_both_tails() {
    const DRAWS: usize = 100_000_000;
    // Bins of width 1/100 from -5 to 5, and one for each tail beyond.
    let edge = |bin: usize| (bin as f64 - 501.0) / 100.0;
    for mut stream in streams(4) {
        let mut counts = [0u32; 1002];
        let mut block = [0.0; 1000];
        for _ in 0..DRAWS / block.len() {
            stream.normals(&mut block);
            for x in block {
                counts[((100.0 * x + 501.0) as i32).clamp(0, 1001) as usize] += 1;
            }
        }
        assert_counts(&counts[51..951], |i| {
            DRAWS as f64 * (survival(edge(i + 51)) - survival(edge(i + 52)))
        });
        for bin in [601, 701, 801, 851, 901, 905, 926, 951, 976, 1001] {
            let expected = DRAWS as f64 * survival(edge(bin));
            for tail in [&counts[bin..], &counts[..1002 - bin]] {
                let count = f64::from(tail.iter().sum::<u32>());
                assert!(
                    (count - expected).abs() < 4.2 * expected.sqrt(),
                    "beyond {}: {count} for {expected}",
                    edge(bin)
                );
            }
        }
    }
}

/// Lags 1 to 3 pair different lanes; multiples of 4 pair a lane with itself.
#[test]
fn there_is_no_serial_correlation() {
    for stream in streams(5) {
        let values = draw(stream, Stream::normals, 400_000);
        let squares = standard_squares(&values);
        for lag in (1..=66).chain([127, 128, 255, 256, 257, 512, 1024, 4096]) {
            for (a, b) in [
                (&values, &values),
                (&squares, &squares),
                (&values, &squares),
            ] {
                let score = correlation_score(a, &b[lag..]);
                assert!(score.abs() < 4.7, "lag {lag}: {score}");
            }
        }
    }
}

#[test]
fn tuples_fill_the_cube_across_and_along_the_lanes() {
    for stream in streams(6) {
        let normals = probabilities(&draw(stream.clone(), Stream::normals, 1_200_000));
        for values in [normals, draw(stream, Stream::uniforms, 1_200_000)] {
            let one_lane: Vec<f64> = values.iter().copied().step_by(4).collect();
            for dimensions in [2, 4, 12] {
                assert_even_in_cube(&values, dimensions);
                assert_even_in_cube(&one_lane, dimensions);
            }
        }
    }
}

#[test]
fn neighbouring_streams_are_uncorrelated() {
    let mut series = Vec::new();
    for digits in 0..81 {
        let stream = Stream::new(digits / 27, [digits / 9 % 3, digits / 3 % 3, digits % 3]);
        let values = draw(stream, Stream::normals, 10_000);
        series.push([standard_squares(&values), values]);
    }
    for kind in 0..2 {
        let mut scores = Vec::new();
        for (i, a) in series.iter().enumerate() {
            scores.extend(
                series[..i]
                    .iter()
                    .map(|b| correlation_score(&a[kind], &b[kind])),
            );
        }
        assert!(scores.iter().all(|score| score.abs() < 5.3));
        assert_uniform(probabilities(&scores));
    }
}

/// Short streams show a weak hash most: the generator has had no time to mix its state.
#[test]
fn the_first_variates_of_consecutive_streams_are_independent() {
    for position in 0..4 {
        let mut firsts = Vec::new();
        for number in 0..240_000 {
            let mut inputs = [0; 4];
            inputs[position] = number;
            let [seed, path @ ..] = inputs;
            let mut value = [0.0];
            Stream::new(seed, path).normals(&mut value);
            firsts.push(survival(value[0]));
        }
        for dimensions in [1, 2, 3] {
            assert_even_in_cube(&firsts, dimensions);
        }
    }
}

#[test]
fn the_scalar_generator_is_independent_of_the_stream() {
    // The stream reads a word's low 52 bits, so the same bits are compared.
    let mut generator = scalar(7, [1, 2, 3]);
    let picks: Vec<f64> = (0..100_000)
        .map(|_| (generator.random::<u64>() << 12) as f64 / 2f64.powi(64))
        .collect();
    let values = draw(Stream::new(7, [1, 2, 3]), Stream::uniforms, 400_000);
    for lane in 0..4 {
        let pairs = values[lane..].iter().step_by(4).zip(&picks);
        let pairs: Vec<f64> = pairs.flat_map(|(&a, &b)| [a, b]).collect();
        assert_even_in_cube(&pairs, 2);
    }
}
