//! `elastic presets` and `elastic inspect`.

use std::fmt::Write;
use std::path::PathBuf;

use scenario::Scenario;

use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub struct PresetsArgs {
    /// The preset to print, with all its defaults filled in
    name: Option<String>,
    /// List them as JSON
    #[arg(long)]
    json: bool,
}

pub fn presets(args: PresetsArgs) -> Result<(), Failure> {
    if let Some(name) = args.name {
        return output::print_json(&Scenario::preset(&name)?);
    }
    let presets = scenario::presets();
    if args.json {
        return output::print_json(&presets);
    }
    let width = presets.iter().map(|preset| preset.name.len()).max().unwrap_or(0);
    let mut list = String::new();
    for group in presets.chunk_by(|a, b| a.group == b.group) {
        let _ = writeln!(list, "{}", group[0].group);
        for preset in group {
            let _ = writeln!(list, "  {:<width$}  {}", preset.name, preset.description);
        }
        list.push('\n');
    }
    output::print(
        list + "The presets from msg-bias to chase-lagging take a number of LPs, as in echo-16.",
    )
}

#[derive(clap::Args)]
pub struct InspectArgs {
    /// A graph, circuit, net or trace
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn inspect(args: InspectArgs) -> Result<(), Failure> {
    let name = args.file.display().to_string();
    let inspection = match trace::is_trace_file(&args.file) {
        true => trace::inspect(&name)?,
        false => formats::inspect(&name, &formats::read_file(&args.file)?)?,
    };
    inspection.notes.iter().for_each(|note| output::warn(format_args!("note: {note}")));
    for question in &inspection.questions {
        output::warn(format_args!("a run will ask: {question}"));
    }
    if args.json { output::print_json(&inspection) } else { output::print(inspection) }
}
