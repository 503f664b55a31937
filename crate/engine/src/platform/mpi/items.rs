//! What a frame holds, and its bytes.

use std::sync::Arc;

use kernel::{Codec, MessageBatch, Profile, Reader, Writer};
use model::{Error, Result};

use super::reduction_root::RoundResult;
use crate::comm::{MessageCodec, Packet, SharedMessage};
use crate::sync::message_passing_gvt::Report;

pub(super) enum Item {
    Packet(Packet),
    Report(Report),
    RoundResult(Arc<RoundResult>),
    ProfileWanted,
    Profile(Profile),
    /// The last item of an epoch, with its sender's final message and why that rank broke down, if it did.
    Halt(Option<SharedMessage>, Option<String>),
}

pub(super) struct ItemCodec {
    pub events: Arc<dyn Codec>,
    pub messages: MessageCodec,
}

impl ItemCodec {
    pub fn write(&self, item: &Item, writer: &mut Writer) -> Result<()> {
        match item {
            Item::Packet(Packet { batch, control, .. }) => {
                writer.words([0, batch.is_some().into()]);
                if let Some(batch) = batch {
                    writer.key(batch.floor);
                    writer.words([batch.to as u64, batch.antimessages.into()]);
                    self.events.write_events(&*batch.events, writer)?;
                }
                self.write_control(control, writer)?;
            }
            Item::Report(Report { floor, readings }) => {
                writer.words([1]);
                writer.key(*floor);
                writer.slice(readings);
            }
            Item::RoundResult(it) => {
                writer.words([
                    2,
                    it.saved_states,
                    it.bytes,
                    it.scale.to_bits(),
                    it.is_tuned.into(),
                ]);
                writer.key(it.gvt);
                writer.slice(&it.signals);
            }
            Item::ProfileWanted => writer.words([3]),
            Item::Profile(profile) => {
                writer.words([4]);
                writer.value(profile)?;
            }
            Item::Halt(final_message, breakdown) => {
                writer.words([5]);
                self.write_control(final_message, writer)?;
                writer.value(breakdown)?;
            }
        }
        Ok(())
    }

    pub fn read(&self, from: usize, reader: &mut Reader) -> Result<Item> {
        Ok(match reader.words()? {
            [0] => {
                let batch = (reader.words()? == [1]).then(|| self.read_batch(reader));
                let batch = batch.transpose()?;
                Item::Packet(Packet { from, batch, control: self.read_control(reader)? })
            }
            [1] => Item::Report(Report { floor: reader.key()?, readings: reader.vec()? }),
            [2] => {
                let [saved_states, bytes, scale, tuned] = reader.words()?;
                let (scale, is_tuned) = (f64::from_bits(scale), tuned == 1);
                let (gvt, signals) = (reader.key()?, reader.vec()?);
                Item::RoundResult(
                    RoundResult { gvt, saved_states, bytes, scale, is_tuned, signals }.into(),
                )
            }
            [3] => Item::ProfileWanted,
            [4] => Item::Profile(reader.value()?),
            [5] => Item::Halt(self.read_control(reader)?, reader.value()?),
            [other] => return Err(Error::run(format!("no item has the number {other}"))),
        })
    }

    fn read_batch(&self, reader: &mut Reader) -> Result<MessageBatch> {
        let (floor, [to, antimessages]) = (reader.key()?, reader.words()?);
        let (to, antimessages) = (to as usize, antimessages as u32);
        Ok(MessageBatch { to, floor, antimessages, events: self.events.read_events(reader)? })
    }

    fn write_control(&self, control: &Option<SharedMessage>, writer: &mut Writer) -> Result<()> {
        writer.words([control.is_some().into()]);
        control.iter().try_for_each(|it| self.messages.write(&**it, writer, &*self.events))
    }

    fn read_control(&self, reader: &mut Reader) -> Result<Option<SharedMessage>> {
        (reader.words()? == [1]).then(|| self.messages.read(reader, &*self.events)).transpose()
    }
}
