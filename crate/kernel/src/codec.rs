//! Events and shards as bytes, for a model whose states and events are [`Portable`].
//!
//! A shard is written as *chunks* of bounded size, so that nobody need hold all of it. Checkpoints
//! store them, so their layout is a format.

use std::any::Any;
use std::mem::{self, needs_drop};
use std::sync::Arc;

use model::{ControlBlock, Error, Lp, Model, Portable, Record, Result};
use serde::Serialize;

use super::any_kernel::Fault;
use super::any_model::{AnyShard, Codec};
use super::bytes::{Reader, Writer};
use super::equality::is_restored;
use super::event::{AnyEvents, Envelope, Event};
use super::footprint::state_bytes;
use super::history::NO_ENTRY;
use super::lp::LogicalProcess;
use super::output::Output;
use super::placement::Placement;
use super::shard::{Shard, add_counts};

const CHUNK_BYTES: usize = 1 << 20;

/// The word before each item of a chunk.
const LP: u64 = 0;
const EVENT: u64 = 1;
const RECORD: u64 = 2;
const COUNTERS: u64 = 3;
const REST: u64 = 4;
const LAST_EVENT: u64 = 5;

pub(crate) struct ModelCodec<M>(pub Arc<M>);

/// A value that comes back as another would change the history in silence.
fn write_checked<T: Portable + PartialEq + Serialize>(
    writer: &mut Writer,
    value: &T,
) -> Result<()> {
    match is_restored(&T::read(writer.value(value)?)?, value) {
        true => Ok(()),
        false => Err(Error::run(
            "it reads back as another value, as a field with #[serde(skip)] or an Option within an \
             Option does; let serde have all of it, or implement Portable for it",
        )),
    }
}

fn unwritable(what: String) -> impl FnOnce(Error) -> Error {
    move |error| Error::run(format!("{what} cannot be written and read back: {error}"))
}

impl<M: Model<Event: Portable + PartialEq>> ModelCodec<M> {
    fn write_event(&self, writer: &mut Writer, event: &Event<M::Event>) -> Result<()> {
        writer.envelope(event.envelope);
        let name = || format!("the event {}", self.0.event_name(&event.payload));
        write_checked(writer, &event.payload).map_err(|error| unwritable(name())(error))
    }
}

impl<M: Model<State: Portable + PartialEq, Event: Portable + PartialEq>> Codec for ModelCodec<M> {
    fn write_events(&self, events: &dyn AnyEvents, writer: &mut Writer) -> Result<()> {
        let events: &Vec<Event<M::Event>> =
            (events as &dyn Any).downcast_ref().expect("a run has one model");
        writer.words([events.len() as u64]);
        events.iter().try_for_each(|event| self.write_event(writer, event))
    }

    fn read_events(&self, reader: &mut Reader) -> Result<Box<dyn AnyEvents>> {
        let [count] = reader.words()?;
        let mut events = Vec::<Event<M::Event>>::with_capacity(count as usize);
        for _ in 0..count {
            events.push(Event { envelope: reader.envelope()?, payload: reader.value()? });
        }
        Ok(Box::new(events))
    }

    fn write_shard(&self, shard: &dyn AnyShard, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        let shard: &Shard<M> = (shard as &dyn Any).downcast_ref().expect("a run has one model");
        let writer = &mut Writer::default();
        let mut begin = |writer: &mut Writer, item: u64| {
            if writer.0.len() >= CHUNK_BYTES {
                put(mem::take(&mut writer.0));
            }
            writer.words([item]);
        };
        for LogicalProcess { id, control, state, .. } in &shard.lps {
            begin(writer, LP);
            writer.words([u64::from(*id)]);
            writer.words(control.to_words());
            let name = || format!("the state of {}", self.0.name(*id));
            write_checked(writer, state).map_err(|error| unwritable(name())(error))?;
        }
        for event in shard.events.iter().chain(&shard.deferred) {
            begin(writer, EVENT);
            self.write_event(writer, event)?;
        }
        for Record { lp, time, value, .. } in &shard.output.records {
            begin(writer, RECORD);
            writer.words([u64::from(*lp), time.to_bits(), value.to_bits()]);
        }
        for (lp, it) in (0..).zip(&shard.counters).filter(|(_, it)| it.executed_events > 0) {
            begin(writer, COUNTERS);
            writer.words([lp, it.executed_events, it.rolled_back_events, it.rollbacks]);
        }
        begin(writer, LAST_EVENT);
        writer.words([shard.output.last_event.to_bits()]);
        write_rest(writer, &shard.output, shard.faults.clone())?;
        put(mem::take(&mut writer.0));
        Ok(())
    }

    fn read_chunk(&self, shard: &mut dyn AnyShard, chunk: &[u8]) -> Result<()> {
        let shard: &mut Shard<M> =
            (shard as &mut dyn Any).downcast_mut().expect("a run has one model");
        let (reader, lps) = (&mut Reader(chunk), self.0.lps());
        while !reader.is_empty() {
            match Item::read(reader, lps)? {
                Item::Lp(id, control, state) => {
                    let (state, last_entry, executed) = (Portable::read(state)?, NO_ENTRY, 0);
                    shard
                        .weights
                        .extend(needs_drop::<M::State>().then(|| state_bytes::<M>(&state)));
                    shard.lps.push(LogicalProcess { control, id, last_entry, executed, state });
                }
                Item::Event(envelope, payload) => {
                    shard.events.push(Event { envelope, payload: Portable::read(payload)? });
                }
                Item::Record(record) => shard.output.records.push(record),
                Item::Counters(lp, counts) => add_counts(&mut shard.counters, lps, lp, counts),
                Item::LastEvent(time) => {
                    shard.output.last_event = shard.output.last_event.max(time)
                }
                Item::Rest(output, faults) => {
                    shard.output.absorb(*output);
                    shard.faults.extend(faults);
                }
            }
        }
        Ok(())
    }
}

/// States and payloads stay as bytes, which only the model can read.
enum Item<'a> {
    Lp(Lp, ControlBlock, &'a [u8]),
    Event(Envelope, &'a [u8]),
    Record(Record),
    Counters(Lp, [u64; 3]),
    LastEvent(f64),
    Rest(Box<Output>, Vec<Fault>),
}

impl<'a> Item<'a> {
    /// Of a model with so many `lps`.
    fn read(reader: &mut Reader<'a>, lps: usize) -> Result<Self> {
        let checked = |number: u64| match number < lps as u64 {
            true => Ok(number as Lp),
            false => Err(Error::run(format!("the model has no LP {number}"))),
        };
        Ok(match reader.words()? {
            [LP] => {
                let id = checked(reader.words::<1>()?[0])?;
                Self::Lp(id, ControlBlock::from_words(reader.words()?), reader.unread_value()?)
            }
            [EVENT] => {
                let envelope = reader.envelope()?;
                checked(envelope.key.source().max(envelope.to.to_bits()).into())?;
                Self::Event(envelope, reader.unread_value()?)
            }
            [RECORD] => {
                let [lp, time, value] = reader.words()?;
                Self::Record(Record::new(checked(lp)?, f64::from_bits(time), f64::from_bits(value)))
            }
            [COUNTERS] => Self::Counters(checked(reader.words::<1>()?[0])?, reader.words()?),
            [LAST_EVENT] => Self::LastEvent(f64::from_bits(reader.words::<1>()?[0])),
            [REST] => {
                reader.words::<1>()?;
                let (collector, terminated) = (reader.value()?, reader.value()?);
                let output = Output { collector, terminated, ..Output::default() };
                Self::Rest(Box::new(output), reader.value()?)
            }
            [item] => return Err(Error::run(format!("no item has the number {item}"))),
        })
    }
}

fn write_rest(writer: &mut Writer, output: &Output, faults: Vec<Fault>) -> Result<()> {
    // The format has a word here that is not used.
    writer.words([REST, 0]);
    writer.value(&output.collector)?;
    writer.value(&output.terminated)?;
    writer.value(&faults).map(drop)
}

/// Gives a chunk for each processor with what this one has for it, without reading states or payloads.
pub fn deal_chunk(chunk: &[u8], placement: &Placement) -> Result<Vec<Writer>> {
    let mut parts = Vec::from_iter((0..placement.processors()).map(|_| Writer::default()));
    let mut reader = Reader(chunk);
    while let rest @ [_, ..] = reader.0 {
        let item = Item::read(&mut reader, placement.lps())?;
        let bytes = &rest[..rest.len() - reader.0.len()];
        let mut give = |lp| parts[placement.processor_of(lp)].0.extend_from_slice(bytes);
        match item {
            Item::Lp(lp, ..) | Item::Counters(lp, _) | Item::Record(Record { lp, .. }) => give(lp),
            Item::Event(envelope, _) => give(envelope.to.to_bits()),
            Item::LastEvent(_) => parts.iter_mut().for_each(|part| part.0.extend_from_slice(bytes)),
            Item::Rest(output, faults) => {
                let outputs = output.split(parts.len(), 0.0, &mut |lp| placement.processor_of(lp));
                for (at, (part, output)) in parts.iter_mut().zip(outputs).enumerate() {
                    let own = faults.iter().filter(|fault| placement.processor_of(fault.lp) == at);
                    write_rest(part, &output, own.cloned().collect())?;
                }
            }
        }
    }
    Ok(parts)
}
