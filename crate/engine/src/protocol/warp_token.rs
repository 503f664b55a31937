//! The warp-token protocol (Pasquini and Rego). Processors take turns to broadcast all that they
//! have to send. Everyone sees every message, so everyone can tell which earlier messages a
//! straggler undoes, and no antimessage is ever sent.
//!
//! Each message carries a dependency clock: for each processor, the latest event there on which it
//! depends. A clock is true as of the token that carries it, and all processors apply tokens in the
//! same order. The token's number thus does the work of an incarnation number: a later straggler
//! can only be mistaken for the history that it replaced by someone who has skipped a token.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use kernel::{AnyEvents, AnyKernel, Codec, Permit, Reader, Status, Writer};
use model::{Error, Key, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::instance::{GvtSource, ProtocolInstance, ProtocolKind};
use super::optimism::{Cancellation, Optimism};
use super::policy::{Decision, Policy, StepContext, Unrestrained};
use crate::comm::Encodable;
use crate::comm::{ControlMessage, Packet, SharedMessage};
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounter::{Most, Sum};
use crate::metrics::ProtocolCounters;
use crate::sync::Wait;

/// Take turns to broadcast, and cancel without antimessages (Pasquini and Rego).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Warp-token")]
#[non_exhaustive]
pub struct WarpToken {
    /// The most messages in one token. The rest wait for the next turn.
    #[schemars(range(min = 1), extend("x-unit" = "messages"))]
    pub token_size: u32,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Default for WarpToken {
    fn default() -> Self {
        Self { token_size: 256, optimism: Optimism::default() }
    }
}

impl ProtocolKind for WarpToken {
    fn name(&self) -> &'static str {
        "warp-token"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        const INFERRED: &str = "warp-token has no use for it: the other processors infer each \
                                rollback from the straggler, and cancel at once all that followed it";
        if self.token_size == 0 {
            return Err(Error::at("token_size", "must be at least 1"));
        } else if self.optimism.cancellation == Cancellation::Lazy {
            return Err(Error::at("cancellation", format!("cannot be lazy; {INFERRED}")));
        } else if self.optimism.lazy_rollback {
            return Err(Error::at("lazy_rollback", INFERRED));
        }
        Ok(())
    }

    fn unused_counters(&self, _: &EpochPlan) -> ProtocolCounters {
        Station::default().counters()
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let processors = plan.processors();
        if processors == 1 {
            return Ok(ProtocolInstance::new(plan, |_| Unrestrained));
        }
        let policy = |_| Station {
            processors,
            token_size: self.token_size as usize,
            timeout: plan.config.hardware.simulated.and_then(|costs| costs.loss_timeout),
            floors: vec![Key::ZERO; processors].into(),
            ..Station::default()
        };
        let instance =
            ProtocolInstance::new(plan, policy).with_message::<Token>().with_message::<Nack>();
        let groups = (0..processors).collect();
        Ok(ProtocolInstance { groups, gvt: GvtSource::Protocol, ..instance })
    }
}

struct Token {
    number: u64,
    sender: usize,
    events: Box<dyn AnyEvents>,
    messages: Vec<Stamp>,
    /// For each processor that gets a message, the earliest one.
    stragglers: BTreeMap<usize, Key>,
    /// A lower bound on the sender's work and on the messages.
    floor: Key,
}

/// A message's dependency clock.
struct Stamp {
    /// Its place among the token's events.
    index: usize,
    /// The sender's own entry of the dependency clock.
    cause: Key,
    /// The other entries. Messages with the same ones share them.
    clock: Arc<Vec<Key>>,
}

/// Asks for the token with this number again.
#[derive(Serialize, Deserialize)]
struct Nack(u64);

impl ControlMessage for Nack {}

impl ControlMessage for Token {
    fn events(&self) -> Option<&dyn AnyEvents> {
        Some(&*self.events)
    }

    fn bytes(&self) -> usize {
        let clocks: usize =
            self.messages.iter().map(|sent| sent.clock.len() * size_of::<f64>()).sum();
        size_of::<Key>() + self.events.bytes() + clocks
    }
}

impl Encodable for Token {
    fn write(&self, writer: &mut Writer, codec: &dyn Codec) -> Result<()> {
        writer.words([self.number, self.sender as u64, self.messages.len() as u64]);
        writer.key(self.floor);
        codec.write_events(&*self.events, writer)?;
        let mut last = None;
        for Stamp { index, cause, clock } in &self.messages {
            // No entries stand for the clock of the message before.
            let entries = if last.replace(clock) == Some(clock) { &[][..] } else { clock };
            writer.words([*index as u64, entries.len() as u64]);
            [cause].into_iter().chain(entries).for_each(|&key| writer.key(key));
        }
        Ok(())
    }

    fn read(reader: &mut Reader, codec: &dyn Codec) -> Result<Self> {
        let ([number, sender, count], floor) = (reader.words()?, reader.key()?);
        let events = codec.read_events(reader)?;
        let (mut messages, mut stragglers, mut clock) =
            (Vec::new(), BTreeMap::new(), Arc::default());
        for _ in 0..count {
            let ([index, entries], cause) = (reader.words()?, reader.key()?);
            if entries > 0 {
                clock = Arc::new((0..entries).map(|_| reader.key()).collect::<Result<_>>()?);
            }
            let envelope = events.envelope(index as usize);
            stragglers.entry(envelope.to.processor()).or_insert(envelope.key);
            messages.push(Stamp { index: index as usize, cause, clock: Arc::clone(&clock) });
        }
        Ok(Self { number, sender: sender as usize, events, messages, stragglers, floor })
    }
}

impl Stamp {
    fn is_undone_by(&self, sender: usize, stragglers: &BTreeMap<usize, Key>) -> bool {
        let depends = |on: usize| if on == sender { self.cause } else { self.clock[on] };
        stragglers.iter().any(|(&at, &straggler)| depends(at) > straggler)
    }
}

/// The clocks are those of processors, so a processor rolls back as a whole.
fn deliver(events: Box<dyn AnyEvents>, kernel: &mut dyn AnyKernel) {
    if let Some(earliest) = events.envelopes().min() {
        kernel.roll_back_all(earliest);
    }
    kernel.accept(events);
}

#[derive(Default)]
struct Station {
    processors: usize,
    token_size: usize,
    /// The number of the next token to apply.
    expected: u64,
    /// Tokens that overtook a lost or slow one.
    early: BTreeMap<u64, Arc<Token>>,
    /// No earlier one can be missed: everyone applied it before the turn came round again.
    last_sent: Option<Arc<Token>>,
    /// The uncommitted messages received, as a token and a place among its messages.
    received: BTreeMap<Key, (Arc<Token>, usize)>,
    /// The floors of the last round of tokens.
    floors: VecDeque<Key>,
    gvt: Key,
    timeout: Option<Seconds>,
    /// When the last token came or was asked for, and how often it has been asked for.
    heard: (Seconds, u32),
    tokens: u64,
    largest: usize,
    cancelled: u64,
    discarded: u64,
    nacks: u64,
}

impl Station {
    fn holder(&self) -> usize {
        (self.expected % self.processors as u64) as usize
    }

    /// Cancels what the token's messages undo, then takes those that are for this processor.
    fn apply(&mut self, token: &Arc<Token>, processor: usize, kernel: &mut dyn AnyKernel) {
        let earliest = token.stragglers.values().min().copied().unwrap_or(Key::NEVER);
        let undone = |_: &Key, (earlier, place): &mut (Arc<Token>, usize)| {
            earlier.messages[*place].is_undone_by(earlier.sender, &token.stragglers)
        };
        for (_, (earlier, place)) in self.received.extract_if(earliest.., undone) {
            deliver(earlier.events.select(&[earlier.messages[place].index], true), kernel);
            self.cancelled += 1;
        }
        let mut own = Vec::new();
        for (place, message) in token.messages.iter().enumerate() {
            let envelope = token.events.envelope(message.index);
            if envelope.to.processor() == processor {
                own.push(message.index);
                self.received.insert(envelope.key, (token.clone(), place));
            }
        }
        if !own.is_empty() {
            deliver(token.events.select(&own, false), kernel);
        }
        // The antimessages of those rollbacks are not needed: their receivers do the same.
        while kernel.take_batch().is_some() {}

        // Every processor has spoken in the last round, after applying all tokens before its own.
        self.floors.pop_front();
        self.floors.push_back(token.floor);
        self.gvt = self.gvt.max(self.floors.iter().copied().fold(Key::NEVER, Key::min));
        self.received.extract_if(..self.gvt, |_, _| true).for_each(drop);
        self.expected += 1;
    }

    /// Applies a token if it is the next, and those that have overtaken it. Gives whether it was.
    fn take(&mut self, token: Arc<Token>, processor: usize, kernel: &mut dyn AnyKernel) -> bool {
        let is_next = token.number == self.expected;
        self.early.insert(token.number, token);
        while let Some(token) = self.early.remove(&self.expected) {
            self.apply(&token, processor, kernel);
        }
        is_next
    }

    fn restart_timer(&mut self, step: &StepContext) {
        self.heard = self.timeout.map_or(self.heard, |_| (step.transport.now(), 0));
    }

    /// Gives each message its clock. A processor executes in order, so an event depends on every
    /// message that it has received with a key up to its own.
    fn stamp(&self, causes: Vec<Key>) -> Vec<Stamp> {
        let mut clock = Arc::new(vec![Key::ZERO; self.processors]);
        let mut received = self.received.iter().peekable();
        let stamp = |(index, cause): (usize, Key)| {
            while let Some((_, (token, place))) = received.next_if(|(key, _)| **key <= cause) {
                let (clock, message) = (Arc::make_mut(&mut clock), &token.messages[*place]);
                let entries = clock.iter_mut().zip(message.clock.iter());
                entries.for_each(|(own, other)| *own = *other.max(own));
                clock[token.sender] = clock[token.sender].max(message.cause);
            }
            Stamp { index, cause, clock: clock.clone() }
        };
        causes.into_iter().enumerate().map(stamp).collect()
    }

    fn broadcast(&mut self, status: &Status, step: &mut StepContext) {
        let (events, causes) = step.kernel.held().take(self.token_size);
        let mut messages = self.stamp(causes);
        // A message that an earlier one of the same bundle undoes is never sent (the paper's ProtocolCounter 2).
        messages.sort_by_key(|message| events.envelope(message.index).key);
        let mut stragglers = BTreeMap::new();
        messages.retain(|message| {
            let sound = !message.is_undone_by(step.processor, &stragglers);
            if sound {
                let envelope = events.envelope(message.index);
                stragglers.entry(envelope.to.processor()).or_insert(envelope.key);
            }
            sound
        });
        self.tokens += 1;
        self.largest = self.largest.max(messages.len());
        self.discarded += (events.len() - messages.len()) as u64;
        step.counters.messages += messages.len() as u64;

        let (number, sender, floor) = (self.expected, step.processor, status.floor);
        let token = Arc::new(Token { number, sender, events, messages, stragglers, floor });
        step.broadcast(token.clone());
        self.apply(&token, step.processor, step.kernel);
        self.restart_timer(step);
        self.last_sent = Some(token);
    }

    fn ask_again(&mut self, step: &mut StepContext) {
        self.nacks += 1;
        self.heard = (step.transport.now(), self.heard.1 + 1);
        step.send_control(self.holder(), Arc::new(Nack(self.expected)));
    }

    /// The timer doubles each time, since the holder may just be busy.
    fn deadline(&self) -> Seconds {
        let backed_off = |timeout| self.heard.0 + timeout * libm::exp2(self.heard.1.into());
        self.timeout.map_or(Seconds::FOREVER, backed_off)
    }
}

impl Policy for Station {
    fn receive(&mut self, packet: &mut Packet, step: &mut StepContext) {
        if let Some(token) = packet.share::<Token>().filter(|token| token.number >= self.expected) {
            if self.take(token, step.processor, step.kernel) {
                self.restart_timer(step);
            }
            if !self.early.is_empty() && self.timeout.is_some() && self.heard.1 == 0 {
                self.ask_again(step);
            }
        } else if let Some(&Nack(number)) = packet.read()
            && let Some(token) = self.last_sent.clone().filter(|token| token.number == number)
        {
            step.send_control(packet.from, token);
        }
    }

    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        if self.holder() == step.processor {
            self.broadcast(status, step);
        } else if self.timeout.is_some() && step.transport.now() >= self.deadline() {
            self.ask_again(step);
        }
        Decision::Execute(Permit::UNLIMITED)
    }

    fn also_await(&self, wait: Wait) -> Wait {
        wait.or_until(self.deadline())
    }

    fn commit_bound(&self) -> Option<Key> {
        Some(self.gvt)
    }

    fn final_message(&self) -> Option<SharedMessage> {
        self.last_sent.clone().map(|token| token as SharedMessage)
    }

    fn receive_final(&mut self, message: Packet, processor: usize, kernel: &mut dyn AnyKernel) {
        if let Some(token) = message.share::<Token>().filter(|token| token.number >= self.expected)
        {
            self.take(token, processor, kernel);
        }
    }

    fn counters(&self) -> ProtocolCounters {
        vec![
            ("tokens", Sum(self.tokens as f64)),
            ("largest_token", Most(self.largest as f64)),
            ("cancelled_by_clocks", Sum(self.cancelled as f64)),
            ("discarded_unsent", Sum(self.discarded as f64)),
            ("nacks", Sum(self.nacks as f64)),
        ]
    }
}
