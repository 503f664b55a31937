//! The history does not depend on how LPs fall on processors, or processors on cores.

use elastic_time::{Context, Links, Platform, Simulation};
use serde_json::json;

use crate::scripted::{Scripted, Step, hopping};

#[test]
fn uneven_idle_and_disconnected_processors_give_the_same_history() {
    for lps in [1, 2, 7] {
        hopping(lps, 0.1).agreed(|simulation| simulation.end_time(40.0));
    }
    let start = |context: &mut Context<Step>| {
        _ = (context.lp() < 4).then(|| context.schedule(1.0, Step(0)))
    };
    let pairs = Scripted::new(6, start, |state, _, context| {
        state.sum += context.random().uniform();
        context.send(context.lp() ^ 1, 0.5 + state.sum % 1.0, Step(0));
    });
    let outcome = pairs
        .linked(Links::arcs((0..6).map(|lp| (lp, lp ^ 1, 0.5))))
        .agreed(|simulation| simulation.end_time(50.0));
    assert!(outcome.states[3].sum > 0.0 && outcome.states[4].sum == 0.0);
}

#[test]
fn more_threads_than_cores_finish_with_bit_identical_sums() {
    let model = hopping(16, 0.1);
    let expected = Simulation::new(model.clone())
        .platform(Platform::sequential())
        .end_time(30.0)
        .run()
        .unwrap();
    let bits = |states: &[crate::scripted::State]| {
        states.iter().map(|state| state.sum.to_bits()).collect::<Vec<_>>()
    };
    let mut undone = 0;
    for protocol in elastic_time::Protocol::all() {
        let simulation = model
            .on(json!(protocol), json!({ "kind": "threads", "processors": 16, "threads": 16 }));
        let outcome = simulation.end_time(30.0).run().unwrap();
        assert_eq!(bits(&outcome.states), bits(&expected.states), "{}", protocol.kind());
        undone += outcome.report.totals.rolled_back_events;
    }
    assert!(undone > 0);
}
