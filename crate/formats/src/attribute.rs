//! The words in the name of an attribute or a column, and the numbers and units in its values.

use super::graph::Graph;
use super::number::Notation;
use super::problem::Problem;
use super::quoted;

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

/// The seconds in a unit of time.
pub fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "ns" | "nsec" | "nanos" | "nanosecond" | "nanoseconds" => 1e-9,
        "us" | "µs" | "μs" | "usec" | "micros" | "microsecond" | "microseconds" => 1e-6,
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
        "day" | "days" => 86_400.0,
        _ => return None,
    })
}

/// A number, and the letters that follow it.
pub fn split_unit(value: &str) -> (&str, &str) {
    let number = value.trim().trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &value.trim()[number.len()..])
}

/// What spreadsheets, R and pandas write for a value that is not there.
pub fn is_missing(value: &str) -> bool {
    let marks = ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "?", "."];
    let value = value.trim();
    value.len() <= 4
        && !value.starts_with(|c: char| c.is_ascii_digit())
        && marks.iter().any(|mark| value.eq_ignore_ascii_case(mark))
}

/// A number, a percentage or a fraction such as `1/3`.
pub(crate) fn number(value: &str, notation: Notation) -> Option<f64> {
    notation.parse(value).or_else(|| {
        let (above, below) = value.split_once('/')?;
        Some(notation.parse(above.trim())? / notation.parse(below.trim())?)
            .filter(|it| it.is_finite())
    })
}

pub(crate) fn probability(
    value: &str,
    is_percent: bool,
    notation: Notation,
) -> Result<f64, Problem> {
    let scale = if is_percent && !value.contains('%') { 0.01 } else { 1.0 };
    match number(value, notation) {
        Some(number) if number >= 0.0 => Ok(scaled(number, scale)),
        _ => Err(format!("the probability {} should be a number, 0 or more", quoted(value))),
    }
}

/// Whether a time names its unit, or is written as on a clock.
pub(crate) fn has_unit(time: &str) -> bool {
    !split_unit(time).1.is_empty() || time.contains(':')
}

/// A bare number is logical time, times `scale`. With a unit, or as `1:30:00`, it is given in seconds.
pub(crate) fn time(
    what: &str,
    value: &str,
    scale: f64,
    notation: Notation,
) -> Result<f64, Problem> {
    let (digits, unit) = split_unit(value);
    let scale = if unit.is_empty() { Some(scale) } else { seconds_in(&unit.to_lowercase()) };
    let plain = number(digits, notation).zip(scale).map(|(number, scale)| scaled(number, scale));
    let clock = || match value.split(':').map(|part| notation.parse(part)).collect::<Vec<_>>()[..] {
        [Some(hours), Some(minutes), Some(seconds)] => {
            Some(3600.0 * hours + 60.0 * minutes + seconds)
        }
        _ => None,
    };
    plain.or_else(clock).filter(|time| *time >= 0.0 && time.is_finite()).ok_or_else(|| {
        format!(
            "the {what} {} should be a number, 0 or more, or a time such as \"50 ms\"",
            quoted(value)
        )
    })
}

/// The mean time between services at a rate such as `10`, `10/h` or `10 jobs per hour`. A bare rate
/// is per `scale` units of logical time.
pub(crate) fn inverse_rate(value: &str, scale: f64, notation: Notation) -> Result<f64, Problem> {
    let (digits, unit) =
        value.split_at(value.rfind(|c: char| c.is_ascii_digit()).map_or(0, |at| at + 1));
    let scale = match words(&unit.replace('/', " per ").to_lowercase()).as_slice() {
        [] => Some(scale),
        [hertz] if hertz == "hz" => Some(1.0),
        [.., per, unit] if per == "per" => seconds_in(unit),
        _ => None,
    };
    let mean = number(digits, notation).zip(scale).map(|(rate, scale)| scale / rate);
    mean.filter(|mean| *mean > 0.0 && mean.is_finite()).ok_or_else(|| {
        format!(
            "the service rate {} should be a number above 0, or a rate such as \"10/h\"",
            quoted(value)
        )
    })
}

pub(crate) fn servers(value: &str, notation: Notation) -> Result<u32, Problem> {
    match notation.parse(value) {
        Some(count) if count >= 1.0 && count.fract() == 0.0 => Ok(count as u32),
        _ if is_unlimited(value) => Ok(Graph::UNLIMITED_SERVERS),
        _ => Err(format!(
            "the servers {} should be a whole number from 1, or \"inf\"",
            quoted(value)
        )),
    }
}

pub(crate) fn is_unlimited(value: &str) -> bool {
    is_among(&value.to_lowercase(), "inf +inf infinite infinity unlimited ∞")
}

/// Dividing by 1,000 gives the double that a user would type, which multiplying by 0.001 may miss.
pub fn scaled(number: f64, scale: f64) -> f64 {
    if scale < 1.0 { number / libm::round(1.0 / scale) } else { number * scale }
}
