//! Adjacency lists in two flat arrays.

/// Lists of varying length, stored end to end.
pub(super) struct Rows<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Rows<T> {
    /// Each item goes to its row, in the order given.
    pub fn new(rows: usize, items: impl IntoIterator<Item = (u32, T)>) -> Self {
        let mut items: Vec<_> = items.into_iter().collect();
        items.sort_by_key(|&(row, _)| row);
        let mut starts = vec![0; rows + 1];
        for &(row, _) in &items {
            starts[row as usize + 1] += 1;
        }
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        Self { starts, items: items.into_iter().map(|(_, item)| item).collect() }
    }

    #[inline]
    pub fn row(&self, row: u32) -> &[T] {
        &self.items[self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..self.len() as u32).flat_map(|row| self.row(row).iter().map(move |item| (row, item)))
    }
}
