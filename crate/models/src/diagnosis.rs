//! The model of §4.1.4 of Ferscha's diagnosis paper: tokens circle the rows and columns of a torus.
//!
//! Nothing in the paper's description makes one token depend on another, so each token carries its
//! own random stream. A straggler then changes no other token's course, unless it pre-empts it.

use model::{Context, Error, Links, Lp, Model, Random, Record, Result, Ticket};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::distribution::Distribution;

/// Nodes are numbered column by column, so that blocks of them are strips of the torus.
const ROWS: u32 = 4;
const COLUMNS: u32 = 8;

/// The torus of Ferscha's study of which factors decide performance.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Diagnosis {
    /// The factor NU: increments have variance 25 in place of 0.01, around a mean of 100.
    non_uniform: bool,
    /// The factor HP: each node starts five tokens in each direction in place of one.
    high_parallelism: bool,
    /// An eastbound token that arrives makes the newest northbound one start its service again.
    #[schemars(title = "Pre-emption")]
    preemption: bool,
    /// Which of the two steps at each node take logical time.
    #[schemars(extend("x-advanced" = true))]
    delay: Delay,
    /// The lookahead to declare, if less than the shortest time that a token travels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0), extend("x-advanced" = true))]
    lookahead: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "DiagnosisDelay")]
enum Delay {
    /// Its service and its travel to the next node.
    #[default]
    Both,
    /// Only its service, so that a message bears its sender's clock.
    Service,
    /// Only its travel. The visits are the same, but each is known a whole service ahead.
    Travel,
}

impl ModelKind for Diagnosis {
    const NAME: &'static str = "diagnosis";

    fn build(&mut self) -> Result<Built> {
        let deviation = if self.non_uniform { 5.0 } else { 0.1 };
        let increment = Distribution::Normal { mean: 100.0, deviation };
        let shortest = if self.delay == Delay::Service { 0.0 } else { increment.minimum() };
        let lookahead = self.lookahead.unwrap_or(shortest);
        if !(0.0..=shortest).contains(&lookahead) {
            let reason =
                format!("must be from 0 to {shortest}, the shortest travel, not {lookahead}");
            return Err(Error::at("lookahead", reason));
        }
        let torus = Torus {
            increment,
            delay: self.delay,
            lookahead,
            tokens: if self.high_parallelism { 5 } else { 1 },
            preemption: self.preemption,
        };
        let place = |node| [f64::from(node / ROWS), f64::from(node % ROWS)];
        let positions = (0..ROWS * COLUMNS).map(place).collect();
        Ok(Built::portable(torus)
            .costing(crate::EVENT_SECONDS)
            .until(10_000.0)
            .drawn_at(Some(positions)))
    }
}

pub(super) struct Torus {
    increment: Distribution,
    delay: Delay,
    lookahead: f64,
    tokens: u32,
    preemption: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Token {
    northbound: bool,
    seed: u64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Event {
    External(Token),
    Internal(Token),
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Node {
    forwarded: u64,
    preempted: u64,
    /// The northbound token that an eastbound one would pre-empt.
    exposed: Option<(Ticket, Token)>,
}

impl Torus {
    /// The time that this step takes the token, and the token after that draw.
    fn draw(&self, step: Delay, token: Token) -> (f64, Token) {
        if self.delay != step && self.delay != Delay::Both {
            return (0.0, token);
        }
        let mut random = Random::new(token.seed, 0);
        (self.increment.draw(&mut random), Token { seed: random.bits(), ..token })
    }

    fn serve(&self, token: Token, context: &mut Context<Event>) -> (Ticket, Token) {
        let (delay, token) = self.draw(Delay::Service, token);
        (context.schedule(delay, Event::Internal(token)), token)
    }
}

fn neighbour(node: Lp, northbound: bool) -> Lp {
    if northbound {
        node - node % ROWS + (node + 1) % ROWS
    } else {
        (node + ROWS) % (ROWS * COLUMNS)
    }
}

impl Model for Torus {
    type State = Node;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        (ROWS * COLUMNS) as usize
    }

    fn start(&self, context: &mut Context<Event>) -> Node {
        for index in 0..2 * self.tokens {
            let token = Token { northbound: index % 2 == 1, seed: context.random().bits() };
            self.serve(token, context);
        }
        Node::default()
    }

    fn handle(&self, node: &mut Node, event: &Event, context: &mut Context<Event>) {
        match *event {
            Event::External(token) => {
                let served = self.serve(token, context);
                if self.preemption && token.northbound {
                    node.exposed = Some(served);
                } else if let Some((ticket, victim)) = node.exposed.take() {
                    context.withdraw(ticket);
                    self.serve(victim, context);
                    node.preempted += 1;
                }
            }
            Event::Internal(token) => {
                node.exposed.take_if(|(_, exposed)| exposed.seed == token.seed);
                context.changed(0, node.forwarded);
                node.forwarded += 1;
                let (delay, token) = self.draw(Delay::Travel, token);
                let to = neighbour(context.lp(), token.northbound);
                context.send(to, delay, Event::External(token));
            }
        }
    }

    fn links(&self) -> Links {
        let lookahead = self.lookahead;
        let from = |node| [false, true].map(|north| (node, neighbour(node, north), lookahead));
        Links::arcs((0..ROWS * COLUMNS).flat_map(from))
    }

    fn results(&self, nodes: &[Node], _: &[Record]) -> Value {
        let total = |count: fn(&Node) -> u64| nodes.iter().map(count).sum::<u64>();
        json!({ "forwarded": total(|node| node.forwarded), "preempted": total(|node| node.preempted) })
    }

    fn saves_incrementally(&self) -> bool {
        !self.preemption
    }

    fn undo(&self, node: &mut Node, _: u32, old: u64) {
        node.forwarded = old;
    }
}
