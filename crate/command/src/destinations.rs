//! Checks the files that a command is to write, so that none destroys what it reads or writes.

use std::path::{Path, PathBuf};

use same_file::is_same_file;

use crate::checkpoint::is_checkpoint;
use crate::failure::Failure;
use crate::output::{check_writable, replaced_by};

/// Each of the `outputs` comes with its flag.
pub fn check(inputs: &[PathBuf], outputs: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let (mut earlier, refuse) = (Vec::new(), |reason| Err(Failure::Input(reason)));
    for (flag, path) in outputs.iter().filter_map(|&(flag, path)| Some((flag, path?))) {
        check_writable(path)?;
        let is_for_checkpoints = flag == "--checkpoint";
        let target = match replaced_by(path) {
            None if is_for_checkpoints => {
                return refuse(format!("{flag} needs a file, not a stream"));
            }
            None => continue,
            Some(target) => target,
        };
        let is_it = |other: &PathBuf| other.is_file() && is_same_file(other, path).unwrap_or(false);
        let (name, is_read) = (path.display(), inputs.iter().any(is_it));
        if let Some((other, _)) = earlier.iter().find(|(_, it)| *it == target || is_it(it)) {
            return refuse(format!("{other} and {flag} name the same file"));
        } else if is_checkpoint(path) {
            if !(is_read && is_for_checkpoints) {
                return refuse(format!(
                    "{flag} would overwrite the checkpoint {name}; go on from it with `elastic run \
                     {name} --checkpoint {name}`, delete it, or name another file"
                ));
            }
        } else if is_read {
            return refuse(format!("{flag} would overwrite the input {name}; name another file"));
        } else if is_for_checkpoints && path.metadata().is_ok_and(|found| found.len() > 0) {
            return refuse(format!(
                "{name} is there already and is no checkpoint; name another file"
            ));
        }
        earlier.push((flag, target));
    }
    Ok(())
}
