//! A protocol of any kind, and the kinds that the engine brings.

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

use derive_where::derive_where;
use model::with_kind;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value, json};

use super::*;

/// An entry of the registry of protocols.
pub type Kind = model::Kind<Protocol>;

pub fn kind_of<K: ProtocolKind + Default + Serialize + DeserializeOwned + JsonSchema>() -> Kind {
    let read = |fields| serde_json::from_value::<K>(fields).map(Protocol::new);
    Kind::new::<K>(K::default().name(), read)
}

/// A protocol from outside the engine, with its parameters as JSON.
#[derive_where(Debug)]
#[derive(Clone)]
pub struct Other(Value, #[derive_where(skip)] Arc<dyn ProtocolKind>);

macro_rules! built_in {
    ($($name:ident),*) => {
        /// When a processor may execute, send and commit.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Protocol {
            $(#[doc = concat!("See [`", stringify!($name), "`].")] $name($name),)*
            /// Any other, which [`Protocol::new`] makes.
            Other(Other),
        }

        pub fn built_in_kinds() -> Vec<Kind> {
            vec![$(kind_of::<$name>(),)*]
        }

        impl Protocol {
            /// A protocol with these parameters, be it built in or your own.
            pub fn new(parameters: impl ProtocolKind + Serialize) -> Self {
                $(if let Some(it) = (&parameters as &dyn Any).downcast_ref::<$name>() {
                    return Self::$name(it.clone());
                })*
                Self::Other(Other(json!(parameters), Arc::new(parameters)))
            }

            /// Every built-in protocol, with its defaults.
            pub fn all() -> Vec<Self> {
                vec![$(Self::$name($name::default()),)*]
            }

            pub(crate) fn implementation(&self) -> &dyn ProtocolKind {
                match self { $(Self::$name(it) => it,)* Self::Other(it) => &*it.1 }
            }

            fn parameters(&self) -> Value {
                match self { $(Self::$name(it) => json!(it),)* Self::Other(it) => it.0.clone() }
            }
        }
    };
}

built_in! {
    TimeWarp, Elastic, Zeta, Npsi, ChandyMisra, LocalTimeWarp, Padoc, FlowControlled, WarpToken,
    Window, Yawns
}

impl Protocol {
    /// Its `kind` in a scenario.
    pub fn kind(&self) -> &'static str {
        self.implementation().name()
    }
}

impl Default for Protocol {
    fn default() -> Self {
        Self::Elastic(Elastic::default())
    }
}

impl Serialize for Protocol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_kind(self.kind(), self.parameters()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Protocol {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Kind::choose(&built_in_kinds(), deserializer)
    }
}

/// The schema of a protocol of one of these `kinds`.
pub fn schema_of(kinds: &[Kind], generator: &mut SchemaGenerator) -> Schema {
    let options: Vec<_> = kinds.iter().map(|kind| kind.schema(generator)).collect();
    json_schema!({ "description": "When a processor may execute, send and commit.", "oneOf": options })
}

impl JsonSchema for Protocol {
    fn schema_name() -> Cow<'static, str> {
        "Protocol".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        schema_of(&built_in_kinds(), generator)
    }
}
