use super::*;
use crate::formula::BLOCK;

#[test]
fn each_input_is_loaded_and_each_output_stored_once() {
    let (mut graph, names) = setting();
    let texts = ["x*z + 1", "z", "4", "p*q", "x*z", "x*z + 1", "p"];
    let tape = {
        let outputs = texts.map(|text| graph.parse(text, &names).unwrap());
        Tape::compile(&graph, &outputs)
    };
    let expected = [4.0, 3.0, 4.0, -1.0, 3.0, 4.0, 2.0];
    let scratch = &mut BlockScratch::default();
    for len in [BLOCK, 0, 1, 37] {
        let (mut loaded, mut stored) = (Vec::new(), Vec::new());
        let mut load = |input, row: &mut [f64]| {
            assert_eq!((row.len(), row.as_ptr() as usize % 64), (len, 0));
            loaded.push(input);
            row.fill(1.0 + input as f64);
        };
        tape.run_block(len, &PARAMETERS, scratch, &mut load, &mut |output, row| {
            assert_eq!(row, vec![expected[output]; len]);
            stored.push(output);
        });
        stored.sort_unstable();
        assert_eq!((loaded, stored), (vec![0, 2], (0..7).collect()));
    }
    let scratch = &mut PointScratch::default();
    tape.evaluate(&[1.0, 2.0, 3.0], &PARAMETERS, scratch);
    assert_eq!(
        std::array::from_fn(|output| tape.output(output, scratch)),
        expected
    );
}

#[test]
fn ties_fall_the_same_way_as_at_a_point() {
    let points: Vec<_> = (0..200)
        .map(f64::from)
        .map(|k| [k, k / 10.0, 5.0])
        .collect();
    for text in [
        "floor(y/0.1)",
        "x/3 <= 1",
        "x/49 - 1",
        "0.1*x - 0.5",
        "0.1*z - 0.5",
        "3**floor(y) - 27",
        "log(floor(x), 2) - 3",
    ] {
        let tape = compile(text);
        let expected: Vec<_> = points.iter().map(|point| value(&tape, point)).collect();
        assert_eq!(block_values(&tape, &points), expected, "{text}");
    }
    assert_eq!(value(&compile("x/49 - 1"), &[49.0]), 0.0);
}

#[test]
fn a_thousand_inputs_take_few_registers() {
    let joined = |term: &str, between| {
        let terms: Vec<_> = (0..1000)
            .map(|index| term.replace('@', &index.to_string()))
            .collect();
        terms.join(between)
    };
    for text in [
        joined("0.1*x@**2", " + "),
        format!("{}\n{}", joined("t@ = exp(x@)", "\n"), joined("t@", " - ")),
        format!("{}{}", joined("sin(x@)", " * ("), ")".repeat(999)),
        format!("min({})", joined("3 - x@*x0", ", ")),
        format!(
            "({}) / sqrt({})",
            joined("x@", " + "),
            joined("x@**2", " + ")
        ),
    ] {
        let (mut graph, names) = numbered(1000);
        let node = graph.parse(&text, &names).unwrap();
        let tape = Tape::compile(&graph, &[node]);
        assert!(tape.program().register_count <= 6, "{}", &text[..50]);
        let point: [f64; 1000] = std::array::from_fn(|index| 1.5 + index as f64 * 1e-4);
        assert!(value(&tape, &point).is_finite());
        assert!(close(
            block_values(&tape, &[point])[0],
            value(&tape, &point),
            1e-12
        ));
    }
}

#[test]
fn products_are_merged_into_sums() {
    // Three loads, two sums and a store.
    assert_eq!(
        compile("x*y + p*q*y**2 - 5*z").program().instructions.len(),
        3 + 2 + 1
    );
}
