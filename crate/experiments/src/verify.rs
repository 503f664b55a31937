//! Checks that every protocol and platform commits the history of the sequential run.

use engine::{Options, Partition, Platform};
use model::{ErrorKind, Report, Result};
use scenario::Scenario;
use serde::Serialize;
use serde_json::json;

use crate::protocol_options::variations;

/// One run, set against the sequential one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The kind of protocol, with any options that are not its defaults.
    pub protocol: String,
    /// The kind of platform.
    pub platform: String,
    /// How it compares.
    pub verdict: Verdict,
    /// Its digest, if it finished.
    pub digest: Option<String>,
    /// Why it was refused or failed, or where it differs.
    pub message: Option<String>,
    /// Events that it committed.
    pub committed_events: u64,
    /// Executions that it undid.
    pub rolled_back_events: u64,
}

/// How a run compares with the sequential one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// It is the sequential run.
    Reference,
    /// It has the same digest, model results, statistics, log and events at each LP.
    Agrees,
    /// It committed another history.
    Differs,
    /// The protocol does not suit this model or platform, and said so.
    Refused,
    /// It ended in an error.
    Failed,
}

/// Runs the scenario sequentially, and then once for each item that is taken from the iterator:
/// as it is written, under every protocol on threads and on the virtual platform, and then on that
/// under each option that applies.
///
/// With `rollback`, the only further run is one that undoes and repeats every event.
pub fn verify(scenario: &Scenario, rollback: bool) -> Result<impl Iterator<Item = Check> + use<>> {
    let mut options = Options { skip_work: true, ..Options::default() };
    // That the scenario's own protocol does not suit its own platform is bad input.
    let mut own = scenario.start(&options)?;
    own.cancel();
    while !own.advance() {}
    let (sequential, reference, first) = reference(scenario, &options)?;
    options.check_rollback = rollback;
    let (runs, with_options) = match rollback {
        true => (vec![("every event undone".to_owned(), sequential)], Vec::new()),
        false => (variants(scenario), with_options(scenario)),
    };
    let usual = runs.len();
    let check = move |(index, (name, scenario)): (usize, (String, Scenario))| {
        let check = compare(&name, &scenario, scenario.run_with(&options), &reference);
        (index < usual || check.verdict != Verdict::Refused).then_some(check)
    };
    Ok([first]
        .into_iter()
        .chain(runs.into_iter().chain(with_options).enumerate().filter_map(check)))
}

/// The sequential run, and one that goes through checkpoints.
#[doc(hidden)]
pub fn verify_checkpoints(scenario: &Scenario) -> Result<[Check; 2]> {
    let options = Options { skip_work: true, ..Options::default() };
    let (sequential, reference, first) = reference(scenario, &options)?;
    sequential.start(&options)?.can_checkpoint()?;
    let outcome = through_checkpoints(&sequential, options);
    Ok([first, compare("through checkpoints", &sequential, outcome, &reference)])
}

/// A simulated run can be stopped after so many steps, so even a short one is caught midway.
fn through_checkpoints(sequential: &Scenario, mut options: Options) -> Result<Report> {
    let simulated = moved(sequential, Platform::simulated(1));
    let mut chunks = Vec::new();
    for steps in [2.0, 8.0, 32.0, 128.0, 512.0, 2048.0] {
        options.work_limit = Some((steps, 0.0));
        let mut run = match chunks.is_empty() {
            true => simulated.start(&options)?,
            false => simulated.resume(&options, std::mem::take(&mut chunks).into())?,
        };
        while !run.advance() {}
        run.checkpoint(&mut |chunk| chunks.push(chunk))?;
        if chunks.is_empty() {
            return run.finish();
        }
    }
    sequential.resume(&options, chunks.into())?.finish()
}

fn reference(scenario: &Scenario, options: &Options) -> Result<(Scenario, Report, Check)> {
    let sequential = moved(scenario, Platform::sequential());
    let report = sequential.run_with(options)?;
    let check = compare("none", &sequential, Ok(report.clone()), &report);
    Ok((sequential, report, Check { verdict: Verdict::Reference, ..check }))
}

fn platform_kind(platform: &Platform) -> String {
    json!(platform)["kind"].as_str().unwrap_or_default().to_owned()
}

/// The scenario on a platform of the kind of `platform`: its own, if that is one.
fn moved(scenario: &Scenario, platform: Platform) -> Scenario {
    let mut moved = scenario.clone();
    if platform_kind(&scenario.fields.platform) != platform_kind(&platform) {
        (moved.fields.platform, moved.fields.partition) = (platform, Partition::Auto);
    } else if scenario.fields.platform.finds_its_processors()
        && !matches!(scenario.fields.partition, Partition::Explicit(_))
    {
        // It might settle on one, and so put no protocol to the test.
        moved.fields.platform = platform;
    }
    moved
}

fn variants(scenario: &Scenario) -> Vec<(String, Scenario)> {
    let own = &scenario.fields.protocol;
    let mut protocols: Vec<_> =
        scenario::protocols().into_iter().map(|it| (it.kind().to_owned(), it)).collect();
    if protocols.iter().all(|(_, protocol)| json!(protocol) != json!(own)) {
        protocols.insert(0, (format!("{} as given", own.kind()), own.clone()));
    }
    let mut variants = Vec::new();
    let ranks = Some(Platform::mpi())
        .filter(|it| platform_kind(it) == platform_kind(&scenario.fields.platform));
    for platform in [Platform::threads(2), Platform::simulated(4)].into_iter().chain(ranks) {
        let mut variant = moved(scenario, platform);
        for (name, protocol) in &protocols {
            variant.fields.protocol = protocol.clone();
            variants.push((name.clone(), variant.clone()));
        }
    }
    variants
}

fn with_options(scenario: &Scenario) -> Vec<(String, Scenario)> {
    let simulated = moved(scenario, Platform::simulated(4));
    let varied = scenario::protocols().into_iter().flat_map(|protocol| variations(&protocol));
    varied.map(|(name, protocol)| (name, simulated.clone().with_protocol(protocol))).collect()
}

/// The first part of a result that is not as in the sequential run's.
pub fn difference(found: &Report, expected: &Report) -> Option<&'static str> {
    let events = |report: &Report| {
        let at_lps = report.lps.iter().map(|lp| lp.executed_events - lp.rolled_back_events);
        (report.totals.committed_events, at_lps.collect::<Vec<_>>())
    };
    let parts = [
        ("digest", found.digest == expected.digest),
        ("ending", found.ended == expected.ended),
        ("events", events(found) == events(expected)),
        ("model's results", found.model == expected.model),
        ("statistics", found.statistics == expected.statistics),
        ("log", found.log == expected.log),
    ];
    parts.into_iter().find(|(_, is_same)| !is_same).map(|(part, _)| part)
}

fn compare(name: &str, scenario: &Scenario, outcome: Result<Report>, reference: &Report) -> Check {
    let differing = outcome.as_ref().ok().and_then(|report| difference(report, reference));
    let verdict = match &outcome {
        Ok(_) if differing.is_none() => Verdict::Agrees,
        Ok(_) => Verdict::Differs,
        Err(error) if error.kind() == ErrorKind::Input => Verdict::Refused,
        Err(_) => Verdict::Failed,
    };
    let report = outcome.as_ref().ok();
    Check {
        protocol: name.to_owned(),
        platform: platform_kind(&scenario.fields.platform),
        verdict,
        digest: report.map(|report| report.digest.clone()),
        message: (outcome.as_ref().err().map(ToString::to_string))
            .or(differing.map(|part| format!("in its {part}"))),
        committed_events: report.map_or(0, |report| report.totals.committed_events),
        rolled_back_events: report.map_or(0, |report| report.totals.rolled_back_events),
    }
}
