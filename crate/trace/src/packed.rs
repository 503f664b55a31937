//! A trace as short text, for a scenario's `text` in a browser, which cannot come back to a file.
//!
//! A line with the format's version, a line of JSON, and the events in Base64.

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::draft::Problem;
use crate::events::{Events, Legend, NONE, Trace, cycles};
use crate::stream::unreadable;

pub(crate) const MAGIC: &str = "elastic-time packed trace ";
const VERSION: &str = "1";

pub fn pack(Trace { legend, events }: &Trace) -> String {
    let mut bytes = vec![u8::from(!events.cost.is_empty()), u8::from(!events.kind.is_empty())];
    for event in 0..events.len() {
        // Causes are mostly recent, so the way back is a small number.
        let back = (event as u32).wrapping_sub(events.cause[event]);
        for mut number in [events.entity[event], if events.cause[event] == NONE { 0 } else { back }]
        {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        }
        bytes.extend(events.time[event].to_le_bytes());
        bytes.extend(events.cost.get(event).into_iter().flat_map(|cost| cost.to_le_bytes()));
        bytes.extend(events.kind.get(event));
    }
    let mut text = format!("{MAGIC}{VERSION}\n{}\n", serde_json::json!(legend));
    BASE64_STANDARD.encode_string(bytes, &mut text);
    text
}

pub(crate) fn unpack(mut source: impl Read) -> Result<Trace, Problem> {
    let mut text = String::new();
    source.read_to_string(&mut text).map_err(unreadable)?;
    let mut lines = text.trim_start().lines();
    if lines.next().and_then(|first| first.strip_prefix(MAGIC)) != Some(VERSION) {
        return Err("the trace was packed by a later release".to_owned());
    }
    let mut read = || {
        let legend: Legend = serde_json::from_str(lines.next()?).ok()?;
        let events = read_events(&BASE64_STANDARD.decode(lines.next()?).ok()?)?;
        is_sound(&legend, &events).then_some(Trace { legend, events })
    };
    read().ok_or_else(|| "the packed trace is damaged or cut off".to_owned())
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

fn take_number(bytes: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for shift in (0..32).step_by(7) {
        let [byte] = take(bytes)?;
        number |= u32::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

fn read_events(mut bytes: &[u8]) -> Option<Events> {
    let (bytes, mut events) = (&mut bytes, Events::default());
    let [has_costs, has_kinds] = take(bytes)?.map(|flag| flag == 1);
    while !bytes.is_empty() {
        events.entity.push(take_number(bytes)?);
        let (event, back) = (events.len() as u32, take_number(bytes)?);
        events.cause.push(if back == 0 { NONE } else { event.wrapping_sub(back) });
        events.time.push(f64::from_le_bytes(take(bytes)?));
        if has_costs {
            events.cost.push(f32::from_le_bytes(take(bytes)?));
        }
        if has_kinds {
            events.kind.extend(take::<1>(bytes)?);
        }
    }
    Some(events)
}

fn is_sound(legend: &Legend, events: &Events) -> bool {
    let entities = legend.entities.len();
    legend.lps.len() == entities
        && legend.lps.iter().chain(&events.entity).all(|&number| (number as usize) < entities)
        && events.kind.iter().all(|&kind| usize::from(kind) < legend.kinds.len())
        && events.time.iter().all(|time| time.is_finite() && time.is_sign_positive())
        && events.cause.iter().all(|&cause| cause == NONE || (cause as usize) < events.len())
        && legend.doubts.orphans.is_sorted()
        && legend.doubts.orphans.iter().all(|&it| events.cause.get(it as usize) == Some(&NONE))
        && events.first_premature().is_none()
        && cycles(&events.cause).is_empty()
}
