//! Traces as their writers leave them: in every format, saved in other ways, cut off and damaged.

use std::io::Write;

use elastic_time::{Options, Report, Result, Scenario};
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::support::runs::{assert_near, assert_notes, run};
use crate::support::samples;

/// `a` forks into `b` and `c`, and `b` answers: four events on a critical path of three.
const TABLE: &str = "id,cause,entity,time\n1,,a,0.5\n2,1,b,1.5\n3,1,c,1.5\n4,2,a,3\n";
const SENDS: [(u32, f32, u32, f32); 4] =
    [(7, 0.0, 7, 0.5), (7, 0.5, 8, 1.5), (7, 0.5, 9, 1.5), (8, 1.5, 7, 3.0)];
const EVENT_LOG: &str = "SB ov 1536 ev 2 rid General-0\n\nE # 0 t 0 m 1 ce -1 msg -1\n\
    MC id 1 c omnetpp::cModule t Net n Net cm 1\nMC id 2 c App t App pid 1 n a\n\
    MC id 3 c App t App pid 1 n \"b[0] n x\"\nMC id 4 c App t App pid 1 n c\n\
    CMB sm 2 tm 3 m initialize\nCME\n\nE # 1 t 0.5 m 2 ce 0 msg 1\n- E # 9 is only log text\n\
    E # 2 t 1.5 m 3 ce 1 msg 2\nE # 3 t 1.5 m 4 ce 1 msg 3\nE # 4 t 3 m 2 ce 2 msg 4\nSE e 0 c 13\n";

fn replay(name: &str, bytes: impl AsRef<[u8]>) -> Result<Report> {
    replay_with(name, bytes, None)
}

fn replay_with(name: &str, bytes: impl AsRef<[u8]>, set: Option<(&str, Value)>) -> Result<Report> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let options = Options { critical_path: true, ..Options::default() };
    let mut scenario = Scenario::from_file(folder.path().join(name))?;
    set.map(|(path, value)| scenario.set(path, value)).transpose()?;
    scenario.start(&options)?.finish()
}

/// The run after each answer to the question that the file must raise about `field`.
#[track_caller]
fn answered(bytes: &[u8], field: &str) -> Vec<Report> {
    let question = replay("t", bytes).unwrap_err();
    assert_eq!(question.field(), Some(field), "{question}");
    let answers = question.answers().iter();
    answers.map(|it| replay_with("t", bytes, Some((field, it.value.clone()))).unwrap()).collect()
}

fn bound(report: &Report) -> f64 {
    report.critical_path.as_ref().unwrap().speedup_bound
}

#[track_caller]
fn assert_is_the_fork(name: &str, bytes: impl AsRef<[u8]>, notes: &[&str]) {
    let report = replay(name, bytes).unwrap();
    assert_eq!(report.model, json!({ "events": 4, "entities": 3 }));
    assert_near(bound(&report), 4.0 / 3.0, 1e-6);
    assert_notes(&report.notes, notes);
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn ross(sends: &[(u32, f32, u32, f32)]) -> Vec<u8> {
    let record = |&(source, sent, destination, received): &(u32, f32, u32, f32)| {
        let words = [source, destination, sent.to_bits(), received.to_bits(), 0, 3];
        words.into_iter().flat_map(u32::to_le_bytes).chain([1, 2, 3])
    };
    sends.iter().flat_map(record).collect()
}

fn des_metrics() -> String {
    let event = |(a, sent, b, received)| {
        format!("  [\"{a}\",\"{}\",\"{b}\",{}]", sent * 1e9, received * 1e9)
    };
    let events = SENDS.map(event).join(",\n").replacen("\"7\"", "\"-1\"", 1);
    format!(
        "{{\n \"simulator_name\" : \"ns-3\",\n \"model_name\" : \"a \"b\",\n \"events\" : [\n{events}\n ]\n}}\n"
    )
}

#[test]
fn every_format_gives_the_same_run_gzipped_or_not() {
    let sends = SENDS.map(|(a, sent, b, received)| format!("{a},{b},{sent},{received}\n"));
    let files: [(&str, Vec<u8>, &[&str]); 6] = [
        ("t.csv", TABLE.into(), &[]),
        (
            "t.csv",
            format!("source,destination,send_time,receive_time\n{}", sends.concat()).into(),
            &[],
        ),
        ("t.elog", EVENT_LOG.into(), &[]),
        (
            "t.elog",
            EVENT_LOG.replace("CMB", "MB").replace("ce 0", "ce -1").replace('\n', "\r\n").into(),
            &[],
        ),
        ("t.bin", ross(&SENDS), &[]),
        ("t.json", des_metrics().into(), &["cancelled"]),
    ];
    for (name, bytes, notes) in files {
        assert_is_the_fork(name, &bytes, notes);
        assert_is_the_fork("renamed", gzipped(&bytes), notes);
    }
}

#[test]
fn a_table_may_be_saved_as_spreadsheets_pandas_and_r_do() {
    let digest = replay("t.csv", TABLE).unwrap().digest;
    let wide = "\u{feff}".chars().chain(TABLE.replace(',', "\t").chars()).collect::<String>();
    let saved: [(Vec<u8>, &[&str]); 7] = [
        (format!("\u{feff}{}", TABLE.replace('\n', "\r\n")).into(), &[]),
        (TABLE.replace('\n', "\r").trim_end().into(), &[]),
        (format!("My run, of today\n\n{TABLE},,,\n").into(), &[]),
        (TABLE.replace(',', ";").replace('.', ",").into(), &[]),
        (wide.encode_utf16().flat_map(u16::to_le_bytes).collect(), &[]),
        (",Time,Entity,Cause,ID\n0,0.5,a,,1\n1,1.5,b,1.0,2\n2,1.5,c,1.0,3\n3,3.0,a,2.0,4\n".into(), &[]),
        ("\"id\" \"cause\" \"entity\" \"time\" \"size\"\nw NA a 0.5 1\nx w b 1.5 1\ny w c 1.5 1\nz x a 3 1\n".into(), &["\"size\""]),
    ];
    for (bytes, notes) in saved {
        assert_is_the_fork("t.txt", &bytes, notes);
        assert_eq!(replay("t.txt", bytes).unwrap().digest, digest);
    }
    assert_is_the_fork(
        "t.csv",
        "id,cause,entity,time\n4,2,a,3\n3,1,c,1.5\n2,1,b,1.5\n1,0,a,0.5\n",
        &[],
    );
}

#[test]
fn a_table_is_read_as_those_of_graphs_and_anova_are() {
    let digest = |text: &str| replay("t.csv", text).unwrap().digest;
    let plain = digest("id,cause,entity,time\n999,,é,500\n1000,999,b,1234\n1001,1000,é,2500.5\n");
    for text in [
        "id,cause,entity,time\n999,,é,500\n\"1,000\",999,b,\"1,234\"\n\"1,001\",1000,e\u{301},\"2,500.5\"\n",
        "id;cause;entity;time\n999;;é;500\n1.000;999;b;1.234\n1.001;1.000;é;2.500,5\nTotal;;;4.234,5",
        "\"id\" \"cause\" \"entity\" \"time\"\n\"1\" 999 NA é 500\n\"2\" 1000 999 b 1234\n\"3\" 1001 1000 é 2500.5\n",
        "id cause entity time\n999  é 500\n1000 999 b 1234\n1001 1000 é 2500.5\n",
        "id   cause  entity  time\n999  -  é  500\n1000  999  b  1234\n1001 1000 é 2500.5\n",
    ] {
        assert_eq!(digest(text), plain, "{text}");
    }
    let doubtful = "id;cause;entity;time\n1;;a;500\n2;;a;900\n3;;a;1,234\n4;;a;2,500\n";
    let question = replay("t.csv", doubtful).unwrap_err();
    assert_eq!(question.field(), Some("model.decimal"));
    for (answer, read) in question.answers().iter().zip(["", "."]) {
        let model = json!({ "kind": "trace", "text": doubtful, "decimal": answer.value });
        assert_eq!(
            run(json!({ "model": model })).digest,
            digest(&doubtful.replace(',', read).replace(';', ","))
        );
    }
}

#[test]
fn a_file_that_is_cut_off_asks_and_is_then_replayed_as_far_as_it_goes() {
    let archive = gzipped(format!("{TABLE}5,4,a,3125\n").as_bytes());
    let end = archive.windows(4).position(|bytes| bytes == b"3125").unwrap() + 2;
    let files: [Vec<u8>; 5] = [
        format!("{TABLE}5,4,a").into(),
        EVENT_LOG.replace("SE e 0 c 13\n", "E # 5 t 4 m 2").into(),
        [ross(&SENDS), vec![7; 10]].concat(),
        des_metrics().replace("\n ]\n}\n", ",\n [\"7\",\"3").into(),
        archive[..end].into(),
    ];
    for bytes in files {
        let [report] = &answered(&bytes, "model.allow_cut_off")[..] else { panic!() };
        assert_near(bound(report), 4.0 / 3.0, 1e-6);
        assert!(report.notes.concat().contains("cut off after 4 events"));
    }
}

/// One token goes round eight entities. `row` gets its hop, sender and receiver.
fn token_ring(header: &str, row: impl Fn(usize, usize, usize) -> String) -> String {
    let rows = (0..80).map(|hop| row(hop, hop % 8, (hop + 1) % 8) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn a_missing_cause_asks_and_its_first_answer_adds_no_parallelism() {
    let filtered = token_ring("id,cause,entity,time", |hop, at, _| {
        format!("{},{},st{at},{}", 2 * hop + 1, 2 * hop, hop / 2)
    });
    let log = token_ring("SB ov 1536 ev 2 rid General-0", |hop, at, _| {
        format!("E # {} t {hop} m {at} ce {} msg 1", 2 * hop + 1, 2 * hop)
    });
    let hops =
        (0..80).map(|hop| (hop % 8, 2.0 * hop as f32, (hop + 1) % 8, 2.0 * hop as f32 + 1.0));
    let nameless =
        token_ring("source,destination,timestamp", |hop, _, to| format!(",st{to},{hop}"));
    for bytes in [filtered.into(), log.into(), nameless.into(), ross(&hops.collect::<Vec<_>>())] {
        let reports = answered(&bytes, "model.missing_causes");
        assert_near(bound(&reports[0]), 1.0, 1e-6);
        assert_near(bound(&reports[1]), 8.0, 1e-6);
        assert!(reports[0].notes.concat().contains("causes of 79 of the 80"));
    }
    // The event before the orphan is its own effect.
    let tied = answered(b"id,cause,entity,time\n2,1,b,0\n1,9,a,0\n", "model.missing_causes");
    assert_eq!(tied[0].model["events"], 2);
}

#[test]
fn an_event_log_may_begin_in_the_middle_of_its_run() {
    let log = "E # 51 t 0.5 m 2 ce 40 msg 1\nE # 52 t 1.5 m 3 ce 51 msg 2\n\
               E # 53 t 1.5 m 4 ce 51 msg 3\nE # 54 t 3 m 2 ce 52 msg 4\n";
    assert_is_the_fork("t.elog", log, &["leaves out 50 of the"]);
}

#[test]
fn a_message_follows_its_senders_last_event_however_the_log_gives_its_times() {
    type Row = fn(f64) -> String;
    let logs: [(&str, Row); 9] = [
        ("source,destination,send_time,receive_time", |hop| {
            format!("{},{}", 1.5 * hop, 1.5 * hop + 1.0)
        }),
        ("Sender,Recipient,Sent at (ms),Received at (us)", |hop| {
            format!("{hop}.1,{}", 1000.0 * hop + 1100.0)
        }),
        ("src,dst,t_send,t_recv", |hop| format!("{hop} ms,{} us", 1000.0 * hop + 500.0)),
        ("from,to,send_time,latency", |hop| format!("{},0.1", hop / 10.0)),
        ("from,to,receive_time,delay", |hop| format!("{},0.1", (hop + 1.0) / 10.0)),
        ("from,to,departure,arrival", |hop| format!("{hop},{}", hop + 1.0)),
        ("from,to,timestamp", |hop| hop.to_string()),
        ("from,to,timestamp", |hop| (hop / 20.0).floor().to_string()),
        ("from,to,time", |hop| hop.to_string()),
    ];
    for (header, times) in logs {
        let log =
            token_ring(header, |hop, from, to| format!("st{from},st{to},{}", times(hop as f64)));
        let report = replay("t.csv", log).unwrap();
        assert_eq!(report.model, json!({ "events": 80, "entities": 8 }), "{header}");
        assert!((bound(&report) - 1.0).abs() < 1e-6, "{header}: {}", bound(&report));
    }
    let graph = Scenario::from_text("g.csv", "from,to,time\na,b,1\nb,c,2\nc,a,3\n").unwrap();
    assert_eq!(json!(graph)["model"]["kind"], "queueing");
}

#[test]
fn costs_are_read_with_their_units_or_asked_about() {
    let table = |heading: &str, [a, b]: [&str; 2]| {
        format!("id,cause,entity,time,{heading}\n1,,a,0,{a}\n2,1,b,1,{b}\n")
    };
    let total = |report: &Report| report.critical_path.as_ref().unwrap().total_seconds;
    for (heading, costs) in [
        ("cost", ["0.002", "5e-4"]),
        ("cost_us", ["2000", "500"]),
        ("Cost (ms)", ["2", "0.5"]),
        ("cpuTimeNanos", ["2e6", "5e5"]),
        ("cost [µs]", ["2 ms", "500"]),
        ("wall_time", ["2ms", "500 us"]),
    ] {
        let report = replay("t.csv", table(heading, costs)).unwrap();
        assert_near(total(&report), 2.5e-3, 1e-6);
        assert_notes(&report.notes, &[]);
    }
    let unitless = answered(table("cpu_time", ["2", "0.5"]).as_bytes(), "model.cost_unit");
    assert_near(total(&unitless[1]), 2.5e-3, 1e-6);
    let doubtful = answered(table("duration_ms", ["2", "0.5"]).as_bytes(), "model.cost_unit");
    assert_near(total(&doubtful[0]), 2.5e-3, 1e-6);
    assert_near(total(&doubtful[1]), 2.0 * 25e-9, 1e-6);
}

#[test]
fn ross_times_that_are_too_coarse_for_the_delays_ask() {
    let hops = |start: f64, delay: f64| {
        let time = |hop: u32| (start + f64::from(hop) * delay) as f32;
        ross(
            &(0..200)
                .map(|hop| (hop % 8, time(hop), (hop + 1) % 8, time(hop + 1)))
                .collect::<Vec<_>>(),
        )
    };
    let question = replay("t.bin", hops(1e9, 30.0)).unwrap_err();
    assert_eq!(question.field(), Some("model.allow_coarse_times"));
    assert!(question.message().contains("106 of the 200 delays"), "{question}");
    assert_eq!(replay("t.bin", hops(0.0, 30.0)).unwrap().model["events"], 200);
}

#[test]
fn ns3_events_beyond_the_simulators_stop_are_not_replayed() {
    let metrics = |stop: &[[i64; 4]]| {
        let ring = |time| (0..4).map(move |node| [node, time, (node + 1) % 4, time + 10]);
        let timers = (0..1000).step_by(10).map(|time| [0, time, 0, time + 1_000_000_000]);
        let events = stop.iter().copied().chain((0..4).map(|node| [-1, 0, node, 0]));
        let events: Vec<_> =
            events.chain((0..1000).step_by(10).flat_map(ring)).chain(timers).collect();
        json!({ "simulator_name": "ns-3", "events": events }).to_string()
    };
    let stopped = replay("t.json", metrics(&[[-1, 0, -1, 1000]])).unwrap();
    assert_near(bound(&stopped), 405.0 / 101.0, 1e-6);
    let reports = answered(metrics(&[]).as_bytes(), "model.stop_time");
    assert_eq!([&reports[0].model["events"], &reports[1].model["events"]], [400, 504]);
}

#[test]
fn a_table_that_is_neither_a_graph_nor_a_trace_gets_the_columns_of_both() {
    for text in [
        "patient,ward,stay\nann,north,3\nbob,south,4\ncy,north,2\n",
        "evt,prev,where,when\n1,0,a,0.5\n2,1,b,1.5\n3,2,a,2\n",
        "what,who,why,how\nran,ann,fun,fast\nsat,bob,rest,well\n",
        "x,y,z\n0.5,0.25,1\n0.75,0.1,2\n",
    ] {
        let error = replay("t.csv", text).unwrap_err().to_string();
        let names = |columns| error.contains(columns);
        assert!(names("`source` and `target`") && names("id, cause, entity and time"), "{error}");
    }
}

#[test]
fn modules_that_call_each_other_while_running_share_an_lp() {
    let report =
        replay("t.elog", EVENT_LOG.replace("E # 3", "CMB sm 3 tm 4 m peek\nE # 3")).unwrap();
    assert_notes(&report.notes, &["3 entities run as 2 LPs"]);
    assert_eq!((report.lps.len(), &report.model["entities"]), (2, &json!(3)));
}

#[test]
fn what_cannot_be_right_is_refused_with_its_place() {
    for (text, reason) in [
        (
            TABLE.replace("a,3", "a,1"),
            "event 4 at \"a\" and time 1 has a cause in its future: event 2",
        ),
        (TABLE.replace("3,1,", "2,1,"), "have the same id"),
        (TABLE.replace("2,1,", "2,3,").replace("3,1,", "3,2,"), "is among its own causes"),
        (TABLE.replace("b,1.5", "b,soon"), "line 3: the time is \"soon\", not a number"),
        (TABLE.replace("b,1.5", "b,1,5"), "line 3: the row has 5 cells"),
        (TABLE.replace("b,1.5", "b,inf"), "line 3: the time is inf"),
        (TABLE.replace("cause", "why"), "there is no column \"cause\""),
        ("to,send_time,receive_time\nb,1,2\n".to_owned(), "there is no column \"source\""),
        ("id,cause,entity,time\n".to_owned(), "has no events"),
        ("id,cause,entity,time,cost\n1,,a,0,-1\n".to_owned(), "line 2: the cost is -1"),
        (
            "source,destination,send_time,receive_time\na,b,2,1\n".to_owned(),
            "sent at time 2, but received at 1",
        ),
        (EVENT_LOG.repeat(2), "a second run"),
    ] {
        let error = replay("t", &text).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    let undone = replay("t.bin", ross(&[&SENDS[..], &[(9, 1.5, 7, 2.0)]].concat())).unwrap_err();
    assert!(undone.message().contains("--synch=1") && !undone.is_question(), "{undone}");
}

#[test]
fn a_damaged_trace_never_causes_a_panic() {
    let mut random = elastic_time::Random::new(1, 0);
    let files = [
        TABLE.into(),
        EVENT_LOG.into(),
        ross(&SENDS),
        des_metrics().into(),
        gzipped(TABLE.as_bytes()),
    ];
    let mut replayed = 0;
    for mut bytes in files.iter().cycle().take(1500).cloned() {
        for _ in 0..=random.below(3) {
            let [to, from] = [(); 2].map(|()| random.below(bytes.len() as u32) as usize);
            match random.below(4) {
                0 => bytes.truncate(to + 1),
                1 => bytes[to] = random.below(256) as u8,
                _ => bytes[to] = bytes[from],
            }
        }
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("t");
        std::fs::write(&file, bytes).unwrap();
        let scenario =
            json!({ "model": { "kind": "trace", "file": file }, "platform": "sequential" });
        match Scenario::from_value(scenario).unwrap().run() {
            Ok(_) => replayed += 1,
            Err(error) => assert_eq!(error.kind(), elastic_time::ErrorKind::Input, "{error}"),
        }
    }
    assert!((100..1400).contains(&replayed), "{replayed}");
}

#[test]
#[ignore = "needs ../shared/samples"]
fn public_traces_give_their_counts_and_bounds() {
    let (folder, expected) = samples::public();
    for (name, expected) in expected["traces"].as_object().unwrap() {
        let report = replay(name, std::fs::read(folder.join(name)).unwrap()).unwrap();
        assert_eq!(
            report.model,
            json!({ "events": expected["events"], "entities": expected["entities"] })
        );
        let bound = expected["speedup_bound"].as_f64().unwrap();
        assert_near(report.critical_path.unwrap().speedup_bound, bound, 1e-3);
        assert_notes(&report.notes, &[]);
    }
}
