//! A scenario's `topology`: a generator, a list of arcs, or a file.

mod arcs;
mod shapes;

use model::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::arcs::Arcs;
use self::shapes::{Grid, RandomGraph, ScaleFree, Size, SmallWorld, Tree};
use super::{Source, read_graph};
use crate::choices::{Choices, Purpose};
use crate::{Graph, generate};

/// Which LPs send to which.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Topology {
    /// A circle that runs one way.
    Ring(Size),
    /// A grid whose opposite sides are joined. Links run both ways.
    Torus(Grid),
    /// A grid with open sides. Links run both ways.
    Mesh(Grid),
    /// A grid sewn into a ball, as in Pasquini and Rego. Links run both ways.
    Baseball(Grid),
    /// One hub, linked both ways to all other nodes.
    Star(Size),
    /// A tree, filled level by level. Links run both ways.
    Tree(Tree),
    /// A line that runs one way.
    Pipeline(Size),
    /// Every node is linked to every other.
    Complete(Size),
    /// A connected graph of random links, which run both ways.
    Random(RandomGraph),
    /// A circle of near neighbours with a few random short cuts (Watts and Strogatz, 1998).
    SmallWorld(SmallWorld),
    /// A few hubs and many small nodes (Barabási and Albert, 1999).
    ScaleFree(ScaleFree),
    /// Nodes and arcs, listed one by one.
    Arcs(Arcs),
    /// A GraphML, GML, DOT, JSON, edge-list, matrix, METIS, SUMO or TNTP file.
    File(GraphFile),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct GraphFile {
    #[serde(flatten)]
    source: Source,
    #[serde(flatten)]
    choices: Choices,
}

impl Default for Topology {
    fn default() -> Self {
        Self::Torus(Grid::default())
    }
}

impl Topology {
    /// Generates or reads the graph. Errors name a field of the topology, to which the caller adds
    /// the path with [`Error::within`](model::Error::within).
    pub fn build(&self) -> Result<Graph> {
        self.build_for(Purpose::Links)
    }

    #[doc(hidden)]
    pub fn build_for(&self, purpose: Purpose) -> Result<Graph> {
        match self {
            Self::Ring(size) => size.build(generate::ring),
            Self::Torus(grid) => grid.build(generate::torus),
            Self::Mesh(grid) => grid.build(generate::mesh),
            Self::Baseball(grid) => grid.build(generate::baseball),
            Self::Star(size) => size.build(generate::star),
            Self::Tree(tree) => tree.build(),
            Self::Pipeline(size) => size.build(generate::pipeline),
            Self::Complete(size) => size.complete(),
            Self::Random(random) => random.build(),
            Self::SmallWorld(small_world) => small_world.build(),
            Self::ScaleFree(scale_free) => scale_free.build(),
            Self::Arcs(arcs) => arcs.build(purpose),
            Self::File(GraphFile { source, choices }) => {
                source.parse(|name, text| Ok(read_graph(name, text, choices, purpose)?.0))
            }
        }
    }
}

#[cfg(test)]
mod tests;
