//! The analysis of a factorial design: effects, their intervals, and the variation that each
//! explains (§4 of Ferscha's diagnosis paper).
//!
//! - With one row for each combination, the terms are tested against the interaction of all
//!   factors, if any has more than two levels.
//! - The low level is the smaller quantity (`512KB` is below `2MB`), a word such as `low`, `off`,
//!   `no` or `-`, or else the first in the alphabet. The output says which.
//! - A term with more than two levels has an F test and no interval. Its effect is half the range
//!   of its deviations from the mean. Such a design may have up to 512 combinations.
//! - Semicolons, tabs, decimal commas, thousands separators, a title and a total row are
//!   understood, in any encoding. A column in which `1,234` could mean either is refused.
//! - Missing cells are named. Cells of unequal size count equally (sums of squares of type III). A
//!   row whose response is empty or `NA` is left out with a note.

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
