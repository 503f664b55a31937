//! The running totals of a run, over all its epochs and processors, and its series.

use model::{Counters, Key, Report, Sample, Seconds, Series};

use super::counters::{ProcessorCounters, ProtocolCounter, ProtocolCounters, add};
use crate::sync::Reading;

/// A sample has the clocks of this many processors.
const SAMPLED_PROCESSORS: usize = 64;

#[derive(Default)]
pub(crate) struct RunMetrics {
    /// Over the epochs that have ended.
    processors: Vec<ProcessorCounters>,
    /// The totals and the seconds of the checkpoint from which the run went on.
    resumed_from: (Counters, f64),
    /// The run's seconds and GVT when the present epoch began.
    pub seconds: f64,
    gvt: f64,
    /// The run when its processors last stopped, and its seconds when they were told to.
    pub last: Sample,
    pub paused_at: f64,
    pub series: Series,
}

impl RunMetrics {
    /// The protocol's counters begin as `unused`, in case the run stays sequential.
    pub fn new(totals: Counters, seconds: f64, gvt: f64, unused: ProtocolCounters) -> Self {
        let mut first = ProcessorCounters::default();
        unused.into_iter().for_each(|(name, counter)| first.note_protocol(name, counter));
        let (processors, resumed_from) = (vec![first], (totals, seconds));
        Self { processors, resumed_from, seconds, gvt, ..Self::default() }
    }

    /// Up to the present epoch.
    pub fn totals(&self) -> Counters {
        let mut totals = self.resumed_from.0.clone();
        self.processors.iter().for_each(|processor| add(&mut totals, &processor.common));
        totals
    }

    /// Gives `sample` the time and the counts at which the present epoch began.
    fn at_epoch_start(&self, mut sample: Sample) -> Sample {
        let totals = self.totals();
        (sample.seconds, sample.gvt, sample.rollbacks) = (self.seconds, self.gvt, totals.rollbacks);
        sample.committed_events = totals.committed_events;
        sample.executed_events = totals.executed_events;
        sample.rolled_back_events = totals.rolled_back_events;
        sample
    }

    /// The run at the time `now` of its epoch.
    pub fn sample(&self, now: Seconds, scale: Option<f64>, readings: &[Reading]) -> Sample {
        let mut sample = self.at_epoch_start(Sample::default());
        (sample.seconds, sample.scale) = (sample.seconds + now.0, scale);
        let finite = |time: f64| Some(time).filter(|time| time.is_finite());
        for Reading { vector, gauges, signal, .. } in readings {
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
            sample.peak_bytes = sample.peak_bytes.max(gauges.peak_bytes).max(sample.bytes);
        }
        sample
    }

    pub fn is_sample_due(&self, now: Seconds) -> bool {
        self.seconds + now.0 >= self.series.due()
    }

    pub fn end_epoch(&mut self, counters: Vec<ProcessorCounters>, seconds: Seconds, gvt: Key) {
        if counters.first().is_some_and(|first| !first.protocol.is_empty()) {
            // A least is the state at the end of an epoch, which the next one outdates.
            for processor in &mut self.processors {
                processor.protocol.retain(|_, it| !matches!(it, ProtocolCounter::Least(_)));
            }
        }
        self.processors.resize_with(self.processors.len().max(counters.len()), Default::default);
        for (total, more) in self.processors.iter_mut().zip(&counters) {
            total.add(more);
            total.seconds += seconds;
        }
        self.seconds += seconds.0;
        self.gvt = self.gvt.max(if gvt == Key::NEVER { self.last.gvt } else { gvt.time() });
        self.last = self.at_epoch_start(self.last.clone());
    }

    pub fn finish(self, report: &mut Report) {
        let mut all = ProcessorCounters::default();
        self.processors.iter().for_each(|processor| all.add(processor));
        let values = |it: &ProcessorCounters| {
            it.protocol.iter().map(|(name, counter)| (name.clone(), counter.value())).collect()
        };
        report.totals.protocol = values(&all);
        (report.totals.max_saved_states, report.totals.peak_bytes) = all.run_peaks;
        add(&mut report.totals, &self.resumed_from.0);
        for processor in self.processors {
            let (protocol, mut counters) = (values(&processor), processor.common);
            counters.protocol = protocol;
            counters.mean_saved_states =
                processor.saved_states / counters.executed_events.max(1) as f64;
            counters.idle_seconds +=
                (self.seconds - self.resumed_from.1 - processor.seconds.0).max(0.0);
            add(&mut report.totals, &counters);
            report.processors.push(counters);
        }
        report.completion_seconds = self.seconds;
        report.series = self.series.finish(self.last, &mut report.totals.peak_bytes);
    }
}
