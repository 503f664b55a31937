//! What the sequential run says of the model's parts: how to divide them, what limits that
//! division, and which of them the critical path runs through.

use engine::internal::{divide_by_load, walk};
use foldhash::HashMap;
use formats::quoted;
use model::{Lp, Result};
use scenario::Scenario;

use super::findings::{CriticalEntity, Cut, CutLink};
use super::pilot::{Pilot, within_bounds};

/// So many links and entities are named.
const MOST_NAMED: usize = 5;
/// A link without delay stalls a conservative simulator, so it counts this many times.
const INSTANT_COST: u32 = 16;
/// Traffic on further links is not counted.
const MOST_LINKS: usize = 1 << 21;

pub(super) struct Survey {
    names: Vec<String>,
    entities: Option<Vec<(String, Lp)>>,
    /// The seconds of each LP, in all and on the critical path.
    work: Vec<f64>,
    on_path: Vec<f64>,
    events: u64,
    /// The ends, the events and the least delay of each link.
    links: Vec<((Lp, Lp), (u32, f64))>,
}

impl Survey {
    pub fn of(scenario: &Scenario, pilot: &Pilot) -> Result<Self> {
        let built = scenario.build()?.0;
        let mut settings = scenario.fields.settings(&built);
        settings.end_time = pilot.end_time;
        let (mut work, mut links) = (vec![0.0; pilot.lps], HashMap::<_, (u32, f64)>::default());
        let (mut trail, mut last) = (vec![(0, 0, 0.0)], (0.0, 0));
        walk(&*built.model, &settings, pilot.event_seconds, &mut |event| {
            work[event.lp as usize] += event.seconds;
            trail.push((event.waited_for as u32, event.lp, event.seconds as f32));
            last = if event.finish >= last.0 { (event.finish, event.number as u32) } else { last };
            let ends = (event.key.source(), event.lp);
            if ends.0 != ends.1 && (links.len() < MOST_LINKS || links.contains_key(&ends)) {
                let delay = event.key.time() - f64::from_bits(event.key.sent_bits);
                let link = links.entry(ends).or_insert((0, delay));
                *link = (link.0 + 1, link.1.min(delay));
            }
            within_bounds(&event, &settings)
        })?;
        let (mut on_path, mut at) = (vec![0.0; pilot.lps], last.1);
        while at > 0 {
            let (before, lp, seconds) = trail[at as usize];
            on_path[lp as usize] += f64::from(seconds);
            at = before;
        }
        let mut links: Vec<_> = links.into_iter().collect();
        links.sort_unstable_by_key(|link| link.0);
        let (names, events) = (built.distinct_names(), trail.len() as u64 - 1);
        Ok(Self { names, entities: built.entities, work, on_path, events, links })
    }

    /// An LP in a sentence: by its name in quotes, unless that is only its number.
    pub fn mention(&self, name: &str) -> String {
        let number = name.strip_prefix("LP ").unwrap_or(name);
        match number.parse::<usize>() {
            Ok(lp) if self.names.get(lp).is_some_and(|own| own == name) => format!("LP {lp}"),
            _ => quoted(name),
        }
    }

    pub fn critical_entities(&self) -> Vec<CriticalEntity> {
        let total: f64 = self.on_path.iter().sum();
        let mut lps: Vec<usize> =
            (0..self.names.len()).filter(|&lp| self.on_path[lp] > 0.0).collect();
        lps.sort_by(|&a, &b| self.on_path[b].total_cmp(&self.on_path[a]));
        let entity = |lp: usize| CriticalEntity {
            name: self.names[lp].clone(),
            share: self.on_path[lp] / total,
        };
        lps.into_iter().take(MOST_NAMED).map(entity).collect()
    }

    /// The processor of each entity, and what crosses between processors.
    pub fn divided(&self, processors: usize) -> (Vec<(String, u16)>, Cut) {
        let cost = |&((from, to), (events, delay)): &(_, (u32, f64))| {
            (from, to, events * if delay > 0.0 { 1 } else { INSTANT_COST })
        };
        let places = divide_by_load(
            &self.work,
            &self.links.iter().map(cost).collect::<Vec<_>>(),
            processors,
        );
        let place = |lp: Lp| places[lp as usize];
        let mut loads = vec![0.0; processors];
        places.iter().zip(&self.work).for_each(|(&at, work)| loads[usize::from(at)] += work);
        let mut crossing: Vec<_> =
            self.links.iter().filter(|((from, to), _)| place(*from) != place(*to)).collect();
        crossing.sort_by(|a, b| a.1.1.total_cmp(&b.1.1).then(b.1.0.cmp(&a.1.0)));
        let link = |&&((from, to), (events, lookahead)): &&((Lp, Lp), (u32, f64))| CutLink {
            from: self.names[from as usize].clone(),
            to: self.names[to as usize].clone(),
            lookahead,
            events: events.into(),
        };
        let messages: u64 = crossing.iter().map(|link| u64::from(link.1.0)).sum();
        let mean = loads.iter().sum::<f64>() / processors as f64;
        let cut = Cut {
            processors,
            imbalance: if mean > 0.0 { loads.into_iter().fold(0.0, f64::max) / mean } else { 1.0 },
            crossing: messages as f64 / self.events.max(1) as f64,
            links: crossing.len(),
            lookahead: crossing.first().map(|link| link.1.1),
            limiting_links: crossing.iter().take(MOST_NAMED).map(link).collect(),
        };
        let partition = match &self.entities {
            Some(entities) => {
                entities.iter().map(|(name, lp)| (name.clone(), place(*lp))).collect()
            }
            None => self.names.iter().cloned().zip(places.iter().copied()).collect(),
        };
        (partition, cut)
    }
}
