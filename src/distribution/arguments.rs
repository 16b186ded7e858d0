//! Named arguments, and the sets of them that define a distribution.

use crate::error::{Result, refuse, suggestion};

/// A set of argument names, one bit each.
pub(super) type Keys = u32;

macro_rules! keys {
    ($($constant:ident $name:literal $bit:literal,)*) => {
        $(pub(super) const $constant: Keys = 1 << $bit;)*
        const NAMES: &[&str] = &[$($name),*];

        fn key(name: &str) -> Keys {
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
    LOWER "lower" 16, MODE "mode" 17, UPPER "upper" 18, N "n" 19, OCCURRENCE "occurrence" 20,
}

/// `mean` with `std` or `cov`.
pub(super) const MOMENTS: Keys = MEAN | STD;
/// The lower bound of a shifted family, under either of its names.
pub(super) const ORIGIN: Keys = LOC | LOWER;
const POSITIVE: Keys =
    STD | COV | MEDIAN | SIGMA | DF | A | B | ALPHA | BETA | SCALE | RATE | N | OCCURRENCE;

/// One way to define a distribution: the keys it needs, and those it also allows.
pub(super) type Form = (Keys, Keys);

fn names(keys: Keys) -> impl Iterator<Item = &'static str> {
    NAMES
        .iter()
        .copied()
        .filter(move |name| keys & key(name) != 0)
}

fn describe(forms: &[Form]) -> String {
    let list = |keys| {
        let spelt = names(keys).map(|name| if name == "std" { "std or cov" } else { name });
        spelt
            .collect::<Vec<_>>()
            .join(", ")
            .replace("loc, lower", "loc or lower")
    };
    let described = forms.iter().map(|&(needed, allowed)| match allowed {
        0 => format!("({})", list(needed)),
        _ => format!("({}; optionally {})", list(needed), list(allowed)),
    });
    described.collect::<Vec<_>>().join(" or ")
}

/// The keys with `cov` counted as `std`, if they make up one of the `forms`.
fn matched(forms: &[Form], keys: Keys, count: usize) -> Option<Keys> {
    let plain = if keys & COV != 0 {
        keys ^ COV | STD
    } else {
        keys
    };
    let fits = forms
        .iter()
        .any(|&(needed, allowed)| plain & !allowed == needed);
    // Unknown and repeated names, and both of std and cov, all leave fewer keys than names.
    (fits && plain.count_ones() as usize == count && plain & ORIGIN != ORIGIN).then_some(plain)
}

/// Says why the names make up none of the `forms` of `owner`.
#[cold]
fn mismatch<'a>(owner: &str, forms: &[Form], given: impl Iterator<Item = &'a str>) -> Result<()> {
    let known = forms.iter().fold(0, |all, form| all | form.0 | form.1);
    let known = if known & STD != 0 { known | COV } else { known };
    let mut keys = 0;
    for name in given {
        let key = key(name);
        if key & known == 0 {
            let hint = suggestion(name, names(known));
            refuse!(
                "{owner} takes {}, and has no argument '{name:.100}'{hint}",
                describe(forms)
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
                names(pair).collect::<Vec<_>>().join(" or ")
            );
        }
    }
    let given = names(keys).collect::<Vec<_>>().join(", ");
    refuse!("{owner} takes {}, but got ({given})", describe(forms))
}

/// Refuses names that do not make up one of the `forms` of `owner`.
#[cfg(feature = "python")]
pub(super) fn check_keys<'a>(
    owner: &str,
    forms: &[Form],
    given: impl Iterator<Item = &'a str>,
) -> Result<()> {
    let given: Vec<_> = given.collect();
    match matched(
        forms,
        given.iter().fold(0, |keys, name| keys | key(name)),
        given.len(),
    ) {
        Some(_) => Ok(()),
        None => mismatch(owner, forms, given.into_iter()),
    }
}

#[cold]
fn bad_value(owner: &str, name: &str, value: f64) -> Result<()> {
    if !value.is_finite() {
        refuse!("{owner}: {name} must be a finite number, not {value:?}");
    }
    let constant = value == 0.0 && key(name) & (STD | COV) != 0;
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
    values: [f64; NAMES.len()],
}

impl Arguments {
    /// Fills empty arguments, in place because a sweep does it for every case.
    /// Only the keys in `unbounded` may be infinite.
    pub(super) fn read(
        &mut self,
        owner: &str,
        forms: &[Form],
        given: &[(&str, f64)],
        unbounded: Keys,
    ) -> Result<()> {
        let mut keys = 0;
        for &(name, value) in given {
            let key = key(name);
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
        match matched(forms, keys, given.len()) {
            Some(plain) => self.keys = plain,
            None => return mismatch(owner, forms, given.iter().map(|pair| pair.0)),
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
