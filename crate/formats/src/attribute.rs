//! What the name of an attribute or a column means, in any graph format, and how its value is read.

use super::builder::Problem;
use super::number::Notation;
use super::quoted;

/// A number that is read has a scale, from the unit in its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    Probability(f64),
    Latency(f64),
    ServiceMean(f64),
    /// Sounds as if it could change a simulation, but is not read.
    Unread,
    Other,
}

const UNREAD: &str = "weight weights delay latency rtt time duration prob probability rate capacity \
                      bandwidth bw loss jitter service servers jobs population cost share fraction ratio \
                      percent p flow traffic lookahead";
/// Words that leave a probability that of routing, and a time the mean one.
const FILLERS: &str = "in of routing transition branch branching edge link arc mean avg average";

/// The words of a name in any style: `serviceMean`, `service_mean`, `Service mean (s)`.
pub fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower_case = false;
    for character in name.chars().take(200) {
        spaced.extend((after_lower_case && character.is_uppercase()).then_some(' '));
        spaced.extend(character.to_lowercase());
        after_lower_case = character.is_lowercase();
    }
    let spaced = spaced.replace('%', " percent ");
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => 1e-9,
        "us" | "µs" | "μs" | "usec" | "microsecond" | "microseconds" => 1e-6,
        "ms" | "msec" | "millisecond" | "milliseconds" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        _ => return None,
    })
}

impl Meaning {
    pub fn of(name: &str) -> Self {
        let all = words(name);
        let mut core: Vec<&str> =
            all.iter().map(String::as_str).filter(|word| !is_among(word, FILLERS)).collect();
        let percent = core.pop_if(|last| is_among(last, "percent pct")).is_some();
        // `latency_min` is the least latency, and `latency (min)` is in minutes.
        let unit = core.pop_if(|last| {
            seconds_in(last).is_some() && (*last != "min" || name.contains(['(', '[']))
        });
        let seconds = unit.and_then(seconds_in).unwrap_or(1.0);
        match core[..] {
            ["probability" | "prob"] => Self::Probability(if percent { 0.01 } else { 1.0 }),
            ["latency"] => Self::Latency(seconds),
            ["service", "time"] | ["servicemean" | "servicetime"] => Self::ServiceMean(seconds),
            ["service"] if all.iter().any(|word| word == "mean") => Self::ServiceMean(seconds),
            _ if all.iter().any(|word| is_among(word, UNREAD)) => Self::Unread,
            _ => Self::Other,
        }
    }
}

/// Whether leaving out this value loses anything. Writers fill in 0, or a weight of 1, for nothing.
pub(crate) fn matters(name: &str, value: &str) -> bool {
    let number = Notation::either(split_unit(value).0);
    let neutral = if name.to_lowercase().contains("weight") { 1.0 } else { 0.0 };
    number.is_some_and(|number| number != neutral)
}

/// A number, and the letters that follow it.
pub fn split_unit(value: &str) -> (&str, &str) {
    let number = value.trim().trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &value.trim()[number.len()..])
}

/// What spreadsheets, R and pandas write for a value that is not there.
pub fn is_missing(value: &str) -> bool {
    let marks = ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "?", "."];
    marks.iter().any(|mark| value.trim().eq_ignore_ascii_case(mark))
}

pub(crate) fn probability(
    value: &str,
    scale: f64,
    notation: Notation,
) -> Result<Option<f64>, Problem> {
    let scale = if value.contains('%') { 1.0 } else { scale };
    match notation.parse(value.trim()) {
        Some(number) if number >= 0.0 => Ok(Some(scaled(number, scale))),
        _ if is_missing(value) => Ok(None),
        _ => Err(format!("the probability {} should be a number, 0 or more", quoted(value))),
    }
}

/// A bare number is logical time, times `scale`. With a unit, it is given in seconds.
pub(crate) fn time(
    what: &str,
    value: &str,
    scale: f64,
    notation: Notation,
) -> Result<Option<f64>, Problem> {
    let (number, unit) = split_unit(value);
    let scale = if unit.is_empty() { Some(scale) } else { seconds_in(&unit.to_lowercase()) };
    match notation.parse(number).zip(scale).map(|(number, scale)| scaled(number, scale)) {
        Some(time) if time >= 0.0 && time.is_finite() => Ok(Some(time)),
        _ if is_missing(value) => Ok(None),
        _ => Err(format!(
            "the {what} {} should be a number, 0 or more, or a time such as \"50 ms\"",
            quoted(value)
        )),
    }
}

/// Dividing by 1,000 gives the double that a user would type, which multiplying by 0.001 may miss.
fn scaled(number: f64, scale: f64) -> f64 {
    if scale < 1.0 { number / libm::round(1.0 / scale) } else { number * scale }
}
