//! A model made of closures, and every way of running it.

use std::sync::Arc;

use elastic_time::{Context, Links, Model, Outcome, Platform, Protocol, Result, Simulation};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub count: u64,
    pub sum: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename = "step")]
pub struct Step(pub u32);

type Start = dyn Fn(&mut Context<Step>) + Send + Sync;
type Handle = dyn Fn(&mut State, u32, &mut Context<Step>) + Send + Sync;

#[derive(Clone)]
pub struct Scripted {
    lps: usize,
    links: Links,
    start: Arc<Start>,
    handle: Arc<Handle>,
}

impl Scripted {
    pub fn new(
        lps: usize,
        start: impl Fn(&mut Context<Step>) + Send + Sync + 'static,
        handle: impl Fn(&mut State, u32, &mut Context<Step>) + Send + Sync + 'static,
    ) -> Self {
        Self { lps, links: Links::all(0.0), start: Arc::new(start), handle: Arc::new(handle) }
    }

    pub fn linked(self, links: Links) -> Self {
        Self { links, ..self }
    }

    pub fn on(&self, protocol: Value, platform: Value) -> Simulation<Self> {
        let protocol = serde_json::from_value(protocol).unwrap();
        Simulation::new(self.clone())
            .comparable()
            .protocol(protocol)
            .platform(serde_json::from_value(platform).unwrap())
    }

    /// Runs it sequentially, and under every protocol on threads and on virtual processors.
    pub fn everywhere(
        &self,
        adjust: impl Fn(Simulation<Self>) -> Simulation<Self>,
    ) -> impl Iterator<Item = (String, Result<Outcome<Self>>)> {
        ways().map(move |(name, protocol, platform)| {
            let simulation = Simulation::new(self.clone()).protocol(protocol).platform(platform);
            (name, adjust(simulation).run())
        })
    }

    /// Gives the outcome on which all ways agree.
    pub fn agreed(&self, adjust: impl Fn(Simulation<Self>) -> Simulation<Self>) -> Outcome<Self> {
        let mut outcomes = self.everywhere(adjust).map(|(way, outcome)| match outcome {
            Ok(outcome) => (way, outcome),
            Err(error) => panic!("{way}: {error}"),
        });
        let (_, first) = outcomes.next().unwrap();
        for (way, Outcome { report, states, records, .. }) in outcomes {
            assert_eq!(
                (&report.digest, report.ended),
                (&first.report.digest, first.report.ended),
                "{way}"
            );
            assert_eq!((&states, &records), (&first.states, &first.records), "{way}");
            let totals = report.totals;
            assert_eq!(totals.committed_events, first.report.totals.committed_events, "{way}");
            assert_eq!(totals.executed_events, totals.committed_events + totals.rolled_back_events);
        }
        first
    }

    /// Gives the error on which all ways agree.
    pub fn agreed_error(&self) -> String {
        let mut errors = self.everywhere(|simulation| simulation).map(|(way, outcome)| {
            (outcome.err().unwrap_or_else(|| panic!("{way} did not fail")).to_string(), way)
        });
        let (first, _) = errors.next().unwrap();
        errors.for_each(|(error, way)| assert_eq!(error, first, "{way}"));
        first
    }
}

pub fn ways() -> impl Iterator<Item = (String, Protocol, Platform)> {
    let parallel = Protocol::all().into_iter().flat_map(|protocol| {
        [("threads", Platform::threads(3)), ("virtual", Platform::simulated(3))].map(
            |(name, platform)| {
                (format!("{} on {name}", protocol.kind()), protocol.clone(), platform)
            },
        )
    });
    [("sequential".to_owned(), Protocol::default(), Platform::sequential())]
        .into_iter()
        .chain(parallel)
}

/// Virtual processors on which only declared work and this latency take time.
pub fn ideal(processors: usize, latency: f64) -> Value {
    json!({ "kind": "virtual", "processors": processors, "machine": "ideal", "network": { "latency": latency } })
}

impl Model for Scripted {
    type State = State;
    type Event = Step;

    fn lps(&self) -> usize {
        self.lps
    }

    fn start(&self, context: &mut Context<Step>) -> State {
        (self.start)(context);
        State::default()
    }

    fn handle(&self, state: &mut State, Step(step): &Step, context: &mut Context<Step>) {
        (self.handle)(state, *step, context);
    }

    fn links(&self) -> Links {
        self.links.clone()
    }
}

/// Starts one event at time 1 on LP 0.
pub fn one_event(context: &mut Context<Step>) {
    if context.lp() == 0 {
        context.schedule(1.0, Step(0));
    }
}

/// Events hop between LPs at random, and each LP keeps a sum that depends on their order.
pub fn hopping(lps: u32, lookahead: f64) -> Scripted {
    let start =
        |context: &mut Context<Step>| (0..3).for_each(|_| _ = context.schedule(0.5, Step(0)));
    let model = Scripted::new(lps as usize, start, move |state, _, context| {
        state.count += 1;
        state.sum = state.sum * 0.75 + context.now() * 0.1;
        let (to, delay) = (context.random().below(lps), context.random().exponential(1.0));
        context.send(to, lookahead + delay, Step(0));
    });
    model.linked(Links::all(lookahead))
}
