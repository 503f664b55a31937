//! Writes one processor's track of a trace.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

use kernel::{Action, Envelope, Placement};
use model::{Activity, Key, Mail, Seconds, Span, Trace};

use crate::reduction::{Ledger, Reduction, StateVector};
use crate::seam::link::{Gauges, Link, Notice, Packet};

/// How many more entries the trace may take. All tracks share it, so that they end together.
/// It orders nothing, so it is relaxed.
pub(crate) type TraceRoom = Arc<AtomicIsize>;

pub(crate) struct Recorder {
    processor: usize,
    placement: Arc<Placement>,
    room: TraceRoom,
    spans: Vec<Span>,
    /// By event, the id and key of its recorded execution that is not undone.
    standing: HashMap<u64, (u64, Key)>,
    undone: Vec<u64>,
    last_published: Option<(f64, f64, f64, f64)>,
}

impl Recorder {
    pub fn new(processor: usize, placement: Arc<Placement>, room: TraceRoom) -> Self {
        let (spans, standing, undone) = Default::default();
        Self { processor, placement, room, spans, standing, undone, last_published: None }
    }

    fn push(&mut self, start: Seconds, end: Seconds, activity: Activity) -> bool {
        let fits = self.room.load(Relaxed) >= 0 && self.room.fetch_sub(1, Relaxed) > 0;
        if fits {
            self.spans.push(Span { start: start.0, end: end.0, activity });
        }
        fits
    }

    pub(super) fn did(&mut self, actions: Vec<Action>, start: Seconds, end: Seconds) {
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
                    if self.push(
                        start,
                        end,
                        Activity::Execution { id, event, name, lp, time, sent },
                    ) {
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
                    self.push(
                        start,
                        end,
                        Activity::Rollback { event, by_antimessage, lp, time, undone },
                    );
                }
            }
        }
    }

    /// The number, kind, destination and time of each message in a packet that goes `to` there.
    fn contents(&self, packet: &Packet, to: usize) -> Vec<(u64, Mail, usize, f64)> {
        let describe = |envelope: Envelope| {
            let kind = if envelope.is_anti() { Mail::Anti } else { Mail::Event };
            (
                self.placement.event_number(&envelope),
                kind,
                envelope.to.processor(),
                envelope.key.time(),
            )
        };
        match (packet.events(), packet.notice.as_ref().and_then(|notice| notice.promise())) {
            (Some(events), _) => events.envelopes().map(describe).collect(),
            (None, Some(promise)) => vec![(0, Mail::Null, to, promise.time())],
            (None, _) => Vec::new(),
        }
    }

    pub(super) fn received(&mut self, packet: &Packet, now: Seconds) {
        for (event, kind, to, time) in self.contents(packet, self.processor) {
            if to == self.processor {
                self.push(
                    now,
                    now,
                    Activity::Receive { event, kind, from: packet.from as u32, time },
                );
            }
        }
    }

    pub(super) fn waited(&mut self, start: Seconds, end: Seconds) {
        let is_aside = |span: &&mut Span| matches!(span.activity, Activity::Reduction { .. });
        match self.spans.iter_mut().rev().take(8).find(|span| !is_aside(span)) {
            Some(Span { end: last, activity: Activity::Wait, .. }) if *last == start.0 => {
                *last = end.0
            }
            _ if end > start => _ = self.push(start, end, Activity::Wait),
            _ => {}
        }
    }

    pub(super) fn published(&mut self, vector: StateVector, reduction: &Reduction, now: Seconds) {
        let StateVector { clock, next, unreceived, .. } = vector;
        let (minimum_future, gvt) = (reduction.signal, reduction.gvt.time());
        let values = Some((clock, next, unreceived, minimum_future));
        if std::mem::replace(&mut self.last_published, values) != values {
            self.push(
                now,
                now,
                Activity::Reduction { clock, next, unreceived, minimum_future, gvt },
            );
        }
    }

    /// A link that records what is sent through it.
    pub(super) fn tap<'a>(&'a mut self, link: &'a mut dyn Link) -> impl Link + 'a {
        Tap { recorder: self, link }
    }

    /// Adds the track to a trace. What was not committed before `cut` counts as undone.
    pub fn finish(self, cut: Key, trace: &mut Trace) {
        let abandoned = self.standing.into_values().filter(|standing| standing.1 >= cut);
        trace.undone.extend(self.undone.into_iter().chain(abandoned.map(|standing| standing.0)));
        trace.tracks.push(self.spans);
        trace.truncated = self.room.load(Relaxed) < 0;
    }
}

struct Tap<'a> {
    recorder: &'a mut Recorder,
    link: &'a mut dyn Link,
}

impl Tap<'_> {
    /// The messages of a packet share the time that sending it takes.
    fn record(&mut self, contents: Vec<(u64, Mail, usize, f64)>, send: impl FnOnce(&mut dyn Link)) {
        let mut start = self.link.now();
        send(self.link);
        let each = (self.link.now() - start) * (1.0 / contents.len() as f64);
        for (event, kind, to, time) in contents {
            self.recorder.push(
                start,
                start + each,
                Activity::Send { event, kind, to: to as u32, time },
            );
            start += each;
        }
    }
}

impl Link for Tap<'_> {
    fn now(&self) -> Seconds {
        self.link.now()
    }

    fn charge(&mut self, seconds: Seconds) {
        self.link.charge(seconds);
    }

    fn send(&mut self, to: usize, packet: Packet) {
        let contents = self.recorder.contents(&packet, to);
        self.record(contents, |link| link.send(to, packet));
    }

    fn broadcast(&mut self, notice: Notice) {
        let from = self.recorder.processor;
        let contents = self.recorder.contents(&Packet::notice(from, notice.clone()), from);
        self.record(contents, |link| link.broadcast(notice));
    }

    fn receive(&mut self) -> Option<Packet> {
        self.link.receive()
    }

    fn undelivered(&mut self) -> &Ledger {
        self.link.undelivered()
    }

    fn publish(&mut self, vector: StateVector, floor: Key, gauges: Gauges) {
        self.link.publish(vector, floor, gauges);
    }

    fn reduce(&mut self) -> Reduction {
        self.link.reduce()
    }
}
