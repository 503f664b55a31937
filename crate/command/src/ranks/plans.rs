//! The runs of an experiment, spread over the ranks.

use engine::internal::{Channel, Ranks};
use experiments::{Measurement, Plan, PlannedRun};
use model::Portable;

use super::{Order, order_all, several};
use crate::output;

/// As [`Plan::run`], but on all ranks if there are several.
pub fn run_plan(
    plan: &Plan,
    earlier: Vec<Measurement>,
    keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
) -> Vec<Measurement> {
    let Some((ranks, json)) =
        several().and_then(|it| Some((it, serde_json::to_string(plan).ok()?)))
    else {
        return plan.run(earlier, keep_going);
    };
    let (mut json, mut all, mut returned, mut has_timed) = (Some(json), 0, 0, false);
    let measurements = plan.run_on_ranks(earlier, keep_going, |runs, collect| {
        json.take().into_iter().for_each(|json| order_all(&Order::Plan(json)));
        let owed = vec![0; ranks.count];
        let mut dealer = Dealer { ranks, runs, owed, collect, goes_on: true, returned: 0 };
        while let Some(run) = dealer.deal().then(|| dealer.runs.split_off_first()).flatten() {
            let measured = plan.execute(run, &mut || dealer.deal());
            dealer.take(measured);
        }
        ranks.wait(|| {
            dealer.deal();
            dealer.owed.iter().all(|&owed| owed == 0).then_some(())
        });
        (all, returned) = (all + runs.len(), returned + dealer.returned);
        has_timed |= runs.iter().any(|run| run.timed);
        dealer.goes_on
    });
    if all > 0 {
        let caution =
            if has_timed { " Runs that share a host may have slowed each other." } else { "" };
        output::warn(format_args!(
            "note: {all} runs were spread over {} ranks, {returned} of them beyond rank 0.{caution}",
            ranks.count
        ));
    }
    measurements
}

struct Dealer<'a> {
    ranks: Ranks,
    /// Those that nobody has yet.
    runs: &'a [PlannedRun],
    /// How many answers each rank owes.
    owed: Vec<usize>,
    returned: usize,
    collect: &'a mut dyn FnMut(Option<Measurement>) -> bool,
    goes_on: bool,
}

impl Dealer<'_> {
    fn take(&mut self, measured: Option<Measurement>) {
        if !(self.collect)(measured) && std::mem::take(&mut self.goes_on) {
            order_all(&Order::Abandon);
        }
    }

    /// Takes the answers that have come, and deals out more runs. Gives whether to go on.
    fn deal(&mut self) -> bool {
        self.take(None);
        while let Some((from, bytes)) = self.ranks.poll(None, Channel::Orders) {
            let measured = Option::read(&bytes).expect("all ranks are of one build");
            self.owed[from] -= 1;
            self.returned += usize::from(measured.is_some());
            self.take(measured);
        }
        for to in self.ranks.others() {
            // One in hand hides the wait for this rank, but near the end it would leave others idle.
            let most = if self.runs.len() > 4 * self.ranks.count { 2 } else { 1 };
            while self.goes_on
                && self.owed[to] < most
                && let Some(run) = self.runs.split_off_first()
            {
                self.ranks.tell(to, Channel::Orders, &Order::Measure(run.clone()));
                self.owed[to] += 1;
            }
        }
        self.goes_on
    }
}
