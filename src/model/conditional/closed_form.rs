//! A conditional variable as a formula of its arguments and of a standard variate `W`, whose
//! distribution uses no variable. The formula's tape then gives blocks and exact derivatives.

use crate::distribution::Distribution;
use crate::error::Result;
use crate::formula::{Graph, Names, Node, PointScratch, Tape};
use crate::model::recipe::{Argument, Recipe};

/// One way to write some families. Formulas name the arguments in capitals; `ORIGIN` is `loc` or
/// `lower`, or 0 without either, and `STD` may come from `cov`. Each value rises with `W`.
struct Row {
    families: &'static [&'static str],
    /// The arguments that the formulas need.
    needs: &'static [&'static str],
    takes_origin: bool,
    /// Further arguments, which go to the variate and so must use no variable.
    shapes: &'static [&'static str],
    /// The variate's family, unless it is the variable's own, and its other arguments.
    variate: (Option<&'static str>, &'static [(&'static str, f64)]),
    /// Where the arguments are possible.
    condition: &'static str,
    value: &'static str,
}

const NORMAL: (Option<&str>, &[(&str, f64)]) = (Some("normal"), &[("mean", 0.0), ("std", 1.0)]);
const UNIT_SCALE: &[(&str, f64)] = &[("loc", 0.0), ("scale", 1.0)];
const SHIFTED: Row = Row {
    families: &[],
    needs: &[],
    takes_origin: true,
    shapes: &[],
    variate: NORMAL,
    condition: "",
    value: "",
};
const BY_MOMENTS: Row = Row {
    families: &[
        "normal",
        "gumbel",
        "gumbelmin",
        "uniform",
        "exponential",
        "rayleigh",
        "studentt",
        "triangular",
        "gev",
        "lognormal3",
    ],
    needs: &["mean", "std"],
    takes_origin: false,
    shapes: &["skew", "df"],
    variate: (None, NORMAL.1),
    condition: "STD > 0",
    value: "MEAN + STD*W",
};

/// The first that fits is taken.
const ROWS: &[Row] = &[
    BY_MOMENTS,
    Row {
        families: &["normal"],
        needs: &["mu", "sigma"],
        condition: "SIGMA > 0",
        value: "MU + SIGMA*W",
        ..SHIFTED
    },
    Row {
        families: &["lognormal", "weibull", "frechet", "gamma", "pareto"],
        needs: &["mean"],
        takes_origin: false,
        shapes: &["cov"],
        variate: (None, &[("mean", 1.0)]),
        condition: "MEAN > 0",
        value: "MEAN*W",
    },
    Row {
        families: &["lognormal"],
        needs: &["mean", "std"],
        condition: "MEAN > ORIGIN and STD > 0",
        value: "v = log1p((STD/(MEAN - ORIGIN))^2)\nORIGIN + (MEAN - ORIGIN)*exp(sqrt(v)*W - v/2)",
        ..SHIFTED
    },
    Row {
        families: &["lognormal"],
        needs: &["mu", "sigma"],
        condition: "SIGMA > 0",
        value: "ORIGIN + exp(MU + SIGMA*W)",
        ..SHIFTED
    },
    Row {
        families: &["lognormal"],
        needs: &["median", "sigma"],
        condition: "MEDIAN > ORIGIN and SIGMA > 0",
        value: "ORIGIN + (MEDIAN - ORIGIN)*exp(SIGMA*W)",
        ..SHIFTED
    },
    Row {
        families: &[
            "gumbel",
            "gumbelmin",
            "exponential",
            "rayleigh",
            "weibull",
            "frechet",
            "gamma",
            "gev",
            "pareto",
            "studentt",
        ],
        needs: &["scale"],
        shapes: &["shape", "df"],
        variate: (None, UNIT_SCALE),
        condition: "SCALE > 0",
        value: "ORIGIN + SCALE*W",
        ..SHIFTED
    },
    Row {
        families: &["exponential", "gamma"],
        needs: &["rate"],
        shapes: &["shape"],
        variate: (None, UNIT_SCALE),
        condition: "RATE > 0",
        value: "ORIGIN + W/RATE",
        ..SHIFTED
    },
    Row {
        families: &["exponential", "rayleigh"],
        needs: &["mean"],
        variate: (None, &[("mean", 1.0)]),
        condition: "MEAN > ORIGIN",
        value: "ORIGIN + (MEAN - ORIGIN)*W",
        ..SHIFTED
    },
    Row {
        families: &["weibull"],
        needs: &["shape", "scale"],
        variate: (Some("gumbelmin"), UNIT_SCALE),
        condition: "SHAPE > 0 and SCALE > 0",
        value: "ORIGIN + SCALE*exp(W/SHAPE)",
        ..SHIFTED
    },
    Row {
        families: &["frechet"],
        needs: &["shape", "scale"],
        variate: (Some("gumbel"), UNIT_SCALE),
        condition: "SHAPE > 0 and SCALE > 0",
        value: "ORIGIN + SCALE*exp(W/SHAPE)",
        ..SHIFTED
    },
    Row {
        families: &["uniform", "beta"],
        needs: &["lower", "upper"],
        takes_origin: false,
        shapes: &["a", "b", "alpha", "beta"],
        variate: (None, &[("lower", 0.0), ("upper", 1.0)]),
        condition: "LOWER < UPPER",
        value: "LOWER + (UPPER - LOWER)*W",
    },
];

#[derive(Debug)]
pub(super) struct ClosedForm {
    /// The value, or NaN where the arguments are impossible. The variable's own input holds `W`.
    pub(super) tape: Tape,
    family: String,
    keys: Vec<&'static str>,
    arguments: Tape,
}

impl ClosedForm {
    pub(super) fn of(
        variable: usize,
        recipe: &Recipe,
        graph: &mut Graph,
        inputs: &Names,
    ) -> Option<Self> {
        let Recipe::Parametric {
            family,
            keys,
            arguments,
            inner: None,
        } = recipe
        else {
            return None;
        };
        let family = family.to_ascii_lowercase().replace(['-', '_'], "");
        let mut given = Vec::new();
        for (key, argument) in keys.iter().zip(arguments) {
            #[allow(unreachable_patterns, reason = "the kinds depend on the features")]
            let node = match argument {
                #[cfg(feature = "python")]
                &Argument::Number(value) => graph.constant(value),
                Argument::Formula(text) => graph.parse(text, inputs).ok()?,
                _ => return None,
            };
            given.push((key.as_str(), node));
        }
        (ROWS.iter())
            .filter(|row| row.families.contains(&&family[..]))
            .find_map(|row| row.applied(variable, &family, &given, graph))
    }

    /// The distribution of `W`.
    pub(super) fn variate(&self, parameters: &[f64]) -> Result<Distribution> {
        let mut scratch = PointScratch::default();
        self.arguments.evaluate(&[], parameters, &mut scratch);
        let values: Vec<(&str, f64)> = (self.keys.iter().enumerate())
            .map(|(k, &key)| (key, self.arguments.output(k, &scratch)))
            .collect();
        Distribution::named(&self.family, &values)
    }
}

impl Row {
    fn applied(
        &self,
        variable: usize,
        family: &str,
        given: &[(&str, Node)],
        graph: &mut Graph,
    ) -> Option<ClosedForm> {
        let (variate, fixed) = self.variate;
        let (mut keys, mut nodes): (Vec<_>, Vec<_>) = (fixed.iter())
            .map(|&(key, value)| (key, graph.constant(value)))
            .unzip();
        let (mut names, mut origin, mut met) = (Names::new(), graph.constant(0.0), 0);
        let mut has_cov = false;
        for &(key, node) in given {
            let stands_for_std = key == "cov" && self.needs.contains(&"std");
            if self.needs.contains(&key) || stands_for_std {
                names.insert(&key.to_ascii_uppercase(), node).ok()?;
                has_cov |= stands_for_std;
                met += 1;
            } else if self.takes_origin && matches!(key, "loc" | "lower") {
                origin = node;
            } else {
                keys.push(self.shapes.iter().find(|&&shape| shape == key)?);
                nodes.push(node);
            }
        }
        let arguments = Tape::compile(graph, &nodes);
        if met < self.needs.len() || !arguments.inputs().is_empty() {
            return None;
        }
        if has_cov {
            let std = graph.parse("abs(MEAN)*COV", &names).ok()?;
            names.insert("STD", std).ok()?;
        }
        names.insert("ORIGIN", origin).ok()?;
        names.insert("W", graph.input(variable)).ok()?;
        names.insert("UNDEFINED", graph.constant(f64::NAN)).ok()?;
        let value = graph.parse(self.value, &names).ok()?;
        names.insert("X", value).ok()?;
        // Zero times an infinite value is NaN too.
        let guarded = format!("where({}, X + 0*X, UNDEFINED)", self.condition);
        let value = graph.parse(&guarded, &names).ok()?;
        Some(ClosedForm {
            tape: Tape::compile(graph, &[value]),
            family: variate.unwrap_or(family).into(),
            keys,
            arguments,
        })
    }
}
