//! A script's `parameters` and `tables`, and the values that a scenario gives them.

use serde_json::Value as Json;

/// One of a script's `parameters`.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key.
    pub name: String,
    /// The value in the script: a number, a boolean or a string. Null if it is not finite.
    pub default: Json,
    /// Its comment.
    pub help: String,
}

/// One of a script's `tables`.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Table {
    /// Its key.
    pub name: String,
    /// Those that a file must have.
    pub columns: Vec<String>,
    /// The first 200 that are in use.
    pub rows: Vec<Json>,
}

impl Parameter {
    /// What `given` means for this parameter, or else the kind of value that it takes.
    pub fn accept(&self, given: &Json) -> Result<Json, &'static str> {
        match (&self.default, given) {
            (Json::Number(_) | Json::Null, Json::Number(_))
            | (Json::Bool(_), Json::Bool(_))
            | (Json::String(_), Json::String(_))
            | (Json::Null, Json::Null) => Ok(given.clone()),
            // On a command line, the text `5` cannot be told from the number.
            (Json::String(_), Json::Number(_) | Json::Bool(_)) => Ok(given.to_string().into()),
            // JSON has no other way to hold it.
            (Json::Number(_) | Json::Null, Json::String(text))
                if text == "Infinity" || text == "-Infinity" =>
            {
                Ok(given.clone())
            }
            (Json::Number(_) | Json::Null, Json::String(text)) => {
                let number = formats::quantity::read(text, None, false);
                number.map(Json::from).map_err(|_| "a number, such as 1500, 1.5 or 5 %")
            }
            (Json::String(_), _) => Err("a string"),
            (Json::Bool(_), _) => Err("true or false"),
            _ => Err("a number"),
        }
    }
}
