//! Settings for people.

use serde_json::Value;

/// A setting as it would be typed: text without quotes, and anything else as JSON.
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
