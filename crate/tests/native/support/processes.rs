//! Watching and signalling the processes that a test has started.

use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;
use std::{fs, thread};

use serde_json::{Value, json};

/// What a run must end with, however it was interrupted and wherever it ran.
pub fn outcome(result: &Value) -> Value {
    json!(
        ["digest", "ended", "committed_events", "model", "statistics", "log"].map(|it| &result[it])
    )
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    for _ in 0..60_000 {
        if holds() {
            return;
        }
        thread::sleep(Duration::from_millis(1));
    }
    panic!("it did not happen within a minute");
}

/// Until the checkpoint has been written anew, or its run has ended.
pub fn wait_for_checkpoint(path: &Path, run: &mut Child) {
    let before = fs::read(path).ok();
    wait_until(|| fs::read(path).ok() != before || run.try_wait().unwrap().is_some());
}

pub fn signal(name: &str, process: u32) {
    Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap();
}
