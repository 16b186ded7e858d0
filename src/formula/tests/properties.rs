use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::derivatives::check_against_differences;
use super::*;

/// Formulas made by putting smaller ones in place of `@` and `$`.
fn formulas(templates: &'static [&'static str]) -> impl Strategy<Value = String> {
    let leaves = select(
        &[
            "x", "y", "z", "x", "y", "p", "q", "0", "1", "-1", "0.1", "3",
        ][..],
    );
    leaves
        .prop_map(String::from)
        .prop_recursive(4, 24, 2, move |inner| {
            (select(templates), inner.clone(), inner).prop_map(|(template, a, b)| {
                template
                    .replace('@', &format!("({a})"))
                    .replace('$', &format!("({b})"))
            })
        })
}

/// Operations that IEEE 754 rounds in only one way.
const EXACT: &[&str] = &[
    "@ + $",
    "@ - $",
    "@ * $",
    "@ / $",
    "@ % $",
    "@ // $",
    "-@",
    "@*$ - @",
    "p*@**2 - $*3",
    "min(@, $)",
    "max(@, $)",
    "abs(@)",
    "sign(@)",
    "floor(@)",
    "ceil(@)",
    "sqrt(@)",
    "@ < $",
    "@ >= $",
    "@ == $",
    "@ != $",
    "not @",
    "@ and $",
    "@ or $",
    "where(@, $, y)",
    "where(@, 2, $)",
];

const SMOOTH: &[&str] = &[
    "@ + $",
    "@ - $",
    "@ * $ / 4",
    "@ / (2 + $**2)",
    "-@",
    "sin(@)",
    "cos(@)",
    "exp(tanh(@))",
    "expm1(sin(@))",
    "log(1 + @**2)",
    "(2 + sin(@))**cos($)",
    "(1 + @**2)**0.3",
    "1.5**sin(@)",
];

const PIECEWISE: &[&str] = &[
    "@ + $",
    "@ - $",
    "-@",
    "-3*@",
    "@/7",
    "@*$",
    "min(@, $)",
    "max(@, $)",
    "abs(@)",
];

fn ordinary_points() -> impl Strategy<Value = [f64; 3]> {
    prop::array::uniform3(-1.5..1.5)
}

fn any_points() -> impl Strategy<Value = [f64; 3]> {
    let special = select(&[0.0, -0.0, 1.0, -1.0, 0.1, 3.0, f64::INFINITY, f64::NAN][..]);
    prop::array::uniform3(prop_oneof![special, -3.0..3.0])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn blocks_equal_points(text in formulas(EXACT), points in prop::collection::vec(any_points(), 1..40)) {
        let tape = compile(&text);
        for (point, found) in points.iter().zip(block_values(&tape, &points)) {
            prop_assert!(close(found, value(&tape, point), 0.0));
        }
    }

    #[test]
    fn blocks_are_close_to_points(text in formulas(SMOOTH), points in prop::collection::vec(ordinary_points(), 1..40)) {
        let tape = compile(&text);
        for (point, found) in points.iter().zip(block_values(&tape, &points)) {
            prop_assert!(close(found, value(&tape, point), 1e-13));
        }
    }

    /// With constants for inputs, every step is folded as written and none is rewritten.
    #[test]
    fn rewriting_keeps_the_value(text in formulas(EXACT), point in any_points()) {
        let (mut graph, mut names) = (Graph::new(), Names::new());
        for (name, &number) in ["x", "y", "z", "p", "q"].iter().zip(point.iter().chain(&PARAMETERS)) {
            names.insert(name, graph.constant(number)).unwrap();
        }
        let folded = graph.parse(&text, &names).unwrap();
        prop_assert!(close(value(&compile(&text), &point), graph.value(folded).unwrap(), 1e-15));
    }

    #[test]
    fn derivatives_match_differences(text in formulas(SMOOTH), point in ordinary_points()) {
        check_against_differences(&text, point);
    }

    #[test]
    fn branches_rebuild_the_margin(text in formulas(PIECEWISE), point in ordinary_points()) {
        let (mut graph, node) = parse(&text);
        let groups = graph.branches(node, 300);
        prop_assume!(groups.is_some());
        let at_point = |node| value(&Tape::compile(&graph, &[node]), &point);
        let greatest = |group: Vec<Node>| group.into_iter().map(at_point).fold(f64::MIN, f64::max);
        let least = groups.into_iter().flatten().map(greatest).fold(f64::MAX, f64::min);
        prop_assert!(close(least, at_point(node), 1e-12));
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_reason(
        pieces in prop::collection::vec(select(&[
            "x", "y", "é", "²", "1", "0", ".", "e", "_", "+", "-", "*", "/", "<", "=", "(", "(", ")", ")",
            ",", ";", " ", "\n", "\r", "\\", "#", " if ", " else ", " not ", " and ", "min(", "np", "\u{2028}",
        ][..]), 0..12)
    ) {
        let (mut graph, names) = setting();
        match graph.parse(&pieces.concat(), &names) {
            Ok(node) => prop_assert!(Tape::compile(&graph, &[node]).inputs().len() <= 2),
            Err(error) => prop_assert!(error.to_string().ends_with('^') || error.to_string().contains("empty")),
        }
    }
}
