//! What each processor did and when, and its Trace Event Format.

use std::collections::HashSet;

use serde::ser::{Serialize, SerializeStruct, Serializer};
use serde_json::{Value, json};

use super::Sample;

/// Perfetto takes process 0 for the system's idle one, and a thread with its process's number for
/// the main one.
const PROCESS: u32 = 10_000;

/// A record of a run. It serialises as Trace Event Format, with one track per processor, which
/// Perfetto and the lab's replay open.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The spans of each processor, in order.
    #[doc(hidden)]
    pub tracks: Vec<Vec<Span>>,
    /// The executions that were undone.
    #[doc(hidden)]
    pub undone: HashSet<u64>,
    #[doc(hidden)]
    pub samples: Vec<Sample>,
    /// Whether the run went on after the trace was full.
    #[doc(hidden)]
    pub truncated: bool,
}

#[derive(Clone, Debug)]
pub struct Span {
    pub start: f64,
    pub end: f64,
    pub activity: Activity,
}

/// An `event` number names one copy of an event in the whole run, and its antimessage.
/// An `id` names one execution.
#[derive(Clone, Debug)]
pub enum Activity {
    Execution {
        id: u64,
        event: u64,
        name: &'static str,
        lp: u32,
        time: f64,
        sent: Vec<u64>,
    },
    /// `event` is the straggler, or the event that an antimessage cancelled.
    Rollback {
        event: u64,
        by_antimessage: bool,
        lp: u32,
        time: f64,
        undone: Vec<u64>,
    },
    Send {
        event: u64,
        kind: Mail,
        to: u32,
        time: f64,
    },
    Receive {
        event: u64,
        kind: Mail,
        from: u32,
        time: f64,
    },
    Wait,
    /// The processor's state vector, with the minimum future time and GVT that it read.
    Reduction {
        clock: f64,
        next: f64,
        unreceived: f64,
        minimum_future: f64,
        gvt: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Mail {
    Event,
    Anti,
    /// Its time is its promise, and its `event` is 0.
    Null,
}

impl Mail {
    fn name(self) -> &'static str {
        match self {
            Self::Event => "message",
            Self::Anti => "antimessage",
            Self::Null => "null message",
        }
    }
}

impl Trace {
    /// The trace as JSON.
    pub fn to_json(&self) -> Value {
        json!(self)
    }

    fn events(&self) -> impl Iterator<Item = Value> {
        let tracks = self.tracks.iter().enumerate().flat_map(move |(processor, track)| {
            let name = json!({
                "ph": "M", "name": "thread_name", "pid": PROCESS, "tid": processor,
                "args": { "name": format!("Processor {processor}") },
            });
            let entries = track.iter().flat_map(move |span| {
                bracket(processor, span)
                    .into_iter()
                    .flatten()
                    .chain([self.describe(processor, span)])
            });
            [name].into_iter().chain(entries)
        });
        tracks.chain(self.samples.iter().map(|sample| {
            json!({
                "ph": "C", "name": "GVT", "pid": PROCESS, "ts": sample.seconds * 1e6,
                "args": { "gvt": sample.gvt },
            })
        }))
    }

    fn describe(&self, processor: usize, span: &Span) -> Value {
        let (category, name, args) = match &span.activity {
            Activity::Execution { id, event, name, lp, time, sent } => {
                let committed = !self.undone.contains(id);
                let args = json!({
                    "lp": lp, "time": time, "committed": committed, "id": id, "event": event, "sent": sent,
                });
                ("event", *name, args)
            }
            Activity::Rollback { event, by_antimessage, lp, time, undone } => {
                let cause = if *by_antimessage { "antimessage" } else { "straggler" };
                let args = json!({ "lp": lp, "time": time, "cause": cause, "event": event, "undone": undone });
                ("rollback", "rollback", args)
            }
            Activity::Send { event, kind, to, time } => {
                ("send", kind.name(), json!({ "event": event, "to": to, "time": time }))
            }
            Activity::Receive { event, kind, from, time } => {
                ("receive", kind.name(), json!({ "event": event, "from": from, "time": time }))
            }
            Activity::Wait => ("wait", "wait", json!({})),
            Activity::Reduction { clock, next, unreceived, minimum_future, gvt } => {
                let args = json!({
                    "clock": clock, "next": next, "unreceived": unreceived,
                    "minimum_future": minimum_future, "gvt": gvt,
                });
                ("reduction", "reduction", args)
            }
        };
        let (start, duration) = span.microseconds();
        let mut event = json!({
            "name": name, "cat": category, "pid": PROCESS, "tid": processor, "ts": start, "args": args,
        });
        // Only executions are complete events, so that a script can pick them out by phase alone.
        if category == "event" {
            event["ph"] = "X".into();
            event["dur"] = duration.into();
        } else {
            event["ph"] = "i".into();
            if matches!(
                span.activity,
                Activity::Wait | Activity::Rollback { .. } | Activity::Send { .. }
            ) {
                event["args"]["dur"] = duration.into();
            }
        }
        event
    }
}

impl Span {
    /// Its start and duration in whole nanoseconds, as Perfetto keeps them. Rounded apart, they
    /// could overlap the next span, which would then be dropped.
    fn microseconds(&self) -> (f64, f64) {
        let [start, end] = [self.start, self.end].map(|seconds| (seconds * 1e9).round());
        (start / 1e3, (end - start) / 1e3)
    }
}

/// Perfetto draws an instant without its duration, so waits and rollbacks also get a begin and an end.
fn bracket(processor: usize, span: &Span) -> Option<[Value; 2]> {
    let name = match span.activity {
        Activity::Wait => "Waiting",
        Activity::Rollback { .. } => "Rolling back",
        _ => return None,
    };
    let (start, duration) = span.microseconds();
    let edge = |(phase, at)| {
        json!({
            "name": name, "cat": "span", "ph": phase, "pid": PROCESS, "tid": processor, "ts": at, "args": {},
        })
    };
    (duration > 0.0).then(|| [("B", start), ("E", start + duration)].map(edge))
}

impl Serialize for Trace {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        /// Written one event at a time, since the whole would be many times the trace's size.
        struct Events<'a>(&'a Trace);

        impl Serialize for Events<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.0.events())
            }
        }

        let mut trace = serializer.serialize_struct("Trace", 2)?;
        trace.serialize_field("traceEvents", &Events(self))?;
        trace.serialize_field("otherData", &json!({ "truncated": self.truncated }))?;
        trace.end()
    }
}
