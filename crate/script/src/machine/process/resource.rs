//! Resources, and requests for them.

use super::queue::Entry;
use super::scheduler::Task;
use super::statistics::Figure;
use crate::fault::{Outcome, fail};
use crate::layout::{
    CAPACITY, CONTENT, DELAYED, FACILITY, HELD, PLACE, PREEMPTIVE, PROCESS, QUEUED, REQUESTS, SEEN,
    WAITING,
};
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

// The slots of a request, after its links.
pub const PRIORITY: usize = 7;
const MADE: usize = 8;
/// When it was granted.
pub const SINCE: usize = 9;

/// A number of places.
pub fn whole_capacity(given: Value) -> Outcome {
    match given.float() {
        capacity if capacity >= 0.0 && capacity == libm::floor(capacity) => Ok(given),
        _ => fail!("the capacity must be a whole number from 0, and is {}", given.shown()),
    }
}

pub fn resource(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let [capacity, preemptive] = machine.options(arguments.get(1), ["capacity", "preemptive"])?;
    let capacity = whole_capacity(if capacity.is_nullish() { 1.0.into() } else { capacity })?;
    let resource = machine.facility(tag::RESOURCE, arguments.get(0), capacity, Value::ZERO)?;
    machine.heap.raise(resource, if preemptive.is_truthy() { PREEMPTIVE } else { 0 });
    Ok(resource)
}

pub fn request(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (resource, [priority]) =
        (arguments.get(0), machine.options(arguments.get(1), ["priority"])?);
    let key = if priority == Value::UNDEFINED { 0.0 } else { priority.float() };
    if key.is_nan() {
        fail!("a priority must be a number, and is {}", priority.shown());
    }
    let wait = machine.wait(tag::REQUEST, SINCE + 1)?;
    let (place, process, now) = (machine.place(), machine.active, machine.now());
    machine.heap.set_slot(wait, PLACE, place);
    machine.heap.set_slot(wait, FACILITY, resource);
    machine.heap.set_slot(wait, PROCESS, process);
    machine.heap.set_slot(wait, PRIORITY, key);
    machine.heap.set_slot(wait, MADE, now);
    if process.is_wait() {
        machine.heap.join_group(process, REQUESTS, wait)?;
    }
    machine.note_change(resource);
    let queue = machine.heap.slot(resource, WAITING);
    if machine.heap.front(queue).is_none() && machine.spare(resource) > 0.0 {
        return machine.grant(resource, wait).map(|()| wait);
    }
    let number = machine.heap.next_number(queue);
    machine.heap.enqueue(queue, Entry { key, number, wait })?;
    machine.serve_request(resource).map(|_| wait)
}

pub fn release(machine: &mut Machine, arguments: Arguments) -> Outcome {
    machine.context()?;
    let (request, now) = (arguments.get(0), machine.now());
    let resource = machine.heap.take_slot(request, FACILITY);
    if resource == Value::UNDEFINED {
        return Ok(Value::UNDEFINED);
    }
    let heap = &machine.heap;
    if heap.has_flag(request, DELAYED | QUEUED)
        && !heap.has_flag(request, SEEN)
        && heap.slot(request, PROCESS).is_wait()
        && heap.slot(request, MADE).float() < now
    {
        let message =
            format_args!("the process went on without waiting for this request; yield it");
        return Err(crate::fault::Fault::new(message).at_place(heap.slot(request, PLACE)));
    }
    if machine.heap.has_flag(request, QUEUED) {
        machine.heap.dequeue(machine.heap.slot(resource, WAITING), request);
    }
    machine.take_back(resource, request)?;
    machine.plan(Task::ServeOne(resource));
    Ok(Value::UNDEFINED)
}

impl Machine<'_, '_> {
    /// Below 0 while the holders of a capacity that was cut finish.
    fn spare(&self, resource: Value) -> f64 {
        self.heap.slot(resource, CAPACITY).float() - self.heap.slot(resource, CONTENT).float()
    }

    pub fn set_capacity(&mut self, resource: Value, capacity: Value) -> Outcome<()> {
        self.context()?;
        if (whole_capacity(capacity)?.float() + self.heap.slot(resource, CAPACITY).float())
            .is_infinite()
        {
            fail!(
                "a capacity cannot change to or from Infinity, which has no mean; use a large number"
            );
        }
        self.heap.set_slot(resource, CAPACITY, capacity);
        self.note_change(resource);
        self.plan(Task::ServeAll(resource));
        Ok(())
    }

    /// Grants the first request in the queue if it can, and gives whether it did.
    pub(super) fn serve_request(&mut self, resource: Value) -> Outcome<bool> {
        let queue = self.heap.slot(resource, WAITING);
        let Some(first) = self.heap.front(queue) else { return Ok(false) };
        if self.spare(resource) == 0.0 && self.heap.has_flag(resource, PREEMPTIVE) {
            self.preempt(resource, first)?;
        }
        if self.spare(resource) <= 0.0 {
            return Ok(false);
        }
        self.heap.dequeue_front(queue, first.wait);
        self.grant(resource, first.wait).map(|()| true)
    }

    fn grant(&mut self, resource: Value, request: Value) -> Outcome<()> {
        let now = self.now();
        let waited = now - self.heap.slot(request, MADE).float();
        self.heap.raise(request, if waited > 0.0 { HELD | DELAYED } else { HELD });
        self.heap.set_slot(request, SINCE, now);
        self.heap.link(resource, request);
        self.heap.add_to_slot(resource, CONTENT, 1.0);
        self.note_change(resource);
        self.trigger(request, Value::UNDEFINED);
        self.report(resource, Figure::Wait, waited)
    }

    /// Ends a request's hold on its resource, and its process's on it.
    fn take_back(&mut self, resource: Value, request: Value) -> Outcome<()> {
        if self.heap.has_flag(request, HELD) {
            self.heap.lower(request, HELD);
            self.heap.unlink(resource, request);
            self.heap.add_to_slot(resource, CONTENT, -1.0);
        }
        self.note_change(resource);
        match self.heap.take_slot(request, PROCESS) {
            Value::UNDEFINED => Ok(()),
            process => self.heap.leave_group(process, REQUESTS, request),
        }
    }

    /// Evicts the last of the worst holders, if it is worse than the `first` in the queue.
    fn preempt(&mut self, resource: Value, first: Entry) -> Outcome<()> {
        let rank =
            |holder: Value| [PRIORITY, MADE].map(|slot| self.heap.slot(holder, slot).float());
        let worst = self
            .heap
            .linked(resource)
            .reduce(|worst, it| if rank(it) < rank(worst) { worst } else { it });
        let Some(worst) = worst.filter(|&worst| rank(worst)[0] > first.key) else { return Ok(()) };
        let [process, since] = [PROCESS, SINCE].map(|slot| self.heap.slot(worst, slot));
        self.take_back(resource, worst)?;
        if process.is_wait() {
            let by = self.heap.slot(first.wait, PROCESS);
            let cause = self.object([("by", by), ("since", since), ("resource", resource)])?;
            self.interrupt(process, cause)?;
        }
        Ok(())
    }
}
