//! Named random streams, which keep two settings of a model in step.

use serde::{Deserialize, Serialize};

use crate::{Digest, Lp, Random};

/// A random stream for one purpose, to be kept in an LP's state and drawn from through
/// [`Context::stream`](crate::Context::stream).
///
/// Its numbers depend on the seed, the LP and the name alone. So if arrivals and services each have
/// one, another number of servers meets the very same arrivals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stream {
    name: u64,
    /// That of its last draw, which a fork may have changed since.
    seed: u64,
    /// Zero until its first draw, as no generator's state is.
    state: [u64; 2],
}

impl Stream {
    /// The stream of this name, before its first draw.
    pub fn new(name: &str) -> Self {
        Self { name: Digest::of(&name).hash, seed: 0, state: [0; 2] }
    }

    #[inline]
    pub(crate) fn draw<T>(&mut self, seed: u64, lp: Lp, draw: impl FnOnce(&mut Random) -> T) -> T {
        let mut random = match self.seed == seed && self.state != [0; 2] {
            true => Random::from_words(self.state),
            false => Random::new(seed, Digest::of(&(self.name, lp, self.state)).hash),
        };
        let drawn = draw(&mut random);
        (self.seed, self.state) = (seed, random.to_words());
        drawn
    }

    #[doc(hidden)]
    #[inline]
    pub fn to_bits(self) -> [u64; 4] {
        [self.name, self.seed, self.state[0], self.state[1]]
    }

    #[doc(hidden)]
    #[inline]
    pub fn from_bits([name, seed, low, high]: [u64; 4]) -> Self {
        Self { name, seed, state: [low, high] }
    }
}
