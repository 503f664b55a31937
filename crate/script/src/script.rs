//! A module as a [`Model`].

use std::sync::Arc;

use model::{Context, Links, Lp, Model, Record};
use registry::{StepMeter, StepPrices, static_event_name};
use serde_json::Value as Json;

use crate::diagnosis::Diagnosis;
use crate::fault::{Fault, Outcome, ScriptError, fail};
use crate::heap::Heap;
use crate::interface::Interface;
use crate::limits::{FUEL, MAX_EVENT_WORDS};
use crate::machine::{Machine, Phase, Workspace};
use crate::message::Message;
use crate::module::Module;
use crate::network::Network;
use crate::state::State;
use crate::value::{MAX_WORDS, Value, tag};

/// On a modern core. The example scripts take from 0.6 to 2 times what these give.
const STEP_PRICES: StepPrices = StepPrices { event: 150e-9, step: 2e-9 };

/// The graph on which a script runs if it does not export `lps`.
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    /// One for each LP.
    pub names: Vec<String>,
    /// From and to.
    pub arcs: Vec<(Lp, Lp)>,
}

/// A model written in JavaScript.
pub struct Script {
    pub(crate) module: Module,
    interface: Interface,
    network: Network,
    names: Vec<String>,
    pub(crate) diagnosis: Diagnosis,
    pub(crate) meter: Arc<StepMeter>,
}

impl Script {
    /// Makes a model of `module`, on the `nodes` if it [needs them](Module::needs_topology).
    pub fn new(mut module: Module, nodes: Nodes) -> Result<Self, ScriptError> {
        let interface = module.interface()?;
        let (lps, lookahead) =
            (interface.lps.unwrap_or(nodes.names.len() as u32), interface.lookahead);
        if lps == 0 {
            return Err(module.locate(Fault::new(format_args!("the model has no LPs")), "lps"));
        }
        let arcs = nodes.arcs.iter().map(|&(from, to)| (from, to, lookahead));
        let links = module.links(lps, lookahead)?;
        let links = links.or_else(|| interface.lps.is_none().then(|| arcs.collect()));
        let network = Network::new(lps, links, lookahead, &mut module.frozen);
        let network = network.map_err(|fault| module.locate(fault, "links"))?;
        let names = if interface.lps.is_none() { nodes.names } else { Vec::new() };
        let (diagnosis, meter) = (Diagnosis::new(&module), Arc::new(StepMeter::new(STEP_PRICES)));
        Ok(Self { module, interface, network, names, diagnosis, meter })
    }

    /// The export `endTime`.
    pub fn end_time(&self) -> Option<f64> {
        self.interface.end_time
    }

    /// The size of the module's data, into which states and events point.
    pub(crate) fn data_words(&self) -> u64 {
        self.module.frozen.words.len() as u64
    }

    /// Runs `action` in the state's arena, then the processes that it sets going, and tidies up.
    #[inline(always)]
    fn within(
        &self,
        state: &mut State,
        own: Value,
        context: &mut Context<Message>,
        action: impl FnOnce(&mut Machine) -> Outcome<()>,
    ) -> Outcome<u64> {
        Workspace::with(
            #[inline(always)]
            |workspace| {
                let limit = MAX_WORDS.min(state.words.len() + MAX_EVENT_WORDS);
                let heap = Heap::new(std::mem::take(&mut state.words), &self.module.frozen, limit);
                let phase = Phase::Event { context, network: &self.network };
                let mut machine = self.module.machine(workspace, heap, phase);
                machine.state = own;
                if state.has_processes() {
                    machine.begin_instant(state.root);
                }
                let outcome = action(&mut machine).and_then(|()| machine.finish_instant());
                state.root = outcome.map_err(|fault| explained(&machine, fault))?;
                let steps = machine.heap.steps();
                machine.heap.give_back(&mut state.words);
                if state.needs_collection() {
                    state.collect(self.lps(), "the LP's state")?;
                }
                state.trim();
                Ok(steps)
            },
        )
    }

    #[inline(always)]
    fn call_handle(&self, machine: &mut Machine, event: Value) -> Outcome<()> {
        let Some(handle) = self.interface.handle else {
            fail!("an event needs `export function handle(state, event, lp)`");
        };
        match machine.call_outermost(handle, [machine.state, event, Value::LP])? {
            result if result.is_data() && result != event => {
                machine.heap.refuse_new_state(machine.state, result)
            }
            result if result.tag() == tag::GENERATOR => Err(unstarted("handle")),
            _ => Ok(()),
        }
    }

    #[cold]
    fn fail(
        &self,
        fault: Fault,
        function: &str,
        state: &mut State,
        context: &mut Context<Message>,
    ) {
        context.fail(self.module.locate(fault, function));
        // The event is either undone or the run's last. What it left may be huge, or no data.
        *state = State::empty();
    }

    fn evaluate(&self, results: Value, states: &[State]) -> Outcome<Json> {
        Workspace::with(|workspace| {
            let mut machine = self.module.machine(workspace, self.module.heap(), Phase::Results);
            let all = machine.heap.array(states.len())?;
            for state in states {
                let copy = machine.heap.adopt(&state.words, state.own())?;
                machine.heap.push(all, copy)?;
            }
            let results = machine.call_outermost(results, [all]);
            let results = results.map_err(|fault| machine.uncaught(fault))?;
            machine.heap.fuel.set(FUEL);
            machine.heap.to_json(results, 0)
        })
    }
}

#[cold]
fn explained(machine: &Machine, fault: Fault) -> Fault {
    let fault = machine.uncaught(fault);
    match machine.state.is_nullish() && fault.message().contains("undefined") {
        true => fault.adding("This LP has no state, since `start` returned nothing"),
        false => fault,
    }
}

fn unstarted(export: &str) -> Fault {
    Fault::new(format_args!(
        "`{export}` gives a generator, which nothing starts; let it be a plain function that calls \
         `lp.process(…)`"
    ))
}

impl Model for Script {
    type State = State;
    type Event = Message;

    const IS_SANDBOXED: bool = true;

    fn lps(&self) -> usize {
        self.network.lps as usize
    }

    fn start(&self, context: &mut Context<Message>) -> State {
        if context.lp() == 0 {
            self.module.log.iter().for_each(|line| context.log(line));
        }
        let mut state = State::empty();
        let started = self.within(&mut state, Value::HOLE, context, |machine| {
            let given = machine.call_outermost(self.interface.start, [Value::LP])?;
            if given.tag() == tag::GENERATOR {
                return Err(unstarted("start"));
            }
            if given.is_primitive() && !given.is_nullish() {
                fail!("`start` must return an object or an array, which events can change");
            }
            if given.is_data() && !given.points_to_local() {
                fail!("`start` returns data that all LPs share; return `structuredClone` of it");
            }
            (machine.state, machine.heap.escaped) = (given, true);
            Ok(())
        });
        if let Err(fault) = started {
            self.fail(fault, "start", &mut state, context);
        }
        state
    }

    // Kept out of the kernel's loops, which are compiled several times and in other crates.
    #[inline(never)]
    fn handle(&self, state: &mut State, event: &Message, context: &mut Context<Message>) {
        let handled = self.within(state, state.own(), context, |machine| {
            let event = machine.heap.unpack(event)?;
            match event.tag() {
                tag::WAKE => machine.wake(),
                tag::PROCESS => machine.arrive(event)?,
                _ => self.call_handle(machine, event)?,
            }
            Ok(())
        });
        if let Some(seconds) = self.meter.count(*handled.as_ref().unwrap_or(&0)) {
            context.work(seconds);
        }
        if let Err(fault) = handled {
            self.fail(fault, "handle", state, context);
        }
    }

    fn links(&self) -> Links {
        self.network.links(&self.module.frozen)
    }

    fn results_at(&self, states: &[State], _: &[Record], _: f64) -> Result<Json, String> {
        let results = self.interface.results.map(|results| self.evaluate(results, states));
        let located = |fault| self.module.locate(fault, "results").to_string();
        results.unwrap_or(Ok(Json::Null)).map_err(located)
    }

    fn reads_final_states(&self) -> bool {
        // The notes are on what waits.
        let Module { program, frozen, .. } = &self.module;
        let names = |name: &str| frozen.strings.contains_key(&*Vec::from_iter(name.encode_utf16()));
        let has_generators = program.functions.iter().any(|it| !it.resume_points.is_empty());
        self.interface.results.is_some() || has_generators || names("anyOf") || names("allOf")
    }

    fn layout(&self) -> Vec<u64> {
        self.module.layout()
    }

    fn notes(&self, states: &[State], drained: bool) -> Vec<String> {
        self.diagnosis.notes(&self.module, states, drained)
    }

    fn name(&self, lp: Lp) -> String {
        match self.names.get(lp as usize) {
            Some(name) if *name != lp.to_string() => format!("LP {lp} ({name})"),
            _ => format!("LP {lp}"),
        }
    }

    fn event_name(&self, event: &Message) -> &'static str {
        let name = match event.awaited_at() {
            Some(place) => self.diagnosis.name_of_wait(place),
            None => event.name(&self.module.frozen),
        };
        name.as_deref().and_then(static_event_name).unwrap_or("event")
    }

    #[inline]
    fn state_bytes(state: &State) -> Option<usize> {
        Some(state.owned_bytes())
    }

    #[inline]
    fn event_bytes(event: &Message) -> usize {
        event.owned_bytes()
    }

    #[inline(always)]
    fn prefetch(state: &State, event: &Message) {
        state.prefetch();
        event.prefetch();
    }

    fn compact(state: &mut State) {
        state.compact();
    }
}
