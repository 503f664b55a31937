//! Starting again, when a model has not kept to the lookahead by which events went unsaved.
//!
//! To an optimistic protocol links are only hints, so that must cost time and no more.

use kernel::AnyCut;
use model::{Result, Sample, Seconds};

use super::course::{Course, Stage};
use super::progress::Run;
use crate::governor::Order;
use crate::platform::driver::{Scaling, Timeline};

pub const RESTART_NOTE: &str = "The model sent an event sooner than its links allow, so the run \
    started again and made no more use of their lookahead. With true links it may be faster.";

type MakeCut = dyn FnOnce(&Course, &Stage) -> Result<Box<dyn AnyCut>> + Send;

/// Where a run began: at the start, or at a checkpoint.
pub(super) struct Origin {
    pub sample: Sample,
    pub cut: Box<MakeCut>,
}

impl Run {
    /// `seconds` are those that the run has taken so far.
    pub(super) fn restart(
        &mut self,
        order: Order,
        mut scaling: Scaling,
        seconds: f64,
    ) -> Result<()> {
        let since = Seconds::now();
        let origin = self.course.origin.take().expect("only a run that has one trusts its model");
        let stage = self.course.stage(order, &self.course.links, origin.sample.gvt)?;
        self.cut = (origin.cut)(&self.course, &stage)?;
        scaling.restart(stage.order.processors);
        let leg = self.course.launch(stage, &mut *self.cut, scaling, true, &mut Vec::new());
        (self.leg, self.over) = (Some(leg), false);
        self.books.start_again();
        self.report.changes.clear();
        self.timeline = Timeline { base: origin.sample, ..Timeline::default() };
        self.timeline.base.seconds = seconds + since.elapsed().0;
        self.governor.iter_mut().for_each(|governor| governor.resumed(since.elapsed(), false));
        self.note(RESTART_NOTE.into());
        Ok(())
    }
}
