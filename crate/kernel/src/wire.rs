//! Events and cuts as bytes, for a model whose states and events are [`Portable`].
//!
//! A cut is written as *pieces* of bounded size, so that nobody need hold all of it. Checkpoints
//! store them, so their layout is a format.

use std::any::Any;
use std::mem::{self, needs_drop};
use std::sync::Arc;

use model::{ControlBlock, Error, Lp, Model, Portable, Record, Result};
use serde::Serialize;

use super::any_kernel::Fault;
use super::any_model::AnyCut;
use super::bytes::{Reader, Writer};
use super::cut::Cut;
use super::equality::{Equality, is_restored};
use super::event::{Batch, Event};
use super::footprint::state_bytes;
use super::history::NO_ENTRY;
use super::kernel::LogicalProcess;
use super::output::Output;

const PIECE_BYTES: usize = 1 << 20;

/// The word before each item of a piece.
const LP: u64 = 0;
const EVENT: u64 = 1;
const RECORD: u64 = 2;
const COUNTERS: u64 = 3;
const REST: u64 = 4;
const LAST_EVENT: u64 = 5;

/// What one process keeps of a cut.
#[derive(Clone, Copy)]
pub struct Share<'a> {
    pub has: &'a dyn Fn(Lp) -> bool,
    /// Whether it also keeps what belongs to no one LP.
    pub is_first: bool,
}

impl Share<'_> {
    pub const ALL: Self = Self { has: &|_| true, is_first: true };
}

pub trait Wire: Send + Sync {
    fn write_events(&self, events: &dyn Batch, writer: &mut Writer) -> Result<()>;
    fn read_events(&self, reader: &mut Reader) -> Result<Box<dyn Batch>>;

    fn write_cut(&self, cut: &dyn AnyCut, put: &mut dyn FnMut(Vec<u8>)) -> Result<()>;
    fn empty_cut(&self, end_time: f64) -> Box<dyn AnyCut>;
    /// Adds the `share` of a piece. The cut must then be [arranged](Self::arrange).
    fn read_piece(&self, cut: &mut dyn AnyCut, piece: &[u8], share: Share) -> Result<()>;
    /// Takes out a cut for each of the `parts`, but leaves the part `own` in. The cut must then be
    /// [arranged](Self::arrange).
    fn divide(
        &self,
        cut: &mut dyn AnyCut,
        parts: usize,
        own: usize,
        part_of: &dyn Fn(Lp) -> usize,
    ) -> Vec<Box<dyn AnyCut>>;
    /// Makes the cut ready to be dealt or reported, if it has just the LPs of its `share`.
    fn arrange(&self, cut: &mut dyn AnyCut, share: Share) -> Result<()>;
}

pub(crate) struct Codec<M>(pub Arc<M>);

fn typed<M: Model>(cut: &mut dyn AnyCut) -> &mut Cut<M> {
    (cut as &mut dyn Any).downcast_mut().expect("a run has one model")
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

impl<M: Model<Event: Portable + PartialEq>> Codec<M> {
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

impl<M: Model<State: Portable + PartialEq, Event: Portable + PartialEq>> Wire for Codec<M> {
    fn write_events(&self, events: &dyn Batch, writer: &mut Writer) -> Result<()> {
        let events: &Vec<Event<M::Event>> =
            (events as &dyn Any).downcast_ref().expect("a run has one model");
        writer.words([events.len() as u64]);
        events.iter().try_for_each(|event| self.write_event(writer, event))
    }

    fn read_events(&self, reader: &mut Reader) -> Result<Box<dyn Batch>> {
        let [count] = reader.words()?;
        let mut events = Vec::<Event<M::Event>>::with_capacity(count as usize);
        for _ in 0..count {
            events.push(Event { envelope: reader.envelope()?, payload: reader.value()? });
        }
        Ok(Box::new(events))
    }

    fn write_cut(&self, cut: &dyn AnyCut, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        let cut: &Cut<M> = (cut as &dyn Any).downcast_ref().expect("a run has one model");
        let writer = &mut Writer::default();
        let mut begin = |writer: &mut Writer, item: u64| {
            if writer.0.len() >= PIECE_BYTES {
                put(mem::take(&mut writer.0));
            }
            writer.words([item]);
        };
        for LogicalProcess { id, control, state, .. } in &cut.lps {
            begin(writer, LP);
            writer.words([u64::from(*id)]);
            writer.words(control.to_words());
            let name = || format!("the state of {}", self.0.name(*id));
            write_checked(writer, state).map_err(|error| unwritable(name())(error))?;
        }
        for event in &cut.events {
            begin(writer, EVENT);
            self.write_event(writer, event)?;
        }
        for Record { lp, time, value, .. } in &cut.output.records {
            begin(writer, RECORD);
            writer.words([u64::from(*lp), time.to_bits(), value.to_bits()]);
        }
        for (lp, it) in (0..).zip(&cut.counters).filter(|(_, it)| it.executed_events > 0) {
            begin(writer, COUNTERS);
            writer.words([lp, it.executed_events, it.rolled_back_events, it.rollbacks]);
        }
        begin(writer, LAST_EVENT);
        writer.words([cut.output.last_event.to_bits()]);
        begin(writer, REST);
        // The format has a word here that is not used.
        writer.words([0]);
        writer.value(&cut.output.collector)?;
        writer.value(&cut.output.terminated)?;
        writer.value(&cut.faults)?;
        put(mem::take(&mut writer.0));
        Ok(())
    }

    fn empty_cut(&self, end_time: f64) -> Box<dyn AnyCut> {
        Box::new(Cut::empty(self.0.clone(), Equality::offered(), end_time))
    }

    fn read_piece(&self, cut: &mut dyn AnyCut, piece: &[u8], share: Share) -> Result<()> {
        let (cut, reader) = (typed::<M>(cut), &mut Reader(piece));
        while !reader.is_empty() {
            match reader.words()? {
                [LP] => {
                    let id = self.checked_lp(reader.words::<1>()?[0])?;
                    let control = ControlBlock::from_words(reader.words()?);
                    let state = reader.unread_value()?;
                    if (share.has)(id) {
                        let (state, last_entry) = (Portable::read(state)?, NO_ENTRY);
                        cut.lps.push(LogicalProcess {
                            control,
                            id,
                            last_entry,
                            executed: 0,
                            state,
                        });
                    }
                }
                [EVENT] => {
                    let (envelope, payload) = (reader.envelope()?, reader.unread_value()?);
                    self.checked_lp(envelope.key.source().into())?;
                    if (share.has)(self.checked_lp(envelope.to.to_bits().into())?) {
                        cut.events.push(Event { envelope, payload: Portable::read(payload)? });
                    }
                }
                [RECORD] => {
                    let [lp, time, value] = reader.words()?;
                    let [time, value] = [time, value].map(f64::from_bits);
                    let record = Record::new(self.checked_lp(lp)?, time, value);
                    cut.output.records.extend((share.has)(record.lp).then_some(record));
                }
                [COUNTERS] => {
                    let [lp, executed, undone, rollbacks] = reader.words()?;
                    if let Some(it) = cut.counters.get_mut(lp as usize).filter(|_| share.is_first) {
                        it.executed_events += executed;
                        it.rolled_back_events += undone;
                        it.rollbacks += rollbacks;
                    }
                }
                [LAST_EVENT] => {
                    let time = f64::from_bits(reader.words::<1>()?[0]);
                    cut.output.last_event = cut.output.last_event.max(time);
                }
                [REST] => {
                    reader.words::<1>()?;
                    let (collector, terminated) = (reader.value()?, reader.value()?);
                    let output = Output { collector, terminated, ..Output::default() };
                    cut.output.absorb(output.only(share));
                    let faults: Vec<Fault> = reader.value()?;
                    cut.faults.extend(faults.into_iter().filter(|fault| (share.has)(fault.lp)));
                }
                [item] => return Err(Error::run(format!("no item has the number {item}"))),
            }
        }
        Ok(())
    }

    fn divide(
        &self,
        cut: &mut dyn AnyCut,
        parts: usize,
        own: usize,
        part_of: &dyn Fn(Lp) -> usize,
    ) -> Vec<Box<dyn AnyCut>> {
        let cut = typed::<M>(cut);
        let outputs = mem::take(&mut cut.output).split(parts, part_of);
        let part = |output| Cut {
            output,
            ..Cut::uncounted(cut.model.clone(), cut.equality, cut.end_time)
        };
        let mut cuts: Vec<Cut<M>> = outputs.into_iter().map(part).collect();
        cut.output = mem::take(&mut cuts[own].output);
        for lp in cut.lps.extract_if(.., |lp| part_of(lp.id) != own) {
            cuts[part_of(lp.id)].lps.push(lp);
        }
        let home = |event: &Event<M::Event>| part_of(event.envelope.to.to_bits());
        for event in cut.events.extract_if(.., |event| home(event) != own) {
            cuts[home(&event)].events.push(event);
        }
        for fault in cut.faults.extract_if(.., |fault| part_of(fault.lp) != own) {
            cuts[part_of(fault.lp)].faults.push(fault);
        }
        cuts.into_iter().map(|cut| Box::new(cut) as _).collect()
    }

    fn arrange(&self, cut: &mut dyn AnyCut, share: Share) -> Result<()> {
        let cut = typed::<M>(cut);
        cut.lps.sort_unstable_by_key(|lp| lp.id);
        cut.faults.sort_unstable_by_key(|fault| fault.key);
        let owners = cut.lps.iter().filter(|_| needs_drop::<M::State>());
        cut.weights = owners.map(|lp| state_bytes::<M>(&lp.state)).collect();
        let wanted = (0..self.0.lps() as Lp).filter(|&lp| (share.has)(lp));
        match wanted.eq(cut.lps.iter().map(|lp| lp.id)) {
            true => Ok(()),
            false => Err(Error::run("its LPs are not those of the model")),
        }
    }
}
