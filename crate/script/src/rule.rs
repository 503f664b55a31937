//! A module as a throttling rule: what a processor asks before it executes or sends.

use crate::fault::{Fault, Outcome, ScriptError, fail, suggestion};
use crate::heap::Heap;
use crate::limits::MAX_EVENT_WORDS;
use crate::machine::{Machine, Phase, Workspace};
use crate::module::Module;
use crate::state::State;
use crate::value::{MAX_WORDS, Value, tag};

const EXPORTS: [&str; 4] = ["delay", "hold", "start", "parameters"];
const FIELDS: [&str; 9] = [
    "next",
    "clock",
    "gvt",
    "minimumFutureTime",
    "uncommitted",
    "executed",
    "rolledBack",
    "seconds",
    "processor",
];

/// What a processor knows, which a rule has as `now`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Now {
    pub next: f64,
    pub clock: f64,
    pub gvt: f64,
    pub minimum_future_time: f64,
    pub uncommitted: f64,
    pub executed: f64,
    pub rolled_back: f64,
    pub seconds: f64,
    pub processor: f64,
}

impl Now {
    /// In the order of [`FIELDS`].
    fn values(self) -> [f64; 9] {
        let Self { next, clock, gvt, uncommitted, executed, rolled_back, seconds, .. } = self;
        let (future, processor) = (self.minimum_future_time, self.processor);
        [next, clock, gvt, future, uncommitted, executed, rolled_back, seconds, processor]
    }
}

/// A throttling rule written in JavaScript.
pub struct Rule {
    module: Module,
    keys: [Value; 9],
    delay: Value,
    hold: Option<Value>,
    start: Option<Value>,
}

impl Module {
    /// Whether it exports `delay`, and nothing that only a model has.
    pub(crate) fn is_rule(&self) -> bool {
        self.export("delay").is_some_and(Value::is_function)
            && self.program.exports.iter().all(|it| EXPORTS.contains(&&*it.name))
    }
}

impl Rule {
    pub fn new(mut module: Module) -> Result<Self, ScriptError> {
        let delay = module.required("a rule", "delay", "delay(now)")?;
        let (hold, start) = (module.function("hold")?, module.function("start")?);
        // An export that is passed over would make another rule than the one that was meant.
        if let Some(stray) = module.program.exports.iter().find(|it| !EXPORTS.contains(&&*it.name))
        {
            let (name, hint) = (&stray.name, suggestion(&stray.name, EXPORTS));
            let message = format_args!("a rule has no export `{name}`{hint}");
            return Err(Fault::new(message).at(stray.span).locate(&module.program.source));
        }
        let unused = module.program.unexported.iter().filter(|it| !it.is_read);
        if let Some(hidden) = unused.into_iter().find(|it| EXPORTS.contains(&&*it.name)) {
            let message = format_args!("`{}` is not exported, so it is never used", hidden.name);
            return Err(Fault::new(message).at(hidden.span).locate(&module.program.source));
        }
        let keys = FIELDS.map(|name| module.frozen.intern_str(name));
        Ok(Self { module, keys, delay, hold, start })
    }

    /// Whether it exports `hold`.
    pub fn holds_messages(&self) -> bool {
        self.hold.is_some()
    }

    /// The `memory` of one processor.
    pub fn start(&self) -> Result<State, ScriptError> {
        let mut memory = State::empty();
        memory.root = self.run(&mut memory, "start", |machine| {
            machine.heap.escaped = true;
            let given = self.start.map(|start| machine.call(start, Value::UNDEFINED, []));
            machine.state = match given.transpose()?.filter(|it| !it.is_nullish()) {
                None => machine.heap.table(tag::OBJECT)?,
                Some(given) if given.is_data() && given.points_to_local() => given,
                Some(_) => {
                    fail!("`start` must return a new object or array, for the rule to change")
                }
            };
            Ok(machine.state)
        })?;
        Ok(memory)
    }

    /// The seconds to wait before the next event.
    pub fn delay(&self, now: Now, memory: &mut State) -> Result<f64, ScriptError> {
        self.ask(self.delay, "delay", now, memory)
    }

    /// The seconds to hold back the next message.
    pub fn hold(&self, now: Now, memory: &mut State) -> Result<f64, ScriptError> {
        self.hold.map_or(Ok(0.0), |hold| self.ask(hold, "hold", now, memory))
    }

    fn ask(
        &self,
        function: Value,
        name: &str,
        now: Now,
        memory: &mut State,
    ) -> Result<f64, ScriptError> {
        let seconds = self.run(memory, name, |machine| {
            let object = machine.heap.table(tag::OBJECT)?;
            for (&key, value) in self.keys.iter().zip(now.values()) {
                machine.heap.set(object, key, value.into())?;
            }
            let answer = machine.call(function, Value::UNDEFINED, [object, machine.state])?;
            match answer.number() {
                Some(seconds) if !seconds.is_nan() => Ok(seconds.max(0.0)),
                _ => fail!(
                    "`{name}` must give a number of seconds, and gave {}. `now` has {}",
                    answer.shown(),
                    FIELDS.join(", ")
                ),
            }
        })?;
        if memory.needs_collection() {
            memory
                .collect(1, "the rule's memory")
                .map_err(|fault| self.module.locate(fault, name))?;
        }
        Ok(seconds)
    }

    /// Runs the export `name` in the arena of `memory`.
    fn run<T>(
        &self,
        memory: &mut State,
        name: &str,
        action: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Result<T, ScriptError> {
        let outcome = Workspace::with(|workspace| {
            let limit = MAX_WORDS.min(memory.words.len() + MAX_EVENT_WORDS);
            let heap = Heap::new(std::mem::take(&mut memory.words), &self.module.frozen, limit);
            let mut machine = self.module.machine(workspace, heap, Phase::Rule);
            machine.state = memory.root;
            let outcome = action(&mut machine).map_err(|fault| machine.uncaught(fault));
            machine.heap.give_back(&mut memory.words);
            outcome
        });
        outcome.map_err(|fault| {
            // The machine's advice on shared data is worded for models.
            let message = fault.message().replace("all LPs share", "all processors share");
            self.module.locate(fault.saying(message.replace("`lp.state`", "`memory`")), name)
        })
    }
}
