//! The kind `script` of scenarios.

use formats::{Graph, Source, Topology};
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use crate::fault::suggestion;
use crate::{EXAMPLES, Module, Nodes, Script, ScriptError};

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
    /// The LPs and their links, for a script that does not export `lps`. The default is a torus.
    #[serde(skip_serializing_if = "Option::is_none")]
    topology: Option<Topology>,
}

impl ModelKind for ScriptKind {
    const NAME: &'static str = "script";

    fn build(&mut self) -> Result<Built> {
        if self.source == Source::default() {
            self.source.text = Some(EXAMPLES[0].text.to_owned());
        }
        let module = self.source.parse(|_, text| {
            Module::load(text, &self.parameters).map_err(|error| self.refusal(&error))
        })?;
        self.fill_parameters(&module).map_err(|error| error.within("parameters"))?;
        let mut notes = module.notes();
        let mut graph = Graph::default();
        if module.needs_topology() {
            let topology = self.topology.get_or_insert_default();
            graph = topology.build().map_err(|error| error.within("topology"))?;
            notes.append(&mut graph.notes);
        } else if self.topology.is_some() {
            let doubt = "the script exports `lps`, so it would not run on this topology; take that \
                         export out, or leave the topology out";
            return Err(Error::question(
                "topology",
                doubt,
                [("Leave the topology out", Json::Null)],
            ));
        }
        let arcs = graph.arcs.iter().map(|arc| (arc.from, arc.to)).collect();
        let field = if self.source.file.is_some() { "file" } else { "text" };
        let script = Script::new(module, Nodes { names: graph.names, arcs })
            .map_err(|error| self.refusal(&error).within(field))?;
        let (exported, data_words) = (script.end_time(), script.data_words());
        let meter = script.meter.clone();
        let mut built = Built::portable(script).drawn_at(graph.positions).noting(notes);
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

impl ScriptKind {
    fn refusal(&self, error: &ScriptError) -> Error {
        Error::input(match (&self.source.file, error.place) {
            (Some(file), Some(_)) => format!("{file}, {error}"),
            (Some(file), None) => format!("{file}: {error}"),
            (None, _) => error.to_string(),
        })
    }

    /// Checks the given values, and adds the defaults of the rest.
    fn fill_parameters(&mut self, module: &Module) -> Result<()> {
        let names = || module.parameters().iter().map(|parameter| parameter.name.as_str());
        if let Some(name) = self.parameters.keys().find(|name| !names().any(|own| own == *name)) {
            let hint = match (suggestion(name, names()), names().count()) {
                (hint, _) if !hint.is_empty() => hint,
                (_, 0) => "; it exports no `parameters`".to_owned(),
                _ => format!("; it has {}", names().take(20).collect::<Vec<_>>().join(", ")),
            };
            return Err(Error::at(name, format!("the script has no such parameter{hint}")));
        }
        let mut filled = Map::new();
        for parameter in module.parameters() {
            let name = &parameter.name;
            let given = self.parameters.get(name).filter(|given| !given.is_null());
            let value = parameter.accept(given.unwrap_or(&parameter.default));
            let value = value.map_err(|wanted| Error::at(name, format!("must be {wanted}")))?;
            if !value.is_null() {
                filled.insert(name.clone(), value);
            }
        }
        self.parameters = filled;
        Ok(())
    }
}
