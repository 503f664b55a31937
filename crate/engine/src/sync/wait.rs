//! What a blocked processor waits for.

use model::{Key, Seconds};

/// What a processor waits for. Any message wakes it too, and it may be woken early.
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    pub(crate) until: Seconds,
    pub(crate) signal: SignalWatch,
    /// Wake when GVT reaches this key.
    pub(crate) gvt: Option<Key>,
    /// Wake when one of its batches is received.
    pub(crate) delivery: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum SignalWatch {
    Nothing,
    Change,
    /// Wake at [`Band::slack_at`], which moves as the signal does.
    Band(Band),
}

/// The elastic band of a processor that waits in proportion to its lead over the signal.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Band {
    pub since: Seconds,
    pub next: f64,
}

impl Band {
    pub fn slack_at(&self, signal: f64, scale: f64) -> Seconds {
        self.since + Seconds(scale * (self.next - signal).max(0.0))
    }
}

impl Wait {
    /// For nothing but a message.
    pub const FOR_MESSAGE: Self =
        Self { until: Seconds::FOREVER, signal: SignalWatch::Nothing, gvt: None, delivery: false };

    /// Also until this wall-clock time.
    pub fn or_until(self, deadline: Seconds) -> Self {
        Self { until: self.until.min(deadline), ..self }
    }

    /// Also until the signal changes.
    pub fn or_signal(self) -> Self {
        Self { signal: SignalWatch::Change, ..self }
    }

    /// Also until the deadline of another wait, or the GVT that it waits for.
    pub fn or(self, other: Self) -> Self {
        other.gvt.into_iter().fold(self.or_until(other.until), Self::or_gvt)
    }

    /// Also until GVT reaches this key.
    pub fn or_gvt(self, key: Key) -> Self {
        Self { gvt: Some(self.gvt.map_or(key, |other| other.min(key))), ..self }
    }
}
