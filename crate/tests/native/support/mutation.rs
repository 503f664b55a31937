//! Random damage to files.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::files::FILES;

/// Cuts, repeats, overwrites or splices a few stretches of `bytes`.
pub fn mutate(bytes: &[u8], seed: u64) -> Vec<u8> {
    const MARKS: [&str; 16] = [
        "\"", "<", ">", "[", "]", "{", "}", "\\", "&", "\n", ",", "é", "\u{a0}", "-", "1e999", "#",
    ];
    let (mut bytes, mut random) = (bytes.to_vec(), Xoshiro256PlusPlus::seed_from_u64(seed));
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=bytes.len());
        let end = random.random_range(start..=bytes.len().min(start + 24));
        let other = FILES[random.random_range(0..FILES.len())].1.as_bytes();
        let replacement = match random.random_range(0..12) {
            0 => {
                bytes.truncate(start);
                continue;
            }
            1 => vec![random.random()],
            2 | 3 => Vec::new(),
            4 | 5 => bytes[start..end].repeat(3),
            6 => other[random.random_range(0..other.len())..].iter().take(30).copied().collect(),
            _ => {
                [MARKS[random.random_range(0..MARKS.len())].as_bytes(), &bytes[start..end]].concat()
            }
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// The seeds to try: a few thousand, or `FUZZ_CASES` of them from `FUZZ_SEED` on.
pub fn fuzz_seeds() -> std::ops::Range<u64> {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    setting("FUZZ_SEED", 0)..setting("FUZZ_SEED", 0) + setting("FUZZ_CASES", 5000)
}
