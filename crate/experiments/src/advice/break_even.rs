//! The cost of an event from which a parallel run pays.

use model::rounded;
use table::text::{counted, seconds};

use super::survey::WORTHWHILE;

/// The mean costs of an event that are tried. No real event is as cheap as the first.
pub(super) const EVENT_COSTS: [f64; 8] = [1e-9, 3e-8, 1e-7, 3e-7, 1e-6, 1e-5, 1e-4, 1e-2];

pub(super) struct BreakEven {
    pub processors: usize,
    /// It is 0 if any cost pays, and absent if none does.
    pub cost: Option<f64>,
}

impl BreakEven {
    /// From the best speed-up at each cost that was tried, and at the model's `own`. That one
    /// rests on all protocols, so the result is on the side of it that the verdict says.
    pub fn find(processors: usize, mut speedups: Vec<(f64, f64)>, own: (f64, f64)) -> Self {
        let pays = own.1 >= WORTHWHILE;
        speedups.retain(|&(cost, _)| if pays { cost < own.0 } else { cost > own.0 });
        speedups.insert(if pays { speedups.len() } else { 0 }, own);
        let Some(below) = speedups.iter().rposition(|trial| trial.1 < WORTHWHILE) else {
            return Self { processors, cost: Some(0.0) };
        };
        let between = |&high: &(f64, f64)| {
            let low = speedups[below];
            // Time is work plus overhead, so the inverse of the speed-up is linear in that of the cost.
            let slowdown = |speedup: f64| 1.0 / speedup.max(f64::EPSILON);
            let share =
                (slowdown(low.1) - slowdown(WORTHWHILE)) / (slowdown(low.1) - slowdown(high.1));
            rounded(1.0 / ((1.0 - share) / low.0 + share / high.0), 2).clamp(low.0, high.0)
        };
        Self { processors, cost: speedups.get(below + 1).map(between) }
    }

    /// `own` is the mean cost of the model's events, if that is known.
    pub fn sentence(&self, own: Option<f64>) -> String {
        let finding = match self.cost {
            None => {
                let dearest = seconds(EVENT_COSTS[EVENT_COSTS.len() - 1]);
                format!("even events of {dearest} would gain under 10 %")
            }
            Some(0.0) => "a parallel run gains 10 % however cheap the events are".to_owned(),
            Some(cost) => format!("parallelising pays once an event takes about {}", seconds(cost)),
        };
        let own = own.map(|mean| format!(" Yours take {} on average.", seconds(mean)));
        let processors = counted(self.processors as u64, "processor");
        format!("On {processors}, {finding}.{}", own.unwrap_or_default())
    }
}
