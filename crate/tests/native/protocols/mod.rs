//! What sets each protocol apart from plain Time Warp, on the repeatable virtual platform.

mod local_time_warp;
mod npsi;
mod optimism;

use elastic_time::{Counters, Platform, Protocol, Report, Simulation};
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
