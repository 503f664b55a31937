//! A histogram that needs no range beforehand, and does not depend on the order of its values.
//!
//! Its bins are as wide as the least power of two with which all values fit, and begin at
//! multiples of that. So they only ever merge in pairs.

use serde::{Deserialize, Serialize};

use crate::Histogram;

const BINS: i64 = 64;
/// The narrowest bins are two to this power wide.
const FINEST: i32 = -200;
/// No bin's number is larger, which keeps it exact.
const FARTHEST: f64 = (1u64 << 40) as f64;

#[derive(Clone, Serialize, Deserialize)]
pub struct Bins {
    /// A ring: bin `n` has the place `n` modulo its length.
    counts: Vec<u64>,
    exponent: i32,
    /// The reciprocal of the width.
    scale: f64,
    min: f64,
    max: f64,
    has_fractions: bool,
}

impl Default for Bins {
    fn default() -> Self {
        let (min, max, scale) = (f64::INFINITY, f64::NEG_INFINITY, libm::ldexp(1.0, -FINEST));
        let counts = vec![0; BINS as usize];
        Self { counts, exponent: FINEST, scale, min, max, has_fractions: false }
    }
}

fn place(bin: i64) -> usize {
    bin.rem_euclid(BINS) as usize
}

#[inline]
fn floor(value: f64) -> i64 {
    value as i64 - i64::from((value as i64 as f64) > value)
}

impl Bins {
    pub const BYTES: usize = size_of::<Self>() + BINS as usize * size_of::<u64>();

    #[inline]
    fn bin(&self, value: f64) -> i64 {
        // A negative value stays below zero even if the product underflows.
        floor(value * self.scale).min(if value < 0.0 { -1 } else { i64::MAX })
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        if value < self.min || value > self.max {
            self.cover(value, value, self.exponent);
        }
        self.has_fractions |= value.abs() < 1e18 && value as i64 as f64 != value;
        let bin = self.bin(value);
        self.counts[place(bin)] += 1;
    }

    /// Widens the bins to at least two to the `exponent`, and until they reach these values too.
    #[cold]
    fn cover(&mut self, low: f64, high: f64, exponent: i32) {
        let old = self.clone();
        (self.min, self.max) = (old.min.min(low), old.max.max(high));
        while self.exponent < exponent
            || self.min.abs().max(self.max.abs()) * self.scale > FARTHEST
            || self.bin(self.max) - self.bin(self.min) >= BINS
        {
            (self.exponent, self.scale) = (self.exponent + 1, self.scale / 2.0);
        }
        self.counts.fill(0);
        self.count_in(&old);
    }

    fn count_in(&mut self, finer: &Self) {
        if finer.min > finer.max {
            return;
        }
        let shift = (self.exponent - finer.exponent).min(63);
        for bin in finer.bin(finer.min)..=finer.bin(finer.max) {
            self.counts[place(bin >> shift)] += finer.counts[place(bin)];
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.cover(other.min, other.max, other.exponent);
        self.has_fractions |= other.has_fractions;
        self.count_in(&other);
    }

    pub fn histogram(&self) -> Histogram {
        let mut bins = self.clone();
        if !self.has_fractions {
            bins.cover(self.min, self.max, 0);
        }
        let (first, width) = (bins.bin(bins.min), 1.0 / bins.scale);
        let counts = (first..=bins.bin(bins.max)).map(|bin| bins.counts[place(bin)]).collect();
        Histogram { start: first as f64 * width, width, counts }
    }
}
