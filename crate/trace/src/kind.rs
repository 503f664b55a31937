//! The parameters of a trace, and finding it once for all runs of an experiment.

use std::hash::BuildHasher;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use formats::{Graph, Inspection, Opened, Source};
use model::{Lp, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::doubts::Answers;
use crate::open::read;
use crate::replay::{Indexed, Replay};
use crate::ross;

/// A smaller trace is read again for each run.
const WORTH_KEEPING_BYTES: u64 = 1 << 20;

/// The events of a run of another simulator, replayed with an LP for each entity.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(title = "Trace")]
pub struct TraceKind {
    /// A table of events, an OMNeT++ event log, a ROSS event trace or ns-3 DES Metrics.
    #[serde(flatten)]
    source: Source,
    /// The computing time of an event for which the trace has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1_000_000), extend("x-unit" = "s"))]
    cost: Option<f64>,
    #[serde(flatten)]
    answers: Answers,
}

/// A source that feeds two workers in turn, for a scenario that names no trace.
fn example() -> String {
    let rows = (0..200).map(|job| {
        let (make, time, worker) = (3 * job + 1, f64::from(job), 1 + job % 2);
        let cause = if job == 0 { String::new() } else { (make - 3).to_string() };
        let (work, store) = (make + 1, make + 2);
        format!(
            "{make},{cause},source,{time},1e-6,make\n{work},{make},worker {worker},{},2e-5,work\n\
             {store},{work},store,{},2e-6,store\n",
            time + 0.5,
            time + 2.0
        )
    });
    "id,cause,entity,time,cost,kind\n".to_owned() + &rows.collect::<String>()
}

static WATCHER: OnceLock<fn(u64, u64)> = OnceLock::new();

/// Has `watcher` told how many of its bytes have been read, whenever a file is being read.
pub fn watch_reading(watcher: fn(read: u64, total: u64)) {
    _ = WATCHER.set(watcher);
}

struct Watched {
    file: Box<dyn Read>,
    read: u64,
    total: u64,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.read += count as u64;
        WATCHER.get().iter().for_each(|watcher| watcher(self.read, self.total));
        Ok(count)
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        WATCHER.get().iter().for_each(|watcher| watcher(self.total, self.total));
    }
}

/// The last large trace is kept. The lock is held while one is read, so that runs share it.
fn kept(bytes: u64, key: u64, read: impl FnOnce() -> Result<Indexed>) -> Result<Arc<Indexed>> {
    static LAST: Mutex<Option<(u64, Arc<Indexed>)>> = Mutex::new(None);
    if bytes < WORTH_KEEPING_BYTES {
        return read().map(Arc::new);
    }
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let indexed = match last.take().filter(|last| last.0 == key) {
        Some((_, indexed)) => indexed,
        None => Arc::new(read()?),
    };
    *last = Some((key, indexed.clone()));
    Ok(indexed)
}

fn load(source: &Source, answers: &Answers) -> Result<Arc<Indexed>> {
    let (hasher, answered) = (foldhash::quality::FixedState::default(), json!(answers).to_string());
    let name = source.file.as_deref().unwrap_or("the text");
    let index = |content: &mut dyn Read| {
        read(name, content, answers.decimal)?.settled(name, answers).map(Indexed::new)
    };
    if let Some(text) = &source.text {
        let key = hasher.hash_one((text, answered));
        return kept(text.len() as u64, key, || index(&mut text.as_bytes()));
    }
    let Ok(Opened { content: file, bytes: total, modified }) = formats::open_file(name.as_ref())
    else {
        // It has the words for each reason.
        return index(&mut formats::read_file(name)?.as_bytes()).map(Arc::new);
    };
    let key = hasher.hash_one((name, total, modified, answered));
    kept(total, key, || index(&mut Watched { file, read: 0, total }))
}

impl ModelKind for TraceKind {
    const NAME: &'static str = "trace";

    fn build(&mut self) -> Result<Built> {
        if self.source == Source::default() {
            self.source.text = Some(example());
        }
        let field = if self.source.file.is_some() { "file" } else { "text" };
        let indexed =
            load(&self.source, &self.answers).map_err(|error| error.in_content_of(field))?;
        let (events, mut notes) = (&indexed.trace.events, indexed.trace.legend.notes.clone());
        let known = events.cost.iter().filter(|cost| !cost.is_nan()).count();
        if self.cost.is_none() && (1..events.len()).contains(&known) {
            let (unknown, all) = (events.len() - known, events.len());
            notes.push(format!(
                "{unknown} of the {all} events have no cost; model.cost gives them one."
            ));
        }
        let entities = indexed.trace.entities().map(|(name, lp)| (name.to_owned(), lp)).collect();
        let counts_seconds = indexed.trace.legend.counts_seconds;
        // The LPs of a parallel simulator share nothing.
        let may_hide_sharing = indexed.trace.legend.format != ross::FORMAT;
        let mut built = Built::portable(Replay { indexed, cost: self.cost });
        (built.counts_seconds, built.is_replay) = (counts_seconds, true);
        built.may_hide_sharing = may_hide_sharing;
        Ok(built.with_entities(entities).noting(notes))
    }
}

/// What a trace holds, in figures.
pub fn inspect(file: &str) -> Result<Inspection> {
    let mut source = Source::default();
    source.file = Some(file.to_owned());
    let (mut answers, mut questions) = (Answers::default(), Vec::new());
    let indexed = loop {
        match load(&source, &answers) {
            Err(error) if answers.take_first(&error) => {
                questions.push(error.within("model").to_string());
            }
            outcome => break outcome?,
        }
    };
    let legend = &indexed.trace.legend;
    let mut entity_of = vec![0; legend.lps.len()];
    (0..).zip(&legend.lps).for_each(|(entity, &lp)| entity_of[lp as usize] = entity);
    let arc = |(from, to): (Lp, Lp)| {
        formats::Arc::plain(entity_of[from as usize], entity_of[to as usize])
    };
    let graph = Graph::new(legend.entities.clone(), indexed.arcs().map(arc).collect(), None);
    let mut found = Inspection::of(&legend.format, &graph);
    (found.events, found.notes) = (Some(indexed.trace.events.len()), legend.notes.clone());
    found.questions = questions;
    Ok(found)
}
