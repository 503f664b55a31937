//! The analysis of a factorial design: effects, their intervals, and the variation that each
//! explains (§4 of Ferscha's diagnosis paper).

mod factors;
mod findings;
mod fit;
mod levels;
mod many_levels;
mod sheet;
mod table;

pub use self::findings::{Anova, Effect, Levels};
pub(crate) use self::fit::MAX_FACTORS;
pub use self::table::{anova, columns};
