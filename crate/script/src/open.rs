//! A script as a scenario gives it: a file or a text, and values for its parameters.

use std::collections::BTreeMap;

use formats::Source;
use formats::table::TableSource;
use model::{Error, Result};
use serde_json::{Map, Value as Json};

use crate::fault::suggestion;
use crate::{Module, ScriptError};

impl ScriptError {
    /// With the name of its file, if that has one.
    pub fn within(&self, source: &Source) -> String {
        match (&source.file, self.place) {
            (Some(file), Some(_)) => format!("{file}, {self}"),
            (Some(file), None) => format!("{file}: {self}"),
            (None, _) => self.to_string(),
        }
    }

    /// As an error of the field that gave the script.
    pub fn refusing(&self, source: &Source) -> Error {
        Error::at(if source.file.is_some() { "file" } else { "text" }, self.within(source))
    }
}

impl Module {
    /// Loads it, and adds the defaults to its `parameters`.
    pub fn open(
        source: &Source,
        parameters: &mut Map<String, Json>,
        tables: &BTreeMap<String, TableSource>,
    ) -> Result<Self> {
        let loaded = source.parse(|_, text| Ok(Self::load_with(text, parameters, tables)))?;
        let module = loaded.map_err(|(error, refusal)| {
            refusal.map_or_else(|| error.refusing(source), |it| it.within("tables"))
        })?;
        module.fill_parameters(parameters).map_err(|error| error.within("parameters"))?;
        let names = || module.tables.iter().map(|table| table.name.as_str());
        if let Some(name) = tables.keys().find(|name| !names().any(|own| own == *name)) {
            let hint = match names().count() {
                0 => format!(
                    "declare it, as in `export const tables = {{ {name}: [{{ hour: 0, rate: 2 }}] }}`"
                ),
                _ => format!("it has {}", names().take(20).collect::<Vec<_>>().join(", ")),
            };
            return Err(
                Error::at(name, format!("the script has no such table; {hint}")).within("tables")
            );
        }
        Ok(module)
    }

    /// Checks the given values, and adds the defaults of the rest.
    fn fill_parameters(&self, parameters: &mut Map<String, Json>) -> Result<()> {
        let names = || self.parameters().iter().map(|parameter| parameter.name.as_str());
        if let Some(name) = parameters.keys().find(|name| !names().any(|own| own == *name)) {
            let hint = match (suggestion(name, names()), names().count()) {
                (hint, _) if !hint.is_empty() => hint,
                (_, 0) => "; it exports no `parameters`".to_owned(),
                _ => format!("; it has {}", names().take(20).collect::<Vec<_>>().join(", ")),
            };
            return Err(Error::at(name, format!("the script has no such parameter{hint}")));
        }
        let mut filled = Map::new();
        for parameter in self.parameters() {
            let name = &parameter.name;
            let given = parameters.get(name).filter(|given| !given.is_null());
            let value = parameter.accept(given.unwrap_or(&parameter.default));
            let value = value.map_err(|wanted| Error::at(name, format!("must be {wanted}")))?;
            if !value.is_null() {
                filled.insert(name.clone(), value);
            }
        }
        *parameters = filled;
        Ok(())
    }
}
