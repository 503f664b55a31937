//! Whether the user has asked to stop, at this rank or another.

use crate::{ranks, signals};

pub fn requested() -> bool {
    ranks::attend();
    signals::signalled()
}
