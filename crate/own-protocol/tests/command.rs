//! The registered protocol has all that the built-in ones have.

use std::process::Command;

use serde_json::Value;

fn run(line: &str) -> String {
    let lax = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples/lax");
    let output = Command::new(lax).args(line.split(' ')).output().expect("`cargo test` builds it");
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

const PHOLD: &str = "phold --set model.lps=16 --set end_time=10 --set platform=virtual";

#[test]
fn it_throttles_time_warp_and_commits_the_same_history() {
    let [lax, plain] = ["lax --set protocol.slack=0.1", "time-warp"].map(|protocol| {
        let line =
            format!("run {PHOLD} --set platform.machine=cm5 --set protocol={protocol} --json");
        serde_json::from_str::<Value>(&run(&line)).unwrap()
    });
    assert_eq!(lax["digest"], plain["digest"]);
    assert_eq!(lax["scenario"]["protocol"]["slack"], 0.1);
    assert!(lax["protocol"]["clocks_sent"].as_f64() > Some(0.0));
    assert!(lax["rolled_back_events"].as_u64() < plain["rolled_back_events"].as_u64());
}

#[test]
fn sweeps_advice_verify_and_the_schema_know_it() {
    for line in [
        format!("sweep {PHOLD} --vary protocol=lax,window,elastic --replications 1"),
        format!("advise {PHOLD} --protocols lax --processors 2"),
        format!("verify {PHOLD}"),
        "schema".to_owned(),
    ] {
        assert!(run(&line).contains("lax"), "{line}");
    }
}

#[test]
fn the_soak_passes_with_it() {
    assert!(run("soak --virtual 100 --threaded 20").starts_with("100 virtual scenarios agree"));
}
