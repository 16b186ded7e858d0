use super::*;
use crate::formula::functions::FUNCTIONS;

/// Compares the gradient with differences of values, and the Hessian with differences of gradients.
pub(super) fn check_against_differences(text: &str, point: [f64; 3]) {
    let tape = compile(text);
    let (gradient, hessian) = derivatives(&tape, &point);
    let step = 1e-6;
    for row in 0..3 {
        let [above, below] = [step, -step].map(|shift| {
            let mut moved = point;
            moved[row] += shift;
            (value(&tape, &moved), derivatives(&tape, &moved).0)
        });
        let slope = (above.0 - below.0) / (2.0 * step);
        assert!(
            slope.is_finite() && close(gradient[row], slope, 1e-6),
            "{text}: {gradient:?} against {slope}"
        );
        for column in 0..3 {
            let curvature = (above.1[column] - below.1[column]) / (2.0 * step);
            assert!(
                curvature.is_finite() && close(hessian[3 * row + column], curvature, 1e-6),
                "{text}: {hessian:?} against {curvature}"
            );
        }
    }
}

#[test]
fn every_operation_matches_differences() {
    let (mut graph, names) = setting();
    let point = [0.7, 0.9, 1.6];
    for (name, _) in FUNCTIONS {
        let calls = [
            "(x*y)",
            "(-x*y)",
            "(x*z)",
            "(x*y, y*z)",
            "(z*z, -x)",
            "(x < y, x*z, y*y)",
            "([x*y, z*z])[-1]",
            "([x*y, z*z])",
            "(x*y, [0, 0.5, 2], [1, 3, 2])",
            "(x*y, [0, x/2, z], [y, 3, z*z])",
        ]
        .map(|arguments| format!("{name}{arguments}"));
        let defined: Vec<_> = calls
            .iter()
            .filter(|call| {
                graph.parse(call, &names).is_ok() && value(&compile(call), &point).is_finite()
            })
            .collect();
        assert!(!defined.is_empty(), "{name}");
        for call in defined {
            check_against_differences(call, point);
            check_against_differences(&format!("z * {call}**2"), point);
        }
    }
    for text in [
        "x/y/z",
        "p/x",
        "z*z % (x*y)",
        "z // x * y",
        "x**x",
        "p**x",
        "(-x)**p",
        "x**-2.5",
        "-x*y",
    ] {
        check_against_differences(text, point);
    }
}

#[test]
fn awkward_points_have_finite_derivatives() {
    // The first and second derivative by x.
    for (text, x, slope, curvature) in [
        ("x**2", 0.0, 0.0, 2.0),
        ("x**p", 0.0, 0.0, 2.0),
        ("x**y", 0.0, 0.0, 2.0),
        ("x**y", -3.0, -6.0, 2.0),
        ("x**0", 0.0, 0.0, 0.0),
        ("x**(p - 1)", 0.0, 1.0, 0.0),
        ("x**2.5", 0.0, 0.0, 0.0),
        ("x**3", -2.0, 12.0, -12.0),
        ("x**21", -1.0, 21.0, -420.0),
        ("x**p", 1e-200, 2e-200, 2.0),
        ("abs(x)", 0.0, 1.0, 0.0),
        ("hypot(x, 0)", 0.0, 1.0, 0.0),
        ("min(x, -x)", 0.0, 1.0, 0.0),
        ("max(-x, x)", 0.0, -1.0, 0.0),
        ("where(x > 0, x*sqrt(x), x*x)", -1.0, -2.0, 2.0),
        ("x + sqrt(max(x, 0))", -1.0, 1.0, 0.0),
        ("x*x + sqrt(floor(x))", 0.5, 1.0, 2.0),
        ("x*x + sqrt(p - 2)", 1.0, 2.0, 2.0),
        ("min(x*x, 1/(x - 1))", 1.0, 2.0, 2.0),
    ] {
        let (gradient, hessian) = derivatives(&compile(text), &[x, 2.0, 0.0]);
        assert_eq!((gradient[0], hessian[0]), (slope, curvature), "{text}");
    }
    let (gradient, hessian) = derivatives(&compile("x**y"), &[0.0, 2.0, 0.0]);
    assert_eq!((gradient[1], hessian[1], hessian[4]), (0.0, 0.0, 0.0));
}

#[test]
fn an_undefined_value_has_undefined_derivatives() {
    let (gradient, hessian) = derivatives(&compile("log(x)"), &[-1.0, 0.0, 0.0]);
    assert!(gradient[0].is_nan() && hessian[0].is_nan());
}

#[test]
fn one_scratch_serves_all_tapes_and_points() {
    let scratch = &mut PointScratch::default();
    let (mut gradient, mut product, mut by_parameter) = ([7.0; 3], [7.0; 3], [7.0; 2]);
    let (cubic, linear) = (compile("q*q*x*z**2"), compile("p*y - 1"));
    for z in [3.0, 5.0] {
        assert_eq!(cubic.evaluate(&[4.0, 0.0, z], &PARAMETERS, scratch), z * z);
        cubic.gradient(scratch, &mut gradient);
        cubic.parameter_gradient(scratch, &mut by_parameter);
        cubic.hessian_vector(scratch, &[1.0, 9.0, 2.0], &mut product);
        assert_eq!(gradient, [z * z / 4.0, 0.0, 2.0 * z]);
        assert_eq!(by_parameter, [0.0, -4.0 * z * z]);
        assert_eq!(product, [z, 0.0, z / 2.0 + 4.0]);
    }
    linear.evaluate(&[1.0; 3], &PARAMETERS, scratch);
    linear.gradient(scratch, &mut gradient);
    linear.hessian_vector(scratch, &[1.0; 3], &mut product);
    assert_eq!((gradient, product), ([0.0, 2.0, 0.0], [0.0; 3]));
}

#[test]
fn a_gradient_is_remembered_only_if_nothing_changes_it() {
    for (text, slopes) in [
        ("1 - x/4", [-0.25; 2]),
        ("p*x", [1.0, -1.0]),
        ("abs(x)", [1.0, -1.0]),
    ] {
        let tape = compile(text);
        for (value, slope) in [(1.0, slopes[0]), (-1.0, slopes[1]), (f64::NAN, f64::NAN)] {
            let (scratch, mut gradient) = (&mut PointScratch::default(), [7.0; 2]);
            tape.evaluate(&[value], &[value], scratch);
            tape.gradient(scratch, &mut gradient);
            assert!(
                close(gradient[0], slope, 0.0) && gradient[1] == 0.0,
                "{text}"
            );
            tape.parameter_gradient(scratch, &mut gradient);
            assert_eq!(gradient[1], 0.0);
        }
    }
}
