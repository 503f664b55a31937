//! A trace as a model: an event is its position in the trace, and sends the events that it caused.

use std::sync::Arc;

use foldhash::HashMap;
use model::{Context, Links, Lp, Model, Record};
use registry::static_event_name;
use serde_json::{Value, json};

use crate::events::{NONE, Trace};

/// An LP starts with at most so many first events. Each of them then schedules a later one.
const MOST_FIRST_EVENTS: usize = 1024;
/// With more links than this, all LPs count as linked.
const MOST_LINKS: usize = 1 << 21;

/// A trace with the indices that replaying needs.
pub(crate) struct Indexed {
    pub trace: Trace,
    /// What each event sends, and after those each LP at its start: ranges of `sent`.
    starts: Vec<u32>,
    sent: Vec<u32>,
    links: Links,
    lp_names: Vec<String>,
    kinds: Vec<&'static str>,
}

impl Trace {
    #[inline]
    fn lp(&self, event: usize) -> Lp {
        self.legend.lps[self.events.entity[event] as usize]
    }

    /// Who sends each event: its cause, an earlier first event, or the start of its LP.
    fn senders(&self, lps: usize) -> Vec<u32> {
        let (mut senders, mut firsts) = (self.events.cause.clone(), vec![Vec::new(); lps]);
        for event in (0..senders.len()).filter(|&event| senders[event] == NONE) {
            firsts[self.lp(event) as usize].push(event as u32);
        }
        let time = |&event: &u32| self.events.time[event as usize];
        for (start, mut firsts) in (senders.len() as u32..).zip(firsts) {
            firsts.sort_by(|a, b| time(a).total_cmp(&time(b)));
            for (rank, &event) in firsts.iter().enumerate() {
                let earlier = rank.checked_sub(MOST_FIRST_EVENTS).map(|rank| firsts[rank]);
                senders[event as usize] = earlier.unwrap_or(start);
            }
        }
        senders
    }

    /// Each link has the least delay that the trace shows on it.
    fn links(&self) -> Links {
        let (mut arcs, mut least) = (HashMap::<(Lp, Lp), f64>::default(), f64::INFINITY);
        for (event, &cause) in self.events.cause.iter().enumerate().filter(|it| *it.1 != NONE) {
            let ends = (self.lp(cause as usize), self.lp(event));
            let (sent, received) = (self.events.time[cause as usize], self.events.time[event]);
            // The difference may have been rounded up.
            let delay = Some(received - sent).filter(|delay| sent + delay <= received);
            let delay = delay.unwrap_or_else(|| (received - sent).next_down());
            if ends.0 != ends.1 {
                least = least.min(delay);
                if arcs.len() <= MOST_LINKS {
                    arcs.entry(ends).and_modify(|known| *known = known.min(delay)).or_insert(delay);
                }
            }
        }
        if arcs.len() > MOST_LINKS {
            return Links::all(least);
        }
        let mut arcs: Vec<_> =
            arcs.into_iter().map(|((from, to), delay)| (from, to, delay)).collect();
        arcs.sort_unstable_by_key(|arc| (arc.0, arc.1));
        Links::arcs(arcs)
    }

    fn lp_names(&self) -> Vec<String> {
        let lps = self.legend.lps.iter().max().map_or(0, |&last| last as usize + 1);
        let mut members = vec![Vec::new(); lps];
        self.entities().for_each(|(name, lp)| members[lp as usize].push(name));
        let name = |members: Vec<&str>| match members[..] {
            [first, _, ..] => format!("{first} and {} more", members.len() - 1),
            _ => members.concat(),
        };
        members.into_iter().map(name).collect()
    }

    pub(crate) fn entities(&self) -> impl Iterator<Item = (&str, Lp)> {
        self.legend.entities.iter().map(String::as_str).zip(self.legend.lps.iter().copied())
    }
}

impl Indexed {
    pub fn new(trace: Trace) -> Self {
        let links = trace.links();
        Self::with_links(trace, links)
    }

    pub fn with_links(trace: Trace, links: Links) -> Self {
        let lp_names = trace.lp_names();
        let senders = trace.senders(lp_names.len());
        let mut starts = vec![0u32; senders.len() + lp_names.len() + 1];
        senders.iter().for_each(|&sender| starts[sender as usize] += 1);
        (1..starts.len()).for_each(|next| starts[next] += starts[next - 1]);
        let mut sent = vec![0; senders.len()];
        for (event, &sender) in senders.iter().enumerate().rev() {
            starts[sender as usize] -= 1;
            sent[starts[sender as usize] as usize] = event as u32;
        }
        let names = trace.legend.kinds.iter();
        let kinds = names.map(|kind| static_event_name(kind).unwrap_or_default()).collect();
        Self { links, trace, starts, sent, lp_names, kinds }
    }

    /// Distinct ordered pairs of LPs between which an event passes.
    pub fn arcs(&self) -> impl Iterator<Item = (Lp, Lp)> {
        self.links.arcs.iter().map(|arc| (arc.0, arc.1))
    }
}

pub(crate) struct Replay {
    pub indexed: Arc<Indexed>,
    /// Of an event for which the trace has none.
    pub cost: Option<f64>,
}

impl Replay {
    #[inline]
    fn send_all(&self, sender: usize, context: &mut Context<u32>) {
        let Indexed { trace, starts, sent, .. } = &*self.indexed;
        for &event in &sent[starts[sender] as usize..starts[sender + 1] as usize] {
            context.send_at(trace.lp(event as usize), trace.events.time[event as usize], event);
        }
    }
}

impl Model for Replay {
    /// How many events it has had.
    type State = u64;
    type Event = u32;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        self.indexed.lp_names.len()
    }

    fn start(&self, context: &mut Context<u32>) -> u64 {
        self.send_all(self.indexed.sent.len() + context.lp() as usize, context);
        0
    }

    fn handle(&self, count: &mut u64, &event: &u32, context: &mut Context<u32>) {
        *count += 1;
        let own = self.indexed.trace.events.cost.get(event as usize).filter(|cost| !cost.is_nan());
        if let Some(seconds) = own.map(|&cost| f64::from(cost)).or(self.cost) {
            context.work(seconds);
        }
        self.send_all(event as usize, context);
    }

    fn links(&self) -> Links {
        self.indexed.links.clone()
    }

    fn results(&self, counts: &[u64], _: &[Record]) -> Value {
        let entities = self.indexed.trace.legend.entities.len();
        json!({ "events": counts.iter().sum::<u64>(), "entities": entities })
    }

    fn name(&self, lp: Lp) -> String {
        self.indexed.lp_names[lp as usize].clone()
    }

    fn event_name(&self, &event: &u32) -> &'static str {
        let kind = self.indexed.trace.events.kind.get(event as usize);
        let name = kind.map(|&kind| self.indexed.kinds[usize::from(kind)]);
        name.filter(|name| !name.is_empty()).unwrap_or("event")
    }
}
