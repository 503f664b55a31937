//! A statistic's sums in equal windows of logical time.
//!
//! The windows are the narrowest that reach the latest time, among a hundredth of the run's span
//! times the powers of two. So they only ever merge in pairs.

use serde::{Deserialize, Serialize};

use super::sum::Sum;

const WINDOWS: f64 = 100.0;
/// The narrowest are two to this power times a hundredth of the span.
const FINEST: i32 = -40;

#[derive(Clone, Serialize, Deserialize)]
pub struct Windows {
    /// Of samples: their count and their sum. Of a level: its changes, and each times its time.
    sums: Vec<[Sum; 2]>,
    /// The power of two by which a position gives its window.
    scale: f64,
}

impl Default for Windows {
    fn default() -> Self {
        Self { sums: Vec::new(), scale: libm::ldexp(1.0, -FINEST) }
    }
}

/// A time in hundredths of the span.
#[inline]
pub fn position(time: f64, span: f64) -> f64 {
    (time * WINDOWS / span).min(if time < span { WINDOWS.next_down() } else { f64::MAX })
}

impl Windows {
    pub const BYTES: usize = WINDOWS as usize * size_of::<[Sum; 2]>();

    #[inline]
    pub fn add(&mut self, position: f64, terms: [f64; 2]) {
        let window = |it: &Self| (position * it.scale) as u8 as usize;
        if window(self) >= self.sums.len() {
            self.reach(position);
        }
        let window = window(self);
        let sums = &mut self.sums[window];
        sums[0].add(terms[0]);
        sums[1].add(terms[1]);
    }

    #[cold]
    fn reach(&mut self, position: f64) {
        let mut scale = self.scale;
        while position * scale >= WINDOWS {
            scale /= 2.0;
        }
        if scale < self.scale {
            let finer = std::mem::replace(self, Self { sums: Vec::new(), scale });
            self.absorb(&finer);
        }
        self.hold((position * scale) as usize);
    }

    fn hold(&mut self, window: usize) {
        self.sums.reserve_exact(WINDOWS as usize - self.sums.len());
        self.sums.resize(self.sums.len().max(window + 1), Default::default());
    }

    pub fn absorb(&mut self, other: &Self) {
        if other.scale < self.scale {
            let finer = std::mem::replace(self, other.clone());
            return self.absorb(&finer);
        }
        for (window, sums) in other.sums.iter().enumerate() {
            let own = (window as f64 * (self.scale / other.scale)) as usize;
            self.hold(own);
            self.sums[own].iter_mut().zip(sums).for_each(|(own, other)| own.absorb(other));
        }
    }

    /// The width of a window, and the mean in each up to `end`. That of a level is the sum over LPs.
    pub fn means(mut self, is_level: bool, span: f64, end: f64) -> (f64, Vec<Option<f64>>) {
        if end <= 0.0 {
            return (0.0, Vec::new());
        }
        self.reach(position(end.next_down(), span));
        let (width, mut level) = (span / WINDOWS / self.scale, Sum::default());
        let means = (0..).zip(&self.sums).map(|(window, [first, second])| {
            if !is_level {
                return Some(second.value() / first.value()).filter(|mean| mean.is_finite());
            }
            let (from, before) = (f64::from(window) * width, level.value());
            let to = end.min(from + width);
            level.absorb(first);
            Some(before + (first.value() * to - second.value()) / (to - from)).filter(|_| to > from)
        });
        (width, means.collect())
    }
}
