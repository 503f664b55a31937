//! The kind `script` of scenarios.

use std::collections::BTreeMap;

use formats::table::TableSource;
use formats::{Graph, Source, Topology};
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use crate::{EXAMPLES, Module, Nodes, Script};

/// For a script with no `endTime`, in a scenario with no `end_time`.
const DEFAULT_END_TIME: f64 = 1000.0;

/// What a script's `endTime` means for a scenario that has no `end_time`.
pub fn end_time_of(exported: Option<f64>) -> Option<f64> {
    Some(exported.unwrap_or(DEFAULT_END_TIME)).filter(|time| time.is_finite())
}

/// Your own model, written in JavaScript.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(title = "Script")]
pub struct ScriptKind {
    /// The script. Without one, it is a closed network of queues.
    #[serde(flatten)]
    source: Source,
    /// Values for the script's `parameters`, by name.
    #[serde(skip_serializing_if = "Map::is_empty")]
    parameters: Map<String, Json>,
    /// Files for the script's `tables`, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    tables: BTreeMap<String, TableSource>,
    /// The LPs and their links, for a script that does not export `lps`. The default is a torus.
    #[serde(skip_serializing_if = "Option::is_none")]
    topology: Option<Topology>,
    /// Where things are in the lab's picture, by name: a share of its width, and pixels from its top.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    picture: BTreeMap<String, [f64; 2]>,
}

impl ScriptKind {
    /// With its topology, which has the notes on both.
    pub(crate) fn script(&mut self) -> Result<(Script, Graph)> {
        if self.source == Source::default() {
            self.source.text = Some(EXAMPLES[0].text.to_owned());
        }
        let module = Module::open(&self.source, &mut self.parameters, &self.tables)?;
        let mut graph = Graph::default();
        if module.needs_topology() {
            let topology = self.topology.get_or_insert_default();
            graph = topology.build().map_err(|error| error.within("topology"))?;
        } else if self.topology.is_some() {
            let doubt = "the script exports `lps`, so it would not run on this topology; take that \
                         export out, or leave the topology out";
            return Err(Error::question(
                "topology",
                doubt,
                [("Leave the topology out", Json::Null)],
            ));
        }
        graph.notes.splice(0..0, module.notes());
        let arcs = graph.arcs.iter().map(|arc| (arc.from, arc.to)).collect();
        let script = Script::new(module, Nodes { names: std::mem::take(&mut graph.names), arcs })
            .map_err(|error| error.refusing(&self.source))?;
        Ok((script, graph))
    }
}

impl ModelKind for ScriptKind {
    const NAME: &'static str = "script";

    fn build(&mut self) -> Result<Built> {
        let (script, graph) = self.script()?;
        let (exported, data_words) = (script.end_time(), script.data_words());
        let meter = script.meter.clone();
        let mut built = Built::portable(script).drawn_at(graph.positions).noting(graph.notes);
        (built.data_words, built.meter) = (Some(data_words), Some(meter));
        Ok(match end_time_of(exported) {
            Some(time) if exported.is_some() => built.until(time),
            Some(time) => built.until_at_most(time),
            None => built,
        })
    }

    fn topology(&self) -> Option<&Topology> {
        self.topology.as_ref()
    }
}
