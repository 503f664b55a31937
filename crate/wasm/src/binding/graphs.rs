//! Topologies for the editor.

use formats::{Arc, Graph, Purpose, Topology};
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Answer, from_json, to_json};

fn graph_of(topology: &str) -> Answer<Graph> {
    Ok(from_json::<Topology>(topology)?.build_for(Purpose::Copy).map_err(|error| {
        match error.is_question() {
            true => error.within("model.topology"),
            false => error,
        }
    })?)
}

/// A topology's nodes and arcs.
#[wasm_bindgen]
pub fn graph(topology: &str) -> Answer {
    let Graph { names, arcs, positions, service_means, servers, is_in_seconds, notes, .. } =
        graph_of(topology)?;
    let describe = |arc: &Arc| json!({ "from": arc.from, "to": arc.to, "probability": arc.probability, "latency": arc.latency });
    let arcs: Vec<_> = arcs.iter().map(describe).collect();
    to_json(
        &json!({ "names": names, "arcs": arcs, "positions": positions, "service_means": service_means, "servers": servers, "is_in_seconds": is_in_seconds, "notes": notes }),
    )
}

/// A topology as GraphML or DOT.
#[wasm_bindgen(js_name = exportGraph)]
pub fn export_graph(topology: &str, format: &str) -> Answer {
    to_json(&formats::export(&graph_of(topology)?, format)?)
}
