//! Reads a formula before its problem is known.

use super::arrays::Arrays;
use super::graph::Graph;
use super::lexer::Kind;
use super::names::Names;
use super::parser::Parser;
use crate::error::Result;

/// What can be said of a formula without knowing the problem.
#[derive(Debug, PartialEq)]
pub(crate) struct Outline<'a> {
    /// The names that it reads and does not define, normalized, in order of first use.
    pub(crate) names: Vec<String>,
    /// Statements that further lines may follow.
    pub(crate) lines: &'a str,
    /// An expression for the formula's value after those statements.
    pub(crate) value: &'a str,
}

impl<'a> Outline<'a> {
    pub(crate) fn new(text: &'a str) -> Result<Self> {
        let (mut graph, known) = (Graph::new(), Names::new());
        let mut parser = Parser::new(&mut graph, text, &known)?;
        parser.free = Some(Vec::new());
        parser.arrays = Arrays::of_unknown_lengths();
        let mut last = parser.statements()?.1;
        let first = last.advance()?;
        let is_assignment = matches!(last.peek()?.kind, Kind::Assign(_));
        let mut token = first;
        while !matches!(
            last.peek()?.kind,
            Kind::Newline | Kind::Semicolon | Kind::End
        ) {
            token = last.advance()?;
        }
        let (start, end) = (first.offset, token.offset + token.text.len());
        Ok(Self {
            names: parser.free.unwrap_or_default(),
            lines: &text[..if is_assignment { end } else { start }],
            value: &text[start..if is_assignment {
                start + first.text.len()
            } else {
                end
            }],
        })
    }
}
