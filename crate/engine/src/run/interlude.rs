//! What happens between two legs: the cut is gathered, perhaps written, and dealt out again.

use kernel::Stopped;
use model::{Change, Counters, Key, Result, Seconds, Trace};

use super::checkpoint::Bookmark;
use super::course::Leg;
use super::progress::Run;
use super::spread;
use crate::governor::Order;
use crate::platform::backend::CutWork;
use crate::platform::driver::{Ending, Scaling};
use crate::processor::{conclude, exchange_last_words};

impl Run {
    /// Cuts the run and has it go on, by a new `order` if there is one. It has stood still since
    /// `since`. `put` takes a checkpoint, and an error is that of writing it.
    ///
    /// A rank other than the first gives neither, and is told.
    pub(super) fn interlude(
        &mut self,
        order: Option<Order>,
        put: Option<&mut dyn FnMut(Vec<u8>)>,
        mut since: Seconds,
    ) -> Result<()> {
        let Some(leg) = &self.leg else { return Ok(()) };
        let seconds = self.timeline.base.seconds + leg.driver.now().0;
        let Some((before, scaling)) = self.close_leg(true) else { return Ok(()) };
        self.over = false;
        let time = self.cut.next_time().min(f64::MAX);
        let (order, writes, time) = match self.course.machinery.ranks() {
            None => (order, put.is_some(), time),
            Some(ranks) => {
                let time = ranks.gather(time).into_iter().fold(time, f64::min);
                ranks.broadcast((order, put.is_some(), time))
            }
        };
        let mut written = Ok(());
        if writes && !cfg!(target_family = "wasm") {
            let (began, clock, totals) =
                (Seconds::now(), self.report.clock, self.books.carried_forward());
            let bookmark = Bookmark { time, clock, seconds, totals };
            written = self.course.write_checkpoint(&*self.cut, &bookmark, put.unwrap_or(&mut drop));
            // The governor must not take that for the cost of a cut.
            since += began.elapsed();
        }
        let mut change = Change::default();
        (change.seconds, change.time) = (seconds, time);
        self.open_leg(before, order, scaling, change, since);
        written
    }

    fn open_leg(
        &mut self,
        before: Order,
        order: Option<Order>,
        mut scaling: Scaling,
        mut change: Change,
        since: Seconds,
    ) {
        let (is_ordered, order) = (order.is_some(), order.unwrap_or_else(|| before.clone()));
        let pairs = before.assignment.iter().zip(&order.assignment);
        let (lps, moved) = (pairs.len(), pairs.filter(|(old, new)| old != new).count());
        let work = CutWork {
            examined: lps + self.course.links.arcs.len(),
            moved: moved + moved * self.cut.pending() / lps.max(1),
        };
        (change.processors, change.moved_lps) = (order.processors as u32, moved as u32);
        change.reason = order.reason.to_owned();

        let is_safe = !before.in_order || order.in_order || self.may_run_ahead();
        let stage = |order| self.course.stage(order, &self.course.links, change.time);
        let (staged, is_refused) = match stage(order) {
            Ok(staged) if is_safe => (staged, false),
            _ => (stage(before).expect("the protocol has run on that partition"), true),
        };
        // Even with the same partition, events that were held back are still with their senders.
        if let Some((ranks, wire)) = self.course.machinery.ranks().zip(self.course.wire.as_deref())
            && let Err(error) =
                spread::migrate(ranks, wire, &mut *self.cut, &staged.order.assignment)
        {
            return (self.end.breakdown, self.over) = (Some(error.to_string()), true);
        }
        scaling.restart(staged.deployment.policies.len());
        let mut notes = Vec::new();
        self.leg = Some(self.course.launch(staged, &mut *self.cut, scaling, true, &mut notes));
        notes.into_iter().for_each(|note| self.note(note));

        let charged = self.course.settings.platform.backend().cut_seconds(&work);
        let pause = charged.unwrap_or_else(|| since.elapsed());
        self.timeline.base.seconds = change.seconds + pause.0;
        self.governor.iter_mut().for_each(|governor| governor.resumed(pause, is_refused));
        change.pause_seconds = pause.0;
        self.report.changes.extend((is_ordered && !is_refused).then_some(change));
    }

    /// Gathers the cut. If the run `goes_on`, and can, gives what the next leg needs of this one.
    /// Otherwise the run is over, or has had to start again.
    pub(super) fn close_leg(&mut self, goes_on: bool) -> Option<(Order, Scaling)> {
        self.over = true;
        let Leg { mut driver, order, holding, .. } = self.leg.take()?;
        let (mut last, earlier) = (driver.sample(), self.timeline.base.clone());
        let Ending { mut processors, in_transit, scaling, seconds } =
            driver.stop().map_err(|panic| self.end.breakdown = Some(panic)).ok()?;
        if processors.iter().any(|processor| processor.was_misled) && !self.is_cancelled {
            drop((processors, in_transit));
            let restarted = self.restart(order, scaling, earlier.seconds + seconds.0);
            self.end.breakdown = restarted.err().map(|error| error.to_string());
            return None;
        }
        exchange_last_words(&mut processors);
        let mut standings: Vec<_> = processors.iter_mut().map(|it| it.standing(goes_on)).collect();
        let ranks = self.course.machinery.ranks();
        let mut conclusions = match ranks {
            None => conclude(standings, &holding),
            Some(ranks) => vec![ranks.consult(standings.remove(0), |all| conclude(all, &holding))],
        };
        let (gvt, goes_on) = (conclusions[0].gvt, conclusions[0].goes_on);
        (self.end.gvt, self.end.failure) = (gvt, conclusions[0].failure.take());

        let (mut kernels, mut statements) = (Vec::new(), Vec::new());
        for (mut processor, conclusion) in processors.into_iter().zip(conclusions) {
            self.report.critical_path = processor.path_finder.take().map(|finder| finder.finish());
            if let Some(recorder) = processor.recorder.take() {
                let trace = self.report.trace.get_or_insert_with(Trace::default);
                recorder.finish(conclusion.bound.max(processor.kernel.sealed()), trace);
            }
            let (kernel, statement) = processor.close(seconds);
            kernels.push((kernel, conclusion.bound));
            statements.push(statement);
        }
        let batches = in_transit.into_iter().filter_map(|packet| Some(packet.parcel?.events));
        let tallies = self.cut.gather(Stopped {
            kernels,
            in_transit: goes_on.then(|| batches.collect()),
            pool_cancelled: &mut |cancelled| {
                if let Some(ranks) = self.course.machinery.ranks() {
                    spread::pool_cancelled(ranks, cancelled);
                }
            },
        });
        statements
            .iter_mut()
            .zip(&tallies)
            .for_each(|(statement, tally)| statement.complete(tally));
        if let Some(ranks) = ranks {
            statements = ranks.gather(statements.remove(0));
        }

        last.seconds = earlier.seconds + seconds.0;
        last.gvt = if gvt == Key::NEVER { last.gvt } else { gvt.time() }.max(earlier.gvt);
        let sum =
            |of: fn(&Counters) -> u64| statements.iter().map(|it| of(&it.counters)).sum::<u64>();
        last.executed_events = earlier.executed_events + sum(|it| it.executed_events);
        last.rolled_back_events = earlier.rolled_back_events + sum(|it| it.rolled_back_events);
        last.committed_events = last.executed_events - last.rolled_back_events;
        last.rollbacks = earlier.rollbacks + sum(|it| it.rollbacks);
        self.timeline.base = last;
        for (at, statement) in statements.into_iter().enumerate() {
            self.books.enter(at, statement, seconds);
        }
        goes_on.then_some((order, scaling))
    }
}
