//! The loop of a thread or a rank over the processors that it runs.

use model::Seconds;

use crate::comm::{Backoff, Transport};
use crate::processor::{Processor, Step};

pub(super) struct Worker<T> {
    pub processors: Vec<(Processor, T)>,
    /// When one of them found the epoch to be over.
    pub ended: Option<Seconds>,
    /// It wraps.
    pub steps: u32,
    backoff: Backoff,
    /// Whether one with no event may sleep while GVT moves.
    sleeps_when_idle: bool,
}

impl<T: Transport> Worker<T> {
    pub fn new(processors: Vec<(Processor, T)>, spins: u32, sleeps_when_idle: bool) -> Self {
        Self { processors, ended: None, steps: 0, backoff: Backoff::new(spins), sleeps_when_idle }
    }

    /// Steps each processor once, and backs off if all wait. Gives whether the epoch goes on.
    pub fn step(&mut self) -> bool {
        let mut has_acted = false;
        self.steps = self.steps.wrapping_add(1);
        for (processor, transport) in &mut self.processors {
            let gvt = processor.gvt();
            match processor.act(transport) {
                Step::Acted => has_acted = true,
                Step::Wait(_) if self.sleeps_when_idle && processor.is_idle() => {}
                Step::Wait(_) if processor.gvt() > gvt => self.backoff.stay_awake(),
                Step::Wait(_) => {}
                Step::Over => {
                    self.ended = Some(transport.now());
                    return false;
                }
            }
            processor.flush(transport);
        }
        match has_acted {
            true => self.backoff.reset(),
            false => self.backoff.wait(),
        }
        true
    }
}
