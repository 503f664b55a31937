//! Changing one field of a scenario by its path.

use formats::{quantity, quoted};
use model::limits::MAX_NESTING;
use model::{Error, Result};
use serde_json::{Map, Value};

use super::check;
use super::names::same_name;
use super::shape::Shape;

/// The fields that would contradict or override the field `name`, and that setting it drops.
fn rivals(name: &str) -> &'static [&'static str] {
    match name {
        "vectors" => &["random_vectors"],
        "random_vectors" => &["vectors"],
        "file" => &["text", "net"],
        "text" => &["net"],
        "net" => &["file", "text"],
        _ => &[],
    }
}

/// Puts `value` at a path such as `model.groups.0.lps` or `model.groups[0].lps`. Null removes.
pub(super) fn set(schema: &Value, document: &mut Value, path: &str, value: Value) -> Result<()> {
    let dotted = path.trim().replace('[', ".").replace(']', "");
    let steps: Vec<_> = dotted.split('.').collect();
    if steps.contains(&"") || steps.len() > MAX_NESTING {
        return Err(Error::input(format!("{} is not a path such as model.lps", quoted(path))));
    }
    descend(Some(Shape::of(schema)), document, &steps, value)
}

fn descend(shape: Option<Shape>, place: &mut Value, steps: &[&str], value: Value) -> Result<()> {
    let Some((&step, rest)) = steps.split_first() else {
        *place = value;
        return Ok(());
    };
    let options = shape.map(|shape| shape.options()).unwrap_or_default();
    if let Value::Array(items) = place {
        let count = items.len();
        let Some(index) = step.parse().ok().filter(|&index: &usize| index <= count) else {
            return Err(Error::at(
                step,
                format!("there is no such item; the list has {count}, counted from 0"),
            ));
        };
        items.resize(count.max(index + 1), Value::Null);
        let item = options.iter().find_map(|option| option.item(index));
        return descend(item, &mut items[index], rest, value).map_err(|error| error.within(step));
    }
    if !place.is_object() {
        *place = Map::new().into();
    }
    let kind = place["kind"].as_str().map(str::to_owned);
    let Value::Object(fields) = place else { return Ok(()) };
    let has_fields = |option: &&Shape| option.types().any(|name| name == "object");
    let mut option =
        options.iter().filter(has_fields).find(|option| option.kind() == kind.as_deref());
    // A file takes the place of a generated topology, as it does in a scenario that names no kind.
    if let Some(file) = options.iter().find(|option| option.kind() == Some("file"))
        && same_name(step, "file")
        && !value.is_null()
        && kind.as_deref() != Some("file")
    {
        (*fields, option) = (Map::from_iter([("kind".into(), "file".into())]), Some(file));
    }
    let known = option.map(Shape::field_names).unwrap_or_default();
    let own = known.into_iter().find(|name| same_name(name, step));
    let name = own.unwrap_or(step);
    let field = option.and_then(|option| option.field(name).or_else(|| option.map_values()));
    if rest.is_empty() && value.is_null() && field.is_some() {
        fields.shift_remove(name);
        return Ok(());
    }
    if let ("kind", Some(new)) = (name, value.as_str()) {
        let is_new = |option: &&Shape| option.kind().is_some_and(|kind| same_name(kind, new));
        if let Some(new) = options.iter().find(is_new) {
            fields.retain(|name, value| new.field(name).is_some() && !value.is_null());
        }
    }
    // Names that the user chose, such as a script's parameters, have no rivals.
    fields.retain(|field, _| !own.is_some_and(|own| rivals(own).contains(&field.as_str())));
    let place = fields.entry(name).or_insert(Value::Null);
    descend(field, place, rest, value).map_err(|error| error.within(name))
}

/// What the field at `path` may be, under whichever kinds have it.
fn options_at<'a>(schema: &'a Value, path: &str) -> Vec<Shape<'a>> {
    let dotted = path.trim().replace('[', ".").replace(']', "");
    dotted.split('.').fold(Shape::of(schema).options(), |options, step| {
        let inner = options.iter().filter_map(|option| {
            let name = option.field_names().into_iter().find(|name| same_name(name, step));
            name.and_then(|name| option.field(name)).or_else(|| option.item(step.parse().ok()?))
        });
        inner.flat_map(|shape| shape.options()).collect()
    })
}

/// Whether the field takes text and no number. Absent if the schema does not have it.
pub(super) fn takes_text(schema: &Value, path: &str) -> Option<bool> {
    let options = options_at(schema, path);
    let takes = |wanted: &str| options.iter().flat_map(Shape::types).any(|name| name == wanted);
    let takes_other = ["number", "integer", "boolean"].into_iter().any(takes);
    (!options.is_empty()).then(|| takes("string") && !takes_other)
}

/// The number that `text` stands for in the field at `path`.
pub(super) fn number_at(schema: &Value, path: &str, text: &str) -> Option<f64> {
    let options = options_at(schema, path);
    // A script's parameters are not in the schema, and have no unit.
    match options.is_empty() {
        true => quantity::read(text, None, false).ok(),
        false => check::number_in(text, &options)?.ok(),
    }
}
