//! The machine that the predictions are for.

use engine::Platform;
use engine::internal::{Machine, Virtual};
use model::limits::MAX_VIRTUAL_PROCESSORS;
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::text::plain;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(crate) enum Profile {
    Named(Machine),
    Platform(Box<Platform>),
}

impl Profile {
    pub(crate) fn machine(&self) -> Result<Virtual> {
        match self {
            Self::Named(machine) => Ok(Virtual { machine: *machine, ..Virtual::default() }),
            Self::Platform(platform) => match &**platform {
                Platform::Virtual(machine) => Ok(machine.clone()),
                _ => Err(Error::at(
                    "machine",
                    "must be a virtual platform, or the name of a machine",
                )),
            },
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Host {
    pub machine: Machine,
    /// The user's cores, if the machine is like theirs.
    pub cores: Option<usize>,
    /// Whether it has costs other than those of its name.
    is_adjusted: bool,
    is_calibrated: bool,
    pub runs_a_trace: bool,
}

impl Host {
    pub fn new(
        machine: &Virtual,
        is_calibrated: bool,
        cores: Option<usize>,
        runs_a_trace: bool,
    ) -> Self {
        let Virtual { processors, machine: name, .. } = *machine;
        let named = Virtual { processors, machine: name, ..Virtual::default() };
        let is_adjusted = json!(machine) != json!(named);
        let is_like_ours = name == Machine::Multicore && (is_calibrated || !is_adjusted);
        let ours = std::thread::available_parallelism().ok();
        let cores = cores.or(ours.map(|cores| cores.get().min(MAX_VIRTUAL_PROCESSORS)));
        let cores = cores.filter(|_| is_like_ours);
        Self { machine: name, cores, is_adjusted, is_calibrated, runs_a_trace }
    }

    pub fn name(&self) -> String {
        let name = plain(&json!(self.machine));
        match self.cores {
            Some(_) if self.is_calibrated => "this machine, as calibrated".to_owned(),
            Some(_) => "this machine, at the costs of a typical multicore".to_owned(),
            None if self.is_adjusted => {
                format!("the virtual machine `{name}`, with the costs given")
            }
            None => format!("the virtual machine `{name}`"),
        }
    }
}
