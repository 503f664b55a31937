//! Which character separates a table's cells.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::reader::{bracketed, is_comment};

/// In the order in which they win a tie: commas beside semicolons are decimal commas.
pub const SEPARATORS: [u8; 5] = *b"\t;,| ";

/// Excel's `sep=;` line.
pub(super) fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            Some(*separator)
        }
        _ => None,
    }
}

/// The separator that gives the most of the first rows one same width. Blanks are the last resort,
/// since they also occur inside cells.
pub(super) fn likeliest_separator(text: &str) -> u8 {
    let lines = text.lines().filter(|line| !is_comment(line.as_bytes()) && !line.trim().is_empty());
    let lines: Vec<String> = lines.take(64).map(without_brackets).collect();
    let starts_with_two_numbers = |line: &String| {
        line.split_whitespace().take(2).filter(|word| word.parse::<u64>().is_ok()).count() == 2
    };
    if lines.iter().all(starts_with_two_numbers) {
        return b' ';
    }
    let agreeing = |separator: u8| {
        let mut widths = BTreeMap::<usize, usize>::new();
        for line in &lines {
            let outside_quotes = line.trim().trim_end_matches([',', ';']).split('"').step_by(2);
            *widths
                .entry(outside_quotes.map(|part| part.matches(char::from(separator)).count()).sum())
                .or_default() += 1;
        }
        let present = lines.len() - widths.remove(&0).unwrap_or(0);
        if separator == b' ' {
            present / 2
        } else {
            present + widths.into_values().max().unwrap_or(0)
        }
    };
    let best = SEPARATORS.into_iter().min_by_key(|&separator| Reverse(agreeing(separator)));
    best.filter(|&separator| agreeing(separator) > 0).unwrap_or(b' ')
}

fn without_brackets(mut line: &str) -> String {
    let mut kept = String::new();
    while let Some(open) = line.find(['(', '{']) {
        kept.extend([&line[..open], "_"]);
        line = &line[open + bracketed(&line.as_bytes()[open..]).unwrap_or(1)..];
    }
    kept + line
}
