//! The inside of one LP: its resources, stores and containers, and where each process is.

use indexmap::{IndexMap, IndexSet};
use model::{Lp, Model};
use serde::Serialize;

use crate::heap::{Heap, reachable};
use crate::layout::{
    CAPACITY, CONTENT, FIRST, GENERATOR, LAST, NAME, NEXT, PLACE, PREVIOUS, PROCESS, PUTS, TARGET,
    WAITERS, WAITING,
};
use crate::machine::{Phase, Workspace};
use crate::value::{MAX_WORDS, Value, tag};
use crate::{Message, Script, State};

/// A process's number is in its label, above the flags. Only a picture gives it one.
const NUMBER_SHIFT: u32 = 10;
const NUMBERS: u64 = 1 << (32 - NUMBER_SHIFT);
/// These are given once, since the first processes are those that last.
const FIRST_NUMBERS: u64 = NUMBERS / 4;
/// Of one list.
const MOST_TOKENS: usize = 5000;
const MOST_TEXT: usize = 300;

/// The number of a process and its generator. A wait that no process made has 0 for both.
type Token = (u32, usize);

/// All facilities of one kind and name, or a line at which processes wait for none.
#[derive(Debug, Default, Serialize)]
pub struct Place {
    kind: &'static str,
    name: String,
    /// Absent if there is no limit.
    capacity: Option<f64>,
    /// The count of holders or items, or the amount.
    level: f64,
    holders: Vec<Token>,
    /// The length of the queue, of which `queue` has the start.
    waiting: usize,
    queue: Vec<Token>,
}

#[derive(Debug, Default, Serialize)]
pub struct Followed {
    name: String,
    line: usize,
    waits_for: String,
    variables: Vec<(String, String)>,
}

impl Followed {
    pub fn moving(script: &Script, message: &Message, to: Lp) -> Self {
        let place = message.awaited_at().unwrap_or(Value::ZERO);
        Self {
            name: script.diagnosis.function_at(place).unwrap_or_default().to_owned(),
            line: script.diagnosis.line(place),
            waits_for: format!("its arrival at {}", script.name(to)),
            ..Self::default()
        }
    }
}

fn number(words: &[u64], process: Value) -> u32 {
    words[process.offset()] as u32 >> NUMBER_SHIFT
}

/// The processes from one end of the scheduler's list.
fn processes(state: &State, [end, next]: [usize; 2]) -> impl Iterator<Item = Value> {
    let slot = |of: Value, slot| {
        Some(Value(state.words[of.offset() + 1 + slot])).filter(|it| it.is_wait())
    };
    std::iter::successors(
        state.has_processes().then(|| slot(state.root, end)).flatten(),
        move |&it| slot(it, next),
    )
}

pub fn number_new_processes(state: &mut State, count: &mut u64) {
    let new = processes(state, [LAST, PREVIOUS]).take_while(|&it| number(&state.words, it) == 0);
    for process in new.collect::<Vec<_>>().into_iter().rev() {
        *count += 1;
        let later = count.checked_sub(FIRST_NUMBERS);
        let number = later.map_or(*count, |it| FIRST_NUMBERS + it % (NUMBERS - FIRST_NUMBERS));
        state.words[process.offset()] |= number << NUMBER_SHIFT;
    }
}

pub fn has_process(state: &State, id: u32) -> bool {
    processes(state, [FIRST, NEXT]).any(|it| number(&state.words, it) == id)
}

/// The number of the process that an event is, or 0.
pub fn traveller(message: &Message) -> u32 {
    message.process().map_or(0, |(words, process)| number(words, process))
}

/// A number itself, or the length of a collection.
pub fn size(words: &[u64], value: Value) -> Option<f64> {
    match value.tag() {
        tag::ARRAY if value.is_local() => Some(crate::heap::items(words, value).len() as f64),
        tag::MAP | tag::SET if value.is_local() => {
            Some(crate::heap::live_pairs(words, value).count() as f64)
        }
        _ if value.is_boolean() => Some(f64::from(value == Value::TRUE)),
        _ => value.number().filter(|it| it.is_finite()),
    }
}

pub struct Floor<'a> {
    script: &'a Script,
    state: &'a State,
    heap: Heap<'a>,
}

impl<'a> Floor<'a> {
    pub fn of(script: &'a Script, state: &'a State) -> Self {
        Self {
            script,
            state,
            heap: Heap::new(state.words.clone(), &script.module.frozen, MAX_WORDS),
        }
    }

    fn shown(&self, value: Value) -> String {
        self.heap.show([value].into_iter()).chars().take(MOST_TEXT).collect()
    }

    pub fn state(&self) -> String {
        Some(self.state.own())
            .filter(|it| it.is_data())
            .map(|it| self.shown(it))
            .unwrap_or_default()
    }

    /// Those of the state that have a [`size`].
    pub fn fields(&self) -> Vec<String> {
        let own = Some(self.state.own()).filter(|it| it.tag() == tag::OBJECT);
        let pairs = own.into_iter().flat_map(|own| self.heap.pairs(own));
        let sized = pairs.filter(|&(key, value)| {
            key.is_string() && !key.is_local() && size(&self.heap.words, value).is_some()
        });
        sized.map(|(key, _)| self.heap.text(key)).collect()
    }

    fn name(&self, process: Value) -> &'a str {
        self.script
            .module
            .program
            .name_of(self.heap.function_of(self.heap.slot(process, GENERATOR)))
    }

    /// The process that made a request, or that waits for a transfer.
    fn owner(&self, mut wait: Value) -> Option<Value> {
        if wait.tag() == tag::REQUEST {
            wait = self.heap.slot(wait, PROCESS);
        }
        while wait.is_wait() && wait.tag() != tag::PROCESS {
            wait = self.heap.members(self.heap.slot(wait, WAITERS)).next()?;
        }
        wait.is_wait().then_some(wait)
    }

    /// With the names of the generators of their tokens.
    pub fn places(&self) -> (Vec<Place>, Vec<String>) {
        let (heap, mut places) = (&self.heap, IndexMap::<_, Place>::new());
        let mut generators = IndexSet::from([""]);
        let mut token = |process: Option<Value>| {
            let own = |it| (number(&heap.words, it), generators.insert_full(self.name(it)).0);
            process.map_or((0, 0), own)
        };
        let mut at_a_facility = foldhash::HashSet::default();
        for facility in
            reachable(&heap.words, self.state.root).into_iter().filter(|it| it.is_facility())
        {
            let (kind, name) = (&facility.noun()[2..], heap.text(heap.slot(facility, NAME)));
            let new =
                || Place { kind, name: name.clone(), capacity: Some(0.0), ..Place::default() };
            let place = places.entry((kind, name.clone())).or_insert_with(new);
            let capacity = heap.slot(facility, CAPACITY).float();
            place.capacity = place.capacity.map(|sum| sum + capacity).filter(|it| it.is_finite());
            place.level += size(&heap.words, heap.slot(facility, CONTENT)).unwrap_or(0.0);
            let (holders, queue): (Vec<_>, _) = match facility.tag() {
                tag::RESOURCE => {
                    (heap.linked(facility).collect(), heap.queued(heap.slot(facility, WAITING)))
                }
                _ => (
                    Vec::new(),
                    [WAITING, PUTS].map(|it| heap.queued(heap.slot(facility, it))).concat(),
                ),
            };
            place.waiting += queue.len();
            for (waits, list) in [(holders, &mut place.holders), (queue, &mut place.queue)] {
                for owner in waits.into_iter().map(|wait| self.owner(wait)) {
                    at_a_facility.extend(owner);
                    list.extend((list.len() < MOST_TOKENS).then(|| token(owner)));
                }
            }
        }
        let mut lines = IndexMap::<_, Place>::new();
        for process in processes(self.state, [FIRST, NEXT]).filter(|it| !at_a_facility.contains(it))
        {
            let (name, line) =
                (self.name(process), self.script.diagnosis.line(heap.slot(process, PLACE)));
            let new =
                || Place { kind: "line", name: format!("{name}, line {line}"), ..Place::default() };
            let place = lines.entry((name, line)).or_insert_with(new);
            place.level += 1.0;
            place.holders.extend((place.holders.len() < MOST_TOKENS).then(|| token(Some(process))));
        }
        let all = places.into_values().chain(lines.into_values()).collect();
        (all, generators.into_iter().map(str::to_owned).collect())
    }

    pub fn followed(&self, id: u32) -> Option<Followed> {
        let process =
            processes(self.state, [FIRST, NEXT]).find(|&it| number(&self.heap.words, it) == id)?;
        let Script { module, diagnosis, .. } = self.script;
        let variables: Vec<_> = Workspace::with(|workspace| {
            let heap = Self::of(self.script, self.state).heap;
            let machine = module.machine(workspace, heap, Phase::Results);
            let all = machine.variables_of(self.heap.slot(process, GENERATOR));
            all.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
        });
        let content = |value: Value| match value.tag() {
            tag::CELL | tag::FIXED_CELL => Value(self.heap.word(value, 0)),
            _ => value,
        };
        let variables = variables.into_iter().map(|(name, value)| (name, content(value)));
        let variables = variables.filter(|(_, value)| !value.is_opaque() && !value.is_hidden());
        Some(Followed {
            name: self.name(process).to_owned(),
            line: diagnosis.line(self.heap.slot(process, PLACE)),
            waits_for: crate::diagnosis::describe_wait(
                module,
                &self.heap,
                self.heap.slot(process, TARGET),
                true,
            ),
            variables: variables.map(|(name, value)| (name, self.shown(value))).collect(),
        })
    }
}
