//! A run ends at its end time, when it drains or when it is cancelled, on every protocol and platform.

use elastic_time::{Ended, Links, Platform, Simulation};

use crate::scripted::{Scripted, Step, hopping, one_event, ways};

#[test]
fn an_event_exactly_at_the_end_time_is_not_executed() {
    let model = Scripted::new(3, one_event, |_, _, context| {
        context.record(context.now());
        context.send((context.lp() + 1) % 3, 1.0, Step(0));
    });
    let outcome = model.agreed(|simulation| simulation.end_time(4.0));
    assert_eq!(
        outcome.records.iter().map(|record| record.value).collect::<Vec<_>>(),
        [1.0, 2.0, 3.0]
    );
    assert_eq!(outcome.report.ended, Ended::EndTime);
}

#[test]
fn a_run_whose_events_run_out_is_drained() {
    let cases = [
        (Scripted::new(0, |_| {}, |_, _, _| {}), 0),
        (Scripted::new(4, |_| {}, |_, _, _| {}), 0),
        (Scripted::new(4, one_event, |_, _, _| {}), 1),
    ];
    for (model, events) in cases {
        let report =
            model.linked(Links::all(1e-3)).agreed(|simulation| simulation.end_time(1e15)).report;
        assert_eq!((report.ended, report.totals.committed_events), (Ended::Drained, events));
    }
}

#[test]
fn a_cancelled_run_gives_what_was_committed() {
    let model = hopping(12, 0.1);
    for (way, protocol, platform) in ways() {
        // Only a run with one cut through all LPs can be compared with a shorter sequential one.
        let has_one_cut = !["chandy-misra", "yawns", "local-time-warp"].contains(&protocol.kind())
            && way != "sequential";
        let mut run = Simulation::new(model.clone())
            .protocol(protocol)
            .platform(platform)
            .memory_budget(4 << 20)
            .start()
            .unwrap();
        while run.progress().sample.gvt < 2.0 {
            assert!(!run.advance(), "{way}");
        }
        run.cancel();
        let report = run.finish().unwrap();
        assert_eq!(report.ended, Ended::Cancelled, "{way}");
        assert!(report.totals.committed_events > 0, "{way}");
        if has_one_cut {
            let gvt = report.series.last().unwrap().gvt;
            let shorter =
                Simulation::new(model.clone()).platform(Platform::sequential()).end_time(gvt);
            assert_eq!(report.digest, shorter.run().unwrap().report.digest, "{way}");
        }
    }
}
