use super::*;
use crate::formula::Shape;

#[test]
fn shapes_are_recognised() {
    let (mut graph, names) = setting();
    let [x, y, z] = [0, 1, 2].map(|index| graph.input(index));
    let mut shape = |text| {
        let node = graph.parse(text, &names).unwrap();
        graph.shape(node)
    };
    assert_eq!(shape("min(z, min(x, y), z)"), Shape::Min(vec![z, x, y]));
    assert_eq!(shape("max(max(y, x), z)"), Shape::Max(vec![y, x, z]));
    for text in [
        "x > y",
        "0 < x < 1",
        "not x",
        "x - y or x - z",
        "1 < 2",
        "True",
        "x > 0 if y else z > 0",
    ] {
        assert_eq!(shape(text), Shape::Condition, "{text}");
    }
    for text in [
        "x",
        "1",
        "1*(x > y)",
        "--(x > y)",
        "where(x > 0, 1, -1)",
        "1 + min(x, y)",
    ] {
        assert_eq!(shape(text), Shape::Other, "{text}");
    }
}

#[test]
fn kinks_are_lifted_to_the_top() {
    let cases: [(&str, &[&[&str]]); 8] = [
        ("x - abs(y)", &[&["x - y"], &["x + y"]]),
        ("max(x, min(y, z))", &[&["x", "y"], &["x", "z"]]),
        ("x*y - abs(p)", &[&["x*y - abs(p)"]]),
        ("x*abs(y)", &[&["x*abs(y)"]]),
        ("p*min(x, y)", &[&["p*min(x, y)"]]),
        ("1 - min(x, y)", &[&["1 - x", "1 - y"]]),
        ("max(x, y) / -3", &[&["-x/3"], &["-y/3"]]),
        ("min(x, min(p, q))", &[&["x"], &["min(p, q)"]]),
    ];
    let (mut graph, names) = setting();
    for (text, groups) in cases {
        let mut node = |text: &&str| graph.parse(text, &names).unwrap();
        let expected: Vec<Vec<_>> = groups
            .iter()
            .map(|group| group.iter().map(&mut node).collect())
            .collect();
        let (margin, size) = (node(&text), expected.concat().len());
        assert_eq!(graph.branches(margin, size), Some(expected), "{text}");
        assert_eq!(graph.branches(margin, size - 1), None, "{text}");
    }
}

#[test]
fn an_explosion_of_branches_is_given_up() {
    let (mut graph, names) = numbered(500);
    let terms: Vec<_> = (0..500).map(|index| format!("abs(x{index})")).collect();
    for text in [terms.join(" + "), format!("min({})", terms.join(", "))] {
        let node = graph.parse(&format!("9 - ({text})"), &names).unwrap();
        assert_eq!(graph.branches(node, 1000), None);
    }
}
