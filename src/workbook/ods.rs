//! Surveys an ods file before calamine writes out its repeated rows and cells, which a few bytes
//! can make fill the memory.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::{MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, damaged, too_large};
use crate::error::Result;

/// What calamine does not report.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) epoch: Option<String>,
    /// By sheet and place, the errors that are saved as the number 0, as OpenOffice does.
    pub(super) errors: HashMap<String, HashMap<(u32, u32), String>>,
}

/// A run of equal rows or cells.
#[derive(Default, Clone, Copy)]
struct Run {
    start: usize,
    end: usize,
}

impl Run {
    fn next(self, count: usize) -> Self {
        Self {
            start: self.end,
            end: self.end + count,
        }
    }

    fn len(self) -> usize {
        self.end - self.start
    }
}

pub(super) fn survey(content: &[u8]) -> Result<Survey> {
    let mut archive = ZipArchive::new(Cursor::new(content)).map_err(damaged)?;
    let part = archive.by_name("content.xml").map_err(damaged)?;
    let mut reader = Reader::from_reader(BufReader::new(part));
    reader.config_mut().expand_empty_elements = true;
    let (mut survey, mut title, mut buffer) = (Survey::default(), String::new(), Vec::new());
    let (mut rows, mut columns) = (Run::default(), Run::default());
    // The filled rectangle of this sheet, and the cells in those of the sheets before it.
    let (mut height, mut width, mut earlier) = (0, 0, 0);
    // Calamine also holds every cell of a row but the last run, whether filled or not.
    let (mut held, mut bytes) = (0, 0_usize);
    let (mut filled, mut zero_formula) = (false, false);
    loop {
        buffer.clear();
        let mut length = 0;
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => match tag.name().as_ref() {
                "table:null-date" => survey.epoch = attribute(&tag, "table:date-value")?,
                "table:table" => {
                    title = attribute(&tag, "table:name")?.unwrap_or_default();
                    earlier += height * width;
                    (rows, height, width) = (Run::default(), 0, 0);
                }
                "table:table-row" => {
                    rows = rows.next(count(&tag, "table:number-rows-repeated")?);
                    columns = Run::default();
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    held += columns.len();
                    columns = columns.next(count(&tag, "table:number-columns-repeated")?);
                    let (mut zero, mut formula) = (false, false);
                    filled = false;
                    for found in tag.attributes().with_checks(false) {
                        let found = found.map_err(damaged)?;
                        let key: &str = found.key.as_ref();
                        zero |= key == "office:value" && found.value == "0";
                        formula |= key == "table:formula";
                        if formula || key.ends_with("value") || key.ends_with("value-type") {
                            filled = true;
                            length += found.value.len();
                        }
                    }
                    zero_formula = zero && formula;
                    if filled {
                        (height, width) = (rows.end, width.max(columns.end));
                    }
                }
                "text:s" => length = count(&tag, "text:c")?,
                _ => length = 1,
            },
            Event::Text(text) => {
                let text = text.xml10_content();
                length = text.len();
                let sign = text.strip_prefix('#');
                let error = text.starts_with("Err:")
                    || sign.is_some_and(|rest| rest.starts_with(char::is_alphabetic));
                if zero_formula && error {
                    zero_formula = false;
                    let errors = survey.errors.entry(title.clone()).or_default();
                    for row in rows.start..rows.end {
                        for column in columns.start..columns.end {
                            let shown = text.chars().take(16).collect();
                            errors.insert((row as u32, column as u32), shown);
                        }
                    }
                }
            }
            Event::GeneralRef(_) => length = 4,
            Event::End(tag) if tag.name().as_ref().ends_with("table-cell") => {
                (filled, zero_formula) = (false, false);
            }
            Event::Eof => return Ok(survey),
            _ => {}
        }
        if height > MAX_ROWS
            || width > MAX_COLUMNS
            || held.max(earlier + height * width) > MAX_CELLS
        {
            return Err(too_large());
        }
        if filled {
            bytes = bytes.saturating_add(length.saturating_mul(rows.len() * columns.len()));
            if bytes > MAX_BYTES {
                return Err(too_large());
            }
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(found) = tag.try_get_attribute(name).map_err(damaged)? else {
        return Ok(None);
    };
    let value = found.normalized_value(XmlVersion::Implicit1_0);
    Ok(Some(value.map_err(damaged)?.into_owned()))
}

/// A number of repetitions, cut to one that is still beyond any sheet so that sums can't overflow.
fn count(tag: &BytesStart, name: &str) -> Result<usize> {
    match attribute(tag, name)?.map_or(Ok(1), |text| text.parse::<usize>()) {
        Ok(count @ 1..) => Ok(count.min(MAX_ROWS + 1)),
        _ => Err(damaged(format!("{name} is not a count"))),
    }
}
