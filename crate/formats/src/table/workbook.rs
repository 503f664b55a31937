//! An Excel workbook as text, so that a scenario can hold it as it does any other file.
//!
//! Each sheet is a form feed with its name on a line, and then a line of tabs for each of its rows.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use model::Result;
use model::limits::MAX_FILE_BYTES;

use crate::decode::too_large;
use crate::{decode, in_file};

const SHEET: char = '\u{c}';

/// As [`decode`], but it also takes an `.xlsx` workbook.
pub fn decode_table(name: &str, bytes: &[u8]) -> Result<String> {
    if !infer::archive::is_zip(bytes) || bytes.len() > MAX_FILE_BYTES {
        return decode(name, bytes);
    }
    match text_of(bytes) {
        Ok(text) if text.len() > MAX_FILE_BYTES => Err(too_large(name)),
        Ok(text) if !text.is_empty() => Ok(text),
        Ok(_) => {
            Err(in_file(name, "this is no .xlsx workbook with a sheet; save it as one, or as CSV"))
        }
        Err(error) => Err(in_file(
            name,
            format!(
                "this cannot be read as an .xlsx workbook ({error}); save it as one, or as CSV"
            ),
        )),
    }
}

/// The name and text of each. Plain text has none.
pub(super) fn sheets(text: &str) -> Vec<(&str, &str)> {
    let sheets = text.strip_prefix(SHEET).into_iter().flat_map(|text| text.split(SHEET));
    sheets.map(|sheet| sheet.split_once('\n').unwrap_or((sheet, ""))).collect()
}

fn text_of(bytes: &[u8]) -> Result<String, XlsxError> {
    let (mut workbook, mut text) = (Xlsx::new(Cursor::new(bytes))?, String::new());
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        _ = writeln!(text, "{SHEET}{}", sheet.name.replace(char::is_control, " "));
        // Cell by cell, since one stray cell far away would make a whole range huge.
        let (mut cells, mut at) = (workbook.worksheet_cells_reader(&sheet.name)?, (0, 0));
        while let Some(cell) = cells.next_cell()?.filter(|_| text.len() <= MAX_FILE_BYTES) {
            let ((row, column), shown) = (cell.get_position(), shown(cell.get_value()));
            if !shown.is_empty() {
                let first = if row > at.0 { 0 } else { at.1 };
                let gap = |to: u32, from| (to.saturating_sub(from) as usize).min(MAX_FILE_BYTES);
                text.extend(["\n".repeat(gap(row, at.0)), "\t".repeat(gap(column, first)), shown]);
                at = (row, column);
            }
        }
        text.push('\n');
    }
    Ok(text)
}

fn shown(cell: &DataRef) -> String {
    let quoted =
        |text: &str| format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""));
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // Excel shows 15 digits, and what lies beyond them is the error of its sums.
        DataRef::Float(number) => model::rounded(*number, 15).to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let seconds = libm::round(time.as_f64().abs() * 86_400e3) / 1e3;
            let (sign, minutes) = (if time.as_f64() < 0.0 { "-" } else { "" }, seconds as u64 / 60);
            let seconds = model::rounded(seconds % 60.0, 5);
            format!("{sign}{}:{:02}:{seconds:02}", minutes / 60, minutes % 60)
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quoted(text)
        }
    }
}
