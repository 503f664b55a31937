//! A run keeps to its memory budget, or ends there with its figures.

use elastic_time::{Context, ErrorKind, Links, Model, Platform, Simulation};
use serde_json::json;

use crate::scripted::{Scripted, Step, ideal, one_event};

#[test]
fn a_population_that_grows_without_bound_ends_at_the_budget_with_its_figures() {
    let model = Scripted::new(6, one_event, |_, _, context| {
        for _ in 0..2 {
            let (to, delay) = (context.random().below(6), context.random().exponential(1.0));
            context.send(to, 0.1 + delay, Step(0));
        }
    });
    let budget = 200_000;
    for (way, outcome) in
        model.linked(Links::all(0.1)).everywhere(|simulation| simulation.memory_budget(budget))
    {
        let error = outcome.err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Run);
        assert!(error.to_string().contains("memory budget of 200000 bytes"), "{way}: {error}");
        let totals = &error.partial().unwrap().totals;
        assert!(totals.committed_events > 1000, "{way}: {}", totals.committed_events);
        assert!((budget..2 * budget).contains(&totals.peak_bytes), "{way}: {}", totals.peak_bytes);
    }
}

#[test]
fn a_fast_source_that_feeds_a_slow_consumer_stays_within_the_budget() {
    let model = Scripted::new(2, one_event, |state, _, context| {
        state.count += 1;
        if context.lp() == 0 {
            context.schedule(1.0, Step(0));
            context.send(1, 1.0, Step(0));
        } else {
            context.work(2e-6);
        }
    });
    let model = model.linked(Links::arcs([(0, 1, 1.0)]));
    for (way, outcome) in
        model.everywhere(|simulation| simulation.end_time(10_000.0).memory_budget(100_000))
    {
        let outcome = outcome.unwrap_or_else(|error| panic!("{way}: {error}"));
        assert_eq!(outcome.states[1].count, 9998, "{way}");
        assert!(outcome.report.totals.peak_bytes <= 100_000, "{way}");
    }
}

#[test]
fn history_is_freed_for_the_budget_when_a_protocols_own_rounds_are_slow() {
    // The second cluster has no work, but each round waits a whole second for its word.
    let model = Scripted::new(2, one_event, |_, _, context| _ = context.schedule(1.0, Step(0)));
    let simulation = model.on(json!({ "kind": "local-time-warp" }), ideal(2, 1.0));
    let totals = simulation.end_time(1e4).memory_budget(100_000).run().unwrap().report.totals;
    assert_eq!(totals.committed_events, 9999);
}

/// Keeps so many bytes more with each event: in its state, or in an event that is never due.
#[derive(Clone, Copy)]
struct Hoarder {
    in_states: usize,
    in_events: usize,
}

impl Model for Hoarder {
    type State = Vec<u8>;
    type Event = Vec<u8>;

    fn lps(&self) -> usize {
        4
    }

    fn start(&self, context: &mut Context<Vec<u8>>) -> Vec<u8> {
        context.schedule(1.0, Vec::new());
        Vec::new()
    }

    fn handle(&self, kept: &mut Vec<u8>, _: &Vec<u8>, context: &mut Context<Vec<u8>>) {
        kept.resize(kept.len() + self.in_states, 7);
        context.schedule(1.0, Vec::new());
        if self.in_events > 0 {
            context.schedule(1e4, vec![7; self.in_events]);
        }
    }
}

#[test]
fn heap_memory_in_states_and_in_events_counts_against_the_budget() {
    // A thousand bytes an event come to 8 MB by time 2,000, in which the rest takes under 1 MB.
    for (in_states, in_events) in [(1000, 0), (0, 1000), (0, 1)] {
        for platform in [Platform::sequential(), Platform::threads(2), Platform::simulated(2)] {
            let simulation = Simulation::new(Hoarder { in_states, in_events }).platform(platform);
            let end_time = if in_events > 1 { 1.2e4 } else { 2e3 };
            let error = simulation.end_time(end_time).memory_budget(3_000_000).run().err();
            assert_eq!(error.is_some(), in_states + in_events == 1000, "{error:?}");
            if let Some(error) = error {
                assert!(error.to_string().contains("memory budget"), "{error}");
                assert!(error.partial().unwrap().totals.committed_events < 8000);
            }
        }
    }
}
