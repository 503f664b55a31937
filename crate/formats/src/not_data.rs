//! Says what a file is, where it is no text data at all: an archive, an image, an error page.

use encoding_rs::Encoding;
use infer::MatcherType;
use model::Result;

use super::{at_offset, in_file, quoted, starts_with_any_case, xml};

pub const CHECKPOINT_MAGIC: &[u8] = b"\x89elastic checkpoint\n";

/// What a binary file is, and what to do with it.
fn binary_format(bytes: &[u8]) -> Option<String> {
    // Text can start as a binary format does: `BMI` as a bitmap, and `ID3` as an MP3.
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let is_binary = Encoding::for_bom(bytes).is_none() && bytes.iter().take(1024).any(is_control);
    if bytes.starts_with(CHECKPOINT_MAGIC) {
        return Some("a checkpoint, which only the command can go on from".to_owned());
    }
    let found = infer::get(bytes).filter(|found| is_binary || found.extension() == "pdf")?;
    let format = found.extension();
    Some(match (found.matcher_type(), format) {
        (MatcherType::Text, _) => return None,
        // Without a look inside, an older Office document is taken for an installer.
        (MatcherType::Doc, _) | (_, "msi") => {
            "an Office document; save the sheet as CSV".to_owned()
        }
        (_, "zip") => "a zip archive or a workbook. A workbook serves only as a script's table or for a fit; otherwise save the sheet as CSV".to_owned(),
        (_, "gz") => "a gzip archive; unpack it first".to_owned(),
        (_, "xz" | "zst" | "bz2" | "7z" | "rar" | "tar") => {
            format!("a .{format} archive; unpack it first")
        }
        _ => format!("a .{format} file, not a text file"),
    })
}

pub(super) fn refuse_binary(name: &str, bytes: &[u8]) -> Result<()> {
    if let Some(what) = binary_format(bytes) {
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
