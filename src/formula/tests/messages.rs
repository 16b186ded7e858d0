use super::*;
use crate::Error;

pub(super) fn message(text: &str) -> String {
    let (mut graph, names) = setting();
    match graph.parse(text, &names) {
        Err(Error::Input(message)) => message,
        other => panic!("{text:?} gave {other:?}"),
    }
}

#[test]
fn a_message_shows_the_place() {
    assert_eq!(
        message("σmax = 2\r\n\r\n\tσmax - σmx # note\r\n"),
        "line 3, column 9: unknown name 'σmx'; did you mean 'σmax'?\n    σmax - σmx # note\n           ^"
    );
}

#[test]
fn long_lines_and_names_are_clipped() {
    let sum = "x + ".repeat(1000);
    let found = message(&format!("{sum}{} + {sum}x", "é".repeat(5000)));
    assert!(
        found.starts_with("line 1, column 4001:") && found.chars().count() < 300,
        "{found}"
    );
}

#[test]
fn each_mistake_gets_its_remedy() {
    for (text, remedy) in [
        ("", "empty"),
        ("# x", "empty"),
        ("X - y", "did you mean 'x'"),
        ("sqt(x)", "did you mean 'sqrt'"),
        ("bessel(x)", "the functions are where min"),
        ("load", "one of p, q, x, y, z"),
        ("e**x", "exp(1)"),
        ("2x", "'2*x'"),
        ("2 x", "'*' to multiply"),
        ("2(x + y)", "'*' to multiply"),
        ("x(y + 1)", "not a function"),
        ("pi(x)", "not a function"),
        ("exp = 2; exp(x)", "hides the function"),
        ("sin * x", "sin(...)"),
        ("1,5 * x", "with a point"),
        ("(1,5 * x)", "with a point"),
        ("sqrt(1,5)", "takes 1 argument but has 2"),
        ("max(x, 1,000)", "thousands"),
        ("1.000.000", "not a number"),
        ("1__0", "not a number"),
        ("where(x, y)", "3 arguments"),
        ("min()", "a value is missing"),
        ("min(x; y)", "separate arguments with ','"),
        ("min({x, y})", "round brackets"),
        ("np.sqrt(x)", "write 'sqrt'"),
        ("math.pi", "write 'pi'"),
        ("ln(x)", "'log'"),
        ("x − y", "plain minus"),
        ("x × y", "'*'"),
        ("x·y", "'*'"),
        ("x² - y", "x**2"),
        ("(x > 0) & (y > 0)", "'and'"),
        ("(x > 0) | (y > 0)", "'or'"),
        ("x\0", "U+0000"),
        ("x + y = 1", "'=='"),
        ("w += 1", "unknown name 'w'"),
        ("return x", "leave out 'return'"),
        ("x if y", "no 'else'"),
        ("x if y if z else 1 else 2", "no 'else'"),
        ("x if (y else z)", "no 'if'"),
        ("x + not y", "needs brackets"),
        ("+not y", "needs brackets"),
        ("x * * y", "a value is missing"),
        ("x + y)", "closes nothing"),
        ("x * (y + (z)", "column 5: this bracket is never closed"),
        (
            "a = (x + y\nb = a\nb",
            "line 1, column 5: this bracket is never closed",
        ),
        (
            "g = x\n  - y",
            "line 2, column 3: this line starts with an operator",
        ),
        ("g = x;\n\n# load\n+ y", "starts with an operator"),
        ("x\n- y", "starts with an operator"),
        ("g = x -\n y", "put it in brackets"),
        ("x - y\nx - z", "line 1, column 1: this value is not used"),
        ("x - y; a = 1", "not used"),
    ] {
        let found = message(text);
        assert!(found.contains(remedy), "{text:?} gave {found}");
    }
}
