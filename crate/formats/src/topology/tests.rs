use serde_json::{Value, json};

use super::*;

fn build(topology: Value) -> Result<Graph> {
    serde_json::from_value::<Topology>(topology).unwrap().build()
}

fn degrees(graph: &Graph) -> Vec<usize> {
    graph.arcs.chunk_by(|a, b| a.from == b.from).map(<[_]>::len).collect()
}

#[test]
fn each_generator_has_its_number_of_arcs() {
    for (topology, arcs) in [
        (json!({"kind": "ring", "size": 12}), 12),
        (json!({"kind": "pipeline", "size": 12}), 11),
        (json!({"kind": "torus", "rows": 3, "columns": 4}), 48),
        (json!({"kind": "torus", "rows": 2, "columns": 6}), 36),
        (json!({"kind": "mesh", "rows": 3, "columns": 4}), 34),
        (json!({"kind": "star", "size": 12}), 22),
        (json!({"kind": "tree", "size": 12, "branching": 3}), 22),
        (json!({"kind": "complete", "size": 12}), 132),
        (json!({"kind": "random", "size": 12, "degree": 5}), 60),
        (json!({"kind": "random", "size": 12, "degree": 50}), 132),
        (json!({"kind": "small-world", "size": 12, "neighbours": 4, "rewiring": 0.5}), 48),
        (json!({"kind": "scale-free", "size": 12, "links": 2}), 42),
    ] {
        let graph = build(topology.clone()).unwrap();
        assert_eq!(
            (graph.names.len(), graph.arcs.len(), graph.components()),
            (12, arcs, 1),
            "{topology}"
        );
    }
}

#[test]
fn every_size_has_a_drawing_with_no_two_nodes_in_one_place() {
    for size in 1..20 {
        let sized =
            ["ring", "pipeline", "star", "tree", "complete", "random", "small-world", "scale-free"];
        let grids = ["torus", "mesh", "baseball"]
            .map(|kind| json!({"kind": kind, "rows": size, "columns": 1 + size % 3}));
        for topology in
            sized.map(|kind| json!({"kind": kind, "size": size})).into_iter().chain(grids)
        {
            let graph = build(topology.clone()).unwrap();
            let positions = graph.positions.unwrap();
            assert_eq!(positions.len(), graph.names.len(), "{topology}");
            assert!(
                (0..positions.len()).all(|node| !positions[..node].contains(&positions[node])),
                "{topology}"
            );
            assert!(
                graph.arcs.iter().all(|arc| (arc.from.max(arc.to) as usize) < positions.len()),
                "{topology}"
            );
        }
    }
}

#[test]
fn a_band_of_the_baseball_has_three_neighbours_and_one_of_the_torus_two() {
    let neighbours = |kind: &str| {
        let arcs = build(json!({"kind": kind, "rows": 8, "columns": 8})).unwrap().arcs;
        (1..4)
            .filter(|&band| arcs.iter().any(|arc| arc.from / 16 == 0 && arc.to / 16 == band))
            .count()
    };
    assert_eq!((neighbours("baseball"), neighbours("torus")), (3, 2));
}

#[test]
fn a_scale_free_graph_has_hubs_and_its_seed_chooses_it() {
    let graph =
        |kind: &str, seed: u64| build(json!({"kind": kind, "size": 2000, "seed": seed})).unwrap();
    let widest = |kind: &str| degrees(&graph(kind, 1)).into_iter().max().unwrap();
    assert!(widest("scale-free") > 5 * widest("small-world"));
    for kind in ["random", "small-world", "scale-free"] {
        assert!(graph(kind, 1) == graph(kind, 1) && graph(kind, 1) != graph(kind, 2));
    }
}

#[test]
fn listed_arcs_keep_names_positions_and_probabilities() {
    let nodes = json!([{"name": "in", "position": [0, 0]}, {"position": [40, 0]}, {}]);
    let graph = build(json!({"kind": "arcs", "nodes": nodes, "arcs": [[0, 2], {"from": 0, "to": 1, "probability": 0.25}]})).unwrap();
    assert_eq!(graph.names, ["in", "1", "2"]);
    assert_eq!(
        graph.arcs.iter().map(|arc| (arc.to, arc.probability)).collect::<Vec<_>>(),
        [(1, Some(0.25)), (2, Some(0.75))]
    );
    assert_eq!(graph.positions.unwrap()[..2], [[0.0, 0.0], [40.0, 0.0]]);
    assert_eq!(build(json!({"kind": "arcs", "arcs": [[0, 4]]})).unwrap().names.len(), 5);
    assert_eq!(build(json!({"kind": "arcs", "nodes": 3})).unwrap().names.len(), 3);
}

#[test]
fn bad_parameters_name_their_field() {
    for (topology, message) in [
        (json!({"kind": "ring", "size": 0}), "size: must be 1 or more"),
        (
            json!({"kind": "star", "size": 1_048_577}),
            "size: 1048577 is over the limit of 1048576 LPs",
        ),
        (
            json!({"kind": "torus", "rows": 65536, "columns": 65536}),
            "rows: 65536 × 65536 nodes are over the limit",
        ),
        (
            json!({"kind": "complete", "size": 5000}),
            "size: gives 24995000 arcs, which is over the limit",
        ),
        (json!({"kind": "small-world", "neighbours": 3}), "neighbours: must be even"),
        (
            json!({"kind": "arcs", "nodes": 2, "arcs": [[0, 1], [1, 2]]}),
            "arcs.1.to: there is no node 2",
        ),
        (json!({"kind": "file"}), "file: is missing"),
        (json!({"kind": "file", "text": "graph {"}), "text: the text, line 1"),
    ] {
        let error = build(topology).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
