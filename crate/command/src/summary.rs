//! A result in a few lines for people.

use model::{Clock, Ended, Report};
use table::text::{bytes, count, counted, number, percent, seconds, significant, words};

type Row = (String, String);

pub fn of(report: &Report) -> String {
    let scenario = &report.scenario;
    let kind = |part: &str| scenario[part]["kind"].as_str().unwrap_or_default();
    let processors = report.processors.len() as u64;
    let setting = match kind("platform") {
        _ if report.critical_path.is_some() => "run in order on a virtual processor".to_owned(),
        "sequential" => "run sequentially".to_owned(),
        "threads" => format!("under {} on {}", kind("protocol"), counted(processors, "thread")),
        "mpi" => format!("under {} on {}", kind("protocol"), counted(processors, "rank")),
        _ => format!("under {} on {}", kind("protocol"), counted(processors, "virtual processor")),
    };
    let ended = match report.ended {
        Ended::EndTime => {
            format!("reached time {}", scenario["end_time"].to_string().trim_end_matches(".0"))
        }
        Ended::Drained => "ran out of events".to_owned(),
        _ => format!(
            "stopped early, at time {}",
            number(report.series.last().map_or(0.0, |last| last.gvt))
        ),
    };
    let digest = ("Digest".to_owned(), report.digest.clone());
    let heading = format!("{} {setting}, seed {}: {ended}", kind("model"), scenario["seed"]);
    let warm_up = (report.warm_up > 0.0).then(|| {
        (
            "Warm-up".to_owned(),
            format!("statistics count from time {}", significant(report.warm_up, 6)),
        )
    });
    let fork = scenario["fork"]["time"]
        .as_f64()
        .map(|time| ("Fork".to_owned(), format!("at time {time}")));
    format!(
        "{heading}\n\n{}{}",
        figures(report),
        table(fork.into_iter().chain(warm_up).chain([digest]))
    )
}

pub fn figures(report: &Report) -> String {
    let totals = &report.totals;
    let clock = if report.clock == Clock::Real { "real" } else { "simulated" };
    let rate = match totals.committed_events as f64 / report.completion_seconds {
        rate if rate.is_finite() => format!(", {} per second", number(rate)),
        _ => String::new(),
    };
    let mut rows: Vec<Row> = Vec::new();
    let mut row = |name: &str, text| rows.push((words(name), text));
    row("completion", format!("{} ({clock})", seconds(report.completion_seconds)));
    row("committed", counted(totals.committed_events, "event") + &rate);
    if report.scenario["platform"]["kind"] != "sequential" && report.critical_path.is_none() {
        let undone =
            percent(totals.rolled_back_events as f64 / totals.executed_events.max(1) as f64);
        let (events, rollbacks) =
            (counted(totals.rolled_back_events, "event"), counted(totals.rollbacks, "rollback"));
        row("rolled back", format!("{events} ({undone} of those executed) in {rollbacks}"));
        if totals.safe_events > 0 {
            let share = percent(totals.safe_events as f64 / totals.committed_events as f64);
            row("safe", format!("{share} of the committed events ran with no history"));
        }
        let messages = [
            (totals.messages, "event"),
            (totals.antimessages, "antimessage"),
            (totals.null_messages, "null message"),
        ];
        row("messages", messages.map(|(number, noun)| counted(number, noun)).join(", "));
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
    row("peak memory", bytes(totals.peak_bytes));
    totals.protocol.iter().for_each(|(name, &value)| row(name, number(value)));
    table(rows)
}

fn table(rows: impl IntoIterator<Item = Row>) -> String {
    rows.into_iter().map(|(name, text)| format!("  {name:<20} {text}\n")).collect()
}
