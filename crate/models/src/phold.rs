//! PHOLD (Fujimoto, 1990): each event sends one other, to its own LP or to a random one.

use model::limits::MAX_LPS;
use model::{Context, Error, Links, Model, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{check_population, round_down};

const MAX_TOTAL_STATE_BYTES: u64 = 1 << 30;

/// The usual benchmark: a fixed number of events hop between LPs at random.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(title = "PHOLD")]
pub(crate) struct Phold {
    /// The number of logical processes.
    #[schemars(title = "LPs", range(min = 1, max = MAX_LPS))]
    lps: u32,
    /// Events per LP at the start.
    #[schemars(range(max = 1_000_000))]
    population: u32,
    /// The chance that an event's target is drawn from all LPs. Otherwise it stays at its own.
    #[schemars(range(min = 0, max = 1))]
    remote: f64,
    /// The least delay of an event.
    #[schemars(range(min = 0))]
    lookahead: f64,
    /// The mean delay of an event, with the lookahead included.
    #[schemars(extend("exclusiveMinimum" = 0))]
    mean: f64,
    /// Computing time of each event, which is real busy work on threads.
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s", "x-advanced" = true))]
    work: f64,
    /// The size of each LP's state, of which an event changes one word.
    #[schemars(title = "State size", extend("x-unit" = "bytes", "x-advanced" = true))]
    state_bytes: u32,
}

impl Default for Phold {
    fn default() -> Self {
        let (work, state_bytes) = (0.0, 0);
        Self {
            lps: 1024,
            population: 16,
            remote: 0.25,
            lookahead: 0.1,
            mean: 1.0,
            work,
            state_bytes,
        }
    }
}

impl ModelKind for Phold {
    const NAME: &'static str = "phold";

    fn build(&mut self) -> Result<Built> {
        let Self { lookahead, mean, .. } = *self;
        if lookahead > mean {
            return Err(Error::at(
                "lookahead",
                format!("must not exceed the mean, which is {mean}"),
            ));
        }
        let events = u64::from(self.lps) * u64::from(self.population);
        check_population("population", events)?;
        // A million events, fewer if they are slow, and at least a few hops of each.
        let wanted = (2.0 / self.work).min(1e6);
        let hops = (wanted / events.max(1) as f64).max(5.0);
        let total = u64::from(self.lps) * u64::from(self.state_bytes);
        if total > MAX_TOTAL_STATE_BYTES {
            let message = format!("{total} bytes over all LPs are over the limit of 1 GB");
            return Err(Error::at("state_bytes", message));
        }
        let built = match self.state_bytes.div_ceil(8) {
            0 => Built::portable(Plain(self.clone())),
            words => Built::portable(WithState { plain: Plain(self.clone()), words }),
        };
        Ok(built.costing(crate::EVENT_SECONDS).until(round_down(hops * mean)))
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename = "hop")]
pub(super) struct Hop;

pub(super) struct Plain(Phold);

impl Plain {
    #[inline]
    fn delay(&self, context: &mut Context<Hop>) -> f64 {
        self.0.lookahead + context.random().exponential(self.0.mean - self.0.lookahead)
    }
}

impl Model for Plain {
    type State = ();
    type Event = Hop;

    fn lps(&self) -> usize {
        self.0.lps as usize
    }

    fn start(&self, context: &mut Context<Hop>) {
        for _ in 0..self.0.population {
            let delay = self.delay(context);
            context.schedule(delay, Hop);
        }
    }

    #[inline]
    fn handle(&self, (): &mut (), _: &Hop, context: &mut Context<Hop>) {
        let remote = context.random().chance(self.0.remote);
        let to = if remote { context.random().below(self.0.lps) } else { context.lp() };
        let delay = self.delay(context);
        context.send(to, delay, Hop);
        if self.0.work > 0.0 {
            context.work(self.0.work);
        }
    }

    fn reads_final_states(&self) -> bool {
        false
    }

    fn links(&self) -> Links {
        if self.0.remote > 0.0 { Links::all(self.0.lookahead) } else { Links::arcs([]) }
    }

    fn saves_incrementally(&self) -> bool {
        true
    }
}

pub(super) struct WithState {
    plain: Plain,
    words: u32,
}

impl Model for WithState {
    type State = Vec<u64>;
    type Event = Hop;

    fn lps(&self) -> usize {
        self.plain.lps()
    }

    fn start(&self, context: &mut Context<Hop>) -> Vec<u64> {
        self.plain.start(context);
        vec![0; self.words as usize]
    }

    #[inline]
    fn handle(&self, words: &mut Vec<u64>, hop: &Hop, context: &mut Context<Hop>) {
        let slot = context.random().below(self.words);
        let word = &mut words[slot as usize];
        context.changed(slot, *word);
        *word = word.rotate_left(1) ^ context.now().to_bits();
        self.plain.handle(&mut (), hop, context);
    }

    fn reads_final_states(&self) -> bool {
        false
    }

    fn links(&self) -> Links {
        self.plain.links()
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, words: &mut Vec<u64>, slot: u32, old: u64) {
        words[slot as usize] = old;
    }
}
