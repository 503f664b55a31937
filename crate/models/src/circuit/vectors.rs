//! The vectors that go into a circuit, and those that come out.

use model::{Context, Lp, Record};

use crate::rows::Rows;

/// The result lists no more random inputs than this many bits.
const MAX_LISTED_BITS: usize = 1 << 24;
const BITS_PER_RECORD: usize = 32;

pub(super) enum Stimulus {
    Given(Vec<Vec<bool>>),
    Random(u32),
}

impl Stimulus {
    pub fn len(&self) -> u32 {
        match self {
            Self::Given(vectors) => vectors.len() as u32,
            Self::Random(count) => *count,
        }
    }

    fn listed(&self, inputs: usize) -> usize {
        (self.len() as usize).min(MAX_LISTED_BITS / inputs.max(1))
    }

    /// Records at which vectors a random input will change, from a copy of its random stream.
    pub fn foretell<E>(&self, inputs: usize, context: &mut Context<E>) {
        if let Self::Random(_) = self {
            let mut random = context.random().clone();
            for _ in 0..self.listed(inputs).div_ceil(BITS_PER_RECORD) {
                let changes = (0..BITS_PER_RECORD).map(|bit| u32::from(random.chance(0.5)) << bit);
                context.record(changes.sum::<u32>().into());
            }
        }
    }

    /// The first `count` vectors. `foretold` has each input's records, one input after another.
    pub fn vectors(&self, inputs: usize, foretold: &[Record], count: usize) -> Vec<String> {
        if let Self::Given(vectors) = self {
            return vectors.iter().take(count).map(|vector| spelled(vector)).collect();
        }
        let (each, mut digits) = (foretold.len() / inputs.max(1), vec![false; inputs]);
        let vectors = (0..self.listed(inputs).min(count)).map(|vector| {
            for (input, digit) in digits.iter_mut().enumerate() {
                let changes = foretold[input * each + vector / BITS_PER_RECORD].value as u32;
                *digit ^= changes >> (vector % BITS_PER_RECORD) & 1 == 1;
            }
            spelled(&digits)
        });
        vectors.collect()
    }
}

/// The first `count` vectors at `outputs`. Each record is a change, and has the number of its vector.
pub(super) fn sampled(outputs: &[Lp], lps: usize, records: &[Record], count: usize) -> Vec<String> {
    let columns = Rows::new(lps, outputs.iter().copied().zip(0u32..));
    let sampled = records.iter().filter(|record| (record.value as usize) < count);
    let changes = Rows::new(count, sampled.map(|record| (record.value as u32, record.lp)));
    let mut digits = vec![false; outputs.len()];
    let vectors = (0..count as u32).map(|vector| {
        for &column in changes.row(vector).iter().flat_map(|&output| columns.row(output)) {
            digits[column as usize] ^= true;
        }
        spelled(&digits)
    });
    vectors.collect()
}

fn spelled(digits: &[bool]) -> String {
    digits.iter().map(|&high| if high { '1' } else { '0' }).collect()
}
