//! A file of each format, and the ways in which it may be saved or converted.

use elastic_time::{Graph, Result, Scenario, Topology};
use formats::Purpose;
use serde_json::{Value, json};

/// Small files that between them use most of each format.
pub const FILES: [(&str, &str); 13] = [
    ("a.graphml", GRAPHML),
    ("a.gml", GML),
    ("a.gv", DOT),
    ("a.csv", CSV),
    ("a.txt", "# Undirected graph\n% by us\n1\t2\n2   3  0.5 # heavy\n\n3 3\n"),
    ("a.bench", BENCH),
    ("a.pnml", PNML),
    ("a.blif", BLIF),
    ("a.xml", include_str!("../samples/repair.xml")),
    ("a.json", NODE_LINK),
    ("a.graph", "% weighted\n4 3 11\n5 2 7\n6 1 7 3 8 4 1\n4 2 8\n1 2 1\n"),
    ("b.csv", ",a,b,c\na,0,0.75,0.25\nb,1,,\nc,1,0,0\n"),
    ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 2 2\n"),
];

pub const GRAPHML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<!-- <graph> in a comment -->
<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
  <g:key id="p" for="edge" attr.name="probability"><g:default>1</g:default></g:key>
  <g:key id="l" for="node" attr.name="label"/>
  <g:graph edgedefault="undirected">
    <g:edge source="a" target="c" directed="true"><g:data key="p">3</g:data></g:edge>
    <g:node id="a"><g:port name="north"/><g:data key="l"><![CDATA[Zürich <HB>]]></g:data></g:node>
    <g:node id="b"><g:data key="drawn"><y:ShapeNode><y:NodeLabel>B</y:NodeLabel></y:ShapeNode></g:data>
      <g:graph edgedefault="directed"><g:node id="c"/><g:edge source="c" target="c"/></g:graph>
    </g:node>
    <g:edge source="a" target="b" sourceport="north"/>
  </g:graph>
</g:graphml>
"#;

pub const GML: &str = r#"Creator "us"
# a comment
graph [
  edge [ source 1 target -2 graphics [ Line [ point [ x 1 ] ] ] ]
  node [ id 1 label "Z&uuml;rich &#38; [Bern]" ]
  node [ label "two" id -2 ]
  node [ label "alone" ]
  directed 1
]
"#;

pub const DOT: &str = r#"/* head */ STRICT DiGraph "g" {
# 1 "preprocessed"
  rankdir = LR; node [shape=box][color=red;]
  a:p:ne -> b:sw -> "c" + "d" [color="a\"]b", w=-.5,] // chain
  subgraph s { e; <f> [label=<<b>bold</b> &amp; F>] }
  subgraph s { "g\
h" }
  {a, b} -> subgraph s {}
  -1.5 -> é [probability=1]; é [label="\N\nx"]
}
"#;

pub const CSV: &str = "Links of the plant;;;\n\nWeight;Target;Source;Probability;\n1;\"b; \"\"x\"\"\";a;0,25;\n;;;\n2; c ;a;0,75;\n";

pub const BENCH: &str =
    "# loop\nINPUT(a)\noutput( z )\nz = nand(a, q,) # late\nq = DFF(n)\nn = BUFF(z)\n";

/// z changes after each vector with a 0 in front and a 1 behind.
pub const BLIF: &str = ".model top\n.inputs a \\\n é\n.outputs z\n.subckt gate x=a y=é out=go\n.names go z next\n10 1\n01 1\n\
                        .latch next z 0\n.end\n.model gate\n.inputs x y\n.outputs out\n.names x y out\n01 1\n.end\n";

pub const NODE_LINK: &str = r#"{"directed": false, "graph": {},
 "nodes": [{"id": "é", "service_mean": 2, "x": NaN}, {"id": [0, 1]}, {"id": 3}],
 "links": [{"source": "é", "target": [0, 1], "latency": "5 ms"}, {"source": 3, "target": "é"}]}
"#;

pub const PNML: &str = r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet">
<page id="1"><place id="p"><initialMarking><text> 3 </text></initialMarking></place>
  <page id="2"><referencePlace id="r2" ref="r1"/><referencePlace id="r1" ref="p"/>
    <transition id="t"><toolspecific tool="elastic-time" version="1"><deterministic delay="2"/></toolspecific></transition>
    <arc id="a" source="r2" target="t"><inscription><text>2</text></inscription></arc></page>
  <referenceTransition id="rt" ref="t"/><place id="q"/><arc id="b" source="rt" target="q"/>
</page></net></pnml>
"#;

/// The same text in each way that editors and Windows save it.
pub fn saved_otherwise(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let crlf = text.replace('\n', "\r\n");
    let mut ways = vec![
        ("UTF-8 with a BOM", marked.clone().into_bytes()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("CRLF", crlf.into_bytes()),
        ("CR", text.replace('\n', "\r").into_bytes()),
        ("blank lines", format!("\n\n{}\n\n", text.replace('\n', " \n\n")).into_bytes()),
        ("no last line end", text.trim_end().as_bytes().to_vec()),
    ];
    if let Ok(narrow) = text.chars().map(u8::try_from).collect() {
        ways.push(("Windows-1252", narrow));
    }
    ways
}

/// The graph of any file, exported as `format`.
pub fn convert(name: &str, text: &str, format: &str) -> Result<String> {
    let topology = json!({ "file": name, "text": text });
    Scenario::from_value(json!({ "model": { "kind": "queueing", "topology": topology } }))?
        .export(format)
}

/// A graph as `name~service_mean*servers … | from>to=probability+latency …`.
pub fn outline(name: &str, text: &str) -> Result<String> {
    let topology = json!({ "kind": "file", "file": name, "text": text });
    Ok(written(&serde_json::from_value::<Topology>(topology).unwrap().build()?))
}

/// The same as a queueing network has it, with the topology's further `fields`.
pub fn network_outline(text: &str, mut fields: Value) -> Result<String> {
    (fields["kind"], fields["text"]) = ("file".into(), text.into());
    Ok(written(&serde_json::from_value::<Topology>(fields).unwrap().build_for(Purpose::Queueing)?))
}

fn written(graph: &Graph) -> String {
    let marked =
        |mark, value: Option<f64>| value.map(|value| format!("{mark}{value}")).unwrap_or_default();
    let mean = |node| marked('~', graph.service_means.get(node).copied().flatten());
    let servers = |node| {
        marked(
            '*',
            graph.servers.get(node).map(|&count: &u32| count.into()).filter(|count| *count > 1.0),
        )
    };
    let names = graph
        .names
        .iter()
        .enumerate()
        .map(|(node, name)| format!("{name}{}{} ", mean(node), servers(node)));
    let arcs = graph.arcs.iter().map(|arc| {
        format!(
            " {}>{}{}{}",
            arc.from,
            arc.to,
            marked('=', arc.probability),
            marked('+', arc.latency)
        )
    });
    names.chain(["|".to_owned()]).chain(arcs).collect()
}
