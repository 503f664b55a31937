//! An infection that spreads over a contact graph, and from which immunity wanes.

use elastic_time::{Built, Context, Links, Lp, Model, ModelKind, Result, Topology};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::neighbours::Neighbours;

const INCUBATION: f64 = 0.1;
const CONTACTS_PER_DAY: f64 = 0.4;

/// People who infect their contacts, recover, and become susceptible again.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Epidemic {
    topology: Topology,
}

impl ModelKind for Epidemic {
    const NAME: &'static str = "contagion";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(Population(Neighbours::on(&self.topology)?)))
    }
}

struct Population(Neighbours);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Person {
    is_immune: bool,
    /// The last few who passed it on.
    infected_by: Vec<Lp>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Event {
    Exposure,
    Waning,
}

impl Model for Population {
    type State = Person;
    type Event = Event;

    fn lps(&self) -> usize {
        self.0.0.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Person {
        if context.random().chance(0.01) {
            context.schedule(0.0, Event::Exposure);
        }
        Person::default()
    }

    fn handle(&self, person: &mut Person, event: &Event, context: &mut Context<Event>) {
        match event {
            Event::Waning => person.is_immune = false,
            Event::Exposure if person.is_immune => {}
            Event::Exposure => {
                person.is_immune = true;
                person.infected_by.truncate(3);
                person.infected_by.insert(0, context.source());
                let infectious = context.random().exponential(2.0);
                for &contact in &self.0.0[context.lp() as usize] {
                    let meeting = context.random().exponential(1.0 / CONTACTS_PER_DAY);
                    if meeting < infectious {
                        context.send(contact, INCUBATION + meeting, Event::Exposure);
                    }
                }
                let immune = context.random().exponential(3.0);
                context.schedule(infectious + immune, Event::Waning);
            }
        }
    }

    fn links(&self) -> Links {
        self.0.links(INCUBATION)
    }
}
