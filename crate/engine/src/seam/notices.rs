//! The wire form of what protocols tell each other.

use std::any::{Any, TypeId};
use std::sync::Arc;

use kernel::{Reader, Wire, Writer};
use model::{Portable, Result};

use super::link::{Message, Notice};

/// A message that can go to another process. One that carries no events need only be [`Portable`].
pub(crate) trait Wired: Message + Sized {
    fn write(&self, writer: &mut Writer, wire: &dyn Wire) -> Result<()>;
    fn read(reader: &mut Reader, wire: &dyn Wire) -> Result<Self>;
}

impl<T: Message + Portable> Wired for T {
    fn write(&self, writer: &mut Writer, _: &dyn Wire) -> Result<()> {
        writer.value(self).map(drop)
    }

    fn read(reader: &mut Reader, _: &dyn Wire) -> Result<Self> {
        reader.value()
    }
}

struct Kind {
    id: TypeId,
    write: fn(&dyn Any, &mut Writer, &dyn Wire) -> Result<()>,
    read: fn(&mut Reader, &dyn Wire) -> Result<Notice>,
}

/// The types of notice of one protocol.
#[derive(Default)]
pub(crate) struct Vocabulary(Vec<Kind>);

impl Vocabulary {
    pub fn add<T: Wired>(&mut self) {
        // A browser has no ranks, and would only download more.
        if cfg!(target_family = "wasm") {
            return;
        }
        self.0.push(Kind {
            id: TypeId::of::<T>(),
            write: |notice, writer, wire| {
                T::write(notice.downcast_ref().expect("its id matched"), writer, wire)
            },
            read: |reader, wire| Ok(Arc::new(T::read(reader, wire)?)),
        });
    }

    pub fn write(&self, notice: &dyn Message, writer: &mut Writer, wire: &dyn Wire) -> Result<()> {
        let notice: &dyn Any = notice;
        let number = self.0.iter().position(|kind| kind.id == notice.type_id());
        let number = number.expect("a protocol lists each type of its notices");
        writer.words([number as u64]);
        (self.0[number].write)(notice, writer, wire)
    }

    pub fn read(&self, reader: &mut Reader, wire: &dyn Wire) -> Result<Notice> {
        let [number] = reader.words()?;
        (self.0[number as usize].read)(reader, wire)
    }
}
