//! A thread's loop over the processors that it carries.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use model::Seconds;

use super::link::ThreadLink;
use crate::processor::{Processor, Step};

/// Rounds of waiting for which a thread only spins, and after which it sleeps between rounds.
/// In between it yields. A round takes a few hundred nanoseconds.
const SPINS: u32 = 200;
const YIELDS: u32 = 4000;
const NAP: Duration = Duration::from_micros(100);
/// It is useful work, unless the leader is hopelessly far ahead.
const LONGEST_LEVELLING: Seconds = Seconds(12e-3);
/// An uneven cut leaves the run no defence against a false lookahead. To avoid one it takes so many
/// rounds even on a busy machine, if they fit in so long.
const PATIENT_LEVELLING: (u32, Seconds) = (256, Seconds(1.0));

pub(super) struct Carrier {
    pub processors: Vec<(Processor, ThreadLink)>,
    /// Whether there are more threads than cores, so that spinning keeps another from its work.
    pub crowded: bool,
    /// When one of them found the run to be over.
    pub ended: Option<Seconds>,
}

/// Whether one has committed beyond GVT.
pub(super) fn is_uneven(processors: &[(Processor, ThreadLink)]) -> bool {
    let gvt = processors.iter().map(|it| it.0.gvt()).max();
    processors.iter().any(|it| Some(it.0.kernel.sealed()) > gvt)
}

/// Lets those who lag catch up with the leader, on this thread, so that a cut has nothing to undo.
pub(super) fn level(processors: &mut [(Processor, ThreadLink)]) {
    let latest = processors.iter().filter_map(|it| it.0.level_needed()).max();
    let Some(horizon) = latest else { return };
    processors.iter_mut().for_each(|it| it.0.go_no_further_than(horizon));
    let start = Seconds::now();
    for round in 0.. {
        let is_patient = round < PATIENT_LEVELLING.0 && is_uneven(processors);
        let longest = if is_patient { PATIENT_LEVELLING.1 } else { LONGEST_LEVELLING };
        if start.elapsed() > longest || processors.iter().any(|it| it.0.gvt() > horizon) {
            return;
        }
        for (processor, link) in processors.iter_mut() {
            if matches!(processor.act(link), Step::Over) {
                return;
            }
            processor.flush(link);
        }
    }
}

impl Carrier {
    pub fn set_origin(&mut self, origin: Seconds) {
        self.processors.iter_mut().for_each(|(_, link)| link.origin = origin);
    }

    /// Runs until `stop` is set, or `between_rounds` says no. The flag carries no data, so it is
    /// relaxed; results are handed over under a lock.
    pub fn run(&mut self, stop: &AtomicBool, mut between_rounds: impl FnMut() -> bool) {
        let mut waits = 0;
        while !stop.load(Relaxed) && between_rounds() {
            waits += 1;
            for (processor, link) in &mut self.processors {
                let gvt = processor.gvt();
                match processor.act(link) {
                    Step::Acted => waits = 0,
                    // One that has an event may be let go at any moment. An idle one can sleep.
                    Step::Wait(_) if processor.gvt() > gvt && !processor.is_idle() => {
                        waits = waits.min(SPINS)
                    }
                    Step::Wait(_) => {}
                    Step::Over => {
                        self.ended = Some(Seconds::now() - link.origin);
                        return stop.store(true, Relaxed);
                    }
                }
                processor.flush(link);
            }
            match waits {
                0 => {}
                1..SPINS if !self.crowded => (0..4).for_each(|_| std::hint::spin_loop()),
                1..YIELDS => std::thread::yield_now(),
                _ => {
                    std::thread::sleep(NAP);
                    waits = YIELDS;
                }
            }
        }
    }
}
