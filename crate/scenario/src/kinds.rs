//! The registry: every kind of model that a scenario of this process may name.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex};

use model::with_kind;
use registry::{Kind, ModelKind, Parameters, kind_of};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use crate::registrations::{add, lock, replacing};

/// In the order of registration, each with its description.
static REGISTERED: Mutex<Vec<(Kind, &'static str)>> = Mutex::new(Vec::new());

/// Lets every scenario and experiment of this process name a kind of model.
///
/// The name also becomes a preset, with the kind's defaults. It takes the place of any kind or
/// preset of that name, so a model that a later release adds never displaces yours.
pub fn register<K: ModelKind>() {
    let kind = kind_of::<K>();
    let schema = kind.schema(&mut SchemaGenerator::default());
    let description = schema["description"].as_str().unwrap_or_default().replace('\n', " ");
    add(&REGISTERED, (kind, description.leak()));
}

pub(crate) fn registered() -> Vec<(Kind, &'static str)> {
    replacing(lock(&REGISTERED).iter().copied(), |entry| entry.0.name)
}

fn kinds() -> Vec<Kind> {
    let optional = [
        #[cfg(feature = "script")]
        kind_of::<script::ScriptKind>(),
        #[cfg(feature = "trace")]
        kind_of::<trace::TraceKind>(),
    ];
    replacing(
        models::kinds().into_iter().chain(optional).chain(registered().into_iter().map(|it| it.0)),
        |kind| kind.name,
    )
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
        with_kind(self.0.kind(), self.0.fields().map_err(ser::Error::custom)?).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ModelField {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Kind::choose(&kinds(), deserializer).map(|parameters| Self(parameters.into()))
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
