//! What a script can do through `lp`.

use model::{Measure, Random, Ticket};

use super::Native;
use crate::fault::{Fault, Outcome, fail, suggestion};
use crate::known::Known;
use crate::limits::{KEPT_FUEL, MAX_WORK_SECONDS};
use crate::machine::{Arguments, Machine, Phase};
use crate::program::Program;
use crate::value::{Value, tag};

const MAX_LINES_WHILE_LOADING: usize = 100;

pub const ALL: &[Native] = &[
    ("lp.send", send),
    ("lp.schedule", schedule),
    ("lp.withdraw", withdraw),
    ("lp.work", |machine, arguments| {
        let seconds = arguments.number(0, "the seconds of work")?;
        machine.worked += seconds;
        if machine.worked > MAX_WORK_SECONDS {
            fail!(
                "an event can declare up to {MAX_WORK_SECONDS} seconds of work, which is real \
                 computing time; to let logical time pass, use `lp.timeout` or `lp.schedule`"
            );
        }
        machine.context()?.work(seconds);
        machine.check_context().map(|()| Value::UNDEFINED)
    }),
    ("lp.uniform", uniform),
    ("Math.random", uniform),
    ("lp.below", |machine, arguments| match arguments.get(0).index() {
        Some(count @ 1..) => machine.draw(|it| f64::from(it.below(count as u32)).into()),
        _ => fail!("`below` takes a whole number from 1, and has {}", arguments.get(0).shown()),
    }),
    ("lp.chance", |machine, arguments| {
        let probability = arguments.number(0, "the probability")?;
        if !Random::is_probability(probability) {
            fail!(
                "a probability is from 0 to 1, and this is {}; for 30 % write 0.3, and to cap it \
                 `Math.min(1, p)`",
                arguments.get(0).shown()
            );
        }
        machine.draw(|it| it.chance(probability).into())
    }),
    ("lp.exponential", |machine, arguments| {
        let mean = arguments.at_least(0, "the mean", 0.0)?;
        machine.draw(|it| it.exponential(mean).into())
    }),
    ("lp.normal", |machine, arguments| {
        let mean = arguments.at_least(0, "the mean", f64::NEG_INFINITY)?;
        let deviation = arguments.at_least(1, "the deviation", 0.0)?;
        machine.heap.spend(16);
        machine.draw(|it| it.normal(mean, deviation).into())
    }),
    ("lp.observe", |machine, arguments| measure(machine, arguments, Measure::Sample)),
    ("lp.level", |machine, arguments| measure(machine, arguments, Measure::Level)),
    ("lp.log", log),
    ("console.log", log),
    ("console.debug", log),
    ("console.info", log),
    ("console.warn", log),
    ("console.error", log),
];

/// The arguments of each method. JavaScript would drop further ones, whose author meant something.
const SIGNATURES: [(&str, &[&str], &str); 32] = [
    ("send", &["to", "delay", "event"], ONE_EVENT),
    ("schedule", &["delay", "event"], ONE_EVENT),
    ("withdraw", &["ticket"], ""),
    ("work", &["seconds"], ""),
    ("uniform", &[], "; for a range, write `lp.between(low, high)`"),
    ("below", &["count"], "; for a range, write `low + lp.below(high - low)`"),
    ("chance", &["probability"], ""),
    ("exponential", &["mean"], ""),
    ("normal", &["mean", "deviation"], ""),
    ("between", &["low", "high"], ""),
    ("triangular", &["low", "mode", "high"], ""),
    ("lognormal", &["mean", "deviation"], ""),
    ("gamma", &["shape", "scale"], ""),
    ("weibull", &["shape", "scale"], ""),
    ("beta", &["a", "b"], ""),
    ("pareto", &["shape", "scale"], ""),
    ("poisson", &["mean"], ""),
    ("binomial", &["n", "p"], ""),
    ("geometric", &["p"], ""),
    ("pick", &["items", "weights"], "; put the items in an array"),
    ("empirical", &["values"], "; put the values in an array"),
    ("interarrival", &["times", "rates", "period"], ""),
    ("stream", &["name"], ""),
    ("observe", &["name", "value"], ""),
    ("level", &["name", "value"], ""),
    ("process", &["generator"], "; call the function, as in `lp.process(patient(lp, 3))`"),
    ("timeout", &["delay", "value"], ""),
    ("signal", &[], ""),
    ("move", &["to", "delay"], ""),
    ("resource", &["name", "options"], ""),
    ("store", &["name", "options"], ""),
    ("container", &["name", "options"], ""),
];
const ONE_EVENT: &str = "; put all that the event carries in one object, as in `{ kind, size }`";

pub fn most_arguments(method: &str) -> usize {
    let signature = SIGNATURES.iter().find(|(name, ..)| *name == method);
    signature.map_or(usize::MAX, |(_, arguments, _)| arguments.len())
}

#[cold]
pub fn too_many_arguments(method: &str) -> Fault {
    let signature = SIGNATURES.iter().find(|(name, ..)| *name == method);
    let (_, arguments, advice) = signature.copied().unwrap_or_default();
    let arguments = arguments.join(", ");
    Fault::new(format_args!("there are too many arguments for `lp.{method}({arguments})`{advice}"))
}

/// For a name that `lp` lacks, or a field of it that is called.
#[cold]
pub fn no_member(name: &str, program: &Program) -> Fault {
    if Known::OF_LP.contains(&name) {
        return Fault::new(format_args!("`lp.{name}` is no function; leave out the brackets"));
    }
    let mut members: Vec<_> = program.members("lp").chain(Known::OF_LP).collect();
    members.sort_unstable();
    let mut hint = suggestion(name, members.iter().copied());
    if hint.is_empty() {
        hint = format!("; it has {}", members.join(", "));
    }
    Fault::new(format_args!("`lp` has no `{name}`{hint}"))
}

fn uniform(machine: &mut Machine, _: Arguments) -> Outcome {
    machine.draw(|it| it.uniform().into())
}

fn send(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let Some(to) = arguments.get(0).index() else {
        fail!(
            "`send(to, delay, event)` needs an LP's number, and has {}",
            arguments.get(0).shown()
        );
    };
    let delay = arguments.at_least(1, "the delay of `send(to, delay, event)`", 0.0)?;
    machine.heap.reserve(KEPT_FUEL);
    machine.check_link(to as u32, delay)?;
    // Packed last, it goes from registers to its place. Moving it from the stack would stall.
    let event = machine.heap.pack(arguments.get(2))?;
    machine.context()?.send(to as u32, delay, event);
    machine.check_context().map(|()| Value::UNDEFINED)
}

fn schedule(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let delay = arguments.at_least(0, "the delay of `schedule(delay, event)`", 0.0)?;
    let event = machine.heap.pack(arguments.get(1))?;
    machine.heap.reserve(KEPT_FUEL);
    let ticket = machine.context()?.schedule(delay, event);
    let ticket = machine.heap.allocate(tag::TICKET, ticket.to_bits())?;
    machine.check_context().map(|()| ticket)
}

fn withdraw(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let ticket = arguments.get(0);
    if ticket.tag() != tag::TICKET {
        fail!("`withdraw` takes a ticket from `schedule`, and has {}", ticket.noun());
    }
    let ticket = Ticket::from_bits([0, 1, 2].map(|index| machine.heap.word(ticket, index)));
    // The kernel looks through the event's earlier withdrawals.
    machine.heap.reserve(20 * KEPT_FUEL);
    machine.context()?.withdraw(ticket);
    machine.check_context().map(|()| Value::UNDEFINED)
}

fn measure(machine: &mut Machine, arguments: Arguments, kind: Measure) -> Outcome {
    let (name, value) = (arguments.get(0), arguments.number(1, "the value, after the name,")?);
    if !name.is_string() {
        fail!("a statistic's name must be a string, and is {}", name.noun());
    }
    machine.heap.reserve(KEPT_FUEL);
    match machine.heap.short_and_printable(name, &mut [[0; 4]; 8]) {
        Some(name) => machine.context()?.measure(kind, name, value),
        None => {
            let name = machine.heap.text(name);
            machine.context()?.check_and_measure(kind, &name, value);
        }
    }
    machine.check_context().map(|()| Value::UNDEFINED)
}

fn log(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let line = machine.heap.show(arguments.from(0));
    machine.heap.reserve(KEPT_FUEL);
    match &mut machine.phase {
        Phase::Event { context, .. } => context.log(line),
        Phase::Loading(loading) if loading.log.len() < MAX_LINES_WHILE_LOADING => {
            loading.log.push(line);
        }
        _ => {}
    }
    Ok(Value::UNDEFINED)
}
