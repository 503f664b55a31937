//! GVT with messages in flight, by rounds over a tree of ranks.
//!
//! In each round a rank takes all that has arrived, and reports the least key among its own work,
//! the sends that were unacknowledged at its *previous* report, and all that it has sent since.
//! Reports combine up the tree. The least is GVT, and the result that carries it down opens the
//! next round, so every report of one round comes after every report of the round before.
//!
//! No message slips through. One that was acknowledged before its sender's previous report had
//! been received before this round opened, so its receiver's work covers it or what it caused. One
//! that was unacknowledged then, or has been sent since, is covered by its sender. One that is sent
//! after this report is caused by something that is covered.
//!
//! The same argument gives LBTS: what has not arrived is covered, or is yet to be sent by work that is.
//!
//! The sends that are unacknowledged *now* would not do: a receiver may report, then receive and
//! acknowledge, and the sender report last (Samadi, 1985). Ranks acknowledge anyway, for α′ and for
//! flow control, so unlike counting by colour (Mattern, 1993) no round waits for a message.

use model::Key;

/// What a rank and those below it report in one round. GVT is the lesser.
#[derive(Clone, Copy)]
pub(crate) struct Floors {
    /// Of their own work.
    pub work: Key,
    /// Of the sends that they answer for.
    pub in_transit: Key,
}

impl Floors {
    pub const FIRST: Self = Self { work: Key::ZERO, in_transit: Key::ZERO };
    const NONE: Self = Self { work: Key::NEVER, in_transit: Key::NEVER };

    fn min(self, other: Self) -> Self {
        Self { work: self.work.min(other.work), in_transit: self.in_transit.min(other.in_transit) }
    }

    pub fn gvt(self) -> Key {
        self.work.min(self.in_transit)
    }
}

/// One rank's part in the rounds.
pub(crate) struct Rounds {
    children: usize,
    /// How many children have yet to report. Absent between its own report and the result.
    awaited: Option<usize>,
    gathered: Floors,
    /// The least key among the sends that it answers for.
    covered: Key,
    /// An injected fault: take a message for received once it is sent.
    is_eager: bool,
}

impl Rounds {
    pub fn new(children: usize, is_eager: bool) -> Self {
        let (awaited, gathered) = (Some(children), Floors::NONE);
        Self { children, awaited, gathered, covered: Key::NEVER, is_eager }
    }

    pub fn open(&mut self) {
        self.awaited = Some(self.children);
    }

    pub fn sent(&mut self, floor: Key) {
        self.covered = self.covered.min(floor);
    }

    pub fn hear(&mut self, child: Floors) {
        self.awaited = self.awaited.map(|awaited| awaited - 1);
        self.gathered = self.gathered.min(child);
    }

    pub fn is_due(&self) -> bool {
        self.awaited == Some(0)
    }

    /// To be called when it is due, and all that has arrived is part of the processor's `work`.
    pub fn report(&mut self, work: Key, unacknowledged: Key) -> Floors {
        let own = Floors { work, in_transit: self.covered };
        self.covered = if self.is_eager { Key::NEVER } else { unacknowledged };
        self.awaited = None;
        std::mem::replace(&mut self.gathered, Floors::NONE).min(own)
    }
}

#[cfg(test)]
mod tests {
    use model::Random;

    use super::*;
    use crate::sync::tree::children;

    /// A token hops among four ranks, at rising times, while everything is delayed at random. Gives
    /// whether GVT ever passed it.
    fn passes_the_token(seed: u64, is_eager: bool) -> bool {
        const COUNT: usize = 4;
        let random = &mut Random::new(seed, 0);
        let rank = |own| Rounds::new(children(own, COUNT).len(), is_eager);
        let mut ranks: Vec<Rounds> = (0..COUNT).map(rank).collect();
        let (mut key, mut holder, mut has_arrived) = (Key::first_at(1.0), 0, true);
        // Each send, as its sender and key, and whether it has been received.
        let mut unacknowledged: Vec<(usize, Key, bool)> = Vec::new();
        let mut has_result_coming = [false; COUNT];
        for _ in 0..2000 {
            let at = random.below(COUNT as u32) as usize;
            match random.below(5) {
                0 if has_arrived && at != holder => {
                    key = Key::first_at(key.time() + 1.0);
                    ranks[holder].sent(key);
                    unacknowledged.push((holder, key, false));
                    (holder, has_arrived) = (at, false);
                }
                1 if at == holder && random.chance(0.3) => {
                    has_arrived = true;
                    unacknowledged.iter_mut().for_each(|send| send.2 = true);
                }
                2 => unacknowledged.retain(|&(from, _, is_received)| from != at || !is_received),
                3 if std::mem::take(&mut has_result_coming[at]) => ranks[at].open(),
                4 if ranks[at].is_due() => {
                    let work = if at == holder && has_arrived { key } else { Key::NEVER };
                    let own = unacknowledged.iter().filter(|send| send.0 == at).map(|send| send.1);
                    let report = ranks[at].report(work, own.fold(Key::NEVER, Key::min));
                    if at > 0 {
                        ranks[0].hear(report);
                    } else if report.gvt() > key {
                        return true;
                    } else {
                        ranks[0].open();
                        has_result_coming[1..].fill(true);
                    }
                }
                _ => {}
            }
        }
        false
    }

    #[test]
    fn gvt_never_passes_a_message_in_flight_but_an_eager_one_does() {
        assert!((0..300).all(|seed| !passes_the_token(seed, false)));
        assert!((0..300).any(|seed| passes_the_token(seed, true)));
    }
}
