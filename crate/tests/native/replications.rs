//! What a sweep makes of a model's own figures over many runs.

use std::collections::HashSet;
use std::path::Path;
use std::process::Output;

use serde_json::json;

use crate::support::command::{self, text};
use crate::support::plans::{plan, run, summary};

fn call(line: &str) -> Output {
    command::call(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native/cases/statistics"),
        line,
    )
}

fn printed(line: &str) -> String {
    let output = call(line);
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stdout).to_owned()
}

#[test]
fn a_run_that_never_touches_a_statistic_counts_as_zero() {
    let line = "sweep rare-loss.js --vary model.parameters.risk=0.01,0 -r 200 \
                --responses model.lost,statistics.loss.count,statistics.loss.mean";
    let points = command::json(call(&format!("{line} --json")))["points"].take();
    let [rare, never] = [0, 1].map(|point| &points[point]["responses"]);
    assert_eq!(rare["statistics.loss.count"], rare["model.lost"]);
    assert!((rare["model.lost"]["mean"].as_f64().unwrap() - 0.165).abs() < 1e-9, "{rare}");
    let touched = rare["statistics.loss.mean"]["runs"].as_u64().unwrap();
    assert!((20..=33).contains(&touched), "{rare}");
    assert!(printed(line).contains(&format!("1 ({touched} of 200 runs)")));
    assert!(
        never["statistics.loss.count"]["mean"] == 0.0 && never["statistics.loss.mean"].is_null()
    );

    // The name of this level is only known once it has been set.
    let script = "export const lps = 1, endTime = 1;
                  export function start(lp) { if (lp.chance(0.5)) lp.level('up' + lp.id, 1); lp.schedule(1, 'end'); return {}; }
                  export function handle() {}";
    let scenario = json!({ "model": { "kind": "script", "text": script }, "end_time": 2 });
    let plan = plan(json!({ "kind": "sweep", "scenario": scenario, "replications": 40 }));
    let set =
        run(&plan).iter().filter(|run| run.responses.contains_key("statistics.up0.mean")).count();
    let level = summary(&plan)["points"][0]["responses"]["statistics.up0.mean"].take();
    assert!(0 < set && set < 40 && level["runs"] == 40, "{level}");
    assert!((level["mean"].as_f64().unwrap() - set as f64 / 40.0).abs() < 1e-9, "{level}");
}

#[test]
fn replications_need_nothing_to_vary() {
    let table = printed("sweep draws.js -r 10");
    assert!(table.contains("statistics.size.mean") && table.matches(" ± ").count() == 1, "{table}");
    assert_eq!(printed("sweep draws.js -r 10 --csv --speedup").lines().count(), 11);
}

#[test]
fn no_seed_is_used_twice() {
    for (values, first) in [("1..4", [1, 5, 9]), ("7,9,100", [7, 10, 13]), ("1,100,200", [1, 2, 3])]
    {
        let scenario =
            json!({ "model": { "kind": "phold", "lps": 2 }, "end_time": 1, "platform": "virtual" });
        let plan =
            plan(json!({ "scenario": scenario, "vary": [{ "path": "seed", "values": values }] }));
        let seeds: HashSet<_> = run(&plan).iter().map(|run| run.seed).collect();
        assert_eq!(seeds.len(), plan.runs().len(), "{values}");
        assert!(first.iter().all(|seed| seeds.contains(seed)), "{seeds:?}");
    }
}

#[test]
fn a_misspelt_response_is_named_after_the_first_runs() {
    let script = std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native/cases/statistics/rare-loss.js"),
    );
    let scenario =
        json!({ "model": { "kind": "script", "text": script.unwrap() }, "platform": "sequential" });
    for (written, meant) in [
        ("model.loss", "model.lost"),
        ("statistics.lost.count", "statistics.loss.count"),
        ("statistics.loss.maen", "statistics.loss.mean"),
    ] {
        let plan = plan(
            json!({ "kind": "sweep", "scenario": scenario, "responses": [written], "replications": 5000 }),
        );
        let runs = run(&plan);
        let error = plan.summarise(&runs).unwrap_err().to_string();
        assert!(runs.len() < 2500 && error.contains(&format!("nearest is \"{meant}\"")), "{error}");
    }
    let output = call("sweep draws.js -r 1000 --responses statistics.sise.mean");
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
}

#[test]
fn a_sweep_may_vary_the_field_that_a_file_asks_for() {
    let line = "sweep ../circuits/mux.bench -r 1 --set model.random_vectors=2";
    assert_eq!(call(line).status.code(), Some(2));
    assert_eq!(
        printed(&format!("{line} --vary model.mux_order=abc,locking --csv")).lines().count(),
        3
    );
}

#[test]
fn a_level_says_how_many_lps_set_it() {
    let table = printed("run idle-desks.js");
    assert!(table.lines().any(|row| row.contains("busy") && row.contains("1 of 4 LPs")), "{table}");
}

#[test]
fn a_model_with_statistics_is_asked_about_those_and_its_summary_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let call = |line: &str| command::call(folder.path(), line);
    let sweep = "sweep script-staffing --set end_time=3000 --vary model.parameters.doctors=3..5";
    let output = call(&format!("{sweep} --summary s.csv --svg s.svg"));
    assert!(
        text(&output.stdout).contains("doctors_wait.mean")
            && !text(&output.stdout).contains("seconds")
    );
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let point = command::json(call(&format!("{sweep} --json")))["points"][1]["responses"].take();
    let (table, queue) = (read("s.csv"), &point["statistics.doctors_queue.mean"]);
    assert!(table.starts_with("model.parameters.doctors,runs,statistics.doctors_queue.mean,statistics.doctors_queue.mean_low,"));
    assert!(
        table.contains(&format!("\n4,5,{},{},{},", queue["mean"], queue["low"], queue["high"])),
        "{table}"
    );
    assert!(
        roxmltree::Document::parse(&read("s.svg")).is_ok()
            && read("s.svg").contains("doctors_wait.mean against doctors")
    );

    assert!(call("sweep msg-bias --vary protocol=time-warp,elastic -r 2 --speedup --summary s.csv --svg s.svg").status.success());
    assert!(
        read("s.csv").starts_with("protocol,runs,speedup,speedup_low,speedup_high,")
            && read("s.svg").contains("time-warp")
    );
}

#[test]
fn an_estimate_or_a_choice_names_what_is_wrong_with_its_question() {
    let choose = "choose draws.js --vary seed=1,2";
    for (line, expected) in [
        (
            "estimate draws.js --responses statistics.size.p96",
            "the nearest is \"statistics.size.p9",
        ),
        ("estimate draws.js --precision 2", "such as 2% or 0.02"),
        ("estimate draws.js -r 1", "at least 2"),
        (choose, "either this or `maximise`"),
        (&format!("{choose} --minimise statistics.sise.mean"), "statistics.size.mean"),
        (&format!("{choose} --minimise seed --subject-to statistics.size.mean=3"), "<= or >="),
        ("choose draws.js --minimise seed", "vary: "),
    ] {
        let output = call(line);
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(expected),
            "{line}: {}",
            text(&output.stderr)
        );
    }
}
