//! Messages that show the place of a mistake and its remedy.

use super::functions::{CONSTANTS, FUNCTIONS, find};
use super::lexer::ends_line;
use crate::error::{Error, suggestion};

/// Characters shown on each side of a mistake, and the most that is quoted of a name.
const CONTEXT: usize = 40;

/// Known names are listed in a message if there are no more than this.
const NAMES_LISTED: usize = 12;

pub(super) const CONTINUATION: &str = "to continue a formula on the next line, put it in brackets";
pub(super) const COMMA: &str =
    "write decimals with a point and thousands without a comma, as in 1500.5";

/// An error with the line and column of the byte `offset`, and an excerpt with a caret under it.
pub(super) fn error_at(text: &str, offset: usize, message: &str) -> Error {
    let (before, after) = text.split_at(offset);
    let line = 1 + before.matches(ends_line).count() - before.matches("\r\n").count();
    let before = before.rsplit(ends_line).next().unwrap_or_default();
    let after = after.split(ends_line).next().unwrap_or_default();
    let column = 1 + before.chars().count();
    let left = match before.char_indices().rev().nth(CONTEXT) {
        Some((start, _)) => format!("...{}", printable(&before[start..])),
        None => printable(before.trim_start()),
    };
    let (right, indent) = (clipped(after), " ".repeat(left.chars().count()));
    Error::Input(format!(
        "line {line}, column {column}: {message}\n    {left}{right}\n    {indent}^"
    ))
}

/// A user's text in quotes, cut to a readable length.
pub(super) fn quoted(text: &str) -> String {
    format!("'{}'", clipped(text))
}

fn clipped(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((end, _)) => format!("{}...", printable(&text[..end])),
        None => printable(text),
    }
}

/// Blanks what would move a terminal's cursor or turn the direction of writing.
fn printable(text: &str) -> String {
    let steers = |letter| matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|letter: char| letter.is_control() || steers(letter), " ")
}

pub(super) fn unexpected_character(letter: char) -> String {
    let remedy = match letter {
        '−' | '–' | '—' | '‐' | '‑' => "write the plain minus sign '-'",
        '×' | '·' | '⋅' | '∙' | '∗' | '•' => "write '*' to multiply",
        '÷' | '∕' | '⁄' => "write '/' to divide",
        '¹' | '²' | '³' | '⁰' | '⁴'..='⁻' => "write a power with '**', as in x**2",
        '√' => "write sqrt(x)",
        '°' => "write radians(30) for 30 degrees",
        '≤' => "write '<='",
        '≥' => "write '>='",
        '≠' => "write '!='",
        '&' => "write 'and'",
        '|' => "write 'or', or abs(x) for an absolute value",
        '!' | '~' => "write 'not', or '!=' to compare",
        '?' => "write a choice as where(condition, a, b)",
        '{' | '}' => "use round brackets, or square ones for an array",
        '@' => "write dot(a, b)",
        '.' => "a point belongs in a number, and the operators are + - * / **",
        '\\' => "a backslash continues a line only as its last character",
        '"' | '\'' | '‘' | '’' | '“' | '”' => "write names and formulas without quotes",
        _ => "remove it, or start a comment with '#'",
    };
    if letter.is_ascii_graphic() {
        format!("unexpected character '{letter}'; {remedy}")
    } else {
        let (shown, code) = (letter.escape_debug(), u32::from(letter));
        format!("unexpected character '{shown}' (U+{code:04X}); {remedy}")
    }
}

pub(super) fn unknown_function(name: &str) -> String {
    let remedy = match name.to_lowercase().as_str() {
        "ln" => "; the natural logarithm is 'log'".into(),
        "lg" => "; the logarithm to base 10 is 'log10'".into(),
        "sqr" => "; write sqrt(x) for a root or x**2 for a square".into(),
        "if" | "iif" | "ifelse" => "; write where(condition, a, b)".into(),
        "mod" => "; write a % b".into(),
        "round" => "; write floor(x + 0.5)".into(),
        "clip" => "; write min(max(x, lower), upper)".into(),
        _ => suggestion(name, FUNCTIONS.iter().map(|&(known, _)| known)),
    };
    if remedy.is_empty() {
        let known: Vec<_> = FUNCTIONS.iter().map(|&(known, _)| known).collect();
        return format!(
            "unknown function {}; the functions are {}",
            quoted(name),
            known.join(" ")
        );
    }
    format!("unknown function {}{remedy}", quoted(name))
}

pub(super) fn unknown_name(name: &str, mut known: Vec<&str>) -> String {
    if find(FUNCTIONS, name).is_some() {
        return format!(
            "'{name}' is a function; write {name}(...), or define a variable of that name"
        );
    }
    known.sort_unstable();
    known.dedup();
    let constants = CONSTANTS.iter().map(|&(constant, _)| constant);
    let close = suggestion(name, known.iter().copied().chain(constants));
    let remedy = match name {
        "return" => "; the last line is the result, so leave out 'return'".into(),
        "lambda" | "def" => "; write only the expression, as in R - S".into(),
        "π" => "; write 'pi'".into(),
        _ if !close.is_empty() => close,
        "e" => "; for Euler's number write exp(1), or exp(x) for its powers".into(),
        _ if known.is_empty() || known.len() > NAMES_LISTED => {
            "; define it before it is used".into()
        }
        _ => {
            let known: Vec<_> = known.into_iter().map(clipped).collect();
            format!("; define it, or use one of {}", known.join(", "))
        }
    };
    format!("unknown name {}{remedy}", quoted(name))
}
