//! How costs grow with the number of processors, by counts, which need no more cores than there are.
//! With `--nocapture` they print the table of `docs/performance.md`.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use kernel::erase_portable;
use model::Seconds;
use serde_json::json;

use crate::internal::*;
use crate::protocol::Window;
use crate::sync::lock;
use crate::sync::primitives::ACCESSES;
use crate::{Context, Links, Model, Options, Platform, Protocol, Report};

const RANKS: [usize; 4] = [4, 8, 16, 32];

thread_local!(static STARTED: Cell<usize> = const { Cell::new(0) });

/// Each LP has one event, which goes to any other by the chance `remote`.
#[derive(Clone, Copy)]
struct Hops {
    lps: usize,
    remote: f64,
    /// The least delay is 1.
    lookahead: f64,
}

impl Model for Hops {
    type State = u64;
    type Event = ();

    fn lps(&self) -> usize {
        self.lps
    }

    fn start(&self, context: &mut Context<()>) -> u64 {
        STARTED.set(STARTED.get() + 1);
        let mut state = 0;
        self.handle(&mut state, &(), context);
        state
    }

    fn handle(&self, count: &mut u64, (): &(), context: &mut Context<()>) {
        *count += 1;
        let (random, lps) = (context.random(), self.lps as u32);
        let (delay, to) =
            (1.0 + random.uniform(), random.chance(self.remote).then(|| random.below(lps)));
        context.send(to.unwrap_or(context.lp()), delay, ());
    }

    fn links(&self) -> Links {
        Links::all(self.lookahead)
    }

    fn reads_final_states(&self) -> bool {
        false
    }
}

fn local(lps: usize) -> Hops {
    Hops { lps, remote: 0.0, lookahead: 0.0 }
}

#[derive(Debug, Default)]
struct Probe {
    /// Moves so many LPs from the first processor to the second, once.
    moves: Option<usize>,
    has_moved: AtomicBool,
    forces_safe_events: bool,
    /// The width of a window to run under. It takes many rounds, however the threads are scheduled.
    window: Option<f64>,
    /// How often it was asked for a stall, and the asking thread's accesses by then.
    seen: Mutex<(u64, u64)>,
}

impl FaultInjector for Probe {
    fn has(&self, fault: Fault) -> bool {
        fault == Fault::Remapping || fault == Fault::ForcedSafeEvents && self.forces_safe_events
    }

    fn stall(&self, _: usize) -> Option<Seconds> {
        let mut seen = lock(&self.seen);
        *seen = (seen.0 + 1, ACCESSES.get());
        None
    }

    fn time_slice(&self, usual: TimeSlice) -> TimeSlice {
        usual
    }

    fn remap(&self, current: &Mapping, _: u64) -> Option<Mapping> {
        let moves = self.moves.filter(|_| !self.has_moved.swap(true, Relaxed))?;
        let mut processors = current.assignment.to_vec();
        processors[..moves].fill(1);
        Some(Mapping { assignment: processors[..].into(), ..current.clone() })
    }
}

fn begin(
    model: Hops,
    platform: Platform,
    end: f64,
    probe: &Arc<Probe>,
    from: Option<Checkpoint>,
) -> crate::Run {
    let window = |width| Protocol::new(Window { width, ..Window::default() });
    let protocol = probe.window.map(window).unwrap_or_default();
    let settings = Settings { platform, protocol, end_time: Some(end), ..Settings::default() };
    let options = Options { faults: Some(probe.clone()), ..Options::default() };
    resume(erase_portable(model), &settings, &options, from).unwrap()
}

/// The messages and the bytes that one rank has sent or received, on each channel.
type Traffic = [[usize; 2]; 6];

#[derive(Default)]
struct Host {
    inbox: VecDeque<(usize, usize, Vec<u8>)>,
    traffic: Traffic,
}

struct Threaded(Ranks, Arc<Vec<Mutex<Host>>>);

impl Communicator for Threaded {
    fn ranks(&self) -> Ranks {
        self.0
    }

    fn send(&mut self, to: usize, channel: Channel, bytes: Vec<u8>) {
        for rank in [self.0.own, to] {
            let [messages, size] = &mut lock(&self.1[rank]).traffic[channel as usize];
            (*messages, *size) = (*messages + 1, *size + bytes.len());
        }
        lock(&self.1[to]).inbox.push_back((self.0.own, channel as usize, bytes));
    }

    fn receive(&mut self, from: Option<usize>, channel: Channel) -> Option<(usize, Vec<u8>)> {
        let inbox = &mut lock(&self.1[self.0.own]).inbox;
        let is_it =
            |it: &(_, _, _)| from.is_none_or(|from| from == it.0) && it.1 == channel as usize;
        inbox.remove(inbox.iter().position(is_it)?).map(|(from, _, bytes)| (from, bytes))
    }

    fn unsent(&mut self) -> usize {
        0
    }

    fn abort(&mut self, message: &str) -> ! {
        eprintln!("{message}");
        std::process::abort()
    }
}

struct OnRanks {
    report: Report,
    traffic: Vec<Traffic>,
    most_started: usize,
}

impl OnRanks {
    /// Ranks are threads here.
    fn run(count: usize, model: Hops, end: f64, probe: Probe, from: Option<Checkpoint>) -> Self {
        let hosts = Arc::new(Vec::from_iter((0..count).map(|_| Mutex::<Host>::default())));
        let probe = Arc::new(probe);
        let rank = |own| {
            let (hosts, probe, from) =
                (hosts.clone(), probe.clone(), from.clone().filter(|_| own == 0));
            std::thread::spawn(move || {
                Ranks::join(Box::new(Threaded(Ranks { own, count }, hosts)), || {});
                (begin(model, Platform::mpi(), end, &probe, from).finish().unwrap(), STARTED.get())
            })
        };
        let threads = Vec::from_iter((0..count).map(rank));
        let (mut reports, started): (Vec<_>, Vec<_>) =
            threads.into_iter().map(|it| it.join().unwrap()).unzip();
        let report = reports.swap_remove(0);
        let alone =
            begin(model, Platform::sequential(), end, &Arc::default(), None).finish().unwrap();
        assert_eq!(report.digest, alone.digest);
        let traffic = hosts.iter().map(|host| lock(host).traffic).collect();
        Self { report, traffic, most_started: started.into_iter().max().unwrap() }
    }

    /// Messages and bytes, at the rank that has most.
    fn most(&self, channel: Channel) -> [usize; 2] {
        [0, 1].map(|what| self.traffic.iter().map(|it| it[channel as usize][what]).max().unwrap())
    }
}

/// The last may be as many times the first as the logarithms of their processors are.
fn assert_logarithmic(what: &str, processors: &[usize], counts: &[f64]) {
    println!("{what}: {counts:.1?} for {processors:?}");
    for (&count, &processors_now) in counts.iter().zip(processors) {
        let allowed =
            counts[0] * f64::from(processors_now.ilog2()) / f64::from(processors[0].ilog2());
        assert!(count <= allowed * 1.05, "{what}: {counts:?}");
    }
}

#[test]
fn the_work_of_a_step_grows_no_faster_than_the_logarithm_of_the_threads() {
    let counts = [4, 8, 16, 32, 64];
    let accesses = counts.map(|processors| {
        // On one thread they take turns, so each finds that all others have published anew.
        let platform = json!({ "kind": "threads", "processors": processors, "threads": 1 });
        let (platform, probe) = (serde_json::from_value(platform).unwrap(), Arc::default());
        ACCESSES.set(0);
        begin(local(64 * processors), platform, 300.0, &probe, None).finish().unwrap();
        let (stalls, accesses) = *lock(&probe.seen);
        // A step may stall before it receives, and before it publishes.
        accesses as f64 / (stalls as f64 / 2.0)
    });
    println!("Slots and nodes of a step: {accesses:.1?} for {counts:?}");
    // Reading two slots of every processor would pass this at 64.
    let within =
        |(processors, count): (&usize, &f64)| *count <= 18.0 * f64::from(processors.ilog2());
    assert!(counts.iter().zip(&accesses).all(within), "{accesses:?}");
}

#[test]
fn the_messages_of_a_round_and_of_the_collectives_grow_no_faster_than_the_logarithm_of_the_ranks() {
    let probe = || Probe { window: Some(1.0), ..Probe::default() };
    let runs = RANKS.map(|count| OnRanks::run(count, local(16 * count), 200.0, probe(), None));
    // The last rank has no children, so it sends one message in each round and receives one.
    let rounds =
        |run: &OnRanks| run.traffic.last().unwrap()[Channel::Frames as usize][0] as f64 / 2.0;
    let in_a_round =
        |what: usize| runs.each_ref().map(|it| it.most(Channel::Frames)[what] as f64 / rounds(it));
    assert_logarithmic("Messages of a round", &RANKS, &in_a_round(0));
    assert_logarithmic("Bytes of a round", &RANKS, &in_a_round(1));
    let collective = runs.each_ref().map(|it| it.most(Channel::Collective)[0] as f64);
    assert_logarithmic("Messages of a run's collectives", &RANKS, &collective);
}

#[test]
fn a_rank_starts_and_reads_only_its_own_lps_and_keeps_their_final_states() {
    let model = local(32_000);
    let (mut run, mut chunks) =
        (begin(model, Platform::sequential(), 3.0, &Arc::default(), None), Vec::new());
    run.checkpoint(&mut |chunk| chunks.push(chunk)).unwrap();
    let whole: usize = chunks.iter().map(Vec::len).sum();
    for count in RANKS {
        let fresh = OnRanks::run(count, model, 3.0, Probe::default(), None);
        assert_eq!(fresh.most_started, model.lps / count);
        assert!(fresh.most(Channel::Chunks)[1] < 300 * count);

        let resumed =
            OnRanks::run(count, model, 3.0, Probe::default(), Some(chunks.clone().into()));
        let most =
            resumed.traffic[1..].iter().map(|it| it[Channel::Chunks as usize][1]).max().unwrap();
        println!(
            "Share of a checkpoint at one of {count} ranks: {:.3}",
            most as f64 / whole as f64
        );
        assert!(resumed.most_started == 0 && most < whole / count + 1000);
    }
}

#[test]
fn a_remapping_sends_only_the_lps_that_move() {
    let bytes = |ranks, lps, moves| {
        let run = OnRanks::run(
            ranks,
            local(lps),
            20.0,
            Probe { moves: Some(moves), ..Probe::default() },
            None,
        );
        assert_eq!(run.report.changes[0].moved_lps as usize, moves);
        // The second rank receives them, and sends its output at the end.
        run.traffic[1][Channel::Chunks as usize][1] as f64
    };
    let usual = bytes(4, 32_000, 100);
    let others = [bytes(4, 32_000, 1000) / 10.0, bytes(4, 128_000, 100), bytes(32, 32_000, 100)];
    println!(
        "Bytes for 100 LPs: {usual}; of 1,000, in a larger model and on more ranks: {others:?}"
    );
    assert!(others.iter().all(|other| (0.9..1.1).contains(&(other / usual))));
}

#[test]
fn ranks_execute_safe_events_and_start_again_if_the_lookahead_is_false() {
    let run = |lookahead| {
        let probe = Probe {
            forces_safe_events: true,
            moves: Some(10),
            window: Some(5.0),
            ..Probe::default()
        };
        OnRanks::run(6, Hops { lps: 6000, remote: 0.0003, lookahead }, 100.0, probe, None).report
    };
    let (honest, boasting) = (run(1.0), run(30.0));
    let has_restarted = |it: &Report| it.notes.iter().any(|note| note.contains("started again"));
    assert!(honest.totals.safe_events > 0 && !has_restarted(&honest));
    assert!(has_restarted(&boasting));
}

#[test]
fn a_model_with_more_lps_than_a_narrow_key_has_room_for_commits_one_history() {
    let model = Hops { lps: (1 << 20) + 1000, remote: 0.5, lookahead: 1.0 };
    OnRanks::run(3, model, 1.2, Probe::default(), None);
}
