//! The registry: every kind of model that a scenario of this process may name.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use registry::{Kind, ModelKind, Parameters};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::{Map, Value};

use crate::names::unknown;

/// In the order of registration, each with its description.
static REGISTERED: Mutex<Vec<(Kind, &'static str)>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets every scenario and experiment of this process name a kind of model.
///
/// The name also becomes a preset, with the kind's defaults. It takes the place of any kind or
/// preset of that name, so a model that a later release adds never displaces yours.
pub fn register<K: ModelKind>() {
    let kind = Kind::of::<K>();
    let schema = kind.schema(&mut SchemaGenerator::default());
    let description = schema["description"].as_str().unwrap_or_default().replace('\n', " ");
    lock(&REGISTERED).push((kind, description.leak()));
}

/// The registered kinds, but for those that a later one has replaced.
pub(crate) fn registered() -> Vec<(Kind, &'static str)> {
    let mut standing: Vec<(Kind, &str)> = Vec::new();
    for &entry in lock(&REGISTERED).iter() {
        standing.retain(|earlier| earlier.0.name != entry.0.name);
        standing.push(entry);
    }
    standing
}

fn kinds() -> Vec<Kind> {
    let mut kinds = models::kinds();
    #[cfg(feature = "script")]
    kinds.push(Kind::of::<script::ScriptKind>());
    #[cfg(feature = "trace")]
    kinds.push(Kind::of::<trace::TraceKind>());
    for (own, _) in registered() {
        kinds.retain(|kind| kind.name != own.name);
        kinds.push(own);
    }
    kinds
}

/// A schema that lists the kinds of model, and so is generated again after a registration.
pub struct CachedSchema {
    generate: fn() -> Schema,
    /// With the number of registrations that it knows of.
    cached: Mutex<Option<(usize, Arc<Value>)>>,
}

impl CachedSchema {
    pub const fn new(generate: fn() -> Schema) -> Self {
        Self { generate, cached: Mutex::new(None) }
    }

    pub fn get(&self) -> Arc<Value> {
        let registrations = lock(&REGISTERED).len();
        let mut cached = lock(&self.cached);
        cached.take_if(|cached| cached.0 != registrations);
        let generate = || (registrations, Arc::new((self.generate)().to_value()));
        cached.get_or_insert_with(generate).1.clone()
    }
}

/// A scenario's `model`: a kind and its parameters.
#[derive(Clone)]
pub struct ModelField(pub(crate) Arc<dyn Parameters>);

impl ModelField {
    pub fn kind(&self) -> &'static str {
        self.0.kind()
    }
}

impl fmt::Debug for ModelField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.0.kind()).field(&self.0.fields()).finish()
    }
}

impl Serialize for ModelField {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = Map::from_iter([("kind".to_owned(), self.0.kind().into())]);
        if let Value::Object(own) = self.0.fields().map_err(ser::Error::custom)? {
            fields.extend(own);
        }
        fields.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ModelField {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (mut fields, kinds) = (Map::deserialize(deserializer)?, kinds());
        let name = fields.shift_remove("kind").unwrap_or_default();
        let Some(kind) = kinds.iter().find(|kind| name == kind.name) else {
            let known: Vec<_> = kinds.iter().map(|kind| kind.name).collect();
            return Err(de::Error::custom(unknown(name.as_str().unwrap_or_default(), &known)));
        };
        kind.read(fields).map(|parameters| Self(parameters.into())).map_err(de::Error::custom)
    }
}

impl JsonSchema for ModelField {
    fn schema_name() -> Cow<'static, str> {
        "Model".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let options: Vec<_> = kinds().iter().map(|kind| kind.schema(generator)).collect();
        json_schema!({ "description": "What is simulated.", "oneOf": options })
    }
}
