//! `--checkpoint-at`, and the commands that go on from it.

use std::fs;

use serde_json::{Value, json};

use crate::support::command::{self, call, text};

fn history(result: &Value) -> Value {
    json!(
        ["digest", "ended", "committed_events", "model", "statistics", "warm_up"]
            .map(|field| &result[field])
    )
}

#[test]
fn a_fork_to_any_end_is_the_unbroken_run_to_that_end() {
    for (target, time, ends) in [
        ("phold --set end_time=4", 2.5, [2.5, 7.0]),
        (
            "queueing --set end_time=40 --set warm_up=10 --set platform.processors=2",
            17.3,
            [20.0, 90.0],
        ),
        (
            "philosophers --set end_time=50 --set platform=virtual --set warm_up=25",
            20.0,
            [30.0, 99.0],
        ),
        (
            "script-timeouts --set end_time=10 --set protocol=time-warp --set platform=virtual",
            10.0,
            [10.0, 30.0],
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let run = |line: String| command::json(call(folder.path(), &format!("run {line} --json")));
        let paused = run(format!("{target} --checkpoint f.ck --checkpoint-at {time}"));
        assert_eq!(paused["scenario"]["end_time"], time);
        assert_eq!(history(&run("f.ck".into())), history(&run(target.into())), "{target}");
        for end in ends {
            let [mut forked, mut whole] = ["f.ck", target]
                .map(|it| run(format!("{it} --set end_time={end} --set platform=sequential")));
            // The windows are those that the checkpoint began with.
            for statistic in [&mut forked, &mut whole]
                .into_iter()
                .filter_map(|it| it["statistics"].as_object_mut())
                .flatten()
            {
                ["series", "window", "unsettled"]
                    .iter()
                    .for_each(|field| _ = statistic.1[field].take());
            }
            assert_eq!(history(&forked), history(&whole), "{target} to {end}");
        }
    }
}

#[test]
fn a_fork_can_be_run_again_from_its_result_and_be_swept() {
    let folder = tempfile::tempdir().unwrap();
    let call = |line: &str| call(folder.path(), line);
    let start = "script-staffing --set end_time=3000";
    assert!(call(&format!("run {start} --checkpoint f.ck --checkpoint-at 1440")).status.success());
    let forked = command::json(call(
        "run f.ck --set model.parameters.growth=2 --set seed=4 --set warm_up=1440 --json -o r.json",
    ));
    assert_eq!(history(&command::json(call("run r.json --json"))), history(&forked));

    let grid =
        "--vary model.parameters.growth=1,2 --responses statistics.doctors_wait.count --json";
    let [from_file, in_memory] = ["f.ck".to_owned(), format!("{start} --fork-at 1440")]
        .map(|it| command::json(call(&format!("estimate {it} {grid}"))));
    assert_eq!(from_file["points"], in_memory["points"]);
    // The table expects 130 patients a day, and 4 more in the last two hours.
    let more = &from_file["points"][1]["differences"]["statistics.doctors_wait.count"];
    assert!(more["low"].as_f64() > Some(60.0) && more["high"].as_f64() < Some(145.0), "{more}");

    for (line, expected) in [
        (
            "run f.ck --set model.parameters.doctors=9",
            "model.parameters.doctors: this is read only when the run starts",
        ),
        ("sweep f.ck --vary model.parameters.doctors=8,9", "read only when the run starts"),
        ("estimate f.ck --vary model.parameters.doctors=4,9", "read only when the run starts"),
        ("run f.ck --set warm_up=100", "warm_up: the checkpoint has its statistics"),
        ("run f.ck --set end_time=100", "before its fork"),
        ("run f.ck --set model.kind=phold --set model.file=null", "model"),
        ("run script-staffing --checkpoint g.ck --checkpoint-at 1e9", "beyond the end time"),
    ] {
        let output = call(line);
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(expected),
            "{line}: {}",
            text(&output.stderr)
        );
    }
    let mut bytes = fs::read(folder.path().join("f.ck")).unwrap();
    let last = bytes.len() - 40;
    bytes[last] ^= 1;
    fs::write(folder.path().join("f.ck"), bytes).unwrap();
    assert!(text(&call("estimate f.ck").stderr).contains("damaged"));
}
