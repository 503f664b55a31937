//! Cells that each keep their calls in a `BTreeMap`.

use std::collections::BTreeMap;

use elastic_time::{Built, Context, Links, Model, ModelKind, Result, Topology};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::neighbours::Neighbours;

const SIGNALLING: f64 = 0.01;
const HAND_OVER_CHANCE: f64 = 0.3;

/// Calls that are billed, and handed over from cell to cell.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Cellular {
    topology: Topology,
    /// In each cell, at the start.
    calls: u32,
    /// Whether to declare no lookahead.
    #[serde(default)]
    hides_lookahead: bool,
}

impl ModelKind for Cellular {
    const NAME: &'static str = "cellular";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(Cells {
            neighbours: Neighbours::on(&self.topology)?,
            calls: self.calls,
            lookahead: if self.hides_lookahead { 0.0 } else { SIGNALLING },
        }))
    }
}

struct Cells {
    neighbours: Neighbours,
    calls: u32,
    lookahead: f64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Call {
    since: f64,
    units: u32,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Event {
    Enter { id: u32, units: u32 },
    Bill { id: u32 },
}

impl Model for Cells {
    type State = BTreeMap<u32, Call>;
    type Event = Event;

    fn lps(&self) -> usize {
        self.neighbours.0.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Self::State {
        for number in 0..self.calls {
            let (id, delay) = (context.lp() * self.calls + number, context.random().uniform());
            context.schedule(delay, Event::Enter { id, units: 0 });
        }
        BTreeMap::new()
    }

    fn handle(&self, calls: &mut Self::State, event: &Event, context: &mut Context<Event>) {
        let id = match *event {
            Event::Enter { id, units } => {
                calls.insert(id, Call { since: context.now(), units });
                id
            }
            Event::Bill { id } if context.random().chance(HAND_OVER_CHANCE) => {
                let Some(Call { units, .. }) = calls.remove(&id) else { return };
                let next = self.neighbours.pick(context.lp(), context.random());
                return context.send(next, SIGNALLING, Event::Enter { id, units });
            }
            Event::Bill { id } => {
                calls.entry(id).and_modify(|call| call.units += 1);
                id
            }
        };
        let delay = context.random().exponential(1.0);
        context.schedule(delay, Event::Bill { id });
    }

    fn links(&self) -> Links {
        self.neighbours.links(self.lookahead)
    }
}
