//! ZIP files: a workbook, or one file in an archive, as Google Calendar exports it.

use std::fs::File;
use std::io::{self, Read};

use zip::ZipArchive;

use super::input::{self, io_error};
use super::{excerpt, unreadable};
use crate::domain::limits;
use crate::error::{Error, Result};

const MOST_PARTS: usize = 10_000;
/// Real sheets shrink some 10 to 30 times. Far more is one endless cell, which could not be streamed.
const MOST_SHRINKAGE: u64 = 200;
const HARMLESS_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy)]
pub enum BookFormat {
    Xlsx,
    Xls,
    Ods,
}

pub enum Content {
    Workbook(File, BookFormat),
    Single(File),
}

pub fn open(file: File) -> Result<Content> {
    let packed = file.metadata().map_err(io_error)?.len();
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    if archive.len() > MOST_PARTS {
        return Err(super::too_many("parts", MOST_PARTS, "Import one file at a time."));
    }
    let names = archive.file_names().map(|name| Ok(name.map_err(damaged)?.to_lowercase().replace('\\', "/")));
    let names: Vec<String> = names.collect::<Result<_>>()?;
    let most = (packed * MOST_SHRINKAGE).clamp(HARMLESS_BYTES, limits::IMPORT_BYTES);
    if archive.decompressed_size().is_some_and(|size| size > most.into()) {
        return Err(unpacks_past(most));
    }
    let is_ods = names.iter().any(|name| name == "content.xml");
    if is_ods || names.iter().any(|name| name.ends_with("workbook.xml")) {
        check_true_size(&mut archive, &names, most)?;
        return Ok(Content::Workbook(archive.into_inner(), if is_ods { BookFormat::Ods } else { BookFormat::Xlsx }));
    }
    let is_wanted = |name: &str| {
        !name.starts_with("__macosx/")
            && [".ics", ".vcf", ".csv", ".tsv", ".json"].iter().any(|end| name.ends_with(end))
    };
    let wanted: Vec<usize> = (0..names.len()).filter(|index| is_wanted(&names[*index])).collect();
    match wanted[..] {
        [index] => input::spool(archive.by_index(index).map_err(damaged)?, most).map(Content::Single),
        [] => Err(unreadable("This is neither a workbook nor a zipped calendar. Save it as .xlsx or CSV.")),
        [first, second, ..] => Err(unreadable(format!(
            "This archive holds {} files, such as {} and {}. Unpack it and import the ones you want.",
            wanted.len(),
            excerpt(&names[first]),
            excerpt(&names[second])
        ))),
    }
}

/// The sizes that an archive declares may be untrue.
fn check_true_size(archive: &mut ZipArchive<File>, names: &[String], most: u64) -> Result<()> {
    let (mut total, mut held) = (0, 0);
    for (index, name) in names.iter().enumerate() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(most - total + 1), &mut io::sink()).map_err(damaged)?;
        total += size;
        held += if name.contains("worksheets/") || name.contains("media/") { 0 } else { size };
        if total > most || held > limits::HELD_BYTES {
            return Err(unpacks_past(if total > most { most } else { limits::HELD_BYTES }));
        }
    }
    Ok(())
}

pub fn unpacks_past(most: u64) -> Error {
    Error::TooLarge(format!("This file unpacks to more than {} MB. Save the sheet as CSV, or split it.", most >> 20))
}

pub fn damaged(cause: impl ToString) -> Error {
    unreadable(format!("This workbook or archive is damaged ({}). Save it again.", excerpt(&cause.to_string())))
}
