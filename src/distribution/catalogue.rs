//! Families and wrappers by name.

use super::arguments::{Arguments, Form, LOWER, Lists, MEAN, SKEW, STD, Signature, UPPER};
use super::families::FAMILIES;
use super::wrappers::WRAPPERS;
use super::{Distribution, characteristic};
use crate::error::{Result, refuse, suggestion};

/// How many wrappers may lie around one distribution. The cost of a value can multiply with each.
pub(super) const MAX_DEPTH: usize = 8;

type Build = fn(&Arguments) -> Result<Distribution>;
type Gather = fn(&Lists) -> Result<Distribution>;
type Wrap = fn(&Distribution, &Arguments) -> Result<Distribution>;

enum Builder {
    Family(Build),
    Listed(Gather),
    Mixture,
    Wrapper(Wrap),
}

/// A row of the table of families, or of wrappers.
pub(super) struct Entry {
    signature: Signature,
    builder: Builder,
    is_anchored: bool,
}

pub(super) const fn family(name: &'static str, forms: &'static [Form], build: Build) -> Entry {
    Entry::new(name, forms, Builder::Family(build))
}

/// A family whose arguments are lists.
pub(super) const fn listed(name: &'static str, forms: &'static [Form], build: Gather) -> Entry {
    Entry::new(name, forms, Builder::Listed(build))
}

pub(super) const fn of_components(name: &'static str, forms: &'static [Form]) -> Entry {
    Entry::new(name, forms, Builder::Mixture)
}

pub(super) const fn wrapper(name: &'static str, forms: &'static [Form], wrap: Wrap) -> Entry {
    Entry::new(name, forms, Builder::Wrapper(wrap))
}

impl Entry {
    const fn new(name: &'static str, forms: &'static [Form], builder: Builder) -> Self {
        let own = &[];
        Self {
            signature: Signature { name, forms, own },
            builder,
            is_anchored: false,
        }
    }

    /// Says that the bounds stay in place when the mean or deviation changes, so the shape does not.
    pub(super) const fn anchored(mut self) -> Self {
        self.is_anchored = true;
        self
    }

    /// Names the arguments that are not among the common ones; see [`super::arguments::own_key`].
    pub(super) const fn with_keys(mut self, own: &'static [&'static str]) -> Self {
        self.signature.own = own;
        self
    }
}

/// The families and then the wrappers, each with its row's number.
fn entries() -> impl Iterator<Item = (&'static Entry, u8)> {
    FAMILIES.iter().chain(WRAPPERS).zip(0..)
}

fn find(name: &str) -> Result<(&'static Entry, u8)> {
    entries()
        .find(|(entry, _)| entry.signature.name == name)
        .map_or_else(|| find_loosely(name), Ok)
}

#[cold]
fn find_loosely(name: &str) -> Result<(&'static Entry, u8)> {
    let letters = || {
        name.chars()
            .filter(|c| !matches!(c, '-' | '_'))
            .map(|c| c.to_ascii_lowercase())
    };
    if let Some(found) = entries().find(|(entry, _)| letters().eq(entry.signature.name.chars())) {
        return Ok(found);
    }
    let known: Vec<_> = entries().map(|(entry, _)| entry.signature.name).collect();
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
    /// family's own parameters; `docs/distributions.md` lists them. `characteristic` and `p` may
    /// stand for the mean. A list, such as the `values` of `discrete`, repeats its name for each entry.
    ///
    /// ```
    /// let wind = fractile::Distribution::named("gumbel", &[("loc", 10.0), ("scale", 2.0)])?;
    /// assert!((wind.mean() - 11.154431).abs() < 1e-6);
    /// # Ok::<(), fractile::Error>(())
    /// ```
    pub fn named(family: &str, arguments: &[(&str, f64)]) -> Result<Self> {
        let (entry, row) = find(family)?;
        let name = entry.signature.name;
        let build = match entry.builder {
            Builder::Family(build) => build,
            Builder::Listed(build) => {
                let lists = entry.signature.lists(arguments)?;
                return build(&lists).map_err(|error| error.within(name));
            }
            Builder::Mixture => refuse!("{name} needs distributions as its components"),
            Builder::Wrapper(_) => refuse!("{name} needs a distribution to wrap"),
        };
        if characteristic::is_meant(&entry.signature, arguments.iter().map(|pair| pair.0)) {
            return characteristic::build(&entry.signature, entry.is_anchored, arguments);
        }
        let mut given = Arguments::default();
        given.read(&entry.signature, arguments, 0)?;
        let mut built = build(&given).map_err(|error| error.within(name))?;
        built.stated = given.has(STD).then(|| [given.get(MEAN), given.get(STD)]);
        built.anchored = (entry.is_anchored && !given.has(SKEW)).then_some(row);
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
        let (entry, _) = find(wrapper)?;
        let name = entry.signature.name;
        let Builder::Wrapper(build) = entry.builder else {
            let names: Vec<_> = WRAPPERS.iter().map(|entry| entry.signature.name).collect();
            let (others, last) = (names[..names.len() - 1].join(", "), names[names.len() - 1]);
            refuse!("{name} wraps no other distribution; the wrappers are {others} and {last}");
        };
        if self.law().depth() >= MAX_DEPTH {
            refuse!("wrappers nest at most {MAX_DEPTH} deep");
        }
        let mut given = Arguments::default();
        given.read(&entry.signature, arguments, LOWER | UPPER)?;
        let mut built = build(self, &given).map_err(|error| error.within(name))?;
        built.characteristic = self.characteristic;
        Ok(built)
    }

    /// Checks the names of the arguments before their values are known, and returns the name of
    /// the family or wrapper in its plain spelling.
    #[cfg(feature = "python")]
    pub(crate) fn check_keys(name: &str, keys: &[String]) -> Result<&'static str> {
        let signature = &find(name)?.0.signature;
        let names = Vec::from_iter(keys.iter().map(String::as_str));
        if characteristic::is_meant(signature, names.iter().copied()) {
            return characteristic::check_keys(signature, &names).map(|()| signature.name);
        }
        let all = keys.iter().fold(0, |all, name| all | signature.key(name));
        if signature.matched(all, keys.len()).is_none() {
            signature.mismatch(names.into_iter())?;
        }
        Ok(signature.name)
    }

    /// If not, another mean or deviation only shifts and stretches the distribution.
    pub(crate) fn is_anchored(&self) -> bool {
        self.anchored.is_some()
    }

    /// The member of an anchored family with the same bounds and these moments, if there is one.
    pub(crate) fn with_moments(&self, mean: f64, std: f64) -> Option<Self> {
        let signature = &FAMILIES[usize::from(self.anchored?)].signature;
        let (lower, upper) = self.support();
        let arguments = [
            ("mean", mean),
            ("std", std),
            ("lower", lower),
            ("upper", upper),
        ];
        let count = if signature.known() & UPPER == 0 { 3 } else { 4 };
        Self::named(signature.name, &arguments[..count]).ok()
    }
}
