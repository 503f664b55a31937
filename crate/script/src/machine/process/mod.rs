//! Processes, and what they wait for. All of it is data in the LP's arena, under one scheduler.
//!
//! Within an instant, things happen in SimPy's order. A wait is first *triggered*, which puts it on
//! the agenda, and is then *delivered* to those that wait for it.

mod collections;
mod fields;
mod mistakes;
mod moving;
mod queue;
mod resource;
mod scheduler;
mod statistics;
mod store;
mod timers;
mod wait;

pub use self::scheduler::Agenda;
use crate::fault::{Outcome, fail};
use crate::machine::{Machine, Native};
use crate::value::{Value, tag};

pub const NATIVES: &[Native] = &[
    ("lp.process", scheduler::start_process),
    ("lp.timeout", timers::timeout),
    ("lp.signal", wait::signal),
    ("lp.anyOf", |machine, arguments| wait::condition(machine, arguments, tag::ANY_OF)),
    ("lp.allOf", |machine, arguments| wait::condition(machine, arguments, tag::ALL_OF)),
    ("lp.move", moving::plan_move),
    ("lp.resource", resource::resource),
    ("lp.store", store::store),
    ("lp.container", store::container),
    ("process.interrupt", scheduler::interrupt),
    ("signal.succeed", wait::succeed),
    ("signal.fail", wait::fail_signal),
    ("resource.request", resource::request),
    ("request.release", resource::release),
    ("store.put", |machine, arguments| store::transfer(machine, arguments, tag::PUT)),
    ("store.get", |machine, arguments| store::transfer(machine, arguments, tag::GET)),
    ("container.put", |machine, arguments| store::transfer(machine, arguments, tag::PUT)),
    ("container.get", |machine, arguments| store::transfer(machine, arguments, tag::GET)),
    ("transfer.cancel", store::cancel),
];

impl Machine<'_, '_> {
    /// The values of an object of options, which may have no others.
    fn options<const N: usize>(&self, given: Value, names: [&str; N]) -> Outcome<[Value; N]> {
        let (mut values, example) = ([Value::UNDEFINED; N], names[0]);
        if given.tag() != tag::OBJECT && given != Value::UNDEFINED {
            fail!(
                "the options must be an object, as in `{{ {example}: 2 }}`, and are {}",
                given.noun()
            );
        }
        self.heap.check_here(given)?;
        for (key, value) in given.is_data().then(|| self.heap.pairs(given)).into_iter().flatten() {
            let Some(index) = names.iter().position(|name| self.heap.is_text(key, name)) else {
                let (name, names) = (self.heap.to_text(key)?, names.join("` and `"));
                fail!("there is no option `{name}` here, only `{names}`");
            };
            if value == Value::UNDEFINED {
                fail!("the option `{}` is undefined; is a name misspelt?", names[index]);
            }
            values[index] = value;
        }
        Ok(values)
    }
}
