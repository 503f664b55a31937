//! Stores and containers. A put or a get is a *transfer*.

use super::queue::Entry;
use super::resource::whole_capacity;
use crate::fault::{Outcome, fail};
use crate::layout::{CAPACITY, CONTENT, FACILITY, FILTERED, PUTS, QUEUED, WAITING};
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

/// Of a transfer: its item, filter or amount.
const ARGUMENT: usize = 4;

fn or_infinite(capacity: Value) -> Value {
    if capacity.is_nullish() { f64::INFINITY.into() } else { capacity }
}

fn queue_of(kind: u32) -> usize {
    if kind == tag::PUT { PUTS } else { WAITING }
}

pub fn store(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let [capacity] = machine.options(arguments.get(1), ["capacity"])?;
    let (capacity, items) = (whole_capacity(or_infinite(capacity))?, machine.heap.array(0)?);
    if capacity.float() == 0.0 {
        fail!("a store needs room for at least one item");
    }
    machine.facility(tag::STORE, arguments.get(0), capacity, items)
}

pub fn container(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let [capacity, level] = machine.options(arguments.get(1), ["capacity", "level"])?;
    let (capacity, level) =
        (or_infinite(capacity), if level.is_nullish() { Value::ZERO } else { level });
    if !(f64::MIN_POSITIVE..).contains(&capacity.float()) {
        fail!("the capacity must be a number above 0, and is {}", capacity.shown());
    } else if !(0.0..=capacity.float().min(f64::MAX)).contains(&level.float()) {
        fail!("the level must be a number from 0 to the capacity, and is {}", level.shown());
    }
    machine.facility(tag::CONTAINER, arguments.get(0), capacity, level)
}

pub fn transfer(machine: &mut Machine, arguments: Arguments, kind: u32) -> Outcome {
    let (facility, argument) = (arguments.get(0), arguments.get(1));
    if arguments.len() > 2 {
        fail!("`put` and `get` take one argument, and this has {}", arguments.len() - 1);
    } else if facility.tag() == tag::CONTAINER {
        let amount = arguments.at_least(1, "the amount", 0.0)?;
        let capacity = machine.heap.slot(facility, CAPACITY);
        if amount > capacity.float().min(f64::MAX) {
            let (amount, capacity) = (argument.shown(), capacity.shown());
            fail!("an amount of {amount} would wait for ever, since the capacity is {capacity}");
        }
    } else if kind == tag::GET && argument.is_function() {
        machine.heap.raise(facility, FILTERED);
    } else if kind == tag::GET && argument != Value::UNDEFINED {
        fail!("a store's `get` takes a filter or nothing, and has {}", argument.noun());
    }
    machine.ensure_scheduler()?;
    let slots = [Value::UNDEFINED, Value::UNDEFINED, machine.place(), facility, argument];
    let wait = machine.heap.with_slots(kind, 0, &slots, slots.len())?;
    let queue = machine.heap.slot(facility, queue_of(kind));
    let is_alone = machine.heap.front(queue).is_none();
    if is_alone && machine.try_transfer(facility, wait)? {
        return Ok(wait);
    }
    let number = machine.heap.next_number(queue);
    machine.heap.enqueue(queue, Entry { key: 0.0, number, wait })?;
    if !is_alone {
        machine.serve_transfers(facility, kind)?;
    }
    Ok(wait)
}

pub fn cancel(machine: &mut Machine, arguments: Arguments) -> Outcome {
    machine.context()?;
    let wait = arguments.get(0);
    if machine.heap.has_flag(wait, QUEUED) {
        let facility = machine.heap.take_slot(wait, FACILITY);
        machine.heap.dequeue(machine.heap.slot(facility, queue_of(wait.tag())), wait);
    }
    Ok(Value::UNDEFINED)
}

impl Machine<'_, '_> {
    pub fn set_items(&mut self, store: Value, items: Value) -> Outcome<()> {
        self.context()?;
        if items.tag() != tag::ARRAY {
            fail!("a store's items must be an array, and are {}", items.noun());
        }
        let own = self.heap.array(0)?;
        self.extend(own, items, 0)?;
        self.heap.set_slot(store, CONTENT, own);
        self.note_change(store);
        Ok(())
    }

    /// As in SimPy: a container serves until one has to wait, and a store only the first. But once a
    /// store has had a filter, each of its gets is tried.
    #[inline(always)]
    pub(super) fn serve_transfers(&mut self, facility: Value, kind: u32) -> Outcome<()> {
        let queue = self.heap.slot(facility, queue_of(kind));
        if self.heap.front(queue).is_none() { Ok(()) } else { self.serve(facility, queue, kind) }
    }

    fn serve(&mut self, facility: Value, queue: Value, kind: u32) -> Outcome<()> {
        let tries_all = kind == tag::GET && self.heap.has_flag(facility, FILTERED);
        let mut next = self.heap.front(queue);
        while let Some(Entry { number, wait, .. }) = next {
            self.heap.burn(8)?;
            let is_done = self.try_transfer(facility, wait)?;
            if is_done && self.heap.has_flag(wait, QUEUED) {
                self.heap.dequeue(queue, wait);
            }
            let goes_on = match facility.tag() {
                tag::CONTAINER => is_done,
                _ => tries_all && self.heap.length(self.heap.slot(facility, CONTENT)) > 0,
            };
            next = goes_on.then(|| self.heap.next_after(queue, number)).flatten();
        }
        Ok(())
    }

    /// Carries it out if it can, and gives whether it did.
    #[inline(always)]
    fn try_transfer(&mut self, facility: Value, wait: Value) -> Outcome<bool> {
        let (argument, content) =
            (self.heap.slot(wait, ARGUMENT), self.heap.slot(facility, CONTENT));
        let (capacity, amount, level) =
            (self.heap.slot(facility, CAPACITY).float(), argument.float(), content.float());
        let mut value = Value::UNDEFINED;
        match (facility.tag(), wait.tag()) {
            (tag::CONTAINER, tag::PUT) if capacity - level >= amount => {
                self.heap.set_slot(facility, CONTENT, level + amount);
            }
            (tag::CONTAINER, tag::GET) if level >= amount => {
                self.heap.set_slot(facility, CONTENT, level - amount);
            }
            (tag::STORE, tag::PUT) if (self.heap.length(content) as f64) < capacity => {
                self.heap.push(content, argument)?;
            }
            (tag::STORE, tag::GET) => match self.take_item(content, argument)? {
                Some(_) if self.heap.slot(wait, FACILITY) != facility => {
                    fail!("a filter cancels its own `get`")
                }
                Some(item) => value = item,
                None => return Ok(false),
            },
            _ => return Ok(false),
        }
        self.heap.take_slot(wait, ARGUMENT);
        self.note_change(facility);
        self.trigger(wait, value);
        Ok(true)
    }

    fn take_item(&mut self, items: Value, filter: Value) -> Outcome<Option<Value>> {
        self.heap.check_here(items)?;
        if filter == Value::UNDEFINED {
            return (self.heap.length(items) > 0).then(|| self.heap.shift(items)).transpose();
        }
        let mut index = 0;
        while index < self.heap.length(items) {
            let item = self.heap.item(items, index).or_undefined();
            if self.call(filter, Value::UNDEFINED, [item])?.is_truthy() {
                if self.heap.item(items, index).or_undefined() != item
                    || index >= self.heap.length(items)
                {
                    fail!("a filter changes the store's items");
                }
                if index > 0 {
                    self.heap.items_mut(items)?[..=index].rotate_right(1);
                }
                return self.heap.shift(items).map(Some);
            }
            index += 1;
        }
        Ok(None)
    }
}
