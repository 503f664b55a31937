//! Graphs as GraphML and DOT, which our readers and other tools take back.

use model::{Error, Result};

use crate::Graph;

/// Writes `graph` in the format called `format`.
pub fn export(graph: &Graph, format: &str) -> Result<String> {
    match format.to_ascii_lowercase().as_str() {
        "graphml" => Ok(graphml(graph)),
        "dot" | "gv" => Ok(dot(graph)),
        _ => Err(Error::input(format!(
            "cannot write the format {}; choose graphml or dot",
            super::quoted(format)
        ))),
    }
}

fn graphml(graph: &Graph) -> String {
    let mut out = String::from(concat!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
        "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
        "  <key id=\"label\" for=\"node\" attr.name=\"label\" attr.type=\"string\"/>\n",
        "  <key id=\"x\" for=\"node\" attr.name=\"x\" attr.type=\"double\"/>\n",
        "  <key id=\"y\" for=\"node\" attr.name=\"y\" attr.type=\"double\"/>\n",
        "  <key id=\"probability\" for=\"edge\" attr.name=\"probability\" attr.type=\"double\"/>\n",
    ));
    let has_latency = graph.arcs.iter().any(|arc| arc.latency.is_some());
    for (id, owner, is_used) in [
        ("service_mean", "node", !graph.service_means.is_empty()),
        ("servers", "node", !graph.servers.is_empty()),
        ("latency", "edge", has_latency),
    ] {
        if is_used {
            out += &format!(
                "  <key id=\"{id}\" for=\"{owner}\" attr.name=\"{id}\" attr.type=\"double\"/>\n"
            );
        }
    }
    out += "  <graph edgedefault=\"directed\">\n";
    let data =
        |key: &str, value: &dyn std::fmt::Display| format!("<data key=\"{key}\">{value}</data>");
    for (node, name) in graph.names.iter().enumerate() {
        let label = data("label", &printable(name).replace('<', "&lt;").replace('>', "&gt;"));
        let position = graph
            .positions
            .as_ref()
            .map(|all| data("x", &all[node][0]) + &data("y", &all[node][1]));
        let station: String =
            station(graph, node).map(|(name, value)| data(name, &value)).collect();
        out += &format!(
            "    <node id=\"n{node}\">{label}{station}{}</node>\n",
            position.unwrap_or_default()
        );
    }
    for arc in &graph.arcs {
        let inside: String = figures(arc).map(|(name, value)| data(name, &value)).collect();
        let end = if inside.is_empty() { "/>".to_owned() } else { format!(">{inside}</edge>") };
        out += &format!("    <edge source=\"n{}\" target=\"n{}\"{end}\n", arc.from, arc.to);
    }
    out + "  </graph>\n</graphml>\n"
}

fn dot(graph: &Graph) -> String {
    let mut out = String::from("digraph {\n");
    for (node, name) in graph.names.iter().enumerate() {
        let label = printable(name).replace('\\', r"\\").replace('"', "\\\"");
        let position = graph
            .positions
            .as_ref()
            .map(|all| format!(", pos=\"{},{}\"", all[node][0], 0.0 - all[node][1]));
        let station: String =
            station(graph, node).map(|(name, value)| format!(", {name}={value}")).collect();
        out += &format!("  {node} [label=\"{label}\"{station}{}];\n", position.unwrap_or_default());
    }
    for arc in &graph.arcs {
        let attributes =
            figures(arc).map(|(name, value)| format!(" [{name}={value}]")).collect::<String>();
        out += &format!("  {} -> {}{};\n", arc.from, arc.to, attributes);
    }
    out + "}\n"
}

fn station(graph: &Graph, node: usize) -> impl Iterator<Item = (&str, f64)> {
    let mean = graph.service_means.get(node).copied().flatten();
    let all =
        [("service_mean", mean), ("servers", graph.servers.get(node).map(|&count| count.into()))];
    all.into_iter().filter_map(|(name, value)| Some((name, value?)))
}

fn figures(arc: &crate::Arc) -> impl Iterator<Item = (&str, f64)> {
    let all = [("probability", arc.probability), ("latency", arc.latency)];
    all.into_iter().filter_map(|(name, value)| Some((name, value?)))
}

/// Both formats read `&` as the start of an entity, and XML has no way to hold control characters.
fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
        .replace('&', "&amp;")
}
