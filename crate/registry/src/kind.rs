//! Kinds of model and their parameters, without their types.

use formats::Topology;
use model::Result;
use schemars::{Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

use crate::{Built, ModelKind};

/// An entry of the registry.
#[derive(Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    describe: fn(&mut SchemaGenerator) -> Schema,
    read: fn(Value) -> serde_json::Result<Box<dyn Parameters>>,
}

impl Kind {
    pub fn of<K: ModelKind>() -> Self {
        let read = |fields| Ok(Box::new(serde_json::from_value::<K>(fields)?) as _);
        Self { name: K::NAME, describe: K::json_schema, read }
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
    pub fn read(&self, fields: Map<String, Value>) -> serde_json::Result<Box<dyn Parameters>> {
        // A struct with no braces is null in JSON.
        let unit = fields.is_empty().then(|| (self.read)(Value::Null).ok()).flatten();
        unit.map_or_else(|| (self.read)(fields.into()), Ok)
    }
}

/// The parameters of any [`ModelKind`].
pub trait Parameters: Send + Sync {
    fn kind(&self) -> &'static str;
    fn fields(&self) -> serde_json::Result<Value>;
    /// Gives the model, and the parameters with all their defaults filled in.
    fn built(&self) -> Result<(Built, Box<dyn Parameters>)>;
    fn graph(&self) -> Option<&Topology>;
}

impl<K: ModelKind> Parameters for K {
    fn kind(&self) -> &'static str {
        K::NAME
    }

    fn fields(&self) -> serde_json::Result<Value> {
        serde_json::to_value(self)
    }

    fn built(&self) -> Result<(Built, Box<dyn Parameters>)> {
        let mut filled = self.clone();
        Ok((filled.build()?, Box::new(filled)))
    }

    fn graph(&self) -> Option<&Topology> {
        self.topology()
    }
}
