//! Starting again, when a model has not kept to the lookahead by which events went unsaved.
//!
//! To an optimistic protocol links are only hints, so that must cost time and no more.

use model::{Result, Seconds};

use super::books::Books;
use super::progress::Run;
use super::start::first_cut;
use crate::governor::Order;
use crate::platform::driver::{Scaling, Timeline};

const NOTE: &str = "The model sent an event sooner than its links allow, so the run started again \
                    and made no more use of their lookahead. With true links it may be faster.";

impl Run {
    /// `seconds` are those that the run has taken so far.
    pub(super) fn restart(
        &mut self,
        order: Order,
        mut scaling: Scaling,
        seconds: f64,
    ) -> Result<()> {
        let since = Seconds::now();
        let model = self.course.model.take().expect("only a run that has its model trusts it");
        let stage = self.course.stage(order, &self.course.links, 0.0)?;
        self.cut = first_cut(model, &self.course, &stage)?;
        scaling.restart(stage.order.processors);
        let leg = self.course.launch(stage, &mut *self.cut, scaling, true, &mut Vec::new());
        (self.leg, self.books, self.over) = (Some(leg), Books::new(Vec::new()), false);
        self.report.changes.clear();
        self.timeline = Timeline::default();
        self.timeline.base.seconds = seconds + since.elapsed().0;
        self.governor.iter_mut().for_each(|governor| governor.resumed(since.elapsed(), false));
        self.note(NOTE.into());
        Ok(())
    }
}
