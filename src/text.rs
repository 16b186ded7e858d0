//! Numbers in messages.

use std::fmt;

/// A number shown to at most this many significant digits.
pub(crate) struct Short(pub(crate) f64, pub(crate) usize);

impl Short {
    pub(crate) fn rounded(&self) -> f64 {
        let Self(value, digits) = *self;
        format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
    }
}

impl fmt::Display for Short {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = self.rounded();
        if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
            write!(formatter, "{}", rounded + 0.0)
        } else {
            write!(formatter, "{rounded:e}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Short;

    #[test]
    fn numbers_are_rounded_to_significant_digits() {
        assert_eq!(Short(0.000_429_06, 2).to_string(), "4.3e-4");
        assert_eq!(Short(-92.060_81, 4).to_string(), "-92.06");
        assert_eq!(Short(-0.0, 3).to_string(), "0");
        assert_eq!(Short(f64::INFINITY, 3).to_string(), "inf");
    }
}
