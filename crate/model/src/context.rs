//! What an event can see and do.

use std::fmt::Display;
use std::ops::Range;

use super::{Key, Lp, Model, Note, Random, Stream, Ticket};
use crate::key::KeyLimits;
use crate::warm_up::{Cuts, WarmUp};

/// A tiny draw can be lost in a long run. So many more than move the clock are the usual delays.
const MOST_LOST_DELAYS: u8 = 16;

/// What all events of a run are executed under.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub seed: u64,
    pub end_time: f64,
    /// That of the forks which are to go on from `end_time`, and else `end_time` itself.
    pub final_time: f64,
    /// Whether events beyond `end_time` are kept, for those forks.
    pub defers: bool,
    pub warm_up: WarmUp,
}

impl Conditions {
    /// With no warm-up and no forks.
    pub fn new(seed: u64, end_time: f64) -> Self {
        Self { seed, end_time, final_time: end_time, defers: false, warm_up: WarmUp::default() }
    }

    pub fn cuts(&self) -> Cuts {
        Cuts::new(self.warm_up, self.final_time)
    }
}

/// The part of an LP that the kernel keeps for it. It is saved and restored with its state.
#[derive(Clone, Debug)]
pub struct ControlBlock {
    pub random: Random,
    /// The hash of the LP's events so far.
    pub digest: u64,
    /// The time of its last event.
    pub clock: f64,
    /// How many events it has sent at that time.
    pub sends: u32,
    pub life: Life,
    /// Whether its next event has been withdrawn.
    pub skips_next: bool,
    /// Whether it has sent an event to the end time or beyond.
    pub overran: bool,
    /// Its events with a delay too small to change the time, less the times that its clock has moved.
    pub lost_delays: u8,
}

impl ControlBlock {
    /// That of an LP that has not started.
    pub fn new(seed: u64, lp: Lp) -> Self {
        Self {
            random: Random::new(seed, lp.into()),
            digest: super::Digest::default().word(lp.into()).hash,
            clock: 0.0,
            sends: 0,
            life: Life::Alive,
            skips_next: false,
            overran: false,
            lost_delays: 0,
        }
    }

    pub fn to_words(&self) -> [u64; 5] {
        let [low, high] = self.random.to_words();
        let flags = [self.life == Life::Terminated, self.skips_next, self.overran];
        let flags = flags.into_iter().fold(0, |bits, flag| bits << 1 | u64::from(flag));
        let rest = u64::from(self.lost_delays) << 40 | flags << 32 | u64::from(self.sends);
        [low, high, self.digest, self.clock.to_bits(), rest]
    }

    pub fn from_words([low, high, digest, clock, rest]: [u64; 5]) -> Self {
        let [terminated, skips_next, overran] = [34, 33, 32].map(|bit| rest >> bit & 1 == 1);
        Self {
            random: Random::from_words([low, high]),
            digest,
            clock: f64::from_bits(clock),
            sends: rest as u32,
            life: if terminated { Life::Terminated } else { Life::Alive },
            skips_next,
            overran,
            lost_delays: (rest >> 40) as u8,
        }
    }

    /// Gives the time of the event before.
    #[inline]
    pub fn advance(&mut self, time: f64) -> f64 {
        let moves = self.clock.to_bits() != time.to_bits();
        self.sends = if moves { 0 } else { self.sends };
        if self.lost_delays > 0 {
            self.forgive_a_lost_delay(time);
        }
        std::mem::replace(&mut self.clock, time)
    }

    #[cold]
    #[inline(never)]
    fn forgive_a_lost_delay(&mut self, time: f64) {
        self.lost_delays -= u8::from(self.clock.to_bits() != time.to_bits());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    Alive,
    Terminated,
}

/// A send. Its key is kept in parts: the kernel would read a whole one with wider loads than it
/// was written with a moment before, which stalls the processor.
pub struct Outgoing<E> {
    time_bits: u64,
    tie: u64,
    pub to: Lp,
    pub payload: E,
}

impl<E> Outgoing<E> {
    #[inline]
    pub fn key(&self, cause: Key) -> Key {
        Key { time_bits: self.time_bits, sent_bits: cause.time_bits, tie: self.tie }
    }
}

#[cold]
#[inline(never)]
fn push_to_full<T>(list: &mut Vec<T>, item: T) {
    list.push(item);
}

/// What one event did, gathered for the kernel. It is reused, so that events allocate nothing.
pub struct Effects<E> {
    pub lps: u32,
    pub conditions: Conditions,
    /// A stretch of time with no cut in it, which spares most events the search for one.
    uncut: Range<f64>,
    pub logs_changes: bool,
    orders_ties_by_source: bool,
    pub limits: KeyLimits,
    pub sent: Vec<Outgoing<E>>,
    /// Whether any field below is set. Most events only send, and the kernel tests just this.
    pub unusual: bool,
    pub withdrawn: Vec<Key>,
    pub notes: Vec<Note>,
    pub announced: Vec<Lp>,
    pub work: Option<f64>,
    pub fault: Option<String>,
}

impl<E> Effects<E> {
    pub fn new<M: Model<Event = E>>(lps: u32, conditions: Conditions, logs_changes: bool) -> Self {
        Self {
            lps,
            conditions,
            uncut: 0.0..0.0,
            logs_changes,
            orders_ties_by_source: M::ORDERS_TIES_BY_SOURCE,
            limits: KeyLimits::of(lps),
            // Roomy, so that the busy start of it is far from that of another thread's.
            sent: Vec::with_capacity(32),
            unusual: false,
            withdrawn: Vec::new(),
            notes: Vec::new(),
            announced: Vec::new(),
            work: None,
            fault: None,
        }
    }

    /// The key under which an LP starts.
    pub fn first_key(&self, lp: Lp) -> Key {
        self.limits.key(0.0, 0.0, self.limits.first_depth, lp, 0)
    }

    pub fn clear(&mut self) {
        self.sent.clear();
        self.clear_unusual();
    }

    /// Forgets all but the sends.
    pub fn clear_unusual(&mut self) {
        self.withdrawn.clear();
        self.notes.clear();
        self.announced.clear();
        (self.unusual, self.work, self.fault) = (false, None, None);
    }
}

/// The LP and time of the event being executed, and the means to act.
///
/// Events at one time run in the order in which they were sent: by sending time, then by depth in a
/// chain of zero delays, then by source LP.
pub struct Context<'a, E> {
    lp: Lp,
    key: Key,
    /// The time of the LP's event before this one.
    previous_time: f64,
    has_lost_a_delay: bool,
    control: &'a mut ControlBlock,
    effects: &'a mut Effects<E>,
}

impl<E> Effects<E> {
    /// Moves the LP's clock to the event at `key`, whose effects then gather here.
    #[inline(always)]
    pub fn context<'a>(
        &'a mut self,
        lp: Lp,
        key: Key,
        control: &'a mut ControlBlock,
    ) -> Context<'a, E> {
        let previous_time = control.advance(key.time());
        Context { lp, key, previous_time, has_lost_a_delay: false, control, effects: self }
    }
}

impl<E> Context<'_, E> {
    /// The LP at which the event happens.
    #[inline]
    pub fn lp(&self) -> Lp {
        self.lp
    }

    /// The logical time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.key.time()
    }

    /// The LP that sent the event.
    #[inline]
    pub fn source(&self) -> Lp {
        self.effects.limits.source(self.key)
    }

    /// This LP's random stream.
    #[inline]
    pub fn random(&mut self) -> &mut Random {
        &mut self.control.random
    }

    /// Draws from a named stream, as in `stream(&mut state.arrivals, |it| it.exponential(5.0))`.
    #[inline]
    pub fn stream<T>(&self, stream: &mut Stream, draw: impl FnOnce(&mut Random) -> T) -> T {
        stream.draw(self.effects.conditions.seed, self.lp, draw)
    }

    /// Calls `record` with each time since the LP's last event at which the warm-up may end.
    #[doc(hidden)]
    #[inline]
    pub fn at_cuts(&mut self, mut record: impl FnMut(f64, &mut Self)) {
        if self.previous_time < self.effects.uncut.start || self.now() >= self.effects.uncut.end {
            self.find_cuts(&mut record);
        }
    }

    #[cold]
    fn find_cuts(&mut self, record: &mut dyn FnMut(f64, &mut Self)) {
        self.effects.uncut = 0.0..f64::INFINITY;
        for cut in self.effects.conditions.cuts().times() {
            if cut > self.now() {
                return self.effects.uncut.end = cut;
            }
            self.effects.uncut.start = cut;
            if cut > self.previous_time {
                record(cut, self);
            }
        }
    }

    /// Sends an event to the LP `to`, to happen `delay` from now. An infinite delay means never.
    #[inline]
    pub fn send(&mut self, to: Lp, delay: f64, event: E) {
        self.post(to, self.now() + delay, delay, event);
    }

    /// Sends an event to the LP `to`, to happen at `time`.
    #[inline]
    pub fn send_at(&mut self, to: Lp, time: f64, event: E) {
        // Adding zero turns −0 into 0.
        self.post(to, time + 0.0, time - self.now(), event);
    }

    /// Schedules an event for this LP, `delay` from now.
    #[inline]
    pub fn schedule(&mut self, delay: f64, event: E) -> Ticket {
        Ticket(self.post(self.lp, self.now() + delay, delay, event))
    }

    /// Schedules an event for this LP, at `time`.
    #[inline]
    pub fn schedule_at(&mut self, time: f64, event: E) -> Ticket {
        Ticket(self.post(self.lp, time + 0.0, time - self.now(), event))
    }

    /// The time after `delay`, for a model that keeps timers of its own. Delays that are too small
    /// to move the clock count as those of sends do.
    #[doc(hidden)]
    #[inline]
    pub fn time_after(&mut self, delay: f64) -> f64 {
        let time = self.now() + delay;
        if time == self.now() && delay > 0.0 {
            self.lose(delay);
        }
        time
    }

    /// Pre-empts an event that this LP scheduled. If it has happened already, nothing changes.
    pub fn withdraw(&mut self, Ticket(key): Ticket) {
        let Conditions { end_time, defers, .. } = self.effects.conditions;
        if key.source() != self.lp {
            self.fail(format_args!("it withdrew an event that LP {} scheduled", key.source()));
        } else if key > self.key && key.time() < if defers { f64::INFINITY } else { end_time } {
            let withdrawn = &mut self.unusual().withdrawn;
            if !withdrawn.contains(&key.withdrawal()) {
                withdrawn.push(key.withdrawal());
            }
        }
    }

    /// Puts a value out. It reaches the results only if this event commits.
    pub fn record(&mut self, value: f64) {
        self.unusual().notes.push(Note::Record(value));
    }

    /// Says that this event takes `seconds` of computing. The virtual platform charges that in
    /// place of its own cost per event; the others really keep the processor busy for so long.
    pub fn work(&mut self, seconds: f64) {
        if !(seconds >= 0.0 && seconds.is_finite()) {
            return self.fail(format_args!("it asked for {seconds} seconds of work"));
        }
        *self.unusual().work.get_or_insert(0.0) += seconds;
    }

    /// Reports that the part `slot` of the state held `old` before this event changed it.
    /// See [`Model::saves_incrementally`](super::Model::saves_incrementally).
    #[inline]
    pub fn changed(&mut self, slot: u32, old: u64) {
        if self.effects.logs_changes {
            self.unusual().notes.push(Note::Change { slot, old });
        }
    }

    /// Announces a link from this LP to `to`, such as one that is about to be put to use for the
    /// first time. See [`Links::with_announced`](super::Links::with_announced).
    pub fn announce_link(&mut self, to: Lp) {
        if to >= self.effects.lps {
            return self.fail(format_args!("it announced a link to LP {to}, which does not exist"));
        }
        self.unusual().announced.push(to);
    }

    /// Ends this LP for good. Events that reach it later are dropped.
    pub fn terminate(&mut self) {
        if std::mem::replace(&mut self.control.life, Life::Terminated) == Life::Alive {
            self.unusual().notes.push(Note::Terminated);
        }
    }

    /// Reports an error in the model. It ends the run only if this event commits.
    #[cold]
    pub fn fail(&mut self, reason: impl Display) {
        self.unusual().fault.get_or_insert_with(|| reason.to_string());
    }

    /// Takes back the reason of a failure, so that a script can add its line.
    #[doc(hidden)]
    #[inline]
    pub fn take_failure(&mut self) -> Option<String> {
        if self.effects.unusual { self.effects.fault.take() } else { None }
    }

    #[inline]
    pub(crate) fn note(&mut self, note: Note) {
        self.unusual().notes.push(note);
    }

    /// Takes back the text that no note has ended yet.
    pub(crate) fn take_spelling(&mut self) -> Vec<u8> {
        let mut text = Vec::new();
        while let Some(&Note::Text { length, bytes }) = self.effects.notes.last() {
            text.splice(..0, bytes.into_iter().take(length.into()));
            self.effects.notes.pop();
        }
        text
    }

    fn unusual(&mut self) -> &mut Effects<E> {
        self.effects.unusual = true;
        self.effects
    }

    // A payload that is passed by way of the stack stalls the processor. A widget must stay small.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    #[cfg_attr(target_family = "wasm", inline)]
    fn post(&mut self, to: Lp, time: f64, delay: f64, payload: E) -> Key {
        let (now, forward) = (self.now(), delay >= 0.0);
        // A delay too small to change the time counts as zero, which keeps the order.
        let is_instant = time.to_bits() == now.to_bits();
        let mut depth = self.effects.limits.first_depth;
        if is_instant || self.key.sent_bits == now.to_bits() && !self.effects.orders_ties_by_source
        {
            depth = (self.key.depth() | depth) + u32::from(is_instant);
            if is_instant && delay > 0.0 {
                self.lose(delay);
            }
        }
        let (count, limits) = (self.control.sends, &self.effects.limits);
        let is_beyond = depth > limits.last_depth || count >= limits.sends_per_instant;
        if !forward || to >= self.effects.lps || is_beyond {
            return self.refuse(to, time, forward, depth);
        }
        let key = limits.key(time, now, depth, self.lp, count);
        self.control.sends += 1;
        if time < self.effects.conditions.end_time || self.overrun(time, delay) {
            let (sent, Key { time_bits, tie, .. }) = (&mut self.effects.sent, key);
            // With room made beforehand it is written straight to its place, not by way of the stack.
            if sent.len() == sent.capacity() {
                push_to_full(sent, Outgoing { time_bits, tie, to, payload });
            } else {
                sent.push(Outgoing { time_bits, tie, to, payload });
            }
        }
        key
    }

    /// Notes an event at the end time or beyond, and gives whether to keep it.
    #[inline]
    fn overrun(&mut self, time: f64, delay: f64) -> bool {
        let Conditions { end_time, defers, .. } = self.effects.conditions;
        self.control.overran |= delay.is_finite();
        if delay.is_finite() && end_time.is_infinite() {
            self.overflow(delay);
        }
        self.effects.unusual |= defers;
        defers && time.is_finite()
    }

    #[cold]
    fn lose(&mut self, delay: f64) {
        let is_first = !std::mem::replace(&mut self.has_lost_a_delay, true);
        self.control.lost_delays = self.control.lost_delays.saturating_add(is_first.into());
        if self.control.lost_delays > MOST_LOST_DELAYS {
            let step = self.now().next_up() - self.now();
            self.fail(format_args!(
                "delays such as {delay:e} no longer move the clock, whose least step at this time \
                 is {step:.1e}; count time from the start of the run, or write 0 where no delay is \
                 meant"
            ));
        }
    }

    #[cold]
    fn overflow(&mut self, delay: f64) {
        self.fail(format_args!("logical time overflowed in adding a delay of {delay:e}"));
    }

    #[cold]
    fn refuse(&mut self, to: Lp, time: f64, forward: bool, depth: u32) -> Key {
        let (lps, limits) = (self.effects.lps, self.effects.limits);
        if time.is_nan() {
            self.fail("it scheduled an event at a time that is not a number (NaN)");
        } else if !forward {
            self.fail(format_args!("it scheduled an event into the past, at time {time}"));
        } else if to >= lps {
            self.fail(format_args!(
                "it sent an event to LP {to}, which does not exist: the model has {lps} LPs"
            ));
        } else if depth > limits.last_depth {
            let (source, lp) = (self.source(), self.lp);
            let limit = if limits.first_depth == 0 { "1,000,000" } else { "32,000" };
            self.fail(format_args!(
                "a chain of zero-delay events passed the limit of {limit}, going from LP {source} \
                 through LP {lp} to LP {to}; give the cycle a delay large enough to change the time"
            ));
        } else {
            self.fail(format_args!(
                "it passed the limit of {} events sent by one LP at one time",
                limits.sends_per_instant
            ));
        }
        limits.key(f64::INFINITY, self.now(), limits.first_depth, self.lp, 0)
    }
}
