//! `elastic fit`.

use std::path::PathBuf;

use formats::number::Notation;
use formats::table::TableSource;
use model::Error;

use crate::failure::Failure;
use crate::{destinations, output, svg};

#[derive(clap::Args)]
pub struct Args {
    /// A table with a header, in CSV or .xlsx
    file: PathBuf,
    /// The column of measured values [default: the only one that has numbers]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The sheet of a workbook [default: the one that has the column]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// Save a plot of each fit over the values
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
    /// Print the fits as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    destinations::check(std::slice::from_ref(&args.file), &[("--svg", args.svg.as_deref())])?;
    let mut source = TableSource::at(args.file.display().to_string());
    source.sheet = args.sheet;
    source.decimal =
        args.decimal.map(|mark| if mark == "point" { Notation::Point } else { Notation::Comma });
    let fits = experiments::fit(&source, args.column.as_deref()).map_err(with_flags)?;
    fits.notes.iter().for_each(|note| output::warn(format_args!("note: {note}")));
    let printed = if args.json { output::print_json(&fits) } else { output::print(&fits) };
    args.svg.iter().try_for_each(|path| svg::save(path, &fits.charts())).and(printed)
}

/// Here the fields are flags.
fn with_flags(error: Error) -> Failure {
    let Some(field) = error.field() else { return error.into() };
    let answers =
        error.answers().iter().map(|it| format!("\n  {}: --{field} {}", it.label, it.value));
    Failure::Input(format!("--{field}: {}{}", error.message(), answers.collect::<String>()))
}
