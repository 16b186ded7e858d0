//! A column as the shapes of its cells.
//!
//! A shape is a cell with every digit replaced by 1, but a first digit 0 kept. A million cells have
//! only a few shapes, so the caller can afford to study each. It answers with a template, into
//! which the digits of all cells of that shape are poured.

use std::borrow::Cow;
use std::collections::HashMap;

/// Whole numbers with so many digits are exact in a float, and so is their power of ten.
const EXACT_DIGITS: usize = 15;
/// Comparing a cell with so many shapes is faster than hashing it.
const COMPARED: usize = 12;

#[derive(Default)]
pub(crate) struct Shapes {
    pub(crate) shapes: Vec<String>,
    /// Each cell's place in `shapes`.
    pub(crate) kinds: Vec<usize>,
    text: Vec<u8>,
    /// Where each cell begins in `text`.
    starts: Vec<usize>,
}

impl Shapes {
    pub(crate) fn of<'a>(cells: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let mut column = Self::default();
        column.kinds.reserve(cells.len());
        column.starts.reserve(cells.len() + 1);
        for cell in cells {
            column.starts.push(column.text.len());
            column.text.extend_from_slice(narrowed(cell).as_bytes());
        }
        column.starts.push(column.text.len());
        let blank = |&byte: &u8| if byte.is_ascii_digit() { b'1' } else { byte };
        let mut blanked: Vec<u8> = column.text.iter().map(blank).collect();
        for ends in column.starts.windows(2) {
            let first = (ends[0]..ends[1]).find(|&place| blanked[place] == b'1');
            if let Some(place) = first {
                blanked[place] -= u8::from(column.text[place] == b'0');
            }
        }
        let (mut shapes, mut hashed) = (Vec::<&[u8]>::new(), HashMap::new());
        for ends in column.starts.windows(2) {
            let shape = &blanked[ends[0]..ends[1]];
            let compared = shapes.iter().take(COMPARED).position(|&s| s == shape);
            column.kinds.push(compared.unwrap_or_else(|| {
                *hashed.entry(shape).or_insert_with(|| {
                    shapes.push(shape);
                    shapes.len() - 1
                })
            }));
        }
        let text = |shape: &&[u8]| String::from_utf8_lossy(shape).into_owned();
        column.shapes = shapes.iter().map(text).collect();
        column
    }

    /// Each cell's number under its shape's template, or NaN if that gives no finite one.
    ///
    /// In a template `#` takes the cell's next digit, `_` passes over it, and all else stands.
    pub(crate) fn pour(&self, templates: &[String]) -> Vec<f64> {
        let mould = |(place, shape): (usize, &String)| {
            Mould::new(shape, templates.get(place).map_or("", String::as_str))
        };
        let moulds: Vec<_> = self.shapes.iter().enumerate().map(mould).collect();
        let mut scratch = String::new();
        // Most fields of a column of dates are two digits at one place.
        if let [Mould::Decimal(places, 1.0)] = &moulds[..]
            && let [tens, ones] = places[..]
        {
            let digit = |place: usize| self.text[place] - b'0';
            let pair = |start: &usize| f64::from(10 * digit(start + tens) + digit(start + ones));
            return self.starts[..self.kinds.len()].iter().map(pair).collect();
        }
        (self.kinds.iter().zip(&self.starts))
            .map(|(&kind, &start)| moulds[kind].fill(&self.text[start..], &mut scratch))
            .collect()
    }
}

/// With plain digits in place of the wide ones of East Asian text.
fn narrowed(cell: &str) -> Cow<'_, str> {
    let narrow = |c: char| match c {
        '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
        _ => c,
    };
    match cell.is_ascii() {
        true => cell.into(),
        false => cell.chars().map(narrow).collect(),
    }
}

/// A template, with the places in a cell of the digits that it takes.
enum Mould<'a> {
    Constant(f64),
    /// The digits as a whole number, divided by this. One division of exact numbers rounds right.
    Decimal(Vec<usize>, f64),
    Text(Vec<usize>, &'a str),
}

impl<'a> Mould<'a> {
    fn new(shape: &str, template: &'a str) -> Self {
        let digits = (0..shape.len()).filter(|&place| shape.as_bytes()[place].is_ascii_digit());
        let marks = template.chars().filter(|mark| "#_".contains(*mark));
        let taken = digits.zip(marks).filter(|&(_, mark)| mark == '#');
        let places: Vec<_> = taken.map(|(place, _)| place).collect();
        if places.is_empty() || places.len() < template.matches('#').count() {
            return Self::Constant(parsed(template));
        }
        let (sign, unsigned) = template
            .strip_prefix('-')
            .map_or((1.0, template), |t| (-1.0, t));
        let (whole, part) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_plain =
            whole.chars().all(|c| "#_".contains(c)) && part.chars().all(|mark| mark == '#');
        match is_plain && places.len() <= EXACT_DIGITS {
            true => Self::Decimal(places, sign * 10_u64.pow(part.len() as u32) as f64),
            false => Self::Text(places, template),
        }
    }

    fn fill(&self, cell: &[u8], scratch: &mut String) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Decimal(places, divisor) => {
                let add = |sum: i64, &place: &usize| 10 * sum + i64::from(cell[place] - b'0');
                places.iter().fold(0, add) as f64 / divisor
            }
            Self::Text(places, template) => {
                let mut digits = places.iter().map(|&place| char::from(cell[place]));
                scratch.clear();
                scratch.extend(template.chars().filter_map(|mark| match mark {
                    '#' => digits.next(),
                    '_' => None,
                    _ => Some(mark),
                }));
                parsed(scratch)
            }
        }
    }
}

fn parsed(text: &str) -> f64 {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.unwrap_or(f64::NAN)
}
