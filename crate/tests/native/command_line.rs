//! The `elastic` command, as a script sees it.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Stdio;

use serde_json::Value;

use crate::support::command::{call, elastic, json, text};

const SMALL: &str = "run phold --set model.lps=8 --set end_time=20 --set platform=virtual";

#[test]
fn the_summary_the_json_and_the_stored_result_agree() {
    let folder = tempfile::tempdir().unwrap();
    let summary = call(folder.path(), &format!("{SMALL} --output result.json --trace trace.json"));
    let again = json(call(folder.path(), "run result.json --json"));
    assert!(text(&summary.stdout).contains(again["digest"].as_str().unwrap()));
    assert!(text(&summary.stdout).contains("(simulated)"));
    let trace: Value =
        serde_json::from_slice(&fs::read(folder.path().join("trace.json")).unwrap()).unwrap();
    let events = trace["traceEvents"].as_array().unwrap().iter();
    let committed = events.filter(|event| event["ph"] == "X" && event["args"]["committed"] == true);
    assert_eq!(again["committed_events"], committed.count());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_trace_gives_waits_and_rollbacks_their_durations_without_overlap() {
    let folder = tempfile::tempdir().unwrap();
    let result =
        json(call(folder.path(), "run msg-bias --set end_time=9 --trace trace.json --json"));
    let trace: Value =
        serde_json::from_slice(&fs::read(folder.path().join("trace.json")).unwrap()).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    assert!(events.iter().all(|event| event["pid"] != 0));
    let nanoseconds = |value: &Value| (value.as_f64().unwrap() * 1e3).round();
    let track: Vec<_> = events.iter().filter(|event| event["tid"] == 2).collect();
    let mut slices: Vec<_> = (track.iter().zip(&track[1..]))
        .filter_map(|(event, next)| {
            let end = match event["ph"].as_str()? {
                "X" => nanoseconds(&event["ts"]) + nanoseconds(&event["dur"]),
                "B" if next["ph"] == "E" => nanoseconds(&next["ts"]),
                _ => return None,
            };
            Some((nanoseconds(&event["ts"]), end, event["name"].as_str()?))
        })
        .collect();
    slices.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert!(slices.windows(2).all(|pair| pair[0].1 <= pair[1].0));
    let seconds =
        |name| slices.iter().filter(|it| it.2 == name).map(|it| (it.1 - it.0) / 1e9).sum::<f64>();
    let waited = result["processors"][2]["wait_seconds"].as_f64().unwrap();
    assert!(waited > 0.0 && (seconds("Waiting") / waited - 1.0).abs() < 1e-3);
    assert!(seconds("Rolling back") > 0.0);
}

#[test]
fn files_are_found_beside_the_scenario_and_bare_files_run() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &str| fs::write(folder.path().join(name), content).unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    write("sub/not.bench", "INPUT(a)\nOUTPUT(z)\nz = NOT(a)\n");
    write("same.bench", "INPUT(a)\nOUTPUT(z)\nz = BUFF(a)\n");
    write("sub/s.json", r#"{"model": {"kind": "circuit", "file": "not.bench", "vectors": ["0"]}}"#);
    write("net.gv", "digraph { a -> b -> c -> a }");
    let outputs = |line| json(call(folder.path(), line))["model"]["outputs"][0].clone();
    assert_eq!(outputs("run sub/s.json --json"), "1");
    assert_eq!(outputs("run sub/s.json --json --set model.file=same.bench"), "0");
    assert_eq!(outputs(r#"run sub/not.bench --json --set model.vectors=["1"]"#), "0");
    let network = json(call(folder.path(), "run net.gv --json --set end_time=10"));
    assert_eq!(network["model"]["departures"].as_array().unwrap().len(), 3);
    assert_eq!(json(call(folder.path(), "inspect net.gv --json"))["arcs"], 3);
}

#[test]
fn the_status_tells_bad_input_from_a_failed_run() {
    let folder = tempfile::tempdir().unwrap();
    let instant = r#"{"delay":{"kind":"constant","value":0}}"#;
    let endless = format!(
        r#"run padoc-dd --set model.timing={{"T1":{instant},"T2":{instant}}} --set platform=sequential"#
    );
    let deep = "[".repeat(200);
    let cases = [
        ("run phlod", 2, "nearest is \"phold\""),
        ("sweep phlod", 2, "nearest is \"phold\""),
        ("run absent.json", 2, "absent.json"),
        ("run phold --set model.lsp=1", 2, "model.lsp"),
        ("run phold --set model", 2, "PATH=VALUE"),
        ("run phold --set model={kind:phold}", 2, "within single ones"),
        (r#"run phold --set model={"lps":2,"lps":3}"#, 2, "given twice"),
        (&format!("run phold --set model={deep}"), 2, "limit of 128"),
        (&format!("sweep phold --vary model={deep}"), 2, "limit of 128"),
        ("sweep phold --set model.lps=8e7", 2, "limit of 16,777,216"),
        ("run phold --trace absent/trace.json", 2, "folder does not exist"),
        ("run phold --trace t.json --critical-path", 2, "cannot be used with"),
        ("run phold --trace t.json --output t.json", 2, "the same file"),
        ("run", 2, "required"),
        ("reproduce tabel-4", 2, "nearest"),
        (&format!("{endless} --output result.json"), 1, "zero-delay"),
    ];
    for (line, status, words) in cases {
        let output = call(folder.path(), line);
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(status), ""), "{line}");
        assert!(text(&output.stderr).contains(words), "{line}: {}", text(&output.stderr));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_printed_preset_is_a_scenario_and_verifies() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.json"), call(folder.path(), "presets padoc-steps").stdout)
        .unwrap();
    let verdict = json(call(folder.path(), "verify p.json --json"));
    assert_eq!(verdict["agree"], true);
    assert_eq!(
        verdict["checks"][0]["digest"],
        json(call(folder.path(), "run padoc-steps --json"))["digest"]
    );
}

#[test]
fn a_reader_that_leaves_early_causes_no_panic() {
    let mut command = elastic(Path::new("."));
    let mut child = command
        .args(["presets", "msg-bias-1024"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), ""));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_gives_the_figures_so_far() {
    let arguments = ["run", "phold", "--set", "end_time=1e12", "--json"];
    let child = elastic(Path::new("."))
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let catches_interrupts = || {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 2 != 0
    };
    for _ in (0..3000).take_while(|_| !catches_interrupts()) {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    crate::support::processes::signal("INT", child.id());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["ended"], "cancelled");
}

#[test]
fn reproduce_rewrites_its_own_part_of_a_page_and_keeps_the_prose() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.md");
    fs::write(&page, "Before\n<!-- elastic reproduce theorems -->\nstale\n<!-- end -->\nAfter\n")
        .unwrap();
    let result = json(call(folder.path(), "reproduce theorems --json --write page.md"));
    let findings = result["topics"][0]["findings"].as_array().unwrap();
    assert_eq!(findings.iter().filter(|finding| finding["holds"] == true).count(), 3);
    let written = fs::read_to_string(page).unwrap();
    assert!(written.starts_with("Before\n") && written.ends_with("\nAfter\n"), "{written}");
    assert!(
        written.contains("| 1, 3, 9, 39, 199 | yes |") && !written.contains("stale"),
        "{written}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_bare_graph_runs_from_a_pipe() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    std::io::Write::write_all(&mut writer, b"digraph { a -> b -> c -> a }").unwrap();
    drop(writer);
    let arguments = ["run", "/dev/stdin", "--set", "end_time=10", "--json"];
    let result = json(elastic(Path::new(".")).args(arguments).stdin(reader).output().unwrap());
    assert_eq!(result["model"]["departures"].as_array().unwrap().len(), 3);
}

#[test]
fn advice_takes_its_machine_from_a_file_or_says_why_not() {
    let folder = tempfile::tempdir().unwrap();
    let advise = |profile: &str| {
        fs::write(folder.path().join("m.json"), profile).unwrap();
        call(folder.path(), "advise padoc-steps --protocols elastic --machine m.json --json")
    };
    let edited = "// ours\n{\"platform\": {\"kind\": \"virtual\", \"network\": {\"latency\": 7,}}}";
    assert_eq!(json(advise(edited))["platform"]["network"]["latency"], 7.0);
    assert!(text(&advise(r#"{"platform": null}"#).stderr).contains("m.json holds no platform"));
}

#[test]
fn reproduce_leaves_a_page_alone_whose_end_mark_is_missing() {
    let folder = tempfile::tempdir().unwrap();
    let page = "<!-- elastic reproduce theorems -->\nProse\n<!-- elastic reproduce padoc -->\n<!-- end -->\n";
    fs::write(folder.path().join("page.md"), page).unwrap();
    assert_eq!(call(folder.path(), "reproduce theorems --write page.md").status.code(), Some(2));
    assert_eq!(fs::read_to_string(folder.path().join("page.md")).unwrap(), page);
}

#[test]
fn a_parameter_that_is_text_keeps_its_spelling() {
    let folder =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native/cases/scripts");
    for typed in ["1.10", "1e3", "7", "true"] {
        let line = format!("run release.js --set model.parameters.release={typed} --json");
        assert_eq!(json(call(&folder, &line))["model"]["release"], format!("v{typed}"));
    }
    let swept =
        call(&folder, "sweep release.js --vary model.parameters.release=1.1,1.10 -r 1 --csv");
    assert!(text(&swept.stdout).contains("1.10,"), "{}", text(&swept.stdout));
}
