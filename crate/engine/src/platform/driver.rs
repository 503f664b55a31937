//! What a run needs of a platform.

use kernel::Profile;
use model::{Sample, Seconds, Series};

use crate::processor::Processor;
use crate::reduction::StateVector;
use crate::seam::link::{Gauges, Packet};
use crate::seam::scale::Scale;
use crate::seam::tuning::{Timing, Totals, Tuner, Tuning};

/// How long a run keeps its caller at most, but for a long event.
pub(crate) const SLICE: Seconds = Seconds(0.02);
/// A sample has the clocks of this many processors.
const SAMPLED_PROCESSORS: usize = 64;

/// Drives the processors from one cut to the next. Its clock and totals start from nothing.
pub(crate) trait Driver: Send {
    /// Lets the run go on for a while. Gives whether it is over.
    fn advance(&mut self, timeline: &mut Timeline, stint: Stint) -> bool;
    fn now(&self) -> Seconds;
    /// What each processor last published, with the signal that it reads.
    fn read(&mut self) -> Vec<(StateVector, Gauges, f64)>;
    fn scale(&self) -> Option<f64>;
    fn set_scale(&mut self, scale: Scale);
    /// Pauses the processors until the next advance.
    fn take_profiles(&mut self) -> Vec<Profile>;
    /// Once it is over, whether any processor has this reason. Ranks have none for which they go on.
    fn has_stopped_for(&self, _reason: fn(&Processor) -> bool) -> bool {
        false
    }
    /// Stops the run if it is not over. An error is the message of a panic outside the model's events.
    fn stop(self: Box<Self>) -> Result<Ending, String>;

    fn sample(&mut self) -> Sample {
        sample(self.now(), self.scale(), self.read().into_iter())
    }
}

/// When [`Driver::advance`] comes back at the latest.
#[derive(Clone, Copy)]
pub(crate) struct Stint {
    /// On a real clock, after so long.
    pub seconds: Seconds,
    /// On a simulated one, which must be repeatable, when so many events have committed.
    pub committed: u64,
}

pub(crate) struct Ending {
    pub processors: Vec<Processor>,
    pub in_transit: Vec<Packet>,
    pub scaling: Scaling,
    pub seconds: Seconds,
}

/// The series of a whole run, to which each driver adds on its own clock.
#[derive(Default)]
pub(crate) struct Timeline {
    pub series: Series,
    /// The run at its last cut.
    pub base: Sample,
}

impl Timeline {
    pub fn is_due(&self, now: Seconds) -> bool {
        self.base.seconds + now.0 >= self.series.due()
    }

    pub fn push(&mut self, sample: Sample) {
        self.series.push(self.shifted(sample));
    }

    pub fn shifted(&self, mut sample: Sample) -> Sample {
        sample.seconds += self.base.seconds;
        sample.gvt = sample.gvt.max(self.base.gvt);
        sample.committed_events += self.base.committed_events;
        sample.executed_events += self.base.executed_events;
        sample.rolled_back_events += self.base.rolled_back_events;
        sample.rollbacks += self.base.rollbacks;
        sample
    }
}

/// The shared scaling factor s: fixed, or in the hands of the tuner.
#[derive(Default)]
pub(crate) struct Scaling {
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

    /// Goes on after a cut.
    pub fn restart(&mut self, processors: usize) {
        self.tuner.iter_mut().for_each(|tuner| tuner.restart(processors));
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
fn sample(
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
