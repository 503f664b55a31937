//! A picture shows the history that a run commits.

use elastic_time_script::{EXAMPLES, Focus, Picture};
use scenario::Scenario;
use serde_json::{Value, json};

fn picture(text: &str, end_time: f64) -> Picture {
    Picture::new(&mut serde_json::from_value(json!({ "text": text })).unwrap(), 1, end_time)
        .unwrap()
}

fn at(picture: &mut Picture, focus: Value) -> Value {
    let focus: Focus = serde_json::from_value(focus).unwrap();
    json!(picture.frame(&focus, u64::MAX))
}

#[test]
fn every_example_has_the_events_and_the_statistics_of_its_run_under_time_warp() {
    for example in EXAMPLES.iter() {
        let end_time = 400.0 * picture(example.text, f64::INFINITY).pace.min(1e3) / 8.0;
        let scenario = json!({
            "model": { "kind": "script", "text": example.text }, "end_time": end_time,
            "protocol": "time-warp", "platform": { "kind": "virtual", "processors": 2 },
        });
        let report = json!(Scenario::from_value(scenario).unwrap().run().unwrap());
        let mut picture = picture(example.text, end_time);
        let last = at(&mut picture, json!({ "time": end_time }));
        assert_eq!(last["events"], report["committed_events"], "{}", example.name);
        let statistics = report["statistics"].as_object().into_iter().flatten();
        for (name, statistic) in statistics.filter(|it| it.1["kind"] == "observed") {
            let shown = at(&mut picture, json!({ "time": end_time, "variable": name }));
            for lp in statistic["lps"].as_array().unwrap() {
                assert_eq!(
                    shown["values"][lp["lp"].as_u64().unwrap() as usize],
                    lp["mean"],
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn a_time_looks_the_same_whichever_way_it_was_reached() {
    let text = EXAMPLES.iter().find(|it| it.name.ends_with("clinics")).unwrap().text;
    let mut travelled = picture(text, 1e9);
    for time in [30_000.0, 12.5, 9000.0, 29_000.0, 0.0, 9001.0] {
        let focus = json!({ "time": time, "lp": 3 });
        assert_eq!(at(&mut travelled, focus.clone()), at(&mut picture(text, 1e9), focus));
    }
}

#[test]
fn a_process_is_followed_through_a_queue_and_to_another_lp() {
    let text = "export const lps = 2;
        function* guest(lp, priority) {
          const request = lp.state.desk.request({ priority });
          yield request;
          yield lp.timeout(10);
          request.release();
          yield lp.move(1, 4);
          yield lp.timeout(priority);
          throw new Error('lost');
        }
        function* host(lp) { for (const priority of [90, 70, 50]) lp.process(guest(lp, priority)); }
        export function start(lp) {
          if (lp.id === 0) lp.process(host(lp));
          return { desk: lp.resource('desk'), tank: lp.container('tank', { capacity: 9, level: 2 }) };
        }";
    let mut picture = picture(text, 1000.0);
    let mut frame = |time: f64| at(&mut picture, json!({ "time": time, "followed": 3 }));
    let first = frame(5.0);
    let desk = json!({
        "kind": "resource", "name": "desk", "capacity": 1.0, "level": 1.0,
        "holders": [[1, 1]], "waiting": 2, "queue": [[3, 1], [2, 1]],
    });
    assert_eq!((&first["places"][0], &first["places"][1]["level"]), (&desk, &json!(2.0)));
    let queued = json!({
        "name": "guest", "line": 4, "waits_for": "the resource \"desk\"", "variables": [["priority", "50"]],
    });
    assert_eq!(first["followed"], queued);
    assert_eq!(frame(15.0)["followed"]["waits_for"], "time 20");
    assert_eq!(frame(21.0)["travellers"], json!([[0, 1, 0.25, 3]]));
    let arrived = frame(25.0);
    assert_eq!(
        (&arrived["lp"], &arrived["places"][2]["name"]),
        (&json!(1), &json!("guest, line 8"))
    );
    let failed = frame(500.0);
    assert_eq!(failed["time"], 74.0);
    assert!(failed["error"].as_str().unwrap().contains("lost"));
}
