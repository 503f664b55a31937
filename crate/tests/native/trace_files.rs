//! Traces as their writers leave them: in every format, saved in other ways, cut off and damaged.

use std::io::Write;

use elastic_time::{Options, Report, Result, Scenario};
use flate2::write::GzEncoder;
use serde_json::json;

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
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let mut options = Options::default();
    options.critical_path = true;
    Scenario::from_file(folder.path().join(name))?.start(&options)?.finish()
}

#[track_caller]
fn assert_is_the_fork(name: &str, bytes: impl AsRef<[u8]>, notes: &[&str]) {
    let report = replay(name, bytes).unwrap();
    assert_eq!(report.model, json!({ "events": 4, "entities": 3 }));
    assert_near(report.critical_path.unwrap().speedup_bound, 4.0 / 3.0, 1e-6);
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
fn a_file_that_is_cut_off_is_replayed_as_far_as_it_goes() {
    assert_is_the_fork("t.csv", format!("{TABLE}5,4,a"), &["cut off"]);
    assert_is_the_fork("t.elog", EVENT_LOG.replace("SE e 0 c 13\n", "E # 5 t 4 m 2"), &["cut off"]);
    assert_is_the_fork("t.bin", [ross(&SENDS), vec![7; 10]].concat(), &["cut off"]);
    assert_is_the_fork(
        "t.json",
        des_metrics().replace("\n ]\n}\n", ",\n [\"7\",\"3"),
        &["cancelled", "cut off"],
    );
    let archive = gzipped(format!("{TABLE}5,4,a,3125\n").as_bytes());
    let end = archive.windows(4).position(|bytes| bytes == b"3125").unwrap() + 2;
    assert_is_the_fork("t.csv.gz", &archive[..end], &["cut off"]);
}

#[test]
fn what_makes_a_trace_less_than_its_run_is_noted() {
    let notes = |name, bytes: &[u8]| replay(name, bytes).unwrap().notes;
    assert_notes(
        &notes("t.csv", TABLE.replace("4,2,", "4,77,").as_bytes()),
        &["causes of 1 of the 4"],
    );
    let gap = EVENT_LOG.replace("E # 2 t 1.5 m 3 ce 1 msg 2\n", "");
    assert_notes(
        &notes("t.elog", gap.as_bytes()),
        &["leaves out 1 of the", "causes of 1 of the 3"],
    );
    let undone = [&SENDS[..], &[(9, 1.5, 7, 2.0)]].concat();
    assert_notes(&notes("t.bin", &ross(&undone)), &["--synch=1"]);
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
