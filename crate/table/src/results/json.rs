//! Any JSON as tables: single values in one, lists of one length side by side, and the rest apart.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::cell::Cell;
use crate::column::Column;
use crate::table::Table;
use crate::text::words;

/// What lies deeper is shown as JSON.
const MAX_DEPTH: usize = 3;
const NAMES_IN_A_TITLE: usize = 4;

type Field<'a> = (&'a str, &'a Value);

/// Where a value lies in the results.
struct Place {
    /// Its keys, joined by dots.
    path: String,
    title: String,
    depth: usize,
}

impl Place {
    fn path_of(&self, name: &str) -> String {
        if self.depth == 0 { name.to_owned() } else { format!("{}.{name}", self.path) }
    }

    /// Below the top, keys are likely to be data, and keep their spelling.
    fn label_of(&self, name: &str) -> String {
        if self.depth == 0 { words(name) } else { name.to_owned() }
    }

    fn within(&self, name: &str) -> Self {
        let title = if self.depth == 0 { words(name) } else { format!("{}: {name}", self.title) };
        Self { path: self.path_of(name), title, depth: self.depth + 1 }
    }
}

/// The fields that share a table have the same shape.
#[derive(PartialEq)]
enum Shape {
    Single,
    List(usize),
    Nested,
}

pub(super) fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn fields(object: &Value) -> Vec<Field<'_>> {
    let fields = object.as_object().into_iter().flatten();
    fields.map(|(name, value)| (name.as_str(), value)).collect()
}

pub(super) fn list(key: &str, values: &Value) -> Column {
    Column::new(key, items(values))
}

pub(super) fn numbering(key: &str, first: usize, rows: usize) -> Column {
    Column::new(key, first..first + rows)
}

fn is_single(value: &Value) -> bool {
    !value.is_array() && !value.is_object()
}

fn is_records(value: &Value) -> bool {
    !items(value).is_empty() && !items(value).iter().any(is_single)
}

pub(super) fn add_tables(results: &Value, tables: &mut Vec<Table>) {
    let top = Place { path: "results".to_owned(), title: "Results".to_owned(), depth: 0 };
    match results {
        Value::Null => {}
        _ if results.is_object() || is_records(results) => add_nested(&top, results, tables),
        _ => add_fields(&top, &[("value", results)], tables),
    }
}

fn add_nested(place: &Place, value: &Value, tables: &mut Vec<Table>) {
    let fields = fields(value);
    let is_flat = |field: &Field| field.1.as_object().is_some_and(|it| it.values().all(is_single));
    if let Value::Array(rows) = value {
        let first = numbering(&place.path, 0, rows.len()).labelled("Index");
        tables.push(records(place, first, &rows.iter().collect::<Vec<_>>()));
    } else if place.depth > 0 && fields.len() > 1 && fields.iter().all(is_flat) {
        let (names, rows): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        tables.push(records(place, Column::new(&place.path, names).labelled("Name"), &rows));
    } else {
        add_fields(place, &fields, tables);
    }
}

fn add_fields(place: &Place, fields: &[Field], tables: &mut Vec<Table>) {
    let mut parts: Vec<(Shape, Vec<Field>)> = Vec::new();
    for &(name, value) in fields {
        let shape = match value {
            _ if is_single(value) || place.depth == MAX_DEPTH => Shape::Single,
            Value::Array(items) if !is_records(value) => Shape::List(items.len()),
            _ => Shape::Nested,
        };
        match parts.iter_mut().find(|part| part.0 == shape) {
            Some(part) => part.1.push((name, value)),
            None => parts.push((shape, vec![(name, value)])),
        }
    }
    for (shape, part) in parts {
        match shape {
            Shape::Single => tables.push(singles(place, &part)),
            Shape::List(rows) => tables.push(lists(place, &part, rows)),
            Shape::Nested => {
                for (name, value) in part {
                    add_nested(&place.within(name), value, tables);
                }
            }
        }
    }
}

fn singles(place: &Place, fields: &[Field]) -> Table {
    let name = |&(name, _): &Field| Cell::worded(place.path_of(name), place.label_of(name));
    Table::new(&place.path, &place.title)
        .with(Column::new("result", fields.iter().map(name)).labelled("Name"))
        .with(Column::new("value", fields.iter().map(|field| field.1)))
}

fn lists(place: &Place, fields: &[Field], rows: usize) -> Table {
    let names = fields.iter().take(NAMES_IN_A_TITLE).map(|field| place.label_of(field.0));
    let names = names.collect::<Vec<_>>().join(", ");
    let title = if place.depth == 0 { names } else { format!("{}: {names}", place.title) };
    let mut table =
        Table::new(&place.path_of(fields[0].0), &title).with(numbering("index", 0, rows));
    for &(name, values) in fields {
        table.columns.push(list(&place.path_of(name), values).labelled(&words(name)));
    }
    table
}

/// Objects or lists as rows, with a column for each of their keys or places.
fn records(place: &Place, first: Column, rows: &[&Value]) -> Table {
    let (mut table, mut seen) =
        (Table::new(&place.path, &place.title).with(first), BTreeSet::new());
    for (name, _) in rows.iter().flat_map(|row| fields(row)) {
        if seen.insert(name) {
            table.columns.push(Column::new(name, rows.iter().map(|row| &row[name])));
        }
    }
    for index in 0..rows.iter().map(|row| items(row).len()).max().unwrap_or(0) {
        table.columns.push(Column::new(&format!("[{index}]"), rows.iter().map(|row| &row[index])));
    }
    table
}
