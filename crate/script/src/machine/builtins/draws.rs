//! The draws of `lp` from the usual distributions.

use model::{Random, draw_needs};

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
];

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
    Ok(draw(machine.context()?.random(), numbers).into())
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
    let index = machine.context()?.random().index_below(length);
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
    let weights: Vec<_> = machine.heap.items(weights).iter().map(|&it| Value(it).float()).collect();
    if let Some(needs) = draw_needs("pick", &weights) {
        fail!("`pick` needs {needs}");
    }
    let index = machine.context()?.random().index_by(&weights);
    Ok(machine.heap.item(items, index).or_undefined())
}
