//! From the bytes of a file to text: the one step that every reader, scenario and table shares.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use model::limits::MAX_FILE_BYTES;
use model::{Error, Result};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{in_file, not_data, open_file};

/// Reads a text file and [`decode`]s it.
pub fn read_file(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    decode(&path.display().to_string(), &read_bytes(path)?)
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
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
    Ok(bytes)
}

/// Turns a file saved as UTF-8, as UTF-16 with a byte-order mark, or in an older code page into text
/// with LF line ends.
///
/// A file that is empty, binary, over the size limit or really a web page is refused. `name` is
/// for messages only.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large(name));
    }
    not_data::refuse_binary(name, bytes)?;
    tidy(name, &text_of(bytes))
}

/// The text in whichever encoding the bytes are.
pub fn text_of(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        detector.guess(None, Utf8Detection::Allow).decode(bytes).0
    })
}

/// The text in Unicode's composed form, so that a name typed on two systems is one name.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// What [`decode`] does, for text that was decoded elsewhere.
pub fn clean(name: &str, text: &str) -> Result<String> {
    if text.len() > MAX_FILE_BYTES { Err(too_large(name)) } else { tidy(name, text) }
}

pub(crate) fn too_large(name: &str) -> Error {
    in_file(
        name,
        format!(
            "the file is larger than the limit of {} MB for an input file",
            MAX_FILE_BYTES >> 20
        ),
    )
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
