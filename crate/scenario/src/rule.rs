//! The protocol `script`: the wait loop of an NPSI protocol around a rule in JavaScript.

use std::sync::{Arc, OnceLock};

use engine::protocol::{
    Decision, EpochPlan, Key, Optimism, Permit, Policy, ProtocolCounter, ProtocolInstance,
    ProtocolKind, Seconds, Status, StepContext, Wait,
};
use formats::Source;
use model::Result;
use schemars::JsonSchema;
use script::{Module, Now, RULES, Rule, ScriptError, State};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// In the search for where a rule would stop a batch: how often a guess is doubled or halved at most,
/// and how often the interval that is found is then halved.
const GUESSES: usize = 32;
const HALVINGS: usize = 5;
/// Further ahead than any run goes, and still safe to multiply.
const FAR: f64 = 1e100;

/// Your own throttling rule, written in JavaScript.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Your rule")]
pub struct ScriptProtocol {
    /// The rule. Without one, it is the Elastic Time Algorithm.
    #[serde(flatten)]
    source: Source,
    /// Values for the rule's `parameters`, by name.
    #[serde(skip_serializing_if = "Map::is_empty")]
    parameters: Map<String, Value>,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    optimism: Optimism,
    #[serde(skip)]
    loaded: OnceLock<Arc<Loaded>>,
}

struct Loaded {
    rule: Rule,
    source: Source,
}

impl ScriptProtocol {
    fn load(&self) -> Result<&Arc<Loaded>> {
        if let Some(loaded) = self.loaded.get() {
            return Ok(loaded);
        }
        let mut source = self.source.clone();
        if source == Source::default() {
            source.text = Some(RULES[0].text.to_owned());
        }
        let module = Module::open(&source, &mut self.parameters.clone(), &Default::default())?;
        let rule = Rule::new(module).and_then(|rule| rule.start().map(|_| rule));
        let rule = rule.map_err(|error| error.refusing(&source))?;
        Ok(self.loaded.get_or_init(|| Arc::new(Loaded { rule, source })))
    }
}

impl ProtocolKind for ScriptProtocol {
    fn name(&self) -> &'static str {
        "script"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        self.load().map(drop)
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let loaded = self.load()?;
        let memory = loaded.rule.start().map_err(|error| error.refusing(&loaded.source))?;
        let instance = ProtocolInstance::new(plan, |_| Throttle {
            loaded: loaded.clone(),
            memory: memory.clone(),
            since: None,
            held_since: None,
            held_wait: None,
            excused: false,
            waited: false,
            span: 1.0,
            delayed_events: 0,
        });
        Ok(if loaded.rule.holds_messages() { instance.holding_messages() } else { instance })
    }
}

struct Throttle {
    loaded: Arc<Loaded>,
    memory: State,
    /// When the wait for the next event began, and that for the first held message.
    since: Option<Seconds>,
    held_since: Option<Seconds>,
    held_wait: Option<Wait>,
    /// Whether a rollback has ended the wait.
    excused: bool,
    waited: bool,
    /// The logical time that a batch was last allowed.
    span: f64,
    delayed_events: u64,
}

/// Until the deadline, or until something that the rule reads has changed.
fn watchful_wait(deadline: Seconds, step: &StepContext) -> Wait {
    Wait::FOR_MESSAGE.or_until(deadline).or_signal().or_gvt(step.gvt().successor())
}

/// About the largest number that `allows`, or nothing if there is no such limit.
fn limit_near(guess: f64, allows: impl Fn(f64) -> bool) -> Option<f64> {
    if allows(FAR) {
        return None;
    }
    let (mut low, mut high, mut next) = (0.0, FAR, guess);
    for _ in 0..GUESSES {
        (low, high, next) =
            if allows(next) { (next, high, next * 2.0) } else { (low, next, next / 2.0) };
        if high <= 2.0 * low {
            break;
        }
    }
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if allows(middle) { (middle, high) } else { (low, middle) }
    };
    Some((0..HALVINGS).fold((low, high), halve).0)
}

impl Throttle {
    /// Lets held messages go, the oldest first. Gives what the rest wait for.
    fn release(&mut self, now: Now, step: &mut StepContext) -> Result<Option<Wait>, ScriptError> {
        while let Some(cause) = step.first_held() {
            let sent = Now { next: cause.time(), clock: cause.time(), ..now };
            let since = *self.held_since.get_or_insert(Seconds(now.seconds));
            if cause >= step.gvt() {
                let deadline = since + Seconds(self.loaded.rule.hold(sent, &mut self.memory)?);
                if Seconds(now.seconds) < deadline {
                    return Ok(Some(watchful_wait(deadline, step)));
                }
            }
            step.release(cause.successor());
            self.held_since = None;
        }
        self.held_since = None;
        Ok(None)
    }

    /// A batch goes on for as long as the rule would ask for no more than the seconds `served`. To
    /// find that, the rule is asked about later events, with a copy of its memory.
    fn permit(&mut self, now: Now, served: Seconds, step: &StepContext) -> Permit {
        let allows = |later: Now| {
            self.loaded.rule.delay(later, &mut self.memory.clone()).is_ok_and(|it| it <= served.0)
        };
        let span = limit_near(self.span, |by| {
            allows(Now { next: now.next + by, clock: now.next + by, ..now })
        });
        let more = limit_near(step.batch_events.into(), |by| {
            allows(Now { uncommitted: now.uncommitted + by, executed: now.executed + by, ..now })
        });
        self.span = span.filter(|&span| span > 0.0).unwrap_or(self.span);
        Permit {
            horizon: span.map_or(Key::NEVER, |span| Key::last_at(now.next + span)),
            budget: more.map_or(u32::MAX, |more| (more + 1.0) as u32),
        }
    }

    fn ask(&mut self, status: &Status, step: &mut StepContext) -> Result<Decision, ScriptError> {
        let (clock, (executed, rolled_back)) = (step.now(), step.executions());
        let now = Now {
            next: status.next.time(),
            clock: status.clock,
            gvt: step.gvt().time(),
            minimum_future_time: step.signal(),
            uncommitted: status.uncommitted as f64,
            executed: executed as f64,
            rolled_back: rolled_back as f64,
            seconds: clock.0,
            processor: step.processor as f64,
        };
        self.held_wait = self.release(now, step)?;
        let since = *self.since.get_or_insert(clock);
        if status.next == Key::NEVER {
            return Ok(Decision::Wait(Wait::FOR_MESSAGE));
        }
        let delay = Seconds(self.loaded.rule.delay(now, &mut self.memory)?);
        let is_over = match delay == Seconds::FOREVER {
            true => status.next <= step.gvt(),
            false => self.excused || delay <= step.shortest_delay || clock >= since + delay,
        };
        if !is_over {
            self.waited = true;
            return Ok(Decision::Wait(watchful_wait(since + delay, step)));
        }
        let waited = if delay <= step.shortest_delay { Seconds::ZERO } else { clock - since };
        let served = waited + step.shortest_delay;
        Ok(Decision::Execute(match step.batch_events > 1 && delay <= served {
            true => self.permit(now, served, step),
            false => Permit::through(status.next),
        }))
    }
}

impl Policy for Throttle {
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        self.ask(status, step).unwrap_or_else(|error| {
            let (processor, error) = (step.processor, error.within(&self.loaded.source));
            Decision::Fail(format!("the protocol's rule failed on processor {processor}: {error}"))
        })
    }

    fn executed(&mut self) {
        self.delayed_events += u64::from(self.waited);
        (self.since, self.excused, self.waited) = (None, false, false);
    }

    fn rolled_back(&mut self) {
        self.excused = true;
    }

    fn flush(&mut self, step: &mut StepContext) {
        step.send_batches();
        self.since.get_or_insert_with(|| step.now());
    }

    fn also_await(&self, wait: Wait) -> Wait {
        self.held_wait.map_or(wait, |held| held.or(wait))
    }

    fn counters(&self) -> Vec<(&'static str, ProtocolCounter)> {
        vec![("delayed_events", ProtocolCounter::Sum(self.delayed_events as f64))]
    }
}
