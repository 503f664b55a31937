//! Opening a model's files, which on a cluster only one process can see.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::OnceLock;
use std::time::SystemTime;

pub struct Opened {
    pub content: Box<dyn Read>,
    /// A pipe has none.
    pub bytes: u64,
    pub modified: Option<SystemTime>,
}

type Opener = fn(&Path) -> io::Result<Opened>;

static OPENER: OnceLock<Opener> = OnceLock::new();

/// Has this process get its files from `opener`, and not from its own disk.
pub fn open_files_with(opener: Opener) {
    _ = OPENER.set(opener);
}

pub fn open_file(path: &Path) -> io::Result<Opened> {
    if let Some(opener) = OPENER.get() {
        return opener(path);
    }
    let file = File::open(path)?;
    let found = file.metadata()?;
    if found.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    Ok(Opened { content: Box::new(file), bytes: found.len(), modified: found.modified().ok() })
}
