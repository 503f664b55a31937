//! Standard output, standard error and files, none of which may cause a panic or be left in part.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use tempfile::{NamedTempFile, TempPath};

use crate::failure::Failure;

/// Prints a line or more of results. A reader that has gone, such as `head`, is no failure.
pub fn print(text: impl Display) -> Result<(), Failure> {
    print_as_it_is(&inert(text))
}

fn print_as_it_is(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{}", text.trim_end_matches('\n')).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    // JSON escapes control characters itself.
    print_as_it_is(
        &serde_json::to_string_pretty(value).map_err(|error| Failure::Run(error.to_string()))?,
    )
}

pub fn warn(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", inert(text));
}

/// Says why the command has failed, and gives its status.
pub fn report(failure: Failure) -> ExitCode {
    let (status, message) = match failure {
        Failure::Run(message) => (1, format!("error: {message}")),
        Failure::Input(message) => (2, format!("error: {message}")),
        Failure::Interrupted => (130, "stopped by Ctrl-C or SIGTERM".to_owned()),
    };
    warn(message);
    ExitCode::from(status)
}

/// Names from users' files must not steer the terminal.
fn inert(text: impl Display) -> String {
    text.to_string()
        .replace(|c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f'), "\u{fffd}")
}

/// A bar on standard error, which shows only on a terminal.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:18} {percent:>3} %  {elapsed:>4}  {wide_msg}");
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Shows how far a large file has been read.
pub fn show_reading(read: u64, total: u64) {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    let mut bar = BAR.lock().unwrap_or_else(PoisonError::into_inner);
    if read >= total {
        bar.take().iter().for_each(ProgressBar::finish_and_clear);
    } else if total > 8 << 20 {
        let fresh = || progress_bar(total).with_message("reading the trace");
        bar.get_or_insert_with(fresh).set_position(read);
    }
}

/// Refuses a path that cannot be written, before any time is spent on what would go there.
pub fn check_writable(path: &Path) -> Result<(), Failure> {
    let attempt = match replaced_by(path) {
        _ if path.is_dir() => Err(ErrorKind::IsADirectory.into()),
        target => target.map_or(Ok(()), |target| draft_of(&target).map(drop)),
    };
    attempt.map_err(|error| Failure::Input(cannot_write(path, &error)))
}

pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    write_with(path, |file| file.write_all(content.as_ref()))
}

/// Writes a file whole or not at all, and adds to a stream.
pub fn write_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let fill = |file: &File| {
        let mut buffer = BufWriter::new(file);
        write(&mut buffer).and_then(|()| buffer.flush())
    };
    let attempt = || {
        let Some(target) = replaced_by(path) else {
            return fill(&File::options().append(true).open(path)?);
        };
        let draft = draft_of(&target)?;
        fill(draft.as_file())?;
        if let Ok(old) = target.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_all()?;
        // On Windows, only the standard library's rename replaces a file that is open.
        let (_locked, name) = draft.keep()?;
        fs::rename(name, target)
    };
    attempt().map_err(|error| Failure::Run(cannot_write(path, &error)))
}

/// The file at the end of any links, which need not exist. A device, a pipe or an open descriptor
/// such as `/dev/stdout` has none.
pub fn replaced_by(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let folder = path.parent()?.canonicalize().unwrap_or(path.parent()?.to_owned());
    let is_stream = match path.metadata() {
        Ok(found) => {
            !found.is_file() || ["/dev/fd", "/proc"].iter().any(|it| folder.starts_with(it))
        }
        Err(error) => path.is_symlink() && error.kind() != ErrorKind::NotFound,
    };
    match fs::read_link(&path) {
        _ if is_stream => None,
        Ok(link) => replaced_by(&folder.join(link)),
        Err(_) => Some(folder.join(path.file_name()?)),
    }
}

/// It always has the same name, so that those of killed processes do not pile up.
fn draft_of(target: &Path) -> io::Result<NamedTempFile> {
    let name = target.with_added_extension("elastic-draft");
    let file = File::options().write(true).create(true).truncate(false).open(&name)?;
    // Two runs with one file would mix their bytes. Some cluster file systems have no locks.
    if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another run is writing it"));
    }
    file.set_len(0)?;
    Ok(NamedTempFile::from_parts(file, TempPath::try_from_path(name)?))
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    let reason = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist".to_owned(),
        _ => error.to_string(),
    };
    format!("cannot write {}: {reason}", path.display())
}
