//! What the other ranks want of the first: its files, and to stop.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use engine::internal::{Channel, Ranks};
use formats::Opened;
use model::Portable;
use serde::{Deserialize, Serialize};

use crate::signals;

const CHUNK_BYTES: u64 = 4 << 20;

#[derive(Serialize, Deserialize)]
enum Request {
    /// The answer is the file's length or why it has none, and then the bytes from `offset`.
    Chunk {
        path: PathBuf,
        offset: u64,
    },
    Interrupt,
}

thread_local! {
    /// The length and first chunk of each file, since every run of a sweep reads its files.
    static KNOWN: RefCell<HashMap<PathBuf, (u64, Vec<u8>)>> = RefCell::default();
    static HAS_INTERRUPTED: Cell<bool> = const { Cell::new(false) };
}

/// The first rank answers requests. Another passes a signal on, since it may be the only one to get it.
pub fn attend() {
    let Some(ranks) = super::several() else { return };
    if !ranks.is_root() {
        if signals::signalled() && !HAS_INTERRUPTED.replace(true) {
            ranks.tell(0, Channel::Requests, &Request::Interrupt);
        }
        return;
    }
    while let Some((from, bytes)) = ranks.poll(None, Channel::Requests) {
        match Request::read(&bytes).expect("all ranks are of one build") {
            Request::Interrupt => signals::request(),
            Request::Chunk { path, offset } => {
                let mut chunk = Vec::new();
                let length = read_chunk(&path, offset, &mut chunk);
                ranks.tell(from, Channel::Requests, &length.map_err(|error| error.to_string()));
                ranks.send(from, Channel::Requests, chunk);
            }
        }
    }
}

fn read_chunk(path: &Path, offset: u64, chunk: &mut Vec<u8>) -> io::Result<u64> {
    // Opening a pipe could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("only an ordinary file can be read for each rank"));
    }
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(offset))?;
    (&file).take(CHUNK_BYTES).read_to_end(chunk)?;
    Ok(file.metadata()?.len())
}

fn fetch(path: &Path, offset: u64) -> io::Result<(u64, Vec<u8>)> {
    let ranks = Ranks::here().ok_or_else(|| io::Error::other("only the main thread is a rank"))?;
    ranks.tell(0, Channel::Requests, &Request::Chunk { path: path.to_owned(), offset });
    let answer = || ranks.wait(|| ranks.poll(Some(0), Channel::Requests)).1;
    let length = Result::<u64, String>::read(&answer()).expect("all ranks are of one build");
    let chunk = answer();
    Ok((length.map_err(io::Error::other)?, chunk))
}

/// A file of the first rank.
pub(super) fn open(path: &Path) -> io::Result<Opened> {
    let known = KNOWN.with_borrow(|known| known.get(path).cloned());
    let (length, chunk) = known.map_or_else(|| fetch(path, 0), Ok)?;
    KNOWN.with_borrow_mut(|known| known.insert(path.to_owned(), (length, chunk.clone())));
    let (path, fetched) = (path.to_owned(), chunk.len() as u64);
    let content = Box::new(Remote { path, length, fetched, chunk: Cursor::new(chunk) });
    Ok(Opened { content, bytes: length, modified: None })
}

struct Remote {
    path: PathBuf,
    length: u64,
    fetched: u64,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Remote {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_used_up = self.chunk.position() == self.chunk.get_ref().len() as u64;
        if is_used_up && self.fetched < self.length {
            self.chunk = Cursor::new(fetch(&self.path, self.fetched)?.1);
            self.fetched += self.chunk.get_ref().len() as u64;
        }
        self.chunk.read(buffer)
    }
}
