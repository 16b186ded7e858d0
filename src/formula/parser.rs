//! Reads a formula into a graph, by operator precedence on explicit stacks.

use std::borrow::Cow;
use std::collections::HashMap;

use super::arrays::{Arrays, Value};
use super::brackets::{Bracket, Purpose};
use super::diagnostic::{CONTINUATION, quoted, unknown_function, unknown_name};
use super::functions::{CONSTANTS, FUNCTIONS, Function, find};
use super::graph::{Graph, Node};
use super::lexer::{Kind, Lexer, Token};
use super::lines::Line;
use super::names::{Names, normalize};
use super::operator::Operator;
use super::pending::{Pending, Precedence};
use crate::error::{Result, refuse};

/// The longest formula, in bytes.
pub(super) const LONGEST_TEXT: usize = 16_000_000;

impl Graph {
    /// Adds a formula to the graph and returns its last line.
    pub(crate) fn parse(&mut self, text: &str, names: &Names) -> Result<Node> {
        let mut parser = Parser::new(self, text, names)?;
        match parser.statements()? {
            (Value::Number(node), _) => {
parser.remember_lines(node);
Ok(node)
}
            (Value::Array(_), last) => parser.fail(
                last.peek()?.offset,
                "the result is an array, but it must be one number; use min(...) or max(...), or any(...) or all(...) for conditions",
            ),
        }
    }
}

pub(super) struct Parser<'a> {
    pub(super) graph: &'a mut Graph,
    names: &'a Names,
    assigned: HashMap<Cow<'a, str>, Value>,
    /// The assigned names, in the order of their first lines.
    order: Vec<Cow<'a, str>>,
    pub(super) arrays: Arrays<'a>,
    /// Where given, unknown names are gathered here and not refused.
    pub(super) free: Option<Vec<String>>,
    pub(super) lexer: Lexer<'a>,
    /// Operations that wait for their last operand, with their offsets, innermost last.
    pub(super) pending: Vec<(Pending, usize)>,
    pub(super) brackets: Vec<Bracket<'a>>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(graph: &'a mut Graph, text: &'a str, names: &'a Names) -> Result<Self> {
        if text.len() > LONGEST_TEXT {
            refuse!(
                "the formula is {} bytes long and the limit is {LONGEST_TEXT}; shorten it, or give the limit state as a function",
                text.len()
            );
        }
        Ok(Self {
            graph,
            names,
            assigned: HashMap::new(),
            order: Vec::new(),
            arrays: Arrays::new(),
            free: None,
            lexer: Lexer::new(text),
            pending: Vec::new(),
            brackets: Vec::new(),
        })
    }

    pub(super) fn fail<T>(&self, offset: usize, message: &str) -> Result<T> {
        Err(self.lexer.error(offset, message))
    }

    /// Returns the value of the last statement, and the place where it starts.
    pub(super) fn statements(&mut self) -> Result<(Value, Lexer<'a>)> {
        let (mut result, mut unnamed, mut starts_line) = (None, None, true);
        loop {
            let first = self.lexer.peek()?;
            match first.kind {
                Kind::End => break,
                Kind::Newline | Kind::Semicolon => {
                    starts_line |= self.lexer.advance()?.kind == Kind::Newline;
                    continue;
                }
                Kind::Arithmetic(_) | Kind::Comparison { .. } | Kind::And | Kind::Or
                    if starts_line && result.is_some() =>
                {
                    let message = format!(
                        "this line starts with an operator; {CONTINUATION}, or if the line stands alone, name it, as in g = -x"
                    );
                    return self.fail(first.offset, &message);
                }
                _ => {}
            }
            if let Some(offset) = unnamed {
                let message = format!(
                    "this value is not used, since only the last line is the result; name it, as in a = ...; {CONTINUATION}"
                );
                return self.fail(offset, &message);
            }
            let (start, mut ahead) = (self.lexer, self.lexer);
            let (value, end) = match (ahead.advance()?.kind, ahead.advance()?.kind) {
                (Kind::Name, Kind::Assign(operator)) => {
                    self.lexer = ahead;
                    self.assignment(first, operator)?
                }
                _ => {
                    unnamed = Some(first.offset);
                    self.expression()?
                }
            };
            (result, starts_line) = (Some((value, start)), end == Kind::Newline);
        }
        match result {
            Some(last) => Ok(last),
            None => refuse!("the formula is empty; write an expression such as R - S"),
        }
    }

    fn assignment(&mut self, name: Token<'a>, operator: Option<Operator>) -> Result<(Value, Kind)> {
        let (mut value, end) = self.expression()?;
        if let Some(operator) = operator {
            let old = self.variable(name)?;
            value = self.complete((Pending::Arithmetic(operator, old), name.offset), value)?;
        }
        if self.assigned.insert(normalize(name.text), value).is_none() {
            self.order.push(normalize(name.text));
        }
        Ok((value, end))
    }

    fn remember_lines(&mut self, result: Node) {
        let line = |name: &Cow<str>| {
            let value = &self.assigned[&**name];
            Line {
                name: name.to_string(),
                nodes: self.arrays.elements(value).to_vec(),
                is_array: matches!(value, Value::Array(_)),
            }
        };
        // Naming an array costs no operation, so a short text could ask for any number of copies.
        let length = |value: &Value| self.arrays.elements(value).len();
        let elements: usize = self.assigned.values().map(length).sum();
        if (1..=LONGEST_TEXT).contains(&elements) {
            let lines = self.order.iter().map(line).collect();
            self.graph.lines.push((result, lines));
        }
    }

    /// Reads to the end of a statement, and returns its value and what ended it.
    fn expression(&mut self) -> Result<(Value, Kind)> {
        let mut value = self.operand()?;
        loop {
            let token = self.lexer.advance()?;
            let next = match token.kind {
                Kind::Arithmetic(Operator::Power) => Pending::Arithmetic(Operator::Power, value),
                Kind::Arithmetic(operator) => {
                    Pending::Arithmetic(operator, self.reduce(Precedence::of(operator), value)?)
                }
                Kind::Comparison { operator, swapped } => {
                    let left = self.reduce(Precedence::Sum, value)?;
                    // a < b < c is a < b and b < c.
                    if let Some(last) = self
                        .pending
                        .pop_if(|last| matches!(last.0, Pending::Comparison { .. }))
                    {
                        let link = self.complete(last, left)?;
                        self.pending.push((Pending::Chain(link), token.offset));
                    }
                    Pending::Comparison {
                        operator,
                        swapped,
                        left,
                    }
                }
                Kind::And => Pending::And(self.reduce(Precedence::And, value)?),
                Kind::Or => Pending::Or(self.reduce(Precedence::Or, value)?),
                Kind::If => {
                    let chosen = self.reduce(Precedence::Or, value)?;
                    self.require_else()?;
                    Pending::If(chosen)
                }
                Kind::Else => {
                    let condition = self.reduce(Precedence::Or, value)?;
                    let Some((Pending::If(chosen), _)) = self.pending.pop() else {
                        return self.fail(
                            token.offset,
                            "'else' has no 'if'; write a if condition else b",
                        );
                    };
                    Pending::Else { chosen, condition }
                }
                Kind::OpenSquare => {
                    self.open(token, Purpose::Subscript(value));
                    value = self.subscript()?;
                    continue;
                }
                Kind::Comma | Kind::Colon | Kind::Close | Kind::CloseSquare => {
                    value = self.finish(value)?;
                    value = self.after_argument(token, value)?;
                    continue;
                }
                Kind::Semicolon | Kind::Newline | Kind::End => {
                    self.require_closed(token)?;
                    return Ok((self.finish(value)?, token.kind));
                }
                Kind::Assign(_) => {
                    let message = "only one name at the start of a line can be assigned; write '==' to compare, and a margin without '= 0'";
                    return self.fail(token.offset, message);
                }
                _ => {
                    self.require_closed_before_assignment(token)?;
                    let message = format!(
                        "an operator is missing before {}; write '*' to multiply",
                        quoted(token.text)
                    );
                    return self.fail(token.offset, &message);
                }
            };
            self.pending.push((next, token.offset));
            value = self.operand()?;
        }
    }

    /// Reads signs and opening brackets, up to and including a number or a name.
    pub(super) fn operand(&mut self) -> Result<Value> {
        loop {
            let token = self.lexer.advance()?;
            match token.kind {
                Kind::Number(value) => return Ok(Value::Number(self.graph.constant(value))),
                Kind::Truth(holds) => return Ok(Value::Number(self.graph.truth(holds))),
                Kind::Name if self.lexer.peek()?.kind != Kind::Open => return self.variable(token),
                Kind::Name => {
                    let function = self.function(token)?;
                    self.lexer.advance()?;
                    self.open(token, Purpose::Call(function));
                }
                Kind::Open => self.open(token, Purpose::Group),
                Kind::OpenSquare => self.open(token, Purpose::List),
                Kind::Arithmetic(Operator::Add) => self.pending.push((Pending::Plus, token.offset)),
                Kind::Arithmetic(Operator::Subtract) => {
                    self.pending.push((Pending::Negate, token.offset))
                }
                Kind::Not if self.innermost() > Precedence::Not => {
                    return self.fail(token.offset, "'not' needs brackets here; write (not x)");
                }
                Kind::Not => self.pending.push((Pending::Not, token.offset)),
                Kind::Newline | Kind::End => {
                    self.require_closed(token)?;
                    let message =
                        format!("a value is missing at the end of the line; {CONTINUATION}");
                    return self.fail(token.offset, &message);
                }
                Kind::If => {
                    return self.fail(
                        token.offset,
                        "write a choice as a if condition else b, or where(condition, a, b)",
                    );
                }
                _ => {
                    let message = format!(
                        "a value is missing before {}; write a number, a name or '('",
                        quoted(token.text)
                    );
                    return self.fail(token.offset, &message);
                }
            }
        }
    }

    fn innermost(&self) -> Precedence {
        self.pending
            .last()
            .map_or(Precedence::Barrier, |last| last.0.precedence())
    }

    fn complete(&mut self, (operation, offset): (Pending, usize), last: Value) -> Result<Value> {
        (operation.complete(self.graph, &mut self.arrays, last))
            .map_err(|message| self.lexer.error(offset, &message))
    }

    /// Completes the waiting operations that bind at least as tightly as `level`.
    fn reduce(&mut self, level: Precedence, mut value: Value) -> Result<Value> {
        while let Some(last) = self.pending.pop_if(|last| last.0.precedence() >= level) {
            value = self.complete(last, value)?;
        }
        Ok(value)
    }

    /// Completes everything back to the innermost bracket.
    fn finish(&mut self, value: Value) -> Result<Value> {
        let value = self.reduce(Precedence::Choice, value)?;
        self.require_else()?;
        Ok(value)
    }

    fn require_else(&self) -> Result<()> {
        match self.pending.last() {
            Some(&(Pending::If(_), offset)) => self.fail(
                offset,
                "this 'if' has no 'else'; write a if condition else b",
            ),
            _ => Ok(()),
        }
    }

    /// A bracket left open swallows the line break, so the next assignment looks like a factor.
    fn require_closed_before_assignment(&self, token: Token) -> Result<()> {
        match self.lexer.peek() {
            Ok(Token {
                kind: Kind::Assign(_),
                ..
            }) => self.require_closed(token),
            _ => Ok(()),
        }
    }

    fn look_up(&mut self, name: &str) -> Option<Value> {
        let assigned = self.assigned.get(name).copied();
        assigned
            .or_else(|| self.names.get(name).map(Value::Number))
            .or_else(|| Some(self.arrays.keep(Cow::Borrowed(self.names.array(name)?))))
            .or_else(|| Some(Value::Number(self.graph.constant(find(CONSTANTS, name)?))))
    }

    fn variable(&mut self, token: Token<'a>) -> Result<Value> {
        let name = normalize(token.text);
        let found = self.look_up(&name);
        if let (None, Some(free)) = (found, &mut self.free) {
            let value = Value::Number(self.graph.input(free.len()));
            free.push(name.to_string());
            self.assigned.insert(name, value);
            return Ok(value);
        }
        found.ok_or_else(|| {
            let known = self
                .names
                .iter()
                .chain(self.assigned.keys().map(|name| &**name));
            self.lexer
                .error(token.offset, &unknown_name(&name, known.collect()))
        })
    }

    fn function(&mut self, token: Token) -> Result<Function> {
        let name = normalize(token.text);
        let message = match (self.look_up(&name), find(FUNCTIONS, &name)) {
            (None, Some(function)) => return Ok(function),
            (None, None) => unknown_function(&name),
            (Some(_), None) => format!(
                "{} is a value, not a function; write '*' to multiply",
                quoted(&name)
            ),
            (Some(_), Some(_)) => {
                format!(
                    "your '{name}' hides the function of that name; rename it, or write '*' to multiply"
                )
            }
        };
        self.fail(token.offset, &message)
    }
}
