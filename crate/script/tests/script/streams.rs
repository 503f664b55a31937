//! Named streams.

use model::{Conditions, Context, ControlBlock, Effects, Key, Model, Stream};
use serde_json::json;

use crate::{log_of, run, run_with};

fn draws(body: &str, scenario: serde_json::Value) -> Vec<String> {
    let text = format!("export const lps = 2; export function start(lp) {{ {body} }}");
    run_with(&text, scenario).unwrap().log.into_iter().map(|line| line.text).collect()
}

#[test]
fn a_stream_depends_on_the_seed_the_lp_and_its_name_alone() {
    let twice = "lp.log(lp.stream('a').uniform(), lp.stream('a').exponential(2));";
    let alone = draws(twice, json!({}));
    let others = "lp.uniform(); lp.stream('b').gamma(2, 3); const a = lp.stream('a'), first = a.uniform(); \
                  lp.stream(7).pick([1, 2]); lp.normal(0, 1); lp.log(first, a.exponential(2));";
    assert_eq!(draws(others, json!({})), alone);
    assert_ne!(alone[0], alone[1]);
    assert_ne!(draws(twice, json!({ "seed": 2 }))[0], alone[0]);
    assert_ne!(draws(&twice.replace("'a'", "'c'"), json!({}))[0], alone[0]);
    let own = "lp.log(lp.uniform());";
    assert_eq!(
        draws(&format!("lp.stream('a').poisson(50); {own}"), json!({})),
        draws(own, json!({}))
    );
}

#[test]
fn a_rust_model_has_the_same_streams() {
    struct Nothing;
    impl Model for Nothing {
        type State = ();
        type Event = ();
        fn lps(&self) -> usize {
            1
        }
        fn start(&self, _: &mut Context<()>) {}
        fn handle(&self, _: &mut (), _: &(), _: &mut Context<()>) {}
    }
    let (mut effects, mut control) =
        (Effects::new::<Nothing>(1, Conditions::new(1, 9.0), false), ControlBlock::new(1, 0));
    let (context, mut stream) = (effects.context(0, Key::ZERO, &mut control), Stream::new("wear"));
    let [first, second] = [(); 2].map(|()| context.stream(&mut stream, |it| it.weibull(2.0, 3.0)));
    let script = "export function start(lp) { const it = lp.stream('wear'); lp.log(it.weibull(2, 3), it.weibull(2, 3)); }";
    assert_eq!(log_of(script), [format!("0 {first} {second}")]);
}

#[test]
fn mistakes_are_named() {
    for (body, expected) in [
        ("lp.stream();", "a stream needs a name"),
        ("lp.stream('a').exponental(1);", "did you mean `exponential`?"),
        ("lp.stream('a').timeout(1);", "a stream has no method `timeout`"),
        ("lp.stream('a').uniform(1, 2);", "too many arguments"),
        ("lp.interarrival([0, 8], [1], 24);", "a rate for each time"),
        ("lp.interarrival([8, 0], [1, 2], 24);", "in rising order"),
        ("lp.interarrival([0, 480], [1, 2], 24);", "longer than the last time"),
        ("lp.interarrival([0], [undefined], 24);", "rates from 0"),
        (
            "lp.process((function* () { const it = lp.stream('a'); yield lp.move(1, 1); it.uniform(); })());",
            "a stream of this LP",
        ),
    ] {
        let error = run(&format!("export const lps = 2; export function start(lp) {{ {body} }}"))
            .unwrap_err();
        assert!(error.to_string().contains(expected), "{body}: {error}");
    }
}
