//! Parameters, links, files and what a script gets from `lp`.

use elastic_time_script::Outline;
use scenario::Scenario;
use serde_json::json;

use crate::{run, run_with};

const SIZED: &str = "export const parameters = {
  // How many
  // there are
  count: 2,
  loud: false, /* Whether it logs */ name: 'a', // Who
  limit: Infinity,
};
export const lps = parameters.count;
export function start(lp) {
  if (parameters.loud) console.log(parameters.name, { id: lp.id, set: new Set(['x']) });
  return { others: [...lp.neighbours] };
}
export function handle() {}
export const results = (states) => states.map((state) => state.others);";

#[test]
fn parameters_are_in_place_before_the_next_statement() {
    let given = json!({ "count": 3, "loud": true, "name": 7 });
    let report = run_with(SIZED, json!({ "model": { "parameters": given } })).unwrap();
    assert_eq!(report.model, json!([[1, 2], [2, 0], [0, 1]]));
    assert_eq!(report.log[2].text, r#"7 {id: 2, set: Set {"x"}}"#);
    let filled = json!({ "count": 3, "loud": true, "name": "7" });
    assert_eq!(report.scenario["model"]["parameters"], filled);
}

#[test]
fn a_wrong_parameter_is_named() {
    let refusal = |given| run_with(SIZED, json!({ "model": { "parameters": given } })).unwrap_err();
    assert_eq!(
        refusal(json!({ "cuont": 3 })).to_string(),
        "model.parameters.cuont: the script has no such parameter; did you mean `count`?"
    );
    assert_eq!(refusal(json!({ "count": "many" })).field(), Some("model.parameters.count"));
}

#[test]
fn comments_are_the_help_of_parameters() {
    let parameters = Outline::of(SIZED, &Default::default()).parameters.unwrap();
    let help: Vec<_> = parameters.iter().map(|parameter| &*parameter.help).collect();
    assert_eq!(help, ["How many there are", "Whether it logs", "Who", ""]);
}

#[test]
fn the_outline_has_the_end_time() {
    let end_time = |more| Outline::of(&format!("{SIZED}{more}"), &Default::default()).end_time;
    assert_eq!(end_time(""), Some(1000.0));
    assert_eq!(end_time("export const endTime = 5;"), Some(5.0));
    assert_eq!(end_time("export const endTime = Infinity;"), None);
}

#[test]
fn a_script_without_lps_runs_on_the_topology() {
    let script = "export const start = (lp) => [lp.lps, lp.neighbours];
        export const handle = () => {}, results = (states) => states[0], colour = 5;";
    let ring = json!({ "model": { "topology": { "kind": "ring", "size": 5 } } });
    let error = run_with(&format!("export const lps = 2; {script}"), ring.clone()).unwrap_err();
    assert_eq!(error.field(), Some("model.topology"));
    let report = run_with(script, ring).unwrap();
    assert_eq!(report.model, json!([5, [1]]));
    assert!(report.notes[0].contains("`colour`, which means nothing"), "{:?}", report.notes);
}

#[test]
fn an_event_is_copied_when_it_is_sent() {
    let script = "export const lps = 1;
        const SHARED = { list: [1] };
        export function start(lp) {
          const flat = { n: 1 }, deep = { flat, again: flat };
          for (const event of [flat, deep, SHARED]) lp.schedule(1, event);
          flat.n = 2;
          lp.withdraw(lp.schedule(2, 'never'));
          return [];
        }
        export function handle(state, event) {
          if (event.again) event.again.n += 10;
          event.list?.push(2);
          state.push(event);
        }
        export const results = ([state]) => state;";
    let expected =
        json!([{ "n": 1 }, { "flat": { "n": 11 }, "again": { "n": 11 } }, { "list": [1, 2] }]);
    assert_eq!(run(script).unwrap().model, expected);
}

#[test]
fn an_event_of_any_width_arrives_whole_and_is_part_of_the_digest() {
    let script = |event: &str| {
        format!(
            "export const lps = 1, results = ([state]) => state;
            export function start(lp) {{ lp.schedule(1, {event}); return []; }}
            export function handle(state, event) {{ if (state.length === 0) state.push(event); }}"
        )
    };
    let mut events = vec![json!({ "": 1 }), json!({ "7": "a", "b": null })];
    events.extend((0..12).map(|width| (0..width).map(|at| (format!("k{at}"), at)).collect()));
    let mut digests = std::collections::BTreeSet::new();
    for event in events {
        let script = script(&event.to_string());
        assert_eq!(run(&script).unwrap().model, json!([event]));
        assert!(digests.insert(run(&script.replace("state.push", "void ")).unwrap().digest));
    }
}

#[test]
fn the_digest_does_not_depend_on_garbage_or_comments() {
    let script = |extra: &str| {
        format!(
            "export const lps = 1; export function start(lp) {{ lp.schedule(1, {{ kind: 'a' }}); return {{}}; }}
            export function handle(s, e, lp) {{ {extra} s.last = [lp.now, `t${{lp.now}}`]; lp.schedule(1, e); }}"
        )
    };
    let digest = |extra| run(&script(extra)).unwrap().digest;
    assert_eq!(digest(""), digest("/* waste */ s.last = new Array(50).fill('waste');"));
    assert_ne!(digest(""), digest("s.more = 1;"));
}

#[test]
fn a_bare_script_is_a_scenario_whatever_its_name() {
    for name in ["model.js", "MODEL.MJS", "model.txt"] {
        let saved = format!("\u{feff}// {{ a -> b }}\r\n{}", SIZED.replace('\n', "\r\n"));
        let report = Scenario::from_text(name, &saved).unwrap().run().unwrap();
        assert_eq!(report.model, json!([[1], [0]]), "{name}");
    }
}
