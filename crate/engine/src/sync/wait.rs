//! What a blocked processor waits for.

use model::{Key, Seconds};

/// What a processor waits for. Any message wakes it too, and it may be woken early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    pub until: Seconds,
    pub signal: SignalWatch,
    /// Wake when GVT reaches this key.
    pub gvt: Option<Key>,
    /// Wake when one of its batches is received.
    pub delivery: bool,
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
    pub const FOR_MESSAGE: Self =
        Self { until: Seconds::FOREVER, signal: SignalWatch::Nothing, gvt: None, delivery: false };

    pub fn or_until(self, deadline: Seconds) -> Self {
        Self { until: self.until.min(deadline), ..self }
    }

    pub fn or_gvt(self, key: Key) -> Self {
        Self { gvt: Some(self.gvt.map_or(key, |other| other.min(key))), ..self }
    }
}
