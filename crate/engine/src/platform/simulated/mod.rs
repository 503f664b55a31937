//! The virtual platform. It drives the same processors as threads do, charges each action to a
//! cost model, and always steps the one that is earliest in wall-clock time.

mod agenda;
mod wire;
mod world;

use kernel::guarded;
use model::{Sample, Seconds, Series};

use self::agenda::{Agenda, Phase};
use self::wire::Wire;
pub(super) use self::wire::loss_timeout;
use self::world::World;
use super::Options;
use super::driver::{Driver, Ending, SLICE, Scaling, sample};
use super::machine::{CostTable, NetworkTable};
use super::processor::{Processor, Step};
use crate::protocol::Scale;
use crate::protocol::link::Watch;
use crate::protocol::tuning::{Timing, Totals, Tuning};
use crate::reduction::{Channels, ReductionNetwork, Signal};

/// Steps between two looks at the real clock.
const STRIDE: usize = 256;

pub(super) struct Simulated {
    processors: Vec<Processor>,
    world: World,
    scaling: Scaling,
    /// Set when the run is over, to the reason if it broke down.
    outcome: Option<Result<(), String>>,
}

impl Simulated {
    pub fn new(
        mut processors: Vec<Processor>,
        (costs, network): (CostTable, NetworkTable),
        channels: &Channels,
        (signal, tuning): (Signal, Option<Tuning>),
        seed: u64,
        options: &Options,
    ) -> Self {
        let count = processors.len();
        let scaling = Scaling::new(tuning, count, Timing::default());
        let reduction = ReductionNetwork::new(channels, signal.global);
        let agenda = Agenda::new(count, reduction, scaling.current().unwrap_or(0.0));
        let wire = Wire::new(&costs, network, count, seed);
        let mut world = World::new(agenda, wire, costs, channels, signal, options.eager_gvt);
        for (at, processor) in processors.iter_mut().enumerate() {
            world.acting = at;
            processor.publish(&mut world);
            world.agenda.book(at, Seconds::ZERO, Phase::Start);
        }
        Self { processors, world, scaling, outcome: None }
    }

    fn step(&mut self, series: &mut Series) {
        let Some((at, phase)) = self.world.agenda.next() else {
            self.outcome =
                Some(Err("every processor is waiting and no message is on its way".into()));
            return;
        };
        let now = self.world.agenda.now;
        if now.0 >= series.due() {
            series.push(self.sample());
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
    }
}

impl Driver for Simulated {
    fn advance(&mut self, series: &mut Series) -> bool {
        let start = Seconds::now();
        let slice = guarded(|| {
            for steps in 1usize.. {
                if self.outcome.is_some() || steps.is_multiple_of(STRIDE) && start.elapsed() > SLICE
                {
                    break;
                }
                self.step(series);
            }
        });
        if slice.is_err() {
            self.outcome = Some(slice);
        }
        self.outcome.is_some()
    }

    fn sample(&mut self) -> Sample {
        sample(self.world.agenda.now, self.scaling.current(), self.world.read_all())
    }

    fn set_scale(&mut self, scale: Scale) {
        self.scaling.set(scale);
    }

    fn stop(self: Box<Self>) -> Result<Ending, String> {
        self.outcome.unwrap_or(Ok(()))?;
        Ok(Ending { processors: self.processors, seconds: self.world.agenda.now })
    }
}
