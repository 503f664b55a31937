//! What it takes to draw a scenario's LPs.

use engine::internal::{Settings, assignment};
use model::{Lp, Result};
use registry::Built;
use schemars::JsonSchema;
use serde::Serialize;

/// The LPs of a scenario, their links and their division among processors.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Layout {
    /// The name of each LP.
    pub names: Vec<String>,
    /// The distinct links, each from one LP to another.
    pub arcs: Vec<[Lp; 2]>,
    /// Where to draw each LP, in any unit, if the model says.
    pub positions: Option<Vec<[f64; 2]>>,
    /// The processor of each LP.
    pub processors: Vec<u16>,
    /// Whether every LP may send to every other. Then `arcs` is empty.
    pub all_to_all: bool,
}

impl Layout {
    pub(super) fn of(Built { model, positions, .. }: Built, settings: &Settings) -> Result<Self> {
        let links = model.links();
        let mut arcs: Vec<_> = links.arcs.iter().map(|&(from, to, _)| [from, to]).collect();
        arcs.sort_unstable();
        arcs.dedup();
        Ok(Self {
            names: (0..model.lps() as Lp).map(|lp| model.name(lp)).collect(),
            arcs,
            positions,
            processors: assignment(&*model, settings)?,
            all_to_all: links.all.is_some(),
        })
    }
}
