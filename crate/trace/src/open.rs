//! Which format a trace is in, and reading it as a stream.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use formats::number::Notation;
use model::Result;

use crate::draft::{Draft, Problem};
use crate::events::Trace;
use crate::stream::{TraceBytes, in_file};
use crate::{ns3, omnet, packed, ross, table};

/// So much of a file tells whether it is a trace.
const HEAD_BYTES: usize = 1 << 16;
const GZIP: &[u8] = b"\x1f\x8b";

enum Format {
    Table(table::Header),
    Omnet,
    Ross,
    Ns3,
    Packed,
}

fn format_of(name: &str, head: &[u8]) -> Option<Format> {
    let name = name.to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    if head.contains(&0) {
        return (name.ends_with("evtrace.bin") || ross::fits(head)).then_some(Format::Ross);
    }
    let text = String::from_utf8_lossy(head);
    match text.trim_start() {
        _ if name.ends_with(".js") || name.ends_with(".mjs") => None,
        text if text.starts_with(packed::MAGIC) => Some(Format::Packed),
        text if text.starts_with('{') => ns3::fits(text).then_some(Format::Ns3),
        text if text.starts_with('<') || text.starts_with("//") || text.starts_with("/*") => None,
        text if omnet::fits(text) => Some(Format::Omnet),
        _ => table::Header::find(head).map(Format::Table),
    }
}

/// The content, whether or not the bytes are a gzip archive, and whether or not they are UTF-16.
fn unzipped<'a>(source: impl Read + 'a) -> Result<(TraceBytes<'a>, Vec<u8>), Problem> {
    let mut source = TraceBytes::new(source);
    let content: Box<dyn Read> = match source.head(GZIP.len())? == GZIP {
        true => Box::new(MultiGzDecoder::new(source)),
        false => Box::new(source),
    };
    let mut source = TraceBytes::new(
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(content),
    );
    let head = source.head(HEAD_BYTES)?;
    Ok((source, head))
}

/// Whether a file that starts with `head` is a trace, gzipped or not.
pub fn is_trace(name: &str, head: &[u8]) -> bool {
    if head.starts_with(formats::CHECKPOINT_MAGIC) {
        return false;
    }
    unzipped(head).is_ok_and(|(_, head)| format_of(name, &head).is_some())
}

/// A pipe is none, since a look at it would use it up.
pub fn is_trace_file(path: &Path) -> bool {
    let mut head = Vec::new();
    let look = |file: File| file.take(HEAD_BYTES as u64).read_to_end(&mut head);
    path.is_file()
        && File::open(path).and_then(look).is_ok()
        && is_trace(&path.to_string_lossy(), &head)
}

/// Reads a trace in any format. `name` is for messages, and `decimal` is the mark in a table's numbers.
pub fn read(name: &str, source: impl Read, decimal: Option<Notation>) -> Result<Trace> {
    let named = |problem| in_file(name, problem);
    let (source, head) = unzipped(source).map_err(named)?;
    let Some(format) = format_of(name, &head) else {
        // It knows archives, web pages and empty files by name.
        if head.len() < HEAD_BYTES && head.is_ascii() {
            formats::decode(name, &head)?;
        }
        return Err(named(format!(
            "this is no OMNeT++ event log, ROSS event trace or ns-3 DES Metrics file, and no table \
             with the columns {}",
            formats::TRACE_COLUMNS
        )));
    };
    let (mut stream, mut draft) = (BufReader::with_capacity(1 << 18, source), Draft::default());
    let (id, outcome) = match format {
        Format::Packed => return packed::unpack(stream).map_err(named),
        Format::Table(header) => {
            draft.sends_between_events = true;
            table::read(name, &mut stream, &header, decimal, &mut draft)?;
            ("trace-table", Ok(()))
        }
        Format::Omnet => ("omnet-eventlog", omnet::read(&mut stream, &mut draft)),
        Format::Ross => (ross::FORMAT, ross::read(&mut stream, &mut draft)),
        Format::Ns3 => ("des-metrics", ns3::read(&mut stream, &mut draft)),
    };
    if stream.get_ref().is_cut_off {
        draft.mark_cut_off();
    }
    outcome.and_then(|()| draft.finish(id)).map_err(named)
}
