//! A run that is kept: as chunks of bytes, from which it can go on in another process, or in memory.

use std::sync::{Arc, Mutex};

use kernel::AnyShard;
use model::{Clock, Counters, Result};
use serde::{Deserialize, Serialize};

type Chunks = Box<dyn Iterator<Item = Result<Vec<u8>>>>;

/// A browser has none, and their codec would be a thirtieth of a widget's download.
pub(super) const HAS_CHECKPOINTS: bool = !cfg!(target_family = "wasm");

/// A run that has been kept, from which any number of others can go on.
#[derive(Clone)]
pub struct Checkpoint(pub(super) Form);

#[derive(Clone)]
pub(super) enum Form {
    Chunks(Arc<dyn Fn() -> Chunks + Send + Sync>),
    /// It needs no codec, so any model has it, in a browser too.
    InMemory(Arc<(CheckpointHeader, Mutex<Box<dyn AnyShard>>)>),
}

impl Checkpoint {
    pub fn new<P>(read: impl Fn() -> P + Send + Sync + 'static) -> Self
    where
        P: Iterator<Item = Result<Vec<u8>>> + 'static,
    {
        Self(Form::Chunks(Arc::new(move || Box::new(read()))))
    }

    /// One that is only in memory has none.
    pub fn chunks(&self) -> Chunks {
        match &self.0 {
            Form::Chunks(read) => read(),
            Form::InMemory(_) => Box::new(std::iter::empty()),
        }
    }
}

impl From<Vec<Vec<u8>>> for Checkpoint {
    fn from(chunks: Vec<Vec<u8>>) -> Self {
        Self::new(move || chunks.clone().into_iter().map(Ok))
    }
}

/// The first chunk: how far the run had got. Its fields are a format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct CheckpointHeader {
    /// The time of the earliest pending event.
    pub time: f64,
    pub clock: Clock,
    pub seconds: f64,
    pub totals: Counters,
    /// The seed so far, if it was kept for forks.
    #[serde(default)]
    pub forked_seed: Option<u64>,
}

impl CheckpointHeader {
    pub fn for_forks(self, time: f64, seed: u64) -> Self {
        Self { time, forked_seed: Some(seed), ..self }
    }

    /// Fits it to a run on `clock`, since real and simulated seconds cannot be added. Gives a note on that.
    pub fn fit_to(&mut self, clock: Clock) -> String {
        let mut figures = "The totals and seconds are those of the whole run";
        if self.clock != clock {
            let it = &mut self.totals;
            (it.event_seconds, it.rollback_seconds, it.communication_seconds) = (0.0, 0.0, 0.0);
            (it.wait_seconds, it.idle_seconds, self.seconds) = (0.0, 0.0, 0.0);
            figures =
                "The counts of the totals are those of the whole run, the seconds those since";
        }
        format!(
            "Resumed from a checkpoint after {} events. {figures}; each processor's figures begin \
             at the checkpoint.",
            self.totals.committed_events
        )
    }
}
