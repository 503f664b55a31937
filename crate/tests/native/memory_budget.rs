//! A run keeps to its memory budget, or ends there with its figures.

use elastic_time::{ErrorKind, Links};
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
