//! The window, YAWNS, and what makes a race against them fair.

use elastic_time::{Context, Links, Report, Scenario};
use serde_json::{Value, json};

use super::{cm5, report, time_warp, totals};
use crate::scripted::{Scripted, Step, hopping, ideal, one_event};

/// Each of two LPs has an event at every whole time. Those of LP 0 take a second.
fn ticking() -> Scripted {
    let start = |context: &mut Context<Step>| _ = context.schedule(0.0, Step(0));
    Scripted::new(2, start, |_, _, context| {
        context.work(if context.lp() == 0 { 1.0 } else { 0.0 });
        context.schedule(1.0, Step(0));
    })
}

#[test]
fn a_window_bounds_the_lead_over_gvt() {
    for width in [0.0, 3.0, 7.5] {
        let run = ticking().on(json!({ "kind": "window", "width": width }), ideal(2, 0.0));
        let report = run.end_time(30.0).run().unwrap().report;
        assert_eq!(report.processors[1].max_saved_states, width as u64 + 1, "{width}");
    }
    let [narrow, wide] =
        [0.1, 1e9].map(|width| totals(json!({ "kind": "window", "width": width })));
    assert!(narrow.rolled_back_events < wide.rolled_back_events / 10);
    assert_eq!(wide.rolled_back_events, time_warp().rolled_back_events);
}

#[test]
fn yawns_has_a_barrier_for_each_lookahead_and_only_safe_events() {
    let run = ticking().linked(Links::all(2.5)).on(json!({ "kind": "yawns" }), ideal(2, 0.0));
    let ticks = run.end_time(30.0).run().unwrap().report.totals;
    // Each opens at a whole time, and so holds three.
    assert_eq!(ticks.protocol["windows"], 10.0);
    let hops = totals(json!({ "kind": "yawns" }));
    assert_eq!((hops.rollbacks, hops.max_saved_states, hops.null_messages), (0, 0, 0));
    assert_eq!(hops.safe_events, hops.committed_events);
}

#[test]
fn yawns_needs_no_lookahead() {
    let run = |kind| hopping(4, 0.0).on(json!({ "kind": kind }), cm5(4)).end_time(20.0).run();
    assert_eq!(run("yawns").unwrap().report.digest, run("time-warp").unwrap().report.digest);
}

fn phold(protocol: Value, processors: usize) -> Report {
    let model = json!({ "kind": "phold", "lps": 1024, "population": 8 });
    let platform = json!({ "kind": "virtual", "processors": processors });
    let scenario =
        json!({ "model": model, "end_time": 30, "protocol": protocol, "platform": platform });
    Scenario::from_value(scenario).unwrap().run().unwrap()
}

#[test]
fn safe_events_are_counted_and_can_be_switched_off() {
    let [with, without] = [true, false]
        .map(|on| phold(json!({ "kind": "window", "width": 0.1, "safe_events": on }), 2));
    assert!(with.totals.safe_events > with.totals.committed_events / 2);
    assert_eq!(without.totals.safe_events, 0);
    assert!(with.completion_seconds < without.completion_seconds);
}

#[test]
fn the_default_is_within_a_tenth_of_the_best_window_even_in_a_millisecond() {
    for processors in [2, 8, 16] {
        let seconds = |protocol| phold(protocol, processors).completion_seconds;
        let windows = [0.1, 0.4, 0.8, 1e9].map(|width| json!({ "kind": "window", "width": width }));
        let best = windows.map(seconds).into_iter().fold(f64::INFINITY, f64::min);
        let ratio = seconds(json!({ "kind": "elastic" })) / best;
        assert!(ratio < 1.1, "{ratio} on {processors}");
    }
}

#[test]
fn a_fixed_s_or_one_setting_gives_the_papers_own_rule() {
    let seconds = |protocol| phold(protocol, 4).completion_seconds;
    let paper = seconds(json!({ "kind": "npsi" }));
    assert_eq!(seconds(json!({ "kind": "elastic", "lookahead": false })), paper);
    assert_ne!(seconds(json!({ "kind": "elastic" })), paper);
    let fixed = json!({ "kind": "npsi", "aggressiveness": { "kind": "linear", "scale": 1e-3 } });
    assert_eq!(seconds(json!({ "kind": "elastic", "scale": 1e-3 })), seconds(fixed));
}

#[test]
fn each_barrier_waits_for_the_latency_of_the_reduction() {
    let model = Scripted::new(2, one_event, |_, _, context| _ = context.schedule(1.0, Step(0)));
    let seconds = |latency: f64| {
        let mut platform = ideal(2, 0.0);
        platform["network"]["reduction_latency"] = latency.into();
        let run = model.clone().linked(Links::all(1.0)).on(json!({ "kind": "yawns" }), platform);
        let report = run.end_time(10.5).run().unwrap().report;
        (report.completion_seconds, report.totals.protocol["windows"])
    };
    let ((instant, windows), (slow, _)) = (seconds(0.0), seconds(3.0));
    assert_eq!((instant, slow), (0.0, 3.0 * windows));
}

#[test]
fn a_stale_reduction_slows_elastic_time_and_not_time_warp() {
    let slowing = |protocol: Value| {
        let mut stale = cm5(8);
        stale["network"] = json!({ "reduction_latency": 5e-3 });
        let [stale, fresh] = [stale, cm5(8)].map(|it| report(protocol.clone(), it));
        assert_eq!(stale.digest, fresh.digest);
        // The end of the run takes one latency to be known.
        (stale.completion_seconds - 5e-3) / fresh.completion_seconds
    };
    assert!(slowing(json!({ "kind": "elastic", "scale": 1e-3 })) > 1.3);
    assert!((slowing(json!({ "kind": "time-warp" })) - 1.0).abs() < 0.01);
}

#[test]
fn messages_that_take_no_time_do_not_keep_a_late_reduction_from_arriving() {
    let mut platform = ideal(3, 0.0);
    platform["network"]["reduction_latency"] = 1.into();
    let digest = |protocol| {
        hopping(3, 0.0).on(protocol, platform.clone()).end_time(5.0).run().unwrap().report.digest
    };
    for protocol in [
        json!({ "kind": "chandy-misra", "null_messages": "poll" }),
        json!({ "kind": "chandy-misra", "ring": true }),
        json!({ "kind": "local-time-warp", "ordered_output": true }),
    ] {
        assert_eq!(digest(protocol), digest(json!({ "kind": "time-warp" })));
    }
}
