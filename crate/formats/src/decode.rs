//! From the bytes of a file to text: the one step that every reader, scenario and table shares.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::Encoding;
use model::limits::MAX_FILE_BYTES;
use model::{Error, Result};

use super::{at_offset, in_file, not_data, open_file, quoted, starts_with_any_case};

/// Reads a text file and [`decode`]s it.
pub fn read_file(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let name = path.display().to_string();
    if cfg!(target_arch = "wasm32") {
        return Err(in_file(
            &name,
            "a browser cannot open a file by its name; pass its content as `text`",
        ));
    }
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => in_file(&name, "there is no such file"),
        io::ErrorKind::IsADirectory => in_file(&name, "this is a folder, not a file"),
        _ => in_file(&name, format!("cannot be read: {error}")),
    };
    let file = open_file(path).map_err(failed)?;
    if file.bytes > MAX_FILE_BYTES as u64 {
        return Err(too_large(&name));
    }
    // A pipe has no length, so the read is bounded too.
    let mut bytes = Vec::new();
    file.content.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    decode(&name, &bytes)
}

/// Turns a file saved as UTF-8, UTF-16, UTF-32, Windows-1252 or an encoding that it declares into
/// text with LF line ends.
///
/// A file that is empty, binary, over the size limit or really a web page is refused. `name` is
/// for messages only.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    decode_with(name, bytes, |label, bytes| {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Cow::into_owned)
    })
}

/// Decodes bytes by a label of the WHATWG Encoding Standard, unless it or they are wrong.
type CodePage = fn(&str, &[u8]) -> Option<String>;

/// [`decode`] with other decoders. A browser has its own, which keeps their tables out of the download.
pub fn decode_with(name: &str, bytes: &[u8], code_page: CodePage) -> Result<String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large(name));
    }
    not_data::refuse_binary(name, bytes)?;
    let text = match wide_encoding(bytes) {
        Some((width, big_endian)) => Cow::Owned(decode_wide(name, bytes, width, big_endian)?),
        None => decode_narrow(name, bytes, code_page)?,
    };
    tidy(name, &text)
}

/// What [`decode`] does, for text that was decoded elsewhere.
pub fn clean(name: &str, text: &str) -> Result<String> {
    if text.len() > MAX_FILE_BYTES { Err(too_large(name)) } else { tidy(name, text) }
}

fn too_large(name: &str) -> Error {
    in_file(
        name,
        format!(
            "the file is larger than the limit of {} MB for an input file",
            MAX_FILE_BYTES >> 20
        ),
    )
}

/// The bytes per unit and their order, from a byte-order mark or else from where the zeros lie.
fn wide_encoding(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => Some((4, false)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => Some((4, true)),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some((2, false)),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some((2, true)),
        _ => None,
    }
}

fn decode_wide(name: &str, bytes: &[u8], width: usize, big_endian: bool) -> Result<String> {
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(width).map(|unit| {
        if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    });
    let mut text = String::with_capacity(bytes.len() / width);
    let mut push =
        |character: Option<char>| character.map(|character| text.push(character)).is_some();
    let whole = match width {
        2 => {
            char::decode_utf16(units.map(|unit| unit as u16)).all(|character| push(character.ok()))
        }
        _ => units.map(char::from_u32).all(push),
    };
    if whole && bytes.len().is_multiple_of(width) {
        return Ok(text);
    }
    Err(at_offset(
        name,
        &text,
        text.len(),
        format!("this UTF-{} text is damaged or cut off", 8 * width),
    ))
}

/// Text that is valid UTF-8 is UTF-8, whatever it declares: editors convert a file and leave its
/// declaration as it was.
fn decode_narrow<'a>(name: &str, bytes: &'a [u8], code_page: CodePage) -> Result<Cow<'a, str>> {
    let valid = match str::from_utf8(bytes) {
        Ok(text) => return Ok(Cow::Borrowed(text)),
        Err(error) => error.valid_up_to(),
    };
    let read = |label: &str| {
        let text =
            code_page(label, bytes).or_else(|| code_page(&label.replace(['-', '_'], ""), bytes));
        let problem = "is not supported, or this text is not in it; save the file as UTF-8";
        text.map(Cow::Owned)
            .ok_or_else(|| in_file(name, format!("the encoding {} {problem}", quoted(label))))
    };
    let lossy = String::from_utf8_lossy(bytes);
    match declared_encoding(&lossy).filter(|label| !starts_with_any_case(label, "utf")) {
        Some(label) => read(label),
        _ if bytes.contains(&0) || !is_mostly_utf8(bytes) => read("windows-1252"),
        _ => Err(at_offset(
            name,
            bytes,
            valid,
            "this UTF-8 text is damaged, cut off or mixed with another encoding",
        )),
    }
}

/// Windows-1252 hardly ever forms a longer UTF-8 character by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let longer: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().matches(|c: char| !c.is_ascii()).count())
        .sum();
    longer >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The `encoding` of an XML declaration, or the `charset` of a DOT graph.
fn declared_encoding(text: &str) -> Option<&str> {
    let after = match text.trim_start().strip_prefix("<?xml") {
        Some(declaration) => declaration.split_once("?>")?.0.split_once("encoding")?.1,
        None => text.split_once("charset")?.1,
    };
    let value = after.trim_start().strip_prefix('=')?.trim_start_matches([' ', '\t', '"', '\'']);
    value
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_')
        .next()
        .filter(|label| !label.is_empty())
}

fn tidy(name: &str, text: &str) -> Result<String> {
    // DOS ends a file with Ctrl-Z, and some writers pad it with zeros.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    not_data::refuse_text(name, text)?;
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}
