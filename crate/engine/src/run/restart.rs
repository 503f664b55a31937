//! Starting again, when a model has not kept to the lookahead by which events went unsaved.
//!
//! To an optimistic protocol links are only hints, so that must cost time and no more.

use kernel::AnyCut;
use model::{Result, Seconds};

use super::checkpoint::{Bookmark, Checkpoint};
use super::course::Course;
use super::progress::Run;
use crate::governor::Order;
use crate::platform::driver::{Scaling, Timeline};

pub const RESTART_NOTE: &str = "The model sent an event sooner than its links allow, so the run \
    started again and made no more use of their lookahead. With true links it may be faster.";

/// Makes the cut from which a run would start again, for an assignment of its LPs: that of the
/// start, or of its last checkpoint.
pub(super) type Origin =
    Box<dyn FnOnce(&Course, &[u16]) -> Result<(Box<dyn AnyCut>, Bookmark)> + Send>;

impl Checkpoint {
    pub(super) fn into_origin(self) -> Origin {
        Box::new(move |course, assignment| course.read_checkpoint(&self, assignment))
    }
}

impl Run {
    /// Says where the checkpoint that was taken last can be read, so that a restart keeps its progress.
    #[doc(hidden)]
    pub fn restart_from(&mut self, checkpoint: Checkpoint) {
        if let Some(origin) = &mut self.course.origin {
            *origin = checkpoint.into_origin();
        }
    }

    /// `seconds` are those that the run has taken so far.
    pub(super) fn restart(
        &mut self,
        order: Order,
        mut scaling: Scaling,
        seconds: f64,
    ) -> Result<()> {
        let since = Seconds::now();
        let origin = self.course.origin.take().expect("only a run that has one trusts its model");
        let (cut, bookmark) = origin(&self.course, &order.assignment)?;
        let bookmark = bookmark.on(self.report.clock, &mut Vec::new());
        let stage = self.course.stage(order, &self.course.links, bookmark.time)?;
        self.cut = cut;
        scaling.restart(stage.order.processors);
        let leg = self.course.launch(stage, &mut *self.cut, scaling, true, &mut Vec::new());
        (self.leg, self.over) = (Some(leg), false);
        self.report.changes.clear();
        self.timeline = Timeline { base: bookmark.sample(), ..Timeline::default() };
        self.timeline.base.seconds = seconds + since.elapsed().0;
        self.books.start_again();
        self.books.brought_forward = (bookmark.totals, bookmark.seconds);
        self.governor.iter_mut().for_each(|governor| governor.resumed(since.elapsed(), false));
        self.note(RESTART_NOTE.into());
        Ok(())
    }
}
