//! Random streams that give the same numbers on every target.

use std::convert::Infallible;
use std::sync::LazyLock;

use rand::{Rng, SeedableRng, TryRng};
use rand_xoshiro::Xoroshiro128PlusPlus;

/// A random stream. Each LP has its own, which rolls back with its state.
///
/// It is a [`rand::Rng`], so `rand` and `rand_distr` can draw from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Random(Xoroshiro128PlusPlus);

impl Random {
    /// Stream number `stream` of `seed`.
    pub fn new(seed: u64, stream: u64) -> Self {
        let seed = Xoroshiro128PlusPlus::seed_from_u64(seed).next_u64();
        Self(Xoroshiro128PlusPlus::seed_from_u64(seed.wrapping_add(stream)))
    }

    #[inline]
    pub(crate) fn to_words(&self) -> [u64; 2] {
        let state = u128::from_le_bytes(self.0.state());
        [state as u64, (state >> 64) as u64]
    }

    #[inline]
    pub(crate) fn from_words([low, high]: [u64; 2]) -> Self {
        let state = u128::from(high) << 64 | u128::from(low);
        Self(Xoroshiro128PlusPlus::from_seed(state.to_le_bytes()))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        unit(self.bits())
    }

    /// True with the given probability. It panics unless that is from 0 to 1, but for rounding.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        assert!(Self::is_probability(probability), "a chance is from 0 to 1, not {probability}");
        self.uniform() < probability
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_probability(number: f64) -> bool {
        (number - 0.5).abs() <= 0.5 + 1e-9
    }

    /// Uniform among `0..count`, to within `count` parts in 2³².
    #[inline]
    pub fn below(&mut self, count: u32) -> u32 {
        (((self.bits() >> 32) * u64::from(count)) >> 32) as u32
    }

    /// Exponential with the given mean, by the ziggurat method (Marsaglia and Tsang, 2000).
    #[inline]
    pub fn exponential(&mut self, mean: f64) -> f64 {
        let edges = &*ZIGGURAT;
        loop {
            let bits = self.bits();
            let layer = (bits & 0xff) as usize;
            let x = unit(bits) * edges[layer];
            if x < edges[layer + 1] {
                return mean * x;
            }
            if let Some(x) = self.outside_layer_core(layer, x) {
                return mean * x;
            }
        }
    }

    #[cold]
    fn outside_layer_core(&mut self, layer: usize, x: f64) -> Option<f64> {
        if layer == 0 {
            return Some(TAIL_START - libm::log(1.0 - self.uniform()));
        }
        let (low, high) = (libm::exp(-ZIGGURAT[layer]), libm::exp(-ZIGGURAT[layer + 1]));
        (low + self.uniform() * (high - low) < libm::exp(-x)).then_some(x)
    }

    /// Normal with the given mean and standard deviation.
    pub fn normal(&mut self, mean: f64, deviation: f64) -> f64 {
        let radius = libm::sqrt(self.exponential(2.0));
        mean + deviation * radius * libm::cos(std::f64::consts::TAU * self.uniform())
    }
}

impl TryRng for Random {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

#[inline]
fn unit(bits: u64) -> f64 {
    // Through i64, which converts in one instruction.
    (bits >> 11) as i64 as f64 / (1u64 << 53) as f64
}

const TAIL_START: f64 = 7.697_117_470_131_05;

/// The right edges of 256 layers of equal area under the density.
static ZIGGURAT: LazyLock<[f64; 257]> = LazyLock::new(|| {
    let area = (TAIL_START + 1.0) * libm::exp(-TAIL_START);
    let mut edges = [0.0; 257];
    edges[0] = TAIL_START + 1.0;
    edges[1] = TAIL_START;
    for layer in 1..255 {
        edges[layer + 1] = -libm::log(area / edges[layer] + libm::exp(-edges[layer]));
    }
    edges
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_follows_its_distribution_into_the_tail() {
        let mut random = Random::new(1, 0);
        let draws: Vec<f64> = (0..1_000_000).map(|_| random.exponential(2.0)).collect();
        for x in [0.01, 0.1, 1.0, 2.0, 6.0, 16.0, 18.0] {
            let expected = libm::exp(-x / 2.0) * 1e6;
            let seen = draws.iter().filter(|&&draw| draw > x).count() as f64;
            let deviation = (expected * (1.0 - expected / 1e6)).sqrt();
            assert!(
                (seen - expected).abs() < 4.0 * deviation,
                "beyond {x}: {seen}, not {expected}"
            );
        }
    }

    #[test]
    fn normal_has_its_mean_and_deviation() {
        let mut random = Random::new(2, 0);
        let draws: Vec<f64> = (0..100_000).map(|_| random.normal(100.0, 5.0)).collect();
        let mean = draws.iter().sum::<f64>() / 1e5;
        let variance = draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 1e5;
        assert!((mean - 100.0).abs() < 0.1 && (variance - 25.0).abs() < 0.5);
    }
}
