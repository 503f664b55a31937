//! The paths of the files that a scenario names.

use std::path::{self, Path, PathBuf};

use serde_json::Value;

use super::names::same_name;
use super::shape::Shape;

/// Makes every path that is relative to `folder` absolute, so that the scenario runs from anywhere.
/// A path is a field `file` that could have a `text` beside it, and has none.
pub(super) fn resolve(shape: &Shape, value: &mut Value, folder: &Path) {
    if !names_a_file(value) {
        return;
    }
    let options = shape.options();
    if let Value::Array(items) = value {
        for (index, item) in items.iter_mut().enumerate() {
            if let Some(shape) = options.iter().find_map(|option| option.item(index)) {
                resolve(&shape, item, folder);
            }
        }
    }
    let Value::Object(fields) = value else { return };
    let kind = fields.get("kind").and_then(Value::as_str);
    let is_chosen = |option: &&Shape| match (option.kind(), kind) {
        (Some(known), Some(kind)) => same_name(known, kind),
        _ => option.types().any(|name| name == "object"),
    };
    let Some(shape) = options.iter().find(is_chosen) else { return };
    let is_path = shape.field("text").is_some() && fields.get("text").is_none_or(Value::is_null);
    for (name, value) in fields {
        if let (Value::String(file), "file", true) = (&mut *value, name.as_str(), is_path) {
            let joined = folder.join(&file);
            *file = path::absolute(&joined).unwrap_or(joined).display().to_string();
        } else if let Some(field) = shape.field(name).or_else(|| shape.map_values()) {
            resolve(&field, value, folder);
        }
    }
}

pub(super) fn named(value: &Value) -> Vec<PathBuf> {
    match value {
        Value::Array(items) => items.iter().flat_map(named).collect(),
        Value::Object(fields) => {
            let own = value["file"].as_str().map(PathBuf::from);
            own.into_iter().chain(fields.values().flat_map(named)).collect()
        }
        _ => Vec::new(),
    }
}

fn names_a_file(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(names_a_file),
        Value::Object(fields) => fields.contains_key("file") || fields.values().any(names_a_file),
        _ => false,
    }
}
