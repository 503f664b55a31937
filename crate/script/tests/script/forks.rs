//! Forks, in memory.

use elastic_time_script::EXAMPLES;
use model::{Random, Report, Result};
use serde_json::{Value, json};

use crate::{mean, run_with};

fn assert_same(found: &Report, expected: &Report, what: &str) {
    let whole =
        |it: &Report| json!([it.digest, it.ended, it.totals.committed_events, it.model, it.log]);
    assert_eq!(whole(found), whole(expected), "{what}");
    assert_eq!(found.statistics, expected.statistics, "{what}");
}

#[test]
fn a_fork_with_nothing_changed_is_the_unbroken_run() {
    let random = &mut Random::new(1, 0);
    let protocols = [
        json!("time-warp"),
        json!("elastic"),
        json!("chandy-misra"),
        json!("local-time-warp"),
        json!({ "kind": "time-warp", "cancellation": "lazy", "lazy_rollback": true }),
    ];
    for example in EXAMPLES.iter().filter(|it| it.name != "script-phold") {
        let end = if example.text.contains("lps = 1;") { 600.0 } else { 12.0 };
        let mut fields = json!({ "end_time": end, "warm_up": "auto" });
        let expected = run_with(example.text, fields.clone()).unwrap();
        for (turn, protocol) in protocols.iter().enumerate() {
            let time = [0.0, end, random.between(0.0, end)][turn.min(2)];
            let earlier = json!({ "time": time * random.uniform() });
            fields["fork"] =
                json!({ "time": time, "before": { "fork": (turn == 3).then_some(earlier) } });
            fields["platform"] = json!({ "kind": if turn % 2 == 0 { "virtual" } else { "threads" }, "processors": 2 });
            fields["protocol"] = protocol.clone();
            let what = format!("{}: {fields}", example.name);
            assert_same(
                &run_with(example.text, fields.clone()).unwrap_or_else(|it| panic!("{what}: {it}")),
                &expected,
                &what,
            );
        }
    }
}

const SHOP: &str = "
    export const parameters = { tills: 1, size: 1, price: 2, mode: 'calm', slots: 2 };
    export const lps = 1, endTime = 100;
    const slots = Array.from({ length: parameters.slots }, () => 0);
    const open = (lp) => lp.resource('tills', { capacity: parameters.tills });
    function* customers(lp) {
      for (;;) {
        yield lp.timeout(1);
        lp.observe('size', parameters.mode === 'rush' ? 10 : parameters.size);
        lp.observe('luck', lp.uniform());
        lp.observe('fate', lp.stream('fate').uniform());
      }
    }
    export function start(lp) { lp.process(customers(lp)); return { tills: open(lp) }; }
    export const results = () => ({ cost: parameters.price * parameters.tills });";

fn fork(name: &str, value: Value) -> Result<Report> {
    let before = json!({ format!("model.parameters.{name}"): null });
    run_with(
        SHOP,
        json!({ "model": { "parameters": { name: value } }, "fork": { "time": 40, "before": before } }),
    )
}

#[test]
fn a_change_holds_from_exactly_that_time() {
    // There are samples at 1 to 99, of which 39 come before the fork.
    assert_eq!(mean(&fork("size", json!(3)).unwrap(), "size"), (39.0 + 60.0 * 3.0) / 99.0);
    assert_eq!(mean(&fork("mode", json!("rush")).unwrap(), "size"), (39.0 + 600.0) / 99.0);
    let priced = fork("price", json!(5)).unwrap();
    assert_eq!(priced.model["cost"], 5);
    assert_eq!(
        priced.scenario["fork"]["before"],
        json!({ "model.parameters.price": 2, "seed": 1 })
    );
}

#[test]
fn another_seed_changes_every_stream_from_then_on() {
    let unbroken = run_with(SHOP, json!({})).unwrap();
    let forked =
        run_with(SHOP, json!({ "seed": 9, "fork": { "time": 40, "before": { "seed": 1 } } }))
            .unwrap();
    for name in ["luck", "fate"] {
        let [old, new] = [&unbroken, &forked].map(|it| &it.statistics[name].course().series);
        assert_eq!(old[..40], new[..40]);
        assert!((40..100).all(|window| old[window] != new[window]), "{name}");
    }
}

#[test]
fn a_change_that_cannot_take_effect_is_an_error() {
    for (name, expected) in
        [("tills", "read only when the run starts"), ("slots", "the shape of its data")]
    {
        let error = fork(name, json!(3)).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("model.parameters.{name}: ")) && error.contains(expected),
            "{error}"
        );
    }
    let early = run_with(SHOP, json!({ "end_time": 30, "fork": { "time": 40 } })).unwrap_err();
    assert_eq!(early.field(), Some("end_time"));
}
