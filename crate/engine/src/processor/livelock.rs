//! Notices a processor that keeps rolling back and commits nothing.
//!
//! A false event can run round a cycle for ever with its antimessage one hop behind, since each
//! rollback restores the state that sent it on. It is caught once a processor lets it wait.

/// Far more than a run that merely thrashes has between two commits.
const MOST_FUTILE_STEPS: u32 = 512;

#[derive(Default)]
pub(super) struct Livelock {
    committed: u64,
    rollbacks: u64,
    /// The steps that have rolled back since the last commit.
    futile_steps: u32,
}

impl Livelock {
    /// Takes the processor's totals once a step. Gives whether it should stop speculating.
    pub fn threatens(&mut self, committed: u64, rollbacks: u64) -> bool {
        if committed > self.committed {
            self.futile_steps = 0;
        } else if rollbacks > self.rollbacks {
            self.futile_steps = self.futile_steps.saturating_add(1);
        }
        (self.committed, self.rollbacks) = (committed, rollbacks);
        self.futile_steps >= MOST_FUTILE_STEPS
    }
}
