//! Checks JSON against the schema of its Rust type, so that every error has a path and advice.
//!
//! It also tidies what is not in doubt: the letter case of names, `1e6` for a whole number, `"10 us"`
//! for a number, a bare kind in place of `{"kind": …}`, and an object that leaves out its default kind.

use formats::{quantity, quoted};
use model::limits::MAX_NODES;
use model::{Error, FORMAT_VERSION, Result};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::names::{same_name, suggest, unknown};
use super::shape::Shape;

/// Comes first, since fields that a later version added would be reported as misspelt.
pub fn refuse_later_version(document: &Value) -> Result<()> {
    match document["version"].as_u64().filter(|&version| version > FORMAT_VERSION.into()) {
        Some(version) => Err(Error::at(
            "version",
            format!("is {version}, but this release reads version {FORMAT_VERSION}, so update it"),
        )),
        None => Ok(()),
    }
}

/// Reads `value` as the type that `schema` describes.
pub fn deserialize<T: DeserializeOwned>(schema: &Value, value: Value) -> Result<T> {
    read(tidied(schema, value)?)
}

pub(crate) fn tidied(schema: &Value, mut value: Value) -> Result<Value> {
    if let Some(fields) = value.as_object_mut() {
        // Editors find the schema in one, and the lab keeps its other protocols in the other.
        fields.retain(|name, _| name != "$schema" && name != "$lab");
    }
    check(&Shape::of(schema), &mut value)?;
    Ok(value)
}

pub(crate) fn read<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| match error.path().to_string() {
        root if root == "." => Error::input(error.inner().to_string()),
        path => Error::at(&path, error.inner().to_string()),
    })
}

fn check(shape: &Shape, value: &mut Value) -> Result<()> {
    check_among(shape, &shape.options(), value)
}

fn check_among(shape: &Shape, options: &[Shape], value: &mut Value) -> Result<()> {
    if let Value::String(word) = value {
        let known = || options.iter().flat_map(Shape::words);
        if let Some(name) = known().find(|name| same_name(name, word)) {
            *value = name.into();
            return Ok(());
        } else if let Some(number) = number_in(word, options) {
            *value = number.map_err(Error::input)?.into();
        } else if options.iter().any(|option| option.kind().is_some()) {
            *value = json!({ "kind": word });
        } else if known().next().is_some() && !word.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(unknown(word, &known().collect::<Vec<_>>()));
        }
    }
    if let Some(fields) = value.as_object_mut()
        && options.iter().any(|option| option.kind().is_some())
    {
        return check_object(select_kind(shape, options, fields)?, fields);
    }
    if let [only] = options {
        if value.is_u64() && only.keyword("x-or-count").is_some() {
            return check_number(&Shape::of(&json!({ "minimum": 1, "maximum": MAX_NODES })), value);
        }
        name_items(only, value);
    }
    let mut first_error = None;
    for option in options {
        if fits(option, value) {
            match check_content(option, value) {
                Ok(()) => return Ok(()),
                Err(error) => first_error.get_or_insert(error),
            };
        }
    }
    Err(first_error.unwrap_or_else(|| mismatch(options, value)))
}

/// Gives nothing unless `text` is meant as a number, and stands where only a number can.
pub(super) fn number_in(text: &str, options: &[Shape]) -> Option<Result<f64, String>> {
    let of_type = |name| options.iter().find(|option| option.types().any(|own| own == name));
    let takes_text = options.iter().any(|option| fits(option, &"".into()));
    let numeric = of_type("number").or(of_type("integer"))?;
    (quantity::looks_numeric(text) && !takes_text)
        .then(|| quantity::read(text, numeric.unit(), of_type("number").is_none()))
}

/// A list may stand for an object of two or more required fields, as `[0, 1]` does for an arc.
fn name_items(shape: &Shape, value: &mut Value) {
    if let Value::Array(items) = value
        && items.len() > 1
        && items.len() == shape.required().count()
    {
        *value = shape.required().zip(items.drain(..)).collect();
    }
}

fn select_kind<'s, 'a>(
    shape: &Shape,
    options: &'s [Shape<'a>],
    fields: &mut Map<String, Value>,
) -> Result<&'s Shape<'a>> {
    let kinds: Vec<_> = options.iter().filter_map(Shape::kind).collect();
    let written = fields.iter().find(|(name, _)| same_name(name, "kind")).map(|(_, kind)| kind);
    // A file in place of a topology needs no more than its name.
    let file = json!("file");
    let implied = (kinds.contains(&"file") && fields.contains_key("file")).then_some(&file);
    let default = shape.keyword("default").and_then(|default| default.get("kind"));
    let Some(kind) = written.or(implied).or(default).and_then(Value::as_str) else {
        return Err(Error::at("kind", format!("must be one of {}", kinds.join(", "))));
    };
    let is_chosen = |option: &&Shape| option.kind().is_some_and(|known| same_name(known, kind));
    let Some(option) = options.iter().find(is_chosen) else {
        return Err(unknown(kind, &kinds).within("kind"));
    };
    if written.is_none() {
        fields.insert("kind".into(), option.kind().into());
    }
    Ok(option)
}

fn fits(shape: &Shape, value: &Value) -> bool {
    let is_of_type = |name| match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(_) => name == "number" || name == "integer",
        Value::String(_) => name == "string" && shape.words().next().is_none(),
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    };
    match shape.keyword("type") {
        Some(_) => shape.types().any(is_of_type),
        None => shape.words().next().is_none(),
    }
}

fn check_content(shape: &Shape, value: &mut Value) -> Result<()> {
    match value {
        Value::Number(_) => check_number(shape, value),
        Value::Array(items) => check_items(shape, items),
        Value::Object(fields) if shape.keyword("type").is_some() => check_object(shape, fields),
        _ => Ok(()),
    }
}

fn check_number(shape: &Shape, value: &mut Value) -> Result<()> {
    let number = value.as_f64().unwrap_or_default();
    let widest = match shape.keyword("format").and_then(Value::as_str) {
        Some("uint32" | "uint") => Some(f64::from(u32::MAX)),
        Some("uint64") if value.is_f64() => Some(2f64.powi(53)),
        _ => None,
    };
    let bound = |keyword, broken: fn(&f64, &f64) -> bool| {
        shape.number(keyword).filter(|at| broken(&number, at))
    };
    let fault = if let Some(least) = bound("minimum", f64::lt) {
        format!("must be at least {least}")
    } else if let Some(floor) = bound("exclusiveMinimum", f64::le) {
        format!("must be above {floor}")
    } else if let Some(ceiling) = bound("exclusiveMaximum", f64::ge) {
        format!("must be below {ceiling}")
    } else if let Some(most) = shape.number("maximum").or(widest).filter(|&most| number > most) {
        format!("must be within the limit of {}", with_commas(most))
    } else if !value.is_f64() || !shape.types().any(|name| name == "integer") {
        return Ok(());
    } else if number.fract() == 0.0 {
        *value = (number as i64).into();
        return Ok(());
    } else {
        "must be a whole number".to_owned()
    };
    Err(Error::input(format!("{fault}, but is {}", value.to_string().trim_end_matches(".0"))))
}

fn with_commas(number: f64) -> String {
    let mut digits = number.to_string();
    let whole = digits.find('.').unwrap_or(digits.len());
    (1..whole).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    digits
}

fn check_items(shape: &Shape, items: &mut [Value]) -> Result<()> {
    let count = items.len() as f64;
    if let Some(least) = shape.number("minItems").filter(|&least| count < least) {
        return Err(Error::input(format!("needs at least {least} items, but has {count}")));
    } else if let Some(most) = shape.number("maxItems").filter(|&most| count > most) {
        return Err(Error::input(format!("may have at most {most} items, but has {count}")));
    }
    let (is_tuple, mut item_shape) = (shape.keyword("prefixItems").is_some(), None);
    for (index, item) in items.iter_mut().enumerate() {
        if index == 0 || is_tuple {
            item_shape = shape.item(index).map(|shape| (shape.options(), shape));
        }
        if let Some((options, shape)) = &item_shape {
            check_among(shape, options, item).map_err(|error| error.within(&index.to_string()))?;
        }
    }
    Ok(())
}

fn check_object(shape: &Shape, fields: &mut Map<String, Value>) -> Result<()> {
    if let Some(values) = shape.map_values() {
        let mut fields = fields.iter_mut();
        return fields
            .try_for_each(|(key, value)| check(&values, value).map_err(|error| error.within(key)));
    }
    let known = shape.field_names();
    let misspelt: Vec<_> =
        fields.keys().filter(|name| !known.contains(&name.as_str())).cloned().collect();
    for written in misspelt {
        let Some(&name) = known.iter().find(|name| same_name(name, &written)) else {
            let shown: String = written.chars().take(60).collect();
            return Err(Error::at(
                &shown,
                format!("there is no such field; {}", suggest(&written, &known)),
            ));
        };
        let value = fields.shift_remove(&written).unwrap_or_default();
        if fields.insert(name.to_owned(), value).is_some() {
            return Err(Error::at(name, format!("is given twice, once as {}", quoted(&written))));
        }
    }
    if let Some(missing) = shape.required().find(|&name| !fields.contains_key(name)) {
        return Err(Error::at(missing, "is missing"));
    }
    for (name, value) in fields {
        if let Some(field) = shape.field(name) {
            check(&field, value).map_err(|error| error.within(name))?;
        }
    }
    Ok(())
}

fn mismatch(options: &[Shape], value: &Value) -> Error {
    let mut wanted: Vec<String> = options.iter().flat_map(Shape::words).map(quoted).collect();
    let open = options.iter().filter(|option| option.words().next().is_none());
    for name in open.flat_map(Shape::types) {
        let words = match name {
            "integer" => "a whole number",
            "number" => "a number",
            "boolean" => "true or false",
            "string" => "text in quotes",
            "array" => "a list",
            "object" => "an object",
            _ => continue,
        };
        if !wanted.iter().any(|listed| listed == words) {
            wanted.push(words.to_owned());
        }
    }
    let found = match value {
        Value::String(text) => format!("the text {}", quoted(text)),
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
        other => other.to_string(),
    };
    Error::input(format!("must be {}, but is {found}", wanted.join(" or ")))
}
