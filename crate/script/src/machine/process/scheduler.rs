//! The life of a process, and the order in which things happen within an instant.

use std::collections::VecDeque;

use crate::fault::{ErrorClass, Exception, Fault, Outcome, fail, throw};
use crate::layout::{
    GENERATOR, HELD, LAST, Mistake, PLACE, PROCESS, REQUESTS, STATE, TARGET, TRIGGERED, VALUE,
    WAITERS,
};
use crate::machine::{Arguments, Machine, Phase, Step};
use crate::value::{Value, tag};

/// What is left to do in the running kernel event. It is empty between events.
#[derive(Default)]
pub struct Agenda {
    /// Processes that start or arrive, or that are interrupted by the given error.
    urgent: VecDeque<(Value, Option<Value>)>,
    tasks: VecDeque<Task>,
    /// The facilities whose statistics may have changed.
    pub(super) changed: Vec<Value>,
    /// The new generators that are meant for processes.
    generators: Vec<Value>,
    /// The timers up to this number that are due now have fired.
    pub(super) fired: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Task {
    Deliver(Value),
    /// Let the first in a resource's queue have it, if it can.
    ServeOne(Value),
    ServeAll(Value),
}

/// What comes of waiting for something.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subscription {
    New,
    /// A condition has the same part twice.
    Repeated,
    /// It has been delivered already.
    Over,
}

pub fn start_process(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let generator = arguments.get(0);
    if generator.tag() != tag::GENERATOR {
        let advice = match generator.is_function() {
            true => "call it, as in `lp.process(patient(lp))`",
            false => "is its function declared with `function*`?",
        };
        fail!("`process` takes a generator, and has {}; {advice}", generator.noun());
    }
    machine.heap.give_to_a_process(generator)?;
    let process = machine.wait(tag::PROCESS, REQUESTS + 1)?;
    machine.heap.set_slot(process, GENERATOR, generator);
    machine.arrive(process).map(|()| process)
}

pub fn interrupt(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let process = arguments.get(0);
    if machine.heap.has_flag(process, TRIGGERED) {
        throw!(
            Error,
            "the process has ended, so it cannot be interrupted; ask whether it is `alive`"
        );
    }
    machine.interrupt(process, arguments.get(1)).map(|()| Value::UNDEFINED)
}

impl Machine<'_, '_> {
    /// Takes up the LP's scheduler for an event.
    #[inline]
    pub fn begin_instant(&mut self, scheduler: Value) {
        self.scheduler = scheduler;
        // An event that failed may have left some of it.
        let agenda = &mut *self.agenda;
        agenda.urgent.clear();
        agenda.tasks.clear();
        agenda.changed.clear();
        agenda.generators.clear();
        agenda.fired = f64::INFINITY;
    }

    /// Makes the LP's scheduler, if it has none.
    #[inline]
    pub fn ensure_scheduler(&mut self) -> Outcome<()> {
        if self.scheduler == Value::UNDEFINED { self.make_scheduler() } else { Ok(()) }
    }

    #[cold]
    fn make_scheduler(&mut self) -> Outcome<()> {
        self.context()?;
        let heap = &mut self.heap;
        let slots = [
            Value::UNDEFINED,
            heap.queue()?,
            heap.array(0)?,
            heap.table(tag::MAP)?,
            heap.table(tag::MAP)?,
        ];
        let scheduler = heap.with_slots(tag::SCHEDULER, 0, &slots, LAST + 1)?;
        heap.escaped = true;
        self.begin_instant(scheduler);
        Ok(())
    }

    #[inline]
    pub(super) fn plan(&mut self, task: Task) {
        self.agenda.tasks.push_back(task);
    }

    pub fn expect_start(&mut self, generator: Value) -> Outcome<()> {
        if matches!(self.phase, Phase::Event { .. }) {
            self.ensure_scheduler()?;
            self.agenda.generators.push(generator);
        }
        Ok(())
    }

    /// Takes on a process that is new at this LP.
    pub fn arrive(&mut self, process: Value) -> Outcome<()> {
        self.ensure_scheduler()?;
        self.heap.link(self.scheduler, process);
        self.agenda.urgent.push_back((process, None));
        Ok(())
    }

    pub(super) fn interrupt(&mut self, process: Value, cause: Value) -> Outcome<()> {
        self.context()?;
        if process == self.active {
            throw!(Error, "a process cannot interrupt itself");
        }
        let error = self.error(ErrorClass::Interrupt, "")?;
        self.heap.set(error, Value::CAUSE_KEY, cause)?;
        self.agenda.urgent.push_back((process, Some(error)));
        Ok(())
    }

    /// Does all that is due, and gives the root of the LP's state.
    #[inline]
    pub fn finish_instant(&mut self) -> Outcome {
        if self.scheduler == Value::UNDEFINED { Ok(self.state) } else { self.work_off_agenda() }
    }

    #[inline(never)]
    fn work_off_agenda(&mut self) -> Outcome {
        loop {
            self.heap.spend(16);
            let urgent = self.agenda.urgent.pop_front();
            if let Some((process, interrupt)) = urgent {
                self.start_or_interrupt(process, interrupt)?;
                continue;
            }
            // Timers were set at an earlier time, so they come before all else of this one.
            let task = match self.due_timer() {
                Some(timer) => Some(Task::Deliver(self.fire(timer))),
                None => self.agenda.tasks.pop_front(),
            };
            match task {
                Some(Task::Deliver(wait)) => self.deliver(wait)?,
                Some(Task::ServeOne(resource)) => _ = self.serve_request(resource)?,
                Some(Task::ServeAll(resource)) => while self.serve_request(resource)? {},
                None => break,
            }
        }
        for index in 0..self.agenda.generators.len() {
            let generator = self.agenda.generators[index];
            if self.heap.is_unstarted(generator) {
                self.count_as_idle(generator, true)?;
            }
        }
        self.report_changes()?;
        self.schedule_wake()?;
        if self.heap.slot(self.scheduler, STATE) != self.state {
            self.heap.set_slot(self.scheduler, STATE, self.state);
        }
        Ok(self.scheduler)
    }

    /// Gives the value of a wait that the running process yields, if its delivery would be the next
    /// thing to happen. The process then need not be suspended.
    #[inline(always)]
    pub fn deliver_at_once(&mut self, wait: Value) -> Outcome<Option<Value>> {
        match self.yields_to_agenda && self.agenda.tasks.front() == Some(&Task::Deliver(wait)) {
            true => self.deliver_if_next(wait),
            false => Ok(None),
        }
    }

    #[inline(never)]
    fn deliver_if_next(&mut self, wait: Value) -> Outcome<Option<Value>> {
        if !(self.agenda.urgent.is_empty() && self.runs_no_code(wait) && self.due_timer().is_none())
        {
            return Ok(None);
        }
        self.agenda.tasks.pop_front();
        self.heap.spend(16);
        self.claim(wait)?;
        self.mark_as_delivered(wait).map(|()| Some(self.heap.slot(wait, VALUE)))
    }

    fn start_or_interrupt(&mut self, process: Value, interrupt: Option<Value>) -> Outcome<()> {
        let Some(error) = interrupt else {
            return self.run_process(process, Ok(Value::UNDEFINED), true);
        };
        if self.heap.has_flag(process, TRIGGERED) {
            return Ok(());
        }
        self.unsubscribe(self.heap.slot(process, TARGET), process)?;
        self.run_process(process, Err(Fault::of(Exception::Thrown(error))), true)
    }

    /// Runs it until it has to wait, or ends. It `is_last` of those that one wait resumes.
    #[inline(never)]
    pub(super) fn run_process(
        &mut self,
        process: Value,
        mut sent: Outcome,
        is_last: bool,
    ) -> Outcome<()> {
        self.heap.take_slot(process, TARGET);
        loop {
            (self.active, self.yields_to_agenda) = (process, is_last);
            let step = self.resume(self.heap.slot(process, GENERATOR), sent);
            (self.active, self.yields_to_agenda) = (Value::UNDEFINED, false);
            let (wait, place) = match step {
                Ok(Step::Yielded(wait)) => (wait, self.place()),
                Ok(Step::Returned(value)) => return self.finish_process(process, value),
                Err(fault) => return self.fail_process(process, fault),
            };
            self.heap.set_slot(process, PLACE, place);
            if !wait.is_wait() {
                return Err(no_wait(wait).at_place(place));
            } else if wait.tag() == tag::MOVE {
                return self.depart(process, wait).map_err(|fault| fault.at_place(place));
            } else if self.subscribe(wait, process)? != Subscription::Over {
                self.heap.set_slot(process, TARGET, wait);
                return Ok(());
            }
            sent = self.outcome_of(wait);
        }
    }

    #[inline(never)]
    fn finish_process(&mut self, process: Value, value: Value) -> Outcome<()> {
        if self.heap.slot(process, WAITERS) == Value::UNDEFINED {
            let function = self.heap.function_of(self.heap.slot(process, GENERATOR));
            let span = self.program.functions[function].span;
            self.discard(value).map_err(|fault| fault.adding("The process returns it").at(span))?;
        }
        self.retire(process).map(|()| self.end(process, value))
    }

    #[cold]
    fn fail_process(&mut self, process: Value, mut fault: Fault) -> Outcome<()> {
        if self.heap.is_exhausted() {
            let name =
                self.program.name_of(self.heap.function_of(self.heap.slot(process, GENERATOR)));
            fault = fault
                .adding(&format!("Does the process `{name}` ever yield a wait that takes time?"));
        }
        let (error, place) = self.catch(fault)?;
        self.retire(process)?;
        self.heap.take_slot(process, GENERATOR);
        self.fail_wait(process, error, place);
        Ok(())
    }

    /// Takes it off this LP, and notes the requests that it leaves behind.
    pub(super) fn retire(&mut self, process: Value) -> Outcome<()> {
        self.heap.unlink(self.scheduler, process);
        let requests = self.heap.take_slot(process, REQUESTS);
        for request in self.heap.members(requests) {
            self.heap.take_slot(request, PROCESS);
            let is_held = self.heap.has_flag(request, HELD);
            self.count_mistake(
                if is_held { Mistake::Held } else { Mistake::Queued },
                request,
                1.0,
            )?;
        }
        Ok(())
    }

    pub(super) fn end(&mut self, process: Value, value: Value) {
        self.heap.take_slot(process, GENERATOR);
        self.trigger(process, value);
    }
}

#[cold]
fn no_wait(value: Value) -> Fault {
    let advice = match value.tag() {
        tag::GENERATOR => {
            "write `yield*` to run it as part of this process, or `lp.process(…)` to run it beside this one"
        }
        tag::RESOURCE => "write `const request = resource.request()`, and yield that",
        tag::STORE | tag::CONTAINER => "yield its `get(…)` or its `put(…)`",
        tag::ARRAY => "write `lp.allOf(...waits)` or `lp.anyOf(...waits)`",
        tag::TICKET => "`lp.schedule` is for `handle`, and a process yields `lp.timeout(delay)`",
        _ if value.is_number() => "write `yield lp.timeout(delay)`",
        _ => "yield one such as `lp.timeout(delay)`; `release()` and `interrupt()` need no `yield`",
    };
    Fault::new(format_args!("the process yields {}, which is no wait; {advice}", value.noun()))
}
