//! Fossil collection: committing what GVT has passed, and freeing its history.

use model::{Key, Model};

use super::event::Place;
use super::history::{Entry, NO_ENTRY, SavedState};
use super::kernel::Kernel;
use super::work::WorkMode;

const MOST_BLOCKED_BYTES: u64 = 1 << 19;

impl<M: Model> Kernel<M> {
    pub(super) fn collect_fossils(&mut self, gvt: Key) {
        self.commit_tail(gvt);
        if self.history.is_running_out() {
            self.sweep();
        } else if self.history.has_blocked_tail() {
            self.collect_behind_tail();
        }
    }

    /// A blocked tail is mostly free again in a moment, and a sweep moves every entry and outdates every periodic copy.
    #[inline(never)]
    fn collect_behind_tail(&mut self) {
        let (blocked, retained) = self.history.bytes();
        let processors = self.router.placement.processors() as u64;
        let bearable = match self.config.work_mode {
            // There a sweep takes no time, and memory is reported as the papers count it.
            WorkMode::Simulated(_) => retained,
            _ => MOST_BLOCKED_BYTES.max(2 * retained),
        };
        if blocked > bearable.min(self.config.memory_budget / 32 / processors) {
            return self.sweep();
        }
        let Self { history, output, lps, .. } = self;
        history.commit_in_place(|entry, note| {
            output.notes(lps[entry.envelope.to.index()].id, entry.envelope.key, &[note]);
        });
    }

    pub(super) fn commit_tail(&mut self, gvt: Key) {
        let Self { history, output, lps, .. } = self;
        history.commit_horizon = history.commit_horizon.max(gvt);
        history.collect_fossils(|entry, note| {
            output.notes(lps[entry.envelope.to.index()].id, entry.envelope.key, &[note]);
        });
    }

    #[inline(never)]
    fn sweep(&mut self) {
        let orphans =
            if self.saver.has_coasted_entries() { self.history.orphans() } else { vec![] };
        let copies = orphans.into_iter().map(|number| self.copy_before(number)).collect();
        let Self { history, output, lps, router, saver, .. } = self;
        if history.is_running_out() {
            lps.iter_mut().for_each(|lp| lp.last_entry = NO_ENTRY);
            saver.forget_copies();
        }
        let commit = |entry: &Entry, note| {
            output.notes(router.placement.lp_at(entry.envelope.to), entry.envelope.key, &[note]);
        };
        let relink = |at: Place, number| std::mem::replace(&mut lps[at.index()].last_entry, number);
        history.sweep(copies, commit, relink);
        saver.drop_copies(history);
    }

    fn copy_before(&mut self, number: u32) -> (u32, SavedState<M::State>, u64) {
        let entry = self.history.get(number).expect("an orphan is in the history");
        let (previous, index) = (entry.previous(), entry.envelope.to.index());
        let copy = self.coast_through(previous, self.lps[index].id).0;
        let bytes = self.footprint.copy_bytes::<M>(index, &copy.1);
        (number, copy, bytes)
    }
}
