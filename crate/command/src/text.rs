//! Names and figures for people.

use indicatif::HumanCount;

pub fn label(name: &str) -> String {
    let (first, rest) = name.split_at_checked(1).unwrap_or(("", name));
    first.to_uppercase() + &rest.replace('_', " ")
}

pub fn count(count: u64) -> String {
    HumanCount(count).to_string()
}

/// Three significant digits, or more for a large number.
pub fn number(value: f64) -> String {
    match value.abs() {
        size if size >= 1e15 => format!("{value:.2e}"),
        _ if value < 0.0 => format!("-{}", number(-value)),
        _ if value >= 100.0 || value >= 0.0 && value.fract() == 0.0 => count(value.round() as u64),
        size if size < 1e-5 => format!("{value:.2e}"),
        size => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
    }
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        _ if seconds >= 1.0 || seconds == 0.0 => format!("{} s", number(seconds)),
        _ if seconds >= 1e-3 => format!("{} ms", number(seconds * 1e3)),
        _ => format!("{} µs", number(seconds * 1e6)),
    }
}

pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}
