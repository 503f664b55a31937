//! Sorts one bucket of the queue, in linear time.
//!
//! Events are dealt into slots by time, a few slots for each event. A crowded slot is dealt again:
//! by time if its times differ, and else by the next word of the key. Insertion does the rest.

use std::ops::Range;

use crate::event::Event;

/// A slot with more events than this is dealt again.
const MOST_EVENTS_PER_SLOT: u32 = 12;

#[derive(Default)]
pub(super) struct Sorter {
    /// The word by which each event is being dealt, and the event's index.
    hand: Vec<(u64, u32)>,
    ends: Vec<u32>,
    /// Each with the first word in which its events may differ.
    crowded: Vec<(Range<usize>, u8)>,
}

impl Sorter {
    /// Fills `order` with the indices of `events`, the latest first.
    pub fn sort<E>(&mut self, events: &[Event<E>], order: &mut Vec<u32>) {
        order.clear();
        order.extend(0..events.len() as u32);
        if events.len() > 4 {
            let times = events.iter().map(|event| event.key().time_bits);
            let span = self.pick_up(times.zip(0..events.len() as u32));
            self.deal(order, 0, 0, span);
        }
        while let Some((part, word)) = self.crowded.pop() {
            let order = &mut order[part.clone()];
            let indexed = order.iter().map(|&index| (events[index as usize].envelope, index));
            let span = match word {
                0 => self.pick_up(indexed.map(|(it, index)| (it.key.time_bits, index))),
                1 => self.pick_up(indexed.map(|(it, index)| (it.key.sent_bits, index))),
                2 => self.pick_up(indexed.map(|(it, index)| (it.key.tie, index))),
                3 => self.pick_up(indexed.map(|(it, index)| (it.serial.into(), index))),
                _ => continue,
            };
            self.deal(order, part.start, word, span);
        }
        insertion_sort(events, order);
    }

    /// Takes words, each with the index of its event, and gives the least and the most.
    fn pick_up(&mut self, words: impl Iterator<Item = (u64, u32)>) -> (u64, u64) {
        let (mut least, mut most) = (u64::MAX, 0);
        self.hand.clear();
        self.hand.extend(words.map(|(word, index)| {
            (least, most) = (word.min(least), word.max(most));
            (word, index)
        }));
        (least, most)
    }

    /// A counting sort of the hand into `order`, which is the whole order's part from `start`.
    fn deal(&mut self, order: &mut [u32], start: usize, word: u8, (least, most): (u64, u64)) {
        if least == most {
            return self.crowded.push((start..start + order.len(), word + 1));
        }
        // Between two and eight slots an event, so that few share one.
        let shift = (most - least).ilog2().saturating_sub(order.len().ilog2() + 1);
        let slot_of = |word: u64| ((most - word) >> shift) as usize;
        self.ends.clear();
        self.ends.resize(slot_of(least) + 1, 0);
        let (ends, mut fullest) = (&mut self.ends[..], 0);
        for &(word, _) in &self.hand {
            let count = &mut ends[slot_of(word)];
            *count += 1;
            fullest = fullest.max(*count);
        }
        let mut dealt = 0;
        for end in &mut *ends {
            dealt += std::mem::replace(end, dealt);
        }
        // Backwards, since events that share a slot mostly came in order.
        for &(word, index) in self.hand.iter().rev() {
            let end = &mut ends[slot_of(word)];
            order[*end as usize] = index;
            *end += 1;
        }
        if fullest > MOST_EVENTS_PER_SLOT {
            let mut first = 0;
            for &end in &self.ends {
                if end - first > MOST_EVENTS_PER_SLOT {
                    self.crowded.push((start + first as usize..start + end as usize, word));
                }
                first = end;
            }
        }
    }
}

fn insertion_sort<E>(events: &[Event<E>], order: &mut [u32]) {
    let mut least_time = u64::MAX;
    for position in 0..order.len() {
        let index = order[position];
        let event = &events[index as usize];
        if event.key().time_bits < least_time {
            least_time = event.key().time_bits;
            continue;
        }
        let mut hole = position;
        while hole > 0 && events[order[hole - 1] as usize] < *event {
            order[hole] = order[hole - 1];
            hole -= 1;
        }
        order[hole] = index;
    }
}
