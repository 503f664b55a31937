//! What a scenario chooses by `kind`, such as a model or a protocol, without its type.

use derive_where::derive_where;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value, json};

/// An entry of a registry, which reads its parameters into a `T`.
#[derive_where(Clone, Copy)]
pub struct Kind<T> {
    pub name: &'static str,
    describe: fn(&mut SchemaGenerator) -> Schema,
    read: fn(Value) -> serde_json::Result<T>,
}

impl<T> Kind<T> {
    pub fn new<K: JsonSchema>(
        name: &'static str,
        read: fn(Value) -> serde_json::Result<T>,
    ) -> Self {
        Self { name, describe: K::json_schema, read }
    }

    /// The schema of its parameters, with `kind` in front of them.
    pub fn schema(&self, generator: &mut SchemaGenerator) -> Value {
        let mut schema = (self.describe)(generator).to_value();
        let mut properties = Map::new();
        properties.insert("kind".into(), json!({ "type": "string", "const": self.name }));
        properties.extend(schema["properties"].as_object().cloned().unwrap_or_default());
        let mut required = vec![json!("kind")];
        required.extend(schema["required"].as_array().cloned().unwrap_or_default());
        schema["type"] = "object".into();
        (schema["properties"], schema["required"]) = (properties.into(), required.into());
        schema
    }

    /// Reads the fields other than `kind`.
    pub fn read(&self, fields: Map<String, Value>) -> serde_json::Result<T> {
        // A struct with no braces is null in JSON.
        let unit = fields.is_empty().then(|| (self.read)(Value::Null).ok()).flatten();
        unit.map_or_else(|| (self.read)(fields.into()), Ok)
    }

    /// Reads an object as the one of `kinds` that it names.
    pub fn choose<'de, D: Deserializer<'de>>(kinds: &[Self], from: D) -> Result<T, D::Error> {
        let mut fields = Map::deserialize(from)?;
        let name = fields.shift_remove("kind").unwrap_or_default();
        let kind = kinds.iter().find(|kind| name == kind.name);
        let kind = kind.ok_or_else(|| Error::custom(format!("there is no kind {name}")))?;
        kind.read(fields).map_err(Error::custom)
    }
}

/// Parameters as a scenario has them, with their `kind` in front.
pub fn with_kind(kind: &str, parameters: Value) -> Map<String, Value> {
    let mut fields = Map::from_iter([("kind".to_owned(), kind.into())]);
    if let Value::Object(own) = parameters {
        fields.extend(own);
    }
    fields
}
