//! OpenDocument spreadsheets. calamine reads the cells, but tells nothing of merged ones, and would write out a cell
//! that a few bytes repeat a million times. One pass over the XML finds both first.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek};

use calamine::{Dimensions, Ods, Reader};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::loaded::{LoadedSheet, MOST_CELLS};
use super::sheet::{self, guarded};
use crate::domain::limits;
use crate::error::Result;
use crate::formats::archive::{damaged, unpacks_past};
use crate::formats::input::io_error;
use crate::formats::too_many;

pub fn sheets(mut file: File) -> Result<Vec<LoadedSheet>> {
    let mut archive = ZipArchive::new(&mut file).map_err(damaged)?;
    let mut merged = measure(BufReader::new(archive.by_name("content.xml").map_err(damaged)?))?;
    file.rewind().map_err(io_error)?;
    let mut book: Ods<_> = guarded(|| Ods::new(BufReader::new(file)))?;
    let (all, shown) = (book.sheet_names(), sheet::visible(book.sheets_metadata()));
    merged.resize(all.len(), Vec::new());
    let sheets = all.into_iter().zip(merged).filter(|(name, _)| shown.contains(name));
    sheets
        .map(|(name, areas)| Ok(LoadedSheet::new(name.clone(), guarded(|| book.worksheet_range(&name))?, areas)))
        .collect()
}

/// Each sheet's merged cells, unless the sheets are too large to hold.
fn measure(content: impl BufRead) -> Result<Vec<Vec<Dimensions>>> {
    let (mut xml, mut buffer, mut sheets) = (quick_xml::Reader::from_reader(content), Vec::new(), Vec::new());
    xml.config_mut().expand_empty_elements = true;
    let (mut row, mut rows, mut column, mut copies) = (0u64, 0, 0u64, 0u64);
    let (mut width, mut extent, mut earlier, mut bytes) = (0, 0u64, 0u64, 0u64);
    loop {
        buffer.clear();
        let (before, mut spaces) = (xml.buffer_position(), 0);
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(sheets),
            Event::Start(tag) => match tag.name().0 {
                "table:table" => {
                    (row, rows, width, extent, earlier) = (0, 0, 0, 0, earlier + extent);
                    sheets.push(Vec::new());
                }
                "table:table-row" => (row, rows, column) = (row + rows, count(&tag, "table:number-rows-repeated"), 0),
                "table:table-cell" | "table:covered-table-cell" => {
                    let (columns, spanned) =
                        (count(&tag, "table:number-columns-repeated"), count(&tag, "table:number-rows-spanned"));
                    let is_filled = tag.attributes().flatten().any(|attribute| {
                        attribute.key.0.starts_with("office:")
                            || attribute.key.0.ends_with(":formula")
                            || attribute.key.0.ends_with(":value-type")
                    });
                    if is_filled {
                        width = width.max(column + columns);
                        (extent, copies) = ((row + rows).saturating_mul(width), rows * columns);
                    }
                    if let Some(areas) = sheets.last_mut().filter(|_| is_filled && spanned > 1) {
                        areas.push(Dimensions::new(
                            (row as u32, column as u32),
                            ((row + spanned - 1) as u32, column as u32),
                        ));
                    }
                    column += columns;
                }
                "text:s" => spaces = count(&tag, "text:c"),
                _ => {}
            },
            Event::End(tag) if tag.name().0.ends_with("table-cell") => copies = 0,
            _ => {}
        }
        bytes = bytes.saturating_add(copies.saturating_mul(xml.buffer_position() - before + spaces));
        if earlier.saturating_add(extent) > MOST_CELLS as u64 {
            return Err(too_many("cells", MOST_CELLS, "Save the sheet as .xlsx or CSV."));
        }
        if bytes > limits::HELD_BYTES {
            return Err(unpacks_past(limits::HELD_BYTES));
        }
    }
}

/// 1 if it is not given.
fn count(tag: &BytesStart<'_>, name: &str) -> u64 {
    let given = tag.try_get_attribute(name).ok().flatten();
    given.map_or(1, |given| given.value.parse().unwrap_or(u32::MAX).max(1).into())
}
