//! Ranks commit the sequential run's history.

use std::fs;
use std::io::Write;
use std::path::Path;

use elastic_time::Protocol;
use serde_json::Value;

use crate::command::{call, json, text};
use crate::launcher::{Bench, ELASTIC};
use crate::processes::outcome;

/// Gives the result on ranks.
#[track_caller]
fn assert_agrees(bench: &Bench, ranks: usize, run: &str) -> Value {
    let found =
        json(bench.call(&format!("-n {ranks} elastic run {run} --set platform=mpi --json")));
    let expected =
        json(call(bench.folder(), &format!("run {run} --set platform=sequential --json")));
    assert!(outcome(&found) == outcome(&expected), "{run} on {ranks} ranks");
    assert_eq!(found["processors"].as_array().unwrap().len(), ranks);
    found
}

#[test]
fn random_scenarios_agree_on_one_to_five_ranks_and_in_a_tree_of_two_levels() {
    let bench = Bench::new();
    for (ranks, scenarios) in [(1, 100), (2, 200), (3, 200), (4, 200), (5, 200), (11, 40)] {
        let soaked =
            bench.call(&format!("-n {ranks} elastic soak --mpi {scenarios} --seed {ranks}000"));
        assert!(soaked.status.success(), "{}{}", text(&soaked.stdout), text(&soaked.stderr));
        assert!(text(&soaked.stdout).contains(&format!("{scenarios} MPI scenarios agree")));
    }
}

#[test]
fn a_gvt_that_takes_a_send_for_received_is_caught() {
    let soaked = Bench::new().call("-n 4 elastic soak --mpi 2000 --eager-gvt");
    assert!(!soaked.status.success());
    assert!(text(&soaked.stdout).contains("MPI seed"), "{}", text(&soaked.stderr));
}

#[test]
fn every_protocol_runs_a_script_with_statistics() {
    let bench = Bench::new();
    for kind in scenario::protocols().iter().map(Protocol::kind) {
        let found = assert_agrees(&bench, 3, &format!("script-airports --set protocol={kind}"));
        assert!(found["messages"].as_u64().unwrap() > 0, "{kind}");
    }
}

#[test]
fn every_kind_of_model_runs() {
    let bench = Bench::new();
    bench.write("trace.json", r#"{"model": {"kind": "trace"}}"#);
    for run in [
        "queueing --set end_time=50",
        "accumulator",
        "philosophers --set end_time=200",
        "script-timeouts",
        "script-cellular",
        "script-clinics --set end_time=300",
        "script-torus",
        "trace.json",
    ] {
        assert_agrees(&bench, 2, run);
    }
    for preset in ["colonies", "diagnosis --set end_time=300", "msg-bias --set end_time=10"] {
        assert_agrees(&bench, 4, &format!("{preset} --set partition=auto --set protocol=elastic"));
    }
}

#[test]
fn elastic_time_tunes_itself() {
    let found = assert_agrees(&Bench::new(), 2, "phold");
    let scales =
        found["series"].as_array().unwrap().iter().filter_map(|sample| sample["scale"].as_f64());
    assert!(scales.filter(|&scale| scale > 0.0).count() > 2);
}

#[test]
fn a_users_registered_model_runs() {
    let own_lab = Path::new(ELASTIC).with_file_name("examples/own_lab").display().to_string();
    let run = |ranks: usize, platform: &str| {
        let line = format!(
            "-n {ranks} {own_lab} run airports --set end_time=900 --set platform={platform} --json"
        );
        outcome(&json(Bench::new().call(&line)))
    };
    assert_eq!(run(3, "mpi"), run(1, "sequential"));
}

#[test]
fn without_mpirun_there_is_one_rank() {
    let found = json(call(Path::new("."), "run phold --set end_time=5 --set platform=mpi --json"));
    assert_eq!(found["processors"].as_array().unwrap().len(), 1);
}

#[test]
fn the_first_rank_alone_reads_the_files_and_draws_the_seed() {
    let bench = Bench::new();
    assert!(
        call(bench.folder(), "run phold --set end_time=8 --record events.csv").status.success()
    );
    assert!(fs::metadata(bench.folder().join("events.csv")).unwrap().len() > 4 << 20);
    bench.write("net.gv", "graph { a -- b -- c -- d -- a }");
    // Through this link, a path is another for a rank that starts in another folder.
    for file in ["events.csv", "net.gv"] {
        let run =
            format!("elastic run /proc/self/cwd/{file} --set platform=mpi --set seed=fresh --json");
        let found = json(bench.call(&format!("-n 1 {run} : -n 2 -wdir / {run}")));
        let seed = &found["scenario"]["seed"];
        let expected = call(
            bench.folder(),
            &format!("run {file} --set platform=sequential --set seed={seed} --json"),
        );
        assert_eq!(found["digest"], json(expected)["digest"]);
    }
    let mut piped = bench.spawn("-n 2 elastic run /dev/stdin --set platform=mpi --json");
    piped.stdin.take().unwrap().write_all(b"graph { a -- b -- c -- d -- a }").unwrap();
    let found = json(piped.wait_with_output().unwrap());
    assert_eq!(found["digest"], json(call(bench.folder(), "run net.gv --json"))["digest"]);
}

#[test]
fn a_rank_holds_its_own_share() {
    let run = "phold --set model.lps=4000 --set model.state_bytes=4096 --set model.population=1 --set end_time=0.5";
    let found = assert_agrees(&Bench::new(), 4, run);
    for rank in found["processors"].as_array().unwrap() {
        let share = rank["peak_bytes"].as_f64().unwrap() / (4000.0 * 4096.0);
        assert!((0.2..0.4).contains(&share), "{share}");
    }
}
