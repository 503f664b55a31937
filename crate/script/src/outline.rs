//! What an editor shows of a script while it is being typed.

use std::collections::BTreeMap;

use formats::table::TableSource;
use serde::Serialize;
use serde_json::{Map, Value as Json};

use crate::kind::end_time_of;
use crate::{Module, Parameter, Rule, ScriptError, Table};

/// A script's parameters, or its first mistake.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Outline {
    /// Why it cannot run.
    pub error: Option<ScriptError>,
    /// Absent if it does not load.
    pub parameters: Option<Vec<Parameter>>,
    /// Those that the scenario may give.
    pub tables: Vec<Table>,
    /// Whether it runs on the scenario's topology.
    pub needs_topology: bool,
    /// The `end_time` of a scenario that has none. Absent if the run goes on until no event is left.
    pub end_time: Option<f64>,
    /// Warnings.
    pub notes: Vec<String>,
}

impl Outline {
    /// Loads `source` as a rule.
    pub fn of_rule(source: &str, given: &Map<String, Json>) -> Self {
        match Module::load(source, given) {
            Ok(module) => Self {
                parameters: Some(module.parameters().to_vec()),
                error: Rule::new(module).err(),
                ..Self::default()
            },
            Err(error) => Self { error: Some(error), ..Self::default() },
        }
    }

    /// Loads `source` with the `given` parameters, and runs no event.
    pub fn of(source: &str, given: &Map<String, Json>) -> Self {
        Self::with_tables(source, given, &BTreeMap::new())
    }

    /// The same with the given `tables`. What is wrong with those is for a run to say.
    pub fn with_tables(
        source: &str,
        given: &Map<String, Json>,
        tables: &BTreeMap<String, TableSource>,
    ) -> Self {
        let module = match Module::load_with(source, given, tables) {
            Ok(module) => module,
            Err((_, Some(_))) => return Self::of(source, given),
            Err((error, _)) => return Self { error: Some(error), ..Self::default() },
        };
        let interface = module.interface();
        Self {
            end_time: end_time_of(interface.as_ref().ok().and_then(|it| it.end_time)),
            error: interface
                .and_then(|it| module.links(it.lps.unwrap_or(u32::MAX), it.lookahead))
                .err(),
            parameters: Some(module.parameters().to_vec()),
            tables: module.tables.clone(),
            needs_topology: module.needs_topology(),
            notes: module.notes(),
        }
    }
}
