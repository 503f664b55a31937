//! Clusters and their windows.

use elastic_time::{Context, Links, Options, Scenario};
use serde_json::{Value, json};

use super::{cm5, report, totals};
use crate::scripted::{Scripted, Step, hopping, ideal};

#[test]
fn no_antimessage_leaves_a_cluster() {
    let protocol = json!({ "kind": "local-time-warp", "clusters": [[0, 2, 4, 6], [1, 3, 5, 7]] });
    let options = Options { trace: Some(1_000_000), ..Options::default() };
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
}

#[test]
fn ovt_trails_cvt_by_the_output_window() {
    for processor in report(json!({ "kind": "local-time-warp" }), cm5(8)).processors {
        let [ivt, cvt, ovt] = ["ivt", "cvt", "ovt"].map(|time| processor.protocol[time]);
        assert!(ivt >= cvt && cvt > ovt && ovt > 140.0, "{ivt}, {cvt}, {ovt}");
        assert!(processor.protocol["output_window"] > 0.0);
    }
}

#[test]
fn ordered_output_sends_in_order_of_timestamp() {
    // LP 0 sends for time 9 and then for time 4, and goes on working.
    let start = |context: &mut Context<Step>| {
        if context.lp() == 0 {
            (1..12).for_each(|time| _ = context.schedule(time.into(), Step(time)));
        }
    };
    let model = Scripted::new(2, start, |_, step, context| {
        context.work(1.0 - f64::from(context.lp()));
        if step == 1 || step == 3 {
            context.send(1, if step == 1 { 8.0 } else { 1.0 }, Step(0));
        }
    });
    let rollbacks = |ordered: bool| {
        let protocol = json!({ "kind": "local-time-warp", "ordered_output": ordered });
        let simulation =
            model.clone().linked(Links::arcs([(0, 1, 1.0)])).on(protocol, ideal(2, 0.01));
        simulation.run().unwrap().report.totals.rollbacks
    };
    assert_eq!((rollbacks(false), rollbacks(true)), (1, 0));
}

#[test]
fn a_cluster_is_in_the_rounds_only_from_its_creation_until_it_is_asked_to_terminate() {
    let mut scenario = Scenario::preset("colonies").unwrap();
    scenario.set("model.eviction", 10.into()).unwrap();
    let report = scenario.run().unwrap();
    // Each colony asks its founder to go at the age of 10, and the request travels for 1.
    let ends = [0, 4, 8, 12].map(|head| report.model["terminated"][head].as_f64().unwrap());
    assert_eq!(ends, [62.0, 113.0, 164.0, 303.0]);
    let figure = |name: &str| report.totals.protocol[name];
    assert!(figure("created_clusters") == 3.0 && figure("terminated_clusters") >= 3.0);
    // Had all taken part throughout, each of the 8 processors would have nominated in every round.
    assert!(figure("nominations") < 0.6 * 8.0 * figure("rounds"), "{:?}", report.totals.protocol);
    scenario.set("platform", "sequential".into()).unwrap();
    assert_eq!(scenario.run().unwrap().digest, report.digest);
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

#[test]
fn messages_to_a_terminated_cluster_stay_at_the_gateway_and_still_end_the_run() {
    // LP 1 terminates at once. LP 0 goes on sending to it, the last time for long after all else.
    let start = |context: &mut Context<Step>| _ = context.schedule(1.0, Step(0));
    let model = Scripted::new(2, start, |_, step, context| match context.lp() {
        0 if step < 100 => {
            context.level("busy", f64::from(step));
            context.schedule(1.0, Step(step + 1));
            context.send(1, 500.0, Step(0));
        }
        0 => {}
        _ => context.terminate(),
    });
    let run = |kind: &str| {
        let linked = model.clone().linked(Links::arcs([(0, 1, 1.0)]));
        linked.on(json!({ "kind": kind }), cm5(2)).run().unwrap().report
    };
    let (plain, local) = (run("time-warp"), run("local-time-warp"));
    let discarded = local.totals.protocol["discarded_messages"] as u64;
    assert!(discarded > 90 && local.totals.messages + discarded == 100, "{:?}", local.totals);
    assert_eq!(local.digest, plain.digest);
    assert!(!plain.statistics.is_empty() && json!(local.statistics) == json!(plain.statistics));
}
