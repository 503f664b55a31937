//! What a reader ignored or assumed, in words for the user.

use super::quoted;

/// Each note once, in the order in which they came up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes {
    /// The words before a list of names, the first names, and how many there are.
    notes: Vec<(String, Vec<String>, usize)>,
}

const MOST_NAMES: usize = 5;
/// A file could otherwise make a note of each of its lines.
const MOST_NOTES: usize = 32;

impl Notes {
    pub fn add(&mut self, note: impl AsRef<str>) {
        self.entry(note.as_ref());
    }

    /// Adds `name` to the list that ends `note`.
    pub fn name(&mut self, note: &str, name: &str) {
        let Some((_, names, count)) = self.entry(note) else { return };
        let name = quoted(name);
        if !names.contains(&name) {
            *count += 1;
            names.extend((names.len() < MOST_NAMES).then_some(name));
        }
    }

    fn entry(&mut self, note: &str) -> Option<&mut (String, Vec<String>, usize)> {
        let index = self.notes.iter().position(|known| known.0 == note);
        if index.is_none() && self.notes.len() < MOST_NOTES {
            self.notes.push((note.to_owned(), Vec::new(), 0));
            return self.notes.last_mut();
        }
        self.notes.get_mut(index?)
    }

    pub fn finish(self) -> Vec<String> {
        let write = |(note, names, count): (String, Vec<String>, usize)| match count {
            0 => note,
            1..=MOST_NAMES => format!("{note}: {}.", names.join(", ")),
            _ => format!("{note}: {} and more.", names.join(", ")),
        };
        self.notes.into_iter().map(write).collect()
    }
}

/// The first few names, in quotes, and how many more there are.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names.by_ref().take(MOST_NAMES).map(quoted).collect();
    match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
