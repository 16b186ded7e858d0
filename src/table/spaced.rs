//! Cells that white space separates, though some of them hold spaces too.

use std::ops::Range;

/// Which words, a single space apart, make one cell.
#[derive(Clone, Copy)]
pub(crate) enum Joining {
    None,
    /// A number with a note in brackets, or a date with its time.
    Related,
    All,
}

/// What is known of a table from its first lines.
pub(crate) struct Spacing {
    pub(crate) width: usize,
    /// Whether the last column holds numbers, so that words after it are a remark.
    pub(crate) ends_in_number: bool,
    /// Empty unless the cells stand under one another.
    pub(crate) columns: Vec<Column>,
    /// Whether cells of different lengths are padded, so that a short row can't line up by chance.
    pub(crate) is_padded: bool,
    /// Whether the headings stand in the columns too.
    pub(crate) is_headed: bool,
}

/// A column of fixed width. Places are counted in characters.
pub(crate) struct Column {
    pub(crate) start: usize,
    pub(crate) end: usize,
    /// Where its cells begin and end, as far as they agree.
    pub(crate) left: Option<usize>,
    pub(crate) right: Option<usize>,
    /// Whether its cells hold spaces, as a date with its time does.
    pub(crate) has_spaces: bool,
}

impl Spacing {
    /// Splits a line by its columns, or in the way that gives the table's width, or into its words.
    pub(super) fn split(&self, line: &str, cells: &mut Vec<Range<usize>>) {
        join_words(line, Joining::None, cells);
        let words = cells.len();
        let belongs = self.is_headed || cells.iter().any(|cell| is_figure(line, cell));
        if !self.columns.is_empty() && belongs && self.place(line, cells).is_some() {
            cells.drain(..words);
            return;
        }
        cells.truncate(words);
        if words < self.width {
            return;
        }
        for joining in [Joining::Related, Joining::All, Joining::None] {
            if cells.len() == self.width || self.has_remark(line, cells) {
                return;
            }
            join_words(line, joining, cells);
        }
    }

    fn has_remark(&self, line: &str, cells: &[Range<usize>]) -> bool {
        let (Some(last), Some(next)) = (cells.get(self.width.max(1) - 1), cells.get(self.width))
        else {
            return false;
        };
        let follows = is_figure(line, last) && !is_figure(line, next) && next.start > last.end;
        self.ends_in_number && follows
    }

    /// Appends the row's cells to its words, if each word stands in one column or in a remark, and
    /// each figure keeps to its column's edge. A flag may stand past that edge.
    fn place(&self, line: &str, cells: &mut Vec<Range<usize>>) -> Option<()> {
        let starts: Vec<_> = match line.is_ascii() {
            true => Vec::new(),
            false => line.char_indices().map(|(byte, _)| byte).collect(),
        };
        let at = |byte: usize| match starts.is_empty() {
            true => byte,
            false => starts.partition_point(|&start| start < byte),
        };
        let (words, mut next, mut reached) = (cells.len(), 0, 0);
        let (mut has_gap, mut has_inner_gap) = (false, false);
        for column in &self.columns {
            let inside = (cells[next..words].iter()).take_while(|word| at(word.start) < column.end);
            let count = inside.count();
            if reached > column.start {
                return None;
            }
            if count == 0 {
                (has_gap, has_inner_gap) = (true, has_inner_gap || next < words);
                cells.push(0..0);
                continue;
            }
            let cell = cells[next].start..cells[next + count - 1].end;
            reached = at(cell.end);
            let is_aligned = column.left == Some(at(cell.start))
                || (column.right).is_some_and(|edge| (edge..=edge + 1).contains(&reached));
            let fits = is_aligned && (count == 1 || column.has_spaces);
            if at(cells[next].end) <= column.start || (is_figure(line, &cell) && !fits) {
                return None;
            }
            cells.push(cell);
            next += count;
        }
        let is_remark = next == words || !is_figure(line, &cells[next]);
        cells.extend_from_within(next..words);
        (is_remark && (!has_gap || has_inner_gap || self.is_padded)).then_some(())
    }
}

fn is_figure(line: &str, cell: &Range<usize>) -> bool {
    line[cell.clone()].starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}

/// Replaces `cells` by those of the line. A quoted text is one word, as are `2:30 PM`, `< 0.5`
/// and `Load (kN)`.
pub(crate) fn join_words(line: &str, joining: Joining, cells: &mut Vec<Range<usize>>) {
    let (bytes, mut start) = (line.as_bytes(), 0);
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t');
    cells.clear();
    while let Some(skipped) = bytes[start..].iter().position(|byte| !is_space(byte)) {
        start += skipped;
        let rest = &line[start..];
        let follows = (cells.last_mut()).filter(|_| skipped == 1 && bytes[start - 1] == b' ');
        let closing = |opening: &[char], closing: &[char]| {
            // No cell of this kind is long, and a line of openings must not take quadratic time.
            let inner = rest.strip_prefix(opening)?.char_indices().take(200);
            let mut ends = inner.filter(|(_, c)| closing.contains(c));
            ends.next().map(|(place, _)| place + 2)
        };
        let plain = || {
            rest.bytes()
                .position(|b| is_space(&b))
                .unwrap_or(rest.len())
        };
        let word = closing(&['"'], &['"']).unwrap_or_else(plain);
        let unit = |cell: &Range<usize>| {
            closing(&['(', '['], &[')', ']']).filter(|_| !line[cell.clone()].contains(['(', '[']))
        };
        let joined = match (&follows, joining) {
            (Some(_), Joining::All) => Some(word),
            (Some(cell), _) if is_one_value(&line[cell.start..cell.end], &rest[..word]) => {
                Some(word)
            }
            (Some(cell), Joining::Related) => {
                unit(cell).or(is_date_and_time(&line[cell.start..cell.end], rest).then_some(word))
            }
            // A heading's unit is never a column.
            (Some(cell), Joining::None) => unit(cell).filter(|_| !is_figure(line, cell)),
            (None, _) => None,
        };
        let end = start + joined.unwrap_or(word);
        match follows.filter(|_| joined.is_some()) {
            Some(cell) => cell.end = end,
            None => cells.push(start..end),
        }
        start = end;
    }
}

fn is_one_value(first: &str, second: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    match first {
        "<" | ">" | "≤" | "≥" => second.starts_with(is_digit),
        _ => {
            matches!(second, "AM" | "PM" | "am" | "pm")
                && first.contains(':')
                && first.ends_with(is_digit)
        }
    }
}

fn is_date_and_time(date: &str, time: &str) -> bool {
    let hour = time.bytes().take_while(u8::is_ascii_digit).count();
    (8..=10).contains(&date.len())
        && (date.bytes()).all(|byte| byte.is_ascii_digit() || b"./-".contains(&byte))
        && (1..=2).contains(&hour)
        && time[hour..].starts_with(':')
}
