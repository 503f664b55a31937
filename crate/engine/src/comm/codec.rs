//! Control messages as bytes, for ranks.

use std::any::{Any, TypeId};
use std::sync::Arc;

use kernel::{Codec, Reader, Writer};
use model::{Portable, Result};

use super::transport::{ControlMessage, SharedMessage};

/// A message that can go to another process. One that carries no events need only be [`Portable`].
pub trait Encodable: ControlMessage + Sized {
    fn write(&self, writer: &mut Writer, codec: &dyn Codec) -> Result<()>;
    fn read(reader: &mut Reader, codec: &dyn Codec) -> Result<Self>;
}

impl<T: ControlMessage + Portable> Encodable for T {
    fn write(&self, writer: &mut Writer, _: &dyn Codec) -> Result<()> {
        writer.value(self).map(drop)
    }

    fn read(reader: &mut Reader, _: &dyn Codec) -> Result<Self> {
        reader.value()
    }
}

struct Kind {
    id: TypeId,
    write: fn(&dyn Any, &mut Writer, &dyn Codec) -> Result<()>,
    read: fn(&mut Reader, &dyn Codec) -> Result<SharedMessage>,
}

/// The types of control message of one protocol.
#[derive(Default)]
pub(crate) struct MessageCodec(Vec<Kind>);

impl MessageCodec {
    pub fn add<T: Encodable>(&mut self) {
        // A browser has no ranks, and would only download more.
        if cfg!(target_family = "wasm") {
            return;
        }
        self.0.push(Kind {
            id: TypeId::of::<T>(),
            write: |message, writer, codec| {
                T::write(message.downcast_ref().expect("its id matched"), writer, codec)
            },
            read: |reader, codec| Ok(Arc::new(T::read(reader, codec)?)),
        });
    }

    pub fn write(
        &self,
        message: &dyn ControlMessage,
        writer: &mut Writer,
        codec: &dyn Codec,
    ) -> Result<()> {
        let message: &dyn Any = message;
        let number = self.0.iter().position(|kind| kind.id == message.type_id());
        let number = number.expect("a protocol lists each type of its messages");
        writer.words([number as u64]);
        (self.0[number].write)(message, writer, codec)
    }

    pub fn read(&self, reader: &mut Reader, codec: &dyn Codec) -> Result<SharedMessage> {
        let [number] = reader.words()?;
        (self.0[number as usize].read)(reader, codec)
    }
}
