//! The one error type, and help with misspelt names.

/// Why a problem could not be built or an analysis has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. The message names the cause and the remedy.
    #[error("{0}")]
    Input(String),
    /// The method has no answer. The message says what was tried.
    #[error("{0}")]
    Convergence(String),
    /// The caller's own function failed with this error.
    #[error("the limit-state function failed: {0}")]
    Callback(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// The caller asked for the analysis to stop.
    #[error("the analysis was interrupted")]
    Interrupted,
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[cold]
    pub(crate) fn budget_spent() -> Self {
        Self::Convergence(
            "the budget of evaluations ran out before the search had an answer. Raise max_evaluations".into(),
        )
    }

    /// Says where bad input stands, as in `variable 'N': std must be positive`.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }
}

/// Returns an [`Error::Input`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// `"; did you mean 'x'?"` for the known name closest to `name`, or nothing if none is close.
pub(crate) fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let length = name.chars().count();
    if length > 100 {
        return String::new();
    }
    let name = name.to_lowercase();
    known
        .into_iter()
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance < length && distance <= (length / 3).max(1))
        .min_by_key(|&(distance, _)| distance)
        .map_or_else(String::new, |(_, other)| {
            format!("; did you mean '{other}'?")
        })
}

/// The choice with this name; case, `-` and `_` are ignored.
pub(crate) fn choose<T: Copy>(setting: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes()
            .filter(|c| !b"-_".contains(c))
            .map(|c| c.to_ascii_lowercase())
    }
    if let Some(&(_, choice)) = choices
        .iter()
        .find(|(own, _)| letters(own).eq(letters(name)))
    {
        return Ok(choice);
    }
    let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
    let hint = suggestion(name, names.iter().copied());
    refuse!(
        "{setting} must be one of {}, not '{name}'{hint}",
        names.join(", ")
    )
}
