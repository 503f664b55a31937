//! A run keeps to its memory budget, or ends there with its figures.

use elastic_time::{
    Context, ErrorKind, Links, Model, Platform, Report, Result, Scenario, Simulation,
};
use serde_json::json;

use crate::scripted::{Scripted, Step, ideal, one_event};
use crate::support::runs::script;

#[test]
fn a_population_that_grows_without_bound_ends_at_the_budget_with_its_figures() {
    let model = Scripted::new(6, one_event, |_, _, context| {
        for _ in 0..2 {
            let (to, delay) = (context.random().below(6), context.random().exponential(1.0));
            context.send(to, 0.1 + delay, Step(0));
        }
    });
    let budget = 200_000;
    for (way, outcome) in
        model.linked(Links::all(0.1)).everywhere(|simulation| simulation.memory_budget(budget))
    {
        let error = outcome.err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Run);
        assert!(error.to_string().contains("memory budget of 200000 bytes"), "{way}: {error}");
        let totals = &error.partial().unwrap().totals;
        assert!(totals.committed_events > 1000, "{way}: {}", totals.committed_events);
        assert!((budget..2 * budget).contains(&totals.peak_bytes), "{way}: {}", totals.peak_bytes);
    }
}

#[test]
fn a_fast_source_that_feeds_a_slow_consumer_stays_within_the_budget() {
    let model = Scripted::new(2, one_event, |state, _, context| {
        state.count += 1;
        if context.lp() == 0 {
            context.schedule(1.0, Step(0));
            context.send(1, 1.0, Step(0));
        } else {
            context.work(2e-6);
        }
    });
    let model = model.linked(Links::arcs([(0, 1, 1.0)]));
    for (way, outcome) in
        model.everywhere(|simulation| simulation.end_time(10_000.0).memory_budget(100_000))
    {
        let outcome = outcome.unwrap_or_else(|error| panic!("{way}: {error}"));
        assert_eq!(outcome.states[1].count, 9998, "{way}");
        let (peak, series) = (outcome.report.totals.peak_bytes, &outcome.report.series);
        assert!(peak <= 100_000, "{way}");
        // So that the chart tops out where the table does.
        assert_eq!(series.iter().map(|sample| sample.peak_bytes).max(), Some(peak), "{way}");
    }
}

#[test]
fn history_is_freed_for_the_budget_when_a_protocols_own_rounds_are_slow() {
    // The second cluster has no work, but each round waits a whole second for its word.
    let model = Scripted::new(2, one_event, |_, _, context| _ = context.schedule(1.0, Step(0)));
    let simulation = model.on(json!({ "kind": "local-time-warp" }), ideal(2, 1.0));
    let totals = simulation.end_time(1e4).memory_budget(100_000).run().unwrap().report.totals;
    assert_eq!(totals.committed_events, 9999);
}

/// Keeps so many bytes more with each event: in its state, or in an event that is never due.
#[derive(Clone, Copy)]
struct Hoarder {
    in_states: usize,
    in_events: usize,
}

impl Model for Hoarder {
    type State = Vec<u8>;
    type Event = Vec<u8>;

    fn lps(&self) -> usize {
        4
    }

    fn start(&self, context: &mut Context<Vec<u8>>) -> Vec<u8> {
        context.schedule(1.0, Vec::new());
        Vec::new()
    }

    fn handle(&self, kept: &mut Vec<u8>, _: &Vec<u8>, context: &mut Context<Vec<u8>>) {
        kept.resize(kept.len() + self.in_states, 7);
        context.schedule(1.0, Vec::new());
        if self.in_events > 0 {
            context.schedule(1e4, vec![7; self.in_events]);
        }
    }
}

#[test]
fn heap_memory_in_states_and_in_events_counts_against_the_budget() {
    // A thousand bytes an event come to 8 MB by time 2,000, in which the rest takes under 1 MB.
    for (in_states, in_events) in [(1000, 0), (0, 1000), (0, 1)] {
        for platform in [Platform::sequential(), Platform::threads(2), Platform::simulated(2)] {
            let simulation = Simulation::new(Hoarder { in_states, in_events }).platform(platform);
            let end_time = if in_events > 1 { 1.2e4 } else { 2e3 };
            let error = simulation.end_time(end_time).memory_budget(3_000_000).run().err();
            assert_eq!(error.is_some(), in_states + in_events == 1000, "{error:?}");
            if let Some(error) = error {
                assert!(error.to_string().contains("memory budget"), "{error}");
                assert!(error.partial().unwrap().totals.committed_events < 8000);
            }
        }
    }
}

fn run_script(text: &str, platform: &str, budget: u64) -> Result<Report> {
    let platform = match platform {
        "sequential" => json!(platform),
        _ => json!({ "kind": platform, "processors": 2 }),
    };
    let model = json!({ "kind": "script", "text": text });
    let fields = json!({ "model": model, "protocol": "time-warp", "platform": platform, "memory_budget": budget });
    Scenario::from_value(fields)?.run()
}

const PLATFORMS: [&str; 3] = ["sequential", "threads", "virtual"];

#[test]
fn a_rare_large_event_counts_while_it_is_pending_and_for_itself_alone() {
    // 5,000 small events are pending, and one in 500 sends 80 kB.
    let with_delay = |delay: u32| {
        format!(
            "export const lps = 10, endTime = 1000;
            export function start(lp) {{ for (let i = 0; i < 500; i++) lp.schedule(lp.uniform(), 0); }}
            export function handle(state, event, lp) {{
              if (event !== 0 || lp.now > 10) return;
              if (lp.chance(0.002)) lp.schedule({delay}, new Array(10000).fill(1));
              lp.schedule(1, 0);
            }}"
        )
    };
    for platform in PLATFORMS {
        assert!(run_script(&with_delay(1), platform, 4_000_000).is_ok(), "{platform}");
        let error = run_script(&with_delay(500), platform, 4_000_000).unwrap_err();
        let peak = error.partial().unwrap().totals.peak_bytes;
        assert!((4_000_000..4_500_000).contains(&peak), "{platform}: {peak}");
    }
}

#[test]
fn data_that_lps_have_dropped_is_given_back() {
    // Each of them in turn holds 400 kB, which would come to 40 MB.
    for dropping in
        ["state.table = null", "state.table.length = 0", "state.table[0] = state.table = []"]
    {
        let text = format!(
            "export const lps = 100;
            export function start(lp) {{ lp.schedule(1 + lp.id, true); return {{}}; }}
            export function handle(state, makes, lp) {{
              if (makes) {{ state.table = new Array(50000).fill(0); lp.schedule(0.5, false); }}
              else {dropping};
            }}"
        );
        let peak = run_script(&text, "sequential", 1 << 30).unwrap().totals.peak_bytes;
        assert!((400_000..3_000_000).contains(&peak), "{dropping}: {peak}");
        assert!(PLATFORMS.iter().all(|it| run_script(&text, it, 3_000_000).is_ok()), "{dropping}");
    }
}

#[test]
fn what_fits_the_budget_sequentially_fits_it_on_several_processors() {
    let text = "export const lps = 50, endTime = 200;
        export function start(lp) { lp.schedule(1, 0); return []; }
        export function handle(kept, event, lp) {
          for (let i = 0; i < 20; i++) kept.push(lp.now);
          lp.send(lp.below(lps), 1, 0);
        }";
    let expected = run_script(text, "sequential", 1 << 30).unwrap();
    let budget = expected.totals.peak_bytes / 100 * 103;
    for platform in ["threads", "virtual"] {
        let report = run_script(text, platform, budget).unwrap();
        assert_eq!(report.digest, expected.digest);
        assert!(report.notes[0].contains("no room to run ahead"), "{platform}: {:?}", report.notes);
    }
    assert!(run_script(text, "sequential", budget / 2).is_err());
}

#[test]
fn all_statistics_are_kept_up_to_a_limit_that_is_an_error() {
    let statistics = json!(script("many-statistics").run().unwrap().statistics);
    let counts = statistics.as_object().unwrap().values().map(|it| it["count"].as_u64().unwrap());
    assert_eq!(counts.sum::<u64>(), 1500);

    let naming = |names: u32| {
        format!(
            "export const lps = 2;
            export function start(lp) {{ lp.schedule(1, 0); }}
            export function handle(state, event, lp) {{
              for (let n = lp.id; n < {names}; n += 2) lp.level(`n${{n}}`, 1);
            }}"
        )
    };
    for platform in PLATFORMS {
        assert_eq!(
            run_script(&naming(10_000), platform, 1 << 30).unwrap().statistics.len(),
            10_000
        );
        let error = run_script(&naming(10_001), platform, 1 << 30).unwrap_err();
        assert!(error.to_string().contains("limit of 10,000"), "{platform}: {error}");
    }
}
