//! The public sample files that may lie beside the repository, and their known answers.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::Value;

/// The samples' folder and `expected.json`. Where they are absent it says that the test is skipped.
pub fn find() -> Option<(PathBuf, Value)> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared/samples");
    let Ok(expected) = std::fs::read_to_string(folder.join("expected.json")) else {
        // The test harness would hide `eprintln!`.
        _ = writeln!(io::stderr(), "skipped: there are no samples beside the repository");
        return None;
    };
    Some((folder, serde_json::from_str(&expected).unwrap()))
}
