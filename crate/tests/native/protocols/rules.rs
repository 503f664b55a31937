//! Throttling rules in JavaScript.

use elastic_time::{ErrorKind, Report, Result, Scenario};
use serde_json::{Value, json};

use super::cm5;

fn race(protocol: Value, platform: Value) -> Result<Report> {
    let is_fine = platform["kind"] == "virtual" && platform["machine"].is_null();
    let model = json!({ "kind": "phold", "lps": if is_fine { 512 } else { 32 }, "population": 4 });
    // A run that moves its LPs undoes what has not committed, and counts that as a rollback.
    let scenario = json!({ "model": model, "end_time": 40, "protocol": protocol, "platform": platform, "partition": "blocks" });
    Scenario::from_value(scenario)?.run()
}

fn rule(text: &str) -> Value {
    json!({ "kind": "script", "text": text })
}

fn example(name: &str, parameters: Value) -> Value {
    let mut protocol = json!(Scenario::preset(name).unwrap())["protocol"].take();
    protocol["parameters"] = parameters;
    protocol
}

fn assert_alike(scripted: Value, built_in: Value, platform: &Value) {
    let [own, usual] = [&scripted, &built_in].map(|it| race(it.clone(), platform.clone()).unwrap());
    assert_eq!(own.digest, usual.digest);
    let ratio = own.completion_seconds / usual.completion_seconds;
    assert!((0.95..1.05).contains(&ratio), "{ratio} for {built_in} on {platform}");
}

#[test]
fn eta_and_a_window_as_rules_take_as_long_as_the_built_in_ones() {
    let multicore = |processors| json!({ "kind": "virtual", "processors": processors });
    for (platform, scales) in [
        (cm5(8), [1e-4, 1e-3, 1e-2]),
        (multicore(2), [1e-5, 1e-4, 1e-3]),
        (multicore(8), [1e-5, 1e-4, 1e-3]),
    ] {
        for scale in scales {
            let built_in = json!({ "kind": "elastic", "scale": scale });
            assert_alike(example("rule-eta", json!({ "scale": scale })), built_in, &platform);
        }
        let window = json!({ "kind": "window", "width": 0.5 });
        assert_alike(example("rule-window", json!({ "width": 0.5 })), window, &platform);
    }
}

#[test]
fn zeta_as_a_rule_undoes_less_than_time_warp() {
    let undone = |protocol| race(protocol, cm5(8)).unwrap().totals.rolled_back_events;
    let zeta = undone(example("rule-zeta", json!({ "longest": 1e-3 })));
    assert!(zeta < undone(json!("time-warp")) / 2, "{zeta}");
}

#[test]
fn rules_that_always_wait_or_hold_still_commit_the_history() {
    let stop = rule("export const delay = () => Infinity;");
    let hold = rule("export const delay = () => 0, hold = () => Infinity;");
    for platform in [cm5(4), json!({ "kind": "threads", "processors": 3 })] {
        let plain = race(json!("time-warp"), platform.clone()).unwrap();
        let [stopped, held] = [&stop, &hold].map(|it| race(it.clone(), platform.clone()).unwrap());
        assert_eq!([&stopped.digest, &held.digest], [&plain.digest; 2]);
        assert_eq!((stopped.totals.rollbacks, held.totals.antimessages), (0, 0));
        assert!(platform != cm5(4) || plain.totals.antimessages > 0 && held.totals.rollbacks > 0);
    }
}

#[test]
fn each_processor_has_its_own_memory_and_waits_the_seconds_that_it_is_told() {
    let text = "export const start = () => ({ waits: [3, 5] });
        export function delay(now, memory) {
          memory.own ??= now.processor;
          if (memory.own !== now.processor) throw new Error('shared');
          return now.executed < 2 ? memory.waits[now.executed] * (1 + now.processor) : 0;
        }";
    let model = json!({ "kind": "phold", "lps": 2, "population": 4, "remote": 0 });
    let platform = json!({ "kind": "virtual", "processors": 2, "machine": "ideal" });
    let scenario =
        json!({ "model": model, "end_time": 5, "protocol": rule(text), "platform": platform });
    let report = Scenario::from_value(scenario).unwrap().run().unwrap();
    assert_eq!([0, 1].map(|at| report.processors[at].wait_seconds), [8.0, 16.0]);
}

#[test]
fn mistakes_are_named_at_their_line() {
    use ErrorKind::{Input, Run};
    for (text, kind, expected) in [
        (
            "export const delay = (now) => {\n  throw new Error('no idea');\n};",
            Run,
            "line 2, column 3: ",
        ),
        ("export function delay() { while (true); }", Run, "is a loop endless?"),
        (
            "export const delay = (now) => 0 * now.minimumFutureTime / 0;",
            Run,
            "gave NaN. `now` has next, clock",
        ),
        ("export function delay(now) { now.next; }", Run, "gave undefined"),
        ("export const delay = () => 0, hold = () => 'soon';", Run, "`hold` must give a number"),
        ("export const delay = () => Math.random();", Run, "no random numbers"),
        ("let calls = 0;\nexport const delay = () => calls++;", Run, "keep the value in `memory`"),
        ("export const delay = (now) => (;", Input, "line 1"),
        ("export const wait = () => 0;", Input, "a rule needs `export function delay(now)`"),
        ("export const delay = () => 0, hould = () => 1;", Input, "did you mean `hold`?"),
        ("export const delay = () => 0;\nconst hold = () => 1;", Input, "`hold` is not exported"),
        ("export const delay = () => 0, start = () => 5;", Input, "`start` must return"),
    ] {
        for platform in [cm5(2), json!({ "kind": "threads", "processors": 2 })] {
            let error = race(rule(text), platform).expect_err(text);
            assert!(error.to_string().contains(expected), "{text}: {error}");
            assert_eq!(error.kind(), kind, "{text}: {error}");
        }
    }
    let error = race(example("rule-eta", json!({ "scal": 1 })), cm5(2)).err().unwrap();
    assert_eq!(error.field(), Some("protocol.parameters.scal"));
    let text = &example("rule-zeta", json!({}))["text"];
    let error =
        Scenario::from_text("zeta.js", text.as_str().unwrap()).unwrap().run().err().unwrap();
    assert!(error.to_string().contains("--set protocol=script"), "{error}");
}
