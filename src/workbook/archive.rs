//! Tells which workbook a zip archive is, and checks it before calamine unpacks it.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::{MAX_BYTES, damaged, encrypted, too_large};
use crate::error::{Result, refuse};

/// A part of the largest size has fewer tags than this, unless they are empty.
const MAX_TAGS: usize = 1 << 25;
/// A style takes hundreds of bytes in memory. Excel allows 65,490, of a few tags each.
const MAX_STYLE_TAGS: usize = 1 << 20;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) enum Format {
    Xlsx,
    Xlsb,
    Ods,
}

pub(super) fn check(content: &[u8]) -> Result<Format> {
    let mut archive = ZipArchive::new(Cursor::new(content)).map_err(damaged)?;
    let format = format(&mut archive)?;
    // All is unpacked once: declared sizes may be false, and a part's checksum is only compared
    // at its end, which calamine does not reach.
    let (mut bytes, mut chunk) = (0, vec![0; 1 << 16]);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        let styles = part.name_raw().ends_with(b"styles.xml");
        let mut tags = 0;
        while let length @ 1.. = part.read(&mut chunk).map_err(damaged)? {
            bytes += length;
            if bytes > MAX_BYTES {
                refuse!(
                    "the workbook unpacks to more than the limit of {} MiB; save the sheet as CSV",
                    MAX_BYTES >> 20
                );
            }
            let pairs = chunk[..length].iter().zip(&chunk[1..length]);
            tags += pairs.filter(|&(&a, &b)| (a == b'<') & (b != b'/')).count();
            if tags > if styles { MAX_STYLE_TAGS } else { MAX_TAGS } {
                return Err(too_large());
            }
        }
    }
    Ok(format)
}

fn format(archive: &mut Archive) -> Result<Format> {
    let has_workbook = |ending: &str| {
        archive.file_names().flatten().any(|name| {
            let name = name.to_lowercase().replace('\\', "/");
            name.trim_start_matches('/').starts_with("xl/workbook") && name.ends_with(ending)
        })
    };
    if has_workbook(".xml") {
        return Ok(Format::Xlsx);
    }
    if has_workbook(".bin") {
        return Ok(Format::Xlsb);
    }
    if !beginning(archive, "mimetype").contains("opendocument.spreadsheet") {
        refuse!(
            "this is a zip archive but not a workbook; unpack it and read the table inside, or \
             save the table as CSV or xlsx"
        );
    }
    if beginning(archive, "META-INF/manifest.xml").contains("encryption-data") {
        return Err(encrypted());
    }
    Ok(Format::Ods)
}

/// The start of a part, or nothing if it can't be read.
fn beginning(archive: &mut Archive, name: &str) -> String {
    let mut bytes = Vec::new();
    if let Ok(part) = archive.by_name(name) {
        // Damage is reported when all parts are unpacked.
        let _ = part.take(1 << 16).read_to_end(&mut bytes);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
