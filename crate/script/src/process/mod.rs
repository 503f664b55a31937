//! Processes, and what they wait for. All of it is data in the LP's arena, under one scheduler.
//!
//! Within an instant, things happen in SimPy's order. A wait is first *triggered*, which puts it on
//! the agenda, and is then *delivered* to those that wait for it.

mod collections;
mod diagnosis;
mod fields;
mod moving;
mod queue;
mod resource;
mod scheduler;
mod statistics;
mod store;
mod timers;
mod wait;

pub use self::diagnosis::Diagnosis;
pub use self::scheduler::Agenda;
use crate::fault::{Outcome, fail};
use crate::machine::Machine;
use crate::machine::builtins::Native;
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

// The slots and flags below are in checkpoints, so they are a format.

// The slots of the scheduler.
/// What `start` returned.
pub const STATE: usize = 0;
/// The queue of the timeouts that something waits for.
const TIMERS: usize = 1;
/// The tickets of the kernel events that are to wake the LP, three words each, the earliest last.
const WAKES: usize = 2;
/// A map from the name of a resource, store or container to the totals of its statistics.
const TOTALS: usize = 3;
/// A map from a place to the mistakes there: their count, their kind and their facility's name.
const MISTAKES: usize = 4;
/// The ends of a list: the scheduler's of live processes, and a resource's of its holders.
const FIRST: usize = 7;
const LAST: usize = 8;

// The slots of a wait.
const VALUE: usize = 0;
/// The processes and conditions that wait for it.
const WAITERS: usize = 1;
/// Where it failed, or else where it was made or, of a process, where it waits.
pub const PLACE: usize = 2;
/// Of a request, a put or a get, until it is over.
const FACILITY: usize = 3;
/// Of a process.
const GENERATOR: usize = 3;
const TARGET: usize = 4;
/// Of a request: the process that made it.
const PROCESS: usize = 4;
/// The neighbours of a process or a granted request in its list.
const PREVIOUS: usize = 5;
const NEXT: usize = 6;
/// Of a process: those that it has not released.
const REQUESTS: usize = 7;
/// Of a condition.
const PARTS: usize = 3;

// The flags of a wait.
const TRIGGERED: u32 = 1;
const DELIVERED: u32 = 1 << 1;
const FAILED: u32 = 1 << 2;
/// The script has yielded it or looked at it.
const SEEN: u32 = 1 << 3;
/// It is in a queue. It stays `STORED` there for a while after it has left.
const QUEUED: u32 = 1 << 4;
const STORED: u32 = 1 << 5;
/// Of a request.
const HELD: u32 = 1 << 6;
const DELAYED: u32 = 1 << 7;
/// Of a get: nothing waits for it any more.
const ABANDONED: u32 = 1 << 8;

// The slots of a facility, which is a resource, a store or a container.
const NAME: usize = 0;
const CAPACITY: usize = 1;
/// Its entry in the scheduler's totals, and from the next slot on, its three shares of those.
const SHARED_TOTALS: usize = 2;
/// The queue of a resource's requests, or of the gets of the others.
const WAITING: usize = 6;
/// Of a store or a container.
const PUTS: usize = 7;
/// The number of holders, the array of items, or the level.
const CONTENT: usize = 9;

// The flags of a facility.
/// It is on the agenda, for its statistics.
const CHANGED: u32 = 1;
const PREEMPTIVE: u32 = 1 << 1;
const FILTERED: u32 = 1 << 2;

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
