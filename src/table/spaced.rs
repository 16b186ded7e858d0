//! Cells that white space separates, though some of them hold spaces too.

use std::ops::Range;

/// Which words, a single space apart, make one cell.
#[derive(Clone, Copy)]
pub(crate) enum Joining {
    None,
    /// A heading with its unit in brackets, or a date with its time.
    Related,
    All,
}

/// What is known of a table from its first lines.
pub(crate) struct Spacing {
    pub(crate) width: usize,
    /// Whether the last column holds numbers, so that words after it are a remark.
    pub(crate) ends_in_number: bool,
    /// Where each column ends, if they are aligned on the right.
    pub(crate) edges: Vec<usize>,
}

impl Spacing {
    /// Splits a line in the way that gives the table's width, or else into its words.
    pub(super) fn split(&self, line: &str, cells: &mut Vec<Range<usize>>) {
        join_words(line, Joining::None, cells);
        if cells.len() < self.width {
            return self.align(cells);
        }
        for joining in [Joining::Related, Joining::All, Joining::None] {
            if cells.len() == self.width || self.has_remark(line, cells) {
                return;
            }
            join_words(line, joining, cells);
        }
    }

    fn has_remark(&self, line: &str, cells: &[Range<usize>]) -> bool {
        let is_figure = |cell: &Range<usize>| {
            let figure = |c: char| c.is_ascii_digit() || "+-.".contains(c);
            line[cell.clone()].starts_with(figure)
        };
        let (Some(last), Some(next)) = (cells.get(self.width.max(1) - 1), cells.get(self.width))
        else {
            return false;
        };
        self.ends_in_number && is_figure(last) && !is_figure(next) && next.start > last.end
    }

    /// Adds the empty cells of a short row, if every word ends at an edge or has a flag past it.
    fn align(&self, cells: &mut Vec<Range<usize>>) {
        let mut placed = vec![0..0; self.edges.len()];
        for cell in cells.iter() {
            let fits = |&edge: &usize| cell.start < edge && (edge..=edge + 1).contains(&cell.end);
            match self.edges.iter().position(fits) {
                Some(place) => placed[place] = cell.clone(),
                None => return,
            }
        }
        *cells = placed;
    }
}

/// Replaces `cells` by those of the line. A quoted text is one word.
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
        let joined = match (&follows, joining) {
            (Some(_), Joining::All) => Some(word),
            (Some(cell), Joining::Related) => closing(&['(', '['], &[')', ']'])
                .filter(|_| !line[cell.start..cell.end].contains(['(', '[']))
                .or(is_date_and_time(&line[cell.start..cell.end], rest).then_some(word)),
            _ => None,
        };
        let end = start + joined.unwrap_or(word);
        match follows.filter(|_| joined.is_some()) {
            Some(cell) => cell.end = end,
            None => cells.push(start..end),
        }
        start = end;
    }
}

fn is_date_and_time(date: &str, time: &str) -> bool {
    let hour = time.bytes().take_while(u8::is_ascii_digit).count();
    (8..=10).contains(&date.len())
        && (date.bytes()).all(|byte| byte.is_ascii_digit() || b"./-".contains(&byte))
        && (1..=2).contains(&hour)
        && time[hour..].starts_with(':')
}
