//! No command destroys a file that it was not meant to replace.
#![cfg(unix)]

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use serde_json::Value;

use crate::support::command::{call, elastic, text};

#[test]
fn no_output_takes_the_place_of_an_input_under_any_of_its_names() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let scenario =
        r#"{ "model": { "kind": "queueing", "topology": { "file": "net.gv" } }, "end_time": 5 }"#;
    let files = [("net.gv", "graph { a -- b }"), ("s.json", scenario)];
    files.iter().for_each(|(name, content)| fs::write(folder.join(name), content).unwrap());
    symlink("net.gv", folder.join("soft")).unwrap();
    fs::hard_link(folder.join("net.gv"), folder.join("hard")).unwrap();
    for start in [
        "run s.json --output",
        "run s.json --trace",
        "run s.json --record",
        "advise s.json --partition",
    ] {
        for name in ["s.json", "./net.gv", "soft", "hard"] {
            let output = call(folder, &format!("{start} {name}"));
            assert_eq!(output.status.code(), Some(2), "{start} {name}");
            assert!(text(&output.stderr).contains("would overwrite the input"), "{start} {name}");
        }
    }
    let twice = call(folder, "run s.json --output new --record ./new");
    assert!(text(&twice.stderr).contains("name the same file"));
    for (name, content) in files {
        assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), content);
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 4);
}

#[test]
fn a_checkpoint_is_replaced_only_by_the_run_that_goes_on_from_it() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, fresh) = (folder.path(), "run phold --set model.lps=4 --set end_time=2");
    for name in ["a.ck", "b.ck"] {
        assert!(call(folder, &format!("{fresh} --checkpoint {name}")).status.success());
    }
    let before = fs::read(folder.join("a.ck")).unwrap();
    for line in [
        &format!("{fresh} --checkpoint a.ck"),
        "run b.ck --checkpoint a.ck",
        "run a.ck --output a.ck",
    ] {
        let output = call(folder, line);
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(text(&output.stderr).contains("would overwrite the checkpoint a.ck"), "{line}");
    }
    assert_eq!(fs::read(folder.join("a.ck")).unwrap(), before);
    assert!(call(folder, "run a.ck --checkpoint ./a.ck").status.success());
}

#[test]
fn a_stream_is_added_to_and_a_link_is_followed() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, run) = (folder.path(), "run phold --set model.lps=4 --set end_time=2 --output");
    fs::write(folder.join("log"), "earlier\n").unwrap();
    let log = File::options().append(true).open(folder.join("log")).unwrap();
    let status = elastic(folder).args(run.split(' ')).arg("/dev/stdout").stdout(log).status();
    let log = fs::read_to_string(folder.join("log")).unwrap();
    assert!(
        status.unwrap().success() && log.starts_with("earlier\n") && log.contains("\"digest\"")
    );

    fs::create_dir(folder.join("results")).unwrap();
    symlink("today.json", folder.join("results/latest")).unwrap();
    symlink("round", folder.join("round")).unwrap();
    assert!(call(folder, &format!("{run} results/latest")).status.success());
    let result: Value =
        serde_json::from_slice(&fs::read(folder.join("results/today.json")).unwrap()).unwrap();
    assert!(result["digest"].is_string() && folder.join("results/latest").is_symlink());
    assert!(
        !call(folder, &format!("{run} round")).status.success()
            && folder.join("round").is_symlink()
    );
}
