//! A column as the shapes of its cells and their digits.
//!
//! A shape is a cell with every digit replaced by 1, but a first digit 0 kept. A million cells have
//! only a few shapes, so the caller can afford to study each. It answers with a template, into
//! which the digits of all cells of that shape are poured.

use std::collections::HashMap;

/// Whole numbers with so many digits are exact in a float.
const EXACT_DIGITS: usize = 15;

#[derive(Default)]
pub(crate) struct Shapes {
    pub(crate) shapes: Vec<String>,
    /// Each cell's place in `shapes`.
    pub(crate) kinds: Vec<usize>,
    digits: Vec<u8>,
    /// Where each cell's digits begin.
    starts: Vec<usize>,
}

impl Shapes {
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut column, mut known) = (Self::default(), HashMap::new());
        let (mut shape, mut kind) = (String::new(), 0);
        for cell in cells {
            let start = column.digits.len();
            shape.clear();
            for c in cell.chars() {
                let digit = match c {
                    '0'..='9' => c as u8,
                    '０'..='９' => b'0' + (c as u32 - '０' as u32) as u8,
                    _ => {
                        shape.push(c);
                        continue;
                    }
                };
                let is_leading_zero = digit == b'0' && column.digits.len() == start;
                shape.push(if is_leading_zero { '0' } else { '1' });
                column.digits.push(digit);
            }
            if column.shapes.get(kind) != Some(&shape) {
                kind = known.get(&shape).copied().unwrap_or_else(|| {
                    known.insert(shape.clone(), column.shapes.len());
                    column.shapes.push(shape.clone());
                    column.shapes.len() - 1
                });
            }
            column.kinds.push(kind);
            column.starts.push(start);
        }
        column
    }

    /// Each cell's number under its shape's template, or NaN if that gives no finite one.
    ///
    /// In a template `#` takes the cell's next digit, `_` passes over it, and all else stands.
    pub(crate) fn pour(&self, templates: &[String]) -> Vec<f64> {
        let is_whole = |template: &String| {
            let kept = template.trim_start_matches('_');
            (1..=EXACT_DIGITS).contains(&kept.len()) && kept.bytes().all(|mark| mark == b'#')
        };
        let wholes: Vec<_> = (templates.iter())
            .map(|t| is_whole(t).then(|| t.len() - t.trim_start_matches('_').len()..t.len()))
            .collect();
        let mut text = String::new();
        let value = |(&kind, &start): (&usize, &usize)| {
            let digits = &self.digits[start..];
            if let Some(whole) = wholes.get(kind)? {
                let add = |sum: u64, digit: &u8| 10 * sum + u64::from(digit - b'0');
                return Some(digits.get(whole.clone())?.iter().fold(0, add) as f64);
            }
            let mut digits = digits.iter();
            text.clear();
            for mark in templates[kind].chars() {
                match mark {
                    '#' => text.push(char::from(*digits.next()?)),
                    '_' => _ = digits.next(),
                    _ => text.push(mark),
                }
            }
            text.parse().ok().filter(|value: &f64| value.is_finite())
        };
        let values = self.kinds.iter().zip(&self.starts).map(value);
        values.map(|value| value.unwrap_or(f64::NAN)).collect()
    }
}
