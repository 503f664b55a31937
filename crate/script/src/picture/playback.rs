//! The history of a script, executed in order, with copies along the way to go back to.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use model::{Collector, Conditions, ControlBlock, Effects, Key, Lp, Model, rounded_time};

use super::floor::number_new_processes;
use crate::{Message, Script, State};

/// Of all copies together. With more, every other one is dropped.
const MOST_BYTES: usize = 48 << 20;
const MOST_COPIES: usize = 64;
const FIRST_INTERVAL: u64 = 1000;

#[derive(Clone)]
pub struct Pending {
    pub key: Key,
    pub to: Lp,
    pub payload: Message,
}

/// The earliest is the greatest, for a heap.
impl Ord for Pending {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.cmp(&self.key)
    }
}

impl PartialOrd for Pending {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Pending {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Pending {}

/// The whole model between two events.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub lps: Vec<(State, ControlBlock)>,
    pub pending: BinaryHeap<Pending>,
    pub collector: Collector,
    pub events: u64,
    pub last_event: f64,
    pub error: Option<String>,
    processes: u64,
}

pub struct Playback {
    pub script: Script,
    pub now: Snapshot,
    effects: Effects<Message>,
    /// In order, with their bytes. The start is not among them, since it can be made again.
    copies: Vec<(Snapshot, usize)>,
    /// The events from one copy to the next.
    interval: u64,
}

impl Snapshot {
    fn bytes(&self) -> usize {
        let states = self.lps.iter().map(|lp| size_of_val(lp) + 8 * lp.0.words.len());
        let events = self.pending.iter().map(|it| size_of_val(it) + it.payload.owned_bytes());
        states.chain(events).sum::<usize>() + self.collector.bytes()
    }
}

impl Playback {
    pub fn new(script: Script, seed: u64, end_time: f64) -> Self {
        // What is sent beyond the end is on its way all the same.
        let conditions =
            Conditions { final_time: end_time, ..Conditions::new(seed, f64::INFINITY) };
        let effects = Effects::new::<Script>(script.lps() as u32, conditions, false);
        let (now, copies) = Default::default();
        let mut playback = Self { script, now, effects, copies, interval: FIRST_INTERVAL };
        playback.start();
        playback
    }

    fn start(&mut self) {
        self.now = Snapshot::default();
        for lp in 0..self.script.lps() as Lp {
            let mut control = ControlBlock::new(self.effects.conditions.seed, lp);
            let state = self.script.start(&mut self.effects.context(lp, Key::ZERO, &mut control));
            self.now.lps.push((state, control));
            self.conclude(lp, Key::ZERO);
        }
    }

    fn next_time(&self) -> Option<f64> {
        let next = self.now.pending.peek().filter(|_| self.now.error.is_none())?;
        Some(next.key.time()).filter(|&time| time < self.effects.conditions.final_time)
    }

    pub fn is_over(&self) -> bool {
        self.next_time().is_none()
    }

    /// Gives the time that it has reached, after at most so many events.
    pub fn seek(&mut self, time: f64, most_events: u64) -> f64 {
        let is_past = self.now.last_event > time;
        match self.copies.iter().rfind(|(copy, _)| copy.last_event <= time) {
            Some((copy, _)) if is_past || copy.events > self.now.events => self.now = copy.clone(),
            None if is_past => self.start(),
            _ => {}
        }
        for _ in 0..most_events {
            if self.next_time().is_none_or(|next| next > time) {
                return if self.now.error.is_some() { self.now.last_event } else { time };
            }
            self.execute();
        }
        self.now.last_event
    }

    fn execute(&mut self) {
        let Some(Pending { key, to, payload }) = self.now.pending.pop() else { return };
        let (state, control) = &mut self.now.lps[to as usize];
        if key.is_withdrawal() || control.skips_next {
            control.advance(key.time());
            control.skips_next = key.is_withdrawal();
        } else {
            self.script.handle(state, &payload, &mut self.effects.context(to, key, control));
            self.now.events += 1;
            self.conclude(to, key);
        }
        self.now.last_event = key.time();
        let last = self.copies.last().map_or(0, |(copy, _)| copy.events);
        if self.now.events >= last + self.interval {
            self.keep_a_copy();
        }
    }

    fn conclude(&mut self, lp: Lp, cause: Key) {
        let Self { now, effects, script, .. } = self;
        if let Some(reason) = effects.fault.take() {
            let time = rounded_time(cause.time());
            now.error.get_or_insert(format!("{} failed at time {time}: {reason}", script.name(lp)));
        }
        number_new_processes(&mut now.lps[lp as usize].0, &mut now.processes);
        effects.notes.iter().for_each(|note| now.collector.note(lp, cause, note));
        let notice =
            |&key| Pending { key, to: lp, payload: Message::wake(crate::value::Value::ZERO) };
        now.pending.extend(effects.withdrawn.iter().map(notice));
        let sent = effects.sent.drain(..);
        now.pending.extend(sent.map(|it| Pending {
            key: it.key(cause),
            to: it.to,
            payload: it.payload,
        }));
        effects.clear();
    }

    fn keep_a_copy(&mut self) {
        let bytes = self.now.bytes();
        // Copying must not take longer than the events do.
        if bytes > MOST_BYTES || bytes as u64 > 500 * self.interval {
            self.interval *= 2;
            return;
        }
        self.copies.push((self.now.clone(), bytes));
        while self.copies.len() > MOST_COPIES
            || self.copies.iter().map(|it| it.1).sum::<usize>() > MOST_BYTES
        {
            let mut keeps = true;
            self.copies.retain(|_| {
                keeps = !keeps;
                keeps
            });
            self.interval *= 2;
        }
    }
}
