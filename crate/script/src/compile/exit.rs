//! What `break` and `continue` can leave.

use super::Jumps;

/// A statement that `break` or `continue` can leave.
pub struct Exit<'a> {
    pub kind: ExitKind<'a>,
    pub breaks: Jumps,
    pub continues: Jumps,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ExitKind<'a> {
    Loop,
    Switch,
    Label { name: &'a str, is_on_loop: bool },
}
