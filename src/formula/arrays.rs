//! Arrays. They are expanded as a formula is read, so that a graph holds only numbers.

use std::borrow::Cow;

use super::functions::Function;
use super::graph::{Graph, Node};
use super::operator::Operator::{self, *};

/// The most elements that one formula's operations on arrays may go through. A short text can ask
/// for billions; this many are expanded within a second.
pub(super) const MOST_ELEMENTS: usize = 1_000_000;

/// A result, or what is wrong, for the parser to give a place.
pub(super) type Expanded<T = Value> = Result<T, String>;

#[derive(Clone, Copy)]
pub(super) enum Value {
    Number(Node),
    /// Its place in [`Arrays`]. It is never empty.
    Array(usize),
}

/// The arrays of one formula.
pub(super) struct Arrays<'a> {
    arrays: Vec<Cow<'a, [Node]>>,
    elements_left: usize,
    /// Without lengths only the syntax is checked, and any number stands for an array.
    knows_lengths: bool,
}

impl<'a> Arrays<'a> {
    pub(super) fn new() -> Self {
        Self {
            arrays: Vec::new(),
            elements_left: MOST_ELEMENTS,
            knows_lengths: true,
        }
    }

    #[cfg(any(test, feature = "python"))]
    pub(super) fn of_unknown_lengths() -> Self {
        Self {
            knows_lengths: false,
            ..Self::new()
        }
    }

    pub(super) fn keep(&mut self, nodes: Cow<'a, [Node]>) -> Value {
        self.arrays.push(nodes);
        Value::Array(self.arrays.len() - 1)
    }

    pub(super) fn elements<'b>(&'b self, value: &'b Value) -> &'b [Node] {
        match value {
            Value::Number(node) => std::slice::from_ref(node),
            Value::Array(place) => &self.arrays[*place],
        }
    }

    fn spend(&mut self, elements: usize) -> Expanded<()> {
        self.elements_left = self.elements_left.checked_sub(elements).ok_or_else(|| {
            format!("the operations on arrays go through more than {MOST_ELEMENTS} elements, which is the limit; do more of the work in the model")
        })?;
        Ok(())
    }

    /// Applies `operation` element by element. A number goes with every element.
    pub(super) fn map(
        &mut self,
        operands: &[Value],
        mut operation: impl FnMut(&[Node]) -> Node,
    ) -> Expanded {
        match *operands {
            [Value::Number(a)] => return Ok(Value::Number(operation(&[a]))),
            [Value::Number(a), Value::Number(b)] => return Ok(Value::Number(operation(&[a, b]))),
            _ => {}
        }
        let mut lengths = (operands.iter())
            .filter(|operand| matches!(operand, Value::Array(_)))
            .map(|array| self.elements(array).len());
        let length = lengths.next();
        if let (Some(length), Some(other)) = (length, lengths.find(|&own| Some(own) != length)) {
            return Err(format!(
                "these arrays have unequal lengths, {length} and {other}; slice one to match, as in x[:{}]",
                length.min(other)
            ));
        }
        self.spend(
            length
                .unwrap_or(0)
                .saturating_mul((operands.len() - 1).max(1)),
        )?;
        let mut nodes = Vec::with_capacity(operands.len());
        let mut at = |i: usize| {
            nodes.clear();
            nodes.extend(operands.iter().map(|operand| match *operand {
                Value::Number(node) => node,
                Value::Array(place) => self.arrays[place][i],
            }));
            operation(&nodes)
        };
        Ok(match length {
            None => Value::Number(at(0)),
            Some(length) => {
                let results = (0..length).map(at).collect();
                self.keep(results)
            }
        })
    }

    /// `[a, b, c]`
    pub(super) fn list(&mut self, values: &[Value]) -> Expanded {
        if !self.knows_lengths {
            return Ok(values[0]);
        }
        let nodes = values.iter().map(|value| match *value {
            Value::Number(node) => Ok(node),
            Value::Array(_) => Err("an array holds numbers, not other arrays".to_owned()),
        });
        Ok(self.keep(nodes.collect::<Expanded<_>>()?))
    }

    /// `array[index]` or `array[start:stop:step]`, by Python's rules.
    pub(super) fn subscript(
        &mut self,
        graph: &Graph,
        array: Value,
        parts: &[Option<Value>],
    ) -> Expanded {
        if matches!(parts, [None] | [_, _, _, _, ..]) {
            return Err("write an index, as in x[0], or a slice, as in x[start:stop:step]".into());
        }
        let Value::Array(place) = array else {
            return match self.knows_lengths {
                true => Err(
                    "this is a number, not an array, so it takes no index; write '*' to multiply"
                        .into(),
                ),
                false => Ok(array),
            };
        };
        let mut numbers = [None; 3];
        for (number, part) in numbers.iter_mut().zip(parts) {
            *number = part.map(|part| whole_number(graph, part)).transpose()?;
        }
        let nodes = &self.arrays[place];
        let length = nodes.len() as i64;
        let from_start = |index: i64| if index < 0 { index + length } else { index };
        if let ([_], Some(index)) = (parts, numbers[0]) {
            if !(-length..length).contains(&index) {
                return Err(format!(
                    "the index {index} is out of range; this array has {length} elements, numbered from 0 to {}",
                    length - 1
                ));
            }
            return Ok(Value::Number(nodes[from_start(index) as usize]));
        }
        let [start, stop, step] = numbers;
        let step = step.unwrap_or(1);
        let bound = |index: Option<i64>, shift: i64, default: i64| {
            index.map_or(default, |index| {
                from_start(index).saturating_add(shift).clamp(0, length)
            }) as usize
        };
        let stride = step.unsigned_abs().min(length as u64) as usize;
        let range = match step {
            0 => return Err("a slice's step cannot be 0".into()),
            1.. => bound(start, 0, 0)..bound(stop, 0, length),
            _ => bound(stop, 1, 0)..bound(start, 1, length),
        };
        if range.is_empty() {
            return Err(format!(
                "this slice is empty; the array has {length} elements, and a slice ends before its second number"
            ));
        }
        let picked: Vec<Node> = match step > 0 {
            true => nodes[range].iter().step_by(stride).copied().collect(),
            false => nodes[range].iter().rev().step_by(stride).copied().collect(),
        };
        self.spend(picked.len())?;
        Ok(self.keep(picked.into()))
    }

    /// Calls a function that accepts this many arguments.
    pub(super) fn call(
        &mut self,
        graph: &mut Graph,
        function: Function,
        arguments: &[Value],
    ) -> Expanded {
        let first = arguments[0];
        let is_array = |value: &Value| matches!(value, Value::Array(_));
        match (function, arguments) {
            (Function::Repeated(operator @ (Min | Max)), [_]) => {
                self.reduce(graph, operator, first)
            }
            (Function::Sum, _) => self.reduce(graph, Add, first),
            (Function::Mean, _) => {
                let count = graph.constant(self.elements(&first).len() as f64);
                let sum = self.reduce(graph, Add, first)?;
                self.map(&[sum], |sum| graph.binary(Divide, sum[0], count))
            }
            (Function::Cumsum, _) => {
                let mut sum = None;
                self.map(arguments, |next| {
                    *sum.insert(sum.map_or(next[0], |sum| graph.binary(Add, sum, next[0])))
                })
            }
            (Function::Dot, [a, b]) if is_array(a) != is_array(b) => {
                Err("'dot' takes two arrays; write '*' to multiply by a number".into())
            }
            (Function::Dot, _) => {
                let products =
                    self.map(arguments, |pair| graph.binary(Multiply, pair[0], pair[1]))?;
                self.reduce(graph, Add, products)
            }
            (Function::Length, _) if self.knows_lengths && !is_array(&first) => {
                Err("'len' takes an array, and this is a number".into())
            }
            (Function::Length, _) => Ok(Value::Number(
                graph.constant(self.elements(&first).len() as f64),
            )),
            (Function::Interpolate, _) if !self.knows_lengths => Ok(first),
            (Function::Interpolate, [_, xs, ys]) if is_array(xs) && is_array(ys) => {
                let [xs, ys] = [xs, ys].map(|column| self.elements(column).to_vec());
                self.spend(xs.len())?;
                if let Some(lookup) = graph.lookup(&xs, &ys)? {
                    return self.map(&[first], |x| graph.unary(lookup, x[0]));
                }
                self.spend(xs.len().saturating_mul(self.elements(&first).len()))?;
                self.map(&[first], |x| graph.interpolate(x[0], &xs, &ys))
            }
            (Function::Interpolate, _) => Err(
                "'interp' takes its table as two arrays, as in interp(x, [0, 1, 2], [5, 7, 8])"
                    .into(),
            ),
            (Function::Any | Function::All, _) => {
                let zero = graph.constant(0.0);
                let conditions = self.map(arguments, |a| match graph.entry(a[0]).is_condition {
                    true => a[0],
                    false => graph.binary(NotEqual, a[0], zero),
                })?;
                self.fold(conditions, |a, b| match function {
                    Function::Any => graph.select(a, a, b),
                    _ => graph.select(a, b, a),
                })
            }
            _ => self.map(arguments, |nodes| function.call(graph, nodes)),
        }
    }

    fn reduce(&mut self, graph: &mut Graph, operator: Operator, value: Value) -> Expanded {
        self.fold(value, |a, b| graph.binary(operator, a, b))
    }

    /// Joins the elements from the left. A number is its own only element.
    fn fold(&mut self, value: Value, mut join: impl FnMut(Node, Node) -> Node) -> Expanded {
        self.spend(self.elements(&value).len() - 1)?;
        let nodes = self.elements(&value);
        Ok(Value::Number(
            nodes[1..].iter().fold(nodes[0], |a, &b| join(a, b)),
        ))
    }
}

fn whole_number(graph: &Graph, value: Value) -> Expanded<i64> {
    let constant = match value {
        Value::Number(node) if !graph.entry(node).is_condition => graph.value(node),
        _ => None,
    };
    match constant {
        Some(number) if number.fract() == 0.0 => Ok(number as i64),
        Some(number) => Err(format!("an index must be a whole number, not {number}; '//' divides and rounds down")),
        None => Err("an index must be a constant whole number; to choose by a condition, write where(condition, a, b)".into()),
    }
}
