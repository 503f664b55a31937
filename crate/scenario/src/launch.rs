//! From a scenario to a run, here and on any other ranks that share it.

use engine::internal::{Channel, Checkpoint, Collective, Ranks, ranks_of, resume};
use engine::{Options, Run};
use model::{Error, IS_COMPACT, Portable, Result};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Scenario;

/// What the root tells the other ranks of a run.
#[derive(Serialize, Deserialize)]
struct Invitation {
    /// As JSON.
    scenario: String,
    resumes: bool,
    skip_work: bool,
    check_rollback: bool,
    pause_at: Option<f64>,
}

/// What a rank does in place of starting a run that it cannot even build.
fn decline<T>(ranks: Ranks, error: Error) -> Result<T> {
    Collective::Mpi(ranks).agree(Err(Error::input(format!("on rank {}: {error}", ranks.own))))
}

impl Scenario {
    /// Starts a run that the caller advances, watches and may cancel.
    pub fn start(&self, options: &Options) -> Result<Run> {
        let Some(fork) = self.fields.fork.as_ref().filter(|_| !IS_COMPACT) else {
            return self.launch(options, None);
        };
        let (checkpoint, shown) = self.origin(fork, options)?;
        let mut run = self.launch(options, Some(checkpoint))?;
        run.describe_fork(json!(shown));
        Ok(run)
    }

    /// Goes on from a checkpoint of the same model, seed and end time.
    #[doc(hidden)]
    pub fn resume(&self, options: &Options, checkpoint: Checkpoint) -> Result<Run> {
        let mut run = self.launch(options, Some(checkpoint))?;
        self.fields.fork.iter().for_each(|fork| run.describe_fork(json!(fork)));
        Ok(run)
    }

    fn launch(&self, options: &Options, checkpoint: Option<Checkpoint>) -> Result<Run> {
        let (mut built, model) = match (self.build(), ranks_of(&self.fields.platform, options)) {
            (Ok(built), Some(ranks)) if ranks.is_root() => {
                let scenario = serde_json::to_string(self).map_err(|error| {
                    Error::input(format!("the scenario cannot go to other ranks: {error}"))
                })?;
                let Options { skip_work, check_rollback, pause_at, .. } = *options;
                let invitation = Invitation {
                    scenario,
                    resumes: checkpoint.is_some(),
                    skip_work,
                    check_rollback,
                    pause_at,
                };
                ranks.others().for_each(|to| ranks.tell(to, Channel::Runs, &invitation));
                built
            }
            (Err(error), Some(ranks)) if !ranks.is_root() => return decline(ranks, error),
            (built, _) => built?,
        };
        let (settings, notes) = (self.fields.settings(&built), std::mem::take(&mut built.notes));
        let mut run = resume(built.model, &settings, options, checkpoint)?;
        run.describe_model(json!(model), notes);
        Ok(run)
    }

    /// Takes part in the run that the root has started, if it has. The root learns of any error too.
    #[doc(hidden)]
    pub fn join_root(ranks: Ranks) -> Result<()> {
        let Some((_, bytes)) = ranks.poll(Some(0), Channel::Runs) else { return Ok(()) };
        let (invitation, mut options) = (Invitation::read(&bytes)?, Options::default());
        (options.skip_work, options.check_rollback) =
            (invitation.skip_work, invitation.check_rollback);
        options.pause_at = invitation.pause_at;
        let scenario =
            Self::from_json(&invitation.scenario).or_else(|error| decline(ranks, error))?;
        let mut run = scenario.launch(&options, invitation.resumes.then(|| Vec::new().into()))?;
        while !run.advance() {
            ranks.attend();
        }
        run.finish().map(drop)
    }
}
