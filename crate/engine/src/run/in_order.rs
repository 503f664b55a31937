//! When a run must keep to one processor that never runs ahead: if memory is short, or if no copy of
//! a state can be trusted.

use kernel::{AnyCut, Saving};
use model::{Error, Result, Seconds, Sharing, rounded_time};

use super::course::Stage;
use super::progress::Run;
use crate::governor::Order;

const KEEP_IT_APART: &str = "keep plain values in each LP's state, and add them up in `results`";

/// In a browser it is plain to the compiler that there is none.
fn sharing(cut: &dyn AnyCut) -> Option<Sharing> {
    if cfg!(target_family = "wasm") { None } else { cut.sharing() }
}

/// Refuses processors that were asked for, if their rollbacks would give a wrong result.
pub(super) fn refuse_sharing(stage: &Stage, cut: &dyn AnyCut) -> Result<()> {
    let rolls_back = stage.setup.saving != Saving::Never && stage.order.processors > 1;
    match rolls_back.then(|| sharing(cut)).flatten() {
        Some(Sharing::Certain(how)) => Err(Error::run(format!(
            "a state or an event {how}, so no rollback can restore it; {KEEP_IT_APART}"
        ))),
        _ => Ok(()),
    }
}

impl Run {
    /// Whether a run that is finding its number of processors may try more than one. A note says why not.
    pub(super) fn may_run_ahead(&mut self) -> bool {
        let Some(sharing) = sharing(&*self.cut) else { return true };
        self.note(match sharing {
            Sharing::Certain(how) => format!(
                "A state or an event {how}, so the run kept to one processor. To use more, {KEEP_IT_APART}."
            ),
            Sharing::Possible(how) => format!(
                "A state or an event {how}, which its clones might share, so the run kept to one \
                 processor. If they do not, derive PartialEq and use `Simulation::comparable` or \
                 `Built::comparable`."
            ),
        });
        false
    }

    /// Goes on as the sequential run would, so that whatever fits the budget there fits it here.
    pub(super) fn go_on_in_order(&mut self, lps: usize) {
        if self.governor.take().is_some_and(|governor| governor.conclusion().is_some()) {
            self.course.settings.platform.backend_mut().found_processors(1);
            self.report.scenario["platform"] = serde_json::json!(self.course.settings.platform);
        }
        let (assignment, reason) = (vec![0; lps], "memory was short");
        let order = Order { processors: 1, assignment, in_order: true, saving: None, reason };
        _ = self.interlude(Some(order), None, Seconds::now());
        if !self.over {
            self.note(format!(
                "The memory budget left no room to run ahead, so from time {} the run went on in \
                 order, on one processor. Raise memory_budget to use more.",
                rounded_time(self.timeline.base.gvt)
            ));
        }
    }
}
