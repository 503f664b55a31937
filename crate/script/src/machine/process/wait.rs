//! What all waits have in common; signals; and `anyOf` and `allOf`, which are called conditions.

use super::scheduler::Task;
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
        if machine.is_delivered(part) {
            machine.claim(part)?;
            machine.heap.add_to_slot(condition, LEFT, 1.0);
            machine.part_is_over(condition, part)?;
        } else if machine.add_waiter(part, condition)? {
            machine.heap.add_to_slot(condition, LEFT, 1.0);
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

    #[inline(always)]
    pub(super) fn is_delivered(&self, wait: Value) -> bool {
        self.heap.has_flag(wait, DELIVERED) || wait.tag() == tag::TIMEOUT && self.has_passed(wait)
    }

    /// Notes that the script has looked at it.
    #[inline(always)]
    pub(super) fn claim(&mut self, wait: Value) -> Outcome<()> {
        if self.heap.has_flag(wait, ABANDONED) && self.heap.has_flag(wait, DELIVERED) {
            self.count_mistake(Mistake::Abandoned, wait, -1.0)?;
        }
        self.heap.lower(wait, ABANDONED);
        self.heap.raise(wait, SEEN);
        Ok(())
    }

    /// Has a process wait for it. Gives false if there is no need.
    #[inline(always)]
    pub(super) fn subscribe(&mut self, wait: Value, process: Value) -> Outcome<bool> {
        match self.is_delivered(wait) {
            true => self.claim(wait).map(|()| false),
            false => self.add_waiter(wait, process),
        }
    }

    /// Gives whether the waiter is new.
    #[inline(always)]
    fn add_waiter(&mut self, wait: Value, waiter: Value) -> Outcome<bool> {
        self.claim(wait)?;
        if wait.tag() == tag::TIMEOUT && !self.heap.has_flag(wait, TRIGGERED | QUEUED) {
            self.start_timer(wait)?;
        }
        self.heap.join_group(wait, WAITERS, waiter)
    }

    pub(super) fn unsubscribe(&mut self, wait: Value, waiter: Value) -> Outcome<()> {
        self.heap.leave_group(wait, WAITERS, waiter)?;
        if self.heap.slot(wait, WAITERS) == Value::UNDEFINED && !self.heap.has_flag(wait, DELIVERED)
        {
            match wait.tag() {
                tag::TIMEOUT if self.heap.has_flag(wait, QUEUED) => self.stop_timer(wait)?,
                tag::GET => self.heap.raise(wait, ABANDONED),
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn deliver(&mut self, wait: Value) -> Outcome<()> {
        self.heap.raise(wait, TRIGGERED | DELIVERED);
        if matches!(wait.tag(), tag::PUT | tag::GET) {
            if self.heap.has_flag(wait, ABANDONED) {
                self.count_mistake(Mistake::Abandoned, wait, 1.0)?;
            }
            let facility = self.heap.take_slot(wait, FACILITY);
            self.serve_transfers(
                facility,
                if wait.tag() == tag::PUT { tag::GET } else { tag::PUT },
            )?;
        }
        let waiters = self.heap.take_slot(wait, WAITERS);
        let is_taken = match waiters.tag() {
            tag::SET => {
                let mut all = self.heap.members(waiters);
                all.try_fold(false, |is_taken, waiter| {
                    Ok(self.notify(waiter, wait, false)? | is_taken)
                })?
            }
            _ => waiters.is_wait() && self.notify(waiters, wait, true)?,
        };
        if is_taken { Ok(()) } else { self.outcome_of(wait).map(drop) }
    }

    /// Gives whether the waiter still cared.
    #[inline(always)]
    fn notify(&mut self, waiter: Value, wait: Value, is_last: bool) -> Outcome<bool> {
        match waiter.tag() {
            tag::PROCESS => self.run_process(waiter, self.outcome_of(wait), is_last)?,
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
