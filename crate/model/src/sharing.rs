//! Looks at the types within a value for what its clones would share, which no rollback restores.

use std::any::type_name;
use std::mem::needs_drop;

use serde::Serialize;

use crate::visit::{Outcome, Visitor, visit};

/// What can be changed through a shared reference.
const CELLS: [&str; 3] = ["::atomic::", "Mutex<", "RwLock<"];

/// Why a clone may not be a deep copy. Each has the words for a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// An `Arc` leads to something that can change.
    Certain(String),
    /// A struct has a field that serde does not show, and that might be one.
    Possible(String),
}

impl Sharing {
    pub fn of<T: Serialize>(value: &T) -> Option<Self> {
        let mut search = Search::default();
        if needs_drop::<T>() {
            _ = search.part("", value);
        }
        search.found
    }
}

#[derive(Default)]
struct Search {
    found: Option<Sharing>,
    /// The innermost field that has a name.
    field: &'static str,
    is_behind_arc: bool,
    /// The bytes of the fields so far, if the value is a struct.
    shown: Option<usize>,
}

impl Visitor for Search {
    /// The items of a collection have one type, so a few stand for all.
    const MOST_ITEMS: usize = 8;

    fn structure(&mut self) {
        self.shown.get_or_insert(0);
    }

    fn skipped(&mut self) {
        self.shown = None;
    }

    fn part<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Outcome {
        let (outer, kind) = ((self.field, self.is_behind_arc), type_name::<T>());
        // What `serialize_with` stands for cannot be seen.
        let size = if kind.contains("::__SerializeWith") { 0 } else { size_of_val(value) };
        let siblings = self.shown.take().map(|bytes| bytes + size);
        self.field = if name.is_empty() { self.field } else { name };
        let pointee = if self.is_behind_arc { kind } else { behind_arc(kind) };
        if CELLS.iter().any(|cell| pointee.contains(cell)) {
            let place = match self.field {
                "" => String::new(),
                field => format!(" in `{field}`"),
            };
            let words =
                format!("shares an atomic or a lock with its clones, through an Arc{place}");
            self.found = Some(Sharing::Certain(words));
            return Err(std::fmt::Error);
        }
        self.is_behind_arc = !pointee.is_empty();
        visit(self, value)?;
        // Padding is less than the alignment. A wrapper from `std` has a size of its own.
        let is_own = !["&", "core::", "alloc::", "std::"].iter().any(|it| kind.starts_with(it));
        let pointer = size_of::<&u8>().max(align_of_val(value));
        if is_own && needs_drop::<T>() && self.shown.is_some_and(|shown| shown + pointer <= size) {
            let words = format!("has a field that serde does not show, in `{kind}`");
            self.found.get_or_insert(Sharing::Possible(words));
        }
        ((self.field, self.is_behind_arc), self.shown) = (outer, siblings);
        Ok(())
    }
}

/// What the name of a type has within its first `Arc<…>`, if it has one.
fn behind_arc(kind: &str) -> &str {
    let inner = kind.split_once("sync::Arc<").map_or("", |(_, inner)| inner);
    let mut depth = 1;
    let closes = |letter| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        depth == 0
    };
    inner.split(closes).next().unwrap_or(inner)
}
