//! Watches a run, and orders a cut when another partition or number of processors would repay it.

mod balancing;
mod mapper;
mod measured;
mod order;
mod random;
mod sizing;
mod stretch;

pub(crate) use self::measured::{Measured, Remit};
pub(crate) use self::order::{Governor, Order, Situation};
pub(crate) use self::random::RandomCuts;
pub use self::sizing::CHOICE_NOTE;
