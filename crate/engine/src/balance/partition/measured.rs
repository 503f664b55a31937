//! Partitions that follow the work and traffic that a run has shown.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kernel::Profile;
use model::Lp;

use super::auto::{Effort, divide, smooth};
use super::weighted::{Weighted, declared_links};

/// The weights of all LPs sum to about this.
const TOTAL_WEIGHT: f64 = (1 << 26) as f64;
/// The least share of the work that is spread evenly, so that idle LPs are dealt out too.
const LEAST_EVEN_SHARE: f64 = 0.01;
/// The cost of parting the ends of a sampled event, where a declared link has 1.
const SAMPLE_COST: u32 = 4;
/// So many declared links stand for all when a partition is judged.
const MOST_JUDGED_ARCS: usize = 2048;

/// The work and traffic of some window of a run.
#[derive(Default)]
pub(crate) struct Load {
    /// The seconds of each LP.
    work: Vec<f64>,
    /// The part of those that events took beyond the usual.
    slow: f64,
    /// Half of the sampled events between different LPs, to partition by.
    links: Vec<[Lp; 2]>,
    /// The other half, to judge by, each with the seconds that it stands for if it crosses.
    held_out: Vec<([Lp; 2], f64)>,
    /// The same seconds for the events that will go where no sample has been.
    unsampled: f64,
}

impl Load {
    pub fn new(lps: usize) -> Self {
        Self { work: vec![0.0; lps], ..Self::default() }
    }

    /// Adds a processor with these LPs, whose `events` took `seconds` in that window.
    pub fn add(&mut self, lps: &[Lp], profile: Profile, events: f64, seconds: f64, message: f64) {
        let samples = profile.events.len().max(1) as f64;
        let (slow_share, slow) = slow_events(profile.timings);
        // Events will go to LPs that no sample has met, be it by chance or since the work moves,
        // as often as the later samples did to those that the earlier had not.
        let (earlier, later) = profile.events.split_at(profile.events.len() / 2);
        earlier.iter().for_each(|&[_, lp]| self.work[lp as usize] += 1.0);
        let unmet = later.iter().filter(|&&[_, lp]| self.work[lp as usize] == 0.0).count();
        later.iter().for_each(|&[_, lp]| self.work[lp as usize] += 1.0);
        let even = (unmet as f64 / later.len().max(1) as f64).max(LEAST_EVEN_SHARE);
        for &lp in lps {
            let work = &mut self.work[lp as usize];
            let share = (1.0 - even) * *work / samples + even / lps.len() as f64;
            *work = seconds * (1.0 - slow_share) * share;
        }
        slow.into_iter().for_each(|(lp, share)| self.work[lp as usize] += seconds * share);
        self.slow += seconds * slow_share;

        let crossing = 2.0 * message * events / samples;
        let sent = profile.events.into_iter().filter(|[from, to]| from != to);
        for (index, ends) in sent.enumerate() {
            match index % 2 {
                0 => self.links.push(ends),
                _ => {
                    self.held_out.push((ends, (1.0 - even) * crossing));
                    self.unsampled += even * crossing;
                }
            }
        }
    }

    /// Spreads the traffic that the samples do not foretell over the declared `arcs`, or else over their own.
    pub fn expect_traffic_on(&mut self, arcs: &[(Lp, Lp, f64)]) {
        if arcs.is_empty() {
            let each = self.unsampled / self.held_out.len() as f64;
            return self.held_out.iter_mut().for_each(|it| it.1 += each);
        }
        let some = arcs.iter().step_by(arcs.len().div_ceil(MOST_JUDGED_ARCS));
        let each = self.unsampled / some.len() as f64;
        self.held_out.extend(some.map(|&(from, to, _)| ([from, to], each)));
    }

    pub fn total(&self) -> f64 {
        self.work.iter().sum()
    }

    /// Whether much of the work lies in events that are far dearer than the others.
    pub fn is_lumpy(&self) -> bool {
        self.slow > 0.4 * self.total()
    }

    /// How many links a division has to look at, besides the declared ones.
    pub fn links(&self) -> usize {
        self.links.len()
    }

    /// The seconds that the busiest processor would have needed.
    pub fn makespan(&self, assigned: &[u16], parts: usize) -> f64 {
        let mut seconds = vec![0.0; parts];
        assigned.iter().zip(&self.work).for_each(|(&at, work)| seconds[usize::from(at)] += work);
        for &(ends, crossing) in &self.held_out {
            let [from, to] = ends.map(|lp| usize::from(assigned[lp as usize]));
            if from != to {
                seconds[from] += crossing / 2.0;
                seconds[to] += crossing / 2.0;
            }
        }
        seconds.into_iter().fold(0.0, f64::max)
    }

    /// Runs of consecutive LPs with equal work.
    pub fn blocks(&self, parts: usize) -> Vec<u16> {
        let (each, mut before) = (self.total() / parts as f64, 0.0);
        let part = |work: &f64| {
            let middle = before + work / 2.0;
            before += work;
            ((middle / each) as usize).min(parts - 1) as u16
        };
        self.work.iter().map(part).collect()
    }

    /// Each LP in turn goes to whoever has least. Neighbours are parted, so the parts stay equal
    /// wherever the work moves.
    pub fn interleaved(&self, parts: usize) -> Vec<u16> {
        let mut loads: BinaryHeap<_> = (0..parts as u16).map(|part| Reverse((0, part))).collect();
        let part = |weight: u32| {
            let mut least = loads.peek_mut().expect("there is a part");
            least.0.0 += weight;
            least.0.1
        };
        weights(&self.work).into_iter().map(part).collect()
    }

    /// The LPs by their work, and the declared `arcs` and the sampled ones by their traffic.
    pub fn graph(&self, arcs: &[(Lp, Lp, f64)]) -> Weighted {
        let mut pairs: Vec<u64> = (self.links.iter())
            .map(|&[a, b]| u64::from(a.min(b)) << 32 | u64::from(a.max(b)))
            .collect();
        pairs.sort_unstable();
        let link = |same: &[u64]| {
            ((same[0] >> 32) as u32, same[0] as u32, SAMPLE_COST * same.len() as u32)
        };
        let sampled: Vec<_> = pairs.chunk_by(|a, b| a == b).map(link).collect();
        let links = declared_links(arcs).chain(sampled.iter().copied());
        Weighted::new(weights(&self.work), links)
    }
}

fn weights(work: &[f64]) -> Vec<u32> {
    let scale = TOTAL_WEIGHT / work.iter().sum::<f64>();
    work.iter().map(|work| 1 + (work * scale) as u32).collect()
}

/// Parts of equal `work`. A link is two LPs and the cost of parting them.
pub fn divide_by_load(work: &[f64], links: &[(Lp, Lp, u32)], parts: usize) -> Vec<u16> {
    divide(&Weighted::new(weights(work), links.iter().copied()), parts, Effort::Thorough)
}

impl Weighted {
    /// Parts of equal work with little traffic between them.
    pub fn divided(&self, parts: usize) -> Vec<u16> {
        divide(self, parts, Effort::Quick)
    }

    /// The same parts, with their borders moved towards equal work.
    pub fn evened(&self, assigned: &[u16], parts: usize) -> Vec<u16> {
        let mut assigned = assigned.to_vec();
        (0..3).for_each(|_| smooth(self, &mut assigned, parts));
        assigned
    }
}

/// Counts of events are far more exact than the few timings, so those only add what events take
/// beyond twice the usual. Gives the share of all time that this is, and each LP's part in that.
fn slow_events(mut timings: Vec<(Lp, f32)>) -> (f64, Vec<(Lp, f64)>) {
    timings.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    let Some(tick) = timings.iter().map(|timing| timing.1).find(|&seconds| seconds > 0.0) else {
        return (0.0, Vec::new());
    };
    // A coarse clock shows a whole tick for some fine events, and the very longest were interrupted.
    let usual = f64::from((2.0 * timings[timings.len() / 2].1).max(2.5 * tick));
    let longest = timings[timings.len().saturating_sub(2 + timings.len() / 50)].1;
    let seconds = |timing: &(Lp, f32)| f64::from(timing.1.min(longest));
    let total: f64 = timings.iter().map(seconds).sum();
    let slow = timings.iter().filter(|timing| seconds(timing) > usual);
    let slow: Vec<_> = slow.map(|timing| (timing.0, (seconds(timing) - usual) / total)).collect();
    (slow.iter().map(|part| part.1).sum(), slow)
}

/// Numbers the parts so that many LPs stay where `before` has them.
pub(crate) fn renumbered_like(assigned: &[u16], before: &[u16], parts: usize) -> Vec<u16> {
    let mut overlaps = vec![0u32; parts * parts];
    for (&new, &old) in assigned.iter().zip(before).filter(|pair| usize::from(*pair.1) < parts) {
        overlaps[usize::from(new) * parts + usize::from(old)] += 1;
    }
    let mut pairs: Vec<usize> = (0..parts * parts).filter(|&pair| overlaps[pair] > 0).collect();
    pairs.sort_by_key(|&pair| Reverse(overlaps[pair]));
    let (mut numbers, mut taken) = (vec![None; parts], vec![false; parts]);
    for (new, old) in pairs.into_iter().map(|pair| (pair / parts, pair % parts)) {
        if numbers[new].is_none() && !taken[old] {
            (numbers[new], taken[old]) = (Some(old), true);
        }
    }
    let mut free = (0..parts).filter(|&old| !taken[old]);
    let numbers: Vec<_> = numbers.into_iter().filter_map(|it| it.or_else(|| free.next())).collect();
    assigned.iter().map(|&part| numbers[usize::from(part)] as u16).collect()
}
