//! Every kernel on every available instruction set, against the libm crate.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, PI};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::map::Function;
use super::*;
use crate::math::normal;

/// Both sides are within 1.5 and 1 units in the last place of the truth.
const TOLERANCE: u64 = 2;

fn edge_cases() -> Vec<f64> {
    let limits = [
        f64::NAN,
        f64::INFINITY,
        f64::MAX,
        f64::MIN_POSITIVE,
        5e-324,
        1e-310,
        1e-200,
        1e-17,
    ];
    let small = [
        0.0,
        0.5,
        1.0,
        2.0,
        3.0,
        18.0,
        37.5,
        LN_2 / 2.0,
        FRAC_1_SQRT_2,
        FRAC_PI_2,
        PI,
    ];
    let large = [
        708.0,
        709.7,
        709.8,
        745.1,
        745.2,
        1075.0,
        1.6e6,
        2147483647.0,
        4294967297.0,
        1e22,
    ];
    let magnitudes = limits.into_iter().chain(small).chain(large);
    magnitudes
        .flat_map(|x| [x.next_down(), x, x.next_up()])
        .flat_map(|x| [x, -x])
        .collect()
}

fn agrees(value: f64, expected: f64, tolerance: u64) -> bool {
    if expected.is_nan() || value.is_nan() {
        return expected.is_nan() && value.is_nan();
    }
    let is_special = expected == 0.0 || expected.is_infinite();
    value.to_bits().abs_diff(expected.to_bits()) <= if is_special { 0 } else { tolerance }
}

fn apply<const N: usize>(
    set: InstructionSet,
    function: impl Function<N>,
    inputs: [&[f64]; N],
) -> Vec<f64> {
    let mut out = vec![123.0; inputs[0].len()];
    map(set, function, inputs, &mut out);
    out
}

/// Checks accuracy, that AVX-512 agrees with AVX2 to the bit, and that some of the values come out
/// the same when computed alone.
#[track_caller]
fn check<const N: usize>(
    function: impl Function<N>,
    reference: impl Fn([f64; N]) -> f64,
    inputs: [&[f64]; N],
    tolerance: u64,
) {
    for set in InstructionSet::available() {
        let narrow = apply(set.narrow(), function, inputs);
        for (i, value) in apply(set, function, inputs).into_iter().enumerate() {
            let arguments = inputs.map(|input| input[i]);
            let expected = reference(arguments);
            assert!(
                agrees(value, expected, tolerance),
                "{set:?} at {arguments:?}: {value:e} for {expected:e}"
            );
            assert!(agrees(narrow[i], value, 0), "{set:?} at {arguments:?}");
            if i < 256 {
                let alone = apply(set, function, inputs.map(|input| &input[i..=i]))[0];
                assert!(agrees(alone, value, 0), "{set:?} at {arguments:?}");
            }
        }
    }
}

fn check_one_argument(x: &[f64]) {
    check(Exp, |[x]| libm::exp(x), [x], TOLERANCE);
    check(Expm1, |[x]| libm::expm1(x), [x], TOLERANCE);
    check(Log, |[x]| libm::log(x), [x], TOLERANCE);
    check(Sin, |[x]| libm::sin(x), [x], TOLERANCE);
    check(Cos, |[x]| libm::cos(x), [x], TOLERANCE);
    check_normal(x);
    check_derived(x);
}

/// Functions made of the others by a few more roundings.
fn check_derived(x: &[f64]) {
    check(Log1p, |[x]| libm::log1p(x), [x], 3);
    check(LogToBase::TWO, |[x]| libm::log2(x), [x], 1);
    check(LogToBase::TEN, |[x]| libm::log10(x), [x], 1);
    check(Cbrt, |[x]| libm::cbrt(x), [x], 1);
    check(Tan, |[x]| libm::tan(x), [x], 4);
    check(Atan, |[x]| libm::atan(x), [x], 3);
    check(Sinh, |[x]| libm::sinh(x), [x], 4);
    check(Cosh, |[x]| libm::cosh(x), [x], 3);
    check(Tanh, |[x]| libm::tanh(x), [x], 4);
    check(Erf, |[x]| libm::erf(x), [x], 3);
    check(Erfc, |[x]| libm::erfc(x), [x], 8);
    let reference = |[x, y]: [f64; 2]| {
        if x.is_nan() || y.is_nan() {
            f64::NAN
        } else {
            libm::hypot(x, y)
        }
    };
    let reversed: Vec<f64> = x.iter().rev().copied().collect();
    check(Hypot, reference, [x, x], TOLERANCE);
    check(Hypot, reference, [x, &reversed], TOLERANCE);
}

fn check_normal(x: &[f64]) {
    // Rounding u / sqrt 2 costs the scalar function up to u² units, until it corrects for that at 4.
    check(NormalCdf { sign: 1.0 }, |[u]| normal::cdf(u), [x], 32);
    check(NormalCdf { sign: -1.0 }, |[u]| normal::sf(u), [x], 32);
    check(NormalPpf, |[p]| normal::ppf(p), [x], 12);
}

fn check_powers(x: &[f64], y: f64) {
    check(Power, |[x, y]| libm::pow(x, y), [x, &vec![y; x.len()]], 1);
    check(FixedPower::new(y), |[x]| libm::pow(x, y), [x], 1);
}

#[test]
fn edge_cases_follow_libm() {
    let cases = edge_cases();
    check_one_argument(&cases);
    for &y in &cases {
        check_powers(&cases, y);
    }
}

#[test]
fn sine_and_cosine_keep_their_digits_at_every_zero() {
    let x: Vec<f64> = (0..1 << 20).map(|n| f64::from(n) * FRAC_PI_2).collect();
    check(Sin, |[x]| libm::sin(x), [&x], TOLERANCE);
    check(Cos, |[x]| libm::cos(x), [&x], TOLERANCE);
}

#[test]
fn exact_results_are_exact() {
    for set in InstructionSet::available() {
        assert_eq!(apply(set, Exp, [&[0.0, -0.0]]), [1.0; 2]);
        assert_eq!(apply(set, Cos, [&[0.0, PI]]), [1.0, -1.0]);
        assert_eq!(apply(set, Sin, [&[FRAC_PI_2]]), [1.0]);
        for (function, base, count) in [(LogToBase::TWO, 2f64, 1000), (LogToBase::TEN, 10.0, 22)] {
            let exponents: Vec<f64> = (-count..=count).map(f64::from).collect();
            let powers: Vec<f64> = (-count..=count).map(|n| base.powi(n)).collect();
            assert_eq!(apply(set, function, [&powers]), exponents);
        }
        assert_eq!(apply(set, Cosh, [&[0.0]]), [1.0]);
        assert_eq!(apply(set, Hypot, [&[3.0, -5.0], &[4.0, 12.0]]), [5.0, 13.0]);
        for exponent in 0..=33 {
            let powers = (1..20_000u64)
                .map_while(|base| base.checked_pow(exponent).filter(|&power| power < 1 << 53));
            let powers: Vec<f64> = powers.map(|power| power as f64).collect();
            let bases: Vec<f64> = (1..=powers.len()).map(|base| base as f64).collect();
            assert_eq!(
                apply(set, FixedPower::new(exponent.into()), [&bases]),
                powers
            );
            if exponent == 3 {
                assert_eq!(apply(set, Cbrt, [&powers]), bases);
            }
            if exponent == 2 {
                assert_eq!(apply(set, FixedPower::new(0.5), [&powers]), bases);
            }
        }
    }
}

#[test]
fn each_entry_point_computes_its_own_function() {
    type Case = (fn(&[f64], &mut [f64]), fn(f64) -> f64);
    let cases: [Case; 20] = [
        (log1p, libm::log1p),
        (log2, libm::log2),
        (log10, libm::log10),
        (cbrt, libm::cbrt),
        (tan, libm::tan),
        (atan, libm::atan),
        (sinh, libm::sinh),
        (cosh, libm::cosh),
        (tanh, libm::tanh),
        (erf, libm::erf),
        (erfc, libm::erfc),
        (exp, libm::exp),
        (expm1, libm::expm1),
        (log, libm::log),
        (sin, libm::sin),
        (cos, libm::cos),
        (|x, out| pow(x, &[1.5; 7], out), |x| libm::pow(x, 1.5)),
        (|x, out| pow_scalar(x, -3.0, out), |x| libm::pow(x, -3.0)),
        (
            |u, out| exp_affine(u, 0.5, 2.0, out),
            |u| libm::exp(0.5 * u + 2.0),
        ),
        (
            |u, out| expm1_affine(u, 7.0, 3.0, 0.5, 2.0, out),
            |u| 7.0 + 3.0 * libm::expm1(0.5 * u + 2.0),
        ),
    ];
    let x = [-2.0, 0.25, 3.0, 1414.0, -4000.0, f64::INFINITY, f64::NAN];
    for (number, (kernel, reference)) in cases.into_iter().enumerate() {
        let mut out = [0.0; 7];
        kernel(&x, &mut out);
        for (x, value) in x.into_iter().zip(out) {
            assert!(agrees(value, reference(x), TOLERANCE), "{number} at {x}");
        }
    }
}

#[test]
fn the_environment_can_choose_the_instruction_set() {
    vectorized! {
        fn is_fused() -> bool {
            FMA
        }
    }
    assert_eq!(is_fused(), instruction_set() != "portable");
    let names = InstructionSet::available()
        .into_iter()
        .map(InstructionSet::name);
    if let Ok(wanted) = std::env::var("FRACTILE_SIMD") {
        let known = names.clone().find(|name| *name == wanted);
        assert_eq!(Some(instruction_set()), known.or(names.clone().next_back()));
        return;
    }
    // The choice is made once a process, so this test runs itself in new ones.
    for name in names.chain(["avx1024"]) {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .arg("the_environment_can_choose_the_instruction_set")
            .env("FRACTILE_SIMD", name)
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"));
    }
}

/// Otherwise the other tests would pass on ARM without having run NEON.
#[cfg(target_arch = "aarch64")]
#[test]
fn arm_processors_have_neon() {
    let sets = InstructionSet::available();
    assert_eq!(sets.last().map(|set| set.name()), Some("neon"));
}

/// What each operation gives for the first four of eight pairs of values.
struct Operations<'a>(&'a [f64], &'a [f64], &'a mut Vec<[f64; 4]>);

impl Kernel for Operations<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let (x, y) = (V::load(self.0), V::load(self.1));
        let [first, second] = V::load_neighbours(self.1, self.0, |word| (word % 7) as usize);
        let arithmetic = [x + y, x - y, x * y, x / y, x.sqrt(), x.abs()];
        let logic = [x & y, x | y, x ^ y, x.less(y), x.less(y).select(x, y)];
        let integers = [x.add_bits(y), x.shift_left::<52>(), x.shift_right::<12>()];
        let mask = V::splat(f64::from(x.less(y).mask_bits() & 15));
        for result in [&arithmetic[..], &logic, &integers, &[first, second, mask]].concat() {
            let mut lanes = [0.0; 8];
            result.store(&mut lanes);
            self.2.push([lanes[0], lanes[1], lanes[2], lanes[3]]);
        }
    }
}

#[test]
fn every_set_has_the_operations_of_the_portable_one() {
    let (cases, sets) = (edge_cases(), InstructionSet::available());
    for x in cases.windows(8) {
        for y in cases.chunks_exact(8) {
            let results = |set: InstructionSet| {
                let mut results = Vec::new();
                set.run(Operations(x, y, &mut results));
                results.concat()
            };
            let portable = results(sets[0]);
            for &set in &sets[1..] {
                for (i, (&value, &expected)) in results(set).iter().zip(&portable).enumerate() {
                    // Processors differ in which NaN their arithmetic gives.
                    let same = value.to_bits() == expected.to_bits()
                        || (i < 20 && value.is_nan() && expected.is_nan());
                    assert!(same, "{set:?}, operation {} of {x:?} and {y:?}", i / 4);
                }
            }
        }
    }
}

#[test]
fn a_narrow_scope_lasts_until_the_outermost_ends() {
    let (before, outer) = (instruction_set(), NarrowScope::enter());
    drop(NarrowScope::enter());
    assert_eq!(InstructionSet::active().width(), 4);
    drop(outer);
    assert_eq!(instruction_set(), before);
}

fn arguments() -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![
        -1.5..1.5,
        -40.0..40.0,
        -750.0..750.0,
        -2e6..2e6,
        (-1.0..1.0, 0..60i32).prop_map(|(x, k)| libm::scalbn(x, -k)),
        (-1.0..1.0, 0..53i32).prop_map(|(x, k)| 1.0 + libm::scalbn(x, -k)),
        any::<u64>().prop_map(f64::from_bits),
    ];
    prop::collection::vec(value, 0..600)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn functions_of_one_argument_follow_libm(x in arguments()) {
        check_one_argument(&x);
    }

    #[test]
    fn powers_follow_libm(x in arguments(), y in -20.0..20.0f64, size in -750.0..750.0) {
        check_powers(&x, y);
        check_powers(&x, y.round());
        // Exponents that take each base anywhere in the range of doubles.
        let y: Vec<f64> = x.iter().map(|x| size / x.ln()).collect();
        check(Power, |[x, y]| x.powf(y), [&x, &y], 1);
    }

    #[test]
    fn affine_maps_follow_their_formulas(
        steps in prop::collection::vec(-2560..2560, 0..100),
        rate in -1280..1280,
        shift in -640..640,
    ) {
        // Multiples of 1/64, so that the argument is the same with and without a fused product.
        let u: Vec<f64> = steps.into_iter().map(|step| f64::from(step) / 64.0).collect();
        let (rate, shift) = (f64::from(rate) / 64.0, f64::from(shift) / 64.0);
        let inner = Affine { rate, shift };
        check((inner, Exp), |[u]| libm::exp(rate * u + shift), [&u], TOLERANCE);
        let outer = Affine { rate: -2.0, shift: -8.0 };
        let reference = |[u]: [f64; 1]| -8.0 - 2.0 * libm::expm1(rate * u + shift);
        check(((inner, Expm1), outer), reference, [&u], TOLERANCE);
    }
}
