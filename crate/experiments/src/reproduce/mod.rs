//! The papers' claims, each judged on runs of the presets.
//!
//! All runs are on the virtual platform, so every figure is the same on every machine.

mod clusters;
mod curve;
mod diagnosis;
mod evidence;
mod padoc;
mod runs;
mod theorems;
mod throttling;
mod workstations;

use formats::quoted;
use model::{Error, Result};
use scenario::names::{same_name, suggest};
use serde::Serialize;

pub use self::curve::{Curve, Measures};
pub use self::evidence::{Evidence, Finding};
use self::runs::Runner;

/// A group of claims that are judged together.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Topic {
    /// The name by which it is run.
    pub name: &'static str,
    /// Its paper and subject.
    pub title: &'static str,
    #[serde(skip)]
    judge: fn(&Runner) -> Result<Evidence>,
}

const fn topic(
    name: &'static str,
    title: &'static str,
    judge: fn(&Runner) -> Result<Evidence>,
) -> Topic {
    Topic { name, title, judge }
}

impl Topic {
    /// All topics.
    pub const ALL: &[Self] = &[
        topic("theorems", "Elastic Time, §5: each side can win by any margin", theorems::judge),
        topic("curves", "Elastic Time, §7.5 to §7.8: curves over s", throttling::curves),
        topic("scaling", "Elastic Time, §7.6: larger systems", throttling::scaling),
        topic("chasing", "Elastic Time, Table II: chasing", throttling::chasing),
        topic("self-tuning", "Elastic Time, Table IV: self-tuning", throttling::self_tuning),
        topic("diagnosis", "Ferscha: which factors decide performance", diagnosis::judge),
        topic("padoc-steps", "Ferscha (1995), Table 1: one rollback avoided", padoc::steps),
        topic("padoc", "Ferscha (1995), Table 2: forecasts", padoc::forecasts),
        topic(
            "workstations",
            "Pasquini and Rego: flow control and the warp token",
            workstations::judge,
        ),
        topic("clusters", "Rajaei, Ayani and Thorelli (1993): clusters", clusters::judge),
    ];

    /// The topic of this name.
    pub fn named(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|topic| same_name(topic.name, name)).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|topic| topic.name).collect();
            Error::input(format!("there is no topic {}; {}", quoted(name), suggest(name, &known)))
        })
    }

    /// Makes the runs, on all cores. `progress` is told how many of a batch are done, and its size.
    pub fn reproduce(&self, progress: &dyn Fn(usize, usize)) -> Result<Evidence> {
        (self.judge)(&Runner { progress })
    }
}
