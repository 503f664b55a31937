//! Machines that each keep their waiting jobs in a `VecDeque`.

use std::collections::VecDeque;

use elastic_time::{Built, Context, Links, Model, ModelKind, Result, Topology};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::neighbours::Neighbours;

const TRANSPORT: f64 = 0.1;

/// Jobs that go from machine to machine.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct JobShop {
    topology: Topology,
    /// At each machine, at the start.
    jobs: u32,
    /// Whether to declare no lookahead.
    #[serde(default)]
    hides_lookahead: bool,
}

impl ModelKind for JobShop {
    const NAME: &'static str = "job-shop";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(Shop {
            neighbours: Neighbours::on(&self.topology)?,
            jobs: self.jobs,
            lookahead: if self.hides_lookahead { 0.0 } else { TRANSPORT },
        }))
    }
}

struct Shop {
    neighbours: Neighbours,
    jobs: u32,
    lookahead: f64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Job {
    id: u32,
    operations: u32,
    arrived: f64,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Machine {
    queue: VecDeque<Job>,
    finished: u64,
    time_in_queue: f64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Event {
    Arrive(Job),
    Finish,
}

impl Model for Shop {
    type State = Machine;
    type Event = Event;

    fn lps(&self) -> usize {
        self.neighbours.0.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Machine {
        for number in 0..self.jobs {
            let job = Job { id: context.lp() * self.jobs + number, operations: 0, arrived: 0.0 };
            let delay = context.random().exponential(1.0);
            context.schedule(delay, Event::Arrive(job));
        }
        Machine::default()
    }

    fn handle(&self, machine: &mut Machine, event: &Event, context: &mut Context<Event>) {
        let starts = match event {
            Event::Arrive(job) => {
                machine.queue.push_back(Job { arrived: context.now(), ..job.clone() });
                machine.queue.len() == 1
            }
            Event::Finish => {
                let Some(mut job) = machine.queue.pop_front() else { return };
                job.operations += 1;
                machine.finished += 1;
                machine.time_in_queue += context.now() - job.arrived;
                let next = self.neighbours.pick(context.lp(), context.random());
                context.send(next, TRANSPORT, Event::Arrive(job));
                !machine.queue.is_empty()
            }
        };
        if starts {
            let service = context.random().exponential(1.0);
            context.schedule(service, Event::Finish);
        }
    }

    fn links(&self) -> Links {
        self.neighbours.links(self.lookahead)
    }
}
