//! A file that cannot be read gets a message with its cause and line, and never a panic.

use elastic_time::{ErrorKind, decode, inspect};

use crate::support::files::{FILES, convert};
use crate::support::mutation::{fuzz_seeds, mutate};

fn refused(name: &str, bytes: impl AsRef<[u8]>, expected: &str) {
    let error = decode(name, bytes.as_ref()).and_then(|text| inspect(name, &text)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains(expected), "expected `{expected}` in `{error}`");
}

fn net(content: &str) -> String {
    format!("<pnml><net id='n'>\n<place id='p'/><transition id='t'/>\n{content}</net></pnml>")
}

#[test]
fn what_is_not_data_is_named() {
    refused("f", " \r\n", "f: the file is empty");
    refused("f", b"\x1f\x8b\x08", "gzip");
    refused("f", b"PK\x03\x04", "save the sheet as CSV");
    refused("f", b"\x89PNG\r\n\x1a\n", "a .png file");
    refused("f", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Office document");
    refused("f", b"\x28\xb5\x2f\xfd\x04", "a .zst archive");
    refused("f", "%PDF-1.7\n", "a .pdf file");
    for like_a_magic_number in ["BMI,age\n", "ID3 ID4\n", "MZ BC\n", "BZh a\n", "<?xml ?>"] {
        assert_eq!(decode("f", like_a_magic_number.as_bytes()).unwrap(), like_a_magic_number);
    }
    refused("f", b"ab\0\x01\xff", "binary data");
    refused(
        "f",
        "\n<!-- x --><HTML><TITLE>Sign in</TITLE>",
        r#"line 2: this is an HTML page titled "Sign in""#,
    );
    refused("f", "404: Not Found", "line 1: \"404: Not Found\" is not an edge");
    refused("f", "<Error><Code>AccessDenied</Code></Error>", r#"the element "Error""#);
    refused("f", "version https://git-lfs.github.com/spec/v1\n", "Git LFS");
    refused("f", b"a\0 \0b\0", "saved as UTF-8");
}

#[test]
fn bad_graphs_are_refused_at_their_line() {
    let graphml =
        |content: &str| format!("<graphml><graph>\n<node id='a'/>\n{content}</graph></graphml>");
    refused("g", graphml("<edge source='a' target='b'/>"), r#"g, line 3: this edge leads to "b""#);
    refused("g", graphml("<node id='a'/>"), r#"line 3: two nodes have the id "a""#);
    refused("g", graphml("<hyperedge/>"), "line 3: hyperedges");
    refused("g", graphml("<node id='b'></edge>"), "line 3: this is not well-formed XML");
    refused("g", graphml("</graph><graph>"), "line 3: a second graph");
    refused("g", "graph [\nnode [ id 1 ]\nedge [ source 1 ] ]", "line 3: this edge needs");
    refused("g", "graph {\na -> b }", "line 2: a `graph` joins nodes with `--`");
    refused("g", "digraph {\nnode-1 -> b }", "line 2: a name with `-` in it needs double quotes");
    refused("g", "digraph {\na -> b [probability=often] }", r#"line 2: the probability "often""#);
    refused("g", "digraph { a -> b [probability=0] }", r#"the probabilities out of "a" sum to 0"#);
    refused("g", "digraph { a -> b [prob=0.4]; a -> c [prob=0.8]; a -> d }", "sum to 1.2, which");
    refused("g", "target,probability\na,1\n", "needs both `source` and `target`");
    refused("g", "1 2 3\n2 3\n", "line 1: \"1 2 3\" looks like part of an adjacency list");
    refused("g", "graph {}", "the graph has no nodes");
    refused("g", "1 2\n2 3\n3\n", r#"line 3: expected a source and a target, but found "3""#);
    refused("g", "0,1,0,1,1\n1,0,1,0,0\n", "line 1: \"0,1,0,1,1\" is not an edge");
    refused("g", "from,to\na,\"b\nb,c\n", "line 2: a quote opens here");
    refused("g", "%%MatrixMarket matrix array\n2 2\n0\n1\n1\n0\n", "Matrix Market");
}

#[test]
fn bad_circuits_are_refused_at_their_line() {
    let circuit = |gates: &str| format!("INPUT(a)\nOUTPUT(z)\n{gates}");
    refused(
        "c",
        circuit("z = NOT(A)"),
        r#"line 3: the signal "A" is used but never defined; did you mean "a"?"#,
    );
    refused(
        "c",
        circuit("z = NOT(a)\nz = NOT(a)"),
        "line 4: the signal \"z\" is already defined on line 3",
    );
    refused("c", circuit("z = MUX(a, a)"), "line 3: MUX takes three inputs, but has 2");
    refused("c", circuit("z = MAJ(a, a)"), r#"line 3: "MAJ" is not a known gate"#);
    refused("c", circuit("z = NOT(a, a)"), "line 3: NOT takes one input, but has 2");
    refused(
        "c",
        circuit("z = NOT(y)\ny = AND(a, x)\nx = NOT(y)"),
        r#"line 4: the signal "y" depends on itself"#,
    );
    refused("c", "INPUT(a)\n", "no OUTPUT");
}

#[test]
fn what_a_place_transition_net_cannot_hold_is_refused_by_name() {
    refused(
        "n",
        "<pnml><net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>",
        "coloured",
    );
    refused("n", net("<place id='q'><hlinitialMarking/></place>"), "line 3: this is a coloured");
    refused("n", net("<arc source='p' target='t'><type value='reset'/></arc>"), r#"type "reset""#);
    refused(
        "n",
        net("<arc source='p' target='p'/>"),
        "line 3: an arc must join a place and a transition",
    );
    refused(
        "n",
        net("<referencePlace id='r' ref='s'/><referencePlace id='s' ref='r'/>"),
        "in a circle",
    );
    refused("n", net("<referencePlace id='r' ref='t'/>"), "mixes up");
    refused(
        "n",
        net("<place id='q'><initialMarking><text>-1</text></initialMarking></place>"),
        "whole number",
    );
    let timed = |timing: &str| {
        net(&format!(
            "<transition id='u'><toolspecific tool='elastic-time'>{timing}</toolspecific></transition>"
        ))
    };
    refused("n", timed("<exponential rate='0'/>"), r#"the rate "0" should be a number above 0"#);
    refused("n", timed("<deterministic delay='1' servers='2'/>"), r#""servers" is not known"#);
}

#[test]
fn limits_are_refused_by_name() {
    refused("f", vec![b' '; (64 << 20) + 1], "limit of 64 MB");
    let deep = 100_000;
    refused("f", format!("<graphml>{}", "<a b='/>'>".repeat(deep)), "limit of 128");
    refused("f", format!("graph [ {}", "a [ ".repeat(deep)), "limit of 128");
    refused("f", format!("graph {}", "{".repeat(deep)), "limit of 128");
    assert_eq!(
        inspect("f", &format!("graph {} a {}", "{".repeat(128), "}".repeat(128))).unwrap().nodes,
        1
    );
    refused(
        "f",
        "<!DOCTYPE graphml [<!ENTITY a 'aa'>]><graphml>&a;</graphml>",
        "entity declarations",
    );
    let many: String = (0..5000).map(|node| format!("{node} ")).collect();
    refused("f", format!("digraph {{ {{{many}}} -> {{{many}}} }}"), "limit of 16777216 arcs");
    let pairs: String =
        (0..=1 << 19).map(|pair| format!("{} {}\n", 2 * pair, 2 * pair + 1)).collect();
    refused("f", pairs, "line 524289: there are more nodes than the limit of 1048576 LPs");
}

#[test]
fn a_truncated_file_of_a_bracketed_format_is_always_noticed() {
    for (name, text) in FILES
        .into_iter()
        .filter(|(name, _)| ["a.graphml", "a.gml", "a.gv", "a.pnml"].contains(name))
    {
        let whole = text.trim_end();
        for end in (whole.len() / 3..whole.len()).filter(|&end| whole.is_char_boundary(end)) {
            refused(name, &whole[..end], ", line ");
        }
        refused(name, &whole[..whole.len() - 1], "truncated");
    }
}

#[test]
fn mutated_files_give_an_error_or_a_graph_that_exports_and_reads_back() {
    let (mut read, mut rejected) = (0, 0);
    for seed in fuzz_seeds() {
        let (name, text) = FILES[seed as usize % FILES.len()];
        let bytes = mutate(text.as_bytes(), seed);
        let check = || match decode(name, &bytes).and_then(|text| Ok((inspect(name, &text)?, text)))
        {
            Ok((found, _)) if !found.questions.is_empty() => true,
            Ok((found, text)) => {
                for format in ["graphml", "dot"] {
                    let back = inspect("back", &convert(name, &text, format).unwrap()).unwrap();
                    assert_eq!((back.nodes, back.arcs), (found.nodes, found.arcs));
                }
                true
            }
            Err(error) => {
                assert!(error.to_string().starts_with(name), "{error}");
                false
            }
        };
        let was_read = std::panic::catch_unwind(check)
            .unwrap_or_else(|_| panic!("FUZZ_SEED={seed}: {}", bytes.escape_ascii()));
        *if was_read { &mut read } else { &mut rejected } += 1;
    }
    assert!(
        read > rejected / 20 && rejected > read / 20,
        "the mutations are lopsided: {read} read, {rejected} refused"
    );
}
