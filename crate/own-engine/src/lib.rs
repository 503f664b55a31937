//! A Rust model for the lab. `docs/extending.md` of Elastic Time Lab says how to build and load it.

use elastic_time::{Built, Context, Links, Lp, Model, ModelKind, Record, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

elastic_time_wasm::engine! { models: [Rumours] }

/// Villages on a ring, each of which passes a rumour on more slowly the more often it has heard it.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct Rumours {
    /// How many villages there are.
    #[schemars(range(min = 2, max = 100_000))]
    villages: u32,
    /// The hours between two villages, which are the model's lookahead.
    #[schemars(range(min = 0))]
    walk: f64,
}

impl Default for Rumours {
    fn default() -> Self {
        Self { villages: 256, walk: 0.5 }
    }
}

impl ModelKind for Rumours {
    const NAME: &'static str = "rumours";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(self.clone()).until(500.0))
    }
}

impl Rumours {
    fn neighbours(&self, village: Lp) -> [Lp; 2] {
        [(village + 1) % self.villages, (village + self.villages - 1) % self.villages]
    }
}

impl Model for Rumours {
    /// How often the village has heard it.
    type State = u32;
    type Event = ();

    fn lps(&self) -> usize {
        self.villages as usize
    }

    fn start(&self, context: &mut Context<()>) -> u32 {
        let delay = context.random().exponential(1.0);
        context.schedule(delay, ());
        0
    }

    fn handle(&self, heard: &mut u32, _: &(), context: &mut Context<()>) {
        *heard += 1;
        // `f64::exp` would give other last digits in a browser, and so another history.
        let keenness = libm::exp(-f64::from(*heard) / 400.0);
        let pause = context.random().exponential(1.0 / keenness);
        context.observe("pause", pause);
        let next = self.neighbours(context.lp())[usize::from(context.random().chance(0.5))];
        context.send(next, self.walk + pause, ());
    }

    fn links(&self) -> Links {
        let arcs = |from| self.neighbours(from).map(|to| (from, to, self.walk));
        Links::arcs((0..self.villages).flat_map(arcs))
    }

    fn results(&self, heard: &[u32], _: &[Record]) -> Value {
        json!({ "most_heard": heard.iter().max() })
    }
}
