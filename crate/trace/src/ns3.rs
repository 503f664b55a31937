//! DES Metrics, as ns-3 writes them: JSON whose `events` are lists of a sender, a send time, a
//! receiver and a receive time. It is scanned, not parsed, since ns-3 escapes nothing in its header
//! and a run that is killed leaves the brackets open.

use std::io::Read;

use crate::draft::{Cause, Draft, Problem};
use crate::stream::{Stream, at_line, number, unreadable};

const OPENING: &[u8] = b"\"events\":[";
const NO_NODE: &[u8] = b"-1";
/// A run that drains ends with about so many events that send nothing, or one in fifty.
const LAST_EVENTS_PER_NODE: usize = 2;

pub(crate) fn fits(head: &str) -> bool {
    let packed: String = head.split_whitespace().collect();
    let rest = packed.split_once("\"events\":[").map(|parts| parts.1);
    rest.is_some_and(|rest| rest.starts_with('[') || packed.contains("\"simulator_name\":"))
}

/// The fields of one event, so far.
#[derive(Default)]
struct Fields {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Fields {
    fn take(&mut self, draft: &mut Draft) -> Result<(), Problem> {
        let &[a, b, c, d] = &self.ends[..] else {
            return Err(format!("an event has {} fields in place of 4", self.ends.len()));
        };
        let [sender, sent, receiver, received] =
            [0..a, a..b, b..c, c..d].map(|range| &self.bytes[range]);
        let cause = Cause::Sender(draft.entities.number(sender), number("the send time", sent)?);
        let entity = draft.entities.number(receiver);
        draft.push(entity, number("the receive time", received)?, cause)?;
        self.bytes.clear();
        self.ends.clear();
        Ok(())
    }
}

pub(crate) fn read(stream: &mut Stream, draft: &mut Draft) -> Result<(), Problem> {
    let (mut line, mut matched, mut fields) = (1, 0, Fields::default());
    let (mut is_in_event, mut is_in_string, mut is_escaped) = (false, false, false);
    let note =
        "DES Metrics list every event that was scheduled, so cancelled ones are replayed too.";
    draft.legend.notes.push(note.to_owned());
    for byte in stream.bytes() {
        let byte = byte.map_err(unreadable)?;
        line += u64::from(byte == b'\n');
        match byte {
            _ if std::mem::take(&mut is_escaped) => fields.bytes.push(byte),
            b'\\' if is_in_string => is_escaped = true,
            b'"' if is_in_event => is_in_string = !is_in_string,
            _ if is_in_string => fields.bytes.push(byte),
            _ if byte.is_ascii_whitespace() => {}
            _ if matched < OPENING.len() => {
                matched =
                    if byte == OPENING[matched] { matched + 1 } else { usize::from(byte == b'"') };
            }
            b',' | b']' if is_in_event => {
                fields.ends.push(fields.bytes.len());
                if byte == b']' {
                    fields.take(draft).map_err(|problem| at_line(line, problem))?;
                    is_in_event = false;
                }
            }
            _ if is_in_event => fields.bytes.push(byte),
            b'[' => is_in_event = true,
            b',' => {}
            b']' => {
                find_stop(draft);
                return Ok(());
            }
            other => {
                let problem =
                    format!("expected an event in brackets, but found {:?}", other as char);
                return Err(at_line(line, problem));
            }
        }
    }
    draft.mark_cut_off();
    find_stop(draft);
    Ok(())
}

/// Events that were scheduled beyond the simulator's stop are listed too. That stop is an event at
/// no node, after which nothing is sent.
fn find_stop(draft: &mut Draft) {
    let no_node = draft.entities.number(NO_NODE);
    let last_send = draft.sends().map(|(_, sent, _)| sent).fold(0.0, f64::max);
    let stops = draft.sends().filter(|&(entity, _, time)| entity == no_node && time >= last_send);
    let stop = stops.map(|(.., time)| time).reduce(f64::min);
    let later = draft.sends().filter(|&(.., time)| time > last_send).count();
    let usual = (LAST_EVENTS_PER_NODE * draft.entities.list.len()).max(draft.len() / 50);
    draft.legend.stop_time = stop;
    draft.legend.doubts.last_send = (stop.is_none() && later > usual).then_some(last_send);
}
