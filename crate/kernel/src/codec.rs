//! Events and snapshots as bytes, for a model whose states and events are [`Portable`].
//!
//! A snapshot is written as *chunks* of bounded size, so that nobody need hold all of it. Checkpoints
//! store them, so their layout is a format.

use std::any::Any;
use std::mem::{self, needs_drop};
use std::sync::Arc;

use model::{Conditions, ControlBlock, Error, Lp, Model, Portable, Record, Result};
use serde::Serialize;

use super::any_kernel::Fault;
use super::any_model::{AnySnapshot, Codec};
use super::bytes::{Reader, Writer};
use super::equality::{Equality, is_restored};
use super::event::{AnyEvents, Event};
use super::footprint::state_bytes;
use super::history::NO_ENTRY;
use super::lp::LogicalProcess;
use super::output::Output;
use super::placement::Shard;
use super::snapshot::Snapshot;

const CHUNK_BYTES: usize = 1 << 20;

/// The word before each item of a chunk.
const LP: u64 = 0;
const EVENT: u64 = 1;
const RECORD: u64 = 2;
const COUNTERS: u64 = 3;
const REST: u64 = 4;
const LAST_EVENT: u64 = 5;

pub(crate) struct ModelCodec<M>(pub Arc<M>);

fn typed<M: Model>(snapshot: &mut dyn AnySnapshot) -> &mut Snapshot<M> {
    (snapshot as &mut dyn Any).downcast_mut().expect("a run has one model")
}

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

    fn checked_lp(&self, number: u64) -> Result<Lp> {
        match number < self.0.lps() as u64 {
            true => Ok(number as Lp),
            false => Err(Error::run(format!("the model has no LP {number}"))),
        }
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

    fn write_snapshot(
        &self,
        snapshot: &dyn AnySnapshot,
        put: &mut dyn FnMut(Vec<u8>),
    ) -> Result<()> {
        let snapshot: &Snapshot<M> =
            (snapshot as &dyn Any).downcast_ref().expect("a run has one model");
        let writer = &mut Writer::default();
        let mut begin = |writer: &mut Writer, item: u64| {
            if writer.0.len() >= CHUNK_BYTES {
                put(mem::take(&mut writer.0));
            }
            writer.words([item]);
        };
        for LogicalProcess { id, control, state, .. } in &snapshot.lps {
            begin(writer, LP);
            writer.words([u64::from(*id)]);
            writer.words(control.to_words());
            let name = || format!("the state of {}", self.0.name(*id));
            write_checked(writer, state).map_err(|error| unwritable(name())(error))?;
        }
        for event in snapshot.events.iter().chain(&snapshot.deferred) {
            begin(writer, EVENT);
            self.write_event(writer, event)?;
        }
        for Record { lp, time, value, .. } in &snapshot.output.records {
            begin(writer, RECORD);
            writer.words([u64::from(*lp), time.to_bits(), value.to_bits()]);
        }
        for (lp, it) in (0..).zip(&snapshot.counters).filter(|(_, it)| it.executed_events > 0) {
            begin(writer, COUNTERS);
            writer.words([lp, it.executed_events, it.rolled_back_events, it.rollbacks]);
        }
        begin(writer, LAST_EVENT);
        writer.words([snapshot.output.last_event.to_bits()]);
        begin(writer, REST);
        // The format has a word here that is not used.
        writer.words([0]);
        writer.value(&snapshot.output.collector)?;
        writer.value(&snapshot.output.terminated)?;
        writer.value(&snapshot.faults)?;
        put(mem::take(&mut writer.0));
        Ok(())
    }

    fn empty_snapshot(&self, conditions: Conditions) -> Box<dyn AnySnapshot> {
        Box::new(Snapshot::empty(self.0.clone(), Equality::offered(), conditions))
    }

    fn read_chunk(&self, snapshot: &mut dyn AnySnapshot, chunk: &[u8], shard: Shard) -> Result<()> {
        let (snapshot, reader) = (typed::<M>(snapshot), &mut Reader(chunk));
        while !reader.is_empty() {
            match reader.words()? {
                [LP] => {
                    let id = self.checked_lp(reader.words::<1>()?[0])?;
                    let control = ControlBlock::from_words(reader.words()?);
                    let state = reader.unread_value()?;
                    if (shard.has)(id) {
                        let (state, last_entry, executed) = (Portable::read(state)?, NO_ENTRY, 0);
                        snapshot.lps.push(LogicalProcess {
                            control,
                            id,
                            last_entry,
                            executed,
                            state,
                        });
                    }
                }
                [EVENT] => {
                    let (envelope, payload) = (reader.envelope()?, reader.unread_value()?);
                    self.checked_lp(envelope.key.source().into())?;
                    if (shard.has)(self.checked_lp(envelope.to.to_bits().into())?) {
                        snapshot.events.push(Event { envelope, payload: Portable::read(payload)? });
                    }
                }
                [RECORD] => {
                    let [lp, time, value] = reader.words()?;
                    let [time, value] = [time, value].map(f64::from_bits);
                    let record = Record::new(self.checked_lp(lp)?, time, value);
                    snapshot.output.records.extend((shard.has)(record.lp).then_some(record));
                }
                [COUNTERS] => {
                    let [lp, executed, undone, rollbacks] = reader.words()?;
                    if let Some(it) =
                        snapshot.counters.get_mut(lp as usize).filter(|_| shard.is_root)
                    {
                        it.executed_events += executed;
                        it.rolled_back_events += undone;
                        it.rollbacks += rollbacks;
                    }
                }
                [LAST_EVENT] => {
                    let time = f64::from_bits(reader.words::<1>()?[0]);
                    snapshot.output.last_event = snapshot.output.last_event.max(time);
                }
                [REST] => {
                    reader.words::<1>()?;
                    let (collector, terminated) = (reader.value()?, reader.value()?);
                    let output = Output { collector, terminated, ..Output::default() };
                    snapshot.output.absorb(output.only(shard));
                    let faults: Vec<Fault> = reader.value()?;
                    snapshot
                        .faults
                        .extend(faults.into_iter().filter(|fault| (shard.has)(fault.lp)));
                }
                [item] => return Err(Error::run(format!("no item has the number {item}"))),
            }
        }
        Ok(())
    }

    fn divide(
        &self,
        snapshot: &mut dyn AnySnapshot,
        parts: usize,
        own: usize,
        part_of: &dyn Fn(Lp) -> usize,
    ) -> Vec<Box<dyn AnySnapshot>> {
        let snapshot = typed::<M>(snapshot);
        let outputs = mem::take(&mut snapshot.output).split(parts, part_of);
        let part = |output| Snapshot {
            output,
            ..Snapshot::uncounted(snapshot.model.clone(), snapshot.equality, snapshot.conditions)
        };
        let mut snapshots: Vec<Snapshot<M>> = outputs.into_iter().map(part).collect();
        snapshot.output = mem::take(&mut snapshots[own].output);
        for lp in snapshot.lps.extract_if(.., |lp| part_of(lp.id) != own) {
            snapshots[part_of(lp.id)].lps.push(lp);
        }
        let home = |event: &Event<M::Event>| part_of(event.envelope.to.to_bits());
        for event in snapshot.events.extract_if(.., |event| home(event) != own) {
            snapshots[home(&event)].events.push(event);
        }
        for fault in snapshot.faults.extract_if(.., |fault| part_of(fault.lp) != own) {
            snapshots[part_of(fault.lp)].faults.push(fault);
        }
        snapshots.into_iter().map(|snapshot| Box::new(snapshot) as _).collect()
    }

    fn arrange(&self, snapshot: &mut dyn AnySnapshot, shard: Shard) -> Result<()> {
        let snapshot = typed::<M>(snapshot);
        snapshot.lps.sort_unstable_by_key(|lp| lp.id);
        snapshot.faults.sort_unstable_by_key(|fault| fault.key);
        let owners = snapshot.lps.iter().filter(|_| needs_drop::<M::State>());
        snapshot.weights = owners.map(|lp| state_bytes::<M>(&lp.state)).collect();
        let wanted = (0..self.0.lps() as Lp).filter(|&lp| (shard.has)(lp));
        match wanted.eq(snapshot.lps.iter().map(|lp| lp.id)) {
            true => Ok(()),
            false => Err(Error::run("its LPs are not those of the model")),
        }
    }
}
