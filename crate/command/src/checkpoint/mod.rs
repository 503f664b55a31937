//! `elastic run --checkpoint`, and going on from such a file.

mod file;
mod header;

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use engine::{Options, Run};
use model::Error;
use scenario::Scenario;

pub use self::file::is_checkpoint;
use self::file::{FrameReader, FrameWriter};
pub use self::header::Header;
use crate::failure::Failure;
use crate::input::Target;
use crate::output;

/// However short the interval, writing takes no more than this share of a long run.
const MOST_SHARE: f64 = 0.5;

/// Gives the scenario with the changes that `target` asks for, its run, and its checkpoints' header.
pub fn resume(target: &Target, options: &Options) -> Result<(Scenario, Run, Header), Failure> {
    let refusal =
        |reason: String| Error::input(format!("cannot resume from {}: {reason}", target.name));
    if options.critical_path {
        return Err(refusal("a critical path needs the whole run".into()).into());
    }
    let mut frames = FrameReader::open(Path::new(&target.name)).map_err(refusal)?;
    let first = frames.next().unwrap_or(Ok(Vec::new())).map_err(refusal)?;
    let header: Header = serde_json::from_slice(&first)
        .map_err(|error| refusal(format!("its header is unreadable: {error}")))?;
    let stored = Scenario::from_value(header.scenario.clone())
        .map_err(|error| refusal(format!("it is for a model that this program lacks: {error}")))?;
    let mut scenario = stored.clone();
    target.apply(&mut scenario)?;
    let now = Header::of(&scenario).map_err(|error| refusal(error.to_string()))?;
    if let Some(reason) = header.mismatch(&stored, &now) {
        return Err(refusal(reason).into());
    }
    let run = scenario.resume(options, frames.map(|frame| frame.map_err(Error::input)));
    // Errors in the settings name their field.
    let run =
        run.map_err(
            |error| if error.field().is_some() { error } else { refusal(error.to_string()) },
        )?;
    Ok((scenario, run, now))
}

/// Keeps a run's checkpoint up to date.
pub struct Checkpointer {
    path: PathBuf,
    header: Vec<u8>,
    every: Duration,
    due: Option<Instant>,
}

impl Checkpointer {
    /// Any other file is refused, so that it is not written over.
    pub fn check_path(path: &Path) -> Result<(), Failure> {
        let is_other = path.metadata().is_ok_and(|found| !found.is_file() || found.len() > 0);
        match is_other && !is_checkpoint(path) {
            true => Err(Failure::Input(format!(
                "{} is there already and is no checkpoint; name another file",
                path.display()
            ))),
            false => Ok(()),
        }
    }

    /// The first is written at once, unless that would replace one that has got further.
    pub fn new(
        path: &Path,
        every: Duration,
        header: &Header,
        run: &mut Run,
    ) -> Result<Self, Failure> {
        let header = serde_json::to_vec(header).map_err(|error| Failure::Run(error.to_string()))?;
        let due = Instant::now().checked_add(every);
        let mut checkpointer = Self { path: path.to_owned(), header, every, due };
        match is_checkpoint(path) {
            true => run.can_checkpoint()?,
            false => checkpointer.write(run)?,
        }
        Ok(checkpointer)
    }

    /// A failure is only a warning: the run is worth more than its checkpoint.
    pub fn write_if_due(&mut self, run: &mut Run) -> Option<String> {
        self.due.filter(|&due| Instant::now() >= due)?;
        match self.write(run) {
            Err(Failure::Run(reason) | Failure::Input(reason)) => {
                Some(format!("no new checkpoint, but the run goes on: {reason}"))
            }
            _ => None,
        }
    }

    /// Leaves the file as it was if the run proves to be over.
    pub fn write(&mut self, run: &mut Run) -> Result<(), Failure> {
        let (began, mut cut) = (Instant::now(), None);
        let written = output::write_again(&self.path, |file| {
            let mut frames = FrameWriter::new(file)?;
            let (mut outcome, mut pieces) = (frames.write(&self.header), 0);
            let made = run.checkpoint(&mut |piece| {
                pieces += 1;
                if outcome.is_ok() {
                    outcome = frames.write(&piece);
                }
            });
            if made.is_err() || pieces == 0 {
                cut = Some(made);
                return Err(io::ErrorKind::Interrupted.into());
            }
            outcome.and_then(|()| frames.finish())
        });
        let rest = self.every.max(began.elapsed().mul_f64(1.0 / MOST_SHARE - 1.0));
        self.due = Instant::now().checked_add(rest);
        cut.map_or(written, |made| Ok(made?))
    }

    pub fn how_to_go_on(&self) -> String {
        let path = self.path.display();
        format!("To go on: elastic run {path} --checkpoint {path}")
    }
}
