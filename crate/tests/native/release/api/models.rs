//! A user's own model, and its run.

use elastic_time::{
    Clock, Context, Counters, CriticalPath, Ended, Error, ErrorKind, Links, Lp, LpCounters, Model,
    Options, Outcome, Parallelism, Partition, Platform, Progress, Protocol, Random, Record, Report,
    Result, Run, Sample, Simulation, Ticket, Trace,
};
use serde_json::{Value, json};

use super::{Plain, Stored, Written};

implement!([Plain] Error, Links, Options, Progress, Random, Record, Report, Ticket, Trace);
implement!([Plain + Stored + Default] Platform, Report);
implement!([Plain + Stored + Default + PartialEq] Counters, CriticalPath, LpCounters, Parallelism, Sample);
implement!([Plain + Stored + Default + Eq] Clock, Ended, Partition);
implement!([Plain + Copy + Eq] Clock, Ended, ErrorKind, Ticket);
implement!([Copy + PartialEq] Record);
implement!([Eq] Random);
implement!([Default] Links, Options, Progress, Trace);
implement!([Written] Progress);
implement!([serde::Serialize] Ticket, Trace);
implement!([std::error::Error] Error);
implement!([Send + Sync + Unpin] Simulation<Ring>, Outcome<Ring>, Context<'static, u8>);
implement!([Unpin] Run);

fields!(Record { lp: u32, time: f64, value: f64 });
fields!(Options { trace: Option<usize>, skip_work: bool, check_rollback: bool, critical_path: bool });
fields!(Outcome<Ring> { report: Report, states: Vec<u64>, records: Vec<Record> });
fields!(Report {
    version: u32, scenario: Value, ended: Ended, digest: String, completion_seconds: f64,
    clock: Clock, totals: Counters, processors: Vec<Counters>, lps: Vec<LpCounters>,
    series: Vec<Sample>, model: Value, notes: Vec<String>, critical_path: Option<CriticalPath>,
    trace: Option<Trace>
});
fields!(Counters {
    committed_events: u64, executed_events: u64, rolled_back_events: u64, coasted_events: u64,
    rollbacks: u64, mean_rollback_depth: f64, max_rollback_depth: u64, messages: u64,
    antimessages: u64, null_messages: u64, max_undelivered: u64, event_seconds: f64,
    rollback_seconds: f64, communication_seconds: f64, wait_seconds: f64, idle_seconds: f64,
    max_saved_states: u64, mean_saved_states: f64, peak_bytes: u64,
    protocol: std::collections::BTreeMap<String, f64>
});
fields!(CriticalPath {
    total_seconds: f64, path_seconds: f64, speedup_bound: f64, parallelism: Vec<Parallelism>
});
fields!(Parallelism { time: f64, parallelism: f64 });
fields!(LpCounters {
    processor: u32,
    executed_events: u64,
    rolled_back_events: u64,
    rollbacks: u64
});
fields!(Sample {
    seconds: f64, gvt: f64, clocks: Vec<f64>, next_times: Vec<Option<f64>>,
    unreceived_times: Vec<Option<f64>>, error_potentials: Vec<f64>, scale: Option<f64>,
    committed_events: u64, executed_events: u64, rolled_back_events: u64, rollbacks: u64,
    rollback_depth: f64, saved_states: u64, bytes: u64
});
fields!(Progress { fraction: Option<f64>, sample: Sample });

signatures! {
    Error::kind => fn(&Error) -> ErrorKind;
    Error::field => fn(&Error) -> Option<&str>;
    Error::partial => fn(&Error) -> Option<&Report>;
    Random::new => fn(u64, u64) -> Random;
    Run::advance => fn(&mut Run) -> bool;
    Run::progress => fn(&mut Run) -> Progress;
    Run::cancel => fn(&mut Run);
    Run::set_scale => fn(&mut Run, Option<f64>);
    Run::finish => fn(Run) -> Result<Report, Error>;
    Trace::to_json => fn(&Trace) -> Value;
    Partition::Explicit => fn(Vec<u16>) -> Partition;
    Simulation::start => fn(Simulation<Ring>) -> Result<Run>;
    Context::terminate => fn(&mut Context<'static, u8>);
    Context::announce_link => fn(&mut Context<'static, u8>, Lp);
    Links::with_announced => fn(Links, f64, f64) -> Links;
    Links::all => fn(f64) -> Links;
}

const _: [Ended; 3] = [Ended::EndTime, Ended::Drained, Ended::Cancelled];
const _: [Clock; 2] = [Clock::Real, Clock::Virtual];
const _: [ErrorKind; 2] = [ErrorKind::Input, ErrorKind::Run];

/// Overrides every method, and draws from every distribution.
struct Ring;

impl Model for Ring {
    type State = u64;
    type Event = u8;

    fn lps(&self) -> usize {
        4
    }

    fn start(&self, context: &mut Context<u8>) -> u64 {
        context.schedule(1.0, 0);
        let ticket: Ticket = context.schedule(2.0, 9);
        context.withdraw(ticket);
        0
    }

    fn handle(&self, sum: &mut u64, &hops: &u8, context: &mut Context<u8>) {
        if hops == 9 {
            context.fail("a withdrawn event ran");
        }
        context.changed(0, *sum);
        *sum += u64::from(context.source() + context.random().below(5));
        *sum += context.random().bits() % 3;
        context.record(*sum as f64);
        context.work(0.0);
        let random: &mut Random = context.random();
        let delay =
            0.5 + random.uniform() + random.exponential(1.0) + random.normal(0.0, 1.0).abs();
        let (next, now) = ((context.lp() + 1) % 4, context.now());
        if context.random().chance(0.5) {
            context.send(next, delay, (hops + 1) % 8);
        } else {
            context.send_at(next, now + delay, hops);
        }
    }

    fn links(&self) -> Links {
        Links::arcs((0..4).map(|lp| (lp, (lp + 1) % 4, 0.5)))
    }

    fn results(&self, states: &[u64], records: &[Record]) -> Value {
        json!([states.iter().sum::<u64>(), records.len()])
    }

    fn name(&self, lp: Lp) -> String {
        format!("player {lp}")
    }

    fn saving_cost(&self, _: Lp) -> Option<f64> {
        Some(1e-6)
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, sum: &mut u64, _slot: u32, old: u64) {
        *sum = old;
    }
}

#[test]
fn a_users_model_keeps_its_digest() {
    let cases = [
        (Platform::sequential(), Partition::Auto),
        (Platform::threads(2), Partition::Blocks),
        (Platform::simulated(2), Partition::RoundRobin),
    ];
    for (platform, partition) in cases {
        assert!(matches!(
            platform,
            Platform::Sequential(_) | Platform::Threads(_) | Platform::Virtual(_)
        ));
        let simulation = Simulation::new(Ring).seed(3).end_time(50.0).memory_budget(1 << 26);
        let simulation = simulation.protocol(Protocol::default()).options(Options::default());
        let report = simulation.platform(platform).partition(partition).run().unwrap().report;
        assert_eq!((report.digest.as_str(), report.model), ("c7743163f0dfbb2d", json!([303, 68])));
    }
}
