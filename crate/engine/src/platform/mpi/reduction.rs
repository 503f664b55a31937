//! What a round carries besides GVT: the signals, the totals and the scaling factor.
//!
//! Ranks that lie on a cycle together form a *group*, and share their predecessors. Mostly all are in
//! one. So what goes up and down the tree is as large as one rank's part, however many there are.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};
use model::Seconds;

use crate::config::EpochPlan;
use crate::protocol::tuner::{Scaling, Totals};
use crate::sync::message_passing_gvt::Floors;
use crate::sync::{Gauges, Reading, ReductionNetwork, Signal, StateVector};

/// Rounds last at least this long, so that they take little of a rank's time.
const SHORTEST_ROUND: Seconds = Seconds(4e-6);
/// The root gets each rank's reading, for the series and the load balancer, in so few rounds that
/// each has this many on average.
const READINGS_PER_ROUND: usize = 4;

/// The two least inputs of a group. The rank that has the least must not wait for its own old one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Inputs {
    group: u64,
    laggard: u64,
    least: f64,
    second: f64,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sums {
    pub saved_states: u64,
    pub bytes: u64,
    totals: [u64; 5],
}

/// What a rank and those below it say in one round.
#[derive(Default)]
pub(super) struct Report {
    pub sums: Sums,
    pub inputs: Vec<Inputs>,
    pub readings: Vec<Reading>,
}

/// The outcome of a round.
#[derive(Clone)]
pub(super) struct RoundResult {
    pub floors: Floors,
    pub sums: Sums,
    pub scale: f64,
    pub is_tuned: bool,
    /// With the least of the groups before each taken in.
    pub inputs: Vec<Inputs>,
}

/// One rank's part.
pub(super) struct RankReduction {
    own: usize,
    scaling: Scaling,
    signal: Signal,
    lookahead: f64,
    network: ReductionNetwork,
    round: usize,
    /// This round's, so far.
    sums: Sums,
    inputs: BTreeMap<u64, Inputs>,
    new_readings: Vec<Reading>,
    /// The groups below each child, which are all that it needs to hear of.
    groups_below: BTreeMap<usize, Vec<u64>>,
    /// As of the last result.
    others_input: f64,
    /// Only the root has these.
    pub readings: Vec<Reading>,
    last_round: Seconds,
}

impl RankReduction {
    pub fn new(own: usize, plan: &EpochPlan, scaling: Scaling, signal: Signal) -> Self {
        Self {
            own,
            scaling,
            signal,
            lookahead: plan.channels.least_lookaheads()[own],
            network: ReductionNetwork::new(&plan.channels, signal.global),
            round: 0,
            sums: Sums::default(),
            inputs: BTreeMap::new(),
            new_readings: Vec::new(),
            groups_below: BTreeMap::new(),
            others_input: 0.0,
            readings: vec![Reading::default(); if own == 0 { plan.processors() } else { 0 }],
            last_round: Seconds::ZERO,
        }
    }

    /// What holds before the first round.
    pub fn first_result(&self) -> RoundResult {
        let (floors, (scale, is_tuned)) = (Floors::FIRST, self.scaling.tune(|| None));
        RoundResult { floors, sums: Sums::default(), scale, is_tuned, inputs: Vec::new() }
    }

    /// The rank's signal, with its own part fresh. That is nothing unless it precedes itself.
    pub fn signal(&self, own: &StateVector) -> f64 {
        match self.network.is_cyclic(self.network.group_of(self.own)) {
            true => self.others_input.min(self.signal.input(own, self.lookahead)),
            false => self.others_input,
        }
    }

    pub fn hear(&mut self, child: usize, report: Report) {
        self.groups_below
            .entry(child)
            .or_insert_with(|| report.inputs.iter().map(|it| it.group).collect());
        self.add(report.sums, &report.inputs);
        self.new_readings.extend(report.readings);
    }

    fn add(&mut self, sums: Sums, inputs: &[Inputs]) {
        self.sums.saved_states += sums.saved_states;
        self.sums.bytes += sums.bytes;
        self.sums.totals.iter_mut().zip(sums.totals).for_each(|(sum, more)| *sum += more);
        for &more in inputs {
            let join = |own: &mut Inputs| {
                let (first, other) =
                    if more.least < own.least { (more, *own) } else { (*own, more) };
                *own = Inputs { second: first.second.min(other.least), ..first };
            };
            self.inputs.entry(more.group).and_modify(join).or_insert(more);
        }
    }

    /// Adds the rank's own part to what it has heard, of `ranks` in all.
    pub fn report(&mut self, vector: StateVector, gauges: Gauges, ranks: usize) -> Report {
        let (processor, group) = (self.own as u64, self.network.group_of(self.own) as u64);
        let (least, totals) =
            (self.signal.input(&vector, self.lookahead), Totals::counts(&vector, &gauges));
        let sums = Sums { saved_states: vector.saved_states, bytes: vector.bytes, totals };
        self.add(sums, &[Inputs { group, laggard: processor, least, second: f64::INFINITY }]);
        if self.round.is_multiple_of(ranks.div_ceil(READINGS_PER_ROUND)) {
            self.new_readings.push(Reading {
                processor,
                vector,
                gauges,
                signal: self.signal(&vector),
            });
        }
        self.round += 1;
        let inputs = std::mem::take(&mut self.inputs).into_values().collect();
        Report {
            sums: std::mem::take(&mut self.sums),
            inputs,
            readings: std::mem::take(&mut self.new_readings),
        }
    }

    /// Whether the root may end the round.
    pub fn is_ready(&self, now: Seconds) -> bool {
        now >= self.last_round + SHORTEST_ROUND
    }

    /// What the root makes of the report of all.
    pub fn conclude(&mut self, floors: Floors, report: Report, now: Seconds) -> RoundResult {
        let Report { sums, mut inputs, readings } = report;
        readings.into_iter().for_each(|it| self.readings[it.processor as usize] = it);
        let before =
            self.network.signals_from_before(&Vec::from_iter(inputs.iter().map(|it| it.least)));
        for (own, before) in inputs.iter_mut().zip(before) {
            (own.least, own.second) = (own.least.min(before), own.second.min(before));
        }
        self.last_round = now;
        let (scale, is_tuned) =
            self.scaling.tune(|| Some((now, Totals::new(floors.gvt(), sums.totals))));
        RoundResult { floors, sums, scale, is_tuned, inputs }
    }

    /// Takes in a result, and gives what each child is to get of it.
    pub fn learn(&mut self, result: &RoundResult) -> Vec<(usize, RoundResult)> {
        self.scaling.adopt(result.scale);
        let of = |group| result.inputs[result.inputs.partition_point(|it| it.group < group)];
        let own = of(self.network.group_of(self.own) as u64);
        self.others_input = if own.laggard == self.own as u64 { own.second } else { own.least };
        let part = |groups: &[u64]| RoundResult {
            inputs: groups.iter().map(|&it| of(it)).collect(),
            ..*result
        };
        self.groups_below.iter().map(|(&child, groups)| (child, part(groups))).collect()
    }
}
