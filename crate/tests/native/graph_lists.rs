//! Edge lists, matrices, METIS files and node-link JSON, in the forms that the usual tools write.

use elastic_time::{decode, inspect};

use crate::support::files::{outline, saved_otherwise};
use crate::support::runs::assert_notes;

const RING: &str = "a b c | 0>1 1>2 2>0";
const NUMBERED_RING: &str = "7 8 9 | 0>1 1>2 2>0";
const ROUTING: &str = "0>1=0.75 0>2=0.25 1>0=1 2>0=1";

#[track_caller]
fn assert_reads(name: &str, text: &str, graph: &str, notes: &[&str]) {
    assert_eq!(outline(name, text).unwrap(), graph, "{text}");
    assert_notes(&inspect(name, text).unwrap().notes, notes);
}

#[track_caller]
fn assert_refused(name: &str, text: &str, words: &str) {
    let message = inspect(name, text).unwrap_err().to_string();
    assert!(message.contains(words), "expected `{words}` in `{message}`");
}

#[test]
fn the_row_numbers_of_pandas_and_r_are_no_nodes() {
    for text in [
        ",source,target\n0,7,8\n1,8,9\n2,9,7\n",
        ",u,v\n0,7,8\n1,8,9\n2,9,7\n",
        ",0,1\n0,7,8\n1,8,9\n2,9,7\n",
        "Unnamed: 0,u,v\n0,7,8\n1,8,9\n2,9,7\n",
        "edge,i,j\n31,7,8\n32,8,9\n33,9,7\n",
        "\"\",\"V1\",\"V2\"\n\"1\",7,8\n\"2\",8,9\n\"3\",9,7\n",
        "\"from\" \"to\"\n\"1\" 7 8\n\"2\" 8 9\n\"3\" 9 7\n",
        "from\tto\n1\t7\t8\n2\t8\t9\n3\t9\t7\n",
        "   source  target\n0       7       8\n1       8       9\n2       9       7\n",
    ] {
        assert_reads("g", text, NUMBERED_RING, &[]);
    }
    assert_reads("g", "0,a,b\n1,b,c\n2,c,a\n", RING, &["number the rows"]);
    assert_reads("g", "0,7,8\n1,8,9\n2,9,7\n", NUMBERED_RING, &["number the rows"]);
}

#[test]
fn a_node_has_one_name_however_it_is_spelled() {
    let numpy =
        "7.000000000000000000e+00 8.000000000000000000e+00\n8.0e+00 9.0e+00\n9.0e+00 7.0e+00\n";
    for text in ["from,to\n7,8.0\n8,9.0\n9,7.0\n", numpy, "# source target\n7.00 8.00\n8 9\n9 7\n"]
    {
        assert_reads("g", text, NUMBERED_RING, &[]);
    }
    assert_reads("g", "from,to\nold\u{a0}mill,b\nb,old  mill\n", "old mill b | 0>1 1>0", &[]);
    assert_reads("g", "from,to\n1.1,1.10\n1.10,1.1\n", "1.1 1.10 | 0>1 1>0", &[]);
}

#[test]
fn the_ends_are_found_by_their_headings_and_a_guess_is_noted() {
    for header in ["node_a,node_b", "From Station,To Station", "src_ip,dst_ip", "gene1,gene2"] {
        assert_reads("g", &format!("{header}\na,b\nb,c\nc,a\n"), RING, &[]);
    }
    assert_reads("g", "year,end_stop,start_stop\n1,b,a\n1,c,b\n1,a,c\n", RING, &[]);
    assert_reads("g", "u,v,key,length\n7,8,0,1.5\n8,9,0,2\n9,7,0,3\n", NUMBERED_RING, &[]);
    assert_reads("g", "origin,source,target\nx,a,b\nx,b,c\ny,c,a\n", RING, &[]);
    assert_reads(
        "g",
        "caller,callee\n7,8\n8,9\n9,7\n",
        NUMBERED_RING,
        &[r#""caller" to "callee""#],
    );
    assert_reads("g", "source,target,type\na,b,0\nb,c,1\nc,a,2\n", RING, &[]);
    assert_refused("g", "Id,Label\n1,mill\n2,kiln\n", "table of nodes");
}

#[test]
fn nodes_may_have_the_names_of_headings() {
    let flow = "source a sink | 0>1 0>2 1>2 2>0";
    assert_reads("g", "source a\na sink\nsource sink\nsink source\n", flow, &[]);
    assert_reads("g", "v1 v2\nv2 v3\nv3 v1\n", "v1 v2 v3 | 0>1 1>2 2>0", &[]);
    assert_reads("g", "source,target\nsource,a\na,source\n", "source a | 0>1 1>0", &[]);
}

#[test]
fn networkx_writes_tuples_dictionaries_and_lists_of_neighbours() {
    assert_reads("g", "(0, 0) (0, 1) {}\n(0, 1) (0, 0) {}\n", "(0, 0) (0, 1) | 0>1 1>0", &[]);
    let shares = "a b {'probability': np.float64(0.75)}\na c {'color': 'red', 'probability': 0.25}\n\
                  b a {'probability': 1.0}\nc a {'probability': 1.0}\n";
    assert_reads("g", shares, &format!("a b c | {ROUTING}"), &[]);
    assert_reads("g", "a b {'weight': 4}\nb c {}\nc a {}\n", RING, &[r#"Ignored: "weight""#]);
    let neighbours = "1 2 3\n2 1 3\n3 1 2\n";
    assert_reads("g.adjlist", neighbours, "1 2 3 | 0>1 0>2 1>0 1>2 2>0 2>1", &[]);
    assert_refused("g.txt", "1 2 3\n2 1\n3 1\n", ".adjlist");
}

#[test]
fn konect_caida_and_snap_are_understood() {
    let sides = "left 1 right 1 right 2 | 0>1 0>2 1>0 2>0";
    assert_reads("out.g", "% bip unweighted\n% 2 1 2\n1 1\n1 2\n", sides, &[]);
    assert_reads("out.g", "% sym unweighted\n1 2\n", "1 2 | 0>1 1>0", &[]);
    let timed = "% asym positive\n7 8 2 1100\n8 9 1 1200\n9 7 5 1300\n";
    assert_reads("out.g", timed, NUMBERED_RING, &[r#"Ignored: "column 3""#]);
    let relations = "# inferred clique: 7 8\n7|8|-1|bgp\n8|9|0|mlp\n9|7|0|bgp\n";
    assert_reads("g", relations, NUMBERED_RING, &[r#"Ignored: "column 3""#]);
    assert_reads(
        "g",
        "# Directed graph\n# FromNodeId\tToNodeId\n7\t8\n8\t9\n9\t7\n",
        NUMBERED_RING,
        &[],
    );
}

#[test]
fn a_line_of_counts_is_no_link() {
    assert_reads("g", "3 3\n1 2\n2 3\n3 1\n", "1 2 3 | 0>1 1>2 2>0", &["count the nodes"]);
    assert_reads("g", "3\n3\n0 1\n1 2\n2 0\n", "0 1 2 | 0>1 1>2 2>0", &["count the nodes"]);
}

#[test]
fn repeated_rows_count_once_and_shares_may_be_weights() {
    assert_reads("g", "a b\nb c\nc a\na b\n", RING, &[]);
    let graph = format!("a b c | {ROUTING}");
    assert_reads("g", "from,to,Probability (%)\na,b,75\na,c,25\nb,a,100\nc,a,100\n", &graph, &[]);
    assert_reads(
        "g",
        "from,to,prob\na,b,0.9\na,c,0.3\nb,a,1\nc,a,1\n",
        &graph,
        &[r#"as weights: "a""#],
    );
}

#[test]
fn matrices_come_with_or_without_labels() {
    let market =
        "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 .75\n1 3 .25\n2 1 1\n3 1 1\n";
    for (text, names) in [
        ("0,0.75,0.25\n1,0,0\n1,0,0\n", "0 1 2"),
        ("0;0,75;0,25\n1;0;0\n1;0;0\n", "0 1 2"),
        (",a,b,c\na,0,0.75,0.25\nb,1,,\nc,1,0,0\n", "a b c"),
        ("from/to,c,b,a\na,25%,75%,0\nb,0,0,100%\nc,0,0,100%\n", "a b c"),
        ("a,b,c\n0,0.75,0.25\n1,0,0\n1,0,0\n", "a b c"),
        ("\"a\" \"b\" \"c\"\n\"a\" 0 0.75 0.25\n\"b\" 1 0 0\n\"c\" 1 0 0\n", "a b c"),
        (",a,b,c\n0,0,0.75,0.25\n1,1,0,0\n2,1,0,0\n", "a b c"),
        ("V1,V2,V3\n0,0.75,0.25\n1,0,0\n1,0,0\n", "V1 V2 V3"),
        (market, "1 2 3"),
    ] {
        assert_reads("g", text, &format!("{names} | {ROUTING}"), &[]);
    }
    assert_reads("g", "0 1 0\n0 0 1\n1 0 0\n", "0 1 2 | 0>1 1>2 2>0", &[]);
    assert_reads(
        "g",
        ",a,b,c\na,False,True,False\nb,False,False,True\nc,True,False,False\n",
        RING,
        &[],
    );
    let counts = "trips,a,b,c\na,0,6,2\nb,5,0,0\nc,3,0,0\n";
    assert_reads("g", counts, &format!("a b c | {ROUTING}"), &[]);
    assert_refused("g", &market.replace("3 1 1\n", ""), "truncated");
    assert_refused("g", ",a,b\na,0,-1\nb,1,0\n", "0 or more");
}

#[test]
fn a_damaged_matrix_is_not_taken_for_an_edge_list() {
    let matrix = ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n";
    assert_refused(
        "g",
        &matrix.replace("\nb", "\nB"),
        r#"line 3: in this matrix, the row "B" has no column"#,
    );
    assert_refused("g", &format!("{matrix}d,2,1,1\n"), r#"the row "d" has no column"#);
    assert_refused(
        "g",
        &matrix.replace("c,1", "c,#REF!"),
        r##"line 4: in this matrix, "#REF!" should be a number"##,
    );
    assert_refused("g", &matrix.replace("c,1,0,0\n", ""), r#"the column "c" has no row"#);
    assert_refused("g", "0,0.75,0.25\n1,0,0\n", "a matrix must be square");
}

#[test]
fn an_edge_list_is_no_matrix_for_being_square() {
    let text =
        ",from,to,probability,latency\n0,1,2,1,3\n1,2,3,1,3\n2,3,4,1,3\n3,4,5,1,3\n4,5,1,1,3\n";
    assert_reads("g", text, "1 2 3 4 5 | 0>1=1+3 1>2=1+3 2>3=1+3 3>4=1+3 4>0=1+3", &[]);
    assert_reads("g", "7 8 1\n8 9 1\n9 7 1\n", NUMBERED_RING, &[]);
}

#[test]
fn metis_lists_the_neighbours_of_each_vertex() {
    let path = "1 2 3 | 0>1 1>0 1>2 2>1";
    assert_reads("g", "% a path\n3 2\n2\n1 3\n2\n", path, &[]);
    assert_reads("g", "3 2 011\n5 2 7\n6 1 7 3 8\n4 2 8\n", path, &["weights"]);
    assert_reads("g", "3 1\n3\n\n1\n", "1 2 3 | 0>2 2>0", &[r#"No arc joins "2""#]);
    assert_refused("g.graph", "3 2\n2\n1 3\n1\n", "which does not list it");
}

#[test]
fn node_link_json_comes_in_several_dialects() {
    let links =
        r#"[{"source":"a","target":"b"},{"source":"b","target":"c"},{"source":"c","target":"a"}]"#;
    let nodes = r#""directed":true,"nodes":[{"id":"a"},{"id":"b"},{"id":"c"}]"#;
    for text in [
        format!(r#"{{{nodes},"links":{links}}}"#),
        format!(r#"{{"graph":{{"model":"x"}},{nodes},"edges":{links}}}"#),
        format!(r#"{{"graph":{{{nodes},"edges":{links}}}}}"#),
        format!(r#"{{{nodes},"adjacency":[[{{"id":"b"}}],[{{"id":"c"}}],[{{"id":"a"}}]]}}"#),
        links.to_owned(),
    ] {
        assert_reads("g.json", &text, RING, &[]);
    }
    let d3 = r#"{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0}]}"#;
    assert_reads("g.json", d3, "a b | 0>1 1>0", &["both ways"]);
    assert_refused("g.json", &d3[..50], "truncated");
    assert_refused(
        "g.json",
        &d3.replace(":0", ":\"z\"").replace(":1", ":\"a\""),
        r#"link 1: this edge leads to "z""#,
    );
}

#[test]
fn other_formats_are_refused_as_what_they_are() {
    assert_refused("g", "% mills\n*Vertices 2\n1 a\n2 b\n*Arcs\n1 2\n", "Pajek");
    assert_refused("g", "c roads\np sp 2 1\na 1 2 5\n", "DIMACS");
    assert_refused("g.lgl", "# a\nb 1\n# b\na 1\n", "LGL");
    assert_refused("g", "a 1\nb {}\nb 1\na {}\n", "multi-line adjacency list");
}

#[test]
fn line_ends_encodings_separators_and_titles_change_nothing() {
    for (name, text) in [
        ("g.csv", ",u,v,latency\n0,Åre,b,2\n1,b,c,3\n2,c,Åre,4\n"),
        ("g.csv", "site_a,site_b\nÅre,b\nb,Åre\nc,d\nd,c\n"),
        ("g.csv", "0,0.75,0.25\n1,0,0\n1,0,0\n"),
        ("g.csv", ",Åre,b\nÅre,0.5,0.5\nb,1,0\n"),
        ("g.txt", "3,3\n1,2\n2,3\n3,1\n"),
        ("g.txt", "% bip unweighted\n1,1\n1,2\n2,2\n"),
        ("g.graph", "4,4\n2,4\n1,3\n2,4\n1,3\n"),
        ("g.graph", "3,2\n2\n1,3\n2\n"),
        ("g.adjlist", "1,2,3\n2,1\n3,1\n"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3,3,2\n2,1\n3,2\n"),
    ] {
        let graph = outline(name, text).unwrap();
        for separator in
            [",", ";", "\t", "|", " "].into_iter().filter(|it| *it != " " || !text.starts_with(','))
        {
            for title in ["", "Links\n", "Links of the plant in May\n\n"] {
                let text = format!("{title}{}", text.replace(',', separator));
                for (way, bytes) in saved_otherwise(&text) {
                    let found = outline(name, &decode(name, &bytes).unwrap())
                        .map_err(|error| error.to_string());
                    assert_eq!(found.as_ref(), Ok(&graph), "{way}: {text}");
                }
            }
        }
    }
}
