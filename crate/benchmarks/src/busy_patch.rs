//! A grid on which nearly all work falls in one patch, which may travel.

use elastic_time::{Built, Context, Links, Lp, Model, ModelKind, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const LOOKAHEAD: f64 = 0.05;

/// Cells that tick and nudge their neighbours.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct BusyPatch {
    /// The cells along a side of the grid.
    #[schemars(range(min = 4, max = 1024))]
    side: u32,
    /// The cells along a side of the patch.
    patch: u32,
    /// The cells that the patch moves diagonally in a unit of time.
    speed: f64,
    /// How many times as often a cell ticks in the patch.
    #[schemars(range(min = 1))]
    heat: f64,
    /// The seconds of an event in the patch.
    work: f64,
    /// The seconds of any other event.
    work_outside: f64,
}

impl Default for BusyPatch {
    fn default() -> Self {
        Self { side: 64, patch: 16, speed: 0.0, heat: 200.0, work: 2e-6, work_outside: 2e-6 }
    }
}

impl ModelKind for BusyPatch {
    const NAME: &'static str = "busy-patch";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(self.clone()))
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Event {
    Tick,
    Nudge(f64),
}

impl BusyPatch {
    fn is_in_patch(&self, lp: Lp, time: f64) -> bool {
        let corner = (4.0 + self.speed * time) as u32 % self.side;
        let within = |along: u32| (along + self.side - corner) % self.side < self.patch;
        within(lp / self.side) && within(lp % self.side)
    }

    fn neighbours(&self, lp: Lp) -> [Lp; 4] {
        let (side, row, column) = (self.side, lp / self.side, lp % self.side);
        let at = |down: u32, right: u32| (row + down) % side * side + (column + right) % side;
        [at(0, 1), at(1, 0), at(0, side - 1), at(side - 1, 0)]
    }
}

impl Model for BusyPatch {
    type State = f64;
    type Event = Event;

    fn lps(&self) -> usize {
        (self.side * self.side) as usize
    }

    fn start(&self, context: &mut Context<Event>) -> f64 {
        let delay = context.random().uniform();
        context.schedule(delay, Event::Tick);
        context.random().uniform()
    }

    fn handle(&self, level: &mut f64, event: &Event, context: &mut Context<Event>) {
        let is_busy = self.is_in_patch(context.lp(), context.now());
        context.work(if is_busy { self.work } else { self.work_outside });
        match *event {
            Event::Nudge(theirs) => *level = 0.9 * *level + 0.1 * theirs,
            Event::Tick => {
                let to = self.neighbours(context.lp())[context.random().below(4) as usize];
                context.send(to, LOOKAHEAD, Event::Nudge(*level));
                // A quiet cell ticks evenly, so that it soon notices when the patch has come.
                let chance = context.random().uniform();
                let delay = if is_busy { 2.0 * chance } else { self.heat * (0.5 + chance) };
                context.schedule(delay, Event::Tick);
            }
        }
    }

    fn links(&self) -> Links {
        let from = |lp| self.neighbours(lp).map(|to| (lp, to, LOOKAHEAD));
        Links::arcs((0..self.lps() as Lp).flat_map(from))
    }
}
