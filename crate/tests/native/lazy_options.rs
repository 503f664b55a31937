//! Lazy cancellation and lazy rollback compare values, and never only their hashes.

use elastic_time::experiment::{Verdict, verify};
use elastic_time::{Context, Model, Platform, Protocol, Scenario, Simulation};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::runs::script;

fn lazy(option: &str) -> Value {
    match option {
        "cancellation" => json!({ "kind": "time-warp", "cancellation": "lazy" }),
        _ => json!({ "kind": "time-warp", "lazy_rollback": true }),
    }
}

#[test]
fn scripts_whose_values_hash_alike_give_the_sequential_results() {
    for (name, pointer, expected) in [
        ("put-get", "/stock/0", 2),
        ("string-hash", "/first", 2396),
        ("empty-object-or-zero", "/objects", 348),
        ("modes", "/made/0", 2199),
    ] {
        for option in ["cancellation", "rollback"] {
            let mut scenario =
                script(name).with_protocol(serde_json::from_value(lazy(option)).unwrap());
            scenario.set("platform", json!({ "kind": "virtual", "processors": 4 })).unwrap();
            let report = scenario.run().unwrap();
            assert_eq!(report.model.pointer(pointer).unwrap(), expected, "{name}, lazy {option}");
            assert!(
                report.totals.rolled_back_events + report.totals.coasted_events > 0,
                "{name}, lazy {option}"
            );
        }
    }
}

#[test]
fn verify_tries_the_options_of_each_protocol() {
    let scenario: Scenario = script("empty-object-or-zero");
    let checks: Vec<_> = verify(&scenario, false).unwrap().skip(1).collect();
    assert!(checks.iter().all(|check| check.verdict == Verdict::Agrees), "{checks:#?}");
    for name in ["time-warp cancellation=lazy", "padoc lazy_rollback=true", "npsi risk=certain"] {
        let check = checks.iter().find(|check| check.protocol == name).expect(name);
        assert!(check.committed_events > 0, "{name}");
    }
}

#[derive(Clone, Default, PartialEq, Serialize)]
struct Seen {
    #[serde(skip)]
    count: u32,
}

/// LP 0 sends LP 1 events to count, which change nothing that serde sees, and others to ignore.
struct Counting;

impl Model for Counting {
    type State = Seen;
    type Event = Option<bool>;

    fn lps(&self) -> usize {
        2
    }

    fn start(&self, context: &mut Context<Option<bool>>) -> Seen {
        context.schedule(1.0, None);
        Seen::default()
    }

    fn handle(&self, seen: &mut Seen, event: &Option<bool>, context: &mut Context<Option<bool>>) {
        if let Some(counts) = *event {
            return seen.count += u32::from(counts);
        }
        context.schedule(1.0, None);
        if context.lp() == 0 {
            context.send(1, 0.25, Some(false));
            context.send(1, 0.5, Some(true));
        }
    }
}

#[test]
fn a_field_that_serde_skips_is_kept_and_only_a_comparable_model_is_spared_rollbacks() {
    let simulation = || {
        let protocol: Protocol = serde_json::from_value(lazy("rollback")).unwrap();
        Simulation::new(Counting)
            .end_time(100.0)
            .protocol(protocol)
            .platform(Platform::simulated(2))
    };
    let [plain, comparable] = [simulation(), simulation().comparable()].map(|it| it.run().unwrap());
    assert_eq!((plain.states[1].count, comparable.states[1].count), (99, 99));
    let avoided = |totals: &elastic_time::Counters| totals.protocol["rollbacks_avoided"];
    assert!(avoided(&plain.report.totals) == 0.0 && avoided(&comparable.report.totals) > 0.0);
}
