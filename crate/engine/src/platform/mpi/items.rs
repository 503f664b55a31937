//! What a frame holds, and its bytes.

use std::sync::Arc;

use kernel::{Parcel, Profile, Reader, Wire, Writer};
use model::{Error, Result};

use super::observatory::RoundResult;
use super::rounds::{Reading, Report};
use crate::seam::link::{Notice, Packet};
use crate::seam::notices::Vocabulary;

pub(super) enum Item {
    Packet(Packet),
    Report(Report),
    RoundResult(Arc<RoundResult>),
    ProfileWanted,
    Profile(Profile),
    /// The last item of a leg, with its sender's last word and why that broke down, if it did.
    Halt(Option<Notice>, Option<String>),
}

pub(super) struct Coder {
    pub wire: Arc<dyn Wire>,
    pub vocabulary: Vocabulary,
}

impl Coder {
    pub fn write(&self, item: &Item, writer: &mut Writer) -> Result<()> {
        match item {
            Item::Packet(Packet { parcel, notice, .. }) => {
                writer.words([0, parcel.is_some().into()]);
                if let Some(parcel) = parcel {
                    writer.key(parcel.floor);
                    writer.words([parcel.to as u64, parcel.antimessages.into()]);
                    self.wire.write_events(&*parcel.events, writer)?;
                }
                self.write_notice(notice, writer)?;
            }
            Item::Report(Report { floor, readings }) => {
                writer.words([1, readings.len() as u64]);
                writer.key(*floor);
                for Reading { rank, vector, gauges } in readings {
                    writer.words([*rank as u64]);
                    writer.words(vector.into());
                    writer.words((*gauges).into());
                }
            }
            Item::RoundResult(it) => {
                let (count, scale) = (it.signals.len() as u64, it.scale.to_bits());
                writer.words([2, count, it.saved_states, it.bytes, scale, it.is_tuned.into()]);
                writer.key(it.gvt);
                it.signals.iter().for_each(|signal| writer.words([signal.to_bits()]));
            }
            Item::ProfileWanted => writer.words([3]),
            Item::Profile(profile) => {
                writer.words([4]);
                writer.value(profile)?;
            }
            Item::Halt(last_word, breakdown) => {
                writer.words([5]);
                self.write_notice(last_word, writer)?;
                writer.value(breakdown)?;
            }
        }
        Ok(())
    }

    pub fn read(&self, from: usize, reader: &mut Reader) -> Result<Item> {
        Ok(match reader.words()? {
            [0] => {
                let parcel = (reader.words()? == [1]).then(|| self.read_parcel(reader));
                let parcel = parcel.transpose()?;
                Item::Packet(Packet { from, parcel, notice: self.read_notice(reader)? })
            }
            [1] => {
                let ([count], floor) = (reader.words()?, reader.key()?);
                let reading = |_| {
                    let ([rank], vector, gauges) =
                        (reader.words()?, reader.words()?, reader.words()?);
                    Ok(Reading {
                        rank: rank as usize,
                        vector: vector.into(),
                        gauges: gauges.into(),
                    })
                };
                Item::Report(Report {
                    floor,
                    readings: (0..count).map(reading).collect::<Result<_>>()?,
                })
            }
            [2] => {
                let ([count, saved_states, bytes, scale, tuned], gvt) =
                    (reader.words()?, reader.key()?);
                let signal = |_| reader.words().map(|[bits]| f64::from_bits(bits));
                let signals = (0..count).map(signal).collect::<Result<_>>()?;
                let (scale, is_tuned) = (f64::from_bits(scale), tuned == 1);
                Item::RoundResult(Arc::new(RoundResult {
                    gvt,
                    saved_states,
                    bytes,
                    scale,
                    is_tuned,
                    signals,
                }))
            }
            [3] => Item::ProfileWanted,
            [4] => Item::Profile(reader.value()?),
            [5] => Item::Halt(self.read_notice(reader)?, reader.value()?),
            [other] => return Err(Error::run(format!("no item has the number {other}"))),
        })
    }

    fn read_parcel(&self, reader: &mut Reader) -> Result<Parcel> {
        let (floor, [to, antimessages]) = (reader.key()?, reader.words()?);
        let (to, antimessages) = (to as usize, antimessages as u32);
        Ok(Parcel { to, floor, antimessages, events: self.wire.read_events(reader)? })
    }

    fn write_notice(&self, notice: &Option<Notice>, writer: &mut Writer) -> Result<()> {
        writer.words([notice.is_some().into()]);
        notice.iter().try_for_each(|notice| self.vocabulary.write(&**notice, writer, &*self.wire))
    }

    fn read_notice(&self, reader: &mut Reader) -> Result<Option<Notice>> {
        (reader.words()? == [1]).then(|| self.vocabulary.read(reader, &*self.wire)).transpose()
    }
}
