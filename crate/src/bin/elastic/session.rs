//! Carries out an experiment: shows progress, keeps finished runs, and prints the findings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

use elastic_time::experiment::{Experiment, Measurement, Plan, Summary};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::{interrupt, output};

/// So much work at most is lost if the process is killed.
const SAVE_EVERY: Duration = Duration::from_secs(10);

#[derive(clap::Args, Default)]
pub struct Session {
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Print every run as a row of CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Keep finished runs in this file, and skip those that it already has
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
}

impl Session {
    pub fn printing(json: bool) -> Self {
        Self { json, ..Self::default() }
    }

    pub fn conduct(
        &self,
        mut experiment: Experiment,
        replications: Option<u32>,
    ) -> Result<Summary, Failure> {
        replications.inspect(|&replications| experiment.set_replications(replications));
        let can_resume = experiment.scenario_mut().is_some();
        let earlier = self.resume.as_deref().map(load).transpose()?.unwrap_or_default();
        let plan = Plan::new(experiment)?;
        let (bar, mut saved) = (output::progress_bar(plan.runs().len() as u64), Instant::now());
        let measurements = plan.run(earlier.clone(), &mut |finished| {
            bar.set_position(finished.len() as u64);
            bar.set_message(format!("{} of {} runs", finished.len(), plan.runs().len()));
            if let Some(path) = self.resume.as_deref().filter(|_| saved.elapsed() > SAVE_EVERY) {
                // The last attempt, below, is the one that reports a failure.
                let _ = save(path, &earlier, finished);
                saved = Instant::now();
            }
            !interrupt::requested()
        });
        bar.finish_and_clear();
        let stopped = measurements.len() < plan.runs().len();
        let path = self.resume.clone().or_else(|| (stopped && can_resume).then(temporary_file)?);
        let path = path.as_deref();
        let kept = path.map(|path| save(path, &earlier, &measurements)).transpose();
        let summary = plan.summarise(&measurements)?;
        self.print(&plan, &summary, &measurements)?;
        kept?;
        if let Some(path) = path.filter(|_| stopped) {
            output::warn(format_args!(
                "To go on, run the same command with --resume {}",
                path.display()
            ));
        }
        if stopped { Err(Failure::Interrupted) } else { verdict(&measurements).map(|()| summary) }
    }

    fn print(
        &self,
        plan: &Plan,
        summary: &Summary,
        measurements: &[Measurement],
    ) -> Result<(), Failure> {
        if self.json {
            output::print_json(summary)?;
        } else if self.csv {
            output::print(plan.to_csv(measurements))?;
        } else {
            output::print(summary)?;
        }
        summary.notes.iter().for_each(|note| output::warn(format_args!("note: {note}")));
        Ok(())
    }
}

/// A new file that outlives the process.
fn temporary_file() -> Option<PathBuf> {
    let file = tempfile::Builder::new().prefix("elastic-runs-").suffix(".json").tempfile().ok()?;
    file.into_temp_path().keep().ok()
}

/// A setting that is refused is a finding, unless every setting is.
fn verdict(measurements: &[Measurement]) -> Result<(), Failure> {
    let mut failed =
        measurements.iter().filter(|run| !run.refused).filter_map(|run| run.error.as_ref());
    if let Some(first) = failed.next() {
        return Err(Failure::Run(format!(
            "{} of {} runs failed; the first: {first}",
            1 + failed.count(),
            measurements.len()
        )));
    }
    match measurements.first().and_then(|run| run.error.clone()) {
        Some(reason) if measurements.iter().all(|run| run.refused) => Err(Failure::Input(reason)),
        _ => Ok(()),
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Kept<M> {
    version: u32,
    measurements: Vec<M>,
}

/// Anything else is refused, so that it is not written over.
fn load(path: &Path) -> Result<Vec<Measurement>, Failure> {
    output::check_writable(path)?;
    let refuse =
        |reason: String| Failure::Input(format!("cannot resume from {}: {reason}", path.display()));
    let file = match fs::File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        opened => opened.map_err(|error| refuse(error.to_string()))?,
    };
    match serde_json::from_reader(io::BufReader::new(file)) {
        Ok(Kept { version: 1, measurements }) => Ok(measurements),
        Ok(Kept { version, .. }) => {
            Err(refuse(format!("it has version {version}, and this release reads version 1")))
        }
        Err(_) if path.metadata().is_ok_and(|found| found.len() == 0) => Ok(Vec::new()),
        Err(error) => {
            Err(refuse(format!("it is not a file of finished runs ({error}); name another")))
        }
    }
}

/// Runs that the present experiment has no use for stay in the file.
fn save(path: &Path, earlier: &[Measurement], finished: &[Measurement]) -> Result<(), Failure> {
    let by_key: BTreeMap<_, _> =
        earlier.iter().chain(finished).map(|run| (&run.key, run)).collect();
    let kept = Kept { version: 1, measurements: by_key.into_values().collect() };
    output::write_with(path, |file| Ok(serde_json::to_writer(file, &kept)?))
}
