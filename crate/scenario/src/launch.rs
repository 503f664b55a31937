//! From a scenario to a run, here and on any other ranks that share it.

use std::sync::OnceLock;

use engine::internal::{self, Checkpoint, Settings, ranks_of};
use engine::{Options, Run};
use model::Result;
use registry::Built;
use serde_json::json;

use super::Scenario;

/// Has the other ranks start the scenario too, or resume it.
type StartOthers = fn(&Scenario, &Options, resumes: bool) -> Result<()>;

static START_OTHERS: OnceLock<StartOthers> = OnceLock::new();

pub fn start_other_ranks_with(start: StartOthers) {
    _ = START_OTHERS.set(start);
}

impl Scenario {
    /// Starts a run that the caller advances, watches and may cancel.
    pub fn start(&self, options: &Options) -> Result<Run> {
        self.launch(options, false, |built, settings| {
            internal::start(built.model, settings, options)
        })
    }

    /// Goes on from a checkpoint of the same model, seed and end time.
    #[doc(hidden)]
    pub fn resume(&self, options: &Options, checkpoint: Checkpoint) -> Result<Run> {
        self.launch(options, true, |built, settings| {
            internal::resume(built.model, settings, options, checkpoint)
        })
    }

    fn launch(
        &self,
        options: &Options,
        resumes: bool,
        begin: impl FnOnce(Built, &Settings) -> Result<Run>,
    ) -> Result<Run> {
        let (mut built, model) = match (self.build(), ranks_of(&self.fields.platform, options)) {
            (Ok(built), Some(ranks)) if ranks.is_first() => {
                START_OTHERS
                    .get()
                    .map(|start_others| start_others(self, options, resumes))
                    .transpose()?;
                built
            }
            (Err(error), Some(ranks)) if !ranks.is_first() => return ranks.decline(error),
            (built, _) => built?,
        };
        let (settings, notes) = (self.fields.settings(&built), std::mem::take(&mut built.notes));
        let mut run = begin(built, &settings)?;
        run.describe_model(json!(model), notes);
        Ok(run)
    }
}
