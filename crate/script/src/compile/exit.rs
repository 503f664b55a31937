//! `break`, `continue` and `return`, and the `finally` blocks on their way.

use oxc_ast::ast::LabelIdentifier;
use oxc_span::Span;

use super::{Compiler, Jumps};
use crate::fault::{Outcome, fail};
use crate::op::{Op, Register};

/// A statement that can be left.
pub struct Exit<'a> {
    pub kind: ExitKind<'a>,
    pub breaks: Jumps,
    pub continues: Jumps,
    /// Of a `finally`: where the code goes on after it, numbered from 1.
    pub routes: Vec<Route>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ExitKind<'a> {
    Loop,
    Switch,
    Label {
        name: &'a str,
        is_on_loop: bool,
    },
    /// The register holds what is returned or thrown, and the next one the number of the route.
    Finally(Register),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    /// By the index of the exit.
    Break(usize),
    Continue(usize),
    Return,
}

impl<'a> Compiler<'a, '_> {
    pub(super) fn leavable(
        &mut self,
        kind: ExitKind<'a>,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<Exit<'a>> {
        let [breaks, continues] = [Jumps::new(), Jumps::new()];
        self.current.exits.push(Exit { kind, breaks, continues, routes: Vec::new() });
        body(self)?;
        Ok(self.current.exits.pop().expect("it was pushed above"))
    }

    pub(super) fn leave(
        &mut self,
        label: Option<&LabelIdentifier>,
        continues: bool,
        span: Span,
    ) -> Outcome<()> {
        let exits = &self.current.exits;
        let named = exits.iter().rposition(|exit| match (exit.kind, label) {
            (ExitKind::Label { name, is_on_loop }, Some(label)) => {
                label.name == name && (is_on_loop || !continues)
            }
            (ExitKind::Switch, None) => !continues,
            (kind, label) => kind == ExitKind::Loop && label.is_none(),
        });
        let mut inner = named.unwrap_or(exits.len())..exits.len();
        match inner.find(|&exit| !continues || exits[exit].kind == ExitKind::Loop) {
            Some(exit) if continues => self.take(Route::Continue(exit), 0, span),
            Some(exit) => self.take(Route::Break(exit), 0, span),
            None => fail!("there is no such loop about this statement"),
        }
        Ok(())
    }

    /// Goes there, or to the first `finally` on the way. Only a return has a `result`.
    pub(super) fn take(&mut self, route: Route, result: Register, span: Span) {
        let outermost =
            if let Route::Break(exit) | Route::Continue(exit) = route { exit } else { 0 };
        let mut passed = self.current.exits.iter_mut().enumerate().skip(outermost).rev();
        let finally = passed.find_map(|(index, exit)| {
            let ExitKind::Finally(register) = exit.kind else { return None };
            if !exit.routes.contains(&route) {
                exit.routes.push(route);
            }
            Some((index, register, 1 + exit.routes.iter().position(|&it| it == route)?))
        });
        if let Some((_, register, number)) = finally {
            self.copy(register, if route == Route::Return { result } else { register }, span);
            self.constant(register + 1, number.into(), span);
        } else if route == Route::Return {
            self.emit(Op::Return { from: result }, span);
            return;
        }
        let jump = self.jump(span);
        match (finally, route) {
            (Some((exit, ..)), _) => self.current.exits[exit].breaks.push(jump),
            (_, Route::Continue(exit)) => self.current.exits[exit].continues.push(jump),
            _ => self.current.exits[outermost].breaks.push(jump),
        }
    }
}
