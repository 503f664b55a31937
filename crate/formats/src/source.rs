//! The `file` and `text` pair of a scenario.

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{clean, read_file};

/// A file, by its name or by its content.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The file's path, relative to the scenario's folder. Beside `text` it is only a name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The file's content, in place of its path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

/// Decoded content, and what to call it in messages.
struct Text {
    name: String,
    content: String,
}

impl Source {
    /// Errors name the field `file` or `text`.
    fn read(&self) -> Result<Text> {
        let name = self.file.clone().unwrap_or_else(|| "the text".to_owned());
        let content = match (&self.file, &self.text) {
            (_, Some(text)) => clean(&name, text),
            (Some(file), None) => read_file(file),
            (None, None) => {
                Err(Error::input("is missing; give a file's path, or its content as `text`"))
            }
        };
        Ok(Text { content: content.map_err(|error| error.within(self.field()))?, name })
    }

    /// Decodes the content and gives its name and text to `reader`, whose errors then name the
    /// field `file` or `text`. A question keeps its own field, which is beside those.
    pub fn parse<T>(&self, reader: impl FnOnce(&str, &str) -> Result<T>) -> Result<T> {
        if cfg!(feature = "without-readers") {
            return Err(Error::at(self.field(), "is missing, or this engine reads no files"));
        }
        let text = self.read()?;
        reader(&text.name, &text.content).map_err(|error| error.in_content_of(self.field()))
    }

    fn field(&self) -> &'static str {
        if self.text.is_some() && self.file.is_none() { "text" } else { "file" }
    }
}
