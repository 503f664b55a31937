//! What a run needs of a platform.

use model::{Sample, Seconds, Series};

use super::processor::Processor;
use crate::protocol::Scale;
use crate::protocol::link::Gauges;
use crate::protocol::tuning::{Timing, Totals, Tuner, Tuning};
use crate::reduction::StateVector;

/// How long one call of [`Driver::advance`] takes at most, but for a long event.
pub(super) const SLICE: Seconds = Seconds(0.02);
/// A sample has the clocks of this many processors.
const SAMPLED_PROCESSORS: usize = 64;

pub(super) trait Driver: Send {
    /// Lets the run go on for a while. Gives whether it is over.
    fn advance(&mut self, series: &mut Series) -> bool;
    fn sample(&mut self) -> Sample;
    fn set_scale(&mut self, scale: Scale);
    /// Stops the run if it is not over. An error is the message of a panic outside the model's events.
    fn stop(self: Box<Self>) -> Result<Ending, String>;
}

pub(super) struct Ending {
    pub processors: Vec<Processor>,
    pub seconds: Seconds,
}

/// The shared scaling factor s: fixed, or in the hands of the tuner.
pub(super) struct Scaling {
    tuner: Option<Tuner>,
    scale: Scale,
    tuned: f64,
}

impl Scaling {
    pub fn new(tuning: Option<Tuning>, processors: usize, timing: Timing) -> Self {
        Self {
            tuner: tuning.map(|tuning| Tuner::new(tuning, processors, timing)),
            scale: tuning.map_or(Scale::Fixed(0.0), |tuning| tuning.scale),
            tuned: 0.0,
        }
    }

    pub fn set(&mut self, scale: Scale) {
        self.scale = scale;
    }

    /// Absent if the protocol has none.
    pub fn current(&self) -> Option<f64> {
        self.tuner
            .as_ref()
            .map(|_| if let Scale::Fixed(scale) = self.scale { scale } else { self.tuned })
    }

    pub fn is_tuned(&self) -> bool {
        self.tuner.is_some() && self.scale == Scale::Auto
    }

    pub fn tune(&mut self, totals: impl FnOnce() -> Totals) {
        if let Some(tuner) = self.tuner.as_mut().filter(|_| self.scale == Scale::Auto) {
            self.tuned = tuner.observe(totals());
        }
    }
}

/// Each processor comes with the signal that it reads.
pub(super) fn sample(
    now: Seconds,
    scale: Option<f64>,
    processors: impl Iterator<Item = (StateVector, Gauges, f64)>,
) -> Sample {
    let mut sample = Sample::default();
    (sample.seconds, sample.scale) = (now.0, scale);
    let finite = |time: f64| Some(time).filter(|time| time.is_finite());
    for (vector, gauges, signal) in processors {
        if sample.clocks.len() < SAMPLED_PROCESSORS {
            sample.clocks.push(vector.clock);
            sample.next_times.push(finite(vector.next));
            sample.unreceived_times.push(finite(vector.unreceived));
            sample.error_potentials.push(finite(vector.next - signal).unwrap_or(0.0).max(0.0));
        }
        sample.gvt = sample.gvt.max(finite(gauges.gvt).unwrap_or(vector.clock));
        sample.committed_events += vector.committed;
        sample.executed_events += gauges.executed;
        sample.rolled_back_events += gauges.undone;
        sample.rollbacks += gauges.rollbacks;
        sample.saved_states += vector.saved_states;
        sample.bytes += vector.bytes;
    }
    sample
}
