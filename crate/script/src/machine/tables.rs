//! Puts the tables that a scenario gives in the place of a script's own rows.

use formats::table::Columns;
use model::Error;

use super::{Arguments, Machine, Phase};
use crate::fault::{Fault, Outcome};
use crate::parameters::Table;
use crate::value::{Value, tag};

/// A column, as the script's own rows show it.
struct Column {
    name: String,
    /// One of its values that is not null, if any is.
    example: Value,
    /// Whether a row has none, so that a file need not either.
    is_optional: bool,
}

enum Cells {
    Values(Vec<Value>),
    Texts(Vec<String>),
}

/// A script may have an export of this name for a purpose of its own, so nothing is amiss unless
/// the scenario gives a table.
pub fn set_tables(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let tables = arguments.get(0);
    let fields = if tables.tag() == tag::OBJECT { machine.heap.fields(tables) } else { Vec::new() };
    for (key, rows) in fields {
        let (name, Some(columns)) = (machine.heap.to_text(key)?, machine.columns_of(rows)?) else {
            continue;
        };
        let Phase::Loading(loading) = &mut machine.phase else { break };
        let required = columns.iter().filter(|it| !it.is_optional).map(|it| it.name.clone());
        let table = Table { name, columns: required.collect(), rows: shown(&machine.heap, rows) };
        loading.tables.push(table.clone());
        let Some(source) = loading.given_tables.get(&table.name) else { continue };
        let wanted: Vec<_> = table.columns.iter().map(String::as_str).collect();
        let read = source.read_as(&table.name, &wanted).and_then(|found| {
            loading.notes.extend(found.notes());
            read(&found, columns)
        });
        let columns = read.map_err(|error| {
            loading.refusal = Some(
                if error.field().is_some() { error } else { error.within("file") }
                    .within(&table.name),
            );
            Fault::new(format_args!("a table is refused"))
        })?;
        // They are in place before `Object.freeze` could hold them.
        let (rows, sealed) = (machine.rows_of(columns)?, machine.heap.sealed.take());
        machine.heap.set(tables, key, rows)?;
        machine.heap.sealed = sealed;
        if let Phase::Loading(loading) = &mut machine.phase
            && let Some(table) = loading.tables.last_mut()
        {
            table.rows = shown(&machine.heap, rows);
        }
    }
    Ok(Value::UNDEFINED)
}

fn shown(heap: &crate::heap::Heap, rows: Value) -> Vec<serde_json::Value> {
    heap.items(rows).iter().take(200).flat_map(|&row| heap.to_json(Value(row), 0)).collect()
}

/// With no columns of its own, a table has all of the file's.
fn read(found: &Columns, mut columns: Vec<Column>) -> Result<Vec<(String, Cells)>, Error> {
    if columns.is_empty() {
        let any = |name| Column { name, example: Value::NULL, is_optional: true };
        columns.extend(found.names().into_iter().map(any));
    }
    fn values<T: Into<Value>>(cells: Vec<Option<T>>) -> Cells {
        Cells::Values(cells.into_iter().map(|it| it.map_or(Value::NULL, Into::into)).collect())
    }
    let read = |Column { name, example, is_optional }| {
        let numbers = || found.numbers_or_gaps(&name, is_optional).map(values);
        let texts = || found.texts(&name).map(Cells::Texts);
        let is_mostly_numbers = |texts: Vec<String>| {
            let cells = || texts.iter().filter(|cell| !formats::attribute::is_missing(cell));
            2 * cells().filter_map(|cell| formats::number::Notation::either(cell)).count()
                > cells().count()
        };
        let cells = match example {
            _ if example.is_boolean() => found.truths_or_gaps(&name, is_optional).map(values),
            _ if example.is_number() => numbers(),
            Value::NULL if is_mostly_numbers(found.texts(&name)?) => numbers(),
            _ => texts(),
        };
        Ok((name.clone(), cells?))
    };
    columns.into_iter().filter(|column| found.has(&column.name)).map(read).collect()
}

impl Machine<'_, '_> {
    /// Absent unless it is a list of objects.
    fn columns_of(&self, rows: Value) -> Outcome<Option<Vec<Column>>> {
        let is_row = |&row: &u64| Value(row).tag() == tag::OBJECT;
        if rows.tag() != tag::ARRAY || !self.heap.items(rows).iter().all(is_row) {
            return Ok(None);
        }
        let mut columns = Vec::<(Value, Value, usize)>::new();
        for (key, value) in
            self.heap.items(rows).iter().flat_map(|&row| self.heap.fields(Value(row)))
        {
            self.heap.burn(columns.len())?;
            let known = columns.iter().position(|it| it.0 == key || self.heap.same_text(it.0, key));
            let at = known.unwrap_or(columns.len());
            columns.extend(known.is_none().then_some((key, Value::NULL, 0)));
            if !value.is_nullish() {
                columns[at] = (key, value, columns[at].2 + 1);
            }
        }
        let column = |(key, example, count)| {
            Ok(Column {
                name: self.heap.to_text(key)?,
                example,
                is_optional: count < self.heap.length(rows),
            })
        };
        columns.into_iter().map(column).collect::<Outcome<_>>().map(Some)
    }

    fn rows_of(&mut self, columns: Vec<(String, Cells)>) -> Outcome {
        let rows = self.heap.array(0)?;
        for (name, cells) in columns {
            let key = self.heap.string_from(&name).and_then(|name| self.key(name))?;
            let values = match cells {
                Cells::Values(values) => values,
                Cells::Texts(texts) => {
                    texts.iter().map(|it| self.heap.string_from(it)).collect::<Outcome<_>>()?
                }
            };
            for (index, value) in values.into_iter().enumerate() {
                if index == self.heap.length(rows) {
                    let row = self.heap.table(tag::OBJECT)?;
                    self.heap.push(rows, row)?;
                }
                self.heap.set(self.heap.item(rows, index), key, value)?;
            }
        }
        Ok(rows)
    }
}
