//! Processes that move to another LP, as the threads of PARASOL do (Pasquini and Rego, 1999).
//!
//! A process travels as an event, with all that it will still use. What it takes along is marked as
//! gone, since a copy that stayed behind would part from it in silence.

use crate::fault::{Fault, Outcome, fail};
use crate::heap::{Purpose, reaches};
use crate::layout::{FACILITY, GENERATOR, WAITERS};
use crate::limits::KEPT_FUEL;
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

// The slots of a move.
const TO: usize = 2;
const DELAY: usize = 3;

pub fn plan_move(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let Some(to) = arguments.get(0).index() else {
        fail!("`move(to, delay)` needs an LP's number, and has {}", arguments.get(0).shown());
    };
    let delay = arguments.at_least(1, "the delay of `move(to, delay)`", 0.0)?;
    machine.check_link(to as u32, delay)?;
    let wait = machine.wait(tag::MOVE, DELAY + 1)?;
    machine.heap.set_slot(wait, TO, to);
    machine.heap.set_slot(wait, DELAY, delay);
    Ok(wait)
}

impl Machine<'_, '_> {
    #[inline(never)]
    pub(super) fn depart(&mut self, process: Value, wait: Value) -> Outcome<()> {
        let [to, delay] = [TO, DELAY].map(|slot| self.heap.slot(wait, slot));
        let (lp, generator) = (to.float() as u32, self.heap.slot(process, GENERATOR));
        self.drop_dead_captures(generator)?;
        self.retire(process)?;
        // Those stay, and learn where it went.
        let waiters = self.heap.take_slot(process, WAITERS);
        let mut taken = Vec::with_capacity(16);
        let message = self.heap.pack_for(Purpose::Departure(&mut taken), process)?;
        if let Some((thing, reason)) =
            taken[1..].iter().find_map(|&it| Some((it, self.why_it_stays(it)?)))
        {
            return Err(self.cannot_move(generator, thing, reason));
        }
        self.heap.reserve(KEPT_FUEL);
        self.context()?.send(lp, delay.float(), message);
        self.check_context()?;
        for thing in taken {
            match thing.tag() {
                tag::OBJECT | tag::MAP | tag::SET | tag::ARRAY => self.heap.mark_as_gone(thing, lp),
                tag::CELL => self.heap.words[thing.offset()] = Value::gone_to(lp).0,
                tag::GENERATOR => self.heap.mark_generator_as_gone(thing, lp),
                _ => {}
            }
        }
        self.heap.set_slot(process, WAITERS, waiters);
        let value = self.object([("movedTo", to)])?;
        self.end(process, value);
        Ok(())
    }

    fn why_it_stays(&self, thing: Value) -> Option<&'static str> {
        let is_over = || match thing.tag() {
            tag::PUT | tag::GET => self.heap.slot(thing, FACILITY) == Value::UNDEFINED,
            _ => self.is_delivered(thing),
        };
        Some(match thing.tag() {
            _ if thing == self.state => {
                "this LP's state; after the move, `lp.state` is that of the new LP"
            }
            _ if thing.is_facility() => {
                "something that belongs to this LP; after the move, take the new LP's from `lp.state`"
            }
            tag::REQUEST if self.heap.slot(thing, FACILITY).is_facility() => {
                "a request that is not released; release it before the move"
            }
            tag::STREAM => {
                "a stream of this LP; after the move, ask `lp.stream(name)` for the new LP's"
            }
            tag::CLASS => "a class that only this LP has; declare it at the top level",
            _ if thing.is_wait() && thing.tag() != tag::REQUEST && !is_over() => {
                "a wait that is still pending at this LP"
            }
            _ => return None,
        })
    }

    #[cold]
    fn cannot_move(&self, generator: Value, thing: Value, reason: &str) -> Fault {
        let variables = self.variables_of(generator);
        let is_it = |value: Value| match value.tag() {
            tag::CELL | tag::FIXED_CELL => self.heap.word(value, 0) == thing.0,
            _ => value == thing,
        };
        let direct = variables.iter().find(|&&(_, value)| is_it(value));
        let holder = direct
            .or_else(|| variables.iter().find(|(_, it)| reaches(&self.heap.words, *it, thing)));
        let name = holder
            .map_or("a value that it is working on".to_owned(), |(name, _)| format!("`{name}`"));
        let verb = if direct.is_some() { "is" } else { "holds" };
        let kind = if thing.is_facility() { format!("{}, ", thing.noun()) } else { String::new() };
        Fault::new(format_args!(
            "the process cannot move, since it will still use {name}, which {verb} {kind}{reason}"
        ))
    }
}
