//! What the first rank has the others do.

use std::collections::VecDeque;

use engine::internal::{Channel, Fault, Ranks};
use experiments::{Plan, PlannedRun};
use model::Portable;
use scenario::Scenario;
use serde::{Deserialize, Serialize};
use soak::SoakCase;

use super::requests;

#[derive(PartialEq, Serialize, Deserialize)]
pub enum Order {
    Soak {
        seed: u64,
        eager_gvt: bool,
    },
    /// Keep this plan, given as JSON, for the orders to come.
    Plan(String),
    /// Execute one of its runs alone, and answer with its measurement, if it got one.
    Measure(PlannedRun),
    /// Give up the runs ordered so far.
    Abandon,
    Quit,
}

pub fn order_all(order: &Order) {
    if let Some(ranks) = Ranks::here() {
        ranks.others().for_each(|to| ranks.tell(to, Channel::Orders, order));
    }
}

struct Orders {
    ranks: Ranks,
    queue: VecDeque<Order>,
}

impl Orders {
    fn refill(&mut self) {
        while let Some((_, bytes)) = self.ranks.poll(Some(0), Channel::Orders) {
            self.queue.push_back(Order::read(&bytes).expect("all ranks are of one build"));
        }
    }

    fn next(&mut self) -> Order {
        self.ranks.wait(|| {
            // What was ordered before a run is done before it, since the root may be waiting for that.
            self.refill();
            if self.queue.is_empty() {
                _ = Scenario::join_root(self.ranks);
            }
            self.queue.pop_front()
        })
    }

    fn still_stand(&mut self) -> bool {
        requests::attend();
        self.refill();
        !self.queue.contains(&Order::Abandon)
    }
}

/// The first rank learns of every failure, and is the one to report it.
pub(super) fn follow(ranks: Ranks) {
    formats::open_files_with(requests::open);
    let (mut orders, mut plan) = (Orders { ranks, queue: VecDeque::new() }, None::<Plan>);
    loop {
        match orders.next() {
            Order::Soak { seed, eager_gvt } => {
                _ = SoakCase::on_ranks(ranks.count, seed)
                    .with(eager_gvt.then_some(Fault::EagerGvt))
                    .check()
            }
            Order::Plan(json) => {
                plan = Some(serde_json::from_str(&json).expect("all ranks are of one build"));
            }
            Order::Measure(run) => {
                let plan = plan.as_ref().filter(|_| orders.still_stand());
                let measured =
                    plan.and_then(|plan| plan.execute(&run, &mut || orders.still_stand()));
                ranks.tell(0, Channel::Orders, &measured);
            }
            Order::Abandon => {}
            Order::Quit => return,
        }
    }
}
