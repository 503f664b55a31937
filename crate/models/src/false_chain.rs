//! A reconstruction of §5.2 of Srinivasan and Reynolds (1998), in which waiting loses to Time Warp.
//!
//! LP 0 sends a message that disarms LP 1 just in time. If LP 0 waits first, LP 1 starts a false
//! chain round LPs 2, 3 and 4, with its antimessages one step behind, and in the end the chain
//! undoes the correct work of LP 5.

use model::{Context, Links, Model, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A case in which one wait too many starts a long chain of false events.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct FalseChain {
    /// How often the false chain goes round its cycle.
    #[schemars(range(min = 1, max = 1_000_000))]
    laps: u32,
    /// Computing time of one event.
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s"))]
    work: f64,
}

impl Default for FalseChain {
    fn default() -> Self {
        Self { laps: 5, work: 0.0 }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Short,
    Long,
    Warn,
    Disarm,
    Trigger,
    Chain { laps_left: u32 },
    Finish,
}

/// The logical time that the whole chain takes, so that it always ends before LP 5's event.
const CHAIN_SPAN: f64 = 9.0;

impl ModelKind for FalseChain {
    const NAME: &'static str = "false-chain";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(self.clone()).costing(crate::EVENT_SECONDS))
    }
}

impl FalseChain {
    fn hop(&self) -> f64 {
        CHAIN_SPAN / f64::from(3 * self.laps + 1)
    }
}

impl Model for FalseChain {
    /// Whether the LP is disarmed.
    type State = bool;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        6
    }

    fn start(&self, context: &mut Context<Event>) -> bool {
        let script: &[_] = match context.lp() {
            0 => &[(110.0, Event::Short), (130.0, Event::Warn)],
            1 => &[(100.0, Event::Long), (150.0, Event::Trigger)],
            5 => &[(165.0, Event::Finish)],
            _ => &[],
        };
        for &(time, event) in script {
            context.schedule(time, event);
        }
        false
    }

    fn handle(&self, disarmed: &mut bool, event: &Event, context: &mut Context<Event>) {
        if self.work > 0.0 {
            context.work(if matches!(event, Event::Long) { 2.0 * self.work } else { self.work });
        }
        match *event {
            Event::Trigger if !*disarmed => {
                context.send(2, self.hop(), Event::Chain { laps_left: self.laps })
            }
            Event::Chain { laps_left } => {
                let (to, laps_left) = match context.lp() {
                    5 => return,
                    4 => (if laps_left == 1 { 5 } else { 2 }, laps_left - 1),
                    lp => (lp + 1, laps_left),
                };
                context.send(to, self.hop(), Event::Chain { laps_left });
            }
            Event::Warn => context.send(1, 10.0, Event::Disarm),
            Event::Disarm => {
                context.changed(0, u64::from(*disarmed));
                *disarmed = true;
            }
            _ => {}
        }
    }

    fn links(&self) -> Links {
        let chain = [(1, 2), (2, 3), (3, 4), (4, 2), (4, 5)].map(|(a, b)| (a, b, self.hop()));
        Links::arcs(chain.into_iter().chain([(0, 1, 10.0)]))
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, disarmed: &mut bool, _: u32, old: u64) {
        *disarmed = old != 0;
    }
}
