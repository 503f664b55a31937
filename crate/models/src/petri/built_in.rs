//! Nets that need no file.

use formats::pnml::{Net, Place, Server, Timing, Transition};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "BuiltInNet")]
pub(super) enum BuiltIn {
    /// The net of Ferscha (1995): four tokens circle through P1, T1, P2 and T2, with infinite servers.
    Cycle,
    /// Eight tables of five dining philosophers, who move on to the next table after each meal.
    Philosophers,
}

impl BuiltIn {
    pub(super) fn net(self) -> Net {
        match self {
            Self::Cycle => cycle(),
            Self::Philosophers => philosophers(8, 5),
        }
    }
}

fn place(id: String, tokens: u64) -> Place {
    Place { id, tokens, ..Place::default() }
}

fn transition(id: String, inputs: &[u32], outputs: &[u32]) -> Transition {
    let arcs = |places: &[u32]| places.iter().map(|&place| (place, 1)).collect();
    Transition { id, inputs: arcs(inputs), outputs: arcs(outputs), ..Transition::default() }
}

fn cycle() -> Net {
    let timing = Timing { server: Server::Infinite, ..Timing::default() };
    let stage =
        |from| Transition { timing, ..transition(format!("T{}", from + 1), &[from], &[1 - from]) };
    Net {
        places: vec![place("P1".into(), 2), place("P2".into(), 2)],
        transitions: vec![stage(0), stage(1)],
        ..Net::default()
    }
}

fn philosophers(tables: u32, seats: u32) -> Net {
    let mut net = Net::default();
    for (table, seat) in (0..tables).flat_map(|table| (0..seats).map(move |seat| (table, seat))) {
        let id = |what| format!("{what}_{table}_{seat}");
        net.places.extend([place(id("hungry"), 1), place(id("fork"), 1), place(id("eating"), 0)]);
        let hungry = |table, seat| 3 * (table % tables * seats + seat % seats);
        let (left, right) = (hungry(table, seat) + 1, hungry(table, seat + 1) + 1);
        let eating = hungry(table, seat) + 2;
        net.transitions.extend([
            transition(id("take"), &[hungry(table, seat), left, right], &[eating]),
            transition(id("leave"), &[eating], &[hungry(table + 1, seat), left, right]),
        ]);
    }
    net
}
