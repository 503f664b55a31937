//! Steps the virtual processors, each in its turn.

use kernel::{Profile, guarded};
use model::{Error, Result, Seconds};

use super::ROUNDS_OLD;
use super::action_queue::Phase;
use super::machine::{CostTable, NetworkTable};
use super::transport::SimulatedTransport;
use crate::config::TimeSlice;
use crate::metrics::RunMetrics;
use crate::platform::driver::{Driver, Epoch, LONGEST_SLICE, Quiescent};
use crate::processor::{Processor, Step, exchange_final_messages};
use crate::protocol::instance::GvtSource;
use crate::protocol::tuner::{Scaling, Totals};
use crate::sync::{Reading, SignalWatch};

/// Steps between two looks at the real clock.
const STEPS_PER_CLOCK_READING: usize = 64;
/// So many events of a batch are about as much work as a step.
const EVENTS_PER_STEP: u64 = 8;
/// Messages that take no time could circle for ever, and the reduction that ends them never arrive.
/// So time passes after this many steps for each processor with no event.
const TIMELESS_STEPS: u64 = 200;

pub(super) struct VirtualDriver {
    processors: Vec<Processor>,
    transport: SimulatedTransport,
    scaling: Scaling,
    /// Between two looks of the tuner. On ranks it is a round.
    tuning_interval: Seconds,
    next_tuning: Seconds,
    steps: u64,
    /// The time and the executions, and the step at which either last changed.
    progress: ((Seconds, u64), u64),
    work_limit: Option<(f64, f64)>,
    /// Set when the epoch is over, to the reason if it broke down.
    outcome: Option<Result<(), String>>,
}

impl VirtualDriver {
    pub fn new(epoch: Epoch, (costs, network): (CostTable, NetworkTable)) -> Self {
        let Epoch { plan, protocol, mut processors, scaling } = epoch;
        let mut transport = SimulatedTransport::new(plan, protocol.signal, costs, network);
        transport.actions.set_scale(scaling.tune(|| None).0);
        for (at, processor) in processors.iter_mut().enumerate() {
            transport.acting = at;
            processor.publish(&mut transport);
            transport.actions.schedule(at, Seconds::ZERO, Phase::Start);
        }
        // Only now, since all know how the epoch begins.
        if protocol.gvt == GvtSource::Reduction {
            transport.actions.latency = Seconds(network.reduction_latency);
        }
        let work_limit = plan.config.options.work_limit;
        let progress = Default::default();
        let is_late = plan.config.hardware.has_late_reduction;
        let round = if is_late { network.reduction_latency / ROUNDS_OLD } else { 0.0 };
        let (tuning_interval, next_tuning) = (Seconds(round), Seconds(round));
        Self {
            processors,
            transport,
            scaling,
            tuning_interval,
            next_tuning,
            steps: 0,
            progress,
            work_limit,
            outcome: None,
        }
    }

    fn step(&mut self, metrics: &mut RunMetrics) {
        let Some((at, phase)) = self.transport.actions.next() else {
            self.outcome =
                Some(Err("every processor is waiting and no message is on its way".into()));
            return;
        };
        let now = self.transport.actions.now;
        if metrics.is_sample_due(now) {
            metrics.series.push(metrics.sample(now, self.scaling.current(), &self.read()));
        }
        let count = self.processors.len() as u64;
        let (processor, transport) = (&mut self.processors[at], &mut self.transport);
        (transport.acting, transport.clock) = (at, now);
        if phase == Phase::End {
            processor.flush(transport);
            transport.actions.schedule(at, transport.clock, Phase::Start);
        } else {
            match processor.act(transport) {
                Step::Over => return self.outcome = Some(Ok(())),
                Step::Acted => transport.actions.schedule(at, transport.clock, Phase::End),
                Step::Wait(wait) => {
                    let seen = transport.signal_of(at);
                    processor.flush(transport);
                    let wait = processor.complete_wait(wait);
                    let missed = matches!(wait.signal, SignalWatch::Change)
                        && transport.signal_of(at) != seen;
                    if missed || transport.clock > now {
                        transport.actions.schedule(at, transport.clock, Phase::Start);
                    } else {
                        transport.actions.sleep(at, wait, transport.next_arrival());
                    }
                }
            }
        }
        transport.actions.wake_for_gvt();
        if now >= self.next_tuning {
            self.next_tuning = now + self.tuning_interval;
            let (scale, _) = self.scaling.tune(|| Some((now, transport.totals)));
            transport.actions.set_scale(scale);
        }
        self.steps += 1;
        if self.progress.0 != (now, transport.totals.executed) {
            self.progress = ((now, transport.totals.executed), self.steps);
        } else if self.steps - self.progress.1 > TIMELESS_STEPS * count {
            transport.actions.skip_to_report();
        }
        if let Some((first, each)) = self.work_limit {
            let Totals { executed, committed, .. } = transport.totals;
            if (self.steps + executed / EVENTS_PER_STEP) as f64 > first + each * committed as f64 {
                self.outcome = Some(Ok(()));
            }
        }
    }
}

impl Driver for VirtualDriver {
    fn advance(&mut self, metrics: &mut RunMetrics, slice: TimeSlice) -> bool {
        let start = Seconds::now();
        let slice = guarded(|| {
            for steps in 1usize.. {
                if self.outcome.is_some()
                    || steps.is_multiple_of(STEPS_PER_CLOCK_READING)
                        && start.elapsed() > LONGEST_SLICE
                {
                    break;
                }
                self.step(metrics);
                if self.transport.totals.committed >= slice.committed {
                    break;
                }
            }
        });
        if slice.is_err() {
            self.outcome = Some(slice);
        }
        self.outcome.is_some()
    }

    fn now(&self) -> Seconds {
        self.transport.actions.now
    }

    fn read(&mut self) -> Vec<Reading> {
        self.transport.read_all().collect()
    }

    fn take_profiles(&mut self) -> Vec<Profile> {
        self.processors.iter_mut().map(|processor| processor.kernel.take_profile()).collect()
    }

    fn quiesce(self: Box<Self>) -> Result<Quiescent> {
        let Self { mut processors, transport, outcome, .. } = *self;
        outcome.unwrap_or(Ok(())).map_err(Error::run)?;
        exchange_final_messages(&mut processors);
        let seconds = transport.actions.now;
        Ok(Quiescent { processors, seconds, in_transit: transport.into_packets() })
    }
}
