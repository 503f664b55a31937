//! Every protocol and platform reports the error that the sequential run meets, and no other.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use elastic_time::{Context, Links};

use crate::scripted::{Scripted, Step, one_event};

#[test]
fn an_endless_cycle_of_zero_delays_is_named() {
    let model =
        Scripted::new(6, one_event, |_, _, context| context.send(1 - context.lp(), 0.0, Step(0)));
    let error = model.linked(Links::arcs([(0, 1, 0.0), (1, 0, 0.0)])).agreed_error();
    assert!(error.contains("at time 1: a chain of zero-delay events"), "{error}");
    assert!(error.contains("from LP 1 through LP 0 to LP 1"), "{error}");
}

#[test]
fn an_error_that_only_a_speculative_state_reaches_is_no_error() {
    static REACHED: AtomicU64 = AtomicU64::new(0);
    for panics in [false, true] {
        let start = |context: &mut Context<Step>| {
            _ = context.schedule(1.0 + 9.0 * f64::from(context.lp()), Step(0))
        };
        let model =
            Scripted::new(2, start, move |state, step, context| match (context.lp(), step) {
                (0, _) => {
                    context.work(1e-3);
                    context.send(1, 1.0, Step(1));
                }
                (_, 1) => state.count = 1,
                _ if state.count == 0 => {
                    REACHED.fetch_add(1, Relaxed);
                    assert!(!panics, "this state cannot really occur");
                    context.fail("this state cannot really occur");
                }
                _ => state.count = 2,
            });
        assert_eq!(model.agreed(|simulation| simulation).states[1].count, 2);
        assert!(REACHED.swap(0, Relaxed) > 0);
    }
}

#[test]
fn a_bad_send_names_the_lp_the_event_and_its_time() {
    for (to, delay, reason) in [
        (0, -1.0, "into the past, at time 2.5"),
        (0, f64::NAN, "NaN"),
        (9, 1.0, "to LP 9, which does not exist"),
    ] {
        // Several LPs go wrong, and the earliest must be the one reported.
        let start = |context: &mut Context<Step>| {
            _ = context.schedule(5.5 - f64::from(context.lp()), Step(0))
        };
        let error = Scripted::new(3, start, move |_, _, context| context.send(to, delay, Step(0)))
            .agreed_error();
        assert!(
            error.starts_with("LP 2 failed on \"step\" at time 3.5: ") && error.contains(reason),
            "{error}"
        );
    }
}

#[test]
fn a_panic_stops_every_thread_and_the_next_run_works() {
    let start = |context: &mut Context<Step>| _ = context.schedule(1.0, Step(0));
    let model = Scripted::new(3, start, |_, step, context| {
        assert!(context.lp() != 1 || step < 20, "the gauge broke");
        context.schedule(1.0, Step(step + 1));
    });
    assert_eq!(
        model.agreed_error(),
        "LP 1 failed on \"step\" at time 21: it panicked: the gauge broke"
    );
    assert_eq!(
        model.agreed(|simulation| simulation.end_time(10.0)).report.totals.committed_events,
        27
    );
}
