//! The parameters of the generators, checked against the limits before anything is built.

use model::limits::{MAX_ARCS, MAX_NODES};
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Graph, generate};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct Size {
    /// The number of nodes.
    #[schemars(range(min = 1, max = MAX_NODES))]
    size: u64,
}

impl Default for Size {
    fn default() -> Self {
        Self { size: 8 }
    }
}

impl Size {
    pub(super) fn build(&self, generator: fn(usize) -> Graph) -> Result<Graph> {
        Ok(generator(count("size", self.size)?))
    }

    pub(super) fn complete(&self) -> Result<Graph> {
        let size = count("size", self.size)?;
        check_arcs("size", size, size as f64)?;
        Ok(generate::complete(size))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct Grid {
    /// The number of rows. Nodes are numbered row by row.
    #[schemars(range(min = 1, max = MAX_NODES))]
    rows: u64,
    /// The number of nodes in each row.
    #[schemars(range(min = 1, max = MAX_NODES))]
    columns: u64,
}

impl Default for Grid {
    fn default() -> Self {
        Self { rows: 4, columns: 8 }
    }
}

impl Grid {
    pub(super) fn build(&self, generator: fn(usize, usize) -> Graph) -> Result<Graph> {
        let (rows, columns) = (count("rows", self.rows)?, count("columns", self.columns)?);
        if self.rows * self.columns > MAX_NODES as u64 {
            return Err(Error::at(
                "rows",
                format!("{rows} × {columns} nodes are over the limit of {MAX_NODES} LPs"),
            ));
        }
        Ok(generator(rows, columns))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct Tree {
    /// The number of nodes.
    #[schemars(range(min = 1, max = MAX_NODES))]
    size: u64,
    /// The children of each inner node.
    #[schemars(range(min = 1, max = MAX_NODES))]
    branching: u64,
}

impl Default for Tree {
    fn default() -> Self {
        Self { size: 15, branching: 2 }
    }
}

impl Tree {
    pub(super) fn build(&self) -> Result<Graph> {
        Ok(generate::tree(count("size", self.size)?, count("branching", self.branching)?))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct RandomGraph {
    /// The number of nodes.
    #[schemars(range(min = 1, max = MAX_NODES))]
    size: u64,
    /// The mean number of neighbours. Being connected takes about 2.
    #[schemars(range(min = 2))]
    degree: f64,
    /// Chooses the graph. The scenario's own seed leaves it as it is.
    seed: u64,
}

impl Default for RandomGraph {
    fn default() -> Self {
        Self { size: 16, degree: 3.0, seed: 1 }
    }
}

impl RandomGraph {
    pub(super) fn build(&self) -> Result<Graph> {
        let size = count("size", self.size)?;
        if !(2.0..).contains(&self.degree) {
            return Err(Error::at("degree", "must be 2 or more, so that the graph is connected"));
        }
        check_arcs("degree", size, self.degree)?;
        Ok(generate::random(size, self.degree, self.seed))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct SmallWorld {
    /// The number of nodes.
    #[schemars(range(min = 1, max = MAX_NODES))]
    size: u64,
    /// The nearest nodes on the circle that each one is linked to; an even number.
    #[schemars(range(min = 2, max = MAX_NODES), extend("multipleOf" = 2))]
    neighbours: u64,
    /// The chance that a link is moved to a random node.
    #[schemars(range(min = 0, max = 1))]
    rewiring: f64,
    /// Chooses the graph. The scenario's own seed leaves it as it is.
    seed: u64,
}

impl Default for SmallWorld {
    fn default() -> Self {
        Self { size: 24, neighbours: 4, rewiring: 0.1, seed: 1 }
    }
}

impl SmallWorld {
    pub(super) fn build(&self) -> Result<Graph> {
        let (size, neighbours) = (count("size", self.size)?, count("neighbours", self.neighbours)?);
        if neighbours % 2 == 1 {
            return Err(Error::at("neighbours", "must be even: half of them lie on each side"));
        }
        if !(0.0..=1.0).contains(&self.rewiring) {
            return Err(Error::at("rewiring", "must be from 0 to 1"));
        }
        check_arcs("neighbours", size, neighbours as f64)?;
        Ok(generate::small_world(size, neighbours, self.rewiring, self.seed))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(inline)]
pub struct ScaleFree {
    /// The number of nodes.
    #[schemars(range(min = 1, max = MAX_NODES))]
    size: u64,
    /// The links that each new node makes to older ones.
    #[schemars(range(min = 1, max = MAX_NODES))]
    links: u64,
    /// Chooses the graph. The scenario's own seed leaves it as it is.
    seed: u64,
}

impl Default for ScaleFree {
    fn default() -> Self {
        Self { size: 24, links: 2, seed: 1 }
    }
}

impl ScaleFree {
    pub(super) fn build(&self) -> Result<Graph> {
        let (size, links) = (count("size", self.size)?, count("links", self.links)?);
        check_arcs("links", size, 2.0 * links as f64)?;
        Ok(generate::scale_free(size, links, self.seed))
    }
}

pub(super) fn count(field: &str, value: u64) -> Result<usize> {
    match value {
        0 => Err(Error::at(field, "must be 1 or more")),
        _ if value > MAX_NODES as u64 => {
            Err(Error::at(field, format!("{value} is over the limit of {MAX_NODES} LPs")))
        }
        _ => Ok(value as usize),
    }
}

fn check_arcs(field: &str, size: usize, degree: f64) -> Result<()> {
    let arcs = (size as f64 * degree.min(size as f64 - 1.0)).round();
    if arcs > MAX_ARCS as f64 {
        return Err(Error::at(
            field,
            format!("gives {arcs} arcs, which is over the limit of {MAX_ARCS} arcs"),
        ));
    }
    Ok(())
}
