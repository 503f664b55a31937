//! The runs of an experiment, spread over the ranks.

use engine::internal::{Channel, Ranks};
use experiments::{Measurement, Plan};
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
    plan.run_on_ranks(earlier, keep_going, |runs, collect| {
        order_all(&Order::Plan(json));
        let mut dealer = Dealer { ranks, runs, owed: vec![0; ranks.count], collect, goes_on: true, returned: 0 };
        while let Some(&index) = dealer.deal().then(|| dealer.runs.split_off_first()).flatten() {
            let measured = plan.measure(index, &mut || dealer.deal());
            dealer.take(measured);
        }
        ranks.wait(|| {
            dealer.deal();
            dealer.owed.iter().all(|&owed| owed == 0).then_some(())
        });
        let (returned, all) = (dealer.returned, runs.len());
        let caution = match runs.iter().any(|&index| plan.runs()[index].timed) {
            true => " Runs that share a host may have slowed each other.",
            false => "",
        };
        output::warn(format_args!(
            "note: {all} runs were spread over {} ranks, {returned} of them beyond rank 0.{caution}",
            ranks.count
        ));
        dealer.goes_on
    })
}

struct Dealer<'a> {
    ranks: Ranks,
    /// Those that nobody has yet.
    runs: &'a [usize],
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
                && let Some(&index) = self.runs.split_off_first()
            {
                self.ranks.tell(to, Channel::Orders, &Order::Measure(index));
                self.owed[to] += 1;
            }
        }
        self.goes_on
    }
}
