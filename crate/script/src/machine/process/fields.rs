//! What a script can read of waits and facilities, and what it may not throw away.

use super::resource::{PRIORITY, SINCE};
use crate::fault::{Fault, Outcome, fail};
use crate::known::Known;
use crate::layout::{
    CAPACITY, CONTENT, DELIVERED, FACILITY, NAME, PROCESS, SEEN, TRIGGERED, VALUE, WAITING,
};
use crate::machine::Machine;
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    pub fn process_field(&mut self, owner: Value, field: Known) -> Outcome<Option<Value>> {
        let is_running = self.scheduler != Value::UNDEFINED;
        let slot = match (owner.tag(), field) {
            (_, Known::Triggered | Known::Value) if owner.is_wait() => {
                let is_triggered = self.heap.has_flag(owner, TRIGGERED) || self.is_delivered(owner);
                if is_running && (is_triggered || owner.tag() != tag::GET) {
                    self.claim(owner)?;
                }
                return Ok(Some(match field {
                    Known::Triggered => is_triggered.into(),
                    _ if is_triggered => self.heap.slot(owner, VALUE),
                    _ => Value::UNDEFINED,
                }));
            }
            (tag::PROCESS, Known::Alive) => {
                return Ok(Some((!self.heap.has_flag(owner, TRIGGERED)).into()));
            }
            (tag::RESOURCE, Known::Waiting) => {
                return Ok(Some(self.heap.queue_length(self.heap.slot(owner, WAITING)).into()));
            }
            (tag::RESOURCE, Known::Holders) => {
                let holders: Vec<_> = self.heap.linked(owner).collect();
                return self.heap.array_of(holders.into_iter()).map(Some);
            }
            (tag::STORE, Known::Items) if is_running => {
                // The script may be about to change them.
                self.note_change(owner);
                CONTENT
            }
            (tag::RESOURCE, Known::Count)
            | (tag::STORE, Known::Items)
            | (tag::CONTAINER, Known::Level) => CONTENT,
            (_, Known::Capacity) if owner.is_facility() => CAPACITY,
            (_, Known::Name) if owner.is_facility() => NAME,
            (tag::REQUEST, Known::Priority) => PRIORITY,
            (tag::REQUEST, Known::Process) => PROCESS,
            (tag::REQUEST, Known::Since) => SINCE,
            _ => return Ok(None),
        };
        Ok(Some(self.heap.slot(owner, slot)))
    }

    #[cold]
    pub fn no_field(owner: Value, name: &str) -> Fault {
        let known = match owner.tag() {
            tag::RESOURCE => "it has name, capacity, count, waiting and holders",
            tag::STORE => "it has name, capacity and items",
            tag::CONTAINER => "it has name, capacity and level",
            tag::REQUEST => "it has triggered, priority, process and since",
            tag::PROCESS => "it has alive, triggered and value",
            _ => "it has triggered and value. Is a `yield` missing before it?",
        };
        Fault::new(format_args!("{} has no `{name}`; {known}", owner.noun()))
    }

    /// Checks the result of a call that is a statement.
    #[inline(always)]
    pub fn discard(&self, result: Value) -> Outcome<()> {
        if result.is_opaque() { self.refuse_unused(result) } else { Ok(()) }
    }

    #[inline(never)]
    fn refuse_unused(&self, result: Value) -> Outcome<()> {
        if !result.is_local() || self.heap.is_from_the_state(result) {
            return Ok(());
        }
        match result.tag() {
            tag::GENERATOR if self.heap.is_unstarted(result) => fail!(
                "the generator is called but never started; write `lp.process(…)` to run it beside \
                 this code, or `yield*` to run it as part of a process"
            ),
            _ if !result.is_wait() || self.heap.has_flag(result, SEEN | DELIVERED) => Ok(()),
            tag::REQUEST if self.heap.slot(result, FACILITY).is_facility() => {
                fail!("the request is thrown away; keep it, yield it, and `release()` it when done")
            }
            tag::GET if self.heap.has_flag(result, TRIGGERED) => Ok(()),
            tag::TIMEOUT | tag::ANY_OF | tag::ALL_OF | tag::MOVE | tag::GET => fail!(
                "this makes {} that nothing waits for; put `yield` before it, in a process",
                result.noun()
            ),
            _ => Ok(()),
        }
    }
}
