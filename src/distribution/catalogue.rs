//! Families and wrappers by name.

use super::anchored::Anchored;
use super::arguments::{Arguments, Form, LOWER, MEAN, SKEW, STD, UPPER};
use super::{
    Distribution, beta, gamma, gev, gumbel, intermittent, log_student, lognormal, lognormal3,
    normal, pareto, repeated, student, triangular, truncated, uniform, weibull,
};
use crate::error::{Result, refuse, suggestion};

/// How many wrappers may lie around one distribution. The cost of a value can multiply with each.
const MAX_DEPTH: usize = 8;

#[derive(Clone, Copy)]
enum Builder {
    Family(fn(&Arguments) -> Result<Distribution>),
    Wrapper(fn(&Distribution, &Arguments) -> Result<Distribution>),
}
use Builder::{Family, Wrapper};

type Entry = (&'static str, &'static [Form], Builder);

const ENTRIES: &[Entry] = &[
    ("normal", normal::FORMS, Family(normal::build)),
    ("lognormal", lognormal::FORMS, Family(lognormal::build)),
    ("lognormal3", lognormal3::FORMS, Family(lognormal3::build)),
    ("gumbel", gumbel::FORMS, Family(gumbel::of_maxima)),
    ("gumbelmin", gumbel::FORMS, Family(gumbel::of_minima)),
    ("frechet", weibull::FORMS, Family(weibull::frechet)),
    ("weibull", weibull::FORMS, Family(weibull::build)),
    ("gev", gev::FORMS, Family(gev::build)),
    ("gamma", gamma::FORMS, Family(gamma::build)),
    ("beta", beta::FORMS, Family(beta::build)),
    ("uniform", uniform::FORMS, Family(uniform::build)),
    (
        "exponential",
        pareto::EXPONENTIAL_FORMS,
        Family(pareto::exponential),
    ),
    (
        "rayleigh",
        weibull::RAYLEIGH_FORMS,
        Family(weibull::rayleigh),
    ),
    ("studentt", student::FORMS, Family(student::build)),
    (
        "logstudentt",
        log_student::FORMS,
        Family(log_student::build),
    ),
    ("triangular", triangular::FORMS, Family(triangular::build)),
    ("pareto", pareto::FORMS, Family(pareto::build)),
    ("truncated", truncated::FORMS, Wrapper(truncated::build)),
    ("maximum", repeated::FORMS, Wrapper(repeated::maximum)),
    ("minimum", repeated::FORMS, Wrapper(repeated::minimum)),
    (
        "intermittent",
        intermittent::FORMS,
        Wrapper(intermittent::build),
    ),
];

fn find(name: &str) -> Result<&'static Entry> {
    ENTRIES
        .iter()
        .find(|entry| entry.0 == name)
        .map_or_else(|| find_loosely(name), Ok)
}

#[cold]
fn find_loosely(name: &str) -> Result<&'static Entry> {
    let letters = || {
        name.chars()
            .filter(|c| !matches!(c, '-' | '_'))
            .map(|c| c.to_ascii_lowercase())
    };
    if let Some(entry) = ENTRIES.iter().find(|entry| letters().eq(entry.0.chars())) {
        return Ok(entry);
    }
    let known: Vec<_> = ENTRIES.iter().map(|entry| entry.0).collect();
    let mut hint = suggestion(&letters().collect::<String>(), known.iter().copied());
    if hint.is_empty() {
        hint = format!("; choose from {}", known.join(", "));
    }
    refuse!("unknown distribution '{name:.100}'{hint}")
}

impl Distribution {
    /// A family by its name, in which case, `-` and `_` are ignored.
    ///
    /// The arguments are `mean` with `std` or `cov` (and `skew` for a third parameter), or the
    /// family's own parameters; `docs/distributions.md` lists them.
    ///
    /// ```
    /// let wind = fractile::Distribution::named("gumbel", &[("loc", 10.0), ("scale", 2.0)])?;
    /// assert!((wind.mean() - 11.154431).abs() < 1e-6);
    /// # Ok::<(), fractile::Error>(())
    /// ```
    pub fn named(family: &str, arguments: &[(&str, f64)]) -> Result<Self> {
        let &(name, forms, builder) = find(family)?;
        let Family(build) = builder else {
            refuse!("{name} needs a distribution to wrap");
        };
        let mut given = Arguments::default();
        given.read(name, forms, arguments, 0)?;
        let mut built = build(&given).map_err(|error| error.within(name))?;
        built.stated = given.has(STD).then(|| [given.get(MEAN), given.get(STD)]);
        built.anchored = Anchored::named(name).filter(|_| !given.has(SKEW));
        Ok(built)
    }

    /// This distribution inside a wrapper: `truncated` (`lower`, `upper`), `maximum` or `minimum`
    /// (`n`), or `intermittent` (`occurrence`). Wrappers nest up to 8 deep.
    ///
    /// ```
    /// let daily = fractile::Distribution::normal(0.0, 1.0)?;
    /// let greatest = daily.wrapped("maximum", &[("n", 1000.0)])?;
    /// assert!((greatest.mean() - 3.241436).abs() < 1e-6);
    /// # Ok::<(), fractile::Error>(())
    /// ```
    pub fn wrapped(&self, wrapper: &str, arguments: &[(&str, f64)]) -> Result<Self> {
        let &(name, forms, builder) = find(wrapper)?;
        let Wrapper(build) = builder else {
            refuse!(
                "{name} wraps no other distribution; the wrappers are truncated, maximum, minimum and intermittent"
            );
        };
        if self.law().depth() >= MAX_DEPTH {
            refuse!("wrappers nest at most {MAX_DEPTH} deep");
        }
        let mut given = Arguments::default();
        given.read(name, forms, arguments, LOWER | UPPER)?;
        build(self, &given).map_err(|error| error.within(name))
    }

    /// Checks the names of the arguments before their values are known, and returns the name of
    /// the family or wrapper in its plain spelling.
    #[cfg(feature = "python")]
    pub(crate) fn check_keys<'a>(
        name: &str,
        keys: impl Iterator<Item = &'a str>,
    ) -> Result<&'static str> {
        let &(name, forms, _) = find(name)?;
        super::arguments::check_keys(name, forms, keys)?;
        Ok(name)
    }

    /// The normal distribution.
    pub fn normal(mean: f64, std: f64) -> Result<Self> {
        Self::named("normal", &[("mean", mean), ("std", std)])
    }

    /// The log-normal distribution, by the mean and deviation of the variable itself.
    pub fn lognormal(mean: f64, std: f64) -> Result<Self> {
        Self::named("lognormal", &[("mean", mean), ("std", std)])
    }

    /// The three-parameter log-normal distribution. The skew has either sign; zero gives the normal.
    pub fn lognormal3(mean: f64, std: f64, skew: f64) -> Result<Self> {
        Self::named(
            "lognormal3",
            &[("mean", mean), ("std", std), ("skew", skew)],
        )
    }

    /// The Gumbel distribution of maxima.
    pub fn gumbel(mean: f64, std: f64) -> Result<Self> {
        Self::named("gumbel", &[("mean", mean), ("std", std)])
    }

    /// The uniform distribution.
    pub fn uniform(lower: f64, upper: f64) -> Result<Self> {
        Self::named("uniform", &[("lower", lower), ("upper", upper)])
    }

    /// The exponential distribution, with mean 1/`rate`.
    pub fn exponential(rate: f64) -> Result<Self> {
        Self::named("exponential", &[("rate", rate)])
    }
}
