//! What sets each protocol apart from plain Time Warp, on the repeatable virtual platform.

use elastic_time::protocol::{
    Control, ErrorPotential, Npsi, Outlook, Potential, Restraint, Tension,
};
use elastic_time::{Context, Counters, Links, Options, Platform, Protocol, Report, Simulation};
use serde_json::{Value, json};

use crate::scripted::{Scripted, Step, hopping, ideal, one_event};

fn cm5(processors: usize) -> Value {
    json!({ "kind": "virtual", "processors": processors, "machine": "cm5" })
}

fn report(protocol: Value, platform: Value) -> Report {
    hopping(8, 0.1).on(protocol, platform).end_time(150.0).run().unwrap().report
}

fn totals(protocol: Value) -> Counters {
    report(protocol, cm5(8)).totals
}

fn time_warp() -> Counters {
    totals(json!({ "kind": "time-warp" }))
}

/// The start, in seconds, of each execution on an LP.
fn starts(simulation: Simulation<Scripted>, lp: u32) -> Vec<f64> {
    let mut options = Options::default();
    options.trace = Some(10_000);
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
fn chandy_misra_never_rolls_back_and_sends_fewer_null_messages_on_request() {
    for reduction in [false, true] {
        let [sender, request] = ["sender", "request"].map(|who| {
            totals(json!({ "kind": "chandy-misra", "null_messages": who, "reduction": reduction }))
        });
        for totals in [&sender, &request] {
            assert_eq!((totals.rollbacks, totals.max_saved_states), (0, 0));
            assert!(totals.null_messages > 0);
        }
        assert!(sender.protocol["requests"] == 0.0 && request.protocol["requests"] > 0.0);
        assert!(request.null_messages < sender.null_messages);
    }
}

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
    let times = &report.totals.protocol;
    assert!(times["ivt"] >= times["cvt"] && times["cvt"] >= times["ovt"] && times["ovt"] > 0.0);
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
fn padoc_blocks_more_and_undoes_less_as_its_confidence_grows() {
    let unrestrained = time_warp().rolled_back_events;
    for forecast in ["mean", "smoothing", "median", "arima"] {
        let [none, high] = [0.0, 0.9].map(|zeta| {
            totals(json!({ "kind": "padoc", "forecast": forecast, "confidence": zeta }))
        });
        assert_eq!((none.protocol["blockings"], none.rolled_back_events), (0.0, unrestrained));
        assert!(
            high.protocol["blockings"] > 0.0 && high.rolled_back_events < unrestrained,
            "{forecast}"
        );
        assert!(high.protocol["mean_absolute_forecast_error"] > 0.0);
    }
}

#[test]
fn flow_control_bounds_undelivered_sends() {
    let model = Scripted::new(2, one_event, |_, _, context| {
        if context.lp() == 0 {
            (0..2).for_each(|to| context.send(to, 1.0, Step(0)));
        }
    });
    let most = |protocol| {
        model
            .on(protocol, ideal(2, 1.0))
            .end_time(200.0)
            .run()
            .unwrap()
            .report
            .totals
            .max_undelivered
    };
    assert_eq!(most(json!({ "kind": "time-warp" })), 198);
    assert_eq!(most(json!({ "kind": "flow-controlled" })), 5);
    assert_eq!(most(json!({ "kind": "flow-controlled", "bound": 2 })), 2);
}

#[test]
fn warp_token_cancels_without_antimessages_within_its_size_and_survives_loss() {
    let mut lossy = cm5(4);
    lossy["network"] = json!({ "loss": 0.2 });
    let [whole, lost] = [cm5(4), lossy]
        .map(|platform| report(json!({ "kind": "warp-token", "token_size": 3 }), platform));
    for Report { totals, .. } in [&whole, &lost] {
        assert!(totals.rollbacks > 0 && totals.protocol["cancelled_by_clocks"] > 0.0);
        assert_eq!((totals.antimessages, totals.protocol["largest_token"]), (0, 3.0));
    }
    assert!(whole.totals.protocol["nacks"] == 0.0 && lost.totals.protocol["nacks"] > 0.0);
    assert_eq!(whole.digest, lost.digest);
}

/// LP 1 runs ahead and sends to LP 2. Then LP 0 sends it a straggler that changes nothing.
fn harmless_straggler(options: Value) -> Counters {
    let start = |context: &mut Context<Step>| match context.lp() {
        0 => _ = context.schedule(1.0, Step(0)),
        1 => (5..10).for_each(|time| _ = context.schedule(time.into(), Step(1))),
        _ => {}
    };
    let model = Scripted::new(3, start, |state, step, context| match step {
        0 => {
            context.work(1.0);
            context.send(1, 1.0, Step(2));
        }
        1 => {
            state.count += 1;
            context.send(2, 1.0, Step(2));
        }
        _ => {}
    });
    let mut protocol = options;
    protocol["kind"] = "time-warp".into();
    model.on(protocol, ideal(3, 0.1)).run().unwrap().report.totals
}

#[test]
fn lazy_cancellation_and_lazy_rollback_keep_what_a_straggler_leaves_valid() {
    let outcome = |options| {
        let totals = harmless_straggler(options);
        (totals.rolled_back_events, totals.antimessages)
    };
    assert_eq!(outcome(json!({})), (10, 5));
    assert_eq!(outcome(json!({ "cancellation": "lazy" })), (5, 0));
    assert_eq!(outcome(json!({ "lazy_rollback": true })), (0, 0));
}

#[test]
fn sparser_saving_holds_fewer_states_and_sparser_collection_more() {
    let plain = time_warp();
    let periodic = totals(json!({ "kind": "time-warp", "state_interval": 8 }));
    assert!(plain.coasted_events == 0 && periodic.coasted_events > 0);
    assert!(periodic.mean_saved_states < plain.mean_saved_states);
    assert!(
        totals(json!({ "kind": "time-warp", "fossil_interval": 50 })).mean_saved_states
            > 2.0 * plain.mean_saved_states
    );
}

#[test]
fn optimism_control_limits_the_events_in_use() {
    let controlled = totals(json!({ "kind": "time-warp", "optimism_control": true }));
    assert!(
        controlled.max_saved_states < time_warp().max_saved_states && controlled.wait_seconds > 0.0
    );
}

#[test]
fn senseless_combinations_are_refused_with_their_field() {
    let cases = [
        (json!({ "kind": "warp-token", "cancellation": "lazy" }), "cancellation"),
        (json!({ "kind": "warp-token", "lazy_rollback": true }), "lazy_rollback"),
        (json!({ "kind": "elastic", "state_saving": "incremental" }), "state_saving"),
        (json!({ "kind": "elastic", "lazy_rollback": true, "state_interval": 4 }), "lazy_rollback"),
        (json!({ "kind": "elastic", "scale": -1 }), "scale"),
        (
            json!({ "kind": "npsi", "error_potential": "uncommitted-events", "lookahead": true }),
            "lookahead",
        ),
        (json!({ "kind": "local-time-warp", "clusters": 5 }), "clusters"),
        (json!({ "kind": "local-time-warp", "clusters": [[0, 1], [1, 2, 3]] }), "clusters"),
        (json!({ "kind": "local-time-warp", "clusters": [[0, 1], [2]] }), "clusters"),
    ];
    for (protocol, field) in cases {
        let error = hopping(4, 0.1).on(protocol, cm5(4)).end_time(1.0).run().err().unwrap();
        assert_eq!(error.field(), Some(format!("protocol.{field}").as_str()), "{error}");
    }
}

#[test]
fn the_virtual_platform_repeats_exactly_timings_included() {
    for protocol in Protocol::all() {
        let run = || {
            let simulation = Simulation::new(hopping(8, 0.1)).protocol(protocol.clone());
            json!(simulation.platform(Platform::simulated(4)).end_time(40.0).run().unwrap().report)
        };
        assert_eq!(run(), run(), "{}", protocol.kind());
    }
}
