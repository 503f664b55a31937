//! A random model that uses everything a model can do, and whose every step depends on its state.

use model::{Context, Links, Lp, Model, Random, Record, Ticket};
use registry::Built;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Debug)]
pub struct Tangle {
    /// For each LP, its targets with their lookahead.
    outputs: Vec<Vec<(Lp, f64)>>,
    tokens: u32,
    /// The chance that a delay is a whole number, which makes ties. It may then be zero.
    ties: f64,
    /// The chance that a token also does something rarer.
    extras: f64,
    /// The lookahead of announced links, if there are any.
    announces: Option<f64>,
    mortal: bool,
    /// Enough ballast makes the kernel save incrementally or periodically.
    ballast: usize,
    incremental: bool,
    /// Whether echoes are counted where serde does not see it.
    pub hides: bool,
    is_comparable: bool,
}

const NOTICE: f64 = 1.5;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct State {
    sum: f64,
    /// The first word mixes all that the LP has seen.
    words: Vec<u64>,
    #[serde(skip)]
    echoes: u64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Event {
    Token(u8),
    /// Changes no state that serde sees, so lazy rollback and lazy cancellation have something to find.
    Echo(u8),
    Alarm,
    Disarm(Ticket),
    UseLink(Lp),
}

impl Tangle {
    pub fn random(random: &mut Random, most_lps: u32) -> Self {
        let lps = 1 + random.below(most_lps);
        let least = [0.0, 0.0, 0.25, 1.0][random.below(4) as usize];
        let most_outputs = 1 + random.below(4);
        let outputs = |_| {
            let count = u32::from(random.chance(0.9)) * (1 + random.below(most_outputs));
            (0..count)
                .map(|_| (random.below(lps), least + f64::from(random.below(2)) / 2.0))
                .collect()
        };
        Self {
            outputs: (0..lps).map(outputs).collect(),
            tokens: [1, 1, 2, 5][random.below(4) as usize],
            ties: [0.0, 0.3, 1.0][random.below(3) as usize],
            extras: [0.0, 0.2, 0.6][random.below(3) as usize],
            announces: random.chance(0.2).then_some(least),
            mortal: random.chance(0.2),
            ballast: if random.chance(0.2) { 40 } else { 1 },
            incremental: random.chance(0.6),
            hides: random.chance(0.2),
            is_comparable: random.chance(0.5),
        }
    }

    pub fn built(&self) -> Built {
        match (self.hides, self.is_comparable) {
            (false, _) => Built::portable(self.clone()),
            (true, true) => Built::comparable(self.clone()),
            (true, false) => Built::new(self.clone()),
        }
    }

    fn delay(&self, random: &mut Random) -> f64 {
        if random.chance(self.ties) { random.below(3).into() } else { random.exponential(1.0) }
    }

    /// One of the LP's links, or the LP itself.
    fn target(&self, lp: Lp, choice: u64) -> (Lp, f64) {
        let outputs = &self.outputs[lp as usize];
        outputs.get((choice % (outputs.len() as u64 + 1)) as usize).copied().unwrap_or((lp, 0.0))
    }

    fn do_extra(&self, mixed: u64, context: &mut Context<Event>) {
        let delay = self.delay(context.random());
        match context.random().below(5) {
            0 => {
                context.record((mixed % 100) as f64);
                context.observe(&format!("sample {}", mixed % 11), delay);
                context.level("level", (mixed % 5) as f64);
                context.log(mixed);
            }
            1 => {
                let ticket = context.schedule(delay, Event::Alarm);
                for _ in 0..context.random().below(3) {
                    let sooner_or_later = self.delay(context.random());
                    context.schedule(sooner_or_later, Event::Disarm(ticket));
                }
            }
            2 if self.announces.is_some() => {
                let to = context.random().below(self.lps() as u32);
                context.announce_link(to);
                context.schedule(NOTICE, Event::UseLink(to));
            }
            3 if self.mortal && mixed.is_multiple_of(7) => context.terminate(),
            _ => {
                let (to, lookahead) = self.target(context.lp(), mixed >> 8);
                context.send(to, lookahead + delay, Event::Echo(3));
            }
        }
    }
}

impl Model for Tangle {
    type State = State;
    type Event = Event;

    fn lps(&self) -> usize {
        self.outputs.len()
    }

    fn start(&self, context: &mut Context<Event>) -> State {
        for _ in 0..context.random().below(self.tokens + 2) {
            let delay = self.delay(context.random());
            context.schedule(delay, Event::Token(0));
        }
        State { sum: 0.0, words: vec![1; self.ballast], echoes: 0 }
    }

    fn handle(&self, state: &mut State, event: &Event, context: &mut Context<Event>) {
        let lp = context.lp();
        if self.hides && matches!(event, Event::Echo(_)) {
            context.changed(2, state.echoes);
            state.echoes += 1;
        }
        match *event {
            Event::Echo(0) => {}
            Event::Echo(left) => {
                let (to, lookahead) = self.target(lp, left.into());
                context.send(to, lookahead + 0.5, Event::Echo(left - 1));
            }
            Event::Disarm(_) if state.words[0].is_multiple_of(3) => {}
            Event::Disarm(ticket) => context.withdraw(ticket),
            Event::UseLink(to) => context.send(to, self.announces.unwrap_or(0.0), Event::Alarm),
            Event::Alarm => {
                context.changed(1, state.sum.to_bits());
                state.sum = state.sum * 0.9 + context.now();
            }
            Event::Token(cargo) => {
                context.changed(0, state.words[0]);
                let mixed = (state.words[0] ^ u64::from(cargo) ^ state.sum.to_bits())
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    >> 9;
                state.words[0] = mixed;
                let (to, lookahead) = self.target(lp, mixed);
                let delay = self.delay(context.random());
                context.send(to, lookahead + delay, Event::Token(mixed as u8 % 4));
                if context.random().chance(self.extras) {
                    self.do_extra(mixed, context);
                }
            }
        }
    }

    fn links(&self) -> Links {
        let from_each = (0..).zip(&self.outputs);
        let links = Links::arcs(from_each.flat_map(|(from, outputs)| {
            outputs.iter().map(move |&(to, lookahead)| (from, to, lookahead))
        }));
        match self.announces {
            Some(lookahead) => links.with_announced(NOTICE, lookahead),
            None => links,
        }
    }

    fn results_at(&self, states: &[State], records: &[Record], time: f64) -> Result<Value, String> {
        let records: Vec<_> = records.iter().map(|it| (it.lp, it.time, it.value)).collect();
        Ok(json!([records, states.iter().map(|state| state.echoes).collect::<Vec<_>>(), time]))
    }

    fn saves_incrementally(&self) -> bool {
        self.incremental
    }

    fn undo(&self, state: &mut State, slot: u32, old: u64) {
        match slot {
            0 => state.words[0] = old,
            1 => state.sum = f64::from_bits(old),
            _ => state.echoes = old,
        }
    }
}
