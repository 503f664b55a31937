//! The tree over the ranks, with rank 0 at its root.

use std::ops::Range;

const FAN_IN: usize = 4;

pub(crate) fn parent(rank: usize) -> Option<usize> {
    Some(rank.checked_sub(1)? / FAN_IN)
}

pub(crate) fn children(own: usize, count: usize) -> Range<usize> {
    count.min(own * FAN_IN + 1)..count.min((own + 1) * FAN_IN + 1)
}

/// The hops from the last of `count` ranks to the root.
pub(crate) fn height(count: usize) -> usize {
    std::iter::successors(parent(count.saturating_sub(1)), |&rank| parent(rank)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rank_but_the_first_is_the_child_of_its_parent() {
        for count in [1, 2, 5, 6, 100] {
            let pairs = (0..count).flat_map(|own| children(own, count).map(move |it| (it, own)));
            assert!(pairs.eq((0..count).filter_map(|rank| Some((rank, parent(rank)?)))));
        }
    }

    #[test]
    fn each_level_holds_four_times_as_many() {
        assert_eq!([1, 2, 5, 6, 21, 22].map(height), [0, 1, 1, 2, 2, 3]);
    }
}
