//! Named statistics and the log: what committed events put out, in bounded memory.

mod collector;
mod histogram;
mod log;
mod moments;
mod report;
mod sketch;
mod sum;
mod windows;

pub use self::collector::Collector;

#[cfg(test)]
mod tests;
