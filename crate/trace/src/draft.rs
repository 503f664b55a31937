//! A trace while it is being read, and the search for each event's cause.

use std::borrow::Cow;
use std::cmp::Ordering;

use foldhash::HashMap;
use formats::attribute::is_missing;
use formats::quoted;
use model::limits::MAX_NODES;

use crate::events::{Events, Legend, NONE, Trace, cycles};

/// With all that replaying takes, an event needs about 50 bytes.
pub(crate) const MAX_EVENTS: usize =
    if cfg!(target_family = "wasm") { 2_500_000 } else { 100_000_000 };
/// Further kinds of event share one name.
const MAX_KINDS: usize = 255;

/// What is wrong, without the file's name.
pub(crate) type Problem = String;

/// Numbers names in the order in which they come.
#[derive(Default)]
pub(crate) struct Names {
    numbers: HashMap<Box<[u8]>, u32>,
    pub list: Vec<String>,
}

impl Names {
    pub fn number(&mut self, name: &[u8]) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let text = String::from_utf8_lossy(name);
        let number = match (formats::composed(&text), &text) {
            (Cow::Owned(composed), Cow::Borrowed(_)) => self.number(composed.as_bytes()),
            _ => {
                self.list.push(text.to_string());
                self.list.len() as u32 - 1
            }
        };
        self.numbers.insert(name.into(), number);
        number
    }

    /// Names that are not UTF-8 are decoded together, since one alone says little of its code page.
    fn decode(&mut self) {
        let mut coded: Vec<_> =
            self.numbers.iter().filter(|(name, _)| str::from_utf8(name).is_err()).collect();
        coded.sort_unstable();
        let joined = coded.iter().map(|(name, _)| &name[..]).collect::<Vec<_>>().join(&b'\r');
        for (name, (_, &number)) in formats::text_of(&joined).split('\r').zip(coded) {
            name.clone_into(&mut self.list[number as usize]);
        }
    }
}

/// How a file says what caused an event.
pub(crate) enum Cause {
    /// The event's own id, and that of its cause if it has one.
    Id(u64, Option<u64>),
    /// The entity that sent it, and when.
    Sender(u32, f64),
}

#[derive(Default)]
pub(crate) struct Draft {
    pub entities: Names,
    /// Entities that must share an LP.
    pub ties: Vec<[u32; 2]>,
    /// Whether an entity may send at times at which it has no event, as in a log of messages.
    pub sends_between_events: bool,
    /// Its format and names are filled in at the end.
    pub legend: Legend,
    kinds: Names,
    events: Events,
    ids: Vec<u64>,
    cause_ids: Vec<u64>,
    senders: Vec<u32>,
    send_times: Vec<f64>,
}

/// No id is this, and those with this bit are hashes of text.
const NO_ID: u64 = u64::MAX;
pub(crate) const HASHED: u64 = 1 << 63;

impl Draft {
    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn push(&mut self, entity: u32, time: f64, cause: Cause) -> Result<(), Problem> {
        if self.len() == MAX_EVENTS {
            let (millions, place) = match cfg!(target_family = "wasm") {
                true => (2.5, "in a browser; the command reads 100 million"),
                false => (100.0, "for a trace; record a shorter run"),
            };
            return Err(format!(
                "there are more events than the limit of {millions} million {place}"
            ));
        } else if !time.is_finite() {
            return Err(format!("the time is {time}"));
        }
        match cause {
            Cause::Id(id, cause) => {
                self.ids.push(id);
                self.cause_ids.push(cause.unwrap_or(NO_ID));
            }
            Cause::Sender(_, sent) if sent > time || sent.is_nan() => {
                return Err(format!("an event is sent at time {sent}, but received at {time}"));
            }
            Cause::Sender(sender, sent) => {
                self.senders.push(sender);
                self.send_times.push(sent + 0.0);
            }
        }
        self.events.entity.push(entity);
        // Adding zero turns −0 into 0.
        self.events.time.push(time + 0.0);
        Ok(())
    }

    pub fn mark_cut_off(&mut self) {
        self.legend.doubts.is_cut_off = true;
    }

    /// Each event's entity, the time at which it was sent, and its own.
    pub fn sends(&self) -> impl Iterator<Item = (u32, f64, f64)> + Clone {
        let Events { entity, time, .. } = &self.events;
        (0..self.send_times.len()).map(|at| (entity[at], self.send_times[at], time[at]))
    }

    /// A file gives these for every event or for none.
    pub fn push_cost(&mut self, seconds: Option<f32>) {
        self.events.cost.push(seconds.unwrap_or(f32::NAN));
    }

    pub fn push_kind(&mut self, name: &[u8]) {
        let is_known = self.kinds.list.len() < MAX_KINDS || self.kinds.numbers.contains_key(name);
        self.events.kind.push(self.kinds.number(if is_known { name } else { b"other" }) as u8);
    }

    pub fn finish(mut self, format: &str) -> Result<Trace, Problem> {
        if self.len() == 0 {
            return Err("the trace has no events".to_owned());
        }
        self.entities.decode();
        self.kinds.decode();
        self.legend.doubts.orphans =
            if self.ids.is_empty() { self.find_senders() } else { self.find_ids()? };
        let earliest = self.events.time.iter().copied().fold(0.0, f64::min);
        if earliest < 0.0 {
            self.events.time.iter_mut().for_each(|time| *time -= earliest);
            self.legend
                .notes
                .push(format!("The trace starts at time {earliest}, which counts as 0."));
        }
        (self.legend.entities, self.legend.lps) = self.number_entities()?;
        (self.legend.format, self.legend.kinds) = (format.to_owned(), self.kinds.list);
        Ok(Trace { legend: self.legend, events: self.events })
    }

    fn describe(&self, event: usize) -> String {
        let entity = quoted(&self.entities.list[self.events.entity[event] as usize]);
        let id = Some(self.ids[event]).filter(|id| id & HASHED == 0);
        let which = id.map_or("the event".to_owned(), |id| format!("event {id}"));
        format!("{which} at {entity} and time {}", self.events.time[event])
    }

    /// Gives the events whose cause is missing.
    fn find_ids(&mut self) -> Result<Vec<u32>, Problem> {
        let mut order: Vec<u32> = (0..self.len() as u32).collect();
        let id = |&event: &u32| self.ids[event as usize];
        order.sort_by_key(id);
        if let Some(pair) = order.windows(2).find(|pair| id(&pair[0]) == id(&pair[1])) {
            let [first, second] = [pair[0], pair[1]].map(|event| self.describe(event as usize));
            return Err(format!("{first} and {second} have the same id"));
        }
        let (least, mut missing) = (id(&order[0]), Vec::new());
        let mut find = |(event, &wanted): (u32, &u64)| {
            // Ids mostly count up, so the place can be guessed.
            let guess =
                usize::try_from(wanted.wrapping_sub(least)).ok().and_then(|at| order.get(at));
            let found = guess.filter(|event| id(event) == wanted).copied();
            found.unwrap_or_else(|| match order.binary_search_by_key(&wanted, id) {
                Ok(at) => order[at],
                Err(_) => {
                    // Where no event has the id 0, it stands for the set-up.
                    missing.extend((wanted != NO_ID && wanted != 0).then_some(event));
                    NONE
                }
            })
        };
        self.events.cause = (0..).zip(&self.cause_ids).map(&mut find).collect();
        if let Some(event) = self.events.first_premature() {
            let cause = self.describe(self.events.cause[event] as usize);
            return Err(format!("{} has a cause in its future: {cause}", self.describe(event)));
        }
        match cycles(&self.events.cause).first() {
            Some(&event) => {
                Err(format!("{} is among its own causes", self.describe(event as usize)))
            }
            None => Ok(missing),
        }
    }

    /// The cause is the sender's last event at or before the time of sending. Of several at that
    /// time, it is the last that the file has before the effect. Gives the events that lack theirs.
    fn find_senders(&mut self) -> Vec<u32> {
        let Events { entity, time, .. } = &self.events;
        let mut order: Vec<(u32, u32)> = entity.iter().copied().zip(0..).collect();
        let time_of = |event: u32| time[event as usize];
        order.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| time_of(a.1).total_cmp(&time_of(b.1))));
        let mut starts = vec![0; self.entities.list.len() + 1];
        entity.iter().for_each(|&entity| starts[entity as usize + 1] += 1);
        (1..starts.len()).for_each(|next| starts[next] += starts[next - 1]);

        let start = self.send_times.iter().copied().fold(0.0, f64::min);
        let find = |event: u32, may_cycle: bool| {
            let (sender, sent) = (self.senders[event as usize], self.send_times[event as usize]);
            let own = &order[starts[sender as usize]..starts[sender as usize + 1]];
            let after = own.partition_point(|it| (time_of(it.1), it.1) < (sent, event));
            let at = |position: usize| own.get(position).map(|it| it.1);
            let earlier = after.checked_sub(1).and_then(at);
            // A file that is not in order of execution may have the cause further on.
            let looks_on = sent > start && (may_cycle || sent < time_of(event));
            let later = [after, after + 1].map(at).into_iter().flatten().filter(|_| looks_on);
            let mut candidates = earlier.into_iter().chain(later);
            let exact = candidates.find(|&cause| cause != event && time_of(cause) == sent);
            exact.or(earlier.filter(|_| self.sends_between_events)).unwrap_or(NONE)
        };
        let all = 0..self.events.len() as u32;
        let mut causes: Vec<u32> = all.clone().map(|event| find(event, true)).collect();
        if !cycles(&causes).is_empty() {
            causes = all.clone().map(|event| find(event, false)).collect();
        }
        self.events.cause = causes;
        // A sender in a log may act of its own accord, but one without a name could be anyone.
        let needs_cause = |sender: u32| {
            !self.sends_between_events || is_missing(&self.entities.list[sender as usize])
        };
        let is_orphan = |&event: &u32| {
            let at = event as usize;
            self.events.cause[at] == NONE
                && self.send_times[at] > start
                && needs_cause(self.senders[at])
        };
        all.filter(is_orphan).collect()
    }

    /// Keeps the entities that have events, in the order of their names. Gives those and their LPs.
    fn number_entities(&mut self) -> Result<(Vec<String>, Vec<u32>), Problem> {
        let mut names = std::mem::take(&mut self.entities.list);
        let mut numbers = vec![NONE; names.len()];
        self.events.entity.iter().for_each(|&entity| numbers[entity as usize] = 0);
        let mut kept: Vec<usize> = (0..names.len()).filter(|&old| numbers[old] == 0).collect();
        if kept.len() > MAX_NODES {
            return Err(format!("it has {} entities, and the limit is 1,048,576", kept.len()));
        }
        kept.sort_by(|&a, &b| natural_order(&names[a], &names[b]));
        (0..).zip(&kept).for_each(|(new, &old)| numbers[old] = new);
        self.events.entity.iter_mut().for_each(|entity| *entity = numbers[*entity as usize]);

        let mut groups: Vec<usize> = (0..names.len()).collect();
        for &[a, b] in &self.ties {
            let (a, b) = (root(&mut groups, a as usize), root(&mut groups, b as usize));
            groups[a] = b;
        }
        let (mut lp_of_group, mut lps) = (HashMap::<usize, u32>::default(), Vec::new());
        for &old in &kept {
            let next = lp_of_group.len() as u32;
            lps.push(*lp_of_group.entry(root(&mut groups, old)).or_insert(next));
        }
        if lp_of_group.len() < kept.len() {
            self.legend.notes.push(format!(
                "Modules that call each other's methods cannot be parted, so the {} entities run as \
                 {} LPs.",
                kept.len(),
                lp_of_group.len()
            ));
        }
        Ok((kept.into_iter().map(|old| std::mem::take(&mut names[old])).collect(), lps))
    }
}

fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}

/// Puts `host[9]` before `host[10]`, since neighbours in a model often have neighbouring numbers.
fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(name: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run))
    }
    pieces(a).cmp(pieces(b))
}
