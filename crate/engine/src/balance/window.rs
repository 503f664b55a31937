//! A sampling window: what the processors did between two looks at them.

use crate::sync::Reading;

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub committed: f64,
    pub executed: f64,
    pub busy: f64,
    pub messages: f64,
}

impl Usage {
    pub fn so_far(Reading { vector, gauges, .. }: &Reading) -> Self {
        Self {
            committed: vector.committed as f64,
            executed: gauges.executed as f64,
            busy: gauges.busy,
            messages: gauges.messages as f64,
        }
    }

    /// This and `factor` times the other.
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            committed: self.committed + factor * other.committed,
            executed: self.executed + factor * other.executed,
            busy: self.busy + factor * other.busy,
            messages: self.messages + factor * other.messages,
        }
    }

    pub fn event_seconds(&self) -> f64 {
        (self.busy / self.executed.max(1.0)).max(0.0)
    }

    /// The seconds that went to events that committed.
    pub fn useful(&self) -> f64 {
        self.committed.max(0.0) * self.event_seconds()
    }
}

#[derive(Clone, Default)]
pub(super) struct SamplingWindow {
    pub seconds: f64,
    pub processors: Vec<Usage>,
}

impl SamplingWindow {
    pub fn total(&self) -> Usage {
        self.processors.iter().fold(Usage::default(), |sum, usage| sum.plus(1.0, *usage))
    }

    /// Appends the next window, and keeps the share `memory` of this one.
    pub fn append(&mut self, memory: f64, next: &Self) {
        self.seconds = memory * self.seconds + next.seconds;
        self.processors.resize(next.processors.len(), Usage::default());
        for (usage, more) in self.processors.iter_mut().zip(&next.processors) {
            *usage = more.plus(memory, *usage);
        }
    }

    /// Committed events a second.
    pub fn rate(&self) -> f64 {
        self.total().committed / self.seconds.max(f64::MIN_POSITIVE)
    }

    /// The seconds that each processor needs for its share. Events that are dearer or cheaper than
    /// the mean by less than the factor `noise` count as the mean, since cores drift by that much.
    pub fn work(&self, noise: f64) -> impl Iterator<Item = f64> + Clone {
        let mean = self.total().event_seconds();
        self.processors.iter().map(move |usage| {
            let own = usage.event_seconds();
            usage.committed.max(0.0) * mean.clamp(own / noise, own * noise)
        })
    }

    /// The share of the time that would be saved if all had the same work.
    pub fn imbalance(&self, noise: f64) -> f64 {
        let work = self.work(noise);
        let most = work.clone().fold(0.0, f64::max) * self.processors.len() as f64;
        if most > 0.0 { 1.0 - work.sum::<f64>() / most } else { 0.0 }
    }
}
