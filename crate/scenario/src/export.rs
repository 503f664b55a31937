//! A scenario's graph, for other tools.

use formats::{Arc, Graph, Purpose};
use model::{Error, Result};

use super::{Layout, Scenario};

impl Scenario {
    /// The model's topology, or else its LPs and their links, as `graphml` or `dot`.
    pub fn export(&self, format: &str) -> Result<String> {
        let graph = match self.fields.model.0.graph() {
            Some(topology) => {
                topology.build_for(Purpose::Copy).map_err(|error| error.within("model.topology"))?
            }
            None => linked_lps(self.layout()?)?,
        };
        formats::export(&graph, format)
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
