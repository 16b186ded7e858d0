//! Named arguments, and the sets of them that define a distribution.

use crate::error::{Result, refuse, suggestion};

/// A set of argument names, one bit each.
pub(super) type Keys = u32;

macro_rules! keys {
    ($($constant:ident $name:literal $bit:literal,)*) => {
        $(pub(super) const $constant: Keys = 1 << $bit;)*
        const NAMES: &[&str] = &[$($name),*];

        fn common_key(name: &str) -> Keys {
            match name {
                $($name => $constant,)*
                _ => 0,
            }
        }
    };
}

keys! {
    MEAN "mean" 0, STD "std" 1, COV "cov" 2, SKEW "skew" 3,
    MU "mu" 4, MEDIAN "median" 5, SIGMA "sigma" 6, SHAPE "shape" 7, DF "df" 8,
    A "a" 9, B "b" 10, ALPHA "alpha" 11, BETA "beta" 12,
    LOC "loc" 13, SCALE "scale" 14, RATE "rate" 15,
    LOWER "lower" 16, MODE "mode" 17, UPPER "upper" 18,
}

/// How many arguments of its own a distribution may have, beside the common ones above.
const MOST_OWN: usize = 4;

/// The key of the name at this place in a [`Signature`]'s `own`.
pub(super) const fn own_key(place: usize) -> Keys {
    assert!(place < MOST_OWN);
    1 << (NAMES.len() + place)
}

/// `mean` with `std` or `cov`.
pub(super) const MOMENTS: Keys = MEAN | STD;
/// The lower bound of a shifted family, under either of its names.
pub(super) const ORIGIN: Keys = LOC | LOWER;
const POSITIVE: Keys = STD | COV | MEDIAN | SIGMA | DF | A | B | ALPHA | BETA | SCALE | RATE;

/// One way to define a distribution: the keys it needs, and those it also allows.
pub(super) type Form = (Keys, Keys);

/// The lists of a family that takes lists, in the order of its own keys.
pub(super) type Lists = [Vec<f64>; 2];

/// The arguments that a family or wrapper takes.
pub(super) struct Signature {
    pub(super) name: &'static str,
    pub(super) forms: &'static [Form],
    /// The names that are not among the common ones.
    pub(super) own: &'static [&'static str],
}

impl Signature {
    /// Zero for an unknown name.
    pub(super) fn key(&self, name: &str) -> Keys {
        match common_key(name) {
            0 => self
                .own
                .iter()
                .position(|&own| own == name)
                .map_or(0, own_key),
            key => key,
        }
    }

    /// The keys of all the forms.
    pub(super) fn known(&self) -> Keys {
        self.forms.iter().fold(0, |all, form| all | form.0 | form.1)
    }

    fn names(&self, keys: Keys) -> impl Iterator<Item = &'static str> {
        let all = NAMES.iter().chain(self.own).copied();
        all.filter(move |name| keys & self.key(name) != 0)
    }

    fn describe(&self) -> String {
        let list = |keys| {
            let spelt = self
                .names(keys)
                .map(|name| if name == "std" { "std or cov" } else { name });
            spelt
                .collect::<Vec<_>>()
                .join(", ")
                .replace("loc, lower", "loc or lower")
        };
        let described = self.forms.iter().map(|&(needed, allowed)| match allowed {
            0 => format!("({})", list(needed)),
            _ => format!("({}; optionally {})", list(needed), list(allowed)),
        });
        described.collect::<Vec<_>>().join(" or ")
    }

    /// The keys with `cov` counted as `std`, if they make up one of the forms.
    pub(super) fn matched(&self, keys: Keys, count: usize) -> Option<Keys> {
        let plain = if keys & COV != 0 {
            keys ^ COV | STD
        } else {
            keys
        };
        let fits = self
            .forms
            .iter()
            .any(|&(needed, allowed)| plain & !allowed == needed);
        // Unknown and repeated names, and both of std and cov, all leave fewer keys than names.
        (fits && plain.count_ones() as usize == count && plain & ORIGIN != ORIGIN).then_some(plain)
    }

    /// Gathers lists, whose names come once for each entry.
    pub(super) fn lists(&self, given: &[(&str, f64)]) -> Result<Lists> {
        let mut lists = Lists::default();
        for &(name, value) in given {
            match self.own.iter().position(|&own| own == name) {
                None => self.mismatch([name].into_iter())?,
                Some(_) if !value.is_finite() => {
                    refuse!(
                        "{}: {name} must be finite numbers, not {value:?}",
                        self.name
                    )
                }
                Some(place) => lists[place].push(value),
            }
        }
        Ok(lists)
    }

    /// Says why the names make up none of the forms.
    #[cold]
    pub(super) fn mismatch<'a>(&self, given: impl Iterator<Item = &'a str>) -> Result<()> {
        let (owner, known) = (self.name, self.known());
        let known = if known & STD != 0 { known | COV } else { known };
        let mut keys = 0;
        for name in given {
            let key = self.key(name);
            if key & known == 0 {
                let hint = suggestion(name, self.names(known));
                refuse!(
                    "{owner} takes {}, and has no argument '{name:.100}'{hint}",
                    self.describe()
                );
            }
            if keys & key != 0 {
                refuse!("{owner} got '{name}' twice");
            }
            keys |= key;
        }
        for pair in [STD | COV, ORIGIN] {
            if keys & pair == pair {
                refuse!(
                    "{owner} takes {}, not both",
                    self.names(pair).collect::<Vec<_>>().join(" or ")
                );
            }
        }
        let given = self.names(keys).collect::<Vec<_>>().join(", ");
        refuse!("{owner} takes {}, but got ({given})", self.describe())
    }
}

#[cold]
fn bad_value(owner: &str, name: &str, value: f64) -> Result<()> {
    if !value.is_finite() {
        refuse!("{owner}: {name} must be a finite number, not {value:?}");
    }
    let constant = value == 0.0 && common_key(name) & (STD | COV) != 0;
    let hint = if constant {
        "; give a constant as a plain number"
    } else {
        ""
    };
    refuse!("{owner}: {name} must be positive, not {value:?}{hint}")
}

/// Checked arguments, with `cov` turned into `std`.
#[derive(Default)]
pub(super) struct Arguments {
    keys: Keys,
    values: [f64; NAMES.len() + MOST_OWN],
}

impl Arguments {
    /// Fills empty arguments, in place because a sweep does it for every case.
    /// Only the keys in `unbounded` may be infinite.
    pub(super) fn read(
        &mut self,
        signature: &Signature,
        given: &[(&str, f64)],
        unbounded: Keys,
    ) -> Result<()> {
        let (owner, mut keys) = (signature.name, 0);
        for &(name, value) in given {
            let key = signature.key(name);
            if key == 0 {
                break;
            }
            let is_number = value.is_finite() || (key & unbounded != 0 && !value.is_nan());
            if !is_number || (key & POSITIVE != 0 && value <= 0.0) {
                return bad_value(owner, name, value);
            }
            keys |= key;
            self.values[slot(key)] = value;
        }
        match signature.matched(keys, given.len()) {
            Some(plain) => self.keys = plain,
            None => return signature.mismatch(given.iter().map(|pair| pair.0)),
        }
        if keys & COV != 0 {
            let (mean, cov) = (self.get(MEAN), self.get(COV));
            let std = mean.abs() * cov;
            if !std.is_normal() {
                refuse!(
                    "{owner}: cov {cov:?} gives no deviation for a mean of {mean:?}; give std instead"
                );
            }
            self.values[slot(STD)] = std;
        }
        Ok(())
    }

    /// Whether any of the keys was given.
    pub(super) fn has(&self, keys: Keys) -> bool {
        self.keys & keys != 0
    }

    /// The value, or zero if it was not given.
    pub(super) fn get(&self, key: Keys) -> f64 {
        self.values[slot(key)]
    }

    pub(super) fn get_or(&self, key: Keys, default: f64) -> f64 {
        if self.has(key) {
            self.get(key)
        } else {
            default
        }
    }

    /// The value of an own key, which is only known to be finite so far.
    pub(super) fn positive(&self, key: Keys, name: &str) -> Result<f64> {
        match self.get(key) {
            value if value > 0.0 => Ok(value),
            value => refuse!("{name} must be positive, not {value:?}"),
        }
    }

    pub(super) fn origin(&self) -> f64 {
        self.get_or(LOC, self.get(LOWER))
    }

    /// How far the mean lies above the lower bound.
    pub(super) fn mean_above_origin(&self) -> Result<f64> {
        let (mean, origin) = (self.get(MEAN), self.origin());
        if mean <= origin {
            refuse!("mean must be above the lower bound {origin:?}, not {mean:?}");
        }
        Ok(mean - origin)
    }

    /// `lower` and `upper` in order, with these defaults.
    pub(super) fn bounds(&self, lower: f64, upper: f64) -> Result<(f64, f64)> {
        let (lower, upper) = (self.get_or(LOWER, lower), self.get_or(UPPER, upper));
        if lower >= upper {
            refuse!("lower must be below upper, but they are {lower:?} and {upper:?}");
        }
        Ok((lower, upper))
    }
}

fn slot(key: Keys) -> usize {
    key.trailing_zeros() as usize
}

/// Refuses a location or scale that overflowed or vanished on its way from the arguments.
pub(super) fn representable(loc: f64, scale: f64) -> Result<()> {
    if !(loc.is_finite() && scale.is_normal()) {
        refuse!(
            "the arguments are too large or too small to compute with; check them, or change units"
        );
    }
    Ok(())
}

/// Refuses a shape outside the range in which the special functions are accurate.
pub(super) fn shape_in_range(name: &str, shape: f64) -> Result<f64> {
    if !(1e-100..=1e20).contains(&shape) {
        refuse!("{name} must be positive, from 1e-100 to 1e20, not {shape:?}");
    }
    Ok(shape)
}
