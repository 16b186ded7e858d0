use super::*;

/// Checks a formula at one point, alone and in a block.
fn check(text: &str, point: [f64; 3], expected: f64) {
    let tape = compile(text);
    for found in [value(&tape, &point), block_values(&tape, &[point; 19])[2]] {
        assert!(
            close(found, expected, 1e-15),
            "{text:?} gave {found}, not {expected}"
        );
    }
}

const POINT: [f64; 3] = [3.0, -2.0, 0.5];

#[test]
fn operators_give_what_python_gives() {
    for (text, expected) in [
        ("-x**2", -9.0),
        ("2**-1", 0.5),
        ("2**x**2", 512.0),
        ("-2**-y**2*x", -0.1875),
        ("x-y-z", 4.5),
        ("x/y/z", -3.0),
        ("x/y*z", -0.75),
        ("+-+x--y", -5.0),
        ("x%y", -1.0),
        ("y%x", 1.0),
        ("-x%2", 1.0),
        ("x//y", -2.0),
        ("y//x", -1.0),
        ("1//0.1", 9.0),
        ("1%0.1", 0.09999999999999995),
        ("6%y", -0.0),
        ("x*y//4%3", 1.0),
        ("y<z<x", 1.0),
        ("y<x<z", 0.0),
        ("x>z>y==-2", 1.0),
        ("(y<z)<z", 0.0),
        ("x>=3<=p", 0.0),
        ("x!=y", 1.0),
        ("not x<y", 1.0),
        ("not x and y", 0.0),
        ("x or y and 0", 3.0),
        ("0 or y", -2.0),
        ("x and y", -2.0),
        ("not not x", 1.0),
        ("x if y>0 else z", 0.5),
        ("1 if 0 else 2 if 0 else 3", 3.0),
        ("1+x if z else 2*y", 4.0),
        ("x if 0 or z else y", 3.0),
        ("(1 if z else 2)+3", 4.0),
        ("1_000.5+1e-3+.5+5.+1E+0_2+00.5", 1106.501),
        ("True+True*x-False", 4.0),
        ("1if x else 2", 1.0),
        ("x**p", 9.0),
        ("y**3", -8.0),
        ("y**-2", 0.25),
        ("x**-1.5", 0.19245008972987526),
        ("x**0", 1.0),
        ("z**17", 7.62939453125e-06),
        ("x**q", 0.5773502691896257),
    ] {
        check(text, POINT, expected);
        check(&text.replace("**", "^"), POINT, expected);
    }
}

#[test]
fn functions_give_what_mpmath_gives() {
    for (text, expected) in [
        ("sqrt(z)", 0.6123724356957945),
        ("cbrt(z)", 0.7211247851537042),
        ("exp(z)", 1.4549914146182013),
        ("expm1(z)", 0.45499141461820136),
        ("log(z)", -0.9808292530117262),
        ("log10(z)", -0.42596873227228116),
        ("log2(z)", -1.415037499278844),
        ("log1p(z)", 0.3184537311185346),
        ("sin(z)", 0.36627252908604757),
        ("cos(z)", 0.9305076219123143),
        ("tan(z)", 0.39362657592563277),
        ("asin(z)", 0.3843967744956391),
        ("acos(z)", 1.1863995522992576),
        ("atan(z)", 0.35877067027057225),
        ("sinh(z)", 0.38385106791361456),
        ("cosh(z)", 1.0711403467045868),
        ("tanh(z)", 0.35835739835078595),
        ("asinh(z)", 0.36672460423013675),
        ("atanh(z)", 0.3942286801821351),
        ("radians(z)", 0.006544984694978736),
        ("degrees(z)", 21.48591731740587),
        ("erf(z)", 0.4041169094348223),
        ("erfc(z)", 0.5958830905651777),
        ("acosh(x)", 1.762747174039086),
        ("log(x, z)", -1.1200851578342712),
        ("pow(x, z)", 1.509803648477105),
        ("pow(2.5, z)", 1.4100272415516044),
        ("hypot(x, y)", 3.605551275463989),
        ("atan2(x, y)", 2.158798930342464),
        ("pi*z", 1.1780972450961724),
        ("hypot(x, y, 6) + hypot(y)", 9.0),
        (
            "min(x, z, y, 4,) + max(x) + maximum(y, z)",
            -2.0 + 3.0 + 0.375,
        ),
        ("abs(y) + sign(y) + sign(x - 3) + floor(-z) + ceil(z)", 1.0),
        ("where(y, 1, 2) + where(x < y, 10, 20)", 21.0),
    ] {
        check(text, [3.0, -2.0, 0.375], expected);
    }
}

#[test]
fn numpy_spellings_are_the_same_functions() {
    let (mut graph, names) = setting();
    for call in [
        "sin(x)",
        "cos(x)",
        "tan(x)",
        "tan2(x, y)",
        "sinh(x)",
        "cosh(x)",
        "tanh(x)",
    ] {
        let [short, long] =
            ["a", "arc"].map(|start| graph.parse(&format!("{start}{call}"), &names).unwrap());
        assert_eq!(short, long);
    }
}

#[test]
fn layout_does_not_matter() {
    for text in [
        "a = x + 1\nb = a * 2\nb - y",
        "\u{feff}\r\n   a = x + 1  # first (\r\n\tg = 2*a - y\r\n\r\n# done",
        "a = x; a = a + 1; a *= 2;; -y + a;",
        "x = x + 1\rx*2 - y",
        "g = (2*x  # resistance\n     + 2\n     - y)",
        "g = 2*x \\\r\n + 2 \\ \n - y",
        "a = y - 8\n(-a)",
        "a = 10 # note\u{2028}a\u{a0}+ 0",
        "lambda = 4; pi = 5; min = 1; lambda + pi + min",
        "µ = 4; σ₁ = 6; μ + σ1",
        "e\u{301} = 10; é",
    ] {
        check(text, POINT, 10.0);
    }
}

#[test]
fn names_are_checked() {
    let (mut graph, mut names) = setting();
    let node = graph.input(0);
    for good in ["µ", "lambda", "pi", "sin", "_1", "荷重"] {
        names.insert(good, node).unwrap();
        assert_eq!(graph.parse(good, &names).unwrap(), node);
    }
    for bad in ["x", "μ", "", "2a", "a b", "a-b", "a·b", "x²", "if", "True"] {
        assert!(names.insert(bad, node).is_err(), "{bad}");
    }
}

#[test]
fn nan_is_never_swallowed() {
    for template in [
        "min(@, 1)",
        "min(1, @)",
        "max(@, y)",
        "max(y, @)",
        "sign(@)",
        "@ < 1",
        "1 <= @",
        "@ == @",
        "@ != 1",
        "not @",
        "where(@, 1, 1)",
        "@ and 0",
        "@ or 1",
        "x and @",
        "0*@",
        "@ - @",
        "@**0",
        "1**@",
        "@**(p - 2)",
        "(x - 2)**@",
        "hypot(1e999, @)",
        "@ // 1",
        "y < x < @",
    ] {
        for undefined in ["sqrt(y)", "sqrt(q)", "sqrt(-1)", "acosh(y*1e9)", "(x % 0)"] {
            check(&template.replace('@', undefined), POINT, f64::NAN);
        }
    }
    check("0 * (x/0)", POINT, f64::NAN);
}

#[test]
fn a_branch_not_taken_is_ignored() {
    for text in [
        "where(y > 0, sqrt(y), 1)",
        "1 if y < 0 else log(y)",
        "y < 0 or sqrt(y) > 1",
        "not (y > 0 and sqrt(y) > 1)",
        "not 0 < y < sqrt(y)",
        "where(p > 0, 1, sqrt(y))",
    ] {
        check(text, POINT, 1.0);
    }
}

#[test]
fn a_tape_knows_what_it_uses() {
    let tape = compile("unused = y*p\nz + q*x");
    assert_eq!((tape.inputs(), tape.parameters()), (&[0, 2][..], &[1][..]));
    for smooth in ["x*y", "x*abs(p) + floor(q)", "where(p > 0, x, y)", "1"] {
        assert!(compile(smooth).is_smooth(), "{smooth}");
    }
    for rough in [
        "abs(x)",
        "min(p, x)",
        "where(x, 1, 2)",
        "x % 2",
        "x // 2",
        "sign(x)",
        "1 < x",
    ] {
        assert!(!compile(rough).is_smooth(), "{rough}");
    }
}

#[test]
fn an_outline_gives_the_free_names_and_the_last_statement() -> crate::Result<()> {
    for (text, names, lines, value) in [
        ("R - S # margin (", "R S", "", "R - S"),
        (
            "a = pi*d; max(a, # b\n c);\n",
            "d c",
            "a = pi*d; ",
            "max(a, # b\n c)",
        ),
        ("g = b\ng -= a*b # c = 1\n", "b a", "g = b\ng -= a*b", "g"),
        (
            "x += 1\u{2028}x == \\\n y",
            "x y",
            "x += 1\u{2028}",
            "x == \\\n y",
        ),
    ] {
        let found = crate::formula::Outline::new(text)?;
        assert_eq!(found.names.join(" "), names);
        assert_eq!((found.lines, found.value), (lines, value));
    }
    assert!(crate::formula::Outline::new("R - (S").is_err());
    Ok(())
}
