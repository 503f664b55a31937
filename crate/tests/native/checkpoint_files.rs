//! `elastic run --checkpoint`, and `elastic run` of such a file.
#![cfg(unix)]

use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;
use std::{fs, thread};

use elastic_time::{Protocol, Random};
use serde_json::Value;

use crate::support::command::{call, elastic, json, text};
use crate::support::processes::{outcome, signal, wait_for_checkpoint};

fn spawn(folder: &Path, line: &str) -> Child {
    let mut command = elastic(folder);
    command.args(line.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
fn assert_refused(folder: &Path, line: &str, words: &str) {
    let output = call(folder, line);
    assert_eq!(output.status.code(), Some(2), "{line}: {}", text(&output.stderr));
    assert!(text(&output.stderr).contains(words), "{line}: {}", text(&output.stderr));
}

#[test]
fn a_run_that_is_killed_at_fifty_moments_resumes_to_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, random) = (folder.path(), &mut Random::new(1, 0));
    let (fresh, file) = ("script-stations --set end_time=600", folder.join("run.ck"));
    let expected =
        outcome(&json(call(folder, &format!("run {fresh} --set platform=sequential --json"))));
    let mut kills = 0;
    while kills < 50 {
        let from = if file.exists() { "run.ck" } else { fresh };
        let protocol = Protocol::all()[random.below(Protocol::all().len() as u32) as usize].kind();
        let platform = ["sequential", "threads", "virtual"][random.below(3) as usize];
        let changes = format!("--set protocol={protocol} --set platform={platform}");
        let mut run = spawn(
            folder,
            &format!("run {from} {changes} --checkpoint run.ck --checkpoint-every 0.001"),
        );
        wait_for_checkpoint(&file, &mut run);
        thread::sleep(Duration::from_micros(random.below(25_000).into()));
        run.kill().unwrap();
        let ended = run.wait_with_output().unwrap();
        assert!(ended.status.code().is_none_or(|code| code == 0), "{}", text(&ended.stderr));
        kills += usize::from(!ended.status.success());
        // A checkpoint that was wrong would spoil all that follow from it.
        if ended.status.success() || kills == 50 {
            assert!(
                outcome(&json(call(folder, "run run.ck --set platform=sequential --json")))
                    == expected
            );
            fs::remove_file(&file).unwrap();
        }
    }
    assert!(fs::read_dir(folder).unwrap().count() <= 1, "drafts have piled up");
}

#[test]
fn ctrl_c_and_sigterm_write_one_with_all_that_was_committed() {
    for name in ["INT", "TERM"] {
        let folder = tempfile::tempdir().unwrap();
        let (folder, flags) = (folder.path(), "--checkpoint run.ck --checkpoint-every 300h --json");
        let mut run = spawn(folder, &format!("run queueing --set end_time=1e12 {flags}"));
        wait_for_checkpoint(&folder.join("run.ck"), &mut run);
        thread::sleep(Duration::from_millis(100));
        signal(name, run.id());
        let stopped = run.wait_with_output().unwrap();
        assert_eq!(stopped.status.code(), Some(130));
        assert!(text(&stopped.stderr).contains("To go on: elastic run run.ck"));
        let result: Value = serde_json::from_slice(&stopped.stdout).unwrap();

        let mut run = spawn(folder, "run run.ck --checkpoint next.ck");
        wait_for_checkpoint(&folder.join("next.ck"), &mut run);
        signal(name, run.id());
        let note = format!("after {} events", result["committed_events"]);
        assert!(text(&run.wait_with_output().unwrap().stderr).contains(&note));
    }
}

#[test]
fn damage_anywhere_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    assert!(
        call(folder, "run phold --set model.lps=4 --set end_time=2 --checkpoint run.ck")
            .status
            .success()
    );
    let sound = fs::read(folder.join("run.ck")).unwrap();
    for at in (8..40).chain((40..sound.len()).step_by(97)).chain(sound.len() - 14..sound.len()) {
        let mut flipped = sound.clone();
        flipped[at] ^= 0x10;
        for damaged in [&flipped[..], &sound[..at]] {
            fs::write(folder.join("bad.ck"), damaged).unwrap();
            assert_refused(folder, "run bad.ck", "cannot resume from bad.ck: ");
        }
    }
    fs::write(folder.join("bad.ck"), [&sound[..], b"more"].concat()).unwrap();
    assert_refused(folder, "run bad.ck", "something follows its end");
    let version = sound.iter().position(|&byte| byte == b'\n').unwrap() + 1;
    fs::write(folder.join("bad.ck"), [&sound[..version], &[7], &sound[version + 1..]].concat())
        .unwrap();
    assert_refused(folder, "run bad.ck", "it has version 7");
    assert_refused(folder, "advise run.ck", "only `elastic run` resumes this checkpoint");
}

#[test]
fn one_for_another_model_is_refused_and_a_file_may_move() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, graph) = (folder.path(), "graph { a -- b -- c }");
    fs::write(folder.join("net.gv"), graph).unwrap();
    let expected = json(call(folder, "run net.gv --set end_time=50 --checkpoint run.ck --json"));
    for (change, words) in [
        ("seed=2", "whose seed was 1, not 2"),
        ("end_time=60", "whose end_time was 50"),
        ("model.jobs=77", "whose model.jobs was"),
        ("model=phold", "whose model.kind was \"queueing\""),
    ] {
        assert_refused(folder, &format!("run run.ck --set {change}"), words);
    }
    fs::write(folder.join("net.gv"), "graph { a -- c -- b }").unwrap();
    assert_refused(folder, "run run.ck", "net.gv is not the file that it was written with");
    fs::write(folder.join("moved.gv"), graph).unwrap();
    let resumed = json(call(folder, "run run.ck --set model.topology.file=moved.gv --json"));
    assert_eq!(outcome(&resumed), outcome(&expected));
}

#[test]
fn no_other_file_is_written_over() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("notes.txt"), "mine").unwrap();
    assert_refused(folder, "run phold --checkpoint notes.txt", "is no checkpoint");
    assert_refused(folder, "run phold --checkpoint a --output a", "name the same file");
    assert_refused(folder, "run phold --checkpoint a --checkpoint-every 0", "above 0");
    assert_eq!(fs::read_to_string(folder.join("notes.txt")).unwrap(), "mine");
}

#[test]
fn those_of_version_1_still_resume() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native/checkpoints");
    for line in fs::read_to_string(stored.join("digests.txt")).unwrap().lines() {
        let (name, digest) = line.split_once(' ').unwrap();
        let resumed = json(call(&stored, &format!("run {name} --set platform=sequential --json")));
        assert_eq!(resumed["digest"], digest, "{name}");
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("result.json"), resumed.to_string()).unwrap();
        // That version kept nothing from which percentiles or a series follow.
        let mut unbroken = json(call(folder.path(), "run result.json --json"));
        let statistics = unbroken.get_mut("statistics").and_then(Value::as_object_mut);
        for (name, figures) in statistics.into_iter().flatten() {
            figures.as_object_mut().unwrap().retain(|key, _| !key.starts_with('p'));
            for key in ["series", "window", "unsettled"] {
                figures[key] = resumed["statistics"][name][key].clone();
            }
        }
        assert_eq!(outcome(&resumed), outcome(&unbroken));
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_its_feature_mpi_says_how_to_get_it() {
    assert_refused(Path::new("."), "run phold --set platform=mpi", "--features mpi");
}

#[test]
fn copies_that_srun_starts_without_mpi_refuse_to_share_one() {
    let folder = tempfile::tempdir().unwrap();
    let run = |name, count| {
        let line = "run phold --set end_time=1 --checkpoint run.ck";
        elastic(folder.path()).args(line.split(' ')).env(name, count).output().unwrap()
    };
    let refused = run("SLURM_STEP_NUM_TASKS", "4");
    assert_eq!(refused.status.code(), Some(2));
    assert!(text(&refused.stderr).contains("one of 4 copies"));
    assert!(!folder.path().join("run.ck").exists());
    assert!(run("SLURM_NTASKS", "4").status.success());
}
