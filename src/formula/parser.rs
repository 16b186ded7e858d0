//! Reads a formula into a graph, by operator precedence on explicit stacks.

use std::borrow::Cow;
use std::collections::HashMap;

use super::diagnostic::{COMMA, CONTINUATION, quoted, unknown_function, unknown_name};
use super::functions::{CONSTANTS, FUNCTIONS, Function, find};
use super::graph::{Graph, Node};
use super::lexer::{Kind, Lexer, Token};
use super::names::{Names, normalize};
use super::operator::Operator;
use super::pending::{Pending, Precedence};
use crate::error::{Result, refuse};

/// The longest formula, in bytes.
pub(super) const LONGEST_TEXT: usize = 16_000_000;

impl Graph {
    /// Adds a formula to the graph and returns its last line.
    pub(crate) fn parse(&mut self, text: &str, names: &Names) -> Result<Node> {
        Ok(Parser::new(self, text, names)?.statements()?.0)
    }
}

/// What can be said of a formula without knowing the problem.
#[cfg(any(test, feature = "python"))]
#[derive(Debug, PartialEq)]
pub(crate) struct Outline<'a> {
    /// The names that it reads and does not define, normalized, in order of first use.
    pub(crate) names: Vec<String>,
    /// Statements that further lines may follow.
    pub(crate) lines: &'a str,
    /// An expression for the formula's value after those statements.
    pub(crate) value: &'a str,
}

#[cfg(any(test, feature = "python"))]
impl<'a> Outline<'a> {
    pub(crate) fn new(text: &'a str) -> Result<Self> {
        let (mut graph, known) = (Graph::new(), Names::new());
        let mut parser = Parser::new(&mut graph, text, &known)?;
        parser.free = Some(Vec::new());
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

struct Parser<'a> {
    graph: &'a mut Graph,
    names: &'a Names,
    assigned: HashMap<Cow<'a, str>, Node>,
    /// Where given, unknown names are gathered here and not refused.
    free: Option<Vec<String>>,
    lexer: Lexer<'a>,
    /// Operations that wait for their last operand, innermost last.
    pending: Vec<Pending>,
    brackets: Vec<Bracket<'a>>,
}

struct Bracket<'a> {
    /// The bracket itself, or the name of the function before it.
    token: Token<'a>,
    function: Option<Function>,
    arguments: Vec<Node>,
}

impl<'a> Parser<'a> {
    fn new(graph: &'a mut Graph, text: &'a str, names: &'a Names) -> Result<Self> {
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
            free: None,
            lexer: Lexer::new(text),
            pending: Vec::new(),
            brackets: Vec::new(),
        })
    }

    fn fail<T>(&self, offset: usize, message: &str) -> Result<T> {
        Err(self.lexer.error(offset, message))
    }

    /// Returns the value of the last statement, and the place where it starts.
    fn statements(&mut self) -> Result<(Node, Lexer<'a>)> {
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

    fn assignment(&mut self, name: Token<'a>, operator: Option<Operator>) -> Result<(Node, Kind)> {
        let (mut value, end) = self.expression()?;
        if let Some(operator) = operator {
            let old = self.variable(name)?;
            value = self.graph.binary(operator, old, value);
        }
        self.assigned.insert(normalize(name.text), value);
        Ok((value, end))
    }

    /// Reads to the end of a statement, and returns its value and what ended it.
    fn expression(&mut self) -> Result<(Node, Kind)> {
        let mut value = self.operand()?;
        loop {
            let token = self.lexer.advance()?;
            let next = match token.kind {
                Kind::Arithmetic(Operator::Power) => Pending::Arithmetic(Operator::Power, value),
                Kind::Arithmetic(operator) => {
                    Pending::Arithmetic(operator, self.reduce(Precedence::of(operator), value))
                }
                Kind::Comparison { operator, swapped } => {
                    let left = self.reduce(Precedence::Sum, value);
                    // a < b < c is a < b and b < c.
                    if let Some(last @ Pending::Comparison { .. }) = self.pending.last_mut() {
                        *last = Pending::Chain(last.complete(self.graph, left));
                    }
                    Pending::Comparison {
                        operator,
                        swapped,
                        left,
                    }
                }
                Kind::And => Pending::And(self.reduce(Precedence::And, value)),
                Kind::Or => Pending::Or(self.reduce(Precedence::Or, value)),
                Kind::If => {
                    let chosen = self.reduce(Precedence::Or, value);
                    self.require_else()?;
                    Pending::If {
                        chosen,
                        offset: token.offset,
                    }
                }
                Kind::Else => {
                    let condition = self.reduce(Precedence::Or, value);
                    let Some(Pending::If { chosen, .. }) = self.pending.pop() else {
                        return self.fail(
                            token.offset,
                            "'else' has no 'if'; write a if condition else b",
                        );
                    };
                    Pending::Else { chosen, condition }
                }
                Kind::Comma | Kind::Close => {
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
            self.pending.push(next);
            value = self.operand()?;
        }
    }

    /// Reads signs and opening brackets, up to and including a number or a name.
    fn operand(&mut self) -> Result<Node> {
        loop {
            let token = self.lexer.advance()?;
            match token.kind {
                Kind::Number(value) => return Ok(self.graph.constant(value)),
                Kind::Truth(holds) => return Ok(self.graph.truth(holds)),
                Kind::Name if self.lexer.peek()?.kind != Kind::Open => return self.variable(token),
                Kind::Name => {
                    let function = self.function(token)?;
                    self.lexer.advance()?;
                    self.open(token, Some(function));
                }
                Kind::Open => self.open(token, None),
                Kind::Arithmetic(Operator::Add) => self.pending.push(Pending::Plus),
                Kind::Arithmetic(Operator::Subtract) => self.pending.push(Pending::Negate),
                Kind::Not if self.innermost() > Precedence::Not => {
                    return self.fail(token.offset, "'not' needs brackets here; write (not x)");
                }
                Kind::Not => self.pending.push(Pending::Not),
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

    fn open(&mut self, token: Token<'a>, function: Option<Function>) {
        self.pending.push(Pending::Bracket);
        self.brackets.push(Bracket {
            token,
            function,
            arguments: Vec::new(),
        });
    }

    /// Handles the comma or closing bracket after `value`, and returns the operand to go on with.
    fn after_argument(&mut self, token: Token, value: Node) -> Result<Node> {
        let is_comma = token.kind == Kind::Comma;
        let Some(Bracket {
            token: name,
            function: Some(function),
            arguments,
        }) = self.brackets.last_mut()
        else {
            if is_comma {
                return self.fail(
                    token.offset,
                    &format!("a comma only separates a function's arguments; {COMMA}"),
                );
            }
            if self.brackets.pop().is_none() {
                return self.fail(
                    token.offset,
                    "this ')' closes nothing; remove it or add a '('",
                );
            }
            self.pending.pop();
            return Ok(value);
        };
        arguments.push(value);
        if is_comma {
            if self.lexer.peek()?.kind != Kind::Close {
                return self.operand();
            }
            self.lexer.advance()?;
        }
        let Some(result) = function.call(self.graph, arguments) else {
            let (offset, count) = (name.offset, arguments.len());
            let note = if count > 1 {
                "; decimals take a point, not a comma"
            } else {
                ""
            };
            let message = format!(
                "{} takes {} but has {count}{note}",
                quoted(name.text),
                function.takes()
            );
            return self.fail(offset, &message);
        };
        self.brackets.pop();
        self.pending.pop();
        Ok(result)
    }

    fn innermost(&self) -> Precedence {
        self.pending
            .last()
            .map_or(Precedence::Barrier, Pending::precedence)
    }

    /// Completes the waiting operations that bind at least as tightly as `level`.
    fn reduce(&mut self, level: Precedence, mut value: Node) -> Node {
        while let Some(last) = self.pending.pop_if(|last| last.precedence() >= level) {
            value = last.complete(self.graph, value);
        }
        value
    }

    /// Completes everything back to the innermost bracket.
    fn finish(&mut self, value: Node) -> Result<Node> {
        let value = self.reduce(Precedence::Choice, value);
        self.require_else()?;
        Ok(value)
    }

    fn require_else(&self) -> Result<()> {
        match self.pending.last() {
            Some(&Pending::If { offset, .. }) => self.fail(
                offset,
                "this 'if' has no 'else'; write a if condition else b",
            ),
            _ => Ok(()),
        }
    }

    fn require_closed(&self, end: Token) -> Result<()> {
        match self.brackets.last() {
            Some(Bracket {
                function: Some(_), ..
            }) if end.kind == Kind::Semicolon => self.fail(
                end.offset,
                "a bracket is still open; separate arguments with ',' or add the missing ')'",
            ),
            Some(bracket) => self.fail(
                bracket.token.offset,
                "this bracket is never closed; add the missing ')'",
            ),
            None => Ok(()),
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

    fn look_up(&mut self, name: &str) -> Option<Node> {
        let defined = self
            .assigned
            .get(name)
            .copied()
            .or_else(|| self.names.get(name));
        defined.or_else(|| find(CONSTANTS, name).map(|value| self.graph.constant(value)))
    }

    fn variable(&mut self, token: Token<'a>) -> Result<Node> {
        let name = normalize(token.text);
        let found = self.look_up(&name);
        if let (None, Some(free)) = (found, &mut self.free) {
            let node = self.graph.input(free.len());
            free.push(name.to_string());
            self.assigned.insert(name, node);
            return Ok(node);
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
