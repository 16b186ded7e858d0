//! What brackets hold: a group, a function's arguments, an array's elements, or a subscript.

use super::arrays::Value;
use super::diagnostic::{COMMA, quoted};
use super::functions::Function;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::pending::Pending;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Group,
    Call(Function),
    List,
    /// An index or a slice of this value.
    Subscript(Value),
}

pub(super) struct Bracket<'a> {
    /// The bracket itself, or the name of the function before it.
    token: Token<'a>,
    purpose: Purpose,
    /// What stands between the commas or colons. Only a slice may leave a part out.
    parts: Vec<Option<Value>>,
}

impl Purpose {
    fn closer(self) -> char {
        match self {
            Self::Group | Self::Call(_) => ')',
            Self::List | Self::Subscript(_) => ']',
        }
    }
}

impl<'a> Parser<'a> {
    pub(super) fn open(&mut self, token: Token<'a>, purpose: Purpose) {
        self.pending.push((Pending::Bracket, token.offset));
        self.brackets.push(Bracket {
            token,
            purpose,
            parts: Vec::new(),
        });
    }

    /// Handles the separator or closing bracket after `value`, and returns the operand to go on with.
    pub(super) fn after_argument(&mut self, token: Token, value: Value) -> Result<Value> {
        let purpose = self.brackets.last().map(|bracket| bracket.purpose);
        let message = match (token.kind, purpose) {
            (Kind::Close, Some(Purpose::Group)) => {
                self.brackets.pop();
                self.pending.pop();
                return Ok(value);
            }
            (Kind::Close, Some(Purpose::Call(_)))
            | (Kind::CloseSquare, Some(Purpose::List | Purpose::Subscript(_))) => {
                self.add_part(Some(value));
                return self.close();
            }
            (Kind::Comma, Some(purpose @ (Purpose::Call(_) | Purpose::List))) => {
                self.add_part(Some(value));
                if !self.lexer.peek()?.text.starts_with(purpose.closer()) {
                    return self.operand();
                }
                self.lexer.advance()?;
                return self.close();
            }
            (Kind::Colon, Some(Purpose::Subscript(_))) => {
                self.add_part(Some(value));
                return self.subscript();
            }
            (Kind::Comma, Some(Purpose::Subscript(_))) => {
                "an array has one dimension; write one index, or [x[0], x[2]] to pick several"
                    .into()
            }
            (Kind::Comma, _) => {
                format!(
                    "a comma only separates a function's arguments or an array's elements; {COMMA}"
                )
            }
            (Kind::Colon, _) => {
                "a colon belongs in a slice, as in x[2:5]; write a choice as where(condition, a, b)"
                    .into()
            }
            (_, Some(purpose)) => {
                format!(
                    "this {} does not match the open bracket; write '{}'",
                    quoted(token.text),
                    purpose.closer()
                )
            }
            (Kind::Close, None) => "this ')' closes nothing; remove it or add a '('".into(),
            (_, None) => "this ']' closes nothing; remove it or add a '['".into(),
        };
        self.fail(token.offset, &message)
    }

    /// Skips the parts that a slice leaves out, and returns the operand to go on with.
    pub(super) fn subscript(&mut self) -> Result<Value> {
        while matches!(self.lexer.peek()?.kind, Kind::Colon | Kind::CloseSquare) {
            self.add_part(None);
            if self.lexer.advance()?.kind == Kind::CloseSquare {
                return self.close();
            }
        }
        self.operand()
    }

    fn add_part(&mut self, part: Option<Value>) {
        if let Some(bracket) = self.brackets.last_mut() {
            bracket.parts.push(part);
        }
    }

    /// The value of the innermost bracket, whose parts are all read.
    fn close(&mut self) -> Result<Value> {
        self.pending.pop();
        let Bracket {
            token,
            purpose,
            parts,
        } = self.brackets.pop().expect("a bracket is open");
        let result = if let Purpose::Subscript(array) = purpose {
            self.arrays.subscript(self.graph, array, &parts)
        } else {
            let values: Vec<Value> = parts.into_iter().flatten().collect();
            match purpose {
                Purpose::Call(function) if !function.accepts(values.len()) => {
                    let count = values.len();
                    let note = if count > 1 {
                        "; decimals take a point, not a comma"
                    } else {
                        ""
                    };
                    Err(format!(
                        "{} takes {} but has {count}{note}",
                        quoted(token.text),
                        function.takes()
                    ))
                }
                Purpose::Call(function) => self.arrays.call(self.graph, function, &values),
                _ => self.arrays.list(&values),
            }
        };
        result.map_err(|message| self.lexer.error(token.offset, &message))
    }

    pub(super) fn require_closed(&self, end: Token) -> Result<()> {
        let Some(Bracket { token, purpose, .. }) = self.brackets.last() else {
            return Ok(());
        };
        let remedy = format!("add the missing '{}'", purpose.closer());
        if end.kind == Kind::Semicolon && matches!(purpose, Purpose::Call(_) | Purpose::List) {
            let message =
                format!("a bracket is still open; separate arguments with ',' or {remedy}");
            return self.fail(end.offset, &message);
        }
        self.fail(
            token.offset,
            &format!("this bracket is never closed; {remedy}"),
        )
    }
}
