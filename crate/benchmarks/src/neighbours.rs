//! Who is next to whom.

use elastic_time::{Links, Lp, Random, Result, Topology};

pub struct Neighbours(pub Vec<Vec<Lp>>);

impl Neighbours {
    pub fn on(topology: &Topology) -> Result<Self> {
        let graph = topology.build().map_err(|error| error.within("topology"))?;
        let mut lists = vec![Vec::new(); graph.names.len()];
        graph.arcs.iter().for_each(|arc| lists[arc.from as usize].push(arc.to));
        Ok(Self(lists))
    }

    /// One at random, or `lp` itself if it has none.
    pub fn pick(&self, lp: Lp, random: &mut Random) -> Lp {
        let list = &self.0[lp as usize];
        list.get(random.below(list.len() as u32) as usize).copied().unwrap_or(lp)
    }

    pub fn links(&self, lookahead: f64) -> Links {
        let lists = (0..).zip(&self.0);
        Links::arcs(lists.flat_map(|(from, to)| to.iter().map(move |&to| (from, to, lookahead))))
    }
}
