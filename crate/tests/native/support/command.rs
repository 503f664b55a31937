//! Calling the `elastic` command.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

pub fn elastic(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_elastic"));
    command.current_dir(folder);
    command
}

/// `line` is split at every space.
pub fn call(folder: &Path, line: &str) -> Output {
    elastic(folder).args(line.split(' ')).output().unwrap()
}

pub fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

/// What a successful call printed.
pub fn json(output: Output) -> Value {
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}
