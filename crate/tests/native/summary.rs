//! What the command says about a model: its results, its notes, and a run that goes nowhere.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Output, Stdio};

use crate::support::command::{call, elastic, json, text};

/// Calls the command in a folder that has this one file.
fn with_file(name: &str, content: &str, line: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    call(folder.path(), line)
}

/// The lines that a successful run printed, with single blanks.
fn lines(name: &str, content: &str, flags: &str) -> Vec<String> {
    let output =
        with_file(name, content, format!("run {name} --set platform=sequential {flags}").trim());
    assert!(output.status.success(), "{}", text(&output.stderr));
    let tidy = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    text(&output.stdout).lines().map(tidy).collect()
}

#[track_caller]
fn assert_has(lines: &[String], expected: &[&str]) {
    assert!(lines.windows(expected.len()).any(|part| part == expected), "{lines:#?}");
}

#[test]
fn stations_are_named_sorted_and_saved_with_the_bottleneck_marked() {
    let graph = r#"digraph { "=cpu" -> disk -> "=cpu"; disk [service_mean=9] }"#;
    let summary = lines("g.gv", graph, "--set end_time=1000 --sort mean_jobs");
    let [header, first, second] = &summary[summary.len() - 3..] else { unreachable!() };
    assert_eq!(header, "Station Utilisation Mean jobs Throughput Departures Remark");
    assert!(
        first.starts_with("disk 100.0 % ")
            && first.ends_with(" bottleneck")
            && second.starts_with("=cpu 1"),
        "{summary:#?}"
    );
    let csv = lines("g.gv", graph, "--set end_time=1000 --csv");
    assert_eq!(
        (&*csv[0], csv.len()),
        ("station,utilisation,mean_jobs,throughput,departures,remark", 3)
    );
    assert!(csv[1].starts_with("'=cpu,0.1"), "{csv:?}");
}

#[test]
fn a_long_table_shows_its_largest_rows_and_saves_all() {
    let star = r#"{"model": {"kind": "queueing", "topology": {"kind": "star", "size": 100000}, "jobs": 100000}, "end_time": 2}"#;
    let summary = lines("s.json", star, "");
    assert!(summary[summary.len() - 17].ends_with("bottleneck"), "{summary:#?}");
    assert_has(&summary, &["… the first 16 of 100,000, by utilisation; --csv has all"]);
    assert_eq!(lines("s.json", star, "--csv --sort station").len(), 100_001);
}

#[test]
fn pins_and_nets_are_shown_by_name() {
    let nand = "INPUT(a)\nINPUT(b)\nOUTPUT(z)\nz = NAND(a, b)\n";
    let vectors = r#"--set model.vectors=["10","11"]"#;
    assert_has(&lines("c.bench", nand, vectors), &["Vector In a In b Out z", "1 1 0 1", "2 1 1 0"]);
    let wide =
        (0..12).map(|pin| format!("OUTPUT(y{pin})\ny{pin} = NOT(b)\n")).collect::<String>() + nand;
    let expected =
        ["Input 1 2", "a 1 1", "b 0 1", "", "Outputs of 2 of 2 vectors", "Output 1 2", "y0 1 0"];
    assert_has(&lines("c.bench", &wide, vectors), &expected);
    let net = "<pnml><net id='n'><place id='n1'><name><text>tray</text></name></place>
        <transition id='n2'><name><text>fill</text></name>
        <toolspecific tool='elastic-time'><deterministic delay='2'/></toolspecific></transition>
        <arc source='n2' target='n1'/></net></pnml>";
    let expected = [
        "Transition Rate Firings Id",
        "fill 0.4 2 n2",
        "",
        "Places",
        "Place Mean tokens At the end Id",
        "tray 0.8 2 n1",
    ];
    assert_has(&lines("n.pnml", net, "--set end_time=5"), &expected);
}

#[test]
fn statistics_have_a_table_and_a_histogram() {
    let script = "export const lps = 1;
        export function start(lp) { for (const size of [1, 1, 3, 1]) lp.observe('size', size); return {}; }
        export function handle() {}";
    let expected =
        ["Statistic Count Mean Deviation Min Max P50 P95 Histogram", "size 4 1.5 1 1 3 1 3 █ ▃"];
    assert_has(&lines("m.js", script, "--set end_time=1"), &expected);
    let bins = ["statistic,from,below,values", "size,1,2,3", "size,2,3,0", "size,3,4,1", ""];
    let by_lp = ["statistic,lp,count,mean,deviation,min,max", "size,0,4,1.5,1,1,3"];
    assert_has(&lines("m.js", script, "--set end_time=1 --csv"), &[&bins[..], &by_lp].concat());
}

#[test]
fn infinity_is_shown_and_parameters_of_any_name_and_value_can_be_swept() {
    let script = "export const parameters = { kind: 'a', version: -2, limit: Infinity };
        export const lps = 1, start = () => ({}), handle = () => {};
        const { kind, version, limit } = parameters;
        export const results = () => ({ limit, sum: kind.length + version + Math.min(limit, 100) });";
    assert_has(&lines("m.js", script, ""), &["Name Value", "Limit Infinity", "Sum 99"]);
    let vary = ["kind=a,bbb", "version=-4", "limit=10,Infinity"].join(" model.parameters.");
    let line =
        format!("sweep m.js --set platform=virtual -r 1 --json --vary model.parameters.{vary}");
    let found = json(with_file("m.js", script, &line));
    let points = found["points"].as_array().unwrap().iter();
    let sums: Vec<_> =
        points.map(|point| point["responses"]["model.sum"]["mean"].as_f64()).collect();
    assert_eq!(sums, [7.0, 97.0, 9.0, 99.0].map(Some), "{found}");
}

#[test]
fn one_event_is_singular_and_an_empty_csv_is_explained() {
    let script = "export const lps = 1, start = (lp) => [lp.schedule(1, 0)], handle = () => {};";
    let summary = lines("m.js", script, "");
    assert!(summary.iter().any(|line| line.starts_with("Committed 1 event,")), "{summary:#?}");
    let csv = with_file("m.js", script, "run m.js --csv");
    assert!(text(&csv.stderr).contains("no results of its own"));
}

#[test]
fn notes_reach_inspect_run_and_advise() {
    for line in [
        "inspect g.gv",
        "run g.gv --set end_time=50",
        "advise g.gv --set end_time=50 --processors 2",
    ] {
        let output = with_file("g.gv", "digraph { a -> b -> c }", &format!("{line} --json"));
        assert!(text(&output.stderr).contains("note: Jobs are trapped at \"c\""), "{line}");
        assert!(json(output)["notes"][0].as_str().unwrap().contains("trapped"), "{line}");
    }
}

#[test]
fn overflowed_time_is_an_error_and_an_empty_check_says_so() {
    let overflow = call(
        ".".as_ref(),
        "run queueing --set model.service_mean=1e308 --set model.visits=5 --set end_time=null",
    );
    assert!(
        overflow.status.code() == Some(1) && text(&overflow.stderr).contains("time overflowed")
    );
    let empty = call(".".as_ref(), "verify phold --set end_time=0.01 --rollback");
    assert!(text(&empty.stdout).contains("Nothing was checked"));
}

#[cfg(unix)]
#[test]
fn a_hopeless_run_is_warned_of_and_leaves_its_result_when_terminated() {
    let folder = tempfile::tempdir().unwrap();
    let line =
        "run phold --set model.lps=8 --set end_time=1e18 --set platform=virtual --output out.json";
    let mut child = elastic(folder.path())
        .args(line.split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let warning = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    crate::support::processes::signal("TERM", child.id());
    let output = child.wait_with_output().unwrap();
    assert!(warning.contains("will not reach its end_time"), "{warning}");
    assert!(text(&output.stdout).contains("stopped early, at time "));
    assert!(fs::read_to_string(folder.path().join("out.json")).unwrap().contains("\"cancelled\""));
}
