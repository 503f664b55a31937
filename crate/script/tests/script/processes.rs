//! What processes have beyond SimPy, which judges the rest in `tests/python/test_processes.py`.

use model::Statistic;
use serde_json::json;

use crate::{log_of, mean, run, run_with};

const USER: &str = "function* user(lp, it, name, from, stay) {
  yield lp.timeout(from);
  const request = it.request();
  yield request; lp.log(name); yield lp.timeout(stay); request.release();
}";

#[test]
fn holders_finish_when_a_capacity_is_cut_and_utilisation_is_a_ratio_of_means() {
    let script = format!(
        "export const endTime = 20; {USER}
        export function start(lp) {{
          const it = lp.resource('desk', {{ capacity: 2 }});
          for (const name of 'abcde') lp.process(user(lp, it, name, 0, 4));
          lp.process((function* () {{
            yield lp.timeout(1); it.capacity = 0;
            yield lp.timeout(9); it.capacity = 3; lp.log(it.count, it.waiting);
            yield lp.timeout(1); lp.log(it.holders.map((holder) => holder.since));
          }})());
        }}"
    );
    assert_eq!(
        log_of(&script),
        ["0 a", "0 b", "10 0 3", "10 c", "10 d", "10 e", "11 [10, 10, 10]"]
    );
    let report = run(&format!("export const lps = 1; {script}")).unwrap();
    let means = ["wait", "queue", "busy", "capacity", "utilisation"]
        .map(|it| mean(&report, &format!("desk_{it}")));
    assert_eq!(means, [6.0, 1.5, 1.0, 1.6, 1.0 / 1.6]);
}

#[test]
fn utilisation_over_lps_weighs_them_by_their_capacities() {
    let script = format!(
        "export const lps = 2, endTime = 10; {USER}
        export function start(lp) {{ lp.process(user(lp, lp.resource('it', {{ capacity: 1 + 3 * lp.id }}), 'a', 0, 5)); }}"
    );
    let report = run(&script).unwrap();
    let Statistic::Level(level) = &report.statistics["it_utilisation"] else { panic!() };
    assert_eq!([level.mean, level.lps[0].mean, level.lps[1].mean], [0.2, 0.5, 0.125]);
    // A request that is granted at once was never in the queue.
    assert_eq!(report.statistics["it_queue"].figure("max"), Some(0.0));
}

#[test]
fn an_lp_has_hundreds_of_resources_and_adds_up_those_of_one_name() {
    let script = format!(
        "export const lps = 1, endTime = 10; {USER}
        export function start(lp) {{
          for (let i = 0; i < 600; i++) lp.process(user(lp, lp.resource(i < 500 ? `bed ${{i}}` : 'lit é'), i, 0, 1 + (i % 2)));
          lp.store('shelf').items.push(1, 2, 3);
          lp.store('shelf').items = [4];
          lp.container('tank', {{ level: 0.3 }});
        }}"
    );
    let report = run(&script).unwrap();
    let names = [
        "bed 499_busy",
        "lit é_busy",
        "lit é_capacity",
        "lit é_utilisation",
        "shelf_level",
        "tank_level",
    ];
    assert_eq!(names.map(|name| mean(&report, name)), [0.2, 15.0, 100.0, 0.15, 4.0, 0.3]);
}

#[test]
fn a_timeout_that_loses_costs_no_event_and_is_triggered_only_once_it_is_due() {
    let script = "export const lps = 1, endTime = Infinity;
        function* racer(lp) {
          const deadline = lp.timeout(50.5, 'late');
          for (let i = 0; i < 100; i++) {
            const first = yield lp.anyOf(lp.timeout(1), lp.timeout(1e6), ...(i < 10 ? [deadline] : []));
            if (i === 49 || i === 50) lp.log(deadline.triggered, deadline.value, first === deadline);
          }
          lp.log(yield deadline);
        }
        export function start(lp) { lp.process(racer(lp)); }";
    let report = run(script).unwrap();
    let lines: Vec<_> = report.log.iter().map(|line| (line.time, &*line.text)).collect();
    assert_eq!(
        lines,
        [(50.0, "false undefined false"), (51.0, "true late false"), (100.0, "late")]
    );
    assert_eq!(report.totals.committed_events, 100);
}

#[test]
fn handle_and_processes_work_together() {
    let script = "class Packet { constructor(size) { this.size = size; } get bits() { return 8 * this.size; } }
        function* reader(lp) { for (let i = 0; i < 2; i++) lp.log((yield lp.state.inbox.get()).bits, lp.state.seen); }
        export function start(lp) {
          lp.schedule(1, new Packet(2)); lp.schedule(3, new Packet(5));
          return { inbox: lp.store('inbox'), seen: 0, reader: lp.process(reader(lp)) };
        }
        export function handle(state, packet, lp) { state.inbox.put(packet); state.seen++; lp.log(state.reader.alive); }";
    assert_eq!(log_of(script), ["1 true", "1 16 1", "3 true", "3 40 2"]);
    let late = "export function start(lp) { lp.schedule(2); return [7]; }
        export function handle(state, _, lp) { lp.process((function* () { yield lp.timeout(1); lp.log(lp.state); })()); }";
    assert_eq!(log_of(late), ["3 [7]"]);
}

#[test]
fn no_finally_runs_at_the_end_and_results_can_read_resources() {
    let script = "export const lps = 1, endTime = 5;
        function* holder(lp) { try { yield lp.state.it.request(); yield lp.timeout(9); } finally { lp.state.ended = true; } }
        export function start(lp) { lp.process(holder(lp)); lp.process(holder(lp)); return { it: lp.resource('it'), ended: false }; }
        export const results = ([{ it, ended }]) => [it.count, it.waiting, ended];";
    let report = run(script).unwrap();
    assert_eq!((report.model, report.notes), (json!([1, 1, false]), vec![]));
}

#[test]
fn the_digest_has_what_a_process_will_use_and_nothing_else() {
    let digest = |comment: &str, dead: u32, live: u32| {
        let script = format!(
            "export const lps = 1, endTime = 5; {comment}
            function* waiter(lp) {{
              const dead = [{dead}], live = [{live}];
              yield lp.timeout(1); lp.log(dead);
              yield lp.timeout(9); lp.log(live);
            }}
            export function start(lp) {{ lp.process(waiter(lp)); }}"
        );
        run(&script).unwrap().digest
    };
    assert_eq!(digest("", 1, 1), digest("// A comment\n", 2, 1));
    assert_ne!(digest("", 1, 1), digest("", 1, 2));
}

#[test]
fn a_hundred_thousand_processes_wait_at_one_lp() {
    let script = format!(
        "export const lps = 1, endTime = Infinity; {}
        export function start(lp) {{
          const it = lp.resource('it');
          for (let i = 0; i < 100_000; i++) lp.process(user(lp, it, i, 0, 1));
        }}",
        USER.replace("lp.log(name);", "")
    );
    assert_eq!(mean(&run_with(&script, json!({})).unwrap(), "it_wait"), 49_999.5);
}
