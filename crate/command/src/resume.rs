//! The file in which `--resume` keeps finished runs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use experiments::Measurement;
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::output;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Kept<M> {
    version: u32,
    measurements: Vec<M>,
}

/// The runs in the file, if it exists. Any other file is refused, so that it is not written over.
pub fn load(path: &Path) -> Result<Vec<Measurement>, Failure> {
    output::check_writable(path)?;
    let refuse =
        |reason: String| Failure::Input(format!("cannot resume from {}: {reason}", path.display()));
    let file = match fs::File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        opened => opened.map_err(|error| refuse(error.to_string()))?,
    };
    match serde_json::from_reader(io::BufReader::new(file)) {
        Ok(Kept { version: 1, measurements }) => Ok(measurements),
        Ok(Kept { version, .. }) => {
            Err(refuse(format!("it has version {version}, and this release reads version 1")))
        }
        Err(_) if path.metadata().is_ok_and(|found| found.len() == 0) => Ok(Vec::new()),
        Err(error) => {
            Err(refuse(format!("it is not a file of finished runs ({error}); name another")))
        }
    }
}

/// Runs that the present experiment has no use for stay in the file.
pub fn save(path: &Path, earlier: &[Measurement], finished: &[Measurement]) -> Result<(), Failure> {
    let by_key: BTreeMap<_, _> =
        earlier.iter().chain(finished).map(|run| (&run.key, run)).collect();
    let kept = Kept { version: 1, measurements: by_key.into_values().collect() };
    output::write_with(path, |file| Ok(serde_json::to_writer(file, &kept)?))
}

/// A new file that outlives the process.
pub fn temporary_file() -> Option<PathBuf> {
    let file = tempfile::Builder::new().prefix("elastic-runs-").suffix(".json").tempfile().ok()?;
    file.into_temp_path().keep().ok()
}
