//! Says what a file is, where it is no text data at all: an archive, an image, an error page.

use model::Result;

use super::{at_offset, in_file, quoted, starts_with_any_case, xml};

pub const CHECKPOINT_MAGIC: &[u8] = b"\x89elastic checkpoint\n";

const BINARY_FORMATS: [(&[u8], &str); 9] = [
    (CHECKPOINT_MAGIC, "a checkpoint, which only `elastic run` resumes"),
    (b"\x1f\x8b", "a gzip archive; unpack it first"),
    (b"\xfd7zXZ", "an xz archive; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive; unpack it first"),
    (
        b"PK\x03\x04",
        "a zip archive or a spreadsheet's workbook; unpack it, or save the sheet as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "an Office document; save the sheet as CSV"),
    (b"%PDF-", "a PDF document, not a text file"),
    (b"\x89PNG", "a PNG image, not a text file"),
    (b"\xff\xd8\xff", "a JPEG image, not a text file"),
];

pub(super) fn refuse_binary(name: &str, bytes: &[u8]) -> Result<()> {
    if let Some((_, what)) = BINARY_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(in_file(name, format!("this is {what}")));
    }
    let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    match str::from_utf8(first_line) {
        Ok(line) if is_aiger(line) => refuse_other_circuits(name, line),
        _ => Ok(()),
    }
}

fn is_aiger(line: &str) -> bool {
    let mut words = line.split_whitespace();
    matches!(words.next(), Some("aag" | "aig"))
        && words.take_while(|word| word.parse::<u64>().is_ok()).count() >= 5
}

/// `start` is the text after its first comments.
pub(super) fn refuse_other_circuits(name: &str, start: &str) -> Result<()> {
    let lines = || start.lines().take(200).map(str::trim).filter(|line| !line.is_empty());
    let starts = |word: &str| lines().any(|line| starts_with_any_case(line, word));
    let file = name.rsplit(['/', '\\']).next().filter(|file| file.contains('.')).unwrap_or("FILE");
    let (format, command) = if start.starts_with('{') {
        return Ok(());
    } else if lines().next().is_some_and(is_aiger) {
        (
            "an AIGER",
            format!("yosys -p \"read_aiger {file}; synth; dffunmap; write_blif circuit.blif\""),
        )
    } else if starts("module ")
        && (start.contains("endmodule") || starts("input ") && start.contains(");"))
    {
        let steps = "synth -flatten -auto-top; async2sync; dffunmap; write_blif circuit.blif";
        ("a Verilog", format!("yosys -p \"read_verilog -sv {file}; {steps}\""))
    } else if starts(".i ") && starts(".o ") && !starts(".model") {
        ("a PLA", format!("abc -c \"read_pla {file}; write_blif circuit.blif\""))
    } else if starts("entity ") && lines().any(|line| line.to_ascii_lowercase().ends_with(" is")) {
        ("a VHDL", format!("ghdl synth --out=verilog {file} -e, and then with Yosys"))
    } else {
        return Ok(());
    };
    Err(in_file(
        name,
        format!("this is {format} circuit, which is not read; convert it to BLIF with {command}"),
    ))
}

pub(super) fn refuse_text(name: &str, text: &str) -> Result<()> {
    if let Some(zero) = text.find('\0') {
        return Err(at_offset(
            name,
            text,
            zero,
            "there is a zero byte here; this is binary data, not a text file, or else text that should be \
             saved as UTF-8",
        ));
    }
    let start = text.trim_start();
    if start.is_empty() {
        return Err(in_file(name, "the file is empty"));
    }
    if start.starts_with("version https://git-lfs") {
        return Err(in_file(
            name,
            "this is a Git LFS pointer; fetch the real file with `git lfs pull`",
        ));
    }
    if start.starts_with("{\\rtf") {
        return Err(in_file(name, "this is a rich-text document; save it as plain text"));
    }
    if let Some(title) = web_page_title(start) {
        let titled =
            if title.is_empty() { String::new() } else { format!(" titled {}", quoted(title)) };
        let problem = format!(
            "this is an HTML page{titled}, not a data file; download the file itself again"
        );
        return Err(at_offset(name, text, text.len() - start.len(), problem));
    }
    Ok(())
}

fn web_page_title(text: &str) -> Option<&str> {
    let root = xml::root_name(text).unwrap_or_default();
    let is_page =
        ["html", "head", "body", "title", "h1"].iter().any(|tag| root.eq_ignore_ascii_case(tag));
    if !is_page && !starts_with_any_case(text, "<!doctype html") {
        return None;
    }
    let title = text.split_once("<title>").or_else(|| text.split_once("<TITLE>"));
    Some(title.and_then(|(_, rest)| rest.split('<').next()).unwrap_or_default().trim())
}
