//! A run as chunks of bytes, from which it can go on in another process.

use std::sync::Arc;

use model::{Clock, Counters, Result};
use serde::{Deserialize, Serialize};

type Chunks = Box<dyn Iterator<Item = Result<Vec<u8>>>>;

/// A stored checkpoint, whose chunks can be read any number of times.
#[derive(Clone)]
pub struct Checkpoint(Arc<dyn Fn() -> Chunks + Send + Sync>);

impl Checkpoint {
    pub fn new<P>(read: impl Fn() -> P + Send + Sync + 'static) -> Self
    where
        P: Iterator<Item = Result<Vec<u8>>> + 'static,
    {
        Self(Arc::new(move || Box::new(read())))
    }

    pub(super) fn chunks(&self) -> Chunks {
        self.0()
    }
}

impl From<Vec<Vec<u8>>> for Checkpoint {
    fn from(chunks: Vec<Vec<u8>>) -> Self {
        Self::new(move || chunks.clone().into_iter().map(Ok))
    }
}

/// The first chunk: how far the run had got. Its fields are a format.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CheckpointHeader {
    /// The time of the earliest pending event.
    pub time: f64,
    pub clock: Clock,
    pub seconds: f64,
    pub totals: Counters,
}

impl CheckpointHeader {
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
