//! A scenario's graph, for other tools.

use super::{Layout, Scenario};
use crate::error::{Error, Result};
use crate::import;
use crate::topology::{Arc, Graph};

impl Scenario {
    /// The model's topology, or else its LPs and their links, as `graphml` or `dot`.
    pub fn export(&self, format: &str) -> Result<String> {
        let graph = match self.fields.model.topology() {
            Some(topology) => topology.build().map_err(|error| error.within("model.topology"))?,
            None => linked_lps(self.layout()?)?,
        };
        import::export(&graph, format)
    }
}

fn linked_lps(Layout { names, arcs, positions, all_to_all, .. }: Layout) -> Result<Graph> {
    if all_to_all {
        let problem = "lets every LP send to every other, so it has no topology to export";
        return Err(Error::at("model", problem));
    }
    let arcs = arcs.into_iter().map(|[from, to]| Arc::plain(from, to));
    Ok(Graph::new(names, arcs.collect(), positions))
}
