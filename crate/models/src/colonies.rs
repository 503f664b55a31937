//! LPs and whole clusters that come and go, as in §5 of Rajaei, Ayani and Thorelli (1993).
//!
//! A colony is a ring of LPs, each created by the first job that reaches it. Its head founds the
//! next colony and sends visitors to both neighbours, over links that it announces when it is born.

use model::{Context, Error, Links, Lp, Model, Record, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// From announcing a link to using it.
const NOTICE: f64 = 2.0;
/// The least delay between colonies, and within one.
const FAR: f64 = 1.0;
const NEAR: f64 = 0.1;
const VISIT_CHANCE: f64 = 0.25;

/// Groups of LPs that are created, open links to each other and terminate during the run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Colonies {
    /// The number of colonies. Only the first exists at the start.
    #[schemars(range(min = 1, max = 1024))]
    colonies: u32,
    /// LPs per colony.
    #[schemars(range(min = 1, max = 1024))]
    size: u32,
    /// Jobs that circle in each colony.
    #[schemars(range(min = 1, max = 10_000))]
    jobs: u32,
    /// The age at which a colony founds the next.
    #[schemars(range(min = 3))]
    interval: f64,
    /// The age at which a colony's LPs terminate.
    #[schemars(range(min = 3))]
    lifetime: f64,
    /// The age at which a colony asks the one that founded it to terminate, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 3))]
    eviction: Option<f64>,
}

impl Default for Colonies {
    fn default() -> Self {
        Self { colonies: 4, size: 4, jobs: 8, interval: 50.0, lifetime: 150.0, eviction: None }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Found,
    Settle,
    Job { closes: f64 },
    Visit,
    Close,
    Evict,
    Request,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Member {
    born: Option<f64>,
    closed: Option<f64>,
    visitors: u64,
}

impl ModelKind for Colonies {
    const NAME: &'static str = "colonies";

    fn build(&mut self) -> Result<Built> {
        if self.lifetime <= self.interval {
            let message = format!("must exceed interval, which is {}", self.interval);
            return Err(Error::at("lifetime", message));
        }
        if self.eviction.is_some_and(|age| age <= NOTICE) {
            let message = format!("must exceed {NOTICE}, the notice that a new link needs");
            return Err(Error::at("eviction", message));
        }
        Ok(Built::portable(self.clone()).costing(crate::EVENT_SECONDS))
    }
}

impl Colonies {
    fn next_in_ring(&self, lp: Lp) -> Lp {
        lp - lp % self.size + (lp + 1) % self.size
    }

    fn parent(&self, head: Lp) -> Option<Lp> {
        head.checked_sub(self.size)
    }

    fn child(&self, head: Lp) -> Option<Lp> {
        Some(head + self.size).filter(|&child| child < self.colonies * self.size)
    }

    fn pass_job(&self, closes: f64, context: &mut Context<Event>) {
        let delay = NEAR + context.random().exponential(1.0);
        context.send(self.next_in_ring(context.lp()), delay, Event::Job { closes });
    }

    fn found(&self, member: &mut Member, context: &mut Context<Event>) {
        let (head, closes) = (context.lp(), context.now() + self.lifetime);
        create(member, closes, context);
        for neighbour in [self.parent(head), self.child(head)].into_iter().flatten() {
            context.announce_link(neighbour);
        }
        context.schedule(self.interval, Event::Settle);
        if let Some(age) = self.eviction {
            context.schedule(age, Event::Evict);
        }
        for _ in 0..self.jobs {
            self.pass_job(closes, context);
        }
    }

    fn send_visitor(&self, born: f64, context: &mut Context<Event>) {
        let (head, now) = (context.lp(), context.now());
        let to = match context.random().chance(0.5) {
            true => self.parent(head).filter(|_| now > born + NOTICE),
            false => self.child(head).filter(|_| now > born + self.interval),
        };
        if let Some(to) = to {
            context.send(to, FAR, Event::Visit);
        }
    }
}

fn create(member: &mut Member, closes: f64, context: &mut Context<Event>) {
    member.born = Some(context.now());
    context.send_at(context.lp(), closes.max(context.now()), Event::Close);
}

impl Model for Colonies {
    type State = Member;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        (self.colonies * self.size) as usize
    }

    fn start(&self, context: &mut Context<Event>) -> Member {
        if context.lp() == 0 {
            context.schedule(0.0, Event::Found);
        }
        Member::default()
    }

    fn handle(&self, member: &mut Member, event: &Event, context: &mut Context<Event>) {
        match *event {
            Event::Found => self.found(member, context),
            Event::Settle => {
                if let Some(child) = self.child(context.lp()) {
                    context.send(child, FAR, Event::Found);
                }
            }
            Event::Job { closes } => {
                match member.born {
                    None => create(member, closes, context),
                    Some(born) if context.lp().is_multiple_of(self.size) => {
                        if context.random().chance(VISIT_CHANCE) {
                            self.send_visitor(born, context);
                        }
                    }
                    Some(_) => {}
                }
                self.pass_job(closes, context);
            }
            Event::Visit => member.visitors += 1,
            Event::Evict => {
                if let Some(parent) = self.parent(context.lp()) {
                    context.send(parent, FAR, Event::Request);
                }
            }
            Event::Close | Event::Request => {
                if matches!(event, Event::Request) {
                    context.send(self.next_in_ring(context.lp()), NEAR, Event::Request);
                }
                member.closed = Some(context.now());
                context.terminate();
            }
        }
    }

    fn links(&self) -> Links {
        let rings = (0..self.lps() as Lp).map(|lp| (lp, self.next_in_ring(lp), NEAR));
        Links::arcs(rings).with_announced(NOTICE, FAR)
    }

    fn results(&self, members: &[Member], _: &[Record]) -> Value {
        let each = |field: fn(&Member) -> Value| members.iter().map(field).collect::<Value>();
        json!({
            "created": each(|member| member.born.into()),
            "terminated": each(|member| member.closed.into()),
            "visitors": each(|member| member.visitors.into()),
        })
    }

    fn name(&self, lp: Lp) -> String {
        format!("colony {}, member {}", lp / self.size, lp % self.size)
    }
}
