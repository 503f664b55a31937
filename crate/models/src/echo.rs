//! EchoSystem (Lubachevsky, Shwartz and Weiss, 1989), as in §5.3 of Srinivasan and Reynolds (1998).
//!
//! The players pass one hand-off round. In between, each prepares messages for a sink, but the
//! hand-off always returns just before one is ready. So every message to the sink is false.

use model::{Context, Links, Lp, Model, Record, Result, Ticket};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// EchoSystem, on which the rollbacks of Time Warp grow without bound.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Echo {
    /// The LPs that pass the hand-off round. One more LP is the sink.
    #[schemars(range(min = 2, max = 1023))]
    players: u32,
    /// Computing time of a hand-off, and of preparing a message.
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s"))]
    work: f64,
}

impl Default for Echo {
    fn default() -> Self {
        Self { players: 2, work: 0.0 }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    HandOff,
    Prepare,
    Message,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Process {
    preparing: Option<Ticket>,
    received: u64,
}

impl ModelKind for Echo {
    const NAME: &'static str = "echo";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(self.clone()).costing(crate::EVENT_SECONDS).until(200.0))
    }
}

impl Echo {
    fn sink(&self) -> Lp {
        self.players
    }

    /// A preparation lasts as long as the hand-off takes to go round.
    fn prepare(&self, from_now: f64, context: &mut Context<Event>) -> Option<Ticket> {
        Some(context.schedule(from_now + f64::from(self.players), Event::Prepare))
    }

    fn spend(&self, context: &mut Context<Event>) {
        if self.work > 0.0 {
            context.work(self.work);
        }
    }
}

impl Model for Echo {
    type State = Process;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        self.players as usize + 1
    }

    fn start(&self, context: &mut Context<Event>) -> Process {
        let mut process = Process::default();
        if context.lp() == 0 {
            context.schedule(0.0, Event::HandOff);
        } else if context.lp() != self.sink() {
            process.preparing = self.prepare(0.0, context);
        }
        process
    }

    fn handle(&self, process: &mut Process, event: &Event, context: &mut Context<Event>) {
        match event {
            Event::HandOff => {
                self.spend(context);
                process.received += 1;
                if let Some(ticket) = process.preparing {
                    context.withdraw(ticket);
                }
                context.send((context.lp() + 1) % self.players, 1.0, Event::HandOff);
                process.preparing = self.prepare(1.0, context);
            }
            Event::Prepare => {
                self.spend(context);
                context.send(self.sink(), 0.0, Event::Message);
                process.preparing = self.prepare(0.0, context);
            }
            Event::Message => process.received += 1,
        }
    }

    fn links(&self) -> Links {
        let from = |lp| [(lp, (lp + 1) % self.players, 1.0), (lp, self.sink(), 0.0)];
        Links::arcs((0..self.players).flat_map(from))
    }

    fn results(&self, processes: &[Process], _: &[Record]) -> Value {
        let (players, sink) = processes.split_at(self.players as usize);
        let received = |of: &[Process]| of.iter().map(|process| process.received).sum::<u64>();
        json!({ "hand_offs": received(players), "messages": received(sink) })
    }

    fn name(&self, lp: Lp) -> String {
        match self.players {
            2 => ["A", "B", "C"][lp as usize].to_owned(),
            _ if lp == self.sink() => "sink".to_owned(),
            _ => format!("player {lp}"),
        }
    }
}
