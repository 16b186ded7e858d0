//! Tests of the whole way from text to numbers.

mod arrays;
mod blocks;
mod branches;
mod derivatives;
mod language;
mod messages;
mod properties;
mod sizes;

use super::{BlockScratch, Graph, Names, Node, PointScratch, Tape};

/// A graph with the inputs `x`, `y`, `z` and the parameters `p`, `q`.
fn setting() -> (Graph, Names) {
    let (mut graph, mut names) = (Graph::new(), Names::new());
    for (index, name) in ["x", "y", "z"].into_iter().enumerate() {
        names.insert(name, graph.input(index)).unwrap();
    }
    for (index, name) in ["p", "q"].into_iter().enumerate() {
        names.insert(name, graph.parameter(index)).unwrap();
    }
    (graph, names)
}

/// A graph with the inputs `x0`, `x1` and so on.
fn numbered(count: usize) -> (Graph, Names) {
    let (mut graph, mut names) = (Graph::new(), Names::new());
    for index in 0..count {
        names
            .insert(&format!("x{index}"), graph.input(index))
            .unwrap();
    }
    (graph, names)
}

const PARAMETERS: [f64; 2] = [2.0, -0.5];

fn parse(text: &str) -> (Graph, Node) {
    let (mut graph, names) = setting();
    let node = graph
        .parse(text, &names)
        .unwrap_or_else(|error| panic!("{error}"));
    (graph, node)
}

fn compile(text: &str) -> Tape {
    let (graph, node) = parse(text);
    Tape::compile(&graph, &[node])
}

fn value(tape: &Tape, point: &[f64]) -> f64 {
    tape.evaluate(point, &PARAMETERS, &mut PointScratch::default())
}

/// The first output at each point, from one block.
fn block_values<const N: usize>(tape: &Tape, points: &[[f64; N]]) -> Vec<f64> {
    let mut values = Vec::new();
    tape.run_block(
        points.len(),
        &PARAMETERS,
        &mut BlockScratch::default(),
        &mut |input, row| {
            row.iter_mut()
                .zip(points)
                .for_each(|(entry, point)| *entry = point[input])
        },
        &mut |_, row| values.extend(row),
    );
    values
}

/// The gradient and the Hessian by `x`, `y` and `z`.
fn derivatives(tape: &Tape, point: &[f64]) -> ([f64; 3], [f64; 9]) {
    let (mut gradient, mut hessian) = ([7.0; 3], [7.0; 9]);
    let scratch = &mut PointScratch::default();
    tape.evaluate(point, &PARAMETERS, scratch);
    tape.gradient(scratch, &mut gradient);
    for (axis, row) in hessian.chunks_exact_mut(3).enumerate() {
        let mut unit = [0.0; 3];
        unit[axis] = 1.0;
        tape.hessian_vector(scratch, &unit, row);
    }
    (gradient, hessian)
}

fn close(a: f64, b: f64, tolerance: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || ((a - b) / b.abs().max(1.0)).abs() <= tolerance
}
