//! A result in a few lines for people.

use indicatif::{HumanBytes, HumanCount};
use model::{Clock, Ended, Report};
use serde_json::Value;

type Row = (String, String);

pub fn of(report: &Report) -> String {
    let scenario = &report.scenario;
    let kind = |part: &str| scenario[part]["kind"].as_str().unwrap_or_default();
    let processors = report.processors.len();
    let setting = match kind("platform") {
        _ if report.critical_path.is_some() => "run in order on a virtual processor".to_owned(),
        "sequential" => "run sequentially".to_owned(),
        "threads" => format!("under {} on {}", kind("protocol"), plural(processors, "thread")),
        _ => format!("under {} on {}", kind("protocol"), plural(processors, "virtual processor")),
    };
    let ended = match report.ended {
        Ended::EndTime => {
            format!("reached time {}", scenario["end_time"].to_string().trim_end_matches(".0"))
        }
        Ended::Drained => "ran out of events".to_owned(),
        _ => "stopped early".to_owned(),
    };
    let results = report.model.as_object().into_iter().flatten();
    let rows = results.map(|(name, value)| (label(name), glimpse(value)));
    let digest = ("Digest".to_owned(), report.digest.clone());
    let heading = format!("{} {setting}, seed {}: {ended}", kind("model"), scenario["seed"]);
    format!("{heading}\n\n{}{}", figures(report), table(rows.chain([digest])))
}

pub fn figures(report: &Report) -> String {
    let totals = &report.totals;
    let clock = if report.clock == Clock::Real { "real" } else { "simulated" };
    let rate = match totals.committed_events as f64 / report.completion_seconds {
        rate if rate.is_finite() => format!(", {} per second", number(rate)),
        _ => String::new(),
    };
    let mut rows: Vec<Row> = Vec::new();
    let mut row = |name: &str, text| rows.push((label(name), text));
    row("completion", format!("{} ({clock})", seconds(report.completion_seconds)));
    row("committed", format!("{} events{rate}", count(totals.committed_events)));
    if report.scenario["platform"]["kind"] != "sequential" && report.critical_path.is_none() {
        let undone =
            100.0 * totals.rolled_back_events as f64 / totals.executed_events.max(1) as f64;
        let (events, rollbacks) = (count(totals.rolled_back_events), count(totals.rollbacks));
        row(
            "rolled back",
            format!("{events} events ({undone:.1} % of those executed) in {rollbacks} rollbacks"),
        );
        let [sent, anti, null] =
            [totals.messages, totals.antimessages, totals.null_messages].map(count);
        row("messages", format!("{sent} events, {anti} antimessages, {null} null messages"));
        let [back, waiting, idle] =
            [totals.rollback_seconds, totals.wait_seconds, totals.idle_seconds].map(seconds);
        row(
            "time lost",
            format!("{back} rolling back, {waiting} waiting, {idle} idle, over all processors"),
        );
        row(
            "saved states",
            format!(
                "{} at most, {} on average",
                count(totals.max_saved_states),
                number(totals.mean_saved_states)
            ),
        );
    }
    if let Some(path) = &report.critical_path {
        let (length, bound) = (seconds(path.path_seconds), number(path.speedup_bound));
        row("critical path", format!("{length}, which bounds the speed-up at {bound}"));
    }
    row("peak memory", HumanBytes(totals.peak_bytes).to_string());
    totals.protocol.iter().for_each(|(name, &value)| row(name, number(value)));
    table(rows)
}

fn table(rows: impl IntoIterator<Item = Row>) -> String {
    rows.into_iter().map(|(name, text)| format!("  {name:<20} {text}\n")).collect()
}

fn label(name: &str) -> String {
    let (first, rest) = name.split_at_checked(1).unwrap_or(("", name));
    first.to_uppercase() + &rest.replace('_', " ")
}

/// The start of a model's result, which may be very long.
fn glimpse(value: &Value) -> String {
    const WIDTH: usize = 64;
    let (items, total): (Vec<_>, _) = match value {
        Value::Array(items) => (items.iter().take(WIDTH).map(glimpse).collect(), items.len()),
        Value::Object(fields) => {
            let pairs = fields
                .iter()
                .take(WIDTH)
                .map(|(name, value)| format!("{name}: {}", glimpse(value)));
            (pairs.collect(), fields.len())
        }
        Value::String(text) => return text.clone(),
        Value::Null => return "-".to_owned(),
        other => {
            return other
                .as_f64()
                .filter(|_| other.is_f64())
                .map_or_else(|| other.to_string(), number);
        }
    };
    let text = items.join(", ");
    match text.char_indices().nth(WIDTH) {
        Some((end, _)) => {
            let whole = text[..end].rsplit_once(", ").map_or(&text[..end], |parts| parts.0);
            format!("{whole} … ({} in all; see --json)", count(total as u64))
        }
        None => text,
    }
}

fn plural(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn count(count: u64) -> String {
    HumanCount(count).to_string()
}

/// Three significant digits, or more for a large number.
fn number(value: f64) -> String {
    match value.abs() {
        _ if value >= 100.0 || value >= 0.0 && value.fract() == 0.0 => count(value.round() as u64),
        size if size < 1e-3 => format!("{value:.2e}"),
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
