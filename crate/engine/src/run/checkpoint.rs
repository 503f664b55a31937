//! A run as pieces of bytes, from which it can go on in another process.

use std::sync::Arc;

use kernel::{AnyCut, Wire};
use model::{Clock, Counters, Error, Portable, Result, Sample};
use serde::{Deserialize, Serialize};

use super::course::Course;
use super::spread;

type Pieces = Box<dyn Iterator<Item = Result<Vec<u8>>>>;

/// A stored checkpoint, whose pieces can be read any number of times.
#[derive(Clone)]
pub struct Checkpoint(Arc<dyn Fn() -> Pieces + Send + Sync>);

impl Checkpoint {
    pub fn new<P>(read: impl Fn() -> P + Send + Sync + 'static) -> Self
    where
        P: Iterator<Item = Result<Vec<u8>>> + 'static,
    {
        Self(Arc::new(move || Box::new(read())))
    }
}

impl From<Vec<Vec<u8>>> for Checkpoint {
    fn from(pieces: Vec<Vec<u8>>) -> Self {
        Self::new(move || pieces.clone().into_iter().map(Ok))
    }
}

/// The first piece: how far the run had got. Its fields are a format.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Bookmark {
    /// The time of the earliest pending event.
    pub time: f64,
    pub clock: Clock,
    pub seconds: f64,
    pub totals: Counters,
}

impl Bookmark {
    /// Fits it to a run on `clock`. Real and simulated seconds cannot be added.
    pub fn on(mut self, clock: Clock, notes: &mut Vec<String>) -> Self {
        let figures = match self.clock == clock {
            true => "The totals and seconds are those of the whole run",
            false => {
                let it = &mut self.totals;
                (it.event_seconds, it.rollback_seconds, it.communication_seconds) = (0.0, 0.0, 0.0);
                (it.wait_seconds, it.idle_seconds, self.seconds) = (0.0, 0.0, 0.0);
                "The counts of the totals are those of the whole run, the seconds those since"
            }
        };
        notes.push(format!(
            "Resumed from a checkpoint after {} events. {figures}; each processor's figures begin \
             at the checkpoint.",
            self.totals.committed_events
        ));
        self
    }

    pub fn sample(&self) -> Sample {
        let mut sample = Sample::default();
        (sample.seconds, sample.gvt) = (self.seconds, self.time);
        sample.committed_events = self.totals.committed_events;
        sample.executed_events = self.totals.executed_events;
        sample.rolled_back_events = self.totals.rolled_back_events;
        sample.rollbacks = self.totals.rollbacks;
        sample
    }
}

fn unreadable(error: Error) -> Error {
    Error::input(format!("the checkpoint does not fit this model: {error}"))
}

impl Course {
    /// `purpose` completes "it cannot".
    pub fn wire_to(&self, purpose: &str) -> Result<&dyn Wire> {
        self.wire.as_deref().ok_or_else(|| {
            let reason = format!(
                "it cannot {purpose}, since its states and events cannot be read back; derive \
                 Deserialize and PartialEq for them, and build it with Built::portable"
            );
            Error::at("model", reason)
        })
    }

    /// On ranks, only the first gets the pieces, but all must take part.
    pub fn write_checkpoint(
        &self,
        cut: &dyn AnyCut,
        bookmark: &Bookmark,
        put: &mut dyn FnMut(Vec<u8>),
    ) -> Result<()> {
        let (wire, ranks) = (self.wire_to("have checkpoints")?, self.machinery.ranks());
        if let Some(ranks) = ranks.filter(|ranks| !ranks.is_first()) {
            return spread::send_home(ranks, wire, cut);
        }
        let mut first = Vec::new();
        let written = bookmark.write(&mut first).and_then(|()| {
            put(first);
            wire.write_cut(cut, put)
        });
        let Some(ranks) = ranks else { return written };
        spread::take_home(ranks, written, &mut |piece| {
            put(piece);
            Ok(())
        })
    }

    /// On ranks, only the first has the pieces, but all must take part.
    pub fn read_checkpoint(
        &self,
        checkpoint: &Checkpoint,
        assignment: &[u16],
    ) -> Result<(Box<dyn AnyCut>, Bookmark)> {
        let (wire, ranks) = (self.wire_to("have checkpoints")?, self.machinery.ranks());
        let mut cut = wire.empty_cut(self.settings.end_time.unwrap_or(f64::INFINITY));
        let (mut pieces, mut bookmark) = (checkpoint.0(), None);
        spread::with_share(ranks, assignment, |share| {
            let mut take = |piece: Vec<u8>| {
                match bookmark {
                    None => Bookmark::read(&piece).map(|read| bookmark = Some(read)),
                    Some(_) => wire.read_piece(&mut *cut, &piece, share),
                }
                .map_err(unreadable)
            };
            match ranks {
                Some(ranks) => spread::scatter(ranks, pieces, &mut take)?,
                None => pieces.try_for_each(|piece| take(piece?))?,
            }
            self.agree(wire.arrange(&mut *cut, share).map_err(unreadable))
        })?;
        Ok((cut, bookmark.unwrap_or_default()))
    }
}
