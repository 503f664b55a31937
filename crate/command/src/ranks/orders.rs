//! What the first rank has the others do.

use std::collections::VecDeque;

use engine::Options;
use engine::internal::{Channel, Ranks};
use experiments::{Plan, SoakCase};
use model::{Error, Portable, Result};
use scenario::Scenario;
use serde::{Deserialize, Serialize};

use super::requests;

#[derive(PartialEq, Serialize, Deserialize)]
pub enum Order {
    /// Take part in the run of a scenario, given as JSON.
    Run {
        scenario: String,
        resumes: bool,
        skip_work: bool,
        check_rollback: bool,
    },
    Soak {
        seed: u64,
        eager_gvt: bool,
    },
    /// Keep this plan, given as JSON, for the orders to come.
    Plan(String),
    /// Execute one of its runs alone, and answer with its measurement, if it got one.
    Measure(usize),
    /// Give up the runs ordered so far.
    Abandon,
    Quit,
}

pub fn order_all(order: &Order) {
    if let Some(ranks) = Ranks::here() {
        ranks.others().for_each(|to| ranks.tell(to, Channel::Orders, order));
    }
}

pub(super) fn start_others(scenario: &Scenario, options: &Options, resumes: bool) -> Result<()> {
    let scenario = serde_json::to_string(scenario)
        .map_err(|error| Error::input(format!("the scenario cannot go to other ranks: {error}")))?;
    let Options { skip_work, check_rollback, .. } = *options;
    order_all(&Order::Run { scenario, resumes, skip_work, check_rollback });
    Ok(())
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
            self.refill();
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
            Order::Run { scenario, resumes, skip_work, check_rollback } => {
                let mut options = Options::default();
                (options.skip_work, options.check_rollback) = (skip_work, check_rollback);
                _ = take_part(ranks, &scenario, &options, resumes);
            }
            Order::Soak { seed, eager_gvt } => {
                _ = SoakCase::on_ranks(ranks.count, seed, eager_gvt).check()
            }
            Order::Plan(json) => {
                plan = Some(serde_json::from_str(&json).expect("all ranks are of one build"));
            }
            Order::Measure(index) => {
                let plan = plan.as_ref().filter(|_| orders.still_stand());
                let measured =
                    plan.and_then(|plan| plan.measure(index, &mut || orders.still_stand()));
                ranks.tell(0, Channel::Orders, &measured);
            }
            Order::Abandon => {}
            Order::Quit => return,
        }
    }
}

fn take_part(ranks: Ranks, scenario: &str, options: &Options, resumes: bool) -> Result<()> {
    let mut run = match Scenario::from_json(scenario) {
        Ok(scenario) if resumes => scenario.resume(options, Vec::new().into())?,
        Ok(scenario) => scenario.start(options)?,
        Err(error) => return ranks.decline(error),
    };
    while !run.advance() {
        requests::attend();
    }
    run.finish().map(drop)
}
