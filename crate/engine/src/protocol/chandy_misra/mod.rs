//! The conservative protocol of Chandy, Misra and Bryant, with the options of Ferscha's diagnosis
//! paper, §4.1.2. A processor executes only what no channel can still precede, so it never rolls
//! back. Null messages carry the promises that let it go on.

mod ring;

use std::collections::BTreeMap;
use std::sync::Arc;

use kernel::{Permit, Status};
use model::{Error, Key, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::ring::{Lap, Ring};
use crate::comm::{ControlMessage, Packet, SharedMessage};
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounter::Sum;
use crate::metrics::ProtocolCounters;
use crate::protocol::instance::{GvtSource, ProtocolInstance, ProtocolKind};
use crate::protocol::optimism::Optimism;
use crate::protocol::policy::{Decision, Policy, StepContext};
use crate::sync::Wait;

/// After this many null messages in which GVT stands still, they are creeping over a gap far
/// wider than the lookahead. The processor then stops sending them and jumps it by GVT.
const FRUITLESS_NULL_MESSAGES: u64 = 20_000;

/// Execute only what is safe, and exchange null messages to find out what is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Chandy–Misra")]
#[non_exhaustive]
pub struct ChandyMisra {
    /// Who takes the initiative for a null message.
    pub null_messages: NullMessages,
    /// Also advance every channel to GVT, from a global reduction. Needed where lookahead is zero.
    pub reduction: bool,
    /// Make that reduction by a message that circles the processors, in place of the platform's own.
    #[schemars(extend("x-advanced" = true))]
    pub ring: bool,
    /// Promise nothing beyond the processor's next event, whatever the lookahead.
    #[schemars(extend("x-advanced" = true))]
    pub up_to_next_event: bool,
}

impl Default for ChandyMisra {
    fn default() -> Self {
        Self {
            null_messages: NullMessages::Sender,
            reduction: true,
            ring: false,
            up_to_next_event: false,
        }
    }
}

/// Who takes the initiative for a null message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NullMessages {
    /// The sender, whenever it can promise more.
    Sender,
    /// The receiver, by a request when it is blocked.
    Request,
    /// The receiver, whenever a channel has run dry. It is answered at once, and may have to ask again.
    Poll,
}

impl ProtocolKind for ChandyMisra {
    fn name(&self) -> &'static str {
        "chandy-misra"
    }

    fn optimism(&self) -> Option<Optimism> {
        None
    }

    fn check(&self, _: usize) -> Result<()> {
        if self.ring && !self.reduction {
            return Err(Error::at("ring", "it is a way to make the reduction, so turn that on"));
        }
        Ok(())
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        if !self.reduction
            && let Some(cycle) = plan.channels.zero_lookahead_cycle()
        {
            let names: Vec<String> =
                cycle.iter().chain(&cycle[..1]).map(usize::to_string).collect();
            let reason = format!(
                "null messages alone would deadlock, because the cycle of processors {} has zero \
                 lookahead; turn the reduction on, or give the model lookahead",
                names.join(" → ")
            );
            return Err(Error::at("reduction", reason));
        }
        let first_promise = |lookahead: f64| Key::first_at(plan.start_time + lookahead);
        let input =
            |(from, lookahead)| (from, Input { clock: first_promise(lookahead), asked: false });
        let output = |(to, lookahead)| {
            (to, Output { lookahead, promised: first_promise(lookahead), ..Output::default() })
        };
        let instance = ProtocolInstance::new(plan, |at| Conservative {
            options: self.clone(),
            end_time: plan.config.conditions.end_time,
            inputs: plan.channels.inputs(at).map(input).collect(),
            outputs: plan.channels.outputs(at).map(output).collect(),
            ring: self.ring.then(|| Ring::new(at, plan.processors())),
            safe: Key::first_at(plan.start_time),
            ..Conservative::default()
        });
        let instance =
            instance.with_message::<Promise>().with_message::<Request>().with_message::<Lap>();
        let gvt =
            if self.reduction && !self.ring { GvtSource::Reduction } else { GvtSource::Supervisor };
        Ok(ProtocolInstance { gvt, ..instance })
    }
}

/// Nothing before this key will follow on this channel.
#[derive(Serialize, Deserialize)]
struct Promise(Key);

/// Asks for a better promise.
#[derive(Serialize, Deserialize)]
struct Request;

impl ControlMessage for Promise {
    fn promise(&self) -> Option<Key> {
        Some(self.0)
    }
}

impl ControlMessage for Request {}

struct Input {
    /// The channel's last promise.
    clock: Key,
    asked: bool,
}

#[derive(Default)]
struct Output {
    lookahead: f64,
    promised: Key,
    asked: bool,
    /// When it last answered a poll with nothing new, on a simulated clock.
    repeated_at: Option<Seconds>,
}

#[derive(Default)]
struct Conservative {
    options: ChandyMisra,
    end_time: f64,
    inputs: BTreeMap<usize, Input>,
    outputs: BTreeMap<usize, Output>,
    ring: Option<Ring>,
    /// The horizon up to which events are safe.
    safe: Key,
    gvt: Key,
    fruitless: u64,
    requests: u64,
    recoveries: u64,
}

impl Output {
    /// Gives a better promise than the last, if there is one. `base` bounds the sender's events.
    fn improve(&mut self, base: Key, most: Key, end_time: f64) -> Option<SharedMessage> {
        let promise = base.after(self.lookahead).min(most);
        let promise = if promise.time() < end_time { promise } else { Key::NEVER };
        (promise > self.promised).then(|| {
            (self.promised, self.asked) = (promise, false);
            Arc::new(Promise(promise)) as SharedMessage
        })
    }

    /// Gives the last promise again. Where messages take no time, polls would otherwise stop the
    /// clock, so it does that once at any instant.
    fn repeat(&mut self, now: Option<Seconds>) -> Option<SharedMessage> {
        (now.is_none() || now != self.repeated_at).then(|| {
            (self.repeated_at, self.asked) = (now, false);
            Arc::new(Promise(self.promised)) as SharedMessage
        })
    }
}

impl Conservative {
    fn reads_the_platforms_reduction(&self) -> bool {
        self.options.reduction && self.ring.is_none()
    }

    /// Whether null messages have stopped getting anywhere, as when logical time is so large that
    /// adding a lookahead changes nothing.
    fn is_stuck(&self) -> bool {
        let time = self.safe.time();
        let absorbed = |output: &Output| output.lookahead > 0.0 && time + output.lookahead == time;
        self.fruitless > FRUITLESS_NULL_MESSAGES || self.outputs.values().any(absorbed)
    }

    fn request_promises(&mut self, needed: Key, step: &mut StepContext) {
        for (&from, input) in &mut self.inputs {
            if input.clock < needed && !std::mem::replace(&mut input.asked, true) {
                self.requests += 1;
                step.send_control(from, Arc::new(Request));
            }
        }
    }
}

impl Policy for Conservative {
    fn receive(&mut self, packet: &mut Packet, _: &mut StepContext) {
        if let Some(&Promise(clock)) = packet.read() {
            self.inputs.insert(packet.from, Input { clock, asked: false });
        } else if let Some(Request) = packet.read() {
            self.outputs.entry(packet.from).and_modify(|output| output.asked = true);
        } else if let Some(ring) = &mut self.ring {
            ring.receive(packet);
        }
    }

    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        let channels = self.inputs.values().map(|input| input.clock).fold(Key::NEVER, Key::min);
        self.safe = self.safe.max(channels);
        let gvt = step.reduction.gvt;
        if let Some(ring) = &mut self.ring {
            ring.pass_on(status, step);
            self.safe = self.safe.max(ring.gvt());
        }
        let reads_gvt = self.reads_the_platforms_reduction() || self.is_stuck();
        if reads_gvt && gvt > self.safe {
            self.recoveries += u64::from(!self.reads_the_platforms_reduction());
            (self.safe, self.fruitless) = (gvt, 0);
        }
        if gvt > self.gvt {
            (self.gvt, self.fruitless) = (gvt, 0);
        }
        if status.next <= self.safe && status.next != Key::NEVER {
            return Decision::Execute(Permit::through(self.safe));
        }
        Decision::Wait(match (self.is_stuck(), self.reads_the_platforms_reduction()) {
            (true, _) => Wait::FOR_MESSAGE.or_gvt(gvt.successor()),
            (false, true) => Wait::FOR_MESSAGE.or_gvt(status.next),
            (false, false) => Wait::FOR_MESSAGE,
        })
    }

    fn flush(&mut self, step: &mut StepContext) {
        let next = step.kernel.status().next;
        let base = next.min(self.safe);
        let most = if self.options.up_to_next_event { next } else { Key::NEVER };
        let polls = self.options.null_messages == NullMessages::Poll;
        while let Some(batch) = step.kernel.take_batch() {
            self.ring.iter_mut().for_each(|ring| ring.sent(batch.floor));
            let output = self.outputs.get_mut(&batch.to).filter(|_| !polls);
            let promise = output.and_then(|output| output.improve(base, most, self.end_time));
            step.send_batch(batch, promise);
        }
        if self.fruitless > FRUITLESS_NULL_MESSAGES {
            return;
        }
        let on_request = self.options.null_messages != NullMessages::Sender;
        for (&to, output) in
            self.outputs.iter_mut().filter(|(_, output)| output.asked || !on_request)
        {
            let mut promise = output.improve(base, most, self.end_time);
            if polls && promise.is_none() {
                promise = output.repeat(step.is_simulated.then(|| step.transport.now()));
            }
            if let Some(promise) = promise {
                step.counters.null_messages += 1;
                self.fruitless += 1;
                step.send_control(to, promise);
            }
        }
        // Unless it polls, an idle processor asks only on behalf of one that is waiting for it.
        let wants_more =
            polls || next != Key::NEVER || self.outputs.values().any(|output| output.asked);
        if on_request && next > self.safe && wants_more {
            self.request_promises(next, step);
        }
    }

    fn counters(&self) -> ProtocolCounters {
        vec![
            ("requests", Sum(self.requests as f64)),
            ("recoveries", Sum(self.recoveries as f64)),
            ("ring_messages", Sum(self.ring.as_ref().map_or(0, Ring::messages) as f64)),
        ]
    }
}
