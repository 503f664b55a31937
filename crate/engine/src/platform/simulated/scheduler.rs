//! Steps the virtual processors, each in its turn.

use kernel::{Profile, guarded};
use model::Seconds;

use super::agenda::{Agenda, Phase};
use super::machine::{CostTable, NetworkTable};
use super::wire::Wire;
use super::world::World;
use crate::platform::backend::Launch;
use crate::platform::driver::{Driver, Ending, SLICE, Scaling, Stint, Timeline};
use crate::processor::{Processor, Step};
use crate::reduction::{ReductionNetwork, StateVector};
use crate::seam::link::{Gauges, Watch};
use crate::seam::scale::Scale;
use crate::seam::tuning::Totals;

/// Steps between two looks at the real clock.
const STRIDE: usize = 64;
/// So many events of a batch are about as much work as a step.
const EVENTS_PER_STEP: u64 = 8;

pub(super) struct Scheduler {
    processors: Vec<Processor>,
    world: World,
    scaling: Scaling,
    steps: u64,
    work_limit: Option<(f64, f64)>,
    /// Set when the run is over, to the reason if it broke down.
    outcome: Option<Result<(), String>>,
}

impl Scheduler {
    pub fn new(launch: Launch, (costs, network): (CostTable, NetworkTable)) -> Self {
        let Launch { mut processors, channels, signal, scaling, seed, options, .. } = launch;
        let count = processors.len();
        let reduction = ReductionNetwork::new(channels, signal.global);
        let agenda = Agenda::new(count, reduction, scaling.current().unwrap_or(0.0));
        let wire = Wire::new(&costs, network, count, seed);
        let mut world = World::new(agenda, wire, costs, channels, signal, options.eager_gvt);
        for (at, processor) in processors.iter_mut().enumerate() {
            world.acting = at;
            processor.publish(&mut world);
            world.agenda.book(at, Seconds::ZERO, Phase::Start);
        }
        Self { processors, world, scaling, steps: 0, work_limit: options.work_limit, outcome: None }
    }

    fn step(&mut self, timeline: &mut Timeline) {
        let Some((at, phase)) = self.world.agenda.next() else {
            self.outcome =
                Some(Err("every processor is waiting and no message is on its way".into()));
            return;
        };
        let now = self.world.agenda.now;
        if timeline.is_due(now) {
            timeline.push(self.sample());
        }
        let (processor, world) = (&mut self.processors[at], &mut self.world);
        (world.acting, world.clock) = (at, now);
        if phase == Phase::End {
            processor.flush(world);
            world.agenda.book(at, world.clock, Phase::Start);
        } else {
            match processor.act(world) {
                Step::Over => return self.outcome = Some(Ok(())),
                Step::Acted => world.agenda.book(at, world.clock, Phase::End),
                Step::Wait(wait) => {
                    let seen = world.signal_of(at);
                    processor.flush(world);
                    let wait = processor.complete_wait(wait);
                    let missed =
                        matches!(wait.signal, Watch::Change) && world.signal_of(at) != seen;
                    if missed || world.clock > now {
                        world.agenda.book(at, world.clock, Phase::Start);
                    } else {
                        world.agenda.sleep(at, wait, world.next_arrival());
                    }
                }
            }
        }
        world.agenda.gvt_reached(world.gvt());
        self.scaling.tune(|| Totals { now, ..world.totals });
        world.agenda.set_scale(self.scaling.current().unwrap_or(0.0));
        self.steps += 1;
        if let Some((first, each)) = self.work_limit {
            let Totals { executed, committed, .. } = world.totals;
            if (self.steps + executed / EVENTS_PER_STEP) as f64 > first + each * committed as f64 {
                self.outcome = Some(Ok(()));
            }
        }
    }
}

impl Driver for Scheduler {
    fn advance(&mut self, timeline: &mut Timeline, stint: Stint) -> bool {
        let start = Seconds::now();
        let slice = guarded(|| {
            for steps in 1usize.. {
                if self.outcome.is_some() || steps.is_multiple_of(STRIDE) && start.elapsed() > SLICE
                {
                    break;
                }
                self.step(timeline);
                if self.world.totals.committed >= stint.committed {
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
        self.world.agenda.now
    }

    fn read(&mut self) -> Vec<(StateVector, Gauges, f64)> {
        self.world.read_all().collect()
    }

    fn scale(&self) -> Option<f64> {
        self.scaling.current()
    }

    fn take_profiles(&mut self) -> Vec<Profile> {
        self.processors.iter_mut().map(|processor| processor.kernel.take_profile()).collect()
    }

    fn set_scale(&mut self, scale: Scale) {
        self.scaling.set(scale);
    }

    fn has_stopped_for(&self, reason: fn(&Processor) -> bool) -> bool {
        self.processors.iter().any(reason)
    }

    fn stop(self: Box<Self>) -> Result<Ending, String> {
        self.outcome.unwrap_or(Ok(()))?;
        let Self { processors, world, scaling, .. } = *self;
        Ok(Ending {
            processors,
            seconds: world.agenda.now,
            in_transit: world.into_packets(),
            scaling,
        })
    }
}
