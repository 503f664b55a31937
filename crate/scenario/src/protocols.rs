//! Every kind of protocol that a scenario of this process may name.

use std::borrow::Cow;
use std::sync::Mutex;

use engine::Protocol;
use engine::internal::{Kind, built_in_kinds, kind_of, schema_of};
use engine::protocol::ProtocolKind;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserializer, Serialize};
use serde_json::Map;

use crate::registrations::{add, lock, replacing};

static REGISTERED: Mutex<Vec<Kind>> = Mutex::new(Vec::new());

/// Lets every scenario, experiment and check of this process name a kind of protocol.
///
/// Fields that a scenario leaves out need serde's defaults. It takes the place of any protocol of
/// its name, so one that a later release adds never displaces yours.
pub fn register_protocol<K>()
where
    K: ProtocolKind + Default + Serialize + DeserializeOwned + JsonSchema,
{
    add(&REGISTERED, kind_of::<K>());
}

fn kinds() -> Vec<Kind> {
    #[cfg(feature = "script")]
    let script = [kind_of::<crate::rule::ScriptProtocol>()];
    #[cfg(not(feature = "script"))]
    let script = [];
    let all = built_in_kinds().into_iter().chain(script).chain(lock(&REGISTERED).clone());
    replacing(all, |kind| kind.name)
}

/// Each that can do with its defaults.
pub fn protocols() -> Vec<Protocol> {
    kinds().iter().filter_map(|kind| kind.read(Map::new()).ok()).collect()
}

pub fn read_protocol<'de, D: Deserializer<'de>>(from: D) -> Result<Protocol, D::Error> {
    Kind::choose(&kinds(), from)
}

/// Stands for a protocol in the schema.
pub(crate) struct AnyProtocol;

impl JsonSchema for AnyProtocol {
    fn schema_name() -> Cow<'static, str> {
        Protocol::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        schema_of(&kinds(), generator)
    }
}
