//! A table of a modeller's data, as a scenario gives it.

use std::path::Path;

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::columns::{Columns, key};
use super::workbook::{decode_table, sheets};
use crate::decode::read_bytes;
use crate::number::Notation;
use crate::{Format, clean, composed, detect, in_file, listed, quoted};

/// A table with a header, in CSV or in an `.xlsx` workbook.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableSource {
    /// The file's path, relative to the scenario's folder. Beside `text` it is only a name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The file's content, in place of its path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The sheet of a workbook. The default is the one that has the columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub sheet: Option<String>,
    /// The decimal mark, where the numbers do not show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub decimal: Option<Notation>,
}

impl TableSource {
    /// The table in the file at this path.
    pub fn at(path: impl Into<String>) -> Self {
        Self { file: Some(path.into()), ..Self::default() }
    }

    /// Finds the table that has all of these columns.
    pub fn read(&self, columns: &[&str]) -> Result<Columns> {
        self.read_as("", columns)
    }

    /// The same, where a sheet with this `title` goes before others that have the columns.
    #[doc(hidden)]
    pub fn read_as(&self, title: &str, columns: &[&str]) -> Result<Columns> {
        let (name, text) = self.text()?;
        let mut sheets = sheets(&text);
        if sheets.is_empty() {
            return match detect(name, &text) {
                Ok(
                    format @ (Format::Scenario | Format::Script | Format::GraphMl | Format::Pnml),
                ) => Err(format.instead_of("a table", name)),
                _ => Columns::find(name, &text, None, columns, self.decimal),
            };
        }
        let all = listed(sheets.iter().map(|sheet| sheet.0));
        if let Some(wanted) = &self.sheet {
            sheets.retain(|sheet| sheet.0.trim().to_lowercase() == wanted.trim().to_lowercase());
            if sheets.is_empty() {
                return Err(Error::at(
                    "sheet",
                    format!("{name} has no {}, only {all}", quoted(wanted)),
                ));
            }
        }
        let read = |(sheet, text): (&str, &str)| {
            let name = format!("{name}, sheet {}", quoted(sheet));
            Columns::find(&name, text, Some(b'\t'), columns, self.decimal)
        };
        sheets.retain(|sheet| !sheet.1.trim().is_empty());
        let fitting: Vec<_> = sheets.iter().copied().filter(|&it| read(it).is_ok()).collect();
        let titled = fitting.iter().find(|sheet| !title.is_empty() && key(sheet.0) == key(title));
        match (titled, &fitting[..], &sheets[..]) {
            (Some(&sheet), ..) | (_, &[sheet], _) | (_, [], &[sheet]) => read(sheet),
            (_, [], []) => Err(in_file(name, "the workbook is empty")),
            (_, [], _) => {
                let faults = sheets.iter().take(4).filter_map(|&sheet| read(sheet).err());
                let faults: Vec<_> = faults.map(|fault| fault.to_string()).collect();
                Err(Error::input(format!("no sheet will do. {}", faults.join(". "))))
            }
            _ => {
                let doubt = format!("several sheets of {name} have the columns; which is meant?");
                Err(Error::question("sheet", doubt, fitting.iter().map(|it| (it.0, it.0))))
            }
        }
    }

    /// The headings of each of its sheets.
    #[doc(hidden)]
    pub fn headings(&self) -> Result<Vec<Vec<String>>> {
        let (name, text) = self.text()?;
        let names = |text, separator| Ok(Columns::find(name, text, separator, &[], None)?.names());
        match &sheets(&text)[..] {
            [] => Ok(vec![self.read(&[])?.names()]),
            sheets => {
                Ok(sheets.iter().flat_map(|it| -> Result<_> { names(it.1, Some(b'\t')) }).collect())
            }
        }
    }

    fn text(&self) -> Result<(&str, String)> {
        let name = self.file.as_deref().unwrap_or("the table");
        let text = match (&self.file, &self.text) {
            (_, Some(text)) => clean(name, text)?,
            (Some(file), None) => decode_table(name, &read_bytes(Path::new(file))?)?,
            _ => {
                return Err(Error::at(
                    "file",
                    "is missing; give a file's path, or its content as `text`",
                ));
            }
        };
        Ok((name, composed(&text).into_owned()))
    }
}
