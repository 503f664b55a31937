//! From the trials' measurements to the findings.

use model::Result;
use serde_json::json;

use super::Advice;
use super::findings::{AdviceSummary, Candidate};
use super::reasons::Evidence;
use super::remarks::{CostTrials, TRACE_LIMITS, remarks};
use super::survey::Survey;
use super::trials::EVENT_COSTS;
use super::verdict::Contenders;
use crate::case::Case;
use crate::measurement::{Measurement, TimeUse};
use crate::method::Analysis;
use crate::text::{number, percent};

/// A run of fewer seconds would not repay starting threads.
const SHORT_RUN: f64 = 0.01;

impl Advice {
    /// Takes the runs in the order of the cases, after the sequential one.
    fn evidence<'a>(
        &'a self,
        runs: &mut dyn Iterator<Item = Option<&'a Measurement>>,
        notes: &mut Vec<String>,
    ) -> Result<(Evidence<'a>, CostTrials)> {
        let ((pilot, host), reference) = (self.prepared()?, self.reference_protocol());
        let (mut tried, mut refused) = (Vec::new(), Vec::new());
        for ((protocol, processors), run) in self.settings().zip(&mut *runs) {
            let Some(run) = run else { continue };
            match &run.error {
                Some(_) if refused.contains(&protocol) => {}
                Some(error) => {
                    refused.push(protocol);
                    notes.push(format!(
                        "{protocol} did not run on {processors} processors: {error}"
                    ));
                }
                None => tried.extend(pilot.predict(protocol, processors, run).map(|it| (it, run))),
            }
        }
        tried.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        let instant = self.processors.iter().zip(&mut *runs);
        let instant =
            instant.filter_map(|(&count, run)| pilot.predict(reference, count, run?)).collect();
        let processors = self.processors_for_costs(host);
        let trial = |(cost, run): (f64, Option<&Measurement>)| {
            let Candidate { speedup, cut_short, .. } =
                pilot.predict(reference, processors, run?)?;
            Some((cost, if cut_short { speedup.min(1.0) } else { speedup }))
        };
        let speedups = EVENT_COSTS.into_iter().zip(runs).filter_map(trial).collect();
        Ok((
            Evidence { pilot, tried, instant },
            CostTrials { processors, protocol: reference.to_owned(), speedups },
        ))
    }
}

impl Analysis for Advice {
    type Findings = Box<AdviceSummary>;

    fn summarise(
        &self,
        _: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<Box<AdviceSummary>> {
        let (pilot, host) = self.prepared()?;
        // Of many, a plan passes only the first few on.
        notes.retain(|note| !pilot.notes.contains(note));
        notes.splice(..0, pilot.notes.iter().cloned());
        let (evidence, cost_trials) =
            self.evidence(&mut measured.iter().skip(1).map(|runs| runs.first().copied()), notes)?;
        let contenders = Contenders { host, pilot, candidates: evidence.candidates().collect() };
        let (choice, seconds) = (contenders.choice(), pilot.sequential_seconds);
        let mut ranking: Vec<Candidate> = evidence.candidates().cloned().collect();
        let sequential = Candidate {
            protocol: "sequential".to_owned(),
            processors: 1,
            seconds,
            speedup: 1.0,
            time_use: vec![TimeUse { event: seconds, ..TimeUse::default() }],
            ..Candidate::default()
        };
        ranking.insert(ranking.partition_point(|candidate| candidate.speedup > 1.0), sequential);
        let events = pilot.short_sample().events;
        let mut summary = AdviceSummary {
            verdict: contenders.verdict(),
            reasons: evidence.reasons(choice),
            machine: host.name(),
            advised: choice.cloned(),
            sequential_seconds: seconds,
            bound: pilot.critical_path.speedup_bound,
            critical_path: pilot.critical_path.clone(),
            ranking,
            sampled: if pilot.events > 0.0 { (events / pilot.events).min(1.0) } else { 1.0 },
            platform: json!(self.scenario.fields.platform),
            ..AdviceSummary::default()
        };
        // The survey runs the model once more, so it waits until the choice is final.
        if let Some(choice) = choice.filter(|_| measured.iter().all(|runs| !runs.is_empty())) {
            let survey = Survey::of(&self.scenario, pilot)?;
            let (partition, cut) = survey.divided(choice.processors);
            (summary.partition, summary.cut) = (partition, Some(cut));
            summary.critical_entities = survey.critical_entities();
            summary.break_even_seconds = cost_trials.break_even();
            let is_known = !pilot.lacks_costs || host.has_timed_events;
            summary.remarks = remarks(
                &summary,
                pilot,
                &survey,
                choice,
                &cost_trials,
                is_known.then(|| pilot.mean_seconds()),
            );
        }
        if summary.sampled < 1.0 {
            let (events, share) = (number(events), percent(summary.sampled));
            notes.push(format!("The predictions rest on at least the first {events} events, which are {share} of the run."));
        }
        notes.extend(pilot.caveat());
        if host.cores.is_some() && seconds < SHORT_RUN && pilot.events > 0.0 {
            let note = "So short a run would not repay starting threads. The figures tell how a longer one would go.";
            notes.push(note.to_owned());
        }
        notes.extend(host.runs_a_trace.then(|| TRACE_LIMITS.to_owned()));
        Ok(Box::new(summary))
    }
}
