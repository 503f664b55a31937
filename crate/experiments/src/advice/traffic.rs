//! The work of each LP and the events between LPs, and the partitions that follow from them.

use engine::internal::divide_by_load;
use foldhash::HashMap;
use model::Lp;
use trace::Recorded;

use super::findings::{Cut, CutLink};

/// So many links are named.
const MOST_NAMED: usize = 5;
/// A link without delay stalls a conservative simulator, so it counts this many times.
const INSTANT_COST: f64 = 16.0;
const CLOSE_SHARE: f64 = 0.25;
/// The partitioner adds the costs of links in 32 bits.
const MOST_TOTAL_COST: f64 = 5e8;
/// Traffic on further links is not counted.
const MOST_LINKS: usize = 1 << 21;

#[derive(Clone, Copy)]
struct Link {
    events: u64,
    least_delay: f64,
}

pub(super) struct Traffic {
    /// The seconds of each LP.
    work: Vec<f64>,
    links: HashMap<(Lp, Lp), Link>,
    events: u64,
    /// Those between LPs, on links that are counted or not.
    messages: u64,
}

impl Traffic {
    pub fn new(lps: usize) -> Self {
        Self { work: vec![0.0; lps], links: HashMap::default(), events: 0, messages: 0 }
    }

    pub fn of(window: &[Recorded], lps: usize) -> Self {
        let mut traffic = Self::new(lps);
        for (at, event) in window.iter().enumerate() {
            let cause = event.cause(at).map_or(event, |cause| &window[cause]);
            traffic.add(cause.lp, event.lp, event.time - cause.time, event.seconds.into());
        }
        traffic
    }

    #[inline]
    pub fn add(&mut self, from: Lp, to: Lp, delay: f64, seconds: f64) {
        self.work[to as usize] += seconds;
        self.events += 1;
        self.messages += u64::from(from != to);
        if from != to && (self.links.len() < MOST_LINKS || self.links.contains_key(&(from, to))) {
            let link =
                self.links.entry((from, to)).or_insert(Link { events: 0, least_delay: delay });
            *link = Link { events: link.events + 1, least_delay: link.least_delay.min(delay) };
        }
    }

    fn sorted_links(&self) -> Vec<((Lp, Lp), Link)> {
        let mut links: Vec<_> = self.links.iter().map(|(&ends, &link)| (ends, link)).collect();
        links.sort_unstable_by_key(|link| link.0);
        links
    }

    /// The processor of each LP: parts of equal work with little traffic between them.
    pub fn divided(&self, processors: usize) -> Vec<u16> {
        divide_by_load(&self.work, &self.link_costs(), processors)
    }

    /// What the partitioner pays for cutting each link.
    fn link_costs(&self) -> Vec<(Lp, Lp, u32)> {
        let scale = (MOST_TOTAL_COST / (INSTANT_COST * self.messages as f64)).min(1.0);
        let cost = |((from, to), link): (_, Link)| {
            let weight = if link.least_delay > 0.0 { 1.0 } else { INSTANT_COST };
            (from, to, (link.events as f64 * weight * scale).ceil() as u32)
        };
        self.sorted_links().into_iter().map(cost).collect()
    }

    /// The same with close partners kept together, though the parts are then less even. They are
    /// close if their messages would take a notable share of the time that the lighter one works.
    pub fn divided_in_groups(&self, processors: usize, message_seconds: f64) -> Vec<u16> {
        let closeness = |&((from, to), link): &((Lp, Lp), Link)| {
            let back = self.links.get(&(to, from)).map_or(0, |back| back.events);
            let lighter = self.work[from as usize].min(self.work[to as usize]);
            (link.events + back) as f64 * message_seconds / lighter
        };
        let mut close = self.sorted_links();
        close.retain(|link| closeness(link) > CLOSE_SHARE);
        close.sort_by(|a, b| closeness(b).total_cmp(&closeness(a)));
        let mean = self.work.iter().sum::<f64>() / processors as f64;
        let most = self.work.iter().map(|work| 2.0 * work).fold(mean, f64::max);
        let (mut groups, mut work) = (Vec::from_iter(0..self.work.len()), self.work.clone());
        for ((from, to), _) in close {
            let (kept, ended) = (groups[from as usize], groups[to as usize]);
            if kept != ended && work[kept] + work[ended] <= most {
                work[kept] += std::mem::take(&mut work[ended]);
                groups.iter_mut().filter(|group| **group == ended).for_each(|group| *group = kept);
            }
        }
        let leaders: Vec<usize> = (0..groups.len()).filter(|&lp| groups[lp] == lp).collect();
        let node = |lp: Lp| leaders.partition_point(|&it| it < groups[lp as usize]) as Lp;
        let links =
            self.link_costs().into_iter().map(|(from, to, cost)| (node(from), node(to), cost));
        let links: Vec<_> = links.filter(|link| link.0 != link.1).collect();
        let work: Vec<f64> = leaders.iter().map(|&leader| work[leader]).collect();
        let places = divide_by_load(&work, &links, processors);
        (0..groups.len() as Lp).map(|lp| places[node(lp) as usize]).collect()
    }

    /// The seconds of the processor that has most.
    pub fn busiest(&self, places: &[u16], processors: usize) -> f64 {
        let mut loads = vec![0.0; processors];
        places.iter().zip(&self.work).for_each(|(&at, work)| loads[usize::from(at)] += work);
        loads.into_iter().fold(0.0, f64::max)
    }

    /// What crosses between the processors. `names` are those of the LPs.
    pub fn cut(&self, places: &[u16], processors: usize, names: &[String]) -> Cut {
        let mut crossing = self.sorted_links();
        crossing.retain(|&((from, to), _)| places[from as usize] != places[to as usize]);
        crossing.sort_by(|(_, a), (_, b)| {
            a.least_delay.total_cmp(&b.least_delay).then(b.events.cmp(&a.events))
        });
        let named = |&((from, to), link): &((Lp, Lp), Link)| CutLink {
            from: names[from as usize].clone(),
            to: names[to as usize].clone(),
            lookahead: link.least_delay,
            events: link.events,
        };
        let counted: u64 = self.links.values().map(|link| link.events).sum();
        let cut: u64 = crossing.iter().map(|(_, link)| link.events).sum();
        let remote = self.messages as f64 / self.events.max(1) as f64;
        let mean = self.work.iter().sum::<f64>() / processors as f64;
        Cut {
            processors,
            imbalance: if mean > 0.0 { self.busiest(places, processors) / mean } else { 1.0 },
            crossing: remote * cut as f64 / counted.max(1) as f64,
            links: crossing.len(),
            lookahead: crossing.first().map(|(_, link)| link.least_delay),
            limiting_links: crossing.iter().take(MOST_NAMED).map(named).collect(),
        }
    }

    /// The work of each group of LPs that has no link to any other.
    pub fn components(&self) -> Vec<f64> {
        let mut neighbours = vec![Vec::new(); self.work.len()];
        for ((from, to), _) in self.sorted_links() {
            neighbours[from as usize].push(to as usize);
            neighbours[to as usize].push(from as usize);
        }
        let mut unseen: Vec<Option<f64>> = self.work.iter().copied().map(Some).collect();
        let flood = |first: usize| {
            let (mut work, mut frontier) = (0.0, vec![first]);
            while let Some(lp) = frontier.pop() {
                work += unseen[lp].take().unwrap_or(0.0);
                frontier.append(&mut neighbours[lp]);
            }
            work
        };
        (0..self.work.len()).map(flood).filter(|&work| work > 0.0).collect()
    }
}
