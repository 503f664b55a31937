//! Words and [`Portable`] values, one after the other in a string of bytes.

use bytemuck::Pod;
use model::{Error, Key, Portable, Result};

use super::event::{Envelope, Place};

#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    #[inline]
    pub fn words<const N: usize>(&mut self, words: [u64; N]) {
        self.0.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
    }

    #[inline]
    pub fn key(&mut self, key: Key) {
        self.words(key.into());
    }

    #[inline]
    pub fn envelope(&mut self, Envelope { key, serial, to }: Envelope) {
        let address = u64::from(serial) << 32 | u64::from(to.to_bits());
        self.words([key.time_bits, key.sent_bits, key.tie, address]);
    }

    /// In this machine's own byte order, so not for checkpoints.
    pub fn slice(&mut self, items: &[impl Pod]) {
        self.words([size_of_val(items) as u64]);
        self.0.extend_from_slice(bytemuck::cast_slice(items));
    }

    /// Gives the bytes that the value took.
    #[inline]
    pub fn value(&mut self, value: &impl Portable) -> Result<&[u8]> {
        self.0.extend([0; 4]);
        let start = self.0.len();
        value.write(&mut self.0)?;
        let length = u32::try_from(self.0.len() - start);
        let length = length.map_err(|_| Error::run("one value takes over 4 GB"))?;
        self.0[start - 4..start].copy_from_slice(&length.to_le_bytes());
        Ok(&self.0[start..])
    }
}

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| Error::run("the data end too early"))
    }

    #[inline]
    pub fn words<const N: usize>(&mut self) -> Result<[u64; N]> {
        let words = self.take(8 * N)?.as_chunks().0;
        Ok(std::array::from_fn(|index| u64::from_le_bytes(words[index])))
    }

    #[inline]
    pub fn key(&mut self) -> Result<Key> {
        self.words().map(Key::from)
    }

    #[inline]
    pub fn envelope(&mut self) -> Result<Envelope> {
        let [time_bits, sent_bits, tie, address] = self.words()?;
        let (serial, to) = ((address >> 32) as u32, Place::from_bits(address as u32));
        Ok(Envelope { key: Key { time_bits, sent_bits, tie }, serial, to })
    }

    pub fn vec<T: Pod>(&mut self) -> Result<Vec<T>> {
        let [bytes] = self.words()?;
        self.take(bytes as usize).map(bytemuck::pod_collect_to_vec)
    }

    /// The bytes of the next value, which may not be worth reading.
    #[inline]
    pub fn unread_value(&mut self) -> Result<&'a [u8]> {
        let length = u32::from_le_bytes(self.take(4)?.as_chunks().0[0]);
        self.take(length as usize)
    }

    #[inline]
    pub fn value<T: Portable>(&mut self) -> Result<T> {
        T::read(self.unread_value()?)
    }
}
