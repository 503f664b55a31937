//! What sets each protocol apart from plain Time Warp, on the repeatable virtual platform.

mod baselines;
mod local_time_warp;
mod npsi;
mod optimism;
mod rules;

use elastic_time::{Context, Counters, Platform, Protocol, Report, Simulation};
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
fn a_poll_is_answered_at_once_even_with_nothing_new() {
    let [request, poll] = ["request", "poll"].map(|who| {
        totals(json!({ "kind": "chandy-misra", "null_messages": who, "reduction": false }))
    });
    // At the end, each of the 56 channels may have one on its way.
    let unanswered = |totals: &Counters| totals.protocol["requests"] - totals.null_messages as f64;
    assert!(unanswered(&poll) <= 56.0 && unanswered(&request) > 56.0);
    assert!(poll.null_messages > request.null_messages);
}

#[test]
fn promises_up_to_the_next_event_give_the_same_history_more_slowly() {
    for who in ["sender", "request", "poll"] {
        let [far, near] = [false, true].map(|is_near| {
            let protocol = json!({ "kind": "chandy-misra", "null_messages": who, "reduction": false, "up_to_next_event": is_near });
            hopping(8, 1.0).on(protocol, cm5(4)).end_time(100.0).run().unwrap().report
        });
        assert_eq!((near.digest, near.totals.protocol["recoveries"]), (far.digest, 0.0));
        assert!(near.completion_seconds > 1.2 * far.completion_seconds, "{who}");
    }
}

#[test]
fn a_ring_of_messages_carries_chandy_misra_over_zero_lookahead() {
    let run = |protocol| hopping(4, 0.0).on(protocol, cm5(4)).end_time(20.0).run().unwrap().report;
    let ring = run(json!({ "kind": "chandy-misra", "ring": true }));
    assert_eq!(ring.digest, run(json!({ "kind": "time-warp" })).digest);
    assert!(ring.totals.protocol["ring_messages"] > ring.totals.committed_events as f64);
    assert_eq!(ring.totals.protocol["recoveries"], 0.0);
}

#[test]
fn padoc_pays_for_each_message_and_antimessage_that_it_learns_from() {
    let padoc =
        |cost| report(json!({ "kind": "padoc", "confidence": 0, "forecast_cost": cost }), cm5(8));
    let (free, dear) = (padoc(0.0), padoc(1e-3));
    let arrivals = (dear.totals.messages + dear.totals.antimessages) as f64;
    assert!((dear.totals.protocol["forecast_seconds"] / (1e-3 * arrivals) - 1.0).abs() < 0.01);
    assert!(dear.completion_seconds > 2.0 * free.completion_seconds);
}

#[test]
fn padoc_by_the_clock_runs_the_first_event_beyond_a_forecast() {
    // LP 1 hears of time 1, forecasts 2, and has events at 10 and 11. LP 0 holds GVT at 1.5.
    let start = |context: &mut Context<Step>| match context.lp() {
        0 => [(0.5, 0), (1.5, 1)].into_iter().for_each(|it| _ = context.schedule(it.0, Step(it.1))),
        _ => [(0.1, 2), (10.0, 3), (11.0, 3)]
            .into_iter()
            .for_each(|it| _ = context.schedule(it.0, Step(it.1))),
    };
    let model = Scripted::new(2, start, |_, step, context| match step {
        0 => context.send(1, 0.5, Step(4)),
        1 => context.work(10.0),
        2 | 3 => context.work(1.0),
        _ => {}
    });
    let seconds = |by_clock: bool| {
        let protocol = json!({ "kind": "padoc", "confidence": 1, "by_clock": by_clock });
        model.on(protocol, ideal(2, 0.1)).run().unwrap().report.completion_seconds
    };
    assert_eq!((seconds(false), seconds(true)), (12.0, 11.0));
}

#[test]
fn padoc_waits_longer_with_longer_blockings_and_with_a_sharper_rise_of_their_chance() {
    let waited = |width: f64, seconds: f64| {
        totals(json!({ "kind": "padoc", "width": width, "blocking_time": seconds })).wait_seconds
    };
    assert_eq!(waited(1e6, 0.0), 0.0);
    assert!(waited(1e6, 1e-4) > 3.0 * waited(1e6, 1e-5));
    assert!(waited(0.0, 1e-5) > 3.0 * waited(1e6, 1e-5));
}

#[test]
fn on_a_switch_senders_do_not_wait_for_each_other() {
    let start = |context: &mut Context<Step>| _ = context.schedule(1.0, Step(0));
    let model = Scripted::new(4, start, |_, step, context| {
        if step == 0 {
            (0..2).for_each(|_| context.send((context.lp() + 1) % 4, 1.0, Step(1)));
        }
    });
    let seconds = |shared: bool, switched: bool| {
        let mut platform = ideal(4, 1.0);
        platform["network"] = json!({ "latency": 1, "shared": shared, "switched": switched });
        let run = model.on(json!({ "kind": "time-warp" }), platform).run();
        run.map(|outcome| outcome.report.completion_seconds).ok()
    };
    assert_eq!([seconds(true, true), seconds(false, false)], [Some(2.0), Some(1.0)]);
    assert!(seconds(true, false) > Some(2.0) && seconds(false, true).is_none());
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

#[test]
fn senseless_combinations_are_refused_with_their_field() {
    let cases = [
        (json!({ "kind": "warp-token", "cancellation": "lazy" }), "cancellation"),
        (json!({ "kind": "warp-token", "lazy_rollback": true }), "lazy_rollback"),
        (json!({ "kind": "elastic", "state_saving": "incremental" }), "state_saving"),
        (json!({ "kind": "elastic", "lazy_rollback": true, "state_interval": 4 }), "lazy_rollback"),
        (
            json!({ "kind": "elastic", "lazy_rollback": true, "roll_back_as_one": true }),
            "lazy_rollback",
        ),
        (json!({ "kind": "chandy-misra", "reduction": false, "ring": true }), "ring"),
        (json!({ "kind": "padoc", "forecast_cost": -1 }), "forecast_cost"),
        (json!({ "kind": "padoc", "blocking_time": 11 }), "blocking_time"),
        (json!({ "kind": "padoc", "width": -1 }), "width"),
        (json!({ "kind": "time-warp", "least_event_limit": 0 }), "least_event_limit"),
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
