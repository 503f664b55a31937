//! Forks: a run that goes on from another, with other parameters or another seed.
//!
//! The scenario says what ran before, so a result can be run again by itself. A checkpoint only
//! spares that part, and so do the snapshots that a scenario's clones share.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex};

use engine::internal::{Checkpoint, first_hash, ranks_of};
use engine::{Options, Platform};
use model::{Error, Result, WarmUp};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::Scenario;
use super::registrations::lock;

const MOST_ORIGINS: usize = 8;

/// The run that a scenario goes on from.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fork {
    /// The logical time from which the scenario's own values hold.
    #[schemars(range(min = 0))]
    pub time: f64,
    /// The values until then, by path, such as `seed` or `model.parameters.rate`.
    #[serde(default)]
    pub before: Map<String, Value>,
}

/// A run up to the time of a fork.
struct Origin {
    /// What decides its history.
    history: Value,
    /// What else it was made for. One from a file serves whatever it can.
    purpose: Option<Value>,
    checkpoint: Checkpoint,
    /// The models that can go on from it, each with the earlier values of what it changes.
    changes: HashMap<String, Map<String, Value>>,
}

#[derive(Clone, Default)]
pub(super) struct Origins(Arc<Mutex<Vec<Arc<Mutex<Origin>>>>>);

impl fmt::Debug for Origins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Origins")
    }
}

/// Each field that has no fields of its own, by its path. A file with its options is one.
fn leaves(path: String, value: &Value, found: &mut BTreeMap<String, Value>) {
    match value.as_object() {
        Some(fields) if path == "model" || !holds_a_file(value) => {
            // Beside a text, a file is only its name.
            let own =
                fields.iter().filter(|(name, _)| *name != "file" || !value["text"].is_string());
            own.for_each(|(name, field)| leaves(format!("{path}.{name}"), field, found));
        }
        _ => _ = found.insert(path, value.clone()),
    }
}

fn holds_a_file(value: &Value) -> bool {
    value["file"].is_string() || value["text"].is_string()
}

impl Scenario {
    /// Lets it run as it is now up to `time`, so that later changes and seeds hold from then on.
    pub fn fork_at(&mut self, time: f64) {
        let fields = &mut self.fields;
        let before = [
            ("seed", json!(fields.seed)),
            ("model", json!(fields.model)),
            ("fork", json!(fields.fork)),
        ];
        let before = before.into_iter().map(|(path, value)| (path.to_owned(), value)).collect();
        fields.fork = Some(Fork { time, before });
    }

    /// The same, where a checkpoint has the run up to that time.
    #[doc(hidden)]
    pub fn fork_from(&mut self, time: f64, checkpoint: Checkpoint) {
        let origin = Origin {
            history: self.history_until(time),
            purpose: None,
            checkpoint,
            changes: HashMap::new(),
        };
        lock(&self.origins.0).push(Arc::new(Mutex::new(origin)));
        self.fork_at(time);
    }

    fn history_until(&self, time: f64) -> Value {
        json!([time, self.fields.seed, self.fields.model, self.fields.fork])
    }

    /// Gives what it goes on from, and the fork with only the values that differ.
    pub(super) fn origin(&self, fork: &Fork, options: &Options) -> Result<(Checkpoint, Fork)> {
        if options.critical_path {
            return Err(Error::at("fork", "a critical path needs the whole run"));
        }
        let (now, mut before) = (self.resolved()?, self.clone());
        let end = options.pause_at.or(now.fields.end_time).unwrap_or(f64::INFINITY);
        if end < fork.time {
            let reason = format!("the run would end at {end}, before its fork at {}", fork.time);
            return Err(Error::at("end_time", reason));
        }
        before.fields.fork = None;
        for (path, value) in &fork.before {
            before.set(path, value.clone()).map_err(|error| error.within("fork.before"))?;
        }
        (before.fields.end_time, before.fields.warm_up) = (now.fields.end_time, now.fields.warm_up);
        let origin = before.run_until(fork.time, options)?;
        let (origin, model) = (&mut *lock(&origin), json!(now.fields.model).to_string());
        if !origin.changes.contains_key(&model) {
            let changes = now.changes_since(&before, fork.time, &origin.checkpoint)?;
            origin.changes.insert(model.clone(), changes);
        }
        let mut changes = origin.changes[&model].clone();
        changes.insert("seed".into(), before.fields.seed.into());
        changes.extend(before.fields.fork.map(|earlier| ("fork".into(), json!(earlier))));
        Ok((origin.checkpoint.clone(), Fork { time: fork.time, before: changes }))
    }

    fn run_until(&self, time: f64, options: &Options) -> Result<Arc<Mutex<Origin>>> {
        let is_on_ranks = ranks_of(&self.fields.platform, options).is_some();
        let (history, purpose) = (
            self.history_until(time),
            json!([self.fields.end_time, self.fields.warm_up, is_on_ranks]),
        );
        let serves = |origin: &&Arc<Mutex<Origin>>| {
            let origin = lock(origin);
            origin.history == history && origin.purpose.as_ref().is_none_or(|own| *own == purpose)
        };
        // Other threads wait here, rather than run the same.
        let mut origins = lock(&self.origins.0);
        if let Some(origin) = origins.iter().find(serves) {
            return Ok(origin.clone());
        }
        let (mut alone, mut pausing) = (self.clone(), Options::default());
        (alone.origins, pausing.pause_at, pausing.skip_work) =
            (Origins::default(), Some(time), true);
        lock(&alone.origins.0).clone_from(&origins);
        let checkpoint =
            alone.start(&pausing)?.finish_for_forks(false)?.1.expect("nothing cancels it");
        if origins.len() == MOST_ORIGINS {
            origins.remove(1);
        }
        let origin =
            Origin { history, purpose: Some(purpose), checkpoint, changes: HashMap::new() };
        origins.push(Arc::new(Mutex::new(origin)));
        Ok(origins[origins.len() - 1].clone())
    }

    /// The earlier value of each field of the model that differs, if each can take effect.
    fn changes_since(
        &self,
        before: &Self,
        time: f64,
        from: &Checkpoint,
    ) -> Result<Map<String, Value>> {
        let ((built, model), now) = (before.build()?, self.build()?.0.model);
        let [mut old, mut new] = [BTreeMap::new(), BTreeMap::new()];
        leaves("model".into(), &json!(model), &mut old);
        leaves("model".into(), &json!(self.fields.model), &mut new);
        new.keys().for_each(|path| _ = old.entry(path.clone()).or_default());
        old.retain(|path, value| new.get(path).unwrap_or(&Value::Null) != value);
        let is_structure = |(path, value): &(&String, &Value)| {
            ["model.kind", "model.file", "model.text", "model.net"].contains(&path.as_str())
                || holds_a_file(value) && !path.starts_with("model.tables.")
        };
        let fits = now.lps() == built.model.lps() && now.layout() == built.model.layout();
        if let Some((path, _)) =
            old.iter().find(is_structure).or(old.iter().next().filter(|_| !fits))
        {
            let paths = old.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
            return Err(Error::at(
                if fits { path } else { &paths },
                "a fork cannot change the model's LPs, code or the shape of its data, such as a table's rows, since its states rest on them",
            ));
        }
        for (path, value) in &old {
            let mut reverted = self.clone();
            if reverted.set(path, value.clone()).is_ok()
                && self.only_starts_unlike(&reverted, before.fields.seed, time, from)
            {
                return Err(Error::at(
                    path,
                    format!(
                        "this is read only when the run starts, so a change at time {time} cannot take \
                     effect; read it where it is used, or run from the start"
                    ),
                ));
            }
        }
        Ok(old.into_iter().collect())
    }

    /// Whether the two models start otherwise, and yet go on from the checkpoint alike. Trials grow
    /// until they differ, which is mostly at once.
    fn only_starts_unlike(&self, other: &Self, seed: u64, time: f64, from: &Checkpoint) -> bool {
        let start = |it: &Self| first_hash(&*it.build().ok()?.0.model, seed).ok();
        let trial = |it: &Self, end_time: Option<f64>| {
            let (mut it, mut options) = (it.clone(), Options::default());
            let fields = &mut it.fields;
            (fields.seed, fields.end_time, fields.warm_up) =
                (seed, end_time, Some(WarmUp::default()));
            (fields.platform, options.skip_work) = (Platform::sequential(), true);
            let report = it.resume(&options, from.clone()).and_then(|run| run.finish()).ok()?;
            Some((report.digest, report.statistics, report.log))
        };
        let ends = match self.fields.end_time {
            Some(end) => [256.0, 16.0, 1.0].map(|part| Some(time + (end - time) / part)),
            None => [Some(1.1 * time), Some(16.0 * time), None],
        };
        let is_alike = |end| trial(self, end).is_some_and(|own| trial(other, end) == Some(own));
        start(self) != start(other) && ends.into_iter().all(is_alike)
    }
}
