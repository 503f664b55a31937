//! The runs that advice rests on.

use engine::internal::{self, Virtual};
use engine::{Options, Partition, Platform, Protocol, Run};
use model::{Digest, Result};
use scenario::Scenario;
use serde_json::{Value, json};

use super::break_even::EVENT_COSTS;
use super::question::Advice;
use super::survey::{Sample, Survey};
use crate::case::{Case, Role};
use crate::method::Method;

/// A trial is cut short when its simulation has taken so many steps, and so many more in step with
/// its progress. One that thrashes ends early so, and the same trials do on every machine.
const FIRST_STEPS: f64 = 100_000.0;
const MORE_STEPS: f64 = 600_000.0;
/// With more processors, batches are short and a long sample would take too many steps.
const MOST_FOR_LONG_SAMPLES: usize = 4;

/// A setting, which is run on the sample of each phase.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub protocol: &'a str,
    pub processors: usize,
    pub change: Change,
}

/// How a trial's machine differs from the one that the advice is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    None,
    InstantMessages,
    /// Events have this mean cost.
    EventCost(f64),
}

impl Advice {
    /// The number on which the cost of an event is varied: all that the user has, or else the fewest.
    pub(super) fn processors_for_costs(&self, survey: &Survey) -> usize {
        let fits = |&&count: &&usize| survey.host.cores.is_some_and(|cores| count <= cores);
        self.processors.iter().rfind(fits).or(self.processors.first()).copied().unwrap_or(2)
    }

    /// Every setting; an optimistic protocol with instant messages; and that and a conservative
    /// one with events of other costs.
    pub(super) fn trials(&self, survey: &Survey) -> Vec<Trial<'_>> {
        let kinds = || self.protocols.iter().map(String::as_str);
        let usual = kinds().find(|&kind| kind == Protocol::default().kind()).or(kinds().next());
        let conservative = kinds().find(|&kind| kind == "chandy-misra" && Some(kind) != usual);
        let mut trials = Vec::new();
        let mut add =
            |protocol, processors, change| trials.push(Trial { protocol, processors, change });
        for &processors in &self.processors {
            kinds().for_each(|protocol| add(protocol, processors, Change::None));
        }
        for &processors in &self.processors {
            usual.into_iter().for_each(|kind| add(kind, processors, Change::InstantMessages));
        }
        for cost in EVENT_COSTS.into_iter().filter(|_| survey.pilot.mean_seconds() > 0.0) {
            for protocol in usual.into_iter().chain(conservative) {
                add(protocol, self.processors_for_costs(survey), Change::EventCost(cost));
            }
        }
        trials
    }

    fn case(&self, survey: &Survey, trial: Trial, phase: usize) -> Result<Case> {
        let Trial { protocol, processors, change } = trial;
        let (mut changes, mut mean): (Vec<(&str, Value)>, _) =
            (Vec::new(), survey.pilot.mean_seconds());
        if protocol != self.scenario.fields.protocol.kind() {
            changes.push(("protocol", json!({ "kind": protocol })));
        }
        match (change, &self.scenario.fields.platform) {
            (Change::InstantMessages, _) => changes.extend([
                ("platform.network.latency", 0.into()),
                ("platform.network.jitter", 0.into()),
                ("platform.network.reduction_latency", 0.into()),
                ("platform.network.bandwidth", 0.into()),
            ]),
            (Change::EventCost(cost), Platform::Virtual(machine)) => {
                let machine = Virtual { processors, ..machine.clone() };
                let scaled =
                    machine.beside_dearer_events(cost / std::mem::replace(&mut mean, cost));
                changes.push(("platform", json!(Platform::Virtual(scaled?))));
            }
            _ => {}
        }
        let is_batched = survey.host.machine.is_modern()
            && (processors <= MOST_FOR_LONG_SAMPLES || survey.host.cores == Some(processors));
        let Sample { end_time, events } = survey.sample(phase, is_batched.then_some(mean));
        changes.extend([("platform.processors", processors.into()), ("end_time", json!(end_time))]);
        let case = Case::new(changes).limited_to(FIRST_STEPS, MORE_STEPS / events.max(1.0));
        let is_listed = change == Change::None && phase == 0;
        let case =
            if is_listed { case.labelled([protocol.into(), processors.into()]) } else { case };
        Ok(case.with_processors())
    }
}

impl Method for Advice {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        1
    }

    /// The sequential run of the first sample, and then each trial on each sample.
    fn cases(&self) -> Result<Vec<Case>> {
        let survey = self.survey()?;
        let surveyed = Digest::default().value(survey).hash;
        let sequential = Case::new([("end_time", json!(survey.sample(0, None).end_time))]);
        let sequential =
            sequential.in_role(Role::CriticalPath).labelled(["sequential".into(), 1.into()]);
        let mut cases = vec![sequential.on_sample(0, surveyed)];
        for trial in self.trials(survey) {
            for phase in 0..survey.excerpts.len() {
                cases.push(self.case(survey, trial, phase)?.on_sample(phase, surveyed));
            }
        }
        Ok(cases)
    }

    /// A trial runs with the advised partition, and on an excerpt if its phase has one.
    fn start(&self, case: &Case, scenario: &Scenario, options: &Options) -> Result<Run> {
        let (survey, Platform::Virtual(machine)) = (self.survey()?, &scenario.fields.platform)
        else {
            return scenario.start(options);
        };
        let is_parallel = machine.processors > 1;
        let contention = machine.costs.contention.filter(|_| is_parallel).unwrap_or(0.0);
        let mut built = survey.costs.model(scenario, 1.0 + contention)?;
        if let Some(excerpt) = &survey.excerpts[case.sample()] {
            built = trace::replay_excerpt(&excerpt.packed, built.model.links())?;
        }
        let mut settings = scenario.fields.settings(&built);
        if is_parallel {
            let places = survey.division(machine.processors).places.clone();
            settings.partition = Partition::Explicit(places);
        }
        internal::start(built.model, &settings, options)
    }

    fn label_names(&self) -> Vec<String> {
        vec!["protocol".to_owned(), "processors".to_owned()]
    }
}
