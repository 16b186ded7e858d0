//! Splits a formula into tokens.

use super::diagnostic::{COMMA, error_at, quoted, unexpected_character};
use super::names::{continues_name, starts_name};
use super::operator::Operator::{self, *};
use crate::error::{Error, Result};

/// The most brackets that may be open at once.
pub(super) const DEEPEST_NESTING: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number(f64),
    Truth(bool),
    Name,
    Arithmetic(Operator),
    /// `a > b` is `b < a`, so it is `Less` with its operands swapped.
    Comparison {
        operator: Operator,
        swapped: bool,
    },
    And,
    Or,
    Not,
    If,
    Else,
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    Colon,
    Comma,
    /// `=`, or with an operator `+=` and its like.
    Assign(Option<Operator>),
    Semicolon,
    Newline,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    /// In bytes from the start of the formula.
    pub(super) offset: usize,
}

/// A place in a formula. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    depth: usize,
}

pub(super) fn keyword(word: &str) -> Option<Kind> {
    Some(match word {
        "and" => Kind::And,
        "or" => Kind::Or,
        "not" => Kind::Not,
        "if" => Kind::If,
        "else" => Kind::Else,
        "True" => Kind::Truth(true),
        "False" => Kind::Truth(false),
        _ => return None,
    })
}

/// Whatever an editor may show as a new line has to end a comment.
pub(super) fn ends_line(letter: char) -> bool {
    matches!(letter, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_blank(letter: char) -> bool {
    (letter.is_whitespace() && !ends_line(letter)) || letter == '\u{feff}'
}

/// The length in bytes of the start of `text` whose characters all pass the test.
fn span(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !test(letter)).unwrap_or(text.len())
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            depth: 0,
        }
    }

    pub(super) fn error(&self, offset: usize, message: &str) -> Error {
        error_at(self.text, offset, message)
    }

    pub(super) fn peek(mut self) -> Result<Token<'a>> {
        self.advance()
    }

    pub(super) fn advance(&mut self) -> Result<Token<'a>> {
        self.skip_blanks();
        let (offset, rest) = (self.offset, &self.text[self.offset..]);
        let scanned = match rest.chars().next() {
            None => Ok((Kind::End, 0)),
            Some(first) if ends_line(first) => Ok((Kind::Newline, first.len_utf8())),
            Some(first) if starts_name(first) => word(rest),
            Some(_) if matches!(rest.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => {
                number(rest)
            }
            Some(first) => symbol(rest).ok_or_else(|| unexpected_character(first)),
        };
        let (kind, length) = scanned.map_err(|message| self.error(offset, &message))?;
        match kind {
            Kind::Open | Kind::OpenSquare if self.depth == DEEPEST_NESTING => {
                let message = format!(
                    "brackets are nested more than {DEEPEST_NESTING} deep; name the inner parts on lines of their own"
                );
                return Err(self.error(offset, &message));
            }
            Kind::Open | Kind::OpenSquare => self.depth += 1,
            Kind::Close | Kind::CloseSquare => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.offset += length;
        Ok(Token {
            kind,
            text: &rest[..length],
            offset,
        })
    }

    /// Skips spaces, comments, and line breaks inside brackets or after a backslash.
    fn skip_blanks(&mut self) {
        loop {
            let rest = &self.text[self.offset..];
            self.offset += match rest.chars().next() {
                Some(first) if is_blank(first) || (self.depth > 0 && ends_line(first)) => {
                    first.len_utf8()
                }
                Some('#') => span(rest, |letter| !ends_line(letter)),
                Some('\\') => {
                    let end = 1 + span(&rest[1..], is_blank);
                    match rest.as_bytes()[end..] {
                        [b'\r', b'\n', ..] => end + 2,
                        [b'\r' | b'\n', ..] => end + 1,
                        _ => return,
                    }
                }
                _ => return,
            };
        }
    }
}

/// A token's kind and length, or what is wrong with it.
type Scanned = std::result::Result<(Kind, usize), String>;

fn word(text: &str) -> Scanned {
    let (word, rest) = text.split_at(span(text, continues_name));
    match (keyword(word), rest.strip_prefix('.')) {
        (Some(kind), _) => Ok((kind, word.len())),
        (_, Some(member)) if member.starts_with(starts_name) => {
            let path = &member[..span(member, |letter| letter == '.' || continues_name(letter))];
            let last = path.rsplit('.').next().unwrap_or(path);
            Err(match word {
                "np" | "numpy" | "math" | "scipy" | "sp" | "special" => {
                    format!("a formula has no modules; write {} without the prefix", quoted(last))
                }
                _ => "a name cannot hold a point; write '*' to multiply, and functions without a prefix".into(),
            })
        }
        _ => Ok((Kind::Name, word.len())),
    }
}

fn number(text: &str) -> Scanned {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let digits = |start: usize| {
        let mut end = start;
        while is_digit(end) || (end > start && bytes.get(end) == Some(&b'_') && is_digit(end + 1)) {
            end += 1;
        }
        end
    };
    let whole = digits(0);
    let mut end = if bytes.get(whole) == Some(&b'.') {
        digits(whole + 1)
    } else {
        whole
    };
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if is_digit(exponent) {
            end = digits(exponent);
        }
    }
    let (literal, rest) = text.split_at(end);
    let suffix = &rest[..span(rest, continues_name)];
    let malformed = || {
        let written = &text[..end + span(rest, |letter| letter == '.' || continues_name(letter))];
        format!(
            "{} is not a number; write numbers like 1500, 1_500.5 or 1.5e3",
            quoted(written)
        )
    };
    if rest.starts_with(['.', '_']) {
        return Err(malformed());
    }
    if !suffix.is_empty() && keyword(suffix).is_none() {
        let product = quoted(&format!("{literal}*{suffix}"));
        return Err(format!(
            "a number runs into a name; write {product} to multiply, and leave out units"
        ));
    }
    // In `max(x, 1,000)` the zeros would otherwise pass as a third argument.
    if end == whole && end > 1 && literal.starts_with('0') {
        return Err(format!("a whole number cannot start with 0; {COMMA}"));
    }
    let value = literal.replace('_', "").parse().map_err(|_| malformed())?;
    Ok((Kind::Number(value), end))
}

fn symbol(text: &str) -> Option<(Kind, usize)> {
    let comparison =
        |operator, swapped, length| Some((Kind::Comparison { operator, swapped }, length));
    let (operator, length) = match text.as_bytes() {
        [b'*', b'*', ..] => (Power, 2),
        [b'/', b'/', ..] => (FloorDivide, 2),
        [b'^', ..] => (Power, 1),
        [b'+', ..] => (Add, 1),
        [b'-', ..] => (Subtract, 1),
        [b'*', ..] => (Multiply, 1),
        [b'/', ..] => (Divide, 1),
        [b'%', ..] => (Modulo, 1),
        [b'<', b'=', ..] => return comparison(LessEqual, false, 2),
        [b'>', b'=', ..] => return comparison(LessEqual, true, 2),
        [b'=', b'=', ..] => return comparison(Equal, false, 2),
        [b'!', b'=', ..] => return comparison(NotEqual, false, 2),
        [b'<', ..] => return comparison(Less, false, 1),
        [b'>', ..] => return comparison(Less, true, 1),
        [b'=', ..] => return Some((Kind::Assign(None), 1)),
        [b'(', ..] => return Some((Kind::Open, 1)),
        [b')', ..] => return Some((Kind::Close, 1)),
        [b'[', ..] => return Some((Kind::OpenSquare, 1)),
        [b']', ..] => return Some((Kind::CloseSquare, 1)),
        [b':', ..] => return Some((Kind::Colon, 1)),
        [b',', ..] => return Some((Kind::Comma, 1)),
        [b';', ..] => return Some((Kind::Semicolon, 1)),
        _ => return None,
    };
    Some(match text.as_bytes().get(length) {
        Some(b'=') => (Kind::Assign(Some(operator)), length + 1),
        _ => (Kind::Arithmetic(operator), length),
    })
}
