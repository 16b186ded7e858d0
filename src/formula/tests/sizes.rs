use super::messages::message;
use super::*;
use crate::formula::lexer::DEEPEST_NESTING;
use crate::formula::parser::LONGEST_TEXT;

/// Runs every pass on a 256 KB stack, and checks the value and the slope by `x0` where all inputs are 1.
fn check(text: String, expected: f64, slope: f64) {
    let passes = move || {
        let (mut graph, names) = numbered(10_000);
        let node = graph.parse(&text, &names).unwrap();
        let tape = Tape::compile(&graph, &[node]);
        let (point, mut out) = (vec![1.0; 10_000], vec![0.0; 10_000]);
        let scratch = &mut PointScratch::default();
        assert_eq!(tape.evaluate(&point, &[], scratch), expected);
        tape.gradient(scratch, &mut out);
        assert_eq!(out[0], slope);
        tape.hessian_vector(scratch, &point, &mut out);
        assert!(out[0].is_finite());
        let mut stored = Vec::new();
        let (mut load, mut store) = (
            |_, row: &mut [f64]| row.fill(1.0),
            |_, row: &[f64]| stored.extend_from_slice(row),
        );
        tape.run_block(1, &[], &mut BlockScratch::default(), &mut load, &mut store);
        assert_eq!(stored, [expected]);
        assert_ne!(graph.shape(node), crate::formula::Shape::Condition);
        assert!(
            graph
                .branches(node, 64)
                .is_none_or(|groups| groups.concat().len() <= 64)
        );
    };
    std::thread::Builder::new()
        .stack_size(256 * 1024)
        .spawn(passes)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_formulas_run_on_a_small_stack() {
    let terms: Vec<_> = (0..200_000)
        .map(|index| format!("2*x{}", index % 10_000))
        .collect();
    check(format!("abs(x1) + {}", terms.join(" + ")), 400_001.0, 40.0);
    check(format!("min({})", terms.join(", ")), 2.0, 2.0);
    check(
        format!("a = 0\n{}", "a = a + x0\n".repeat(100_000)),
        1e5,
        1e5,
    );
    check(
        format!("a = x0\n{}", "a = min(a, a)\n".repeat(1000)),
        1.0,
        1.0,
    );
}

#[test]
fn deep_formulas_run_on_a_small_stack() {
    let depth = DEEPEST_NESTING;
    let (close, n) = (")".repeat(depth), depth as f64);
    check(
        format!("{}1{close}", "1 + x0*(".repeat(depth)),
        n + 1.0,
        n * (n + 1.0) / 2.0,
    );
    check(format!("{}x0{close}", "abs(".repeat(depth)), 1.0, 1.0);
    check(format!("{}x0", "-".repeat(depth)), 1.0, 1.0);
    check(format!("{}x0", "x0**".repeat(depth)), 1.0, 1.0);
    check(format!("{}x0", "0 if x1 < 0 else ".repeat(depth)), 1.0, 1.0);
}

#[test]
fn limits_are_stated() {
    assert!(message(&"(".repeat(DEEPEST_NESTING + 1)).contains("more than 100000 deep"));
    assert!(message(&"x".repeat(LONGEST_TEXT + 1)).contains("the limit is 16000000"));
}
