//! Whatever stops one rank ends them all, with one message, and a checkpoint outlasts it.

use std::fs;
use std::process::{Child, Output};

use crate::command::{call, elastic, json, text};
use crate::launcher::{Bench, ELASTIC, ranks_of};
use crate::processes::{outcome, signal, wait_for_checkpoint, wait_until};

#[track_caller]
fn assert_fails_once(ended: Output, status: i32, words: &str) {
    let errors = text(&ended.stderr);
    assert_eq!((ended.status.code(), errors.matches(words).count()), (Some(status), 1), "{errors}");
    assert!(errors.matches("error:").count() <= 1, "{errors}");
}

/// Three ranks in a run without end, once that has written a checkpoint.
fn endless(bench: &Bench, options: &str) -> Child {
    let run = "run queueing --set end_time=1e12 --set platform=mpi --checkpoint run.ck";
    let mut mpirun = bench.spawn(&format!("{options}-n 3 elastic {run}"));
    wait_for_checkpoint(&bench.folder().join("run.ck"), &mut mpirun);
    mpirun
}

#[test]
fn a_model_error_on_any_rank_is_the_sequential_one() {
    let bench = Bench::new();
    let script = "export const lps = 6;
        export function start(lp) { lp.schedule(1, 0); return {}; }
        export function handle(state, event, lp) {
          if (lp.id === 5 && lp.now > 40) state.missing.field = 1;
          lp.send((lp.id + 1) % 6, 1, 0);
        }";
    bench.write("bad.js", script);
    let expected = call(bench.folder(), "run bad.js --set platform=sequential");
    assert_eq!(expected.status.code(), Some(1), "{}", text(&expected.stderr));
    let message = text(&expected.stderr).lines().find(|line| line.starts_with("error:")).unwrap();
    assert_fails_once(bench.call("-n 3 elastic run bad.js --set platform=mpi"), 1, message);
}

#[test]
fn a_budget_that_is_passed_ends_them() {
    let bench = Bench::new();
    let script = "export const lps = 4;
        export function start(lp) { lp.schedule(1, 0); }
        export function handle(state, event, lp) { lp.schedule(1, 0); lp.send(3, 1, 0); }";
    bench.write("flood.js", script);
    let run = "-n 3 elastic run flood.js --set platform=mpi --set end_time=1e6 --set memory_budget";
    assert_fails_once(bench.call(&format!("{run}=5e6")), 1, "passed its memory budget");
    assert_fails_once(bench.call(&format!("{run}=10")), 2, "alone pass the memory budget");
}

#[test]
fn bad_input_is_named_once() {
    let bench = Bench::new();
    for (arguments, words) in [
        ("absent.gv", "there is no such file"),
        ("phold --nonsense", "unexpected argument"),
        ("phold --set platform=mpi --trace t.json", "ranks have no clock in common"),
        (
            "phold --set platform=mpi --set protocol=flow-controlled --set protocol.bound=0",
            "at least 1",
        ),
    ] {
        assert_fails_once(bench.call(&format!("-n 3 elastic run {arguments}")), 2, words);
    }
}

#[test]
fn ranks_of_different_builds_are_refused() {
    let bench = Bench::new();
    let other = bench.write("other", [fs::read(ELASTIC).unwrap(), vec![0]].concat());
    fs::set_permissions(&other, fs::metadata(ELASTIC).unwrap().permissions()).unwrap();
    let line =
        "-n 2 elastic run phold --set platform=mpi : -n 1 ./other run phold --set platform=mpi";
    assert_fails_once(bench.call(line), 2, "rank 2 runs the build");
}

#[test]
fn a_signal_to_any_rank_stops_all_with_a_checkpoint() {
    for rank in [0, 2] {
        let bench = Bench::new();
        let mpirun = endless(&bench, "");
        let first = fs::read(bench.folder().join("run.ck")).unwrap();
        signal("TERM", ranks_of(&mpirun)[rank]);
        assert_fails_once(mpirun.wait_with_output().unwrap(), 130, "To go on");
        assert_ne!(fs::read(bench.folder().join("run.ck")).unwrap(), first);
    }
}

#[test]
fn ctrl_c_at_mpirun_or_a_rank_that_dies_leaves_no_rank() {
    for dies in [false, true] {
        let bench = Bench::new();
        // By default, mpirun kills its ranks a second after it has told them to stop.
        let mpirun = endless(&bench, if dies { "" } else { "--mca odls_base_sigkill_timeout 5 " });
        let (ranks, first) = (ranks_of(&mpirun), fs::read(bench.folder().join("run.ck")).unwrap());
        assert_eq!(ranks.len(), 3);
        if dies {
            signal("KILL", ranks[1])
        } else {
            signal("INT", mpirun.id())
        }
        assert!(!mpirun.wait_with_output().unwrap().status.success());
        let runs =
            |rank: &u32| fs::read(format!("/proc/{rank}/cmdline")).is_ok_and(|it| !it.is_empty());
        wait_until(|| !ranks.iter().any(runs));
        assert_eq!(fs::read(bench.folder().join("run.ck")).unwrap() == first, dies);
    }
}

#[test]
fn a_run_goes_from_threads_to_ranks_and_back() {
    let bench = Bench::new();
    let (fresh, file) = ("script-stations --set end_time=30000", bench.folder().join("run.ck"));
    let expected =
        json(call(bench.folder(), &format!("run {fresh} --set platform=sequential --json")));
    let flags = "--checkpoint run.ck --checkpoint-every 0.001";
    let on_threads = |from: &str| {
        let line = format!("run {from} --set platform=threads --set platform.processors=2 {flags}");
        let mut run = elastic(bench.folder()).args(line.split(' ')).spawn().unwrap();
        (0..2).for_each(|_| wait_for_checkpoint(&file, &mut run));
        run.kill().unwrap();
        assert!(run.wait().unwrap().code().is_none_or(|code| code == 0));
    };
    on_threads(fresh);
    for (ranks, protocol) in [(3, "warp-token"), (2, "chandy-misra"), (4, "local-time-warp")] {
        let run = format!("run run.ck --set platform=mpi --set protocol={protocol} {flags}");
        let mut mpirun = bench.spawn(&format!("-n {ranks} elastic {run}"));
        (0..2).for_each(|_| wait_for_checkpoint(&file, &mut mpirun));
        ranks_of(&mpirun).into_iter().for_each(|rank| signal("KILL", rank));
        let errors = mpirun.wait_with_output().unwrap().stderr;
        assert!(text(&errors).matches("error:").count() == 0, "{}", text(&errors));
        on_threads("run.ck");
    }
    let on_ranks = json(
        bench.call("-n 2 elastic run run.ck --set platform=mpi --set protocol=elastic --json"),
    );
    assert!(!on_ranks["notes"].to_string().contains("after 0 events"));
    assert!(outcome(&on_ranks) == outcome(&expected));
    assert!(
        outcome(&json(call(bench.folder(), "run run.ck --set protocol=elastic --json")))
            == outcome(&expected)
    );

    let sound = fs::read(&file).unwrap();
    bench.write("run.ck", &sound[..sound.len() - 100]);
    assert_fails_once(
        bench.call("-n 3 elastic run run.ck --set platform=mpi"),
        2,
        "it ends too early",
    );
}
