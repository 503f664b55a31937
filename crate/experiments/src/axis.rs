//! A field to vary and its values: a list, or a linear or logarithmic range.

use formats::number::Notation;
use formats::quoted;
use model::{Error, Result, rounded};
use scenario::{Scenario, document};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::method::{MAX_RUNS, too_many_runs};

/// A scenario field and the values that it takes.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Axis {
    /// The field, such as `protocol.scale`.
    pub path: String,
    /// A list, or text: `1,2,4`; `1..8` for whole numbers; `0..1:5` for five evenly spaced values;
    /// `1e-6..1e-2:9:log` for nine on a logarithmic scale. Semicolons part values that have decimal
    /// commas.
    values: AxisValues,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
enum AxisValues {
    List(Vec<Value>),
    Text(String),
}

/// All combinations of the axes' values, with the last axis changing fastest.
pub(super) fn grid(scenario: &Scenario, axes: &[Axis]) -> Result<Vec<Vec<Value>>> {
    let mut points = vec![Vec::new()];
    for (index, axis) in axes.iter().enumerate() {
        let refuse = |problem: String| {
            Error::at(&format!("vary.{index}"), format!("{}: {problem}", axis.path))
        };
        let values = match &axis.values {
            AxisValues::List(values) => values.clone(),
            AxisValues::Text(text) => {
                parse(text, &axis.path, scenario.takes_text(&axis.path)).map_err(refuse)?
            }
        };
        if values.is_empty() {
            return Err(refuse("has no values".to_owned()));
        } else if axes[..index].iter().any(|earlier| earlier.path == axis.path) {
            return Err(refuse("is varied twice; list all its values in one place".to_owned()));
        } else if points.len().saturating_mul(values.len()) > MAX_RUNS {
            return Err(too_many_runs());
        }
        let extended = |point: &Vec<Value>| {
            values
                .iter()
                .map(|value| [&point[..], std::slice::from_ref(value)].concat())
                .collect::<Vec<_>>()
        };
        points = points.iter().flat_map(extended).collect();
    }
    Ok(points)
}

pub(super) fn paths(axes: &[Axis]) -> Vec<String> {
    axes.iter().map(|axis| axis.path.clone()).collect()
}

/// Orders changes so that one to `protocol` or `protocol.kind` does not undo one to `protocol.scale`.
pub(super) fn wholes_first(changes: impl Iterator<Item = (String, Value)>) -> Vec<(String, Value)> {
    let mut changes: Vec<_> = changes.collect();
    changes.sort_by_key(|(path, _)| (path.matches('.').count(), !path.ends_with(".kind")));
    changes
}

fn parse(text: &str, path: &str, takes_text: bool) -> Result<Vec<Value>, String> {
    let text = text.trim();
    if text.starts_with(['[', '{']) {
        let list = if text.starts_with('[') { text.to_owned() } else { format!("[{text}]") };
        let mut list = document::parse("the list", &list).map_err(|error| error.to_string())?;
        return Ok(list.as_array_mut().map(std::mem::take).unwrap_or_default());
    }
    let number = |text: &str| {
        let plain = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        plain.or_else(|| scenario::number_at(path, text))
    };
    let mut values = Vec::new();
    for item in text.split(separator(text)?).map(str::trim).filter(|item| !item.is_empty()) {
        match item.split_once("..").and_then(|(from, rest)| Some((number(from)?, rest))) {
            Some((from, rest)) => values.extend(
                range(from, rest, number)
                    .map_err(|problem| format!("the range {} {problem}", quoted(item)))?,
            ),
            None if takes_text && item != "null" => values.push(item.trim_matches('"').into()),
            None => values.push(
                serde_json::from_str(item)
                    .unwrap_or_else(|_| number(item).map_or(item.into(), tidy)),
            ),
        }
        if values.len() > MAX_RUNS {
            return Err(too_many_runs().to_string());
        }
    }
    Ok(values)
}

/// Commas part the values, unless there are semicolons or some commas seem to be within numbers.
fn separator(text: &str) -> Result<char, String> {
    if text.contains(';') {
        return Ok(';');
    }
    let is_one_number = |piece: &str| {
        let digits =
            piece.trim().trim_end_matches(|c: char| c.is_alphabetic() || " %/".contains(c));
        digits.contains(',') && Notation::either(digits).is_some()
    };
    let is_padded = |item: &str| matches!(item.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_mixed = text.contains(", ") && text.split(", ").any(is_one_number);
    if is_mixed || text.split(',').skip(1).any(is_padded) {
        return Err(format!(
            "in {}, a comma could be within a number or between two; part the values with \
             semicolons, as in 1,5; 2,5",
            quoted(text)
        ));
    }
    Ok(',')
}

fn range(
    from: f64,
    rest: &str,
    number: impl Fn(&str) -> Option<f64>,
) -> Result<Vec<Value>, String> {
    const FORMS: &str = "should look like 1..8, 0..1:5 or 1e-6..1e-2:9:log";
    let parts: Vec<&str> = rest.split(':').map(str::trim).collect();
    let to = number(parts[0]).filter(|to: &f64| (to - from).is_finite()).ok_or(FORMS)?;
    let (count, logarithmic) = match parts[1..] {
        [] if from.fract() == 0.0 && to.fract() == 0.0 => {
            (((to - from).abs() + 1.0) as usize, false)
        }
        [] => return Err("needs a number of values, as in 0..0.5:6".to_owned()),
        [count] | [count, "linear"] => (count.parse().map_err(|_| FORMS)?, false),
        [count, "log"] => (count.parse().map_err(|_| FORMS)?, true),
        _ => return Err(FORMS.to_owned()),
    };
    if count > MAX_RUNS {
        return Err(format!("has more values than the limit of {MAX_RUNS} runs"));
    } else if count < 2 && from != to {
        return Err("needs at least two values".to_owned());
    } else if logarithmic && from.min(to) <= 0.0 {
        return Err("is logarithmic, so both its ends must be above 0".to_owned());
    }
    let steps = count.max(2) as f64 - 1.0;
    let between = |low: f64, high: f64, step: f64| (low * (steps - step) + high * step) / steps;
    let stride = (to - from) / steps;
    // Twelve digits drop the rounding error, so that 0.3 and 64 come out as they would be typed.
    let value = |step: f64| match logarithmic {
        true => rounded(libm::exp(between(libm::log(from), libm::log(to), step)), 12),
        false if from.fract() == 0.0 && stride.fract() == 0.0 => from + step * stride,
        false => rounded(between(from, to, step), 12),
    };
    Ok((0..count).map(|step| tidy(value(step as f64))).collect())
}

fn tidy(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).into()
    } else {
        number.into()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn lists_and_ranges_give_the_values_that_one_would_type() {
        for (text, values) in [
            ("1, 2,4,", json!([1, 2, 4])),
            ("lazy,true,.5,../a.gml", json!(["lazy", true, 0.5, "../a.gml"])),
            ("1,5; 2,5", json!([1.5, 2.5])),
            ("10us, 1 ms, auto", json!([1e-5, 1e-3, "auto"])),
            ("3..1", json!([3, 2, 1])),
            ("1234567890123..1234567890124", json!([1234567890123u64, 1234567890124u64])),
            ("0..0.4:5", json!([0, 0.1, 0.2, 0.3, 0.4])),
            ("auto,1e-6..1e-3:4:log", json!(["auto", 1e-6, 1e-5, 1e-4, 1e-3])),
            ("2..64:6:log", json!([2, 4, 8, 16, 32, 64])),
            (r#"{"a": 1, "b": 2},{}"#, json!([{"a": 1, "b": 2}, {}])),
        ] {
            assert_eq!(json!(parse(text, "protocol.scale", false).unwrap()), values, "{text}");
        }
    }

    #[test]
    fn a_bad_range_says_what_is_wrong() {
        for (text, problem) in [
            ("0..0.5", "needs a number"),
            ("0..1:3:log", "above 0"),
            ("1..x", "should look like"),
            ("1..1e9", "limit"),
            ("1,5, 2,5", "semicolons"),
            ("0,5 ms, 1 ms", "semicolons"),
            ("1,000", "semicolons"),
        ] {
            assert!(parse(text, "end_time", false).unwrap_err().contains(problem), "{text}");
        }
    }
}
