//! What a graph's file says clearly is read, what cannot be simulated is refused, and what is open is
//! asked. The right figures are by mean value analysis.

use elastic_time::{Error, Scenario, inspect, read_file};
use serde_json::{Value, json};

use crate::support::files::{convert, network_outline};
use crate::support::runs::{assert_all_agree, assert_near, run};
use crate::support::samples;

fn case(name: &str) -> String {
    read_file(format!("{}/tests/native/cases/graphs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn network(text: &str) -> Value {
    let topology = json!({ "kind": "file", "text": text });
    json!({ "model": { "kind": "queueing", "topology": topology }, "platform": "sequential", "end_time": 60_000 })
}

#[track_caller]
fn assert_figures(scenario: Value, figure: &str, expected: &[f64]) {
    let model = run(scenario).model;
    assert_eq!(model[figure].as_array().unwrap().len(), expected.len());
    for (station, &expected) in expected.iter().enumerate() {
        assert_near(model[figure][station].as_f64().unwrap(), expected, 0.05);
    }
}

#[track_caller]
fn assert_reads(text: &str, graph: &str) {
    assert_eq!(
        network_outline(text, json!({})).map_err(|it| it.to_string()).as_deref(),
        Ok(graph),
        "{text}"
    );
}

fn error_of(text: &str) -> Error {
    Scenario::from_value(network(text)).unwrap().run().map(drop).expect_err(text)
}

/// The file asks for `field`, `inspect` still describes it, and the answers give these graphs.
#[track_caller]
fn assert_asks(text: &str, field: &str, graphs: &[&str]) {
    let error = error_of(text);
    assert_eq!(error.field(), Some(&*format!("model.topology.{field}")), "{error}");
    assert_eq!(inspect("the text", text).unwrap().questions, [error.to_string()]);
    let read = |answer: &elastic_time::Answer| {
        network_outline(text, json!({ field: answer.value })).unwrap()
    };
    assert_eq!(error.answers().iter().map(read).collect::<Vec<_>>(), graphs, "{text}");
}

#[test]
fn networks_give_their_exact_figures() {
    for (name, figure, expected) in [
        ("delay.csv", "utilisation", &[0.079, 0.079][..]),
        ("minutes.csv", "utilisation", &[0.079, 0.079]),
        ("weight.csv", "utilisation", &[0.991, 0.892, 0.099]),
        ("dot-label.dot", "utilisation", &[0.991, 0.892, 0.099]),
        ("d3-routing.json", "utilisation", &[0.991, 0.892, 0.099]),
        ("service-rate.graphml", "utilisation", &[0.05, 1.0]),
        ("servers.gml", "throughput", &[0.996, 0.996]),
        ("servers.gml", "utilisation", &[0.747, 0.996]),
        ("parallel-latency.graphml", "throughput", &[0.303, 0.303]),
        ("dir-both.dot", "utilisation", &[1.0, 0.333, 0.333, 0.333]),
    ] {
        assert_figures(network(&case(name)), figure, expected);
    }
    let mut ring = network(&case("ring-undirected.edgelist"));
    ring["model"]["topology"]["undirected"] = true.into();
    assert_figures(ring, "utilisation", &[0.914; 4]);
}

#[test]
fn no_job_waits_for_unlimited_servers() {
    // Erlang's loss formula gives the repairer's idle share: B(4, 5) = 0.398.
    let mut scenario = network("graph { up [service_mean=5, servers=inf]; up -- repair }");
    scenario["model"]["jobs"] = 4.into();
    assert_figures(scenario.clone(), "throughput", &[0.602, 0.602]);
    assert_figures(scenario, "mean_jobs", &[3.008, 0.992]);
}

#[test]
fn several_servers_and_parallel_links_run_alike_under_every_protocol() {
    let mut scenario = network(
        "graph { a [servers=5, service_mean=4]; c [servers=inf]; a -- b [latency=0.5]; a -- b [latency=3]; b -- c -- d -- a }",
    );
    scenario["end_time"] = 60.into();
    scenario["model"]["service_minimum"] = 0.1.into();
    let digest = run(scenario.clone()).digest;
    assert_all_agree(scenario.clone());
    scenario["protocol"] = json!({ "kind": "time-warp", "state_saving": "incremental" });
    scenario["platform"] = json!({ "kind": "virtual", "processors": 4 });
    let report = run(scenario);
    assert!(report.totals.rollbacks > 0 && report.digest == digest);
}

#[test]
fn times_are_read_under_their_usual_names() {
    for (name, cell, latency) in [
        ("Travel Time", "3", "3"),
        ("time", "3", "3"),
        ("duration", "0:01:30", "90"),
        ("delay_ms", "250", "0.25"),
        ("propagationDelay (us)", "5", "0.000005"),
        ("travel_time_min", "2", "120"),
        ("free_flow_time", "2 h", "7200"),
        ("hours", "3", "3"),
        ("rtt_ms", "30", "0.015"),
        ("label", "5 ms", "0.005"),
    ] {
        let text = format!("from,to,{name}\na,b,{cell}\nb,a,{cell}\n");
        assert_reads(&text, &format!("a b | 0>1+{latency} 1>0+{latency}"));
    }
    assert_reads(
        "graph { a [service_time=\"30 s\"]; a -- b [minutes=2] }",
        "a~30 b | 0>1+120 1>0+120",
    );
    assert_reads("from,to,latency,delay_max\na,b,1,9\nb,a,2,9\n", "a b | 0>1+1 1>0+2");
    assert_reads("minutes,a,b\na,0,5\nb,7,0\n", "a b | 0>1+5 1>0+7");
}

#[test]
fn distances_bandwidths_and_moments_stay_out() {
    for (name, [there, back]) in [
        ("weight", ["12.5", "40"]),
        ("distance", ["1", "1"]),
        ("bandwidth", ["10 Gbps", "1 Gbps"]),
        ("time", ["1082040961", "1082155839"]),
        ("time", ["2024-05-01", "2024-05-02"]),
        ("start_time", ["3", "4"]),
        ("p", ["0.01", "0.04"]),
    ] {
        assert_reads(&format!("from,to,{name}\na,b,{there}\nb,a,{back}\n"), "a b | 0>1 1>0");
    }
    assert_reads(",a,b,c\na,0,6,2\nb,6,0,3\nc,2,3,0\n", "a b c | 0>1 0>2 1>0 1>2 2>0 2>1");
    assert_reads("graph { a [capacity=5, population=900]; a -- b }", "a b | 0>1 1>0");
}

#[test]
fn figures_that_sum_to_a_whole_are_shares() {
    for text in [
        "a b 0.75\na c 0.25\nb a 1\nc a 1\n",
        "von;nach;Anteil\na;b;0,75\na;c;0,25\nb;a;1\nc;a;1\n",
        "from,to,value\na,b,75\na,c,25\nb,a,100\nc,a,100\n",
        "from,to,share\na,b,3\na,c,1\nb,a,1\nc,a,1\n",
        "digraph { a -> b [label=\"p = 3/4\"]; a -> c [label=\"25%\"]; b -> a [label=1]; c -> a [label=1] }",
    ] {
        assert_reads(text, "a b c | 0>1=0.75 0>2=0.25 1>0=1 2>0=1");
    }
    // Equal shares are the model's own choice, and draw the same random numbers.
    assert_reads("a b 0.5\na c 0.5\nb a 1\nc a 1\n", "a b c | 0>1 0>2 1>0 2>0");
}

#[test]
fn stations_have_rates_and_servers() {
    for (attributes, station) in [
        ("mu=4", "a~0.25"),
        ("service_rate=\"120/h\"", "a~30"),
        ("\"service rate (per min)\"=2", "a~30"),
        ("processing_time=2, num_servers=3", "a~2*3"),
        ("service_mean=2, service_rate=0.5, machines=3, distribution=exp", "a~2*3"),
    ] {
        let text = format!("graph {{ a [{attributes}]; a -- b }}");
        let graph = format!("{station} b | 0>1 1>0");
        assert_reads(&text, &graph);
        for format in ["graphml", "dot"] {
            assert_reads(&convert("g", &text, format).unwrap(), &graph);
        }
    }
    assert_reads(
        "from,to,service_time\na,b,2\na,c,2\nb,a,3\nc,a,4\n",
        "a~2 b~3 c~4 | 0>1 0>2 1>0 2>0",
    );
}

#[test]
fn directions_are_read() {
    for text in [
        "digraph { a -> b [dir=none]; c -> b [dir=back] }",
        "graph { a -- b; b -- c [dir=forward] }",
        "from,to,oneway\na,b,no\nb,c,yes\n",
        "from,to,direction\na,b,both\nb,a,both\nb,c,forward\n",
        "a <-> b\nc <- b\n",
        r#"{"graph":{"edges":[{"source":"a","target":"b","directed":false},{"source":"b","target":"c"}]}}"#,
        "<graphml><graph edgedefault='directed'><node id='a'/><node id='b'/><node id='c'/><edge source='b' target='c'/>
         <edge source='a' target='b'><data key='d'><Arrows source='standard' target='standard'/></data></edge></graph></graphml>",
    ] {
        assert_reads(text, "a b c | 0>1 1>0 1>2");
    }
    assert_reads(&case("jgf-ring.json"), "a b c | 0>1 1>2 2>0");
    assert_reads(&case("elements.json"), "a b c | 0>1 0>2 1>0 1>2 2>0 2>1");
}

#[test]
fn the_ends_are_the_columns_that_join_up() {
    let ring = "11 12 13 14 | 0>1 1>2 2>3 3>0";
    assert_reads(&case("lines.csv"), ring);
    assert_reads(&case("lines.csv").replace("fBus,tBus", "here,there"), ring);
    assert_reads(
        &case("lines.csv").replace("rate", "amps").replace("fBus,tBus", "bus1,bus2"),
        ring,
    );
    assert_reads(&case("source-column.csv"), "x y z w | 0>1 1>2 2>3 3>0");
    assert_asks(
        "stop1,stop2,zone1,zone2\na,b,x,y\nb,c,y,y\nc,a,y,x\n",
        "attributes",
        &["a b c | 0>1 1>2 2>0", "x y | 0>1 1>0 1>1"],
    );
}

#[test]
fn what_fits_several_readings_is_asked() {
    assert_asks(
        &case("ring-undirected.edgelist"),
        "undirected",
        &["0 1 3 2 | 0>1 0>2 1>3 3>2", "0 1 3 2 | 0>1 0>2 1>0 1>3 2>0 2>3 3>1 3>2"],
    );
    assert_asks(
        &case("leave.csv"),
        "remainder",
        &[
            "assemble test rework | 0>1=1 1>2=1 2>0=1",
            "assemble test rework | 0>1=1 1>0=0.9 1>2=0.1 2>0=1",
            "assemble test rework | 0>1=1 1>1=0.9 1>2=0.1 2>0=1",
        ],
    );
    assert_eq!(error_of(&case("leaky-matrix.csv")).field(), Some("model.topology.remainder"));
    assert_eq!(
        error_of("from,to,prob\na,b,0.99\nb,a,1\n").field(),
        Some("model.topology.remainder")
    );
    assert_eq!(error_of(&case("ring-counted.txt")).field(), Some("model.topology.header"));
    let counted = |header| {
        network_outline(&case("ring-counted.txt"), json!({ "header": header, "undirected": false }))
    };
    assert_eq!(counted(false).unwrap(), "4 3 2 1 | 0>1 1>2 2>3 3>0");
    assert_eq!(counted(true).unwrap(), "1 2 3 4 | 0>3 1>0 2>1");
    assert_asks(&case("na-target.csv"), "skip_missing", &["a b NA | 0>1 1>0 1>2", "a b | 0>1 1>0"]);
    assert!(error_of(&case("na-target.csv")).message().contains(r#"line 4: the target is "NA""#));
    assert_asks(
        "from,to\nab,c\nc,ab\nc,Ab\n",
        "ignore_case",
        &["ab c Ab | 0>1 1>0 1>2", "ab c | 0>1 1>0"],
    );
    assert_asks(
        "from;to;delay\na;b;1,234\nb;a;5\n",
        "decimal",
        &["a b | 0>1+1234 1>0+5", "a b | 0>1+1.234 1>0+5"],
    );
    assert_eq!(error_of("from,to\nab.,c\nc,ａｂ\n").field(), Some("model.topology.ignore_case"));
    let unknown = "Caller,Callee\na,b\nb,a\n";
    assert_asks(unknown, "header", &["Caller Callee a b | 0>1 2>3 3>2", "a b | 0>1 1>0"]);
}

#[test]
fn a_figure_of_uncertain_meaning_is_asked_about() {
    assert_asks(
        "graph { a -- b [queue_delay=1, travel_time=2] }",
        "attributes",
        &["a b | 0>1+1 1>0+1", "a b | 0>1+2 1>0+2", "a b | 0>1+3 1>0+3", "a b | 0>1 1>0"],
    );
    assert_asks(
        "from,to,time\na,b,1\nb,a,2\na,b,3\n",
        "attributes",
        &["a b | 0>1+1 0>1+3 1>0+2", "a b | 0>1 1>0"],
    );
    assert_asks(
        "graph { a [delay=3]; a -- b [delay=1] }",
        "attributes",
        &["a~3 b | 0>1+1 1>0+1", "a b | 0>1+1 1>0+1"],
    );
    assert_asks(
        "graph { a [service_mean=2, capacity=3]; a -- b }",
        "attributes",
        &["a~2*3 b | 0>1 1>0", "a~2 b | 0>1 1>0"],
    );
    assert_asks(
        ",a,b,c\na,0,6,2\nb,5,0,0\nc,3,0,0\n",
        "attributes",
        &[
            "a b c | 0>1=0.75 0>2=0.25 1>0=1 2>0=1",
            "a b c | 0>1+6 0>2+2 1>0+5 2>0+3",
            "a b c | 0>1 0>2 1>0 2>0",
        ],
    );
    assert_asks(
        "from,to,weight\na,b,\na,c,0.25\nb,a,1\nc,a,1\n",
        "attributes",
        &["a b c | 0>1=0.75 0>2=0.25 1>0=1 2>0=1", "a b c | 0>1 0>2 1>0 2>0"],
    );
    let misspelt =
        network_outline("a b 2\nb a 3\n", json!({ "attributes": { "weight": "latency" } }));
    assert!(misspelt.unwrap_err().to_string().contains(r#"names "weight", but the file has"#));
}

#[test]
fn what_a_closed_network_lacks_is_refused_by_name() {
    for (attribute, words) in [
        ("arrival_rate=0.5", "arrivals from outside"),
        ("buffer_size=10", "a limit on its queue"),
        ("servers=2, capacity=10", "a limit on its queue"),
        ("distribution=uniform", "may not be exponential"),
        ("jobs=3", "model.jobs"),
        ("discipline=SRPT", "\"SRPT\" is not simulated"),
        ("servers=1.5", "a whole number"),
    ] {
        let text = format!("graph {{ a [service_mean=2, {attribute}]; a -- b }}");
        assert!(error_of(&text).to_string().contains(words), "{attribute}");
        let mut synthetic = network(&text);
        (synthetic["model"]["kind"], synthetic["end_time"]) = ("synthetic".into(), 1.into());
        assert_eq!(run(synthetic).lps.len(), 2);
    }
}

#[test]
fn other_tools_files_are_refused_by_their_formats_name() {
    for (text, tool) in [
        (&*case("sndlib.txt"), "SNDlib"),
        (&case("tina.net"), "TINA"),
        ("p 80.0 50.0 dark 1 n\nt 80.0 120.0 on 1 2 n\ne dark on 1 n\nh lamp\n", "TINA"),
        ("<network xmlns='http://sndlib.zib.de/network'><networkStructure/></network>", "SNDlib"),
        ("<project name='p' version='121'><gspn name='g'/></project>", "GreatSPN"),
        ("|0|\n|\nf 0 2 0 2 0 0 0\n", "GreatSPN"),
        ("<archive name='m.jsimg'><sim name='m'/></archive>", "JMT"),
        ("<model><parameters><stations number='1'/></parameters></model>", "JMT"),
        ("<Snoopy version='2'><netclass name='Petri Net'/></Snoopy>", "Snoopy"),
        ("<net id='0' netclass='eDSPN'><place id='0.0'/></net>", "TimeNET"),
        ("<tpn-editor><tpn-entities/></tpn-editor>", "ORIS"),
    ] {
        let message = inspect("model", text).unwrap_err().to_string();
        assert!(message.starts_with("model: this is") && message.contains(tool), "{message}");
    }
    assert_reads("tr pl\npl net\nnet tr\n", "tr pl net | 0>1 1>2 2>0");
}

#[test]
fn a_road_takes_its_time_in_free_flow() {
    let seconds = 100.0 / 14.0;
    assert_reads(
        &case("town.net.xml"),
        &format!("a b c | 0>1+{seconds} 1>2+{seconds} 2>0+{seconds}"),
    );
    let tntp = case("town_net.tntp");
    assert_reads(&tntp, "1 2 3 | 0>1+3 1>2+3 2>0+3");
    let cut = tntp.trim_end().rsplit_once('\n').unwrap().0;
    assert!(error_of(cut).to_string().contains("truncated"));
}

#[test]
#[ignore = "needs ../shared/samples"]
fn public_graphs_ask_nothing() {
    let (folder, expected) = samples::public();
    let found = |name: &str| inspect(name, &read_file(folder.join(name)).unwrap()).unwrap();
    for (name, counts) in [("nguyen.net.xml", (17, 23)), ("SiouxFalls_net.tntp", (24, 76))] {
        let found = found(name);
        assert_eq!(((found.nodes, found.arcs), found.questions.len()), (counts, 0));
    }
    for name in expected["graphs"].as_object().unwrap().keys() {
        assert_eq!(found(name).questions.len(), 0, "{name}");
    }
}

#[test]
fn a_total_is_no_link_and_a_name_is_one_in_both_its_forms() {
    assert_reads(
        "from,to,delay\na,b,\"1,200.5\"\nb,a,3\nTotal,,\"1,203.5\"\n",
        "a b | 0>1+1200.5 1>0+3",
    );
    assert_reads(",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", "a b | 0>1 1>0");
    assert_reads("from,to\n1,sum\nsum,1\n", "1 sum | 0>1 1>0");
    for text in ["from,to\n\u{e9},b\nb,e\u{301}\n", "digraph { \"\u{e9}\" -> b -> \"e\u{301}\" }"] {
        assert_reads(text, "\u{e9} b | 0>1 1>0");
    }
    assert!(error_of("from,to,prob\na,b,0,5\nb,a,1\n").to_string().contains("decimal comma"));
}
