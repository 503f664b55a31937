//! ROSS event traces: binary records without a header, as a little-endian machine writes them.

use std::io::{self, Read};

use crate::draft::{Cause, Draft, Problem};
use crate::stream::{Stream, unreadable};

pub(crate) const FORMAT: &str = "ross-evtrace";
const RECORD_BYTES: usize = 24;
/// ROSS builds a record on its stack.
const MOST_PAYLOAD_BYTES: u32 = 1 << 20;
/// Times are too coarse if one delay in so many is 0, and as many are a step or two of the time.
const COARSE_ONE_IN: usize = 100;

struct Record {
    source: u32,
    destination: u32,
    sent: f32,
    received: f32,
    payload_bytes: u32,
}

impl Record {
    /// Absent if the bytes make no sense as one.
    fn of(bytes: &[u8]) -> Option<Self> {
        let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(4 * at..)?.first_chunk()?));
        let (sent, received) = (f32::from_bits(word(2)?), f32::from_bits(word(3)?));
        let (source, destination, payload_bytes) = (word(0)?, word(1)?, word(5)?);
        let is_time = |time: f32| time == 0.0 || time.is_normal() && time > 0.0;
        (is_time(sent)
            && is_time(received)
            && sent <= received
            && payload_bytes <= MOST_PAYLOAD_BYTES)
            .then_some(Self { source, destination, sent, received, payload_bytes })
    }
}

pub(crate) fn fits(mut head: &[u8]) -> bool {
    let (mut records, mut has_time) = (0, false);
    while head.len() >= RECORD_BYTES && records < 64 {
        let Some(record) = Record::of(head) else { return false };
        (records, has_time) = (records + 1, has_time || record.received > 0.0);
        head = head.get(RECORD_BYTES + record.payload_bytes as usize..).unwrap_or_default();
    }
    records > 1 && has_time
}

pub(crate) fn read(stream: &mut Stream, draft: &mut Draft) -> Result<(), Problem> {
    let (mut bytes, mut clocks) = (Vec::new(), Vec::new());
    let mut numbers = foldhash::HashMap::default();
    loop {
        bytes.clear();
        stream.take(RECORD_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() < RECORD_BYTES {
            bytes.first().iter().for_each(|_| draft.mark_cut_off());
            break;
        }
        let count = draft.len() + 1;
        let record = Record::of(&bytes)
            .ok_or_else(|| format!("record {count} is damaged, or is sent after it is received"))?;
        let [source, destination] = [record.source, record.destination].map(|lp| {
            *numbers.entry(lp).or_insert_with(|| draft.entities.number(lp.to_string().as_bytes()))
        });
        draft.push(
            destination,
            record.received.into(),
            Cause::Sender(source, record.sent.into()),
        )?;
        clocks.resize(numbers.len(), 0.0);
        let clock = std::mem::replace(&mut clocks[destination as usize], record.received);
        if record.received < clock {
            return Err(format!(
                "the time of LP {} goes back at record {count}, so the trace includes events that \
                 ROSS rolled back; record it with --synch=1, or with --event-trace=3",
                record.destination
            ));
        }
        let mut payload = stream.take(record.payload_bytes.into());
        if io::copy(&mut payload, &mut io::sink()).map_err(unreadable)?
            < record.payload_bytes.into()
        {
            draft.mark_cut_off();
        }
    }
    draft.legend.doubts.lost_delays = lost_delays(draft);
    Ok(())
}

/// A model's true delays of 0 do not come with others that are just large enough to show.
fn lost_delays(draft: &Draft) -> usize {
    let delays = || draft.sends().map(|(_, sent, received)| (sent as f32, received as f32));
    let zero = delays().filter(|&(sent, received)| sent == received && sent > 0.0).count();
    let is_tiny =
        |&(sent, received): &(f32, f32)| sent < received && received <= sent.next_up().next_up();
    let tiny = delays().filter(is_tiny).count();
    // Delays far below a step of the time would next to never show.
    let is_coarse =
        zero.min(tiny) * COARSE_ONE_IN >= draft.len() || 2 * zero > draft.len() && tiny > 0;
    if is_coarse { zero } else { 0 }
}
