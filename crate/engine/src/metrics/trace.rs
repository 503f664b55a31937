//! Writes one processor's track of a trace.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

use kernel::{Action, Envelope, Placement};
use model::{Activity, Key, Mail, Seconds, Span, Trace};

use crate::comm::Packet;
use crate::sync::{Reduction, StateVector};

/// How many more entries the trace may take. All tracks share it, so that they end together.
/// It orders nothing, so it is relaxed.
pub(crate) type TraceCapacity = Arc<AtomicIsize>;

/// The number, kind, destination and time of each message in a packet.
type Contents = Vec<(u64, Mail, usize, f64)>;

pub(crate) struct Recorder {
    processor: usize,
    placement: Arc<Placement>,
    capacity: TraceCapacity,
    spans: Vec<Span>,
    /// By event, the id and key of its recorded execution that is not undone.
    standing: HashMap<u64, (u64, Key)>,
    undone: Vec<u64>,
    last_published: Option<(f64, f64, f64, f64)>,
}

impl Recorder {
    pub fn new(processor: usize, placement: Arc<Placement>, capacity: TraceCapacity) -> Self {
        let (spans, standing, undone) = Default::default();
        Self { processor, placement, capacity, spans, standing, undone, last_published: None }
    }

    fn push(&mut self, start: Seconds, end: Seconds, activity: Activity) -> bool {
        let fits = self.capacity.load(Relaxed) >= 0 && self.capacity.fetch_sub(1, Relaxed) > 0;
        if fits {
            self.spans.push(Span { start: start.0, end: end.0, activity });
        }
        fits
    }

    pub fn did(&mut self, actions: Vec<Action>, start: Seconds, end: Seconds) {
        let placement = self.placement.clone();
        for action in actions {
            let (Action::Executed { envelope, .. } | Action::RolledBack { cause: envelope, .. }) =
                action;
            let event = placement.event_number(&envelope);
            let (lp, time) = (placement.lp_at(envelope.to), envelope.key.time());
            match action {
                Action::Executed { name, sent, .. } => {
                    let id = (self.processor as u64) << 32 | self.spans.len() as u64;
                    let sent = sent.iter().map(|sent| placement.event_number(sent)).collect();
                    let execution = Activity::Execution { id, event, name, lp, time, sent };
                    if self.push(start, end, execution) {
                        self.standing.insert(event, (id, envelope.key));
                    }
                }
                // A full trace still learns which of its executions were undone.
                Action::RolledBack { undone, .. } => {
                    let recorded =
                        |undone| Some(self.standing.remove(&placement.event_number(undone))?.0);
                    let undone: Vec<u64> = undone.iter().filter_map(recorded).collect();
                    self.undone.extend(&undone);
                    let by_antimessage = envelope.is_anti();
                    let activity = Activity::Rollback { event, by_antimessage, lp, time, undone };
                    self.push(start, end, activity);
                }
            }
        }
    }

    pub fn contents(&self, packet: &Packet, to: usize) -> Contents {
        let describe = |it: Envelope| {
            let kind = if it.is_anti() { Mail::Anti } else { Mail::Event };
            (self.placement.event_number(&it), kind, it.to.processor(), it.key.time())
        };
        match (packet.events(), packet.control.as_ref().and_then(|it| it.promise())) {
            (Some(events), _) => events.envelopes().map(describe).collect(),
            (None, Some(promise)) => vec![(0, Mail::Null, to, promise.time())],
            (None, _) => Vec::new(),
        }
    }

    pub fn received(&mut self, packet: &Packet, now: Seconds) {
        for (event, kind, to, time) in self.contents(packet, self.processor) {
            if to == self.processor {
                let activity = Activity::Receive { event, kind, from: packet.from as u32, time };
                self.push(now, now, activity);
            }
        }
    }

    pub fn waited(&mut self, start: Seconds, end: Seconds) {
        let is_aside = |span: &&mut Span| matches!(span.activity, Activity::Reduction { .. });
        match self.spans.iter_mut().rev().take(8).find(|span| !is_aside(span)) {
            Some(Span { end: last, activity: Activity::Wait, .. }) if *last == start.0 => {
                *last = end.0
            }
            _ if end > start => _ = self.push(start, end, Activity::Wait),
            _ => {}
        }
    }

    pub fn published(&mut self, vector: StateVector, reduction: &Reduction, now: Seconds) {
        let StateVector { clock, next, unreceived, .. } = vector;
        let (minimum_future, gvt) = (reduction.signal, reduction.gvt.time());
        let values = Some((clock, next, unreceived, minimum_future));
        if std::mem::replace(&mut self.last_published, values) != values {
            let activity = Activity::Reduction { clock, next, unreceived, minimum_future, gvt };
            self.push(now, now, activity);
        }
    }

    /// The messages of a packet share the time that sending it took.
    pub fn sent(&mut self, contents: Contents, mut start: Seconds, end: Seconds) {
        let each = (end - start) * (1.0 / contents.len() as f64);
        for (event, kind, to, time) in contents {
            self.push(start, start + each, Activity::Send { event, kind, to: to as u32, time });
            start += each;
        }
    }

    /// Adds the track to a trace. What does not lie before `committed` counts as undone.
    pub fn finish(self, committed: Key, trace: &mut Trace) {
        let abandoned = self.standing.into_values().filter(|standing| standing.1 >= committed);
        trace.undone.extend(self.undone.into_iter().chain(abandoned.map(|standing| standing.0)));
        trace.tracks.push(self.spans);
        trace.truncated = self.capacity.load(Relaxed) < 0;
    }
}
