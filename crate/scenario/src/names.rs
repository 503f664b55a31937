//! Matching what a user wrote with the names that exist.

use formats::quoted;
use model::Error;

/// Whether two names differ at most in letter case and in the marks between their words.
pub fn same_name(a: &str, b: &str) -> bool {
    letters(a).eq(letters(b))
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).map(|c| c.to_ascii_lowercase())
}

/// Points from an unknown name to the nearest known one, and lists them all.
pub fn suggest(unknown: &str, known: &[&str]) -> String {
    let unknown: String = letters(unknown).take(100).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&unknown, &letters(name).collect::<String>());
    match known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "none is allowed here".to_owned(),
        Some(nearest) => format!("the nearest is \"{nearest}\" (known: {})", known.join(", ")),
    }
}

/// The error for a value that is none of the `known` names.
pub fn unknown(written: &str, known: &[&str]) -> Error {
    Error::input(format!("{} is not known; {}", quoted(written), suggest(written, known)))
}

/// Whether a name that may be a preset's or a file's can only be meant as a file's.
pub fn looks_like_a_path(name: &str) -> bool {
    name.contains(['/', '\\', '.'])
}
