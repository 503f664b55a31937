//! What rank 0 makes of each round: the signals, the totals and the scaling factor.

use model::{Key, Seconds};

use crate::protocol::tuner::{Scaling, Totals};
use crate::sync::message_passing_gvt::Report;
use crate::sync::{Channels, Reading, Signal, StateVector};

/// Rounds last at least this long for each rank, so that they take little of rank 0's time.
const SHORTEST_ROUND_PER_RANK: Seconds = Seconds(1e-6);

/// The outcome of a round.
pub(super) struct RoundResult {
    pub gvt: Key,
    pub saved_states: u64,
    pub bytes: u64,
    pub scale: f64,
    pub is_tuned: bool,
    /// For each rank, the least input of the others that precede it.
    pub signals: Vec<f64>,
}

pub(super) struct ReductionRoot {
    pub scaling: Scaling,
    signal: Signal,
    predecessors: Vec<Vec<bool>>,
    lookaheads: Vec<f64>,
    /// As of the last round.
    pub readings: Vec<Reading>,
    last_round: Seconds,
}

impl ReductionRoot {
    pub fn new(scaling: Scaling, signal: Signal, channels: &Channels) -> Self {
        let (predecessors, lookaheads) =
            (channels.predecessors(signal.global), channels.least_lookaheads());
        let readings = vec![Reading::default(); channels.processors];
        Self { scaling, signal, predecessors, lookaheads, readings, last_round: Seconds::ZERO }
    }

    pub fn is_ready(&self, now: Seconds) -> bool {
        now >= self.last_round + SHORTEST_ROUND_PER_RANK * self.readings.len() as f64
    }

    /// What a rank adds to its own signal, which is nothing unless it precedes itself.
    pub fn own_input(&self, rank: usize, vector: &StateVector) -> f64 {
        let input = self.signal.input(vector, self.lookaheads[rank]);
        if self.predecessors[rank][rank] { input } else { f64::INFINITY }
    }

    pub fn conclude(&mut self, report: Report, now: Seconds) -> RoundResult {
        let Report { floor, mut readings } = report;
        readings.sort_unstable_by_key(|reading| reading.processor);
        let input = |(rank, it): (usize, &Reading)| {
            (self.signal.input(&it.vector, self.lookaheads[rank]), rank)
        };
        let mut inputs: Vec<_> = readings.iter().enumerate().map(input).collect();
        inputs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (rank, (reading, precedes)) in readings.iter_mut().zip(&self.predecessors).enumerate() {
            let laggard = inputs.iter().find(|&&(_, other)| other != rank && precedes[other]);
            reading.signal = laggard.map_or(f64::INFINITY, |laggard| laggard.0);
        }
        (self.readings, self.last_round) = (readings, now);
        self.result(floor, self.scaling.tune(|| Some((now, Totals::of(&self.readings)))))
    }

    pub fn result(&self, gvt: Key, (scale, is_tuned): (f64, bool)) -> RoundResult {
        let vectors = self.readings.iter().map(|it| it.vector);
        let (saved_states, bytes) =
            vectors.fold((0, 0), |sum, it| (sum.0 + it.saved_states, sum.1 + it.bytes));
        let signals = self.readings.iter().map(|it| it.signal).collect();
        RoundResult { gvt, saved_states, bytes, scale, is_tuned, signals }
    }
}
