//! Models made of processes, against the exact answers of queueing theory.

use model::Report;
use serde_json::json;

use crate::{mean, run_with};

/// Customers come at `rate`, to the resource `it` with these options, and each runs `body`.
fn open(rate: f64, options: &str, body: &str) -> Report {
    let script = format!(
        "export const lps = 1;
        function* customer(lp, it) {{ {body} }}
        export function start(lp) {{
          const it = lp.resource('it', {options});
          lp.process((function* () {{
            for (;;) {{ yield lp.timeout(lp.exponential(1 / {rate})); lp.process(customer(lp, it)); }}
          }})());
        }}"
    );
    run_with(&script, json!({ "end_time": 400_000.0 / rate })).unwrap()
}

/// The tolerances are about four standard errors of runs of this length.
#[track_caller]
fn assert_near(measured: f64, exact: f64, tolerance: f64) {
    assert!((measured / exact - 1.0).abs() < tolerance, "{measured} against {exact}");
}

#[test]
fn erlang_b() {
    let body = "lp.observe('lost', it.count === it.capacity ? 1 : 0);
        if (it.count === it.capacity) return;
        const request = it.request(); yield request; yield lp.timeout(lp.exponential(1)); request.release();";
    let report = open(7.0, "{ capacity: 10 }", body);
    assert_near(mean(&report, "lost"), 0.078741, 0.04);
    assert_near(mean(&report, "it_utilisation"), 0.7 * (1.0 - 0.078741), 0.01);
}

#[test]
fn erlang_c() {
    let body = "const request = it.request(); lp.observe('waits', request.triggered ? 0 : 1);
        yield request; yield lp.timeout(lp.exponential(10)); request.release();";
    let report = open(0.2, "{ capacity: 3 }", body);
    assert_near(mean(&report, "waits"), 4.0 / 9.0, 0.025);
    assert_near(mean(&report, "it_wait"), 4.44444, 0.06);
    assert_near(mean(&report, "it_queue"), 0.2 * mean(&report, "it_wait"), 0.01);
}

#[test]
fn erlang_a() {
    let body = "const request = it.request(); lp.observe('waits', request.triggered ? 0 : 1);
        const first = yield lp.anyOf(request, lp.timeout(lp.exponential(2)));
        lp.observe('gives up', first === request ? 0 : 1);
        if (first === request) yield lp.timeout(lp.exponential(1));
        request.release();";
    let report = open(10.0, "{ capacity: 10 }", body);
    assert_near(mean(&report, "waits"), 0.619655, 0.025);
    assert_near(mean(&report, "gives up"), 0.103913, 0.05);
}

#[test]
fn preemptive_resume() {
    let body = "const priority = lp.chance(3 / 7) ? 0 : 1, came = lp.now;
        for (let left = lp.exponential(1); left > 0; ) {
          const request = it.request({ priority });
          try { yield request; yield lp.timeout(left); left = 0; }
          catch (interrupt) { left -= lp.now - interrupt.cause.since; }
          finally { request.release(); }
        }
        lp.observe(`stay ${priority}`, lp.now - came);";
    let report = open(0.7, "{ preemptive: true }", body);
    assert_near(mean(&report, "stay 0"), 1.428571, 0.02);
    assert_near(mean(&report, "stay 1"), 4.761905, 0.05);
}

#[test]
fn machine_repair() {
    let script = "export const lps = 1, endTime = 400_000;
        function* machine(lp, repairers) {
          for (;;) {
            yield lp.timeout(lp.exponential(10));
            const request = repairers.request();
            yield request; yield lp.timeout(lp.exponential(2)); request.release();
          }
        }
        export function start(lp) {
          const repairers = lp.resource('repairers', { capacity: 2 });
          for (let i = 0; i < 10; i++) lp.process(machine(lp, repairers));
        }";
    let report = crate::run(script).unwrap();
    assert_near(
        mean(&report, "repairers_busy") + mean(&report, "repairers_queue"),
        2.403722,
        0.015,
    );
}
