//! A generalised stochastic Petri net.

use crate::{Arc, Graph};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Net {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    pub id: String,
    /// What to call it, if that is not its id.
    pub name: Option<String>,
    pub tokens: u64,
    /// The most tokens that a firing may leave in it.
    pub capacity: Option<u64>,
    pub position: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    pub id: String,
    pub name: Option<String>,
    /// Distinct places in order, each with the weight of its arc.
    pub inputs: Vec<(u32, u64)>,
    pub outputs: Vec<(u32, u64)>,
    /// Places that disable it, each with the tokens that it takes for that.
    pub inhibitors: Vec<(u32, u64)>,
    pub timing: Timing,
    pub position: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub delay: Delay,
    pub server: Server,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delay {
    Exponential {
        rate: f64,
    },
    Deterministic {
        time: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Normal {
        mean: f64,
        deviation: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
        shift: f64,
    },
    Lognormal {
        median: f64,
        sigma: f64,
        shift: f64,
    },
    /// Fires before time passes. The highest priority goes first, and weights decide among equals.
    Immediate {
        weight: f64,
        priority: i32,
    },
}

/// How many firings of one transition may be under way at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Server {
    Single,
    Infinite,
}

impl Default for Timing {
    fn default() -> Self {
        Self { delay: Delay::Exponential { rate: 1.0 }, server: Server::Single }
    }
}

impl Place {
    pub fn label(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.id)
    }
}

impl Transition {
    pub fn label(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.id)
    }
}

impl Net {
    /// The places, and then the transitions.
    pub fn graph(&self) -> Graph {
        let places = self.places.iter().map(|place| (place.label().to_owned(), place.position));
        let transitions = self
            .transitions
            .iter()
            .map(|transition| (transition.label().to_owned(), transition.position));
        let (names, positions) = places.chain(transitions).unzip();
        let mut arcs = Vec::new();
        for (node, transition) in (self.places.len() as u32..).zip(&self.transitions) {
            arcs.extend(
                transition
                    .inputs
                    .iter()
                    .chain(&transition.inhibitors)
                    .map(|&(place, _)| Arc::plain(place, node)),
            );
            arcs.extend(transition.outputs.iter().map(|&(place, _)| Arc::plain(node, place)));
        }
        let mut graph = Graph::new(names, arcs, None);
        graph.place(positions);
        graph
    }
}
