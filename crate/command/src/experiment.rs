//! `elastic study`, `anova`, `advise` and `calibrate`.

use std::path::{Path, PathBuf};

use experiments::Experiment;
use scenario::names::looks_like_a_path;
use serde_json::{Value, json};
use table::{Column, Table};

use crate::failure::Failure;
use crate::input::Target;
use crate::session::Session;
use crate::{destinations, output};

#[derive(clap::Args)]
#[command(mut_arg("name", |name| name.help("A study in JSON, or one of the presets diagnosis and time-warp-options")))]
pub struct StudyArgs {
    #[command(flatten)]
    target: Target,
    /// Runs of each cell, in place of the study's own number
    #[arg(long, short, value_name = "N")]
    replications: Option<u32>,
    /// Print the study as JSON, to start one's own from, and do not run it
    #[arg(long, conflicts_with_all = ["json", "csv", "resume", "replications"])]
    print: bool,
    #[command(flatten)]
    session: Session,
}

pub fn study(args: StudyArgs) -> Result<(), Failure> {
    let experiment = args.target.load_experiment()?;
    if args.print {
        output::print_json(&experiment)
    } else {
        args.session.conduct(experiment, args.replications).map(drop)
    }
}

#[derive(clap::Args)]
pub struct AnovaArgs {
    /// A table with a header and one observation in each row
    #[arg(value_name = "CSV")]
    file: PathBuf,
    /// The column to explain
    #[arg(long, value_name = "COLUMN")]
    response: String,
    /// The factors' columns [default: every column whose levels are crossed with the others]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    factors: Vec<String>,
    /// The level of confidence of the intervals
    #[arg(long, default_value_t = 0.95)]
    confidence: f64,
    /// Print the analysis as JSON
    #[arg(long)]
    json: bool,
}

pub fn anova(args: AnovaArgs) -> Result<(), Failure> {
    let (name, text) = (args.file.display().to_string(), formats::read_file(&args.file)?);
    let anova = experiments::anova(&name, &text, &args.response, &args.factors, args.confidence)?;
    anova.notes.iter().for_each(|note| output::warn(format_args!("note: {note}")));
    if args.json { output::print_json(&anova) } else { output::print(anova) }
}

#[derive(clap::Args)]
pub struct AdviseArgs {
    #[command(flatten)]
    target: Target,
    /// The numbers of processors to try [default: 2,4,8,16,32,64]
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    processors: Vec<u32>,
    /// The kinds of protocol to try [default: all]
    #[arg(long, value_name = "KIND,…", value_delimiter = ',')]
    protocols: Vec<String>,
    /// A named machine, or a file from `elastic calibrate` [default: the scenario's, or multicore]
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// Time the model's events here, in place of the machine's cost [default: true for a file,
    /// and for a Rust model that does not say what they cost]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    time_events: Option<bool>,
    /// The cores of the machine that the verdict leads with [default: this one's]
    #[arg(long, value_name = "N")]
    cores: Option<u32>,
    /// For about how long to follow the sequential run [default: 10]
    #[arg(long, value_name = "SECONDS")]
    pilot_seconds: Option<f64>,
    /// Write the advised processor of each LP or entity to this file, as CSV
    #[arg(long, value_name = "FILE.csv")]
    partition: Option<PathBuf>,
    #[command(flatten)]
    session: Session,
}

pub fn advise(args: AdviseArgs) -> Result<(), Failure> {
    let machine = args.machine.as_deref().map(profile).transpose()?;
    let scenario = args.target.load()?;
    let mut inputs = args.target.files(&scenario);
    inputs.extend(args.machine.iter().map(PathBuf::from));
    let outputs =
        [("--resume", args.session.resume.as_deref()), ("--partition", args.partition.as_deref())];
    destinations::check(&inputs, &outputs)?;
    let experiment = Experiment::from_value(json!({
        "kind": "advice", "scenario": scenario,
        "processors": args.processors, "protocols": args.protocols, "machine": machine,
        "time_events": args.time_events, "cores": args.cores, "pilot_seconds": args.pilot_seconds,
    }))?;
    let summary = args.session.conduct(experiment, None)?;
    let Some(path) = args.partition else { return Ok(()) };
    let summary = json!(summary);
    let places = summary["partition"].as_object().into_iter().flatten();
    let table = Table::new("partition", "Partition")
        .with(Column::new("entity", places.clone().map(|(name, _)| name.as_str())))
        .with(Column::new("processor", places.map(|(_, processor)| processor)));
    output::write_file(&path, table.to_csv())
}

/// A machine's name, or the platform in a file: a saved calibration, a scenario, or just that.
fn profile(name_or_file: &str) -> Result<Value, Failure> {
    if !looks_like_a_path(name_or_file) && !Path::new(name_or_file).is_file() {
        return Ok(name_or_file.into());
    }
    let profile = scenario::document::parse(name_or_file, &formats::read_file(name_or_file)?)?;
    match profile.get("platform").unwrap_or(&profile) {
        Value::Null => Err(Failure::Input(format!(
            "{name_or_file} holds no platform; run `elastic calibrate` again"
        ))),
        platform => Ok(platform.clone()),
    }
}

#[derive(clap::Args)]
pub struct CalibrateArgs {
    /// Save the profile, for `elastic advise --machine FILE`
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Instead, compare a saved profile's predictions with real two-thread runs
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "output")]
    check: Option<String>,
    /// Runs of each measurement, whose median counts [default: 5]
    #[arg(long, short, value_name = "N")]
    replications: Option<u32>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn calibrate(args: CalibrateArgs) -> Result<(), Failure> {
    let inputs = Vec::from_iter(args.check.iter().map(PathBuf::from));
    destinations::check(&inputs, &[("--output", args.output.as_deref())])?;
    let experiment = Experiment::from_value(match args.check {
        Some(machine) => json!({ "kind": "validation", "machine": profile(&machine)? }),
        None => json!({ "kind": "calibration" }),
    })?;
    let summary = Session::printing(args.json).conduct(experiment, args.replications)?;
    match args.output {
        Some(path) => output::write_file(&path, format!("{:#}\n", json!(summary))),
        None => Ok(()),
    }
}
