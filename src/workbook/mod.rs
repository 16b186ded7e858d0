//! The cells of xlsx, xlsb, xls and ods workbooks, read by calamine within limits.

mod archive;
mod ods;
mod sheet;

use std::cell::Cell;
use std::fmt::Display;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use calamine::{Data, Ods, Reader, SheetType, Sheets, Xls, XlsError, XlsOptions, Xlsb, Xlsx};

use crate::error::{Error, Result};
use archive::Format;
pub(crate) use sheet::{Sheet, Value};

// The size of a sheet in today's spreadsheet programs.
const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
// These two keep the memory for a sheet to about a gigabyte.
const MAX_CELLS: usize = 10_000_000;
const MAX_BYTES: usize = 256 << 20;

type Source = Cursor<Arc<[u8]>>;

/// An open workbook.
pub(crate) struct Workbook {
    sheets: Sheets<Source>,
    /// Empty for other formats.
    survey: ods::Survey,
}

impl Workbook {
    /// Opens a zip archive or an OLE compound file, whose format is told from its content.
    pub(crate) fn open(content: &[u8]) -> Result<Self> {
        guarded(|| {
            let source = Cursor::new(Arc::from(content));
            let mut survey = ods::Survey::default();
            let sheets = if content.starts_with(b"PK") {
                match archive::check(content)? {
                    Format::Xlsx => Sheets::Xlsx(Xlsx::new(source).map_err(damaged)?),
                    Format::Xlsb => Sheets::Xlsb(Xlsb::new(source).map_err(damaged)?),
                    Format::Ods => {
                        survey = ods::survey(content)?;
                        Sheets::Ods(Ods::new(source).map_err(damaged)?)
                    }
                }
            } else {
                Sheets::Xls(open_xls(source)?)
            };
            Ok(Self { sheets, survey })
        })
    }

    /// The titles of the sheets that have cells, unlike those that are a chart.
    pub(crate) fn titles(&self) -> Vec<String> {
        (self.sheets.sheets_metadata().iter())
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    /// The day whose serial number is 0, in ISO 8601.
    pub(crate) fn epoch(&self) -> &str {
        match &self.sheets {
            Sheets::Xlsx(book) if book.has_1904_epoch() => "1904-01-01",
            Sheets::Xlsb(book) if book.has_1904_epoch() => "1904-01-01",
            Sheets::Xls(book) if book.has_1904_epoch() => "1904-01-01",
            _ => self.survey.epoch.as_deref().unwrap_or("1899-12-30"),
        }
    }

    /// Reads at most `count` filled rows, and leaves those above the row `first` empty.
    pub(crate) fn read(&mut self, title: &str, first: usize, count: usize) -> Result<Sheet> {
        guarded(|| {
            let mut sheet = Sheet::new(first, count);
            match &mut self.sheets {
                Sheets::Xlsx(book) => {
                    let mut cells = book.worksheet_cells_reader(title).map_err(damaged)?;
                    while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)?
                        && sheet.put(cell.pos, cell.value.into(), cell.formula)?
                    {
                    }
                }
                Sheets::Xlsb(book) => {
                    let formulas = (book.worksheet_cells_reader(title))
                        .and_then(|mut cells| cells.formulas())
                        .map_err(damaged)?;
                    let mut formulas = formulas.iter().peekable();
                    let mut cells = book.worksheet_cells_reader(title).map_err(damaged)?;
                    while let Some(cell) = cells.next_cell().map_err(damaged)? {
                        let place = cell.get_position();
                        while formulas.next_if(|f| f.get_position() < place).is_some() {}
                        let formula = formulas.next_if(|f| f.get_position() == place);
                        let formula = formula.map(|f| f.get_value().clone());
                        if !sheet.put(place, cell.get_value().clone().into(), formula)? {
                            break;
                        }
                    }
                }
                _ => self.read_ranges(title, &mut sheet)?,
            }
            Ok(sheet)
        })
    }

    /// For xls and ods, which calamine holds as rectangles of values and of formulas.
    fn read_ranges(&mut self, title: &str, sheet: &mut Sheet) -> Result<()> {
        let values = self.sheets.worksheet_range(title).map_err(damaged)?;
        let formulas = self.sheets.worksheet_formula(title).map_err(damaged)?;
        let corners = [
            values.start(),
            values.end(),
            formulas.start(),
            formulas.end(),
        ];
        let rows = corners.iter().flatten().map(|corner| corner.0);
        let columns = corners.iter().flatten().map(|corner| corner.1);
        let (Some(bottom), Some(right)) = (rows.max(), columns.max()) else {
            return Ok(());
        };
        if (bottom as usize + 1) * (right as usize + 1) > 2 * MAX_CELLS {
            return Err(too_large());
        }
        // An xls file can't say that a formula has no value, so libraries write the empty text.
        // One other value shows that the sheet was calculated.
        let (top, left) = formulas.start().unwrap_or_default();
        let blank = Data::String(String::new());
        let uncalculated = matches!(self.sheets, Sheets::Xls(_))
            && formulas.used_cells().all(|(row, column, _)| {
                values.get_value((top + row as u32, left + column as u32)) == Some(&blank)
            });
        let errors = self.survey.errors.get(title);
        for place in (0..=bottom).flat_map(|row| (0..=right).map(move |column| (row, column))) {
            let formula = formulas.get_value(place).filter(|text| !text.is_empty());
            let value = match (errors.and_then(|errors| errors.get(&place)), formula) {
                (Some(error), _) => Data::String(error.clone()),
                (_, Some(text)) if uncalculated && !text.contains("\"\"") => Data::Empty,
                _ => values.get_value(place).cloned().unwrap_or_default(),
            };
            if !sheet.put(place, value, formula.cloned())? {
                break;
            }
        }
        Ok(())
    }
}

fn open_xls(source: Source) -> Result<Xls<Source>> {
    let content = Arc::clone(source.get_ref());
    if has_password(&content) {
        return Err(encrypted());
    }
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    Xls::new_with_options(source, options).map_err(|error| match error {
        XlsError::Password => encrypted(),
        XlsError::CellLimitExceeded { .. } => too_large(),
        // An encrypted xlsx file is wrapped in a compound file.
        _ => match Xlsx::new(Cursor::new(content)) {
            Err(calamine::XlsxError::Password) => encrypted(),
            _ => damaged(error),
        },
    })
}

/// Whether a FilePass record follows the first record of an xls workbook ([MS-XLS] 2.1.7.20.3).
/// Calamine takes a file with the oldest cipher, XOR, for a plain one.
fn has_password(content: &[u8]) -> bool {
    // A stream of a compound file begins at a multiple of 64 bytes.
    content.chunks(64).any(|sector| match sector {
        [0x09, 0x08, length @ (8 | 16), 0, 0, 5 | 6, 5, 0, ..] => matches!(
            sector.get(4 + usize::from(*length)..),
            Some([0x2f, 0, ..] | [0x86, 0, 0, 0, 0x2f, 0, ..])
        ),
        _ => false,
    })
}

/// Turns a panic over a malformed file into an error, and keeps it from being printed.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                usual(info);
            }
        }));
    });
    QUIET.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    QUIET.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("its parts contradict each other")))
}

fn damaged(cause: impl Display) -> Error {
    // The cause may quote the file.
    let cause = cause.to_string();
    let cause: String = (cause.chars().filter(|c| !c.is_control()).take(100)).collect();
    Error::Input(format!(
        "this is not a text file, and a damaged workbook or none at all ({cause}); save it again as xlsx or CSV"
    ))
}

fn encrypted() -> Error {
    Error::Input("the workbook is encrypted; save it without a password, or as CSV".into())
}

fn too_large() -> Error {
    Error::Input(
        "the workbook exceeds the limit of 1,048,576 rows, 16,384 cells in a row, 10,000,000 \
         cells counting the empty ones among them, or 256 MiB of text; save the table as CSV"
            .into(),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_an_error() {
        let error = super::guarded::<()>(|| panic!("out of bounds")).unwrap_err();
        assert!(error.to_string().contains("damaged"));
    }
}
