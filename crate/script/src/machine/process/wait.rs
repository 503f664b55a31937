//! What all waits have in common; signals; and `anyOf` and `allOf`, which are called conditions.

use super::scheduler::{Subscription, Task};
use crate::fault::{Exception, Fault, Outcome, fail, throw};
use crate::layout::{
    ABANDONED, DELIVERED, FACILITY, FAILED, FILTERED, Mistake, PARTS, PLACE, QUEUED, SEEN,
    TRIGGERED, VALUE, WAITERS,
};
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

/// Of a condition: how many of its parts it still waits for.
const LEFT: usize = 4;

pub fn signal(machine: &mut Machine, _: Arguments) -> Outcome {
    machine.wait(tag::SIGNAL, PLACE + 1)
}

fn untriggered(machine: &mut Machine, signal: Value) -> Outcome {
    machine.context()?;
    if machine.heap.has_flag(signal, TRIGGERED) {
        throw!(Error, "the signal has been triggered already; make a new one with `lp.signal()`");
    }
    Ok(signal)
}

pub fn succeed(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let signal = untriggered(machine, arguments.get(0))?;
    machine.trigger(signal, arguments.get(1));
    Ok(signal)
}

pub fn fail_signal(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let signal = untriggered(machine, arguments.get(0))?;
    machine.fail_wait(signal, arguments.get(1), machine.place());
    Ok(signal)
}

pub fn condition(machine: &mut Machine, arguments: Arguments, kind: u32) -> Outcome {
    let parts = machine.heap.array_of(arguments.from(0))?;
    if arguments.len() == 1 && arguments.get(0).tag() == tag::ARRAY {
        machine.heap.resize(parts, 0)?;
        machine.extend(parts, arguments.get(0), 0)?;
    }
    let (condition, count) = (machine.wait(kind, LEFT + 1)?, machine.heap.length(parts));
    machine.heap.burn(8 * count)?;
    for index in 0..count {
        let part = machine.heap.item(parts, index);
        match part.tag() {
            tag::MOVE => fail!("`move` cannot be part of `anyOf` or `allOf`; yield it by itself"),
            tag::GENERATOR => fail!("a generator is no wait; start it with `lp.process(…)`"),
            _ if !part.is_wait() => fail!("each part must be a wait, and one is {}", part.noun()),
            _ => machine.heap.raise(part, SEEN),
        }
    }
    machine.heap.set_slot(condition, PARTS, parts);
    // One more than its parts, so that it waits until all of them have been looked at.
    machine.heap.set_slot(condition, LEFT, 1.0);
    for index in 0..count {
        if machine.heap.has_flag(condition, TRIGGERED) {
            break;
        }
        let part = machine.heap.item(parts, index);
        let subscription = machine.subscribe(part, condition)?;
        if subscription != Subscription::Repeated {
            machine.heap.add_to_slot(condition, LEFT, 1.0);
        }
        if subscription == Subscription::Over {
            machine.part_is_over(condition, part)?;
        }
    }
    if machine.heap.add_to_slot(condition, LEFT, -1.0) == 0.0
        && !machine.heap.has_flag(condition, TRIGGERED)
    {
        machine.conclude(condition, Value::UNDEFINED)?;
    }
    Ok(condition)
}

impl Machine<'_, '_> {
    /// A new one with so many slots.
    #[inline(always)]
    pub(super) fn wait(&mut self, kind: u32, slots: usize) -> Outcome {
        self.ensure_scheduler()?;
        self.heap.with_slots(kind, 0, &[], slots)
    }

    #[inline(always)]
    pub(super) fn trigger(&mut self, wait: Value, value: Value) {
        self.heap.set_slot(wait, VALUE, value);
        self.heap.raise(wait, TRIGGERED);
        self.plan(Task::Deliver(wait));
    }

    pub(super) fn fail_wait(&mut self, wait: Value, error: Value, place: Value) {
        self.heap.raise(wait, FAILED);
        self.heap.set_slot(wait, PLACE, place);
        self.trigger(wait, error);
    }

    /// What a `yield` of it gives or throws.
    #[inline]
    pub(super) fn outcome_of(&self, wait: Value) -> Outcome {
        let value = self.heap.slot(wait, VALUE);
        match self.heap.has_flag(wait, FAILED) {
            true => Err(Fault::of(Exception::Thrown(value)).at_place(self.heap.slot(wait, PLACE))),
            false => Ok(value),
        }
    }

    pub(super) fn is_delivered(&self, wait: Value) -> bool {
        let flags = self.heap.label(wait);
        flags & DELIVERED != 0 || self.idle_timer(wait, flags).is_some_and(|it| self.has_passed(it))
    }

    /// Notes that the script has looked at it, and gives its flags.
    #[inline(always)]
    pub(super) fn claim(&mut self, wait: Value) -> Outcome<u32> {
        let flags = self.heap.change_flags(wait, ABANDONED, SEEN);
        if flags & (ABANDONED | DELIVERED) == ABANDONED | DELIVERED {
            self.count_mistake(Mistake::Abandoned, wait, -1.0)?;
        }
        Ok(flags)
    }

    /// Has a process or a condition wait for it.
    #[inline(always)]
    pub(super) fn subscribe(&mut self, wait: Value, waiter: Value) -> Outcome<Subscription> {
        let flags = self.claim(wait)?;
        match self.idle_timer(wait, flags) {
            _ if flags & DELIVERED != 0 => return Ok(Subscription::Over),
            Some(timer) if self.has_passed(timer) => return Ok(Subscription::Over),
            Some(timer) => self.start_timer(timer)?,
            None => {}
        }
        let is_new = self.heap.join_group(wait, WAITERS, waiter)?;
        Ok(if is_new { Subscription::New } else { Subscription::Repeated })
    }

    pub(super) fn unsubscribe(&mut self, wait: Value, waiter: Value) -> Outcome<()> {
        self.heap.leave_group(wait, WAITERS, waiter)?;
        if self.heap.slot(wait, WAITERS) == Value::UNDEFINED && !self.heap.has_flag(wait, DELIVERED)
        {
            match wait.tag() {
                tag::TIMEOUT if self.heap.has_flag(wait, QUEUED) => self.stop_timer(wait),
                tag::GET => self.heap.raise(wait, ABANDONED),
                _ => {}
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, wait: Value) -> Outcome<()> {
        self.mark_as_delivered(wait)?;
        let waiters = self.heap.take_slot(wait, WAITERS);
        match waiters.tag() {
            tag::PROCESS => self.run_process(waiters, self.outcome_of(wait), true),
            _ => self.deliver_to_group(wait, waiters),
        }
    }

    /// A put may then let a get go on, and a get a put.
    #[inline(always)]
    pub(super) fn mark_as_delivered(&mut self, wait: Value) -> Outcome<()> {
        let flags = self.heap.change_flags(wait, 0, TRIGGERED | DELIVERED);
        let other = match wait.tag() {
            tag::PUT => tag::GET,
            tag::GET => tag::PUT,
            _ => return Ok(()),
        };
        if flags & ABANDONED != 0 {
            self.count_mistake(Mistake::Abandoned, wait, 1.0)?;
        }
        let facility = self.heap.take_slot(wait, FACILITY);
        self.serve_transfers(facility, other)
    }

    /// A failure that none of them takes is the event's.
    #[inline(never)]
    fn deliver_to_group(&mut self, wait: Value, waiters: Value) -> Outcome<()> {
        let mut is_taken = false;
        for waiter in self.heap.members(waiters) {
            is_taken |= self.notify(waiter, wait)?;
        }
        if is_taken { Ok(()) } else { self.outcome_of(wait).map(drop) }
    }

    /// Gives whether the waiter still cared.
    fn notify(&mut self, waiter: Value, wait: Value) -> Outcome<bool> {
        match waiter.tag() {
            tag::PROCESS => self.run_process(waiter, self.outcome_of(wait), false)?,
            _ if self.heap.has_flag(waiter, TRIGGERED) => return Ok(false),
            _ => self.part_is_over(waiter, wait)?,
        }
        Ok(true)
    }

    /// Whether its delivery resumes no process, calls no filter and throws nothing.
    #[inline]
    pub(super) fn runs_no_code(&self, wait: Value) -> bool {
        self.heap.slot(wait, WAITERS) == Value::UNDEFINED
            && !self.heap.has_flag(wait, FAILED)
            && !(wait.tag() == tag::PUT
                && self.heap.has_flag(self.heap.slot(wait, FACILITY), FILTERED))
    }

    fn part_is_over(&mut self, condition: Value, part: Value) -> Outcome<()> {
        let is_last = self.heap.add_to_slot(condition, LEFT, -1.0) == 0.0;
        if is_last || condition.tag() == tag::ANY_OF || self.heap.has_flag(part, FAILED) {
            self.conclude(condition, part)?;
        }
        Ok(())
    }

    /// Triggers a condition, which `last` has decided if it has parts.
    fn conclude(&mut self, condition: Value, last: Value) -> Outcome<()> {
        let parts = self.heap.take_slot(condition, PARTS);
        for index in 0..self.heap.length(parts) {
            let part = self.heap.item(parts, index);
            self.unsubscribe(part, condition)?;
            self.heap.set_item(parts, index, self.heap.slot(part, VALUE))?;
        }
        if last.is_wait() && self.heap.has_flag(last, FAILED) {
            self.fail_wait(condition, self.heap.slot(last, VALUE), self.heap.slot(last, PLACE));
        } else {
            self.trigger(condition, if condition.tag() == tag::ANY_OF { last } else { parts });
        }
        Ok(())
    }
}
