//! A run on threads finds its number of processors, unless it is given one.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread;

use elastic_time::{Context, Platform, Report, Simulation};
use serde_json::json;

use crate::scripted::{Scripted, Step, hopping, one_event};

fn run(model: &Scripted, platform: Platform, end_time: f64) -> Report {
    Simulation::new(model.clone()).platform(platform).end_time(end_time).run().unwrap().report
}

fn chain() -> Scripted {
    Scripted::new(8, one_event, |_, _, context| context.send((context.lp() + 1) % 8, 1.0, Step(0)))
}

#[test]
fn a_single_chain_stays_on_one_processor_with_no_history() {
    let report = run(&chain(), Platform::default(), 1e5);
    assert_eq!((report.processors.len(), report.totals.max_saved_states), (1, 0));
    assert_eq!(report.scenario["platform"]["processors"], 1);
    assert!(report.notes[0].starts_with("The run chose 1 processor: "), "{:?}", report.notes);
    assert_eq!(report.digest, run(&chain(), Platform::sequential(), 1e5).digest);
}

#[test]
fn a_given_number_is_used_even_where_it_cannot_pay() {
    let report = run(&chain(), Platform::threads(2), 1e3);
    assert!(report.processors.iter().all(|processor| processor.committed_events > 0));
    assert!(report.changes.iter().all(|change| change.processors == 2));
    assert!(report.notes.iter().all(|note| !note.contains("chose")), "{:?}", report.notes);
}

#[test]
fn a_second_processor_is_tried_where_there_is_work_for_it() {
    let start = |context: &mut Context<Step>| _ = context.schedule(1.0, Step(0));
    let model = Scripted::new(16, start, |_, _, context| {
        context.work(2e-5);
        context.schedule(1.0, Step(0));
    });
    let report = run(&model, Platform::default(), 1000.0);
    let has_cores = thread::available_parallelism().unwrap().get() > 1;
    assert_eq!(report.changes.first().map(|change| change.processors), has_cores.then_some(2));
    assert_eq!(report.totals.committed_events, 16 * 999);
}

#[test]
fn whatever_it_chooses_the_history_is_the_sequential_one() {
    let model = hopping(64, 0.1);
    let [found, sequential] =
        [Platform::default(), Platform::sequential()].map(|platform| run(&model, platform, 2e3));
    assert_eq!(found.digest, sequential.digest);
}

#[test]
fn the_callers_thread_is_one_of_those_that_work() {
    let threads = Arc::new(Mutex::new(HashSet::new()));
    let (seen, start) = (threads.clone(), |it: &mut Context<Step>| _ = it.schedule(1.0, Step(0)));
    let model = Scripted::new(2, start, move |_, _, _| {
        seen.lock().unwrap().insert(thread::current().id());
    });
    let platform = json!({ "kind": "threads", "processors": 2, "threads": 2 });
    run(&model, serde_json::from_value(platform).unwrap(), 2.0);
    let threads = threads.lock().unwrap();
    assert!(threads.len() == 2 && threads.contains(&thread::current().id()), "{threads:?}");
}
