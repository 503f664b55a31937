//! A table whose cells are worked out on demand, since there may be millions.

use serde_json::Value;

use crate::text::{count, label, number};

pub const SHOWN_ROWS: usize = 16;
const CELL_WIDTH: usize = 72;

type Cell<'a> = Box<dyn Fn(usize) -> Value + 'a>;

pub struct Table<'a> {
    pub rows: usize,
    /// The name of each column, and its cell in each row.
    columns: Vec<(String, Cell<'a>)>,
    sorted_by: Option<usize>,
    /// The column whose largest values are shown, if not all rows are.
    ranked_by: Option<usize>,
}

impl<'a> Table<'a> {
    pub fn new(rows: usize) -> Self {
        Self { rows, columns: Vec::new(), sorted_by: None, ranked_by: None }
    }

    pub fn column<T: Into<Value>>(mut self, name: &str, cell: impl Fn(usize) -> T + 'a) -> Self {
        self.columns.push((name.to_owned(), Box::new(move |row| cell(row).into())));
        self
    }

    /// A table of rows that are already there.
    pub fn of<const N: usize>(names: [&str; N], rows: Vec<[Value; N]>) -> Self {
        names.into_iter().enumerate().fold(Self::new(rows.len()), |table, (column, name)| {
            let cells: Vec<Value> = rows.iter().map(|row| row[column].clone()).collect();
            table.column(name, move |row| cells[row].clone())
        })
    }

    pub fn ranked_by(self, name: &str) -> Self {
        Self { ranked_by: self.find(name), ..self }
    }

    /// Says whether there is such a column.
    pub fn sort_by(&mut self, name: &str) -> bool {
        self.sorted_by = self.find(name);
        self.sorted_by.is_some()
    }

    fn find(&self, wanted: &str) -> Option<usize> {
        self.columns.iter().position(|(name, _)| label(name).eq_ignore_ascii_case(&label(wanted)))
    }

    /// Numbers from the largest, and then text from A. The next column breaks ties.
    fn order(&self, by: Option<usize>) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows).collect();
        for (_, cell) in self.columns.iter().skip(by.unwrap_or(usize::MAX)).take(2).rev() {
            let cells: Vec<Value> = (0..self.rows).map(cell).collect();
            let size = |row: usize| cells[row].as_f64().unwrap_or(f64::NEG_INFINITY);
            let text = |row: usize| cells[row].as_str();
            order.sort_by(|&a, &b| size(b).total_cmp(&size(a)).then(text(a).cmp(&text(b))));
        }
        order
    }

    /// The first rows, after an empty line.
    pub fn text(&self) -> String {
        let by = self.sorted_by.or(self.ranked_by.filter(|_| self.rows > SHOWN_ROWS));
        let mut order = self.order(by);
        order.truncate(SHOWN_ROWS);
        let mut lines = vec![String::new(); 1 + order.len()];
        for (name, cell) in &self.columns {
            let values: Vec<Value> = order.iter().map(|&row| cell(row)).collect();
            if values.iter().all(Value::is_null) {
                continue;
            }
            let is_text = values.iter().any(Value::is_string);
            let cells: Vec<String> =
                [label(name)].into_iter().chain(values.iter().map(shown)).collect();
            let width = cells
                .iter()
                .map(|cell| cell.chars().count().min(CELL_WIDTH + 1))
                .max()
                .unwrap_or(0);
            for (line, cell) in lines.iter_mut().zip(cells) {
                *line += &if is_text {
                    format!("  {cell:<width$}")
                } else {
                    format!("  {cell:>width$}")
                };
            }
        }
        if self.rows > SHOWN_ROWS {
            let by = by.map(|column| format!(", by {}", self.columns[column].0.replace('_', " ")));
            let (all, by) = (count(self.rows as u64), by.unwrap_or_default());
            lines.push(format!("  … the first {SHOWN_ROWS} of {all}{by}; --csv has all"));
        }
        lines.iter().fold("\n".to_owned(), |text, line| text + line.trim_end() + "\n")
    }

    pub fn csv(&self) -> String {
        let header = self.columns.iter().map(|(name, _)| name.as_str().into()).collect();
        let cells = |row| self.columns.iter().map(|(_, cell)| cell(row)).collect();
        experiments::csv_rows(
            [header].into_iter().chain(self.order(self.sorted_by).into_iter().map(cells)),
        )
    }
}

pub fn shown(value: &Value) -> String {
    let text = match value {
        Value::Null => String::new(),
        Value::String(text) => text.replace(char::is_control, " "),
        other => other.as_f64().map_or_else(|| other.to_string(), number),
    };
    match text.char_indices().nth(CELL_WIDTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
