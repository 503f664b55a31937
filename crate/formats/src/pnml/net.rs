//! A generalised stochastic Petri net.

use crate::{Arc, Graph};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Net {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub policy: Policy,
    /// Whether a firing restarts the timers of transitions whose tokens it takes and puts back, as
    /// in time Petri nets.
    pub restarts_timers: bool,
    /// Whether the file has another tool's timing, which leaves an [`Delay::Open`] in doubt.
    pub has_foreign_timing: bool,
    /// What stops a run. The net can still be described and drawn.
    pub unread: Vec<Unread>,
    pub notes: Vec<String>,
}

/// Which of the timed transitions that want the same tokens gets them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// The first whose delay ends.
    #[default]
    Race,
    /// One that is chosen by weight, before its delay starts.
    Preselection,
    /// The same among all timed transitions of the net, so that only one is ever under way.
    GlobalPreselection,
}

/// Something in a file that could change the net's behaviour, and cannot be simulated.
#[derive(Clone, Debug, PartialEq)]
pub struct Unread {
    pub problem: String,
    /// Its name, if the net can run without it.
    pub label: Option<String>,
    /// The transition whose timing it is part of, so that other timing replaces it.
    pub transition: Option<u32>,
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
    /// Its share where a choice is made: among immediate transitions, or by preselection.
    pub weight: f64,
    /// Of the immediate transitions that are enabled, those of the highest go first.
    pub priority: i32,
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
    /// Fires before time passes.
    Immediate,
    /// The file says no more than when it may fire.
    Open {
        earliest: f64,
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
        Self {
            delay: Delay::Open { earliest: 0.0 },
            server: Server::Single,
            weight: 1.0,
            priority: 1,
        }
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
    /// The first problem with each label.
    pub(crate) fn unread_notes(&self) -> impl Iterator<Item = String> {
        let mut seen = std::collections::HashSet::new();
        let first = self.unread.iter().filter(move |unread| seen.insert(&unread.label));
        first.take(8).map(|unread| format!("A run stops: {}.", unread.problem))
    }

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
