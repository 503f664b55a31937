//! GVT from one message that circles the processors (Ferscha's diagnosis paper, §4.2).
//!
//! At each visit a processor enters the least key among its work and all that it has had in transit
//! since its visit before. A message that its receiver's entry missed arrived during the last lap,
//! and so is in its sender's. The least entry is therefore a lower bound.

use std::sync::Arc;

use kernel::Status;
use model::Key;
use serde::{Deserialize, Serialize};

use crate::comm::{ControlMessage, Packet};
use crate::protocol::policy::StepContext;

/// Each processor's latest entry.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Lap(Vec<Key>);

impl ControlMessage for Lap {
    fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}

pub(super) struct Ring {
    held: Option<Lap>,
    in_transit: Key,
    gvt: Key,
    messages: u64,
}

impl Ring {
    pub fn new(processor: usize, processors: usize) -> Self {
        let held = (processor == 0 && processors > 1).then(|| Lap(vec![Key::ZERO; processors]));
        Self { held, in_transit: Key::NEVER, gvt: Key::ZERO, messages: 0 }
    }

    pub fn gvt(&self) -> Key {
        self.gvt
    }

    pub fn messages(&self) -> u64 {
        self.messages
    }

    pub fn sent(&mut self, floor: Key) {
        self.in_transit = self.in_transit.min(floor);
    }

    pub fn receive(&mut self, packet: &Packet) {
        if let Some(lap) = packet.read::<Lap>() {
            self.held = Some(lap.clone());
        }
    }

    pub fn pass_on(&mut self, status: &Status, step: &mut StepContext) {
        let Some(Lap(mut entries)) = self.held.take() else { return };
        entries[step.processor] = status.floor.min(self.in_transit);
        self.in_transit = step.transport.undelivered().floor();
        self.gvt = entries.iter().copied().fold(Key::NEVER, Key::min);
        self.messages += 1;
        step.send_control((step.processor + 1) % entries.len(), Arc::new(Lap(entries)));
    }
}
