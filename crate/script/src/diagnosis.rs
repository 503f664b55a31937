//! Processes as the author knows them, by name and line: in traces, and in a run's notes.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use crate::heap::Heap;
use crate::layout::{
    DUE, FACILITY, GENERATOR, MISTAKES, Mistake, NAME, PARTS, PLACE, PROCESS, TARGET, TRIGGERED,
};
use crate::module::Module;
use crate::state::State;
use crate::value::{MAX_WORDS, Value, tag};

/// Of the kinds of waiting process in a note, and of the steps of a cycle.
const MOST_LISTED: usize = 8;

pub struct Diagnosis {
    line_starts: Vec<usize>,
    /// The name of the function that has each `yield`, by its position.
    functions: HashMap<usize, String>,
}

/// An LP at the end of the run.
struct Ended<'a> {
    module: &'a Module,
    heap: Heap<'a>,
    scheduler: Value,
}

impl Diagnosis {
    pub fn new(module: &Module) -> Self {
        let (program, ends) = (&module.program, module.program.source.match_indices('\n'));
        let functions = program.functions.iter().enumerate().flat_map(|(index, function)| {
            let name = move || program.name_of(index).to_owned();
            function.resume_points.iter().map(move |point| (point.position as usize, name()))
        });
        Self { line_starts: ends.map(|(end, _)| end + 1).collect(), functions: functions.collect() }
    }

    pub fn line(&self, place: Value) -> usize {
        1 + self.line_starts.partition_point(|&start| start <= place.offset())
    }

    pub fn function_at(&self, place: Value) -> Option<&str> {
        self.functions.get(&place.offset()).map(String::as_str)
    }

    pub fn name_of_wait(&self, place: Value) -> Option<String> {
        Some(format!("{}, line {}", self.function_at(place)?, self.line(place)))
    }

    pub fn notes(&self, module: &Module, states: &[State], drained: bool) -> Vec<String> {
        let (mut mistakes, mut waiting, mut cycle) = (BTreeMap::new(), BTreeMap::new(), None);
        for (lp, state) in states.iter().enumerate().filter(|(_, state)| state.has_processes()) {
            let heap = Heap::new(state.words.clone(), &module.frozen, MAX_WORDS);
            for (place, known) in heap.pairs(heap.slot(state.root, MISTAKES)) {
                let [count, kind, name] = [0, 1, 2].map(|index| heap.item(known, index));
                let first = (0.0, kind.float() as usize, heap.text(name));
                let total = mistakes.entry(place.offset()).or_insert(first);
                total.0 += count.float();
                // An LP to which a wait has moved can take back a count that it has no name for.
                total.2 = total.2.clone().max(heap.text(name));
            }
            if drained {
                let ended = Ended { module, heap, scheduler: state.root };
                for process in ended.heap.linked(ended.scheduler) {
                    *waiting.entry(self.describe(&ended, process)).or_insert(0) += 1;
                }
                cycle = cycle.or_else(|| Some((lp, self.describe_cycle(&ended)?)));
            }
        }
        let mistakes = mistakes.into_iter().filter(|(_, (count, ..))| *count > 0.0);
        let mut notes: Vec<_> = mistakes
            .map(|(at, it)| mistake_note(self.line(Value::frozen(tag::PLACE, at)), it))
            .collect();
        if !waiting.is_empty() {
            let each = waiting.iter().map(|(what, count)| format!("{count} × {what}"));
            notes.push(format!(
                "No event was left, but processes still wait: {}.",
                listed(each, "; ")
            ));
        }
        notes.extend(cycle.map(|(lp, steps)| format!("There is a deadlock at LP {lp}: {steps}.")));
        notes
    }

    fn describe(&self, lp: &Ended, process: Value) -> String {
        let (line, wait) = (self.line(lp.heap.slot(process, PLACE)), lp.heap.slot(process, TARGET));
        format!(
            "`{}` waits at line {line} for {}",
            lp.name(process),
            describe_wait(lp.module, &lp.heap, wait, true)
        )
    }

    fn describe_cycle(&self, lp: &Ended) -> Option<String> {
        let steps = lp.cycle()?.into_iter().map(|process| self.describe(lp, process));
        Some(listed(steps, ", which depends on the next: ") + ", which depends on the first")
    }
}

fn listed(parts: impl Iterator<Item = String>, separator: &str) -> String {
    let mut parts: Vec<_> = parts.take(MOST_LISTED + 1).collect();
    parts.iter_mut().skip(MOST_LISTED).for_each(|more| *more = "and so on".into());
    parts.join(separator)
}

fn mistake_note(line: usize, (count, kind, name): (f64, usize, String)) -> String {
    let times = if count == 1.0 { "Once".into() } else { format!("{count} times") };
    if kind == Mistake::Abandoned as usize {
        return format!(
            "{times}, the `get` of line {line} took from {name:?} when nothing waited for it any \
             more, so that was lost. Call `cancel()` on a `get` that loses its race."
        );
    }
    if kind == Mistake::Idle as usize {
        return format!(
            "{times}, the generator of line {line} was called and never started. Pass it to \
             `lp.process(…)`, or put `yield*` before it."
        );
    }
    let state = if kind == Mistake::Held as usize { "held" } else { "was still queued with" };
    format!(
        "{times}, a process ended while it {state} the request of line {line}, for {name:?}. Call \
         `release()` on it, in a `finally`."
    )
}

/// Those of a condition that have not come.
fn parts(heap: &Heap, condition: Value) -> impl Iterator<Item = Value> {
    let all = heap.items(heap.slot(condition, PARTS)).iter().map(|&part| Value(part));
    all.filter(|&part| !heap.has_flag(part, TRIGGERED))
}

pub fn describe_wait(module: &Module, heap: &Heap, wait: Value, shows_parts: bool) -> String {
    match wait.tag() {
        tag::PROCESS => {
            let name = module.program.name_of(heap.function_of(heap.slot(wait, GENERATOR)));
            format!("the process `{name}`")
        }
        tag::ANY_OF | tag::ALL_OF if shows_parts => {
            let parts = parts(heap, wait).map(|part| describe_wait(module, heap, part, false));
            listed(parts, if wait.tag() == tag::ANY_OF { " or " } else { " and " })
        }
        tag::REQUEST | tag::PUT | tag::GET if heap.slot(wait, FACILITY).is_facility() => {
            let name = heap.text(heap.slot(heap.slot(wait, FACILITY), NAME));
            match wait.tag() {
                tag::REQUEST => format!("the resource {name:?}"),
                tag::PUT => format!("room in {name:?}"),
                _ => format!("something from {name:?}"),
            }
        }
        tag::REQUEST | tag::PUT | tag::GET => format!("{} that was given up", wait.noun()),
        tag::TIMEOUT if heap.slot(wait, DUE).float().is_finite() => {
            format!("time {}", model::rounded_time(heap.slot(wait, DUE).float()))
        }
        _ => wait.noun().into(),
    }
}

impl Ended<'_> {
    fn name(&self, process: Value) -> &str {
        self.module.program.name_of(self.heap.function_of(self.heap.slot(process, GENERATOR)))
    }

    /// What has to go on before this can.
    fn needs(&self, thing: Value) -> Vec<Value> {
        let all: Vec<_> = match thing.tag() {
            tag::PROCESS => vec![self.heap.slot(thing, TARGET)],
            tag::ANY_OF | tag::ALL_OF => parts(&self.heap, thing).collect(),
            tag::REQUEST => vec![self.heap.slot(thing, FACILITY)],
            tag::RESOURCE => {
                self.heap.linked(thing).map(|it| self.heap.slot(it, PROCESS)).collect()
            }
            _ => Vec::new(),
        };
        all.into_iter().filter(|it| it.is_opaque()).collect()
    }

    /// Processes of which each needs the next, and the last the first. It searches depth first.
    fn cycle(&self) -> Option<Vec<Value>> {
        let (mut seen, mut on_path) = (HashSet::default(), HashSet::default());
        let mut processes: Vec<_> = self.heap.linked(self.scheduler).collect();
        processes.reverse();
        let mut path = vec![(self.scheduler, processes)];
        while let Some((thing, needs)) = path.last_mut() {
            match needs.pop() {
                Some(next) if on_path.contains(&next) => {
                    let cycle =
                        path.iter().map(|(thing, _)| *thing).skip_while(|&thing| thing != next);
                    return Some(cycle.filter(|thing| thing.tag() == tag::PROCESS).collect());
                }
                Some(next) if seen.insert(next) => {
                    on_path.insert(next);
                    path.push((next, self.needs(next)));
                }
                Some(_) => {}
                None => {
                    on_path.remove(thing);
                    path.pop();
                }
            }
        }
        None
    }
}
