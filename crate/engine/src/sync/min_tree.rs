//! A tournament tree: the minimum of a fixed set of values that change.

use super::primitives::count_access;

pub(crate) struct MinTree<T> {
    /// Node i has children 2i and 2i + 1. The second half are the leaves.
    nodes: Vec<T>,
}

impl<T: Copy + PartialOrd> MinTree<T> {
    pub fn new(leaves: usize, value: T) -> Self {
        Self { nodes: vec![value; 2 * leaves] }
    }

    pub fn min(&self) -> T {
        self.nodes[1]
    }

    pub fn get(&self, leaf: usize) -> T {
        self.nodes[self.nodes.len() / 2 + leaf]
    }

    pub fn set(&mut self, leaf: usize, mut value: T) {
        let mut node = self.nodes.len() / 2 + leaf;
        while node > 0 && self.nodes[node] != value {
            count_access();
            self.nodes[node] = value;
            let sibling = self.nodes[node ^ 1];
            value = if sibling < value { sibling } else { value };
            node /= 2;
        }
    }
}
