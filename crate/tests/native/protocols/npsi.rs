//! The Elastic Time Algorithm and the rest of its family.

use elastic_time::protocol::{
    Control, ErrorPotential, Npsi, Outlook, Potential, Restraint, Tension,
};
use elastic_time::{Context, Links, Options, Protocol, Report, Simulation};
use serde_json::json;

use super::{cm5, report, time_warp, totals};
use crate::scripted::{Scripted, Step, ideal, one_event};
use crate::support::runs::run;

/// The start, in seconds, of each execution on an LP.
fn starts(simulation: Simulation<Scripted>, lp: u32) -> Vec<f64> {
    let options = Options { trace: Some(10_000), ..Options::default() };
    let trace = simulation.options(options).run().unwrap().report.trace.unwrap().to_json();
    let events = trace["traceEvents"].as_array().unwrap().iter();
    let executions = events.filter(|event| event["ph"] == "X" && event["args"]["lp"] == lp);
    executions.map(|event| event["ts"].as_f64().unwrap() / 1e6).collect()
}

/// LP 0 has events at `slow` times that take 4 s each, and the last sends one for `message`.
/// LP 1 has free events at `fast` times.
fn race(slow: &'static [f64], message: Option<f64>, fast: &'static [f64]) -> Scripted {
    let start = move |context: &mut Context<Step>| {
        for &time in if context.lp() == 0 { slow } else { fast } {
            context.schedule(time, Step(0));
        }
    };
    let model = Scripted::new(2, start, move |_, _, context| {
        if context.lp() == 0 {
            context.work(4.0);
            if let Some(time) = message.filter(|_| Some(&context.now()) == slow.last()) {
                context.send_at(1, time, Step(0));
            }
        }
    });
    model.linked(Links::arcs([(0, 1, 0.0)]))
}

fn elastic_starts(model: &Scripted, scale: f64, latency: f64) -> Vec<f64> {
    starts(model.on(json!({ "kind": "elastic", "scale": scale }), ideal(2, latency)), 1)
}

#[test]
fn elastic_waits_s_times_its_lead_over_the_predecessors() {
    assert_eq!(elastic_starts(&race(&[1.0], None, &[0.5, 4.0]), 0.5, 0.0), [0.0, 1.5]);
}

#[test]
fn elastic_shortens_a_wait_as_predecessors_advance_and_remembers_how_long_it_has_waited() {
    // δ falls from 9 s to 6 s at second 4, and those 4 s count.
    assert_eq!(elastic_starts(&race(&[1.0, 4.0], None, &[0.5, 10.0]), 1.0, 0.0), [0.0, 6.0]);
}

#[test]
fn elastic_counts_messages_in_transit_and_takes_them_while_it_waits() {
    // From second 4 only the message for time 2 is left, and it arrives at second 7.
    assert_eq!(elastic_starts(&race(&[1.0], Some(2.0), &[0.5, 10.0]), 100.0, 3.0), [0.0, 7.0, 7.0]);
}

#[test]
fn elastic_ends_a_wait_for_a_straggler() {
    let model = race(&[1.0], Some(2.0), &[3.0, 10.0]);
    let report =
        model.on(json!({ "kind": "elastic", "scale": 100 }), ideal(2, 0.0)).run().unwrap().report;
    assert_eq!((report.totals.protocol["aborted_waits"], report.completion_seconds), (1.0, 4.0));
}

#[test]
fn elastic_ignores_processors_that_cannot_reach_it() {
    let model = race(&[1.0], None, &[0.5, 4.0]).linked(Links::arcs([(1, 0, 0.0)]));
    assert_eq!(elastic_starts(&model, 0.5, 0.0), [0.0, 0.0]);
    let global = json!({ "kind": "npsi", "scope": "global", "aggressiveness": { "kind": "linear", "scale": 0.5 } });
    assert_eq!(starts(model.on(global, ideal(2, 0.0)), 1), [0.0, 1.5]);
}

#[test]
fn lookahead_in_the_error_potential_shortens_the_wait() {
    let model = race(&[1.0], None, &[0.5, 4.0]).linked(Links::arcs([(0, 1, 2.0)]));
    let protocol = json!({ "kind": "npsi", "lookahead": true, "aggressiveness": { "kind": "linear", "scale": 0.5 } });
    assert_eq!(starts(model.on(protocol, ideal(2, 0.0)), 1), [0.0, 0.5]);
}

#[test]
fn elastic_with_scale_zero_is_time_warp() {
    let [elastic, time_warp] =
        [json!({ "kind": "elastic", "scale": 0 }), json!({ "kind": "time-warp" })]
            .map(|protocol| report(protocol, cm5(8)));
    assert_eq!(elastic.completion_seconds, time_warp.completion_seconds);
    assert_eq!(elastic.totals.rolled_back_events, time_warp.totals.rolled_back_events);
    assert!(time_warp.totals.rolled_back_events > 0);
}

#[test]
fn self_tuning_is_indifferent_to_the_unit_of_logical_time() {
    let run = |unit: f64| {
        let start = move |context: &mut Context<Step>| _ = context.schedule(unit, Step(0));
        let model = Scripted::new(4, start, move |_, _, context| {
            let (to, delay) = (context.random().below(4), context.random().exponential(unit));
            context.send(to, delay, Step(0));
        });
        model.on(json!({ "kind": "elastic" }), cm5(4)).end_time(800.0 * unit).run().unwrap().report
    };
    // A power of two scales every time exactly.
    let (small, large) = (run(1.0), run(1_048_576.0));
    assert_eq!(small.completion_seconds, large.completion_seconds);
    let last_scale = |report: &Report| report.series.last().unwrap().scale.unwrap();
    assert!(last_scale(&small) > 0.0 && last_scale(&small) == last_scale(&large) * 1_048_576.0);
}

#[test]
fn self_tuning_follows_a_change_of_phase() {
    let start =
        |context: &mut Context<Step>| (0..4).for_each(|_| _ = context.schedule(1.0, Step(0)));
    let model = Scripted::new(4, start, |_, _, context| {
        let unit = if context.now() < 500.0 { 1.0 } else { 1000.0 };
        let (to, delay) = (context.random().below(4), context.random().exponential(unit));
        context.send(to, delay, Step(0));
    });
    let series =
        model.on(json!({ "kind": "elastic" }), cm5(4)).end_time(1e6).run().unwrap().report.series;
    let before = series.iter().rfind(|sample| sample.gvt < 450.0).unwrap().scale.unwrap();
    let ratio = before / series.last().unwrap().scale.unwrap();
    assert!((100.0..10_000.0).contains(&ratio), "{ratio}");
}

#[test]
fn every_error_potential_with_every_control_undoes_less_than_time_warp() {
    let unrestrained = time_warp().rolled_back_events;
    for potential in ["uncommitted-events", "clock-lead", "next-lead", "future-lead"] {
        let controls = [
            json!({ "kind": "threshold", "limit": 0.5 }),
            json!({ "kind": "linear" }),
            json!({ "kind": "normalised", "longest": 0.01 }),
        ];
        for control in controls {
            let totals = totals(
                json!({ "kind": "npsi", "error_potential": potential, "aggressiveness": control }),
            );
            assert!(
                totals.rolled_back_events < unrestrained && totals.wait_seconds > 0.0,
                "{potential} {control}"
            );
        }
    }
}

#[test]
fn a_risk_free_protocol_rolls_back_but_sends_no_antimessage() {
    let with = |risk| {
        totals(json!({ "kind": "npsi", "aggressiveness": { "kind": "free" }, "risk": risk }))
    };
    let (free, held, certain) = (
        time_warp(),
        with(json!({ "kind": "linear", "scale": 1e-3 })),
        with(json!({ "kind": "certain" })),
    );
    assert!(certain.rollbacks > 0 && certain.antimessages == 0);
    assert!(0 < held.antimessages && held.antimessages < free.antimessages);
}

#[test]
fn flow_control_in_the_error_potential_holds_a_runaway_source() {
    let model = Scripted::new(2, one_event, |_, _, context| match context.lp() {
        0 => (0..2).for_each(|to| context.send(to, 1.0, Step(0))),
        _ => context.work(1e-2),
    });
    let model = model.linked(Links::arcs([(0, 1, 1.0)]));
    let saved = |limit: Option<u32>| {
        let protocol = json!({ "kind": "npsi", "memory_limit": limit, "aggressiveness": { "kind": "linear", "scale": 1e-2 } });
        model.on(protocol, cm5(2)).end_time(2000.0).run().unwrap().report.totals.max_saved_states
    };
    assert!(saved(None) > 1500 && saved(Some(16)) < 32);
}

#[test]
fn a_researchers_own_mappings_are_used() {
    struct Constant;
    impl ErrorPotential for Constant {
        fn potential(&self, _: &Outlook) -> f64 {
            3.0
        }
    }
    struct Square;
    impl Control for Square {
        fn delay(&self, tension: &Tension) -> f64 {
            tension.potential * tension.potential
        }
    }
    let mut npsi = Npsi::default();
    (npsi.error_potential, npsi.aggressiveness) =
        (Potential::custom(Constant), Restraint::custom(Square));
    let simulation = race(&[], None, &[1.0, 2.0, 3.0]).on(json!({ "kind": "npsi" }), ideal(2, 0.0));
    assert_eq!(starts(simulation.protocol(Protocol::Npsi(npsi)), 1), [0.0, 9.0, 18.0]);
}

#[test]
fn on_a_slow_network_the_tuner_spends_idle_time_on_optimism() {
    let seconds = |protocol: &str| {
        let topology = json!({ "kind": "baseball", "rows": 12, "columns": 12 });
        let network = json!({ "latency": 5e-3, "jitter": 2e-3 });
        let report = run(json!({
            "model": { "kind": "queueing", "topology": topology, "jobs": 144, "visits": 144 },
            "end_time": 150,
            "protocol": { "kind": protocol },
            "platform": { "kind": "virtual", "processors": 2, "machine": "cluster", "network": network },
        }));
        report.completion_seconds
    };
    let ratio = seconds("elastic") / seconds("time-warp");
    assert!(ratio < 1.1, "{ratio}");
}
