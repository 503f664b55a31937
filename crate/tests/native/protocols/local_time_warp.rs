//! Clusters and their windows.

use elastic_time::{Context, Links, Options};
use serde_json::{Value, json};

use super::{cm5, totals};
use crate::scripted::{Scripted, Step, hopping};

#[test]
fn no_antimessage_leaves_a_cluster() {
    let protocol = json!({ "kind": "local-time-warp", "clusters": [[0, 2, 4, 6], [1, 3, 5, 7]] });
    let mut options = Options::default();
    options.trace = Some(1_000_000);
    let report =
        hopping(8, 0.1).on(protocol, cm5(8)).end_time(30.0).options(options).run().unwrap().report;
    let trace = report.trace.unwrap().to_json();
    let sends = |name: &str, leaving: bool| {
        let is_it = |event: &&Value| {
            event["cat"] == "send"
                && event["name"] == name
                && ((event["tid"].as_u64().unwrap() + event["args"]["to"].as_u64().unwrap()) % 2
                    == 1)
                    == leaving
        };
        trace["traceEvents"].as_array().unwrap().iter().filter(is_it).count()
    };
    assert!(sends("antimessage", false) > 0 && sends("message", true) > 0);
    assert_eq!(sends("antimessage", true), 0);
    for window in ["ivt", "cvt", "ovt"] {
        let last = report.totals.protocol[window];
        assert!((29.0..31.0).contains(&last), "{window} ended at {last}");
    }
}

#[test]
fn a_ceiling_limits_how_far_a_cluster_runs_ahead() {
    let saved = |ceiling: Option<f64>| {
        totals(json!({ "kind": "local-time-warp", "ceiling": ceiling })).max_saved_states
    };
    assert!(saved(Some(0.2)) * 2 < saved(None));
}

#[test]
fn a_cluster_whose_lps_have_all_terminated_leaves_the_windows() {
    let terminated = |terminates: bool| {
        let start = |context: &mut Context<Step>| _ = context.schedule(1.0, Step(0));
        let model = Scripted::new(2, start, move |_, _, context| match context.lp() {
            0 => _ = context.schedule(1.0, Step(0)),
            _ if terminates => context.terminate(),
            _ => {}
        });
        let simulation = model
            .linked(Links::all(0.1))
            .on(json!({ "kind": "local-time-warp", "ceiling": 0 }), cm5(2));
        simulation.end_time(100.0).run().unwrap().report.totals.protocol["terminated_clusters"]
    };
    assert_eq!((terminated(false), terminated(true)), (0.0, 1.0));
}
