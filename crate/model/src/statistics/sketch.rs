//! Percentiles, from buckets that are a float's own first bits and so merge exactly.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::sum::Sum;

/// With so many bits of the mantissa, the values in a bucket are within 0.8 % of each other.
const BITS: u32 = 7;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Bucket {
    weight: Sum,
    min: f64,
    max: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sketch(HashMap<u32, Bucket>);

impl Sketch {
    /// With the room that a hash map leaves free.
    pub const BUCKET_BYTES: usize = 3 * size_of::<(u32, Bucket)>() / 2;

    pub fn buckets(&self) -> usize {
        self.0.len()
    }

    /// Widened to hold `min` and `max`.
    #[inline(always)]
    fn bucket(&mut self, min: f64, max: f64) -> &mut Sum {
        let key = (min.to_bits() >> (52 - BITS)) as u32;
        let bucket = self.0.entry(key).or_insert(Bucket { weight: Sum::default(), min, max });
        if min < bucket.min || max > bucket.max {
            (bucket.min, bucket.max) = (bucket.min.min(min), bucket.max.max(max));
        }
        &mut bucket.weight
    }

    /// Gives how many buckets are new.
    #[inline(always)]
    pub fn add(&mut self, value: f64, weight: f64) -> usize {
        let before = self.buckets();
        self.bucket(value, value).add(weight);
        self.buckets() - before
    }

    pub fn absorb(&mut self, other: &Self) {
        other.0.values().for_each(|it| self.bucket(it.min, it.max).absorb(&it.weight));
    }

    pub fn percentiles<const N: usize>(&self, percents: [f64; N]) -> [Option<f64>; N] {
        let mut buckets: Vec<_> =
            self.0.values().map(|it| (it.min, it.max, it.weight.value())).collect();
        buckets.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = buckets.iter().map(|bucket| bucket.2).sum();
        percents.map(|percent| {
            let mut left = total * percent / 100.0;
            buckets.iter().find_map(|&(min, max, weight)| {
                left -= weight;
                (left <= 0.0).then(|| max + (max - min) * (left / weight))
            })
        })
    }
}
