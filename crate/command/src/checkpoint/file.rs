//! A checkpoint on disk: a magic line, a version, and frames.
//!
//! A frame is its length, its bytes, and the CRC-32 of all frames' bytes so far. The first is the
//! header, as JSON. The run's own chunks follow, and an empty frame ends the file. Numbers are
//! little-endian.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, Write};
use std::path::Path;

use crc32fast::Hasher;
use formats::CHECKPOINT_MAGIC;

const VERSION: u32 = 1;

pub fn is_checkpoint(path: &Path) -> bool {
    let mut head = Vec::new();
    let look = |file: File| file.take(CHECKPOINT_MAGIC.len() as u64).read_to_end(&mut head);
    // A look at a pipe would use it up. One that is cut off or altered this early is still named.
    path.is_file()
        && File::open(path).and_then(look).is_ok()
        && head.starts_with(&CHECKPOINT_MAGIC[..8])
}

pub struct FrameWriter<'a> {
    file: &'a mut dyn Write,
    checksum: Hasher,
}

impl<'a> FrameWriter<'a> {
    pub fn new(file: &'a mut dyn Write) -> io::Result<Self> {
        file.write_all(CHECKPOINT_MAGIC)?;
        file.write_all(&VERSION.to_le_bytes())?;
        Ok(Self { file, checksum: Hasher::new() })
    }

    pub fn write(&mut self, frame: &[u8]) -> io::Result<()> {
        self.checksum.update(frame);
        self.file.write_all(&(frame.len() as u64).to_le_bytes())?;
        self.file.write_all(frame)?;
        self.file.write_all(&self.checksum.clone().finalize().to_le_bytes())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.write(&[])
    }
}

/// Gives each frame that is sound, or what is wrong with the file.
pub struct FrameReader {
    file: BufReader<File>,
    checksum: Hasher,
}

fn explain(error: io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof => "the file is cut off or damaged: it ends too early".into(),
        _ => error.to_string(),
    }
}

impl FrameReader {
    pub fn new(file: &File) -> Result<Self, String> {
        let mut file = BufReader::new(file.try_clone().map_err(explain)?);
        file.rewind().map_err(explain)?;
        let mut reader = Self { file, checksum: Hasher::new() };
        if reader.bytes::<{ CHECKPOINT_MAGIC.len() }>()? != CHECKPOINT_MAGIC {
            return Err("the file is damaged: its first line has been altered".into());
        }
        match u32::from_le_bytes(reader.bytes()?) {
            VERSION => Ok(reader),
            version => {
                Err(format!("it has version {version}, and this release reads version {VERSION}"))
            }
        }
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], String> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map(|()| bytes).map_err(explain)
    }

    fn frame(&mut self) -> Result<Vec<u8>, String> {
        let (length, mut frame) = (u64::from_le_bytes(self.bytes()?), Vec::new());
        (&mut self.file).take(length).read_to_end(&mut frame).map_err(explain)?;
        self.checksum.update(&frame);
        if u32::from_le_bytes(self.bytes()?) != self.checksum.clone().finalize() {
            return Err("the file is damaged: its checksum is wrong".into());
        }
        match frame.is_empty() && self.bytes::<1>().is_ok() {
            true => Err("the file is damaged: something follows its end".into()),
            false => Ok(frame),
        }
    }
}

impl Iterator for FrameReader {
    type Item = Result<Vec<u8>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.frame()).filter(|frame| !frame.as_ref().is_ok_and(Vec::is_empty))
    }
}
