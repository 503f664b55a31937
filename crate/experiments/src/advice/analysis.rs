//! From the trials' measurements to the findings.

use model::Result;
use serde_json::json;
use table::text::{number, percent};

use super::break_even::{BreakEven, EVENT_COSTS};
use super::findings::{AdviceSummary, Candidate};
use super::prediction::Prediction;
use super::question::Advice;
use super::reasons::Evidence;
use super::remarks::{Names, remarks};
use super::survey::Survey;
use super::trials::{Change, Trial};
use super::verdict::Contenders;
use crate::case::Case;
use crate::measurement::{Measurement, TimeUse, first_error};
use crate::method::Analysis;

const FEW_EVENTS: f64 = 1000.0;
const TRACE_LIMITS: &str = "A trace shows neither state that entities share outside of \
    events, so the bound is hopeful, nor what a false event would have done, so cascades of \
    rollbacks are approximate and lazy cancellation looks too good. A lookahead that was observed \
    is no guarantee.";

impl Advice {
    /// What the finished trials predict, the fastest first. `measured` starts with the first trial.
    fn predictions(
        &self,
        survey: &Survey,
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Vec<(Change, Prediction)> {
        let (mut found, mut refused, phases) = (Vec::new(), Vec::new(), survey.excerpts.len());
        for (trial, runs) in self.trials(survey).into_iter().zip(measured.chunks(phases)) {
            let (Trial { protocol, processors, change }, runs) = (trial, runs.concat());
            match first_error(&runs) {
                Some(error) if change == Change::None && !refused.contains(&protocol) => {
                    refused.push(protocol);
                    notes.push(format!(
                        "{protocol} did not run on {processors} processors: {error}"
                    ));
                }
                None if runs.len() == phases => {
                    let prediction = Prediction::of(survey, protocol, processors, &runs);
                    found.extend(prediction.map(|prediction| (change, prediction)));
                }
                _ => {}
            }
        }
        found.sort_by(|a, b| a.1.candidate.seconds.total_cmp(&b.1.candidate.seconds));
        found
    }

    fn break_even(&self, survey: &Survey, predictions: &[(Change, Prediction)]) -> BreakEven {
        let processors = self.processors_for_costs(survey);
        let best = |wanted: Change| {
            let tried = predictions.iter().filter(|it| it.0 == wanted).map(|it| &it.1.candidate);
            let trusted =
                |it: &Candidate| if it.cut_short { it.speedup.min(1.0) } else { it.speedup };
            tried.filter(|it| it.processors <= processors).map(trusted).fold(0.0, f64::max)
        };
        let speedups = EVENT_COSTS.map(|it| (it, best(Change::EventCost(it))));
        let own = (survey.pilot.mean_seconds(), best(Change::None));
        BreakEven::find(processors, speedups.into(), own)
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
        let survey = self.survey()?;
        let pilot = &survey.pilot;
        notes.splice(..0, pilot.notes.iter().cloned());
        let predictions = self.predictions(survey, &measured[1..], notes);
        let with = |change| predictions.iter().filter(move |it| it.0 == change).map(|it| &it.1);
        let (tried, instant) =
            (with(Change::None).collect(), with(Change::InstantMessages).collect());
        let evidence = Evidence { survey, tried, instant };
        let contenders = Contenders { survey, candidates: evidence.candidates().collect() };
        let (choice, (headline, explanation)) = (contenders.choice(), contenders.verdict());
        let samples = (0..survey.excerpts.len()).map(|phase| survey.sample(phase, None).events);
        let tried_events: f64 = samples.sum();
        let mut summary = AdviceSummary {
            verdict: format!("{headline} {explanation}").trim_end().to_owned(),
            headline,
            reasons: evidence.reasons(choice),
            machine: survey.host.name(),
            advised: choice.filter(|_| survey.unlinked_groups.is_none()).cloned(),
            critical_entities: pilot.critical_entities.clone(),
            sequential_seconds: pilot.sequential_seconds(),
            bound: pilot.critical_path.speedup_bound,
            critical_path: pilot.critical_path.clone(),
            ranking: ranking(&contenders),
            followed: pilot.followed,
            sampled: (tried_events / pilot.events()).min(1.0),
            platform: json!(self.scenario.fields.platform),
            ..AdviceSummary::default()
        };
        // The names take building the model again, so they wait until the choice is final.
        if let Some(choice) = choice.filter(|_| measured.iter().all(|runs| !runs.is_empty())) {
            let (names, division) =
                (Names::of(&self.scenario)?, survey.division(choice.processors));
            let break_even = self.break_even(survey, &predictions);
            summary.partition = names.partition(&division.places);
            summary.cut = Some(division.cut.clone());
            summary.break_even_seconds = break_even.cost;
            summary.remarks = remarks(survey, &names, choice, &break_even);
        }
        notes.extend(basis(survey, tried_events, summary.sampled));
        notes.extend(survey.host.runs_a_trace.then(|| TRACE_LIMITS.to_owned()));
        Ok(Box::new(summary))
    }
}

fn ranking(Contenders { survey, candidates }: &Contenders) -> Vec<Candidate> {
    let seconds = survey.pilot.sequential_seconds();
    let sequential = Candidate {
        protocol: "sequential".to_owned(),
        processors: 1,
        seconds,
        speedup: 1.0,
        speedup_range: [1.0; 2],
        time_use: vec![TimeUse { event: seconds, ..TimeUse::default() }],
        ..Candidate::default()
    };
    let mut ranking: Vec<Candidate> = candidates.iter().copied().cloned().collect();
    ranking.insert(ranking.partition_point(|candidate| candidate.speedup > 1.0), sequential);
    ranking
}

/// What the trials were made on, unless that is all of a run of some length.
fn basis(survey: &Survey, events: f64, share: f64) -> Option<String> {
    if survey.pilot.is_whole() && survey.pilot.events() < FEW_EVENTS {
        return Some(format!(
            "The run has only {events} events, so chance and start-up decide much."
        ));
    }
    let which = match survey.excerpts.len() {
        1 => "from its start, which the rest is like".to_owned(),
        phases => format!("from the {phases} phases that it goes through"),
    };
    let (events, percent) = (number(events), percent(share));
    (share < 1.0).then(|| {
        format!(
            "The protocols were tried on at least {events} events, {percent} of the run, {which}."
        )
    })
}
