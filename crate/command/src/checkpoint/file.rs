//! A checkpoint on disk: a magic line, a version, and frames.
//!
//! A frame is its length, its bytes, and the CRC-32 of all frames' bytes so far. The first is the
//! header, as JSON. The run's own chunks follow, and an empty frame ends the file. Numbers are
//! little-endian.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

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

/// An open file whose clones each keep their own position, since forks read it at the same time.
#[derive(Clone)]
pub struct SharedFile {
    file: Arc<Mutex<File>>,
    position: u64,
}

impl SharedFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { file: Arc::new(Mutex::new(File::open(path)?)), position: 0 })
    }
}

impl Read for SharedFile {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        file.read(bytes).inspect(|&count| self.position += count as u64)
    }
}

/// Gives each frame that is sound, or what is wrong with the file.
pub struct FrameReader {
    file: BufReader<SharedFile>,
    checksum: Hasher,
}

fn explain(error: io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof => "the file is cut off or damaged: it ends too early".into(),
        _ => error.to_string(),
    }
}

impl FrameReader {
    pub fn new(file: &SharedFile) -> Result<Self, String> {
        let mut reader = Self { file: BufReader::new(file.clone()), checksum: Hasher::new() };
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_readers_of_one_file_take_turns() {
        let path = std::env::temp_dir().join(format!("elastic-frames-{}", std::process::id()));
        // Each is longer than a reader's buffer.
        let frames = [vec![1; 100_000], vec![2; 100_000]];
        let mut file = File::create(&path).unwrap();
        let mut writer = FrameWriter::new(&mut file).unwrap();
        frames.iter().for_each(|frame| writer.write(frame).unwrap());
        writer.finish().unwrap();

        let file = SharedFile::open(&path).unwrap();
        let reader = || FrameReader::new(&file).unwrap().map(Result::unwrap);
        let read: Vec<_> = reader().zip(reader()).collect();
        std::fs::remove_file(path).unwrap();
        assert!(read == frames.map(|frame| (frame.clone(), frame)));
    }
}
