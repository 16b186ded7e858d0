use super::messages::message;
use super::*;
use crate::formula::Outline;
use crate::formula::arrays::MOST_ELEMENTS;
use proptest::prelude::*;

/// Reads a formula of the array `s`, whose elements are the inputs, and of the parameter `p`.
fn with_array(text: &str, length: usize) -> crate::Result<(Graph, Node)> {
    let (mut graph, mut names) = (Graph::new(), Names::new());
    names.insert_array("s", (0..length).map(|i| graph.input(i)).collect())?;
    names.insert("p", graph.parameter(0))?;
    let node = graph.parse(text, &names)?;
    Ok((graph, node))
}

fn evaluate(text: &str, s: &[f64]) -> crate::Result<f64> {
    let (graph, node) = with_array(text, s.len())?;
    Ok(value(&Tape::compile(&graph, &[node]), s))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn operations_agree_with_loops(s in prop::collection::vec(-5.0..5.0_f64, 2..9)) {
        let (n, each) = (s.len(), || s.iter().copied());
        let sum: f64 = each().sum();
        for (text, expected) in [
            ("sum(s)", sum),
            ("mean(p*s + 1)", 2.0 * sum / n as f64 + 1.0),
            ("p - max(abs(s))", 2.0 - each().map(f64::abs).fold(0.0, f64::max)),
            ("min(s)", each().fold(f64::INFINITY, f64::min)),
            ("sum(max(s, 0, -s/2))", each().map(|x| x.max(-x / 2.0)).sum()),
            ("dot(s, s[::-1])", each().zip(each().rev()).map(|(a, b)| a * b).sum()),
            ("sum(cumsum(s))", (0..n).map(|i| (n - i) as f64 * s[i]).sum()),
            ("d = s[1:] - s[:-1]; d *= 2; sum(d)", 2.0 * (s[n - 1] - s[0])),
            ("-s[len(s)//2]**2", -s[n / 2].powi(2)),
            ("sum(-1 < s <= 2)", each().filter(|&x| -1.0 < x && x <= 2.0).count() as f64),
            ("sum(where(s > 0, sqrt(s), p))", each().map(|x| if x > 0.0 { x.sqrt() } else { 2.0 }).sum()),
            ("sum(s if not s < 0 or p < 0 else 0)", each().map(|x| x.max(0.0)).sum()),
            ("dot([1,\n 2*p,], exp(s)[:2])", s[0].exp() + 4.0 * s[1].exp()),
            ("any(s > 3)", f64::from(each().any(|x| x > 3.0))),
            ("all(floor(s))", f64::from(each().all(|x| x.floor() != 0.0))),
        ] {
            prop_assert!(close(evaluate(text, &s).unwrap(), expected, 1e-12), "{text}");
        }
    }
}

#[test]
fn slices_follow_python() {
    let s = [1.0, 2.0, 3.0, 4.0, 5.0];
    for (slice, digits) in [
        (":", 12345),
        ("1:3", 23),
        (":-1", 1234),
        ("::2", 135),
        ("-2:", 45),
        ("-9:9:", 12345),
        ("::-1", 54321),
        ("3:0:-2", 42),
        ("9:-9:-3", 52),
        (":-3:-1", 54),
        ("0::-1", 1),
        ("-1e300:1e300:1e300", 1),
        ("1e300:-1e300:-1e300", 5),
    ] {
        let text = format!("a = s[{slice}]; dot(a[::-1], 10**(cumsum(0*a + 1) - 1))");
        assert!(
            close(evaluate(&text, &s).unwrap(), f64::from(digits), 1e-12),
            "{slice}"
        );
    }
    assert_eq!(evaluate("10*s[-5] + s[4]", &s).unwrap(), 15.0);
}

#[test]
fn own_names_hide_the_functions_of_arrays() {
    let tape = compile("sum = x; mean = y; dot = 2; len = z; any = 1; sum*dot + mean - len*any");
    assert_eq!(value(&tape, &[1.0, 5.0, 3.0]), 4.0);
}

#[test]
fn the_largest_of_an_array_splits_into_smooth_pieces() {
    let (mut graph, node) = with_array("p - max(abs(s))", 3).unwrap();
    let groups = graph.branches(node, 64).unwrap();
    let at = |group: &Vec<Node>| value(&Tape::compile(&graph, group), &[10.0, 20.0, 30.0]);
    assert!(groups.iter().all(|group| group.len() == 1));
    assert_eq!(
        groups.iter().map(at).collect::<Vec<_>>(),
        [-8.0, 12.0, -18.0, 22.0, -28.0, 32.0]
    );
}

#[test]
fn an_outline_needs_no_lengths() {
    let outline = Outline::new("d = u[1:] - [a, b][0]\nf - dot(d, w[:len(d)]) - v[40]").unwrap();
    assert_eq!(outline.names, ["u", "a", "b", "f", "w", "v"]);
    assert_eq!(outline.value, "f - dot(d, w[:len(d)]) - v[40]");
}

#[test]
fn mistakes_with_arrays_are_located() {
    for (text, remedy) in [
        (
            "[x, y] + [1, 2, 3]",
            "column 8: these arrays have unequal lengths, 2 and 3",
        ),
        (
            "1 + dot([x], [1, 2])",
            "column 5: these arrays have unequal",
        ),
        ("[x, y][2]", "column 7: the index 2 is out of range"),
        ("[x, y][-3]", "out of range"),
        ("[x, y][1:1]", "slice is empty"),
        ("[x, y][::0]", "cannot be 0"),
        ("[x, y][0.5]", "whole number, not 0.5"),
        ("[x, y][p]", "constant whole number"),
        ("[x, y][0, 1]", "one dimension"),
        ("[x, y][]", "write an index"),
        ("[x, y][:::]", "write an index"),
        ("x[0]", "column 2: this is a number"),
        ("len(x)", "takes an array"),
        ("dot(x, [y])", "two arrays"),
        ("sum(x, y)", "1 argument (an array"),
        (
            "a = [x, y]\n1 - a",
            "line 2, column 1: the result is an array",
        ),
        ("[[x], y]", "not other arrays"),
        ("[]", "a value is missing"),
        ("[x, y)", "write ']'"),
        ("(x]", "write ')'"),
        ("x]", "closes nothing"),
        ("[x, y", "missing ']'"),
        ("x : y", "belongs in a slice"),
    ] {
        let found = message(text);
        assert!(found.contains(remedy), "{text:?} gave {found}");
    }
}

#[test]
fn the_expansion_is_limited() {
    let text = format!("{}max(s)", "s = 1*s\n".repeat(100_000));
    let found = with_array(&text, 10_000).unwrap_err().to_string();
    assert!(
        found.starts_with("line 101,") && found.contains(&MOST_ELEMENTS.to_string()),
        "{found}"
    );
}
