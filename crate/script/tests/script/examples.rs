//! The examples, on every protocol and platform.

use elastic_time_script::EXAMPLES;
use model::{Report, Statistic};
use scenario::Scenario;
use serde_json::{Value, json};

const PROTOCOLS: [&str; 9] = [
    "time-warp",
    "elastic",
    "npsi",
    "padoc",
    "flow-controlled",
    "warp-token",
    "local-time-warp",
    "chandy-misra",
    "zeta",
];

fn run(name: &str, fields: Value) -> Report {
    let example = EXAMPLES.iter().find(|example| example.name == name).unwrap();
    crate::run_with(example.text, fields).unwrap_or_else(|error| panic!("{name}: {error}"))
}

#[test]
fn every_example_commits_one_history_and_one_set_of_figures() {
    let end_times = [
        30.0, 8000.0, 9000.0, 3000.0, 9000.0, 1500.0, 200.0, 40.0, 1500.0, 3000.0, 40.0, 8.0, 40.0,
        0.4,
    ];
    for (example, end_time) in EXAMPLES.iter().zip(end_times) {
        let name = example.name;
        let expected = run(name, json!({ "end_time": end_time }));
        assert!(expected.notes.is_empty() && expected.totals.committed_events > 1000, "{name}");
        // One LP has nothing to be late for.
        let mut rolled_back = u64::from(expected.lps.len() == 1);
        for protocol in PROTOCOLS {
            for (platform, processors) in [("virtual", 3), ("threads", 2)] {
                let platform = json!({ "kind": platform, "processors": processors });
                let fields = json!({
                    "end_time": end_time, "protocol": { "kind": protocol }, "platform": platform,
                });
                let report = run(name, fields);
                let what = format!("{name} under {protocol} on {platform}");
                assert_eq!(report.digest, expected.digest, "{what}");
                assert_eq!(report.model, expected.model, "{what}");
                assert_eq!(report.statistics, expected.statistics, "{what}");
                assert_eq!(report.log, expected.log, "{what}");
                rolled_back += report.totals.rolled_back_events;
            }
        }
        assert!(rolled_back > 0, "{name} never rolled back");
    }
}

#[test]
fn sixty_four_clinics_commit_one_history_in_runs_that_roll_back() {
    let model = json!({ "topology": { "kind": "torus", "rows": 8, "columns": 8 }, "parameters": { "travel": 0.5 } });
    let expected = run("script-clinics", json!({ "model": model, "end_time": 300 }));
    assert_eq!(expected.lps.len(), 64);
    for protocol in PROTOCOLS {
        let platform = json!({ "kind": "virtual", "processors": 8 });
        let fields =
            json!({ "model": model, "end_time": 300, "protocol": protocol, "platform": platform });
        let report = run("script-clinics", fields);
        assert_eq!((&report.digest, &report.statistics), (&expected.digest, &expected.statistics));
        let is_optimistic = !matches!(protocol, "chandy-misra" | "zeta");
        assert!(report.totals.rolled_back_events > 0 || !is_optimistic, "{protocol}");
    }
}

#[test]
fn the_queue_matches_its_formula() {
    let report = run("script-mm1", json!({ "end_time": 2_000_000 }));
    let (Statistic::Observed(stay), Statistic::Level(customers)) =
        (&report.statistics["stay"], &report.statistics["customers"])
    else {
        panic!("{:?}", report.statistics);
    };
    // A stay is exponential with the mean 1 / (1 − 0.7), and Little's law gives the customers.
    for (measured, formula) in
        [(stay.mean, 1.0 / 0.3), (stay.deviation, 1.0 / 0.3), (customers.mean, 0.7 / 0.3)]
    {
        assert!((measured / formula - 1.0).abs() < 0.03, "{measured} against {formula}");
    }
    assert_eq!(report.model["mean_stay"], stay.mean);
}

#[test]
fn phold_has_the_events_of_the_built_in_model() {
    let built_in = json!({ "model": { "kind": "phold" }, "end_time": 2, "platform": "sequential" });
    let built_in = Scenario::from_value(built_in).unwrap().run().unwrap();
    let script = run("script-phold", json!({ "end_time": 2 }));
    assert_eq!(script.totals.committed_events, built_in.totals.committed_events);
}
