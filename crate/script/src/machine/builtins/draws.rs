//! The draws of `lp` from the usual distributions.

use model::{Random, draw_needs, schedule_needs};

use super::Native;
use crate::fault::{Outcome, fail};
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

/// About the instructions that would take as long as one of these.
const STEPS: usize = 24;

macro_rules! draw {
    ($name:ident($($argument:ident $(as $whole:ty)?),*)) => {
        (concat!("lp.", stringify!($name)), |machine, arguments| {
            draw(machine, arguments, stringify!($name), |random, [$($argument),*]| {
                random.$name($($argument $(as $whole)?),*) as f64
            })
        })
    };
}

pub const ALL: &[Native] = &[
    draw!(between(low, high)),
    draw!(triangular(low, mode, high)),
    draw!(lognormal(mean, deviation)),
    draw!(gamma(shape, scale)),
    draw!(weibull(shape, scale)),
    draw!(beta(a, b)),
    draw!(pareto(shape, scale)),
    draw!(poisson(mean)),
    draw!(binomial(n as u64, p)),
    draw!(geometric(p)),
    ("lp.pick", pick),
    ("lp.empirical", |machine, arguments| match any_of(machine, arguments.get(0), "empirical")? {
        value if value.is_number() => Ok(value),
        other => fail!("`empirical` needs an array of numbers, and has {} in it", other.noun()),
    }),
    ("lp.interarrival", interarrival),
];

/// The methods of `lp` that a stream has too.
pub fn of_streams() -> impl Iterator<Item = &'static str> {
    let older = ["lp.uniform", "lp.below", "lp.chance", "lp.exponential", "lp.normal"];
    ALL.iter().map(|native| native.0).chain(older)
}

fn numbers_in(machine: &Machine, array: Value) -> Vec<f64> {
    machine.heap.items(array).iter().map(|&item| Value(item).float()).collect()
}

fn interarrival(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (times, rates, period) = (arguments.get(0), arguments.get(1), arguments.get(2));
    if times.tag() != tag::ARRAY || rates.tag() != tag::ARRAY {
        fail!("`interarrival` needs an array of times and one of rates, as from `rows.map(…)`");
    }
    let (times, rates) = (numbers_in(machine, times), numbers_in(machine, rates));
    let period = if arguments.len() < 3 { f64::INFINITY } else { period.float() };
    machine.heap.burn(STEPS + times.len() + rates.len())?;
    if let Some(needs) = schedule_needs(&times, &rates, period) {
        fail!("`interarrival(times, rates, period)` needs {needs}");
    }
    let now = machine.context()?.now();
    machine.draw(|it| it.interarrival(now, &times, &rates, period).into())
}

fn draw<const N: usize>(
    machine: &mut Machine,
    arguments: Arguments,
    name: &str,
    draw: fn(&mut Random, [f64; N]) -> f64,
) -> Outcome {
    let given: [Value; N] = std::array::from_fn(|index| arguments.get(index));
    let numbers = given.map(Value::float);
    if let Some(needs) = draw_needs(name, &numbers) {
        fail!("`{name}` needs {needs}, and has {}", given.map(Value::shown).join(", "));
    }
    machine.heap.spend(STEPS);
    machine.draw(|it| draw(it, numbers).into())
}

fn length_of(machine: &Machine, items: Value, name: &str) -> Outcome<usize> {
    match (items.tag() == tag::ARRAY).then(|| machine.heap.length(items)) {
        Some(length @ 1..) => Ok(length),
        Some(_) => fail!("`{name}` has an empty array to draw from"),
        None => fail!("`{name}` needs an array to draw from, and has {}", items.shown()),
    }
}

fn any_of(machine: &mut Machine, items: Value, name: &str) -> Outcome {
    let length = length_of(machine, items, name)?;
    let index = machine.draw(|it| it.index_below(length))?;
    Ok(machine.heap.item(items, index).or_undefined())
}

fn pick(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (items, weights) = (arguments.get(0), arguments.get(1));
    if arguments.len() < 2 {
        return any_of(machine, items, "pick");
    }
    let length = length_of(machine, items, "pick")?;
    if weights.tag() != tag::ARRAY || machine.heap.length(weights) != length {
        fail!("`pick` needs an array with a weight for each of its {length} items");
    }
    machine.heap.burn(STEPS + length)?;
    let weights = numbers_in(machine, weights);
    if let Some(needs) = draw_needs("pick", &weights) {
        fail!("`pick` needs {needs}");
    }
    let index = machine.draw(|it| it.index_by(&weights))?;
    Ok(machine.heap.item(items, index).or_undefined())
}
