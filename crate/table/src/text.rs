//! Figures and sentences for people.
//!
//! The page cannot wait for the engine to word a figure that moves, so `www/src/ui/format.ts`
//! follows the same rules. `tests/figures.json` holds both to them.

use std::ops::Range;

/// Other sizes are easier to read with an exponent.
const PLAIN: Range<f64> = 1e-4..1e15;
const DIGITS: usize = 3;

/// A unit's name, and its size in seconds or bytes.
pub type Unit = (&'static str, f64);

/// From the smallest.
pub const SECONDS: [Unit; 4] = [("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)];
/// From the smallest.
pub const BYTES: [Unit; 4] = [("B", 1.0), ("kB", 1e3), ("MB", 1e6), ("GB", 1e9)];

/// Three significant digits, or all of a larger whole part.
pub fn number(value: f64) -> String {
    significant(value, DIGITS)
}

/// At most so many significant digits, or all of a larger whole part.
pub fn significant(value: f64, digits: usize) -> String {
    let (size, sign) = (value.abs(), if value < 0.0 { "-" } else { "" });
    if !size.is_finite() {
        return format!("{sign}{}", if size.is_nan() { "NaN" } else { "Infinity" });
    } else if size != 0.0 && !PLAIN.contains(&size) {
        return format!("{sign}{:e}", half_up(size, digits));
    }
    let whole_digits = (size as u64).checked_ilog10().map_or(0, |power| power as usize + 1);
    let text = half_up(size, digits.max(whole_digits)).to_string();
    let (whole, decimals) = text.split_at(text.find('.').unwrap_or(text.len()));
    let groups = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    format!("{sign}{}{decimals}", groups.collect::<Vec<_>>().join(","))
}

/// Rounds the digits as they are written, so that 1.005 gives 1.01 as on paper.
fn half_up(size: f64, digits: usize) -> f64 {
    let written = format!("{size:e}");
    let Some((mantissa, exponent)) = written.split_once('e') else { return size };
    let all = mantissa.replace('.', "");
    let rounded = || {
        let kept = (all.get(..=digits)?.parse::<u64>().ok()? + 5) / 10;
        let power = exponent.parse::<i32>().ok()? + 1 - digits as i32;
        format!("{kept}e{power}").parse().ok().filter(|rounded: &f64| rounded.is_finite())
    };
    rounded().unwrap_or(size)
}

/// A whole number, with its thousands apart.
pub fn count(count: u64) -> String {
    number(count as f64)
}

/// "3 events", "1 event".
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// A fraction, to a tenth of a percent.
pub fn percent(fraction: f64) -> String {
    format!("{:.1} %", (1000.0 * fraction).round() / 10.0 + 0.0)
}

/// The largest of `units` that `value` fills once it is rounded.
pub fn unit_for(value: f64, units: &[Unit; 4]) -> Unit {
    let size = if value == 0.0 { 1.0 } else { half_up(value.abs(), DIGITS) };
    *units.iter().rfind(|unit| unit.1 <= size).unwrap_or(&units[0])
}

fn with_unit(value: f64, units: &[Unit; 4]) -> String {
    let (name, size) = unit_for(value, units);
    format!("{} {name}", number(value / size))
}

/// A time in a unit that suits it.
pub fn seconds(seconds: f64) -> String {
    with_unit(seconds, &SECONDS)
}

/// A size in a unit that suits it.
pub fn bytes(bytes: u64) -> String {
    with_unit(bytes as f64, &BYTES)
}

/// "12.3 ± 0.4". The margin has two digits, and the mean as many as reach the first of them.
pub fn estimate(mean: f64, margin: f64) -> String {
    const MAX_DIGITS: f64 = 9.0;
    let power = |value: f64| value.abs().log10().floor();
    let digits = power(mean) - power(margin) + 1.0;
    // So narrow a margin is none, or only the error of rounding.
    if margin <= 0.0 || digits > MAX_DIGITS {
        return number(mean);
    }
    format!("{} ± {}", significant(mean, DIGITS.max(digits as usize)), number(half_up(margin, 2)))
}

/// A key as a heading: `mean_jobs` gives "Mean jobs".
pub fn words(key: &str) -> String {
    let mut words = key.replace('_', " ");
    if let Some(first) = words.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    words
}

/// Breaks sentences into lines for a terminal. All but the first start with `indent`.
pub fn wrapped(text: &str, indent: &str) -> String {
    const WIDTH: usize = 88;
    const NO_BREAK: &str = "\u{a0}%";
    let options = textwrap::Options::new(WIDTH)
        .subsequent_indent(indent)
        .break_words(false)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
    textwrap::fill(&text.replace(" %", NO_BREAK), options).replace(NO_BREAK, " %")
}

/// Amounts from 0 as a row of bars, of which a full one stands for `most`.
pub fn bars(amounts: impl IntoIterator<Item = f64>, most: f64) -> String {
    const HEIGHTS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    amounts
        .into_iter()
        .map(|amount| HEIGHTS[((8.0 * amount / most).ceil() as usize).min(8)])
        .collect()
}
