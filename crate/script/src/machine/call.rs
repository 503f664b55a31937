//! Calls. Arguments stay where the caller put them, and become the callee's first registers.

use std::cell::Cell;

use super::{Arguments, Body, Extent, Machine, WINDOW};
use crate::fault::{ErrorClass, Fault, Outcome, fail, suggestion, throw};
use crate::limits::{MAX_NESTED_RUNS, STACK_WORDS};
use crate::machine::builtins::{NATIVES, lp};
use crate::op::SPREAD;
use crate::program::{Method, RECEIVERS, receiver_of};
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

impl Machine<'_, '_> {
    /// Calls a function of the script, from outside it or from a native.
    #[inline(always)]
    pub fn call<const N: usize>(
        &mut self,
        callee: Value,
        this: Value,
        arguments: [Value; N],
    ) -> Outcome {
        self.above_the_registers(
            #[inline(always)]
            |machine, base| {
                let window = machine.stack.window(base)?;
                machine.stack.values[base - 1].set(callee);
                window
                    .iter()
                    .zip(arguments)
                    .for_each(|(register, argument)| register.set(argument));
                match machine.enter(callee, this, base, N)? {
                    Callee::Done(result) => Ok(result),
                    Callee::Script { function, base } => machine.run(function, base, 0),
                }
            },
        )
    }

    /// The same where no other code is running, which spares it all checks of the stack.
    #[inline(always)]
    pub fn call_outermost<const N: usize>(
        &mut self,
        callee: Value,
        arguments: [Value; N],
    ) -> Outcome {
        self.extent = Extent::default();
        self.call(callee, Value::UNDEFINED, arguments)
    }

    /// Gives `action` the first of some free registers, with two more before it.
    #[inline(always)]
    pub(super) fn above_the_registers(
        &mut self,
        action: impl FnOnce(&mut Self, usize) -> Outcome,
    ) -> Outcome {
        let outer = self.extent;
        if outer.runs as usize == MAX_NESTED_RUNS {
            fail!(
                "generators, accessors or `toString` are nested more than {MAX_NESTED_RUNS} deep; \
                 does one call itself?"
            );
        }
        let base = (outer.base + WINDOW as u32).max(outer.spread) + 2;
        (self.extent.base, self.extent.runs) = (base, outer.runs + 1);
        let result = action(self, base as usize);
        self.extent = outer;
        result
    }

    #[inline(always)]
    pub(super) fn native(&mut self, index: usize, first: usize, count: usize) -> Outcome {
        self.call_native(NATIVES[index], &self.stack.values[first..first + count])
    }

    #[inline(always)]
    pub(super) fn call_native(&mut self, body: Body, arguments: &[Cell<Value>]) -> Outcome {
        self.heap.burn(8)?;
        body(self, Arguments(arguments))
    }

    /// Calls with the `count` arguments from `first` on.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        callee: Value,
        this: Value,
        first: usize,
        count: usize,
    ) -> Outcome<Callee> {
        let index = match callee.tag() {
            tag::NATIVE => return self.native(callee.offset(), first, count).map(Callee::Done),
            tag::FUNCTION => callee.offset(),
            tag::CLOSURE => self.heap.word(callee, 0) as u32 as usize,
            _ => return self.call_other(callee, first, count).map(Callee::Done),
        };
        let function = &self.program.functions[index];
        self.heap.burn(function.code.len() + 8)?;
        if count < function.parameters || function.has_rest {
            self.fit_arguments(index, first, count)?;
        }
        self.this = this;
        Ok(Callee::Script { function: index, base: first })
    }

    #[cold]
    fn call_other(&mut self, callee: Value, first: usize, count: usize) -> Outcome {
        match callee.tag() {
            tag::ERROR_CLASS => {
                let error = self.heap.instance(callee)?;
                self.fill_error(error, callee, Arguments(&self.stack.values[first..first + count]))
            }
            tag::CLASS => throw!(TypeError, "a class is called with `new`"),
            _ => throw!(TypeError, "{} cannot be called", callee.noun()),
        }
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
    pub(super) fn count(&mut self, site: Site) -> Outcome<usize> {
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
        self.extent.spread = self.extent.spread.max((first + items.len()) as u32);
        Ok(items.len())
    }

    #[inline(never)]
    pub(super) fn call_value(&mut self, site: Site, this: Value) -> Outcome<Callee> {
        let count = self.count(site)?;
        self.enter(self.stack.values[site.base].get(), this, site.base + 1, count)
    }

    /// `new`, or `super(…)` if there is an `instance` already.
    #[inline(never)]
    pub(super) fn construct(&mut self, site: Site, instance: Option<Value>) -> Outcome<Callee> {
        let (class, count) = (self.stack.values[site.base].get(), self.count(site)?);
        if class.is_function() {
            fail!("`new` needs a class, and has a function; write `class`, with a `constructor`");
        } else if !class.is_class() {
            throw!(TypeError, "`new` needs a class, and has {}", class.noun());
        }
        let instance = instance.map_or_else(|| self.heap.instance(class), Ok)?;
        if class.tag() == tag::ERROR_CLASS {
            let arguments = Arguments(&self.stack.values[site.base + 1..][..count]);
            return self.fill_error(instance, class, arguments).map(Callee::Done);
        }
        let constructor = self.heap.constructor_of(class);
        self.stack.values[site.base].set(constructor);
        self.enter(constructor, instance, site.base + 1, count)
    }

    /// The method that the script gave the receiver, or a hole.
    #[inline(always)]
    pub(super) fn own_method(&mut self, receiver: Value, method: &Method) -> Outcome {
        if receiver == Value::LP { Ok(Value::HOLE) } else { self.find_method(receiver, method) }
    }

    #[inline(never)]
    fn find_method(&mut self, receiver: Value, method: &Method) -> Outcome {
        let found = match receiver.tag() {
            tag::OBJECT => {
                let heap = &self.heap;
                let member = || heap.member_of(receiver, method.key).filter(|it| it.is_function());
                match heap.get(receiver, method.key).or_else(member) {
                    None => self.inherited(receiver, method.key)?,
                    found => found,
                }
            }
            tag::CLASS => self.static_member(receiver, method.key, receiver)?,
            _ => None,
        };
        Ok(found.unwrap_or(Value::HOLE))
    }

    /// The receiver is at the site's base. Its `own` method may have been fetched already.
    #[inline(never)]
    pub(super) fn call_method(
        &mut self,
        method: &Method,
        own: Option<Value>,
        site: Site,
    ) -> Outcome<Callee> {
        let receiver = self.stack.values[site.base].get();
        let own = own.map_or_else(|| self.own_method(receiver, method), Ok)?;
        let count = self.count(site)?;
        self.heap.check_here(receiver)?;
        if own != Value::HOLE {
            self.stack.values[site.base].set(own);
            return self.enter(own, receiver, site.base + 1, count);
        }
        let built_in = receiver_of(receiver).map_or(Value::UNDEFINED, |kind| method.built_in[kind]);
        match receiver.tag() {
            _ if built_in == Value::UNDEFINED => Err(self.no_method(receiver, method)),
            tag::LP | tag::STREAM if count > method.most_arguments => {
                Err(lp::too_many_arguments(&self.heap.text(method.key)))
            }
            tag::LP | tag::STREAM => {
                self.stream = if receiver == Value::LP { Value::UNDEFINED } else { receiver };
                let result = self.native(built_in.offset(), site.base + 1, count);
                self.stream = Value::UNDEFINED;
                result.map(Callee::Done)
            }
            // The others take their receiver as first argument.
            _ => self.enter(built_in, receiver, site.base, count + 1),
        }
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
        let fault = Fault::new(format_args!("{} has no method `{name}`{hint}", receiver.noun()));
        // Elsewhere, JavaScript may have a method that scripts do not.
        let is_inherited = matches!(&*name, "valueOf" | "toLocaleString" | "isPrototypeOf");
        match receiver.is_nullish() || receiver.tag() == tag::OBJECT && !is_inherited {
            true => fault.catchable(ErrorClass::TypeError),
            false => fault,
        }
    }
}

/// What to write for a method that JavaScript has and scripts do not.
fn instead_of(receiver: Value, name: &str) -> Option<&'static str> {
    Some(match name {
        "localeCompare" => "it differs between browsers, so write `a < b ? -1 : a > b ? 1 : 0`",
        "toLocaleString" => "it differs between browsers, so use `toFixed`",
        "release" if receiver.is_nullish() || receiver.tag() == tag::RESOURCE => {
            "write `const request = resource.request()`, `yield request` and `request.release()`"
        }
        "cancel" if receiver.tag() == tag::REQUEST => "`release()` also leaves the queue",
        "interrupt" if receiver.tag() == tag::GENERATOR => "keep what `lp.process(…)` returns",
        _ if receiver.tag() == tag::GET && name != "cancel" => "is a `yield` missing before it?",
        "substr" => "use `slice(start, end)`",
        "apply" | "call" | "bind" if receiver.is_function() => {
            "call it directly, as in `f(...values)`, or wrap it in an arrow function"
        }
        _ if matches!(receiver.tag(), tag::ITERATOR | tag::GENERATOR) => {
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
