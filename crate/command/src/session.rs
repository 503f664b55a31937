//! Carries out an experiment: shows progress, keeps finished runs, and prints the findings.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use experiments::{Experiment, Measurement, Plan, Summary};

use crate::failure::Failure;
use crate::{interrupt, output, ranks, resume};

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
    pub resume: Option<PathBuf>,
}

impl Session {
    pub fn printing(json: bool) -> Self {
        Self { json, ..Self::default() }
    }

    pub fn conduct(
        &self,
        experiment: Experiment,
        replications: Option<u32>,
    ) -> Result<Summary, Failure> {
        self.conduct_and_save(experiment, replications, |_| Ok(()))
    }

    /// `save` gets the findings even if the experiment is stopped, or a run fails.
    pub fn conduct_and_save(
        &self,
        mut experiment: Experiment,
        replications: Option<u32>,
        save: impl FnOnce(&Summary) -> Result<(), Failure>,
    ) -> Result<Summary, Failure> {
        if let Some(replications) = replications {
            experiment.set_replications(replications);
        }
        let can_resume = experiment.scenario_mut().is_some();
        let earlier = self.resume.as_deref().map(resume::load).transpose()?.unwrap_or_default();
        let plan = Plan::new(experiment)?;
        let (bar, mut saved) = (output::progress_bar(plan.runs().len() as u64), Instant::now());
        let (mut planned, mut counted) = (plan.runs().len(), 0);
        let measurements = ranks::run_plan(&plan, earlier.clone(), &mut |finished| {
            // An estimate or a choice learns of its runs stage by stage.
            if finished.len() >= planned && finished.len() > counted {
                (planned, counted) = (finished.len() + plan.due(finished).len(), finished.len());
                bar.set_length(planned as u64);
            }
            bar.set_position(finished.len() as u64);
            bar.set_message(format!("{} of {planned} runs", finished.len()));
            if let Some(path) = self.resume.as_deref().filter(|_| saved.elapsed() > SAVE_EVERY) {
                // The last attempt, below, is the one that reports a failure.
                let _ = resume::save(path, &earlier, finished);
                saved = Instant::now();
            }
            !interrupt::requested()
        });
        bar.finish_and_clear();
        let stopped = !plan.due(&measurements).is_empty();
        let summary = plan.summarise(&measurements);
        let is_worth_keeping = stopped && can_resume && summary.is_ok();
        let path = self.resume.clone().or_else(|| is_worth_keeping.then(resume::temporary_file)?);
        let path = path.as_deref();
        let kept = path.map(|path| resume::save(path, &earlier, &measurements)).transpose();
        let summary = summary?;
        self.print(&plan, &summary, &measurements)?;
        save(&summary).and(kept)?;
        if let Some(path) = path.filter(|_| stopped) {
            output::warn(format_args!(
                "To go on, run the same command with --resume {}",
                path.display()
            ));
        }
        if stopped {
            Err(Failure::Interrupted)
        } else {
            check_failures(&measurements).map(|()| summary)
        }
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

/// A setting that is refused is a finding, unless every setting is.
fn check_failures(measurements: &[Measurement]) -> Result<(), Failure> {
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
