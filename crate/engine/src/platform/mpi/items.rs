//! What a frame holds, and its bytes.

use std::sync::Arc;

use kernel::{Codec, MessageBatch, Profile, Reader, Writer};
use model::{Error, Result};

use super::reduction::{Report, RoundResult, Sums};
use crate::comm::{MessageCodec, Packet, SharedMessage};
use crate::sync::message_passing_gvt::Floors;

pub(super) enum Item {
    Packet(Packet),
    Report(Floors, Report),
    RoundResult(RoundResult),
    ProfileWanted,
    Profile(Profile),
    /// Its sender has stopped, and so must all.
    Halt,
}

pub(super) struct ItemCodec {
    pub events: Arc<dyn Codec>,
    pub messages: MessageCodec,
}

fn write_round(floors: Floors, sums: Sums, writer: &mut Writer) {
    writer.key(floors.work);
    writer.key(floors.in_transit);
    writer.words::<7>(bytemuck::cast(sums));
}

fn read_round(reader: &mut Reader) -> Result<(Floors, Sums)> {
    let floors = Floors { work: reader.key()?, in_transit: reader.key()? };
    Ok((floors, bytemuck::cast(reader.words::<7>()?)))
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
            Item::Report(floors, Report { sums, inputs, readings }) => {
                writer.words([1]);
                write_round(*floors, *sums, writer);
                writer.slice(inputs);
                writer.slice(readings);
            }
            Item::RoundResult(RoundResult { floors, sums, scale, is_tuned, inputs }) => {
                writer.words([2, scale.to_bits(), (*is_tuned).into()]);
                write_round(*floors, *sums, writer);
                writer.slice(inputs);
            }
            Item::ProfileWanted => writer.words([3]),
            Item::Profile(profile) => {
                writer.words([4]);
                writer.value(profile)?;
            }
            Item::Halt => writer.words([5]),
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
            [1] => {
                let (floors, sums) = read_round(reader)?;
                Item::Report(
                    floors,
                    Report { sums, inputs: reader.vec()?, readings: reader.vec()? },
                )
            }
            [2] => {
                let ([scale, tuned], (floors, sums)) = (reader.words()?, read_round(reader)?);
                let (scale, is_tuned) = (f64::from_bits(scale), tuned == 1);
                Item::RoundResult(RoundResult {
                    floors,
                    sums,
                    scale,
                    is_tuned,
                    inputs: reader.vec()?,
                })
            }
            [3] => Item::ProfileWanted,
            [4] => Item::Profile(reader.value()?),
            [5] => Item::Halt,
            [other] => return Err(Error::run(format!("no item has the number {other}"))),
        })
    }

    fn read_batch(&self, reader: &mut Reader) -> Result<MessageBatch> {
        let (floor, [to, antimessages]) = (reader.key()?, reader.words()?);
        let (to, antimessages) = (to as usize, antimessages as u32);
        Ok(MessageBatch { to, floor, antimessages, events: self.events.read_events(reader)? })
    }

    pub fn write_control(
        &self,
        control: &Option<SharedMessage>,
        writer: &mut Writer,
    ) -> Result<()> {
        writer.words([control.is_some().into()]);
        control.iter().try_for_each(|it| self.messages.write(&**it, writer, &*self.events))
    }

    pub fn read_control(&self, reader: &mut Reader) -> Result<Option<SharedMessage>> {
        (reader.words()? == [1]).then(|| self.messages.read(reader, &*self.events)).transpose()
    }
}
