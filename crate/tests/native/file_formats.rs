//! Each reader takes what its format allows.

use elastic_time::{decode, inspect};

use crate::support::files::{BENCH, CSV, DOT, FILES, GML, GRAPHML, PNML, convert, saved_otherwise};

/// The graph as `names | arcs`, by way of its export.
fn read(text: &str) -> String {
    let dot = convert("file", text, "dot").unwrap();
    let names: Vec<&str> = dot
        .lines()
        .filter_map(|line| line.split_once("label=\"")?.1.strip_suffix("\"];"))
        .collect();
    let arcs = dot.lines().filter(|line| line.contains(" -> ") && !line.contains("label"));
    let arcs: Vec<String> =
        arcs.map(|arc| arc.replace("[probability", "").replace([' ', '-', ';', ']'], "")).collect();
    format!("{} | {}", names.join(", "), arcs.join(" "))
}

#[test]
fn graphml_has_mixed_directions_nested_graphs_and_defaults() {
    assert_eq!(read(GRAPHML), "Zürich <HB>, B, c | 0>1=0.25 0>2=0.75 1>0=1 2>2=1");
}

#[test]
fn gml_has_entities_unknown_lists_and_any_order() {
    assert_eq!(read(GML), "Zürich &amp; [Bern], two, alone | 0>1");
    assert_eq!(read(&GML.replace("directed 1", "")), "Zürich &amp; [Bern], two, alone | 0>1 1>0");
}

#[test]
fn dot_has_chains_ports_subgraphs_and_three_kinds_of_id() {
    let arcs = "0>1 0>3 0>4 0>5 1>2 1>3 1>4 1>5 6>7=1";
    assert_eq!(read(DOT), format!("a, b, cd, e, bold &amp; F, gh, -1.5, é x | {arcs}"));
}

#[test]
fn dot_edge_defaults_last_to_the_end_of_their_subgraph() {
    assert_eq!(
        read("digraph { { edge [probability=0.5] a -> b } a -> c; a -> d }"),
        "a, b, c, d | 0>1=0.5 0>2=0.25 0>3=0.25"
    );
    let again =
        "digraph { a -> b [probability=1]; a -> c [probability=1]; a -> b [probability=3] }";
    assert_eq!(read(again), "a, b, c | 0>1=0.8 0>2=0.2");
    assert_eq!(read(&format!("strict {again}")), "a, b, c | 0>1=0.75 0>2=0.25");
}

#[test]
fn edge_lists_come_with_any_separator_and_header() {
    for text in [
        "1 2\n2 3\n",
        "1,2,\n2,3,\n",
        "1;2;0,5\n2;3;1,5\n",
        "1|2\n2|3",
        "1 -> 2\n2 -> 3\n",
        "u\tv\n1\t2\n2\t3\n",
        "My little network\n1 2\n2 3\n",
        "sep=;\nFROM;TO\n1;2\n2;3\n",
        "#,to,from\n7,2,1\n8,3,2\n",
        "\"source\", \"target\"\n\"1\", \"2\"\n\"2\", \"3\"\n",
        "1 2 {'weight': 1, 'color': 'red'}\n2 3 {}\n",
    ] {
        assert_eq!(read(text), "1, 2, 3 | 0>1 1>2", "{text}");
    }
    assert_eq!(
        read("New York,Los Angeles\nLos Angeles,San Jose\n"),
        "New York, Los Angeles, San Jose | 0>1 1>2"
    );
    assert_eq!(read("Source,Target,Type\na,b,Undirected\nb,c,Directed\n"), "a, b, c | 0>1 1>0 1>2");
    assert_eq!(read(FILES[4].1), "1, 2, 3 | 0>1 1>0 1>2 2>1 2>2");
    assert_eq!(read(CSV), r#"a, b; \"x\", c | 0>1=0.25 0>2=0.75"#);
}

#[test]
fn a_circuit_may_use_a_signal_before_defining_it() {
    assert_eq!(read(BENCH), "a, z, q, n | 0>1 1>3 2>1 3>2");
    let found = inspect("c", BENCH).unwrap();
    assert_eq!((found.gates, found.flip_flops, found.depth), (Some(2), Some(1), Some(2)));
}

#[test]
fn a_net_is_joined_across_pages_by_its_references() {
    assert_eq!(read(PNML), "p, q, t | 0>2 2>1");
    assert_eq!(inspect("n", PNML).unwrap().tokens, Some(3));
}

#[test]
fn inspection_counts_loops_sinks_and_components() {
    let found = inspect("g", "digraph { a -> a -> b; a -> b; c -> d; e }").unwrap();
    assert_eq!(
        (found.nodes, found.arcs, found.self_loops, found.sinks, found.components),
        (5, 3, 1, 3, 3)
    );
}

#[test]
fn every_format_survives_other_encodings() {
    for (name, text) in FILES.into_iter().filter(|(name, _)| *name != "a.gv") {
        for (way, bytes) in saved_otherwise(text) {
            assert_eq!(read(&decode(name, &bytes).unwrap()), read(text), "{name}: {way}");
        }
    }
}

#[test]
fn older_code_pages_are_recognised() {
    for (bytes, names) in [
        (&b"Z\xfcrich,Gen\xe8ve\n"[..], "Zürich, Genève"),
        (b"\xcc\xee\xf1\xea\xe2\xe0,\xca\xe0\xe7\xe0\xed\xfc\n", "Москва, Казань"),
        (b"\x93\x8c\x8b\x9e,\x82\xa8\x82\xa8\x82\xb3\x82\xa9\n", "東京, おおさか"),
    ] {
        assert_eq!(read(&decode("g", bytes).unwrap()), format!("{names} | 0>1"));
    }
}

#[test]
fn hostile_labels_stay_text_in_exports() {
    let text = "from,to\n<img src=x onerror=alert(1)>,\"\"\"]; x -> y \\N &lt; \\\"\n";
    for format in ["graphml", "dot"] {
        let exported = convert("g", text, format).unwrap();
        assert_eq!(
            convert("g", &exported, "graphml").unwrap(),
            convert("g", text, "graphml").unwrap()
        );
    }
    assert!(!convert("g", text, "graphml").unwrap().contains("<img"));
}
