//! A Rust programmer's usual slips give the sequential result, or an error that names the cause.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use elastic_time::{Context, Model, Options, Outcome, Platform, Result, Simulation};
use rand::RngExt;
use serde::{Serialize, Serializer};
use serde_json::Value;

/// Events hop among 16 LPs, and `step` is all that they do besides.
struct Hops<S, E> {
    first: fn() -> (S, E),
    step: fn(&mut S, &mut Context<E>, &AtomicU64),
    total: AtomicU64,
}

impl<S, E> Model for Hops<S, E>
where
    S: Clone + Serialize + Send + 'static,
    E: Clone + Serialize + Send + Sync + 'static,
{
    type State = S;
    type Event = E;

    fn lps(&self) -> usize {
        16
    }

    fn start(&self, context: &mut Context<E>) -> S {
        let (state, event) = (self.first)();
        context.schedule(1.0, event);
        state
    }

    fn handle(&self, state: &mut S, event: &E, context: &mut Context<E>) {
        (self.step)(state, context, &self.total);
        let (to, delay) = (context.random().below(16), context.random().exponential(1.0));
        context.send(to, delay, event.clone());
    }

    fn results(&self, _: &[S], _: &[elastic_time::Record]) -> Value {
        self.total.load(Relaxed).into()
    }
}

#[derive(Clone, Copy)]
enum On {
    One,
    Several,
    /// From one processor to several, as with default settings, but at once and for certain.
    OneThenSeveral,
}

fn run<S, E>(
    on: On,
    first: fn() -> (S, E),
    step: fn(&mut S, &mut Context<E>, &AtomicU64),
) -> Result<Outcome<Hops<S, E>>>
where
    Hops<S, E>: Model<State = S, Event = E>,
{
    let simulation =
        Simulation::new(Hops { first, step, total: AtomicU64::new(0) }).end_time(300.0);
    match on {
        On::One => simulation.platform(Platform::sequential()).run(),
        On::Several => simulation.platform(Platform::simulated(4)).run(),
        On::OneThenSeveral => {
            let faults = soak::Faults::new(1, [engine::internal::Fault::Remapping]);
            simulation.options(faults.added_to(Options::default())).run()
        }
    }
}

#[track_caller]
fn assert_fails<M: Model>(outcome: Result<Outcome<M>>, words: &str) {
    let error = outcome.err().expect("it should fail").to_string();
    assert!(error.contains(words), "{error}");
}

/// An `Arc` that does not show in the name of its type, nor in a field.
#[derive(Default)]
struct Disguised<T>(Arc<T>);

impl<T> Clone for Disguised<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Serialize> Serialize for Disguised<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

/// A pointer that serialises as it does with serde's feature `rc`.
#[derive(Clone, Default)]
struct Shown<P>(P);

impl<T: Serialize> Serialize for Shown<Arc<T>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

#[derive(Clone, Default, Serialize)]
struct Shop<T> {
    name: String,
    till: T,
}

#[derive(Clone, Default, Serialize)]
struct Skipped {
    open: bool,
    #[serde(skip)]
    sales: Arc<AtomicU64>,
}

fn assert_kept_to_one<M: Model>(outcome: &Outcome<M>, counted: u64, words: &str) {
    let report = &outcome.report;
    assert_eq!((counted, report.totals.rolled_back_events), (report.totals.committed_events, 0));
    assert!(report.notes.iter().any(|note| note.contains(words)), "{:?}", report.notes);
}

#[test]
fn an_arc_of_an_atomic_or_a_lock_keeps_a_run_to_one_processor_and_is_refused_on_several() {
    let atomic = |on| {
        let step = |it: &mut Shop<Shown<Arc<AtomicU64>>>, _: &mut Context<()>, _: &_| {
            _ = it.till.0.fetch_add(1, Relaxed)
        };
        run(on, || (Shop::default(), ()), step)
    };
    let outcome = atomic(On::OneThenSeveral).unwrap();
    let counted = outcome.states.iter().map(|shop| shop.till.0.load(Relaxed)).sum();
    assert_kept_to_one(&outcome, counted, "an atomic or a lock");
    assert_fails(atomic(On::Several), "through an Arc");

    #[derive(Clone, Serialize)]
    struct Chain {
        office: Option<Shown<Arc<Ledger>>>,
    }
    #[derive(Default, Serialize)]
    struct Ledger {
        takings: Mutex<u64>,
    }
    let first = || (Chain { office: Some(Shown::default()) }, ());
    assert_fails(run(On::Several, first, |_, _, _| {}), "through an Arc in `takings`");
    let in_event = || ((), Shown(Arc::new(Mutex::new(0))));
    assert_fails(run(On::Several, in_event, |_, _, _| {}), "through an Arc");
    assert!(
        run(On::Several, || (Shop::<Shown<Arc<Vec<u64>>>>::default(), ()), |_, _, _| {}).is_ok()
    );
}

#[test]
fn so_does_one_that_serde_skips() {
    let step = |it: &mut Shop<Skipped>, _: &mut Context<()>, _: &_| {
        _ = it.till.sales.fetch_add(1, Relaxed)
    };
    let outcome = run(On::OneThenSeveral, || (Shop::default(), ()), step).unwrap();
    let counted = outcome.states.iter().map(|shop| shop.till.sales.load(Relaxed)).sum();
    assert_kept_to_one(&outcome, counted, "a field that serde does not show");

    let plain = run(On::OneThenSeveral, || (Shop::<(u8, Vec<u16>)>::default(), ()), |_, _, _| {});
    assert!(plain.unwrap().report.changes.iter().any(|change| change.processors > 1));
}

#[test]
fn what_an_event_shares_or_reads_beyond_its_state_is_found_as_it_runs() {
    let disguised =
        |it: &mut Disguised<AtomicU64>, _: &mut Context<()>, _: &_| _ = it.0.fetch_add(1, Relaxed);
    assert_fails(run(On::Several, || (Disguised::default(), ()), disguised), "share something");
    let numbered =
        |id: &mut u64, _: &mut Context<()>, next: &AtomicU64| *id = next.fetch_add(1, Relaxed);
    assert_fails(run(On::Several, || (0, ()), numbered), "a static, an atomic or a lock");
    let unordered = |first: &mut u32, _: &mut Context<()>, _: &_| {
        *first = (0..1000).collect::<HashSet<_>>().into_iter().next().unwrap();
    };
    assert_fails(run(On::Several, || (0, ()), unordered), "the order of a HashMap");
}

#[test]
fn a_total_in_the_model_itself_is_right_or_an_error() {
    let count = |on| run(on, || ((), ()), |_, _, total| _ = total.fetch_add(1, Relaxed));
    let report = count(On::One).unwrap().report;
    assert_eq!(report.model, report.totals.committed_events);
    assert_fails(count(On::Several), "events that were undone have counted too");
}

#[test]
fn a_hash_map_is_refused_wherever_it_is() {
    for on in [On::One, On::Several] {
        assert_fails(run(on, || (HashMap::<u8, u8>::new(), ()), |_, _, _| {}), "use a BTreeMap");
        assert_fails(
            run(on, || ((), Some(HashSet::from([1]))), |_, _, _| {}),
            "the event holds a HashMap",
        );
        let later = |it: &mut Vec<Shop<HashMap<u8, u8>>>, _: &mut Context<()>, _: &_| {
            it.push(Shop::default())
        };
        assert_fails(run(on, || (Vec::new(), ()), later), "the state of LP 0 holds a HashMap");
        assert!(run(on, || (BTreeMap::from([(1, 1)]), ()), |_, _, _| {}).is_ok());
    }
}

#[test]
fn the_crate_rand_draws_from_the_stream_of_an_lp() {
    let step = |sum: &mut u32, context: &mut Context<()>, _: &_| {
        *sum += context.random().random_range(1..=6)
    };
    let [one, several] = [On::One, On::Several].map(|on| run(on, || (0, ()), step).unwrap());
    assert!(one.states == several.states && several.report.totals.rolled_back_events > 0);
    let mean =
        f64::from(one.states.iter().sum::<u32>()) / one.report.totals.committed_events as f64;
    assert!((mean - 3.5).abs() < 0.1, "{mean}");
}
