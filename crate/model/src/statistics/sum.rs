//! A sum of floats that does not depend on their order.
//!
//! Each term is added exactly to a whole number for its band of 32 exponents. Only the two highest
//! bands are kept, so a term is lost only if it is below 2⁻³² of the largest.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Sum {
    top: u8,
    /// Of the top band, and of the one below.
    bands: [i128; 2],
}

impl Sum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let bits = term.to_bits();
        let exponent = (bits >> 52) as u32 & 0x7ff;
        let size = (bits & ((1 << 52) - 1) | u64::from(exponent > 0) << 52) as i64;
        let signed = if term < 0.0 { -size } else { size };
        self.add_to((exponent / 32) as u8, i128::from(signed) << (exponent % 32));
    }

    #[inline]
    fn add_to(&mut self, band: u8, term: i128) {
        if band > self.top {
            self.bands = [0, if band == self.top + 1 { self.bands[0] } else { 0 }];
            self.top = band;
        }
        if let Some(sum) = self.bands.get_mut(usize::from(self.top - band)) {
            *sum += term;
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.add_to(other.top, other.bands[0]);
        self.add_to(other.top.saturating_sub(1), other.bands[1]);
    }

    pub fn value(&self) -> f64 {
        let [high, low] = self.bands.map(|band| band as f64);
        libm::ldexp(high + libm::ldexp(low, -32), 32 * i32::from(self.top) - 1075)
    }
}
