//! What the first rank makes of each round: the signals, the totals and the scaling factor.

use model::{Key, Seconds};

use super::rounds::Report;
use crate::platform::driver::Scaling;
use crate::reduction::{Signal, StateVector};
use crate::seam::link::Gauges;
use crate::seam::tuning::Totals;

/// Rounds last at least this long for each rank, so that they take little of the first one's time.
const ROUND_PER_RANK: Seconds = Seconds(1e-6);

/// The outcome of a round.
#[derive(Default)]
pub(super) struct RoundResult {
    pub gvt: Key,
    pub saved_states: u64,
    pub bytes: u64,
    pub scale: f64,
    pub is_tuned: bool,
    /// For each rank, the least input of the others that precede it.
    pub signals: Vec<f64>,
}

pub(super) struct Observatory {
    pub scaling: Scaling,
    signal: Signal,
    predecessors: Vec<Vec<bool>>,
    lookaheads: Vec<f64>,
    /// Each rank's vector, gauges and signal in the last round.
    pub readings: Vec<(StateVector, Gauges, f64)>,
    last_round: Seconds,
}

impl Observatory {
    pub fn new(
        scaling: Scaling,
        signal: Signal,
        predecessors: Vec<Vec<bool>>,
        lookaheads: Vec<f64>,
    ) -> Self {
        let readings = vec![Default::default(); lookaheads.len()];
        Self { scaling, signal, predecessors, lookaheads, readings, last_round: Seconds::ZERO }
    }

    pub fn is_ready(&self, now: Seconds) -> bool {
        now >= self.last_round + ROUND_PER_RANK * self.readings.len() as f64
    }

    pub fn conclude(&mut self, report: Report, now: Seconds) -> RoundResult {
        self.last_round = now;
        let mut inputs = Vec::with_capacity(self.readings.len());
        for it in report.readings {
            self.readings[it.rank] = (it.vector, it.gauges, 0.0);
            inputs.push((self.signal.input(&it.vector, self.lookaheads[it.rank]), it.rank));
        }
        inputs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (rank, (reading, precedes)) in
            self.readings.iter_mut().zip(&self.predecessors).enumerate()
        {
            let laggard = inputs.iter().find(|&&(_, other)| other != rank && precedes[other]);
            reading.2 = laggard.map_or(f64::INFINITY, |laggard| laggard.0);
        }
        let all = self.readings.iter();
        self.scaling.tune(|| Totals::of(now, all.clone().map(|it| (&it.0, &it.1))));
        RoundResult {
            gvt: report.floor,
            saved_states: all.clone().map(|it| it.0.saved_states).sum(),
            bytes: all.clone().map(|it| it.0.bytes).sum(),
            scale: self.scaling.current().unwrap_or(0.0),
            is_tuned: self.scaling.is_tuned(),
            signals: all.map(|it| it.2).collect(),
        }
    }
}
