use formats::{Graph, generate};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// Partitions the graph with its nodes renumbered at random, so that their order is no help.
/// Gives the arcs cut, and the smallest and largest part.
fn auto(graph: &Graph, parts: usize) -> (usize, usize, usize) {
    let mut numbers: Vec<u32> = (0..graph.names.len() as u32).collect();
    numbers.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(1));
    let arcs: Vec<_> = graph
        .arcs
        .iter()
        .map(|arc| (numbers[arc.from as usize], numbers[arc.to as usize], 1.0))
        .collect();
    let assigned = Partition::Auto.assign(numbers.len(), &arcs, parts, Effort::Thorough).unwrap();
    let mut sizes = vec![0; parts];
    assigned.iter().for_each(|&part| sizes[usize::from(part)] += 1);
    sizes.sort_unstable();
    let cut = arcs
        .iter()
        .filter(|(from, to, _)| assigned[*from as usize] != assigned[*to as usize])
        .count();
    (cut, sizes[0], sizes[parts - 1])
}

#[test]
fn small_graphs_get_their_best_cut() {
    assert_eq!(auto(&generate::ring(60), 6), (6, 10, 10));
    assert_eq!(auto(&generate::torus(4, 8), 2), (16, 16, 16));
    assert_eq!(auto(&generate::mesh(8, 8), 4), (32, 16, 16));
    assert_eq!(auto(&generate::tree(63, 2), 2), (2, 31, 32));
}

#[test]
fn a_large_grid_is_cut_nearly_as_well_as_into_squares() {
    let (cut, _, largest) = auto(&generate::torus(160, 160), 16);
    assert!(
        cut < 2 * 8 * 160 * 3 / 2 && largest <= 1600 * 103 / 100,
        "{cut} arcs cut, {largest} in one part"
    );
}

#[test]
fn parts_of_small_graphs_differ_by_one_lp_at_most() {
    for size in 3..40 {
        let mut scattered = generate::ring(size);
        scattered.arcs.retain(|arc| arc.from % 4 == 0);
        for graph in [generate::star(size), generate::scale_free(size, 2, 1), scattered] {
            for parts in (2..size).step_by(3) {
                let (_, smallest, largest) = auto(&graph, parts);
                assert_eq!(
                    (smallest, largest),
                    (size / parts, size.div_ceil(parts)),
                    "{size} in {parts}"
                );
            }
        }
    }
}

#[test]
fn arcs_without_lookahead_are_spared() {
    let arcs = [(0, 1, 1.0), (1, 2, 0.0), (2, 3, 1.0), (3, 0, 0.0)];
    assert_eq!(Partition::Auto.assign(4, &arcs, 2, Effort::Thorough).unwrap(), [0, 1, 1, 0]);
}

#[test]
fn with_a_processor_for_each_lp_the_numbers_agree() {
    for processors in [3, 8] {
        assert_eq!(
            Partition::Auto.assign(3, &[(0, 2, 1.0)], processors, Effort::Thorough).unwrap(),
            [0, 1, 2]
        );
    }
}

#[test]
fn the_other_partitions_do_as_they_say() {
    let assign = |json: &str| {
        serde_json::from_str::<Partition>(json)
            .unwrap()
            .assign(5, &[], 2, Effort::Thorough)
            .map_err(|error| error.to_string())
    };
    assert_eq!(assign(r#""blocks""#).unwrap(), [0, 0, 0, 1, 1]);
    assert_eq!(assign(r#""round-robin""#).unwrap(), [0, 1, 0, 1, 0]);
    assert_eq!(assign("[1, 1, 0, 1, 0]").unwrap(), [1, 1, 0, 1, 0]);
    assert!(
        assign("[0, 1]").unwrap_err().starts_with("partition: lists 2 LPs, but the model has 5")
    );
    assert!(
        assign("[0, 1, 2, 0, 0]").unwrap_err().starts_with("partition: puts LP 2 on processor 2")
    );
}

#[test]
fn work_that_stays_is_divided_where_it_lies_and_work_that_moves_is_expected_everywhere() {
    let first_block = |lp_of_sample: fn(u32) -> u32| {
        let events = (0..10_000).map(lp_of_sample).map(|lp| [lp, lp]).collect();
        let (mut load, lps) = (Load::new(1000), Vec::from_iter(0..1000));
        load.add(&lps, kernel::Profile { events, timings: Vec::new() }, 1e4, 1.0, 0.0);
        load.blocks(2).iter().filter(|&&part| part == 0).count()
    };
    assert_eq!(first_block(|sample| sample % 100), 50);
    assert_eq!(first_block(|sample| sample / 100), 500);
}

#[test]
fn traffic_that_moves_is_expected_on_links_that_no_sample_has_met() {
    let events = (0..100).map(|lp| [lp, lp + 1]).collect();
    let (mut load, lps) = (Load::new(1000), Vec::from_iter(0..1000));
    load.add(&lps, kernel::Profile { events, timings: Vec::new() }, 100.0, 1.0, 0.01);
    load.expect_traffic_on(&Vec::from_iter((0..999).map(|lp| (lp, lp + 1, 1.0))));
    let halves = Vec::from_iter((0..1000).map(|lp| lp / 500));
    let parted = Vec::from_iter(
        (0..1000).map(|lp| if (200..800).contains(&lp) { lp % 2 } else { lp / 500 }),
    );
    assert!(load.makespan(&parted, 2) > 1.5 * load.makespan(&halves, 2));
}
