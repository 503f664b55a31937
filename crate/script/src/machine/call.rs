//! Calls. Arguments stay where the caller put them, and become the callee's first registers.

use super::{Arguments, Frame, Machine, Stack, WINDOW, Window};
use crate::fault::{Fault, Outcome, fail, suggestion};
use crate::limits::{MAX_CALL_DEPTH, STACK_WORDS};
use crate::machine::builtins::{NATIVES, lp};
use crate::program::{Method, RECEIVERS, SPREAD, receiver_of};
use crate::value::{Value, tag};

/// What a call comes to.
pub enum Callee {
    Done(Value),
    Script { function: usize, base: usize },
}

/// Where on the stack a call's function or receiver is, and how many arguments follow it.
#[derive(Clone, Copy)]
pub struct Site {
    pub base: usize,
    pub count: u8,
}

#[cold]
fn too_deep() -> Fault {
    Fault::new(format_args!(
        "calls are nested too deeply (the limit is {MAX_CALL_DEPTH}); is a recursion endless?"
    ))
}

impl Stack {
    #[inline]
    pub(super) fn window(&self, base: usize) -> Outcome<&Window> {
        self.values.get(base..).and_then(<[_]>::first_chunk).ok_or_else(too_deep)
    }

    #[inline]
    pub(super) fn push(&self, depth: usize, frame: Frame) -> Outcome<()> {
        self.frames.get(depth).ok_or_else(too_deep)?.set(frame);
        Ok(())
    }
}

impl Machine<'_, '_> {
    #[inline]
    pub(super) fn native(&mut self, index: usize, first: usize, count: usize) -> Outcome {
        self.heap.burn(8)?;
        (NATIVES[index].1)(self, Arguments(&self.stack.values[first..first + count]))
    }

    /// Calls with the `count` arguments from `first` on.
    #[inline(always)]
    pub(super) fn enter(&mut self, callee: Value, first: usize, count: usize) -> Outcome<Callee> {
        let index = match callee.tag() {
            tag::NATIVE => return self.native(callee.offset(), first, count).map(Callee::Done),
            tag::FUNCTION => callee.offset(),
            tag::CLOSURE => self.heap.word(callee, 0) as u32 as usize,
            _ => fail!("{} cannot be called", callee.noun()),
        };
        let function = &self.program.functions[index];
        self.heap.burn(function.code.len() + 8)?;
        if count < function.parameters || function.has_rest {
            self.fit_arguments(index, first, count)?;
        }
        Ok(Callee::Script { function: index, base: first })
    }

    #[inline(never)]
    fn fit_arguments(&mut self, function: usize, first: usize, count: usize) -> Outcome<()> {
        let (function, window) = (&self.program.functions[function], self.stack.window(first)?);
        let listed = function.parameters;
        window[count.min(listed)..listed].iter().for_each(|missing| missing.set(Value::UNDEFINED));
        if function.has_rest {
            let rest = Arguments(&self.stack.values[first..first + count]).from(listed);
            window[listed].set(self.heap.array_of(rest)?);
        }
        Ok(())
    }

    #[inline]
    fn count(&mut self, site: Site) -> Outcome<usize> {
        if site.count == SPREAD { self.spread(site.base + 1) } else { Ok(site.count.into()) }
    }

    /// Replaces the array at `first` by its items.
    #[inline(never)]
    fn spread(&mut self, first: usize) -> Outcome<usize> {
        let items = self.heap.items(self.stack.values[first].get());
        if first + items.len() + WINDOW > STACK_WORDS {
            fail!("{} arguments are too many for one call; use a loop or `reduce`", items.len());
        }
        for (register, &item) in self.stack.values[first..].iter().zip(items) {
            register.set(Value(item));
        }
        Ok(items.len())
    }

    #[inline(always)]
    pub(super) fn call_value(&mut self, site: Site) -> Outcome<Callee> {
        let count = self.count(site)?;
        self.enter(self.stack.values[site.base].get(), site.base + 1, count)
    }

    #[inline(always)]
    pub(super) fn own_method(&self, receiver: Value, method: &Method) -> Value {
        let own = (receiver.tag() == tag::OBJECT).then(|| self.heap.get(receiver, method.key));
        own.flatten().unwrap_or(Value::HOLE)
    }

    #[inline(always)]
    pub(super) fn call_method(
        &mut self,
        method: &Method,
        own: Value,
        site: Site,
    ) -> Outcome<Callee> {
        let (receiver, count) = (self.stack.values[site.base].get(), self.count(site)?);
        let built_in = receiver_of(receiver).map_or(Value::UNDEFINED, |kind| method.built_in[kind]);
        let (callee, skipped) = match Some(own).filter(|&own| own != Value::HOLE) {
            Some(own) => {
                self.stack.values[site.base].set(own);
                (own, 1)
            }
            None if built_in == Value::UNDEFINED => return Err(self.no_method(receiver, method)),
            // A built-in takes its receiver as first argument, except those of `lp`.
            None if receiver != Value::LP => (built_in, 0),
            None if count <= method.most_arguments => (built_in, 1),
            None => return Err(lp::too_many_arguments(&self.heap.text(method.key))),
        };
        self.enter(callee, site.base + skipped, count + 1 - skipped)
    }

    #[cold]
    fn no_method(&self, receiver: Value, method: &Method) -> Fault {
        let name = self.heap.text(method.key);
        if receiver == Value::LP {
            return lp::no_member(&name, self.program);
        }
        let owner = receiver_of(receiver).map_or("", |kind| RECEIVERS[kind]);
        let hint = match instead_of(receiver, &name) {
            Some(advice) => format!("; {advice}"),
            None => suggestion(&name, self.program.members(owner)),
        };
        Fault::new(format_args!("{} has no method `{name}`{hint}", receiver.noun()))
    }
}

/// What to write for a method that JavaScript has and scripts do not.
fn instead_of(receiver: Value, name: &str) -> Option<&'static str> {
    Some(match name {
        "localeCompare" => "it differs between browsers, so write `a < b ? -1 : a > b ? 1 : 0`",
        "toLocaleString" => "it differs between browsers, so use `toFixed`",
        "substr" => "use `slice(start, end)`",
        "apply" | "call" | "bind" if receiver.is_function() => {
            "call it directly, as in `f(...values)`, or wrap it in an arrow function"
        }
        _ if receiver.tag() == tag::ITERATOR => {
            "spread it into an array first, as in `[...map.values()]`"
        }
        "map" | "filter" | "reduce" | "find" | "some" | "every" | "sort" | "union"
        | "intersection" | "difference"
            if matches!(receiver.tag(), tag::MAP | tag::SET) =>
        {
            "spread it into an array first, as in `[...set]`"
        }
        _ => return None,
    })
}
