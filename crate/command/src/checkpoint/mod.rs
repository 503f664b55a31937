//! `elastic run --checkpoint`, and going on from such a file.

mod file;
mod header;

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use engine::internal::Checkpoint;
use engine::{Options, Run};
use model::Error;
use scenario::Scenario;

pub use self::file::is_checkpoint;
use self::file::{FrameReader, FrameWriter, SharedFile};
pub use self::header::Header;
use crate::failure::Failure;
use crate::output;

/// However short the interval, writing takes no more than this share of a long run.
const MOST_SHARE: f64 = 0.5;

/// A checkpoint that has been found to fit its scenario.
pub struct Stored {
    name: String,
    /// That of the checkpoints to come.
    pub header: Header,
    chunks: Checkpoint,
}

fn refusal(name: &str, reason: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot resume from {name}: {reason}"))
}

/// The file stays open, so it can be read again after another has taken its name.
fn chunks_of(file: SharedFile) -> Checkpoint {
    Checkpoint::new(move || {
        let (frames, error) =
            FrameReader::new(&file).map_or_else(|it| (None, Some(it)), |it| (Some(it), None));
        let chunks = frames.into_iter().flatten().skip(1);
        error.map(Err).into_iter().chain(chunks).map(|chunk| chunk.map_err(Error::input))
    })
}

/// Gives its scenario with the changes that `apply` makes. One for forks is then a part of that.
pub fn open(
    name: &str,
    apply: &dyn Fn(&mut Scenario) -> Result<(), Failure>,
) -> Result<(Scenario, Option<Stored>), Failure> {
    let refusal = |reason: String| refusal(name, reason);
    let file = SharedFile::open(Path::new(name)).map_err(|error| refusal(error.to_string()))?;
    let mut frames = FrameReader::new(&file).map_err(refusal)?;
    let first = frames.next().unwrap_or(Ok(Vec::new())).map_err(refusal)?;
    let header: Header = serde_json::from_slice(&first)
        .map_err(|error| refusal(format!("its header is unreadable: {error}")))?;
    let stored = Scenario::from_value(header.scenario.clone())
        .map_err(|error| refusal(format!("it is for a model that this program lacks: {error}")))?;
    let mut scenario = header.as_asked(&stored);
    let mut changed = scenario.clone();
    apply(&mut changed)?;
    match header.at {
        Some(_) => header.follow_moves(&mut scenario, &changed)?,
        None => scenario = changed,
    }
    let now = Header::of(&scenario).map_err(|error| refusal(error.to_string()))?;
    if let Some(reason) = header.mismatch(&stored, &now) {
        return Err(refusal(reason).into());
    }
    let Some(time) = header.at else {
        return Ok((
            scenario,
            Some(Stored { name: name.to_owned(), header: now, chunks: chunks_of(file) }),
        ));
    };
    // Damage shows now, and not as the failure of each run.
    frames.try_for_each(|frame| frame.map(drop)).map_err(refusal)?;
    scenario.fork_from(time, chunks_of(file));
    apply(&mut scenario).map(|()| (scenario, None))
}

/// Writes what a run that paused at `header.at` has left.
pub fn write_for_forks(
    path: &Path,
    header: &Header,
    checkpoint: &Checkpoint,
) -> Result<(), Failure> {
    output::write_with(path, |file| {
        let mut frames = FrameWriter::new(file)?;
        frames.write(&serde_json::to_vec(header)?)?;
        checkpoint
            .chunks()
            .try_for_each(|chunk| frames.write(&chunk.map_err(io::Error::other)?))?;
        frames.finish()
    })
}

impl Stored {
    pub fn resume(&self, scenario: &Scenario, options: &Options) -> Result<Run, Error> {
        if options.critical_path {
            return Err(refusal(&self.name, "a critical path needs the whole run"));
        }
        // Errors in the settings name their field.
        let named =
            |error: Error| if error.field().is_some() { error } else { refusal(&self.name, error) };
        scenario.resume(options, self.chunks.clone()).map_err(named)
    }
}

/// Keeps a run's checkpoint up to date.
pub struct Checkpointer {
    path: PathBuf,
    header: Vec<u8>,
    every: Duration,
    due: Option<Instant>,
}

impl Checkpointer {
    /// The first is written at once, unless the run has just come from that file.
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
        let (began, mut unmade) = (Instant::now(), None);
        let written = output::write_with(&self.path, |file| {
            let mut frames = FrameWriter::new(file)?;
            let (mut outcome, mut chunks) = (frames.write(&self.header), 0);
            let made = run.checkpoint(&mut |chunk| {
                chunks += 1;
                if outcome.is_ok() {
                    outcome = frames.write(&chunk);
                }
            });
            if made.is_err() || chunks == 0 {
                unmade = Some(made);
                return Err(io::ErrorKind::Interrupted.into());
            }
            outcome.and_then(|()| frames.finish())
        });
        let rest = self.every.max(began.elapsed().mul_f64(1.0 / MOST_SHARE - 1.0));
        self.due = Instant::now().checked_add(rest);
        if let Some(file) = written.as_ref().ok().and_then(|()| SharedFile::open(&self.path).ok()) {
            run.restart_from(chunks_of(file));
        }
        unmade.map_or(written, |made| Ok(made?))
    }

    pub fn how_to_go_on(&self) -> String {
        let path = self.path.display();
        format!("To go on: elastic run {path} --checkpoint {path}")
    }
}
