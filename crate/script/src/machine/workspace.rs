//! What a thread keeps between events, so that they allocate nothing.

use std::cell::Cell;

use super::process::Agenda;
use super::stack::Stack;

pub struct Workspace {
    pub(super) stack: Stack,
    pub(super) agenda: Agenda,
}

impl Workspace {
    #[inline(always)]
    pub fn with<T>(action: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static OWN: Cell<Option<Box<Workspace>>> = const { Cell::new(None) });
        let mut own = OWN.take().unwrap_or_else(Self::new);
        let result = action(&mut own);
        OWN.replace(Some(own));
        result
    }

    #[cold]
    fn new() -> Box<Self> {
        Box::new(Self { stack: Stack::new(), agenda: Agenda::default() })
    }
}
