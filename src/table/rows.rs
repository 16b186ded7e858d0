//! A run of rows, split into cells.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use memchr::{memchr_iter, memchr2_iter};

use super::spaced::Spacing;

/// What separates the cells of a line.
pub(crate) enum Splitting {
    /// An ASCII mark, with quoting as in CSV.
    Delimiter(u8),
    Spaces(Spacing),
    Nothing,
}

#[derive(Default)]
pub(crate) struct Rows {
    text: String,
    cells: Vec<Range<usize>>,
    /// Each row's place in `cells`.
    rows: Vec<Range<usize>>,
    /// The line on which each row begins, from 0.
    pub(crate) lines: Vec<usize>,
    /// The rows that run over several lines.
    pub(crate) wrapped: Vec<usize>,
    /// The line of a row whose quotation mark is never closed. No row follows it.
    pub(crate) unclosed: Option<usize>,
}

impl Rows {
    /// Splits lines that each end in `\n`, but for the `comments`, which are in rising order.
    pub(crate) fn split(text: &str, splitting: &Splitting, comments: &[usize]) -> Self {
        let mut rows = Self::default();
        if let Splitting::Delimiter(mark) = splitting {
            match text.contains('"') {
                true => rows.split_quoted(text, *mark, comments),
                false => rows.split_unquoted(text, *mark, comments),
            }
        } else {
            let (mut offset, mut words) = (0, Vec::new());
            for (number, line) in text.split_terminator('\n').enumerate() {
                if comments.binary_search(&number).is_err() {
                    let first = rows.cells.len();
                    if let Splitting::Spaces(spacing) = splitting {
                        spacing.split(line, &mut words);
                    } else {
                        words.clear();
                        words.push(0..line.len());
                    }
                    let cell = |word: &Range<usize>| offset + word.start..offset + word.end;
                    rows.cells
                        .extend((words.iter()).map(|word| unquoted(text, cell(word))));
                    rows.end_row(first, number);
                }
                offset += line.len() + 1;
            }
            rows.text = text.into();
        }
        for cell in &mut rows.cells {
            let bytes = &rows.text.as_bytes()[cell.clone()];
            let is_plain =
                |end: Option<&u8>| end.is_none_or(|&b| b.is_ascii_graphic() && b != b'=');
            if !(is_plain(bytes.first()) && is_plain(bytes.last())) {
                *cell = bare(&rows.text, cell.clone());
            }
        }
        rows
    }

    fn end_row(&mut self, first: usize, line: usize) {
        self.rows.push(first..self.cells.len());
        self.lines.push(line);
    }

    /// Without quotes there is nothing to parse, and a search for the marks is thrice as fast.
    fn split_unquoted(&mut self, text: &str, mark: u8, comments: &[usize]) {
        let (mut start, mut first, mut line) = (0, 0, 0);
        let count = |byte| memchr_iter(byte, text.as_bytes()).count();
        let lines = count(b'\n');
        self.cells.reserve(lines + count(mark));
        self.rows.reserve(lines);
        self.lines.reserve(lines);
        for end in memchr2_iter(mark, b'\n', text.as_bytes()) {
            self.cells.push(start..end);
            start = end + 1;
            if text.as_bytes()[end] == b'\n' {
                if comments.binary_search(&line).is_err() {
                    self.end_row(first, line);
                }
                (first, line) = (self.cells.len(), line + 1);
            }
        }
        self.text = text.into();
    }

    fn split_quoted(&mut self, text: &str, mark: u8, comments: &[usize]) {
        let mut reader = ReaderBuilder::new().delimiter(mark).build();
        let (mut rest, mut line) = (text.as_bytes(), 0);
        let (mut out, mut used) = (vec![0; text.len() + 1], 0);
        while !rest.is_empty() {
            let first = self.cells.len();
            let is_comment = comments.binary_search(&line).is_ok();
            // The parser would pass over an empty line.
            if is_comment || rest[0] == b'\n' {
                if !is_comment {
                    self.end_row(first, line);
                }
                let end = rest.iter().position(|&byte| byte == b'\n');
                rest = &rest[end.map_or(rest.len(), |end| end + 1)..];
                line += 1;
                continue;
            }
            let before = reader.line();
            if !self.read_record(&mut reader, &mut rest, &mut out, &mut used) {
                self.unclosed = Some(line);
                break;
            }
            let taken = (reader.line() - before) as usize;
            if taken > 1 {
                self.wrapped.push(self.rows.len());
            }
            self.end_row(first, line);
            line += taken;
        }
        out.truncate(used);
        self.text = String::from_utf8(out).expect("only ASCII marks were taken out");
    }

    /// Returns whether the record ended before the text did.
    fn read_record(
        &mut self,
        reader: &mut Reader,
        rest: &mut &[u8],
        out: &mut [u8],
        used: &mut usize,
    ) -> bool {
        let first = self.cells.len();
        loop {
            // A quote may follow padding. One space stays if the line would else look empty.
            let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
            let is_blank = self.cells.len() == first && rest.get(spaces) == Some(&b'\n');
            *rest = &rest[spaces - usize::from(is_blank)..];
            let (outcome, read, written) = reader.read_field(rest, &mut out[*used..]);
            let ReadFieldResult::Field { record_end } = outcome else {
                self.cells.truncate(first);
                return false;
            };
            self.cells.push(*used..*used + written);
            (*rest, *used) = (&rest[read..], *used + written);
            if record_end {
                return true;
            }
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn row(
        &self,
        row: usize,
    ) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        (self.cells[self.rows[row].clone()].iter()).map(|cell| &self.text[cell.clone()])
    }

    /// The cells at one position. They are empty beyond a row's end.
    pub(crate) fn column(&self, position: usize) -> impl ExactSizeIterator<Item = &str> {
        self.rows.iter().map(move |row| {
            let cell = self.cells[row.clone()].get(position);
            cell.map_or("", |cell| &self.text[cell.clone()])
        })
    }

    /// For each row, how many cells it has, and how many up to the last filled one.
    pub(crate) fn widths(&self) -> impl Iterator<Item = [usize; 2]> {
        self.rows.iter().map(|row| {
            let cells = &self.cells[row.clone()];
            let last = cells.iter().rposition(|cell| !cell.is_empty());
            [cells.len(), last.map_or(0, |last| last + 1)]
        })
    }

    /// The positions at which some cell may begin with a letter or `#`.
    pub(crate) fn worded(&self) -> Vec<usize> {
        let mut seen = Vec::new();
        let is_worded = |cell: &Range<usize>| {
            // Any letter beyond ASCII begins with such a byte.
            let first = self.text.as_bytes()[cell.clone()].first();
            first.is_some_and(|&byte| byte >= b'A' || byte == b'#')
        };
        for row in &self.rows {
            if row.len() > seen.len() {
                seen.resize(row.len(), false);
            }
            for (seen, cell) in seen.iter_mut().zip(&self.cells[row.clone()]) {
                *seen |= is_worded(cell);
            }
        }
        (0..seen.len()).filter(|&place| seen[place]).collect()
    }
}

/// How many lines there are, and those whose first sign is among the marks, each with its place.
pub(crate) fn marked_lines<'a>(text: &'a str, marks: &str) -> (usize, Vec<(usize, &'a str)>) {
    let (mut start, mut count, mut marked) = (0, 0, Vec::new());
    for end in memchr_iter(b'\n', text.as_bytes()) {
        let first = text.as_bytes()[start..end].trim_ascii_start().first();
        if first
            .is_some_and(|byte| !byte.is_ascii_alphanumeric() && marks.as_bytes().contains(byte))
        {
            marked.push((count, &text[start..end]));
        }
        (start, count) = (end + 1, count + 1);
    }
    (count, marked)
}

fn trimmed(text: &str, cell: Range<usize>) -> Range<usize> {
    let rest = text[cell.clone()].trim_start();
    let start = cell.end - rest.len();
    start..start + rest.trim_end().len()
}

fn between(text: &str, cell: Range<usize>, opening: &str) -> Range<usize> {
    let inner = text[cell.clone()].strip_prefix(opening);
    match inner.is_some_and(|inner| inner.ends_with('"')) {
        true => cell.start + opening.len()..cell.end - 1,
        false => cell,
    }
}

fn unquoted(text: &str, cell: Range<usize>) -> Range<usize> {
    between(text, trimmed(text, cell), "\"")
}

/// Without padding, and without the `="007"` with which exports keep a spreadsheet off a cell.
fn bare(text: &str, cell: Range<usize>) -> Range<usize> {
    between(text, trimmed(text, cell), "=\"")
}
